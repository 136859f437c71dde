//! Every scheme of the list against the laws, and the laws against planted faults.

mod faults;
mod frozen;
mod laws;
mod power;

use std::path::{Path, PathBuf};

fn corpora() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../corpora")
}

/// The files of a folder of the fuzz corpus, without those that libFuzzer has left there.
fn inputs(folder: &str) -> Vec<Vec<u8>> {
    let files = std::fs::read_dir(corpora().join("fuzz").join(folder)).unwrap();
    let kept = |path: &PathBuf| folder.ends_with("minimised") || path.extension().is_some();
    let paths = files.map(|file| file.unwrap().path()).filter(kept);
    let inputs: Vec<_> = paths.map(|path| std::fs::read(path).unwrap()).collect();
    assert!(!inputs.is_empty());
    inputs
}
