//! Reads a recorded error. Its presence and its line are results, and so is its message if the
//! program gave that to `error`.

use std::ops::RangeInclusive;

use super::Standard;
use crate::diagnostic::{Cause, Diagnostic};
use crate::session::WIDTH;
use crate::source::Origin;
use crate::transcript::format::EDITION;

pub const HEADING: &str = "error: ";

/// The editions that word each of the language's own errors as this one does. Marks compare those
/// messages, so a release that rewords one must go on recognising the old words.
const WORDED_ALIKE: RangeInclusive<u32> = 2..=EDITION;

/// The lines from the first error on.
pub fn from_first<'a>(recorded: &'a [&'a str]) -> &'a [&'a str] {
    &recorded[recorded.iter().take_while(|row| !row.starts_with(HEADING)).count()..]
}

/// What follows the errors at the start of `recorded`, if the first has the results of `now`, which
/// wrong usage lacks. An error that was recorded without a line may have gained one.
pub fn after<'a>(
    recorded: &'a [&'a str],
    now: Option<&Diagnostic>,
    standard: Standard,
) -> Option<&'a [&'a str]> {
    let error = Recorded::read(recorded)?;
    let (line_counts, wording_counts) = match standard {
        // The recording quotes the model answer, and a student's error quotes the hand-in.
        Standard::Marks { edition } => (
            !now.is_some_and(|now| matches!(now.span.source.origin, Origin::File(_))),
            WORDED_ALIKE.contains(&edition) && now.is_some(),
        ),
        Standard::Exact | Standard::Results => (true, false),
    };
    let line = now.map(|now| now.span.position().line);
    let is_in_line = !line_counts || error.mark.as_ref().is_none_or(|mark| Some(mark.line) == line);
    let message_counts =
        wording_counts || error.is_raised() || now.is_some_and(|now| now.cause == Cause::Raised);
    let has_message = !message_counts || now.is_some_and(|now| error.has_message_of(now));
    (is_in_line && has_message).then(|| after_any(recorded))
}

struct Recorded<'a> {
    heading: &'a str,
    mark: Option<Mark>,
}

/// The place that is underlined with `^`. Other places that take part have `-`.
struct Mark {
    line: usize,
    is_call_of_error: bool,
}

impl<'a> Recorded<'a> {
    fn read(rows: &[&'a str]) -> Option<Recorded<'a>> {
        let (heading, rest) = rows.split_first().filter(|(row, _)| is_heading(row))?;
        Some(Recorded {
            heading,
            mark: mark(rest.iter().copied().take_while(|row| is_detail(row))),
        })
    }

    /// No message of the language's own starts with a quote, as the notation of a string does.
    fn is_raised(&self) -> bool {
        self.heading.strip_prefix(HEADING).is_some_and(|message| message.starts_with('"'))
            || self.mark.as_ref().is_some_and(|mark| mark.is_call_of_error)
    }

    /// A heading without a message stands for any.
    fn has_message_of(&self, now: &Diagnostic) -> bool {
        self.heading == HEADING.trim_end()
            || now.render(false, WIDTH).lines().next() == Some(self.heading)
    }
}

pub fn is_heading(row: &str) -> bool {
    row.starts_with(HEADING) || row == HEADING.trim_end()
}

/// What follows the errors, if any, at the start of `recorded`.
fn after_any<'a>(mut recorded: &'a [&'a str]) -> &'a [&'a str] {
    while let Some((_, rest)) = recorded.split_first().filter(|(row, _)| is_heading(row)) {
        recorded = &rest[rest.iter().take_while(|row| is_detail(row)).count()..];
    }
    recorded
}

fn is_detail(row: &str) -> bool {
    row.is_empty() || row.starts_with(' ') || row.starts_with("...") || quoted_line(row).is_some()
}

/// The number in a row such as `12 | head(null);`.
fn quoted_line(row: &str) -> Option<usize> {
    row.split_once(" |")?.0.trim_start().parse().ok()
}

fn mark<'a>(rows: impl Iterator<Item = &'a str>) -> Option<Mark> {
    let mut quoted = None;
    for row in rows {
        quoted = quoted_line(row).map(|line| (line, row)).or(quoted);
        let marks = row.trim_start().strip_prefix('|').unwrap_or_default();
        if marks.trim_start_matches([' ', '-']).starts_with('^') {
            let (line, code) = quoted?;
            let marked: String = code.chars().skip(row.find('^')?).collect();
            return Some(Mark { line, is_call_of_error: marked.starts_with("error(") });
        }
    }
    None
}
