//! Writes out what handles and constants stand for.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashSet;

use super::Detail;
use super::names::Names;
use super::recipes::module_row;
use super::runes::Runes;
use super::survey::{Survey, builtin_name};
use super::thunks::Thunks;
use crate::runtime::Memory;
use crate::stepper::reducer::equations::library_facts;
use crate::stepper::reducer::frame::Child;
use crate::stepper::reducer::store::{Array, Object, Thunk};
use crate::stepper::{Order, Stepper};
use crate::term::{Decoration, Handle, Kind, Name, Term, Value, Variable};

pub struct Unfolder<'a> {
    pub stepper: &'a Stepper,
    pub survey: &'a Survey,
    pub names: &'a mut Names,
    pub detail: Detail,
    /// How many more nodes may be made.
    pub budget: usize,
    /// The objects being written out around the current place.
    path: FxHashSet<Handle>,
    /// The arrays that were met inside themselves.
    pub cycles: Vec<Handle>,
    pub thunks: Thunks,
    pub runes: Runes,
    pub thunk_style: ThunkStyle<'a>,
    pub marks_result: bool,
    /// A thunk that the last step has begun to force is written as it was before.
    pub shows_past: bool,
    /// A program has no marks, and nothing in it is left out.
    pub is_program: bool,
    /// Values and constants stay as they are, for a reader that looks inside them itself.
    pub is_shallow: bool,
    /// If this is set, it is given the children of the frames that have not been entered.
    pub unentered: Option<Vec<(Child, Term)>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ThunkStyle<'a> {
    /// For `Thunks::place` to fill in.
    Placeholder,
    /// Its expression, at every place.
    InPlace,
    /// Like `InPlace`, but never over budget, so that the budget tells whether a term is whole.
    Exact,
    /// `⟨…⟩`, which tells only that it has not been forced.
    Unopened,
    /// A label alone for those with these serial numbers, and the expression for the others.
    Labels(&'a FxHashSet<u64>),
}

impl<'a> Unfolder<'a> {
    pub fn new(
        stepper: &'a Stepper,
        survey: &'a Survey,
        names: &'a mut Names,
        detail: Detail,
    ) -> Unfolder<'a> {
        let (path, cycles, thunks, runes) = Default::default();
        let (budget, is_program) = (detail.nodes, detail.nodes == usize::MAX);
        let shares = !is_program && stepper.order() == Order::Lazy;
        Unfolder {
            stepper,
            survey,
            names,
            detail,
            budget,
            path,
            cycles,
            thunks,
            runes,
            thunk_style: if shares { ThunkStyle::Placeholder } else { ThunkStyle::InPlace },
            marks_result: !is_program,
            shows_past: false,
            is_program,
            is_shallow: false,
            unentered: None,
        }
    }

    /// Assigned globals, cells and labelled objects with their contents, from the oldest on.
    pub fn entries(
        &mut self,
        globals: &[Variable],
        objects: &[Handle],
        most: usize,
    ) -> Vec<(Name, Term)> {
        let stepper = self.stepper;
        let mut globals: Vec<_> =
            globals.iter().filter_map(|global| Some((global, stepper.content(global)?))).collect();
        globals.sort_by_key(|(global, _)| global.slot());
        let mut objects = objects.to_vec();
        objects.retain(|handle| {
            self.survey.is_labelled(*handle)
                || matches!(stepper.store[*handle], Object::Cell(_, Some(_)))
        });
        let has_more = objects.len().max(globals.len()) > most;
        objects.truncate(most);
        objects.sort_by_key(|handle| stepper.store.serial(*handle));
        self.budget = self.detail.nodes;
        let mut entries = Vec::new();
        for (variable, value) in globals.into_iter().take(most) {
            entries.push((self.names.variable(stepper, variable).name.clone(), self.value(&value)));
        }
        for handle in objects {
            let contents = match &stepper.store[handle] {
                Object::Cell(_, Some(value)) => self.value(value),
                Object::Function(_) => self.contents(&Value::Function(handle)),
                _ => self.contents(&Value::Array(handle)),
            };
            entries.push((self.names.object(stepper, handle).name.clone(), contents));
        }
        entries.extend(has_more.then(|| ("…".into(), self.elided())));
        entries
    }

    pub fn term(&mut self, term: &Term) -> Term {
        let kind = match term.kind() {
            Kind::Value(value) => return self.value(value),
            Kind::Name(variable) if let Some(value) = self.stepper.constant(variable) => {
                return self.constant(variable, &value);
            }
            _ if let Some(simpler) = self.library_term(term) => return simpler,
            _ if !self.spend() => return self.elided(),
            Kind::Block(statements) => Kind::Block(self.sequence(statements)),
            Kind::Array(elements) => Kind::Array(self.sequence(elements)),
            Kind::Call { callee, arguments } => {
                Kind::Call { callee: self.term(callee), arguments: self.sequence(arguments) }
            }
            kind => kind.map_children(|child| self.term(child)),
        };
        self.rebuilt(term, kind)
    }

    fn constant(&mut self, variable: &Variable, value: &Value) -> Term {
        if self.is_shallow { self.made(Kind::Name(variable.clone())) } else { self.value(value) }
    }

    /// The library's code without its selectors, counters and helpers.
    fn library_term(&mut self, term: &Term) -> Option<Term> {
        let stepper = self.stepper;
        if !term.span().is_library() || !stepper.goes_by_equations() || self.budget == 0 {
            return None;
        } else if let Some(simpler) = stepper.simplified(term) {
            return Some(self.term(&simpler));
        }
        let Kind::Call { callee, .. } = term.kind() else { return None };
        self.helper_call(&stepper.predicted(callee)?)
    }

    /// A call of a helper is its function, somewhere along its way: `build_stream(…)`.
    pub fn helper_call(&mut self, callee: &Value) -> Option<Term> {
        let facts = library_facts(self.stepper.store.function(callee)?)?;
        let owner = facts.owner.filter(|_| facts.is_helper && !self.is_program)?;
        Some(self.call(owner, vec![self.elided()]))
    }

    pub fn sequence(&mut self, terms: &[Term]) -> Vec<Term> {
        let mut shown = Vec::new();
        for term in terms {
            if self.budget == 0 {
                shown.push(self.elided());
                break;
            }
            shown.push(self.term(term));
        }
        shown
    }

    pub fn rebuilt(&mut self, term: &Term, kind: Kind) -> Term {
        match term.kind().variable() {
            Some(variable) => {
                term.with_kind(kind.with_variable(self.names.variable(self.stepper, variable)))
            }
            None => term.with_kind(kind),
        }
    }

    /// A value as it stands in a term: by name if it has one.
    pub fn value(&mut self, value: &Value) -> Term {
        let (stepper, value) = (self.stepper, self.stepper.store.settled(value.clone()));
        if let Some(row) = module_row(stepper, &value) {
            return self.imported(row);
        } else if self.is_shallow && !matches!(value, Value::Thunk(_)) {
            return self.made(Kind::Value(value));
        }
        if let Some(name) = builtin_name(stepper, &value) {
            let name = self.builtin(name);
            let negative = value == Value::Number(f64::NEG_INFINITY);
            return if negative {
                self.made(Kind::Unary(crate::term::Unary::Negate, name))
            } else {
                name
            };
        }
        let is_named = |handle| {
            self.survey.is_labelled(handle)
                || stepper.store.function(&value).is_some_and(|function| function.name.is_some())
        };
        match value.handle() {
            Some(handle) if is_named(handle) => {
                let variable = self.names.object(stepper, handle);
                self.spend();
                self.made(Kind::Name(variable))
            }
            _ => self.contents(&value),
        }
    }

    /// A value written out, even if it has a name.
    pub fn contents(&mut self, value: &Value) -> Term {
        let store = &self.stepper.store;
        let Some(handle) = value.handle() else {
            self.spend();
            return match value {
                _ if let Some(row) = module_row(self.stepper, value) => self.imported(row),
                Value::Primitive(_) => self.value(value),
                Value::Opaque(opaque) => self.opaque(opaque),
                _ => self.made(Kind::Value(self.shortened(value))),
            };
        };
        if !self.spend() {
            return self.elided();
        } else if let Value::Thunk(_) = value {
            return self.thunk(handle);
        } else if !self.path.insert(handle) {
            self.cycles.extend(store.array(handle).map(|_| handle));
            return self.elided();
        }
        let term = match &store[handle] {
            Object::Function(function) => self.term(&function.lambda),
            Object::Array(array) if !shows_as_pair(self.stepper, array) => {
                self.array(handle, array)
            }
            Object::Array(_) => self.chain(handle),
            Object::Thunk(_) | Object::Cell(..) | Object::Free => self.elided(),
        };
        self.path.remove(&handle);
        term
    }

    fn shortened(&self, value: &Value) -> Value {
        let longest = self.detail.nodes.max(40);
        match value {
            Value::String(text) if text.len() > longest => {
                Value::String(text.start(longest).concatenate(&"…".into()))
            }
            _ => value.clone(),
        }
    }

    fn array(&mut self, handle: Handle, array: &Array) -> Term {
        let shown = if self.is_program {
            array.elements.dense.len()
        } else {
            array.elements.len().min(self.detail.items)
        };
        let mut elements: Vec<_> = (0..shown)
            .map(|index| self.value(&self.stepper.store.element(handle, index)))
            .collect();
        elements.extend((shown < array.elements.len() && !self.is_program).then(|| self.elided()));
        self.made(Kind::Array(elements))
    }

    /// `list(1, 2)` if the pairs lead to null, and `pair(1, pair(2, x))` if not.
    fn chain(&mut self, first: Handle) -> Term {
        let store = &self.stepper.store;
        let (mut pairs, mut heads) = (vec![first], vec![self.value(&store.element(first, 0))]);
        let mut tail = store.element(first, 1);
        let goes_on = |this: &Self, tail: &Value| {
            store.as_pair(tail).filter(|pair| {
                !this.survey.is_labelled(*pair)
                    && store.array(*pair).is_some_and(|pair| !pair.bracketed)
            })
        };
        let mut cut = false;
        while let Some(pair) = goes_on(self, &tail).filter(|pair| !self.path.contains(pair)) {
            cut = heads.len() >= self.detail.items || self.budget == 0;
            if cut {
                break;
            }
            self.path.insert(pair);
            pairs.push(pair);
            heads.push(self.value(&store.element(pair, 0)));
            tail = store.element(pair, 1);
        }
        let term = if tail == Value::Null || (cut && store.is_list(&tail)) {
            heads.extend(cut.then(|| self.elided()));
            self.call("list", heads)
        } else {
            let end = if cut { self.elided() } else { self.value(&tail) };
            heads.into_iter().rev().fold(end, |tail, head| self.call("pair", vec![head, tail]))
        };
        for pair in &pairs[1..] {
            self.path.remove(pair);
        }
        term
    }

    fn thunk(&mut self, handle: Handle) -> Term {
        let store = &self.stepper.store;
        let Some(code) = store.delayed_code(handle) else { return self.elided() };
        if self.stepper.is_unknown(&Value::Thunk(handle)) && !self.is_shallow {
            return self.term(code);
        }
        let is_pending =
            self.shows_past || !matches!(store[handle], Object::Thunk(Thunk::Running(_)));
        match self.thunk_style {
            ThunkStyle::Placeholder => {
                if let Entry::Vacant(unseen) = self.thunks.contents.entry(handle) {
                    unseen.insert(None);
                    let content = is_pending.then(|| self.term(code));
                    self.thunks.contents.insert(handle, content);
                }
                self.made(Kind::Value(Value::Thunk(handle)))
            }
            ThunkStyle::Unopened if self.stepper.simplified(code).is_none() => {
                self.made(Kind::Shown(Decoration::Delayed("…".into()), None))
            }
            ThunkStyle::Labels(labelled)
                if let Some(label) = self.shown_label(handle, code, labelled) =>
            {
                self.made(Kind::Shown(Decoration::Delayed(label), None))
            }
            _ if let Some(progress) = self.thunks.content(handle) => progress.clone(),
            _ if !self.path.insert(handle) => self.elided(),
            _ => {
                let content = self.term(code);
                self.path.remove(&handle);
                content
            }
        }
    }

    fn shown_label(&self, thunk: Handle, code: &Term, labelled: &FxHashSet<u64>) -> Option<Name> {
        let serial = self.stepper.store.serial(thunk);
        let is_selector = code.span().is_library() && self.stepper.predicted(code).is_some();
        self.names.known_label(serial).filter(|_| labelled.contains(&serial) && !is_selector)
    }

    pub fn call(&mut self, builtin: &'static str, arguments: Vec<Term>) -> Term {
        let callee = self.builtin(builtin);
        self.made(Kind::Call { callee, arguments })
    }

    fn builtin(&mut self, name: &'static str) -> Term {
        let variable = self.names.builtin(self.stepper, name);
        self.made(Kind::Name(variable))
    }

    pub fn elided(&self) -> Term {
        self.made(Kind::Shown(Decoration::Elided, None))
    }

    pub fn made(&self, kind: Kind) -> Term {
        Term::new(kind, &self.stepper.script.span)
    }

    pub fn spend(&mut self) -> bool {
        self.budget.checked_sub(1).map(|rest| self.budget = rest).is_some()
    }
}

/// Whether an array is written with `pair` or `list`, which the WebAssembly dialect does not have.
pub fn shows_as_pair(stepper: &Stepper, array: &Array) -> bool {
    array.elements.len() == 2 && !array.bracketed && !stepper.script.language.is_wasm()
}
