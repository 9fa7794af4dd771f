//! Cheney's copying collector. Every word says what it is, so the scan needs no object headers.

use super::code::Code;
use super::heap::{Heap, SMALLEST_BUDGET};
use super::word::{Tag, Word};
use super::{Machine, STACK_STEP};
use crate::primitive::{Elements, Fault, Halt, Host};
use crate::term::Value;
use crate::text::Text;

/// How many words may be allocated before the next collection, for each that this one visited.
const GROWTH: usize = 2;

/// References have 32 bits, and one primitive may allocate a good deal past the limit.
const MOST_WORDS: usize = 3 << 30;

struct Copier<'a> {
    code: &'a Code,
    old_words: Vec<Word>,
    old_strings: Vec<Slot<Text>>,
    old_arrays: Vec<Slot<Elements<Word>>>,
    heap: &'a mut Heap,
}

enum Slot<T> {
    Here(T),
    Moved(usize),
}

impl Machine {
    pub(super) fn collect(&mut self, top: usize, host: &mut dyn Host) -> Result<(), Fault> {
        // At worst everything survives, and the copy must have room.
        let copy = self.heap.words.len().saturating_sub(self.heap.spare.capacity());
        host.poll(copy * size_of::<Word>())?;
        let visited = self.copy_live_objects(top);
        let live = self.heap.words.len();
        let mut budget = (visited * GROWTH).max(SMALLEST_BUDGET);
        // Near the memory limit, collecting more often is better than failing.
        let bytes = |heap: &Heap, budget: usize| {
            let missing = |half: &Vec<Word>| (live + budget).saturating_sub(half.capacity());
            (missing(&heap.words) + missing(&heap.spare)) * size_of::<Word>()
        };
        while let Err(halt) = host.poll(bytes(&self.heap, budget)) {
            if !matches!(halt, Halt::Memory { .. }) || budget <= (visited / 8).max(SMALLEST_BUDGET)
            {
                return Err(halt.into());
            }
            budget /= 2;
        }
        if live + budget > MOST_WORDS {
            return Err(Halt::Memory { limit: MOST_WORDS * size_of::<Word>() }.into());
        }
        self.heap.limit = live + budget;
        self.heap.words.reserve_exact(budget + STACK_STEP);
        Ok(())
    }

    /// Returns how many words were visited, which is what the next collection will cost at least.
    pub(super) fn copy_live_objects(&mut self, top: usize) -> usize {
        // A register above the top may be read as a root later, before it is written again.
        let reach = (self.highest_base + 2 * self.code.widest_frame).min(self.stack.len());
        self.stack[top..reach.max(top)].fill(Word::UNDEFINED);
        self.highest_base = self.highest_base.min(top + STACK_STEP);

        let heap = &mut self.heap;
        let mut literals = std::mem::take(&mut heap.literals);
        let mut new_words = std::mem::take(&mut heap.spare);
        new_words.clear();
        new_words.reserve_exact(heap.words.len());
        let mut copier = Copier {
            code: &self.code,
            old_words: std::mem::replace(&mut heap.words, new_words),
            old_strings: std::mem::take(&mut heap.strings).into_iter().map(Slot::Here).collect(),
            old_arrays: std::mem::take(&mut heap.arrays).into_iter().map(Slot::Here).collect(),
            heap,
        };
        for root in self.stack[..top].iter_mut().chain(&mut self.globals).chain(&mut literals) {
            *root = copier.copy(*root, false);
        }
        for demand in &mut self.demands {
            demand.for_each_value(|value| {
                if let Value::Array(handle) | Value::Function(handle) | Value::Thunk(handle) = value
                {
                    handle.0 = copier.copy(Word(handle.0), false).0;
                }
            });
        }
        let visited = copier.scan() + top + self.globals.len();
        self.heap.spare = copier.old_words;
        self.heap.literals = literals;
        visited
    }
}

impl Copier<'_> {
    fn scan(&mut self) -> usize {
        let (mut word, mut array, mut elements_visited) = (0, 0, 0);
        while word < self.heap.words.len() || array < self.heap.arrays.len() {
            while let Some(&old) = self.heap.words.get(word) {
                self.heap.words[word] = self.copy(old, true);
                word += 1;
            }
            if let Some(mut elements) = self.heap.arrays.get_mut(array).map(std::mem::take) {
                elements.values_mut().for_each(|element| *element = self.copy(*element, true));
                elements_visited += elements.stored() + size_of_val(&elements) / size_of::<Word>();
                self.heap.arrays[array] = elements;
                array += 1;
            }
        }
        word + elements_visited + size_of_val(&*self.heap.strings) / size_of::<Word>()
    }

    /// With `skip_thunks`, a forced thunk is replaced by its value.
    #[inline]
    fn copy(&mut self, word: Word, skip_thunks: bool) -> Word {
        if !word.is_reference() {
            return word;
        } else if word.is(Tag::String) {
            return word
                .moved_to(relocate(&mut self.old_strings[word.index()], &mut self.heap.strings));
        } else if word.is(Tag::Array) {
            return word
                .moved_to(relocate(&mut self.old_arrays[word.index()], &mut self.heap.arrays));
        }
        let (index, first) = (word.index(), self.old_words[word.index()]);
        if first.is(Tag::Forwarded) {
            return word.moved_to(first.index());
        }
        let moved = self.heap.words.len();
        if word.is(Tag::Pair) {
            self.heap.words.extend_from_slice(&[first, self.old_words[index + 1]]);
        } else if word.is(Tag::Box) {
            self.heap.words.push(first);
        } else if let Some(copy) = self.copy_closure(word, skip_thunks) {
            return copy;
        }
        self.old_words[index] = Word::new(Tag::Forwarded, moved);
        word.moved_to(moved)
    }

    /// Gives the value to use instead, if there is one and nothing was copied.
    fn copy_closure(&mut self, word: Word, skip_thunks: bool) -> Option<Word> {
        let object = &self.old_words[word.index()..];
        let forced =
            word.is(Tag::Thunk) && !object[1].is(Tag::Pending) && !object[1].is(Tag::Running);
        if forced && skip_thunks {
            return Some(self.copy(object[1], false));
        }
        // A forced thunk no longer needs its captures.
        let size = if forced { 2 } else { self.code.shape(object[0]).1 };
        self.heap.words.extend_from_slice(&object[..size]);
        None
    }
}

fn relocate<T>(slot: &mut Slot<T>, table: &mut Vec<T>) -> usize {
    let index = if let Slot::Moved(index) = slot { *index } else { table.len() };
    if let Slot::Here(object) = std::mem::replace(slot, Slot::Moved(index)) {
        table.push(object);
    }
    index
}
