//! Where boxes and pointers go. A box's last pointer goes right and its others go down. A pointer
//! to a box that is drawn elsewhere, because it is shared or did not fit, shows that box's label.

use std::collections::VecDeque;
use std::ops::Range;

use unicode_segmentation::UnicodeSegmentation;
use unicode_width::UnicodeWidthStr;

use crate::runtime::Slot;
use crate::styled::{printable, shortened};
use crate::view::drawing::Medium;

const LONGEST_ATOM: usize = 14;
const ARROW_LENGTH: usize = 3;

/// Three rows for a box, and one for the tip of an arrow into the next.
const ROW_HEIGHT: usize = 4;

/// A vector drawing also needs room for arrows that run between the rows.
const VECTOR_ROW_HEIGHT: usize = 5;

/// The places of boxes, in columns and rows of characters.
pub struct Plan {
    /// The indices are those of the boxes in the picture.
    pub boxes: Vec<Option<Placed>>,
    pub(super) medium: Medium,
    /// Whether a list that fills its row goes on at the left, even if a box would fit under its end.
    wraps_lists: bool,
    height: usize,
    left: usize,
    width: usize,
    /// The boxes that are being placed.
    structure: Range<usize>,
    /// The boxes that did not fit where their pointer is.
    postponed: VecDeque<usize>,
}

#[derive(Clone)]
pub struct Placed {
    pub column: usize,
    pub row: usize,
    pub cells: Vec<Cell>,
    /// Whether its last cell stands for all that did not fit.
    is_cut: bool,
    pub label: Option<usize>,
    /// The first of the boxes that it was placed with.
    structure: usize,
}

#[derive(Clone)]
pub struct Cell {
    /// The column of the first character inside the cell.
    pub column: usize,
    pub width: usize,
    pub content: Content,
}

#[derive(Clone, PartialEq, Eq)]
pub enum Content {
    Text(String),
    Null,
    Right(usize),
    Down(usize),
    Elsewhere(usize),
    /// Whoever has placed the box draws its pointer.
    Blank,
}

impl Placed {
    /// The cell that shows this slot, if it did fit.
    pub fn cell(&self, slot: usize) -> Option<&Cell> {
        self.cells[..self.cells.len() - usize::from(self.is_cut)].get(slot)
    }
    /// The column of the right border.
    pub fn right(&self) -> usize {
        self.cells.last().map_or(self.column, |cell| cell.column + cell.width)
    }
}

impl Plan {
    /// An empty plan for `count` boxes, which must stay within these columns.
    pub fn new(count: usize, columns: Range<usize>, medium: Medium) -> Plan {
        let (left, width) = (columns.start, columns.end.max(columns.start + 24));
        let (wraps_lists, height, structure, postponed) = Default::default();
        let boxes = vec![None; count];
        Plan { boxes, medium, wraps_lists, height, left, width, structure, postponed }
    }

    /// Lets a long list go on at the left of the next row, so that it takes fewer rows.
    pub fn wrapping_lists(self) -> Plan {
        Plan { wraps_lists: true, ..self }
    }

    /// Places some of the boxes, which the first of them reaches, from this row down.
    /// Gives the row under them.
    pub fn place(&mut self, boxes: &[Vec<Slot>], structure: Range<usize>, row: usize) -> usize {
        self.postponed.extend(structure.clone().next());
        (self.height, self.structure) = (row, structure);
        while let Some(root) = self.postponed.pop_front() {
            if self.boxes[root].is_none() {
                self.place_row(boxes, root, self.left);
            }
        }
        self.height.saturating_sub(1)
    }

    /// Numbers the boxes that other boxes refer to without an arrow, and those that are `wanted`.
    pub fn label(&mut self, wanted: impl IntoIterator<Item = usize>) {
        let mut labelled: Vec<_> = wanted.into_iter().collect();
        for placed in self.boxes.iter().flatten() {
            labelled.extend(placed.cells.iter().filter_map(|cell| match cell.content {
                Content::Elsewhere(target) if !self.has_arrow(placed, target) => Some(target),
                _ => None,
            }));
        }
        labelled.sort_by_key(|target| {
            self.boxes[*target].as_ref().map(|placed| (placed.row, placed.column))
        });
        labelled.dedup();
        for (position, target) in labelled.into_iter().enumerate() {
            if let Some(placed) = self.boxes[target].as_mut() {
                placed.label = Some(position + 1);
            }
        }
    }

    /// Whether a pointer to a box that is drawn elsewhere can still be an arrow.
    pub fn has_arrow(&self, from: &Placed, target: usize) -> bool {
        self.medium == Medium::Vector
            && self.boxes[target].as_ref().is_some_and(|target| target.structure == from.structure)
    }

    /// What stands for a pointer to a box that has a label.
    pub fn label_text(&self, index: usize) -> String {
        let label = self.boxes[index].as_ref().and_then(|placed| placed.label);
        label.map_or("…".to_owned(), |label| format!("#{label}"))
    }

    /// Whether no box stands to the left of this one.
    pub fn begins_row(&self, placed: &Placed) -> bool {
        let mut in_row = self.boxes.iter().flatten().filter(|other| other.row == placed.row);
        in_row.all(|other| other.column >= placed.column)
    }

    /// Places a chain of boxes, and then what hangs from them, from the right so that no arrows cross.
    fn place_row(&mut self, boxes: &[Vec<Slot>], first: usize, mut column: usize) {
        let (row, mut chain, mut next) = (self.height, Vec::new(), Some(first));
        self.height += if self.medium == Medium::Vector { VECTOR_ROW_HEIGHT } else { ROW_HEIGHT };
        while let Some(index) = next.take() {
            let mut placed = self.measure(boxes, index, column, row);
            column = placed.right() + 1 + ARROW_LENGTH;
            if let Some(Cell { content, .. }) =
                placed.cells.last_mut().filter(|_| boxes[index].len() == 2)
                && let Content::Elsewhere(target) = *content
                && target != index
                && self.has_room(boxes, target, column)
            {
                (*content, next) = (Content::Right(target), Some(target));
            }
            self.boxes[index] = Some(placed);
            chain.push(index);
        }
        for index in chain.into_iter().rev() {
            let cells =
                self.boxes[index].as_ref().map(|placed| placed.cells.clone()).unwrap_or_default();
            for (position, cell) in cells.into_iter().enumerate().rev() {
                let Content::Elsewhere(target) = cell.content else { continue };
                let wraps = self.wraps_lists && position == 1 && boxes[index].len() == 2;
                if !wraps && self.has_room(boxes, target, cell.column - 1) {
                    if let Some(placed) = self.boxes[index].as_mut() {
                        placed.cells[position].content = Content::Down(target);
                    }
                    self.place_row(boxes, target, cell.column - 1);
                } else if self.structure.contains(&target) {
                    self.postponed.push_back(target);
                }
            }
        }
    }

    fn has_room(&self, boxes: &[Vec<Slot>], index: usize, column: usize) -> bool {
        let needed: usize = boxes[index].iter().map(|slot| content(slot).1 + 1).sum();
        self.structure.contains(&index)
            && self.boxes[index].is_none()
            && column + needed.max(4) < self.width
    }

    fn measure(&self, boxes: &[Vec<Slot>], index: usize, column: usize, row: usize) -> Placed {
        let structure = self.structure.start;
        let mut placed =
            Placed { column, row, cells: Vec::new(), is_cut: false, label: None, structure };
        let empty = [Slot::Atom(String::new())];
        let slots = if boxes[index].is_empty() { &empty[..] } else { &boxes[index] };
        for (position, slot) in slots.iter().enumerate() {
            let kept_for_ellipsis =
                if position + 1 < slots.len() && slots.len() > 2 { 4 } else { 0 };
            let fits = placed.right() + content(slot).1 + 1 + kept_for_ellipsis < self.width
                || slots.len() <= 2;
            let (content, width) = content(if fits { slot } else { &Slot::More });
            placed.cells.push(Cell { column: placed.right() + 1, width, content });
            if !fits {
                placed.is_cut = true;
                break;
            }
        }
        placed
    }
}

pub fn content(slot: &Slot) -> (Content, usize) {
    let text = match slot {
        Slot::Null => return (Content::Null, 3),
        Slot::Pointer(target) => return (Content::Elsewhere(*target), 3),
        Slot::Atom(text) => shortened(&printable(text), LONGEST_ATOM),
        Slot::Unforced => "⟨…⟩".to_owned(),
        Slot::More => "…".to_owned(),
    };
    let width = text.graphemes(true).map(str::width).sum::<usize>().max(1) + 2;
    (Content::Text(text), width)
}
