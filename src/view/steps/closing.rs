//! Leaves lines out: those that tell nothing, those inside a closed side calculation, and those
//! before the step that a listing starts at.
//!
//! Nothing that the reader needs goes with them. A name that was explained on a line that is left
//! out is explained again where it is next mentioned, and what the program showed is carried along.

use rustc_hash::FxHashMap;

use super::lines::{Extras, StepLine};
use crate::stepper::{Definition, Outcome, Role, Row};
use crate::term::Name;
use crate::view::ProgramOutput;

/// A line repeats at most this many definitions from the lines that were left out.
const MOST_RECALLED: usize = 12;

#[derive(Default)]
pub struct Closer {
    /// The first step that is shown.
    pub first_step: usize,
    closed: Option<Closed>,
    /// The definitions on the lines that were left out, until a later line needs them.
    unseen: FxHashMap<Name, Definition>,
    /// What has changed on the lines left out since the last that was shown.
    changed: Vec<Name>,
    /// What the program showed on those lines.
    carried: Vec<ProgramOutput>,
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
    /// Gives the line to show, if any. `closes` is asked of the opening row of a side calculation.
    pub fn push(&mut self, mut line: StepLine, closes: impl Fn(&Row) -> bool) -> Option<StepLine> {
        let row = &mut line.row;
        match (&mut self.closed, &row.role) {
            (None, Role::Opening) if closes(row) => {
                let number = row.is_numbered.then_some(row.step);
                self.closed = Some(Closed { opening: row.clone(), number });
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
    pub fn finish(mut self) -> Vec<StepLine> {
        let last = self.last_hidden.take();
        let is_last = |opening: &Row| matches!(last, Some(Row { depth, role: Role::Opening, .. }) if depth == opening.depth);
        let opening = self.closed.take().map(|closed| closed.opening).filter(|row| !is_last(row));
        self.first_step = 0;
        let output = std::mem::take(&mut self.carried);
        let show = |row: Row| {
            let row = Row { definitions: Vec::new(), ..row };
            self.show(StepLine { row, opening: None, extras: Extras::default() })
        };
        let mut lines: Vec<_> = opening.into_iter().chain(last).filter_map(show).collect();
        if let Some(line) = lines.last_mut() {
            line.extras.output = output;
        }
        lines
    }

    fn hide(&mut self, StepLine { mut row, extras, .. }: StepLine) {
        let is_early = row.step < self.first_step;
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

    fn show(&mut self, mut line: StepLine) -> Option<StepLine> {
        if line.row.step < self.first_step {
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

    /// Adds to a line the definitions that it needs from the lines that were left out.
    fn recall(&mut self, line: &mut StepLine) {
        let definitions = &mut line.row.definitions;
        definitions.iter().for_each(|own| drop(self.unseen.remove(&own.name)));
        // Whatever the opening row mentions was explained before it, in the form that it had then.
        let mut wanted = std::mem::take(&mut self.changed);
        wanted.extend(line.row.mentions.iter().cloned());
        wanted.extend(definitions.iter().flat_map(|own| &own.mentions).cloned());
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
