//! Moves to a core that nothing else is using. Neighbours come and go on each core by itself.

use crate::measure::noise::probe::Reading;

/// The other cores that are tried at one time.
#[cfg(target_os = "linux")]
const CORES_TRIED: usize = 3;

/// The upper quartile of the readings over a millisecond.
fn reading() -> Reading {
    let mut readings = [(); 24].map(|()| Reading::take());
    readings.sort_unstable_by(|a, b| a.crowding.total_cmp(&b.crowding));
    readings[17]
}

/// Stays if this core is quiet by `level`, and otherwise goes to the quietest of a few. Returns its reading.
#[cfg(target_os = "linux")]
pub(crate) fn seek_quiet(level: f64) -> Reading {
    use rustix::thread::{CpuSet, sched_getaffinity, sched_getcpu, sched_setaffinity};

    let mut best = (sched_getcpu(), reading());
    let Ok(allowed) = sched_getaffinity(None) else { return best.1 };
    // The thread's affinity is restored at once. It then stays on that core, since the scheduler has no
    // reason to move it.
    let visit = |core: usize| {
        let mut only = CpuSet::new();
        only.set(core);
        _ = sched_setaffinity(None, &only).and_then(|()| sched_setaffinity(None, &allowed));
    };
    let (here, all) = (best.0, CpuSet::MAX_CPU);
    let others = (1..all).map(|step| (here + step) % all).filter(|&core| allowed.is_set(core));
    for core in others.take(CORES_TRIED) {
        if best.1.is_quiet(level) {
            break;
        }
        visit(core);
        let there = reading();
        if there.crowding < best.1.crowding {
            best = (core, there);
        }
    }
    if best.0 != sched_getcpu() && best.0 < all {
        visit(best.0);
    }
    best.1
}

/// Only Linux is asked for another core.
#[cfg(not(target_os = "linux"))]
pub(crate) fn seek_quiet(_level: f64) -> Reading {
    reading()
}

/// The crowding of the quietest core that can be found now.
pub(crate) fn quietest() -> f64 {
    seek_quiet(0.0).crowding
}
