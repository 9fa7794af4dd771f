//! The environment model: frames, function objects and data, at one moment or step by step.
//!
//! `capture` takes a `Diagram` from the machine, and `layout` makes a drawing of that.

mod browse;
mod capture;
mod diagram;
mod excerpt;
mod json;
mod layout;
mod listing;
mod remark;
mod stacks;
mod stepper;

#[cfg(test)]
mod tests;

pub use browse::browse;
pub use capture::Selection;
pub use stepper::Job;

use crate::cse::Machine;
use crate::styled::Styled;
use crate::view::drawing::Medium;

/// The columns of a picture that is not for a screen. It then fits wherever it is pasted.
pub const PLAIN_WIDTH: usize = 80;

/// The environment of a machine that is not running.
pub fn text(machine: &Machine, selection: &Selection, width: usize) -> Styled {
    let diagram = capture::capture(machine, None, None, selection);
    Styled::joined(&layout::figure(&diagram, Medium::Terminal, width, selection).drawing.rows())
}

pub fn svg(machine: &Machine, selection: &Selection) -> String {
    let diagram = capture::capture(machine, None, None, selection);
    layout::figure(&diagram, Medium::Vector, PLAIN_WIDTH, selection).drawing.svg()
}
