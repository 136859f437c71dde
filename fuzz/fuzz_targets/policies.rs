//! Plays failures, requests and epochs on a routing policy, against a plain model of it.

use ringlab_harness::laws::policies;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    policies::fuzz(bytes).unwrap();
});

fn main() {
    ringlab_fuzz::run();
}
