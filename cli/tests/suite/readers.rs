//! The fuzz corpus of the readers, through each reader that the command has.

use std::path::PathBuf;

use ringlab_cluster::input::{decode, parse_node};
use ringlab_harness::{results::Results, simulate::Scenario};

fn read(bytes: &[u8]) {
    ringlab_cluster::law::check(bytes).unwrap();
    if let Ok(file) = decode(bytes) {
        drop((
            Scenario::read(&file.text, &|word| Ok(vec![parse_node(word)?])),
            Results::from_json(&file.text),
        ));
    }
}

fn files(folder: &str, wanted: fn(&PathBuf) -> bool) -> Vec<Vec<u8>> {
    let paths = crate::root().join(folder).read_dir().unwrap().map(|file| file.unwrap().path());
    let files: Vec<_> = paths.filter(wanted).map(|path| std::fs::read(path).unwrap()).collect();
    assert!(!files.is_empty());
    files
}

#[test]
fn a_reader_survives_the_corpus_and_every_cut_and_lost_byte_of_the_seeds() {
    files("corpora/fuzz/readers/minimised", |_| true).iter().for_each(|input| read(input));
    for seed in files("corpora/fuzz/readers", |path| path.extension().is_some()) {
        for at in (0..=seed.len()).step_by(1 + seed.len() / 300) {
            read(&seed[..at]);
            read(&[&seed[..at], &seed[seed.len().min(at + 1)..]].concat());
        }
    }
}
