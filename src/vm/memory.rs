//! The machine's objects as the primitives and the stepper see them. A handle is a word's bits.

use super::Machine;
use super::word::{Tag, Word};
use crate::runtime::{Capture, Closure, Computed, Definitions, Heading, Memory};
use crate::term::{Handle, PrimitiveId, Term, Value, Variable};

impl Machine {
    pub(super) fn value(&self, word: Word) -> Value {
        match word {
            _ if word.is_number() => Value::Number(word.float()),
            _ if word.is(Tag::String) => Value::String(self.heap.strings[word.index()].clone()),
            _ if word.is(Tag::Pair) || word.is(Tag::Array) => Value::Array(Handle(word.0)),
            _ if word.is(Tag::Closure) => Value::Function(Handle(word.0)),
            _ if word.is(Tag::Primitive) => Value::Primitive(PrimitiveId(word.index() as u16)),
            _ if word.is(Tag::Opaque) => Value::Opaque(self.heap.opaques[word.index()].clone()),
            _ if word.is(Tag::Thunk) => match self.heap.thunk_value(word) {
                Some(value) => self.value(value),
                None => Value::Thunk(Handle(word.0)),
            },
            Word::NULL => Value::Null,
            Word::TRUE | Word::FALSE => Value::Boolean(word == Word::TRUE),
            _ => Value::Undefined,
        }
    }

    fn header(&self, object: Handle) -> Word {
        self.heap.words[Word(object.0).index()]
    }
}

impl Memory for Machine {
    fn length(&self, array: Handle) -> usize {
        self.heap.array_index(Word(array.0)).map_or(2, |index| self.heap.arrays[index].len())
    }

    fn element(&self, array: Handle, index: usize) -> Value {
        let word = match self.heap.array_index(Word(array.0)) {
            Some(array) => self.heap.arrays[array].get(index).copied(),
            None => self.heap.pair(Word(array.0)).and_then(|parts| parts.get(index).copied()),
        };
        word.map_or(Value::Undefined, |word| self.value(word))
    }

    fn set_element(&mut self, array: Handle, index: usize, value: Value) {
        let element = self.heap.word(value);
        self.heap.set_element(Word(array.0), index, element);
    }

    fn new_pair(&mut self, head: Value, tail: Value) -> Value {
        let parts = [self.heap.word(head), self.heap.word(tail)];
        Value::Array(Handle(self.heap.allocate(Tag::Pair, parts).0))
    }

    fn lambda(&self, function: Handle) -> Term {
        self.code.prototype(self.header(function)).term.clone()
    }

    fn function_name(&self, function: Handle) -> Option<String> {
        self.code.prototype(self.header(function)).name.as_deref().map(str::to_owned)
    }

    fn heading(&self, primitive: PrimitiveId) -> Heading {
        primitive.heading()
    }

    fn forced(&self, thunk: Handle) -> Option<Value> {
        self.heap.thunk_value(Word(thunk.0)).map(|word| self.value(word))
    }
}

impl Definitions for Machine {
    fn global(&self, slot: u32) -> Option<(Variable, Value)> {
        let variable = self.declarations.get(slot as usize)?.clone()?;
        // A checkpoint has no value for what was declared after it.
        let word = self.globals.get(slot as usize).filter(|word| **word != Word::EMPTY)?;
        Some((variable, self.value(*word)))
    }

    fn computed_when_declared(&self, slot: u32) -> Option<Computed> {
        self.computed.get(&slot).copied()
    }

    fn closure(&self, handle: Handle) -> Closure {
        let (object, prototype) = (Word(handle.0), self.code.prototype(self.header(handle)));
        let first = object.index() + if object.is(Tag::Thunk) { 2 } else { 1 };
        let capture = |word: Word| match word.is(Tag::Box).then(|| self.heap.words[word.index()]) {
            Some(contents) => Capture::Shared(
                Handle(word.0),
                (contents != Word::EMPTY).then(|| self.value(contents)),
            ),
            None => Capture::Copy(self.value(word)),
        };
        let words = self.heap.words[first..].iter().copied();
        let captures = prototype
            .captures
            .iter()
            .cloned()
            .zip(words)
            .chain(prototype.own.clone().zip(Some(object)));
        Closure {
            term: prototype.term.clone(),
            captures: captures.map(|(variable, word)| (variable, capture(word))).collect(),
        }
    }

    fn entries(&self, array: Handle) -> Vec<(usize, Value)> {
        match self.heap.array_index(Word(array.0)) {
            Some(index) => self.heap.arrays[index]
                .iter()
                .map(|(index, word)| (index, self.value(*word)))
                .collect(),
            None => (0..2).map(|index| (index, self.element(array, index))).collect(),
        }
    }
}
