//! Puts a step's number and its remarks on its rows.

use super::Derivation;
use super::names::{Key, Style};
use super::naming::Namer;
use super::row::{Outcome, Role};
use super::write::{Pass, Request, only_selects};
use crate::stepper::remark::{Explainer, Vocabulary};
use crate::stepper::show::renames::Renames;
use crate::stepper::step::Side;
use crate::stepper::{Order, Remark, Rule, Stepper};
use crate::term::{Handle, Name, Term, Variable, avoid_capture};

/// The names that the rows so far have shown.
struct ShownNames<'a> {
    stepper: &'a Stepper,
    namer: &'a mut Namer,
    /// The names that only a later row of the same step explains, which a remark must not use yet.
    ahead: Vec<Name>,
}

impl Derivation {
    /// Adds the number and the remarks to the last step's rows, which start at `first`. `before` is
    /// what the step before it renamed.
    pub(super) fn annotate(
        &mut self,
        stepper: &Stepper,
        first: usize,
        was_whole: bool,
        before: &Renames,
    ) {
        let (step, rows) = (stepper.last_step(), &mut self.rows[first..]);
        let numbered = rows.iter().position(|row| !row.is_implied).unwrap_or(0);
        let Some(row) = rows.get_mut(numbered) else { return };
        row.is_numbered = step.first.is_some();
        let is_opening = matches!(row.role, Role::Opening);
        if self.manner.is_outline {
            rows.iter_mut().for_each(|row| row.remark = Remark::default());
            if let Some(row) = rows
                .iter_mut()
                .rfind(|row| !row.is_implied)
                .filter(|row| row.term.is_redex() && stepper.is_before_tail_call())
            {
                row.remark = "tail call".into();
            }
            return;
        }
        let later = rows[numbered + 1..].iter().flat_map(|row| &row.definitions);
        let ahead = later.map(|definition| definition.name.clone()).collect();
        let ends_turn = matches!(rows[numbered].role, Role::Closing(Outcome::Turn(_)));
        let explained = self.namer.parameters_as_explained(stepper);
        let bound = explained.as_ref().unwrap_or(&before.bound_by_redex);
        let vocabulary = ShownNames { stepper, namer: &mut self.namer, ahead };
        let mut explainer = Explainer { stepper, vocabulary, bound, was_whole };
        let rule = stepper.last_rule();
        let action = match self.unsaid.take() {
            // The outcome of the test tells which way the choice went.
            Some((test, true)) if matches!(rule, Some(Rule::Conditional | Rule::Logical)) => test,
            Some((earlier, _)) => {
                explainer.step().with_detail(&format!("{}; ", earlier.brief()), "")
            }
            None if is_opening && matches!(rule, Some(Rule::Turn { .. })) => Remark::default(),
            None => explainer.step(),
        };
        // The side calculation of a turn says which turn it is.
        let (tests, constants): (Vec<_>, Vec<_>) = step
            .sides
            .iter()
            .filter(|side| !matches!(side, Side::Turn { .. }))
            .partition(|side| matches!(side, Side::LoopTest(_)));
        let action = if ends_turn { action } else { explainer.with_sides(action, tests) };
        rows[numbered].remark = action.followed_by(std::mem::take(&mut rows[numbered].remark));
        // A constant gets its value in the row that goes on after any side calculation.
        let last = rows
            .iter()
            .rposition(|row| !row.is_implied && matches!(row.role, Role::Inside))
            .unwrap_or(numbered);
        explainer.vocabulary.ahead.clear();
        let said = explainer.with_sides(std::mem::take(&mut rows[last].remark), constants);
        rows[last].remark = said.followed_by(self.renames.remark(before));
        if rows[numbered].is_implied && self.is_before_choice {
            use Rule::{Index, Logical, Operator, Primitive, Read, WholeCall};
            let is_test =
                matches!(rule, Some(Operator | Primitive | Read | Index | Logical | WholeCall));
            self.unsaid = Some((rows[numbered].remark.clone(), is_test));
        }
    }
}

impl Namer {
    /// The parameters of the function that the last step applied, as its definition in the listing
    /// spells them. That definition may have renamed them to avoid capture.
    fn parameters_as_explained(&self, stepper: &Stepper) -> Option<Vec<Name>> {
        let entry = self.names.get(Key::Code(stepper.last_application()?.0.lambda.identity()))?;
        Some(entry.meaning.as_ref()?.binders().map(|own| own.name.clone()).collect())
    }
}

impl Vocabulary for ShownNames<'_> {
    fn write(&mut self, term: &Term) -> Option<Term> {
        let pass = Pass { is_quote: true, ..Pass::default() };
        let draft = self.namer.draft(self.stepper, Request::new(term), pass);
        let is_ahead = || {
            let names = self.namer.spellings(&draft.notes.mentions);
            names.iter().any(|name| self.ahead.contains(name))
        };
        let is_on_page = !(draft.notes.is_provisional
            || draft.notes.is_cut
            || (!self.ahead.is_empty() && is_ahead()));
        is_on_page
            .then(|| if draft.notes.has_binders { avoid_capture(&draft.term) } else { draft.term })
    }

    fn variable(&mut self, variable: &Variable) -> Name {
        let names = &mut self.namer.names;
        let name = names
            .add_variable(variable, self.stepper)
            .and_then(|key| names.spell(key, self.stepper));
        name.as_ref().unwrap_or(variable).name.clone()
    }

    fn label(&self, thunk: Handle) -> Option<(Name, usize)> {
        let entry = self
            .namer
            .names
            .get(Key::of(self.stepper, thunk))
            .filter(|entry| entry.style == Style::InPlace)?;
        Some((entry.spelling()?.name.clone(), entry.places))
    }

    /// What is shared has a name, or is a place in a list that has one.
    fn has_gone(&self, pair: Handle, thunk: Handle) -> bool {
        let (names, store) = (&self.namer.names, &self.stepper.store);
        let is_named = |handle: Handle| {
            names.get(Key::of(self.stepper, handle)).is_some()
                || names.positions.contains_key(&store.serial(handle))
        };
        let is_work = store
            .delayed_code(thunk)
            .is_some_and(|code| self.stepper.simplified(code).is_none() && !only_selects(code));
        self.stepper.order() == Order::Lazy && is_work && !(is_named(pair) || is_named(thunk))
    }
}
