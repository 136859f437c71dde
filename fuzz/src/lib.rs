//! What the targets share: libFuzzer's settings, and a last line that says how much they did.

use std::ffi::{CString, OsString, c_char, c_int};
use std::path::Path;

type Target = unsafe extern "C" fn(*const u8, usize) -> c_int;

unsafe extern "C" {
    safe fn atexit(callback: extern "C" fn()) -> c_int;
    fn LLVMFuzzerRunDriver(argc: &mut c_int, argv: &mut *const *const c_char, of: Target) -> c_int;
    fn LLVMFuzzerTestOneInput(bytes: *const u8, length: usize) -> c_int;
}

/// Nearly every history runs some loop a new number of times. If libFuzzer kept an input for each of those,
/// ranked them by rarity and looked for shorter equivalents, that bookkeeping would take four fifths of the
/// time.
const DEFAULTS: [&str; 3] = ["-use_counters=0", "-entropic=0", "-reduce_inputs=0"];

/// The inputs in `corpora/fuzz`, if libFuzzer was given the target's usual folder in `fuzz/corpus`. It reads
/// both, and writes what it finds to the usual one. A symbolic link would not survive Git for Windows.
fn kept_corpus(words: &[OsString]) -> Option<OsString> {
    let is_merge = |word: &OsString| word.to_string_lossy().contains("merge=");
    let is_usual =
        |path: &&Path| path.parent().is_some_and(|parent| parent.ends_with("fuzz/corpus"));
    let target = words.iter().map(Path::new).find(is_usual)?.file_name()?;
    let kept = Path::new(env!("CARGO_MANIFEST_DIR")).join("../corpora/fuzz").join(target);
    (kept.is_dir() && !words.iter().any(is_merge)).then(|| kept.into())
}

/// Runs libFuzzer on this program's `fuzz_target!`. Flags on the command line override `DEFAULTS`.
pub fn run() {
    extern "C" fn report() {
        // `scripts/fuzz` reads this line.
        let [steps, checks] = ringlab_harness::laws::work_done();
        eprintln!("ringlab: {steps} steps, {checks} checks");
    }
    atexit(report);

    let mut words: Vec<_> = std::env::args_os().collect();
    words.extend(kept_corpus(&words));
    words.splice(1..1, DEFAULTS.map(Into::into));
    let words = words.into_iter().map(|word| CString::new(word.into_encoded_bytes()));
    let words: Vec<CString> = words.collect::<Result<_, _>>().expect("an argument holds no NUL");
    let argv: Vec<_> = words.iter().map(|word| word.as_ptr()).chain([std::ptr::null()]).collect();
    // SAFETY: `argv` holds that many C strings and then a null, and all outlive the call.
    let status = unsafe {
        LLVMFuzzerRunDriver(&mut (words.len() as c_int), &mut argv.as_ptr(), LLVMFuzzerTestOneInput)
    };
    std::process::exit(status);
}

/// AddressSanitizer checks every access as usual, but keeps less history: freed memory is held back for dozens of
/// inputs, not a thousand, a report has two frames of where it was allocated, and a function's locals are not
/// kept after it returns. `ASAN_OPTIONS` overrides this.
#[unsafe(no_mangle)]
extern "C" fn __asan_default_options() -> *const c_char {
    c"quarantine_size_mb=8:malloc_context_size=2:detect_stack_use_after_return=0".as_ptr()
}

/// What `build.rs` puts in the place of libFuzzer's hook.
#[unsafe(no_mangle)]
extern "C" fn untraced() {}
