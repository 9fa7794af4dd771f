//! Box-and-pointer diagrams: a plan as shapes.

use super::plan::{Cell, Content, Placed, Plan, content};
use crate::runtime::{Picture, Slot};
use crate::styled::{Styled, printable};
use crate::view::drawing::{Drawing, GridShape, Medium, Point, Tone, change_mark, point};

/// A slide is wider than a terminal.
const SVG_COLUMNS: usize = 120;

pub fn diagram(picture: &Picture, width: usize) -> Styled {
    match lone_value(picture) {
        Some(text) => Styled::plain(&text),
        None => Styled::joined(&drawing(picture, width, Medium::Terminal).rows()),
    }
}

pub fn svg(picture: &Picture) -> String {
    let mut drawing = drawing(picture, SVG_COLUMNS, Medium::Vector);
    let root = match lone_value(picture) {
        Some(text) => GridShape::Code(point(0, 0), Styled::plain(&text)),
        None => GridShape::Link(vec![point(0, 1).moved(-3.0, 0.0), point(0, 1)]),
    };
    drawing.add(root, Tone::Plain);
    drawing.svg()
}

/// The text of a value that has no boxes.
fn lone_value(picture: &Picture) -> Option<String> {
    match (&picture.root, content(&picture.root).0) {
        (Slot::Atom(text), _) => Some(printable(text).into_owned()),
        (_, Content::Text(text)) => Some(text),
        (_, Content::Null) => Some("null".to_owned()),
        _ => None,
    }
}

fn drawing(picture: &Picture, width: usize, medium: Medium) -> Drawing {
    let (count, mut drawing) = (picture.boxes.len(), Drawing::default());
    let mut plan = Plan::new(count, 0..width, medium);
    plan.place(&picture.boxes, 0..count, 0);
    plan.label([]);
    plan.draw(&mut drawing, |_, _| Tone::Plain);
    drawing
}

impl Plan {
    /// `tone` is asked of each box and each cell in it, by their indices.
    pub fn draw(&self, drawing: &mut Drawing, tone: impl Fn(usize, usize) -> Tone) {
        for (index, placed) in self.boxes.iter().enumerate() {
            let Some(placed) = placed else { continue };
            for (position, cell) in placed.cells.iter().enumerate() {
                let corner = point(cell.column - 1, placed.row);
                let opposite = point(cell.column + cell.width, placed.row + 2);
                let inside = match cell.content {
                    Content::Null => Some(GridShape::Null { corner, opposite }),
                    _ => self.inside(cell, placed),
                };
                drawing.add(GridShape::Cell { corner, opposite }, tone(index, position));
                if tone(index, position) == Tone::Changed && self.medium == Medium::Terminal {
                    drawing.add(change_mark(corner.moved(1.0, 1.0)), Tone::Changed);
                }
                inside.into_iter().for_each(|shape| drawing.add(shape, tone(index, position)));
            }
            if placed.label.is_some() {
                let above = if self.medium == Medium::Vector { -0.4 } else { 0.0 };
                let at = point(placed.column + 1, placed.row).moved(0.0, above);
                let label = GridShape::Caption(at, Styled::plain(&self.label_text(index)));
                drawing.add(label, tone(index, 0).min(Tone::Plain));
            }
        }
    }

    fn inside(&self, cell: &Cell, placed: &Placed) -> Option<GridShape> {
        let middle = point(cell.column + 1, placed.row + 1);
        let corner_of = |index: usize| {
            self.boxes[index].as_ref().map_or(middle, |target| point(target.column, target.row))
        };
        Some(match cell.content {
            Content::Null | Content::Blank => return None,
            Content::Text(ref text) => GridShape::Code(middle, Styled::plain(text)),
            Content::Right(target) => {
                GridShape::Pointer(vec![middle, corner_of(target).moved(0.0, 1.0)])
            }
            Content::Down(target) => {
                GridShape::Pointer(vec![middle, Point { row: corner_of(target).row, ..middle }])
            }
            Content::Elsewhere(target) if self.has_arrow(placed, target) => {
                GridShape::Pointer(detour(middle, corner_of(target), target))
            }
            Content::Elsewhere(target) => {
                let label = Styled::plain(&self.label_text(target));
                let before = match self.medium {
                    Medium::Terminal => label.width().min(3) as f32 - 2.0,
                    Medium::Vector => (label.width() - 1) as f32 / 2.0,
                };
                GridShape::Code(middle.moved(-before, 0.0), label)
            }
        })
    }
}

/// Through the gap under this row, to the near side of the target. Targets take turns at its tracks.
fn detour(from: Point, corner: Point, target: usize) -> Vec<Point> {
    let track = from.moved(0.0, 2.6 + (target % 3) as f32 * 0.3);
    let entry = corner.moved(1.0, if corner.row > from.row { 0.0 } else { 2.0 });
    vec![from, track, Point { row: track.row, ..entry }, entry]
}
