//! The sign of zero.
//!
//! The prompt prints `-0` as `0`, and `===` cannot tell them apart, so a line may have `0` for `-0`.
//! But that `0` is then no `-0`: the next line cannot go on to a result that needs the sign.

use crate::runtime::Host;
use crate::stepper::{Reading, Stepper};
use crate::term::{Kind, Term, Value};

pub fn is_minus_zero(value: &Value) -> bool {
    matches!(value, Value::Number(number) if number.to_bits() == (-0.0_f64).to_bits())
}

/// If the last step has another result with `0` in the place of `-0`: that operation, and its result.
pub fn without_sign(stepper: &Stepper, host: &mut dyn Host) -> Option<(Term, Term)> {
    let (operation, result) = stepper.last_operation()?;
    let is_signed = |part: &Term| matches!(part.kind(), Kind::Value(own) if is_minus_zero(own));
    if !operation.any(&is_signed) {
        return None;
    }
    let unsigned =
        operation.with_kind(operation.kind().map_children(|operand| match is_signed(operand) {
            true => operand.with_kind(Kind::Value(Value::Number(0.0))),
            false => operand.clone(),
        }));
    let reading = Reading::written(stepper);
    let mut other = reading.start(&unsigned, stepper.order(), host)?;
    other.advance(host);
    let (_, own) = other.last_operation()?;
    let differs = matches!((own, result), (Value::Number(own), Value::Number(theirs))
        if own != theirs && !own.is_nan());
    let own = operation.with_kind(Kind::Value(own.clone()));
    differs.then(|| (reading.write_out(&unsigned), reading.write_out(&own)))
}
