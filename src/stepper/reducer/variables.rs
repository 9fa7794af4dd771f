//! Declared variables. A constant's value stands in its place at once, which is substitution
//! without the cost of walking the rest of the program. Only assigned variables stay visible.

use super::store::Object;
use super::{Global, Reducer};
use crate::term::{Home, Kind, Term, Value, Variable};

impl Reducer {
    pub fn declare_library(&mut self, declarations: &[Term]) {
        for (variable, value) in declarations.iter().filter_map(Term::as_declaration) {
            let value = match value.kind() {
                _ if self.content(variable).is_some() => continue,
                Kind::Value(value) => value.clone(),
                Kind::Name(function) => self.content(function).unwrap_or(Value::Undefined),
                _ => self.add_function(value.clone(), Some(variable.name.clone())),
            };
            self.declare(variable, value);
        }
    }

    pub fn declare(&mut self, variable: &Variable, value: Value) {
        if !self.is_assigned(variable) {
            self.store.name(&value, variable);
        }
        match variable.home {
            Home::Store(cell) => self.store[cell] = Object::Cell(variable.clone(), Some(value)),
            Home::Global(slot) => {
                self.globals.resize(self.globals.len().max(slot as usize + 1), None);
                self.globals[slot as usize] = Some(Global { variable: variable.clone(), value });
            }
            Home::Local => {}
        }
    }

    /// The value that stands in a variable's place, once it is declared and if nothing assigns it.
    pub fn constant(&self, variable: &Variable) -> Option<Value> {
        self.content(variable).filter(|_| !self.is_assigned(variable))
    }

    pub fn content(&self, variable: &Variable) -> Option<Value> {
        match variable.home {
            Home::Store(cell) if let Object::Cell(_, value) = &self.store[cell] => value.clone(),
            Home::Global(slot) => self.global(slot).map(|global| global.value.clone()),
            Home::Store(_) | Home::Local => None,
        }
    }

    pub fn global(&self, slot: u32) -> Option<&Global> {
        self.globals.get(slot as usize)?.as_ref()
    }

    pub fn is_assigned(&self, variable: &Variable) -> bool {
        match variable.slot() {
            Some(slot) => self.script.assigned_globals.contains(&slot),
            None => variable.assigned.get(),
        }
    }
}
