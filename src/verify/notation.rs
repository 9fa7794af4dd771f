//! The forms in a line that Source itself lacks.
//!
//! A listing writes a running body as a block inside an expression, a shared thunk as `⟨a: 1 + 2⟩`,
//! a module's value as `<Rune 1>`, and what it leaves out as `…`. Each becomes a call of a marker,
//! which the parser can read. The name `xs₁` becomes `xs_$1`, and `tail²` becomes `tail$2`.

use std::ops::Range;

use super::listing::{ends_operand, nesting};
use super::scan::Scanned;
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

pub const STATEMENT_WORDS: [&str; 10] =
    ["break", "continue", "debugger", "return", "if", "const", "let", "function", "while", "for"];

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

impl Translation {
    pub fn of(scanned: &Scanned, line: Range<usize>) -> Translation {
        let (mut translation, mut open) = (Translation::default(), Vec::new());
        let skeleton = &scanned.skeleton[line.clone()];
        let is_body = starts_with_statement(skeleton);
        translation.push(if is_body { "$body(()=>{" } else { "" }, line.start);
        let mut letters = scanned.text[line.clone()].char_indices();
        while let Some((at, letter)) = letters.next() {
            let (before, rest) = skeleton.split_at(at);
            let own = &scanned.text[line.start + at..][..letter.len_utf8()];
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

    fn push(&mut self, piece: &str, origin: usize) {
        self.text += piece;
        self.origins.resize(self.text.len(), origin);
    }

    pub fn origin(&self, range: Range<usize>) -> Range<usize> {
        let of = |offset: usize| self.origins[offset.min(self.origins.len() - 1)];
        of(range.start)..of(range.end)
    }
}

pub fn starts_with_statement(code: &str) -> bool {
    let first_word = code.trim_start().split(|letter| !is_name_part(letter)).next();
    first_word.is_some_and(|word| STATEMENT_WORDS.contains(&word))
}

fn starts_word(before: &str, rest: &str, word: &str) -> bool {
    !before.ends_with(is_in_name)
        && rest.strip_prefix(word).is_some_and(|after| !after.starts_with(is_in_name))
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
    // Between two `…`, a minus is a sign.
    let surrounds_negation = may_open
        && after.trim_start().starts_with('-')
        && after.split_once('…').is_some_and(|(inside, _)| is_after_operand(inside));
    let is_operand = after.starts_with(['(', '['])
        || (ends_operand(after) && !surrounds_negation)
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
