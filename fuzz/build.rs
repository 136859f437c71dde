//! Turns off libFuzzer's tracing of `memcmp` where the inputs hold no text, since it guesses nothing there.

fn main() {
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux") {
        for target in ["ring_ops", "ring_scale", "planted", "policies"] {
            println!(
                "cargo::rustc-link-arg-bin={target}=-Wl,--defsym=__sanitizer_weak_hook_memcmp=untraced"
            );
        }
    }
}
