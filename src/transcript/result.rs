//! Reads the value with which a recorded output ends.

use super::format::unescaped;
use crate::runtime::datum::{Datum, Part};
use crate::runtime::notation::MAX_NESTING;

/// The value with which the lines end, and the line on which it starts. `None` if there is none, or
/// it has a function in it.
pub fn read_value(lines: &[String]) -> Option<(usize, Datum)> {
    // The later lines of a value close more brackets than they open, so they never read as one.
    let starts = (0..lines.len())
        .rev()
        .filter(|start| *start + 1 == lines.len() || lines[*start].starts_with('['));
    starts.take(MAX_NESTING + 2).find_map(|start| {
        let text: String = lines[start..].iter().map(|line| unescaped(line)).collect();
        let mut reader = Reader { rest: &text, datum: Datum::default() };
        reader.value(0)?;
        reader.rest.is_empty().then_some((start, reader.datum))
    })
}

struct Reader<'a> {
    rest: &'a str,
    datum: Datum,
}

impl Reader<'_> {
    fn take(&mut self, text: &str) -> bool {
        self.rest.trim_start().strip_prefix(text).map(|rest| self.rest = rest).is_some()
    }

    /// Gives its place among the parts.
    fn value(&mut self, depth: usize) -> Option<usize> {
        let place = self.datum.parts.len();
        self.datum.parts.push(Part::Unknown);
        if self.take("[") {
            self.datum.parts[place] =
                self.array(Some(depth + 1).filter(|_| depth <= MAX_NESTING)?)?;
        } else if !self.take("...<truncated>") && !self.take("...<circular>") {
            self.datum.parts[place] = self.atom()?;
        }
        Some(place)
    }

    fn array(&mut self, depth: usize) -> Option<Part> {
        let mut elements = Vec::new();
        while !self.take("]") {
            if !elements.is_empty() && !self.take(",") {
                return None;
            }
            elements.push(self.value(depth)?);
        }
        if let [head, tail] = elements[..] {
            return Some(Part::Pair([head, tail]));
        }
        let undefined = Part::Atom("undefined".into());
        let defined = elements
            .iter()
            .copied()
            .enumerate()
            .filter(|(_, it)| self.datum.parts[*it] != undefined);
        Some(Part::Array(elements.len(), defined.collect()))
    }

    fn atom(&mut self) -> Option<Part> {
        let text = self.rest.trim_start();
        let mut is_escaped = false;
        let is_closing = |letter: char| {
            let closes = letter == '"' && !is_escaped;
            is_escaped = letter == '\\' && !is_escaped;
            closes
        };
        let end = match text.strip_prefix('"') {
            Some(inside) => inside.find(is_closing)? + 2,
            None => text.find([',', ']']).unwrap_or(text.len()),
        };
        let word;
        (word, self.rest) = text.split_at(end);
        let is_number = word.trim_start_matches('-').starts_with(|it: char| it.is_ascii_digit())
            || ["NaN", "Infinity", "-Infinity"].contains(&word);
        match word {
            _ if is_number => word.parse().ok().map(Part::Number),
            "null" | "undefined" | "true" | "false" => Some(Part::Atom(word.into())),
            _ => word.starts_with('"').then(|| Part::Atom(word.into())),
        }
    }
}
