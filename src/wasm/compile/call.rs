//! Calls. A primitive may be compiled in place, and a function that is the only possible callee is
//! called directly. Any other is called through the table, by the index in its closure's header.
//!
//! An indirect call must never trap on its type. So a callee that may take its arguments in an array
//! is swapped for a fallback of the right type. That packs the arguments for `apply`, which reports
//! the error, or unpacks them as the callee wants.

use wasm_encoder::BlockType;
use wasm_encoder::Instruction::{self, *};

use super::arrays::half_word_at;
use super::builder::{Builder, Label, Scratch};
use super::functions::EntryPoint;
use super::repr::{Operand, Repr};
use crate::term::{Kind, Term, Value};
use crate::wasm::frame::Draft;
use crate::wasm::infer::Type;
use crate::wasm::prepare::{fit_locals, fixed_parameters};
use crate::wasm::runtime::SITE;
use crate::wasm::statics::{CLOSURE, IN_ARRAY, PARAMETERS_SHIFT, TABLE_INDEX_MASK};

impl Builder<'_, '_> {
    /// Leaves the call's value, unless it has left the function. It may do so if `tail` gives the
    /// representation of that function's result.
    pub fn call(&mut self, term: &Term, callee: &Term, terms: &[Term], tail: Option<Repr>) -> Repr {
        let no_closure = Operand::constant(0, Type::NOTHING);
        let (lambda, closure) = match callee.kind() {
            Kind::Name(intrinsic) if intrinsic.is_unresolved() => {
                return self.intrinsic(term, &intrinsic.name[1..], terms);
            }
            Kind::Value(Value::Primitive(primitive))
                if fit_locals(terms) && primitive.row().arity.accepts(terms.len()) =>
            {
                if let Some(repr) = self.primitive(term, primitive.row(), terms) {
                    return repr;
                }
                (self.compiler.primitive_lambda(*primitive), no_closure)
            }
            Kind::Name(name) if let Some(lambda) = self.compiler.survey.callee(term) => {
                if name.slot().is_some() || self.compiler.survey.is_bare(name) {
                    self.require_declared(callee, name);
                    (lambda, no_closure)
                } else {
                    (lambda, self.stable_operand(callee))
                }
            }
            _ => return self.call_value(term, callee, terms, tail),
        };
        let entry = self.compiler.entry(&lambda);
        let arguments =
            if entry.takes_array { vec![self.array(terms)] } else { self.operands(terms) };
        self.note_site(term);
        if let Some(own) = self.own.as_mut().filter(|own| own.function == entry.function)
            && tail.is_some()
        {
            own.loops = true;
            self.start_again(&entry, &arguments);
            return entry.result;
        }
        self.load_arguments(&entry, closure, &arguments);
        // A result is never in a cheaper representation than that of its tail calls, so no cycle of
        // them waits.
        let is_tail = tail == Some(entry.result);
        self.emit([if is_tail { ReturnCall(entry.function) } else { Call(entry.function) }]);
        entry.result
    }

    fn load_arguments(&mut self, entry: &EntryPoint, closure: Operand, arguments: &[Operand]) {
        if entry.takes_closure {
            self.load(closure, Repr::Word);
        }
        arguments.iter().zip(&entry.parameters).for_each(|(each, repr)| self.load(*each, *repr));
    }

    /// A function that calls itself by name keeps its closure.
    fn start_again(&mut self, entry: &EntryPoint, arguments: &[Operand]) {
        arguments.iter().zip(&entry.parameters).for_each(|(each, repr)| self.load(*each, *repr));
        let first = u32::from(entry.takes_closure);
        self.emit((first..first + arguments.len() as u32).rev().map(LocalSet));
        self.jump(Label::START);
    }

    /// A call such as `$unit_at(...)`, by which `prelude/wasm.js` reaches a function of `runtime.wat`.
    fn intrinsic(&mut self, term: &Term, name: &str, arguments: &[Term]) -> Repr {
        let operands = self.operands(arguments);
        if self.compiler.is_ending(name) {
            self.end(name, &operands, term);
            return Repr::Word;
        }
        operands.into_iter().for_each(|operand| self.load(operand, Repr::Word));
        self.runtime(name);
        self.compiler.prints_functions |= name == "function_text";
        Repr::Word
    }

    fn call_value(
        &mut self,
        term: &Term,
        callee: &Term,
        terms: &[Term],
        tail: Option<Repr>,
    ) -> Repr {
        let closure = self.operand(callee, &terms.iter().collect::<Vec<_>>());
        let is_plain = fit_locals(terms);
        let arguments = if is_plain { self.operands(terms) } else { vec![self.array(terms)] };
        self.note_site(term);
        let callees = self.compiler.callees(closure.of).filter(|all| {
            is_plain && all.iter().all(|each| each.as_lambda().and_then(fixed_parameters).is_some())
        });
        let callees = callees.map(|all| self.require_callee(term, closure, all, terms.len()));
        std::iter::once(closure).chain(arguments).for_each(|each| self.load(each, Repr::Word));
        let direct = |function| (Call(function), ReturnCall(function));
        let (call, tail_call) = match callees.as_deref() {
            Some([only]) => direct(self.compiler.entry(only).function),
            Some(_) => {
                self.load_header(closure);
                self.emit([I32Const(TABLE_INDEX_MASK as i32), I32And]);
                indirect(terms.len())
            }
            None if is_plain => {
                self.own_or_fallback_index(closure, terms.len());
                indirect(terms.len())
            }
            None => direct(self.compiler.apply()),
        };
        match tail {
            Some(Repr::Word) => self.emit([tail_call]),
            _ => self.wait_for(call, term),
        }
        Repr::Word
    }

    /// Fails unless the closure is one of the callees that take `count` arguments, and gives those.
    fn require_callee(
        &mut self,
        term: &Term,
        closure: Operand,
        all: Vec<Term>,
        count: usize,
    ) -> Vec<Term> {
        let fits = |each: &Term| each.as_lambda().and_then(fixed_parameters) == Some(count);
        let (fitting, others): (Vec<_>, Vec<_>) = all.into_iter().partition(fits);
        let report = [closure, Operand::number(count as f64)];
        if !closure.of.is(Type::FUNCTION) {
            self.has_tag(closure, CLOSURE);
            self.end_unless("fail_call", &report, term);
        }
        if !others.is_empty() {
            self.takes(closure, count);
            self.end_unless("fail_call", &report, term);
        }
        fitting
    }

    /// An error in the library is blamed on the user's call of it. If the library calls what may be
    /// a function of the user's, that changes the site, so it is put back.
    fn wait_for(&mut self, call: Instruction<'static>, term: &Term) {
        if !term.span().is_library() {
            return self.emit([call]);
        }
        let saved = self.scratch(Scratch::Site);
        self.emit([GlobalGet(SITE), LocalSet(saved), call, LocalGet(saved), GlobalSet(SITE)]);
    }

    /// The callee's own entry if it is a closure that takes `count` arguments, or else the fallback's.
    fn own_or_fallback_index(&mut self, callee: Operand, count: usize) {
        let fallback = I32Const(self.compiler.fallback_index(count) as i32);
        self.has_tag(callee, CLOSURE);
        self.emit([If(Repr::Truth.block_type())]);
        self.load_header(callee);
        self.emit([I32Const(TABLE_INDEX_MASK as i32), I32And, fallback.clone()]);
        self.takes(callee, count);
        self.emit([Select, Else, fallback, End]);
    }

    /// The half with the table index and the number of parameters.
    fn load_header(&mut self, closure: Operand) {
        self.load_address(closure);
        self.emit([I32Load(half_word_at(0))]);
    }

    /// Whether the closure has this number of parameters.
    fn takes(&mut self, closure: Operand, parameters: usize) {
        let [mask, wanted] = [IN_ARRAY, parameters as u32].map(|n| (n << PARAMETERS_SHIFT) as i32);
        self.load_header(closure);
        self.emit([I32Const(mask), I32And, I32Const(wanted), I32Eq]);
    }

    /// The function that puts its `count` arguments in an array for `apply`.
    pub fn fallback(mut self, count: usize) -> Draft {
        let words: Vec<_> =
            (0..=count as u32).map(|local| self.parameter(local, Repr::Word, Type::ANY)).collect();
        let array = self.array_of(&words[1..]);
        self.load_both([words[0], array], Repr::Word);
        let apply = self.compiler.apply();
        self.emit([ReturnCall(apply)]);
        self.draft
    }

    /// The function that calls any value with the arguments in an array, once `checker` has passed them.
    pub fn apply(mut self, checker: u32) -> Draft {
        let [closure, array] = [0, 1].map(|local| self.parameter(local, Repr::Word, Type::ANY));
        self.emit([I64Const(0), LocalGet(0), LocalGet(1), Call(checker), Drop]);
        let enter = |this: &mut Self, count| {
            this.load_header(closure);
            this.emit([I32Const(TABLE_INDEX_MASK as i32), I32And, indirect(count).1]);
        };
        for count in self.compiler.parameter_counts.clone() {
            self.takes(closure, count);
            self.emit([If(BlockType::Empty), LocalGet(0)]);
            (0..count).for_each(|position| self.stored_element(array, position));
            enter(&mut self, count);
            self.emit([End]);
        }
        self.load_both([closure, array], Repr::Word);
        enter(&mut self, 1);
        self.draft
    }
}

/// A call and a tail call. Until the module is put together, the count of arguments stands for a type.
fn indirect(count: usize) -> (Instruction<'static>, Instruction<'static>) {
    let (type_index, table_index) = (count as u32, 0);
    (CallIndirect { type_index, table_index }, ReturnCallIndirect { type_index, table_index })
}
