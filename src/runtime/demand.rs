//! Finds the thunks that must be forced before a lazy value can be printed, one at a time,
//! so that an engine can force each in its own way and come back.

use super::notation::MAX_NESTING;
use super::{Fault, Memory};
use crate::term::{Handle, Value};

/// An infinite tree has no end at any depth.
pub const MAX_PAIRS_FORCED: usize = 1_000_000;

/// `display_list` takes a longer lazy list for an infinite one, and prints its start as pairs.
pub const LONGEST_LAZY_LIST: usize = 10_000;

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
    /// So far down that heads show only if the chain ends. They wait, from the pair given.
    Scouting(usize, Value),
    /// On a chain that is known to end.
    ListTail,
}

impl Demand {
    pub fn new(value: Value, extent: Extent) -> Demand {
        Demand {
            extent,
            pending: vec![Task { value, depth: 0, place: Place::Fresh }],
            path: Vec::new(),
            pairs_seen: 0,
        }
    }

    /// The next thunk to force, heads before tails.
    pub fn next(&mut self, memory: &dyn Memory) -> Result<Option<Handle>, Fault> {
        while let Some(mut task) = self.pending.pop() {
            task.value = memory.settled(task.value);
            if let Value::Thunk(thunk) = task.value {
                self.pending.push(task);
                return Ok(Some(thunk));
            }
            match (memory.as_pair(&task.value), task.place) {
                (Some(pair), place) => {
                    let parts = [0, 1].map(|index| memory.element(pair, index));
                    self.enter(Task { place, ..task }, parts)?;
                }
                (None, Place::Scouting(_, first)) if task.value == Value::Null => {
                    self.push(first, task.depth, Place::ListTail);
                }
                (None, _) => {}
            }
        }
        Ok(None)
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
        self.pairs_seen += usize::from(!matches!(place, Place::Scouting(..)));
        if self.extent == Extent::Spine {
            if !self.path.contains(&pair) {
                self.push(tail, 0, Place::Fresh);
            }
            if self.pairs_seen.is_power_of_two() {
                self.path = vec![pair];
            }
            return Ok(());
        }
        if self.pairs_seen > MAX_PAIRS_FORCED {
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
            Place::Tail(count) => Place::Scouting(count + 1, pair),
            Place::Scouting(LONGEST_LAZY_LIST, _) => return Ok(()),
            Place::Scouting(count, first) => Place::Scouting(count + 1, first),
            Place::ListTail => Place::ListTail,
        };
        let head_shows = !matches!(next, Place::Scouting(..));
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
            if let Place::Scouting(_, first) = &mut task.place {
                visit(first);
            }
        }
    }
}
