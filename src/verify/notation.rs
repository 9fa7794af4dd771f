//! The lines of a piece of work, and the forms in them that Source itself lacks.
//!
//! A listing writes a running body as a block inside an expression, a shared thunk as `⟨a: 1 + 2⟩`,
//! a module's value as `<Rune 1>`, and what it leaves out as `…`. Each becomes a call of a marker,
//! which the parser can read. The name `xs₁` becomes `xs_$1`, and `tail²` becomes `tail$2`.

use std::ops::Range;

use super::listing::{Corner, Tidied, ends_operand, nesting, tidied};
use crate::stepper::{SUBSCRIPTS, SUPERSCRIPTS};
use crate::syntax::is_name_part;

pub const BODY: &str = "$body";
pub const THUNK: &str = "$thunk";
pub const AROUND: &str = "$around";
pub const BREAK: &str = "$break";
pub const CONTINUE: &str = "$continue";
pub const ELIDED: &str = "$elided";
pub const OPAQUE: &str = "$opaque";
/// It stands before the digits of a subscript, so that `x₁` cannot be taken for the program's `x_1`.
pub const SUBSCRIPT: &str = "_$";

const ARROWS: [&str; 6] = ["->", "-->", "=>", "=", "→", "⇒"];
/// How the operators start that no line starts with.
const JOINS: [&str; 14] =
    ["?", ":", "+", "*", "/", "%", "&", "|", "===", "!==", "< ", "<=", "> ", ">="];
const STATEMENT_WORDS: [&str; 10] =
    ["break", "continue", "debugger", "return", "if", "const", "let", "function", "while", "for"];

/// A text beside its skeleton, which has the same offsets, `_` for the insides of strings, and
/// spaces for comments and the marks of a redex.
pub struct Scanned<'a> {
    text: &'a str,
    skeleton: String,
    corners: Vec<(usize, Corner)>,
    /// Whether it has the numbers of a listing's steps, or its last line.
    pub is_listing: bool,
}

/// Source text for a line, and for each of its bytes the offset in the work that it came from.
#[derive(Default)]
pub struct Translation {
    pub text: String,
    origins: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Open {
    Block,
    Body,
    /// A label, before its colon.
    Label,
    TypedLabel,
    Around,
    AroundStatement,
    Other,
}

impl<'a> Scanned<'a> {
    pub fn new(text: &'a str) -> Scanned<'a> {
        let (mut skeleton, mut rest) = (String::new(), text);
        while let Some(letter) = rest.chars().next() {
            let until =
                |end: &str, extra| rest[2..].find(end).map_or(rest.len(), |at| at + 2 + extra);
            let (length, filler) = match letter {
                '/' if rest.starts_with("//") => (until("\n", 0), Some(' ')),
                '/' if rest.starts_with("/*") => (until("*/", 2), Some(' ')),
                '"' | '\'' | '`' => (string_length(rest, letter), Some('_')),
                '«' | '»' => (letter.len_utf8(), Some(' ')),
                _ => (letter.len_utf8(), None),
            };
            let (piece, later) = rest.split_at(length);
            match filler {
                Some(filler) => skeleton
                    .extend(piece.bytes().map(|byte| if byte == b'\n' { '\n' } else { filler })),
                None => skeleton += piece,
            }
            rest = later;
        }
        let Tidied { skeleton, corners, is_listing } = tidied(text, skeleton);
        Scanned { text, skeleton, corners, is_listing }
    }

    /// The skeleton of a part of a line.
    pub fn code(&self, range: Range<usize>) -> &str {
        self.skeleton[range].trim()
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

    /// Where each expression stands. It goes on over the next row while a bracket is open, or if
    /// that row starts with an operator. A row of nothing but dots says that lines are left out.
    pub fn lines(&self) -> Vec<Range<usize>> {
        let (mut lines, mut depth, mut start) = (Vec::<Range<usize>>::new(), 0, 0);
        for row in self.skeleton.split_inclusive('\n') {
            let code = row.trim_start();
            let end = start + row.trim_end().len();
            start += row.len();
            let is_arrow = |arrow: &&&str| code.starts_with(**arrow);
            let own = code[ARROWS.iter().find(is_arrow).map_or(0, |arrow| arrow.len())..].trim();
            match lines.last_mut() {
                _ if code.is_empty() => continue,
                Some(last)
                    if depth > 0
                        || !self.is_listing
                            && goes_on(
                                code,
                                self.column(end - code.trim_end().len()) > self.column(last.start),
                            ) =>
                {
                    last.end = end
                }
                _ if own.trim_matches(['.', '…', '⋮']).is_empty() => continue,
                _ => {
                    lines.push(end - own.len()..end);
                    depth = 0;
                }
            }
            depth += code.chars().map(nesting).sum::<isize>();
        }
        lines
    }

    /// Marks take no room.
    fn column(&self, offset: usize) -> usize {
        let before = self.text[..offset].chars().rev().take_while(|letter| *letter != '\n');
        before.filter(|letter| *letter != '«').count()
    }

    /// The line without its marks and comments.
    pub fn plain(&self, line: Range<usize>) -> String {
        let is_kept = |at: usize| self.skeleton.as_bytes()[line.start + at] != b' ';
        let kept =
            |(at, letter): (usize, char)| if is_kept(at) || letter == '\n' { letter } else { ' ' };
        self.text[line.clone()].char_indices().map(kept).collect()
    }

    pub fn translate(&self, line: Range<usize>) -> Translation {
        let (mut translation, mut open) = (Translation::default(), Vec::new());
        let skeleton = &self.skeleton[line.clone()];
        let is_body = starts_with_statement(skeleton);
        translation.push(if is_body { "$body(()=>{" } else { "" }, line.start);
        let mut letters = self.text[line.clone()].char_indices();
        while let Some((at, letter)) = letters.next() {
            let (before, rest) = skeleton.split_at(at);
            let own = &self.text[line.start + at..][..letter.len_utf8()];
            let in_block =
                open.last().map_or(is_body, |last| matches!(last, Open::Block | Open::Body));
            let starts_statement = in_block && before.trim_end().ends_with(['{', ';', '}']);
            let piece = match rest.chars().next().unwrap_or(letter) {
                ' ' => " ",
                '{' if is_expression(before, rest, starts_statement) => {
                    opening(&mut open, Open::Body, "$body(()=>{")
                }
                '{' => opening(&mut open, Open::Block, own),
                '(' | '[' => opening(&mut open, Open::Other, own),
                // The parser would miss the loop that a turn's row stands in.
                'b' if starts_word(before, rest, "break") => "$b",
                'c' if starts_word(before, rest, "continue") => "$c",
                '⟨' => opening(&mut open, Open::Label, "$thunk("),
                ':' if open.pop_if(|last| *last == Open::Label).is_some() => {
                    opening(&mut open, Open::Other, ",")
                }
                '}' | ')' | ']' | '⟩' => match open.pop() {
                    Some(Open::Body) if letter == '}' => "})",
                    _ if letter == '⟩' => ")",
                    _ => own,
                },
                '.' if rest
                    .strip_prefix("...")
                    .is_some_and(|after| ends_operand(after) && typed_label(after).is_none()) =>
                {
                    letters.nth(1);
                    if starts_statement { "$elided;" } else { ELIDED }
                }
                '<' if typed_label(rest).is_some() && !is_after_operand(before) => {
                    opening(&mut open, Open::TypedLabel, "$thunk(")
                }
                '>' if open.pop_if(|last| *last == Open::TypedLabel).is_some() => ")",
                small if let Some(digit) = small_digit(before, small) => {
                    translation.push(&digit, line.start + at);
                    continue;
                }
                '<' if let Some(length) = label_length(before, rest) => {
                    letters.nth(length - 2);
                    OPAQUE
                }
                '…' => {
                    dots(&translation.text, &rest['…'.len_utf8()..], starts_statement, &mut open)
                }
                _ => own,
            };
            translation.push(piece, line.start + at);
        }
        let needs_semicolon = is_body && !skeleton.ends_with([';', '}']);
        translation.push(if needs_semicolon { ";" } else { "" }, line.end);
        translation.push(if is_body { "})" } else { "" }, line.end);
        translation.origins.push(line.end);
        translation
    }
}

impl Translation {
    fn push(&mut self, piece: &str, origin: usize) {
        self.text += piece;
        self.origins.resize(self.text.len(), origin);
    }

    pub fn origin(&self, range: Range<usize>) -> Range<usize> {
        let of = |offset: usize| self.origins[offset.min(self.origins.len() - 1)];
        of(range.start)..of(range.end)
    }
}

/// Whether a row starts with an infix operator. A minus is one if it is set in, and stands apart.
fn goes_on(code: &str, is_set_in: bool) -> bool {
    let subtracts = is_set_in
        && code.strip_prefix("- ").is_some_and(|rest| rest.trim().parse::<f64>().is_err());
    subtracts || JOINS.iter().any(|operator| code.starts_with(operator))
}

fn starts_with_statement(code: &str) -> bool {
    let first_word = code.trim_start().split(|letter| !is_name_part(letter)).next();
    first_word.is_some_and(|word| STATEMENT_WORDS.contains(&word))
}

fn starts_word(before: &str, rest: &str, word: &str) -> bool {
    !before.ends_with(is_in_name)
        && rest.strip_prefix(word).is_some_and(|after| !after.starts_with(is_in_name))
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

fn opening<'a>(open: &mut Vec<Open>, kind: Open, piece: &'a str) -> &'a str {
    open.push(kind);
    piece
}

/// Whether the block at the start of `rest` is a running body.
fn is_expression(before: &str, rest: &str, starts_statement: bool) -> bool {
    let before = before.trim_end();
    if !starts_statement {
        return !(before.ends_with(')') || before.ends_with("=>") || before.ends_with("else"));
    }
    let mut depth = 0;
    let after = rest.split_once(|letter| {
        depth += nesting(letter);
        depth == 0
    });
    after.is_some_and(|(_, after)| {
        let ends_block = after.trim_start().starts_with('}') || after.trim_start().is_empty();
        after.starts_with(['(', '[']) || (ends_operand(after) && !ends_block)
    })
}

fn is_after_operand(before: &str) -> bool {
    let before = before.trim_end();
    before.ends_with(|letter| is_in_name(letter) || ")]}⟩;\"'`".contains(letter))
        && !before.ends_with("return")
}

/// The name in `<xs_1>` at the start of `rest`, which is how `⟨xs₁⟩` is typed.
fn typed_label(rest: &str) -> Option<&str> {
    let inside = rest.strip_prefix('<')?;
    let name = &inside[..inside.find(|letter| !is_in_name(letter))?];
    (inside[name.len()..].starts_with('>') && name.starts_with(char::is_lowercase)).then_some(name)
}

pub fn is_in_name(letter: char) -> bool {
    is_name_part(letter) || SUBSCRIPTS.contains(&letter)
}

/// A subscript or a superscript as the parser can read it. The first of a number has a sign before it.
fn small_digit(before: &str, letter: char) -> Option<String> {
    [(SUBSCRIPTS, SUBSCRIPT), (SUPERSCRIPTS, "$")].into_iter().find_map(|(digits, sign)| {
        let digit = digits.iter().position(|own| *own == letter)?;
        Some(format!("{}{digit}", if before.ends_with(digits) { "" } else { sign }))
    })
}

/// That of a label such as `<Rune 1>` at the start of `rest`.
fn label_length(before: &str, rest: &str) -> Option<usize> {
    let (label, _) = rest.split_once('>')?;
    let is_label = label.is_ascii() && label[1..].starts_with(char::is_uppercase);
    (is_label && !is_after_operand(before)).then_some(label.len() + 1)
}

/// What one `…` becomes. `before` has been translated.
fn dots(before: &str, after: &str, starts_statement: bool, open: &mut Vec<Open>) -> &'static str {
    let may_open = before.trim_end().is_empty() || before.trim_end().ends_with('(');
    let is_operand = after.starts_with(['(', '['])
        || ends_operand(after)
        || (after.trim_start().starts_with('…') && !may_open);
    if before.ends_with("for (") && after.starts_with(')') {
        "$elided;$elided;$elided"
    } else if is_after_operand(before) && open.pop_if(|last| *last == Open::Around).is_some() {
        ")"
    } else if open
        .pop_if(|last| *last == Open::AroundStatement && before.trim_end().ends_with([';', '}']))
        .is_some()
    {
        "})"
    } else if (may_open && starts_with_statement(after))
        || (before.trim().is_empty() && after.ends_with("; …"))
    {
        opening(open, Open::AroundStatement, "$around(()=>{")
    } else if starts_statement && (!is_operand || after.trim_start().starts_with('}')) {
        "$elided;"
    } else if is_operand {
        ELIDED
    } else {
        opening(open, Open::Around, "$around(")
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use crate::stepper::Order;
    use crate::testing::{seeded, with_large_stack};
    use crate::verify::Ending;
    use crate::verify::tests::check;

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
                if let Ending::Wrong { line, wrong } = check(program, "chapter=2", order, &work).ending {
                    prop_assert!(line <= work.split(['\n', '\r']).count());
                    prop_assert!(wrong.diagnostic().render(false, 80).starts_with("error"));
                }
            });
        });
    }
}
