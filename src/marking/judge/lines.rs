//! Compares lines of output, and says how they differ.

use crate::runtime::datum::are_close;
use crate::styled::{counted, shortened};
use crate::transcript::unescaped;

/// In columns, for a text in a reason.
pub const LONGEST_QUOTE: usize = 40;

/// So many characters are quoted before the first that differs.
const LEAD: usize = 16;

/// For a whole output.
pub fn difference(expected: &[String], actual: &[String], tolerance: f64) -> Option<String> {
    let same = agreeing(expected.iter().zip(actual), tolerance);
    // One longer row moves the columns of a whole listing, and that row is the one to quote.
    let in_words = (expected.iter().zip(actual).skip(same))
        .position(|(one, other)| one.split_whitespace().ne(other.split_whitespace()));
    let first = same + in_words.unwrap_or(0);
    match (expected.get(first), actual.get(first)) {
        (None, None) => None,
        (Some(line), _) if is_of_picture(line) => Some("the picture differs".to_owned()),
        (Some(wanted), Some(found)) => Some(contrast(unescaped(wanted), unescaped(found))),
        (Some(wanted), None) => Some(format!("{} is missing from the output", quote(wanted))),
        (None, Some(found)) => Some(format!("the output goes on with {}", quote(found))),
    }
}

/// For what was displayed before a right value.
pub fn wrong_displays(expected: &[String], actual: &[String], tolerance: f64) -> Option<String> {
    let before = agreeing(expected.iter().zip(actual), tolerance);
    let (expected, actual) = (&expected[before..], &actual[before..]);
    let after = agreeing(expected.iter().rev().zip(actual.iter().rev()), tolerance);
    let fault = match (&expected[..expected.len() - after], &actual[..actual.len() - after]) {
        ([], []) => return None,
        ([line, ..], _) if is_of_picture(line) => return Some("the picture differs".to_owned()),
        ([], [only]) if unescaped(only).is_empty() => "it displayed an extra empty line".to_owned(),
        ([], extra) => format!("it also displayed {}", counted(extra.len(), "line")),
        ([wanted, ..], []) => format!("it did not display {}", quote(wanted)),
        ([wanted, ..], [found, ..]) => {
            format!("a display differs: {}", contrast(unescaped(wanted), unescaped(found)))
        }
    };
    Some(format!("the value is right, but {fault}"))
}

/// Both texts, cut around their first difference.
pub fn contrast(expected: &str, found: &str) -> String {
    let same = expected.chars().zip(found.chars()).take_while(|(one, other)| one == other).count();
    let fits = [expected, found].iter().all(|text| text.chars().count() <= LONGEST_QUOTE);
    let skipped = if fits { 0 } else { same.saturating_sub(LEAD) };
    let [expected, found] = [expected, found].map(|text| match skipped {
        0 => cut(text),
        _ => cut(&std::iter::once('…').chain(text.chars().skip(skipped)).collect::<String>()),
    });
    format!("expected {expected}, got {found}")
}

fn quote(line: &str) -> String {
    cut(unescaped(line))
}

fn cut(text: &str) -> String {
    if text.is_empty() { "an empty line".to_owned() } else { shortened(text, LONGEST_QUOTE) }
}

fn is_of_picture(recorded: &str) -> bool {
    recorded.starts_with(['┌', '│'])
}

fn agreeing<'a>(pairs: impl Iterator<Item = (&'a String, &'a String)>, tolerance: f64) -> usize {
    pairs.take_while(|(one, other)| one == other || agree_in_numbers(one, other, tolerance)).count()
}

/// A display is only text, so its numbers are found between the value notation's punctuation.
fn agree_in_numbers(one: &str, other: &str, tolerance: f64) -> bool {
    let words = |line| str::split_inclusive(line, [' ', ',', '[', ']', '(', ')']);
    let agree = |(one, other): (&str, &str)| {
        let [(one, one_end), (other, other_end)] = [one, other]
            .map(|word| word.split_at(word.trim_end_matches([' ', ',', '[', ']', '(', ')']).len()));
        let numbers = one.parse::<f64>().ok().zip(other.parse::<f64>().ok());
        let are_near = numbers.is_some_and(|(one, other)| {
            one != other && one.is_finite() && are_close(one, other, tolerance)
        });
        one_end == other_end && (one == other || are_near)
    };
    words(one).count() == words(other).count() && words(one).zip(words(other)).all(agree)
}
