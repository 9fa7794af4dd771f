//! The tree of calls: which call waits on which, and what each comes to.
//!
//! A call is not over while the thunk that it returned is being forced. So in Lazy the calls nest as
//! they do in strict Source, and arguments and results are read only when the run has ended.

use super::reducer::frame::Frame;
use super::show::names::Names;
use super::show::survey::Survey;
use super::show::unfold::{ThunkStyle, Unfolder};
use super::{Detail, Next, Order, Stepper};
use crate::runtime::Memory;
use crate::term::{Handle, Kind, Term, Value, avoid_capture};

#[derive(Default)]
pub struct CallTree {
    /// The first stands for the program.
    calls: Vec<RecordedCall>,
    /// The calls that are under way, from the outermost on, each with the index of its frame.
    open: Vec<(usize, usize)>,
    /// The calls that have returned a thunk that has not been forced yet.
    suspended: Vec<(Handle, Vec<usize>)>,
    most: usize,
    names: Names,
}

#[derive(Default)]
struct RecordedCall {
    /// The callee and the arguments.
    operands: Vec<Value>,
    result: Option<Value>,
    node: CallNode,
}

#[derive(Clone, Default)]
pub struct CallNode {
    /// `None` for the program.
    pub call: Option<Term>,
    /// `None` if the run ended first.
    pub result: Option<Term>,
    pub is_tail: bool,
    /// Indices into the same list of nodes.
    pub children: Vec<usize>,
}

impl CallTree {
    /// It follows no more than `most` calls.
    pub fn new(most: usize) -> CallTree {
        CallTree { calls: vec![RecordedCall::default()], most, ..CallTree::default() }
    }

    /// It must see every state.
    pub fn follow(&mut self, stepper: &mut Stepper) {
        if stepper.order() == Order::Lazy {
            self.read_arguments(stepper);
        }
        self.close_ended(stepper);
        self.resume(stepper);
        let Some((index, site, operands)) =
            stepper.next_application().filter(|_| self.calls.len() <= self.most)
        else {
            return;
        };
        let is_tail = stepper.is_before_tail_call() && stepper.next() == Next::Call { tail: true };
        let node = CallNode {
            call: Some(self.write(stepper, &site.with_operands(operands))),
            is_tail,
            ..CallNode::default()
        };
        let (parent, call) = (self.open.last().map_or(0, |(call, _)| *call), self.calls.len());
        self.calls[parent].node.children.push(call);
        self.calls.push(RecordedCall { node, ..RecordedCall::default() });
        self.open.push((call, index));
    }

    /// The arguments of the call that the last step applied, now that they are thunks.
    fn read_arguments(&mut self, stepper: &mut Stepper) {
        let unread = self.calls[1..].last_mut().filter(|call| call.operands.is_empty());
        if let Some(((_, operands), call)) = stepper.last_application().zip(unread) {
            call.operands = operands.to_vec();
            call.operands.iter().for_each(|operand| stepper.keep(operand));
        }
    }

    fn close_ended(&mut self, stepper: &mut Stepper) {
        let untouched = stepper.last_step().untouched();
        while let Some((call, index)) = self.open.pop_if(|(_, index)| *index >= untouched) {
            let Some(value) = stepper.last_step().value_at(index).cloned() else { continue };
            self.calls[call].node.result = Some(self.write_value(stepper, &value));
            stepper.keep(&value);
            if let Value::Thunk(thunk) = value {
                match self.suspended.iter_mut().find(|(own, _)| *own == thunk) {
                    Some((_, calls)) => calls.push(call),
                    None => self.suspended.push((thunk, vec![call])),
                }
            }
            self.calls[call].result = Some(value);
        }
    }

    fn resume(&mut self, stepper: &Stepper) {
        if self.suspended.is_empty() {
            return;
        }
        let first_new =
            stepper.last_step().untouched().min(stepper.last_step().start.depth.saturating_sub(1));
        for (index, frame) in stepper.frames.iter().enumerate().skip(first_new) {
            if let Frame::Force { thunk, .. } = frame
                && let Some(position) = self.suspended.iter().position(|(own, _)| own == thunk)
            {
                let (_, calls) = self.suspended.swap_remove(position);
                self.open.extend(calls.into_iter().rev().map(|call| (call, index)));
            }
        }
    }

    /// In Lazy, only what was never forced is still delayed.
    pub fn finish(mut self, stepper: &Stepper) -> Vec<CallNode> {
        let mut calls = std::mem::take(&mut self.calls);
        for call in calls.iter_mut().filter(|_| stepper.order() == Order::Lazy) {
            if let Some((callee, arguments)) = call.operands.split_first() {
                let arguments =
                    arguments.iter().map(|argument| self.write_value(stepper, argument)).collect();
                let callee = self.write_value(stepper, callee);
                call.node.call =
                    Some(callee.with_kind(Kind::Call { callee: callee.clone(), arguments }));
            }
            call.node.result = call.result.as_ref().map(|result| self.write_value(stepper, result));
        }
        for (call, _) in self.open {
            calls[call].node.result = None;
        }
        calls.into_iter().map(|call| call.node).collect()
    }

    fn write_value(&mut self, stepper: &Stepper, value: &Value) -> Term {
        self.write(stepper, &stepper.term_of(stepper.store.settled(value.clone())))
    }

    fn write(&mut self, stepper: &Stepper, term: &Term) -> Term {
        let survey = Survey::default();
        let mut unfolder = Unfolder::new(stepper, &survey, &mut self.names, Detail::BRIEF);
        unfolder.thunk_style =
            if stepper.order() == Order::Lazy { ThunkStyle::Unopened } else { ThunkStyle::InPlace };
        avoid_capture(&unfolder.term(term))
    }
}
