//! Plays a history of changes, outages and lookups on the scheme that it picks, under the laws.

use ringlab_harness::laws::{self, History};

libfuzzer_sys::fuzz_target!(|history: History| {
    laws::fuzz(&history).unwrap();
});

fn main() {
    ringlab_fuzz::run();
}
