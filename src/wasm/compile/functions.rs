//! The module's functions: which stands for each lambda and primitive, and how it is called.
//!
//! A function is declared when it is first mentioned, which gives it a number to be called by, and
//! waits in `pending` for its body. So recursion needs no care, and the unused library costs nothing.

use std::rc::Rc;

use wasm_encoder::{FuncType, ValType};

use super::repr::Repr;
use super::{Compiler, Listed, signature};
use crate::source::{Origin, Source};
use crate::term::{Home, Kind, Lambda, PrimitiveId, Role, Signature, Term, Value, Variable};
use crate::wasm::infer::{Callee, Type};
use crate::wasm::prepare::fixed_parameters;
use crate::wasm::runtime::Body;
use crate::wasm::statics::{self, CLOSURE, IN_ARRAY};

/// A function that escapes takes its closure and then words, and gives a word. Any other takes and
/// gives the representations that suit its types.
pub struct EntryPoint {
    pub function: u32,
    pub takes_closure: bool,
    /// It has a rest parameter, or very many.
    pub takes_array: bool,
    pub parameters: Vec<Repr>,
    pub result: Repr,
}

impl Compiler<'_> {
    pub(super) fn entry(&mut self, term: &Term) -> Rc<EntryPoint> {
        if let Some(known) = self.entries.get(&term.identity()) {
            return known.clone();
        }
        let outline = self.survey.outline(term);
        let repr = |of: Type| if outline.escapes { Repr::Word } else { Repr::of(of) };
        let fixed = term.as_lambda().filter(|lambda| fixed_parameters(lambda).is_some());
        let parameters = fixed.map_or(vec![Repr::Word], |lambda| {
            lambda.signature.parameters.iter().map(|each| repr(self.facts.variable(each))).collect()
        });
        let (takes_closure, result) = (outline.needs_closure(), repr(self.facts.result(term)));
        let forms = takes_closure.then_some(&Repr::Word).into_iter().chain(&parameters);
        let signature = FuncType::new(forms.map(|repr| repr.value_type()), [result.value_type()]);
        let function = match &outline.declared {
            Some(variable) => self.declare(&variable.name, signature),
            None => self.declare(&format!("lambda.{}", term.span().position().line), signature),
        };
        let takes_array = fixed.is_none();
        let entry =
            Rc::new(EntryPoint { function, takes_closure, takes_array, parameters, result });
        self.pending.push(term.clone());
        self.entries.insert(term.identity(), entry.clone());
        entry
    }

    /// The first word of a lambda's closures.
    pub(super) fn header(&mut self, lambda: &Term) -> u64 {
        let outline = self.survey.outline(lambda);
        if !outline.escapes {
            return statics::header(0, 0, outline.captures.len());
        }
        let (function, name) =
            (self.entry(lambda).function, outline.declared.map(|own| own.name.clone()));
        let index = self.table_index(function, Listed::Lambda(lambda.clone(), name));
        let parameters = lambda.as_lambda().and_then(fixed_parameters);
        self.parameter_counts.extend(parameters);
        let parameters = parameters.map_or(IN_ARRAY, |count| count as u32);
        statics::header(index, parameters, outline.captures.len())
    }

    /// A function keeps its first listing.
    fn table_index(&mut self, function: u32, listed: Listed) -> u32 {
        *self.table_indices.entry(function).or_insert_with(|| {
            self.unit.table.push((function, listed));
            self.unit.table.len() as u32 - 1
        })
    }

    /// The value of a top-level function.
    pub(super) fn static_closure(&mut self, variable: &Variable) -> Option<u64> {
        let lambda = self.survey.lambda(variable).filter(|_| variable.slot().is_some())?.clone();
        Some(self.only_closure(&lambda))
    }

    fn only_closure(&mut self, lambda: &Term) -> u64 {
        let header = self.header(lambda);
        let closure = self.static_closures.entry(lambda.identity());
        *closure.or_insert_with(|| self.unit.statics.object(CLOSURE, &[header]))
    }

    pub(super) fn primitive_closure(&mut self, primitive: PrimitiveId) -> u64 {
        let lambda = self.primitive_lambda(primitive);
        let function = self.entry(&lambda).function;
        self.table_index(function, Listed::Primitive(primitive));
        self.only_closure(&lambda)
    }

    /// What does a primitive's work: the prelude's function, or else `(x, y) => primitive(x, y)`.
    pub(super) fn primitive_lambda(&mut self, primitive: PrimitiveId) -> Term {
        if let Some(known) = self.wrappers.get(&primitive) {
            return known.clone();
        }
        let own = self.prelude_lambda(&format!("primitive_{}", primitive.row().name));
        let lambda = own.unwrap_or_else(|| {
            let (variable, lambda) = wrapper(primitive);
            let declaration = lambda.with_kind(Kind::Declare(variable, lambda.clone()));
            self.survey.add(&declaration, self.watch);
            lambda
        });
        self.wrappers.entry(primitive).or_insert(lambda).clone()
    }

    /// The lambdas behind the functions of a type, if each of them is known.
    pub(super) fn callees(&mut self, of: Type) -> Option<Vec<Term>> {
        let callees = self.facts.callees(of)?.into_iter().map(|callee| match callee {
            Callee::Lambda(lambda) => lambda,
            Callee::Primitive(primitive) => self.primitive_lambda(primitive),
        });
        Some(callees.collect())
    }

    /// A function of the prelude, with all that it needs.
    fn prelude_lambda(&mut self, name: &str) -> Option<Term> {
        if !self.prelude_lambdas.contains_key(name) {
            let (variable, declarations) = self.linker.support_function(name)?;
            declarations.iter().for_each(|each| self.survey.add(each, self.watch));
            self.prelude_lambdas.insert(name.to_owned(), self.survey.lambda(&variable)?.clone());
        }
        self.prelude_lambdas.get(name).cloned()
    }

    pub(super) fn prelude(&mut self, name: &str) -> u32 {
        let lambda = self.prelude_lambda(name);
        self.entry(&lambda.expect("the embedded prelude declares what the compiler asks for"))
            .function
    }

    pub(super) fn runtime(&self, name: &str) -> u32 {
        *self
            .runtime
            .get(name)
            .expect("runtime.wat defines what the compiler and the prelude ask for")
    }

    pub(super) fn is_ending(&self, name: &str) -> bool {
        matches!(self.unit.functions[self.runtime(name) as usize].body, Body::Ending(_))
    }

    pub(super) fn math_import(&mut self, name: &str) -> u32 {
        if !self.runtime.contains_key(name) {
            let signature = FuncType::new([ValType::F64], [ValType::F64]);
            let function = self.declare(&format!("runtime.{name}"), signature);
            self.unit.functions[function as usize].body = Body::Import(name.to_owned());
            self.runtime.insert(name.to_owned(), function);
        }
        self.runtime(name)
    }

    /// The function that calls any value with the arguments in an array.
    pub(super) fn apply(&mut self) -> u32 {
        let apply = self.apply.unwrap_or_else(|| self.declare("runtime.apply", signature(1)));
        *self.apply.insert(apply)
    }

    pub(super) fn fallback_index(&mut self, count: usize) -> u32 {
        if !self.fallbacks.contains_key(&count) {
            self.apply();
            let function = self.declare(&format!("runtime.call_with_{count}"), signature(count));
            self.fallbacks.insert(count, function);
        }
        self.table_index(self.fallbacks[&count], Listed::Fallback)
    }
}

fn wrapper(primitive: PrimitiveId) -> (Variable, Term) {
    let row = primitive.row();
    let span = Source::new(row.name, "", Origin::Library).span(0..0);
    let term = |kind| Term::new(kind, &span);
    let parameter = |_| Variable::new("x".into(), &span, Role::Parameter, Home::Local);
    let parameters: Vec<_> = (0..row.arity.least).map(parameter).collect();
    let arguments = parameters.iter().cloned().map(Kind::Name).map(term).collect();
    let body =
        term(Kind::Call { callee: term(Kind::Value(Value::Primitive(primitive))), arguments });
    let signature = Rc::new(Signature { name: None, parameters, rest: false, result: None });
    let variable = Variable::new(row.name.into(), &span, Role::Function, Home::Global(u32::MAX));
    (variable, term(Kind::Lambda(Lambda { signature, body, written: None })))
}
