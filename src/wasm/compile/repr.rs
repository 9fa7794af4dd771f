//! The representations of a value in a WebAssembly local, and the conversions between them.

use wasm_encoder::Instruction::{self, *};
use wasm_encoder::{BlockType, ValType};

use crate::wasm::infer::{Range, Type};
use crate::wasm::statics::FALSE;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Repr {
    /// Any value, as `runtime.wat` describes it.
    Word,
    Float,
    /// A whole number within 2^53, and not -0.
    Integer,
    Truth,
}

#[derive(Clone, Copy)]
pub struct Operand {
    pub place: Storage,
    pub repr: Repr,
    pub of: Type,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Storage {
    Local(u32),
    /// A constant, which is held as a word whatever the operand's representation.
    Constant(u64),
}

impl Repr {
    /// The cheapest representation of all of a type's values. A larger type never has a cheaper
    /// one.
    pub fn of(values: Type) -> Repr {
        match values {
            _ if values == Type::NOTHING || values.integers().is_some() => Repr::Integer,
            _ if values.is(Type::NUMBER) => Repr::Float,
            _ if values.is(Type::BOOLEAN) => Repr::Truth,
            _ => Repr::Word,
        }
    }

    /// The representation for a global, a box or a capture. A negative integer must be a word
    /// there, or the collector would take it for a reference.
    pub fn in_memory(values: Type) -> Repr {
        if values.integers().is_some_and(|range| range.low >= 0.0) {
            Repr::Integer
        } else {
            Repr::Word
        }
    }

    pub fn value_type(self) -> ValType {
        match self {
            Repr::Word | Repr::Integer => ValType::I64,
            Repr::Float => ValType::F64,
            Repr::Truth => ValType::I32,
        }
    }

    pub fn block_type(self) -> BlockType {
        BlockType::Result(self.value_type())
    }

    /// What a value must be, to have this representation.
    pub fn values(self) -> Type {
        match self {
            Repr::Word => Type::ANY,
            Repr::Float | Repr::Integer => Type::NUMBER,
            Repr::Truth => Type::BOOLEAN,
        }
    }

    /// The value must fit the new representation, except that any word may become a float: one that
    /// is no number becomes NaN.
    pub fn conversion(self, to: Repr) -> Vec<Instruction<'static>> {
        match (self, to) {
            _ if self == to => Vec::new(),
            (Repr::Integer, Repr::Float) => vec![F64ConvertI64S],
            (Repr::Float, Repr::Integer) => vec![I64TruncSatF64S],
            (Repr::Float, Repr::Word) => vec![I64ReinterpretF64],
            (Repr::Integer, Repr::Word) => vec![F64ConvertI64S, I64ReinterpretF64],
            (Repr::Truth, Repr::Word) => vec![I64ExtendI32U, I64Const(FALSE as i64), I64Or],
            (Repr::Word, Repr::Float) => vec![F64ReinterpretI64],
            (Repr::Word, Repr::Integer) => vec![F64ReinterpretI64, I64TruncSatF64S],
            (Repr::Word, Repr::Truth) => vec![I32WrapI64, I32Const(1), I32And],
            _ => [self.conversion(Repr::Word), Repr::Word.conversion(to)].concat(),
        }
    }

    pub fn constant(self, word: u64) -> Instruction<'static> {
        match self {
            Repr::Word => I64Const(word as i64),
            Repr::Float => F64Const(f64::from_bits(word).into()),
            Repr::Integer => I64Const(f64::from_bits(word) as i64),
            Repr::Truth => I32Const(word as i32 & 1),
        }
    }
}

impl Operand {
    pub fn constant(word: u64, of: Type) -> Operand {
        Operand { place: Storage::Constant(word), repr: Repr::of(of), of }
    }

    pub fn number(number: f64) -> Operand {
        Operand::constant(number.to_bits(), Type::number(Range::exactly(number)))
    }

    /// A word of which nothing is known.
    pub fn word(place: Storage) -> Operand {
        Operand { place, repr: Repr::Word, of: Type::ANY }
    }

    /// The range, if it is of integers with no minus sign.
    pub fn naturals(self) -> Option<Range> {
        self.of.integers().filter(|range| range.low >= 0.0)
    }
}
