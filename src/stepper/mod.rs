//! The substitution model.
//!
//! ```text
//! reducer ─ events ─▶ grouping ─ steps ─▶ derivation ─ rows ─▶ the views
//!             └─▶ statistics, process
//! ```
//!
//! `reducer` rewrites the program. `grouping` decides which of its reductions make one step, and
//! `statistics` and `process` observe the same events. A [`Stepper`] is these together. `derivation`
//! follows a stepper and gives the rows of a listing, and `show` writes any one state out whole.

mod by_hand;
mod calls;
mod derivation;
mod grouping;
mod pile;
mod process;
mod program;
mod reducer;
mod remark;
mod show;
mod statistics;
mod step;

use std::rc::Rc;

use rustc_hash::FxHashMap;

pub use by_hand::Operand;
pub use calls::{CallNode, CallTree};
pub use derivation::{
    DEEPEST_INDENTATION, Definition, Derivation, Likeness, Manner, Outcome, Role, Row, SUBSCRIPTS,
    SUPERSCRIPTS, TurnSummary, as_listed,
};
pub use process::Process;
pub use program::{Saved, saved_definitions};
pub use reducer::{Order, Rule, Rules, TurnEnd};
pub use remark::{BRIEF, Remark};
pub use show::{Detail, Presenter, Reading};
pub use statistics::Statistics;
pub use step::Next;

use crate::diagnostic::Diagnostic;
use crate::language::Language;
use crate::program::Program;
use crate::runtime::{self, Definitions, Fault, Halt, Host};
use crate::term::Value;
use grouping::Grouping;
use reducer::{Control, Reducer, Reduction, references};
use statistics::Tally;

/// The most nodes in a value that is printed as a term. Printing recurses, so it needs a bound.
const LARGEST_TERM_VALUE: usize = 30_000;

#[derive(Clone, Debug)]
pub struct Settings {
    pub rules: Rules,
    /// The functions whose calls are one step each.
    pub skip: Vec<String>,
    /// Past this many reductions inside one step, the step is cut short.
    pub longest_step: usize,
}

/// A reducer with its observers. A clone is a checkpoint.
#[derive(Clone)]
pub struct Stepper {
    reducer: Reducer,
    settings: Rc<Settings>,
    grouping: Grouping,
    tally: Tally,
    /// The values that a view still needs, which the collector must keep.
    kept: Vec<Value>,
    /// In Yocto, the number of each early step by its term, to notice a term that comes again.
    seen: FxHashMap<String, usize>,
}

/// Anything may read the reducer's state, but only the stepper moves it, so no event is missed.
impl std::ops::Deref for Stepper {
    type Target = Reducer;

    fn deref(&self) -> &Reducer {
        &self.reducer
    }
}

impl Settings {
    /// The settings under which nothing is skipped, and the library runs as ordinary code.
    pub fn plain(language: Language) -> Settings {
        let order = if language.is_lazy() { Order::Lazy } else { Order::Applicative };
        let rules = Rules { order, library: true, simplify: false };
        Settings { rules, skip: Vec::new(), longest_step: usize::MAX }
    }
}

/// The global slots of earlier inputs whose values the program can come to use.
pub fn slots_reached(program: &Program, earlier: &dyn Definitions, rules: Rules) -> Vec<u32> {
    let globals = Reducer::new(program, Some(earlier), rules).globals;
    globals.iter().flatten().filter_map(|global| global.variable.slot()).collect()
}

impl Stepper {
    /// Makes a stepper that stands at step 0. Whatever the program needs of `earlier` is copied,
    /// and never evaluated again.
    pub fn new(
        program: &Program,
        earlier: Option<&dyn Definitions>,
        settings: Settings,
        host: &mut dyn Host,
    ) -> Stepper {
        let mut stepper =
            Stepper::around(Reducer::new(program, earlier, settings.rules), Rc::new(settings));
        stepper.advance_to_redex(host);
        stepper.notice_repetition();
        stepper
    }

    fn around(reducer: Reducer, settings: Rc<Settings>) -> Stepper {
        let (grouping, tally, kept, seen) = Default::default();
        Stepper { reducer, settings, grouping, tally, kept, seen }
    }

    /// Takes one step, unless the run is over or this attempt ends it with an error.
    pub fn step(&mut self, host: &mut dyn Host) -> bool {
        let start = self.step_start();
        let Some(reduction) = self.reduce(!self.next_joins(), host) else { return false };
        self.tally.statistics.steps += 1;
        match &reduction.body {
            Some(body) => self.reducer.frames.mark_body_produced(body.index + 1),
            None => self.reducer.frames.mark_produced(),
        }
        self.begin_step(reduction, start);
        if !self.stops_at_block() {
            self.advance_to_redex(host);
        }
        self.notice_repetition();
        true
    }

    /// Moves to the next step's redex, through the reductions that join the last one.
    fn advance_to_redex(&mut self, host: &mut dyn Host) {
        self.search(host);
        let mut reductions = 1;
        while self.next_joins() && reductions < self.settings.longest_step {
            let is_unseen = self.is_working_unseen();
            let Some(reduction) = self.reduce(false, host) else { break };
            self.join(reduction, is_unseen);
            self.search(host);
            reductions += 1;
        }
    }

    fn reduce(&mut self, is_step: bool, host: &mut dyn Host) -> Option<Reduction> {
        if self.store.wants_collection() {
            let mut needed = self.touched_by_last_step();
            needed.extend(self.kept.iter().filter_map(Value::handle));
            self.in_last_step(&mut |reference| needed.extend(references::target(&reference)));
            self.reducer.collect(needed);
        }
        let reduction = self.reducer.reduce(host)?;
        self.count(&reduction, is_step);
        Some(reduction)
    }

    /// Moves to the next redex, and hands the observers all events since the last search.
    fn search(&mut self, host: &mut dyn Host) {
        self.reducer.search(host);
        let mut events = std::mem::take(&mut self.reducer.events);
        for event in events.drain(..) {
            self.follow_process(&event);
            self.group(event);
        }
        self.reducer.events = events;
    }

    /// A Yocto term is the whole state, so one that comes again will come for ever.
    fn notice_repetition(&mut self) {
        const STEPS_REMEMBERED: usize = 1000;
        const LARGEST_REMEMBERED: usize = 500;
        if self.script.language.is_yocto()
            && self.statistics().steps < STEPS_REMEMBERED
            && let Some(at) = self.redex().map(|(redex, _)| redex.span().clone())
            && let Some(term) = self.whole_term(LARGEST_REMEMBERED)
            && let Some(earlier) = self.seen.insert(term, self.tally.statistics.steps)
        {
            self.reducer.fail(&Fault::Repeats(earlier), &at);
        }
    }

    /// The call that is the redex, and its callee's lambda.
    #[cfg(test)]
    pub fn next_call(&self) -> Option<(crate::source::Span, crate::source::Span)> {
        let (call, operands) = self
            .redex()
            .filter(|(term, _)| matches!(term.kind(), crate::term::Kind::Call { .. }))?;
        Some((call.span().clone(), self.store.function(operands.first()?)?.lambda.span().clone()))
    }

    /// Takes all the remaining steps.
    pub fn finish(mut self, host: &mut dyn Host) -> Result<String, Diagnostic> {
        loop {
            while self.step(host) {}
            if let Some(outcome) = self.outcome(host) {
                return outcome;
            }
        }
    }

    /// The text of the program's value, or its error, once the run is over.
    pub fn outcome(&self, host: &mut dyn Host) -> Option<Result<String, Diagnostic>> {
        let diagnose = |fault: Fault| self.diagnose(&fault, &self.script.span);
        match &self.control {
            // The value notation has no form for symbols, nor for what was substituted into a function.
            Control::Finished(_)
                if self.script.language.is_yocto() || self.script.rules.simplify =>
            {
                Some(
                    self.whole_term(LARGEST_TERM_VALUE)
                        .ok_or_else(|| diagnose(Fault::TooLargeToPrint)),
                )
            }
            Control::Finished(value) => {
                Some(runtime::stringify(value, &self.store, host).map_err(diagnose))
            }
            _ => self.error().cloned().map(Err),
        }
    }

    /// The program's value, once it has it.
    fn result(&self) -> Option<&Value> {
        if let Control::Finished(value) = &self.control { Some(value) } else { None }
    }

    pub fn is_finished(&self) -> bool {
        self.result().is_some()
    }

    pub fn error(&self) -> Option<&Diagnostic> {
        if let Control::Stuck(diagnostic) = &self.control { Some(diagnostic) } else { None }
    }

    pub fn statistics(&self) -> Statistics {
        self.tally.statistics
    }

    /// Whether the last step was cut short, inside a library or skipped function.
    pub fn is_cut_short(&self) -> bool {
        self.next_joins()
    }

    /// Ends the run where it stands, for a view whose own work has passed a limit.
    pub fn halt(&mut self, halt: Halt) {
        let at = self.redex().map_or(&self.script.span, |(term, _)| term.span()).clone();
        self.reducer.fail(&halt.into(), &at);
    }

    /// Keeps a value from being collected, so that a view can look at it when the run is over.
    pub fn keep(&mut self, value: &Value) {
        self.kept.extend(value.handle().map(|_| value.clone()));
    }

    /// Roughly what a clone costs.
    pub fn size(&self) -> usize {
        self.frames.len() + self.store.capacity() + self.globals.len()
    }
}

#[cfg(test)]
mod tests;
