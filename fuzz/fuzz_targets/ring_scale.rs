//! `ring_ops` with 500 times the budget for each input: large clusters, long histories, deep samples.
#![no_main]

use ringlab_harness::laws::{self, History};

libfuzzer_sys::fuzz_target!(init: ringlab_fuzz::report_at_exit(), |bytes: &[u8]| {
    laws::fuzz(&History::at_scale(bytes)).unwrap();
});
