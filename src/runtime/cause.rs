//! What an engine can tell about the code behind a fault, so that the help fits the mistake.

use crate::source::Span;
use crate::term::{Binary, Kind, Role, Term, Variable};

/// What stands before the parentheses of a call, when its value is no function.
#[derive(Clone, Debug)]
pub struct Callee {
    /// `None` for a literal, which is its own value, and where the code is not known.
    pub written: Option<Span>,
    /// Whether the call reads like a product in mathematics, as `2(x + 1)` does.
    pub may_be_factor: bool,
}

/// In Lazy, thunks that each need the one before, as an argument builds up that nothing forces.
#[derive(Clone, Debug)]
pub struct DelayedChain {
    /// What each link delays.
    pub expression: Term,
    /// The variable that holds such a link.
    pub variable: Variable,
    /// Whether the variable holds a pair, and the link is a part of that.
    pub is_in_pair: bool,
}

impl Callee {
    pub const UNKNOWN: Callee = Callee { written: None, may_be_factor: false };

    pub fn of(call: &Term) -> Callee {
        let Kind::Call { callee, arguments } = call.kind() else { return Callee::UNKNOWN };
        let code = callee.span().text();
        // The stepper has put values in the place of parameters, but has kept their spans.
        let is_literal = matches!(callee.kind(), Kind::Value(_))
            && !code.starts_with(|letter: char| letter.is_alphabetic() || "_$".contains(letter));
        let is_parameter = match callee.kind() {
            Kind::Name(variable) => variable.role == Role::Parameter,
            kind => matches!(kind, Kind::Value(_)) && !is_literal,
        };
        let may_be_factor = arguments.len() == 1 && {
            let is_operation = matches!(arguments[0].kind(), Kind::Binary(..));
            match callee.kind() {
                // A parameter that is called is nearly always meant to be a function, but not in `x(x + 1)`.
                _ if is_parameter => {
                    is_operation && arguments[0].any(&|part| part.span().text() == code)
                }
                Kind::Call { .. } | Kind::Index { .. } => is_operation,
                _ => true,
            }
        };
        Callee { written: (!is_literal).then(|| callee.span().clone()), may_be_factor }
    }
}

impl DelayedChain {
    /// Such as "`t` is a chain of delayed additions".
    pub fn description(&self) -> String {
        let links = match self.expression.kind() {
            Kind::Binary(Binary::Add, ..) => "additions",
            Kind::Binary(Binary::Subtract, ..) => "subtractions",
            Kind::Binary(Binary::Multiply, ..) => "multiplications",
            Kind::Binary(Binary::Divide, ..) => "divisions",
            Kind::Call { .. } => "calls",
            _ => "operations",
        };
        let holder = match (self.variable.span.is_library(), self.is_in_pair) {
            (true, _) => "this value needs".to_owned(),
            (false, true) => format!("`{}` holds", self.variable.name),
            (false, false) => format!("`{}` is", self.variable.name),
        };
        format!("{holder} a chain of delayed {links}")
    }
}
