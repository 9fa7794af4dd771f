//! The prompt in Explicit-Control, Non-Det and Concurrent, where inputs run on the CSE machine.

use super::evaluator::Evaluator;
use super::search::{self, OutcomeOptions, SearchOptions};
use super::stepping::{StepCommand, StepFlags};
use super::{Failure, ListingForm, Run, Session};
use crate::cse::Machine;
use crate::diagnostic::Diagnostic;
use crate::language::Variant;
use crate::program::Program;
use crate::runtime::Definitions;
use crate::term::{Term, Value, Variable};
use crate::view;
use crate::view::search::SearchTrace;
use crate::view::steps::{ModelName, limit_or};

/// The book's word, and Source Academy's.
const RETRY: [&str; 2] = ["retry", "try_again"];

/// A larger tree is no longer read.
const TREE_LIMIT: usize = 300;

/// The last input's search, which `retry` goes on with.
pub struct OpenSearch {
    machine: Machine,
    program: Program,
    /// How many values have been asked for.
    pub asked: usize,
}

impl Session {
    /// A module runs once, and the search never goes back into it.
    pub(super) fn evaluate_on_cse(
        &mut self,
        mut machine: Machine,
        program: &Program,
        run: &mut Run,
    ) -> Result<Value, Diagnostic> {
        let part =
            |main: &Term| Program { modules: Vec::new(), main: main.clone(), ..program.clone() };
        for module in &program.modules {
            self.run_loaded(&mut machine, &part(module), run)?;
            self.linker.module_has_run(module);
        }
        self.environment.note_state(&machine);
        let program = part(&program.main);
        let value = self.run_loaded(&mut machine, &program, run)?;
        if program.language.variant == Variant::NonDet {
            self.search = Some(OpenSearch { machine, program, asked: 1 });
        }
        Ok(value)
    }

    fn run_loaded(
        &mut self,
        machine: &mut Machine,
        program: &Program,
        run: &mut Run,
    ) -> Result<Value, Diagnostic> {
        self.search = None;
        machine.load(program);
        let mut deadlock = None;
        if program.language.variant == Variant::Concurrent {
            let (mut scheduler, seed) =
                search::schedule_for(machine, &SearchOptions::default(), run);
            machine.start_threads(run);
            // Only a schedule that is given can fail to fit.
            scheduler.run(machine, run, |_| {}).ok();
            deadlock = scheduler.ending(machine).1;
            if let Some(seed) = seed.filter(|_| machine.has_threads()) {
                run.say(&format!("the threads ran by seed {seed}; `:step` shows how"));
            }
        } else {
            machine.run(run);
        }
        let result = self.adopt(machine);
        deadlock.map_or(result, Err)
    }

    /// Makes the machine's definitions the session's, and gives what its run came to.
    fn adopt(&mut self, machine: &Machine) -> Result<Value, Diagnostic> {
        let result = machine.result().unwrap_or(Ok(Value::Undefined));
        machine.declared().for_each(|variable| self.linker.declare(variable));
        let mut idle = machine.idle();
        // Otherwise the value must stay, and nothing in the machine refers to it any more.
        if result.as_ref().map_or(true, |value| idle.has_run_out && value.handle().is_none()) {
            idle.tidy();
        }
        self.machine = Evaluator::Cse(Box::new(idle));
        result
    }

    /// Whether the last input has found no value, and whether it has made a choice.
    pub(super) fn search_state(&self) -> (bool, bool) {
        let state = |search: &OpenSearch| {
            (search.machine.is_exhausted(), search.machine.statistics().choices > 0)
        };
        self.search.as_ref().map(state).unwrap_or_default()
    }

    pub(super) fn is_retry(&self, input: &str) -> bool {
        let word = input.trim().trim_end_matches(';').trim_end_matches("()");
        self.language().variant == Variant::NonDet
            && RETRY.contains(&word)
            && self.linker.declaration(word).is_none()
    }

    pub(super) fn retry(&mut self, run: &mut Run) -> Result<(), Failure> {
        let Some(mut search) = self.search.take() else {
            return Err("there is no search to go on with; start one, such as `amb(1, 2)`".into());
        };
        search.asked += 1;
        search.machine.retry();
        search.machine.run(run);
        let (machine, program) = (&search.machine, search.program.clone());
        if machine.is_exhausted() {
            // The session never loses a definition, so then it stays as at the last value.
            let is_declared = |variable: &&Variable| {
                variable.slot().and_then(|slot| machine.global(slot)).is_some()
            };
            if self.linker.declarations().iter().all(is_declared) {
                self.adopt(machine)?;
            }
            self.search = Some(search);
            run.say("there are no more values");
            return Ok(());
        }
        let value = self.adopt(machine).map_err(|error| self.with_suggestion(error, &program))?;
        self.search = Some(search);
        self.print_value(value, &program, run)
    }

    /// `:step` and its kin, in Non-Det and Concurrent.
    pub(super) fn step_search(
        &mut self,
        command: StepCommand,
        StepFlags { options, mut search }: StepFlags,
        text: &str,
        run: &mut Run,
    ) -> Result<(), Failure> {
        let language = self.language();
        let is_tree = matches!(command, StepCommand::Tree) && language.variant == Variant::NonDet;
        let is_steps = matches!(command, StepCommand::Steps);
        if is_steps && options.model == Some(ModelName::Environment) {
            return self.step_frames(options, text, run);
        } else if options.model.is_some() || !(is_steps || is_tree) {
            return Err(format!(
                "the substitution model does not cover {language}; plain `:step` does"
            )
            .into());
        }
        let (mut machine, program) = self.state_and_program(text, ":step", run)?;
        let ending = if is_tree {
            let (values, limit) =
                (limit_or(search.values, usize::MAX), options.limit_or(TREE_LIMIT));
            search.fix_any_seed(run);
            machine.load(&program);
            let trace = SearchTrace::of(machine, values, limit, program.value_span(), run);
            Some(run.list(ListingForm::Figure, |run| view::search::tree(trace, run)))
        } else {
            let asked = self.search.as_ref().filter(|_| text.is_empty()).map(|open| open.asked);
            search.values = search.values.or(asked);
            search::show_search(
                machine,
                &program,
                &StepFlags { options, search },
                &self.linker.access,
                run,
            )?
        };
        self.report_ending(ending, &program)
    }

    /// `:outcomes`, which changes nothing.
    pub(super) fn list_outcomes(
        &mut self,
        options: OutcomeOptions,
        text: &str,
        run: &mut Run,
    ) -> Result<(), Failure> {
        if self.language().variant != Variant::Concurrent {
            return Err(
                "only Source Concurrent has threads; `:variant concurrent` switches to it".into()
            );
        }
        let (mut machine, program) = self.state_and_program(text, ":outcomes", run)?;
        machine.load(&program);
        search::print_outcomes(&search::find_outcomes(machine, &options, run), run);
        Ok(())
    }

    /// Without a text, the last input and the state that it ran in.
    pub(super) fn state_and_program(
        &mut self,
        text: &str,
        command: &str,
        run: &mut Run,
    ) -> Result<(Machine, Program), Failure> {
        let machine = match text {
            "" => self.environment_before_last(run)?,
            _ => self.environment(run)?,
        };
        Ok((machine, self.program_to_step(text, command, false, run)?))
    }
}
