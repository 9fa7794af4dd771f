//! Running and stepping programs that can go several ways, for the command line and the prompt alike.

use std::rc::Rc;

use clap::Args;

use super::Run;
use super::stepping::{StepFlags, present};
use crate::cse::Machine;
use crate::cse::threads::{self, Exploration, Schedule, Scheduler};
use crate::language::{Language, Variant};
use crate::program::{Access, Program};
use crate::view::search::{self, SearchTrace, Turns, outcomes};
use crate::view::steps::{Screen, StepOptions, limit_or};
use crate::view::{Format, RunEnding};

/// A seed that is made up is below this, so that it is easily typed.
const SEEDS: u64 = 1_000_000;

pub const NO_VALUE: &str = "there is no value: the search has failed";

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Non-Det and Concurrent")]
pub struct SearchOptions {
    /// Non-Det: search for N values; 0 for all [default: 1]
    #[arg(long, value_name = "N")]
    pub values: Option<usize>,
    /// Fix the random schedule, and ambR and math_random with it
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// Concurrent: give the steps to these threads, such as 1,2,2,1, and any more to each in turn
    #[arg(long, value_name = "TEXT")]
    pub schedule: Option<Schedule>,
}

#[derive(Args, Clone, Default)]
pub struct OutcomeOptions {
    /// Stop the search for outcomes after N states; 0 for no limit [default: some seconds' worth]
    #[arg(long, value_name = "N")]
    pub max_states: Option<usize>,
}

impl SearchOptions {
    /// Refuses a flag that the language has no use for.
    pub fn check(&self, language: Language) -> Result<(), String> {
        let variant = language.variant;
        let misplaced = [
            (self.values.is_some() && variant != Variant::NonDet, "--values", "Non-Det"),
            (self.schedule.is_some() && variant != Variant::Concurrent, "--schedule", "Concurrent"),
            (self.seed.is_some() && !variant.has_many_runs(), "--seed", "Concurrent or Non-Det"),
        ];
        match misplaced.into_iter().find(|(is_misplaced, ..)| *is_misplaced) {
            Some((_, flag, home)) => Err(format!("`{flag}` needs {home}, but this is {language}")),
            None => Ok(()),
        }
    }

    pub fn fix_any_seed(&self, run: &mut Run) {
        if self.seed.is_some() {
            run.fix_seed(self.seed);
        }
    }

    pub fn wanted_values(&self) -> usize {
        limit_or(self.values, 1)
    }
}

impl Run<'_> {
    /// Fixes all that is left to chance from here on, and gives the seed that would do so again.
    pub fn fix_seed(&mut self, given: Option<u64>) -> u64 {
        let known = given.or(self.answers.seed).or(self.earlier_answers.seed);
        let seed = known.unwrap_or_else(|| self.console.world().seed() % SEEDS);
        (self.answers.seed, self.earlier_answers.seed) = (Some(seed), Some(seed));
        seed
    }
}

/// With the seed that repeats it, unless the schedule is given.
pub fn schedule_for(
    machine: &Machine,
    options: &SearchOptions,
    run: &mut Run,
) -> (Scheduler, Option<u64>) {
    options.fix_any_seed(run);
    let is_random = options.schedule.is_none() && machine.may_start_threads();
    (Scheduler::new(options.schedule.as_ref()), is_random.then(|| run.fix_seed(options.seed)))
}

/// Every outcome of the program that the machine has loaded, in the order to show them.
pub fn find_outcomes(machine: Machine, options: &OutcomeOptions, run: &mut Run) -> Exploration {
    let mut found = threads::explore(machine, options.max_states, run);
    outcomes::sort(&mut found.outcomes);
    found
}

pub fn print_outcomes(found: &Exploration, run: &mut Run) {
    outcomes::table(found, run.width()).iter().for_each(|row| run.print(row));
    outcomes::verdict(found).iter().for_each(|line| run.say(line));
}

/// Steps the search or the schedule of a program, on top of what `machine` has defined.
pub fn show_search(
    mut machine: Machine,
    program: &Program,
    StepFlags { options, search }: &StepFlags,
    access: &Access,
    run: &mut Run,
) -> Result<Option<RunEnding>, String> {
    check_flags(options, program.language)?;
    let (width, limit) = (search::width_for(options, run), search::limit(options));
    machine.load(program);
    let listing = if program.language.variant == Variant::NonDet {
        search.fix_any_seed(run);
        let trace =
            SearchTrace::of(machine, search.wanted_values(), limit, program.value_span(), run);
        search::choices(trace, width)
    } else {
        let (scheduler, seed) = schedule_for(&machine, search, run);
        search::timing(Turns::of(machine, scheduler.watchful(), limit, run)?, seed, width)
    };
    let listing = Rc::new(listing);
    let browse = |pane, run: &mut Run| search::browse(listing.clone(), pane, run);
    present(options, access, run, browse, |run| listing.export(program, options, run))
}

/// Refuses the flags of the other ways of stepping.
fn check_flags(options: &StepOptions, language: Language) -> Result<(), String> {
    let is_svg = options.format() == Format::Svg;
    let foreign = [
        (options.calls, "--calls"),
        (options.full, "--full"),
        (options.library, "--library"),
        (!options.skip.is_empty(), "--skip"),
        (options.order.is_some(), "--order"),
        (options.standalone, "--standalone"),
        (options.at.is_some(), "--at"),
        (options.depth.is_some(), "--depth"),
        (options.simplify, "--simplify"),
        (options.transitions, "--transitions"),
        (options.live, "--live"),
        (is_svg && options.summary, "--summary"),
        (is_svg && language.variant == Variant::NonDet, "--format svg"),
    ];
    match foreign.into_iter().find(|(is_given, _)| *is_given) {
        Some((_, flag)) => Err(format!("`{flag}` does not apply to these steps of {language}")),
        None => Ok(()),
    }
}
