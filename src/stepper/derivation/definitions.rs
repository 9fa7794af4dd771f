//! Explains names: when they are first shown, when a thunk gets its value, and when the store changes.

use super::names::{Entry, Explanation, Key, Position, Style, Thing, is_alive};
use super::naming::{Namer, Room};
use super::row::{Definition, Outcome};
use super::write::{Candidate, Pass, Request, ThingSort};
use crate::runtime::Memory;
use crate::stepper::Stepper;
use crate::stepper::step::Change;
use crate::term::{Decoration, Handle, Kind, Name, Term, Value, avoid_capture};

/// The most names that one row explains. The others wait until they are mentioned again.
pub const MOST_DEFINITIONS: usize = 12;

/// A list that has grown is written from no more than so many pairs before its newest.
const PAIRS_REPEATED: usize = 5;

/// A thunk's value of at most this many columns is written out, and does not inherit its name.
const SHORT_RESULT: usize = 13;

impl Namer {
    /// The definitions that are due among these names, and among those that they mention in turn.
    pub fn explain(
        &mut self,
        stepper: &Stepper,
        mut mentions: Vec<Key>,
        room: Room,
        most: usize,
    ) -> Vec<Definition> {
        let (mut definitions, mut next) = (Vec::new(), 0);
        while let Some(&key) = mentions.get(next).filter(|_| definitions.len() < most) {
            next += 1;
            if self.names.get(key).is_some_and(|entry| entry.explanation == Explanation::Due)
                && let Some((definition, more)) = self.define(stepper, key, room)
            {
                definitions.push(definition);
                mentions.extend(more);
            }
        }
        definitions
    }

    /// What a name stands for now, and the things that this mentions.
    pub fn define(
        &mut self,
        stepper: &Stepper,
        key: Key,
        room: Room,
    ) -> Option<(Definition, Vec<Key>)> {
        let thing = self
            .names
            .get(key)
            .map(|entry| entry.thing.clone())
            .filter(|own| is_alive(key, own, stepper))?;
        let made = |kind| Term::new(kind, &stepper.script.span);
        let (contents, is_delayed) = match &thing {
            Thing::Object(value) => (
                made(Kind::Value(value.clone())),
                matches!(stepper.store.settled(value.clone()), Value::Thunk(_)),
            ),
            Thing::Code(code) => (code.clone(), code.as_lambda().is_none()),
            Thing::Variable(variable) => (made(Kind::Value(stepper.content(variable)?)), false),
        };
        let name = self.names.spell(key, stepper)?;
        let subject = made(if is_delayed {
            Kind::Shown(Decoration::Delayed(name.name.clone()), None)
        } else {
            Kind::Name(name.clone())
        });
        // A delayed expression runs once, so its definition is no further place of what it holds.
        let request = Request {
            opened: Some(key),
            holder: (!is_delayed).then_some(key),
            ..Request::new(&contents)
        };
        let (mut definition, mentions) = self.definition(stepper, key, subject, request, room);
        let lambda = match &thing {
            Thing::Object(value) => stepper.store.function(value).map(|own| &own.lambda),
            Thing::Code(code) => Some(code).filter(|_| !is_delayed),
            Thing::Variable(_) => None,
        };
        if let Some(lambda) = lambda.filter(|_| definition.term.width() > room.line) {
            let Definition { name, term, likeness, mentions, .. } = &mut definition;
            *likeness = self.names.models.likeness(lambda.span().key(), name, term);
            mentions.extend(likeness.iter().map(|likeness| likeness.model.clone()));
        }
        definition.is_store = match thing {
            Thing::Object(Value::Array(array)) => self.mutability.covers(stepper, array),
            thing => matches!(thing, Thing::Variable(_)),
        };
        Some((definition, mentions))
    }

    /// What an object or a variable holds, with the names that there are.
    pub fn contents(&mut self, stepper: &Stepper, key: Key) -> Option<Term> {
        let entry = self.names.get(key).filter(|entry| is_alive(key, &entry.thing, stepper))?;
        let value = match &entry.thing {
            Thing::Variable(variable) => stepper.content(variable)?,
            Thing::Object(value) => value.clone(),
            Thing::Code(_) => return None,
        };
        let value = stepper.term_of(value);
        let request = Request { opened: Some(key), ..Request::new(&value) };
        Some(self.draft(stepper, request, Pass { spells: true, ..Pass::default() }).term)
    }

    fn definition(
        &mut self,
        stepper: &Stepper,
        key: Key,
        subject: Term,
        request: Request,
        room: Room,
    ) -> (Definition, Vec<Key>) {
        self.names.set_explanation(key, Explanation::Given);
        let draft = self.fit(stepper, request, room.less(subject.width() + " = ".len()));
        let term = if draft.notes.has_binders { avoid_capture(&draft.term) } else { draft.term };
        let name =
            self.names.spell(key, stepper).map_or_else(Name::default, |name| name.name.clone());
        if let Some(entry) = self.names.get_mut(key) {
            entry.meaning = Some(term.clone());
        }
        let mentions = self.spellings(&draft.notes.mentions);
        (Definition { mentions, ..Definition::new(name, subject, term) }, draft.notes.mentions)
    }

    /// A thunk that is written in its place needs no explanation.
    pub fn spellings(&self, keys: &[Key]) -> Vec<Name> {
        let entries = keys
            .iter()
            .filter_map(|key| self.names.get(*key))
            .filter(|entry| entry.style == Style::Name);
        entries.filter_map(|entry| Some(entry.spelling()?.name.clone())).collect()
    }

    /// What a thunk with a name has come to. If it was the tail of a list, that list has grown. Or else
    /// its value goes on under its name.
    pub fn define_forced(
        &mut self,
        stepper: &Stepper,
        thunk: Handle,
        room: Room,
    ) -> Option<(Outcome, Definition, Vec<Key>)> {
        let (key, value) = (Key::of(stepper, thunk), stepper.store.forced(thunk)?);
        let name = self.names.spell(key, stepper)?;
        let result = stepper.term_of(value.clone());
        if let Some(position) = self.names.positions.remove(&stepper.store.serial(thunk))
            && let Some((definition, mentions)) = self.define_grown(stepper, position, room)
        {
            return Some((Outcome::List, definition, mentions));
        }
        let draft = self.draft(stepper, Request::new(&result), Pass::default());
        let is_heir = |first: &&Candidate| {
            matches!(first.sort, ThingSort::Data | ThingSort::Function)
                && (first.is_open || draft.term.width() > SHORT_RESULT)
        };
        let (definition, mentions) =
            if let Some(heir) = draft.notes.candidates.first().filter(is_heir) {
                let entry = Entry::new(heir.thing.clone(), name.name.clone(), Explanation::Due);
                self.names.insert(heir.key, entry.spelled(&name));
                self.define(stepper, heir.key, room)?
            } else {
                let subject = result.with_kind(Kind::Name(name));
                self.definition(stepper, key, subject, Request::new(&result), room)
            };
        Some((Outcome::Name, definition, mentions))
    }

    /// The newest pairs of a list, up to and with the one at this position.
    fn define_grown(
        &mut self,
        stepper: &Stepper,
        newest: Position,
        room: Room,
    ) -> Option<(Definition, Vec<Key>)> {
        let (store, names) = (&stepper.store, &self.names);
        let earlier = |(_, serial): &(Handle, u64)| {
            names
                .positions
                .get(serial)
                .filter(|own| own.list == newest.list)
                .map(|own| own.previous)
        };
        let pairs = std::iter::successors(Some(newest.previous), earlier);
        let (first, serial) = pairs
            .take(PAIRS_REPEATED)
            .take_while(|(handle, serial)| store.holds(*handle, *serial))
            .last()?;
        let contents = stepper.term_of(Value::Array(first));
        let subject = self.draft(stepper, Request::new(&contents), Pass::default()).term;
        let request = Request {
            opened: Some(Key::Stored(serial)),
            holder: Some(newest.list),
            ..Request::new(&contents)
        };
        Some(self.definition(stepper, newest.list, subject, request, room))
    }

    /// The things whose definitions no longer hold after this change, the changed one first.
    pub fn outdated_by(&mut self, stepper: &Stepper, change: &Change) -> Vec<Key> {
        let keys = match change {
            Change::Variable(variable) => {
                let key = self.names.add_variable(variable, stepper);
                [key, key.and_then(|key| self.names.streams.get(&key).copied())]
            }
            Change::Array(array) => {
                let owner =
                    self.names.owners.remove(&stepper.store.serial(*array)).map(|(_, owner)| owner);
                [self.name_object(stepper, &Value::Array(*array)), owner]
            }
        };
        keys.into_iter()
            .flatten()
            .inspect(|key| self.names.set_explanation(*key, Explanation::Due))
            .collect()
    }
}

impl Room {
    pub fn less(self, columns: usize) -> Room {
        /// However narrow the screen is, there is no use in naming more than this asks for.
        const LEAST: usize = 24;
        let less = |room: usize| room.saturating_sub(columns).max(LEAST);
        Room {
            beside_remark: less(self.beside_remark),
            preferred: less(self.preferred),
            line: less(self.line),
            ..self
        }
    }
}
