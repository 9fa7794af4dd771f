//! One line of a listing as text: the bars of its side calculations, its term, and its definitions.

use super::lines::StepLine;
use super::{StepOptions, turns};
use crate::stepper::{DEEPEST_INDENTATION, Definition, Likeness, Outcome, Role, Row};
use crate::styled::{Style, Styled};
use crate::term::{Layout, Term};
use crate::view::run::beside_bar;

const CSE_HINT: &str = "(`:cse` or `--model environment` draws assignment in frames)";

const WHERE: &str = "  where ";
const UNDER_WHERE: &str = "        ";

/// However narrow the screen is, a term is not broken into narrower rows.
const NARROWEST: usize = 20;

/// Writes the terms and definitions of a line.
#[derive(Clone, Copy)]
pub struct LinePrinter {
    /// The columns for the bars and the term.
    pub width: usize,
    /// Whether « and » enclose the redex.
    pub brackets: bool,
    /// Whether nobody will see styles, so that they need not be made.
    pub is_plain: bool,
}

/// The rows of one line, each behind the bars of its side calculations.
#[derive(Default)]
pub struct LineText {
    pub term: Vec<Styled>,
    /// How many of the rows of `term` are the head of a table.
    pub head: usize,
    /// If the definitions are one row of the store, that row without bars, to stand beside the term.
    pub store: Option<Styled>,
    pub definitions: Vec<Styled>,
}

impl LineText {
    pub fn into_rows(self) -> Vec<Styled> {
        self.term.into_iter().chain(self.definitions).collect()
    }
}

/// The bars of so many side calculations, with `last` in the place of the innermost. Past a few, the
/// depth is a number.
pub fn bars(depth: usize, last: &str) -> Styled {
    let text = match depth {
        0 => String::new(),
        1..=DEEPEST_INDENTATION => ["│ ".repeat(depth - 1).as_str(), last, " "].concat(),
        _ => format!("│ {depth:>0$} {last} ", 2 * DEEPEST_INDENTATION - "│  │ ".chars().count()),
    };
    Styled::new(Style::Faint, &text)
}

impl StepLine {
    /// The bars before the line's first row.
    pub fn first_bars(&self) -> Styled {
        let innermost = match (&self.opening, &self.row.role) {
            (Some(_), _) => "▸",
            (_, Role::Opening) => "┌",
            (_, Role::Inside) => "│",
            (_, Role::Closing(_)) => "└",
        };
        bars(self.row.depth, innermost)
    }

    /// The bars before the line's other rows.
    pub fn later_bars(&self) -> Styled {
        bars(self.row.depth, if matches!(self.row.role, Role::Closing(_)) { " " } else { "│" })
    }
}

impl LinePrinter {
    /// Without colour the redex is put in brackets, except in an outline, which marks nothing.
    pub fn new(options: &StepOptions, width: usize, has_colour: bool) -> LinePrinter {
        LinePrinter { width, brackets: !has_colour && !options.calls, is_plain: false }
    }

    pub fn text(self, line: &StepLine) -> LineText {
        let first_bars = line.first_bars();
        let room = self.width.saturating_sub(first_bars.width()).max(NARROWEST);
        let mut term = match &line.opening {
            Some(opening) => self.closed(opening, &line.row, room),
            None => self.row(&line.row, room),
        };
        let untold = line.row.definitions.iter().filter(|definition| !definition.is_told);
        let definitions = self.definitions(untold.clone(), room);
        let is_store = untold.clone().all(|definition| definition.is_store);
        let store = definitions.first().filter(|_| is_store && definitions.len() == 1).cloned();
        if term.len() == 1 && definitions.is_empty() {
            term[0] = first_bars.joined_with(std::mem::take(&mut term[0]));
            return LineText { term, ..LineText::default() };
        }
        let later_bars = line.later_bars();
        let barred = |row: Styled| later_bars.clone().joined_with(row);
        let first = first_bars.joined_with(term.remove(0));
        let term = std::iter::once(first).chain(term.into_iter().map(barred)).collect();
        let definitions = definitions.into_iter().map(barred).collect();
        LineText { term, head: 0, store, definitions }
    }

    /// Gives the rows of the program's output, and then those of the hint and the standalone program.
    pub fn extras(self, line: &StepLine) -> [Vec<Styled>; 2] {
        let extras = &line.extras;
        if extras.output.is_empty() && extras.standalone.is_none() && !extras.has_hint {
            return Default::default();
        }
        let bars = line.later_bars();
        let room = self.width.saturating_sub(bars.width()).max(NARROWEST);
        let barred = |text: Styled, bar: &str| {
            beside_bar(&text, bar, room).into_iter().map(|row| bars.clone().joined_with(row))
        };
        let output = extras.output.iter().flat_map(|output| barred(output.styled(room - 2), "║ "));
        let mut notes = Vec::new();
        if extras.has_hint {
            notes.extend(barred(Styled::new(Style::Faint, CSE_HINT).filled(room - 2), "  "));
        }
        if let Some(program) = &extras.standalone {
            notes.extend(barred(Styled::new(Style::Faint, program.trim_end()), "┆ "));
        }
        [output.collect(), notes]
    }

    fn row(self, row: &Row, room: usize) -> Vec<Styled> {
        match (&row.role, &row.subject) {
            (Role::Closing(Outcome::Turn(turn)), _) => {
                turns::sentence(turn, false).filled(room).lines()
            }
            (Role::Closing(Outcome::Name), _)
                if let Some(own) =
                    row.definitions.iter().find(|own| own.is_told && own.likeness.is_some()) =>
            {
                self.definition(own, room)
            }
            (Role::Closing(Outcome::List), Some(subject)) => {
                self.equation(Styled::new(Style::Faint, "so "), Some(subject), &row.term, room)
            }
            (_, subject) => self.equation(Styled::default(), subject.as_ref(), &row.term, room),
        }
    }

    /// A side calculation in one row: what it began with, and what came of that.
    fn closed(self, opening: &Row, closing: &Row, room: usize) -> Vec<Styled> {
        let printer = LinePrinter { brackets: false, ..self };
        let (start, result) = (opening.term.without_marks(), closing.term.without_marks());
        // The words that lead to the result differ by whether it stays in the row or starts another.
        let ((link, own_row_link), subject) = match (&closing.role, &closing.subject) {
            (Role::Closing(Outcome::Turn(turn)), _) => {
                return turns::sentence(turn, true).filled(room).lines();
            }
            (Role::Closing(Outcome::Name | Outcome::List), Some(subject))
                if opening.subject.is_some() =>
            {
                ((", so ", "  so "), Some(subject))
            }
            (Role::Closing(Outcome::Name), subject) => ((" = ", "  = "), subject.as_ref()),
            _ => ((" = ", "  = "), None),
        };
        let mut rows = printer.equation(Styled::default(), opening.subject.as_ref(), &start, room);
        let left_side = subject.map_or(0, |subject| subject.width() + " = ".len());
        let needed = link.len() + left_side + result.width();
        let lead = match rows.pop_if(|last| last.width() + needed <= room) {
            Some(last) => last.with(Style::Faint, link),
            None => Styled::new(Style::Faint, own_row_link),
        };
        rows.extend(printer.equation(lead, subject, &result, room));
        rows
    }

    /// Short entries of the store share a row.
    fn definitions<'a>(
        self,
        definitions: impl Iterator<Item = &'a Definition>,
        room: usize,
    ) -> Vec<Styled> {
        let (room, mut rows, mut may_share) =
            (room.saturating_sub(WHERE.len()).max(NARROWEST), Vec::<Styled>::new(), false);
        for definition in definitions {
            let entry = self.definition(definition, room);
            match (rows.last_mut(), entry.as_slice()) {
                (Some(last), [only])
                    if may_share
                        && definition.is_store
                        && last.width() + 2 + only.width() <= WHERE.len() + room =>
                {
                    last.append(&Styled::plain(", ").followed_by(only))
                }
                _ => {
                    may_share = definition.is_store && entry.len() == 1;
                    for row in entry {
                        let margin = if rows.is_empty() { WHERE } else { UNDER_WHERE };
                        rows.push(Styled::new(Style::Faint, margin).joined_with(row));
                    }
                }
            }
        }
        rows
    }

    fn definition(self, definition: &Definition, room: usize) -> Vec<Styled> {
        let Some(Likeness { model, changes }) = &definition.likeness else {
            let Definition { subject, term, .. } = definition;
            return self.equation(Styled::default(), Some(subject), term, room);
        };
        let (start, text) = (format!("{} = {model}", definition.name), Layout::ONE_LINE);
        let mut rows = vec![Styled::plain(&start).with(Style::Faint, " with")];
        for (position, (old, new)) in changes.iter().enumerate() {
            let comma = if position + 1 < changes.len() { "," } else { "" };
            let change =
                Styled::plain(" ").joined_with(text.styled(new)).with(Style::Faint, " for ");
            let change = change.joined_with(text.styled(old)).with(Style::Plain, comma);
            let last = rows.pop_if(|last| last.width() + change.width() <= room);
            let row = last.unwrap_or_else(|| Styled::plain(" ")).joined_with(change);
            rows.extend(row.wrapped(room));
        }
        rows
    }

    /// Writes `lead`, then `subject = ` if there is a subject, and then the term.
    fn equation(
        self,
        mut lead: Styled,
        subject: Option<&Term>,
        term: &Term,
        room: usize,
    ) -> Vec<Styled> {
        if let Some(subject) = subject {
            lead = lead.joined_with(Layout::ONE_LINE.styled(subject)).with(Style::Plain, " = ");
        }
        let width = room.saturating_sub(lead.width());
        let layout = Layout { width, brackets: self.brackets, spread_blocks: false };
        if layout.columns(term) <= layout.width {
            let text = match self.is_plain {
                true => layout.unbroken(term, String::with_capacity(room)).into(),
                false => layout.styled(term),
            };
            return vec![lead.joined_with(text)];
        }
        let text = Layout { width: room, ..layout }.styled_from(lead.width(), term);
        lead.joined_with(text).lines().iter().flat_map(|row| row.wrapped(room)).collect()
    }
}
