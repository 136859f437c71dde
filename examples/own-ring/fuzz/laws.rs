//! `cargo fuzz run laws` plays the fuzzer's histories on the scheme.
#![no_main]

use ringlab_harness::laws::{History, Trial};

libfuzzer_sys::fuzz_target!(|history: History| {
    Trial::new("by-tag", own_ring::ByTag::new).play(&history).unwrap();
});
