//! Programs that can go several ways: Non-Det's search, and Concurrent's schedules and outcomes.

mod browse;
mod choices;
mod columns;
mod figure;
mod listing;
mod moves;
pub mod outcomes;
mod timing;
mod tree;
mod turns;

pub use browse::browse;
pub use choices::choices;

pub use moves::{Trail, remark};
pub use timing::timing;
pub use tree::tree;
pub use turns::Turns;

use crate::source::Span;
use crate::styled::{printable, shortened};
use crate::view::steps::export::PAGE_WIDTH;
use crate::view::steps::{DEFAULT_LIMIT, Format, Screen, StepOptions};

/// What stands in the last line of a listing that has reached its limit.
const RAISE_LIMIT: &str = "raise `--limit`, or give 0 for none";

/// The columns that a listing has.
pub fn width_for(options: &StepOptions, screen: &dyn Screen) -> usize {
    let is_on_screen = options.format() == Format::Text && options.output.is_none();
    options.width_or(if is_on_screen { screen.width() } else { PAGE_WIDTH })
}

/// The most steps that a listing has.
pub fn limit(options: &StepOptions) -> usize {
    options.limit_or(DEFAULT_LIMIT)
}

/// A piece of the program on one line, in at most `room` columns and the `…`.
fn code(span: &Span, room: usize) -> String {
    let words: Vec<_> = span.text().lines().map(str::trim).collect();
    shortened(&printable(&words.join(" ")).replace('\t', " "), room)
}
