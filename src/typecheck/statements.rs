//! The typing relations on statements. A statement's type is that of what it may return.

use super::Pass;
use super::rules::Need;
use super::scope::{Scope, Typed};
use super::types::Type;
use crate::diagnostic::{Diagnostic, Phase};
use crate::term::{Kind, Role, Term};

/// The `return` statements that can be reached, each with its value's type.
type Returns = Vec<(Term, Type)>;

impl Pass<'_> {
    /// Gives what the program's top level declares.
    pub(super) fn program(&mut self, program: &Term) -> Scope {
        self.enter(program.statements());
        self.sequence(program.statements(), &mut Vec::new());
        self.scopes.pop().unwrap_or_default()
    }

    /// A body's type is the union over its branches, and only that union must overlap the result type.
    pub(super) fn body(&mut self, function: &Term, body: &Term, wanted: Typed) {
        let says = "the function is declared to return".to_owned();
        if !matches!(body.kind(), Kind::Block(_)) {
            self.check(Need { whole: body, part: body, says, wanted });
            return;
        }
        let mut returns = Vec::new();
        let runs_off_end = self.statement(body, &mut returns);
        let found = self.types().union(
            returns.iter().map(|(_, of)| *of).chain(runs_off_end.then_some(Type::UNDEFINED)),
        );
        match returns.first().map(|(statement, _)| (statement, statement.kind())) {
            Some((whole, Kind::Return(part))) => {
                self.require(found, &Need { whole, part, says, wanted });
            }
            _ if self.overlap(found, wanted.of) => {}
            _ => {
                let message = format!(
                    "{says} `{}`, but it has no `return`, so it gives `undefined`",
                    self.show(wanted.of)
                );
                let mut clash = Diagnostic::new(Phase::Type, function.span(), message);
                if let Some(span) = &wanted.annotation {
                    clash = clash.related(span, "declared here");
                }
                self.clashes.push(clash);
            }
        }
    }

    /// Checks a statement, and returns whether the one after it can be reached.
    fn statement(&mut self, term: &Term, returns: &mut Returns) -> bool {
        match term.kind() {
            Kind::Export(declaration) => return self.statement(declaration, returns),
            Kind::Declare(variable, value)
                if let (Role::Function, Some(lambda)) = (variable.role, value.as_lambda()) =>
            {
                self.lambda(value, lambda, false);
            }
            // Γ[x ← t] ⊢ E : t′ and t′ ∧ t ≠ ∅
            Kind::Declare(variable, value) => {
                self.check_bound(term, variable, value);
            }
            Kind::Return(value) => {
                returns.push((term.clone(), self.infer(value)));
                return false;
            }
            // t_pred ∧ boolean ≠ ∅ gives t_cons | t_alt
            Kind::If { test, consequent, alternative } => {
                self.condition(test);
                let goes_on = self.statement(consequent, returns);
                return alternative
                    .as_ref()
                    .is_none_or(|alternative| self.statement(alternative, returns))
                    || goes_on;
            }
            Kind::Block(statements) => {
                self.enter(statements);
                let goes_on = self.sequence(statements, returns);
                self.scopes.pop();
                return goes_on;
            }
            Kind::While { test, body } => {
                self.condition(test);
                self.statement(body, returns);
            }
            Kind::For { start, test, update, body } => {
                self.enter(std::slice::from_ref(start));
                if start.as_declaration().is_some() {
                    self.statement(start, returns);
                } else {
                    self.infer(start);
                }
                self.condition(test);
                self.infer(update);
                self.statement(body, returns);
                self.scopes.pop();
            }
            Kind::Expression(expression) => {
                self.infer(expression);
            }
            _ => {}
        }
        true
    }

    /// What follows a `return` is checked, but returns nothing.
    fn sequence(&mut self, statements: &[Term], returns: &mut Returns) -> bool {
        statements.iter().fold(true, |reached, statement| match reached {
            true => self.statement(statement, returns),
            false => self.statement(statement, &mut Vec::new()) && reached,
        })
    }
}
