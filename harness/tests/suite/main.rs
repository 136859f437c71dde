//! Every scheme of the registry against the laws, and the laws against planted faults.

#[cfg(feature = "report")]
mod answers;
mod faults;
mod frozen;
mod laws;
mod power;
mod verdicts;
mod wrappers;

use std::path::{Path, PathBuf};

fn corpora() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../corpora")
}

/// The kept corpus of a fuzz target.
fn inputs(target: &str) -> Vec<Vec<u8>> {
    let files = corpora().join("fuzz").join(target).join("minimised").read_dir().unwrap();
    let inputs: Vec<_> = files.map(|file| std::fs::read(file.unwrap().path()).unwrap()).collect();
    assert!(!inputs.is_empty());
    inputs
}

/// Plays only this history.
fn replay(history: &ringlab_harness::laws::History) -> ringlab_harness::laws::Examination {
    ringlab_harness::laws::Examination { replay: Some(history.clone()), ..Default::default() }
}
