//! The evaluation context: the terms around the redex, each with a hole in it.

use std::rc::Rc;

use crate::runtime::Demand;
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
        /// Whether the thunk keeps its value. In normal order only this one place is rewritten.
        remembers: bool,
    },
    /// A value whose thunks are being forced for printing: a primitive's argument, or the program's value.
    Demand(Box<(Demand, Value)>),
}

#[derive(Clone)]
pub struct Call {
    pub lambda: Term,
    /// The call that is waiting for this one, which tail calls leave as it is.
    pub site: Term,
    /// The user's latest tail call in this frame, where an error in the library is reported.
    pub entry: Option<Term>,
    pub visibility: Visibility,
}

/// How much is shown of a running call of the library. See `equations`.
#[derive(Clone)]
pub enum Visibility {
    Full,
    /// The function has only tested its arguments so far, so the call is shown as it began.
    Call(Rc<ShownCall>),
    /// Only the function's name is shown, around any code of the user's that it calls back.
    Callbacks(Rc<ShownCall>),
    /// Nothing is shown, because the call works for a library call further out.
    Hidden,
}

/// The call that is shown in place of a library function's hidden code.
pub struct ShownCall {
    pub site: Term,
    /// The callee and then the arguments.
    pub operands: Vec<Value>,
    pub tail: bool,
}

impl Call {
    pub fn new(lambda: &Term, site: &Term, visibility: Visibility) -> Call {
        Call { lambda: lambda.clone(), site: site.clone(), entry: None, visibility }
    }
}

impl ShownCall {
    pub fn new(site: &Term, operands: &[Value], tail: bool) -> Rc<ShownCall> {
        Rc::new(ShownCall { site: site.clone(), operands: operands.into(), tail })
    }
}

impl Visibility {
    pub fn shown_call(&self) -> Option<&ShownCall> {
        match self {
            Visibility::Call(shown) | Visibility::Callbacks(shown) => Some(shown),
            Visibility::Full | Visibility::Hidden => None,
        }
    }

    pub fn hides_code(&self) -> bool {
        !matches!(self, Visibility::Full)
    }
}

/// One turn of a loop, which means `if (test) { body rest }`, and is shown as the loop itself.
#[derive(Clone)]
pub struct Turn {
    /// The loop as this turn found it.
    pub whole: Term,
    pub test: Term,
    pub body: Term,
    /// The loop that remains after this turn.
    pub rest: Term,
    /// A `for` loop's variable, if it lives in the store.
    pub counter: Option<Variable>,
    pub stage: Stage,
    /// The first turn has number 1.
    pub number: usize,
}

/// What the hole of a turn is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    Test,
    Body,
    Rest,
}

/// The position of a subterm: one child of the frame at this depth.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Child {
    pub depth: usize,
    pub child: usize,
}

#[derive(Clone, Default)]
pub struct Frames {
    frames: Vec<Frame>,
    operands: Vec<Value>,
    /// Where the result of the last step stands.
    produced: Option<Child>,
    calls: usize,
    deferred: usize,
    /// The indices of the calls and thunks. Every other frame is code of the nearest below it.
    activations: Vec<usize>,
}

impl Frames {
    pub fn push(&mut self, frame: Frame) {
        self.count(&frame, 1);
        if matches!(frame, Frame::Call(_) | Frame::Force { .. }) {
            self.activations.push(self.frames.len());
        }
        self.frames.push(frame);
    }

    pub fn push_node(&mut self, term: Term) {
        // A top-level statement only receives its value, and does nothing with it.
        let waits =
            self.calls > 0 || !matches!(term.kind(), Kind::Expression(_) | Kind::Declare(..));
        // A library call counts as one deferred operation, however many its hidden code has.
        let is_hidden = self.running_call().is_some_and(|(_, call)| call.visibility.hides_code());
        self.push(Frame::Node { term, first: self.operands.len(), deferred: waits && !is_hidden });
    }

    /// The call whose code is running, with its frame's index, or `None` if a thunk's code is.
    pub fn running_call(&self) -> Option<(usize, &Call)> {
        let index = *self.activations.last()?;
        if let Frame::Call(call) = &self.frames[index] { Some((index, call)) } else { None }
    }

    /// Whether the frame at this depth is part of a library call's hidden code.
    pub fn is_hidden_code(&self, depth: usize) -> bool {
        let below = self.activations.partition_point(|index| *index < depth);
        let owner = self.activations[..below].last().filter(|index| **index + 1 < depth);
        matches!(owner.map(|index| &self.frames[*index]), Some(Frame::Call(call)) if call.visibility.hides_code())
    }

    /// Changes how the running call is shown, and counts its deferred operations again.
    pub fn set_visibility(&mut self, index: usize, visibility: Visibility) {
        for mut frame in self.frames.split_off(index) {
            self.count(&frame, -1);
            match &mut frame {
                Frame::Call(call) => call.visibility = visibility.clone(),
                Frame::Node { deferred, .. } => *deferred = !visibility.hides_code(),
                _ => {}
            }
            self.count(&frame, 1);
            self.frames.push(frame);
        }
    }

    pub fn pop(&mut self) -> Option<Frame> {
        let frame = self.frames.pop()?;
        self.activations.pop_if(|index| *index == self.frames.len());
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
                call.visibility.shown_call().inspect(|_| add(&mut self.deferred));
            }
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

    pub fn operands(&self) -> &[Value] {
        self.node().map_or(&[], |(_, operands)| operands)
    }

    /// The term and operands of the frame at this depth, if it is a node.
    pub fn node_at(&self, depth: usize) -> Option<(&Term, &[Value])> {
        let Frame::Node { term, first, .. } = self.frames.get(depth.checked_sub(1)?)? else {
            return None;
        };
        let end = self.frames[depth..].iter().find_map(|frame| match frame {
            Frame::Node { first, .. } => Some(*first),
            _ => None,
        });
        Some((term, &self.operands[*first..end.unwrap_or(self.operands.len())]))
    }

    pub fn get(&self, index: usize) -> Option<&Frame> {
        self.frames.get(index)
    }

    pub fn top(&self) -> Option<&Frame> {
        self.frames.last()
    }

    /// The caller must not change the frame's kind or visibility, since the counts depend on them.
    pub fn top_mut(&mut self) -> Option<&mut Frame> {
        self.frames.last_mut()
    }

    pub fn iter(&self) -> std::slice::Iter<'_, Frame> {
        self.frames.iter()
    }

    /// The frames from the innermost outwards, each with its depth and its operands.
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
        self.produced = Some(Child { depth: self.frames.len(), child });
    }

    /// Notes that the body of the call at this depth is the last step's result.
    pub fn mark_body_produced(&mut self, depth: usize) {
        self.produced = Some(Child { depth, child: 0 });
    }

    pub fn produced(&self) -> Option<Child> {
        self.produced
    }

    /// Whether nothing but a call waits below the innermost `skip` frames.
    pub fn is_tail_position(&self, skip: usize) -> bool {
        matches!(self.frames.iter().rev().nth(skip), Some(Frame::Call(_)))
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
