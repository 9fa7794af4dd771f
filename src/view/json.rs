//! The JSON that scripts read. Fields may be added, but never changed or removed.

use std::borrow::Cow;

use serde_json::{Value as Json, json};

use crate::diagnostic::Diagnostic;
use crate::styled::{Styled, printable};

/// Long output is escaped in parts of this many bytes, each of which is copied a few times.
const PART: usize = 1 << 16;

/// A program's output as the inside of a JSON string. It may be as large as memory allows, so it
/// grows in the form that it will be printed in, and is never copied whole.
#[derive(Default)]
pub struct EscapedOutput {
    parts: Styled,
}

impl EscapedOutput {
    pub fn of(output: &str) -> EscapedOutput {
        let mut escaped = EscapedOutput::default();
        escaped.push(output);
        escaped
    }

    pub fn push(&mut self, mut output: &str) {
        while !output.is_empty() {
            let (part, rest) = output.split_at(output.floor_char_boundary(PART));
            let quoted = line(&part.into());
            let inside = &quoted[1..quoted.len() - 1];
            match self.parts.pieces.last_mut().filter(|last| last.text.len() + inside.len() < PART)
            {
                Some(last) => last.text += inside,
                None => self.parts.pieces.extend(Styled::plain(inside).pieces),
            }
            output = rest;
        }
    }

    /// The line of a [`result`], with this for its output.
    pub fn into_line(self, result: Json) -> Styled {
        self.into_line_with(result, None)
    }

    /// The same, with one more field if `array` gives its name and the text of its elements.
    pub fn into_line_with(self, result: Json, array: Option<(&str, String)>) -> Styled {
        let mut parts = vec![Styled::plain("{\"output\":\""), self.parts, Styled::plain("\"")];
        let fields = if let Json::Object(fields) = result { fields } else { Default::default() };
        for (name, value) in fields.into_iter().filter(|(name, _)| name != "output") {
            parts.extend([format!(",\"{name}\":"), line(&value)].map(Styled::from));
        }
        if let Some((name, elements)) = array {
            parts.extend([format!(",\"{name}\":["), elements + "]"].map(Styled::from));
        }
        parts
            .into_iter()
            .fold(Styled::default(), Styled::joined_with)
            .joined_with(Styled::plain("}"))
    }
}

/// One line, with no character in it that a terminal would obey.
pub fn line(json: &Json) -> String {
    let text = json.to_string();
    match printable(&text) {
        Cow::Owned(escaped) => escaped,
        Cow::Borrowed(_) => text,
    }
}

/// The fields of `run --json`.
pub fn result(output: &str, outcome: Option<&Result<String, Diagnostic>>) -> Json {
    let (value, error) = match outcome {
        Some(Ok(value)) => (Some(value), None),
        Some(Err(error)) => (None, Some(diagnostic(error))),
        None => (None, None),
    };
    json!({ "output": output, "value": value, "error": error })
}

pub fn diagnostic(diagnostic: &Diagnostic) -> Json {
    let (span, position) = (&diagnostic.span, diagnostic.span.position());
    json!({
        "phase": diagnostic.phase.name(),
        "file": span.source.name,
        "line": position.line,
        "column": position.column,
        "message": diagnostic.message,
    })
}

/// A diagnostic for editors, which also has the end of the underline and the advice.
pub fn full_diagnostic(report: &Diagnostic) -> Json {
    let end = report.span.source.position(report.span.range().end);
    let more = json!({ "end_line": end.line, "end_column": end.column, "help": report.help });
    merged(diagnostic(report), more)
}

pub fn merged(mut first: Json, second: Json) -> Json {
    if let (Json::Object(first), Json::Object(second)) = (&mut first, second) {
        first.extend(second);
    }
    first
}
