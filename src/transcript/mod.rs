//! Sessions as text: recorded as the user goes, and replayed as tests. docs/transcripts.md
//! describes the format, which every later release must go on reading.

mod blocks;
mod check;
mod edition;
mod format;
mod marks;
mod record;
mod replay;
mod report;
mod update;

pub use check::{Check, Options, Wording};
pub use format::{Entry, Input};
pub use record::Recorder;
pub use replay::{Launched, Launcher, Player, Replayed, Replaying, read, replay};
pub use report::{ReportFormat, junit_case, report};

/// The width of every transcript's screen.
pub const WIDTH: usize = 100;

#[cfg(test)]
mod tests;
