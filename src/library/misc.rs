//! The primitives for output, strings and functions.

use super::{Applied, Call, math};
use crate::runtime::notation::{self, Notation};
use crate::runtime::{Fault, Picture, chain, is_list};
use crate::term::Value;
use crate::text::Text;

pub fn display(call: &mut Call, notation: Notation) -> Result<Value, Fault> {
    let line = prefix(call)? + &notation.text(&call.arguments[0], call.memory, call.host)?;
    show(call, &line)
}

pub fn raw_display(call: &mut Call) -> Result<Value, Fault> {
    let line = raw_prefix(call)? + &notation::raw_text(&call.arguments[0], call.memory, call.host)?;
    show(call, &line)
}

fn show(call: &mut Call, line: &str) -> Result<Value, Fault> {
    call.host.output().display(line);
    call.host.poll(0)?;
    Ok(call.argument(0).clone())
}

pub fn error(call: &mut Call) -> Result<Value, Fault> {
    let text =
        raw_prefix(call)? + &notation::stringify(&call.arguments[0], call.memory, call.host)?;
    Err(Fault::Raised(text, Some(call.argument(0).clone())))
}

fn prefix(call: &mut Call) -> Result<String, Fault> {
    match call.argument(1) {
        Value::Undefined | Value::String(_) => raw_prefix(call),
        _ => Err(call.wrong(1, "a string")),
    }
}

fn raw_prefix(call: &mut Call) -> Result<String, Fault> {
    match call.arguments.get(1) {
        None | Some(Value::Undefined) => Ok(String::new()),
        Some(prefix) => Ok(notation::raw_text(prefix, call.memory, call.host)? + " "),
    }
}

pub fn stringify(call: &mut Call) -> Result<Value, Fault> {
    let mut notation = Notation::PAIRS;
    if *call.argument(1) != Value::Undefined {
        notation.indent =
            call.whole_number(1, 0.0..=f64::MAX, "a whole number of spaces")?.min(10.0) as usize;
    }
    if *call.argument(2) != Value::Undefined {
        notation.width = call.converted(2)?.min(notation::MAX_TEXT_BYTES as f64) as usize;
    }
    let text = notation.text(&call.arguments[0], call.memory, call.host)?;
    string(&text)
}

pub fn list_to_string(call: &mut Call) -> Result<Value, Fault> {
    string(&notation::box_text(&call.arguments[0], call.memory, call.host)?)
}

fn string(text: &str) -> Result<Value, Fault> {
    if text.len() > Text::MAX_LENGTH { Err(Fault::StringTooLong) } else { Ok(Value::string(text)) }
}

pub fn draw_data(call: &mut Call) -> Result<Value, Fault> {
    for value in call.arguments {
        call.host.output().draw(&Picture::of(value, call.memory));
    }
    Ok(call.argument(0).clone())
}

pub fn prompt(call: &mut Call) -> Result<Value, Fault> {
    let question = notation::raw_text(&call.arguments[0], call.memory, call.host)?;
    let answer = call.host.input().prompt(&question);
    call.host.poll(0)?;
    answer.map_or(Ok(Value::Null), |answer| string(&answer))
}

pub fn parse_int(call: &mut Call) -> Result<Value, Fault> {
    let text = call.string(0)?.to_string();
    let radix = call.whole_number(1, 2.0..=36.0, "a whole number from 2 to 36")? as u32;
    Ok(Value::Number(math::parse_int(&text, radix)))
}

pub fn char_at(call: &mut Call) -> Result<Value, Fault> {
    let units = call.string(0)?.units();
    let index = call.whole_number(1, 0.0..=f64::MAX, "a whole number from 0 up")? as usize;
    Ok(units.get(index).map_or(Value::Undefined, |unit| Value::String(Text::from_units(&[*unit]))))
}

pub fn arity(call: &mut Call) -> Result<Value, Fault> {
    Ok(Value::Number(call.arity_of(0)?.least as f64))
}

/// As in JavaScript, missing arguments are `undefined` and extra ones are dropped.
pub fn apply(call: &Call) -> Result<Applied, Fault> {
    let arity = call.arity_of(0)?;
    if !is_list(call.argument(1), call.memory) {
        return Err(call.wrong(1, "a list"));
    }
    let mut arguments: Vec<_> = chain::elements(call.argument(1), call.memory).collect();
    arguments.resize(
        arguments.len().clamp(arity.least, arity.most.unwrap_or(usize::MAX)),
        Value::Undefined,
    );
    Ok(Applied::Call(call.argument(0).clone(), arguments))
}
