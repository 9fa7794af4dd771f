//! The record of which rules gave an expression its type, for `:type --why`.

use super::Pass;
use super::types::Type;
use crate::styled::{printable, shortened};
use crate::term::Term;

#[derive(Default)]
pub struct Derivation {
    pub expression: String,
    pub of: String,
    /// Empty for a side condition.
    pub rule: &'static str,
    /// The side conditions that the rule checked, as in `1 overlaps number`.
    pub conditions: Vec<String>,
    pub premises: Vec<Derivation>,
}

impl Pass<'_> {
    /// Starts a rule, and gives the premises of the rule around it.
    pub(super) fn open_premises(&mut self) -> Vec<Derivation> {
        self.premises.as_mut().map(std::mem::take).unwrap_or_default()
    }

    pub(super) fn conclude(
        &mut self,
        mut outer: Vec<Derivation>,
        rule: &'static str,
        term: &Term,
        of: Type,
    ) {
        let Some(inner) = self.premises.take() else { return };
        let (conditions, premises): (Vec<_>, Vec<_>) =
            inner.into_iter().partition(|each| each.rule.is_empty());
        let words: Vec<_> = term.span().text().split_whitespace().take(40).collect();
        let expression = printable(&shortened(&words.join(" "), 48)).into_owned();
        let conditions = conditions.into_iter().flat_map(|each| each.conditions).collect();
        outer.push(Derivation { expression, of: self.show(of), rule, conditions, premises });
        self.premises = Some(outer);
    }

    /// A condition that holds trivially is left out.
    pub(super) fn note_overlap(&mut self, found: Type, wanted: Type) {
        if self.premises.is_some() && found != wanted && wanted != Type::ANY {
            let conditions = vec![format!("{} overlaps {}", self.show(found), self.show(wanted))];
            let condition = Derivation { conditions, ..Derivation::default() };
            self.premises.get_or_insert_default().push(condition);
        }
    }
}
