//! Finds the thunks that must be forced before a lazy value can be printed, one at a time,
//! so that an engine can force each in its own way and come back.

use super::notation::{MAX_NESTING, MAX_TEXT_BYTES};
use super::{Fault, Memory};
use crate::term::{Handle, Value};

/// An infinite tree has no end at any depth.
pub const MAX_PAIRS_FORCED: usize = 1_000_000;

/// `display_list` must know whether a list ends, and can only follow it for a while. It always forces
/// this many tails, whatever they cost.
const LEAST_TAILS_FORCED: usize = 10_000;

/// It goes on up to this many, as long as the engine has done no more than `MOST_WORK` for it. So an
/// infinite list whose tails get ever dearer, as the primes' do, is given up within about a second.
const MOST_TAILS_FORCED: usize = 1_000_000;
const MOST_WORK: u64 = 100_000_000;

/// No text that can be printed has more elements, and shared lists could have far more.
const MOST_LIST_PAIRS: usize = MAX_TEXT_BYTES / 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    /// The tails only.
    Spine,
    /// What the value notation shows.
    Notation,
    /// What `display_list` shows.
    ListNotation,
    Whole,
}

#[derive(Clone, Debug)]
pub struct Demand {
    extent: Extent,
    pending: Vec<Task>,
    /// The pairs around the current one. For a spine, one earlier pair, to notice a cycle by.
    path: Vec<Value>,
    pairs_seen: usize,
    /// The pairs met far down a list, which do not count as seen.
    list_pairs: usize,
    /// It is halved for each list that is given up, so that many infinite lists cost no more than two.
    most_tails: usize,
    /// The engine's work when the demand began.
    first_work: Option<u64>,
}

#[derive(Clone, Debug)]
struct Task {
    value: Value,
    depth: usize,
    place: Place,
}

#[derive(Clone, Debug)]
enum Place {
    Fresh,
    /// This many tails down a chain that may turn out to be a list.
    Tail(usize),
    /// So far down that heads show only if the chain ends.
    Scouting(Box<Scout>),
    /// On a chain that is known to end.
    ListTail,
}

/// Goes ahead along a chain, to see whether it ends.
#[derive(Clone, Debug)]
struct Scout {
    /// The heads wait from this pair on.
    first: Value,
    /// An earlier pair, to notice a cycle by, as in Brent's method.
    landmark: Value,
    pairs: usize,
    tails_forced: usize,
}

impl Demand {
    pub fn new(value: Value, extent: Extent) -> Demand {
        Demand {
            extent,
            pending: vec![Task { value, depth: 0, place: Place::Fresh }],
            path: Vec::new(),
            pairs_seen: 0,
            list_pairs: 0,
            most_tails: MOST_TAILS_FORCED,
            first_work: None,
        }
    }

    /// The next thunk to force, heads before tails. `work` is about how many jumps, calls and returns
    /// the engine has made so far.
    pub fn next(&mut self, memory: &dyn Memory, work: u64) -> Result<Option<Handle>, Fault> {
        let is_tired = work - *self.first_work.get_or_insert(work) > MOST_WORK;
        while let Some(mut task) = self.pending.pop() {
            task.value = memory.settled(task.value);
            if let Value::Thunk(thunk) = task.value {
                if let Place::Scouting(scout) = &mut task.place {
                    scout.tails_forced += 1;
                    let most = if is_tired { 0 } else { self.most_tails };
                    if scout.tails_forced > most.max(LEAST_TAILS_FORCED) {
                        self.most_tails /= 2;
                        continue;
                    }
                }
                self.pending.push(task);
                return Ok(Some(thunk));
            }
            match (memory.as_pair(&task.value), task.place) {
                (Some(pair), place) => {
                    let parts = [0, 1].map(|index| memory.element(pair, index));
                    self.enter(Task { place, ..task }, parts)?;
                }
                (None, Place::Scouting(scout)) if task.value == Value::Null => {
                    self.push(scout.first, task.depth, Place::ListTail);
                }
                (None, _) => {}
            }
        }
        Ok(None)
    }

    /// Memory is running short, so no list is followed further than it must be.
    pub fn hurry(&mut self) {
        self.most_tails = 0;
    }

    /// Goes on without the thunk that `next` has given.
    pub fn pass_over(&mut self) {
        self.pending.pop();
    }

    fn enter(
        &mut self,
        Task { value: pair, mut depth, place }: Task,
        [head, tail]: [Value; 2],
    ) -> Result<(), Fault> {
        match place {
            Place::Scouting(_) | Place::ListTail => self.list_pairs += 1,
            Place::Fresh | Place::Tail(_) => self.pairs_seen += 1,
        }
        if self.extent == Extent::Spine {
            if !self.path.contains(&pair) {
                self.push(tail, 0, Place::Fresh);
            }
            if self.pairs_seen.is_power_of_two() {
                self.path = vec![pair];
            }
            return Ok(());
        }
        if self.pairs_seen > MAX_PAIRS_FORCED || self.list_pairs > MOST_LIST_PAIRS {
            return Err(Fault::TooLargeToPrint);
        }
        self.path.truncate(depth);
        if self.extent != Extent::Whole && matches!(place, Place::Fresh) {
            if depth > MAX_NESTING || self.path.contains(&pair) {
                return Ok(());
            }
            self.path.push(pair.clone());
            depth += 1;
        }
        let next = match place {
            _ if self.extent != Extent::ListNotation => Place::Fresh,
            Place::Fresh => Place::Tail(1),
            Place::Tail(count) if count <= MAX_NESTING => Place::Tail(count + 1),
            Place::Tail(_) => {
                let (first, landmark) = (pair.clone(), pair);
                Place::Scouting(Box::new(Scout { first, landmark, pairs: 0, tails_forced: 0 }))
            }
            Place::Scouting(scout) if scout.landmark == pair => return Ok(()),
            Place::Scouting(mut scout) => {
                scout.pairs += 1;
                if scout.pairs.is_power_of_two() {
                    scout.landmark = pair;
                }
                Place::Scouting(scout)
            }
            Place::ListTail => Place::ListTail,
        };
        let head_shows = !matches!(next, Place::Scouting(_));
        self.push(tail, depth, next);
        if head_shows {
            self.push(head, depth, Place::Fresh);
        }
        Ok(())
    }

    fn push(&mut self, value: Value, depth: usize, place: Place) {
        self.pending.push(Task { value, depth, place });
    }

    /// For the collector.
    pub fn for_each_value(&mut self, mut visit: impl FnMut(&mut Value)) {
        self.path.iter_mut().for_each(&mut visit);
        for task in &mut self.pending {
            visit(&mut task.value);
            if let Place::Scouting(scout) = &mut task.place {
                visit(&mut scout.first);
                visit(&mut scout.landmark);
            }
        }
    }
}
