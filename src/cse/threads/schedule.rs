//! One run of a concurrent program: by a given schedule, or by chance.

use std::fmt;
use std::str::FromStr;

use rustc_hash::FxHashSet;

use super::fingerprint::Fingerprinter;
use super::{Parked, ThreadId};
use crate::cse::Machine;
use crate::cse::probe::Probe;
use crate::diagnostic::{Diagnostic, Phase};
use crate::runtime::Host;
use crate::source::Span;
use crate::styled::{grouped, shortened};

/// The fewest turns that a thread is given to show that it is not stuck.
const LEAST_TRIAL: usize = 16;

/// Beyond that it gets this part of the quiet turns, so that looking adds little to a long run.
const TRIAL_SHARE: usize = 16;

/// The threads in the order of their turns, each with how many it takes in a row. It is written
/// `1,2x3,1`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Schedule(Vec<(ThreadId, usize)>);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Ending {
    Finished,
    Deadlock,
    Error,
}

/// Gives out the turns of one run.
#[derive(Default)]
pub struct Scheduler {
    /// What is left of the given schedule, backwards. After it, the threads take turns in a ring.
    given: Option<Vec<(ThreadId, usize)>>,
    last: ThreadId,
    turns: usize,
    /// How many turns in a row have changed nothing, and at how many to look for a deadlock.
    quiet_turns: usize,
    next_look: usize,
    /// For each thread, the quiet turns before the first look.
    patience: usize,
    deadlock: Option<Diagnostic>,
}

impl Ending {
    pub fn name(self) -> &'static str {
        match self {
            Ending::Finished => "finished",
            Ending::Deadlock => "deadlock",
            Ending::Error => "error",
        }
    }
}

impl Scheduler {
    /// Without a schedule, each turn goes to a thread that the host's dice choose.
    pub fn new(schedule: Option<&Schedule>) -> Scheduler {
        let given = schedule.map(|schedule| schedule.0.iter().rev().copied().collect());
        Scheduler { given, patience: 50, ..Scheduler::default() }
    }

    /// Finds a deadlock after a few turns of spinning and not hundreds, at some cost in speed.
    pub fn watchful(self) -> Scheduler {
        Scheduler { patience: 2, ..self }
    }

    /// The thread whose turn it is, or `None` if the run is over. It fails if the schedule does not fit.
    pub fn choose(
        &mut self,
        machine: &Machine,
        host: &mut dyn Host,
    ) -> Result<Option<ThreadId>, String> {
        let mut live = machine.live_threads();
        if let Some((thread, count)) = self.given.as_mut().and_then(|given| given.last_mut()) {
            let thread = *thread;
            *count -= 1;
            self.given.as_mut().and_then(|given| given.pop_if(|(_, count)| *count == 0));
            return match machine.is_live(thread) {
                true => Ok(Some(thread)),
                false if machine.error.is_some() => Ok(None),
                false => Err(self.misfit(thread, machine)),
            };
        }
        let count = live.clone().count();
        if count > 0 && self.quiet_turns >= self.next_look.max(self.patience * count) {
            self.next_look = 2 * self.quiet_turns;
            self.deadlock =
                machine.deadlock((self.quiet_turns / TRIAL_SHARE).max(LEAST_TRIAL), host);
        }
        Ok(match (&self.deadlock, &self.given) {
            (Some(_), _) => None,
            (_, None) if count > 1 => live.nth((host.random() * count as f64) as usize),
            _ => live.clone().find(|thread| *thread > self.last).or_else(|| live.next()),
        })
    }

    fn misfit(&self, thread: ThreadId, machine: &Machine) -> String {
        let state = if thread < machine.threads.len() { "has ended" } else { "has not started" };
        let turn = grouped(self.turns + 1);
        format!(
            "the schedule does not fit this program: it gives step {turn} to thread {thread}, which {state}"
        )
    }

    pub fn give_turn(&mut self, machine: &mut Machine, thread: ThreadId, host: &mut dyn Host) {
        let before = machine.changes;
        machine.take_turn(thread, host);
        (self.last, self.turns) = (thread, self.turns + 1);
        match machine.changes == before {
            true => self.quiet_turns += 1,
            false => (self.quiet_turns, self.next_look) = (0, 0),
        }
    }

    /// To the end, telling `note` of each turn.
    pub fn run(
        &mut self,
        machine: &mut Machine,
        host: &mut dyn Host,
        mut note: impl FnMut(ThreadId),
    ) -> Result<(), String> {
        while let Some(thread) = self.choose(machine, host)? {
            note(thread);
            self.give_turn(machine, thread, host);
        }
        Ok(())
    }

    /// Of a run that is over. The report is that of the deadlock or the error.
    pub fn ending(&self, machine: &Machine) -> (Ending, Option<Diagnostic>) {
        match (&self.deadlock, machine.error()) {
            (Some(deadlock), _) => (Ending::Deadlock, Some(deadlock.clone())),
            (_, Some(error)) => (Ending::Error, Some(error.clone())),
            _ => (Ending::Finished, None),
        }
    }
}

impl Machine {
    /// While nothing changes, no thread affects another. So it is enough to try each alone.
    fn deadlock(&self, trial: usize, host: &mut dyn Host) -> Option<Diagnostic> {
        let mut probe = Probe::new(host, false);
        let mut quiet = Vec::new();
        for thread in self.live_threads() {
            let mut alone = self.clone();
            if (0..trial).any(|_| alone.try_turn(thread, &mut probe)) {
                return None;
            }
            quiet.push((alone, thread));
        }
        let mut fingerprinter = Fingerprinter::new(&self.code);
        let mut goes_in_circles = |(mut alone, thread): (Machine, ThreadId)| {
            let mut seen = FxHashSet::default();
            let mut turns = (0..trial).map_while(|_| {
                let signature = [fingerprinter.signature(&alone, thread)];
                let state = fingerprinter.state(&alone, &signature, 0);
                (!alone.try_turn(thread, &mut probe)).then_some(state)
            });
            turns.any(|state| !seen.insert(state))
        };
        quiet.into_iter().all(&mut goes_in_circles).then(|| self.deadlock_report())?
    }

    pub(super) fn deadlock_report(&self) -> Option<Diagnostic> {
        let waiting: Vec<_> = self
            .live_threads()
            .filter_map(|thread| Some((thread, self.next_action(thread)?.span)))
            .collect();
        let message = "deadlock: every thread that is left waits, and none can change anything";
        let report = Diagnostic::new(Phase::Runtime, &waiting.first()?.1, message);
        Some(waiting.iter().take(8).fold(report, |report, (thread, span)| {
            report.note(format!(
                "{} waits {}",
                thread_name(*thread),
                self.waiting_place(*thread, span)
            ))
        }))
    }

    /// All threads spin in the same line of the lock, so a thread's own first call says more.
    fn waiting_place(&self, thread: ThreadId, at: &Span) -> String {
        let describe = |span: &Span| {
            let code = shortened(span.text(), 40);
            format!("`{code}` on line {}", span.position().line)
        };
        let mut calls: Vec<_> = match &self.threads[thread] {
            Parked::Ready(thread) => thread.waiting_calls(&self.code).collect(),
            _ => Vec::new(),
        };
        // The outermost is the call that started the thread.
        calls.pop_if(|_| thread > 0);
        let caller = calls.into_iter().rfind(|call| !call.is_library());
        let during = caller.map(|call| format!(", during {}", describe(call))).unwrap_or_default();
        format!("at {}{during}", describe(at))
    }
}

fn thread_name(thread: ThreadId) -> String {
    if thread == 0 { "the main thread".to_owned() } else { format!("thread {thread}") }
}

impl Schedule {
    fn push(&mut self, thread: ThreadId) {
        match self.0.last_mut() {
            Some((last, count)) if *last == thread => *count += 1,
            _ => self.0.push((thread, 1)),
        }
    }

    pub(super) fn turns(&self) -> impl Iterator<Item = ThreadId> {
        self.0.iter().flat_map(|(thread, count)| std::iter::repeat_n(*thread, *count))
    }
}

impl Extend<ThreadId> for Schedule {
    fn extend<I: IntoIterator<Item = ThreadId>>(&mut self, threads: I) {
        threads.into_iter().for_each(|thread| self.push(thread));
    }
}

impl FromIterator<ThreadId> for Schedule {
    fn from_iter<I: IntoIterator<Item = ThreadId>>(threads: I) -> Schedule {
        let mut schedule = Schedule::default();
        schedule.extend(threads);
        schedule
    }
}

impl fmt::Display for Schedule {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let run = |&(thread, count): &(ThreadId, usize)| match count {
            1 => thread.to_string(),
            2 => format!("{thread},{thread}"),
            _ => format!("{thread}x{count}"),
        };
        formatter.write_str(&self.0.iter().map(run).collect::<Vec<_>>().join(","))
    }
}

impl FromStr for Schedule {
    type Err = String;

    fn from_str(text: &str) -> Result<Schedule, String> {
        let run = |word: &str| {
            let (thread, count) = word.split_once('x').unwrap_or((word, "1"));
            thread.parse().ok().zip(count.parse().ok().filter(|count| *count > 0))
        };
        let runs: Option<_> =
            text.split([',', ' ']).filter(|word| !word.is_empty()).map(run).collect();
        runs.map(Schedule).ok_or_else(|| {
            "give the threads' numbers in the order of their steps, such as 1,2,2,1; 2x3 is 2,2,2".to_owned()
        })
    }
}
