//! A variable lives in a local, a capture, a box or a global slot, or is known when compiling.

use wasm_encoder::Instruction::*;

use super::builder::Builder;
use super::repr::{Operand, Repr, Storage};
use crate::runtime::Fault;
use crate::term::{Lambda, Term, Variable};
use crate::wasm::frame::word_at;
use crate::wasm::infer::Type;
use crate::wasm::statics::{BOX, CLOSURE, EMPTY, Statics, TRUE};

impl Builder<'_, '_> {
    /// Whether its value is behind an address, rather than in a local or a capture.
    fn has_cell(&self, variable: &Variable) -> bool {
        variable.needs_box() && variable.slot().is_none()
            || variable.slot().is_some() && !self.variables.contains_key(variable)
    }

    fn stored_repr(&self, variable: &Variable) -> Repr {
        Repr::in_memory(self.compiler.facts.variable(variable))
    }

    pub fn variable_at_hand(&mut self, term: &Term, variable: &Variable) -> Option<Operand> {
        let found = self.compiler.facts.term(term);
        if self.compiler.survey.is_early(variable) {
            return None;
        } else if let Some(only) = found.and_then(Type::integers).filter(|r| r.low == r.high) {
            return Some(Operand::number(only.low));
        }
        let local = *self.variables.get(variable).filter(|_| !self.has_cell(variable))?;
        Some(Operand { of: found.unwrap_or(local.of), ..local })
    }

    /// For a variable that is not at hand.
    pub fn read(&mut self, term: &Term, variable: &Variable) -> Repr {
        self.require_declared(term, variable);
        if let Some(closure) = self.compiler.static_closure(variable) {
            self.word(closure);
            return Repr::Word;
        } else if self.has_cell(variable) {
            let offset = self.cell(variable);
            self.emit([I64Load(word_at(offset))]);
        } else {
            self.holder(variable);
        }
        self.stored_repr(variable)
    }

    pub fn assign(&mut self, term: &Term, variable: &Variable, value: &Term) -> Repr {
        let new = self.operand(value, &[]);
        if self.has_cell(variable) {
            self.require_declared(term, variable);
            self.store(variable, new);
        } else if let Some(local) = self.variables.get(variable).copied() {
            self.load(new, local.repr);
            self.set(local, local.repr);
        }
        self.load(new, new.repr);
        new.repr
    }

    pub fn require_declared(&mut self, term: &Term, variable: &Variable) {
        if self.compiler.survey.is_early(variable) {
            let offset = self.cell(variable);
            self.emit([I64Load(word_at(offset)), I64Const(EMPTY as i64), I64Ne]);
            self.require(&Fault::TooEarly(variable.name.clone()).message(), None, term);
        }
    }

    pub fn declaration(&mut self, variable: &Variable, value: &Term) {
        let survey = &self.compiler.survey;
        // Only loops at the top level gain from having a global in a local.
        let is_better_local = variable.assigned.get()
            && !variable.early.get()
            && survey.is_private(variable)
            && self.has_spare_slots();
        if survey.is_unused(variable) || survey.is_bare(variable) {
            // Its calls, if any, need no closure.
        } else if variable.slot().is_some() && survey.lambda(variable).is_some() {
            // A top-level function is known everywhere. Its slot says only whether it has been declared.
            if survey.is_early(variable) {
                self.store(variable, Operand::word(Storage::Constant(TRUE)));
            }
        } else if self.has_cell(variable) && !(variable.slot().is_some() && is_better_local) {
            self.scoped(|this| {
                let initial = this.operand(value, &[]);
                this.store(variable, initial);
            });
        } else if variable.assigned.get() {
            let repr = self.value(value);
            self.keep_variable(variable, repr);
        } else {
            let constant = self.stable_operand(value);
            self.variables.insert(variable.clone(), constant);
        }
    }

    pub fn bind_arguments(&mut self, lambda: &Lambda, arguments: &[Term]) {
        let values: Vec<_> =
            arguments.iter().map(|argument| self.stable_operand(argument)).collect();
        for (parameter, value) in lambda.signature.parameters.iter().zip(values) {
            self.bind(parameter, value);
        }
    }

    /// Nothing may change `value` while the parameter is in scope.
    pub fn bind(&mut self, parameter: &Variable, value: Operand) {
        if parameter.needs_box() {
            let repr = self.stored_repr(parameter);
            self.allocate(BOX, 1, |this, _| this.load(value, repr));
            self.keep_box(parameter);
        } else if parameter.assigned.get() {
            self.load(value, value.repr);
            self.keep_variable(parameter, value.repr);
        } else {
            self.variables.insert(parameter.clone(), value);
        }
    }

    /// Gives the value on the stack a slot that fits all that the variable will ever hold.
    fn keep_variable(&mut self, variable: &Variable, from: Repr) {
        let of = self.compiler.facts.variable(variable);
        self.convert(from, Repr::of(of));
        let local = self.keep(Repr::of(of), of);
        self.variables.insert(variable.clone(), local);
    }

    fn keep_box(&mut self, variable: &Variable) {
        let local = self.keep(Repr::Word, Type::OBJECT);
        self.variables.insert(variable.clone(), local);
    }

    /// Boxes exist from the start of their scope, since closures may take them before they are filled.
    pub fn open_boxes(&mut self, scope: &Term) {
        for variable in scope.binders().filter(|variable| variable.needs_box()) {
            if !self.compiler.survey.is_unused(variable) {
                self.allocate(BOX, 1, |this, _| this.word(EMPTY));
                self.keep_box(variable);
            }
        }
    }

    /// Each turn of a `for` loop has its own variable, which matters only if a closure takes it.
    pub fn renew_counter(&mut self, term: &Term) {
        for variable in term.binders().filter(|variable| variable.needs_box()) {
            let Some(local) = self.variables.get(variable).copied() else { continue };
            self.allocate(BOX, 1, |this, _| {
                this.load_address(local);
                this.emit([I64Load(word_at(0))]);
            });
            self.set(local, Repr::Word);
        }
    }

    pub fn closure(&mut self, lambda: &Term) -> Repr {
        let captures = self.compiler.survey.outline(lambda).captures;
        let header = self.compiler.header(lambda);
        if !captures.iter().any(|_| self.compiler.watch.stops()) {
            self.allocate(CLOSURE, 1 + captures.len(), |this, position| match position {
                0 => this.word(header),
                _ => this.holder(&captures[position - 1]),
            });
        }
        Repr::Word
    }

    /// Leaves a local variable's box, or else its value as memory holds it.
    fn holder(&mut self, variable: &Variable) {
        let repr = if variable.needs_box() { Repr::Word } else { self.stored_repr(variable) };
        match (self.variables.get(variable), self.captures.get(variable)) {
            (Some(local), _) => self.load(*local, repr),
            (None, Some(position)) => {
                self.emit([LocalGet(0), I32WrapI64, I64Load(word_at(8 * position))])
            }
            // A function inside a bare function has captured it, before that was known to be bare.
            (None, None) => self.word(0),
        }
    }

    /// Leaves an address, and gives the offset from it of a global's or a boxed variable's word.
    fn cell(&mut self, variable: &Variable) -> u32 {
        if let Some(slot) = variable.slot() {
            self.emit([I32Const(0)]);
            return Statics::global(slot);
        }
        self.holder(variable);
        self.emit([I32WrapI64]);
        0
    }

    fn store(&mut self, variable: &Variable, value: Operand) {
        let offset = self.cell(variable);
        self.load(value, self.stored_repr(variable));
        self.emit([I64Store(word_at(offset))]);
    }
}
