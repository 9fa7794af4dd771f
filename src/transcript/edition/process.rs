//! Whether a recorded process still holds.

use crate::stepper::Process;
use crate::view::steps::Findings;

/// A run that was stopped may yet have turned out recursive.
pub fn has_process(now: &Findings, was_recursive: bool, had_ended: bool) -> bool {
    (now.statistics.process() == Process::Recursive) == was_recursive
        || !(had_ended || was_recursive)
}
