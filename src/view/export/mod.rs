//! Writes any view in any format. A [`View`] hands its document to a [`Writer`] one [`Block`] at a
//! time, and the writer prints each block as it comes, so a long listing is never held whole.

mod document;
mod html;
mod latex;
mod markdown;
mod svg;
mod text;

pub use document::{Block, Fold, FoldableStep, Header, Slide};

use crate::file;
use crate::styled::Styled;
use crate::view::RunEnding;
use crate::view::steps::Screen;

/// This many columns fit a page of A4 in a small typewriter font.
pub const PAGE_WIDTH: usize = 96;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    Text,
    Json,
    Markdown,
    Latex,
    Html,
    Svg,
}

impl From<Format> for file::Format {
    fn from(format: Format) -> file::Format {
        match format {
            Format::Text => file::Format::Text,
            Format::Json => file::Format::Json,
            Format::Markdown => file::Format::Markdown,
            Format::Latex => file::Format::Latex,
            Format::Html => file::Format::Html,
            Format::Svg => file::Format::Svg,
        }
    }
}

pub fn export(view: &dyn View, format: Format, screen: &mut dyn Screen) -> RunEnding {
    let writer: &mut dyn Writer = match format {
        Format::Json => return view.write_json(screen),
        Format::Text => &mut text::Text { has_colour: screen.has_colour(), width: 0 },
        Format::Markdown => &mut markdown::Markdown::default(),
        Format::Latex => &mut latex::Latex::default(),
        Format::Html => &mut html::Html,
        Format::Svg => &mut svg::Svg,
    };
    view.write(writer, screen)
}

pub trait View {
    /// Writes the document that people read.
    fn write(&self, writer: &mut dyn Writer, screen: &mut dyn Screen) -> RunEnding;
    /// Prints the lines that scripts read. They hold the view's own data, which has no layout.
    fn write_json(&self, screen: &mut dyn Screen) -> RunEnding;
}

/// A view calls `start` once, then `add` for each block, and then `finish`.
pub trait Writer {
    fn capabilities(&self) -> Capabilities;
    fn start(&mut self, _header: Header, _screen: &mut dyn Screen) {}
    fn add(&mut self, block: Block, screen: &mut dyn Screen);
    /// Ends the document with the program's last output, and a sentence that sums up the run.
    fn finish(&mut self, ending: &RunEnding, summary: Styled, screen: &mut dyn Screen);
}

/// All that a view knows about the format that it is written in.
#[derive(Clone, Copy, Default)]
pub struct Capabilities {
    /// The document is laid out for the screen. Otherwise it is laid out for a page.
    pub is_for_screen: bool,
    /// Without colour, the redex is marked by brackets.
    pub has_colour: bool,
    /// Drawings are made of lines. Otherwise they are made of characters.
    pub has_vector_graphics: bool,
    /// The reader can close and open groups of steps.
    pub can_fold: bool,
    /// A drawing must fit the height of a page.
    pub is_paginated: bool,
    /// The document holds one drawing and nothing else.
    pub is_one_drawing: bool,
}

/// Prints lines that each have their line end. An empty text has no lines.
fn print_lines(mut text: String, screen: &mut dyn Screen) {
    if text.pop().is_some() {
        screen.print(&text.into());
    }
}
