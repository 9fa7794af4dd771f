//! The objects that terms refer to by handle.

use crate::runtime::{Elements, Heading, Memory};
use crate::term::{Handle, Home, Name, PrimitiveId, Term, Value, Variable};

const SMALLEST_BUDGET: usize = 4096;

#[derive(Clone)]
pub struct Store {
    entries: Vec<StoreEntry>,
    free: Vec<Handle>,
    made: u64,
    /// The value of `made` at which to collect.
    limit: u64,
}

#[derive(Clone)]
struct StoreEntry {
    /// Identifies the object for good, whereas its handle is used again after a collection.
    serial: u64,
    object: Object,
}

#[derive(Clone)]
pub enum Object {
    Free,
    Function(Function),
    Array(Array),
    Thunk(Thunk),
    /// A variable of one call or one run of a block. The cell is empty until its declaration has
    /// run.
    Cell(Variable, Option<Value>),
}

#[derive(Clone)]
pub struct Function {
    /// The lambda, with the values of the enclosing scopes already substituted into it.
    pub lambda: Term,
    /// The name it is shown under.
    pub name: Option<Name>,
    /// Whether the name is that of its own declaration, and so also the name in errors.
    pub declared: bool,
}

#[derive(Clone, Default)]
pub struct Array {
    pub elements: Elements<Value>,
    /// The name of the first constant that held the array.
    pub name: Option<Name>,
    /// Whether the array was written with brackets. If so, it is never shown as a pair.
    pub bracketed: bool,
    /// Whether the pair was the start of a proper list when it was made.
    pub is_list: bool,
    pub mutated: bool,
}

#[derive(Clone)]
pub enum Thunk {
    /// `entry` is the user's call that a library thunk came from.
    Pending {
        code: Term,
        entry: Option<Term>,
    },
    Running(Term),
    Forced(Value),
    /// An expression that cannot be reduced, as it needs the value of a symbol. See `unknown`.
    Unknown(Term),
}

impl Default for Store {
    fn default() -> Store {
        Store { entries: Vec::new(), free: Vec::new(), made: 0, limit: SMALLEST_BUDGET as u64 }
    }
}

impl Store {
    pub fn add(&mut self, object: Object) -> Handle {
        self.made += 1;
        let entry = StoreEntry { serial: self.made, object };
        let handle = self.free.pop().unwrap_or(Handle(self.entries.len() as u64));
        match self.entries.get_mut(handle.0 as usize) {
            Some(reused) => *reused = entry,
            None => self.entries.push(entry),
        }
        handle
    }

    /// Makes a cell, and returns a copy of the variable that refers to it.
    pub fn add_cell(&mut self, variable: &Variable, value: Option<Value>) -> Variable {
        let handle = self.add(Object::Free);
        let cell = variable.copy(variable.name.clone(), Home::Store(handle));
        self[handle] = Object::Cell(cell.clone(), value);
        cell
    }

    pub fn add_array(&mut self, elements: Vec<Value>) -> Value {
        Value::Array(self.add(Object::Array(Array {
            elements: elements.into(),
            bracketed: true,
            ..Array::default()
        })))
    }

    /// Lets a nameless object go by the name of a constant that holds it.
    pub fn name(&mut self, value: &Value, constant: &Variable) {
        // A local function is shown in full, unless it may refer to itself through the constant.
        let names_function = constant.slot().is_some() || constant.early.get();
        let name = match value.handle().map(|handle| &mut self[handle]) {
            Some(Object::Function(function)) if names_function => &mut function.name,
            Some(Object::Array(array)) => &mut array.name,
            _ => return,
        };
        name.get_or_insert_with(|| constant.name.clone());
    }

    pub fn name_of(&self, handle: Handle) -> Option<&Name> {
        match &self[handle] {
            Object::Function(function) => function.name.as_ref(),
            Object::Array(array) => array.name.as_ref(),
            _ => None,
        }
    }

    /// How many functions, arrays and assigned variables have this name.
    pub fn count_named(&self, name: &str) -> usize {
        let has_name = |handle: &Handle| match &self[*handle] {
            Object::Cell(variable, _) => variable.assigned.get() && *variable.name == *name,
            _ => self.name_of(*handle).is_some_and(|own| **own == *name),
        };
        (0..self.entries.len() as u64).map(Handle).filter(has_name).count()
    }

    pub fn function(&self, value: &Value) -> Option<&Function> {
        match &self[value.handle()?] {
            Object::Function(function) => Some(function),
            _ => None,
        }
    }

    pub fn array(&self, handle: Handle) -> Option<&Array> {
        match &self[handle] {
            Object::Array(array) => Some(array),
            _ => None,
        }
    }

    /// The expression of a thunk that has yet to get its value.
    pub fn delayed_code(&self, thunk: Handle) -> Option<&Term> {
        match &self[thunk] {
            Object::Thunk(
                Thunk::Pending { code, .. } | Thunk::Running(code) | Thunk::Unknown(code),
            ) => Some(code),
            _ => None,
        }
    }

    pub fn is_list(&self, value: &Value) -> bool {
        *value == Value::Null
            || value
                .handle()
                .and_then(|handle| self.array(handle))
                .is_some_and(|array| array.is_list)
    }

    pub fn serial(&self, handle: Handle) -> u64 {
        self.entries[handle.0 as usize].serial
    }

    /// The serial number of the newest object.
    pub fn made(&self) -> u64 {
        self.made
    }

    /// Whether the object that had this handle and serial number has not been collected.
    pub fn holds(&self, handle: Handle, serial: u64) -> bool {
        let entry = self.entries.get(handle.0 as usize);
        entry.is_some_and(|entry| entry.serial == serial && !matches!(entry.object, Object::Free))
    }

    pub fn capacity(&self) -> usize {
        self.entries.len()
    }

    pub fn wants_collection(&self) -> bool {
        self.made >= self.limit
    }

    /// `work` is what finding the live objects cost, which the next collection waits in proportion to.
    pub fn sweep(&mut self, live: &[bool], work: usize) {
        self.free.clear();
        for (index, entry) in
            self.entries.iter_mut().enumerate().rev().filter(|(index, _)| !live[*index])
        {
            entry.object = Object::Free;
            self.free.push(Handle(index as u64));
        }
        self.limit = self.made + (work / 2).max(self.free.len()).max(SMALLEST_BUDGET) as u64;
    }
}

impl std::ops::Index<Handle> for Store {
    type Output = Object;

    fn index(&self, handle: Handle) -> &Object {
        &self.entries[handle.0 as usize].object
    }
}

impl std::ops::IndexMut<Handle> for Store {
    fn index_mut(&mut self, handle: Handle) -> &mut Object {
        &mut self.entries[handle.0 as usize].object
    }
}

impl Memory for Store {
    fn length(&self, array: Handle) -> usize {
        self.array(array).map_or(0, |array| array.elements.len())
    }

    fn element(&self, array: Handle, index: usize) -> Value {
        let element = self.array(array).and_then(|array| array.elements.get(index));
        element.map_or(Value::Undefined, |element| self.settled(element.clone()))
    }

    fn set_element(&mut self, array: Handle, index: usize, value: Value) {
        if let Object::Array(array) = &mut self[array] {
            array.elements.set(index, value, Value::Undefined);
            array.mutated = true;
        }
    }

    fn new_pair(&mut self, head: Value, tail: Value) -> Value {
        let is_list = self.is_list(&tail);
        Value::Array(self.add(Object::Array(Array {
            elements: vec![head, tail].into(),
            is_list,
            ..Array::default()
        })))
    }

    fn lambda(&self, function: Handle) -> Term {
        self.function(&Value::Function(function))
            .expect("a function's handle leads to a function")
            .lambda
            .clone()
    }

    fn function_name(&self, function: Handle) -> Option<String> {
        self.function(&Value::Function(function))
            .filter(|function| function.declared)?
            .name
            .as_deref()
            .map(str::to_owned)
    }

    fn heading(&self, primitive: PrimitiveId) -> Heading {
        primitive.heading()
    }

    fn forced(&self, thunk: Handle) -> Option<Value> {
        match &self[thunk] {
            Object::Thunk(Thunk::Forced(value)) => Some(value.clone()),
            _ => None,
        }
    }
}
