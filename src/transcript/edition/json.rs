//! Compares recorded lines of JSON, in which messages and the steps are wording.

use serde_json::Value as Json;

use super::process::has_process;
use crate::view::ProgramOutput;
use crate::view::json;
use crate::view::steps::Findings;

/// Fields that tell how a result was reached.
const WORDING: [&str; 3] = ["steps", "calls", "max_depth"];

/// What follows the recorded lines that stand for those of `now`.
pub fn after_lines<'a>(recorded: &'a [&'a str], now: &[&str]) -> Option<&'a [&'a str]> {
    let (own, rest) = recorded.split_at_checked(now.len())?;
    let agree = |(recorded, now): (&&str, &&str)| {
        parsed(recorded).zip(parsed(now)).is_some_and(|(recorded, now)| {
            let fields = recorded.as_object();
            fields.is_some_and(|fields| {
                fields.iter().all(|(name, field)| is_same_field(name, field, &now[name]))
            })
        })
    };
    own.iter().zip(now).all(agree).then_some(rest)
}

/// What follows the recorded steps, if their last line agrees with the findings.
pub fn after_steps<'a>(recorded: &'a [&'a str], now: &Findings) -> Option<&'a [&'a str]> {
    let (own, rest) =
        recorded.split_at(recorded.iter().take_while(|row| row.starts_with('{')).count());
    let last = parsed(own.last()?)?;
    let has_ended = last["finished"].as_bool()?;
    let output = ProgramOutput::text(&now.output);
    let agrees = if has_ended {
        let result = json::result(&output, now.outcome.as_ref());
        ["output", "value", "error"]
            .iter()
            .all(|name| is_same_field(name, &last[name], &result[name]))
    } else {
        output.starts_with(last["output"].as_str()?)
    };
    (agrees && has_process(now, last["process"] == "recursive", has_ended)).then_some(rest)
}

fn parsed(line: &str) -> Option<Json> {
    serde_json::from_str(line).ok()
}

fn is_same_field(name: &str, recorded: &Json, now: &Json) -> bool {
    match name {
        "error" => is_same_error(recorded, now),
        "diagnostics" => is_same_error(&recorded[0], &now[0]),
        _ => recorded == now || WORDING.contains(&name),
    }
}

/// Either may be null, for no error.
fn is_same_error(recorded: &Json, now: &Json) -> bool {
    // Only a message that the program gave to `error` starts as the notation of a string does.
    let is_raised =
        |error: &Json| error["message"].as_str().is_some_and(|own| own.starts_with('"'));
    let has_message =
        !(is_raised(recorded) || is_raised(now)) || recorded["message"] == now["message"];
    recorded.is_null() == now.is_null()
        && has_message
        && ["phase", "line"].iter().all(|name| recorded[name] == now[name])
}
