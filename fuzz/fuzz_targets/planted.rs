//! `ring_ops` on a scheme with the fault that `RINGLAB_FAULT` names, or `ring_scale` if
//! `RINGLAB_TARGET` names that. It is meant to crash.

#[path = "../../harness/tests/suite/faults/mod.rs"]
mod faults;

use libfuzzer_sys::arbitrary::{Arbitrary, Unstructured};
use ringlab_harness::laws::{History, Trial};

thread_local! {
    static TRIAL: Trial<'static> = {
        let name = std::env::var("RINGLAB_FAULT").unwrap_or_default();
        let found = faults::planted().find(|(fault, ..)| *fault == name);
        found.expect("RINGLAB_FAULT must name a planted fault").2
    };
    static AT_SCALE: bool = std::env::var("RINGLAB_TARGET").is_ok_and(|name| name == "ring_scale");
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let history = match AT_SCALE.with(bool::clone) {
        true => History::at_scale(bytes),
        false => History::arbitrary_take_rest(Unstructured::new(bytes)).unwrap(),
    };
    TRIAL.with(|trial| trial.play(&history)).unwrap();
});

fn main() {
    ringlab_fuzz::run();
}
