//! Work that was written by hand, with its numbering, headings and notes.
//!
//! This blanks in the skeleton what can be no Source. A note that might be Source, as in `f(1) (2)`,
//! stays, and `Row::without_note` gives the other reading.

use std::ops::Range;

use super::listing::{ends_operand, nesting, rows};
use super::notation::{STATEMENT_WORDS, is_in_name, starts_with_statement};
use super::rows::awaits_operand;
use super::scan::Scanned;

const BULLETS: [char; 5] = ['•', '◦', '▪', '►', '∴'];

const OPERATOR_BULLETS: [&str; 4] = ["- ", "* ", "> ", "=== "];

/// A number follows them.
const STEP_WORDS: [&str; 3] = ["step", "line", "#"];

/// A line may open with them, as a sentence does.
const LEAD_WORDS: [&str; 6] = ["so ", "then ", "thus ", "hence ", "therefore ", "the answer is "];

/// Beside the words that start a statement, these may stand next to a name.
const INNER_WORDS: [&str; 4] = ["else", "typeof", "as", "where"];

/// Numbering that only the rows before it tell from a number.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sequence {
    /// `2 -3`, with the number that comes next.
    Bare(usize),
    /// `2.6 * 6`, likewise.
    Tight(usize),
}

/// The skeleton without what stands around the expressions.
pub fn tidied(scanned: &Scanned) -> String {
    let mut rows = rows(&scanned.skeleton);
    rows.retain(|row| !scanned.code(row.clone()).is_empty());
    let bullet = operator_bullet(&Vec::from_iter(rows.iter().map(|row| scanned.code(row.clone()))));
    let mut skeleton = scanned.skeleton.clone();
    let (mut depth, mut goes_on, mut sequence, mut written) = (0, false, None, 0);
    for row in rows.into_iter().map(|row| scanned.trimmed(row)) {
        let mut code = skeleton[row.clone()].to_owned();
        if scanned.corner(&row).is_none() {
            if let Some(bullet) = bullet.filter(|bullet| code.starts_with(bullet)) {
                blank(&mut code, 0..bullet.len());
            }
            notes(&code, depth).into_iter().for_each(|note| blank(&mut code, note));
            if depth == 0 && !goes_on {
                let rest = label(code.trim_start(), written, &mut sequence).len();
                let label = 0..code.len() - rest;
                blank(&mut code, label);
            }
            let end = end_of_expression(&code, depth)..code.len();
            blank(&mut code, end);
        }
        if !code.trim().is_empty() {
            depth = (depth + code.chars().map(nesting).sum::<isize>()).max(0);
            (goes_on, written) = (awaits_operand(&code), written + 1);
        }
        skeleton.replace_range(row, &code);
    }
    skeleton
}

/// An operator is a bullet if two rows or more start with it, and all that follow the first.
fn operator_bullet(rows: &[&str]) -> Option<&'static str> {
    let (first, later) = rows.split_first()?;
    OPERATOR_BULLETS.into_iter().find(|bullet| {
        let is_sign = first.starts_with('-') && !first.starts_with(bullet);
        let count = later.len() + usize::from(first.starts_with(bullet));
        count > 1 && !is_sign && later.iter().all(|row| row.starts_with(bullet))
    })
}

fn blank(code: &mut String, range: Range<usize>) {
    code.replace_range(range.clone(), &" ".repeat(range.len()));
}

/// What is left of the row after its numbering or its heading. `written` rows have come before it.
fn label<'a>(code: &'a str, written: usize, sequence: &mut Option<Sequence>) -> &'a str {
    let is_bullet = |first: char| BULLETS.contains(&first) || ('①'..='⑳').contains(&first);
    (code.strip_prefix(is_bullet))
        .or_else(|| after_heading(code))
        .or_else(|| after_step_word(code))
        .or_else(|| after_number(code, written, sequence))
        .or_else(|| after_token(code))
        .or_else(|| after_enclosed(code))
        .or_else(|| after_any(&LEAD_WORDS, code).filter(|rest| !ends_operand(rest)))
        .unwrap_or(code)
}

/// `Step 1:`, `Answer:` or `Reduction of f(5):`.
fn after_heading(code: &str) -> Option<&str> {
    let (heading, rest) = code.split_once(':')?;
    let is_words = heading.starts_with(char::is_alphanumeric)
        && heading.chars().all(|letter| letter.is_alphanumeric() || " .-".contains(letter));
    let is_title = rest.trim().is_empty() && is_prose(heading) && !heading.contains('?');
    ((is_words || is_title) && !rest.starts_with('=') && !starts_with_statement(heading))
        .then_some(rest)
}

/// In capitals or not.
fn after_any<'a>(words: &[&str], code: &'a str) -> Option<&'a str> {
    words.iter().find_map(|word| {
        let (start, rest) = code.split_at_checked(word.len())?;
        start.eq_ignore_ascii_case(word).then_some(rest)
    })
}

/// `Step 1`, `step 1.`, `Line 1 -`, `Step 1 (given):` or `#1`.
fn after_step_word(code: &str) -> Option<&str> {
    let after = after_any(&STEP_WORDS, code)?;
    let (_, rest) = split_number(after.trim_start())?;
    let titled = rest
        .split_once("):")
        .filter(|(title, _)| title.starts_with(" (") && !title.contains([')', '?']));
    if let Some((_, rest)) = titled {
        return Some(rest);
    }
    // `step1` may be a name of the program.
    let is_apart = after.starts_with(' ') || code.starts_with('#');
    (rest.strip_prefix(['.', ')', ':']))
        .or(is_apart.then(|| rest.trim_start().strip_prefix("- ").unwrap_or(rest)))
}

/// `1.`, `1)` or a number by itself.
fn after_number<'a>(
    code: &'a str,
    written: usize,
    sequence: &mut Option<Sequence>,
) -> Option<&'a str> {
    let (number, rest) = split_number(code)?;
    if let Some(rest) = rest.strip_prefix(".)").or(rest.strip_prefix(')')) {
        return Some(rest);
    }
    let (rest, next) = match rest.strip_prefix('.') {
        Some(rest) => {
            let is_fraction = rest.starts_with(|next: char| next.is_ascii_digit())
                && *sequence != Some(Sequence::Tight(number));
            let is_tight = !rest.starts_with(char::is_whitespace);
            let is_label = !is_fraction && starts_line(rest);
            (is_label.then_some(rest)?, is_tight.then_some(Sequence::Tight(number + 1)))
        }
        None => {
            // Further down, `3 f(2)` is more likely a product, and `1 (f)` a value with a note.
            let begins = match written {
                0 => number <= 1 && !ends_operand(rest) && !rest.trim_start().starts_with('-'),
                1 => number == 1 && starts_word(rest),
                _ => false,
            };
            let is_next = *sequence == Some(Sequence::Bare(number)) && starts_line(rest);
            let is_label = rest.starts_with(char::is_whitespace) && (begins || is_next);
            (is_label.then_some(rest)?, Some(Sequence::Bare(number + 1)))
        }
    };
    *sequence = next;
    Some(rest)
}

/// `(1)`, `[1]` or `(a)`, but not the start of `(6) * (6)` or of `(x) => x`.
fn after_enclosed(code: &str) -> Option<&str> {
    let inside = code.strip_prefix(['(', '['])?;
    match split_number(inside) {
        Some((_, rest)) => rest.strip_prefix([')', ']']).filter(|rest| {
            starts_word(rest) || (rest.starts_with(char::is_whitespace) && starts_line(rest))
        }),
        // One word in brackets is a label or a note, if an expression follows that is no argument.
        None => (inside.trim_start_matches(is_in_name).strip_prefix([')', ']']))
            .filter(|rest| starts_word(rest) || rest.starts_with(" = ")),
    }
}

fn split_number(code: &str) -> Option<(usize, &str)> {
    let rest = code.trim_start_matches(|digit: char| digit.is_ascii_digit());
    let number = code[..code.len() - rest.len()].parse::<u16>().ok()?;
    Some((number.into(), rest))
}

/// `a)`, `ii.`, `1b)` or `Q1.`.
fn after_token(code: &str) -> Option<&str> {
    const LONGEST: usize = "viii".len();
    let (token, rest) = code.split_once([')', '.'])?;
    let is_token = token.len() <= LONGEST
        && token.chars().all(char::is_alphanumeric)
        && token.contains(char::is_alphabetic);
    (is_token && rest.starts_with(' ') && starts_line(rest)).then_some(rest)
}

fn starts_word(code: &str) -> bool {
    code.trim_start().starts_with(is_in_name)
}

/// Whether an expression begins here, or the arrow before one.
fn starts_line(code: &str) -> bool {
    let code = code.trim_start();
    !ends_operand(code) || (code.starts_with('=') && !code.starts_with("==="))
}

/// The brackets of a row that hold prose, and stand where no operand belongs. `depth` brackets are
/// open at its start.
fn notes(code: &str, mut depth: isize) -> Vec<Range<usize>> {
    const OPERATORS: [char; 8] = ['+', '-', '*', '/', '%', '?', '&', '|'];
    let (mut notes, mut opening) = (Vec::new(), None);
    for (at, letter) in code.char_indices() {
        depth += nesting(letter);
        match nesting(letter) {
            1 if depth == 1 && letter != '⟨' => opening = Some(at),
            // The bracket of `1)` closes nothing.
            -1 if depth < 0 => depth = 0,
            -1 if depth == 0
                && let Some(start) = opening.take() =>
            {
                let end = at + letter.len_utf8();
                let (before, after) = (&code[..start], code[end..].trim_start());
                let is_operand = before.ends_with(|last| is_in_name(last) || nesting(last) < 0)
                    || before.trim_end().ends_with(OPERATORS)
                    || (after.starts_with(OPERATORS) && !after.starts_with("->"));
                if !is_operand && is_prose(&code[start + 1..at]) {
                    notes.push(start..end);
                }
            }
            _ => {}
        }
    }
    notes
}

/// Whether the text has what no expression has: two words in a row, `:=`, or a sum with its result.
fn is_prose(code: &str) -> bool {
    let pieces: Vec<_> = code.split_whitespace().collect();
    pieces.windows(2).any(|pair| {
        let word = pair[0].rsplit(|letter| !is_in_name(letter)).next().unwrap_or_default();
        let next = pair[1].split(|letter| !is_in_name(letter)).next().unwrap_or_default();
        let is_number = |word: &str| word.starts_with(|first: char| first.is_ascii_digit());
        let is_syntax = STATEMENT_WORDS.contains(&word)
            || [word, next].iter().any(|own| INNER_WORDS.contains(own));
        let are_words = !word.is_empty() && !next.is_empty() && !is_syntax;
        are_words || pair[1].starts_with(":=") || (is_number(word) && pair[1] == "=")
    })
}

/// Where the punctuation of a sentence begins, or words that stand apart from the expression.
fn end_of_expression(code: &str, mut depth: isize) -> usize {
    let are_words = |text: &str| {
        let mut words = text.split_whitespace();
        let is_word = |word: &str| word.chars().all(char::is_alphabetic);
        let (Some(first), Some(second)) = (words.next(), words.next()) else { return false };
        is_word(first) && is_prose(&format!("{first} {second}"))
    };
    let code = code.trim_end();
    if are_words(code) && !code.contains(|own: char| own.is_numeric() || nesting(own) != 0) {
        return 0;
    }
    for (at, letter) in code.char_indices() {
        depth += nesting(letter);
        let rest = &code[at + letter.len_utf8()..];
        let may_end = depth == 0 && (is_in_name(letter) || nesting(letter) < 0 || letter == ';');
        let is_apart = rest.starts_with("  ")
            || (letter == ')' && rest.starts_with(' '))
            || rest.starts_with('\t');
        if may_end && (matches!(rest, "." | ",") || (is_apart && are_words(rest))) {
            return code.len() - rest.len();
        }
    }
    code.len()
}

#[cfg(test)]
mod tests;
