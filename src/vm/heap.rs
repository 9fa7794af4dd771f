//! The objects: pairs, closures, thunks and boxes as runs of words, and strings and arrays in
//! tables beside them.

use super::word::{Tag, Word};
use crate::runtime::Elements;
use crate::runtime::operator::LONG_WORK;
use crate::term::{Opaque, Value};
use crate::text::Text;

/// Half a megabyte, which stays in the processor's cache while little survives.
pub const SMALLEST_BUDGET: usize = 1 << 16;

pub struct Heap {
    /// A pair is its head and tail. A closure is a header and its captures, and a thunk has its
    /// state between the two. A box is one word.
    pub words: Vec<Word>,
    pub strings: Vec<Text>,
    pub arrays: Vec<Elements<Word>>,
    pub opaques: Vec<Opaque>,
    /// The strings and opaque constants of all the code.
    pub literals: Vec<Word>,
    /// The length of `words` at which to collect. Memory outside `words` lowers it.
    pub limit: usize,
    /// The collector's other half, kept to spare the page faults.
    pub spare: Vec<Word>,
}

impl Heap {
    pub fn new() -> Heap {
        let (words, strings, arrays, opaques, literals, spare) = Default::default();
        Heap { words, strings, arrays, opaques, literals, limit: SMALLEST_BUDGET, spare }
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        self.words.len() >= self.limit
    }

    /// Whether so many words can be added without a collection, and without `words` having to grow.
    #[inline]
    pub fn has_room_for(&self, count: usize) -> bool {
        !self.is_full() && self.words.capacity().wrapping_sub(self.words.len()) >= count
    }

    pub fn is_large(&self) -> bool {
        self.is_full()
            || self.words.capacity() > 16 * SMALLEST_BUDGET
            || !self.arrays.is_empty()
            || !self.strings.is_empty()
            || !self.opaques.is_empty()
    }

    #[inline]
    pub fn allocate<const N: usize>(&mut self, tag: Tag, words: [Word; N]) -> Word {
        let object = Word::new(tag, self.words.len());
        self.words.extend_from_slice(&words);
        object
    }

    pub fn new_string(&mut self, text: Text) -> Word {
        self.charge(size_of::<Text>() + text.own_bytes());
        let word = Word::string(self.strings.len(), &text.units());
        self.strings.push(text);
        word
    }

    /// `===` on two strings, if they are too short to trouble any limit.
    #[inline(never)]
    pub fn have_equal_texts(&self, left: Word, right: Word) -> Option<bool> {
        let text = &self.strings[left.index()];
        (text.len() <= LONG_WORK).then(|| *text == self.strings[right.index()])
    }

    #[inline(never)]
    fn new_opaque(&mut self, opaque: Opaque) -> Word {
        /// About what a rune or a point takes, with its recipe.
        const USUAL_BYTES: usize = 256;
        self.charge(USUAL_BYTES);
        self.opaques.push(opaque);
        Word::new(Tag::Opaque, self.opaques.len() - 1)
    }

    /// `+` on two strings, if there is room and they are too short to trouble any limit.
    pub fn join(&mut self, left: Word, right: Word) -> Option<Word> {
        const HARMLESS_LENGTH: usize = 1 << 20;
        if !left.is(Tag::String) || !right.is(Tag::String) || self.is_full() {
            return None;
        }
        let (left, right) = (&self.strings[left.index()], &self.strings[right.index()]);
        let text =
            (left.len() + right.len() <= HARMLESS_LENGTH).then(|| left.concatenate(right))?;
        Some(self.new_string(text))
    }

    pub fn new_array(&mut self, elements: Vec<Word>) -> Word {
        self.charge(size_of::<Elements<Word>>() + size_of_val(&*elements));
        self.arrays.push(elements.into());
        Word::new(Tag::Array, self.arrays.len() - 1)
    }

    #[inline]
    pub fn charge(&mut self, bytes: usize) {
        self.limit = self.limit.saturating_sub(bytes / size_of::<Word>());
    }

    #[inline(always)]
    pub fn word(&mut self, value: Value) -> Word {
        match value {
            Value::Undefined => Word::UNDEFINED,
            Value::Null => Word::NULL,
            Value::Boolean(truth) => Word::boolean(truth),
            Value::Number(number) => Word::number(number),
            Value::String(text) => self.new_string(text),
            Value::Opaque(opaque) => self.new_opaque(opaque),
            Value::Primitive(primitive) => Word::new(Tag::Primitive, primitive.0.into()),
            Value::Array(handle) | Value::Function(handle) | Value::Thunk(handle) => Word(handle.0),
        }
    }

    /// The head and tail, if the word is a pair that has stayed one.
    #[inline]
    pub fn pair(&self, word: Word) -> Option<[Word; 2]> {
        if !word.is(Tag::Pair) {
            return None;
        }
        let parts = *self.words.get(word.index()..)?.first_chunk::<2>()?;
        (parts[0] != Word::GROWN).then_some(parts)
    }

    /// Where in `arrays` the elements are, unless the word is a plain pair.
    pub fn array_index(&self, array: Word) -> Option<usize> {
        match self.pair(array) {
            Some(_) => None,
            None if array.is(Tag::Pair) => Some(self.words[array.index() + 1].index()),
            None => Some(array.index()),
        }
    }

    pub fn set_element(&mut self, array: Word, index: usize, element: Word) {
        if let Some(parts) = self.pair(array) {
            if index < 2 {
                self.words[array.index() + index] = element;
                return;
            }
            let grown = self.new_array(parts.into());
            self.words[array.index()..][..2].copy_from_slice(&[Word::GROWN, grown]);
        }
        if let Some(elements) = self.array_index(array).map(|index| &mut self.arrays[index]) {
            let before = elements.stored();
            elements.set(index, element, Word::UNDEFINED);
            let added = elements.stored() - before;
            self.charge(added * size_of::<Word>());
        }
    }

    #[inline]
    pub fn thunk_value(&self, thunk: Word) -> Option<Word> {
        let state = self.words[thunk.index() + 1];
        (!state.is(Tag::Pending) && !state.is(Tag::Running)).then_some(state)
    }

    /// After an error, so that the thunk can be forced again at the prompt.
    pub fn abandon_thunk(&mut self, thunk: Word) {
        let state = &mut self.words[thunk.index() + 1];
        *state = Word::new(Tag::Pending, state.index());
    }
}
