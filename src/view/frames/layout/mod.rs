//! Where the parts of a diagram go.
//!
//! Frames stand on the left, each under the one that it extends and a little further in. A function
//! stands to the right of its environment, and a structure to the right of the first binding that
//! reaches it. Other pointers run down the gutter between the two. Frames that can have nothing of
//! this around them share rows, on shelves. What is new comes last, so little ever moves.

mod functions;
mod outline;
mod pointers;
mod text;

use std::ops::Range;

pub use text::clipped;

use super::Selection;
use super::diagram::{Diagram, Held};
use crate::view::data::Plan;
use crate::view::drawing::{Drawing, GridShape, Medium, Point, point};
use functions::PlacedFunction;
use outline::{INDENT, Outline};
use pointers::{FarPointer, PointerStart};

/// This many columns fit a slide.
const VECTOR_WIDTH: usize = 104;

/// Anything narrower is cut off at the right.
const LEAST_WIDTH: usize = 56;

#[derive(Clone, Copy)]
pub struct Style {
    medium: Medium,
    width: usize,
    has_whole_bodies: bool,
}

pub struct Figure {
    pub drawing: Drawing,
    /// The rows of the current frame, and the row of what the last step changed.
    pub current: Range<usize>,
    pub changed: Option<usize>,
}

impl Style {
    fn is_vector(self) -> bool {
        self.medium == Medium::Vector
    }

    /// The columns from the frames' right border to the objects.
    fn gutter(self) -> usize {
        if self.is_vector() { 11 } else { 9 }
    }
}

/// `width` counts only in a terminal, since a vector drawing always has the width of a slide.
pub fn figure(diagram: &Diagram, medium: Medium, width: usize, selection: &Selection) -> Figure {
    let width = if medium == Medium::Vector { VECTOR_WIDTH } else { width.max(LEAST_WIDTH) };
    let style = Style { medium, width, has_whole_bodies: selection.is_full };
    let outline = Outline::of(diagram, style);
    let objects = outline.right + style.gutter();
    let mut layout = Layout {
        diagram,
        style,
        outline: &outline,
        objects,
        plan: Plan::new(diagram.boxes.len(), objects..style.width, style.medium).wrapping_lists(),
        drawing: Drawing::default(),
        row: 0,
        floor: 0,
        gutter_floor: 0,
        functions: diagram.functions.iter().map(|_| None).collect(),
        far_pointers: Vec::new(),
        current: 0..1,
        changed: None,
    };
    if !diagram.frames.is_empty() {
        layout.place_frame(0, None);
    }
    layout.place_fold(diagram.folded_at_end, INDENT);
    layout.finish()
}

struct Layout<'a> {
    diagram: &'a Diagram,
    style: Style,
    outline: &'a Outline,
    /// The column where functions and structures begin.
    objects: usize,
    plan: Plan,
    drawing: Drawing,
    /// The first free row among the frames, and among the objects.
    row: usize,
    floor: usize,
    /// The first row from which no arrow can leave the gutter for a box.
    gutter_floor: usize,
    functions: Vec<Option<PlacedFunction>>,
    far_pointers: Vec<FarPointer>,
    current: Range<usize>,
    changed: Option<usize>,
}

/// The frames that share some rows.
struct Shelf {
    /// The row along which their arrows run.
    rail: usize,
    next_column: usize,
}

impl Layout<'_> {
    /// Places a frame and all that extend it. `trunk` is where its arrow ends, under its parent.
    fn place_frame(&mut self, index: usize, trunk: Option<Point>) {
        let (frame, left, top) = (&self.diagram.frames[index], self.outline.left(index), self.row);
        let columns = left..self.outline.right;
        self.row += 1;
        (0..frame.bindings.len()).for_each(|binding| self.place_binding(index, binding));
        self.place_unbound_functions(index, top + 1);
        self.row += self.draw_folded_names(index, &columns, self.row);
        let bottom = self.row.max(top + 2);
        self.draw_frame(index, &columns, top..bottom);
        match trunk {
            Some(trunk) => {
                let start = point(left, top + 1);
                let link = vec![start, Point { column: trunk.column, ..start }, trunk];
                self.drawing.add(GridShape::Link(link), frame.inner_tone());
            }
            None if index == 0 && self.style.is_vector() => self.draw_global_environment(),
            None => {}
        }
        self.row = bottom + 1;
        self.place_children(index, point(left + 1, bottom));
    }

    fn place_children(&mut self, parent: usize, trunk: Point) {
        let mut shelf = None;
        for &child in &self.outline.children[parent] {
            let (folded, left) =
                (self.diagram.frames[child].folded_before, self.outline.left(child));
            if folded > 0 {
                self.place_fold(folded, left);
                shelf = None;
            }
            if self.outline.is_shelved[child] {
                shelf = Some(self.shelve(child, shelf, trunk));
            } else {
                shelf = None;
                self.place_frame(child, self.outline.has_arrow(child).then_some(trunk));
            }
        }
    }

    fn place_binding(&mut self, frame: usize, position: usize) {
        let binding = &self.diagram.frames[frame].bindings[position];
        let tone = self.diagram.frames[frame].tone_of(binding);
        let home_of = self.outline.homes.iter().position(|home| *home == Some((frame, position)));
        match &binding.held {
            Held::Structure(_) => self.row = self.row.max(self.floor + 1),
            Held::Pointer(_) if home_of.is_some() => self.row = self.row.max(self.function_floor()),
            Held::Pointer(_) => self.row = self.row.max(self.gutter_floor),
            Held::Unassigned | Held::Atom(_) => {}
        }
        let (row, columns) = (self.row, self.outline.left(frame)..self.outline.right);
        let dot = self.draw_binding(frame, position, &columns, row);
        self.row += 1;
        match binding.held {
            Held::Structure(ref boxes) => {
                self.floor = self.plan.place(&self.diagram.boxes, boxes.clone(), row - 1);
                self.gutter_floor = self.floor - usize::from(!self.style.is_vector());
                self.drawing.add(GridShape::Pointer(vec![dot, point(self.objects, row)]), tone);
            }
            Held::Pointer(_) if let Some(function) = home_of => {
                self.place_function(function, row, self.outline.is_crowded[frame]);
                self.drawing.add(GridShape::Pointer(vec![dot, self.function_entry(row)]), tone);
            }
            Held::Pointer(target) => {
                let origin = PointerStart::Frame;
                self.far_pointers.push(FarPointer { dot, target, tone, origin });
            }
            Held::Unassigned if binding.awaits_function && !self.outline.is_crowded[frame] => {
                self.row += 1
            }
            Held::Unassigned | Held::Atom(_) => {}
        }
    }

    /// Functions that no name of their frame holds stand beside it, below its last pointer.
    fn place_unbound_functions(&mut self, frame: usize, first_row: usize) {
        let after_pointers = self.far_pointers.last().map_or(0, |last| last.dot.row as usize + 1);
        for (index, function) in self.diagram.functions.iter().enumerate() {
            if function.environment == frame && self.outline.homes[index].is_none() {
                let row = first_row.max(after_pointers).max(self.function_floor());
                self.place_function(index, row, false);
            }
        }
    }

    /// Puts a frame on the shelf if it fits, and else on a new one.
    fn shelve(&mut self, index: usize, shelf: Option<Shelf>, trunk: Point) -> Shelf {
        let (frame, first_column) = (&self.diagram.frames[index], self.outline.left(index));
        let needs_gutter = self.outline.needs_gutter;
        let room = self.style.width - if needs_gutter { self.objects } else { first_column };
        let width = text::width_of(frame).min(room - 1);
        let gutter = self.outline.right + 1..self.objects;
        let start = |column: usize| match needs_gutter && column + width >= gutter.start {
            true => column.max(gutter.end),
            false => column,
        };
        let fits = |shelf: &Shelf| start(shelf.next_column) + width < self.style.width;
        let Shelf { rail, next_column } = shelf.filter(fits).unwrap_or_else(|| {
            let rail = self.row.max(self.floor);
            Shelf { rail, next_column: first_column }
        });
        let top = rail + 1;
        let columns = start(next_column)..start(next_column) + width;
        for (position, binding) in frame.bindings.iter().enumerate() {
            let dot = self.draw_binding(index, position, &columns, top + 1 + position);
            let tone = frame.tone_of(binding);
            let far = |target| FarPointer { dot, target, tone, origin: PointerStart::Shelf };
            self.far_pointers.extend(binding.held.target().map(far));
        }
        let mut bottom = top + 1 + frame.bindings.len();
        bottom += self.draw_folded_names(index, &columns, bottom);
        self.draw_frame(index, &columns, top..bottom);
        let (hook, turn) = (point(columns.start + 1, rail), Point { row: rail as f32, ..trunk });
        let link = vec![hook.moved(0.0, 1.0), hook, turn, trunk];
        self.drawing.add(GridShape::Link(link), frame.inner_tone());
        self.row = self.row.max(bottom + 1);
        self.floor = self.row;
        Shelf { rail, next_column: columns.end + 2 }
    }

    fn finish(mut self) -> Figure {
        self.draw_far_pointers();
        self.draw_functions();
        self.plan.draw(&mut self.drawing, |index, slot| self.diagram.slot_tone(index, slot));
        let changed_box =
            self.diagram.changed_slot.and_then(|(index, _)| self.plan.boxes[index].as_ref());
        let changed = changed_box.map(|placed| placed.row + 1).or(self.changed);
        Figure { drawing: self.drawing, current: self.current, changed }
    }
}
