//! Expressions, each compiled for the use that is made of it.
//!
//! `expression` puts the value in a given register, and `operand` in any. `effect` drops it, `tail`
//! returns it, and `condition` jumps on it, so that `a < b && c` never makes a boolean.
//! Jumps are emitted with target 0, which `land` fills in.

use std::num::NonZeroU32;

use super::{Compiler, Jumps};
use crate::runtime::Test;
use crate::runtime::operator::small_natural;
use crate::term::{Binary, Kind, Role, Term, Unary, Value, Variable};
use crate::text::Text;
use crate::vm::instruction::{AsLess, Instruction, Register};
use crate::vm::word::Word;

impl Compiler<'_> {
    /// In Lazy the result may be a thunk.
    pub(super) fn expression(&mut self, term: &Term, to: Register) {
        self.scoped(|this| match term.kind() {
            _ if this.watch.stops() => {}
            Kind::Value(value) => this.constant(term, value, to),
            Kind::Name(variable) => this.read(term, variable, to),
            Kind::Unary(Unary::Negate, operand) => {
                let from = this.forced(operand, &[]);
                this.emit(Instruction::Negate { to, from }, term);
            }
            Kind::Unary(Unary::TypeOf, operand) => {
                let from = this.forced(operand, &[]);
                this.emit(Instruction::TypeOf { to, from }, term);
            }
            Kind::Binary(operator, left, right) if !operator.is_comparison() => {
                let instruction = this.arithmetic(*operator, left, right, to);
                this.emit(instruction, term);
            }
            Kind::Unary(..) | Kind::Binary(..) => this.truth(term, to),
            Kind::Logical(..) | Kind::Conditional { .. } => this.choice(term, Some(to)),
            Kind::Call { callee, arguments } => this.call(term, callee, arguments, Some(to)),
            Kind::Lambda(lambda) => drop(this.closure(term, lambda, None, to)),
            Kind::Array(elements) => {
                let array = this.array(term, elements);
                this.copy(to, array, term);
            }
            Kind::Index { array, index } => {
                let (array, index) = (this.operand(array, &[index]), this.operand(index, &[]));
                this.emit(Instruction::GetElement { to, array, index }, term);
            }
            Kind::Assign(..) | Kind::AssignIndex { .. } => {
                let from = this.assignment(term);
                this.copy(to, from, term);
            }
            _ => {}
        });
    }

    pub(super) fn effect(&mut self, term: &Term) {
        match term.kind() {
            Kind::Assign(..) | Kind::AssignIndex { .. } => {
                self.scoped(|this| this.assignment(term));
            }
            _ => self.expression(term, self.function.top),
        }
    }

    /// Returns the term's value from the function.
    pub(super) fn tail(&mut self, term: &Term) {
        self.scoped(|this| match term.kind() {
            Kind::Logical(..) | Kind::Conditional { .. } => this.choice(term, None),
            Kind::Call { callee, arguments } => this.call(term, callee, arguments, None),
            Kind::Value(value)
                if !matches!(value, Value::String(_) | Value::Opaque(_) | Value::Primitive(_)) =>
            {
                let word = this.heap.word(value.clone());
                this.emit(Instruction::ReturnConstant { word }, term);
            }
            _ => {
                let from = this.operand(term, &[]);
                this.emit(Instruction::Return { from }, term);
            }
        });
    }

    /// Without a destination, each branch returns.
    fn choice(&mut self, term: &Term, to: Option<Register>) {
        let (otherwise, first, second) = match term.kind() {
            Kind::Conditional { test, consequent, alternative } => {
                (self.condition(test, false), consequent, alternative.clone())
            }
            Kind::Logical(operator, left, right) => {
                let deciding = operator.deciding_value();
                let jumps = self.branch(left, deciding, Test::Left(*operator), left);
                (jumps, right, term.with_kind(Kind::Value(Value::Boolean(deciding))))
            }
            _ => return,
        };
        let Some(to) = to else {
            self.tail(first);
            self.land(otherwise);
            return self.tail(&second);
        };
        self.expression(first, to);
        let done = self.emit(Instruction::Jump { target: 0 }, term);
        self.land(otherwise);
        self.expression(&second, to);
        self.land(vec![done]);
    }

    /// The value of a term that is compiled to jumps.
    pub(super) fn truth(&mut self, term: &Term, to: Register) {
        let otherwise = self.condition(term, false);
        self.emit(Instruction::Constant { to, word: Word::TRUE }, term);
        let done = self.emit(Instruction::Jump { target: 0 }, term);
        self.land(otherwise);
        self.emit(Instruction::Constant { to, word: Word::FALSE }, term);
        self.land(vec![done]);
    }

    /// The jumps that are taken when the test's value is `when`.
    pub(super) fn condition(&mut self, test: &Term, when: bool) -> Jumps {
        self.branch(test, when, Test::Condition, test)
    }

    /// Like `condition`. If the value is no boolean, `test` says what needed one, and `blamed` where.
    fn branch(&mut self, term: &Term, when: bool, test: Test, blamed: &Term) -> Jumps {
        self.scoped(|this| match term.kind() {
            Kind::Unary(Unary::Not, operand) => this.branch(operand, !when, Test::Not, term),
            Kind::Logical(operator, left, right) => {
                let mut decided =
                    this.branch(left, operator.deciding_value(), Test::Left(*operator), left);
                let mut jumps = this.branch(right, when, test, blamed);
                // When the left side decides, it jumps with the right's jumps, or else past them.
                if operator.deciding_value() == when {
                    decided.append(&mut jumps)
                } else {
                    this.land(std::mem::replace(&mut decided, jumps))
                }
                decided
            }
            Kind::Binary(operator, left, right) if operator.is_comparison() => {
                let instruction = this.comparison(*operator, left, right, when);
                vec![this.emit(instruction, term)]
            }
            _ => {
                let instruction = this.predicate(term, when);
                let instruction = instruction.unwrap_or_else(|| Instruction::JumpIf {
                    from: this.forced(term, &[]),
                    when,
                    test,
                    target: 0,
                });
                vec![this.emit(instruction, blamed)]
            }
        })
    }

    fn comparison(
        &mut self,
        operator: Binary,
        left: &Term,
        right: &Term,
        when: bool,
    ) -> Instruction {
        let (left, target) = (self.forced(left, &[right]), 0);
        let Some(AsLess { swaps, negates }) = AsLess::of(operator) else {
            let when = when == (operator == Binary::Equal);
            return match right.kind() {
                &Kind::Value(Value::Number(right)) => {
                    Instruction::JumpEqualNumber { left, right, when, target }
                }
                Kind::Value(Value::String(text)) => {
                    Instruction::JumpEqualLiteral { left, index: self.literal(text), when, target }
                }
                _ => Instruction::JumpEqual { left, right: self.forced(right, &[]), when, target },
            };
        };
        let when = when != negates;
        match (number(right), swaps) {
            (Some(right), false) => Instruction::JumpBelow { left, right, when, target },
            (Some(right), true) => Instruction::JumpAbove { left, right, when, target },
            (None, false) => {
                Instruction::JumpLess { left, right: self.forced(right, &[]), when, target }
            }
            (None, true) => {
                Instruction::JumpLess { left: self.forced(right, &[]), right: left, when, target }
            }
        }
    }

    fn arithmetic(
        &mut self,
        operator: Binary,
        left: &Term,
        right: &Term,
        to: Register,
    ) -> Instruction {
        let commutes = matches!(operator, Binary::Add | Binary::Multiply);
        let swaps = commutes && number(left).is_some() && number(right).is_none();
        let (left, right) = if swaps { (right, left) } else { (left, right) };
        let left = self.forced(left, &[right]);
        match (operator, number(right)) {
            (Binary::Add, Some(right)) => Instruction::AddNumber { to, left, right },
            (Binary::Subtract, Some(right)) => Instruction::SubtractNumber { to, left, right },
            (Binary::Multiply, Some(right)) => Instruction::MultiplyNumber { to, left, right },
            (Binary::Divide, Some(right)) => Instruction::DivideNumber { to, left, right },
            (Binary::Remainder, Some(right))
                if let Some(right) = small_natural(right).and_then(NonZeroU32::new) =>
            {
                Instruction::RemainderNumber { to, left, right }
            }
            (Binary::Add, _) => Instruction::Add { to, left, right: self.forced(right, &[]) },
            (Binary::Subtract, _) => {
                Instruction::Subtract { to, left, right: self.forced(right, &[]) }
            }
            (Binary::Multiply, _) => {
                Instruction::Multiply { to, left, right: self.forced(right, &[]) }
            }
            (Binary::Divide, _) => Instruction::Divide { to, left, right: self.forced(right, &[]) },
            _ => Instruction::Remainder { to, left, right: self.forced(right, &[]) },
        }
    }

    fn constant(&mut self, term: &Term, value: &Value, to: Register) {
        if matches!(value, Value::Primitive(_)) {
            self.probe(term);
        }
        let instruction = match value {
            Value::String(text) => Instruction::Literal { to, index: self.literal(text) },
            Value::Opaque(_) => {
                let word = self.heap.word(value.clone());
                self.heap.literals.push(word);
                Instruction::Literal { to, index: self.heap.literals.len() as u32 - 1 }
            }
            _ => Instruction::Constant { to, word: self.heap.word(value.clone()) },
        };
        self.emit(instruction, term);
    }

    fn literal(&mut self, text: &Text) -> u32 {
        *self.literals.entry(text.units().to_vec()).or_insert_with(|| {
            let word = self.heap.new_string(text.clone());
            self.heap.literals.push(word);
            self.heap.literals.len() as u32 - 1
        })
    }

    fn read(&mut self, term: &Term, variable: &Variable, to: Register) {
        if let Some(slot) = self.slot(variable) {
            self.code.delayed_slots.extend(self.is_delayed.then_some(slot));
            self.emit(Instruction::GetGlobal { to, slot }, term);
            self.probe(term);
        } else if variable.needs_box() {
            let instruction = match self.capture_offset(variable) {
                Some(offset) => Instruction::GetCapturedBox { to, offset },
                None => Instruction::GetBox { to, cell: self.function.locals[variable] },
            };
            self.emit(instruction, term);
        } else {
            let from = self.holder(variable, to, term);
            self.copy(to, from, term);
        }
    }

    /// The register that holds the assigned value afterwards.
    fn assignment(&mut self, term: &Term) -> Register {
        self.probe(term);
        match term.kind() {
            Kind::Assign(variable, value) if let Some(to) = self.own_register(variable) => {
                self.expression(value, to);
                to
            }
            Kind::Assign(variable, value) => {
                let from = self.operand(value, &[]);
                let instruction = match self.slot(variable) {
                    Some(slot) if variable.role == Role::Open => {
                        Instruction::SetOpenGlobal { slot, from }
                    }
                    Some(slot) => Instruction::SetGlobal { slot, from },
                    None if let Some(offset) = self.capture_offset(variable) => {
                        Instruction::SetCapturedBox { offset, from }
                    }
                    None => Instruction::SetBox { cell: self.function.locals[variable], from },
                };
                self.emit(instruction, term);
                from
            }
            Kind::AssignIndex { array, index, value } => {
                let (array, index) =
                    (self.operand(array, &[index, value]), self.operand(index, &[value]));
                let from = self.operand(value, &[]);
                self.emit(Instruction::SetElement { array, index, from }, term);
                from
            }
            _ => self.operand(term, &[]),
        }
    }

    /// A register with the term's value, which keeps it while the `later` operands are evaluated.
    pub(super) fn operand(&mut self, term: &Term, later: &[&Term]) -> Register {
        self.at_hand(term, later.iter().copied()).unwrap_or_else(|| self.push(term))
    }

    /// Such a register, if the term is a variable that has one.
    pub(super) fn at_hand<'a>(
        &self,
        term: &Term,
        mut later: impl Iterator<Item = &'a Term>,
    ) -> Option<Register> {
        let Kind::Name(variable) = term.kind() else { return None };
        let register = self.own_register(variable)?;
        (!variable.assigned.get() || later.all(Term::plainly_assigns_nothing)).then_some(register)
    }

    /// Like `operand`, but never a thunk.
    pub(super) fn forced(&mut self, term: &Term, later: &[&Term]) -> Register {
        let register = self.operand(term, later);
        self.force(term, register);
        register
    }

    pub(super) fn force(&mut self, term: &Term, register: Register) {
        let never_delayed = matches!(
            term.kind(),
            Kind::Value(_) | Kind::Lambda(_) | Kind::Unary(..) | Kind::Binary(..)
        );
        if self.language.is_lazy() && !never_delayed {
            self.emit(Instruction::Force { register, top: self.function.top }, term);
        }
    }

    pub(super) fn push(&mut self, term: &Term) -> Register {
        self.expression(term, self.function.top);
        self.reserve(term)
    }

    fn own_register(&self, variable: &Variable) -> Option<Register> {
        self.function.locals.get(variable).copied().filter(|_| !variable.needs_box())
    }
}

fn number(term: &Term) -> Option<f64> {
    if let Kind::Value(Value::Number(number)) = term.kind() { Some(*number) } else { None }
}
