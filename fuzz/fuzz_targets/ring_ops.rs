//! Plays a history of changes, outages and lookups on the scheme that it picks, under the laws.
#![no_main]

use ringlab_harness::laws::{self, History};

libfuzzer_sys::fuzz_target!(init: ringlab_fuzz::report_at_exit(), |history: History| {
    laws::fuzz(&history).unwrap();
});
