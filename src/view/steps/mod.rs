//! A reduction as a listing, in the viewer, exported, or as a plot or a tree.

mod browse;
mod closing;
mod compare;
mod findings;
mod folds;
mod follow;
mod job;
mod json;
mod line_text;
mod lines;
mod listing;
mod options;
mod pane;
mod shape;
mod thumbnails;
mod timeline;
mod tree;
mod turns;
mod viewer;

pub use browse::browse;
pub use compare::compare;
pub use findings::Findings;
pub use job::Job;
pub(super) use job::{Capturing, DEFAULT_LIMIT};
pub use json::last_line as json_last_line;
pub(super) use options::LAST;
pub use options::{Hint, ModelName, StepOptions, limit_or};
pub use pane::{KeyPress, Pane};
pub use shape::shape;
pub(super) use timeline::{Granularity, Steppable};
pub use tree::tree;
pub(super) use viewer::{Cursor, KeyHelp, Model};

use crate::runtime::Host;
use crate::styled::Styled;

/// Somewhere to show text, which is also the host of the program that the text is about.
pub trait Screen: Host {
    /// Shows one or more lines, given without the last line end.
    fn print(&mut self, text: &Styled);
    fn width(&self) -> usize;
    /// Without colour, the redex is marked by brackets.
    fn has_colour(&self) -> bool;
    /// What `prompt` gave next when the program first ran, if it is being stepped again.
    fn earlier_answer(&mut self) -> Option<Option<String>>;
    /// Where each run of the stepper leaves its findings, if they are wanted.
    fn findings(&mut self) -> Option<&mut Vec<Findings>>;
}
