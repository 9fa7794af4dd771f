//! The timing diagram for the formats that can draw. Each turn is a box in its thread's column. An
//! arrow leads to it from what it reads, and from it to what it writes.

use super::turns::{Rule, SHARED, Turn, Turns, title};
use crate::styled::{Style, Styled};
use crate::view::drawing::{Drawing, GridShape, Point, Tone, point};

/// The rows from one turn to the next, and from the middle of a box to its edge.
const PITCH: usize = 2;
const HALF_HEIGHT: f32 = 0.65;

/// The columns before the first box, around a box's text, and between boxes.
const MARGIN: usize = 5;
const PADDING: usize = 3;
const GAP: usize = 4;

struct Column {
    left: usize,
    right: usize,
    /// Where the line of time has got to.
    reached: Point,
}

struct Figure {
    drawing: Drawing,
    /// The last column is that of the shared places.
    columns: Vec<Column>,
}

pub fn drawing(run: &Turns) -> Drawing {
    let threads = run.active_threads();
    let mut figure = Figure { drawing: Drawing::default(), columns: Vec::new() };
    let titles = threads.iter().map(|thread| title(*thread)).chain([SHARED.to_owned()]);
    for (title, width) in titles.zip(run.natural_widths(&threads)) {
        figure.add_column(&title, width);
    }
    let (shared, mut row) = (threads.len(), PITCH);
    for text in &run.at_first {
        figure.add_box(shared, row, text, Tone::Changed);
        row += PITCH;
    }
    for (turn, number) in run.turns.iter().zip(1..) {
        figure.add_turn(turn, number, threads.partition_point(|thread| *thread < turn.thread), row);
        row += PITCH;
    }
    figure.pass_time(shared, row + 1);
    figure.drawing
}

impl Column {
    fn middle(&self, row: usize) -> Point {
        point(self.left, row).moved((self.right - self.left) as f32 / 2.0, 0.0)
    }
}

impl Figure {
    fn add_column(&mut self, title: &str, text_width: usize) {
        let left = self.columns.last().map_or(MARGIN, |last| last.right + GAP);
        let mut column = Column { left, right: left + text_width + PADDING, reached: point(0, 0) };
        column.reached = column.middle(0).moved(0.0, HALF_HEIGHT);
        self.add_centred(column.middle(0), Styled::new(Style::Heading, title));
        self.columns.push(column);
    }

    fn add_turn(&mut self, turn: &Turn, number: usize, column: usize, row: usize) {
        let (shared, edge) = (self.columns.len() - 1, point(self.columns[column].right, row));
        self.drawing
            .add(GridShape::Code(point(0, row), Styled::plain(&number.to_string())), Tone::Dead);
        self.add_box(column, row, &turn.text, Tone::Plain);
        if let Some(change) = &turn.change {
            self.add_box(shared, row, change, Tone::Changed);
            let written = point(self.columns[shared].left, row);
            self.drawing.add(GridShape::Link(vec![edge, written]), Tone::Plain);
        } else if matches!(turn.rule, Rule::Read | Rule::TestAndSet) {
            let read = self.columns[shared].middle(row);
            self.drawing.add(GridShape::Pointer(vec![read, edge]), Tone::Plain);
        }
    }

    fn add_box(&mut self, column: usize, row: usize, text: &str, tone: Tone) {
        self.pass_time(column, row);
        let Column { left, right, .. } = self.columns[column];
        let corner = point(left, row).moved(0.0, -HALF_HEIGHT);
        let opposite = point(right, row).moved(0.0, HALF_HEIGHT);
        self.drawing.add(GridShape::Cell { corner, opposite }, tone);
        self.add_centred(self.columns[column].middle(row), Styled::plain(text));
    }

    /// Draws a column's line down to the box in this row.
    fn pass_time(&mut self, column: usize, row: usize) {
        let column = &mut self.columns[column];
        let middle = column.middle(row);
        let start = std::mem::replace(&mut column.reached, middle.moved(0.0, HALF_HEIGHT));
        self.drawing.add(GridShape::Link(vec![start, middle.moved(0.0, -HALF_HEIGHT)]), Tone::Dead);
    }

    fn add_centred(&mut self, middle: Point, text: Styled) {
        let start = middle.moved(0.5 - text.width() as f32 / 2.0, 0.0);
        self.drawing.add(GridShape::Code(start, text), Tone::Plain);
    }
}
