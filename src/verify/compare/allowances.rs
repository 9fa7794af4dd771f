//! Compares as if a certain mistake were none, so that `diagnosis` can tell whether it is the only one.

use super::{Comparer, Difference, Place, has_same_shape};
use crate::term::{Kind, Term};
use crate::verify::line::{Allowance, bare};
use crate::verify::nearest::size;

/// An operator is not brought to the top from deeper down than this.
const DEEPEST_OPERATOR: usize = 32;

/// An end of a term's text.
#[derive(Clone, Copy)]
enum End {
    Left,
    Right,
}

impl Comparer<'_> {
    /// Whether the same text fits the state with another of its operators outermost.
    pub(super) fn fits_regrouped(&mut self, state: &Term, written: &Term) -> bool {
        let is_sealed = match self.line.allowance {
            Some(Allowance::MissingParentheses) => is_in_parentheses,
            Some(Allowance::AnyGrouping) => |_: &Term| false,
            Some(Allowance::SimplifiedBodies) | None => return false,
        };
        let others = regroupings(written, is_sealed, DEEPEST_OPERATOR);
        self.found.work += others.len();
        others
            .iter()
            .filter(|other| has_same_shape(state, other))
            .any(|other| self.tentatively(|comparer| comparer.children(state, other, Place::Other)))
    }

    /// Forgets the differences from `first` on, which are those of one function's body, if they show
    /// that it has been simplified.
    pub(super) fn excuse_simplified_body(&mut self, first: usize) {
        if self.line.allowance == Some(Allowance::SimplifiedBodies)
            && self.found.differences[first..].iter().any(is_worked_out)
        {
            self.found.differences.truncate(first);
        }
    }
}

/// A wrong substitution keeps the shape of a body. Simplifying takes calls and operations out of it.
fn is_worked_out(Difference { expected, goal, .. }: &Difference) -> bool {
    match bare(expected).kind() {
        Kind::Call { .. } | Kind::Conditional { .. } | Kind::If { .. } | Kind::Block(_) => true,
        Kind::Binary(..) | Kind::Logical(..) | Kind::Unary(..) => {
            size(&goal.written) < size(expected)
        }
        _ => false,
    }
}

/// The terms that are written like this one but for parentheses, one for each other operator that
/// could be outermost. For `a * b + c` that is `a * (b + c)`. No operator leaves a sealed part.
fn regroupings(term: &Term, is_sealed: fn(&Term) -> bool, depth: usize) -> Vec<Term> {
    let mut found = Vec::new();
    for (near, far) in [(End::Left, End::Right), (End::Right, End::Left)] {
        let Some(operand) = operand_at(term, near).filter(|own| depth > 0 && !is_sealed(own))
        else {
            continue;
        };
        for outermost in regroupings(operand, is_sealed, depth - 1).iter().chain([operand]) {
            if let Some(between) = operand_at(outermost, far) {
                found.push(with_operand(outermost, far, &with_operand(term, near, between)));
            }
        }
    }
    found
}

/// The operand with which the term's text begins or ends, if an operand does.
fn operand_at(term: &Term, end: End) -> Option<&Term> {
    match (term.kind(), end) {
        (Kind::Binary(_, left, _) | Kind::Logical(_, left, _), End::Left) => Some(left),
        (Kind::Binary(_, _, right) | Kind::Logical(_, _, right), End::Right) => Some(right),
        (Kind::Conditional { test, .. }, End::Left) => Some(test),
        (Kind::Conditional { alternative, .. }, End::Right) => Some(alternative),
        (Kind::Call { callee, .. }, End::Left) => Some(callee),
        (Kind::Unary(_, operand), End::Right) => Some(operand),
        (Kind::Lambda(lambda), End::Right) => Some(&lambda.body),
        _ => None,
    }
}

fn with_operand(term: &Term, end: End, operand: &Term) -> Term {
    let old = operand_at(term, end).map(Term::identity);
    let replace =
        |child: &Term| if Some(child.identity()) == old { operand } else { child }.clone();
    term.with_kind(term.kind().map_children(replace))
}

/// Terms keep no parentheses, so this looks at the work.
fn is_in_parentheses(operand: &Term) -> bool {
    let (text, range) = (&operand.span().source.text, operand.span().range());
    let is_blank = |letter: char| letter.is_whitespace() || matches!(letter, '«' | '»');
    text[..range.start].trim_end_matches(is_blank).ends_with('(')
        && text[range.end..].trim_start_matches(is_blank).starts_with(')')
}
