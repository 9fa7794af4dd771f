//! Which reductions are no step of their own, and join the step before them.
//!
//! Every step should do something that the reader can see. What joins is the work inside library
//! and skipped functions, the later selectors of a run, and bookkeeping: a constant that has its
//! value, a pair that is built, and a loop's next turn. None of this depends on how steps are shown.

use super::Stepper;
use super::reducer::equations::{is_of_module, selected_index};
use super::reducer::frame::{Frame, Visibility};
use super::reducer::store::Function;
use super::reducer::{Event, Reduction, Rule};
use super::step::{Ended, Side, Step, StepStart};
use crate::library::Forcing;
use crate::runtime::Memory;
use crate::source::Part;
use crate::term::{Kind, Term, Value};

/// Only this many equations of one function in a row are steps. The rest join the last of them.
const LONGEST_STREAK: usize = 5;

/// How finely reductions are divided into steps, which depends on who follows them.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Pace {
    #[default]
    Listing,
    /// Someone who reduces by hand may write down any state of their own code, so none of its
    /// reductions joins another.
    Hand,
    /// The same as `Hand`, for an operand that is reduced apart from the whole term.
    Part,
}

#[derive(Clone, Default)]
pub struct Grouping {
    pub pace: Pace,
    /// The step that led here. At the start it has no reduction of its own.
    pub step: Step,
    /// The function whose equations the last steps were, and how many of them in a row.
    pub streak: Option<(Value, usize)>,
    /// The index of the frame of the outermost skipped call that is under way.
    skipped_from: Option<usize>,
}

impl Grouping {
    pub fn is_skipping(&self) -> bool {
        self.skipped_from.is_some()
    }
}

impl Stepper {
    /// Whether the next reduction is part of the current step. In plain code such as `square(2 + 3)`
    /// none is. An *equation* is a library call that is shown as one rewrite, a *selector* is `head`
    /// or `tail`, and a *turn* is one iteration of a loop.
    pub(super) fn next_joins(&self) -> bool {
        let Grouping { pace, step, streak, .. } = &self.grouping;
        if let Some((_, shown)) = self.due_equation() {
            let goes_on = |(function, length): &(Value, usize)| {
                *length >= LONGEST_STREAK && *function == shown.operands[0]
            };
            return self.grouping.is_skipping()
                || (shown.site.span().is_library() && streak.as_ref().is_some_and(goes_on));
        }
        let Some((term, operands)) = self.redex() else { return false };
        match (term.kind(), operands) {
            _ if self.grouping.is_skipping() => true,
            _ if !self.shows_code_of(term) => !self.is_step_of_library(term, operands),
            (Kind::Call { arguments, .. }, [Value::Primitive(primitive), ..]) => {
                let builds = primitive.row().forcing == Forcing::Delays && arguments.len() == 2;
                // The first line shows the program as it was written.
                (builds && !step.is_blank()) || step.selectors_left > 0
            }
            // While the library's code is hidden, entering it changes nothing that is shown.
            (Kind::Call { .. }, _) => {
                self.store.function(&operands[0]).is_some_and(|own| self.starts_unseen(own))
            }
            _ if *pace != Pace::Listing => false,
            (Kind::Declare(variable, _), _) => !self.is_assigned(variable),
            (Kind::While { .. } | Kind::For { .. }, _) => {
                self.is_next_turn(1) || self.was_loop_shown()
            }
            // A turn needs one step, or an empty loop would never show any.
            (Kind::Value(_), _) => !step.has_turned,
            (Kind::Binary(..), _) => self.is_counting(),
            _ => false,
        }
    }

    pub(super) fn shows_code_of(&self, term: &Term) -> bool {
        self.script.rules.library || !term.span().is_library()
    }

    pub(super) fn is_skipped(&self, function: &Function) -> bool {
        let skip = &self.settings.skip;
        function.name.as_ref().is_some_and(|name| skip.iter().any(|skip| **skip == **name))
    }

    fn starts_unseen(&self, function: &Function) -> bool {
        self.starts_hidden(function) && !self.is_skipped(function)
    }

    /// Whether a redex in the library's code is a step although its other reductions are not.
    fn is_step_of_library(&self, term: &Term, operands: &[Value]) -> bool {
        let callee = operands.first().filter(|_| matches!(term.kind(), Kind::Call { .. }));
        let function = callee.and_then(|callee| self.store.function(callee));
        let calls_user = function.is_some_and(|function| !function.lambda.span().is_library());
        if !self.goes_by_equations() {
            return calls_user;
        }
        match (term.span().part(), term.kind()) {
            _ if function.is_some_and(|function| self.starts_unseen(function)) => false,
            (Some(Part::CallsTail), _) => {
                callee.is_some_and(|tail| self.delayed_tail(tail).is_none())
            }
            (Some(Part::CallsArgument), _) => true,
            // A choice that the user's function decides, as in `filter`, is a step.
            (_, Kind::Conditional { test, .. }) => test.span().part() == Some(Part::CallsArgument),
            _ => calls_user || function.is_some_and(|function| self.is_skipped(function)),
        }
    }

    /// Whether the frame at this depth is the library's own work, and no call of the user's function.
    pub(super) fn is_hidden_frame(&self, depth: usize, frame: &Frame) -> bool {
        let calls_user = |term: &Term| {
            matches!(term.span().part(), Some(Part::CallsArgument | Part::CallsTail))
                || (is_of_module(term)
                    && self
                        .redex()
                        .is_some_and(|(term, operands)| self.is_step_of_library(term, operands)))
        };
        let is_shown_redex = || {
            depth == self.frames.len()
                && self.due_equation().is_none()
                && matches!(frame, Frame::Node { term, .. } if calls_user(term))
        };
        self.frames.is_hidden_code(depth) && !is_shown_redex()
    }

    /// Whether the last step only prepared the loop that is now the redex.
    fn was_loop_shown(&self) -> bool {
        let gave_start = self.frames.produced().is_some_and(|at| at.depth == self.frames.len());
        self.grouping.step.ended.is_none()
            && (gave_start || self.last_rule() == Some(Rule::Declare))
    }

    /// Whether the redex is the whole update of a counter, such as `0 + 1`.
    fn is_counting(&self) -> bool {
        let is_counter = |term: &Term| matches!(term.kind(), Kind::For { start, .. } if start.as_declaration().is_some());
        self.is_next_turn(2)
            && matches!(self.frames.iter().rev().nth(1), Some(Frame::Node { term, .. }) if is_counter(term))
    }

    /// If the redex is a selector, the depths of those around it that will each get a pair at once.
    pub(super) fn further_selectors(&self) -> Vec<usize> {
        let select = |operands: &[Value], pair: &Value| {
            let index = selected_index(operands.first()?)?;
            Some(self.store.element(self.store.as_pair(pair)?, index))
        };
        let is_selection = |term: &Term| {
            matches!(term.kind(), Kind::Call { arguments, .. } if arguments.len() == 1)
                && self.shows_code_of(term)
        };
        let redex = self
            .redex()
            .filter(|(term, _)| is_selection(term) && self.grouping.pace == Pace::Listing);
        let mut depths = Vec::new();
        let Some(mut selected) = redex.and_then(|(_, operands)| select(operands, operands.get(1)?))
        else {
            return depths;
        };
        for (depth, frame, operands) in self.frames.outwards().skip(1) {
            match frame {
                Frame::Force { .. } => {}
                Frame::Node { term, .. }
                    if is_selection(term)
                        && let Some(next) = select(operands, &selected) =>
                {
                    selected = next;
                    depths.push(depth);
                }
                _ => break,
            }
        }
        depths
    }

    /// What a step must know of the state that it starts from.
    pub(super) fn step_start(&self) -> StepStart {
        StepStart {
            depth: self.frames.len(),
            made: self.store.made(),
            selectors: self.further_selectors().len(),
        }
    }

    pub(super) fn begin_step(&mut self, reduction: Reduction, start: StepStart) {
        self.grouping.streak = match (reduction.rule, self.grouping.streak.take()) {
            (Rule::Equation { .. }, Some((function, length)))
                if function == reduction.operands[0] =>
            {
                Some((function, length + 1))
            }
            (Rule::Equation { .. }, _) => Some((reduction.operands[0].clone(), 1)),
            _ => None,
        };
        self.grouping.step.begin(reduction, start);
    }

    /// Whether the next reduction is a function going on with work that is not shown.
    pub(super) fn is_working_unseen(&self) -> bool {
        let Some((term, _)) = self.redex() else { return false };
        let is_explained = self.goes_by_equations()
            && term.span().facts().is_some_and(|facts| facts.owner.is_some())
            && !matches!(self.frames.running_call(), Some((_, call)) if matches!(call.visibility, Visibility::Callbacks(_)));
        self.grouping.is_skipping() || !(self.shows_code_of(term) || is_explained)
    }

    /// Adds to the current step a reduction that is not shown by itself.
    pub(super) fn join(&mut self, reduction: Reduction, was_unseen: bool) {
        let is_shown = !was_unseen && self.shows_code_of(&reduction.redex);
        let is_equation =
            matches!(reduction.rule, Rule::Equation { .. }) && !self.grouping.is_skipping();
        let step = &mut self.grouping.step;
        if was_unseen && step.first.is_some() {
            step.continued.get_or_insert_with(|| reduction.redex.clone());
        }
        step.equations += usize::from(is_equation);
        step.note_change(&reduction);
        if is_shown {
            step.join(reduction);
        }
    }

    /// Records in the current step what has happened on the way to the next redex.
    pub(super) fn group(&mut self, event: Event) {
        match event {
            Event::CallBegan { index, callee, .. } => {
                let function = self.store.function(&Value::Function(callee));
                if function.is_some_and(|function| self.is_skipped(function)) {
                    self.grouping.skipped_from.get_or_insert(index);
                }
            }
            Event::CallEnded { index, calls, value, ran_off_end } => {
                self.grouping.skipped_from.take_if(|from| *from >= index);
                self.grouping.step.note_return(index, calls, value, ran_off_end);
            }
            Event::ForceEnded { thunk, is_remembered: true, .. } => {
                let is_old = self.store.serial(thunk) <= self.grouping.step.start.made;
                self.grouping.step.note_forced(thunk, is_old);
            }
            Event::TurnBegan => self.grouping.step.has_turned |= !self.grouping.is_skipping(),
            Event::TurnEnded { index, how } => self.grouping.step.note_turn_end(index, how),
            Event::Evaluated { index, value } => self.grouping.step.note_value(index, value),
            Event::StatementEnded { position, value } => self.note_statement_end(position, value),
            Event::Made(_) | Event::ForceBegan { .. } | Event::ForceEnded { .. } => {}
        }
    }

    /// Notes the end of the top-level statement in which the last step was taken.
    fn note_statement_end(&mut self, position: usize, completion: Value) {
        let (reducer, step) = (&self.reducer, &mut self.grouping.step);
        let Some(first) = step.first.as_ref().filter(|_| step.ended.is_none()) else { return };
        let is_silent = |statement: &Term| {
            statement.as_declaration().is_some_and(|(_, value)| value.as_lambda().is_some())
        };
        let Some((statement, later)) = reducer.script.statements[position..].split_first() else {
            return;
        };
        let has_assigned = matches!(first.rule, Rule::Assign | Rule::AssignIndex);
        let (value, constant) = match statement.kind() {
            Kind::Declare(variable, value)
                if value.as_lambda().is_none() && !reducer.is_assigned(variable) =>
            {
                step.sides.pop_if(|side| matches!(side, Side::Declared(own, _) if own == variable));
                (reducer.content(variable), Some(variable.clone()))
            }
            _ if later.iter().all(is_silent) => return,
            Kind::Expression(_) if !has_assigned && completion != Value::Undefined => {
                (Some(completion), None)
            }
            _ => (None, None),
        };
        step.ended = Some(Ended { value, constant, sides: step.sides.len() });
    }
}
