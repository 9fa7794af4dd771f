//! The primitives that are compiled in place.

use wasm_encoder::Instruction::*;

use super::builder::Builder;
use super::operators::have_integer_quotient;
use super::repr::{Operand, Repr};
use crate::library::{self, Behaviour, Predeclared};
use crate::term::{Binary, Kind, Term};
use crate::wasm::frame::word_at;
use crate::wasm::infer::Type;
use crate::wasm::runtime::RARELY;
use crate::wasm::statics::{CLOSURE, NULL, PAIR, STRING, UNDEFINED};

impl Builder<'_, '_> {
    /// `None` if the primitive needs a real call. The count of arguments fits.
    pub fn primitive(&mut self, term: &Term, row: &Predeclared, terms: &[Term]) -> Option<Repr> {
        let offset = word_at(if matches!(row.name, "head" | "set_head") { 0 } else { 8 });
        Some(match (row.name, row.behaviour, terms) {
            (name, _, [only]) if Type::tested_by(name).is_some() => {
                let operand = self.operand(only, &[]);
                self.predicate(name, operand);
                Repr::Truth
            }
            ("head" | "tail", _, [pair]) => {
                let pair = self.operand(pair, &[]);
                self.parts(pair, &not_a_pair(row, term), term);
                self.emit([I64Load(offset)]);
                Repr::Word
            }
            ("set_head" | "set_tail", ..) => {
                let operands = self.operands(terms);
                let message =
                    format!("`{}` needs a pair as its first argument, but got ", row.name);
                self.parts(operands[0], &message, term);
                self.load(operands[1], Repr::Word);
                self.emit([I64Store(offset)]);
                self.undefined()
            }
            ("pair", ..) => {
                let parts = self.operands(terms);
                self.allocate(PAIR, 2, |this, position| this.load(parts[position], Repr::Word));
                Repr::Word
            }
            ("list", ..) => self.list(terms),
            ("array_length", _, [array]) => {
                let array = self.operand(array, &[]);
                self.array_length(term, array)
            }
            ("error", _, [_] | [_, _]) => {
                let mut operands = self.operands(terms);
                operands.resize(2, Operand::constant(UNDEFINED, Type::UNDEFINED));
                self.end("raise", &operands, term);
                Repr::Word
            }
            ("stringify", _, [number]) if self.type_of(number).is(Type::NUMBER) => {
                let number = self.operand(number, &[]);
                self.number_text(number);
                Repr::Word
            }
            ("display", _, [number]) if self.type_of(number).is(Type::NUMBER) => {
                let number = self.operand(number, &[]);
                self.number_text(number);
                self.runtime("display");
                self.emit([Drop]);
                self.load(number, number.repr);
                number.repr
            }
            ("math_max" | "math_min", _, [_, _]) => self.pick(term, row.name == "math_max", terms),
            ("math_floor", _, [quotient])
                if let Kind::Binary(Binary::Divide, left, right) = quotient.kind() =>
            {
                let operands = [self.operand(left, &[right]), self.operand(right, &[])];
                self.floor_of_quotient(quotient, operands)
            }
            (name, Behaviour::Math(_), [number]) => {
                let operand = self.operand(number, &[]);
                let number = self.convert_to_number(term, operand);
                self.load(number, Repr::Float);
                let instruction = match name {
                    "math_abs" => F64Abs,
                    "math_ceil" => F64Ceil,
                    "math_floor" => F64Floor,
                    "math_sqrt" => F64Sqrt,
                    "math_trunc" => F64Trunc,
                    _ => Call(self.compiler.math_import(name)),
                };
                self.emit([instruction]);
                Repr::Float
            }
            _ => return None,
        })
    }

    fn predicate(&mut self, name: &str, operand: Operand) {
        match name {
            "is_null" => self.is_word(operand, NULL),
            "is_undefined" => self.is_word(operand, UNDEFINED),
            "is_boolean" => self.is_boolean(operand),
            "is_string" => self.has_tag(operand, STRING),
            "is_function" => self.has_tag(operand, CLOSURE),
            "is_number" => self.is_number(operand),
            "is_array" => self.is_array(operand),
            _ => self.is_pair(operand),
        }
    }

    fn list(&mut self, terms: &[Term]) -> Repr {
        let elements = self.operands(terms);
        self.word(NULL);
        for element in elements.into_iter().rev() {
            self.scoped(|this| {
                let parts = [element, this.keep(Repr::Word, Type::ANY)];
                this.allocate(PAIR, 2, |this, position| this.load(parts[position], Repr::Word));
            });
        }
        Repr::Word
    }

    fn number_text(&mut self, number: Operand) {
        self.make_room();
        self.load(number, Repr::Word);
        self.runtime("number_text");
    }

    fn floor_of_quotient(&mut self, quotient: &Term, operands: [Operand; 2]) -> Repr {
        if have_integer_quotient(operands) {
            self.load_both(operands, Repr::Integer);
            self.emit([I64DivU]);
            return Repr::Integer;
        }
        self.binary(quotient, Binary::Divide, operands);
        self.emit([F64Floor]);
        Repr::Float
    }

    /// `math_max` or `math_min` of two arguments.
    fn pick(&mut self, term: &Term, is_max: bool, terms: &[Term]) -> Repr {
        let operands = self.operands(terms);
        let numbers = [0, 1].map(|position| self.convert_to_number(term, operands[position]));
        if numbers.iter().all(|number| number.of.integers().is_some()) {
            // Without NaN and -0 there is nothing to it but a comparison.
            let (repr, test) = match numbers.iter().all(|number| number.repr == Repr::Integer) {
                true => (Repr::Integer, if is_max { I64GtS } else { I64LtS }),
                false => (Repr::Float, if is_max { F64Gt } else { F64Lt }),
            };
            (0..2).for_each(|_| self.load_both(numbers, repr));
            self.emit([test, Select]);
            return repr;
        }
        self.load_both(numbers, Repr::Float);
        self.emit([if is_max { F64Max } else { F64Min }]);
        Repr::Float
    }

    /// As JavaScript's `Math` does with its arguments.
    fn convert_to_number(&mut self, term: &Term, operand: Operand) -> Operand {
        if operand.of.is(Type::NUMBER) {
            return operand;
        }
        self.is_number(operand);
        self.emit([I32Eqz, RARELY, If(Repr::Word.block_type())]);
        // Only strings and arrays need the conversion that goes by way of their text, which is long.
        let needs_text = operand.of.may_be(Type::STRING.or(Type::DATA));
        self.prelude(if needs_text { "to_number" } else { "atom_to_number" }, &[operand], term);
        self.emit([Else]);
        self.load(operand, Repr::Word);
        self.emit([End]);
        self.keep(Repr::Word, Type::NUMBER)
    }
}

/// How the message starts when `head` or `tail` fails. In the library, it names what the user called.
fn not_a_pair(selector: &Predeclared, call: &Term) -> String {
    let owner = call.span().facts().and_then(|facts| library::lookup(facts.owner?));
    let Some((_, owner)) = owner else {
        return format!("`{}` needs a pair, but got ", selector.name);
    };
    let takes_stream = owner.parameters.split(", ").any(|parameter| parameter == "s");
    let sequence = if takes_stream { "stream" } else { "list" };
    format!("`{}` needs a {sequence}, but where a pair should be it found ", owner.name)
}
