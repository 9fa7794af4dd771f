//! Text for a terminal, a pipe or a transcript.

use super::{Block, Capabilities, Header, Writer};
use crate::styled::{Style, Styled};
use crate::view::RunEnding;
use crate::view::steps::Screen;

pub struct Text {
    pub has_colour: bool,
    pub width: usize,
}

impl Writer for Text {
    fn capabilities(&self) -> Capabilities {
        Capabilities { is_for_screen: true, has_colour: self.has_colour, ..Default::default() }
    }

    fn start(&mut self, header: Header, _: &mut dyn Screen) {
        self.width = header.width;
    }

    /// Long listings are faster when a block is printed at once, without styles that nobody sees.
    fn add(&mut self, block: Block, screen: &mut dyn Screen) {
        let (rows, mut text) = (block.into_rows(), Styled::default());
        for (position, row) in rows.iter().enumerate() {
            text.push(Style::Plain, if position == 0 { "" } else { "\n" });
            match self.has_colour {
                true => text.append(row),
                false => row.pieces.iter().for_each(|piece| text.push(Style::Plain, &piece.text)),
            }
        }
        if !rows.is_empty() {
            screen.print(&text);
        }
    }

    /// An error is left to the caller, which reports it with its place in the program.
    fn finish(&mut self, ending: &RunEnding, summary: Styled, screen: &mut dyn Screen) {
        ending.output.iter().for_each(|output| screen.print(&output.styled(self.width)));
        screen.print(&summary);
    }
}
