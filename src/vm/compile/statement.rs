//! Statements. A declaration keeps its register until its block ends; nothing else keeps one.
//!
//! A variable lives in a global slot, a box or a register. At the top level, statements also
//! leave their value in the completion register, as that is the value of the program.

use super::{Compiler, Jumps, Loop};
use crate::term::{Kind, Term, Variable};
use crate::vm::instruction::{AsLess, Instruction};
use crate::vm::word::Word;

impl Compiler<'_> {
    /// The value of an expression is not kept if the next statement is sure to replace it.
    pub(super) fn statements(&mut self, statements: &[Term]) {
        let replaces_value =
            |next: &Term| matches!(next.kind(), Kind::Expression(_)) || next.is_if_or_loop();
        for (position, statement) in statements.iter().enumerate() {
            let is_replaced = statements.get(position + 1).is_some_and(replaces_value);
            match statement.kind() {
                Kind::Expression(expression) if is_replaced => self.effect(expression),
                _ => self.statement(statement),
            }
        }
    }

    pub(super) fn statement(&mut self, term: &Term) {
        if let Some(to) = self.function.completion.filter(|_| term.is_if_or_loop()) {
            self.emit(Instruction::Constant { to, word: Word::UNDEFINED }, term);
        }
        match term.kind() {
            Kind::Expression(expression) => match self.function.completion {
                Some(to) => self.expression(expression, to),
                None => self.effect(expression),
            },
            Kind::Declare(variable, value) => self.declaration(term, variable, value),
            Kind::Return(value) => self.tail(value),
            Kind::If { test, consequent, alternative } => {
                let mut otherwise = self.condition(test, false);
                self.statement(consequent);
                if let Some(alternative) = alternative {
                    let done = vec![self.emit(Instruction::Jump { target: 0 }, term)];
                    self.land(std::mem::replace(&mut otherwise, done));
                    self.statement(alternative);
                }
                self.land(otherwise);
            }
            Kind::Block(statements) => self.scoped(|this| {
                this.open_boxes(term);
                this.statements(statements);
            }),
            Kind::While { test, body } => self.repeat(term, test, body, |_| {}),
            Kind::For { start, test, update, body } => self.scoped(|this| {
                this.open_boxes(term);
                if start.as_declaration().is_some() {
                    this.statement(start)
                } else {
                    this.effect(start)
                }
                this.renew_counter(term);
                this.repeat(term, test, body, |this| {
                    this.renew_counter(term);
                    this.effect(update);
                });
            }),
            Kind::Break | Kind::Continue => {
                let jump = self.emit(Instruction::Jump { target: 0 }, term);
                if let Some(Loop { breaks, continues }) = self.function.loops.last_mut() {
                    if matches!(term.kind(), Kind::Break) { breaks } else { continues }.push(jump);
                }
            }
            _ => {}
        }
    }

    /// Boxes exist from the start of their scope, since closures may take them before they are filled.
    fn open_boxes(&mut self, scope: &Term) {
        for variable in scope.binders().filter(|variable| variable.needs_box()) {
            let to = self.reserve(scope);
            self.emit(Instruction::Constant { to, word: Word::EMPTY }, scope);
            self.emit(Instruction::NewBox { to, from: to }, scope);
            self.function.locals.insert(variable.clone(), to);
        }
    }

    fn declaration(&mut self, term: &Term, variable: &Variable, value: &Term) {
        let from = self.function.top;
        match value.as_lambda() {
            Some(lambda) => drop(self.closure(value, lambda, Some(variable), from)),
            None => self.expression(value, from),
        }
        self.reserve(term);
        if let Some(slot) = self.slot(variable) {
            self.emit(Instruction::DeclareGlobal { slot, from }, term);
            self.function.top = from;
        } else if variable.needs_box() {
            self.emit(Instruction::FillBox { cell: self.function.locals[variable], from }, term);
            self.function.top = from;
        } else {
            self.function.locals.insert(variable.clone(), from);
        }
    }

    fn repeat(&mut self, term: &Term, test: &Term, body: &Term, update: impl FnOnce(&mut Self)) {
        self.probe(term);
        // Such a test uses fuel, so it can stand after the body and be the jump back.
        if matches!(test.kind(), Kind::Binary(operator, ..) if AsLess::of(*operator).is_some()) {
            let (to_test, start) = (self.emit(Instruction::Jump { target: 0 }, term), self.here());
            let breaks = self.turn(body, update);
            self.land(vec![to_test]);
            let again = self.condition(test, true);
            self.aim(again, start);
            self.land(breaks);
        } else {
            let (target, done) = (self.here(), self.condition(test, false));
            let breaks = self.turn(body, update);
            self.emit(Instruction::Loop { target }, term);
            self.land([done, breaks].concat());
        }
    }

    /// Gives the jumps of its `break` statements.
    fn turn(&mut self, body: &Term, update: impl FnOnce(&mut Self)) -> Jumps {
        self.function.loops.push(Loop::default());
        self.statement(body);
        let Loop { breaks, continues } = self.function.loops.pop().unwrap_or_default();
        self.land(continues);
        update(self);
        breaks
    }

    /// Each turn of a `for` loop has its own variable, which matters only if a closure takes it.
    fn renew_counter(&mut self, term: &Term) {
        for variable in term.binders().filter(|variable| variable.needs_box()) {
            let cell = self.function.locals[variable];
            self.emit(Instruction::GetBox { to: cell, cell }, term);
            self.emit(Instruction::NewBox { to: cell, from: cell }, term);
        }
    }
}
