//! Frames, and the names in them.

use std::rc::Rc;

use super::choice::Change;
use super::code::{Address, CodeNode, NodeId, Operation};
use super::heap::{Frame, Maker, Object, Pointer};
use super::transition::Done;
use super::{Event, FrameId, Machine};
use crate::library;
use crate::program::Program;
use crate::runtime::Fault;
use crate::term::{Term, Value, Variable};

impl Machine {
    /// Makes a new frame the current one, and gives its number if it is the user's.
    #[inline]
    pub(super) fn extend(
        &mut self,
        parent: Pointer,
        scope: NodeId,
        node: &CodeNode,
        values: Rc<[Option<Value>]>,
    ) -> Option<FrameId> {
        let maker = if node.is_library {
            Maker::Library
        } else {
            self.statistics.frames += 1;
            self.last_frame = self.last_frame.saturating_add(1);
            Maker::User { scope, id: self.last_frame }
        };
        let frame = Frame { parent, maker, values };
        let id = frame.id();
        self.thread.frame = self.heap.add(Object::Frame(frame));
        id
    }

    /// The frame that holds a variable, and its index there.
    #[inline]
    pub(super) fn locate(&self, address: Address, from: Pointer) -> (Pointer, usize) {
        match address {
            Address::Global(slot) => (Pointer::PROGRAM, slot as usize),
            Address::Local { frames_out, index } => {
                let frame = (0..frames_out).fold(from, |frame, _| self.heap.frame(frame).parent);
                (frame, index as usize)
            }
        }
    }

    #[inline]
    pub(super) fn read(&self, address: Address, node: &CodeNode) -> Result<&Value, Box<Fault>> {
        let (frame, index) = self.locate(address, self.thread.frame);
        self.heap.frame(frame).values[index].as_ref().ok_or_else(|| unassigned(node.variable()))
    }

    pub(super) fn declare(&mut self, address: Address, id: NodeId, node: &CodeNode, value: Value) {
        let (frame, index) = self.locate(address, self.thread.frame);
        if frame == Pointer::PROGRAM {
            Rc::make_mut(&mut self.declarations)[index] = Some(node.variable().clone());
        }
        self.note(|machine| {
            let (frame, variable) = (machine.heap.frame(frame).id()?, node.variable().clone());
            Some(Event::Declare { frame, variable, value: value.clone() })
        });
        self.write(frame, index, value, id);
    }

    pub(super) fn assign(
        &mut self,
        address: Address,
        id: NodeId,
        node: &CodeNode,
        value: Value,
    ) -> Done {
        let (frame, index) = self.locate(address, self.thread.frame);
        let old = self.read(address, node)?.clone();
        // At the prompt, a name may have been declared again since this code was checked.
        if frame == Pointer::PROGRAM
            && let Some(declared) = &self.declarations[index]
            && !declared.role.is_assignable()
        {
            return Err(Box::new(Fault::Constant(declared.name.clone())));
        }
        self.note(|machine| {
            let (frame, variable) = (machine.heap.frame(frame).id()?, node.variable().clone());
            Some(Event::Assign { frame, variable, old, value: value.clone() })
        });
        self.write(frame, index, value, id);
        Ok(())
    }

    fn write(&mut self, frame: Pointer, index: usize, value: Value, by: NodeId) {
        self.trail(frame, index, |machine| {
            let old = machine.heap.frame(frame).values[index].clone();
            Change::Variable { frame, index, old, by }
        });
        self.publish(frame, index, &value);
        Rc::make_mut(&mut self.heap.frame_mut(frame).values)[index] = Some(value);
    }

    /// Gives the program's frame a place for every top-level name that the program mentions.
    pub(super) fn make_slots(&mut self, program: &Program) {
        let mut slots = self.declarations.len();
        for term in program.evaluated_library.iter().chain(program.blocks()) {
            term.walk(&mut |part| {
                let slot = part.kind().variable().and_then(Variable::slot);
                slots = slots.max(slot.map_or(0, |slot| slot as usize + 1));
            });
        }
        Rc::make_mut(&mut self.declarations).resize(slots, None);
        let values = &mut self.heap.frame_mut(Pointer::PROGRAM).values;
        *values = values.iter().cloned().chain(std::iter::repeat(None)).take(slots).collect();
    }

    /// The library is there from the start, and takes no transitions.
    pub(super) fn declare_library(&mut self, declarations: &[Term]) {
        for (variable, term) in
            declarations.iter().filter_map(|term| Some((term.kind().variable()?, term)))
        {
            let Some(slot) = variable.slot().map(|slot| slot as usize) else { continue };
            if self.declarations[slot].is_some() {
                continue;
            }
            let declaration = Rc::make_mut(&mut self.code).add(term, false);
            let part = self.code[declaration].parts[0];
            let value = match &self.code[part].operation {
                Operation::Constant(value) => Some(value.clone()),
                Operation::Read(address) => self.read(*address, &self.code[part]).ok().cloned(),
                _ => {
                    let function = Object::Function { lambda: part, frame: Pointer::PROGRAM };
                    Some(Value::Function(self.heap.add(function).into()))
                }
            };
            Rc::make_mut(&mut self.declarations)[slot] = Some(variable.clone());
            Rc::make_mut(&mut self.heap.frame_mut(Pointer::PROGRAM).values)[slot] = value;
        }
    }
}

impl CodeNode {
    /// Of a node that reads, assigns or declares one.
    pub fn variable(&self) -> &Variable {
        self.term.kind().variable().expect("only a term with a variable gets an address")
    }
}

#[cold]
fn unassigned(variable: &Variable) -> Box<Fault> {
    Box::new(library::missing_variable(variable))
}
