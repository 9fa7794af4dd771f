//! Concurrent's threads. Each waits just before it would touch something that another can, and a
//! *turn* is that one access, with all the private work that follows it.

mod access;
mod digest;
mod explore;
mod fingerprint;
mod outcome;
mod schedule;

use std::rc::Rc;

pub use access::{Action, ActionKind, Place};
pub use explore::{Doubt, Exploration, explore};
pub(super) use outcome::RuntimeError;
pub use outcome::{Outcome, Variables, Whole};
pub use schedule::{Ending, Schedule, Scheduler};

use super::code::{Code, NodeId, Operation};
use super::collect::Marker;
use super::heap::{Object, Pointer};
use super::probe::Probe;
use super::transition::Done;
use super::{Item, Machine, Thread};
use crate::library::Effect;
use crate::runtime::Host;
use crate::term::Value;

/// Private work is broken off after this many transitions, so that it starves no other thread.
const LONGEST_TURN: usize = 20_000;

/// Threads are numbered in the order they start. The program's own is 0.
pub type ThreadId = usize;

/// A thread between its turns.
#[derive(Clone)]
pub(super) enum Parked {
    Ready(Rc<Thread>),
    /// Its error ends the program, but the others may take turns before it does.
    Failing(Rc<RuntimeError>),
    Ended,
}

impl Machine {
    /// Runs the loaded program for as long as it has no choice of threads.
    pub fn start_threads(&mut self, host: &mut dyn Host) {
        self.heap.entry_mut(Pointer::PROGRAM).is_shared = true;
        let globals = self.heap.frame(Pointer::PROGRAM).values.clone();
        globals.iter().flatten().for_each(|value| self.share(value));
        self.threads = vec![Parked::Ready(Rc::new(self.thread.clone()))];
        self.run_thread(0, false, host);
        if let [Parked::Failing(error)] = &self.threads[..] {
            self.error = Some(error.clone());
        }
        self.run_new_threads(1, host);
    }

    /// Whether any code so far names `concurrent_execute`.
    pub fn may_start_threads(&self) -> bool {
        self.code.nodes().iter().any(|node| {
            matches!(node.operation, Operation::Constant(Value::Primitive(primitive))
                if primitive.row().effect() == Some(Effect::StartThreads))
        })
    }

    /// Whether the program has started any.
    pub fn has_threads(&self) -> bool {
        self.threads.len() > 1
    }

    /// Those that have not ended. An error ends all.
    pub fn live_threads(&self) -> impl Iterator<Item = ThreadId> + Clone {
        (0..self.threads.len()).filter(|thread| self.is_live(*thread))
    }

    fn is_live(&self, thread: ThreadId) -> bool {
        self.error.is_none() && !matches!(self.threads.get(thread), None | Some(Parked::Ended))
    }

    fn take_turn(&mut self, thread: ThreadId, host: &mut dyn Host) {
        let first_new = self.threads.len();
        match &self.threads[thread] {
            Parked::Failing(error) => self.error = Some(error.clone()),
            _ => self.run_thread(thread, true, host),
        }
        self.run_new_threads(first_new, host);
    }

    /// Whether the turn changed anything that lies outside its own thread.
    fn try_turn(&mut self, thread: ThreadId, probe: &mut Probe) -> bool {
        let before = (self.changes, probe.contacts);
        self.take_turn(thread, probe);
        (self.changes, probe.contacts) != before || self.error.is_some()
    }

    /// No thread can tell when another's private start has run, so that is no turn of its own.
    fn run_new_threads(&mut self, first: ThreadId, host: &mut dyn Host) {
        for thread in first..self.threads.len() {
            if self.error.is_none() {
                self.run_thread(thread, false, host);
            }
        }
    }

    /// Up to its next access, after the one that it waits at if it `has_turn`.
    fn run_thread(&mut self, id: ThreadId, has_turn: bool, host: &mut dyn Host) {
        let Parked::Ready(thread) = std::mem::replace(&mut self.threads[id], Parked::Ended) else {
            return;
        };
        self.thread = Rc::unwrap_or_clone(thread);
        let (code, mut taken) = (self.code.clone(), 0);
        while ((has_turn && taken == 0) || !self.must_wait(taken, &code))
            && self.take_transition(&code, host).is_some()
        {
            taken += 1;
        }
        self.threads[id] = match self.error.take_if(|_| self.halt.is_none()) {
            Some(error) => Parked::Failing(error),
            None if self.thread.is_finished() => {
                self.changes += 1;
                return;
            }
            None => Parked::Ready(Rc::new(std::mem::replace(&mut self.thread, Thread::new()))),
        };
    }

    /// Long work is broken off only where a loop or a recursion comes round, so that one which
    /// goes nowhere is soon seen in the same state again.
    #[inline]
    fn must_wait(&self, taken: usize, code: &Code) -> bool {
        let comes_round = || match self.thread.control.last() {
            Some(Item::Apply(node)) => matches!(code[*node].operation, Operation::Call { .. }),
            item => matches!(item, Some(Item::Repeat(_))),
        };
        (self.has_threads() && self.access(&self.thread, code).is_some())
            || (taken > LONGEST_TURN && comes_round())
    }

    pub(super) fn spawn(
        &mut self,
        functions: &[Value],
        call: NodeId,
        code: &Code,
        host: &mut dyn Host,
    ) -> Done {
        for function in functions {
            self.share(function);
            let caller = std::mem::replace(&mut self.thread, Thread::new());
            let entered = self.invoke(function.clone(), &mut Vec::new(), call, code, host);
            let started = std::mem::replace(&mut self.thread, caller);
            entered?;
            self.threads.push(Parked::Ready(Rc::new(started)));
            self.changes += 1;
        }
        Ok(())
    }

    /// Comes before a value is stored in an object.
    #[inline]
    pub(super) fn publish(&mut self, object: Pointer, index: usize, value: &Value) {
        if self.heap.entry(object).is_shared {
            let old = match &self.heap[object] {
                Object::Frame(frame) => frame.values[index].as_ref(),
                _ => self.heap.element(object, index),
            };
            let is_same = match (old, value) {
                (Some(Value::Number(old)), Value::Number(new)) => old.to_bits() == new.to_bits(),
                _ => old == Some(value),
            };
            self.changes += usize::from(!is_same);
            self.share(value);
        }
    }

    /// A shared object reaches only shared ones, so any other belongs to a single thread.
    fn share(&mut self, value: &Value) {
        let mut pending = Vec::from_iter(Pointer::to(value));
        while let Some(pointer) = pending.pop() {
            if !self.heap.entry(pointer).is_shared {
                self.heap.entry_mut(pointer).is_shared = true;
                let object = &self.heap[pointer];
                pending.extend(object.enclosing());
                object.for_each_value(|value| pending.extend(value.and_then(Pointer::to)));
            }
        }
    }
}

impl Parked {
    pub(super) fn mark(&self, marker: &mut Marker) {
        if let Parked::Ready(thread) = self {
            marker.thread(thread);
        }
    }
}

#[cfg(test)]
mod tests;
