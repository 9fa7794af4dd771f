//! The text of a piece of work, with all that is no part of an expression set aside.

use std::ops::Range;

use super::handwriting;
use super::listing::{Corner, Tidied, nesting, tidied};
use crate::syntax::is_name_part;

/// Source has no use for these, so the rest of the row is a comment.
const COMMENT_SIGNS: [&str; 7] = ["//", "```", "<--", "←", "✓", "✔", "∎"];

/// The quotes of a word processor.
const CURLY_QUOTES: [(char, char, char); 2] = [('“', '”', '"'), ('‘', '’', '\'')];

/// The signs of mathematics and of word processors, as Source spells them. Each spelling has as many
/// bytes as its signs, so that offsets hold.
const SPELLINGS: [(&str, &str); 18] = [
    ("×·", "* "),
    ("⋅∙∗✕⨯", " * "),
    ("÷", "/ "),
    ("∕", " / "),
    ("−–—", "  -"),
    ("≤⩽", "<= "),
    ("≥⩾", ">= "),
    ("≠", "!=="),
    ("≡", " = "),
    ("¬", " !"),
    ("∧", "&& "),
    ("∨", "|| "),
    ("→⟶⇝➔➜", " ->"),
    ("⇒⟹↦", " =>"),
    ("\u{a0}", "  "),
    ("（", "(  "),
    ("）", "  )"),
    ("，", ",  "),
];

/// A text beside its skeleton. Both have the offsets of the work.
pub struct Scanned {
    /// With Source's spelling of each sign.
    pub(super) text: String,
    /// With `_` for strings, and spaces for comments, notes, numbering and the marks of a redex.
    pub(super) skeleton: String,
    corners: Vec<(usize, Corner)>,
    /// Whether it has the numbers of a listing's steps, or its last line.
    pub is_listing: bool,
}

impl Scanned {
    pub fn new(work: &str) -> Scanned {
        let (text, skeleton) = skeleton(work);
        let Tidied { skeleton, corners, is_listing } = tidied(&text, skeleton);
        let mut scanned = Scanned { text, skeleton, corners, is_listing };
        scanned.respell();
        if !is_listing {
            scanned.skeleton = handwriting::tidied(&scanned);
        }
        scanned
    }

    fn respell(&mut self) {
        let (mut text, mut skeleton) = (String::new(), String::new());
        for (at, letter) in self.text.char_indices() {
            let (before, rest) = self.skeleton.split_at(at);
            let (own, after) = rest.split_at(letter.len_utf8());
            let spelling = match letter {
                _ if !own.starts_with(letter) => None,
                'x' => is_between_operands(before, after).then_some("*"),
                _ if letter.is_ascii() => None,
                _ => SPELLINGS.iter().find(|(signs, _)| signs.contains(letter)).map(|own| own.1),
            };
            text += spelling.unwrap_or(&self.text[at..at + own.len()]);
            skeleton += spelling.unwrap_or(own);
        }
        (self.text, self.skeleton) = (text, skeleton);
    }

    /// The skeleton of a part of a line.
    pub fn code(&self, range: Range<usize>) -> &str {
        self.skeleton[range].trim()
    }

    /// The same part without the spaces at its ends.
    pub fn trimmed(&self, range: Range<usize>) -> Range<usize> {
        let code = self.skeleton[range.clone()].trim_start();
        range.end - code.len()..range.end - code.len() + code.trim_end().len()
    }

    pub fn corner(&self, line: &Range<usize>) -> Option<Corner> {
        let before = &self.corners[..self.corners.partition_point(|(at, _)| *at <= line.start)];
        let (at, corner) = before.last()?;
        (!self.skeleton[*at..line.start].contains('\n')).then_some(*corner)
    }

    /// What stands before and after the first `separator` that is outside all brackets and names.
    pub fn split(&self, range: Range<usize>, separator: &str) -> Option<[Range<usize>; 2]> {
        let (code, mut depth) = (&self.skeleton[range.clone()], 0);
        let is_word = separator.starts_with(is_name_part);
        let (at, _) = code.char_indices().find(|(at, letter)| {
            depth += nesting(*letter);
            depth == 0
                && code[*at..].starts_with(separator)
                && !(is_word && code[..*at].ends_with(is_name_part))
        })?;
        let after = code[at + separator.len()..].trim_start();
        Some([
            range.start..range.start + code[..at].trim_end().len(),
            range.end - after.len()..range.end,
        ])
    }

    /// The line without its marks and comments.
    pub fn plain(&self, line: Range<usize>) -> String {
        let is_kept = |at: usize| self.skeleton.as_bytes()[line.start + at] != b' ';
        let kept =
            |(at, letter): (usize, char)| if is_kept(at) || letter == '\n' { letter } else { ' ' };
        self.text[line.clone()].char_indices().map(kept).collect()
    }
}

/// The work with straight quotes, and its skeleton.
fn skeleton(work: &str) -> (String, String) {
    let (mut text, mut skeleton, mut rest) = (String::new(), String::new(), work);
    let is_markdown = is_in_backticks(work);
    while let Some(letter) = rest.chars().next() {
        if let Some(string) = straightened(rest) {
            text += &string;
            skeleton += &"_".repeat(string.len());
            rest = &rest[string.len()..];
            continue;
        }
        let (length, filler) = match letter {
            _ if starts_comment(rest) => (rest.find('\n').unwrap_or(rest.len()), Some(' ')),
            '/' if rest.starts_with("/*") => {
                (rest[2..].find("*/").map_or(rest.len(), |at| at + 4), Some(' '))
            }
            // An apostrophe in a note starts no string.
            '\'' if skeleton.ends_with(|last: char| last.is_alphanumeric() || last == ')')
                && !skeleton.ends_with("return") =>
            {
                (1, None)
            }
            '`' if is_markdown => (1, Some(' ')),
            '"' | '\'' | '`' => (string_length(rest, letter), Some('_')),
            '«' | '»' => (letter.len_utf8(), Some(' ')),
            _ => (letter.len_utf8(), None),
        };
        let (piece, later) = rest.split_at(length);
        match filler {
            Some(filler) => {
                skeleton.extend(piece.bytes().map(|byte| if byte == b'\n' { '\n' } else { filler }))
            }
            None => skeleton += piece,
        }
        text += piece;
        rest = later;
    }
    (text, skeleton)
}

/// Whether each of several rows has one piece of Markdown's code, which is then no string.
fn is_in_backticks(work: &str) -> bool {
    let mut rows = work.lines().filter(|row| !row.trim().is_empty());
    rows.clone().count() > 1
        && rows.all(|row| row.matches('`').count() == 2 && row.trim_end().ends_with('`'))
}

/// `#1` is numbering.
fn starts_comment(rest: &str) -> bool {
    COMMENT_SIGNS.iter().any(|sign| rest.starts_with(sign))
        || rest.strip_prefix('#').is_some_and(|after| !after.starts_with(char::is_numeric))
}

/// The string in curly quotes at the start of `rest`, in as many bytes.
fn straightened(rest: &str) -> Option<String> {
    let (opening, closing, quote) = CURLY_QUOTES.into_iter().find(|own| rest.starts_with(own.0))?;
    let inside = &rest[opening.len_utf8()..];
    let (string, after) = inside.split_at(inside.find([opening, closing, '\n'])?);
    after.starts_with(closing).then(|| format!("  {quote}{string}{quote}  "))
}

/// As the `x` of `6 x 6` is, where no name can stand.
fn is_between_operands(before: &str, after: &str) -> bool {
    before.ends_with(' ')
        && after.starts_with(' ')
        && before.trim_end_matches(' ').ends_with(|last: char| last.is_ascii_digit() || last == ')')
        && after.trim_start_matches(' ').starts_with(|next| is_name_part(next) || next == '(')
}

/// With both quotes, or up to the end of the row.
fn string_length(text: &str, quote: char) -> usize {
    let mut letters = text.char_indices().skip(1);
    while let Some((at, letter)) = letters.next() {
        match letter {
            '\n' => return at,
            '\\' => drop(letters.next()),
            _ if letter == quote => return at + 1,
            _ => {}
        }
    }
    text.len()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use crate::stepper::Order;
    use crate::testing::{seeded, with_large_stack};
    use crate::verify::Ending;
    use crate::verify::tests::check;

    #[test]
    fn a_spelling_has_as_many_bytes_as_its_signs() {
        for (signs, spelling) in super::SPELLINGS {
            assert!(signs.chars().all(|sign| sign.len_utf8() == spelling.len()), "{signs}");
        }
    }

    fn scraps() -> impl Strategy<Value = String> {
        let pieces = [
            "f(2)",
            "f",
            "x",
            "1",
            "-",
            " + ",
            "(",
            ")",
            "{",
            "}",
            "[",
            "]",
            "⟨a",
            "⟨b",
            ":",
            "⟩",
            "…",
            "...",
            "«",
            "»",
            "\n",
            "\n",
            "=>",
            "->",
            "=",
            ";",
            ",",
            "?",
            "\"",
            "'",
            "\\",
            "/*",
            "*/",
            "//",
            "return ",
            "const x = ",
            "if ",
            "else",
            "pair(",
            "list(",
            "null",
            "true",
            "\n 1  ",
            "    ",
            "<R",
            ">",
            " tail call",
            " step)",
            "$body(",
            "$thunk(",
            "$around(",
            "$elided",
            "é",
            "1. ",
            "(2) ",
            "Step 3:",
            "#",
            " (a b)",
            " [a]",
            "×",
            "−",
            "→",
            "⇒",
            "“",
            "”",
            " x ",
            "•",
            ".",
            "┌ ",
            "└ ",
            "▸ ",
            "│ ",
            "│     6 ",
            "where ",
            " = ",
            "so ",
            "x₁",
            "tail²",
            "<x_1>",
            "  ",
            "\0",
            " ",
        ];
        let scrap = prop::collection::vec(prop::sample::select(pieces.to_vec()), 0..14)
            .prop_map(|pieces| pieces.concat());
        prop_oneof![9 => scrap, 1 => any::<String>()]
    }

    #[test]
    fn any_text_as_work_gets_a_verdict_on_one_of_its_lines() {
        with_large_stack(|| {
            let program =
                "function f(x) { const y = x - 1; return x === 0 ? null : pair(x, f(y)); }";
            proptest!(seeded(1000), |(scrap in scraps(), starts_well in prop::bool::weighted(0.8), is_lazy: bool)| {
                let work = if starts_well { format!("    f(2)\n{scrap}") } else { scrap };
                let order = if is_lazy { Order::Lazy } else { Order::Applicative };
                let (line, error) = match check(program, "chapter=2", order, &work).ending {
                    Ending::Wrong { line, wrong } => (line, wrong.diagnostic()),
                    Ending::Unreadable { line, error } => (line, error),
                    _ => return Ok(()),
                };
                prop_assert!(line <= work.split(['\n', '\r']).count());
                prop_assert!(error.render(false, 80).starts_with("error"));
            });
        });
    }
}
