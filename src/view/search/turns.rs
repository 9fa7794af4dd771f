//! A schedule as what each turn did, with one name for each shared place.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use unicode_width::UnicodeWidthStr;

use super::code;
use crate::cse::Machine;
use crate::cse::threads::{Action, ActionKind, Ending, Place, Scheduler, ThreadId, Variables};
use crate::diagnostic::Diagnostic;
use crate::runtime::{Host, brief};
use crate::source::Span;
use crate::styled::{printable, shortened};
use crate::term::Value;
use crate::view::ProgramOutput;
use crate::view::steps::Capturing;

const LONGEST_VALUE: usize = 30;

/// The title of the column for the places that the threads share.
pub const SHARED: &str = "shared";

pub struct Turns {
    /// What the program showed before it had a choice of threads.
    pub first_output: Vec<ProgramOutput>,
    pub turns: Vec<Turn>,
    /// Each place that is touched and had a value from the start, as `x = 10`.
    pub at_first: Vec<String>,
    /// `None` if the run was stopped at the limit.
    pub ending: Option<(Ending, Option<Diagnostic>)>,
    pub variables: Variables,
}

pub struct Turn {
    pub thread: ThreadId,
    pub place: Span,
    pub rule: Rule,
    /// Such as `read x: 10`.
    pub text: String,
    /// Such as `x = 11`, if the turn has written.
    pub change: Option<String>,
    pub output: Vec<ProgramOutput>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rule {
    Read,
    Write,
    TestAndSet,
    Primitive,
    Work,
    Error,
}

/// Gives each shared place its own name. If two accounts have a `balance`, one is `balance_2`.
#[derive(Default)]
struct SharedNames {
    by_identity: FxHashMap<(u64, usize), String>,
    uses: FxHashMap<String, usize>,
    at_first: Vec<String>,
}

impl Rule {
    pub fn name(self) -> &'static str {
        match self {
            Rule::Read => "read",
            Rule::Write => "write",
            Rule::TestAndSet => "test_and_set",
            Rule::Primitive => "primitive",
            Rule::Work => "work",
            Rule::Error => "error",
        }
    }
}

impl Turns {
    /// Runs a machine that has its program loaded. This fails if a given schedule does not fit.
    pub fn of(
        mut machine: Machine,
        mut scheduler: Scheduler,
        limit: usize,
        host: &mut dyn Host,
    ) -> Result<Turns, String> {
        let (mut first_output, mut turns, mut names) =
            (Vec::new(), Vec::new(), SharedNames::default());
        machine.start_threads(&mut Capturing { host, output: &mut first_output });
        let ending = loop {
            let Some(thread) = scheduler.choose(&machine, host)? else {
                break Some(scheduler.ending(&machine));
            };
            let Some(action) = machine.next_action(thread).filter(|_| turns.len() < limit) else {
                break None;
            };
            let mut turn = names.turn(thread, action, &machine);
            let host = &mut Capturing { host, output: &mut turn.output };
            scheduler.give_turn(&mut machine, thread, host);
            turns.push(turn);
        };
        let variables = machine.variables(host).unwrap_or_default();
        Ok(Turns { first_output, turns, at_first: names.at_first, ending, variables })
    }

    /// The threads that take a turn, in order. Each has a column in the timing diagram.
    pub fn active_threads(&self) -> Vec<ThreadId> {
        let threads: BTreeSet<_> = self.turns.iter().map(|turn| turn.thread).collect();
        threads.into_iter().collect()
    }

    /// The width that the texts of each thread's column need, and then that of the shared column.
    pub fn natural_widths(&self, threads: &[ThreadId]) -> Vec<usize> {
        let mut widths: Vec<_> = threads.iter().map(|thread| title(*thread).width()).collect();
        for turn in &self.turns {
            let column = threads.partition_point(|thread| *thread < turn.thread);
            widths[column] = widths[column].max(turn.text.width());
        }
        let changes = self.turns.iter().flat_map(|turn| &turn.change).chain(&self.at_first);
        widths.push(changes.map(|text| text.width()).fold(SHARED.len(), usize::max));
        widths
    }
}

pub fn title(thread: ThreadId) -> String {
    if thread == 0 { "main (0)".to_owned() } else { format!("thread {thread}") }
}

impl SharedNames {
    /// Describes a turn that the machine is about to take.
    fn turn(&mut self, thread: ThreadId, Action { span, kind }: Action, machine: &Machine) -> Turn {
        let (rule, text, change) = match &kind {
            ActionKind::Read(place) => {
                let (name, value) =
                    (self.name(place, machine), shown(place.value.as_ref(), machine));
                (Rule::Read, format!("read {name}: {value}"), None)
            }
            ActionKind::Write(place, value) => {
                let (name, value) = (self.name(place, machine), shown(Some(value), machine));
                (Rule::Write, format!("set {name} to {value}"), Some(format!("{name} = {value}")))
            }
            ActionKind::TestAndSet(place) if place.value == Some(Value::Boolean(true)) => {
                (Rule::TestAndSet, format!("test {}: taken", self.name(place, machine)), None)
            }
            ActionKind::TestAndSet(place) => {
                let name = self.name(place, machine);
                (Rule::TestAndSet, format!("test and set {name}"), Some(format!("{name} = true")))
            }
            ActionKind::Primitive => (Rule::Primitive, code(&span, 2 * LONGEST_VALUE), None),
            ActionKind::Work => (Rule::Work, "work on".to_owned(), None),
            ActionKind::Fail => {
                (Rule::Error, format!("error in {}", code(&span, LONGEST_VALUE)), None)
            }
        };
        Turn { thread, place: span, rule, text, change, output: Vec::new() }
    }

    fn name(&mut self, place: &Place, machine: &Machine) -> String {
        let name = self.by_identity.entry(place.identity).or_insert_with(|| {
            let spelled = shortened(&printable(&place.name), LONGEST_VALUE);
            let uses = self.uses.entry(spelled.clone()).or_default();
            *uses += 1;
            let name = if *uses == 1 { spelled } else { format!("{spelled}_{uses}") };
            let value = place.value.iter().map(|value| shown(Some(value), machine));
            self.at_first.extend(value.map(|value| format!("{name} = {value}")));
            name
        });
        name.clone()
    }
}

fn shown(value: Option<&Value>, machine: &Machine) -> String {
    let text = value.map_or("nothing".to_owned(), |value| brief(value, machine));
    shortened(&printable(&text), LONGEST_VALUE)
}
