//! Writes atoms, functions, thunks and the variables of the store, by their names if they have any.

use super::{Scope, ThingSort, Writer};
use crate::runtime::Memory;
use crate::stepper::derivation::names::{Entry, Explanation, Key, Style, Thing, shown_variable};
use crate::stepper::reducer::equations::selected_index;
use crate::stepper::show::recipes::module_row;
use crate::stepper::show::runes::note_rune;
use crate::stepper::show::survey::{builtin_name, owns_top_level_name};
use crate::stepper::{Detail, Order};
use crate::term::{Decoration, Handle, Kind, Name, Term, Unary, Value, Variable};

/// The most UTF-16 units of a string that a row shows, unless the string is the program's value.
const LONGEST_STRING: usize = 60;

impl Writer<'_> {
    pub(super) fn value(&mut self, value: &Value) -> Term {
        let stepper = self.stepper;
        let value = stepper.store.settled(value.clone());
        self.spend();
        match &value {
            Value::Thunk(thunk) => self.thunk(*thunk),
            Value::Array(array) => self.array(*array),
            Value::Function(function) => self.function(*function),
            _ if let Some(name) = self.imported(&value) => self.made(Kind::Name(name)),
            _ if let Some(name) = builtin_name(stepper, &value) => {
                let name = self.builtin(name);
                match value == Value::Number(f64::NEG_INFINITY) {
                    true => self.made(Kind::Unary(Unary::Negate, name)),
                    false => name,
                }
            }
            Value::Opaque(opaque) => {
                let label = self.names.opaques.label(opaque);
                note_rune(&mut self.notes.runes, &label, &value);
                self.made(Kind::Name(shown_variable(label, stepper)))
            }
            Value::String(text) => {
                let longest =
                    if self.request.is_result { Detail::SCREEN.nodes } else { LONGEST_STRING };
                match text.len() > longest {
                    true => self.atom(Value::String(text.start(longest).concatenate(&"…".into()))),
                    false => self.atom(value),
                }
            }
            _ => self.atom(value),
        }
    }

    pub(super) fn builtin(&mut self, name: &'static str) -> Term {
        let variable = self.names.builtin(name, self.stepper);
        self.made(Kind::Name(variable))
    }

    /// The name of a row of a built-in module.
    fn imported(&mut self, value: &Value) -> Option<Variable> {
        let variable =
            self.names.builtin(module_row(self.stepper, value)?.row().name, self.stepper);
        note_rune(&mut self.notes.runes, &variable.name, value);
        Some(variable)
    }

    /// The name of a thing that has one, unless this is the place that writes it out.
    pub(super) fn name(&mut self, key: Key) -> Option<Variable> {
        if self.request.opened.take_if(|opened| *opened == key).is_some() {
            return None;
        }
        let entry = self.names.get(key)?;
        if entry.explanation != Explanation::Needless {
            self.notes.mentions.push(key);
        }
        match entry.spelling() {
            Some(name) => Some(name.clone()),
            None if self.pass.spells => self.names.spell(key, self.stepper),
            None => {
                self.notes.is_provisional = true;
                Some(shown_variable(format!("{}₀", entry.base()).into(), self.stepper))
            }
        }
    }

    pub(super) fn variable(&mut self, variable: &Variable) -> Variable {
        let Some(key) = self.names.add_variable(variable, self.stepper) else {
            return variable.clone();
        };
        self.name(key).unwrap_or_else(|| variable.clone())
    }

    fn function(&mut self, handle: Handle) -> Term {
        let (stepper, key, value) =
            (self.stepper, Key::of(self.stepper, handle), Value::Function(handle));
        let Some(function) = stepper.store.function(&value) else { return self.left_out() };
        if self.request.opened.take_if(|opened| *opened == key).is_some() {
            return self.node(&function.lambda);
        }
        if let Some(own) = function.name.as_ref().filter(|_| self.names.get(key).is_none())
            && let Some(name) = self.given_name(handle, own, function.lambda.span().is_library())
        {
            self.names.insert(
                key,
                Entry::new(Thing::Object(value), own.clone(), Explanation::Needless).spelled(&name),
            );
        }
        match self.name(key) {
            Some(name) => self.made(Kind::Name(name)),
            None => self.lambda(&function.lambda, Some(handle)),
        }
    }

    /// The name under which the reader knows a function from the program or the library.
    fn given_name(&mut self, handle: Handle, own: &Name, is_library: bool) -> Option<Variable> {
        let (stepper, value) = (self.stepper, Value::Function(handle));
        match (self.imported(&value), builtin_name(stepper, &value)) {
            (Some(imported), _) => Some(imported),
            (_, Some(name)) => Some(self.names.builtin(name, stepper)),
            _ => (is_library || owns_top_level_name(stepper, handle))
                .then(|| shown_variable(own.clone(), stepper)),
        }
    }

    /// `function` is the object that it has become, if it has been evaluated.
    pub(super) fn lambda(&mut self, lambda: &Term, function: Option<Handle>) -> Term {
        let key = Key::Code(lambda.identity());
        if self.request.opened.take_if(|opened| *opened == key).is_some() {
            return self.node(lambda);
        } else if let Some(name) = self.name(key) {
            return self.made(Kind::Name(name));
        }
        let index = self.notes.candidates.len();
        let term =
            self.write_unnamed(key, Thing::Code(lambda.clone()), ThingSort::Function, |writer| {
                writer.node(lambda)
            });
        if let Some(candidate) = self.notes.candidates.get_mut(index) {
            candidate.handle = function;
        }
        term
    }

    /// The name of an expression that waits, if it has one.
    pub(super) fn named_code(&mut self, code: &Term) -> Option<Term> {
        let name = self.name(Key::Code(code.identity()))?;
        Some(self.made(Kind::Shown(Decoration::Delayed(name.name.clone()), None)))
    }

    fn thunk(&mut self, handle: Handle) -> Term {
        let (stepper, key) = (self.stepper, Key::of(self.stepper, handle));
        let progress =
            self.request.progress.iter().find(|(own, _)| *own == handle).map(|(_, term)| term);
        let Some(code) = progress.or_else(|| stepper.store.delayed_code(handle)) else {
            return self.left_out();
        };
        if stepper.is_unknown(&Value::Thunk(handle)) {
            return if code.as_lambda().is_some() { self.node(code) } else { self.term(code) };
        }
        if self.request.opened.take_if(|opened| *opened == key).is_some() {
            return self.term(code);
        }
        self.adopt_name_of_code(handle, key);
        if let Some(name) = self.name(key) {
            self.notes.reached.extend(progress.map(|_| handle));
            return self.named_thunk(handle, name.name.clone(), code);
        }
        self.notes.reached.extend(progress.map(|_| handle));
        let code = stepper.simplified(code).unwrap_or_else(|| code.clone());
        // For the reader, a thunk whose whole expression is a value or another thunk is that thing.
        if matches!(code.unmarked().kind(), Kind::Value(_) | Kind::Name(_)) && self.budget > 0 {
            return self.term(&code);
        }
        let sort = if only_selects(&code) { ThingSort::Selection } else { ThingSort::Thunk };
        self.delays += 1;
        let (index, is_piled) = (
            self.notes.candidates.len(),
            self.around == Some(code.span().key()) && progress.is_none(),
        );
        let term = self.write_unnamed(key, Thing::Object(Value::Thunk(handle)), sort, |writer| {
            writer.term(&code)
        });
        self.notes
            .candidates
            .get_mut(index)
            .into_iter()
            .for_each(|candidate| candidate.is_piled = is_piled);
        term
    }

    /// An argument that got a name while it waited keeps it when it is delayed.
    fn adopt_name_of_code(&mut self, thunk: Handle, key: Key) {
        if self.stepper.order() == Order::Lazy
            && let Some(code) = self.stepper.store.delayed_code(thunk)
            && self.names.get(key).is_none()
            && let Some(mut entry) = self.names.remove(Key::Code(code.identity()))
        {
            entry.thing = Thing::Object(Value::Thunk(thunk));
            self.names.insert(key, entry);
        }
    }

    fn named_thunk(&mut self, handle: Handle, name: Name, code: &Term) -> Term {
        let key = Key::of(self.stepper, handle);
        self.delays += 1;
        let is_in_place = self.names.get(key).is_some_and(|entry| entry.style == Style::InPlace)
            && !self.pass.is_quote;
        let is_first = self.notes.mentions.iter().filter(|own| **own == key).count() <= 1;
        // While it is being forced it is written at each place, to show them change together.
        let content = (is_in_place && (is_first || self.notes.reached.contains(&handle)))
            .then(|| self.within(Scope::default(), |writer| writer.term(code)));
        let term = self.made(Kind::Shown(Decoration::Delayed(name), content));
        if self.request.awaited.take_if(|awaited| *awaited == handle).is_none() {
            return term;
        }
        self.redexes += 1;
        term.decorated(Decoration::Redex)
    }
}

pub fn only_selects(code: &Term) -> bool {
    match code.unmarked().kind() {
        Kind::Call { callee, arguments } => {
            let is_selector = match callee.unmarked().kind() {
                Kind::Value(callee) => selected_index(callee).is_some(),
                // At the prompt the library's names are variables, as the user may declare them anew.
                Kind::Name(variable) => {
                    variable.slot().is_some() && matches!(&*variable.name, "head" | "tail")
                }
                _ => false,
            };
            is_selector && matches!(&arguments[..], [pair] if only_selects(pair))
        }
        kind => matches!(kind, Kind::Value(_) | Kind::Name(_)),
    }
}
