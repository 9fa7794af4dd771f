//! Boxes and arrows on a grid of characters, for a terminal, as SVG, or for TikZ.

mod canvas;
mod strokes;
mod svg;
mod tikz;

use crate::styled::Styled;

/// The columns of a function object's two circles, and those of their centres.
pub const FUNCTION_WIDTH: usize = 6;
pub const FUNCTION_CENTRES: [usize; 2] = [1, 4];

#[derive(Default)]
pub struct Drawing {
    shapes: Vec<(GridShape, Tone)>,
}

/// What a drawing is laid out for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Medium {
    Terminal,
    /// Arrows may also run between the rows and the columns.
    Vector,
}

/// At whole numbers, the centre of a character. A terminal has no others.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    pub column: f32,
    pub row: f32,
}

/// A box's corners are points of its border.
pub enum GridShape {
    /// Its title stands in the row of its top border.
    Frame {
        corner: Point,
        opposite: Point,
    },
    Cell {
        corner: Point,
        opposite: Point,
    },
    /// Crosses a cell out.
    Null {
        corner: Point,
        opposite: Point,
    },
    /// The two circles of a function object, placed by their left edge.
    Function(Point),
    /// One line of a program's text or of data, from its first character.
    Code(Point, Styled),
    Caption(Point, Styled),
    /// An arrow along rows and columns, from a border to a border.
    Link(Vec<Point>),
    /// Like a link, but from a dot inside a box.
    Pointer(Vec<Point>),
}

/// Where two lines meet, the later of these prevails.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tone {
    #[default]
    Dead,
    Plain,
    Current,
    Changed,
}

pub fn point(column: usize, row: usize) -> Point {
    Point { column: column as f32, row: row as f32 }
}

/// Stands before what has changed, in a terminal, as colour alone would not show in a transcript.
pub fn change_mark(at: Point) -> GridShape {
    GridShape::Code(at, Styled::plain("▸"))
}

impl Point {
    pub fn moved(self, columns: f32, rows: f32) -> Point {
        Point { column: self.column + columns, row: self.row + rows }
    }
}

impl Drawing {
    pub fn add(&mut self, shape: GridShape, tone: Tone) {
        self.shapes.push((shape, tone));
    }

    pub fn rows(&self) -> Vec<Styled> {
        canvas::rows(&self.shapes)
    }

    /// An `svg` element, which is also a whole file.
    pub fn svg(&self) -> String {
        svg::element(&strokes::Sheet::of(&self.shapes))
    }

    /// A `tikzpicture` that fits a page.
    pub fn tikz(&self) -> String {
        tikz::picture(&strokes::Sheet::of(&self.shapes))
    }
}
