//! The machine that holds a session's definitions: the fast one, unless the variant needs the other.

use crate::diagnostic::Diagnostic;
use crate::language::Language;
use crate::program::Program;
use crate::runtime::{Closure, Computed, Definitions, Extent, Heading, Host, Memory};
use crate::source::Span;
use crate::term::{Handle, PrimitiveId, Term, Value, Variable};
use crate::vm::Checkpoint;
use crate::{cse, vm};

pub enum Evaluator {
    Vm(Box<vm::Machine>),
    Cse(Box<cse::Machine>),
}

impl Evaluator {
    pub fn new(language: Language) -> Evaluator {
        match language.variant.needs_cse() {
            true => Evaluator::Cse(Box::new(cse::Machine::new(language))),
            false => Evaluator::Vm(Box::new(vm::Machine::new(language))),
        }
    }

    /// Forces a lazy value to its outermost form, and then as far as `extent` says.
    pub fn force(
        &mut self,
        value: Value,
        extent: Option<Extent>,
        at: &Span,
        host: &mut dyn Host,
    ) -> Result<Value, Diagnostic> {
        match self {
            Evaluator::Vm(machine) => machine.force(value, extent, at, host),
            Evaluator::Cse(_) => Ok(value),
        }
    }

    pub fn holds_continuation(&self) -> bool {
        matches!(self, Evaluator::Cse(machine) if machine.holds_continuation())
    }

    /// For the stepper, which has no use for the other machine's.
    pub fn checkpoint(&mut self, program: &Program) -> Option<Checkpoint> {
        if let Evaluator::Vm(machine) = self { machine.checkpoint(program) } else { None }
    }

    /// Lets `look` see the definitions as they were.
    pub fn as_of<T>(
        &mut self,
        checkpoint: &mut Checkpoint,
        look: impl FnOnce(&dyn Definitions) -> T,
    ) -> T {
        match self {
            Evaluator::Vm(machine) => machine.as_of(checkpoint, |machine| look(machine)),
            Evaluator::Cse(machine) => look(&**machine),
        }
    }

    fn inner(&self) -> &dyn Definitions {
        match self {
            Evaluator::Vm(machine) => &**machine,
            Evaluator::Cse(machine) => &**machine,
        }
    }

    fn inner_mut(&mut self) -> &mut dyn Memory {
        match self {
            Evaluator::Vm(machine) => &mut **machine,
            Evaluator::Cse(machine) => &mut **machine,
        }
    }
}

impl Memory for Evaluator {
    fn length(&self, array: Handle) -> usize {
        self.inner().length(array)
    }

    fn element(&self, array: Handle, index: usize) -> Value {
        self.inner().element(array, index)
    }

    fn set_element(&mut self, array: Handle, index: usize, value: Value) {
        self.inner_mut().set_element(array, index, value);
    }

    fn new_pair(&mut self, head: Value, tail: Value) -> Value {
        self.inner_mut().new_pair(head, tail)
    }

    fn lambda(&self, function: Handle) -> Term {
        self.inner().lambda(function)
    }

    fn function_name(&self, function: Handle) -> Option<String> {
        self.inner().function_name(function)
    }

    fn forced(&self, thunk: Handle) -> Option<Value> {
        self.inner().forced(thunk)
    }

    fn heading(&self, primitive: PrimitiveId) -> Heading {
        primitive.heading()
    }
}

impl Definitions for Evaluator {
    fn global(&self, slot: u32) -> Option<(Variable, Value)> {
        self.inner().global(slot)
    }

    fn computed_when_declared(&self, slot: u32) -> Option<Computed> {
        self.inner().computed_when_declared(slot)
    }

    fn closure(&self, handle: Handle) -> Closure {
        self.inner().closure(handle)
    }

    fn entries(&self, array: Handle) -> Vec<(usize, Value)> {
        self.inner().entries(array)
    }
}
