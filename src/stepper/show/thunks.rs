//! Decides how each thunk is written, once the whole state is known.
//!
//! Unfolding leaves a placeholder at every place of a thunk, and its content here. A thunk with one
//! place is then just its content. One with several has a label, and its content stands once. So has
//! one inside a function, which may be called twice, and one that has had a label before.

use rustc_hash::{FxHashMap, FxHashSet};

use super::names::Names;
use crate::stepper::Stepper;
use crate::term::{Decoration, Handle, Kind, Term, Value};

/// A content this short is written at each place while it is being forced, to show them change together.
const SHORT: usize = 20;

#[derive(Default)]
pub struct Thunks {
    /// `None` while it is being unfolded.
    pub contents: FxHashMap<Handle, Option<Term>>,
    /// The placeholders that stand where a running thunk is needed, by their identity.
    pub homes: FxHashMap<usize, Term>,
}

struct Placing<'a> {
    thunks: &'a Thunks,
    stepper: &'a Stepper,
    names: &'a mut Names,
    places: FxHashMap<Handle, usize>,
    has_home: FxHashSet<Handle>,
    in_function: FxHashSet<Handle>,
    /// `None` while it is being written.
    written: FxHashMap<Handle, Option<Term>>,
}

impl Thunks {
    /// Fills in the placeholders, and gives the number of places of each labelled thunk, by its serial number.
    pub fn place(
        &self,
        terms: &mut [&mut Term],
        stepper: &Stepper,
        names: &mut Names,
    ) -> FxHashMap<u64, usize> {
        if self.contents.is_empty() {
            return FxHashMap::default();
        }
        let (places, has_home, in_function, written) = Default::default();
        let mut placing =
            Placing { thunks: self, stepper, names, places, has_home, in_function, written };
        terms.iter().for_each(|term| placing.count(term, false));
        terms.iter_mut().for_each(|term| **term = placing.write(term));
        let places =
            placing.places.iter().map(|(thunk, places)| (stepper.store.serial(*thunk), *places));
        places.filter(|(serial, _)| placing.names.known_label(*serial).is_some()).collect()
    }

    /// Whether the running thunk in `hole` has a place in `term` too.
    pub fn stands_in(&self, hole: &Term, term: &Term) -> bool {
        let Some(running) = placeholder(hole) else { return false };
        let wanted: FxHashSet<_> = self.aliases(running).collect();
        let (mut seen, mut pending, mut found) = (FxHashSet::default(), vec![term], false);
        while let Some(term) = pending.pop().filter(|_| !found) {
            term.walk(&mut |part| {
                if let Some(thunk) = placeholder(part).filter(|thunk| seen.insert(*thunk)) {
                    found |= wanted.contains(&thunk);
                    pending.extend(self.content(thunk));
                }
            });
        }
        found
    }

    pub fn content(&self, thunk: Handle) -> Option<&Term> {
        self.contents.get(&thunk)?.as_ref()
    }

    /// A thunk, the one that is its whole content, and so on. For the reader they are all one.
    fn aliases(&self, thunk: Handle) -> impl Iterator<Item = Handle> {
        let mut seen = FxHashSet::default();
        std::iter::successors(Some(thunk), |thunk| placeholder(self.content(*thunk)?))
            .take_while(move |thunk| seen.insert(*thunk))
    }

    fn innermost(&self, thunk: Handle) -> Handle {
        self.aliases(thunk).last().unwrap_or(thunk)
    }
}

fn placeholder(term: &Term) -> Option<Handle> {
    if let Kind::Value(Value::Thunk(thunk)) = term.unmarked().kind() { Some(*thunk) } else { None }
}

impl Placing<'_> {
    fn count(&mut self, term: &Term, in_function: bool) {
        let Kind::Value(Value::Thunk(outer)) = term.kind() else {
            let in_function = in_function || term.as_lambda().is_some();
            return term.kind().for_each_child(|child| self.count(child, in_function));
        };
        let (thunk, store) = (self.thunks.innermost(*outer), &self.stepper.store);
        self.names.pass_on_label(store.serial(*outer), store.serial(thunk));
        self.has_home.extend(self.is_home(term).then_some(thunk));
        self.in_function.extend(in_function.then_some(thunk));
        let places = self.places.entry(thunk).or_default();
        *places += 1;
        if let (1, Some(content)) = (*places, self.content(thunk)) {
            self.count(&content, false);
        }
    }

    fn write(&mut self, term: &Term) -> Term {
        let Kind::Value(Value::Thunk(outer)) = term.kind() else {
            return term.with_kind(term.kind().map_children(|child| self.write(child)));
        };
        let thunk = self.thunks.innermost(*outer);
        let content = self.content(thunk);
        let keeps_label = self.in_function.contains(&thunk)
            || self.names.known_label(self.stepper.store.serial(thunk)).is_some();
        if let (Some(1), Some(content), false) = (self.places.get(&thunk), &content, keeps_label) {
            return self.write(content);
        }
        let label = self.names.thunk_label(self.stepper, thunk).name.clone();
        let is_first = !self.written.contains_key(&thunk);
        if is_first {
            self.written.insert(thunk, None);
            let content = content.map(|content| self.write(&content));
            self.written.insert(thunk, content);
        }
        let is_main = if self.has_home.contains(&thunk) { self.is_home(term) } else { is_first };
        let is_echoed = |content: &Term| {
            content.width_within(SHORT).is_some() && content.holds(&Decoration::Redex)
        };
        let content = self.written[&thunk].clone().filter(|content| is_main || is_echoed(content));
        term.with_kind(Kind::Shown(Decoration::Delayed(label), content))
    }

    /// A thunk that is nothing but itself has none.
    fn content(&self, thunk: Handle) -> Option<Term> {
        self.thunks.content(thunk).filter(|content| placeholder(content).is_none()).cloned()
    }

    fn is_home(&self, placeholder: &Term) -> bool {
        self.thunks.homes.contains_key(&placeholder.identity())
    }
}
