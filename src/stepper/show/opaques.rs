//! The values of built-in modules: labels in a listing, and the calls that make them in a program.

use super::recipes::arguments;
use super::runes::note_rune;
use super::unfold::Unfolder;
use crate::term::{Home, Kind, Opaque, PrimitiveId, Recipe, Role, Term, Value, Variable};

impl Unfolder<'_> {
    pub(super) fn imported(&mut self, row: PrimitiveId) -> Term {
        let variable = self.names.imported(self.stepper, row);
        if let Some(constant) = row.row().value() {
            note_rune(&mut self.runes, &variable.name, &constant);
        }
        self.made(Kind::Name(variable))
    }

    /// One that is no constant of its module.
    pub(super) fn opaque(&mut self, opaque: &Opaque) -> Term {
        if self.is_program {
            return match self.names.declared_opaque(opaque) {
                Some(variable) => self.made(Kind::Name(variable)),
                None => self.recipe(opaque),
            };
        }
        let label = self.names.opaques.label(opaque);
        note_rune(&mut self.runes, &label, &Value::Opaque(opaque.clone()));
        let name = Variable::new(label, &self.stepper.script.span, Role::Constant, Home::Local);
        self.made(Kind::Name(name))
    }

    fn recipe(&mut self, opaque: &Opaque) -> Term {
        let Some(Recipe { maker, .. }) = opaque.recipe() else {
            return self.value(&Value::Undefined);
        };
        let callee = self.imported(*maker);
        let arguments = arguments(opaque).iter().map(|argument| self.value(argument)).collect();
        self.made(Kind::Call { callee, arguments })
    }

    /// They mention nothing of the user's, so they can stand first in a program.
    pub fn opaque_declarations(&mut self) -> Vec<Term> {
        let declared = self.survey.recipes.declared();
        let declare = |opaque: &Opaque| {
            let value = self.recipe(opaque);
            let variable = self.names.declare_opaque(self.stepper, opaque);
            self.made(Kind::Declare(variable, value))
        };
        declared.iter().map(declare).collect()
    }
}
