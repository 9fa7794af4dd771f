//! Every interleaving: a breadth-first search over the states between turns, so that the first
//! schedule found for an outcome is a shortest.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::fingerprint::{Fingerprint, Fingerprinter, Signature};
use super::outcome::{Outcome, OutcomeKey};
use super::{Ending, Schedule, ThreadId};
use crate::cse::Machine;
use crate::cse::code::Code;
use crate::cse::probe::Probe;
use crate::runtime::{Halt, Host};

/// Unless a limit is given, the search ends at this many states, or this much work on large
/// states or long turns. Either takes some seconds.
const DEFAULT_STATES: usize = 2_000_000;
const DEFAULT_WORK: usize = 400_000_000;

pub struct Exploration {
    /// In the order they were found, with the deadlocks last.
    pub outcomes: Vec<Outcome>,
    pub states: usize,
    /// A schedule after which the threads go on changing things, and can never all end.
    pub endless: Option<Schedule>,
    /// Why there may be more outcomes.
    pub doubt: Option<Doubt>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Doubt {
    TooManyStates,
    Halt(Halt),
    /// The program asks the clock or the dice, and only some of their answers were tried.
    Chance,
}

type StateId = u32;

/// A state whose turns are yet to be tried.
#[derive(Clone)]
struct Open {
    id: StateId,
    machine: Machine,
    signatures: Vec<Option<Rc<Signature>>>,
    output: OutputId,
}

struct Known {
    /// The state and the turn that first led here. The first state names itself.
    parent: StateId,
    thread: u32,
    /// Some turn from here changes something. Until all have been tried, that is assumed.
    moves: bool,
    /// Some turn from here ends the program, with the same assumption.
    ends: bool,
}

/// What has been displayed, as a place in a tree of lines. 0 is nothing.
type OutputId = u32;

#[derive(Default)]
struct Outputs {
    lines: Vec<(OutputId, Rc<str>)>,
    ids: FxHashMap<(OutputId, Rc<str>), OutputId>,
}

struct Search<'a> {
    probe: Probe<'a>,
    fingerprinter: Fingerprinter,
    outputs: Outputs,
    ids: FxHashMap<Fingerprint, StateId>,
    known: Vec<Known>,
    /// Each turn from one state to another, as where it leads and where it starts.
    edges: Vec<(StateId, StateId)>,
    open: VecDeque<Open>,
    outcomes: Vec<Outcome>,
    outcome_keys: FxHashSet<OutcomeKey>,
    transitions: usize,
}

/// The machine has its program loaded. A limit of 0 states is none.
pub fn explore(mut machine: Machine, limit: Option<usize>, host: &mut dyn Host) -> Exploration {
    let mut search = Search::new(&machine, host);
    machine.start_threads(&mut search.probe);
    let output = search.outputs.extended(0, &mut search.probe.lines);
    let start = Open { id: 0, machine, signatures: Vec::new(), output };
    let mut stopped = search.run(&start, limit).err();
    // Threads of the same text have been taken for one another, so an error has been found in only
    // one of them. Its line is part of the outcome, so the search is made again with them apart.
    let repeated = repeated_failing_code(&search.outcomes, &start.machine.code);
    if stopped.is_none() && !repeated.is_empty() {
        search.fingerprinter = Fingerprinter::telling_apart(&start.machine.code, &repeated);
        (search.ids, search.known, search.edges) = Default::default();
        stopped = search.run(&start, limit).err();
    }
    search.open.clear();
    // What has been found is told, whichever limit has been passed.
    search.probe.heeds_limits = false;
    search.probe.lines.clear();
    let endless = search.find_dead_ends(&start);
    let doubt = stopped.or((search.probe.chances > 0).then_some(Doubt::Chance));
    Exploration { outcomes: search.outcomes, states: search.known.len(), endless, doubt }
}

/// The texts of the code at which errors lie, where the same text stands on another line too.
fn repeated_failing_code<'a>(outcomes: &[Outcome], code: &'a Code) -> FxHashSet<&'a str> {
    let errors = outcomes.iter().filter(|outcome| outcome.ending == Ending::Error);
    let places = errors.filter_map(|outcome| Some(&outcome.report.as_ref()?.span));
    let lines: FxHashMap<_, _> = places.map(|span| (span.text(), span.position().line)).collect();
    let spans = code.nodes().iter().filter(|node| !node.is_library).map(|node| node.term.span());
    spans
        .filter(|span| lines.get(span.text()).is_some_and(|line| *line != span.position().line))
        .map(|span| span.text())
        .collect()
}

impl<'a> Search<'a> {
    fn new(machine: &Machine, host: &'a mut dyn Host) -> Search<'a> {
        let (outputs, ids, known, edges, open, outcomes, outcome_keys, transitions) =
            Default::default();
        let (probe, fingerprinter) = (Probe::new(host, true), Fingerprinter::new(&machine.code));
        Search {
            probe,
            fingerprinter,
            outputs,
            ids,
            known,
            edges,
            open,
            outcomes,
            outcome_keys,
            transitions,
        }
    }

    fn run(&mut self, start: &Open, limit: Option<usize>) -> Result<(), Doubt> {
        self.arrive(start.clone(), 0)?;
        while let Some(state) = self.open.pop_front() {
            let work = self.transitions + self.fingerprinter.work / 4;
            let is_too_large = match limit {
                Some(limit) => limit > 0 && self.known.len() > limit,
                None => self.known.len() > DEFAULT_STATES || work > DEFAULT_WORK,
            };
            if is_too_large {
                return Err(Doubt::TooManyStates);
            }
            self.probe.poll(0).map_err(Doubt::Halt)?;
            self.expand(&state)?;
        }
        Ok(())
    }

    fn expand(&mut self, state: &Open) -> Result<(), Doubt> {
        let (mut moves, mut ends) = (false, false);
        let working = state.machine.live_threads().find(|thread| state.machine.is_working(*thread));
        let others = state.machine.live_threads().filter(|thread| Some(*thread) != working);
        for thread in working.into_iter().chain(others) {
            let (mut next, states) = (state.clone(), self.known.len());
            moves |= next.machine.try_turn(thread, &mut self.probe);
            self.transitions +=
                next.machine.statistics.transitions - state.machine.statistics.transitions;
            next.output = self.outputs.extended(state.output, &mut self.probe.lines);
            match self.arrive(next, thread)? {
                Some(id) => self.edges.push((id, state.id)),
                None => ends = true,
            }
            // Private work can as well come first, unless it goes in circles and would starve the rest.
            if Some(thread) == working && self.known.len() > states {
                break;
            }
        }
        let known = &mut self.known[state.id as usize];
        (known.moves, known.ends) = (moves, ends);
        Ok(())
    }

    /// Takes in what a turn has made of a state, which still has its old number and signatures.
    /// Gives its own number, unless the program has ended.
    fn arrive(&mut self, mut state: Open, thread: ThreadId) -> Result<Option<StateId>, Doubt> {
        let machine = &state.machine;
        if let Some(halt) = machine.halt {
            return Err(Doubt::Halt(halt));
        } else if machine.live_threads().next().is_none() {
            let last = (!self.known.is_empty()).then_some(thread);
            let ending = if machine.error.is_some() { Ending::Error } else { Ending::Finished };
            self.add_outcome(&state, ending, last)?;
            return Ok(None);
        }
        let first_new = state.signatures.len();
        state.signatures.resize(machine.threads.len(), None);
        for changed in [thread].into_iter().chain(first_new..machine.threads.len()) {
            state.signatures[changed] = self.fingerprinter.signature(machine, changed);
        }
        let fingerprint = self.fingerprinter.state(machine, &state.signatures, state.output);
        let id = self.known.len() as StateId;
        match self.ids.entry(fingerprint) {
            Entry::Occupied(earlier) => return Ok(Some(*earlier.get())),
            Entry::Vacant(vacant) => vacant.insert(id),
        };
        self.known.push(Known { parent: state.id, thread: thread as u32, moves: true, ends: true });
        self.open.push_back(Open { id, ..state });
        Ok(Some(id))
    }

    /// The schedule is that of the state's number, and then any `last` turn.
    fn add_outcome(
        &mut self,
        state: &Open,
        ending: Ending,
        last: Option<ThreadId>,
    ) -> Result<(), Doubt> {
        let key = state.machine.key(self.outputs.text(state.output), ending);
        if !self.outcome_keys.contains(&key) {
            let mut schedule = self.schedule(state.id);
            schedule.extend(last);
            let outcome = state.machine.described(&key, schedule, &mut self.probe);
            self.outcomes.push(outcome.map_err(Doubt::Halt)?);
            self.outcome_keys.insert(key);
        }
        Ok(())
    }

    fn schedule(&self, id: StateId) -> Schedule {
        let ancestors =
            std::iter::successors(Some(id), |id| Some(self.known.get(*id as usize)?.parent));
        let turn = |id: StateId| self.known[id as usize].thread as ThreadId;
        let backwards: Vec<_> = ancestors.take_while(|id| *id > 0).map(turn).collect();
        backwards.into_iter().rev().collect()
    }

    /// Adds the deadlocks to the outcomes, and gives a schedule that leads to a run with no end.
    fn find_dead_ends(&mut self, start: &Open) -> Option<Schedule> {
        // Both need a cycle, and that needs a turn that leads back.
        if self.edges.iter().all(|(to, from)| to > from) {
            return None;
        }
        self.edges.sort_unstable();
        let can_move = self.leading_to(|id| self.known[id].moves);
        let can_stop = self.leading_to(|id| self.known[id].ends || !can_move[id]);
        for id in (0..self.known.len()).filter(|id| !can_move[*id]) {
            // A deadlock changes nothing, so the states after its first have no new outcome.
            if id == 0 || can_move[self.known[id].parent as usize] {
                let stuck = self.replayed(start, id as StateId);
                self.add_outcome(&stuck, Ending::Deadlock, None).ok();
            }
        }
        can_stop.iter().position(|can| !can).map(|id| self.schedule(id as StateId))
    }

    /// For each state, whether some schedule leads from it to one that `is_goal`.
    fn leading_to(&self, is_goal: impl Fn(usize) -> bool) -> Vec<bool> {
        let mut leads: Vec<_> = (0..self.known.len()).map(is_goal).collect();
        let mut pending: Vec<_> = (0..leads.len()).filter(|id| leads[*id]).collect();
        while let Some(id) = pending.pop() {
            let first = self.edges.partition_point(|(later, _)| (*later as usize) < id);
            let into = self.edges[first..].iter().take_while(|(later, _)| *later as usize == id);
            for earlier in into.map(|(_, earlier)| *earlier as usize) {
                if !std::mem::replace(&mut leads[earlier], true) {
                    pending.push(earlier);
                }
            }
        }
        leads
    }

    /// Only open states are kept, so any other is made again.
    fn replayed(&mut self, start: &Open, id: StateId) -> Open {
        let mut state = Open { id, ..start.clone() };
        for thread in self.schedule(id).turns() {
            if state.machine.is_live(thread) {
                state.machine.try_turn(thread, &mut self.probe);
            }
        }
        state.output = self.outputs.extended(state.output, &mut self.probe.lines);
        state
    }
}

impl Outputs {
    /// Takes the lines.
    fn extended(&mut self, start: OutputId, lines: &mut Vec<String>) -> OutputId {
        lines.drain(..).fold(start, |before, line| {
            *self.ids.entry((before, line.into())).or_insert_with_key(|key| {
                self.lines.push(key.clone());
                self.lines.len() as OutputId
            })
        })
    }

    fn text(&self, id: OutputId) -> String {
        let last_line = |id: OutputId| self.lines.get((id as usize).checked_sub(1)?);
        let backwards: Vec<_> =
            std::iter::successors(last_line(id), |(before, _)| last_line(*before)).collect();
        backwards.into_iter().rev().flat_map(|(_, line)| [line, "\n"]).collect()
    }
}
