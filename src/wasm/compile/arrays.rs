//! Arrays and pairs. The common cases are compiled in place, and `runtime.wat` has the others.

use wasm_encoder::Instruction::{self, *};
use wasm_encoder::{BlockType, MemArg};

use super::builder::{Builder, Label, Scratch};
use super::repr::{Operand, Repr};
use crate::term::{Kind, Term};
use crate::wasm::frame::word_at;
use crate::wasm::infer::Type;
use crate::wasm::prepare::fit_locals;
use crate::wasm::statics::{ARRAY, GROWN, NULL, PAIR, STORAGE};

/// The halves of an array's first two words.
const LENGTH: MemArg = half_word_at(0);
const FILLED: MemArg = half_word_at(4);
const ITS_STORAGE: MemArg = half_word_at(8);

/// Adds 1 to both the length and the count of filled elements.
const ONE_LONGER: i64 = 1 << 32 | 1;

pub const fn half_word_at(offset: u32) -> MemArg {
    MemArg { align: 2, ..word_at(offset) }
}

impl Builder<'_, '_> {
    /// An array of elements or arguments.
    pub fn array(&mut self, terms: &[Term]) -> Operand {
        let (first, rest) = terms.split_at(if fit_locals(terms) { terms.len() } else { 0 });
        let operands = self.operands(first);
        let array = self.array_of(&operands);
        for term in rest {
            self.scoped(|this| {
                let (function, value) = match term.kind() {
                    Kind::Spread(spread) => ("push_all", spread),
                    _ => ("push", term),
                };
                let value = this.operand(value, &[]);
                this.prelude(function, &[array, value], term);
                this.emit([Drop]);
            });
        }
        array
    }

    pub fn array_of(&mut self, elements: &[Operand]) -> Operand {
        let length = elements.len() as u64;
        self.allocate(STORAGE, 1 + elements.len(), |this, position| match position {
            0 => this.word(length),
            _ => this.load(elements[position - 1], Repr::Word),
        });
        let storage = self.keep(Repr::Word, Type::OBJECT);
        self.allocate(ARRAY, 3, |this, position| match position {
            0 => this.word(length * ONE_LONGER as u64),
            1 => this.load(storage, Repr::Word),
            _ => this.word(NULL),
        });
        self.keep(Repr::Word, Type::ARRAY)
    }

    pub fn stored_element(&mut self, array: Operand, position: usize) {
        self.load_address(array);
        self.emit([I32Load(ITS_STORAGE), I64Load(word_at(8 + 8 * position as u32))]);
    }

    pub fn get_element(&mut self, term: &Term, place @ [array, _]: [Operand; 2]) -> Repr {
        let done = self.open(Block(Repr::Word.block_type()));
        if !self.is_support {
            let otherwise = self.position_in(place);
            self.compare_position(array, &[FILLED], I64GeU);
            self.jump_rarely_if(otherwise);
            self.element_address(array);
            self.emit([I64Load(word_at(8))]);
            self.jump(done);
            self.emit([End]);
        }
        self.load_both(place, Repr::Word);
        self.site(term);
        self.runtime("get_element");
        self.emit([End]);
        Repr::Word
    }

    pub fn set_element(&mut self, term: &Term, place @ [array, _]: [Operand; 2], new: Operand) {
        let done = self.open(Block(BlockType::Empty));
        if !self.is_support {
            let otherwise = self.position_in(place);
            self.compare_position(array, &[FILLED], I64GeU);
            self.emit([If(BlockType::Empty)]);
            self.lengthen(array, otherwise);
            self.emit([End]);
            self.element_address(array);
            self.load(new, Repr::Word);
            self.emit([I64Store(word_at(8))]);
            self.jump(done);
            self.emit([End]);
        }
        self.load_both(place, Repr::Word);
        self.load(new, Repr::Word);
        self.site(term);
        self.runtime("set_element");
        self.emit([End]);
    }

    /// Adds an element at the position, if that is the next one and the storage has room.
    fn lengthen(&mut self, array: Operand, otherwise: Label) {
        self.compare_position(array, &[LENGTH], I64Ne);
        self.jump_rarely_if(otherwise);
        self.compare_position(array, &[ITS_STORAGE, half_word_at(0)], I64GeU);
        self.jump_rarely_if(otherwise);
        self.load_address(array);
        self.load_address(array);
        self.emit([I64Load(word_at(0)), I64Const(ONE_LONGER), I64Add, I64Store(word_at(0))]);
    }

    /// Puts a whole index in the scratch local, and opens the block that all other cases leave.
    fn position_in(&mut self, [array, index]: [Operand; 2]) -> Label {
        let (otherwise, position) =
            (self.open(Block(BlockType::Empty)), self.scratch(Scratch::Integer));
        if !array.of.is(Type::ARRAY) {
            self.has_tag(array, ARRAY);
            self.emit([I32Eqz]);
            self.jump_rarely_if(otherwise);
        }
        self.load(index, Repr::Integer);
        self.emit([LocalSet(position)]);
        if !index.of.is(Type::NUMBER) || index.of.numbers.is_some_and(|range| range.fractions) {
            self.load(index, Repr::Float);
            self.emit([LocalGet(position), F64ConvertI64S, F64Ne]);
            self.jump_rarely_if(otherwise);
        }
        otherwise
    }

    /// With the half word that a path of loads leads to from the array.
    fn compare_position(&mut self, array: Operand, path: &[MemArg], test: Instruction<'static>) {
        self.emit([LocalGet(self.scratch(Scratch::Integer))]);
        self.load_address(array);
        self.emit(path.iter().copied().map(I32Load).chain([I64ExtendI32U, test]));
    }

    /// Leaves the address of the word before the element.
    fn element_address(&mut self, array: Operand) {
        self.load_address(array);
        self.emit([I32Load(ITS_STORAGE), LocalGet(self.scratch(Scratch::Integer)), I32WrapI64]);
        self.emit([I32Const(3), I32Shl, I32Add]);
    }

    pub fn array_length(&mut self, term: &Term, array: Operand) -> Repr {
        if array.of.is(Type::ARRAY) {
            self.load_address(array);
            self.emit([I32Load(LENGTH)]);
        } else {
            self.is_array(array);
            self.require("`array_length` needs an array, but got ", Some(array), term);
            self.load(array, Repr::Word);
            self.runtime("count_elements");
        }
        self.emit([I64ExtendI32U]);
        Repr::Integer
    }

    pub fn is_array(&mut self, operand: Operand) {
        self.has_tag(operand, PAIR);
        self.has_tag(operand, ARRAY);
        self.emit([I32Or]);
    }

    /// Whether whatever is a pair among its values is one that `pair` made.
    fn has_only_plain_pairs(&self, operand: Operand) -> bool {
        !operand.of.may_be(Type::ARRAY) && !self.compiler.facts.pairs_may_grow()
    }

    /// Leaves an i32.
    pub fn is_pair(&mut self, operand: Operand) {
        if self.has_only_plain_pairs(operand) {
            return self.has_tag(operand, PAIR);
        }
        self.find_parts(operand);
        self.emit([I32Const(0), I32Ne]);
    }

    /// Leaves the address of a pair's head, which its tail follows.
    pub fn parts(&mut self, pair: Operand, message: &str, blamed: &Term) {
        if !self.has_only_plain_pairs(pair) {
            let address = self.scratch(Scratch::Address);
            self.find_parts(pair);
            self.emit([LocalTee(address)]);
            self.require(message, Some(pair), blamed);
            return self.emit([LocalGet(address)]);
        } else if !pair.of.is(Type::PAIR) {
            self.has_tag(pair, PAIR);
            self.require(message, Some(pair), blamed);
        }
        self.load_address(pair);
    }

    /// Like `parts`, but leaves 0 for what is no pair.
    fn find_parts(&mut self, operand: Operand) {
        let done = self.open(Block(Repr::Truth.block_type()));
        let otherwise = self.open(Block(BlockType::Empty));
        self.has_tag(operand, PAIR);
        self.emit([I32Eqz]);
        self.jump_rarely_if(otherwise);
        if self.compiler.facts.pairs_may_grow() {
            self.load_address(operand);
            self.emit([I64Load(word_at(0)), I64Const(GROWN as i64), I64Eq]);
            self.jump_rarely_if(otherwise);
        }
        self.load_address(operand);
        self.jump(done);
        self.emit([End]);
        self.load(operand, Repr::Word);
        self.runtime("pair_in_array");
        self.emit([End]);
    }
}
