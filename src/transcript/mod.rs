//! Sessions as text: recorded as the user goes, and replayed as tests. docs/transcripts.md
//! describes the format, which every later release must go on reading.

mod answers;
mod blocks;
mod check;
mod demands;
mod edition;
mod format;
mod marks;
mod record;
mod replay;
mod replaying;
mod report;
mod result;
mod update;

pub use answers::Answers;
pub use check::{Check, Options, Wording};
pub use demands::Demands;
pub use edition::{error_start, expects_error};
pub use format::{Entry, Input, Transcript, unescaped};
pub use record::Recorder;
pub use replay::{Launched, Launcher, Player, Replayed, read, replay};
pub use replaying::Replaying;
pub use report::{ReportFormat, junit_case, junit_totals, report};
pub use result::read_value;

#[cfg(test)]
mod tests;
