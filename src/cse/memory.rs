//! The machine's objects as the primitives, the notation and the REPL see them.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::choice::Change;
use super::code::{Address, NodeId, Operation};
use super::heap::{Object, Pointer};
use super::{Event, Machine};
use crate::runtime::{Capture, Closure, Definitions, Heading, Memory};
use crate::source::{Origin, Source};
use crate::term::{
    Arity, Handle, Home, Kind, Lambda, PrimitiveId, Role, Signature, Term, Value, Variable,
};

const CONTINUATION: &str = "continuation";

pub const CONTINUATION_ARITY: Arity = Arity { least: 1, most: Some(1) };

impl Machine {
    pub(super) fn new_array(&mut self, elements: Vec<Value>) -> Value {
        Value::Array(self.heap.add(Object::array(elements)).into())
    }

    /// The local variables that a node mentions and that lie at least `frames` frames out from it,
    /// each with its address from there.
    fn free_variables(&self, id: NodeId, frames: u32, found: &mut Vec<(Variable, Address)>) {
        let node = &self.code[id];
        let frames = match node.operation {
            Operation::Read(Address::Local { frames_out, index })
            | Operation::Assign(Address::Local { frames_out, index })
                if frames_out >= frames =>
            {
                let address = Address::Local { frames_out: frames_out - frames, index };
                found.push((node.variable().clone(), address));
                frames
            }
            Operation::Lambda { .. } | Operation::Block { .. } | Operation::Turn => {
                frames + u32::from(node.term.binders().next().is_some())
            }
            _ => frames,
        };
        node.parts.iter().for_each(|part| self.free_variables(*part, frames, found));
    }

    fn capture(&self, variable: &Variable, (frame, index): (Pointer, usize)) -> Capture {
        match self.heap.frame(frame).values[index].clone() {
            Some(value) if !variable.needs_box() => Capture::Copy(value),
            // A pointer fills only the lower half of a handle.
            value => Capture::Shared(Handle(Handle::from(frame).0 | (index as u64) << 32), value),
        }
    }
}

impl Memory for Machine {
    fn length(&self, array: Handle) -> usize {
        self.heap.length(array.into())
    }

    fn element(&self, array: Handle, index: usize) -> Value {
        self.heap.element(array.into(), index).cloned().unwrap_or(Value::Undefined)
    }

    fn set_element(&mut self, array: Handle, index: usize, value: Value) {
        self.note(|machine| {
            let old = machine.element(array, index);
            Some(Event::Store { array, index, old, value: value.clone() })
        });
        let array = Pointer::from(array);
        self.trail(array, index, |Machine { heap, .. }| {
            let (old, length) = (heap.element(array, index).cloned(), heap.length(array));
            Change::Element { array, index, old, length }
        });
        self.publish(array, index, &value);
        self.heap.set_element(array, index, value);
    }

    fn new_pair(&mut self, head: Value, tail: Value) -> Value {
        Value::Array(self.heap.add(Object::Pair(Rc::new([head, tail]))).into())
    }

    fn lambda(&self, function: Handle) -> Term {
        match self.heap[function.into()] {
            Object::Function { lambda, .. } => self.code[lambda].term.as_written().clone(),
            _ => continuation_lambda(),
        }
    }

    fn function_name(&self, function: Handle) -> Option<String> {
        let Object::Function { lambda, .. } = self.heap[function.into()] else {
            return Some(CONTINUATION.to_owned());
        };
        match &self.code[lambda].operation {
            Operation::Lambda { name, .. } => name.as_deref().map(str::to_owned),
            _ => None,
        }
    }

    fn forced(&self, _: Handle) -> Option<Value> {
        None
    }

    fn heading(&self, primitive: PrimitiveId) -> Heading {
        primitive.heading()
    }
}

impl Definitions for Machine {
    fn global(&self, slot: u32) -> Option<(Variable, Value)> {
        let variable = self.declarations.get(slot as usize)?.clone()?;
        Some((variable, self.heap.frame(Pointer::PROGRAM).values[slot as usize].clone()?))
    }

    fn closure(&self, handle: Handle) -> Closure {
        let (mut captures, mut free, mut seen) = (Vec::new(), Vec::new(), FxHashSet::default());
        if let Object::Function { lambda, frame } = self.heap[handle.into()] {
            self.free_variables(lambda, 0, &mut free);
            for (variable, address) in free.into_iter().filter(|(_, address)| seen.insert(*address))
            {
                let capture = self.capture(&variable, self.locate(address, frame));
                captures.push((variable, capture));
            }
        }
        Closure { term: self.lambda(handle), captures }
    }

    fn entries(&self, array: Handle) -> Vec<(usize, Value)> {
        match &self.heap[array.into()] {
            Object::Array(elements) => {
                elements.iter().map(|(index, value)| (index, value.clone())).collect()
            }
            _ => (0..2).map(|index| (index, self.element(array, index))).collect(),
        }
    }
}

/// What a continuation prints as: a function of one parameter, with nothing to show for a body.
fn continuation_lambda() -> Term {
    let span = Source::new(CONTINUATION, "", Origin::Library).span(0..0);
    let parameters = vec![Variable::new("value".into(), &span, Role::Parameter, Home::Local)];
    let signature =
        Signature { name: Some(CONTINUATION.into()), parameters, rest: false, result: None };
    let body = Term::new(Kind::Block(Vec::new()), &span);
    Term::new(Kind::Lambda(Lambda { signature: Rc::new(signature), body, written: None }), &span)
}
