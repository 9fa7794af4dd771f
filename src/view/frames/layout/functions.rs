//! Function objects: two circles, the parameters and the body, and an arrow to the environment.

use super::{Layout, clipped};
use crate::styled::{Style, Styled};
use crate::term::{self, Lambda, Signature};
use crate::view::drawing::{FUNCTION_CENTRES, FUNCTION_WIDTH, GridShape, Point, Tone, point};
use crate::view::frames::diagram::function_label;

const BODY: &str = "body: ";

/// A drawing for a slide has a body whole if it is no longer than this.
const SHORT_BODY: usize = 10;

pub struct PlacedFunction {
    pub row: usize,
    pub has_label: bool,
    /// `None` if the function has only one row.
    body: Option<Vec<Styled>>,
}

impl Layout<'_> {
    /// The first row for a function's circles. In a vector drawing an arrow runs above them.
    pub(super) fn function_floor(&self) -> usize {
        self.floor + usize::from(self.style.is_vector())
    }

    pub(super) fn place_function(&mut self, index: usize, row: usize, is_crowded: bool) {
        let body = (!is_crowded).then(|| self.body(index));
        let height = 1 + body.as_ref().map_or(0, Vec::len);
        self.floor = row + height;
        // Its arrow ends on the frame in the row under its circles.
        self.row = self.row.max(row + height.min(2));
        self.functions[index] = Some(PlacedFunction { row, has_label: false, body });
    }

    /// Where a pointer to the function in this row ends.
    pub(super) fn function_entry(&self, row: usize) -> Point {
        point(self.objects, row).moved(if self.style.is_vector() { -0.5 } else { 0.0 }, 0.0)
    }

    fn text_column(&self) -> usize {
        self.objects + FUNCTION_WIDTH + 1
    }

    fn body(&self, index: usize) -> Vec<Styled> {
        let functions = &self.diagram.functions;
        let Some(lambda) = functions[index].lambda.as_lambda() else { return Vec::new() };
        let width = self.style.width - self.text_column() - BODY.len();
        let folded = || vec![clipped(&on_one_line(lambda), width)];
        if !self.style.has_whole_bodies && !self.style.is_vector() {
            return folded();
        }
        let layout = term::Layout { width, ..term::Layout::PROGRAM };
        let statements = lambda.body.statements().iter();
        let whole: Vec<_> =
            statements.flat_map(|each| layout.styled(each).wrapped(width)).collect();
        let text = functions[index].lambda.span().key();
        let is_repeated =
            functions[..index].iter().any(|earlier| earlier.lambda.span().key() == text);
        let is_whole = self.style.has_whole_bodies || (whole.len() <= SHORT_BODY && !is_repeated);
        if is_whole && !whole.is_empty() { whole } else { folded() }
    }

    /// The arrow from the left circle over the right one. A terminal has no row to spare for it.
    fn pointer_to_code(&self, circles: Point) -> GridShape {
        let dot = circles.moved(FUNCTION_CENTRES[0] as f32, 0.0);
        let code = Point { column: self.text_column() as f32 + 1.0, ..dot };
        let [rise, fall] = [dot, code].map(|point| point.moved(0.0, -1.05));
        GridShape::Pointer(vec![dot, rise, fall, code.moved(0.0, -0.35)])
    }

    pub(super) fn draw_functions(&mut self) {
        for (index, placed) in std::mem::take(&mut self.functions).into_iter().enumerate() {
            let function = &self.diagram.functions[index];
            let (Some(placed), Some(lambda)) = (placed, function.lambda.as_lambda()) else {
                continue;
            };
            let tone = if function.is_live { Tone::Plain } else { Tone::Dead };
            let label = placed.has_label.then(|| function_label(index) + " ");
            let label = Styled::new(Style::Heading, &label.unwrap_or_default());
            let circles = point(self.objects, placed.row);
            let frame = point(self.outline.right, placed.row);
            self.drawing.add(GridShape::Function(circles), tone);
            if self.style.is_vector() {
                self.drawing.add(self.pointer_to_code(circles), tone);
            }
            let lines = match placed.body {
                Some(body) => {
                    let dot = circles.moved(FUNCTION_CENTRES[1] as f32, 0.0);
                    let arrow = vec![dot, dot.moved(0.0, 1.0), frame.moved(0.0, 1.0)];
                    self.drawing.add(GridShape::Pointer(arrow), tone);
                    described(label, lambda, &body)
                }
                None => {
                    self.drawing.add(GridShape::Link(vec![circles, frame]), tone);
                    let head = label.with(Style::Plain, &format!("{} => ", lambda.signature));
                    vec![head.followed_by(&term::Layout::ONE_LINE.styled(&lambda.body))]
                }
            };
            for (offset, line) in lines.iter().enumerate() {
                let at = point(self.text_column(), placed.row + offset);
                let line = clipped(line, self.style.width - self.text_column());
                self.drawing.add(GridShape::Code(at, line), tone);
            }
        }
    }
}

fn described(label: Styled, lambda: &Lambda, body: &[Styled]) -> Vec<Styled> {
    let Signature { parameters, rest, .. } = &*lambda.signature;
    let mut names: Vec<_> = parameters.iter().map(|own| own.name.to_string()).collect();
    if let Some(last) = names.last_mut().filter(|_| *rest) {
        last.insert_str(0, "...");
    }
    let parameters = Styled::new(Style::Faint, "parameters: ")
        .with(Style::Faint, if names.is_empty() { "(none)" } else { "" })
        .with(Style::Plain, &names.join(", "));
    let margins = std::iter::once(BODY.to_owned()).chain(std::iter::repeat(" ".repeat(BODY.len())));
    let body = margins
        .zip(body)
        .map(|(margin, line)| Styled::new(Style::Faint, &margin).followed_by(line));
    std::iter::once(label.followed_by(&parameters)).chain(body).collect()
}

fn on_one_line(lambda: &Lambda) -> Styled {
    let add = |line: Styled, statement| {
        let space = if line.pieces.is_empty() { "" } else { " " };
        line.with(Style::Plain, space).followed_by(&term::Layout::ONE_LINE.styled(statement))
    };
    lambda.body.statements().iter().fold(Styled::default(), add)
}
