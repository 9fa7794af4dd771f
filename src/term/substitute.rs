//! Substitution.
//!
//! Variables are compared by identity, not by name, so nothing can be captured here.
//! Where two would then print alike, `rename` tells them apart.
//!
//! Each node holds a 64-bit summary of the variables under it, which may have too many bits but
//! never too few. A subterm whose summary misses the variables is shared, so a step costs the paths
//! to their mentions and not the whole body.

use rustc_hash::FxHashMap;

use super::{Kind, Term, Value, Variable};

#[derive(Clone, Debug)]
pub enum Replacement {
    Value(Value),
    /// Also replaces the variable where it is declared or assigned.
    Variable(Variable),
}

/// Up to here, searching a list beats building a map.
const FEW: usize = 16;

impl Term {
    /// Replaces all the variables at once. Subterms that mention none of them are shared, not copied.
    pub fn substitute(&self, bindings: &[(Variable, Replacement)]) -> Term {
        let bits = bindings.iter().fold(0, |bits, (variable, _)| bits | variable.bit());
        if bindings.len() <= FEW {
            let find = |wanted: &Variable| bindings.iter().find(|(variable, _)| variable == wanted);
            self.replace(bits, &|wanted| find(wanted).map(|(_, replacement)| replacement))
        } else {
            let map: FxHashMap<_, _> =
                bindings.iter().map(|(variable, new)| (variable, new)).collect();
            self.replace(bits, &|wanted| map.get(wanted).copied())
        }
    }

    fn replace<'a>(&self, bits: u64, find: &impl Fn(&Variable) -> Option<&'a Replacement>) -> Term {
        if self.0.mentions & bits == 0 {
            return self.clone();
        }
        let mut has_changed = false;
        let replaced = |child: &Term| {
            let new = child.replace(bits, find);
            has_changed |= new.identity() != child.identity();
            new
        };
        let mut kind = match (self.kind(), self.kind().variable().and_then(find)) {
            (Kind::Name(_), Some(Replacement::Value(value))) => Kind::Value(value.clone()),
            (kind, Some(Replacement::Variable(variable))) => {
                kind.map_children(replaced).with_variable(variable.clone())
            }
            (kind, _) => {
                let kind = kind.map_children(replaced);
                // Listings name a lambda by its identity, which must not depend on the summary's luck.
                if !has_changed {
                    return self.clone();
                }
                kind
            }
        };
        if let Kind::Lambda(lambda) = &mut kind {
            lambda.written.get_or_insert_with(|| self.clone());
        }
        self.with_kind(kind)
    }
}
