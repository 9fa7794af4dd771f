//! An SVG file, which holds a document's drawing and none of its text.

use super::{Block, Capabilities, Writer, print_lines};
use crate::styled::Styled;
use crate::view::RunEnding;
use crate::view::steps::Screen;

pub struct Svg;

impl Writer for Svg {
    fn capabilities(&self) -> Capabilities {
        Capabilities { has_vector_graphics: true, is_one_drawing: true, ..Default::default() }
    }

    fn add(&mut self, block: Block, screen: &mut dyn Screen) {
        match block {
            Block::Slide(slide) => print_lines(slide.drawing.svg(), screen),
            Block::Figure(drawing, _) => print_lines(drawing.svg(), screen),
            Block::Listing(_) | Block::Foldable(_) => {}
        }
    }

    fn finish(&mut self, _: &RunEnding, _: Styled, _: &mut dyn Screen) {}
}
