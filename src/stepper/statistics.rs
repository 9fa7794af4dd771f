//! The running totals of a run, as its last line gives them.

use super::Stepper;
use super::process::{Process, Processes};
use super::reducer::equations::has_helpers;
use super::reducer::{Event, Reduction, Rule};
use crate::term::Value;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Statistics {
    pub steps: usize,
    pub calls: usize,
    /// The most operations that ever waited on a call.
    pub max_depth: usize,
    /// What the user's own functions and loops have shown, and what the library's have.
    pub own_process: Process,
    pub library_process: Process,
    /// Whether a thunk was forced inside another of the same expression.
    pub thunks_pile_up: bool,
    /// Whether the steps entered any call. If none was entered, the process has no shape to report.
    pub has_shape: bool,
}

#[derive(Clone, Default)]
pub struct Tally {
    pub statistics: Statistics,
    processes: Processes,
}

impl Statistics {
    /// The library decides only if nothing of the user's repeats, so that an iterative function
    /// stays one if it uses `append`.
    pub fn process(self) -> Process {
        if self.own_process == Process::None { self.library_process } else { self.own_process }
    }

    fn note_process(&mut self, shown: Process, is_library: bool) {
        let known = if is_library { &mut self.library_process } else { &mut self.own_process };
        *known = shown.max(*known);
    }
}

impl Stepper {
    /// A call counts if it is a step, and an equation also if it joins a run of its kind.
    pub(super) fn count(&mut self, reduction: &Reduction, is_step: bool) {
        let Reduction { rule, redex, operands, body, .. } = reduction;
        if self.grouping.is_skipping() {
            return;
        }
        let is_equation = matches!(rule, Rule::Equation { .. });
        let function = operands.first().and_then(|callee| self.reducer.store.function(callee));
        if let Some((body, function)) =
            body.as_ref().zip(function).filter(|_| is_step || is_equation)
        {
            let has_shape = match is_equation {
                true => !has_helpers(&function.lambda),
                false => self.shows_code_of(&function.lambda) && !self.is_skipped(function),
            };
            let statistics = &mut self.tally.statistics;
            statistics.has_shape |= has_shape;
            statistics.calls += 1;
            statistics.max_depth = statistics.max_depth.max(body.deferred);
        } else if *rule == Rule::LoopTest
            && *operands == [Value::Boolean(true)]
            && self.shows_code_of(redex)
        {
            self.tally.statistics.note_process(Process::Iterative, false);
        }
    }

    pub(super) fn follow_process(&mut self, event: &Event) {
        // Once the user's process is known to be recursive, no later event can change that.
        if self.tally.statistics.own_process == Process::Recursive {
            return;
        }
        let store = &self.reducer.store;
        match event {
            Event::CallBegan { index, site, callee, has_equations } => {
                let Some(function) = store.function(&Value::Function(*callee)) else { return };
                let is_followed = (*has_equations || self.shows_code_of(&function.lambda))
                    && !(self.grouping.is_skipping() || self.is_skipped(function));
                let Tally { statistics, processes } = &mut self.tally;
                processes.begin_call(*index);
                if is_followed {
                    let shown = processes.follow_call(site, *callee, &function.lambda, store);
                    statistics.note_process(shown, function.lambda.span().is_library());
                }
            }
            Event::ForceBegan { index, thunk, code } => {
                let is_inside_its_like = self.tally.processes.begin_force(*index, *thunk, code);
                self.tally.statistics.thunks_pile_up |= is_inside_its_like
                    && self.reducer.order() == super::Order::Lazy
                    && !code.span().is_library();
            }
            Event::CallEnded { index, value, .. } => self.tally.processes.end_call(*index, value),
            Event::ForceEnded { index, .. } => self.tally.processes.end_from(*index),
            Event::Made(handle) => self.tally.processes.note_made(*handle),
            Event::TurnBegan
            | Event::TurnEnded { .. }
            | Event::Evaluated { .. }
            | Event::StatementEnded { .. } => {}
        }
    }
}
