//! Reads any bytes as a nodes file, a system's configuration, a snapshot, a scenario and results.
#![no_main]

use ringlab_harness::laws::readers;

libfuzzer_sys::fuzz_target!(init: ringlab_fuzz::report_at_exit(), |bytes: &[u8]| {
    readers::fuzz(bytes).unwrap();
});
