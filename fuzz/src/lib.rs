//! What the targets share: a last line that says how much they did.

use std::ffi::c_int;

unsafe extern "C" {
    safe fn atexit(callback: extern "C" fn()) -> c_int;
}

/// Prints the steps played and the checks made when libFuzzer exits. `scripts/fuzz` reads the line.
pub fn report_at_exit() {
    extern "C" fn report() {
        let [steps, checks] = ringlab_harness::laws::work_done();
        eprintln!("ringlab: {steps} steps, {checks} checks");
    }
    atexit(report);
}
