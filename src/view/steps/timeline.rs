//! Any step of a run, on demand. Going back restores a checkpoint and steps forward again, with
//! the answers that the outside world gave the first time.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::job::Capturing;
use crate::diagnostic::Diagnostic;
use crate::runtime::{Fault, Halt, Host, Input, Number, Output};
use crate::stepper::Statistics;
use crate::view::{ProgramOutput, RunEnding};

/// The fewest steps between checkpoints. Large states and long runs get more, to bound the memory.
const CHECKPOINT_INTERVAL: usize = 1000;

/// A run in one of the book's models. A clone is a checkpoint.
pub trait Steppable: Clone {
    /// Moves on by one position, unless the run is over or this attempt ends it with an error.
    fn step(&mut self, host: &mut dyn Host) -> bool;
    fn position(&self) -> usize;
    fn error(&self) -> Option<&Diagnostic>;
    /// The text of the program's value, or its error, once the run is over.
    fn outcome(&self, host: &mut dyn Host) -> Option<Result<String, Diagnostic>>;
    fn statistics(&self) -> Statistics;
    fn granularity(&self) -> Granularity;
    /// Roughly what a clone costs, beyond what it shares with the original.
    fn size(&self) -> usize {
        0
    }
    /// If the state shows a call of a function, the depth at which that call runs.
    fn shown_call(&self) -> Option<usize> {
        None
    }
    /// Whether the state shows a call of the function or primitive of this name.
    fn calls(&self, _name: &str) -> bool {
        false
    }
    fn is_at_debugger(&self) -> bool {
        false
    }
    /// How many calls are under way. A tail call takes the place of its caller.
    fn call_depth(&self) -> usize {
        0
    }
    /// Whether the call at this depth, or one further out, has just returned.
    fn has_left(&self, depth: usize) -> bool {
        self.call_depth() < depth
    }
}

/// The coarsest view that shows a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Granularity {
    /// A move of a machine that is too small to count as a step.
    Transition,
    Step,
    /// A call or a return.
    Outline,
}

pub struct Timeline<R> {
    now: Snapshot<R>,
    checkpoints: Vec<Snapshot<R>>,
    answers: Vec<Answer>,
    /// If a limit has stopped the run, the number of the poll that told so. A replay stops there too.
    halt: Option<(usize, Halt)>,
    /// What the attempt to go past the last step failed with.
    error: Option<Diagnostic>,
    /// There is an entry for every position reached so far.
    marks: Vec<Marks>,
    output: BTreeMap<usize, Vec<ProgramOutput>>,
}

#[derive(Clone)]
pub struct Snapshot<R> {
    pub run: R,
    answers_used: usize,
    polls: usize,
}

#[derive(Clone, Copy)]
pub struct Marks {
    pub shows_call: bool,
    pub granularity: Granularity,
}

#[derive(Clone)]
enum Answer {
    Number(f64),
    Text(Option<String>),
}

/// Why the timeline did not move on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    End,
    Interrupted,
}

impl<R: Steppable> Timeline<R> {
    pub fn new(run: R) -> Timeline<R> {
        let (marks, now) = (vec![Marks::of(&run)], Snapshot { run, answers_used: 0, polls: 0 });
        let (answers, halt, error, output) = Default::default();
        Timeline { checkpoints: vec![now.clone()], now, answers, halt, error, marks, output }
    }

    pub fn run(&self) -> &R {
        &self.now.run
    }

    pub fn position(&self) -> usize {
        self.run().position()
    }

    pub fn marks(&self) -> &[Marks] {
        &self.marks
    }

    pub fn advance(&mut self, host: &mut dyn Host) -> Result<(), Stop> {
        let (from, mut output) = (self.position(), Vec::new());
        let is_new = from + 1 == self.marks.len();
        let inner = Capturing { host, output: &mut output };
        let mut replaying = Replaying {
            inner,
            answers: &mut self.answers,
            used: &mut self.now.answers_used,
            halt: &mut self.halt,
            polls: &mut self.now.polls,
            is_new,
            interrupted: false,
        };
        let stepped = self.now.run.step(&mut replaying);
        if replaying.interrupted {
            // The run has taken the interruption for an error of the program's.
            return self.seek_first(|run| run.position() >= from, host).and(Err(Stop::Interrupted));
        } else if !stepped {
            self.error = self.run().error().cloned();
            return Err(Stop::End);
        } else if is_new {
            self.record(output);
        }
        Ok(())
    }

    /// A copy of the present state, which no later move of the timeline disturbs.
    pub fn snapshot(&self) -> Snapshot<R> {
        self.now.clone()
    }

    /// Moves a copy that `snapshot` has made on by one position.
    pub fn advance_copy(
        &mut self,
        copy: &mut Snapshot<R>,
        host: &mut dyn Host,
    ) -> Result<(), Stop> {
        std::mem::swap(&mut self.now, copy);
        let advanced = self.advance(host);
        std::mem::swap(&mut self.now, copy);
        advanced
    }

    fn record(&mut self, output: Vec<ProgramOutput>) {
        let position = self.position();
        self.marks.push(Marks::of(self.run()));
        if !output.is_empty() {
            self.output.insert(position, output);
        }
        let since = position - self.checkpoints.last().map_or(0, |last| last.run.position());
        if since >= CHECKPOINT_INTERVAL.max(position / 100).max(self.run().size()) {
            self.checkpoints.push(self.now.clone());
        }
    }

    pub fn seek(&mut self, position: usize, host: &mut dyn Host) -> Result<(), Stop> {
        match position == self.position() {
            true => Ok(()),
            false => self.seek_first(|run| run.position() >= position, host),
        }
    }

    /// Goes to the first state that has reached a goal, which all later ones have too.
    pub fn seek_first(
        &mut self,
        has_reached: impl Fn(&R) -> bool,
        host: &mut dyn Host,
    ) -> Result<(), Stop> {
        let before = self.checkpoints.partition_point(|each| !has_reached(&each.run));
        let checkpoint = &self.checkpoints[before.saturating_sub(1)];
        if has_reached(self.run()) || checkpoint.run.position() > self.position() {
            self.now = checkpoint.clone();
        }
        while !has_reached(self.run()) {
            self.advance(host)?;
        }
        Ok(())
    }

    /// What the program showed after the position `since`, up to `last`.
    pub fn output(
        &self,
        since: usize,
        last: usize,
    ) -> impl DoubleEndedIterator<Item = &ProgramOutput> {
        self.output.range(since.min(last) + 1..last + 1).flat_map(|(_, output)| output)
    }

    /// How the run ends, if it ends where the timeline stands.
    pub fn ending(&self, host: &mut dyn Host) -> Option<RunEnding> {
        let error = || self.error.clone().filter(|_| self.position() + 1 == self.marks.len());
        let outcome = self.run().outcome(host).or_else(|| error().map(Err))?;
        Some(RunEnding::new(Some(outcome), self.run().statistics()))
    }
}

impl Marks {
    fn of(run: &impl Steppable) -> Marks {
        Marks { shows_call: run.shown_call().is_some(), granularity: run.granularity() }
    }
}

struct Replaying<'a> {
    inner: Capturing<'a>,
    answers: &'a mut Vec<Answer>,
    used: &'a mut usize,
    halt: &'a mut Option<(usize, Halt)>,
    polls: &'a mut usize,
    /// A step that has been taken before must come out the same, so nothing new may stop it.
    is_new: bool,
    interrupted: bool,
}

impl Replaying<'_> {
    fn answer(&mut self, ask: impl FnOnce(&mut dyn Input) -> Answer) -> &Answer {
        if *self.used == self.answers.len() {
            self.answers.push(ask(self.inner.input()));
        }
        *self.used += 1;
        &self.answers[*self.used - 1]
    }
}

impl Input for Replaying<'_> {
    fn prompt(&mut self, question: &str) -> Option<String> {
        match self.answer(|input| Answer::Text(input.prompt(question))) {
            Answer::Text(text) => text.clone(),
            Answer::Number(_) => None,
        }
    }

    fn number(&mut self, wanted: Number) -> f64 {
        match self.answer(|input| Answer::Number(input.number(wanted))) {
            Answer::Number(number) => *number,
            Answer::Text(_) => f64::NAN,
        }
    }

    fn fetch(&mut self, url: &str) -> Result<Option<Rc<[u8]>>, Fault> {
        self.inner.input().fetch(url)
    }
}

/// The output of a step that has been taken before is known already.
impl Output for Replaying<'_> {}

impl Host for Replaying<'_> {
    fn output(&mut self) -> &mut dyn Output {
        if self.is_new { self.inner.output() } else { self }
    }

    fn input(&mut self) -> &mut dyn Input {
        self
    }

    fn poll(&mut self, more_bytes: usize) -> Result<(), Halt> {
        *self.polls += 1;
        let polled = match *self.halt {
            Some((poll, halt)) if poll == *self.polls => Err(halt),
            _ if self.is_new => self.inner.poll(more_bytes),
            _ => Ok(()),
        };
        match polled {
            Err(Halt::Interrupted) => self.interrupted = true,
            Err(halt) => *self.halt = Some((*self.polls, halt)),
            Ok(()) => {}
        }
        polled
    }
}
