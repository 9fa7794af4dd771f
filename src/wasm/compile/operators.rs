//! Arithmetic and comparison. The operands' types say which checks and which cases are needed.

use wasm_encoder::BlockType;
use wasm_encoder::Instruction::{self, *};

use super::builder::{Builder, Label, Scratch};
use super::repr::{Operand, Repr, Storage};
use crate::language::Chapter;
use crate::term::{Binary, Term};
use crate::wasm::infer::{EXACT, Range, Type};
use crate::wasm::statics::{STRING, TRUE, UNDEFINED};

/// For whole numbers below this, the rounded quotient has the same floor as the true one.
const DIVIDES_EXACTLY: f64 = EXACT / 2.0;

type Operands = [Operand; 2];

fn both_may_be(operands: Operands, sort: Type) -> bool {
    operands.iter().all(|operand| operand.of.may_be(sort))
}

fn both_are(operands: Operands, sort: Type) -> bool {
    operands.iter().all(|operand| operand.of.is(sort))
}

/// Whether to work on them as integers. Converting one is worth it only beside a variable that is one.
fn are_integers(operands: Operands) -> bool {
    let has_repr = |operand: &Operand| operand.repr == Repr::Integer;
    let is_variable = |operand: &Operand| matches!(operand.place, Storage::Local(_));
    let one_is_variable = operands.iter().any(|each| has_repr(each) && is_variable(each));
    operands.iter().all(|each| has_repr(each) || one_is_variable && each.of.integers().is_some())
}

/// Whether integer division is right for them, and cannot trap.
pub fn divide_as_naturals([left, right]: Operands) -> bool {
    left.naturals().is_some() && right.naturals().is_some_and(|range| !range.has_zero())
}

/// Whether the floor of their quotient is what integer division gives.
pub fn have_integer_quotient(operands: Operands) -> bool {
    let is_small = |operand: Operand| operand.naturals().is_some_and(|r| r.high < DIVIDES_EXACTLY);
    divide_as_naturals(operands) && operands.into_iter().all(is_small)
}

impl Builder<'_, '_> {
    pub fn negation(&mut self, term: &Term, operand: &Term) -> Repr {
        let operand = self.operand(operand, &[]);
        if !operand.of.is(Type::NUMBER) && !self.is_support {
            self.is_number(operand);
            self.require("`-` needs a number, but got ", Some(operand), term);
        }
        self.load(operand, Repr::Float);
        self.emit([F64Neg]);
        Repr::Float
    }

    pub fn binary(&mut self, term: &Term, operator: Binary, operands: Operands) -> Repr {
        let is_equality = matches!(operator, Binary::Equal | Binary::NotEqual);
        // The support compares only numbers.
        let takes_strings = operator == Binary::Add || operator.is_comparison() && !self.is_support;
        let strings = takes_strings && both_may_be(operands, Type::STRING);
        let takes_anything = is_equality && self.compiler.language.chapter >= Chapter::Three;
        if !self.is_support && !takes_anything {
            self.require_alike(term, operator, operands, strings);
        }
        if is_equality && !self.is_support {
            self.equality(operands);
            self.emit((operator == Binary::NotEqual).then_some(I32Eqz));
            return Repr::Truth;
        } else if !strings {
            return self.on_numbers(term, operator, operands);
        } else if !both_may_be(operands, Type::NUMBER) {
            return self.on_strings(term, operator, operands);
        }
        let repr = if operator.is_comparison() { Repr::Truth } else { Repr::Word };
        self.has_tag(operands[0], STRING);
        self.emit([If(repr.block_type())]);
        self.on_strings(term, operator, operands);
        self.emit([Else]);
        let of_numbers = self.on_numbers(term, operator, operands);
        self.convert(of_numbers, repr);
        self.emit([End]);
        repr
    }

    /// Fails unless both are numbers, or with `strings` both are strings.
    fn require_alike(&mut self, term: &Term, operator: Binary, operands: Operands, strings: bool) {
        if both_are(operands, Type::NUMBER) || strings && both_are(operands, Type::STRING) {
            return;
        }
        let numbers = !strings || both_may_be(operands, Type::NUMBER);
        if numbers {
            self.are_both(operands, Type::NUMBER, Self::is_number);
        }
        if strings {
            self.are_both(operands, Type::STRING, |this, each| this.has_tag(each, STRING));
        }
        self.emit((numbers && strings).then_some(I32Or));
        let symbol = self.literal(operator.symbol());
        self.end_unless("fail_operands", &[symbol, operands[0], operands[1]], term);
    }

    /// At least one of them must be in doubt.
    fn are_both(&mut self, operands: Operands, sort: Type, test: impl Fn(&mut Self, Operand)) {
        let doubtful = operands.into_iter().filter(|operand| !operand.of.is(sort));
        for (position, operand) in doubtful.enumerate() {
            test(self, operand);
            self.emit((position > 0).then_some(I32And));
        }
    }

    /// But for its sign, every word that is no number is `undefined` or above.
    pub fn is_number(&mut self, operand: Operand) {
        self.load(operand, Repr::Word);
        self.emit([I64Const(1), I64Shl, I64Const((UNDEFINED << 1) as i64), I64LtU]);
    }

    pub fn is_boolean(&mut self, operand: Operand) {
        self.load(operand, Repr::Word);
        self.emit([I64Const(1), I64Or, I64Const(TRUE as i64), I64Eq]);
    }

    pub fn load_both(&mut self, operands: Operands, repr: Repr) {
        operands.into_iter().for_each(|operand| self.load(operand, repr));
    }

    fn apply_in(&mut self, repr: Repr, operands: Operands, instruction: Instruction<'static>) {
        self.load_both(operands, repr);
        self.emit([instruction]);
    }

    fn on_strings(&mut self, term: &Term, operator: Binary, operands: Operands) -> Repr {
        if operator.is_comparison() {
            self.load_both(operands, Repr::Word);
            self.runtime("order");
            self.emit([I64ExtendI32S, I64Const(0), instructions(operator)[0].clone()]);
            return Repr::Truth;
        }
        if !self.is_support {
            self.make_room();
        }
        self.note_site(term);
        self.load_both(operands, Repr::Word);
        self.runtime("concatenate");
        Repr::Word
    }

    fn on_numbers(&mut self, term: &Term, operator: Binary, operands: Operands) -> Repr {
        if operator == Binary::Remainder {
            return self.remainder(operands);
        }
        let [on_integers, on_floats] = instructions(operator);
        match self.type_of(term).integers() {
            _ if operator.is_comparison() && are_integers(operands) => {
                self.apply_in(Repr::Integer, operands, on_integers);
                Repr::Truth
            }
            Some(range) if operator != Binary::Divide && are_integers(operands) => {
                self.apply_in(Repr::Integer, operands, on_integers);
                self.round_at_the_edge(range);
                Repr::Integer
            }
            _ => {
                self.apply_in(Repr::Float, operands, on_floats);
                if operator.is_comparison() { Repr::Truth } else { Repr::Float }
            }
        }
    }

    /// A result of 2^53 + 1 is within the range only because Source rounds it to 2^53.
    fn round_at_the_edge(&mut self, range: Range) {
        let result = self.scratch(Scratch::Integer);
        for (bound, is_within) in [(range.high, I64LtS), (range.low, I64GtS)] {
            if bound.abs() == EXACT {
                let edge = I64Const(bound as i64);
                self.emit([LocalTee(result), edge.clone(), LocalGet(result), edge]);
                self.emit([is_within, Select]);
            }
        }
    }

    fn remainder(&mut self, operands @ [left, right]: Operands) -> Repr {
        if divide_as_naturals(operands) {
            self.apply_in(Repr::Integer, operands, I64RemU);
            return Repr::Integer;
        }
        let done = self.open(Block(Repr::Float.block_type()));
        let otherwise = self.open(Block(BlockType::Empty));
        for (operand, least) in [(left, 0.0), (right, 1.0)] {
            self.require_small_and_whole(operand, least, otherwise);
        }
        self.load(left, Repr::Float);
        self.apply_in(Repr::Float, operands, F64Div);
        self.emit([F64Floor]);
        self.load(right, Repr::Float);
        self.emit([F64Mul, F64Sub]);
        self.jump(done);
        self.emit([End]);
        self.load_both(operands, Repr::Float);
        self.runtime("remainder");
        self.emit([End]);
        Repr::Float
    }

    fn require_small_and_whole(&mut self, number: Operand, least: f64, otherwise: Label) {
        let range = number.of.numbers.unwrap_or(Range::ANY);
        if range.has_minus_sign() || range.low < least || range.high >= DIVIDES_EXACTLY {
            // Numbers without a minus sign have the order of their bits, and all others come later.
            let [least, most] = [least, DIVIDES_EXACTLY].map(|bound| bound.to_bits() as i64);
            self.load(number, Repr::Word);
            self.emit([I64Const(least), I64Sub, I64Const(most - least), I64GeU]);
            self.jump_rarely_if(otherwise);
        }
        if range.fractions {
            self.load_both([number; 2], Repr::Float);
            self.emit([F64Floor, F64Ne]);
            self.jump_rarely_if(otherwise);
        }
    }

    fn equality(&mut self, operands @ [left, right]: Operands) {
        // As a float, whatever is no number is NaN, which equals nothing.
        if are_integers(operands) {
            return self.apply_in(Repr::Integer, operands, I64Eq);
        } else if left.of.is(Type::NUMBER) || right.of.is(Type::NUMBER) {
            return self.apply_in(Repr::Float, operands, F64Eq);
        }
        self.apply_in(Repr::Word, operands, I64Eq);
        // Equal numbers have equal words, but for NaN and -0.
        let is_odd = |operand: Operand| operand.of.numbers.is_some_and(|range| range.negative_zero);
        if both_may_be(operands, Type::NUMBER) && (is_odd(left) || is_odd(right)) {
            self.is_number(left);
            self.emit([I32Eqz, I32And]);
            self.apply_in(Repr::Float, operands, F64Eq);
            self.emit([I32Or]);
        }
        if both_may_be(operands, Type::STRING) && left.of.or(right.of).may_be(Type::BUILT) {
            self.emit([If(Repr::Truth.block_type()), I32Const(1), Else]);
            self.load_both(operands, Repr::Word);
            self.runtime("are_equal_strings");
            self.emit([End]);
        }
    }
}

/// For integers, and for floats.
fn instructions(operator: Binary) -> [Instruction<'static>; 2] {
    match operator {
        Binary::Add => [I64Add, F64Add],
        Binary::Subtract => [I64Sub, F64Sub],
        Binary::Multiply => [I64Mul, F64Mul],
        Binary::Divide | Binary::Remainder => [Unreachable, F64Div],
        Binary::Equal => [I64Eq, F64Eq],
        Binary::NotEqual => [I64Ne, F64Ne],
        Binary::Less => [I64LtS, F64Lt],
        Binary::LessOrEqual => [I64LeS, F64Le],
        Binary::Greater => [I64GtS, F64Gt],
        Binary::GreaterOrEqual => [I64GeS, F64Ge],
    }
}
