//! The evaluation context: the terms around the redex, each with a hole in it.

use rustc_hash::FxHashMap;

use crate::primitive::Demand;
use crate::term::{Handle, Kind, Term, Value, Variable};

#[derive(Clone)]
pub enum Frame {
    /// A term whose first children have become the operands from `first` on. The hole is the next child.
    Node {
        term: Term,
        first: usize,
        deferred: bool,
    },
    /// The hole is the statement at `index`. Those before it are done.
    Block {
        block: Term,
        index: usize,
    },
    /// The hole is the body of a running call, which stands where the call stood.
    Call(Call),
    Turn(Box<Turn>),
    /// The hole is the thunk's expression, at every place where the thunk stands.
    Force {
        thunk: Handle,
        code: Term,
        entry: Option<Term>,
    },
    /// A value whose thunks are being forced for printing: a primitive's argument, or the program's value.
    Demand(Box<(Demand, Value)>),
}

#[derive(Clone)]
pub struct Call {
    pub lambda: Term,
    /// The call that is waiting for this one, which tail calls leave as it is.
    pub site: Term,
    /// The user's latest tail call here.
    pub entry: Option<Term>,
    pub skipped: bool,
    /// Another call of the same function waits further out.
    pub recursive: bool,
}

/// One turn of a loop, which reads as `if (test) { body rest }`.
#[derive(Clone)]
pub struct Turn {
    pub test: Term,
    pub body: Term,
    /// The loop that remains after this turn.
    pub rest: Term,
    /// A `for` loop's variable, if it lives in the store.
    pub counter: Option<Variable>,
    pub stage: Stage,
}

/// What the hole of a turn is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    Test,
    Body,
    Rest,
}

/// A subterm of the whole: a child of the frame below this depth.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    pub depth: usize,
    pub child: usize,
}

#[derive(Clone, Default)]
pub struct Frames {
    frames: Vec<Frame>,
    operands: Vec<Value>,
    /// Where the result of the last step stands.
    produced: Option<Place>,
    calls: usize,
    skipped: usize,
    recursive: usize,
    deferred: usize,
    /// How many frames run each function's or thunk's code, by its place in the text.
    running: FxHashMap<(usize, u32, u32), usize>,
}

impl Frames {
    pub fn push(&mut self, frame: Frame) {
        self.count(&frame, 1);
        self.frames.push(frame);
    }

    pub fn push_node(&mut self, term: Term) {
        // A top-level statement only receives its value, and does nothing with it.
        let deferred =
            self.calls > 0 || !matches!(term.kind(), Kind::Expression(_) | Kind::Declare(..));
        self.push(Frame::Node { term, first: self.operands.len(), deferred });
    }

    pub fn pop(&mut self) -> Option<Frame> {
        let frame = self.frames.pop()?;
        self.count(&frame, -1);
        if let Frame::Node { first, .. } = frame {
            self.operands.truncate(first);
        }
        if self.produced.is_some_and(|place| place.depth > self.frames.len()) {
            self.mark_produced();
        }
        Some(frame)
    }

    /// Removes the innermost frame, which must be a node, and gives its operands.
    pub fn pop_node(&mut self) -> Vec<Value> {
        let operands = match self.frames.last() {
            Some(Frame::Node { first, .. }) => self.operands.split_off(*first),
            _ => Vec::new(),
        };
        self.pop();
        operands
    }

    fn count(&mut self, frame: &Frame, change: isize) {
        let add = |count: &mut usize| *count = count.wrapping_add_signed(change);
        match frame {
            Frame::Node { deferred: true, .. } => add(&mut self.deferred),
            Frame::Call(call) => {
                add(&mut self.calls);
                add(self.running.entry(call.lambda.span().key()).or_default());
                call.skipped.then(|| add(&mut self.skipped));
                call.recursive.then(|| add(&mut self.recursive));
            }
            Frame::Force { code, .. } => add(self.running.entry(code.span().key()).or_default()),
            _ => {}
        }
    }

    pub fn push_operand(&mut self, value: Value) {
        self.operands.push(value);
    }

    /// The innermost frame's term and operands, if it is a node.
    pub fn node(&self) -> Option<(&Term, &[Value])> {
        match self.frames.last()? {
            Frame::Node { term, first, .. } => Some((term, &self.operands[*first..])),
            _ => None,
        }
    }

    pub fn top(&self) -> Option<&Frame> {
        self.frames.last()
    }

    /// For changes that leave the frame's kind and counts as they are.
    pub fn top_mut(&mut self) -> Option<&mut Frame> {
        self.frames.last_mut()
    }

    pub fn iter(&self) -> std::slice::Iter<'_, Frame> {
        self.frames.iter()
    }

    /// From the innermost outwards, each with its depth and its operands.
    pub fn outwards(&self) -> impl Iterator<Item = (usize, &Frame, &[Value])> {
        let mut end = self.operands.len();
        self.frames.iter().enumerate().rev().map(move |(index, frame)| {
            let start = if let Frame::Node { first, .. } = frame { *first } else { end };
            (index + 1, frame, &self.operands[start..std::mem::replace(&mut end, start)])
        })
    }

    pub fn len(&self) -> usize {
        self.frames.len()
    }

    /// Notes that what is in the innermost hole is the last step's result.
    pub fn mark_produced(&mut self) {
        let child = match self.frames.last() {
            Some(Frame::Node { first, .. }) => self.operands.len() - first,
            Some(Frame::Block { index, .. }) => *index,
            _ => 0,
        };
        self.produced = Some(Place { depth: self.frames.len(), child });
    }

    pub fn produced(&self) -> Option<Place> {
        self.produced
    }

    /// Whether nothing but a call waits below the innermost `skip` frames.
    pub fn is_tail_position(&self, skip: usize) -> bool {
        matches!(self.frames.iter().rev().nth(skip), Some(Frame::Call(_)))
    }

    pub fn is_running(&self, code: &Term) -> bool {
        self.running.get(&code.span().key()).is_some_and(|count| *count > 0)
    }

    pub fn has_run(&self, code: &Term) -> bool {
        self.running.contains_key(&code.span().key())
    }

    pub fn is_recursing(&self) -> bool {
        self.recursive > 0
    }

    pub fn is_skipping(&self) -> bool {
        self.skipped > 0
    }

    pub fn calls(&self) -> usize {
        self.calls
    }

    pub fn deferred(&self) -> usize {
        self.deferred
    }

    pub fn top_is_deferred(&self) -> bool {
        matches!(self.frames.last(), Some(Frame::Node { deferred: true, .. }))
    }
}
