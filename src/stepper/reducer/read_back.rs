//! Copies values from the machine that ran the earlier inputs, as terms. A closure's captured
//! values are substituted into its lambda, and an unforced thunk stays unforced.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Global;
use super::store::{Array, Function, Object, Store, Thunk};
use crate::runtime::{Capture, Definitions, Elements};
use crate::term::{Handle, Home, Kind, Replacement, Term, Value, Variable};

#[derive(Default)]
pub struct Copied {
    pub store: Store,
    pub globals: Vec<Option<Global>>,
    /// The slots that something reachable assigns.
    pub assigned_globals: FxHashSet<u32>,
}

#[derive(Default)]
pub struct ReadBack<'a> {
    earlier: Option<&'a dyn Definitions>,
    copied: Copied,
    copies: FxHashMap<Handle, Handle>,
    cells: FxHashMap<Handle, Variable>,
    /// Objects that have a handle here but no contents yet. A queue keeps this off the native stack,
    /// and makes what is mentioned first the oldest.
    unfilled: VecDeque<(Value, Handle)>,
    terms_seen: FxHashSet<usize>,
}

impl<'a> ReadBack<'a> {
    pub fn new(earlier: Option<&'a dyn Definitions>) -> ReadBack<'a> {
        ReadBack { earlier, ..ReadBack::default() }
    }

    /// Copies the globals that a term mentions.
    pub fn mention(&mut self, term: &Term) {
        term.walk(&mut |part| {
            let Some(slot) = part.kind().variable().and_then(Variable::slot) else { return };
            if matches!(part.kind(), Kind::Assign(..)) {
                self.copied.assigned_globals.insert(slot);
            }
            if !matches!(self.copied.globals.get(slot as usize), Some(Some(_)))
                && let Some((variable, value)) =
                    self.earlier.and_then(|earlier| earlier.global(slot))
            {
                let global = Some(Global { variable, value: self.value(value) });
                self.copied.globals.resize(self.copied.globals.len().max(slot as usize + 1), None);
                self.copied.globals[slot as usize] = global;
            }
        });
    }

    pub fn finish(mut self) -> Copied {
        while let Some(((original, copy), earlier)) = self.unfilled.pop_front().zip(self.earlier) {
            self.copied.store[copy] = match original {
                Value::Array(array) => Object::Array(self.array(array, earlier)),
                Value::Function(function) => {
                    let name = earlier.function_name(function).map(Into::into);
                    Object::Function(Function {
                        lambda: self.closure(function, earlier),
                        declared: name.is_some(),
                        name,
                    })
                }
                Value::Thunk(thunk) => Object::Thunk(Thunk::Pending {
                    code: self.closure(thunk, earlier),
                    entry: None,
                }),
                _ => Object::Free,
            };
        }
        let Copied { store, globals, assigned_globals } = &mut self.copied;
        for Global { variable, value } in globals.iter().flatten() {
            if variable.slot().is_some_and(|slot| !assigned_globals.contains(&slot)) {
                store.name(value, variable);
            }
        }
        for cell in self.cells.values().filter(|cell| !cell.assigned.get()) {
            if let Home::Store(handle) = cell.home
                && let Object::Cell(_, Some(value)) = store[handle].clone()
            {
                store.name(&value, cell);
            }
        }
        self.copied
    }

    fn value(&mut self, value: Value) -> Value {
        let Some(original) = value.handle() else { return value };
        let copy = *self.copies.entry(original).or_insert_with(|| {
            let copy = self.copied.store.add(Object::Free);
            self.unfilled.push_back((value.clone(), copy));
            copy
        });
        match value {
            Value::Array(_) => Value::Array(copy),
            Value::Function(_) => Value::Function(copy),
            _ => Value::Thunk(copy),
        }
    }

    fn array(&mut self, array: Handle, earlier: &dyn Definitions) -> Array {
        let mut elements = Elements::default();
        for (index, element) in earlier.entries(array) {
            elements.set(index, self.value(element), Value::Undefined);
        }
        // Finding out whether a whole chain ends in null would take quadratic time.
        let is_list =
            elements.len() == 2 && matches!(elements.get(1), Some(Value::Null | Value::Array(_)));
        Array { elements, is_list, ..Array::default() }
    }

    fn closure(&mut self, handle: Handle, earlier: &dyn Definitions) -> Term {
        let closure = earlier.closure(handle);
        if self.terms_seen.insert(closure.term.identity()) {
            self.mention(&closure.term);
        }
        let bind = |(variable, capture): (Variable, Capture)| {
            let replacement = match capture {
                Capture::Copy(value) => Replacement::Value(self.value(value)),
                Capture::Shared(shared, value) => {
                    Replacement::Variable(self.cell(&variable, shared, value))
                }
            };
            (variable, replacement)
        };
        closure.term.substitute(&closure.captures.into_iter().map(bind).collect::<Vec<_>>())
    }

    fn cell(&mut self, variable: &Variable, shared: Handle, value: Option<Value>) -> Variable {
        if !self.cells.contains_key(&shared) {
            let value = value.map(|value| self.value(value));
            self.cells.insert(shared, self.copied.store.add_cell(variable, value));
        }
        self.cells[&shared].clone()
    }
}
