//! Pointers to what is drawn elsewhere. Those to one object share a lane of the gutter, and when
//! the lanes are taken, a label stands in for the arrow.

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use super::Layout;
use crate::styled::{Style, Styled};
use crate::view::data::{Content, Placed};
use crate::view::drawing::{GridShape, Point, Tone, point};
use crate::view::frames::diagram::{Pointee, function_label};

/// The columns of the lanes, from the frames' right border. The outer ones are taken first, as a
/// later pointer then starts inside an earlier one, and need not cross it.
const TERMINAL_LANES: &[f32] = &[6.0, 4.0, 2.0];
const VECTOR_LANES: &[f32] = &[8.5, 7.25, 6.0, 4.75, 3.5, 2.25];

/// In a vector drawing, arrows run between the gutter and a box at these depths under its row.
const TRACKS: [f32; 3] = [0.65, 0.95, 1.25];

pub struct FarPointer {
    pub dot: Point,
    pub target: Pointee,
    pub tone: Tone,
    pub origin: PointerStart,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PointerStart {
    /// A frame that borders on the gutter.
    Frame,
    Shelf,
    /// A box, and the slot in it.
    Box(usize, usize),
}

/// What the arrows so far have taken.
#[derive(Clone, Default)]
struct Taken {
    lanes: Vec<(f32, RangeInclusive<f32>)>,
    /// How many tracks are taken, by the row of the boxes' bottom border.
    tracks: FxHashMap<usize, usize>,
}

impl Taken {
    /// Takes the next free track under a box, and gives its row.
    fn track_under(&mut self, placed: &Placed) -> Option<f32> {
        let (border, taken) = (placed.row + 2, self.tracks.entry(placed.row + 2).or_default());
        let depth = TRACKS.get(*taken)?;
        *taken += 1;
        Some(border as f32 + depth)
    }

    fn lane(&mut self, lanes: &[f32], rows: RangeInclusive<f32>) -> Option<f32> {
        let is_in_way = |lane: f32, (column, other): &(f32, RangeInclusive<f32>)| {
            *column == lane && other.start() <= rows.end() && rows.start() <= other.end()
        };
        let lane =
            *lanes.iter().find(|lane| !self.lanes.iter().any(|each| is_in_way(**lane, each)))?;
        self.lanes.push((lane, rows));
        Some(lane)
    }
}

impl Layout<'_> {
    pub(super) fn draw_far_pointers(&mut self) {
        let mut pending = std::mem::take(&mut self.far_pointers);
        pending.extend(self.diagram.pointers_in_boxes().filter_map(|each| self.leaving_box(each)));
        let (mut taken, mut labelled) = (Taken::default(), Vec::new());
        while let Some(target) = pending.first().map(|first| first.target) {
            let pointers: Vec<_> = pending.extract_if(.., |each| each.target == target).collect();
            let (near, others): (Vec<_>, _) =
                pointers.into_iter().partition(|pointer| self.reaches_gutter(pointer));
            let mut attempt = taken.clone();
            match self.route(&near, &mut attempt) {
                Some(arrows) => {
                    near.iter()
                        .zip(arrows)
                        .for_each(|(pointer, arrow)| self.draw_arrow(pointer, arrow));
                    taken = attempt;
                }
                None => labelled.extend(near),
            }
            labelled.extend(others);
        }
        self.draw_labels(&labelled);
    }

    /// The pointer in a slot of a box, unless the plan has an arrow for it or no room for the slot.
    fn leaving_box(&self, (index, slot, target): (usize, usize, Pointee)) -> Option<FarPointer> {
        let placed = self.plan.boxes[index].as_ref()?;
        let cell = placed.cell(slot)?;
        let is_far = match (target, &cell.content) {
            (Pointee::Function(_), _) => true,
            (Pointee::Box(target), Content::Elsewhere(_)) => !self.plan.has_arrow(placed, target),
            _ => false,
        };
        let dot = point(cell.column, placed.row + 1).moved((cell.width - 1) as f32 / 2.0, 0.0);
        let (tone, origin) = (self.diagram.slot_tone(index, slot), PointerStart::Box(index, slot));
        is_far.then_some(FarPointer { dot, target, tone, origin })
    }

    fn reaches_gutter(&self, pointer: &FarPointer) -> bool {
        match pointer.origin {
            PointerStart::Frame => true,
            PointerStart::Shelf => false,
            PointerStart::Box(..) => self.style.is_vector(),
        }
    }

    /// An arrow for each of these pointers to one object, if there is room for them all.
    fn route(&self, pointers: &[FarPointer], taken: &mut Taken) -> Option<Vec<Vec<Point>>> {
        let approach = self.approach(pointers.first()?.target, taken)?;
        let departure = |FarPointer { dot, origin, .. }: &FarPointer| match *origin {
            PointerStart::Box(index, _) => {
                Some(Point { row: taken.track_under(self.plan.boxes[index].as_ref()?)?, ..*dot })
            }
            _ => Some(*dot),
        };
        let departures: Vec<_> = pointers.iter().map(departure).collect::<Option<_>>()?;
        let widen = |rows: RangeInclusive<f32>, row| rows.start().min(row)..=rows.end().max(row);
        let rows =
            departures.iter().map(|each| each.row).fold(approach[0].row..=approach[0].row, widen);
        let lanes = if self.style.is_vector() { VECTOR_LANES } else { TERMINAL_LANES };
        let column = self.outline.right as f32 + taken.lane(lanes, rows)?;
        let arrow = |(pointer, departure): (&FarPointer, Point)| {
            let turns = [departure, approach[0]].map(|each| Point { column, ..each });
            [&[pointer.dot, departure], &turns, &approach[..]].concat()
        };
        Some(pointers.iter().zip(departures).map(arrow).collect())
    }

    /// The last points of an arrow, if one can reach the object.
    fn approach(&self, target: Pointee, taken: &mut Taken) -> Option<Vec<Point>> {
        let placed = match target {
            Pointee::Box(index) => self.plan.boxes[index].as_ref()?,
            Pointee::Function(index) => {
                return Some(vec![self.function_entry(self.functions[index].as_ref()?.row)]);
            }
        };
        if self.plan.begins_row(placed) {
            return Some(vec![point(placed.column, placed.row + 1)]);
        } else if !self.style.is_vector() {
            return None;
        }
        let entry = point(placed.column + 1, placed.row + 2);
        Some(vec![Point { row: taken.track_under(placed)?, ..entry }, entry])
    }

    fn draw_arrow(&mut self, pointer: &FarPointer, arrow: Vec<Point>) {
        if let PointerStart::Box(index, slot) = pointer.origin
            && let Some(placed) = &mut self.plan.boxes[index]
        {
            placed.cells[slot].content = Content::Blank;
        }
        self.drawing.add(GridShape::Pointer(arrow), pointer.tone);
    }

    /// Writes labels in place of arrows. Labels inside boxes are left to the plan.
    fn draw_labels(&mut self, pointers: &[FarPointer]) {
        self.plan.label(pointers.iter().filter_map(|pointer| match pointer.target {
            Pointee::Box(index) => Some(index),
            Pointee::Function(_) => None,
        }));
        for FarPointer { dot, target, tone, origin } in pointers {
            let label = match *target {
                Pointee::Box(index) => self.plan.label_text(index),
                Pointee::Function(index) => {
                    self.functions[index].iter_mut().for_each(|placed| placed.has_label = true);
                    function_label(index)
                }
            };
            if !matches!(origin, PointerStart::Box(..)) {
                self.drawing.add(GridShape::Code(*dot, Styled::new(Style::Heading, &label)), *tone);
            }
        }
    }
}
