//! Explains a long function by an earlier one of the same text, so that the reader sees at once how
//! they differ.

use rustc_hash::FxHashMap;

use crate::source::SpanKey;
use crate::term::{Decoration, Kind, Name, Term};

/// With more, the function is easier to read written out.
const MOST_CHANGES: usize = 4;

/// `f₂ = f₁ with b for a`
#[derive(Clone, Debug)]
pub struct Likeness {
    pub model: Name,
    /// Each part of the model that differs, and what stands in all its places.
    pub changes: Vec<(Term, Term)>,
}

/// The first function of each text that was written out, with its name.
#[derive(Default)]
pub struct Models(FxHashMap<SpanKey, (Name, Term)>);

impl Models {
    /// `written` is what the name stands for, and `text` is where its lambda is in the program.
    pub fn likeness(&mut self, text: SpanKey, name: &Name, written: &Term) -> Option<Likeness> {
        if written.holds(&Decoration::Elided) {
            return None;
        }
        let (model, known) = self.0.entry(text).or_insert_with(|| (name.clone(), written.clone()));
        let mut changes = Vec::new();
        let is_alike = model != name && pair_leaves(known, written, &mut changes);
        changes.retain(|(old, new)| !old.reads_as(new));
        (is_alike && (1..=MOST_CHANGES).contains(&changes.len()))
            .then(|| Likeness { model: model.clone(), changes })
    }
}

/// Whether the terms differ only in names and atoms, and in each of those in the same way throughout.
fn pair_leaves(old: &Term, new: &Term, pairs: &mut Vec<(Term, Term)>) -> bool {
    let leaf = |term: &Term| match term.kind() {
        Kind::Value(_) | Kind::Shown(_, None) => Some(term.clone()),
        kind => kind.variable().map(|variable| term.with_kind(Kind::Name(variable.clone()))),
    };
    match (leaf(old), leaf(new)) {
        (Some(old), Some(new)) => match pairs.iter().find(|(own, _)| own.reads_as(&old)) {
            Some((_, earlier)) if !earlier.reads_as(&new) => return false,
            Some(_) => {}
            None => pairs.push((old, new)),
        },
        _ if !old.has_node_of(new) => return false,
        _ => {}
    }
    let (old, new) = (old.kind().children(), new.kind().children());
    old.len() == new.len() && old.iter().zip(new).all(|(old, new)| pair_leaves(old, new, pairs))
}
