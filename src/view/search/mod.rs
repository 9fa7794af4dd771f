//! Programs that can go several ways: Non-Det's search, and Concurrent's schedules and outcomes.

mod browse;
mod choices;
mod figure;
mod listing;
mod moves;
pub mod outcomes;
mod timing;
mod tree;
mod turns;

pub use browse::browse;
pub use choices::choices;
pub use moves::{SearchTrace, remark};
pub use timing::timing;
pub use tree::tree;
pub use turns::Turns;

use crate::source::Span;
use crate::styled::{printable, shortened};
use crate::view::export::{Format, PAGE_WIDTH};
use crate::view::steps::{DEFAULT_LIMIT, Screen, StepOptions};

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
    one_line(span.text(), room).replace('\t', " ")
}

fn one_line(text: &str, room: usize) -> String {
    shortened(&printable(&text.lines().map(str::trim).collect::<Vec<_>>().join(" ")), room)
}
