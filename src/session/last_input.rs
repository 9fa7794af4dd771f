//! What `:step` alone needs: the last input, and the state that it ran in.

use std::rc::Rc;

use super::Session;
use crate::program::Program;
use crate::source::Source;
use crate::term::{Kind, Term, Value};
use crate::vm::Checkpoint;

pub struct LastInput {
    pub source: Rc<Source>,
    pub before: Before,
}

pub enum Before {
    /// The input has changed nothing that it could see.
    Unchanged,
    Copied(Box<Checkpoint>),
    Lost,
}

impl Session {
    /// Comes just before the program runs.
    pub(super) fn remember(&mut self, source: &Rc<Source>, program: &Program) {
        let parts = program.library.iter().chain(&program.modules).chain([&program.main]);
        self.has_state =
            self.has_state || program.language.is_lazy() || parts.into_iter().any(mutates);
        let statements = program.main.statements();
        let redeclares = statements
            .iter()
            .filter_map(Term::as_declaration)
            .any(|(variable, _)| self.linker.declaration(&variable.name).is_some());
        if statements.is_empty() {
            return;
        }
        let before = match (self.has_state || redeclares, program.modules.is_empty()) {
            (false, _) => Before::Unchanged,
            // A module runs once, so it could not be stepped into a state that lacks it.
            (true, false) => Before::Lost,
            (true, true) => {
                self.machine.checkpoint().map(Box::new).map_or(Before::Lost, Before::Copied)
            }
        };
        self.last_input = Some(LastInput { source: source.clone(), before });
    }
}

fn mutates(term: &Term) -> bool {
    let mut found = false;
    term.walk(&mut |part| {
        found |= match part.kind() {
            Kind::Assign(..) | Kind::AssignIndex { .. } => true,
            Kind::Value(Value::Primitive(primitive)) => {
                matches!(primitive.row().name, "set_head" | "set_tail")
            }
            _ => false,
        }
    });
    found
}
