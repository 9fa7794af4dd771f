//! How primitives, and other engines, look into an engine's objects.

use crate::term::{Handle, PrimitiveId, Term, Value, Variable};

/// Nothing here collects garbage, so handles stay valid for as long as a primitive runs.
pub trait Memory {
    fn length(&self, array: Handle) -> usize;
    /// `undefined` past the end. A thunk that has been forced is given as its value.
    fn element(&self, array: Handle, index: usize) -> Value;
    fn set_element(&mut self, array: Handle, index: usize, value: Value);
    fn new_pair(&mut self, head: Value, tail: Value) -> Value;
    fn lambda(&self, function: Handle) -> Term;
    /// The name that the function was declared under.
    fn function_name(&self, function: Handle) -> Option<String>;
    fn forced(&self, thunk: Handle) -> Option<Value>;
    fn heading(&self, primitive: PrimitiveId) -> Heading;

    fn as_pair(&self, value: &Value) -> Option<Handle> {
        match value {
            Value::Array(array) if self.length(*array) == 2 => Some(*array),
            _ => None,
        }
    }

    fn settled(&self, value: Value) -> Value {
        match value {
            Value::Thunk(thunk) => self.forced(thunk).unwrap_or(value),
            _ => value,
        }
    }

    fn new_list(&mut self, elements: Vec<Value>) -> Value {
        elements.into_iter().rev().fold(Value::Null, |tail, head| self.new_pair(head, tail))
    }
}

/// What the value notation prints of a primitive.
pub struct Heading {
    pub name: &'static str,
    pub parameters: &'static str,
}

impl Heading {
    pub fn text(&self) -> String {
        format!("function {}({}) {{\n\t[implementation hidden]\n}}", self.name, self.parameters)
    }
}

/// What earlier inputs have defined, open to being read back.
pub trait Definitions: Memory {
    /// The declaration that last filled a global slot, and the slot's value.
    fn global(&self, slot: u32) -> Option<(Variable, Value)>;
    /// The code and surroundings of a function or an unforced thunk.
    fn closure(&self, handle: Handle) -> Closure;
    /// The stored elements with their indices, in order. Large gaps are left out.
    fn entries(&self, array: Handle) -> Vec<(usize, Value)>;
    /// In Lazy, how much of the slot's value was there when its declaration had run.
    fn computed_when_declared(&self, _slot: u32) -> Option<Computed> {
        None
    }
}

/// How far a lazy value has been computed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Computed {
    /// Along its tails.
    pub pairs: usize,
    /// Of those pairs' heads and of what ends them, how many are no thunks.
    values: usize,
}

impl Computed {
    /// No more pairs are counted.
    pub const MOST: usize = 101;

    pub fn of(value: &Value, memory: &dyn Memory) -> Computed {
        let (mut values, mut rest) = (0, memory.settled(value.clone()));
        let is_computed = |value: &Value| usize::from(!matches!(value, Value::Thunk(_)));
        let mut seen = Vec::new();
        while let Some(pair) =
            memory.as_pair(&rest).filter(|pair| !seen.contains(pair) && seen.len() < Computed::MOST)
        {
            seen.push(pair);
            values += is_computed(&memory.element(pair, 0));
            rest = memory.element(pair, 1);
        }
        Computed { pairs: seen.len(), values: values + is_computed(&rest) }
    }
}

pub struct Closure {
    /// A lambda, or a thunk's expression.
    pub term: Term,
    pub captures: Vec<(Variable, Capture)>,
}

pub enum Capture {
    Copy(Value),
    /// A box that other closures may share. It is empty until its declaration has run.
    Shared(Handle, Option<Value>),
}
