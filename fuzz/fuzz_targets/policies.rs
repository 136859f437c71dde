//! Plays failures, requests and epochs on a routing policy, against a plain model of it.
#![no_main]

use ringlab_harness::laws::policies;

libfuzzer_sys::fuzz_target!(init: ringlab_fuzz::report_at_exit(), |bytes: &[u8]| {
    policies::fuzz(bytes).unwrap();
});
