//! One line of a listing as text: the bars of its side calculations, its term, and its definitions.

use super::lines::Line;
use super::trace::beside_bar;
use super::turns;
use crate::stepper::{DEEPEST_INDENTATION, Definition, Likeness, Outcome, Role, Row};
use crate::styled::{Style, Styled};
use crate::term::{Layout, Term};

const CSE_HINT: &str = "(`:cse` or `--model environment` draws assignment in frames)";

const WHERE: &str = "  where ";

/// However narrow the screen is, a term is not broken into narrower rows.
const NARROWEST: usize = 20;

/// How terms are written.
#[derive(Clone, Copy)]
pub struct Pen {
    /// The columns for the bars and the term.
    pub width: usize,
    /// Whether « and » enclose the redex.
    pub brackets: bool,
    /// Whether nobody will see styles, so that they need not be made.
    pub is_plain: bool,
}

/// Each row has its bars.
#[derive(Default)]
pub struct Passage {
    pub term: Vec<Styled>,
    /// How many of those are the head of a table.
    pub head: usize,
    /// Without bars, if there is one row of them, which may stand beside the term.
    pub store: Option<Styled>,
    pub definitions: Vec<Styled>,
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

impl Line {
    /// Those of its first row.
    pub fn first_bars(&self) -> Styled {
        bars(
            self.row.depth,
            match (&self.opening, &self.row.role) {
                (Some(_), _) => "▸",
                (_, Role::Opening) => "┌",
                (_, Role::Inside) => "│",
                (_, Role::Closing(_)) => "└",
            },
        )
    }

    /// Those of the rows under it.
    pub fn later_bars(&self) -> Styled {
        bars(self.row.depth, if matches!(self.row.role, Role::Closing(_)) { " " } else { "│" })
    }
}

impl Pen {
    pub fn passage(self, line: &Line) -> Passage {
        let first_bars = line.first_bars();
        let room = self.width.saturating_sub(first_bars.width()).max(NARROWEST);
        let mut term = match &line.opening {
            Some(opening) => self.closed(opening, &line.row, room),
            None => self.row(&line.row, room),
        };
        let told = line.row.definitions.iter().filter(|definition| !definition.is_told);
        let definitions = self.definitions(told.clone(), room);
        let is_store = told.clone().all(|definition| definition.is_store);
        let store = definitions.first().filter(|_| is_store && definitions.len() == 1).cloned();
        if term.len() == 1 && definitions.is_empty() {
            term[0] = first_bars.joined_with(std::mem::take(&mut term[0]));
            return Passage { term, ..Passage::default() };
        }
        let later_bars = line.later_bars();
        let barred = |row: Styled| later_bars.clone().joined_with(row);
        let first = first_bars.joined_with(term.remove(0));
        let term = std::iter::once(first).chain(term.into_iter().map(barred)).collect();
        Passage { term, head: 0, store, definitions: definitions.into_iter().map(barred).collect() }
    }

    /// What the program has shown, and what else belongs to the line's step.
    pub fn extras(self, line: &Line) -> [Vec<Styled>; 2] {
        let extras = &line.extras;
        if extras.output.is_empty() && extras.standalone.is_none() && !extras.has_hint {
            return Default::default();
        }
        let bars = line.later_bars();
        let room = self.width.saturating_sub(bars.width()).max(NARROWEST);
        let output = extras
            .output
            .iter()
            .flat_map(|output| beside_bar(&output.styled(room - 2), "║ ", room));
        let hint = extras
            .has_hint
            .then(|| beside_bar(&Styled::new(Style::Faint, CSE_HINT).filled(room - 2), "  ", room));
        let program = extras
            .standalone
            .iter()
            .flat_map(|text| beside_bar(&Styled::new(Style::Faint, text.trim_end()), "┆ ", room));
        let barred = |row: Styled| bars.clone().joined_with(row);
        [
            output.map(barred).collect(),
            hint.into_iter().flatten().chain(program).map(barred).collect(),
        ]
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
            (role, Some(subject)) => {
                let lead = Styled::new(
                    Style::Faint,
                    if matches!(role, Role::Closing(Outcome::List)) { "so " } else { "" },
                );
                self.equation(lead, subject, &row.term, room)
            }
            (_, None) => self.term(Styled::default(), &row.term, room),
        }
    }

    /// A side calculation in one row: what it began with, and what came of that.
    fn closed(self, opening: &Row, closing: &Row, room: usize) -> Vec<Styled> {
        let pen = Pen { brackets: false, ..self };
        let (start, result) = (opening.term.without_marks(), closing.term.without_marks());
        let (link, subject) = match (&closing.role, &closing.subject) {
            (Role::Closing(Outcome::Turn(turn)), _) => {
                return turns::sentence(turn, true).filled(room).lines();
            }
            (Role::Closing(Outcome::Name | Outcome::List), Some(subject))
                if opening.subject.is_some() =>
            {
                (", so ", Some(subject))
            }
            (Role::Closing(Outcome::Name), subject) => (" = ", subject.as_ref()),
            _ => (" = ", None),
        };
        let mut rows = match &opening.subject {
            Some(subject) => pen.equation(Styled::default(), subject, &start, room),
            None => pen.term(Styled::default(), &start, room),
        };
        let needed = link.len()
            + subject.map_or(0, |subject| subject.width() + " = ".len())
            + result.width();
        let lead = match rows.pop_if(|last| last.width() + needed <= room) {
            Some(last) => last.with(Style::Faint, link),
            None => {
                Styled::new(Style::Faint, &format!("  {}", link.trim_start_matches([',', ' '])))
            }
        };
        rows.extend(match subject {
            Some(subject) => pen.equation(lead, subject, &result, room),
            None => pen.term(lead, &result, room),
        });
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
                        let margin = if rows.is_empty() {
                            WHERE.to_owned()
                        } else {
                            " ".repeat(WHERE.len())
                        };
                        rows.push(Styled::new(Style::Faint, &margin).joined_with(row));
                    }
                }
            }
        }
        rows
    }

    fn definition(self, definition: &Definition, room: usize) -> Vec<Styled> {
        let Some(Likeness { model, changes }) = &definition.likeness else {
            return self.equation(Styled::default(), &definition.subject, &definition.term, room);
        };
        let (start, text) = (format!("{} = {model}", definition.name), Layout::ONE_LINE);
        let mut rows = vec![Styled::plain(&start).with(Style::Faint, " with")];
        for (position, (old, new)) in changes.iter().enumerate() {
            let comma = if position + 1 < changes.len() { "," } else { "" };
            let change =
                Styled::plain(" ").joined_with(text.styled(new)).with(Style::Faint, " for ");
            let change = change.joined_with(text.styled(old)).with(Style::Plain, comma);
            let last = rows.pop_if(|last| last.width() + change.width() <= room);
            rows.extend(
                last.unwrap_or_else(|| Styled::plain(" ")).joined_with(change).wrapped(room),
            );
        }
        rows
    }

    fn equation(self, lead: Styled, subject: &Term, term: &Term, room: usize) -> Vec<Styled> {
        let subject = Layout::ONE_LINE.styled(subject);
        self.term(lead.joined_with(subject).with(Style::Plain, " = "), term, room)
    }

    /// `lead` stands before its first row.
    fn term(self, lead: Styled, term: &Term, room: usize) -> Vec<Styled> {
        let layout = Layout {
            width: room.saturating_sub(lead.width()),
            brackets: self.brackets,
            spread_blocks: false,
        };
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
