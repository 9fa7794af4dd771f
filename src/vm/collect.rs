//! Cheney's copying collector. Every word says what it is, so the scan needs no object headers.
//!
//! A collection copies what the roots name to a new heap, and then scans the copies, copying in turn
//! what they name. The unscanned copies are the list of work, so a long list needs no recursion, and
//! garbage is never visited. A copied object leaves its new place behind, which keeps sharing and cycles.
//!
//! - The roots are the registers below `top`, the globals, the literals and the waiting demands.
//!   Any other reference that is held across a collection is wrong after it.
//! - No register holds a reference into an earlier heap, so dead ones are cleared, not just skipped.
//! - The next collection waits in proportion to the work of this one, so the total work is linear.

use super::code::Bytecode;
use super::heap::{Heap, SMALLEST_BUDGET};
use super::word::{Tag, Word};
use super::{Machine, STACK_STEP};
use crate::runtime::{Demand, Elements, Fault, Halt, Host};
use crate::term::{Opaque, Value};
use crate::text::Text;

/// How many words may be allocated before the next collection, for each that this one visited.
const GROWTH: usize = 2;

/// References have 32 bits, and one primitive may allocate a good deal past the limit.
const MOST_WORDS: usize = 3 << 30;

struct Copier<'a> {
    code: &'a Bytecode,
    old_words: Vec<Word>,
    old_strings: Vec<Slot<Text>>,
    old_arrays: Vec<Slot<Elements<Word>>>,
    old_opaques: Vec<Slot<Opaque>>,
    heap: &'a mut Heap,
}

/// An entry in an old table.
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
        let budget = self.next_budget(visited, host)?;
        if budget < visited * GROWTH {
            self.demands.iter_mut().for_each(Demand::hurry);
        }
        if live + budget > MOST_WORDS {
            return Err(Halt::Memory { limit: MOST_WORDS * size_of::<Word>() }.into());
        }
        self.heap.limit = live + budget;
        self.heap.words.reserve_exact(budget + STACK_STEP);
        Ok(())
    }

    /// Collects without asking for room, and gives back all that is not in use.
    pub(super) fn reclaim(&mut self, top: usize) {
        self.copy_live_objects(top);
        self.heap.spare = Vec::new();
        self.heap.limit = self.heap.words.len() + SMALLEST_BUDGET;
        // With no room left over, the next object would make the heap double.
        self.heap.words.shrink_to(self.heap.limit + STACK_STEP);
        self.heap.words.reserve_exact(SMALLEST_BUDGET + STACK_STEP);
    }

    /// How many words to allocate before the next collection. Near the memory limit it is cut, as
    /// collecting more often is better than failing, but not so far that little else would get done.
    fn next_budget(&self, visited: usize, host: &mut dyn Host) -> Result<usize, Halt> {
        let least = (visited / 8).max(SMALLEST_BUDGET);
        let mut budget = (visited * GROWTH).max(SMALLEST_BUDGET);
        loop {
            match host.poll(self.bytes_lacking_for(budget)) {
                Ok(()) => return Ok(budget),
                Err(Halt::Memory { .. }) if budget > least => budget /= 2,
                Err(halt) => return Err(halt),
            }
        }
    }

    /// What both halves of the heap must grow by, to hold the live words and `budget` more.
    fn bytes_lacking_for(&self, budget: usize) -> usize {
        let needed = self.heap.words.len() + budget;
        let lacking = |half: &Vec<Word>| needed.saturating_sub(half.capacity());
        (lacking(&self.heap.words) + lacking(&self.heap.spare)) * size_of::<Word>()
    }

    /// A register above the top may be read as a root later, before it is written again.
    fn clear_dead_registers(&mut self, top: usize) {
        let reach = (self.highest_base + 2 * self.code.widest_frame).min(self.stack.len());
        self.stack[top..reach.max(top)].fill(Word::UNDEFINED);
        self.highest_base = self.highest_base.min(top + STACK_STEP);
    }

    /// Returns how many words were visited, which is what the next collection will cost at least.
    pub(super) fn copy_live_objects(&mut self, top: usize) -> usize {
        self.clear_dead_registers(top);
        let mut literals = std::mem::take(&mut self.heap.literals);
        let mut copier = Copier::new(&self.code, &mut self.heap);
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

impl<'a> Copier<'a> {
    /// Takes the objects out of `heap`, which is left empty, with room for all their words.
    fn new(code: &'a Bytecode, heap: &'a mut Heap) -> Copier<'a> {
        let mut new_words = std::mem::take(&mut heap.spare);
        new_words.clear();
        new_words.reserve_exact(heap.words.len());
        Copier {
            code,
            old_words: std::mem::replace(&mut heap.words, new_words),
            old_strings: std::mem::take(&mut heap.strings).into_iter().map(Slot::Here).collect(),
            old_arrays: std::mem::take(&mut heap.arrays).into_iter().map(Slot::Here).collect(),
            old_opaques: std::mem::take(&mut heap.opaques).into_iter().map(Slot::Here).collect(),
            heap,
        }
    }

    /// Updates the references in the copies, until that copies nothing more. Words and arrays may
    /// each name the other, so they take turns. Returns the work done, in words.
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
        let tables = size_of_val(&*self.heap.strings) + size_of_val(&*self.heap.opaques);
        word + elements_visited + tables / size_of::<Word>()
    }

    /// The word as it is in the new heap, where its object is copied if this is the first visit.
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
        } else if word.is(Tag::Opaque) {
            return word
                .moved_to(relocate(&mut self.old_opaques[word.index()], &mut self.heap.opaques));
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

/// The index in the new `table` of an entry, which moves there on the first visit.
fn relocate<T>(slot: &mut Slot<T>, table: &mut Vec<T>) -> usize {
    let index = if let Slot::Moved(index) = slot { *index } else { table.len() };
    if let Slot::Here(object) = std::mem::replace(slot, Slot::Moved(index)) {
        table.push(object);
    }
    index
}
