//! Calls and returns.

use std::rc::Rc;

use super::code::{Code, NodeId, Operation};
use super::heap::{Object, Pointer};
use super::transition::Done;
use super::{Event, Item, Machine, Thread};
use crate::library::{Applied, Effect};
use crate::runtime::{Callee, Fault, Found, Host, MAX_CALL_DEPTH, Memory, check_arity};
use crate::term::{Kind, Value};

impl Machine {
    /// The callee and its arguments are on the stash.
    pub(super) fn call(
        &mut self,
        call: NodeId,
        spreads: bool,
        code: &Code,
        host: &mut dyn Host,
    ) -> Done {
        let operands = &code[call].parts[1..];
        let mut arguments = std::mem::take(&mut self.spare_arguments);
        arguments.extend(self.thread.stash.take(operands.len()));
        if spreads {
            arguments = self.flattened(arguments, operands, code);
        }
        let callee = self.thread.pop();
        self.invoke(callee, &mut arguments, call, code, host)?;
        arguments.clear();
        self.spare_arguments = arguments;
        Ok(())
    }

    #[inline]
    pub(super) fn invoke(
        &mut self,
        mut callee: Value,
        arguments: &mut Vec<Value>,
        call: NodeId,
        code: &Code,
        host: &mut dyn Host,
    ) -> Done {
        loop {
            let primitive = match callee {
                Value::Function(function) => {
                    return self.enter(function.into(), arguments, call, code);
                }
                Value::Primitive(primitive) => primitive,
                _ => {
                    let found = Found::of(&callee, self);
                    return Err(Box::new(Fault::NotFunction(found, Callee::of(&code[call].term))));
                }
            };
            primitive.check_arity(arguments.len())?;
            match (primitive.apply(arguments, self, host)?, primitive.row().effect()) {
                (Applied::Call(next, next_arguments), _) => {
                    (callee, *arguments) = (next, next_arguments)
                }
                (_, Some(Effect::CallWithContinuation)) => {
                    let rest = Object::Continuation(Rc::new(self.thread.save()));
                    let continuation = Value::Function(self.heap.add(rest).into());
                    callee = std::mem::replace(&mut arguments[0], continuation);
                    continue;
                }
                (Applied::Return(value), effect) => {
                    match effect {
                        Some(Effect::Cut) => self.cut(),
                        Some(Effect::StartThreads) => self.spawn(arguments, call, code, host)?,
                        _ => {}
                    }
                    self.thread.stash.push(value);
                    return Ok(());
                }
            }
            host.poll(0).map_err(Fault::from)?;
        }
    }

    fn flattened(&self, values: Vec<Value>, operands: &[NodeId], code: &Code) -> Vec<Value> {
        let mut arguments = Vec::new();
        for (value, operand) in values.into_iter().zip(operands) {
            match (&code[*operand].operation, value) {
                (Operation::Spread, Value::Array(array)) => arguments
                    .extend((0..self.length(array)).map(|index| self.element(array, index))),
                (_, value) => arguments.push(value),
            }
        }
        arguments
    }

    fn enter(
        &mut self,
        function: Pointer,
        arguments: &mut Vec<Value>,
        call: NodeId,
        code: &Code,
    ) -> Done {
        let Object::Function { lambda, frame } = self.heap[function] else {
            return self.resume(function, arguments);
        };
        let node = &code[lambda];
        let Operation::Lambda { name, arity } = &node.operation else {
            unreachable!("only a lambda makes a function")
        };
        if !arity.accepts(arguments.len()) {
            check_arity(name.as_deref(), *arity, arguments.len())?;
        }
        let is_tail = self.await_return(call, !node.is_library)?;
        if !code[call].is_library {
            self.thread.entry = Some(call);
        }

        if arity.most.is_none() {
            let rest = arguments.split_off(arity.least);
            arguments.push(self.new_array(rest));
        }
        self.thread.frame = frame;
        let frame = match arguments.is_empty() {
            true => None,
            false => self.extend(frame, lambda, node, arguments.drain(..).map(Some).collect()),
        };
        if matches!(code[node.parts[0]].term.kind(), Kind::Block(_)) {
            self.thread.control.push(Item::Apply(lambda));
        }
        self.thread.schedule(&node.parts);
        if !node.is_library {
            self.statistics.calls += 1;
            let function = Value::Function(function.into());
            self.note(|_| Some(Event::Call { function, frame, is_tail }));
        }
        Ok(())
    }

    /// A call with nothing left to do after it returns where its caller would have. The answer
    /// is whether it so takes the place of a call of the user's function.
    #[inline]
    fn await_return(&mut self, call: NodeId, enters_users: bool) -> Result<bool, Box<Fault>> {
        let thread = &mut self.thread;
        let (frame, call, entry, was_users) = match thread.control.last() {
            Some(&Item::Leave { frame, call, entry, is_users }) => {
                thread.control.pop();
                (frame, call, entry, is_users)
            }
            _ if thread.depth as usize == MAX_CALL_DEPTH => return Err(Box::new(Fault::TooDeep)),
            _ => {
                thread.depth += 1;
                (thread.frame, call, thread.entry, false)
            }
        };
        thread.control.push(Item::Leave {
            frame,
            call,
            entry,
            is_users: was_users || enters_users,
        });
        thread.user_depth += u32::from(enters_users && !was_users);
        self.statistics.deepest = self.statistics.deepest.max(thread.user_depth as usize);
        Ok(was_users)
    }

    #[inline]
    pub(super) fn leave(&mut self, frame: Pointer, entry: Option<NodeId>, is_users: bool) {
        (self.thread.frame, self.thread.entry) = (frame, entry);
        self.thread.depth -= 1;
        if is_users {
            self.thread.user_depth -= 1;
            self.note(|machine| {
                Some(Event::Return { value: machine.thread.stash.last()?.clone() })
            });
        }
    }

    /// Goes on from where a continuation was taken, as if that call had returned the argument.
    fn resume(&mut self, continuation: Pointer, arguments: &mut Vec<Value>) -> Done {
        check_arity(None, super::memory::CONTINUATION_ARITY, arguments.len())?;
        if let (Object::Continuation(thread), Some(value)) =
            (&self.heap[continuation], arguments.pop())
        {
            self.thread = Thread::clone(thread);
            self.thread.stash.push(value.clone());
            self.note(|_| Some(Event::Resume { value }));
        }
        Ok(())
    }
}
