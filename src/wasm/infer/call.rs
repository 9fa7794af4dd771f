//! What calls do to the cells: those of functions, and those of the primitives.

use super::{BodyState, Callee, CellKey, Inference, OVERFLOW_BIT, Range, Type};
use crate::library::{Behaviour, Predeclared};
use crate::runtime::operator::MAX_INDEX;
use crate::term::{Kind, PrimitiveId, Term, Value};
use crate::wasm::prepare::fit_locals;

/// The lambdas after so many share a bit, which leaves the others for primitives.
const LAMBDAS_APART: usize = 50;

#[derive(Clone, Copy)]
enum Arguments<'a> {
    Listed(&'a [Type]),
    /// Any number of them, all of this type.
    Alike(Type),
}

impl Arguments<'_> {
    fn at(self, position: usize) -> Type {
        match self {
            Arguments::Listed(types) => types.get(position).copied().unwrap_or(Type::NOTHING),
            Arguments::Alike(each) => each,
        }
    }

    /// What any one from `first` on may be.
    fn from(self, first: usize) -> Type {
        match self {
            Arguments::Listed(types) => {
                types.iter().skip(first).copied().fold(Type::NOTHING, Type::or)
            }
            Arguments::Alike(each) => each,
        }
    }

    fn may_fit(self, arity: crate::term::Arity) -> bool {
        !matches!(self, Arguments::Listed(types) if !arity.accepts(types.len()))
    }
}

impl Inference<'_> {
    pub(super) fn function(&mut self, term: &Term) {
        let Some(lambda) = term.as_lambda() else { return };
        let shares_bit = self.bits.get(&term.identity()) == Some(&OVERFLOW_BIT);
        if shares_bit {
            let each = self.read(CellKey::OverflowArguments);
            self.enter(term, Arguments::Alike(each));
        }
        let mut result = self.body(lambda);
        if self.survey.outline(term).escapes {
            result = result.or(Type::AS_WORD);
        }
        self.write(CellKey::Result(term.identity()), result);
        if shares_bit {
            self.write(CellKey::OverflowResults, result);
        }
    }

    pub(super) fn lambda_as_value(&mut self, lambda: &Term) -> Type {
        if !self.bits.contains_key(&lambda.identity()) {
            let bit = if self.facts.callees.len() < LAMBDAS_APART {
                self.facts.callees.push(Callee::Lambda(lambda.clone()));
                1 << (self.facts.callees.len() - 1)
            } else {
                let body = self.reach(lambda);
                self.enqueue(body);
                OVERFLOW_BIT
            };
            self.bits.insert(lambda.identity(), bit);
        }
        Type::functions(self.bits[&lambda.identity()])
    }

    pub(super) fn primitive_as_value(&mut self, primitive: PrimitiveId) -> Type {
        let callees = &mut self.facts.callees;
        let is_it = |callee: &Callee| matches!(callee, Callee::Primitive(own) if *own == primitive);
        let bit = callees.iter().position(is_it).unwrap_or(callees.len());
        if bit == OVERFLOW_BIT.ilog2() as usize {
            return self.give_up();
        }
        callees.extend((bit == callees.len()).then_some(Callee::Primitive(primitive)));
        Type::functions(1 << bit)
    }

    fn give_up(&mut self) -> Type {
        self.fuel = 0;
        Type::NOTHING
    }

    pub(super) fn call(&mut self, term: &Term, callee: &Term, terms: &[Term]) -> Type {
        let known = match callee.kind() {
            Kind::Value(Value::Primitive(primitive))
                if fit_locals(terms) && primitive.row().arity.accepts(terms.len()) =>
            {
                Some(Callee::Primitive(*primitive))
            }
            _ => self.survey.callee(term).map(Callee::Lambda),
        };
        let callees = if known.is_some() { Type::NOTHING } else { self.value(callee) };
        let operands: Vec<_> = terms.iter().map(|argument| self.operand(argument)).collect();
        let types: Vec<_> = operands.iter().map(|operand| operand.of).collect();
        let listed = Arguments::Listed(&types);
        let arguments = if fit_locals(terms) { listed } else { Arguments::Alike(listed.from(0)) };
        if let Some(Callee::Primitive(primitive)) = known
            && matches!(primitive.row().name, "head" | "tail")
        {
            self.learn(operands[0], types[0].only(Type::DATA));
        }
        match known {
            Some(callee) => self.apply(&callee, arguments),
            None => self.apply_any(callees, arguments).or(Type::AS_WORD),
        }
    }

    fn apply_any(&mut self, callees: Type, arguments: Arguments) -> Type {
        let mut result = Type::NOTHING;
        if callees.functions & OVERFLOW_BIT != 0 {
            self.write(CellKey::OverflowArguments, arguments.from(0));
            result = self.read(CellKey::OverflowResults);
        }
        for callee in self.facts.known_callees(callees) {
            self.spend(1);
            result = result.or(self.apply(&callee, arguments));
        }
        result
    }

    fn apply(&mut self, callee: &Callee, arguments: Arguments) -> Type {
        match callee {
            Callee::Lambda(lambda) if self.enter(lambda, arguments) => {
                self.read(CellKey::Result(lambda.identity()))
            }
            Callee::Primitive(primitive) if arguments.may_fit(primitive.row().arity) => {
                self.primitive(primitive.row(), arguments)
            }
            _ => Type::NOTHING,
        }
    }

    /// Passes the arguments, if the lambda may accept them.
    fn enter(&mut self, lambda: &Term, arguments: Arguments) -> bool {
        let signature = lambda.as_lambda().map(|lambda| &lambda.signature);
        let Some(signature) = signature.filter(|own| arguments.may_fit(own.arity())) else {
            return false;
        };
        for (position, parameter) in signature.parameters.iter().enumerate() {
            let value = if position < signature.arity().least {
                arguments.at(position)
            } else {
                self.write(CellKey::Elements, arguments.from(position));
                Type::ARRAY
            };
            self.write(CellKey::Variable(parameter.clone()), value);
        }
        self.reach(lambda);
        true
    }

    /// The number of a lambda's body, which is walked from now on.
    fn reach(&mut self, lambda: &Term) -> usize {
        let next = self.bodies.len();
        let body = *self.body_numbers.entry(lambda.identity()).or_insert(next);
        if body == next {
            self.bodies.push(BodyState { lambda: Some(lambda.clone()), is_queued: false });
            self.enqueue(body);
        }
        body
    }

    fn primitive(&mut self, row: &Predeclared, arguments: Arguments) -> Type {
        let [first, second] = [0, 1].map(|position| arguments.at(position));
        // The functions of `math_` convert whatever is not a number.
        let converted = |of: Type| if of.is(Type::NUMBER) { of } else { Type::NUMBER };
        match (row.name, row.behaviour) {
            ("pair", _) => {
                self.write(CellKey::Heads, first);
                self.write(CellKey::Tails, second);
                Type::PAIR
            }
            ("list", _) => {
                self.write(CellKey::Heads, arguments.from(0));
                self.write(CellKey::Tails, Type::PAIR.or(Type::NULL));
                Type::PAIR.or(Type::NULL)
            }
            ("head", _) => self.part(first, CellKey::Heads),
            ("tail", _) => self.part(first, CellKey::Tails),
            ("set_head", _) => self.set_part(first, CellKey::Heads, second),
            ("set_tail", _) => self.set_part(first, CellKey::Tails, second),
            ("error", _) => Type::NOTHING,
            ("display" | "display_list" | "raw_display" | "draw_data", _) => first,
            ("stringify" | "list_to_string", _) => Type::STRING,
            ("char_at", _) => Type::BUILT.or(Type::UNDEFINED),
            ("prompt", _) => Type::BUILT.or(Type::NULL),
            ("array_length", _) => Type::number(Range::whole(0.0, MAX_INDEX + 1.0)),
            ("math_abs", _) => converted(first).map_numbers(Range::absolute),
            ("math_floor" | "math_ceil" | "math_round" | "math_trunc", Behaviour::Math(round)) => {
                converted(first).map_numbers(|range| range.rounded(round))
            }
            ("math_max" | "math_min", _) if matches!(arguments, Arguments::Listed([_, _])) => {
                let pick = if row.name == "math_max" { f64::max } else { f64::min };
                let ranges = converted(first).numbers.zip(converted(second).numbers);
                Type::NOTHING.with_numbers(ranges.map(|(a, b)| a.picked(b, pick)))
            }
            // The others hand out nothing that they are given, so their declared result says all.
            _ => match row.signature.rsplit_once("=> ") {
                _ if row.name.starts_with("math_") || row.name == "arity" => Type::NUMBER,
                Some((_, "number")) => Type::NUMBER,
                Some((_, "boolean")) => Type::BOOLEAN,
                _ => self.give_up(),
            },
        }
    }

    /// An array of two elements is a pair too, and may have a gap.
    fn part(&mut self, pair: Type, place: CellKey) -> Type {
        let own = if pair.may_be(Type::PAIR) { self.read(place) } else { Type::NOTHING };
        if pair.may_be(Type::ARRAY) { own.or(self.elements(Type::ARRAY)) } else { own }
    }

    fn set_part(&mut self, pair: Type, place: CellKey, value: Type) -> Type {
        for (sort, place) in [(Type::PAIR, place), (Type::ARRAY, CellKey::Elements)] {
            if pair.may_be(sort) {
                self.write(place, value);
            }
        }
        Type::UNDEFINED
    }

    pub(super) fn elements(&mut self, array: Type) -> Type {
        let places = [
            (Type::ARRAY, CellKey::Elements),
            (Type::PAIR, CellKey::Heads),
            (Type::PAIR, CellKey::Tails),
            (Type::PAIR, CellKey::PastTails),
        ];
        let held = places.into_iter().filter(|(sort, _)| array.may_be(*sort));
        held.fold(Type::UNDEFINED, |found, (_, place)| found.or(self.read(place)))
    }

    pub(super) fn set_element(&mut self, array: Type, index: Type, value: Type) {
        self.set_part(array, CellKey::Heads, value);
        self.set_part(array, CellKey::Tails, value);
        if array.may_be(Type::PAIR) && index.numbers.is_some_and(|range| range.high >= 2.0) {
            self.write(CellKey::PastTails, value);
        }
    }
}
