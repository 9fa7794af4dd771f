//! Reduction where values are unknown, for `--simplify`.
//!
//! A symbol is a value of which nothing is known. So is an operation that needs one, such as
//! `x + 1` or `f(2)`: it stays as it stands, and may be passed on like any other value. A function
//! that can never be applied any more is reduced inside, with symbols for its parameters.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::frame::{Call, Frame, Visibility};
use super::store::{Object, Thunk};
use super::{Control, Reducer};
use crate::library::Forcing;
use crate::runtime::Memory;
use crate::term::{Home, Kind, Lambda, Replacement, Role, Signature, Term, Value, Variable};

/// The primitives that look no further into a pair than to see that it is one.
const SHALLOW: [&str; 9] = [
    "head",
    "tail",
    "is_pair",
    "is_null",
    "is_number",
    "is_string",
    "is_boolean",
    "is_function",
    "is_undefined",
];

impl Reducer {
    pub fn is_symbol(&self, variable: &Variable) -> bool {
        self.script.rules.simplify
            && variable.role == Role::Open
            && self.content(variable).is_none()
    }

    pub fn unknown(&mut self, term: Term) -> Value {
        Value::Thunk(self.store.add(Object::Thunk(Thunk::Unknown(term))))
    }

    pub fn is_unknown(&self, value: &Value) -> bool {
        matches!(value, Value::Thunk(thunk) if matches!(self.store[*thunk], Object::Thunk(Thunk::Unknown(_))))
    }

    /// Whether no rule fits this node, as one of its operands is unknown.
    pub fn needs_unknown(&self, term: &Term, operands: &[Value]) -> bool {
        if !self.script.rules.simplify {
            return false;
        }
        match (term.kind(), operands) {
            (Kind::Expression(_) | Kind::Declare(..) | Kind::Array(_), _) => false,
            (Kind::Lambda(_), _) => true,
            (Kind::Call { .. }, [Value::Primitive(primitive), arguments @ ..]) => {
                match primitive.row() {
                    row if row.forcing == Forcing::Delays => false,
                    row if SHALLOW.contains(&row.name) => {
                        arguments.iter().any(|own| self.is_unknown(own))
                    }
                    _ => self.holds_unknown(arguments),
                }
            }
            // The equation that calls an unknown function is a step first.
            (Kind::Call { .. }, _) if term.span().part().is_some() && self.is_before_equation() => {
                false
            }
            (Kind::Call { .. }, [callee, ..]) => self.is_unknown(callee),
            _ => operands.iter().any(|operand| self.is_unknown(operand)),
        }
    }

    fn is_before_equation(&self) -> bool {
        matches!(
            self.frames.running_call(),
            Some((_, Call { visibility: Visibility::Call(_), .. }))
        )
    }

    fn holds_unknown(&self, values: &[Value]) -> bool {
        let (mut pending, mut seen) = (values.to_vec(), FxHashSet::default());
        while let Some(value) = pending.pop() {
            match self.store.settled(value) {
                value if self.is_unknown(&value) => return true,
                Value::Array(array) if seen.insert(array) => {
                    let elements =
                        self.store.array(array).into_iter().flat_map(|own| own.elements.iter());
                    pending.extend(elements.map(|(_, element)| element.clone()));
                }
                _ => {}
            }
        }
        false
    }

    /// Makes an unknown value of the innermost node.
    pub fn leave_unreduced(&mut self) -> Control {
        if self.frames.running_call().is_some_and(|(_, call)| call.visibility.hides_code()) {
            return self.leave_library_call();
        }
        let Some(term) = self.frames.node().map(|(term, _)| term.clone()) else {
            return Control::Redex;
        };
        let mut term = term.with_operands(&self.frames.pop_node());
        if !matches!(term.kind(), Kind::If { .. }) {
            return Control::Value(self.unknown(term));
        }
        // Either branch may return, so the statements after an `if` stay too.
        term = term.with_kind(Kind::Block(vec![term.clone()]));
        while let Some(Frame::Block { block, index }) = self.frames.top() {
            let statements = [term.statements(), &block.statements()[index + 1..]].concat();
            term = block.with_kind(Kind::Block(statements));
            self.frames.pop();
        }
        let value = self.unknown(term);
        if self.frames.len() > 0 {
            return Control::Value(value);
        }
        self.completion = value;
        Control::Completed
    }

    /// None of its equations fits, so the call stays as it was written.
    fn leave_library_call(&mut self) -> Control {
        while let Some(frame) = self.frames.top() {
            if let Frame::Call(call) = frame
                && let Some(shown) = call.visibility.shown_call()
            {
                let call = shown.site.with_operands(&shown.operands);
                let value = self.unknown(call);
                self.return_from_call(value.clone(), false);
                return Control::Value(value);
            }
            self.frames.pop();
        }
        Control::Completed
    }

    /// Whether a function that is handed to the innermost frame will never be applied.
    pub fn wants_normal_form(&self) -> bool {
        self.script.rules.simplify
            && self.frames.node().is_some_and(|(term, operands)| match term.kind() {
                Kind::Lambda(_) => true,
                Kind::Call { .. } => operands.first().is_some_and(|callee| self.is_unknown(callee)),
                _ => false,
            })
    }

    /// Goes on inside the program's value, if that is a function and the rules say so.
    pub fn enter_result(&mut self, value: &Value) -> bool {
        if !self.script.rules.simplify || self.function_to_enter(value).is_none() {
            return false;
        }
        let result = self.term_of(value.clone());
        self.frames.push_node(result.with_kind(Kind::Expression(result.clone())));
        self.enter_function(value)
    }

    /// A function that is met again inside itself stays as it is, or there would be no end.
    fn function_to_enter(&self, value: &Value) -> Option<&Term> {
        let lambda = &self.store.function(value)?.lambda;
        let is_entered = |frame: &Frame| matches!(frame, Frame::Call(call) if call.site.identity() == lambda.identity());
        (!lambda.span().is_library() && !self.frames.iter().any(is_entered)).then_some(lambda)
    }

    /// Starts to reduce a function's body in its place, and tells whether the value is one to enter.
    pub fn enter_function(&mut self, value: &Value) -> bool {
        let Some(term) = self.function_to_enter(value).cloned() else { return false };
        let Some(Lambda { signature, body, .. }) = term.as_lambda() else { return false };
        // The same function may be entered inside its own result, so its parameters are made anew.
        let parameters: Vec<_> = signature
            .parameters
            .iter()
            .map(|own| own.copy(own.name.clone(), Home::Local))
            .collect();
        let bind = |(old, new): (&Variable, &Variable)| {
            (old.clone(), Replacement::Value(self.unknown(term.with_kind(Kind::Name(new.clone())))))
        };
        let bindings: Vec<_> = signature.parameters.iter().zip(&parameters).map(bind).collect();
        let body = body.substitute(&bindings);
        let signature =
            Rc::new(Signature { name: None, parameters, ..Signature::clone(signature) });
        self.frames.push_node(term.with_kind(Kind::Lambda(Lambda {
            signature,
            body: body.clone(),
            written: None,
        })));
        // The frame of a call gives `return` its place.
        self.frames.push(Frame::Call(Call::new(&term, &term, Visibility::Full)));
        self.control = Control::Evaluate(body);
        true
    }
}
