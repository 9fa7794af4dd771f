//! Results as text, JSON, documents and diagrams, grouped by what they show.

pub mod analysis;
pub mod data;
mod drawing;
mod export;
pub mod frames;
pub mod json;
mod markup;
mod run;
pub mod search;
pub mod steps;

pub use export::{Format, export};
pub use markup::escape as escape_markup;
pub use run::{ProgramOutput, RunEnding};
