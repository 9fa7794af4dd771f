//! 128 bits that stand for some values, however large they are, and wherever in the heap they lie.
//!
//! Two lists of values have the same digest if they have the same atoms in the same places, the
//! same pairs and arrays shared, and functions of the same code that have captured the same.

use std::mem::discriminant;

use rustc_hash::FxHashMap;

use super::fingerprint::Fingerprint;
use crate::cse::Machine;
use crate::runtime::{Capture, Definitions, Memory};
use crate::term::{Handle, Value};

struct Walk<'a> {
    machine: &'a Machine,
    digest: Fingerprint,
    /// Objects count by the order in which they are reached.
    numbers: FxHashMap<Handle, usize>,
    unvisited: Vec<Value>,
}

impl Machine {
    /// `None` is a variable whose declaration has not run.
    pub(in crate::cse) fn digest<'a>(
        &self,
        values: impl IntoIterator<Item = Option<&'a Value>>,
    ) -> Fingerprint {
        let (digest, numbers, unvisited) = Default::default();
        let mut walk = Walk { machine: self, digest, numbers, unvisited };
        values.into_iter().for_each(|value| walk.slot(value));
        while let Some(object) = walk.unvisited.pop() {
            match object {
                Value::Array(array) => walk.array(array),
                Value::Function(function) => walk.function(function),
                _ => {}
            }
        }
        walk.digest
    }
}

impl Walk<'_> {
    /// A gap reads as `undefined`, so it counts as that.
    fn array(&mut self, array: Handle) {
        let mut entries = self.machine.entries(array);
        entries.retain(|(_, element)| *element != Value::Undefined);
        self.digest.add((self.machine.length(array), entries.len()));
        for (index, element) in entries {
            self.digest.add(index);
            self.slot(Some(&element));
        }
    }

    fn function(&mut self, function: Handle) {
        let closure = self.machine.closure(function);
        self.digest.add((closure.term.span().text(), closure.captures.len()));
        for (_, capture) in closure.captures {
            match capture {
                Capture::Copy(value) => self.slot(Some(&value)),
                Capture::Shared(cell, value) => {
                    self.number(cell);
                    self.slot(value.as_ref());
                }
            }
        }
    }

    fn slot(&mut self, value: Option<&Value>) {
        self.digest.add(value.map(discriminant));
        match value {
            None | Some(Value::Undefined | Value::Null) => {}
            Some(Value::Boolean(truth)) => self.digest.add(truth),
            // NaN has many bit patterns, which no program can tell apart.
            Some(Value::Number(number)) => {
                self.digest.add((!number.is_nan()).then_some(number.to_bits()));
            }
            Some(Value::String(text)) => self.digest.add(&*text.units()),
            Some(Value::Primitive(primitive)) => self.digest.add(primitive),
            Some(Value::Opaque(opaque)) => self.digest.add(opaque.fingerprint()),
            Some(
                object @ (Value::Array(handle) | Value::Function(handle) | Value::Thunk(handle)),
            ) => {
                let is_new = self.number(*handle);
                self.unvisited.extend(is_new.then(|| object.clone()));
            }
        }
    }

    /// Whether the object is met for the first time.
    fn number(&mut self, object: Handle) -> bool {
        let next = self.numbers.len();
        let number = *self.numbers.entry(object).or_insert(next);
        self.digest.add(number);
        number == next
    }
}
