//! The machine's rules: what each item of the control does.

use std::rc::Rc;

use super::code::{Code, CodeNode, NodeId, Operation};
use super::heap::{Object, Pointer};
use super::{Event, Item, Machine};
use crate::runtime::{Fault, Host, Memory, Test, operator};
use crate::term::Value;

/// The result of a transition. The fault is boxed to keep this small, as every transition returns
/// it.
pub type Done = Result<(), Box<Fault>>;

impl Machine {
    /// Acts on an item that has just been taken off the control.
    #[inline(always)]
    pub(super) fn transition(&mut self, item: Item, code: &Code, host: &mut dyn Host) -> Done {
        match item {
            Item::Evaluate(id) => return self.evaluate(id, code, host),
            Item::Apply(id) => return self.apply(id, code, host),
            Item::Repeat(id) => {
                self.schedule_test(id, &code[id]);
                self.thread.schedule(&code[id].parts[2..]);
            }
            Item::Restore { frame, .. } => self.thread.frame = frame,
            Item::Leave { frame, entry, is_users, .. } => self.leave(frame, entry, is_users),
        }
        Ok(())
    }

    /// Pushes a simple term's value on the stash, or a compound term's parts on the control.
    #[inline(always)]
    fn evaluate(&mut self, id: NodeId, code: &Code, host: &mut dyn Host) -> Done {
        let node = &code[id];
        match &node.operation {
            Operation::Constant(value) => self.thread.stash.push(value.clone()),
            Operation::Read(address) => {
                let value = self.read(*address, node)?.clone();
                self.thread.stash.push(value);
            }
            Operation::Lambda { .. } => {
                let function = Object::Function { lambda: id, frame: self.thread.frame };
                self.thread.stash.push(Value::Function(self.heap.add(function).into()));
            }
            Operation::Choose { at_random } => self.choose(id, *at_random, code, host),
            Operation::Logical(_) => self.test_first(id, node, false),
            Operation::Branch { resets_value } | Operation::Loop { resets_value } => {
                self.test_first(id, node, *resets_value);
            }
            Operation::Return => {
                let control = &mut self.thread.control;
                while !matches!(control.last(), Some(Item::Leave { .. }) | None) {
                    control.pop();
                }
                self.thread.schedule(&node.parts);
            }
            Operation::Debugger => self.note(|_| Some(Event::Debugger)),
            Operation::Continue => self.end_turn(),
            Operation::Break => {
                self.end_turn();
                self.thread.control.pop();
            }
            Operation::Block { names: 0 } => self.thread.schedule(&node.parts),
            Operation::Block { names } => {
                self.enter_block(id, node, std::iter::repeat_n(None, *names).collect());
            }
            Operation::Turn => {
                self.enter_block(id, node, self.heap.frame(self.thread.frame).values.clone());
            }
            Operation::Renew => {
                let old = self.heap.frame(self.thread.frame).clone();
                self.extend_for_block(old.parent, id, node, old.values);
            }
            Operation::Assign(_)
            | Operation::Declare(_)
            | Operation::Unary(_)
            | Operation::Binary(_)
            | Operation::Call { .. }
            | Operation::Spread
            | Operation::Array
            | Operation::Index
            | Operation::AssignIndex
            | Operation::Statement { .. } => {
                self.thread.control.push(Item::Apply(id));
                self.thread.schedule(&node.parts);
            }
        }
        Ok(())
    }

    /// Finishes a node, once the values of its operands, or of its test, are on the stash.
    #[inline(always)]
    fn apply(&mut self, id: NodeId, code: &Code, host: &mut dyn Host) -> Done {
        let node = &code[id];
        let value = match node.operation {
            Operation::Call { spreads } => return self.call(id, spreads, code, host),
            Operation::Declare(address) => {
                let value = self.thread.pop();
                self.declare(address, id, node, value);
                return Ok(());
            }
            Operation::Statement { keeps_value } => {
                let value = self.thread.pop();
                if keeps_value {
                    self.thread.value = value;
                }
                return Ok(());
            }
            Operation::Branch { .. } => {
                let chosen = node.parts.get(if self.test(Test::Condition)? { 1 } else { 2 });
                self.thread.schedule(chosen.copied().as_slice());
                return Ok(());
            }
            Operation::Loop { .. } => {
                if self.test(Test::Condition)? {
                    self.thread.control.push(Item::Repeat(id));
                    self.thread.schedule(&node.parts[1..2]);
                }
                return Ok(());
            }
            Operation::Logical(operator) => {
                if self.test(Test::Left(operator))? != operator.deciding_value() {
                    self.thread.schedule(&node.parts[1..]);
                    return Ok(());
                }
                Value::Boolean(operator.deciding_value())
            }
            Operation::Assign(address) => {
                let value = self.thread.pop();
                self.assign(address, id, node, value.clone())?;
                value
            }
            Operation::Unary(operator) => operator::unary(operator, &self.thread.pop(), self)?,
            Operation::Binary(operator) => {
                let (right, left) = (self.thread.pop(), self.thread.pop());
                operator::binary(operator, [&left, &right], self.language.chapter, self, host)?
            }
            // The elements are copied now, as a later argument may change the array.
            Operation::Spread => {
                let elements = operator::spread(&self.thread.pop(), SPREAD_BYTES, self, host)?;
                self.new_array(elements)
            }
            Operation::Array => {
                let elements = self.thread.stash.take(node.parts.len()).collect();
                self.new_array(elements)
            }
            Operation::Index => {
                let (index, array) = (self.thread.pop(), self.thread.pop());
                let (array, index) = operator::place(&array, &index, self)?;
                self.element(array, index)
            }
            Operation::AssignIndex => self.assign_index(host)?,
            // The function's body has ended without a `return`.
            Operation::Lambda { .. } => Value::Undefined,
            Operation::Constant(_)
            | Operation::Read(_)
            | Operation::Return
            | Operation::Block { .. }
            | Operation::Turn
            | Operation::Renew
            | Operation::Break
            | Operation::Choose { .. }
            | Operation::Debugger
            | Operation::Continue => unreachable!("`evaluate` leaves nothing to apply for these"),
        };
        self.thread.stash.push(value);
        Ok(())
    }

    /// A conditional statement or a loop has the value undefined, unless a statement in it has another.
    fn test_first(&mut self, id: NodeId, node: &CodeNode, resets_value: bool) {
        if resets_value {
            self.thread.value = Value::Undefined;
        }
        self.schedule_test(id, node);
    }

    fn schedule_test(&mut self, id: NodeId, node: &CodeNode) {
        self.thread.control.push(Item::Apply(id));
        self.thread.schedule(&node.parts[..1]);
    }

    #[inline]
    fn test(&mut self, test: Test) -> Result<bool, Box<Fault>> {
        match self.thread.pop() {
            Value::Boolean(truth) => Ok(truth),
            other => Ok(operator::test(&other, test, self)?),
        }
    }

    fn assign_index(&mut self, host: &mut dyn Host) -> Result<Value, Box<Fault>> {
        let (value, index, array) = (self.thread.pop(), self.thread.pop(), self.thread.pop());
        let (array, index) = operator::place(&array, &index, self)?;
        if let Object::Array(elements) = &self.heap[Pointer::from(array)]
            && let Some(growth) = elements.growth_bytes()
        {
            host.poll(growth).map_err(Fault::from)?;
        }
        self.set_element(array, index, value.clone());
        Ok(value)
    }

    fn enter_block(&mut self, id: NodeId, node: &CodeNode, values: Rc<[Option<Value>]>) {
        let frame = self.thread.frame;
        self.thread.control.push(Item::Restore { frame, block: id });
        self.extend_for_block(frame, id, node, values);
        self.thread.schedule(&node.parts);
    }

    fn extend_for_block(
        &mut self,
        parent: Pointer,
        id: NodeId,
        node: &CodeNode,
        values: Rc<[Option<Value>]>,
    ) {
        if let Some(frame) = self.extend(parent, id, node, values) {
            self.note(|_| Some(Event::Block { frame }));
        }
    }

    /// Drops what is left of a loop's body, and leaves the blocks in it.
    fn end_turn(&mut self) {
        while !matches!(self.thread.control.last(), Some(Item::Repeat(_)) | None) {
            if let Some(Item::Restore { frame, .. }) = self.thread.control.pop() {
                self.thread.frame = frame;
            }
        }
    }
}

/// An element that is spread is in the copy, among the arguments, and in the callee's frame.
const SPREAD_BYTES: usize = 3 * size_of::<Value>();
