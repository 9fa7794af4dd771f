//! The primitives on pairs and arrays.

use super::{Call, Fault, Memory};
use crate::term::Value;

pub fn part(call: &mut Call, index: usize) -> Result<Value, Fault> {
    Ok(call.memory.element(call.pair(0)?, index))
}

pub fn set_part(call: &mut Call, index: usize) -> Result<Value, Fault> {
    let (pair, value) = (call.pair(0)?, call.argument(1).clone());
    call.memory.set_element(pair, index, value);
    Ok(Value::Undefined)
}

pub fn pair(call: &mut Call) -> Result<Value, Fault> {
    let (head, tail) = (call.argument(0).clone(), call.argument(1).clone());
    Ok(call.memory.new_pair(head, tail))
}

pub fn array_length(call: &mut Call) -> Result<Value, Fault> {
    match call.argument(0) {
        Value::Array(array) => Ok(Value::Number(call.memory.length(*array) as f64)),
        _ => Err(call.wrong(0, "an array")),
    }
}

/// A cycle is no list. Brent's method finds one in constant space.
pub fn is_list(value: &Value, memory: &dyn Memory) -> bool {
    let (mut current, mut landmark, mut count) = (value.clone(), None, 0usize);
    while let Some(pair) = memory.as_pair(&current).filter(|pair| Some(*pair) != landmark) {
        count += 1;
        if count.is_power_of_two() {
            landmark = Some(pair);
        }
        current = memory.element(pair, 1);
    }
    current == Value::Null
}

/// The heads along a chain of pairs.
pub fn elements<'a>(list: &Value, memory: &'a dyn Memory) -> impl Iterator<Item = Value> + use<'a> {
    std::iter::successors(memory.as_pair(list), |pair| memory.as_pair(&memory.element(*pair, 1)))
        .map(|pair| memory.element(pair, 0))
}
