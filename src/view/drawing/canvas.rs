//! Shapes as characters. Lines that meet are joined, and of two that cross, the upright one passes over.

use unicode_segmentation::UnicodeSegmentation;
use unicode_width::UnicodeWidthStr;

use super::{GridShape, Point, Tone};
use crate::styled::{Emphasis, Style, Styled};

/// The sides by which lines leave a character, as bits.
type Arms = u8;

const UP: Arms = 1;
const DOWN: Arms = 2;
const LEFT: Arms = 4;
const RIGHT: Arms = 8;
const UPRIGHT: Arms = UP | DOWN;
const LEVEL: Arms = LEFT | RIGHT;

/// The characters of each kind of line, indexed by `Arms`.
const SQUARE: &str = " │││─┘┐┤─└┌├─┴┬┼";
const ROUND: &str = " │││─╯╮┤─╰╭├─┴┬┼";
const DASHED: &str = " ┆┆┆┄┘┐┤┄└┌├┄┴┬┼";
/// A double border, with single lines that meet it. Its crossing is that of its side.
const DOUBLE: &str = " ║║║═╝╗╢═╚╔╟═╧╤╫";

type GridPosition = (usize, usize);

#[derive(Clone, Default)]
struct Square {
    /// Text hides any line. A wide character is followed by an empty one.
    text: Option<(String, Style, Emphasis)>,
    border: Arms,
    /// The arms of the lines that go straight through, and of those that turn or end here.
    passing: Arms,
    turning: Arms,
    is_frame: bool,
    tone: Tone,
}

#[derive(Default)]
struct Canvas {
    rows: Vec<Vec<Square>>,
}

pub fn rows(shapes: &[(GridShape, Tone)]) -> Vec<Styled> {
    let mut canvas = Canvas::default();
    shapes.iter().for_each(|(shape, tone)| canvas.draw(shape, *tone));
    canvas.rows.iter().map(|row| styled(row)).collect()
}

fn place(point: &Point) -> GridPosition {
    (point.column as usize, point.row as usize)
}

impl Canvas {
    fn draw(&mut self, shape: &GridShape, tone: Tone) {
        match shape {
            GridShape::Frame { corner, opposite } => self.border(corner, opposite, true, tone),
            GridShape::Cell { corner, opposite } => self.border(corner, opposite, false, tone),
            GridShape::Null { corner, .. } => self.sign(place(&corner.moved(2.0, 1.0)), "/", tone),
            GridShape::Function(at) => self.sign(place(at), "(●)(●)", tone),
            GridShape::Code(at, text) | GridShape::Caption(at, text) => {
                self.write(place(at), text, tone)
            }
            GridShape::Link(points) => self.arrow(points, tone),
            GridShape::Pointer(points) => {
                self.arrow(points, tone);
                points.iter().take(1).for_each(|start| self.sign(place(start), "●", tone));
            }
        }
    }

    fn border(&mut self, corner: &Point, opposite: &Point, is_frame: bool, tone: Tone) {
        let ((left, top), (right, bottom)) = (place(corner), place(opposite));
        let round = [(left, top), (right, top), (right, bottom), (left, bottom), (left, top)];
        for (place, arms) in trace(&round) {
            let square = self.square(place);
            (square.border, square.is_frame, square.tone) = (square.border | arms, is_frame, tone);
        }
    }

    /// The tip stands before the border that the arrow ends on.
    fn arrow(&mut self, points: &[Point], tone: Tone) {
        let trail = trace(&points.iter().map(place).collect::<Vec<_>>());
        let [line @ .., (tip, _), (_, from)] = &trail[..] else { return };
        for (place, arms) in line {
            let square = self.square(*place);
            match *arms {
                UPRIGHT | LEVEL => square.passing |= arms,
                _ => square.turning |= arms,
            }
            if square.border == 0 {
                square.tone = square.tone.max(tone);
            }
        }
        let head = match *from {
            UP => "▼",
            DOWN => "▲",
            LEFT => "▶",
            _ => "◀",
        };
        let square = self.square(*tip);
        square.tone = square.tone.max(tone);
        let tone = square.tone;
        self.sign(*tip, head, tone);
    }

    fn sign(&mut self, place: GridPosition, text: &str, tone: Tone) {
        self.write(place, &Styled::plain(text), tone);
    }

    fn write(&mut self, (mut column, row): GridPosition, text: &Styled, tone: Tone) {
        for piece in &text.pieces {
            let (style, emphasis) = appearance(piece.style, tone);
            for grapheme in piece.text.graphemes(true) {
                let parts = std::iter::once(grapheme).chain(std::iter::repeat(""));
                for part in parts.take(grapheme.width()) {
                    self.square((column, row)).text = Some((part.to_owned(), style, emphasis));
                    column += 1;
                }
                if grapheme.width() == 0 {
                    let before = self.square((column.saturating_sub(1), row));
                    before.text.get_or_insert((" ".to_owned(), style, emphasis)).0 += grapheme;
                }
            }
        }
    }

    fn square(&mut self, (column, row): GridPosition) -> &mut Square {
        self.rows.resize(self.rows.len().max(row + 1), Vec::new());
        let row = &mut self.rows[row];
        row.resize(row.len().max(column + 1), Square::default());
        &mut row[column]
    }
}

/// Each square of a line that turns at `corners`, with its arms.
fn trace(corners: &[GridPosition]) -> Vec<(GridPosition, Arms)> {
    let mut trail: Vec<_> = corners.iter().take(1).map(|start| (*start, 0)).collect();
    for (to_column, to_row) in corners.iter().copied().skip(1) {
        while let Some(((column, row), arms)) = trail.last_mut() {
            let (next, leaving, entering) = match (*column, *row) {
                (column, row) if column < to_column => ((column + 1, row), RIGHT, LEFT),
                (column, row) if column > to_column => ((column - 1, row), LEFT, RIGHT),
                (column, row) if row < to_row => ((column, row + 1), DOWN, UP),
                (column, row) if row > to_row => ((column, row - 1), UP, DOWN),
                _ => break,
            };
            *arms |= leaving;
            trail.push((next, entering));
        }
    }
    trail
}

fn appearance(style: Style, tone: Tone) -> (Style, Emphasis) {
    let emphasis = Emphasis { redex: false, produced: tone == Tone::Changed };
    match (tone, style) {
        (Tone::Dead, _) => (Style::Faint, emphasis),
        (Tone::Current, Style::Plain) => (Style::Function, emphasis),
        _ => (style, emphasis),
    }
}

fn styled(row: &[Square]) -> Styled {
    let mut line = Styled::default();
    for square in row {
        match (&square.text, square.line()) {
            (Some((text, style, emphasis)), _) => line.push_emphasised(*style, *emphasis, text),
            (None, ' ') => line.push(Style::Plain, " "),
            (None, glyph) => {
                let (style, emphasis) = appearance(Style::Plain, square.tone);
                line.push_emphasised(style, emphasis, &glyph.to_string());
            }
        }
    }
    line
}

impl Square {
    fn line(&self) -> char {
        let arms = self.border | self.passing | self.turning;
        let glyphs = match (self.border, self.is_frame, self.tone) {
            (0, ..) if self.turning == 0 && arms == UPRIGHT | LEVEL => return '│',
            (0, ..) => ROUND,
            (_, true, Tone::Current) => DOUBLE,
            (_, true, Tone::Dead) => DASHED,
            _ => SQUARE,
        };
        glyphs.chars().nth(arms.into()).unwrap_or(' ')
    }
}
