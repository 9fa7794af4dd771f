//! Work that was copied from a listing, with all that stands around the terms.
//!
//! This blanks the numbers of the steps, the bars, the remarks, the displays and the last line in a
//! skeleton, and joins the rows of each term and of its `where`, so that one row a line remains.

use std::ops::Range;

use super::notation::starts_with_statement;
use crate::stepper::DEEPEST_INDENTATION;

/// Two digits and two spaces.
const NARROWEST_MARGIN: usize = 4;

/// It parts a remark from its term, which never has two spaces in a row.
const GAP: &str = "  ";

/// No remark starts with one of these, and no term ends with one.
const OPERATORS: [char; 6] = ['+', '*', '/', '%', '?', ':'];

/// The only remark of an outline.
const TAIL_CALL: &str = "  tail call";

/// How the row starts that points to the environment model.
const HINT: &str = "(`:cse`";

pub const WHERE: &str = "where ";

/// They stand before what the program has displayed, and before a standalone program. Up to edition 2
/// a display had the bar that side calculations have now.
const ASIDES: [char; 3] = ['║', '┆', BAR];
const BAR: char = '│';

/// How a row begins or ends a side calculation.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Corner {
    Opening,
    Closing,
    /// It stands for all of one.
    Closed,
}

pub struct Tidied {
    pub skeleton: String,
    /// Each by the offset of its row's term.
    pub corners: Vec<(usize, Corner)>,
    pub is_listing: bool,
}

/// Reads the rows from the top down.
struct Tidier<'a> {
    text: &'a str,
    skeleton: &'a str,
    /// The width of the column of numbers, if there is one.
    margin: Option<usize>,
    is_listing: bool,
    /// How many side calculations are open.
    open: usize,
    /// What was kept of the latest row that had something to keep.
    last: Option<Range<usize>>,
    /// Whether its term ends a side calculation.
    is_result: bool,
    /// How many brackets are open at its end.
    brackets: isize,
    /// The indentation of its `where`, if it has come to that.
    definitions: Option<usize>,
    blanks: Vec<Range<usize>>,
    commas: Vec<usize>,
    corners: Vec<(usize, Corner)>,
}

/// `skeleton` has the offsets of `text`.
pub fn tidied(text: &str, skeleton: String) -> Tidied {
    let mut rows = rows(text);
    rows.retain(|row| !skeleton[row.clone()].trim().is_empty());
    let summary = rows.pop_if(|last| is_summary(&skeleton[last.clone()]));
    let command = rows.first().filter(|first| is_command(&text[(*first).clone()])).cloned();
    rows.drain(..usize::from(command.is_some()));
    let margin = margin(text, &rows, summary.is_some());
    let is_listing = margin.is_some() || summary.is_some();
    let mut tidier = Tidier {
        text,
        skeleton: &skeleton,
        margin,
        is_listing,
        // A row that is typed alone may come from any depth.
        open: if rows.len() == 1 { usize::MAX / 2 } else { 0 },
        last: None,
        is_result: false,
        brackets: 0,
        definitions: None,
        blanks: summary.into_iter().chain(command).collect(),
        commas: Vec::new(),
        corners: Vec::new(),
    };
    rows.into_iter().for_each(|row| tidier.row(row));
    let Tidier { blanks, commas, corners, .. } = tidier;
    let mut bytes = skeleton.into_bytes();
    blanks.into_iter().for_each(|blank| bytes[blank].fill(b' '));
    commas.into_iter().for_each(|at| bytes[at] = b',');
    // Only whole characters have been replaced.
    let skeleton = String::from_utf8(bytes).unwrap_or_default();
    Tidied { skeleton, corners, is_listing }
}

/// Without the spaces at their ends.
pub fn rows(text: &str) -> Vec<Range<usize>> {
    let mut start = 0;
    let range = |row: &str| {
        start += row.len();
        start - row.len()..start - row.len() + row.trim_end().len()
    };
    text.split_inclusive('\n').map(range).collect()
}

/// Such as `2 calls, nothing deferred (9 steps)` or `stuck after 9 steps`, but not `36 (9 steps)`.
fn is_summary(row: &str) -> bool {
    let Some((first, rest)) = row.trim_start().split_once(' ') else { return false };
    let starts_with_words = match first.parse::<usize>() {
        Ok(_) => rest.starts_with("step") || rest.starts_with("call"),
        Err(_) => first.chars().all(char::is_alphabetic) && rest.starts_with(char::is_alphabetic),
    };
    let counts_steps = |(at, _)| row[..at].ends_with(|last: char| last.is_ascii_digit());
    starts_with_words && row.match_indices(" step").any(counts_steps)
}

/// Whether the row is the input that asked for the listing.
fn is_command(row: &str) -> bool {
    [":step", "> :step", "$ source"].iter().any(|start| row.trim_start().starts_with(start))
}

/// The width of the column of numbers, if the rows have one.
fn margin(text: &str, rows: &[Range<usize>], has_summary: bool) -> Option<usize> {
    let all: Vec<_> = rows.iter().map(|row| &text[row.clone()]).collect();
    let width = |row: &str| number_width(row).filter(|own| has_summary || !is_note(&row[*own..]));
    let (first, later) = all.split_first()?;
    if later.is_empty() && !has_summary {
        return width(first);
    }
    // A row that is set in further is a remark or a table, whatever it starts with.
    let mut outer =
        all.iter().filter(|row| indentation(row) < indentation(first).max(NARROWEST_MARGIN));
    let Some(margin) = outer.find_map(|row| width(row)) else {
        let margin = later.iter().map(|row| indentation(row)).min().or(Some(NARROWEST_MARGIN));
        return margin.filter(|margin| has_summary && *margin >= NARROWEST_MARGIN);
    };
    // The first row may have been typed, or have lost its spaces when it was copied.
    let is_in_column = |row: &&str| match width(row) {
        Some(own) if indentation(row) < margin => own >= margin,
        _ => indentation(row) >= margin,
    };
    let is_set_in = all.iter().any(|row| row.starts_with(' '));
    let has_shape = margin >= NARROWEST_MARGIN
        && is_set_in
        && width(first).is_none()
        && later.iter().all(is_in_column);
    (has_shape || has_summary || text.contains('«')).then_some(margin)
}

/// Whether what follows a number is a note on that value, as in `36  (arithmetic)`.
fn is_note(after: &str) -> bool {
    let mut depth = 0;
    let closing = after.find(|letter| {
        depth += nesting(letter);
        depth == 0
    });
    let is_enclosed = after.starts_with(['(', '[']) && closing == Some(after.len() - 1);
    (is_enclosed && !after.contains(',')) || after.starts_with(['#', '✓', '✔', '←', '∎'])
}

/// That of a step's number at the start of the row, with the spaces around it.
fn number_width(row: &str) -> Option<usize> {
    let (number, term) = row.trim_start_matches(' ').split_once(GAP)?;
    let is_label = term.strip_prefix('<').is_some_and(|rest| rest.starts_with(char::is_alphabetic));
    (number.parse::<usize>().is_ok()
        && !term.starts_with(' ')
        && (is_label || is_double_negation(term) || !ends_operand(term)))
    .then_some(row.len() - term.len())
}

/// A space keeps two signs apart, so the first looks like an infix minus.
fn is_double_negation(code: &str) -> bool {
    code.strip_prefix("- ").is_some_and(|rest| rest.trim_start_matches([' ', '«']).starts_with('-'))
}

fn indentation(text: &str) -> usize {
    text.len() - text.trim_start_matches(' ').len()
}

impl Tidier<'_> {
    fn row(&mut self, row: Range<usize>) {
        let own = &self.text[row.clone()];
        let is_in_margin = |margin: usize| indentation(own) < margin;
        let number = number_width(own).filter(|_| self.margin.is_some_and(is_in_margin));
        // The margin widens as the numbers do.
        self.margin = number.or(self.margin);
        let margin = number.unwrap_or(self.margin.unwrap_or(0).min(indentation(own)));
        let (corner, after_bars) = self.bars(row.start + margin..row.end);
        let set_in = indentation(&self.text[after_bars..row.end]);
        let start = after_bars + set_in;
        let kept = start..self.end_of_term(start..row.end);
        let code = self.skeleton[kept.clone()].trim_start();
        let last = self.last.clone().filter(|_| number.is_none() && corner.is_none());
        match last {
            _ if code.starts_with(ASIDES) || self.text[start..].starts_with(HINT) => {
                return self.blanks.push(row);
            }
            Some(last) if self.goes_on(&last, &kept) => self.blanks.push(last.end..start),
            Some(last) if code.starts_with(WHERE) => {
                self.blanks.push(last.end..start);
                self.definitions = Some(set_in);
            }
            Some(last) if self.definitions.is_some_and(|own| set_in > own) && defines(code) => {
                self.blanks.push(last.end..start);
                self.commas.push(last.end);
            }
            // A remark of its own, or the head of a table.
            Some(_) if self.margin.is_some() && set_in > 0 => return self.blanks.push(row),
            _ => {
                self.blanks.push(row.start..start);
                self.corners.extend(corner.map(|corner| (start, corner)));
                (self.brackets, self.definitions) = (0, None);
                self.is_result = matches!(corner, Some(Corner::Closing | Corner::Closed));
            }
        }
        match corner {
            Some(Corner::Opening) => self.open += 1,
            Some(Corner::Closing) => self.open = self.open.saturating_sub(1),
            _ => {}
        }
        self.brackets += code.chars().map(nesting).sum::<isize>();
        self.blanks.push(kept.end..row.end);
        self.last = Some(kept);
    }

    /// The corner that the row has after its bars, and the offset after them all.
    fn bars(&self, row: Range<usize>) -> (Option<Corner>, usize) {
        let mut rest = &self.text[row.clone()];
        loop {
            let mut letters = rest.trim_start_matches(' ').chars();
            let corner = match letters.next() {
                Some('┌') => Some(Corner::Opening),
                Some('└') => Some(Corner::Closing),
                Some('▸') => Some(Corner::Closed),
                Some(BAR) if self.open > 0 => None,
                _ => return (None, row.end - rest.len()),
            };
            rest = letters.as_str().strip_prefix(' ').unwrap_or(letters.as_str());
            if corner.is_some() {
                return (corner, row.end - rest.len());
            }
            rest = after_depth(rest).filter(|_| self.open >= DEEPEST_INDENTATION).unwrap_or(rest);
        }
    }

    /// Where the remark begins, if there is one. A short store may stand between the two.
    fn end_of_term(&self, row: Range<usize>) -> usize {
        let (text, skeleton) = (&self.text[row.clone()], &self.skeleton[row.clone()]);
        // The skeleton has spaces for the marks of a redex too, and none inside strings.
        let is_gap = |at: &usize| {
            let after = text[*at..].trim_start();
            // Someone who adds to a listing may line operators up.
            let is_in_term =
                after.starts_with(OPERATORS) || text[..*at].trim_end().ends_with(OPERATORS);
            skeleton[*at..].starts_with(GAP) && !after.starts_with(WHERE) && !is_in_term
        };
        let start = if self.margin.is_some() { GAP } else { TAIL_CALL };
        let remark = text.match_indices(start).map(|(at, _)| at).find(is_gap);
        remark.map_or(row.end, |at| row.start + at)
    }

    /// Whether the last term is complete, so that a row which starts with two minus signs is the next.
    fn has_ended(&self, last: &Range<usize>, row: &str) -> bool {
        let code = &self.skeleton[last.clone()];
        // The value of a statement has no redex, and the statement after it has one.
        let may_be_value =
            !starts_with_statement(code) && !self.text[last.clone()].contains(['«', '»']);
        self.is_result || code.ends_with(';') || (may_be_value && row.contains('«'))
    }

    /// What someone has written by hand is joined in `rows`, which is more lenient.
    fn goes_on(&self, last: &Range<usize>, row: &Range<usize>) -> bool {
        let (code, text) = (self.skeleton[row.clone()].trim_start(), &self.text[row.clone()]);
        let is_infix = match code.starts_with("- ") {
            // A mark or a remark may follow a sign. No term has two words in a row.
            true => {
                let starts_term = is_double_negation(code)
                    && (self.margin.is_none() || self.has_ended(last, text));
                text.starts_with("- ") && !starts_term && !code.contains(" is ")
            }
            false => {
                ends_operand(code)
                    && !code.is_empty()
                    && (self.is_listing || !code.starts_with(['=', '<']))
            }
        };
        let is_open = self.brackets > 0 || self.skeleton[last.clone()].ends_with("=>");
        (code.starts_with("so ") && !self.corners.is_empty())
            || ((self.is_listing || self.definitions.is_some()) && (is_open || is_infix))
    }
}

/// Past a few side calculations their depth is a number, which is set to the right.
fn after_depth(bars: &str) -> Option<&str> {
    const COLUMNS: usize = 6;
    let (depth, rest) = bars.split_at_checked(COLUMNS)?;
    let is_depth =
        depth.starts_with(' ') && depth.strip_suffix(' ')?.trim_start().parse::<usize>().is_ok();
    is_depth.then_some(rest)
}

/// Whether the text starts with a name and `=`.
fn defines(code: &str) -> bool {
    code.split_once(" = ").is_some_and(|(name, _)| !name.contains(' '))
}

/// Whether this text is what follows an operand, rather than the start of one or of a statement.
pub fn ends_operand(after: &str) -> bool {
    let next = after.trim_start();
    next.is_empty()
        || next.starts_with([
            ')', ']', '}', '⟩', ',', ';', ':', '?', '+', '*', '/', '%', '<', '>', '=', '&', '|',
        ])
        || next.starts_with("- ")
        || next.starts_with("!=")
}

pub fn nesting(letter: char) -> isize {
    match letter {
        '(' | '[' | '{' | '⟨' => 1,
        ')' | ']' | '}' | '⟩' => -1,
        _ => 0,
    }
}

#[cfg(test)]
mod tests;
