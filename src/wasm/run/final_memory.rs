//! The memory of a module that has ended, read as values.
//!
//! A module that `source` runs leaves it to the host to print its value and to word its errors. The
//! code for that is larger than most programs, and would take longer to compile than they take to run.

use crate::library::{self, Applied};
use crate::runtime::{self, Callee, Fault, Found, Heading, Host, Memory, operator};
use crate::term::{Binary, Handle, PrimitiveId, Term, Value};
use crate::text::Text;
use crate::wasm::compile::Listed;
use crate::wasm::statics::{
    ARRAY, CLOSURE, EMPTY, FALSE, GROWN, NULL, PAIR, STRING, TABLE_INDEX_MASK, TRUE, UNDEFINED,
};

const TAG: u64 = 0xffff << 48;

/// The ways for a run to end, with the words that `runtime.wat` passes to each.
#[derive(Clone, Copy)]
pub enum Ending {
    Value(u64),
    Raised { value: u64, prefix: u64 },
    Described { message: u64, value: u64 },
    Operands { symbol: u64, left: u64, right: u64 },
    Call { callee: u64, count: u64 },
    Element { array: u64, index: u64 },
    StringTooLong,
}

pub struct FinalMemory<'a> {
    pub bytes: &'a [u8],
    pub table: &'a [Listed],
}

impl FinalMemory<'_> {
    /// The notation of the program's value, or its fault.
    pub fn outcome(&mut self, ending: Ending, host: &mut dyn Host) -> Result<String, Fault> {
        Err(match ending {
            Ending::Value(value) => return runtime::stringify(&self.value(value), self, host),
            Ending::Raised { value, prefix } => {
                let arguments = [self.value(value), self.value(prefix)];
                let (error, _) = library::lookup("error").expect("the library has `error`");
                let returned = error.apply(&arguments, self, host).map(|_: Applied| ());
                return returned.map(|()| String::new());
            }
            Ending::Described { message, value: EMPTY } => {
                Fault::Raised(self.text(message).to_string(), None)
            }
            Ending::Described { message, value } => {
                Fault::Raised(format!("{}{}", self.text(message), self.found(value)), None)
            }
            Ending::Operands { symbol, left, right } => {
                let symbol = self.text(symbol).to_string();
                let operator = Binary::ALL.into_iter().find(|each| each.symbol() == symbol);
                let (left, right) = (self.found(left), self.found(right));
                Fault::Operands { operator: operator.unwrap_or(Binary::Add), left, right }
            }
            Ending::Call { callee, count } if callee & TAG == CLOSURE => {
                let name = match self.listed(callee) {
                    Listed::Primitive(primitive) => Some(primitive.row().name.to_owned()),
                    _ => self.function_name(Handle(callee)),
                };
                let (arity, given) = (self.listed(callee).arity(), f64::from_bits(count) as usize);
                Fault::Arity { name, arity, given }
            }
            Ending::Call { callee, .. } => Fault::NotFunction(self.found(callee), Callee::UNKNOWN),
            Ending::Element { array, index } => {
                let place = operator::place(&self.value(array), &self.value(index), self);
                return place.map(|_| String::new());
            }
            Ending::StringTooLong => Fault::StringTooLong,
        })
    }

    fn found(&self, word: u64) -> Found {
        Found::of(&self.value(word), self)
    }

    fn value(&self, word: u64) -> Value {
        match (word, word & TAG) {
            (NULL, _) => Value::Null,
            (FALSE | TRUE, _) => Value::Boolean(word == TRUE),
            (_, UNDEFINED) => Value::Undefined,
            (_, STRING) => Value::String(self.text(word)),
            (_, PAIR | ARRAY) => Value::Array(Handle(word)),
            (_, CLOSURE) => match self.listed(word) {
                Listed::Primitive(primitive) => Value::Primitive(*primitive),
                _ => Value::Function(Handle(word)),
            },
            _ => Value::Number(f64::from_bits(word)),
        }
    }

    /// The bytes of an object, and all that follow them.
    fn object(&self, reference: u64) -> &[u8] {
        &self.bytes[reference as u32 as usize..]
    }

    fn field(&self, reference: u64, position: usize) -> u64 {
        u64::from_le_bytes(self.object(reference).as_chunks().0[position])
    }

    /// The low and the high half of a field.
    fn halves(&self, reference: u64, position: usize) -> (usize, usize) {
        let word = self.field(reference, position);
        (word as u32 as usize, (word >> 32) as usize)
    }

    fn text(&self, string: u64) -> Text {
        let (start, length) = self.halves(string, 1);
        let (units, _) = self.object(self.field(string, 0))[16..].as_chunks();
        let units = units[start..][..length].iter().copied().map(u16::from_le_bytes);
        Text::from_units(&units.collect::<Vec<_>>())
    }

    fn listed(&self, closure: u64) -> &Listed {
        &self.table[(self.field(closure, 0) as u32 & TABLE_INDEX_MASK) as usize]
    }

    /// The array object behind an array or a grown pair.
    fn array_object(&self, Handle(array): Handle) -> Option<u64> {
        match array & TAG {
            ARRAY => Some(array),
            _ => (self.field(array, 0) == GROWN).then(|| self.field(array, 1)),
        }
    }

    fn far_element(&self, array: u64, index: usize) -> u64 {
        let mut entry = self.field(array, 2);
        while entry != NULL && self.field(entry, 1) != index as u64 {
            entry = self.field(entry, 3);
        }
        if entry == NULL { UNDEFINED } else { self.field(entry, 2) }
    }
}

impl Memory for FinalMemory<'_> {
    fn length(&self, array: Handle) -> usize {
        self.array_object(array).map_or(2, |object| self.halves(object, 0).0)
    }

    fn element(&self, array: Handle, index: usize) -> Value {
        self.value(match self.array_object(array) {
            None if index < 2 => self.field(array.0, index),
            None => UNDEFINED,
            Some(object) if index < self.halves(object, 0).1 => {
                self.field(self.field(object, 1), 1 + index)
            }
            Some(object) => self.far_element(object, index),
        })
    }

    fn set_element(&mut self, _: Handle, _: usize, _: Value) {
        unreachable!("printing changes nothing")
    }

    fn new_pair(&mut self, _: Value, _: Value) -> Value {
        unreachable!("printing changes nothing")
    }

    fn lambda(&self, Handle(function): Handle) -> Term {
        let Listed::Lambda(term, _) = self.listed(function) else {
            unreachable!("a closure is of a lambda or of a primitive")
        };
        term.as_written().clone()
    }

    fn function_name(&self, Handle(function): Handle) -> Option<String> {
        let Listed::Lambda(_, name) = self.listed(function) else { return None };
        name.as_deref().map(str::to_owned)
    }

    fn forced(&self, _: Handle) -> Option<Value> {
        None
    }

    fn heading(&self, primitive: PrimitiveId) -> Heading {
        primitive.heading()
    }
}
