//! Signals, as flags that running programs poll.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, Once};

use signal_hook::consts::SIGINT;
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

/// From now on, a write past the limit on a file's size fails like any other, and ends nothing.
pub fn survive_full_files() {
    #[cfg(unix)]
    flag::register(signal_hook::consts::SIGXFSZ, Arc::default()).ok();
}
