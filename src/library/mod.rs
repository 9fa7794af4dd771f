//! Every predeclared name: its description, its native code and its misuse, whichever engine asks.

mod help;
mod ids;
mod lists;
pub mod math;
mod misc;
mod misuse;
mod modules;
mod report;
mod row;
mod table;
mod tagged;
mod variants;

pub use help::{about_the_chain, help};
pub use modules::{MODULES, Module, rune_of};
pub use report::{diagnose, missing_variable};
pub use row::{Behaviour, Effect, Forcing, Predeclared};
pub use table::{TABLE, lookup};
pub use variants::{lookup_anywhere, misused_operator, rows_of};

use crate::runtime::{Callee, Fault, Found, Heading, Host, Memory, check_arity, operator};
use crate::term::{Arity, Handle, PrimitiveId, Value};
use crate::text::Text;

/// What is left to do once a primitive has run.
pub enum Applied {
    Return(Value),
    /// The engine makes this call in the primitive's place.
    Call(Value, Vec<Value>),
}

/// One application of a primitive, whose arguments have been counted and forced.
pub struct Call<'a> {
    primitive: PrimitiveId,
    arguments: &'a [Value],
    memory: &'a mut dyn Memory,
    host: &'a mut dyn Host,
}

impl PrimitiveId {
    pub fn heading(self) -> Heading {
        Heading { name: self.row().name, parameters: self.row().parameters }
    }

    pub fn check_arity(self, given: usize) -> Result<(), Fault> {
        check_arity(Some(self.row().name), self.row().arity, given)
    }

    /// Engines check the arity first, since in Lazy that comes before forcing.
    #[inline]
    pub fn apply(
        self,
        arguments: &[Value],
        memory: &mut dyn Memory,
        host: &mut dyn Host,
    ) -> Result<Applied, Fault> {
        if self.may_take_long(arguments) {
            host.poll(0)?;
        }
        let mut call = Call { primitive: self, arguments, memory, host };
        Ok(Applied::Return(match self.row().behaviour {
            Behaviour::Math(function) => Value::Number(function(call.converted(0)?)),
            Behaviour::Native(function) => function(&mut call)?,
            Behaviour::Control(effect) => effect.prepare(&call)?,
            Behaviour::Apply => return misc::apply(&call),
            Behaviour::Number(_)
            | Behaviour::Constant(_)
            | Behaviour::Undefined
            | Behaviour::Prelude => {
                let found = Found::of(&Value::Undefined, call.memory);
                return Err(Fault::NotFunction(found, Callee::UNKNOWN));
            }
        }))
    }

    fn may_take_long(self, arguments: &[Value]) -> bool {
        arguments.iter().any(|argument| match argument {
            Value::String(text) => text.len() > operator::LONG_WORK && self.row().name != "char_at",
            Value::Array(_) => {
                matches!(self.row().name, "is_list" | "apply_in_underlying_javascript")
            }
            _ => false,
        })
    }
}

impl Call<'_> {
    /// An optional argument that was left out is `undefined`.
    fn argument(&self, position: usize) -> &Value {
        self.arguments.get(position).unwrap_or(&Value::Undefined)
    }

    fn pair(&self, position: usize) -> Result<Handle, Fault> {
        self.memory.as_pair(self.argument(position)).ok_or_else(|| self.wrong(position, "a pair"))
    }

    fn string(&self, position: usize) -> Result<&Text, Fault> {
        match self.argument(position) {
            Value::String(text) => Ok(text),
            _ => Err(self.wrong(position, "a string")),
        }
    }

    fn whole_number(
        &self,
        position: usize,
        range: std::ops::RangeInclusive<f64>,
        wanted: &'static str,
    ) -> Result<f64, Fault> {
        self.number_that(position, wanted, |number| {
            number.fract() == 0.0 && range.contains(&number)
        })
    }

    fn number_that(
        &self,
        position: usize,
        wanted: &'static str,
        fits: impl Fn(f64) -> bool,
    ) -> Result<f64, Fault> {
        match self.argument(position) {
            Value::Number(number) if fits(*number) => Ok(*number),
            _ => Err(self.wrong(position, wanted)),
        }
    }

    /// The argument as a number, converted as JavaScript's `Math` does.
    fn converted(&mut self, position: usize) -> Result<f64, Fault> {
        let value = self.arguments.get(position).unwrap_or(&Value::Undefined);
        math::to_number(value, self.memory, self.host)
    }

    fn arity_of(&self, position: usize) -> Result<Arity, Fault> {
        match self.argument(position) {
            Value::Primitive(primitive) => Some(primitive.row().arity),
            Value::Function(handle) => {
                self.memory.lambda(*handle).as_lambda().map(|lambda| lambda.signature.arity())
            }
            _ => None,
        }
        .ok_or_else(|| self.wrong(position, "a function"))
    }

    fn wrong(&self, position: usize, wanted: &'static str) -> Fault {
        let found = Found::of(self.argument(position), self.memory);
        Fault::Argument {
            function: self.primitive.row().name,
            position: (self.arguments.len() > 1).then_some(position),
            wanted,
            found,
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{TestHost, language, link, on_stepper, on_vm};

    #[test]
    fn a_costly_operation_polls_the_host_each_time() {
        let start = "let s = '1'; for (let i = 0; i < 13; i = i + 1) { s = s + s; } \
            const u = s + 'a'; const v = s + 'b'; const a = []; a[5000] = 1;";
        for (work, is_costly) in [
            ("parse_int(s, 10)", true),
            ("u === v ? 1 : 2", true),
            ("u < v", true),
            ("math_abs(s)", true),
            ("is_list(a)", true),
            ("math_max(...a)", true),
            ("char_at(s, 1)", false),
        ] {
            let text = format!("{start} for (let i = 0; i < 100; i = i + 1) {{ {work}; }}");
            let program = link(&text, language("chapter=3")).unwrap();
            for engine in [on_vm, on_stepper] {
                assert_eq!(engine(&program, TestHost::impatient()).is_none(), is_costly, "{work}");
            }
        }
    }
}
