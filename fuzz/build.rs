//! Links the targets as if `cargo fuzz` had been given `--no-trace-compares`.
//!
//! libFuzzer traces comparisons of integers to guess magic numbers. Histories have none, the seeds
//! hold the readers' words, and the tracing takes a third of the time.

fn main() {
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux") {
        let widths = [1, 2, 4, 8].map(|bytes| [format!("cmp{bytes}"), format!("const_cmp{bytes}")]);
        for kind in widths.as_flattened().iter().map(String::as_str).chain(["switch"]) {
            println!(
                "cargo::rustc-link-arg-bins=-Wl,--defsym=__sanitizer_cov_trace_{kind}=untraced"
            );
        }
    }
}
