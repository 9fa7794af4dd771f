//! Leaves lines out: those that tell nothing, those inside a closed side calculation, and those
//! before the step that a listing starts at.
//!
//! Nothing that the reader needs goes with them. A name that was explained on a line that is left
//! out is explained again where it is next mentioned, and what the program showed is carried along.

use rustc_hash::FxHashMap;

use super::lines::{Extras, Line};
use super::trace::Output;
use crate::stepper::{Definition, Outcome, Role, Row};
use crate::term::Name;

/// One line explains no more of the names that have gone unseen.
const MOST_RECALLED: usize = 12;

#[derive(Default)]
pub struct Closer {
    /// The first step that is shown.
    from: usize,
    closed: Option<Closed>,
    unseen: FxHashMap<Name, Definition>,
    /// What has changed on the lines left out since the last that was shown.
    changed: Vec<Name>,
    /// What the program showed on those lines.
    carried: Vec<Output>,
    /// The latest line, if it was left out. A listing that ends there must show it after all.
    last_hidden: Option<Row>,
}

/// The side calculation that is being passed over.
struct Closed {
    opening: Row,
    /// The last step inside it that had a number.
    number: Option<usize>,
}

impl Closer {
    pub fn from_step(from: usize) -> Closer {
        Closer { from, ..Closer::default() }
    }

    /// Gives the line to show, if any. `closes` matters only for a line that opens a side calculation.
    pub fn push(&mut self, mut line: Line, closes: bool) -> Option<Line> {
        let row = &mut line.row;
        match (&mut self.closed, &row.role) {
            (None, Role::Opening) if closes => {
                self.closed = Some(Closed {
                    opening: row.clone(),
                    number: row.is_numbered.then_some(row.step),
                })
            }
            (None, _) if row.is_implied => {}
            (None, _) => return self.show(line),
            (Some(closed), Role::Closing(_)) if closed.opening.depth == row.depth => {
                row.is_numbered |= closed.number == Some(row.step);
                line.opening = self.closed.take().map(|closed| Box::new(closed.opening));
                return self.show(line);
            }
            (Some(closed), _) => {
                closed.number = row.is_numbered.then_some(row.step).or(closed.number)
            }
        }
        self.hide(line);
        None
    }

    /// The lines that tell where the run has stopped, if they have been left out.
    pub fn finish(mut self) -> Vec<Line> {
        let is_opening = |row: &Row| {
            self.last_hidden
                .as_ref()
                .is_some_and(|last| last.depth == row.depth && matches!(last.role, Role::Opening))
        };
        let opening =
            self.closed.take().map(|closed| closed.opening).filter(|row| !is_opening(row));
        self.from = 0;
        let rows: Vec<_> = opening.into_iter().chain(self.last_hidden.take()).collect();
        let (count, mut carried) = (rows.len(), std::mem::take(&mut self.carried));
        let line = |(position, row): (usize, Row)| {
            let extras = if position + 1 == count {
                Extras { output: std::mem::take(&mut carried), ..Extras::default() }
            } else {
                Extras::default()
            };
            self.show(Line { row: Row { definitions: Vec::new(), ..row }, opening: None, extras })
        };
        rows.into_iter().enumerate().filter_map(line).collect()
    }

    fn hide(&mut self, Line { mut row, extras, .. }: Line) {
        let is_early = row.step < self.from;
        for definition in std::mem::take(&mut row.definitions) {
            if definition.is_change && !is_early && !self.changed.contains(&definition.name) {
                self.changed.push(definition.name.clone());
            }
            self.unseen
                .insert(definition.name.clone(), Definition { is_told: false, ..definition });
        }
        if !is_early {
            self.carried.extend(extras.output);
        }
        self.last_hidden = Some(row);
    }

    fn show(&mut self, mut line: Line) -> Option<Line> {
        if line.row.step < self.from {
            self.hide(line);
            return None;
        }
        self.last_hidden = None;
        line.extras.output.splice(..0, self.carried.drain(..));
        // The hint would part the rows of a table, and speaks of an assignment that is not shown.
        line.extras.has_hint &= line.opening.is_none();
        if let Role::Closing(Outcome::Turn(turn)) = &line.row.role {
            // The row itself gives the state that the turn has left.
            for watched in &turn.state {
                self.unseen.remove(&watched.name);
                line.row.definitions.retain(|definition| definition.name != watched.name);
            }
        }
        if !self.unseen.is_empty() {
            self.recall(&mut line);
        }
        Some(line)
    }

    fn recall(&mut self, line: &mut Line) {
        let definitions = &mut line.row.definitions;
        definitions.iter().for_each(|own| drop(self.unseen.remove(&own.name)));
        // Whatever the opening row mentions was explained before it, in the form that it had then.
        let mut wanted = std::mem::take(&mut self.changed);
        wanted.extend(
            line.row
                .mentions
                .iter()
                .chain(definitions.iter().flat_map(|own| &own.mentions))
                .cloned(),
        );
        let opening = line.opening.iter().flat_map(|opening| &opening.definitions);
        wanted.extend(opening.map(|own| own.name.clone()));
        let (mut next, most) = (0, definitions.len() + MOST_RECALLED);
        while let Some(name) = wanted.get(next).filter(|_| definitions.len() < most) {
            if let Some(definition) = self.unseen.remove(name) {
                wanted.extend(definition.mentions.iter().cloned());
                definitions.push(definition);
            }
            next += 1;
        }
    }
}
