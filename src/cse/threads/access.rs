//! Which transitions another thread could notice, or be noticed by. The others are no points of choice.

use super::{Parked, ThreadId};
use crate::cse::code::Writes;
use crate::cse::code::{Address, Code, CodeNode, NodeId, Operation};
use crate::cse::heap::Pointer;
use crate::cse::{Binding, Item, Machine, Thread};
use crate::source::Span;
use crate::term::{PrimitiveId, Value};

/// What a primitive touches, beyond the values that it is given.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Footprint {
    Nothing,
    Reads(usize),
    Writes(usize),
    TestAndSet,
    Clear,
    Length,
    /// Whatever its arguments reach.
    Data,
    World,
}

#[derive(Clone, Copy)]
pub enum Access {
    Variable(Pointer, usize),
    Element(Pointer, usize),
    /// A primitive that looks at more than one place, or outside.
    Whole,
}

/// What a thread does with its next turn.
#[derive(Clone, Debug)]
pub struct Action {
    /// In the user's code.
    pub span: Span,
    pub kind: ActionKind,
}

#[derive(Clone, Debug)]
pub enum ActionKind {
    Read(Place),
    Write(Place, Value),
    TestAndSet(Place),
    /// Such as `display`.
    Primitive,
    /// It goes on with private work.
    Work,
    Fail,
}

/// A variable, or an element of a pair or array.
#[derive(Clone, Debug)]
pub struct Place {
    /// The same for every access to it.
    pub identity: (u64, usize),
    /// As this access spells it, such as `x`, `a[2]` or `head(cell)`.
    pub name: String,
    /// Before the access. `None` if it has none yet.
    pub value: Option<Value>,
}

impl Writes {
    pub fn notice(&mut self, operation: &Operation) {
        match operation {
            Operation::AssignIndex => *self = Writes { heads: true, tails: true, lengths: true },
            Operation::Constant(Value::Primitive(primitive)) => match footprint(*primitive) {
                Footprint::Writes(0) | Footprint::TestAndSet | Footprint::Clear => {
                    self.heads = true
                }
                Footprint::Writes(_) => self.tails = true,
                _ => {}
            },
            _ => {}
        }
    }

    fn reach(self, index: usize) -> bool {
        match index {
            0 => self.heads,
            1 => self.tails,
            _ => self.lengths,
        }
    }

    fn exist(self) -> bool {
        self.heads || self.tails
    }
}

fn footprint(primitive: PrimitiveId) -> Footprint {
    match primitive.row().name {
        "pair" | "list" | "is_null" | "is_array" | "is_number" | "is_string" | "is_boolean"
        | "is_function" | "is_undefined" | "concurrent_execute" => Footprint::Nothing,
        "head" => Footprint::Reads(0),
        "tail" => Footprint::Reads(1),
        "set_head" => Footprint::Writes(0),
        "set_tail" => Footprint::Writes(1),
        "test_and_set" => Footprint::TestAndSet,
        "clear" => Footprint::Clear,
        "is_pair" | "array_length" => Footprint::Length,
        "display"
        | "raw_display"
        | "display_list"
        | "draw_data"
        | "prompt"
        | "get_time"
        | "math_random"
        | "apply_in_underlying_javascript" => Footprint::World,

        _ => Footprint::Data,
    }
}

impl Machine {
    /// What the thread's next transition touches, if that is shared and can change.
    #[inline]
    pub(super) fn access(&self, thread: &Thread, code: &Code) -> Option<Access> {
        let (item, operand) = (*thread.control.last()?, |depth| thread.stash.iter().nth(depth));
        let node = &code[item.node()];
        match (item, &node.operation) {
            (Item::Evaluate(_), Operation::Read(address))
            | (Item::Apply(_), Operation::Assign(address) | Operation::Declare(address)) => {
                self.variable_access(*address, node, thread)
            }
            (Item::Apply(_), Operation::Index) => {
                let (array, index) = (self.shared(operand(1)?)?, as_index(operand(0)?)?);
                code.writes.reach(index).then_some(Access::Element(array, index))
            }
            (Item::Apply(_), Operation::AssignIndex) => {
                Some(Access::Element(self.shared(operand(2)?)?, as_index(operand(1)?)?))
            }
            (Item::Apply(_), Operation::Spread) => {
                self.shared(operand(0)?).filter(|_| code.writes.exist()).map(|_| Access::Whole)
            }
            (Item::Apply(_), Operation::Call { spreads }) => {
                let count = node.parts.len() - 1;
                let Value::Primitive(primitive) = operand(count)? else { return None };
                match footprint(*primitive) {
                    Footprint::Nothing => None,
                    _ if *spreads => Some(Access::Whole),
                    footprint => self.primitive_access(footprint, count, thread, code.writes),
                }
            }
            _ => None,
        }
    }

    /// A constant matters only until it has its value.
    fn variable_access(
        &self,
        address: Address,
        node: &CodeNode,
        thread: &Thread,
    ) -> Option<Access> {
        let (frame, index) = self.locate(address, thread.frame);
        if !self.heap.entry(frame).is_shared {
            return None;
        }
        let variable = node.variable();
        let is_visible = frame == Pointer::PROGRAM || variable.captured.get();
        let is_settled = match node.operation {
            Operation::Read(_) => {
                !variable.assigned.get() && self.heap.frame(frame).values[index].is_some()
            }
            Operation::Declare(_) => frame != Pointer::PROGRAM && !variable.early.get(),
            _ => false,
        };
        (is_visible && !is_settled).then_some(Access::Variable(frame, index))
    }

    fn primitive_access(
        &self,
        footprint: Footprint,
        count: usize,
        thread: &Thread,
        writes: Writes,
    ) -> Option<Access> {
        let mut arguments = thread.stash.iter().take(count);
        let first = || self.shared(thread.stash.iter().nth(count.checked_sub(1)?)?);
        match footprint {
            Footprint::Nothing => None,
            Footprint::Reads(index) if !writes.reach(index) => None,
            Footprint::Reads(index) | Footprint::Writes(index) => {
                Some(Access::Element(first()?, index))
            }
            Footprint::TestAndSet | Footprint::Clear => Some(Access::Element(first()?, 0)),
            Footprint::Length => first().filter(|_| writes.lengths).map(|_| Access::Whole),
            // Private data may hold shared data.
            Footprint::Data => {
                let has_data = arguments.any(|argument| matches!(argument, Value::Array(_)));
                (has_data && writes.exist()).then_some(Access::Whole)
            }
            Footprint::World => Some(Access::Whole),
        }
    }

    fn shared(&self, value: &Value) -> Option<Pointer> {
        let Value::Array(array) = value else { return None };
        Some(Pointer::from(*array)).filter(|array| self.heap.entry(*array).is_shared)
    }

    /// Whether the thread was broken off in private work, which no other can be affected by.
    pub(super) fn is_working(&self, thread: ThreadId) -> bool {
        matches!(&self.threads[thread], Parked::Ready(thread) if self.access(thread, &self.code).is_none())
    }

    /// `None` if the thread has ended.
    pub fn next_action(&self, thread: ThreadId) -> Option<Action> {
        let thread = match self.threads.get(thread)? {
            Parked::Ready(thread) => thread,
            Parked::Failing(failure) => {
                return Some(Action { span: failure.report.span.clone(), kind: ActionKind::Fail });
            }
            Parked::Ended => return None,
        };
        let id = thread.control.last()?.node();
        let kind = match self.access(thread, &self.code) {
            None => ActionKind::Work,
            Some(Access::Whole) => ActionKind::Primitive,
            Some(Access::Variable(frame, index)) => {
                let (node, value) = (&self.code[id], self.heap.frame(frame).values[index].clone());
                let place = self.place_in(frame, index, node.variable().name.to_string(), value);
                match node.operation {
                    Operation::Read(_) => ActionKind::Read(place),
                    _ => ActionKind::Write(place, thread.stash.last()?.clone()),
                }
            }
            Some(Access::Element(array, index)) => {
                self.deed_on_element(array, index, id, thread)?
            }
        };
        Some(Action { span: self.user_span(id, thread.entry).clone(), kind })
    }

    fn deed_on_element(
        &self,
        array: Pointer,
        index: usize,
        id: NodeId,
        thread: &Thread,
    ) -> Option<ActionKind> {
        let (node, stored) = (&self.code[id], thread.stash.last()?.clone());
        // A parameter such as `lock` stands for many, so a top-level name says more.
        let is_it = |binding: &Binding| binding.value == Some(Value::Array(array.into()));
        let named = self.top_level().find(is_it).map(|binding| binding.variable.name.clone());
        let written = |position: usize| self.code[node.parts[position]].term.span().text();
        let part = |position| named.as_deref().unwrap_or_else(|| written(position));
        let value = self.heap.element(array, index).cloned();
        let place = |name| self.place_in(array, index, name, value);
        let (Operation::Call { .. }, Some(Value::Primitive(primitive))) =
            (&node.operation, thread.stash.iter().nth(node.parts.len() - 1))
        else {
            let place = place(format!("{}[{index}]", part(0)));
            let is_read = matches!(node.operation, Operation::Index);
            return Some(if is_read {
                ActionKind::Read(place)
            } else {
                ActionKind::Write(place, stored)
            });
        };
        let place = place(format!("{}({})", if index == 0 { "head" } else { "tail" }, part(1)));
        Some(match footprint(*primitive) {
            Footprint::TestAndSet => ActionKind::TestAndSet(place),
            Footprint::Clear => ActionKind::Write(place, Value::Boolean(false)),
            Footprint::Writes(_) => ActionKind::Write(place, stored),
            _ => ActionKind::Read(place),
        })
    }

    fn place_in(&self, object: Pointer, index: usize, name: String, value: Option<Value>) -> Place {
        Place { identity: (self.heap.entry(object).birth, index), name, value }
    }
}

fn as_index(value: &Value) -> Option<usize> {
    if let Value::Number(index) = value { Some(*index as usize) } else { None }
}
