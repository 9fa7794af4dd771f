//! Opens and closes side calculations. Each is the work of the frames from some index on.

use std::rc::Rc;

use super::Derivation;
use super::names::{Entry, Explanation, Key, Thing};
use super::row::{Definition, Outcome, Role, Row};
use super::segment::{Cause, Cut, header};
use super::write::Request;
use crate::runtime::Memory;
use crate::stepper::Stepper;
use crate::stepper::reducer::TurnEnd;
use crate::stepper::reducer::frame::Frame;
use crate::term::{Decoration, Handle, Kind, Name, Term, Value};

/// A call with more columns than this around it is worked out in a side calculation.
const CROWDED: usize = 28;

/// About how many columns longer the right side of a library equation is than its left.
const EQUATION: usize = 12;

/// A call that ends within so many steps opens no side calculation.
const FEWEST_STEPS: usize = 2;

/// After so many rows, the reader no longer has the opening row, or the one before it, in mind.
const LONG: usize = 4;

pub struct Calculation {
    /// The index of its first frame.
    pub base: usize,
    pub work: Work,
    /// How many loops are running around it, its own included.
    pub loops: usize,
    /// The term of its latest row. `None` until it has one.
    pub last: Option<Term>,
    /// The step at which it opened, and the number of rows until then.
    opened: (usize, usize),
}

pub enum Work {
    Program,
    /// A call, as the opening row has it. The calculation is tentative until it has proved long
    /// enough.
    Call {
        call: Term,
        is_tentative: bool,
    },
    Thunk(Handle),
    /// One turn of a loop. The term is the loop without its body.
    Turn(Term),
    /// What the library has called, or the inner part of a deep term under its name.
    Part(Option<Term>),
}

/// How the side calculations of the row before have fared in a step.
#[derive(Clone, Copy, Default)]
pub struct Closed {
    pub any: bool,
    /// The last one to close forced a thunk whose result the reader can put in its place at a
    /// glance.
    pub was_brief: bool,
    /// A call proved too short for a side calculation, so its steps stand in the one around it.
    pub was_withdrawn: bool,
}

impl Calculation {
    pub fn of_program() -> Calculation {
        Calculation { base: 0, work: Work::Program, loops: 0, last: None, opened: (0, 0) }
    }

    /// The index of the first frame that could open another calculation inside it.
    pub fn first_inner(&self) -> usize {
        self.base + usize::from(matches!(self.work, Work::Thunk(_) | Work::Turn(_)))
    }

    /// The index of the first frame that its rows show.
    pub fn first_shown(&self) -> usize {
        self.base + usize::from(matches!(self.work, Work::Thunk(_)))
    }
}

impl Derivation {
    /// Begins the calculation of a cut. `hole` is what stands for it in the row around it.
    pub(super) fn open(&mut self, stepper: &Stepper, cut: Cut, hole: Option<Term>) {
        let loops = self.current().loops;
        let work = match (cut.cause, stepper.frames.get(cut.index)) {
            (Cause::Thunk(thunk), _) => Work::Thunk(thunk),
            (_, Some(Frame::Turn(turn))) => {
                self.loops.begin_turn(stepper, &mut self.namer, turn, loops);
                let loop_alone = header(turn, None);
                Work::Turn(self.namer.fit(stepper, Request::new(&loop_alone), self.room()).term)
            }
            _ => Work::Part(hole.map(|hole| hole.without_marks())),
        };
        self.push_calculation(cut.index, work);
    }

    fn push_calculation(&mut self, base: usize, work: Work) {
        let loops = self.current().loops + usize::from(matches!(work, Work::Turn(_)));
        if let Some(Calculation { work: Work::Call { is_tentative, .. }, .. }) =
            self.calculations.last_mut()
        {
            *is_tentative = false;
        }
        self.calculations.push(Calculation {
            base,
            work,
            loops,
            last: None,
            opened: (self.step, self.rows_written()),
        });
    }

    /// If this row's redex is a call to work out at the side, the index that its frame will have.
    pub(super) fn call_to_set_aside(&self, stepper: &Stepper, row: &Term) -> Option<usize> {
        let (index, _, operands) = stepper.next_application()?;
        // A tail call has the frame of the call that it ends, and stays in that call's calculation.
        let is_own = self.calculations.len() > 1 && index <= self.current().base;
        if is_own || row.is_redex() || index < self.current().first_inner() {
            return None;
        }
        let function = stepper.store.function(&operands[0])?;
        let is_stepped_into =
            stepper.shows_code_of(&function.lambda) && !stepper.is_skipped(function);
        let has_statements = is_stepped_into
            && function.lambda.as_lambda().is_some_and(|own| has_several_statements(&own.body));
        let (whole, call) = (width_without_branches(row), row.redex()?.width());
        let (around, room) = (whole.saturating_sub(call), self.room());
        let body = || match function.lambda.as_lambda().filter(|_| is_stepped_into) {
            Some(lambda) => widest_stage(&lambda.body),
            None => call + EQUATION,
        };
        let is_crowded = match self.manner.stays_whole {
            true => whole + CROWDED / 2 > room.line,
            false => {
                let overflows = around > CROWDED / 2 && around + body() > room.beside_remark;
                has_statements || around > CROWDED || overflows
            }
        };
        is_crowded.then_some(index)
    }

    pub(super) fn open_call(&mut self, index: usize, call: Term, mentions: Vec<Name>) {
        self.push_calculation(index, Work::Call { call: call.without_marks(), is_tentative: true });
        let row = Row { role: Role::Opening, mentions, ..self.row(call.clone()) };
        self.rows.push(row);
        self.current_mut().last = Some(call);
    }

    /// Closes the calculations that have ended in the last step, from the innermost outwards.
    pub(super) fn close_ended(&mut self, stepper: &Stepper) -> Closed {
        let (step, mut closed) = (stepper.last_step(), Closed::default());
        while self.calculations.len() > 1 && self.current().base >= step.untouched() {
            closed.was_withdrawn = self.withdraw();
            if closed.was_withdrawn {
                continue;
            }
            let is_long = self.rows_written() - self.current().opened.1 > LONG;
            let row = self.closing_row(stepper, is_long);
            self.rows.push(row);
            let ended = self.calculations.pop();
            closed.was_brief =
                !is_long && matches!(ended, Some(Calculation { work: Work::Thunk(_), .. }));
            closed.any = true;
        }
        closed
    }

    /// Takes back the current calculation if it is a call that has ended at once.
    fn withdraw(&mut self) -> bool {
        let [
            ..,
            outer,
            Calculation {
                work: Work::Call { is_tentative: true, .. }, opened: (step, rows), ..
            },
        ] = &self.calculations[..]
        else {
            return false;
        };
        let (own_rows, room) = (self.rows_written() - rows, self.room().line);
        let is_short = own_rows <= FEWEST_STEPS
            && (self.step - step <= FEWEST_STEPS || self.manner.is_outline);
        let Some((around, opening)) =
            outer.last.as_ref().zip(self.rows.len().checked_sub(own_rows)).filter(|_| is_short)
        else {
            return false;
        };
        let inner = self.rows.get(opening + 1).map(|row| around.with_redex_replaced(&row.term));
        if inner.as_ref().is_some_and(|term| term.width() > room) {
            return false;
        }
        self.rows.remove(opening);
        if let Some(term) = inner {
            let row = &mut self.rows[opening];
            (row.term, row.depth) = (term, row.depth - 1);
        }
        self.calculations.pop();
        true
    }

    fn closing_row(&mut self, stepper: &Stepper, is_long: bool) -> Row {
        let (step, Calculation { base, work, loops, .. }) = (stepper.last_step(), self.current());
        let value = step
            .value_at(*base)
            .map_or(Value::Undefined, |value| stepper.store.settled(value.clone()));
        match work {
            Work::Thunk(thunk) => {
                let (thunk, room) = (*thunk, self.room());
                match self.namer.define_forced(stepper, thunk, room) {
                    Some((outcome, definition, mentions)) => {
                        self.defining_row(stepper, outcome, definition, mentions)
                    }
                    None => self.result_row(stepper, &value, None),
                }
            }
            Work::Turn(header) => {
                let end = step
                    .turns
                    .iter()
                    .find(|(index, _)| index == base)
                    .map_or(TurnEnd::Left, |(_, end)| *end);
                let (row, depth) = (self.row(header.clone()), loops - 1);
                let summary = self.loops.end_turn(stepper, &mut self.namer, depth, end);
                Row {
                    role: Role::Closing(
                        summary.map_or(Outcome::Value, |own| Outcome::Turn(Rc::new(own))),
                    ),
                    ..row
                }
            }
            Work::Call { call, .. } => {
                self.result_row(stepper, &value, is_long.then(|| call.clone()))
            }
            Work::Part(name) => self.result_row(stepper, &value, name.clone()),
            Work::Program => self.result_row(stepper, &value, None),
        }
    }

    /// `subject` is what has come to this value, which is repeated if there is room.
    fn result_row(&mut self, stepper: &Stepper, value: &Value, subject: Option<Term>) -> Row {
        let (result, room) = (stepper.term_of(value.clone()), self.room());
        let is_declared =
            stepper.last_step().ended.as_ref().is_some_and(|ended| {
                ended.constant.is_some() && ended.value.as_ref() == Some(value)
            });
        let key = value.handle().map(|handle| Key::of(stepper, handle));
        // A function that the next row would name is named here, so that it is written only once.
        let function = stepper.store.function(value).filter(|own| {
            own.name.is_none()
                && !stepper.script.rules.simplify
                && own.lambda.width_within(room.beside_remark / 2).is_none()
        });
        let named = match function {
            Some(function) => {
                let key = Key::Code(function.lambda.identity());
                let entry =
                    Entry::new(Thing::Code(function.lambda.clone()), "f".into(), Explanation::Due);
                self.namer
                    .names
                    .get(key)
                    .is_none()
                    .then(|| self.namer.names.insert(key, entry))
                    .map(|()| key)
            }
            None => key.filter(|key| {
                matches!(value, Value::Array(_))
                    && !is_declared
                    && self.namer.names.get(*key).is_some()
            }),
        };
        if let Some((definition, mentions)) =
            named.and_then(|key| self.namer.define(stepper, key, room))
        {
            return self.defining_row(stepper, Outcome::Name, definition, mentions);
        }
        let opened = key.filter(|_| {
            is_declared && !stepper.store.function(value).is_some_and(|own| own.declared)
        });
        let mut row = self.write_row(stepper, Request { opened, ..Request::new(&result) }, room).0;
        let fits =
            |subject: &Term| subject.width() + " = ".len() + row.term.width() <= room.preferred;
        row.subject = subject.filter(|subject| *value != Value::Undefined && fits(subject));
        Row {
            role: Role::Closing(Outcome::Value),
            term: row.term.clone().decorated(Decoration::Produced),
            ..row
        }
    }

    fn defining_row(
        &mut self,
        stepper: &Stepper,
        outcome: Outcome,
        definition: Definition,
        mentions: Vec<Key>,
    ) -> Row {
        let mut row = self.row(definition.term.clone().decorated(Decoration::Produced));
        (row.role, row.subject, row.mentions) =
            (Role::Closing(outcome), Some(definition.subject.clone()), definition.mentions.clone());
        row.definitions.push(Definition { is_told: true, ..definition });
        row.definitions.extend(self.explain(stepper, mentions));
        row
    }
}

fn has_several_statements(body: &Term) -> bool {
    match body.kind() {
        Kind::Block(statements) => {
            statements.len() > 1 || statements.iter().any(has_several_statements)
        }
        kind => matches!(kind, Kind::If { .. } | Kind::While { .. } | Kind::For { .. }),
    }
}

/// The columns that a body will take at the most, as its branches are taken one at a time.
fn widest_stage(body: &Term) -> usize {
    match body.kind() {
        Kind::Conditional { test, consequent, alternative } => (test.width()
            + " ? … : …".chars().count())
        .max(widest_stage(consequent))
        .max(widest_stage(alternative)),
        Kind::Block(statements) => statements.iter().map(widest_stage).max().unwrap_or(0),
        Kind::Return(value) => widest_stage(value),
        _ => body.width(),
    }
}

/// Branches and later statements crowd nothing, as they can be hidden.
fn width_without_branches(row: &Term) -> usize {
    fn hideable(term: &Term) -> usize {
        let beyond_dots = |part: &Term| part.width().saturating_sub("{…}".chars().count());
        match term.kind() {
            Kind::Conditional { test, consequent, alternative } => {
                hideable(test) + beyond_dots(consequent) + beyond_dots(alternative)
            }
            Kind::If { test, consequent, alternative } => {
                hideable(test)
                    + beyond_dots(consequent)
                    + alternative.as_ref().map_or(0, beyond_dots)
            }
            Kind::Block(statements) if let [first, later @ ..] = &statements[..] => {
                hideable(first) + later.iter().map(Term::width).sum::<usize>()
            }
            Kind::Lambda(_) | Kind::Shown(Decoration::Redex, _) => 0,
            kind => {
                let mut sum = 0;
                kind.for_each_child(|child| sum += hideable(child));
                sum
            }
        }
    }
    row.width().saturating_sub(hideable(row))
}
