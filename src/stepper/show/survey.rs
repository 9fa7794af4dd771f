//! Finds what a state refers to, and which of it must be shown by name.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::global_state::GlobalState;
use super::recipes::Recipes;
use super::recipes::module_row;
use crate::language::Chapter;
use crate::library;
use crate::runtime::Memory;
use crate::stepper::Stepper;
use crate::stepper::reducer::frame::Frame;
use crate::stepper::reducer::references::{self, Reference};
use crate::stepper::reducer::store::Object;
use crate::term::{Binary, Handle, Home, Kind, PrimitiveId, Term, Value, Variable};

/// How many references are followed for one displayed state.
const NEARBY: usize = 20_000;

/// How many of the top-level statements to come are looked at, so that a long file steps as fast as a short one.
const NEARBY_STATEMENTS: usize = 300;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    /// As much as a reader could be shown.
    Nearby,
    /// Everything that a program for this state needs, which leaves out the insides of predeclared functions.
    Program,
}

#[derive(Default)]
pub struct Survey {
    /// In the order they were found. Those of the state come before those only of the last step.
    objects: Vec<Handle>,
    state_objects: usize,
    counts: FxHashMap<Handle, usize>,
    /// The global variables that are shown by name: assigned, or not declared yet.
    pub globals: Vec<Variable>,
    /// The predeclared names that are shown.
    pub builtins: FxHashSet<&'static str>,
    /// The rows of built-in modules that are shown.
    pub imports: FxHashSet<PrimitiveId>,
    /// For a program.
    pub recipes: Recipes,
    /// For a program: each object or cell with those that refer to it.
    pub referrers: FxHashMap<Handle, Vec<Handle>>,
    /// The arrays and functions that are shown by name although they could be written out.
    labelled: FxHashSet<Handle>,
    pub state: GlobalState,
    /// Whether every reference of the state was followed.
    is_complete: bool,
}

struct Surveyor<'a> {
    stepper: &'a Stepper,
    reach: Reach,
    survey: Survey,
    unvisited: VecDeque<Handle>,
    /// The object whose references are being followed.
    inside: Option<Handle>,
    globals_seen: FxHashSet<u32>,
    budget: usize,
    /// Whether mutation or `===` could tell one pair from another that is written alike.
    sees_sharing: bool,
}

impl Survey {
    pub fn of(stepper: &Stepper, reach: Reach) -> Survey {
        Survey::with_roots(stepper, reach, &[])
    }

    pub fn with_roots(stepper: &Stepper, reach: Reach, roots: &[Variable]) -> Survey {
        let budget = if reach == Reach::Nearby { NEARBY } else { usize::MAX };
        let (survey, unvisited, inside, globals_seen) = Default::default();
        let mut surveyor = Surveyor {
            stepper,
            reach,
            survey,
            unvisited,
            inside,
            globals_seen,
            budget,
            sees_sharing: false,
        };
        surveyor.state(roots);
        surveyor.follow();
        surveyor.survey.imports.extend(surveyor.survey.recipes.makers());
        surveyor.survey.state_objects = surveyor.survey.objects.len();
        surveyor.survey.is_complete = surveyor.budget > budget / 2
            && stepper.script.statements.len() - stepper.next_statement <= NEARBY_STATEMENTS;
        let labelled: Vec<_> =
            surveyor.survey.objects().filter(|handle| surveyor.needs_label(*handle)).collect();
        surveyor.survey.label(labelled);
        if reach == Reach::Nearby {
            // `===` looks at identity, which two things that are written alike do not show.
            let compared = stepper.frames.node().filter(|(term, _)| term.is_equality_test());
            let is_nameless = |value: &&Value| {
                stepper.store.function(value).is_none_or(|function| function.name.is_none())
            };
            let operands = compared.into_iter().flat_map(|(_, operands)| operands);
            surveyor.survey.label(operands.filter(is_nameless).filter_map(Value::handle));
            surveyor.budget = NEARBY / 10;
            stepper.in_last_step(&mut |reference| surveyor.note(reference));
            surveyor.follow();
        }
        surveyor.survey
    }

    pub fn objects(&self) -> impl Iterator<Item = Handle> {
        self.objects.iter().copied()
    }

    pub fn state_objects(&self) -> &[Handle] {
        &self.objects[..self.state_objects]
    }

    pub fn is_labelled(&self, handle: Handle) -> bool {
        self.labelled.contains(&handle)
    }

    /// Whether nothing refers to the object any more.
    pub fn has_gone(&self, handle: Handle) -> bool {
        self.is_complete && !self.state_objects().contains(&handle)
    }

    pub fn label(&mut self, handles: impl IntoIterator<Item = Handle>) {
        self.labelled.extend(handles);
    }

    pub fn labelled(&self) -> impl Iterator<Item = Handle> {
        self.labelled.iter().copied()
    }
}

impl Surveyor<'_> {
    fn state(&mut self, roots: &[Variable]) {
        let stepper = self.stepper;
        roots.iter().for_each(|root| self.note(Reference::Variable(root)));
        stepper.in_control(&mut |reference| self.note(reference));
        if self.reach == Reach::Program {
            self.note(Reference::Value(&stepper.completion));
        }
        // Half is kept for what the frames refer to.
        let reserve = self.budget / 2;
        for (depth, frame, operands) in stepper.frames.outwards().take(reserve) {
            if self.budget > reserve {
                // The library's hidden code must not make the arguments look shared.
                if stepper.due_equation().is_some_and(|(index, _)| depth > index + 1) {
                    continue;
                }
                self.sees_sharing |= may_compare_pairs(stepper, frame, operands);
                let is_innermost = depth == stepper.frames.len();
                references::in_frame(frame, operands, is_innermost, &mut |found| self.note(found));
            }
        }
        let later = if self.reach == Reach::Nearby { NEARBY_STATEMENTS } else { usize::MAX };
        for statement in stepper.script.statements[stepper.next_statement..].iter().take(later) {
            if self.budget > reserve {
                references::in_term(statement, &mut |reference| self.note(reference));
            }
        }
    }

    fn follow(&mut self) {
        let store = &self.stepper.store;
        while let Some(handle) = self.unvisited.pop_front().filter(|_| self.budget > 0) {
            self.inside = Some(handle);
            match &store[handle] {
                Object::Array(array) => {
                    self.sees_sharing |= array.mutated;
                    array
                        .elements
                        .iter()
                        .take(self.budget)
                        .for_each(|(_, element)| self.value(element));
                }
                object => references::in_object(object, &mut |reference| self.note(reference)),
            }
        }
        self.inside = None;
    }

    fn note(&mut self, reference: Reference) {
        match reference {
            Reference::Mutation => self.sees_sharing = true,
            Reference::Value(value) => self.value(value),
            Reference::Variable(variable) => match (self.stepper.constant(variable), variable.home)
            {
                (Some(value), home) => {
                    // The prompt's name for it is one more way to reach it.
                    let first_mention =
                        matches!(home, Home::Global(slot) if self.globals_seen.insert(slot));
                    if first_mention && self.stepper.script.at_prompt && self.reach == Reach::Nearby
                    {
                        self.value(&value);
                    }
                    self.value(&value);
                }
                (None, Home::Store(cell)) => self.object(cell),
                (None, Home::Global(slot)) if self.globals_seen.insert(slot) => {
                    self.survey.globals.push(variable.clone());
                    self.stepper.content(variable).iter().for_each(|value| self.value(value));
                }
                (None, _) => {}
            },
        }
    }

    fn value(&mut self, value: &Value) {
        self.budget = self.budget.saturating_sub(1);
        let value = self.stepper.store.settled(value.clone());
        if let Some(row) = module_row(self.stepper, &value) {
            self.survey.imports.insert(row);
        } else if let (Value::Opaque(opaque), Reach::Program) = (&value, self.reach) {
            self.survey.recipes.add(opaque);
        } else if let Some(name) = builtin_name(self.stepper, &value) {
            self.sees_sharing |= matches!(name, "set_head" | "set_tail");
            self.survey.builtins.insert(name);
        } else if let Some(handle) = value.handle() {
            self.object(handle);
        }
    }

    fn object(&mut self, handle: Handle) {
        let count = self.survey.counts.entry(handle).or_default();
        if *count == 0 {
            self.survey.objects.push(handle);
            self.unvisited.push_back(handle);
        }
        *count += 1;
        if let (Reach::Program, Some(referrer)) = (self.reach, self.inside) {
            self.survey.referrers.entry(handle).or_default().push(referrer);
            // Written inside a function, it would be made anew at each call.
            *count += usize::from(matches!(
                self.stepper.store[referrer],
                Object::Function(_) | Object::Thunk(_)
            ));
        }
    }

    fn needs_label(&self, handle: Handle) -> bool {
        let shared = self.survey.counts[&handle] > 1;
        match (&self.stepper.store[handle], self.reach) {
            (Object::Array(array), Reach::Nearby) => {
                // Its top-level name is one more way to reach it.
                let shared = shared || owns_top_level_name(self.stepper, handle);
                array.mutated || (shared && self.sees_sharing)
            }
            (Object::Array(array), Reach::Program) => shared || !array.elements.is_dense(),
            (Object::Function(_), Reach::Program) => shared,
            (Object::Thunk(_), Reach::Program) => true,
            _ => false,
        }
    }
}

/// Whether the frame is a `===` or `!==` whose operands could both turn out to be pairs.
fn may_compare_pairs(stepper: &Stepper, frame: &Frame, operands: &[Value]) -> bool {
    let Frame::Node { term, .. } = frame else { return false };
    let Kind::Binary(Binary::Equal | Binary::NotEqual, left, right) = term.kind() else {
        return false;
    };
    let is_array = |value: &Value| matches!(value, Value::Array(_));
    let may_be_pair = |(position, side): (usize, &Term)| match (operands.get(position), side.kind())
    {
        (Some(value), _) | (None, Kind::Value(value)) => is_array(value),
        (None, Kind::Name(variable)) => {
            stepper.content(variable).is_none_or(|value| is_array(&value))
        }
        (None, kind) => !matches!(kind, Kind::Unary(..) | Kind::Binary(..) | Kind::Lambda(_)),
    };
    stepper.script.language.chapter >= Chapter::Three
        && [left, right].into_iter().enumerate().all(may_be_pair)
}

/// The predeclared name that a value is shown as.
pub fn builtin_name(stepper: &Stepper, value: &Value) -> Option<&'static str> {
    match value {
        Value::Undefined => Some("undefined"),
        Value::Number(number) if number.is_nan() => Some("NaN"),
        Value::Number(number) if number.is_infinite() => Some("Infinity"),
        Value::Primitive(primitive) if primitive.module().is_none() => Some(primitive.row().name),
        Value::Function(_) => {
            let function = stepper
                .store
                .function(value)
                .filter(|function| function.declared && function.lambda.span().is_library())?;
            library::lookup_anywhere(function.name.as_deref()?).map(|row| row.name)
        }
        _ => None,
    }
}

/// Whether an object is the value of the top-level constant whose name it bears.
pub fn owns_top_level_name(stepper: &Stepper, handle: Handle) -> bool {
    let owner = stepper.store.name_of(handle).and_then(|name| stepper.script.top_level.get(name));
    owner
        .and_then(|owner| stepper.constant(owner))
        .is_some_and(|value| value.handle() == Some(handle))
}
