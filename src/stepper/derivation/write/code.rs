//! Copies a term of the run into the term that a row shows; `term::Layout` later makes text of that.
//! `…` stands only for a whole branch, for later statements, or for the far end of a long sequence.

use super::{Branch, Hiding, PairField, Scope, ThingSort, Writer};
use crate::stepper::derivation::names::{Key, Thing};
use crate::stepper::derivation::segment::is_operation;
use crate::term::{Decoration, Home, Kind, Term, Value, Variable};

/// A literal of at most this many columns takes little more room than `…`.
const SHORT_BRANCH: usize = 8;

impl Writer<'_> {
    pub(super) fn term(&mut self, term: &Term) -> Term {
        match term.kind() {
            Kind::Value(value) if is_plain(value) => {
                self.spend();
                term.clone()
            }
            Kind::Value(value) => self.value(value),
            Kind::Name(variable) => self.mention(term, variable),
            _ if let Some(simpler) = self.stepper.simplified(term) => self.term(&simpler),
            Kind::Shown(_, None) => term.clone(),
            Kind::Shown(mark, Some(inner)) => {
                self.redexes += usize::from(*mark == Decoration::Redex);
                // An operation that is not reached yet may be given a name, but the redex must stay visible.
                let inner = if *mark == Decoration::Redex && is_operation(inner) {
                    self.node(inner)
                } else {
                    self.term(inner)
                };
                term.with_kind(Kind::Shown(mark.clone(), Some(inner)))
            }
            Kind::Lambda(_) => self.lambda(term, None),
            _ if let Some(named) = self.named_code(term) => named,
            // A function's body runs anew at each call, so a name for a part of it would mislead.
            _ if self.pass.reports_code && is_operation(term) && !self.scope.is_in_function => {
                let (key, thing) = (Key::Code(term.identity()), Thing::Code(term.clone()));
                self.write_unnamed(key, thing, ThingSort::Code, |writer| writer.node(term))
            }
            _ => self.node(term),
        }
    }

    pub(super) fn node(&mut self, term: &Term) -> Term {
        if !self.spend() {
            return self.left_out();
        }
        let outer = self.around.replace(term.span().key());
        let written = self.parts(term);
        self.around = outer;
        written
    }

    fn parts(&mut self, term: &Term) -> Term {
        let kind = match term.kind() {
            Kind::Call { callee, arguments } => {
                let builds = matches!(callee.kind(), Kind::Value(Value::Primitive(own)) if own.row().name == "pair");
                let callee = self.term(callee);
                let arguments = match &arguments[..] {
                    [head, tail] if builds && tail.unmarked().as_lambda().is_some() => {
                        let scope = Scope { part: Some(PairField::Tail), ..self.scope };
                        vec![self.term(head), self.within(scope, |writer| writer.term(tail))]
                    }
                    _ => self.sequence(arguments),
                };
                return self.call(callee, arguments);
            }
            Kind::Array(elements) => Kind::Array(self.sequence(elements)),
            Kind::Conditional { test, consequent, alternative } => {
                let (test, choice) = (self.term(test), self.branches.len());
                Kind::Conditional {
                    test,
                    consequent: self.branch(consequent, choice),
                    alternative: self.branch(alternative, choice),
                }
            }
            Kind::If { test, consequent, alternative } => {
                self.notes.has_statements = true;
                let (test, choice) = (self.term(test), self.branches.len());
                let consequent = self.branch(consequent, choice);
                Kind::If {
                    test,
                    consequent,
                    alternative: alternative.as_ref().map(|own| self.branch(own, choice)),
                }
            }
            Kind::Block(statements) => {
                (self.notes.has_binders, self.notes.has_statements) = (true, true);
                Kind::Block(self.statements(statements))
            }
            Kind::Lambda(_) => {
                (self.notes.has_binders, self.notes.lambdas) = (true, self.notes.lambdas + 1);
                let scope = Scope { is_in_function: true, ..self.scope };
                self.within(scope, |writer| term.kind().map_children(|body| writer.term(body)))
            }
            Kind::While { body, .. } | Kind::For { body, .. } => {
                self.notes.has_binders = true;
                // A body may run many times, as a function's may.
                let scope = Scope { is_held: true, ..self.scope };
                let part =
                    |writer: &mut Self, child: &Term| match child.identity() == body.identity() {
                        true => writer.branch(child, writer.branches.len()),
                        false => writer.term(child),
                    };
                self.within(scope, |writer| term.kind().map_children(|child| part(writer, child)))
            }
            kind => kind.map_children(|child| self.term(child)),
        };
        match term.kind().variable().filter(|variable| self.is_in_store(variable)) {
            Some(variable) => {
                let name = self.variable(variable);
                self.made(kind.with_variable(name))
            }
            None => self.made(kind),
        }
    }

    fn mention(&mut self, term: &Term, variable: &Variable) -> Term {
        self.spend();
        match self.stepper.constant(variable) {
            // A global outlives this row, so its value counts as shared.
            Some(value) if variable.slot().is_some() => {
                self.within(Scope { is_held: true, ..self.scope }, |writer| writer.value(&value))
            }
            Some(value) => self.value(&value),
            None if self.is_in_store(variable) => {
                let name = self.variable(variable);
                self.made(Kind::Name(name))
            }
            None => term.clone(),
        }
    }

    fn is_in_store(&self, variable: &Variable) -> bool {
        variable.home != Home::Local && self.stepper.is_assigned(variable)
    }

    fn sequence(&mut self, terms: &[Term]) -> Vec<Term> {
        let mut written = Vec::with_capacity(terms.len().min(self.budget + 1));
        for term in terms {
            if self.budget == 0 && !written.is_empty() {
                written.push(self.left_out());
                break;
            }
            written.push(self.term(term));
        }
        written
    }

    fn statements(&mut self, statements: &[Term]) -> Vec<Term> {
        let [first, later @ ..] = statements else { return Vec::new() };
        self.notes.has_branches |= !later.is_empty();
        if later.is_empty() || !self.hides() {
            return self.sequence(statements);
        }
        self.notes.has_hidden = true;
        self.hidden.extend(later.iter().map(|statement| (statement.clone(), self.scope)));
        vec![self.term(first), self.made(Kind::Shown(Decoration::Elided, None))]
    }

    fn branch(&mut self, code: &Term, choice: usize) -> Term {
        self.branches.push(Branch { outer: self.scope.branch, choice });
        let scope = Scope { branch: self.branches.len(), ..self.scope };
        let is_short = match code.kind() {
            Kind::Value(value) => value.handle().is_none() && code.width() <= SHORT_BRANCH,
            Kind::Block(statements) => statements.iter().all(Term::is_elided),
            _ => false,
        };
        self.notes.has_branches |= !is_short;
        if is_short || !self.hides() {
            return self.within(scope, |writer| writer.term(code));
        }
        self.notes.has_hidden = true;
        self.hidden.push((code.clone(), scope));
        code.elided()
    }

    fn hides(&self) -> bool {
        self.pass.hiding
            >= if self.scope.is_in_function { Hiding::Everywhere } else { Hiding::OutsideFunctions }
    }
}

/// Whether a value is written as the literal that it is.
fn is_plain(value: &Value) -> bool {
    match value {
        Value::Number(number) => number.is_finite(),
        other => matches!(other, Value::Null | Value::Boolean(_)),
    }
}
