//! A frame's border, and the words in it, as the book writes them.

use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use super::Layout;
use crate::styled::{Style, Styled, counted, shortened};
use crate::term::Variable;
use crate::view::drawing::{GridShape, Point, Tone, change_mark, point};
use crate::view::frames::diagram::{Binding, DiagramFrame, Held};

/// Kept for every value, so that most assignments change no frame's width. A label fits too.
const VALUE_WIDTH: usize = 4;

/// A border and a space on either side of a row, less the right border's own column.
const PADDING: usize = 3;

const UNASSIGNED: &str = "?";

/// The first line, with `…` in its last column if more was there.
pub fn clipped(text: &Styled, width: usize) -> Styled {
    match &text.lines()[..] {
        [only] if only.width() <= width => only.clone(),
        _ => text.wrapped(width.saturating_sub(1)).swap_remove(0).with(Style::Faint, "…"),
    }
}

/// The columns from a frame's left border to its right one, if nothing is cut.
pub fn width_of(frame: &DiagramFrame) -> usize {
    let row = |binding: &Binding| {
        let value = if let Held::Atom(text) = &binding.held { text.width() } else { 0 };
        binding.name.width() + separator(binding).len() + value.max(VALUE_WIDTH)
    };
    let folded = (frame.folded_names > 0).then(|| folded(frame.folded_names, "name").width());
    let rows = frame.bindings.iter().map(row).chain(folded);
    rows.fold(title(frame).width() + 1, usize::max) + PADDING
}

/// The width of a frame for these variables, as long as their values are short.
pub fn width_for<'a>(variables: impl Iterator<Item = &'a Variable>) -> usize {
    let longest = variables.map(|variable| variable.name.width()).max().unwrap_or(0);
    longest + ":= ".len() + VALUE_WIDTH + PADDING
}

/// What follows a name. As in the book, `:=` marks a constant.
fn separator(binding: &Binding) -> &'static str {
    if binding.is_constant { ":= " } else { ": " }
}

fn title(frame: &DiagramFrame) -> Styled {
    let space = if frame.maker.is_empty() { "" } else { " " };
    Styled::new(Style::Heading, &frame.name)
        .with(Style::Plain, space)
        .with(Style::Plain, &frame.maker)
}

fn folded(count: usize, noun: &str) -> Styled {
    Styled::new(Style::Faint, &format!("… {}", counted(count, &format!("more {noun}"))))
}

impl Layout<'_> {
    /// The ends of `columns` and `rows` are its borders.
    pub(super) fn draw_frame(&mut self, index: usize, columns: &Range<usize>, rows: Range<usize>) {
        let frame = &self.diagram.frames[index];
        let (corner, opposite) = (point(columns.start, rows.start), point(columns.end, rows.end));
        self.drawing.add(GridShape::Frame { corner, opposite }, frame.tone);
        let title = match frame.parent.filter(|_| !self.outline.has_arrow(index)) {
            Some(parent) => Styled::new(Style::Heading, &frame.name)
                .with(Style::Plain, &format!(" in {}", self.diagram.frames[parent].name)),
            None => title(frame),
        };
        // In a terminal, a shelved frame's arrow takes the first column of its border.
        let indent = 1 + usize::from(self.outline.is_shelved[index] && !self.style.is_vector());
        let title = clipped(&title, columns.len() - indent - 2);
        let title = Styled::plain(" ").followed_by(&title).with(Style::Plain, " ");
        self.drawing
            .add(GridShape::Caption(point(columns.start + indent, rows.start), title), frame.tone);
        if frame.tone == Tone::Current {
            self.current = rows.start..rows.end + 1;
        }
    }

    /// Gives the point where the binding's value stands, or where its pointer starts.
    pub(super) fn draw_binding(
        &mut self,
        frame: usize,
        position: usize,
        columns: &Range<usize>,
        row: usize,
    ) -> Point {
        let frame = &self.diagram.frames[frame];
        let (binding, room) = (&frame.bindings[position], columns.len() - PADDING);
        let value = if let Held::Atom(text) = &binding.held { text.as_str() } else { "" };
        let kept_for_value = value.width().min(room / 2).max(VALUE_WIDTH);
        let mut name = binding.name.clone();
        if name.width() + separator(binding).len() + kept_for_value > room {
            name = shortened(&name, room.saturating_sub(kept_for_value + "…:= ".width()));
        }
        let mut text = Styled::from(name + separator(binding));
        let (start, tone) = (point(columns.start + 2, row), frame.tone_of(binding));
        let (after_name, left) = (text.width(), room.saturating_sub(text.width()));
        match binding.held {
            Held::Unassigned => text.push(Style::Faint, UNASSIGNED),
            _ if value.width() <= left => text.push(Style::Number, value),
            _ => text.push(Style::Number, &shortened(value, left.saturating_sub(1))),
        }
        self.drawing.add(GridShape::Code(start, clipped(&text, room)), tone);
        if binding.is_changed {
            self.changed = self.changed.or(Some(row));
            if !self.style.is_vector() {
                self.drawing.add(change_mark(start.moved(-1.0, 0.0)), tone);
            }
        }
        start.moved(after_name.min(room - 1) as f32, 0.0)
    }

    /// Gives the number of rows taken.
    pub(super) fn draw_folded_names(
        &mut self,
        index: usize,
        columns: &Range<usize>,
        row: usize,
    ) -> usize {
        let frame = &self.diagram.frames[index];
        if frame.folded_names == 0 {
            return 0;
        }
        let text = clipped(&folded(frame.folded_names, "name"), columns.len() - PADDING);
        self.drawing
            .add(GridShape::Caption(point(columns.start + 2, row), text), frame.inner_tone());
        1
    }

    /// A row that stands for so many frames, if there are any.
    pub(super) fn place_fold(&mut self, count: usize, left: usize) {
        if count > 0 {
            let text = clipped(&folded(count, "frame"), self.outline.right + 2 - left);
            self.drawing.add(GridShape::Caption(point(left, self.row), text), Tone::Plain);
            self.row += 1;
        }
    }

    /// As in the book, only the arrow to the global environment is drawn.
    pub(super) fn draw_global_environment(&mut self) {
        let (start, end) = (point(1, 0), point(1, 0).moved(0.0, -1.8));
        self.drawing.add(GridShape::Link(vec![start, end]), Tone::Plain);
        let caption = GridShape::Caption(end.moved(1.5, 0.3), Styled::plain("global environment"));
        self.drawing.add(caption, Tone::Plain);
    }
}
