//! What a step does apart from rewriting its term: it binds names, forces thunks, changes the store
//! and ends statements. The store is shown where it changes, and at the end.

use super::Derivation;
use super::calculations::Work;
use super::names::{Entry, Explanation, Key, Style, Thing};
use super::row::Definition;
use super::write::{Mutability, Request};
use crate::language::Chapter;
use crate::runtime::Memory;
use crate::stepper::reducer::references::Reference;
use crate::stepper::reducer::store::Object;
use crate::stepper::remark::BRIEF;
use crate::stepper::show::LAST_ENTRIES;
use crate::stepper::show::global_state::GlobalState;
use crate::stepper::show::survey::owns_top_level_name;
use crate::stepper::step::Side;
use crate::stepper::{Next, Rule, Stepper};
use crate::term::{Handle, Kind, Term, Value, Variable};

pub fn mutability(stepper: &Stepper) -> Mutability {
    if stepper.script.language.chapter < Chapter::Three {
        return Mutability::default();
    }
    let assigns_element = |reference: &Reference| matches!(reference, Reference::Mutation);
    Mutability {
        pairs: stepper.refers_to(|reference| reference.mutates() && !assigns_element(reference)),
        arrays: stepper.refers_to(assigns_element),
    }
}

impl Derivation {
    /// A thing's name is made from that of the parameter or constant that holds it.
    pub(super) fn note_holders(&mut self, stepper: &Stepper) {
        let step = stepper.last_step();
        if let Some((function, operands)) = stepper.last_application()
            && let Some(lambda) = function.lambda.as_lambda()
        {
            let fixed = lambda.signature.parameters.iter().take(lambda.signature.arity().least);
            fixed
                .zip(&operands[1..])
                .for_each(|(holder, value)| self.namer.names.note_holder(value, holder, stepper));
        }
        if let Some((constant, value)) =
            step.ended.as_ref().and_then(|ended| ended.constant.as_ref().zip(ended.value.as_ref()))
        {
            self.namer.names.note_holder(value, constant, stepper);
        }
        for side in &step.sides {
            let Side::Declared(constant, value) = side else { continue };
            // What the step has just declared gets its first constant's name, once that row is written.
            if step.ended.as_ref().is_none_or(|ended| ended.value.as_ref() != Some(value)) {
                self.note_constant(stepper, constant, value);
            }
            // A constant of the loop's body gets its value in the turn's own calculation, or just inside it.
            let owner = self.calculations.iter().rfind(|own| own.base < step.untouched());
            if let Some(turn) = owner.filter(|own| {
                matches!(own.work, Work::Turn(_))
                    && !matches!(stepper.last_rule(), Some(Rule::Apply))
            }) {
                self.loops.note_constant(stepper, &mut self.namer, turn.loops - 1, constant, value);
            }
        }
    }

    /// A local function that a top-level constant holds, as `account` holds its `dispatch`, goes by the
    /// constant's name, since that is how the program calls it.
    pub(super) fn note_constant(&mut self, stepper: &Stepper, constant: &Variable, value: &Value) {
        let names = &mut self.namer.names;
        names.note_holder(value, constant, stepper);
        if let (Value::Function(handle), Some(function)) = (value, stepper.store.function(value))
            && stepper.script.top_level.get(&constant.name) == Some(constant)
            && !(stepper.is_assigned(constant)
                || function.lambda.span().is_library()
                || owns_top_level_name(stepper, *handle))
            && names.get(Key::of(stepper, *handle)).is_none()
        {
            let thing = Thing::Object(value.clone());
            let entry = Entry::new(thing, constant.name.clone(), Explanation::Needless);
            names.insert(Key::of(stepper, *handle), entry.spelled(constant));
        }
    }

    /// `===` looks at identity, which two things that are written alike do not show.
    pub(super) fn name_compared(&mut self, stepper: &Stepper) {
        let Some((term, [left, right])) = stepper.redex() else { return };
        let lambda = |value| {
            stepper
                .store
                .function(value)
                .filter(|own| own.name.is_none())
                .map(|own| Key::Code(own.lambda.identity()))
        };
        match (left, right) {
            (Value::Array(_), Value::Array(_)) if term.is_equality_test() => {
                self.namer.name_object(stepper, left);
                self.namer.name_object(stepper, right);
            }
            (Value::Function(_), Value::Function(_)) if term.is_equality_test() => {
                let is_told_apart =
                    |value| lambda(value).is_none_or(|key| self.namer.names.get(key).is_some());
                let are_alike =
                    left != right && lambda(left).is_some() && lambda(left) == lambda(right);
                let unnamed =
                    [(left, !is_told_apart(left)), (right, are_alike || !is_told_apart(right))];
                for (value, _) in unnamed.into_iter().filter(|(_, needs_name)| *needs_name) {
                    self.namer.name_object(stepper, value);
                }
            }
            _ => {}
        }
    }

    pub(super) fn note_changes(&mut self, stepper: &Stepper) {
        for change in &stepper.last_step().changes {
            let keys = self.namer.outdated_by(stepper, change);
            if let Some((depth, key)) = self.current().loops.checked_sub(1).zip(keys.first()) {
                let before = self.namer.names.get(*key).and_then(|entry| entry.meaning.clone());
                self.loops.note_change(depth, *key, before);
            }
            self.outdated.extend(keys);
        }
        // Its remark tells what a variable starts as, so the next mention need not.
        if let Some(first) = &stepper.last_step().first
            && let (Rule::Declare, Kind::Declare(variable, _)) = (first.rule, first.redex.kind())
            && stepper.is_assigned(variable)
        {
            self.outdated.extend(self.namer.names.add_variable(variable, stepper));
        }
        self.outdated
            .iter()
            .for_each(|key| self.namer.names.set_explanation(*key, Explanation::WhenForced));
    }

    /// The thunks of the side calculations that have ended, whose closing rows tell their values.
    pub(super) fn awaited_thunks(&self, stepper: &Stepper) -> Vec<Handle> {
        let ended = self
            .calculations
            .iter()
            .rev()
            .take_while(|own| own.base >= stepper.last_step().untouched());
        ended
            .filter_map(|own| if let Work::Thunk(thunk) = own.work { Some(thunk) } else { None })
            .collect()
    }

    /// The values of the other thunks with names that the step has forced, which took no step of their own.
    pub(super) fn explain_forced(
        &mut self,
        stepper: &Stepper,
        awaited: &[Handle],
    ) -> Vec<Definition> {
        let mut definitions = Vec::new();
        for thunk in stepper.last_step().forced.iter().filter(|thunk| !awaited.contains(thunk)) {
            let entry = self.namer.names.get(Key::of(stepper, *thunk));
            let room = self.room_of_definitions();
            if entry.is_some_and(|entry| entry.style == Style::Name && entry.spelling().is_some())
                && let Some((_, definition, mentions)) =
                    self.namer.define_forced(stepper, *thunk, room)
            {
                definitions.retain(|earlier: &Definition| earlier.name != definition.name);
                definitions.push(definition);
                definitions.extend(self.explain(stepper, mentions));
            }
        }
        definitions
    }

    /// Adds what has changed to the rows from `first` on, which are those of the last step.
    pub(super) fn explain_changes(
        &mut self,
        stepper: &Stepper,
        first: usize,
        mut definitions: Vec<Definition>,
    ) {
        let mut outdated = std::mem::take(&mut self.outdated);
        // A closing row may have told of the change already.
        outdated.retain(|key| {
            self.namer.names.get(*key).is_some_and(|own| own.explanation != Explanation::Given)
        });
        outdated.iter().for_each(|key| self.namer.names.set_explanation(*key, Explanation::Due));
        let changed = self.namer.spellings(&outdated);
        let told = stepper.last_step().first.as_ref().filter(|_| !self.manner.is_outline).and_then(
            |first| match (first.rule, first.redex.kind()) {
                (Rule::Assign | Rule::Declare, kind) => {
                    self.namer.names.add_variable(kind.variable()?, stepper)
                }
                _ => None,
            },
        );
        let told = self.namer.spellings(told.as_slice());
        // The row before shows the declaration with its value.
        let declares = stepper.last_rule() == Some(Rule::Declare);
        outdated.dedup();
        for mut definition in self.explain(stepper, outdated) {
            definition.is_change = changed.contains(&definition.name);
            definition.is_told =
                told.contains(&definition.name) && (declares || is_told_by_remark(&definition));
            definitions.push(definition);
        }
        let rows = &mut self.rows[first..];
        if let Some(row) = rows
            .iter()
            .position(|row| !row.is_implied)
            .or(rows.len().checked_sub(1))
            .map(|index| &mut rows[index])
        {
            row.definitions.splice(..0, definitions);
        }
        if stepper.next() == Next::Nothing {
            self.explain_global_state(stepper);
        }
    }

    /// The last row has all the state that the top-level names hold.
    pub(super) fn explain_global_state(&mut self, stepper: &Stepper) {
        let GlobalState { variables, objects } = GlobalState::of(stepper);
        let add = |variable| self.namer.names.add_variable(variable, stepper);
        let mut keys: Vec<_> = variables.iter().filter_map(add).collect();
        for handle in objects {
            keys.extend(match &stepper.store[handle] {
                Object::Cell(variable, _) => self.namer.names.add_variable(variable, stepper),
                _ => self.namer.name_object(stepper, &Value::Array(handle)),
            });
        }
        // The value itself is written out already, but what it mentions must be up to date beside it.
        let result = stepper.result().and_then(Value::handle);
        keys.retain(|key| Some(*key) != result.map(|handle| Key::of(stepper, handle)));
        keys.iter().for_each(|key| self.namer.names.set_explanation(*key, Explanation::Due));
        let (names, mutability) = (&mut self.namer.names, self.namer.mutability);
        names.explain_again(|thing| {
            matches!(thing, Thing::Object(Value::Array(array)) if mutability.covers(stepper, *array))
        });
        let mentions = self.rows.last().into_iter().flat_map(|row| &row.mentions);
        keys.extend(mentions.filter_map(|name| Some(names.find(name)?.0)));
        let room = self.room_of_definitions();
        let definitions = self.namer.explain(stepper, keys, room, LAST_ENTRIES);
        if let Some(row) = self.rows.last_mut() {
            row.definitions
                .retain(|earlier| definitions.iter().all(|own| own.name != earlier.name));
            row.definitions.extend(definitions);
        }
    }

    /// What the step has declared, if it bears that constant's name and has no other. The declaration is
    /// then its definition, so no row before that must give one.
    pub(super) fn name_declared(&mut self, stepper: &Stepper) -> Option<Key> {
        let ended = stepper.last_step().ended.as_ref()?;
        let (constant, value) =
            (ended.constant.as_ref()?, stepper.store.settled(ended.value.clone()?));
        let owned = value.handle().filter(|own| {
            owns_top_level_name(stepper, *own)
                && stepper.store.name_of(*own) == Some(&constant.name)
        })?;
        let key =
            Some(Key::of(stepper, owned)).filter(|key| self.namer.names.get(*key).is_none())?;
        // Writing the value once gives it an entry, if it is something that goes by its name.
        let element = Term::new(Kind::Value(value), &constant.span);
        let (term, room) = (Term::new(Kind::Array(vec![element]), &constant.span), self.room());
        self.namer.decide_names(stepper, Request::new(&term), room);
        if let Some(entry) =
            self.namer.names.get_mut(key).filter(|entry| entry.explanation == Explanation::Due)
        {
            entry.explanation = Explanation::Given;
        }
        Some(key)
    }

    /// The top-level statement that the step has finished, with its value.
    pub(super) fn write_ended_statement(&mut self, stepper: &Stepper, declared: Option<Key>) {
        let Some(ended) = &stepper.last_step().ended else { return };
        let Some(value) = ended.value.as_ref().map(|value| stepper.store.settled(value.clone()))
        else {
            return;
        };
        let term = stepper.term_of(value.clone());
        let Some(constant) = &ended.constant else {
            let row = self.write_row(stepper, Request::new(&term), self.room()).0;
            return self.rows.push(row);
        };
        let room = self.room().less(constant.name.len() + "const  = ;".len());
        let function = stepper.store.function(&value).map(|own| Key::Code(own.lambda.identity()));
        let earlier = function.and_then(|key| self.namer.names.get(key)?.spelling().cloned());
        let mut row = match earlier {
            Some(name) => self.row(term.with_kind(Kind::Name(name))),
            None => {
                let holder = declared.or(constant.slot().map(Key::Global));
                let request = Request { opened: declared, holder, ..Request::new(&term) };
                self.write_row(stepper, request, room).0
            }
        };
        if let Some(entry) = declared
            .and_then(|key| self.namer.names.get_mut(key))
            .filter(|_| matches!(value, Value::Array(_)))
        {
            entry.meaning = Some(row.term.clone());
            let subject = term.with_kind(Kind::Name(constant.clone()));
            let definition = Definition::new(constant.name.clone(), subject, row.term.clone());
            row.definitions.insert(
                0,
                Definition { is_told: true, mentions: row.mentions.clone(), ..definition },
            );
        }
        row.term = term.with_kind(Kind::Declare(constant.clone(), row.term));
        self.rows.push(row);
        self.note_constant(stepper, constant, &value);
    }
}

/// Even the brief form of a remark gives so short a value.
fn is_told_by_remark(definition: &Definition) -> bool {
    let columns = definition.subject.width() + " becomes ".len() + definition.term.width();
    matches!(definition.term.kind(), Kind::Value(_) | Kind::Name(_)) && columns <= BRIEF
}
