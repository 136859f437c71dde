//! `ring_ops` with a far larger budget for each input: large clusters, long histories, deep samples.

use ringlab_harness::laws::{self, History};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    laws::fuzz(&History::at_scale(bytes)).unwrap();
});

fn main() {
    ringlab_fuzz::run();
}
