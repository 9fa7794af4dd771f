//! Calls, by the cheapest way that is sure to be right: a primitive's own instruction, a jump to a
//! known function, or a call of whatever value the callee has.
//!
//! The callee and its arguments have consecutive registers from `base`. Those become the first
//! registers of the callee's frame, and the result comes back in `base`. What is in a variable's
//! register already is left there, for the call to fetch.

use super::Compiler;
use crate::library::{Behaviour, Forcing, Predeclared};
use crate::term::{Kind, Term, Value, Variable};
use crate::vm::instruction::{Instruction, Register};
use crate::vm::word::Sort;

/// More arguments or elements than this are gathered in an array instead of registers.
const MOST_IN_REGISTERS: usize = 255;

impl Compiler<'_> {
    /// Without a destination, the call's value is returned.
    pub(super) fn call(
        &mut self,
        term: &Term,
        callee: &Term,
        arguments: &[Term],
        to: Option<Register>,
    ) {
        let (base, tail) = (self.function.top, to.is_none());
        if let Some(row) = self.known_primitive(term) {
            self.primitive(term, row, arguments, to.unwrap_or(base));
            if tail {
                self.emit(Instruction::Return { from: base }, term);
            }
            return;
        }
        match self.known_function(callee, arguments) {
            Some(function) => self.direct_call(term, callee, function, arguments, tail),
            None => self.general_call(term, callee, arguments, tail),
        }
        match to {
            Some(to) => self.copy(to, base, term),
            None => drop(self.emit(Instruction::Return { from: base }, term)),
        }
    }

    /// The count of arguments is known to fit. The entry is filled in once everything is compiled.
    fn direct_call(
        &mut self,
        term: &Term,
        callee: &Term,
        function: Variable,
        arguments: &[Term],
        tail: bool,
    ) {
        // The callee needs no closure, so it is read only to see that it has been declared.
        let base = match self.readiness.is_early(&function) {
            true => self.push(callee),
            false => self.reserve(callee),
        };
        let (count, arguments) = (arguments.len() as u8, self.arguments(base, arguments));
        let enters_library = !term.span().is_library() && function.span.is_library();
        let instruction = if tail {
            Instruction::TailCallDirect { base, count, arguments, enters_library, entry: 0 }
        } else if arguments.iter().all(|register| *register > base) {
            Instruction::CallDirectInPlace { base, entry: 0 }
        } else {
            Instruction::CallDirect { base, arguments, entry: 0 }
        };
        let address = self.emit(instruction, term);
        self.function.direct_calls.push((address, function));
    }

    /// The machine checks the callee and the count of arguments when it gets here.
    fn general_call(&mut self, term: &Term, callee: &Term, terms: &[Term], tail: bool) {
        if !fit_registers(terms) {
            let base = self.push(callee);
            self.force(callee, base);
            self.array(term, terms);
            self.emit(Instruction::CallWithArray { base, tail }, term);
            return;
        }
        let (base, count, by_user) =
            (self.function.top, terms.len() as u8, !term.span().is_library());
        let instruction = if let Some(offset) = self.captured_callee(callee) {
            self.reserve(callee);
            if tail {
                let arguments = self.arguments(base, terms);
                Instruction::TailCallCapture { base, offset, count, arguments, by_user }
            } else {
                Instruction::CallCapture {
                    base,
                    offset,
                    count,
                    arguments: self.arguments(base, terms),
                }
            }
        } else {
            let register = self.operand(callee, &terms.iter().collect::<Vec<_>>());
            if register != base {
                self.reserve(callee);
            }
            self.force(callee, register);
            if tail {
                let arguments = self.arguments(base, terms);
                Instruction::TailCall { base, callee: register, count, arguments, by_user }
            } else {
                Instruction::Call {
                    base,
                    callee: register,
                    count,
                    arguments: self.arguments(base, terms),
                }
            }
        };
        self.emit(instruction, term);
    }

    /// The offset of a callee that is a plain capture, and no thunk.
    fn captured_callee(&mut self, callee: &Term) -> Option<u16> {
        let Kind::Name(variable) = callee.kind() else { return None };
        if variable.needs_box() || self.language.is_lazy() {
            None
        } else {
            self.capture_offset(variable)
        }
    }

    /// Gives each argument a register after `base`, and tells where the first `N` are to be fetched from.
    fn arguments<const N: usize>(&mut self, base: Register, terms: &[Term]) -> [Register; N] {
        let mut sources = std::array::from_fn(|position| base + 1 + position as Register);
        for (position, term) in terms.iter().enumerate() {
            match (sources.get_mut(position), self.at_hand(term, terms[position + 1..].iter())) {
                (Some(source), Some(register)) => {
                    *source = register;
                    self.reserve(term);
                }
                _ => self.push_argument(term, true),
            }
        }
        sources
    }

    /// An array of elements or arguments, in a newly reserved register.
    pub(super) fn array(&mut self, term: &Term, elements: &[Term]) -> Register {
        let array = self.function.top;
        let (first, rest) =
            elements.split_at(if fit_registers(elements) { elements.len() } else { 0 });
        self.scoped(|this| {
            first.iter().for_each(|element| this.push_argument(element, true));
            this.emit(
                Instruction::NewArray { to: array, first: array, count: first.len() as u16 },
                term,
            );
        });
        self.reserve(term);
        for element in rest {
            self.scoped(|this| {
                let from = this.function.top;
                if let Kind::Spread(spread) = element.kind() {
                    this.push(spread);
                    this.emit(Instruction::PushAll { array, from }, element);
                } else {
                    this.push_argument(element, true);
                    this.emit(Instruction::Push { array, from }, element);
                }
            });
        }
        array
    }

    /// The jump for a call of a predicate such as `is_null`.
    pub(super) fn predicate(&mut self, term: &Term, when: bool) -> Option<Instruction> {
        let Kind::Call { arguments, .. } = term.kind() else { return None };
        match (self.known_primitive(term)?.name, arguments.as_slice()) {
            ("is_null", [only]) => {
                Some(Instruction::JumpNull { from: self.forced(only, &[]), when, target: 0 })
            }
            ("is_pair", [only]) => {
                Some(Instruction::JumpPair { from: self.forced(only, &[]), when, target: 0 })
            }
            (name, [only]) if let Some(sort) = Sort::tested_by(name) => {
                Some(Instruction::JumpSort { from: self.forced(only, &[]), sort, when, target: 0 })
            }
            _ => None,
        }
    }

    fn primitive(&mut self, term: &Term, row: &Predeclared, arguments: &[Term], to: Register) {
        let instruction = match (row.name, row.behaviour, arguments) {
            ("is_null" | "is_pair", ..) => return self.truth(term, to),
            (name, ..) if Sort::tested_by(name).is_some() => return self.truth(term, to),
            ("head", _, [pair]) => Instruction::Head { to, from: self.forced(pair, &[]) },
            ("tail", _, [pair]) => Instruction::Tail { to, from: self.forced(pair, &[]) },
            ("pair", _, [head, tail]) if !self.must_delay(head) && !self.must_delay(tail) => {
                Instruction::Pair {
                    to,
                    head: self.operand(head, &[tail]),
                    tail: self.operand(tail, &[]),
                }
            }
            ("array_length", _, [array]) => {
                Instruction::ArrayLength { to, from: self.forced(array, &[]) }
            }
            ("math_max" | "math_min", _, [left, right]) => Instruction::Pick {
                to,
                left: self.forced(left, &[right]),
                right: self.forced(right, &[]),
                greater: row.name == "math_max",
            },
            (_, Behaviour::Math(function), [number]) => {
                Instruction::Math { to, from: self.forced(number, &[]), function }
            }
            _ => {
                let first = self.function.top;
                arguments.iter().for_each(|argument| {
                    self.push_argument(argument, row.forcing == Forcing::Delays)
                });
                match row.name {
                    "pair" => Instruction::Pair { to, head: first, tail: first + 1 },
                    "set_head" => Instruction::SetPart { to, first, offset: 0 },
                    "set_tail" => Instruction::SetPart { to, first, offset: 1 },
                    _ => Instruction::Primitive { to, first, count: arguments.len() as u16 },
                }
            }
        };
        self.emit(instruction, term);
    }

    /// In Lazy, the argument is either delayed or forced.
    fn push_argument(&mut self, argument: &Term, delayed: bool) {
        let was_delayed = self.is_delayed;
        self.is_delayed |= delayed && self.language.is_lazy();
        if delayed && self.must_delay(argument) {
            self.thunk(argument, self.function.top);
            self.reserve(argument);
        } else {
            let register = self.push(argument);
            if !delayed {
                self.force(argument, register);
            }
        }
        self.is_delayed = was_delayed;
    }

    /// Evaluating a literal, a lambda or a declared name early cannot be noticed.
    fn must_delay(&self, argument: &Term) -> bool {
        self.language.is_lazy()
            && match argument.kind() {
                Kind::Value(_) | Kind::Lambda(_) => false,
                Kind::Name(variable) => variable.early.get(),
                _ => true,
            }
    }

    /// The primitive that a call names, if it can be applied without the general calling machinery.
    fn known_primitive(&self, call: &Term) -> Option<&'static Predeclared> {
        let Kind::Call { callee, arguments } = call.kind() else { return None };
        let Kind::Value(Value::Primitive(primitive)) = callee.kind() else { return None };
        let row = primitive.row();
        let forces_deeply = self.language.is_lazy() && matches!(row.forcing, Forcing::Deep(_));
        let returns = !matches!(row.behaviour, Behaviour::Apply);
        (fit_registers(arguments)
            && row.arity.accepts(arguments.len())
            && returns
            && !self.is_probed(call)
            && !forces_deeply)
            .then_some(row)
    }

    fn known_function(&self, callee: &Term, arguments: &[Term]) -> Option<Variable> {
        let Kind::Name(variable) = callee.kind() else { return None };
        let (parameters, _) = self.code.direct.get(variable)?;
        (fit_registers(arguments) && *parameters == arguments.len() && !self.is_probed(callee))
            .then(|| variable.clone())
    }
}

fn fit_registers(arguments: &[Term]) -> bool {
    arguments.len() <= MOST_IN_REGISTERS && !arguments.iter().any(Term::is_spread)
}
