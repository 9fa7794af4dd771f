//! Runs a transcript of tests against many hand-ins.
//!
//! ```text
//! roster ─ hand-ins ─▶ pool ─▶ worker: submission ─▶ sitting ─ results ─▶ judge ─ sheets ─▶ table, feedback
//! ```
//!
//! The memory limit and the current folder belong to a whole process, so hand-ins run in worker
//! processes, one at a time in each. A worker first runs the model answer, which gives it each
//! test's `Expectation` as data. Each hand-in comes back as a `Sheet`, which `table` writes out in
//! order and then forgets.

mod cell;
mod expectation;
mod feedback;
mod interface;
mod judge;
mod loading;
mod message;
mod naming;
mod paper;
mod pool;
pub mod reductions;
mod roster;
mod sheet;
mod sitting;
mod submission;
mod table;
mod worker;

pub use feedback::Feedback;
pub use paper::Paper;
pub use pool::{Pool, Progress};
pub use roster::{Roster, Task};
pub use table::{Table, TableFormat};
pub use worker::serve;
