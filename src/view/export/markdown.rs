//! Markdown, with every block as fenced text.

use super::{Block, Capabilities, Writer};
use crate::styled::Styled;
use crate::view::RunEnding;
use crate::view::steps::Screen;

#[derive(Default)]
pub struct Markdown {
    /// The latest listing is held back, because the last one shares its fence with the closing rows.
    listing: Vec<Styled>,
}

impl Writer for Markdown {
    fn capabilities(&self) -> Capabilities {
        Capabilities::default()
    }

    fn add(&mut self, block: Block, screen: &mut dyn Screen) {
        if !self.listing.is_empty() {
            screen.print(&(fenced(&std::mem::take(&mut self.listing)) + "\n").into());
        }
        match block {
            Block::Listing(_) => self.listing = block.into_rows(),
            _ => screen.print(&(fenced(&block.into_rows()) + "\n").into()),
        }
    }

    fn finish(&mut self, ending: &RunEnding, summary: Styled, screen: &mut dyn Screen) {
        self.listing.extend(ending.closing_rows(summary));
        screen.print(&fenced(&self.listing).into());
    }
}

/// The fence is longer than any run of backquotes inside it, so that a program cannot end it.
fn fenced(rows: &[Styled]) -> String {
    let text = Styled::joined(rows).text();
    let longest_run = text.split(|letter| letter != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest_run.max(2) + 1);
    format!("{fence}text\n{text}\n{fence}")
}
