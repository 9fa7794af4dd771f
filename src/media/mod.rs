//! Shapes and samples to pixels, files and text. Nothing here knows Source.
//!
//! A picture is made by asking what lies at each point of a grid, and averaging a few points for
//! each pixel. Blending each shape's edge by itself would leave seams between shapes that abut.

mod bitmap;
mod canvas;
mod curve;
mod file;
mod outline;
mod painter;
mod placed;
mod render;
pub mod screen;
mod sketch;
mod sound;
mod svg;
#[cfg(test)]
mod tests;

pub use file::{animated_png, png, thumbnail, wav};
pub use render::{Film, render};
pub use sketch::{looks_like_sketch, sketch};
pub use sound::waveform;
pub use svg::svg;

use crate::runtime::{Fault, Halt};

/// The width and height of a picture in a file.
pub const FILE_SIDE: usize = 512;

/// Asked now and then whether to go on, with the bytes about to be taken.
pub type Poll<'a> = &'a mut dyn FnMut(usize) -> Result<(), Halt>;

pub type Rgb = [u8; 3];

const WHITE: Rgb = [255; 3];

/// A square of pixels, row by row from the top.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Image {
    pub side: usize,
    pub pixels: Vec<Rgb>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    Halted(Halt),
    /// So many shapes lie over one another that drawing them would not end in reasonable time.
    TooManyShapes,
}

impl From<Failure> for Fault {
    fn from(failure: Failure) -> Fault {
        match failure {
            Failure::Halted(halt) => Fault::Halt(halt),
            Failure::TooManyShapes => Fault::TooManyShapes,
        }
    }
}

impl From<Halt> for Failure {
    fn from(halt: Halt) -> Failure {
        Failure::Halted(halt)
    }
}
