//! Numbers, strings and the objects of the heap.

use std::cell::Cell;
use std::num::NonZeroU32;

use super::{Exit, Handled, Now, found, require, usual};
use crate::runtime::Elements;
use crate::runtime::operator::{MAX_INDEX, natural, small_natural};
use crate::vm::heap::Heap;
use crate::vm::instruction::Register;
use crate::vm::word::{Tag, Word};

impl Now<'_, '_> {
    /// Arithmetic on anything but numbers gives NaN, so this stands in for checking the operands.
    #[inline(always)]
    pub fn put_number(&self, to: Register, result: f64) -> Handled {
        usual(!result.is_nan())?;
        self.put(to, Word(result.to_bits()))
    }

    #[inline(always)]
    pub fn remainder(&self, to: Register, left: Register, divisor: NonZeroU32) -> Handled {
        let result = match small_natural(self.float(left)) {
            Some(dividend) => dividend % divisor,
            None => (found(natural(self.float(left)))? % u64::from(divisor.get())) as u32,
        };
        self.put(to, Word(f64::from(result).to_bits()))
    }

    #[inline(always)]
    pub fn max_or_min(
        &self,
        to: Register,
        left: Register,
        right: Register,
        greater: bool,
    ) -> Handled {
        let (left, right) = (self.get(left), self.get(right));
        // NaN, values that are no numbers, and 0 against -0 fail all three tests, and go to `general`.
        let (is_less, is_same) =
            (left.float() < right.float(), left == right && !left.float().is_nan());
        usual(is_less || left.float() > right.float() || is_same)?;
        self.put(to, if is_less == greater { right } else { left })
    }

    #[inline(always)]
    pub fn are_equal(&self, left: Register, right: Register) -> Handled<bool> {
        let (left, right) = (self.get(left), self.get(right));
        if !left.float().is_nan() && !right.float().is_nan() {
            Ok(left.float() == right.float())
        } else if left.is(Tag::String) && right.is(Tag::String) {
            self.equals_string(left, right)
        } else {
            usual(self.state.anything_compares && !left.is(Tag::Opaque))?;
            Ok(left == right && !left.is_number())
        }
    }

    #[inline(always)]
    pub fn equals_string(&self, word: Word, string: Word) -> Handled<bool> {
        if word == string || word.is_unlike(string) {
            return Ok(word == string);
        }
        std::hint::cold_path();
        found(self.state.heap.have_equal_texts(word, string))
    }

    #[inline(always)]
    pub fn literal(&self, index: u32) -> Word {
        self.state.heap.literals[index as usize]
    }

    #[inline(always)]
    pub fn field(&self, object: Word, offset: u16) -> Word {
        self.state.heap.words[object.index() + usize::from(offset)]
    }

    #[inline(always)]
    pub fn field_mut(&mut self, object: Word, offset: u16) -> &mut Word {
        &mut self.state.heap.words[object.index() + usize::from(offset)]
    }

    /// Register 0 holds the running closure or thunk.
    #[inline(always)]
    pub fn capture(&self, offset: u16) -> Word {
        self.field(self.get(0), offset)
    }

    #[inline(always)]
    pub fn pair(&self, register: Register) -> Handled<[Word; 2]> {
        found(self.state.heap.pair(self.get(register)))
    }

    #[inline(always)]
    pub fn allocate<const N: usize>(
        &mut self,
        to: Register,
        tag: Tag,
        words: [Word; N],
    ) -> Handled {
        require(self.state.heap.has_room_for(N), Exit::HeapFull)?;
        let object = self.state.heap.allocate(tag, words);
        self.put(to, object)
    }

    /// Makes a closure of up to three captures. Writing three and then truncating is quicker than a loop.
    #[inline(always)]
    pub fn small_closure(
        &mut self,
        to: Register,
        header: Word,
        [first, second, third]: [Register; 3],
        count: u8,
    ) -> Handled {
        let end = self.state.heap.words.len() + 1 + usize::from(count);
        self.allocate(
            to,
            Tag::Closure,
            [header, self.get(first), self.get(second), self.get(third)],
        )?;
        self.state.heap.words.truncate(end);
        Ok(())
    }

    /// An object of `words`, and then of `count` registers from `first` on.
    #[inline(always)]
    pub fn enclose<const N: usize>(
        &mut self,
        to: Register,
        tag: Tag,
        words: [Word; N],
        first: Register,
        count: u16,
    ) -> Handled {
        require(!self.state.heap.is_full(), Exit::HeapFull)?;
        let object = self.state.heap.allocate(tag, words);
        let captures = &self.registers[first.into()..][..count.into()];
        self.state.heap.words.extend(captures.iter().map(Cell::get));
        self.put(to, object)
    }

    #[inline(always)]
    pub fn new_array(&mut self, to: Register, first: Register, count: u16) -> Handled {
        // Apart, as a handler with a vector of its own could not end in a jump.
        #[inline(never)]
        fn of(elements: &[Cell<Word>], heap: &mut Heap) -> Word {
            heap.new_array(elements.iter().map(Cell::get).collect())
        }
        require(!self.state.heap.is_full(), Exit::HeapFull)?;
        let array = of(&self.registers[first.into()..][..count.into()], self.state.heap);
        self.put(to, array)
    }

    #[inline(always)]
    fn index(&self, register: Register) -> Handled<usize> {
        found(small_natural(self.float(register)).map(|index| index as usize))
    }

    #[inline(always)]
    fn elements(&mut self, array: Register) -> Handled<&mut Elements<Word>> {
        let array = self.get(array);
        usual(array.is(Tag::Array))?;
        Ok(&mut self.state.heap.arrays[array.index()])
    }

    #[inline(always)]
    pub fn array_length(&mut self, to: Register, array: Register) -> Handled {
        let elements = self.elements(array)?;
        usual(elements.is_dense())?;
        let length = elements.dense.len() as i64 as f64;
        self.put(to, Word(length.to_bits()))
    }

    #[inline(always)]
    pub fn get_element(&mut self, to: Register, array: Register, index: Register) -> Handled {
        let (index, elements) = (self.index(index)?, self.elements(array)?);
        let element = match elements.dense.get(index) {
            Some(element) => *element,
            None => usual(elements.is_dense() && index <= MAX_INDEX as usize)
                .map(|()| Word::UNDEFINED)?,
        };
        self.put(to, element)
    }

    #[inline(always)]
    pub fn set_element(&mut self, array: Register, index: Register, from: Register) -> Handled {
        let (index, new) = (self.index(index)?, self.get(from));
        let elements = self.elements(array)?;
        if let Some(element) = elements.dense.get_mut(index) {
            *element = new;
            return Ok(());
        }
        let (length, capacity) = (elements.dense.len(), elements.dense.capacity());
        usual(index == length && length != capacity && elements.is_dense())?;
        elements.dense.push(new);
        self.state.heap.charge(size_of::<Word>());
        Ok(())
    }
}
