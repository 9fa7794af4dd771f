//! The library by its equations, such as `map(f, pair(h, t))` to `pair(f(h), map(f, t))`.
//!
//! No equation is written down. The prelude's own code runs, so the steps cannot drift from it, but
//! that code is hidden at first. While a call tests its arguments it is shown as the call. Once it
//! is about to do something that matters, such as call the user's function or return, revealing the
//! rest of its code is one step. The selectors and counters in that code are shown as the values
//! that they will give. The code of a function that has helpers stays hidden.

use std::rc::Rc;

use super::frame::{Call, ShownCall, Visibility};
use super::store::Function;
use super::{Body, Control, Order, Reducer, Reduction, Rule};
use crate::runtime::Memory;
use crate::source::{LibraryFacts, Part};
use crate::term::{Binary, Kind, Term, Value};

impl Reducer {
    /// By name, an argument is evaluated afresh for each selector, so no equation would be true.
    pub fn goes_by_equations(&self) -> bool {
        !self.script.rules.library && self.order() != Order::Normal
    }

    /// Whether a call of this function starts with its code hidden.
    pub fn starts_hidden(&self, function: &Function) -> bool {
        let is_predeclared = library_facts(function).is_some_and(|facts| facts.owner.is_some());
        is_predeclared && !is_of_module(&function.lambda) && self.goes_by_equations()
    }

    /// How to show a new call. Its own node has left the stack, and its caller's frame has not.
    pub fn library_visibility(&self, site: &Term, operands: &[Value], tail: bool) -> Visibility {
        let caller =
            self.frames.running_call().map_or(&Visibility::Full, |(_, call)| &call.visibility);
        match (site.span().part(), caller) {
            (Some(Part::CallsStreamTail), Visibility::Full) => Visibility::Full,
            (Some(Part::CallsArgument | Part::CallsTail), _) | (_, Visibility::Full) => {
                Visibility::Call(ShownCall::new(site, operands, tail))
            }
            _ if tail => caller.clone(),
            _ => Visibility::Hidden,
        }
    }

    /// A call into a built-in module is one step, and what it does for itself is never shown.
    pub fn module_visibility(&self, site: &Term, operands: &[Value], tail: bool) -> Visibility {
        match self.frames.running_call() {
            _ if self.script.rules.library => Visibility::Full,
            Some((_, caller)) if is_of_module(site) && tail => caller.visibility.clone(),
            _ if is_of_module(site) => Visibility::Hidden,
            _ => Visibility::Callbacks(ShownCall::new(site, operands, tail)),
        }
    }

    /// The library call whose equation is the next reduction, with its frame's index.
    pub fn due_equation(&self) -> Option<(usize, &Rc<ShownCall>)> {
        let (index, Call { visibility: Visibility::Call(shown), lambda, .. }) =
            self.frames.running_call()?
        else {
            return None;
        };
        let is_due = match (&self.control, self.redex()) {
            (Control::Returning(_), _) => true,
            (_, Some((term, operands))) if matches!(term.kind(), Kind::Call { .. }) => {
                let calls_library = self.store.function(operands.first()?).is_some();
                term.span().part().is_some() || (calls_library && !has_helpers(lambda))
            }
            _ => false,
        };
        is_due.then_some((index, shown))
    }

    /// Rewrites a library call to the right side of its equation, by revealing the code that is
    /// left.
    pub fn apply_equation(&mut self, index: usize, shown: &Rc<ShownCall>) -> Reduction {
        let stays = self.frames.running_call().is_some_and(|(_, call)| has_helpers(&call.lambda));
        let body = Body { index, deferred: self.frames.deferred() - 1, cells: Vec::new() };
        let next = if stays { Visibility::Callbacks(shown.clone()) } else { Visibility::Full };
        self.frames.set_visibility(index, next);
        if let Control::Returning(value) = &self.control {
            self.control = Control::Value(value.clone());
        } else if self.redex().is_some_and(|(term, operands)| self.needs_unknown(term, operands)) {
            self.control = self.leave_unreduced();
        }
        Reduction {
            rule: Rule::Equation { tail: shown.tail },
            redex: shown.site.clone(),
            operands: shown.operands.clone(),
            result: None,
            body: Some(body),
        }
    }

    /// A piece of the library's code as its equation has it, if that is not as it was written: a
    /// selector or a counter is the value that it will give, and `stream_tail(s)` is that tail's body.
    pub fn simplified(&self, term: &Term) -> Option<Term> {
        if !term.span().is_library() || !self.goes_by_equations() {
            return None;
        } else if let Some(value) = self.predicted(term) {
            return Some(term.with_kind(Kind::Value(value)));
        }
        let tail = self.predicted_tail(term)?;
        let call = || {
            let callee = self.term_of(tail.clone());
            callee.with_kind(Kind::Call { callee: callee.clone(), arguments: Vec::new() })
        };
        Some(self.delayed_tail(&tail).cloned().unwrap_or_else(call))
    }

    /// The value that a selector or counter in the library's code will give.
    pub fn predicted(&self, term: &Term) -> Option<Value> {
        let value = match term.kind() {
            Kind::Value(value) => value.clone(),
            Kind::Name(variable) => self.constant(variable)?,
            Kind::Call { callee, arguments } if term.span().part().is_none() => {
                let (Kind::Value(callee), [pair]) = (callee.kind(), &arguments[..]) else {
                    return None;
                };
                let index = selected_index(callee)?;
                self.store.element(self.store.as_pair(&self.predicted(pair)?)?, index)
            }
            Kind::Binary(operator, left, right) => {
                match (operator, self.predicted(left)?, self.predicted(right)?) {
                    (Binary::Add, Value::Number(a), Value::Number(b)) => Value::Number(a + b),
                    (Binary::Subtract, Value::Number(a), Value::Number(b)) => Value::Number(a - b),
                    _ => return None,
                }
            }
            _ => return None,
        };
        Some(self.store.settled(value))
    }

    /// The function that the library's `stream_tail(s)` will call.
    fn predicted_tail(&self, term: &Term) -> Option<Value> {
        let (Some(Part::CallsStreamTail), Kind::Call { arguments, .. }) =
            (term.span().part(), term.kind())
        else {
            return None;
        };
        Some(self.store.element(self.store.as_pair(&self.predicted(arguments.first()?)?)?, 1))
    }

    /// The `e` of a stream's tail `() => e`, which stands for the library's call of that tail.
    pub fn delayed_tail(&self, tail: &Value) -> Option<&Term> {
        let function = self.store.function(tail).filter(|function| function.name.is_none())?;
        let lambda = function.lambda.as_lambda()?;
        let is_expression = !matches!(lambda.body.kind(), Kind::Block(_));
        (is_expression && lambda.signature.parameters.is_empty()).then_some(&lambda.body)
    }
}

/// What is known of a function that the prelude declares. The lambdas inside it have no facts.
pub fn library_facts(function: &Function) -> Option<&LibraryFacts> {
    function.lambda.span().facts().filter(|_| function.declared)
}

pub fn is_of_module(code: &Term) -> bool {
    code.span().source.module.is_some()
}

pub fn has_helpers(lambda: &Term) -> bool {
    lambda.span().facts().is_some_and(|facts| facts.has_helpers)
}

/// The part of a pair that `head` or `tail` gives, if the value is one of them.
pub fn selected_index(callee: &Value) -> Option<usize> {
    let Value::Primitive(primitive) = callee else { return None };
    ["head", "tail"].iter().position(|name| *name == primitive.row().name)
}
