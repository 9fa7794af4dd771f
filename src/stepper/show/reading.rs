//! A state as a term to hold against what someone has written.
//!
//! A value can be written in many ways, so it stays a handle until the reader looks inside it. The
//! work then depends on how much was written, however large the state's data are.

use rustc_hash::FxHashMap;

use super::Detail;
use super::names::{Entity, Names};
use super::survey::{Survey, builtin_name, owns_top_level_name};
use super::thunks::Thunks;
use super::unfold::{ThunkStyle, Unfolder};
use crate::library;
use crate::runtime::{Host, Memory};
use crate::stepper::by_hand::Operand;
use crate::stepper::grouping::Pace;
use crate::stepper::reducer::frame::Frame;
use crate::stepper::{Control, Order, Stepper};
use crate::term::{Decoration, Handle, Kind, Term, Value, Variable};

pub struct Reading<'a> {
    pub stepper: &'a Stepper,
    /// With the redex decorated.
    pub term: Term,
    /// Whether the nodes were enough for all of the term.
    pub is_whole: bool,
    /// How many nodes have been made.
    pub nodes: usize,
    /// By the identity of their terms, which are kept alive for that.
    operands: FxHashMap<usize, (Operand, Term)>,
    names: Names,
    thunks: Thunks,
    detail: Detail,
    is_shallow: bool,
}

impl<'a> Reading<'a> {
    /// Of at most so many nodes around the redex.
    pub fn shallow(stepper: &'a Stepper, nodes: usize) -> Reading<'a> {
        Reading::new(stepper, Detail { nodes, ..Detail::FULL }, true)
    }

    /// With the values written out, as a person would write them.
    pub fn written(stepper: &'a Stepper) -> Reading<'a> {
        Reading::new(stepper, Detail::SCREEN, false)
    }

    fn new(stepper: &'a Stepper, detail: Detail, is_shallow: bool) -> Reading<'a> {
        let (operands, names, thunks) = Default::default();
        let term = Term::new(Kind::Shown(Decoration::Elided, None), &stepper.script.span);
        let mut reading = Reading {
            stepper,
            term,
            is_whole: true,
            nodes: 0,
            operands,
            names,
            thunks,
            detail,
            is_shallow,
        };
        reading.term = reading.unfold(whole);
        reading
    }

    fn unfold(&mut self, make: impl FnOnce(&mut Unfolder) -> Term) -> Term {
        let survey = Survey::default();
        let mut unfolder = Unfolder::new(self.stepper, &survey, &mut self.names, self.detail);
        unfolder.thunk_style =
            if self.is_shallow { ThunkStyle::Placeholder } else { ThunkStyle::InPlace };
        (unfolder.is_shallow, unfolder.marks_result) = (self.is_shallow, false);
        (unfolder.thunks, unfolder.unentered) =
            (std::mem::take(&mut self.thunks), Some(Vec::new()));
        let term = make(&mut unfolder);
        self.is_whole &= unfolder.budget > 0;
        self.nodes += self.detail.nodes.saturating_sub(unfolder.budget);
        self.thunks = unfolder.thunks;
        for (place, shown) in unfolder.unentered.into_iter().flatten() {
            if let Some(operand) = self.stepper.operand_at(place) {
                self.operands.insert(shown.identity(), (operand, shown));
            }
        }
        term
    }

    /// The operand that this part of the term is, if it still waits.
    pub fn operand(&self, part: &Term) -> Option<Operand> {
        self.operands.get(&part.identity()).map(|(operand, _)| *operand)
    }

    /// A function's lambda, a thunk's expression as far as it has come, or how any other value is written.
    pub fn inside(&mut self, value: &Value) -> Term {
        let store = &self.stepper.store;
        let Value::Thunk(thunk) = store.settled(value.clone()) else {
            return self.unfold(|unfolder| unfolder.contents(&store.settled(value.clone())));
        };
        match (self.thunks.content(thunk), store.delayed_code(thunk)) {
            (Some(content), _) => content.clone(),
            (None, Some(code)) => self.unfold(|unfolder| unfolder.term(code)),
            (None, None) => self.unfold(|unfolder| unfolder.elided()),
        }
    }

    /// How far the thunks have come that are being forced.
    pub fn running(&self) -> impl Iterator<Item = (Handle, &Term)> {
        let frames = self.stepper.frames.iter();
        frames.filter_map(|frame| match frame {
            Frame::Force { thunk, .. } => Some((*thunk, self.thunks.content(*thunk)?)),
            _ => None,
        })
    }

    pub fn has_thunks(&self) -> bool {
        !self.thunks.contents.is_empty()
    }

    pub fn memory(&self) -> &'a dyn Memory {
        &self.stepper.store
    }

    /// Tells an object from the earlier ones that had its handle.
    pub fn serial(&self, handle: Handle) -> u64 {
        self.stepper.store.serial(handle)
    }

    pub fn constant(&self, variable: &Variable) -> Option<Value> {
        self.stepper.constant(variable).map(|value| self.memory().settled(value))
    }

    /// The value of the top-level or predeclared constant of this name.
    pub fn constant_named(&self, name: &str) -> Option<Value> {
        let globals = self.stepper.globals.iter().flatten().map(|global| &global.variable);
        let mut named = globals.filter(|variable| *variable.name == *name);
        match self.stepper.script.top_level.get(name).or_else(|| named.next_back()) {
            Some(variable) => self.constant(variable),
            None => library::lookup(name)?.1.value(),
        }
    }

    /// The name that a listing starts from, if it shows the value by a name.
    pub fn name_of(&self, value: &Value) -> Option<&'a str> {
        let own = || self.stepper.store.name_of(value.handle()?).map(|name| &**name);
        builtin_name(self.stepper, value).or_else(own)
    }

    /// Whether the value is predeclared.
    pub fn is_builtin(&self, value: &Value) -> bool {
        builtin_name(self.stepper, value).is_some()
    }

    /// Whether the program or the library gives the value its name, so that a listing makes up none.
    pub fn owns_name(&self, value: &Value) -> bool {
        self.is_builtin(value)
            || value.handle().is_some_and(|own| owns_top_level_name(self.stepper, own))
    }

    /// The declared name of a variable of the term, if a listing may add a number to it. The
    /// program's top-level variables and its symbols always go by their own names.
    pub fn base_name<'v>(&self, variable: &'v Variable) -> Option<&'v str> {
        let script = &self.stepper.script;
        let owner = script.top_level.get(&variable.name).and_then(Variable::slot);
        let keeps_name = match self.names.holder(&variable.name) {
            Some(Entity::Global(slot)) => owner == Some(slot) || script.rules.simplify,
            _ => variable.slot().is_some(),
        };
        (!keeps_name).then(|| self.names.base_of(&variable.name))
    }

    /// How many things have this name.
    pub fn namesakes(&self, name: &str) -> usize {
        // The function or array of a constant may have its name, and is then counted with the store.
        let is_taken = match self.constant_named(name) {
            Some(value) => self.name_of(&value) != Some(name) || self.is_builtin(&value),
            None => self.stepper.script.top_level.contains_key(name),
        };
        self.stepper.store.count_named(name) + usize::from(is_taken)
    }

    /// A part of a shallow term, with its values written out.
    pub fn write_out(&self, part: &Term) -> Term {
        let (survey, mut names) = (Survey::default(), Names::default());
        let mut unfolder = Unfolder::new(self.stepper, &survey, &mut names, Detail::SCREEN);
        unfolder.thunk_style = ThunkStyle::InPlace;
        unfolder.term(part)
    }

    /// A stepper for a part of a shallow term. There is none if a body is running in it.
    pub fn start(&self, part: &Term, order: Order, host: &mut dyn Host) -> Option<Stepper> {
        let term = self.runnable(part, &mut { Detail::SCREEN.nodes })?;
        Some(self.stepper.part_for(&term, order, host))
    }

    fn runnable(&self, term: &Term, nodes: &mut usize) -> Option<Term> {
        *nodes = nodes.checked_sub(1)?;
        match term.unmarked().kind() {
            Kind::Value(Value::Thunk(thunk)) => self.runnable(self.thunks.content(*thunk)?, nodes),
            Kind::Lambda(_) if !term.holds(&Decoration::Elided) => Some(term.clone()),
            Kind::Shown(..) | Kind::Block(_) | Kind::If { .. } | Kind::Return(_) => None,
            Kind::Expression(_) | Kind::Declare(..) | Kind::Spread(_) => None,
            Kind::While { .. }
            | Kind::For { .. }
            | Kind::Break
            | Kind::Continue
            | Kind::Debugger => None,
            kind => {
                let mut is_runnable = true;
                let kind = kind.map_children(|child| {
                    let runnable = self.runnable(child, nodes);
                    is_runnable &= runnable.is_some();
                    runnable.unwrap_or_else(|| child.clone())
                });
                is_runnable.then(|| term.with_kind(kind))
            }
        }
    }
}

/// The state, without the array that a part runs in.
fn whole(unfolder: &mut Unfolder) -> Term {
    let stepper = unfolder.stepper;
    if stepper.grouping.pace != Pace::Part {
        return unfolder.state();
    } else if let Control::Finished(Value::Array(array)) = &stepper.control {
        return unfolder.value(&stepper.store.element(*array, 0));
    }
    let state = unfolder.state();
    match state.unmarked().kind() {
        Kind::Array(elements) if let [operand] = &elements[..] => operand.clone(),
        _ => state,
    }
}
