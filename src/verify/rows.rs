//! Where each expression of a piece of work stands. One may take several rows of the text, and one
//! row may hold several, as in `f(5) = g(6) = 36`.

use std::ops::Range;
use std::rc::Rc;

use super::line::LONGEST;
use super::listing::{WHERE, nesting, rows};
use super::notation::{is_in_name, starts_with_statement};
use super::scan::Scanned;
use crate::source::{Source, Span};

/// What stands between two steps. One that starts another comes after it.
const ARROWS: [&str; 6] = ["-->", "->", "~>", "==>", "=>", "="];

/// How the operators start that no line starts with.
const JOINS: [&str; 14] =
    ["?", ":", "+", "*", "/", "%", "&", "|", "===", "!==", "< ", "<=", "> ", ">="];

/// They are spelled like names.
const LITERALS: [&str; 6] = ["true", "false", "null", "undefined", "NaN", "Infinity"];

/// One expression of a piece of work, with its `where`.
#[derive(Clone)]
pub struct Row<'a> {
    pub work: &'a Rc<Source>,
    pub scanned: &'a Scanned,
    pub range: Range<usize>,
    /// Whether it is the first of several that `=` or arrows join.
    pub is_left_side: bool,
}

impl<'a> Row<'a> {
    pub fn all(work: &'a Rc<Source>, scanned: &'a Scanned) -> Vec<Row<'a>> {
        let mut rows = Vec::new();
        for line in lines(scanned) {
            let is_one =
                scanned.is_listing || scanned.corner(&line).is_some() || line.len() > LONGEST;
            let mut steps = if is_one { vec![line] } else { steps(scanned, line) };
            steps.retain(|step| !is_filler(scanned.code(step.clone())));
            let is_chain = steps.len() > 1;
            rows.extend(steps.into_iter().enumerate().map(|(index, range)| Row {
                work,
                scanned,
                range,
                is_left_side: is_chain && index == 0,
            }));
        }
        rows
    }

    pub fn code(&self) -> &'a str {
        self.scanned.code(self.range.clone())
    }

    /// Its number in the work.
    pub fn line(&self) -> usize {
        self.span().position().line
    }

    pub fn span(&self) -> Span {
        self.work.span(self.range.clone())
    }

    /// What stands before `where`, and each name after it with what it stands for.
    pub fn parts(&self) -> (Range<usize>, Vec<[Range<usize>; 2]>) {
        let Some([own, mut rest]) = self.scanned.split(self.range.clone(), WHERE) else {
            return (self.range.clone(), Vec::new());
        };
        let mut definitions = Vec::new();
        while !rest.is_empty() {
            let parted = [",", WHERE].map(|separator| self.scanned.split(rest.clone(), separator));
            let first = parted.into_iter().flatten().min_by_key(|[first, _]| first.end);
            let [definition, later] = first.unwrap_or([rest.clone(), rest.end..rest.end]);
            definitions.extend(self.equation(definition));
            rest = later;
        }
        (own, definitions)
    }

    /// The two sides, unless the `=` is that of an assignment inside a lambda.
    pub fn equation(&self, range: Range<usize>) -> Option<[Range<usize>; 2]> {
        let sides = self.scanned.split(range, " = ")?;
        self.scanned.split(sides[0].clone(), "=>").is_none().then_some(sides)
    }

    /// The shorter readings of a row that ends in brackets which stand apart. Those may be
    /// arguments, as in `twice(f) (0)`, or a note, as in `g(6) (substitute)`.
    pub fn without_notes(&self) -> impl Iterator<Item = Row<'a>> {
        const MOST_NOTES: usize = 2;
        std::iter::successors(self.without_note(), Row::without_note).take(MOST_NOTES)
    }

    fn without_note(&self) -> Option<Row<'a>> {
        let (code, mut depth) = (self.code(), 0);
        if self.scanned.is_listing || !code.ends_with([')', ']']) {
            return None;
        }
        let before = &code[..code.rfind(|letter| {
            depth += nesting(letter);
            depth == 0
        })?];
        let kept = before.trim_end();
        let ends_operand =
            kept.ends_with(|last| is_in_name(last) || nesting(last) < 0 || last == ';');
        let range = self.range.start..self.range.start + kept.len();
        (ends_operand && kept.len() < before.len()).then(|| Row { range, ..self.clone() })
    }

    /// If so, brackets after it are more likely arguments than a note.
    pub fn ends_in_name(&self) -> bool {
        self.code().rsplit(|letter| !is_in_name(letter)).next().is_some_and(is_name)
    }
}

/// An expression goes on over the next row while a bracket is open, or if an operator stands at the break.
fn lines(scanned: &Scanned) -> Vec<Range<usize>> {
    let (mut lines, mut depth) = (Vec::<Range<usize>>::new(), 0);
    let mut indentation = 0;
    for row in rows(&scanned.skeleton) {
        let own = scanned.trimmed(row.clone());
        let code = scanned.code(own.clone());
        // Marks take no room.
        let column =
            |at: usize| scanned.text[row.start..at].chars().filter(|own| *own != '«').count();
        let arrow =
            ARROWS.iter().find(|arrow| code.starts_with(**arrow)).map_or(0, |own| own.len());
        let is_joined = |last: &Range<usize>| {
            awaits_operand(scanned.code(last.clone()))
                || starts_with_infix(code, column(own.start) > indentation)
        };
        match lines.last_mut() {
            _ if code.is_empty() || (depth <= 0 && is_rule(code)) => continue,
            Some(last) if depth > 0 || (!scanned.is_listing && is_joined(last)) => {
                last.end = own.end
            }
            _ if is_filler(code[arrow..].trim()) => continue,
            _ => {
                let line = scanned.trimmed(own.start + arrow..own.end);
                (depth, indentation) = (0, column(line.start));
                lines.push(line);
            }
        }
        depth += code.chars().map(nesting).sum::<isize>();
    }
    lines
}

/// Dots say that lines are left out, and an arrow that the next line follows.
fn is_filler(code: &str) -> bool {
    code.trim_matches(['.', '…', '⋮', '↓']).is_empty()
}

/// Such as the line under a heading.
fn is_rule(code: &str) -> bool {
    code.len() > "===".len() && code.trim_matches(['-', '=']).is_empty()
}

/// A minus is infix if it is set in, and stands apart.
fn starts_with_infix(code: &str, is_set_in: bool) -> bool {
    let subtracts = is_set_in
        && code.strip_prefix("- ").is_some_and(|rest| rest.trim().parse::<f64>().is_err());
    subtracts || JOINS.iter().any(|operator| code.starts_with(operator))
}

/// Whether the text ends with an operator.
pub fn awaits_operand(code: &str) -> bool {
    let code = code.trim_end();
    !is_rule(code.trim_start())
        && (code.ends_with(['+', '-', '*', '/', '%', '?', ':', '&', '|'])
            || code.ends_with("===")
            || code.strip_suffix("=>").is_some_and(|before| {
                is_parameters(before.rsplit(['=', '>', '?']).next().unwrap_or(before).trim())
            }))
}

/// The expressions that `=` and arrows join in a line.
fn steps(scanned: &Scanned, line: Range<usize>) -> Vec<Range<usize>> {
    let code = &scanned.skeleton[line.clone()];
    let (mut steps, mut depth) = (Vec::new(), 0);
    // The starts of the current step, and of the part of it in which a lambda or an assignment could begin.
    let (mut step, mut clause, mut at) = (0, 0, 0);
    while let Some(letter) = code[at..].chars().next() {
        depth += nesting(letter);
        let (before, rest) = code.split_at(at);
        if depth == 0 && rest.starts_with(WHERE) && !before.ends_with(is_in_name) {
            break;
        }
        let arrow = arrow_at(before, rest).filter(|_| depth == 0);
        let end = at + arrow.map_or(letter.len_utf8(), str::len);
        if let Some(arrow) = arrow
            && joins_steps(arrow, code[clause..at].trim(), &code[end..])
        {
            steps.push(step..at);
            step = end;
        }
        if arrow.is_some() || (depth == 0 && matches!(letter, '?' | ':' | ';')) {
            clause = end;
        }
        at = end;
    }
    steps.push(step..code.len());
    steps
        .into_iter()
        .map(|own| scanned.trimmed(line.start + own.start..line.start + own.end))
        .collect()
}

/// The arrow at the start of `rest`, unless it is part of an operator such as `<=` or `===`.
fn arrow_at(before: &str, rest: &str) -> Option<&'static str> {
    let arrow = ARROWS.into_iter().find(|arrow| rest.starts_with(arrow))?;
    let is_in_operator = before.ends_with(['=', '!', '<', '>', ':', '+', '-', '*', '/'])
        || rest[arrow.len()..].starts_with('=');
    (!is_in_operator).then_some(arrow)
}

/// Whether the arrow ends the step, rather than belong to a lambda or an assignment in it.
fn joins_steps(arrow: &str, clause: &str, after: &str) -> bool {
    let clause = clause.trim_start_matches(['…', '.', ' ']);
    match arrow {
        "=" | "=>" if starts_with_statement(clause) && !clause.ends_with('}') => false,
        "=>" => !is_parameters(clause),
        "=" => !is_assignable(clause) && !starts_with_number_as_test(after),
        // `x -> x + 1` is meant for a lambda.
        _ => {
            !(is_name(clause) && after.split(|letter| !is_in_name(letter)).any(|own| own == clause))
        }
    }
}

fn is_name(code: &str) -> bool {
    // The skeleton has nothing but `_` for a string.
    code.starts_with(|first: char| !first.is_numeric())
        && code.chars().all(is_in_name)
        && !code.trim_matches('_').is_empty()
        && !LITERALS.contains(&code)
}

fn is_parameters(clause: &str) -> bool {
    match clause.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')) {
        Some(names) => names.split(',').all(|parameter| {
            let name = parameter.split(':').next().unwrap_or(parameter).trim();
            name.is_empty() || is_name(name.trim_start_matches('.')) || name == "_"
        }),
        None => is_name(clause) || clause == "_",
    }
}

/// A name, or an element such as `a[0]`.
fn is_assignable(clause: &str) -> bool {
    let mut depth = 0;
    let is_outside = |letter: &char| {
        depth += nesting(*letter);
        depth == 0 && nesting(*letter) == 0
    };
    let outside: String = clause.chars().filter(is_outside).collect();
    let is_element = clause.ends_with(']')
        && match outside.is_empty() {
            true => clause.contains("][") || clause.contains(")["),
            false => is_name(&outside),
        };
    is_name(clause) || is_element
}

/// In `3 = 1 ? a : b` the `=` is meant for `===`.
fn starts_with_number_as_test(after: &str) -> bool {
    after
        .trim_start()
        .trim_start_matches(|own: char| own.is_ascii_digit())
        .trim_start()
        .starts_with('?')
}
