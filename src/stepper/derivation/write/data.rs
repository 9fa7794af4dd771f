//! Writes pairs and arrays. A list reads as a list, however little of it has been computed.

use super::{PairField, Scope, ThingSort, Writer};
use crate::runtime::Memory;
use crate::stepper::derivation::names::{
    Key, Position, SUPERSCRIPTS, Thing, shown_variable, with_digits,
};
use crate::stepper::derivation::streams::remembered_tail;
use crate::stepper::show::survey::owns_top_level_name;
use crate::stepper::show::unfold::shows_as_pair;
use crate::stepper::{Detail, Order};
use crate::term::{Decoration, Handle, Kind, Term, Value};

/// How many later pairs of a list get their positions when one is written as a place.
const PAIRS_AHEAD: usize = 8;

/// In columns. A longer rest of a strict list is written by its name, or as a place in that list.
pub const LONG_REST: usize = 30;

impl Writer<'_> {
    pub(super) fn array(&mut self, handle: Handle) -> Term {
        let (stepper, key) = (self.stepper, Key::of(self.stepper, handle));
        if self.request.opened.take_if(|opened| *opened == key).is_some() {
            // A cycle leads back to the name that is being explained, if there is one.
            let is_named = self.names.get(key).is_some()
                || self.position(handle).is_some_and(|own| own.is_written);
            if is_named {
                return self.elements(handle, true);
            }
        } else if !self.is_written_out(handle) {
            let name = self.name(key).map(|name| self.made(Kind::Name(name)));
            if let Some(name) = name.or_else(|| self.place(handle)) {
                self.delays += usize::from(stepper.order() == Order::Lazy);
                return name;
            }
        }
        let holder = self.request.holder;
        let owner = self.names.owners.get(&stepper.store.serial(handle)).map(|(_, owner)| *owner);
        let is_held = match self.mutability.covers(stepper, handle) {
            // A definition may write out what it holds, until that turns up elsewhere too.
            true if holder.is_some() => owner.is_some_and(|owner| Some(owner) != holder),
            true => owner.is_some() || self.scope.is_held,
            false => self.scope.is_held,
        };
        self.note_owner(handle);
        let scope =
            Scope { is_held: is_held || owns_top_level_name(stepper, handle), ..self.scope };
        self.within(scope, |writer| {
            let thing = Thing::Object(Value::Array(handle));
            writer.write_unnamed(key, thing, ThingSort::Data, |own| own.elements(handle, false))
        })
    }

    /// The program's value has no names in it but those that tell of cycles and of sharing that matters.
    fn is_written_out(&self, handle: Handle) -> bool {
        let key = Key::of(self.stepper, handle);
        let is_around =
            self.notes.candidates.iter().any(|own| own.key == key && own.term.is_none());
        let is_root = matches!(self.request.term.unmarked().kind(), Kind::Value(root) if self.stepper.store.settled(root.clone()) == Value::Array(handle));
        self.request.is_result
            && !is_around
            && !is_root
            && self.budget > 0
            && self.scope.depth < super::DEEPEST
            && !self.mutability.covers(self.stepper, handle)
    }

    fn note_owner(&mut self, handle: Handle) {
        if let Some(holder) =
            self.request.holder.filter(|_| self.mutability.covers(self.stepper, handle))
        {
            self.names.owners.entry(self.stepper.store.serial(handle)).or_insert((handle, holder));
        }
    }

    fn position(&self, pair: Handle) -> Option<Position> {
        self.names.positions.get(&self.stepper.store.serial(pair)).copied()
    }

    /// `tail³(fibs)`
    fn place(&mut self, pair: Handle) -> Option<Term> {
        let position = self.position(pair).filter(|position| position.is_written)?;
        let list = self.name(position.list).map(|name| self.made(Kind::Name(name)))?;
        let mut last = Some(pair);
        for index in position.index..position.index + PAIRS_AHEAD {
            last = last.and_then(|pair| self.note_position_after(pair, position.list, index));
        }
        Some(self.tails(position.index, list))
    }

    /// Notes where the tail of this pair stands in its list, and gives that tail if it is a pair.
    fn note_position_after(&mut self, pair: Handle, list: Key, index: usize) -> Option<Handle> {
        let store = &self.stepper.store;
        let tail = store.element(pair, 1);
        // What has a name already keeps it, and does not become a mere part of this list.
        let handle =
            tail.handle().filter(|own| self.names.get(Key::of(self.stepper, *own)).is_none())?;
        let (previous, is_written) =
            ((pair, store.serial(pair)), self.stepper.order() == Order::Lazy);
        let position = self.names.positions.entry(store.serial(handle));
        let position =
            position.or_insert(Position { list, index: index + 1, handle, previous, is_written });
        store.as_pair(&tail).filter(|_| position.list == list && position.index == index + 1)
    }

    fn tails(&mut self, count: usize, list: Term) -> Term {
        let tail = self.names.builtin("tail", self.stepper);
        let callee = if count == 1 {
            tail
        } else {
            shown_variable(with_digits(&tail.name, count, SUPERSCRIPTS), self.stepper)
        };
        self.made(Kind::Call { callee: self.made(Kind::Name(callee)), arguments: vec![list] })
    }

    /// In Lazy a run of tails is written with its length, like the place that it will come to.
    pub(super) fn call(&mut self, callee: Term, arguments: Vec<Term>) -> Term {
        if self.stepper.order() == Order::Lazy
            && self.count_of_tails(&callee) == Some(1)
            && let [inner] = &arguments[..]
            && !inner.is_redex()
            && let Kind::Call { callee: inner, arguments: list } = inner.unmarked().kind()
            && let (Some(count), [list]) = (self.count_of_tails(inner), &list[..])
        {
            return self.tails(count + 1, list.clone());
        }
        self.made(Kind::Call { callee, arguments })
    }

    fn count_of_tails(&mut self, callee: &Term) -> Option<usize> {
        let Kind::Name(callee) = callee.unmarked().kind() else { return None };
        let digits = callee.name.strip_prefix(&*self.names.builtin("tail", self.stepper).name)?;
        let add = |count: usize, digit| {
            Some(10 * count + SUPERSCRIPTS.iter().position(|own| *own == digit)?)
        };
        Some(digits.chars().try_fold(0, add)?.max(1))
    }

    /// `is_named` tells that this is the definition of its name.
    fn elements(&mut self, handle: Handle, is_named: bool) -> Term {
        let store = &self.stepper.store;
        let Some(array) = store.array(handle) else { return self.left_out() };
        // The parts of what has a name are held by it, and those of anything else are not shared yet.
        let is_held = is_named
            || (self.request.holder.is_some() && self.mutability.covers(self.stepper, handle));
        self.within(Scope { is_held, is_in_function: false, ..self.scope }, |writer| {
            if shows_as_pair(writer.stepper, array) {
                return writer.chain(handle, is_named);
            }
            let count = array.elements.len().min(Detail::SCREEN.items);
            let mut elements: Vec<_> =
                (0..count).map(|index| writer.value(&store.element(handle, index))).collect();
            elements.extend((count < array.elements.len()).then(|| writer.left_out()));
            writer.made(Kind::Array(elements))
        })
    }

    /// `list(1, 2)`, `list(1, 2, ...rest)` or `pair(1, rest)`.
    fn chain(&mut self, first: Handle, is_named: bool) -> Term {
        let (stepper, store) = (self.stepper, &self.stepper.store);
        let list = match self.position(first).filter(|own| own.is_written) {
            _ if !is_named || self.mutability.covers(stepper, first) => None,
            Some(position) if self.names.get(Key::of(stepper, first)).is_none() => {
                Some((position.list, position.index))
            }
            _ => Some((Key::of(stepper, first), 0)),
        };
        if is_named && remembered_tail(stepper, first).is_some() {
            return self.remembered_stream(first);
        }
        let part = |writer: &mut Self, value: &Value, part| {
            writer.within(Scope { part: Some(part), ..writer.scope }, |writer| writer.value(value))
        };
        let (mut heads, mut pair) = (Vec::new(), first);
        let rest = loop {
            heads.push(part(self, &store.element(pair, 0), PairField::Head));
            let tail = store.element(pair, 1);
            let next = match list {
                Some((list, index)) => {
                    self.note_position_after(pair, list, index + heads.len() - 1).or_else(|| {
                        store
                            .as_pair(&tail)
                            .filter(|next| stepper.is_strict() && self.goes_on_with(*next))
                    })
                }
                None => store.as_pair(&tail).filter(|next| self.goes_on_with(*next)),
            };
            match next.filter(|next| store.array(*next).is_some_and(|next| !next.bracketed)) {
                Some(_) if heads.len() == Detail::SCREEN.items || self.budget == 0 => {
                    self.delays += usize::from(stepper.order() == Order::Lazy);
                    break Some(self.left_out());
                }
                Some(next) => pair = next,
                None => break (tail != Value::Null).then(|| part(self, &tail, PairField::Tail)),
            }
            if list.is_none() && (stepper.order() == Order::Lazy || self.mutability.pairs) {
                self.note_owner(pair);
                self.within(Scope { is_held: false, ..self.scope }, |writer| {
                    writer.add_candidate(
                        Key::of(stepper, pair),
                        Thing::Object(Value::Array(pair)),
                        ThingSort::Link,
                    )
                });
            }
        };
        let goes_on = matches!(store.element(pair, 1), Value::Thunk(_))
            || store.as_pair(&store.element(pair, 1)).is_some();
        let is_list = goes_on && (heads.len() > 1 || (is_named && stepper.order() == Order::Lazy));
        match rest {
            Some(rest) if rest.is_elided() => self.build("list", heads, Some(rest)),
            Some(rest) if is_list => self.build("list", heads, Some(self.made(Kind::Spread(rest)))),
            Some(rest) => heads
                .into_iter()
                .rev()
                .fold(rest, |rest, head| self.build("pair", vec![head], Some(rest))),
            // A pair that points into other data, as a queue does, is no list to its reader.
            None if heads.len() == 1
                && self.mutability.covers(stepper, first)
                && matches!(store.element(first, 0), Value::Null | Value::Array(_)) =>
            {
                self.build("pair", heads, Some(self.atom(Value::Null)))
            }
            None => self.build("list", heads, None),
        }
    }

    /// Whether the pair has no place but this one, as far as is known.
    fn goes_on_with(&self, pair: Handle) -> bool {
        let (stepper, key) = (self.stepper, Key::of(self.stepper, pair));
        let owner = self.names.owners.get(&stepper.store.serial(pair)).map(|(_, owner)| *owner);
        let is_seen = || self.notes.candidates.iter().any(|candidate| candidate.key == key);
        let is_named = self.names.get(key).is_some()
            || self.position(pair).is_some_and(|position| position.is_written)
            || owner.is_some_and(|owner| Some(owner) != self.request.holder)
            || owns_top_level_name(stepper, pair);
        let has_identity = stepper.order() == Order::Lazy || self.mutability.pairs;
        (!is_named || self.is_written_out(pair) || self.is_short_rest(pair))
            && !(has_identity && is_seen())
    }

    /// A list is easier to read by all its elements than with a name for the last few.
    fn is_short_rest(&self, pair: Handle) -> bool {
        let meaning =
            self.names.get(Key::of(self.stepper, pair)).and_then(|entry| entry.meaning.as_ref());
        self.stepper.is_strict()
            && !self.mutability.covers(self.stepper, pair)
            && meaning.is_some_and(|own| own.width() <= LONG_REST)
    }

    /// The elements that the tails remember, and the first tail that has not been called.
    fn remembered_stream(&mut self, first: Handle) -> Term {
        let (stepper, store) = (self.stepper, &self.stepper.store);
        let (mut heads, mut pair) = (Vec::new(), first);
        loop {
            heads.push(self.value(&store.element(pair, 0)));
            let memory = remembered_tail(stepper, pair);
            if let Some(key) =
                memory.as_ref().and_then(|variable| self.names.add_variable(variable, stepper))
            {
                self.names.streams.entry(key).or_insert(Key::of(stepper, first));
            }
            match memory.and_then(|variable| store.as_pair(&stepper.content(&variable)?)) {
                Some(_) if heads.len() == Detail::SCREEN.items => {
                    let rest = self.left_out();
                    return self.build("list", heads, Some(rest));
                }
                Some(next) => pair = next,
                None => break,
            }
        }
        let tail = self.within(Scope { part: Some(PairField::Tail), ..self.scope }, |writer| {
            writer.value(&store.element(pair, 1))
        });
        let tail = match tail.kind() {
            Kind::Name(name) => {
                self.made(Kind::Shown(Decoration::Delayed(name.name.clone()), None))
            }
            _ => tail,
        };
        self.build("list", heads, Some(self.made(Kind::Spread(tail))))
    }

    fn build(
        &mut self,
        constructor: &'static str,
        mut arguments: Vec<Term>,
        last: Option<Term>,
    ) -> Term {
        arguments.extend(last);
        let callee = self.builtin(constructor);
        self.made(Kind::Call { callee, arguments })
    }
}
