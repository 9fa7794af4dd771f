//! The names that a listing gives. A thing keeps its name, and no name is used twice.

use rustc_hash::{FxHashMap, FxHashSet};

use super::likeness::Models;
use crate::stepper::Stepper;
use crate::stepper::show::runes::OpaqueLabels;
use crate::term::{Handle, Home, Name, Role, Term, Value, Variable};

/// The tables are not searched for what has been collected before they hold this much.
const SMALLEST_TO_PRUNE: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Key {
    /// A thunk, an array, a function or a cell, by its serial number.
    Stored(u64),
    /// A lambda or an expression that waits, by its term's identity. So a lambda has the same name
    /// before and after it has been evaluated.
    Code(usize),
    Global(u32),
}

/// What a name stands for.
#[derive(Clone)]
pub enum Thing {
    Object(Value),
    Code(Term),
    Variable(Variable),
}

pub struct Entry {
    pub thing: Thing,
    pub style: Style,
    pub explanation: Explanation,
    /// What its name is made from. It is numbered when it is first shown, so that numbers rise down the page.
    base: Name,
    spelling: Option<Variable>,
    /// What the listing last said that the name stands for.
    pub meaning: Option<Term>,
    /// How many times the last row mentioned the name.
    pub places: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    Name,
    /// A short thunk is written out under its name, as in `⟨n₁: 1 + 1⟩`.
    InPlace,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Explanation {
    /// The name is to be defined under the next row that mentions it.
    Due,
    /// The side calculation that forces the thunk will explain the name.
    WhenForced,
    Given,
    /// The program itself tells what it is.
    Needless,
}

/// A pair of a list that has a name, or the thunk that will give that pair.
#[derive(Clone, Copy)]
pub struct Position {
    pub list: Key,
    /// How many tails lead to it.
    pub index: usize,
    pub handle: Handle,
    /// The pair before it, with its serial number.
    pub previous: (Handle, u64),
    /// Whether it is written as `tail²(xs₁)`, rather than by its elements.
    pub is_written: bool,
}

#[derive(Default)]
pub struct Names {
    entries: FxHashMap<Key, Entry>,
    /// Where each pair stands in its list. This map and the next two are keyed by serial number.
    pub positions: FxHashMap<u64, Position>,
    /// The parameter or constant that first held an object.
    hints: FxHashMap<u64, (Handle, Name)>,
    /// For a mutable array, the name in whose definition it is written out.
    pub owners: FxHashMap<u64, (Handle, Key)>,
    /// For the variable in which a stream's tail remembers its result, that stream.
    pub streams: FxHashMap<Key, Key>,
    /// The last subscript of each base.
    subscripts: FxHashMap<Name, usize>,
    /// The variables that go by their own names.
    plain: FxHashSet<Name>,
    fixed: FxHashMap<&'static str, Variable>,
    pub opaques: OpaqueLabels,
    pub models: Models,
    pruned_size: usize,
}

impl Key {
    pub fn of(stepper: &Stepper, handle: Handle) -> Key {
        Key::Stored(stepper.store.serial(handle))
    }
}

impl Entry {
    pub fn new(thing: Thing, base: Name, explanation: Explanation) -> Entry {
        Entry {
            thing,
            style: Style::Name,
            explanation,
            base,
            spelling: None,
            meaning: None,
            places: 0,
        }
    }

    /// It goes by this very name, which the program has for it.
    pub fn spelled(self, name: &Variable) -> Entry {
        Entry { spelling: Some(name.clone()), ..self }
    }

    pub fn spelling(&self) -> Option<&Variable> {
        self.spelling.as_ref()
    }

    pub fn base(&self) -> &Name {
        &self.base
    }
}

impl Names {
    pub fn goes_by_name(&self, stepper: &Stepper, thunk: Handle) -> bool {
        self.get(Key::of(stepper, thunk)).is_some_and(|entry| entry.style == Style::Name)
    }

    pub fn get(&self, key: Key) -> Option<&Entry> {
        self.entries.get(&key)
    }

    pub fn find(&self, name: &str) -> Option<(Key, &Entry)> {
        let has_name =
            |entry: &Entry| entry.spelling.as_ref().is_some_and(|own| *own.name == *name);
        self.entries.iter().find(|(_, entry)| has_name(entry)).map(|(key, entry)| (*key, entry))
    }

    pub fn get_mut(&mut self, key: Key) -> Option<&mut Entry> {
        self.entries.get_mut(&key)
    }

    pub fn insert(&mut self, key: Key, entry: Entry) {
        self.entries.insert(key, entry);
    }

    /// Gives a variable of the store its entry, if it has none.
    pub fn add_variable(&mut self, variable: &Variable, stepper: &Stepper) -> Option<Key> {
        let key = match variable.home {
            Home::Global(slot) => Key::Global(slot),
            Home::Store(cell) => Key::of(stepper, cell),
            Home::Local => return None,
        };
        let entry = || {
            Entry::new(Thing::Variable(variable.clone()), variable.name.clone(), Explanation::Due)
        };
        self.entries.entry(key).or_insert_with(entry);
        Some(key)
    }

    pub fn remove(&mut self, key: Key) -> Option<Entry> {
        self.entries.remove(&key)
    }

    pub fn set_explanation(&mut self, key: Key, explanation: Explanation) {
        if let Some(entry) = self.entries.get_mut(&key) {
            entry.explanation = explanation;
        }
    }

    /// Has the next mention of each such thing explained, although an earlier one was.
    pub fn explain_again(&mut self, is_such: impl Fn(&Thing) -> bool) {
        let given = self.entries.values_mut().filter(|own| own.explanation == Explanation::Given);
        given.filter(|own| is_such(&own.thing)).for_each(|own| own.explanation = Explanation::Due);
    }

    /// The name of a thing that has an entry, which is chosen now if it has not been shown before.
    pub fn spell(&mut self, key: Key, stepper: &Stepper) -> Option<Variable> {
        let entry = self.entries.get_mut(&key)?;
        if entry.spelling.is_none() {
            let base = &entry.base;
            let owner = stepper.script.top_level.get(base);
            // The first variable of each name is shown as the program has it.
            let is_plain = matches!(&entry.thing, Thing::Variable(own) if owner.is_none_or(|owner| owner.home == own.home))
                && self.plain.insert(base.clone());
            let subscript = self.subscripts.entry(base.clone()).or_default();
            *subscript += 1;
            let name =
                if is_plain { base.clone() } else { with_digits(base, *subscript, SUBSCRIPTS) };
            // A declaration says `let` or `const` by the role of its variable.
            let role =
                if matches!(entry.thing, Thing::Variable(_)) { Role::Let } else { Role::Constant };
            entry.spelling = Some(Variable::new(name, &stepper.script.span, role, Home::Local));
        }
        entry.spelling.clone()
    }

    /// A name for something that needs no entry, as it is never met again.
    pub fn fresh(&mut self, base: &str) -> Name {
        let subscript = self.subscripts.entry(base.into()).or_default();
        *subscript += 1;
        with_digits(base, *subscript, SUBSCRIPTS)
    }

    pub fn write_by_name(&mut self, key: Key) {
        if let Some(entry) = self.entries.get_mut(&key) {
            entry.style = Style::Name;
        }
    }

    /// `mentions` are those of a row.
    pub fn count_places(&mut self, mentions: &[Key]) {
        for key in mentions {
            if let Some(entry) = self.entries.get_mut(key) {
                entry.places = mentions.iter().filter(|own| *own == key).count();
            }
        }
    }

    /// A predeclared name, or the name that stands for it if the user has taken that.
    pub fn builtin(&mut self, name: &'static str, stepper: &Stepper) -> Variable {
        let spell = || match stepper.script.top_level.contains_key(name) {
            true => shown_variable(format!("library_{name}").into(), stepper),
            false => shown_variable(name.into(), stepper),
        };
        self.fixed.entry(name).or_insert_with(spell).clone()
    }

    pub fn hint(&self, handle: Handle, stepper: &Stepper) -> Option<&Name> {
        self.hints.get(&stepper.store.serial(handle)).map(|(_, name)| name)
    }

    pub fn note_holder(&mut self, value: &Value, holder: &Variable, stepper: &Stepper) {
        if let Some(handle) = value.handle().filter(|_| !holder.span.is_library()) {
            self.hints
                .entry(stepper.store.serial(handle))
                .or_insert_with(|| (handle, holder.name.clone()));
        }
    }

    /// Forgets the things that the run has lost, now and then, so that an endless listing does not grow.
    pub fn prune(&mut self, stepper: &Stepper) {
        let size = |names: &Names| {
            names.entries.len() + names.hints.len() + names.positions.len() + names.owners.len()
        };
        if size(self) < SMALLEST_TO_PRUNE + 2 * self.pruned_size {
            return;
        }
        let store = &stepper.store;
        self.hints.retain(|serial, (handle, _)| store.holds(*handle, *serial));
        self.owners.retain(|serial, (handle, _)| store.holds(*handle, *serial));
        self.positions.retain(|serial, position| store.holds(position.handle, *serial));
        let lists: FxHashSet<_> = self.positions.values().map(|position| position.list).collect();
        self.entries
            .retain(|key, entry| lists.contains(key) || is_alive(*key, &entry.thing, stepper));
        self.streams.retain(|_, stream| self.entries.contains_key(stream));
        self.pruned_size = size(self);
    }
}

pub fn is_alive(key: Key, thing: &Thing, stepper: &Stepper) -> bool {
    match (key, thing) {
        (Key::Stored(serial), Thing::Object(value)) => {
            value.handle().is_some_and(|own| stepper.store.holds(own, serial))
        }
        (Key::Stored(serial), Thing::Variable(variable)) => {
            matches!(variable.home, Home::Store(cell) if stepper.store.holds(cell, serial))
        }
        (_, Thing::Code(term)) => term.is_shared(),
        _ => true,
    }
}

pub const SUBSCRIPTS: [char; 10] = ['₀', '₁', '₂', '₃', '₄', '₅', '₆', '₇', '₈', '₉'];
pub const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];

pub fn with_digits(base: &str, number: usize, digits: [char; 10]) -> Name {
    let number = number.to_string();
    base.chars()
        .chain(number.bytes().map(|digit| digits[usize::from(digit - b'0')]))
        .collect::<String>()
        .into()
}

/// `xs₁`, for a name that was typed as `xs_1`, `<xs_1>` or `⟨xs₁⟩`.
pub fn as_listed(typed: &str) -> Name {
    let bare = typed.trim_matches(['<', '>', '⟨', '⟩']);
    let numbered =
        bare.rsplit_once('_').and_then(|(base, number)| Some((base, number.parse().ok()?)));
    numbered.map_or_else(|| bare.into(), |(base, number)| with_digits(base, number, SUBSCRIPTS))
}

/// A variable that only stands in terms that are shown.
pub fn shown_variable(name: Name, stepper: &Stepper) -> Variable {
    Variable::new(name, &stepper.script.span, Role::Constant, Home::Local)
}
