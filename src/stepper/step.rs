//! What a step did, and what the next one will do.

use super::Stepper;
use super::reducer::frame::Frame;
use super::reducer::references::{self, Reference};
use super::reducer::store::Function;
use super::reducer::{Control, Reduction, Rule, TurnEnd};
use crate::term::{Handle, Kind, Term, Value, Variable};

/// A step may hold millions of reductions, so it keeps only as much of each kind as a row can tell.
const MOST_TOLD: usize = 8;

/// One reduction, with those that joined it and what happened on the way to the next step.
#[derive(Clone, Default)]
pub struct Step {
    pub first: Option<Reduction>,
    pub start: StepStart,
    /// The value of the first reduction's call or run of selectors, if it has one by now.
    pub result: Option<Value>,
    /// The selectors that were applied to the first one's result, from the innermost on.
    pub selectors: Vec<Value>,
    pub selectors_left: usize,
    pub sides: Vec<Side>,
    /// How many equations of the library joined the first.
    pub equations: usize,
    /// A redex of the library function that went on working unseen.
    pub continued: Option<Term>,
    pub has_turned: bool,
    /// The calls that returned, each with its depth among the calls, and whether one ran off its end.
    pub returned: Vec<(usize, Value)>,
    pub ran_off_end: bool,
    /// The thunks of the state before that have got their values.
    pub forced: Vec<Handle>,
    pub changes: Vec<Change>,
    /// The expressions of the state before that have come to their values, from the innermost
    /// outwards, each by the index of its first frame.
    pub values: Vec<(usize, Value)>,
    /// The turns of the state before that have ended, in the same order.
    pub turns: Vec<(usize, TurnEnd)>,
    /// The top-level statement that the step finished, if another has begun.
    pub ended: Option<Ended>,
}

/// The state that a step starts from.
#[derive(Clone, Copy, Default)]
pub struct StepStart {
    /// How many frames the state has.
    pub depth: usize,
    /// The serial number of the newest object in the store.
    pub made: u64,
    /// How many further selectors belong to the run that its redex begins.
    pub selectors: usize,
}

/// What a reduction that joined a step did on the side, as far as the remark tells of it.
#[derive(Clone)]
pub enum Side {
    Declared(Variable, Value),
    Turn { is_first: bool, counter: Option<(Variable, Value)> },
    LoopTest(bool),
}

/// Something that has been given another value or element.
#[derive(Clone, PartialEq)]
pub enum Change {
    Variable(Variable),
    Array(Handle),
}

#[derive(Clone)]
pub struct Ended {
    /// The statement's value, if that is worth showing.
    pub value: Option<Value>,
    /// The constant that the statement declares.
    pub constant: Option<Variable>,
    /// How many of the step's `sides` came before the statement ended.
    pub sides: usize,
}

/// The kind of redex that the next step will reduce.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Next {
    /// A call of a function that is not a primitive.
    Call {
        tail: bool,
    },
    Debugger,
    Other,
    Nothing,
}

impl Step {
    /// Whether nothing at all has been reduced yet.
    pub fn is_blank(&self) -> bool {
        self.first.is_none() && self.sides.is_empty()
    }

    pub(super) fn begin(&mut self, first: Reduction, start: StepStart) {
        // Nearly every step gives some expression its value, so that list is kept for the next.
        let mut values = std::mem::take(&mut self.values);
        values.clear();
        let (result, selectors_left) = (first.result.clone(), start.selectors);
        *self = Step { start, result, selectors_left, values, ..Step::default() };
        self.note_change(&first);
        self.first = Some(first);
    }

    /// Adds a later reduction, of code that is shown, to this step.
    pub(super) fn join(&mut self, reduction: Reduction) {
        if self.selectors_left > 0 {
            self.selectors_left -= 1;
            self.selectors.extend(reduction.operands.into_iter().next());
            self.result = reduction.result;
        } else if self.sides.len() < MOST_TOLD {
            self.sides.extend(Side::of(&reduction));
        }
    }

    pub(super) fn note_change(&mut self, reduction: &Reduction) {
        let change = match (reduction.rule, reduction.redex.kind(), &reduction.operands[..]) {
            (Rule::Assign, Kind::Assign(variable, _), _) => Change::Variable(variable.clone()),
            (Rule::AssignIndex, _, [Value::Array(array), ..]) => Change::Array(*array),
            (Rule::Primitive, _, [Value::Primitive(primitive), Value::Array(pair), _])
                if matches!(primitive.row().name, "set_head" | "set_tail") =>
            {
                Change::Array(*pair)
            }
            _ => return,
        };
        if self.changes.len() < MOST_TOLD && !self.changes.contains(&change) {
            self.changes.push(change);
        }
    }

    pub(super) fn note_return(
        &mut self,
        index: usize,
        calls: usize,
        value: Value,
        ran_off_end: bool,
    ) {
        let Some(first) = &self.first else { return };
        // Calls that began within this step are of no interest, and may be millions.
        if self.returned.last().is_some_and(|(depth, _)| *depth <= calls) {
            return;
        }
        self.ran_off_end |= ran_off_end;
        if first.body.as_ref().is_some_and(|body| body.index == index) {
            self.result.get_or_insert_with(|| value.clone());
        }
        self.returned.push((calls, value));
    }

    pub(super) fn note_forced(&mut self, thunk: Handle, is_old: bool) {
        if is_old && self.forced.len() < MOST_TOLD {
            self.forced.push(thunk);
        }
    }

    pub(super) fn note_value(&mut self, index: usize, value: Value) {
        if index < self.untouched() {
            self.values.push((index, value));
        }
    }

    pub(super) fn note_turn_end(&mut self, index: usize, how: TurnEnd) {
        if index < self.untouched() {
            self.turns.push((index, how));
        }
    }

    /// How many of the outermost frames hold no expression or turn that has ended in this step.
    pub fn untouched(&self) -> usize {
        let ends = self.values.last().map(|(index, _)| *index).into_iter();
        ends.chain(self.turns.last().map(|(index, _)| *index)).fold(self.start.depth, usize::min)
    }

    /// The value that the expression whose first frame had this index has come to.
    pub fn value_at(&self, index: usize) -> Option<&Value> {
        let position = self.values.binary_search_by(|(own, _)| index.cmp(own)).ok()?;
        Some(&self.values[position].1)
    }
}

impl Side {
    pub fn of(reduction: &Reduction) -> Option<Side> {
        let value = reduction.operands.first().cloned();
        match (reduction.rule, reduction.redex.kind()) {
            (Rule::Declare, Kind::Declare(variable, _)) => {
                Some(Side::Declared(variable.clone(), value?))
            }
            (Rule::Turn { is_first }, Kind::For { start, .. }) => {
                let counter = start.as_declaration().map(|(counter, _)| counter.clone());
                Some(Side::Turn { is_first, counter: counter.zip(value) })
            }
            (Rule::Turn { is_first }, _) => Some(Side::Turn { is_first, counter: None }),
            (Rule::LoopTest, _) => Some(Side::LoopTest(value == Some(Value::Boolean(true)))),
            _ => None,
        }
    }
}

impl Stepper {
    pub(super) fn last_step(&self) -> &Step {
        &self.grouping.step
    }

    /// The function whose body or equation the last step brought in, with the callee and the arguments.
    pub(super) fn last_application(&self) -> Option<(&Function, &[Value])> {
        let first = self.last_step().first.as_ref().filter(|first| first.body.is_some())?;
        Some((self.store.function(first.operands.first()?)?, &first.operands))
    }

    /// Visits what the last step refers to, which must stay alive until the step has been shown.
    pub(super) fn in_last_step<'a>(&'a self, visit: &mut impl FnMut(Reference<'a>)) {
        let step = self.last_step();
        for side in &step.sides {
            match side {
                Side::Declared(variable, value) => {
                    visit(Reference::Variable(variable));
                    visit(Reference::Value(value));
                }
                Side::Turn { counter, .. } => {
                    counter.iter().for_each(|(_, value)| visit(Reference::Value(value)))
                }
                Side::LoopTest(_) => {}
            }
        }
        if let Some(first) = &step.first {
            references::in_node(&first.redex, visit);
            first
                .body
                .iter()
                .flat_map(|body| &body.cells)
                .for_each(|cell| visit(Reference::Variable(cell)));
            first.operands.iter().for_each(|operand| visit(Reference::Value(operand)));
        }
        let results = step.returned.iter().chain(&step.values).map(|(_, value)| value);
        let ended = step.ended.iter().flat_map(|ended| &ended.value);
        results.chain(&step.result).chain(ended).for_each(|value| visit(Reference::Value(value)));
    }

    /// The objects that the last step has changed, and those that the thunks that it began to force
    /// were made of. The state itself may have no more use for them.
    pub(super) fn touched_by_last_step(&self) -> Vec<Handle> {
        let (step, mut handles) = (self.last_step(), Vec::new());
        let mut note = |reference: Reference| handles.extend(references::target(&reference));
        for change in &step.changes {
            match change {
                Change::Variable(variable) => note(Reference::Variable(variable)),
                Change::Array(array) => note(Reference::Value(&Value::Array(*array))),
            }
        }
        for frame in
            self.frames.iter().skip(step.untouched().saturating_sub(1)).take(MOST_TOLD * MOST_TOLD)
        {
            if let Frame::Force { code, .. } = frame {
                references::in_term(code, &mut note);
            }
        }
        handles.extend(&step.forced);
        handles
    }

    pub fn next(&self) -> Next {
        match (&self.control, self.due_equation(), self.redex()) {
            (_, Some((_, shown)), _) => Next::Call { tail: shown.tail },
            (Control::Finished(_) | Control::Stuck(_), ..) => Next::Nothing,
            (.., Some((term, operands))) => {
                match (term.kind(), operands.first().and_then(|first| self.store.function(first))) {
                    (Kind::Call { .. }, Some(_)) => {
                        Next::Call { tail: self.frames.is_tail_position(1) }
                    }
                    (Kind::Debugger, _) => Next::Debugger,
                    _ => Next::Other,
                }
            }
            (.., None) => Next::Other,
        }
    }

    /// The call that is the redex, as it is shown: its frame's index once it runs, and its callee and
    /// arguments as far as they are values.
    pub(super) fn next_application(&self) -> Option<(usize, &Term, &[Value])> {
        match (self.due_equation(), self.next()) {
            (Some((index, shown)), _) => Some((index, &shown.site, &shown.operands)),
            (None, Next::Call { tail }) => {
                let (site, operands) = self.redex()?;
                Some((self.frames.len() - 1 - usize::from(tail), site, operands))
            }
            _ => None,
        }
    }

    /// Whether the redex is a tail call, in code whose steps are shown.
    pub fn is_before_tail_call(&self) -> bool {
        let is_shown = |(call, _)| self.shows_code_of(call);
        matches!(self.next(), Next::Call { tail: true, .. })
            && (self.due_equation().is_some() || self.redex().is_some_and(is_shown))
    }

    /// Whether the book's figures of processes would show this state.
    pub fn is_in_outline(&self) -> bool {
        matches!(self.next(), Next::Call { .. } | Next::Nothing)
            || self.last_step().first.is_none()
            || self.last_step().ended.is_some()
            || self.has_returned()
    }

    /// Whether a call returned in the last step.
    pub fn has_returned(&self) -> bool {
        !self.last_step().returned.is_empty()
    }

    /// Whether the call at this depth, or one further out, returned in the last step.
    pub fn has_left(&self, depth: usize) -> bool {
        self.last_step().returned.iter().any(|(own, _)| *own <= depth)
    }

    /// The name of the function or primitive that the redex calls.
    pub fn next_callee(&self) -> Option<&str> {
        let operands = match (self.due_equation(), self.redex()) {
            (Some((_, shown)), _) => &shown.operands,
            (_, Some((term, operands))) if matches!(term.kind(), Kind::Call { .. }) => operands,
            _ => return None,
        };
        match operands.first()? {
            Value::Primitive(primitive) => Some(primitive.row().name),
            callee => self.store.function(callee)?.name.as_deref(),
        }
    }

    /// The rule of the last step, as its reader sees it.
    pub fn last_rule(&self) -> Option<Rule> {
        let step = self.last_step();
        let first = step.first.as_ref()?;
        Some(match first.rule {
            Rule::Apply | Rule::TailCall if step.continued.is_some() && step.result.is_some() => {
                Rule::WholeCall
            }
            Rule::TailCall if !self.shows_code_of(&first.redex) => Rule::Apply,
            rule => rule,
        })
    }

    /// How many calls are under way. Tail calls share one.
    pub fn call_depth(&self) -> usize {
        // For the reader, a call whose equation is due has not begun.
        let is_early = self.due_equation().is_some_and(|(_, shown)| !shown.tail);
        self.frames.calls() - usize::from(is_early)
    }

    /// How many operations are waiting around the redex.
    pub fn deferred(&self) -> usize {
        let counts_redex = self.due_equation().is_some()
            || (self.frames.top_is_deferred() && self.redex().is_some());
        self.frames.deferred().saturating_sub(usize::from(counts_redex))
    }
}
