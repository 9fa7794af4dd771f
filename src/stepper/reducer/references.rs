//! What refers to what, and the collector that follows it.

use super::frame::{Frame, Stage};
use super::store::{Object, Thunk};
use super::{Control, Reducer};
use crate::term::{Handle, Home, Kind, Term, Value, Variable};

pub enum Reference<'a> {
    Value(&'a Value),
    Variable(&'a Variable),
    /// The code assigns to an element of some array.
    Mutation,
}

impl Reference<'_> {
    pub fn mutates(&self) -> bool {
        match self {
            Reference::Mutation => true,
            Reference::Value(Value::Primitive(primitive)) => {
                matches!(primitive.row().name, "set_head" | "set_tail")
            }
            Reference::Value(_) | Reference::Variable(_) => false,
        }
    }
}

pub fn in_term<'a>(term: &'a Term, visit: &mut impl FnMut(Reference<'a>)) {
    term.walk(&mut |part| in_node(part, visit));
}

pub fn in_node<'a>(term: &'a Term, visit: &mut impl FnMut(Reference<'a>)) {
    match term.kind() {
        Kind::Value(value) => visit(Reference::Value(value)),
        Kind::AssignIndex { .. } => visit(Reference::Mutation),
        kind => {
            kind.variable().into_iter().for_each(|variable| visit(Reference::Variable(variable)))
        }
    }
}

pub fn in_object<'a>(object: &'a Object, visit: &mut impl FnMut(Reference<'a>)) {
    match object {
        Object::Function(function) => in_term(&function.lambda, visit),
        Object::Array(array) => {
            array.elements.iter().for_each(|(_, element)| visit(Reference::Value(element)))
        }
        Object::Thunk(Thunk::Pending { code, .. } | Thunk::Unknown(code)) => in_term(code, visit),
        Object::Thunk(Thunk::Forced(value)) | Object::Cell(_, Some(value)) => {
            visit(Reference::Value(value))
        }
        Object::Thunk(Thunk::Running(_)) | Object::Cell(_, None) | Object::Free => {}
    }
}

/// Only the parts of a frame that are still to come count.
pub fn in_frame<'a>(
    frame: &'a Frame,
    operands: &'a [Value],
    is_redex: bool,
    visit: &mut impl FnMut(Reference<'a>),
) {
    operands.iter().for_each(|operand| visit(Reference::Value(operand)));
    match frame {
        Frame::Node { term, .. } if matches!(term.kind(), Kind::For { .. }) => in_term(term, visit),
        Frame::Node { term, .. } => {
            in_node(term, visit);
            let mut passed = operands.len() + usize::from(!is_redex);
            term.kind().for_each_child(|child| match passed {
                0 => in_term(child, visit),
                _ => passed -= 1,
            });
        }
        Frame::Block { block, index } => {
            block.statements()[index + 1..].iter().for_each(|statement| in_term(statement, visit))
        }
        Frame::Turn(turn) => {
            turn.counter.iter().for_each(|counter| visit(Reference::Variable(counter)));
            in_term(&turn.whole, visit);
            let parts =
                [(&turn.body, turn.stage == Stage::Test), (&turn.rest, turn.stage != Stage::Rest)];
            parts
                .into_iter()
                .filter(|(_, to_come)| *to_come)
                .for_each(|(part, _)| in_term(part, visit));
        }
        Frame::Demand(demand) => visit(Reference::Value(&demand.1)),
        Frame::Call(call) => {
            let operands =
                call.visibility.shown_call().into_iter().flat_map(|shown| &shown.operands);
            operands.for_each(|operand| visit(Reference::Value(operand)));
        }
        Frame::Force { .. } => {}
    }
}

impl Reducer {
    /// The references in the hole of the innermost frame.
    pub fn in_control<'a>(&'a self, visit: &mut impl FnMut(Reference<'a>)) {
        match &self.control {
            Control::Evaluate(term) => in_term(term, visit),
            Control::Value(value) | Control::Returning(value) | Control::Finished(value) => {
                visit(Reference::Value(value))
            }
            Control::Completed | Control::Redex | Control::Stuck(_) => {}
        }
    }

    /// Frees what nothing refers to, cycles included. `pending` holds what observers still need.
    pub fn collect(&mut self, mut pending: Vec<Handle>) {
        let (mut live, mut work) = (vec![false; self.store.capacity()], self.frames.len());
        for frame in self.frames.iter() {
            pending.extend(if let Frame::Force { thunk, .. } = frame {
                Some(*thunk)
            } else {
                None
            });
        }
        let mut note = |reference: Reference| pending.extend(target(&reference));
        self.in_control(&mut note);
        for (depth, frame, operands) in self.frames.outwards() {
            in_frame(frame, operands, depth == self.frames.len(), &mut note);
        }
        let values =
            self.globals.iter().flatten().map(|global| &global.value).chain([&self.completion]);
        values.for_each(|value| note(Reference::Value(value)));
        while let Some(handle) = pending.pop() {
            if !std::mem::replace(&mut live[handle.0 as usize], true) {
                in_object(&self.store[handle], &mut |reference| {
                    work += 1;
                    pending.extend(target(&reference));
                });
            }
        }
        self.store.sweep(&live, work + self.globals.len());
    }
}

pub fn target(reference: &Reference) -> Option<Handle> {
    match reference {
        Reference::Value(value) => value.handle(),
        Reference::Variable(variable) if let Home::Store(cell) = variable.home => Some(cell),
        Reference::Variable(_) | Reference::Mutation => None,
    }
}
