//! What stands for a module's value in a step, and the runes that a view may draw beside it.

use rustc_hash::FxHashMap;

use crate::library::rune_of;
use crate::runtime::scene::Rune;
use crate::term::{Name, Opaque, Value};

/// The runes in a term, by the names that they have there.
pub type Runes = Vec<(Name, Rune)>;

/// Runes are numbered by their fingerprints, which survive going back and forth.
#[derive(Default)]
pub struct OpaqueLabels(FxHashMap<u64, usize>);

impl OpaqueLabels {
    pub fn label(&mut self, opaque: &Opaque) -> Name {
        let next = self.0.len() + 1;
        match rune_of(&Value::Opaque(opaque.clone())) {
            Some(_) => {
                format!("<Rune {}>", self.0.entry(opaque.fingerprint()).or_insert(next)).into()
            }
            None => opaque.label().into(),
        }
    }
}

/// Adds the value if it is a rune that is not among them yet.
pub fn note_rune(runes: &mut Runes, name: &Name, value: &Value) {
    if let Some(rune) = rune_of(value).filter(|_| runes.iter().all(|(known, _)| known != name)) {
        runes.push((name.clone(), rune.clone()));
    }
}
