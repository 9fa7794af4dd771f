//! Numbers every row, so that a value can name one in two bytes.

use super::modules::{MODULES, Module};
use super::row::Behaviour::{Apply, Constant, Control, Math, Native, Number, Prelude, Undefined};
use super::row::Predeclared;
use super::table::TABLE;
use super::variants::VARIANT_ROWS;
use crate::term::{PrimitiveId, Value};

/// The library proper is table 0. The modules follow, and then the variants' names.
fn table(number: u8) -> &'static [Predeclared] {
    let later = |index: usize| MODULES.get(index).map_or(VARIANT_ROWS, |module| module.rows);
    usize::from(number).checked_sub(1).map_or(TABLE, later)
}

impl PrimitiveId {
    #[inline]
    pub fn row(self) -> &'static Predeclared {
        let [number, place] = self.0.to_be_bytes();
        &table(number)[usize::from(place)]
    }

    pub fn module(self) -> Option<&'static Module> {
        let [number, _] = self.0.to_be_bytes();
        MODULES.get(usize::from(number).checked_sub(1)?).copied()
    }
}

impl Predeclared {
    /// `None` for a function of the prelude.
    pub fn value(&self) -> Option<Value> {
        match self.behaviour {
            Undefined => Some(Value::Undefined),
            Number(number) => Some(Value::Number(number)),
            Constant(value) => Some(value()),
            Math(_) | Native(_) | Apply | Control(_) => self.id().map(Value::Primitive),
            Prelude => None,
        }
    }

    /// Names repeat between modules, so a row is found by where it lies.
    pub fn id(&self) -> Option<PrimitiveId> {
        (0..=MODULES.len() as u8 + 1).find_map(|number| {
            let place = table(number).iter().position(|row| std::ptr::eq(row, self))?;
            Some(PrimitiveId(u16::from_be_bytes([number, u8::try_from(place).ok()?])))
        })
    }

    pub fn module(&self) -> Option<&'static Module> {
        self.id()?.module()
    }
}
