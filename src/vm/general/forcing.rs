//! The instructions by which Lazy forces a primitive's arguments, and a value that is to be printed.

use crate::library::{Applied, Forcing};
use crate::runtime::{Demand, Fault, Host, Memory};
use crate::term::{Handle, PrimitiveId, Value};
use crate::vm::instruction::{Address, Register};
use crate::vm::{Machine, routines};

impl Machine {
    /// One turn of the routine that forces a primitive's arguments and then applies it.
    pub(super) fn next_argument(&mut self, host: &mut dyn Host) -> Result<Option<Address>, Fault> {
        let (primitive, arguments) =
            (PrimitiveId(self.word(0).index() as u16), Handle(self.word(1).0));
        let (done, count) = (self.word(2).float() as usize, self.length(arguments));
        if done < count {
            self.write(2, Value::Number((done + 1) as f64));
            self.write(3, self.element(arguments, done));
            return Ok(None);
        }
        if let Forcing::Deep(extent) = primitive.row().forcing {
            if done == count {
                self.write(2, Value::Number((done + 1) as f64));
                self.demands.push(Demand::new(self.element(arguments, 0), extent));
            }
            if self.next_demanded(3)? {
                return Ok(None);
            }
        }
        let Applied::Return(value) = primitive.apply(&self.spread(1, host)?, self, host)? else {
            unreachable!("Lazy has no primitive that hands back a call")
        };
        self.write(0, value);
        Ok(Some(routines::RETURN))
    }

    /// Puts the innermost demand's next thunk in a register, or else drops the demand.
    pub(super) fn next_demanded(&mut self, to: Register) -> Result<bool, Fault> {
        let Some(mut demand) = self.demands.pop() else { return Ok(false) };
        let Some(thunk) = demand.next(self, self.work)? else { return Ok(false) };
        self.demands.push(demand);
        self.write(to, Value::Thunk(thunk));
        Ok(true)
    }
}
