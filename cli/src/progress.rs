//! Showing on a terminal that long work is going on.

use std::io::IsTerminal;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

/// How long work goes on before it is shown.
const QUIET: Duration = Duration::from_secs(1);

/// The line that is being drawn, which a message has to clear first.
static SHOWN: Mutex<Option<ProgressBar>> = Mutex::new(None);

/// A bar on standard error, drawn only if that is a terminal.
pub fn bar() -> ProgressBar {
    let style = ProgressStyle::with_template("{bar:30} {percent:>3}%  {elapsed:>4}  {wide_msg}");
    let bar =
        ProgressBar::no_length().with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    bar.enable_steady_tick(Duration::from_millis(500));
    show(Some(bar.clone()));
    bar
}

fn show(line: Option<ProgressBar>) {
    *SHOWN.lock().unwrap_or_else(PoisonError::into_inner) = line;
}

/// Prints a message without tearing the line that is being drawn.
pub fn above(print: impl FnOnce()) {
    match SHOWN
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
        .clone()
        .filter(|line| !line.is_finished())
    {
        Some(line) => line.suspend(print),
        None => print(),
    }
}

/// Does some work that prints no results. If it takes over a second, a line says what it is and counts the
/// seconds.
pub fn during<T>(what: &str, work: impl FnOnce() -> T) -> T {
    if !std::io::stderr().is_terminal() {
        return work();
    }
    let ((running, ended), start) = (mpsc::channel::<()>(), Instant::now());
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let goes_on = |pause| ended.recv_timeout(pause) == Err(RecvTimeoutError::Timeout);
            if goes_on(QUIET) {
                let line = ProgressBar::new_spinner();
                show(Some(line.clone()));
                loop {
                    line.set_message(format!("{what}: {} s", start.elapsed().as_secs()));
                    line.tick();
                    if !goes_on(Duration::from_millis(100)) {
                        break line.finish_and_clear();
                    }
                }
            }
        });
        let _running = running;
        work()
    })
}
