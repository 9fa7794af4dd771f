//! What it takes to follow someone who reduces by hand.
//!
//! They may write down states that a listing passes over, and they may work on an operand before
//! the stepper has come to it. Such an operand gets a stepper of its own, a *part*.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::grouping::Pace;
use super::reducer::frame::{Child, Frame};
use super::reducer::references::{self, Reference};
use super::reducer::store::{Object, Thunk};
use super::reducer::{Control, Order, Reducer, Reduction, Rule, Script};
use super::{Detail, Reading, Statistics, Stepper};
use crate::diagnostic::Diagnostic;
use crate::library::Forcing;
use crate::runtime::{Host, Memory};
use crate::term::{Handle, Kind, Term, Value};

/// A part runs as the statement `[operand];`, which asks for the operand's outermost value and no
/// more. These are the frames of that statement and that array.
const FRAMES_AROUND_PART: usize = 2;

/// An operand that the order will evaluate whatever becomes of those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operand(Child);

impl Operand {
    /// From its place in the part for `outer` to its place in the whole, once that has entered `outer`.
    pub fn within(self, outer: Operand) -> Operand {
        Operand(Child { depth: self.0.depth - FRAMES_AROUND_PART + outer.0.depth, ..self.0 })
    }
}

impl Stepper {
    /// Runs all but the last statement, and counts from there.
    pub fn hand_over(mut self, host: &mut dyn Host) -> Result<Stepper, Diagnostic> {
        while !self.is_in_last_statement() {
            if !self.step(host)
                && let Some(error) = self.error()
            {
                return Err(error.clone());
            }
        }
        Ok(self.by_hand())
    }

    /// From here on it stops at each state that could be written down, and it counts from here.
    pub fn by_hand(mut self) -> Stepper {
        (self.grouping.pace, self.tally.statistics) = (Pace::Hand, Statistics::default());
        self.grouping.step.ended = None;
        self.grouping.step.values.clear();
        self
    }

    pub fn is_in_last_statement(&self) -> bool {
        self.next_statement == self.script.statements.len()
    }

    /// Goes to the next state that could be written down. Only what a listing would number
    /// counts as a step.
    pub fn advance(&mut self, host: &mut dyn Host) -> bool {
        if self.is_at_block() {
            self.advance_to_redex(host);
            return true;
        }
        // A long run of one function's equations is not cut short.
        self.grouping.streak = None;
        let declares_constant = self.redex().is_some_and(
            |(term, _)| matches!(term.kind(), Kind::Declare(variable, _) if !self.is_assigned(variable)),
        );
        let has_stepped = self.step(host);
        self.tally.statistics.steps -= usize::from(has_stepped && declares_constant);
        has_stepped
    }

    /// Whether to stop at the block that a step has brought in, before its functions are declared.
    pub(super) fn stops_at_block(&self) -> bool {
        let Control::Evaluate(term) = &self.control else { return false };
        let only_returns =
            matches!(term.statements(), [only] if matches!(only.kind(), Kind::Return(_)));
        let is_body = matches!(self.last_rule(), Some(Rule::Apply | Rule::TailCall));
        self.grouping.pace != Pace::Listing
            && matches!(term.kind(), Kind::Block(_))
            && !term.span().is_library()
            && !(is_body && only_returns)
    }

    pub fn is_at_block(&self) -> bool {
        matches!(self.control, Control::Evaluate(_))
    }

    /// Whether the redex asks if two objects are the same. From then on a listing gives them names.
    pub fn compares_objects(&self) -> bool {
        self.redex().is_some_and(|(term, operands)| {
            term.is_equality_test() && operands.iter().any(|operand| operand.handle().is_some())
        })
    }

    /// A measure of all the work so far, shown or not.
    pub fn work(&self) -> usize {
        self.moves
    }

    /// The operation and its result, if the last step computed with atoms.
    pub fn last_operation(&self) -> Option<(Term, &Value)> {
        let Reduction { rule, redex, operands, result, .. } = self.last_step().first.as_ref()?;
        let is_sum = matches!(rule, Rule::Operator | Rule::Primitive)
            && operands.iter().all(|operand| operand.handle().is_none());
        Some((redex.with_operands(operands), result.as_ref().filter(|_| is_sum)?))
    }

    /// What parts of the term have come to in the last move.
    pub fn last_values(&self) -> impl Iterator<Item = Value> {
        let values = self.last_step().values.iter().map(|(_, value)| value);
        values.map(|value| self.store.settled(value.clone()))
    }

    /// That of the top-level statement that the last move has ended.
    pub fn ended_value(&self) -> Option<Value> {
        Some(self.store.settled(self.last_step().ended.as_ref()?.value.clone()?))
    }

    /// The arguments, if the last step substituted them into a body.
    pub fn last_arguments(&self) -> Option<&[Value]> {
        let first = self.last_step().first.as_ref()?;
        first
            .operands
            .get(1..)
            .filter(|_| matches!(self.last_rule(), Some(Rule::Apply | Rule::TailCall)))
    }

    /// Whether the last step applied a function with a parameter of this name.
    pub fn has_bound(&self, name: &str) -> bool {
        let first = self.last_step().first.as_ref();
        let function = first.and_then(|first| self.store.function(first.operands.first()?));
        function.is_some_and(|function| function.lambda.binders().any(|own| *own.name == *name))
    }

    /// The test that the redex decides by, and a stepper in which it has come out the other way.
    pub fn with_other_branch(&self) -> Option<(bool, Stepper)> {
        let (term, &[Value::Boolean(test)]) = self.redex()? else { return None };
        let decides = matches!(term.kind(), Kind::Conditional { .. } | Kind::If { .. });
        (decides && self.shows_code_of(term)).then(|| {
            let mut other = self.clone();
            other.reducer.frames.pop();
            other.reducer.frames.push_node(term.clone());
            other.reducer.frames.push_operand(Value::Boolean(!test));
            (test, other)
        })
    }

    pub(super) fn operand_at(&self, place: Child) -> Option<Operand> {
        self.waiting(Operand(place)).map(|_| Operand(place))
    }

    /// Its term, until the stepper enters it.
    pub fn waiting(&self, Operand(place): Operand) -> Option<&Term> {
        let (term, operands) = self.frames.node_at(place.depth)?;

        let forces = matches!(operands.first(), Some(Value::Primitive(primitive))
            if primitive.row().forcing != Forcing::Delays);
        match term.kind() {
            _ if place.child <= operands.len() => None,
            Kind::Binary(_, _, second) | Kind::Index { index: second, .. } => {
                (place.child == 1).then_some(second)
            }
            Kind::Array(elements) => elements.get(place.child),
            // Spreading moves the arguments to other places.
            Kind::Call { arguments, .. } if arguments.iter().any(Term::is_spread) => None,
            Kind::Call { arguments, .. } if forces || self.is_strict() => {
                arguments.get(place.child - 1)
            }
            _ => None,
        }
    }

    /// Whether the last move left alone the operation that this operand belongs to.
    pub fn has_kept(&self, Operand(place): Operand) -> bool {
        self.frames.produced().is_some_and(|changed| changed.depth >= place.depth)
            && self.frames.node_at(place.depth).is_some()
    }

    /// It is stuck where it needs a thunk that the rest of the term shares, as it is not
    /// independent from there on.
    pub fn part(&self, operand: Operand, host: &mut dyn Host) -> Option<Stepper> {
        let term = self.waiting(operand)?;
        let mut part = Reducer::idle(self.script.clone(), self.store.clone(), self.globals.clone());
        if self.order() == Order::Lazy {
            for handle in self.reachable(self.handles_beside(term), &mut |_| {}) {
                if let Object::Thunk(Thunk::Pending { code, .. }) = &self.store[handle] {
                    part.store[handle] = Object::Thunk(Thunk::Running(code.clone()));
                }
            }
            // A thunk that is being forced has come equally far at its places inside the operand.
            for (thunk, content) in Reading::shallow(self, Detail::FULL.nodes).running() {
                part.store[thunk] = Object::Thunk(Thunk::Running(content.without_marks()));
            }
        }
        Some(self.started_on(part, term, host))
    }

    /// A part for any expression of this stepper's, in any order.
    pub(super) fn part_for(&self, term: &Term, order: Order, host: &mut dyn Host) -> Stepper {
        let mut script = Script::clone(&self.script);
        script.rules.order = order;
        let mut part = Reducer::idle(Rc::new(script), self.store.clone(), self.globals.clone());
        for frame in self.frames.iter() {
            if let Frame::Force { thunk, code, entry, .. } = frame.clone() {
                part.store[thunk] = Object::Thunk(Thunk::Pending { code, entry });
            }
        }
        self.started_on(part, term, host)
    }

    fn started_on(&self, mut reducer: Reducer, term: &Term, host: &mut dyn Host) -> Stepper {
        let made = |kind| Term::new(kind, &self.script.span);
        reducer.control =
            Control::Evaluate(made(Kind::Expression(made(Kind::Array(vec![term.clone()])))));
        reducer.next_statement = self.script.statements.len();
        let mut part = Stepper::around(reducer, self.settings.clone());
        part.grouping.pace = Pace::Part;
        part.advance_to_redex(host);
        part
    }

    /// Whether anything still to run can assign or mutate. Then no two operands are independent.
    pub fn has_state(&self) -> bool {
        self.refers_to(|reference| match reference {
            Reference::Variable(variable) => {
                self.is_assigned(variable) && !variable.span.is_library()
            }
            other => other.mutates(),
        })
    }

    /// Whether the program, or a function that it has come to, has a variable of this name.
    pub fn mentions(&self, name: &str) -> bool {
        let is_named = |reference: &Reference| matches!(reference, Reference::Variable(own) if *own.name == *name);
        let mut found = false;
        for global in
            self.globals.iter().flatten().filter(|global| !global.variable.span.is_library())
        {
            if let Some(function) = self.store.function(&global.value) {
                references::in_term(&function.lambda, &mut |reference| {
                    found |= is_named(&reference)
                });
            }
        }
        found || self.has_bound(name) || self.refers_to(is_named)
    }

    pub(super) fn refers_to(&self, is_wanted: impl Fn(&Reference) -> bool) -> bool {
        let (mut found, mut roots) = (false, Vec::new());
        let mut note = |reference: &Reference| found |= is_wanted(reference);
        let mut visit = |reference: Reference| self.follow(&reference, &mut note, &mut roots);
        self.in_state(&mut visit);
        for statement in &self.script.statements[self.next_statement..] {
            references::in_term(statement, &mut visit);
        }
        self.reachable(roots, &mut note);
        found
    }

    fn in_state<'a>(&'a self, visit: &mut impl FnMut(Reference<'a>)) {
        self.in_control(visit);
        for (depth, frame, operands) in self.frames.outwards() {
            let is_redex = depth == self.frames.len() && !self.is_at_block();
            references::in_frame(frame, operands, is_redex, visit);
        }
    }

    /// What the state refers to outside one of its terms.
    fn handles_beside(&self, term: &Term) -> Vec<Handle> {
        let (mut all, mut inside) = (Vec::new(), Vec::new());
        self.in_state(&mut |reference| self.follow(&reference, &mut |_| {}, &mut all));
        references::in_term(term, &mut |reference| {
            self.follow(&reference, &mut |_| {}, &mut inside)
        });
        let mut counts = FxHashMap::<Handle, isize>::default();
        all.into_iter().for_each(|handle| *counts.entry(handle).or_default() += 1);
        inside.into_iter().for_each(|handle| *counts.entry(handle).or_default() -= 1);
        counts.into_iter().filter(|(_, count)| *count > 0).map(|(handle, _)| handle).collect()
    }

    /// `note` hears of each reference on the way.
    fn reachable(
        &self,
        mut pending: Vec<Handle>,
        note: &mut impl FnMut(&Reference),
    ) -> FxHashSet<Handle> {
        let mut found = FxHashSet::default();
        while let Some(handle) = pending.pop() {
            if found.insert(handle) {
                references::in_object(&self.store[handle], &mut |reference| {
                    self.follow(&reference, note, &mut pending)
                });
            }
        }
        found
    }

    fn follow(
        &self,
        reference: &Reference,
        note: &mut impl FnMut(&Reference),
        handles: &mut Vec<Handle>,
    ) {
        note(reference);
        if let Reference::Variable(variable) = reference
            && let Some(value) = self.content(variable)
        {
            return self.follow(&Reference::Value(&value), note, handles);
        }
        handles.extend(references::target(reference));
    }
}
