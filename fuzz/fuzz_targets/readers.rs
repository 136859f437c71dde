//! Reads any bytes as a nodes file, a system's configuration, a snapshot, a scenario and results.

use ringlab_harness::laws::readers;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    readers::fuzz(bytes).unwrap();
});

fn main() {
    ringlab_fuzz::run();
}
