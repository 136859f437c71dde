//! Every scheme of the list against the laws, and the laws against planted faults.

mod faults;
mod frozen;
mod laws;
mod power;

use std::path::{Path, PathBuf};

fn corpora() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../corpora")
}

fn seeds(target: &str) -> Vec<Vec<u8>> {
    let files = std::fs::read_dir(corpora().join("fuzz").join(target)).unwrap();
    let seeds: Vec<_> = files.map(|file| std::fs::read(file.unwrap().path()).unwrap()).collect();
    assert!(!seeds.is_empty());
    seeds
}
