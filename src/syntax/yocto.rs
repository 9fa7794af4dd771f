//! Yocto-JavaScript: one expression made of `x => e`, `e(e)` and `x`.

use crate::diagnostic::Diagnostic;
use crate::term::{Kind, Term, Value};

/// Only an input at the prompt may be empty.
pub fn check(program: &Term, may_be_empty: bool) -> Result<(), Diagnostic> {
    let mut fault = match program.statements() {
        [] if !may_be_empty => Some((program, "an empty program")),
        [_, second, ..] => Some((second, "a second statement")),
        _ => None,
    };
    program.statements().iter().take(1).for_each(|statement| {
        let mut first = None;
        statement
            .walk(&mut |term| first = first.or(foreign(term).map(|construct| (term, construct))));
        fault = first.or(fault);
    });
    fault.map_or(Ok(()), |(term, construct)| {
        let diagnostic = Diagnostic::refusal(
            term.span(),
            format!("{construct} is not part of Yocto-JavaScript"),
        );
        Err(diagnostic.help("a program is one expression of `x => e`, `f(a)` and `x`"))
    })
}

fn foreign(term: &Term) -> Option<&'static str> {
    Some(match term.kind() {
        Kind::Expression(_) | Kind::Name(_) => return None,
        Kind::Lambda(lambda) if lambda.signature.arity().most == Some(1) => return None,
        Kind::Call { arguments, .. } if arguments.len() == 1 => return None,
        Kind::Lambda(_) => "a function without exactly one parameter",
        Kind::Call { .. } => "a call without exactly one argument",
        Kind::Value(Value::Number(_)) => "a number",
        Kind::Value(Value::String(_)) => "a string",
        Kind::Value(Value::Boolean(_)) => "a boolean",
        Kind::Value(_) => "`null`",
        Kind::Unary(..) | Kind::Binary(..) | Kind::Logical(..) => "an operator",
        Kind::Conditional { .. } | Kind::If { .. } => "a conditional",
        Kind::Array(_) | Kind::Index { .. } | Kind::Spread(_) => "an array",
        Kind::Assign(..) | Kind::AssignIndex { .. } => "assignment",
        Kind::Declare(..) => "a declaration",
        Kind::Block(_) => "a block",
        Kind::While { .. } | Kind::For { .. } => "a loop",
        _ => "this statement",
    })
}
