//! Follows what each turn of a loop does to the state, for its closing row and for a table of turns.

use super::names::Key;
use super::naming::Namer;
use super::row::{TurnSummary, Watched};
use super::write::{Pass, Request};
use crate::stepper::Stepper;
use crate::stepper::reducer::TurnEnd;
use crate::stepper::reducer::frame::Turn;
use crate::term::{Kind, Name, Term, Value, Variable};

/// A table has no room for more columns of either kind.
const MOST_COLUMNS: usize = 6;

/// In columns, for one value.
const LONGEST_CELL: usize = 40;

/// The loops that are running, from the outermost on.
#[derive(Default)]
pub struct Loops(Vec<Loop>);

struct Loop {
    /// The serial number of the newest object when it began. Later ones are its own business.
    made: u64,
    number: usize,
    counter: Option<(Name, Term)>,
    own: Vec<(Name, Term)>,
    /// What it may change, with the contents when this turn began.
    watched: Vec<(Key, Option<Term>)>,
}

impl Loops {
    /// `depth` is the number of loops around this one.
    pub fn begin_turn(&mut self, stepper: &Stepper, namer: &mut Namer, turn: &Turn, depth: usize) {
        self.0.truncate(depth + usize::from(turn.number > 1));
        if self.0.len() == depth {
            let watched =
                mentioned_state(stepper, namer, turn).into_iter().map(|key| (key, None)).collect();
            self.0.push(Loop {
                made: stepper.store.made(),
                number: 0,
                counter: None,
                own: Vec::new(),
                watched,
            });
        }
        let running = &mut self.0[depth];
        (running.number, running.own) = (turn.number, Vec::new());
        running
            .watched
            .iter_mut()
            .for_each(|(key, before)| *before = contents(stepper, namer, *key));
        if let Kind::For { start, .. } = turn.whole.kind()
            && let Some((counter, value)) = start.as_declaration()
        {
            let value = stepper
                .content(counter)
                .map_or(value.clone(), |own| value.with_kind(Kind::Value(own)));
            running.counter =
                Some((counter.name.clone(), cell(stepper, namer, Request::new(&value))));
        }
    }

    pub fn note_constant(
        &mut self,
        stepper: &Stepper,
        namer: &mut Namer,
        depth: usize,
        constant: &Variable,
        value: &Value,
    ) {
        if let Some(running) = self.0.get_mut(depth).filter(|own| own.own.len() < MOST_COLUMNS) {
            let value = stepper.term_of(value.clone());
            running.own.push((constant.name.clone(), cell(stepper, namer, Request::new(&value))));
        }
    }

    /// A function that the loop calls may change what the loop's own text does not mention.
    pub fn note_change(&mut self, depth: usize, key: Key, before: Option<Term>) {
        let Some(running) = self.0.get_mut(depth) else { return };
        let is_older = !matches!(key, Key::Stored(serial) if serial > running.made);
        if is_older
            && running.watched.len() < MOST_COLUMNS
            && running.watched.iter().all(|(own, _)| *own != key)
        {
            running.watched.push((key, before));
        }
    }

    pub fn end_turn(
        &mut self,
        stepper: &Stepper,
        namer: &mut Namer,
        depth: usize,
        end: TurnEnd,
    ) -> Option<TurnSummary> {
        let running = self.0.get_mut(depth)?;
        let (number, own, watched) =
            (running.number, std::mem::take(&mut running.own), running.watched.clone());
        let (counter, mut state) = (running.counter.take(), Vec::new());
        for (key, before) in watched {
            if let Some(outer) = depth.checked_sub(1) {
                self.note_change(outer, key, before.clone());
            }
            if let Some((after, name)) =
                contents(stepper, namer, key).zip(namer.names.spell(key, stepper))
            {
                state.push(Watched { name: name.name.clone(), before, after });
            }
        }
        Some(TurnSummary { number, end, counter, own, state })
    }
}

/// The variables that the loop assigns, and the mutable data that it mentions.
fn mentioned_state(stepper: &Stepper, namer: &mut Namer, turn: &Turn) -> Vec<Key> {
    let mut keys = Vec::new();
    turn.whole.walk(&mut |part| {
        let value = match part.kind() {
            Kind::Assign(variable, _)
                if stepper.content(variable).is_some()
                    && turn.counter.as_ref() != Some(variable) =>
            {
                keys.extend(
                    namer.names.add_variable(variable, stepper).filter(|key| !keys.contains(key)),
                );
                None
            }
            Kind::Value(value) => Some(value.clone()),
            Kind::Name(variable) => stepper.constant(variable),
            _ => None,
        };
        if let Some(value @ Value::Array(array)) = &value
            && namer.mutability.covers(stepper, *array)
        {
            keys.extend(namer.name_object(stepper, value).filter(|key| !keys.contains(key)));
        }
    });
    keys.truncate(MOST_COLUMNS);
    keys
}

fn contents(stepper: &Stepper, namer: &mut Namer, key: Key) -> Option<Term> {
    Some(namer.contents(stepper, key)?.abbreviated(LONGEST_CELL))
}

fn cell(stepper: &Stepper, namer: &mut Namer, request: Request) -> Term {
    namer
        .draft(stepper, request, Pass { spells: true, ..Pass::default() })
        .term
        .abbreviated(LONGEST_CELL)
}
