//! What can be wrong with a line, and how that is worded.

use super::Next;
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::stepper::Order;
use crate::styled::counted;
use crate::term::{Layout, Term};

/// In columns.
pub const LONGEST_QUOTE: usize = 60;
pub const LONGEST_NEXT: usize = 200;

pub struct Wrong {
    pub mistake: Mistake,
    /// The part that differs.
    pub span: Span,
    /// What the nearest state has there.
    pub expected: Option<String>,
    /// A line that would have followed.
    pub next: Option<Next>,
}

#[derive(Clone, Debug)]
pub enum Mistake {
    /// The first line is not the expression that was set.
    Question(String),
    /// The line takes more calls than the `most` that are allowed. The search may have given up
    /// before it knew how many.
    Skip {
        calls: Option<usize>,
        most: usize,
    },
    /// The line has this name, which means nothing.
    UnknownName(String),
    /// The line follows in the order that was `used`.
    Order {
        chosen: Order,
        used: Order,
    },
    /// A branch, a function's body or a delayed argument is reduced before its time.
    TooEarly,
    /// The line follows but for work that has been done inside a function.
    SimplifiedBody,
    /// With what a listing says of the step.
    Substitution(String),
    Capture(String),
    Arithmetic(String),
    /// The line before has `0` for `-0`, and so this operation, which has this result.
    SignOfZero {
        operation: String,
        result: String,
    },
    Branch {
        test: bool,
    },
    /// Two operands are combined that no one operator stands between.
    Regrouping,
    /// The line follows once parentheses are added.
    Parentheses,
    /// The line jumps to a value, but not to the right one.
    Value,
    /// It closes a side calculation with a value that nothing comes to.
    Result,
    /// The line before is the value.
    Finished,
    /// The line before has this error.
    Stuck(String),
    Other,
}

impl Mistake {
    /// As JSON has it.
    pub fn name(&self) -> &'static str {
        match self {
            Mistake::Question(_) => "question",
            Mistake::Skip { .. } => "skip",
            Mistake::Order { .. } | Mistake::TooEarly | Mistake::SimplifiedBody => "order",
            Mistake::Substitution(_) => "substitution",
            Mistake::Capture(_) => "capture",
            Mistake::Arithmetic(_) | Mistake::SignOfZero { .. } => "arithmetic",
            Mistake::Branch { .. } => "branch",
            Mistake::Regrouping | Mistake::Parentheses => "regrouping",
            Mistake::UnknownName(_)
            | Mistake::Value
            | Mistake::Result
            | Mistake::Finished
            | Mistake::Stuck(_)
            | Mistake::Other => "other",
        }
    }

    pub fn message(&self) -> String {
        match self {
            Mistake::Question(question) => {
                format!("the first line must be the question, `{question}`")
            }
            Mistake::Skip { calls: Some(calls), most } => {
                format!("this line skips {}, but a line may skip at most {most}", counted(*calls, "call"))
            }
            Mistake::Skip { calls: None, most } => {
                format!("this line does not follow within {}, the most that a line may skip", counted(*most, "call"))
            }
            Mistake::UnknownName(name) => {
                format!("the program does not declare `{name}`, and no `where` explains it")
            }
            Mistake::SimplifiedBody => {
                "a function's body is not simplified: it stays as it is until the function is called".to_owned()
            }
            Mistake::SignOfZero { operation, result } => {
                format!("the sign of zero matters here: {operation} is {result}, but that `0` on the line before should be `-0`")
            }
            Mistake::Parentheses => {
                "parentheses are missing: without them this line groups in another way".to_owned()
            }
            Mistake::Order { chosen, used } => format!(
                "wrong order of evaluation: this is {} order, but {}",
                order_name(*used),
                rule_of(*chosen, *used)
            ),
            Mistake::TooEarly => {
                "wrong order of evaluation: this part is reduced too early".to_owned()
            }
            Mistake::Substitution(step) => format!("wrong substitution in the step \"{step}\""),
            Mistake::Capture(name) => {
                format!("capture: the inner declaration of `{name}` takes over another `{name}`")
            }
            Mistake::Arithmetic(step) => format!("wrong arithmetic: {step}"),
            Mistake::Branch { test: true } => {
                "wrong branch: the test is true, so the consequent is taken".to_owned()
            }
            Mistake::Branch { test: false } => {
                "wrong branch: the test is false, so the alternative is taken".to_owned()
            }
            Mistake::Regrouping => {
                "no rule regroups operations; having the same value is not enough".to_owned()
            }
            Mistake::Value => "the line before has another value".to_owned(),
            Mistake::Result => "this side calculation has another result".to_owned(),
            Mistake::Finished => "the line before is a value, so nothing follows it".to_owned(),
            Mistake::Stuck(error) => {
                format!("nothing follows the line before, which fails: {error}")
            }
            Mistake::Other => "this line does not follow from the one before".to_owned(),
        }
    }

    fn advice(&self) -> Option<&'static str> {
        match self {
            Mistake::TooEarly => Some(
                "a branch waits for its test, a body for its call, a delayed argument for a use",
            ),
            Mistake::Order { chosen: Order::Lazy, used: Order::Normal } => {
                Some("the places of an argument are one thunk, so they all change in the same step")
            }
            Mistake::Skip { .. } => Some("write out the lines in between"),
            Mistake::SimplifiedBody => Some(
                "to keep the line short, give the function a name, as in `g(0) where g = x => ...`",
            ),
            Mistake::Parentheses => {
                Some("what replaces a call or a name is one operand, so put parentheses around it")
            }
            Mistake::Capture(_) => Some("rename the parameter before you substitute"),
            Mistake::Regrouping => {
                Some("an operation waits until both of its own operands are values")
            }
            _ => None,
        }
    }
}

impl Wrong {
    /// For a mistake that no state of the reduction helps to explain.
    pub fn plain(mistake: Mistake, span: &Span) -> Wrong {
        Wrong { mistake, span: span.clone(), expected: None, next: None }
    }

    pub fn next_text(&self) -> Option<String> {
        self.next.as_ref().map(|next| Layout::ONE_LINE.text(&next.term))
    }

    /// Without the next line, for someone who may try again.
    pub fn diagnostic_alone(&self) -> Diagnostic {
        Diagnostic::refusal(&self.span, self.mistake.message())
            .maybe_help(self.mistake.advice().map(str::to_owned))
    }

    pub fn diagnostic(&self) -> Diagnostic {
        let expected = self.expected.iter().map(|expected| format!("`{expected}` belongs here"));
        let next = self
            .next
            .iter()
            .map(|next| format!("the next line could be `{}`", quote(&next.term, LONGEST_NEXT)));
        expected.chain(next).fold(self.diagnostic_alone(), Diagnostic::note)
    }
}

pub fn order_name(order: Order) -> &'static str {
    match order {
        Order::Applicative => "applicative",
        Order::Normal => "normal",
        Order::Lazy => "lazy",
    }
}

fn rule_of(chosen: Order, used: Order) -> &'static str {
    match (chosen, used) {
        (Order::Applicative, _) => "applicative order evaluates the arguments before the call",
        (Order::Normal, Order::Lazy) => "normal order evaluates each copy of an argument by itself",
        (Order::Normal, _) => "normal order substitutes the arguments unevaluated",
        (Order::Lazy, Order::Normal) => "lazy order evaluates an argument once, for all its places",
        (Order::Lazy, _) => "lazy order delays an argument until it is needed",
    }
}

pub fn quote(term: &Term, columns: usize) -> String {
    Layout::ONE_LINE.text(&term.abbreviated(columns))
}
