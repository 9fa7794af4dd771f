//! Keeps remarks in step with the names that were changed to avoid capture.

use crate::stepper::Remark;
use crate::term::{Decoration, Kind, Name, Term};

/// What the remark of the next step needs to know of a state that was shown.
#[derive(Default)]
pub struct Renames {
    /// Each old name with its new one.
    pairs: Vec<(Name, Name)>,
    /// The names that the redex binds, as they were printed. Empty if no name was changed.
    pub bound_by_redex: Vec<Name>,
}

impl Renames {
    pub fn of(shown: &Term, pairs: Vec<(Name, Name)>) -> Renames {
        let mut bound_by_redex = Vec::new();
        if !pairs.is_empty() {
            shown.walk(&mut |part| {
                if let Kind::Shown(Decoration::Redex, Some(redex)) = part.kind() {
                    bound_by_redex = bound_by(redex);
                }
            });
        }
        Renames { pairs, bound_by_redex }
    }

    /// What to add to the remark of a step from the state `before` to this one.
    pub fn remark(&self, before: &Renames) -> Remark {
        let is_new = |(old, _): &&(Name, Name)| before.pairs.iter().all(|(known, _)| known != old);
        self.pairs.iter().find(is_new).map_or_else(Remark::default, |(old, new)| {
            Remark::from(format!("rename {old} to {new}")).with_detail("", ", to avoid capture")
        })
    }
}

fn bound_by(term: &Term) -> Vec<Name> {
    match term.kind() {
        Kind::Shown(_, Some(inner)) | Kind::Call { callee: inner, .. } => bound_by(inner),
        Kind::Declare(variable, _) => vec![variable.name.clone()],
        _ => term.binders().map(|variable| variable.name.clone()).collect(),
    }
}
