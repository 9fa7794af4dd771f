//! Signals, as flags that running programs poll.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, Once};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

static INTERRUPTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// From now on Ctrl-C sets a flag. A second one, while the flag is still set, ends the process.
pub fn catch_interrupts() {
    static REGISTERED: Once = Once::new();
    REGISTERED.call_once(|| {
        // Without the handlers Ctrl-C ends the process at once, which is the next best thing.
        flag::register_conditional_default(SIGINT, INTERRUPTED.clone()).ok();
        flag::register(SIGINT, INTERRUPTED.clone()).ok();
    });
}

pub fn is_interrupted() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}

pub fn set_interrupted(interrupted: bool) {
    INTERRUPTED.store(interrupted, Ordering::Relaxed);
}

/// While one lives, a request to terminate waits, so that the screen can be restored first.
pub struct TerminationGuard;

/// Whether termination may happen at once, and whether it has been asked for.
static TERMINATION: LazyLock<[Arc<AtomicBool>; 2]> = LazyLock::new(|| {
    let [allowed, requested] = [true, false].map(|value| Arc::new(AtomicBool::new(value)));
    flag::register_conditional_default(SIGTERM, allowed.clone()).ok();
    flag::register(SIGTERM, requested.clone()).ok();
    [allowed, requested]
});

impl TerminationGuard {
    pub fn new() -> TerminationGuard {
        TERMINATION[0].store(false, Ordering::Relaxed);
        TerminationGuard
    }

    pub fn is_requested(&self) -> bool {
        TERMINATION[1].load(Ordering::Relaxed)
    }
}

impl Drop for TerminationGuard {
    fn drop(&mut self) {
        TERMINATION[0].store(true, Ordering::Relaxed);
        if self.is_requested() {
            signal_hook::low_level::raise(SIGTERM).ok();
        }
    }
}
