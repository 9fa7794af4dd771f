//! Declaring a name again at the Lazy prompt.
//!
//! Code finds a top-level name in its slot, so a function sees the latest declaration. A delayed
//! expression must not, or its value would depend on when it happens to be forced. So before a slot
//! is filled again, each delayed object that reads it is replaced by one that has captured the old
//! value. Programs that declare nothing again pay nothing for this.

use rustc_hash::FxHashMap;

use super::word::{Tag, Word};
use super::{Machine, compile};
use crate::program::Program;
use crate::term::{Home, Kind, Role, Term, Variable};

/// For each slot that is about to be filled again, a local variable to stand for its old value.
type StandIns = FxHashMap<u32, Variable>;

/// The code of an object's replacement, and where each of its captures comes from.
struct Replacement {
    tag: Tag,
    header: Word,
    captures: Vec<Origin>,
}

enum Origin {
    /// This word of the old object.
    Field(usize),
    Global(u32),
}

impl Machine {
    /// Ties the names in all that is delayed so far to the declarations that `program` would replace.
    /// No value changes by this, so it does no harm if the program then fails or is only stepped.
    pub fn keep_meanings(&mut self, program: &Program) {
        let stand_in = |statement: &Term| {
            let slot = statement.as_declaration()?.0.slot()?;
            let old = self.declarations.get(slot as usize)?.as_ref()?;
            let local = || Variable::new(old.name.clone(), &old.span, Role::Constant, Home::Local);
            self.code.delayed_slots.contains(&slot).then(|| (slot, local()))
        };
        let stand_ins: StandIns = program.main.statements().iter().filter_map(stand_in).collect();
        if !stand_ins.is_empty() {
            self.copy_live_objects(0);
            self.replace_objects(&stand_ins);
            self.follow_replacements();
        }
    }

    /// Each replacement is added to the heap, and the old object's header says where.
    fn replace_objects(&mut self, stand_ins: &StandIns) {
        let mut replacements = FxHashMap::default();
        for index in 0..self.heap.words.len() {
            let header = self.heap.words[index];
            if !header.is(Tag::Header) {
                continue;
            }
            let Some(Replacement { tag, header, captures }) =
                replacements.entry(header.0).or_insert_with(|| self.replacement(header, stand_ins))
            else {
                continue;
            };
            let words = &mut self.heap.words;
            let state = (*tag == Tag::Thunk).then(|| words[index + 1]);
            if state.is_some_and(|state| !state.is(Tag::Pending)) {
                continue;
            }
            words[index] = Word::new(Tag::Forwarded, words.len());
            words.push(*header);
            words.extend(state);
            for origin in captures {
                words.push(match *origin {
                    Origin::Field(offset) => words[index + offset],
                    Origin::Global(slot) => self.globals[slot as usize],
                });
            }
        }
    }

    /// `None` unless the code is delayed and reads one of the slots.
    fn replacement(&mut self, header: Word, stand_ins: &StandIns) -> Option<Replacement> {
        let old = Some(self.code.prototype(header)).filter(|old| old.is_delayed)?.clone();
        let term = with_stand_ins(&old.term, stand_ins)?;
        let (tag, first) =
            if term.as_lambda().is_some() { (Tag::Closure, 1) } else { (Tag::Thunk, 2) };
        let fields = old.captures.iter().zip((first..).map(Origin::Field));
        let globals = stand_ins.iter().map(|(slot, local)| (local, Origin::Global(*slot)));
        let mut origins: FxHashMap<_, _> = fields.chain(globals).collect();
        let Machine { language, code, heap, .. } = self;
        let header = compile::again(&old, &term, origins.keys().copied(), *language, code, heap)?;
        let captures = code.prototype(header).captures.iter().map(|each| origins.remove(each));
        Some(Replacement { tag, header, captures: captures.collect::<Option<_>>()? })
    }

    /// Makes every reference to a replaced object name its replacement. Lazy has no arrays.
    fn follow_replacements(&mut self) {
        let followed = |word: Word, words: &[Word]| {
            let has_code = word.is(Tag::Thunk) || word.is(Tag::Closure);
            let first = has_code.then(|| words[word.index()]);
            let forwarded = first.filter(|first| first.is(Tag::Forwarded));
            forwarded.map_or(word, |first| word.moved_to(first.index()))
        };
        let words = &mut self.heap.words;
        for index in 0..words.len() {
            words[index] = followed(words[index], words);
        }
        self.globals.iter_mut().for_each(|global| *global = followed(*global, words));
    }
}

/// `None` if the term reads none of the slots. A function still prints as it was written.
fn with_stand_ins(term: &Term, stand_ins: &StandIns) -> Option<Term> {
    if let Kind::Name(variable) = term.kind() {
        return Some(term.with_kind(Kind::Name(stand_ins.get(&variable.slot()?)?.clone())));
    }
    let mut has_changed = false;
    let mut kind = term.kind().map_children(|child| {
        let changed = with_stand_ins(child, stand_ins);
        has_changed |= changed.is_some();
        changed.unwrap_or_else(|| child.clone())
    });
    if let Kind::Lambda(lambda) = &mut kind {
        lambda.written.get_or_insert_with(|| term.clone());
    }
    has_changed.then(|| term.with_kind(kind))
}
