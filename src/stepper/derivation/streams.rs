//! Recognises the streams that remember their tails, which read as lists like those of Lazy.

use crate::runtime::Memory;
use crate::stepper::Stepper;
use crate::term::{Handle, Home, Kind, Variable};

/// The variable in which the pair's tail keeps its result, if that tail is a function like the book's
/// `memo` makes: it has no parameters, gives the variable the value of a call, and returns the variable.
pub fn remembered_tail(stepper: &Stepper, pair: Handle) -> Option<Variable> {
    let function = stepper.store.function(&stepper.store.element(pair, 1))?;
    let lambda = function.lambda.as_lambda().filter(|own| own.signature.parameters.is_empty())?;
    let (mut filled, mut returned) = (Vec::new(), Vec::new());
    lambda.body.walk(&mut |part| match part.kind() {
        Kind::Assign(variable, value) if matches!(value.kind(), Kind::Call { arguments, .. } if arguments.is_empty()) => {
            filled.push(variable)
        }
        Kind::Return(value) => returned.push(value.kind().variable()),
        _ => {}
    });
    let [variable] = filled[..] else { return None };
    let is_returned = !returned.is_empty() && returned.iter().all(|own| *own == Some(variable));
    (is_returned && matches!(variable.home, Home::Store(_))).then(|| variable.clone())
}
