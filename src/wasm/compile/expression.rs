//! Expressions, each compiled for the use that is made of it: `value` leaves it in the
//! representation that comes cheapest, `operand` names a local or a constant, `tail` returns it,
//! and `branch` jumps on it.

use wasm_encoder::BlockType;
use wasm_encoder::Instruction::*;

use super::builder::Exit;
use super::builder::{Builder, Label};
use super::repr::{Operand, Repr, Storage};
use crate::term::{Kind, Term, Unary, Value};
use crate::wasm::infer::Type;
use crate::wasm::prepare::as_redex;
use crate::wasm::statics::{FALSE, NULL, UNDEFINED};

impl Builder<'_, '_> {
    pub fn type_of(&self, term: &Term) -> Type {
        self.compiler.facts.term(term).unwrap_or(Type::ANY)
    }

    /// Leaves the term's value on the stack.
    pub fn value(&mut self, term: &Term) -> Repr {
        if self.compiler.watch.stops() {
            return Repr::Word;
        } else if let Some(operand) = self.at_hand(term) {
            self.load(operand, operand.repr);
            return operand.repr;
        }
        self.scoped(|this| match term.kind() {
            Kind::Name(variable) => this.read(term, variable),
            Kind::Unary(Unary::Negate, operand) => this.negation(term, operand),
            Kind::Unary(Unary::TypeOf, operand) => {
                let operand = this.operand(operand, &[]);
                this.prelude("type_of", &[operand], term);
                Repr::Word
            }
            Kind::Unary(Unary::Not, operand) => {
                this.truth(operand, "`!` needs a boolean, but got ", term);
                this.emit([I32Eqz]);
                Repr::Truth
            }
            Kind::Binary(operator, left, right) => {
                let operands = [this.operand(left, &[right]), this.operand(right, &[])];
                this.binary(term, *operator, operands)
            }
            Kind::Logical(..) | Kind::Conditional { .. } => {
                let repr = Repr::of(this.type_of(term));
                this.leaving(repr, |this| this.tail(term))
            }
            Kind::Call { .. } if let Some((lambda, arguments)) = as_redex(term) => {
                this.bind_arguments(lambda, arguments);
                if !matches!(lambda.body.kind(), Kind::Block(_)) {
                    return this.value(&lambda.body);
                }
                let repr = Repr::of(this.type_of(term));
                this.leaving(repr, |this| this.body(lambda))
            }
            Kind::Call { callee, arguments } => this.call(term, callee, arguments, None),
            Kind::Lambda(_) => this.closure(term),
            Kind::Array(elements) => {
                let array = this.array(elements);
                this.load(array, Repr::Word);
                Repr::Word
            }
            Kind::Index { array, index } => {
                let place = [this.operand(array, &[index]), this.operand(index, &[])];
                this.get_element(term, place)
            }
            Kind::AssignIndex { array, index, value } => {
                let place = [this.operand(array, &[index, value]), this.operand(index, &[value])];
                let value = this.operand(value, &[]);
                this.set_element(term, place, value);
                this.load(value, value.repr);
                value.repr
            }
            Kind::Assign(variable, value) => this.assign(term, variable, value),
            _ => this.undefined(),
        })
    }

    /// The term's value, in a place that keeps it while the `later` operands are evaluated.
    pub fn operand(&mut self, term: &Term, later: &[&Term]) -> Operand {
        let is_safe = later.iter().all(|term| term.plainly_assigns_nothing());
        self.at_hand(term).filter(|_| is_safe).unwrap_or_else(|| self.stable_operand(term))
    }

    pub fn operands(&mut self, terms: &[Term]) -> Vec<Operand> {
        let later = |position: usize| terms[position + 1..].iter().collect::<Vec<_>>();
        let numbered = terms.iter().enumerate();
        numbered.map(|(position, term)| self.operand(term, &later(position))).collect()
    }

    /// The term's value, in a place that keeps it whatever is assigned.
    pub fn stable_operand(&mut self, term: &Term) -> Operand {
        let may_change = matches!(term.kind(), Kind::Name(variable) if variable.assigned.get());
        self.at_hand(term).filter(|_| !may_change).unwrap_or_else(|| {
            let repr = self.value(term);
            self.keep(repr, self.type_of(term))
        })
    }

    /// A literal, or a variable whose value is known or in a local.
    fn at_hand(&mut self, term: &Term) -> Option<Operand> {
        let word = match term.kind() {
            Kind::Name(variable) => return self.variable_at_hand(term, variable),
            Kind::Value(Value::Null) => NULL,
            Kind::Value(Value::Boolean(truth)) => FALSE + u64::from(*truth),
            Kind::Value(Value::Number(number)) => number.to_bits(),
            Kind::Value(Value::String(text)) => self.compiler.unit.statics.string(text),
            Kind::Value(Value::Primitive(primitive)) => {
                let place = Storage::Constant(self.compiler.primitive_closure(*primitive));
                return Some(Operand { of: self.type_of(term), ..Operand::word(place) });
            }
            Kind::Value(_) => UNDEFINED,
            _ => return None,
        };
        let Kind::Value(value) = term.kind() else { return None };
        Some(Operand::constant(word, Type::of_literal(value)))
    }

    /// A block whose value is what `write` hands to `tail`.
    fn leaving(&mut self, repr: Repr, write: impl FnOnce(&mut Self)) -> Repr {
        let exit = Exit::Block(self.open(Block(repr.block_type())), repr);
        let outer = (std::mem::replace(&mut self.exit, exit), self.completion.take());
        write(self);
        (self.exit, self.completion) = outer;
        self.emit([End]);
        repr
    }

    /// Takes the term's value out by the current exit.
    pub fn tail(&mut self, term: &Term) {
        self.scoped(|this| match term.kind() {
            _ if this.compiler.watch.stops() => {}
            Kind::Conditional { test, consequent, alternative } => {
                let otherwise = this.open(Block(BlockType::Empty));
                this.condition(test, false, otherwise);
                this.tail(consequent);
                this.emit([End]);
                this.tail(alternative);
            }
            Kind::Logical(operator, left, right) => {
                let (decided, deciding) =
                    (this.open(Block(BlockType::Empty)), operator.deciding_value());
                this.branch(left, deciding, decided, &left_needs_boolean(*operator), left);
                this.tail(right);
                this.emit([End, I32Const(deciding.into())]);
                this.leave(Repr::Truth);
            }
            Kind::Call { .. } if let Some((lambda, arguments)) = as_redex(term) => {
                this.bind_arguments(lambda, arguments);
                this.body(lambda);
            }
            Kind::Call { callee, arguments } if let Exit::Function(result) = this.exit => {
                let repr = this.call(term, callee, arguments, Some(result));
                this.leave(repr);
            }
            _ => {
                let repr = this.value(term);
                this.leave(repr);
            }
        });
    }

    /// Takes the value on the stack out by the current exit.
    pub fn leave(&mut self, from: Repr) {
        let (Exit::Function(repr) | Exit::Block(_, repr)) = self.exit;
        self.convert(from, repr);
        match self.exit {
            Exit::Function(_) => self.emit([Return]),
            Exit::Block(end, _) => self.jump(end),
        }
    }

    /// Jumps if the test's value is `when`.
    pub fn condition(&mut self, test: &Term, when: bool, to: Label) {
        self.branch(test, when, to, "the condition must be a boolean, but it is ", test);
    }

    /// Like `condition`. If the value is no boolean, `message` says what needed one, and `blamed` where.
    fn branch(&mut self, term: &Term, when: bool, to: Label, message: &str, blamed: &Term) {
        match term.kind() {
            Kind::Unary(Unary::Not, operand) => {
                self.branch(operand, !when, to, "`!` needs a boolean, but got ", term)
            }
            Kind::Logical(operator, left, right) => {
                // When the left side decides, it jumps with the right, or else past it.
                let (past, deciding) =
                    (self.open(Block(BlockType::Empty)), operator.deciding_value());
                let decided = if deciding == when { to } else { past };
                self.branch(left, deciding, decided, &left_needs_boolean(*operator), left);
                self.branch(right, when, to, message, blamed);
                self.emit([End]);
            }
            Kind::Call { .. }
                if let Some((lambda, arguments)) = as_redex(term)
                    && !matches!(lambda.body.kind(), Kind::Block(_)) =>
            {
                self.scoped(|this| {
                    this.bind_arguments(lambda, arguments);
                    this.branch(&lambda.body, when, to, message, blamed);
                });
            }
            _ => {
                self.truth(term, message, blamed);
                if when { self.jump_if(to) } else { self.jump_unless(to) }
            }
        }
    }

    /// Leaves an i32.
    fn truth(&mut self, term: &Term, message: &str, blamed: &Term) {
        let (repr, of) = (self.value(term), self.type_of(term));
        if repr == Repr::Truth || of.is(Type::BOOLEAN) || self.is_support {
            return self.convert(repr, Repr::Truth);
        }
        self.scoped(|this| {
            let operand = this.keep(repr, of);
            this.is_boolean(operand);
            this.require(message, Some(operand), blamed);
            this.load(operand, Repr::Truth);
        });
    }
}

fn left_needs_boolean(operator: crate::term::Logical) -> String {
    format!("`{}` needs a boolean on its left, but got ", operator.symbol())
}
