//! The parts that a view's document is made of: prose, rows of text, and drawings.

use crate::program::Program;
use crate::runtime::scene::{Rune, Scene};
use crate::styled::Styled;
use crate::term::Name;
use crate::view::drawing::Drawing;

/// What a writer must know before the first block.
pub struct Header<'a> {
    pub program: &'a Program,
    /// A sentence that says how to read the document.
    pub legend: Styled,
    /// The columns that the rows of a listing may take.
    pub width: usize,
    pub has_drawings: bool,
}

pub enum Block<'a> {
    /// The rows of each of some steps, already aligned with each other.
    Listing(Vec<Vec<Styled>>),
    /// Steps that the writer aligns itself. A view gives these only to a format that can fold.
    Foldable(Vec<FoldableStep<'a>>),
    Slide(Slide),
    /// A drawing of a whole run, and the number of steps that it shows.
    Figure(&'a Drawing, usize),
}

/// One step, shown as a drawing between a caption and some notes.
pub struct Slide {
    pub number: usize,
    /// What the program has shown since the slide before.
    pub output: Vec<Styled>,
    pub caption: Vec<Styled>,
    pub drawing: Drawing,
    pub notes: Vec<Styled>,
}

pub struct FoldableStep<'a> {
    pub number: usize,
    pub shows_number: bool,
    pub rows: Vec<Styled>,
    pub remark: &'a str,
    pub fold: Option<Fold>,
    /// Each output of the program as text, with its picture if it has one.
    pub output: Vec<(Styled, Option<&'a Scene>)>,
    /// The runes that the rows mention by name.
    pub runes: &'a [(Name, Rune)],
    /// The step as a complete program.
    pub standalone: Option<&'a str>,
}

/// Marks the first or the last step of a group that can be closed. While the group is closed, its
/// `summary` stands for it, or its `table_rows` if it is a turn of a loop.
pub enum Fold {
    Start { is_closed: bool },
    End { summary: Vec<Styled>, table_rows: Option<Vec<Styled>>, starts_table: bool },
}

impl Block<'_> {
    /// The block as text, for a format that has no better way to show it.
    pub fn into_rows(self) -> Vec<Styled> {
        match self {
            Block::Listing(steps) => steps.into_iter().flatten().collect(),
            Block::Foldable(steps) => steps.into_iter().flat_map(|step| step.rows).collect(),
            Block::Slide(Slide { output, caption, drawing, notes, .. }) => {
                [output, caption, drawing.rows(), notes].concat()
            }
            Block::Figure(drawing, _) => drawing.rows(),
        }
    }
}
