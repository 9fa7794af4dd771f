//! Lines that parse, but not as they were meant. They cannot be read, which is no wrong reasoning.

use rustc_hash::FxHashSet;

use super::compare::{Comparison, Goal};
use super::line::{Line, bare, is_numbered, name_of};
use super::notation::OPAQUE;
use super::position::Position;
use super::search::Quiet;
use crate::diagnostic::Diagnostic;
use crate::runtime::Host;
use crate::source::Span;
use crate::stepper::{Reading, SUPERSCRIPTS};
use crate::term::{Decoration, Kind, Term, Value};

/// In nodes compared.
const MOST_WORK: usize = 100_000;

const MOVES_AHEAD: usize = 20;

/// For a line that does not follow, the sign that it is not written in Source, if it has one.
pub fn misreading(line: &Line, from: &Position) -> Option<Diagnostic> {
    if let Some(word) = last_part(bare(&line.term)).filter(|own| is_stray_word(own, line, from)) {
        let message = format!("`{}` is no name of the program", word.span().text());
        let help = "put a note in brackets after a space, or after `//`";
        return Some(Diagnostic::refusal(word.span(), message).help(help));
    }
    let mut found = None;
    line.term.walk(&mut |part| {
        let refusal = |message, help| Diagnostic::refusal(part.span(), message).help(help);
        let error = match part.kind() {
            Kind::Assign(..) if !from.has_state => refusal(
                "`=` after a name is an assignment, and this program has none",
                "start a new line for the next step, or put a note in brackets",
            ),
            Kind::Call { callee, .. }
                if matches!(callee.kind(), Kind::Value(Value::Number(_)) | Kind::Binary(..)) =>
            {
                refusal("this reads as a call of a number", "write `*` for a product")
            }
            Kind::Name(_) if part.span().text().ends_with(SUPERSCRIPTS) && !line.is_copied => {
                power(part.span())
            }
            _ => return,
        };
        found.get_or_insert(error);
    });
    found
}

pub fn power(span: &Span) -> Diagnostic {
    Diagnostic::refusal(span, "Source has no notation for powers").help("write the product out")
}

/// The place where a note of one word would stand, as in `done`, `36 - done` or `f(6)[apply]`.
fn last_part(term: &Term) -> Option<&Term> {
    match term.kind() {
        Kind::Binary(_, _, last) | Kind::Unary(_, last) | Kind::Index { index: last, .. } => {
            last_part(last)
        }
        Kind::Call { callee, arguments } if name_of(callee).is_none() => arguments.last(),
        _ => Some(term),
    }
}

/// Whether the line is a note of one word, such as `(substitute)` or `[arithmetic]`.
pub fn is_note(line: &Line, from: &Position) -> bool {
    match line.term.kind() {
        Kind::Array(items) => matches!(&items[..], [word] if is_stray_word(word, line, from)),
        _ => line.span.text().starts_with('(') && is_stray_word(&line.term, line, from),
    }
}

/// Whether the term is a word that the program does not have, such as `done`.
fn is_stray_word(term: &Term, line: &Line, from: &Position) -> bool {
    name_of(term).is_some_and(|name| !is_numbered(name)) && unknown_name(term, line, from).is_some()
}

/// For the left side of an equation that is only a part of the line before, or of one soon to come,
/// as the second row of `f(2) = 2 * f(1)` and `f(1) = 1` has.
pub fn side_calculation(line: &Line, from: &Position, host: &mut dyn Host) -> Option<Diagnostic> {
    let (mut part, mut position) = (line.clone(), from.clone());
    part.term = line.term.clone().decorated(Decoration::Elided);
    let holds_part = |position: &Position| {
        let comparison = Comparison::of(position, &Goal::whole(&part), &part, MOST_WORK);
        comparison.differences.is_empty() && comparison.work < MOST_WORK
    };
    let mut holds_next = |_| position.advance(&mut Quiet::new(host)).then(|| holds_part(&position));
    (holds_part(from) || (0..MOVES_AHEAD).map_while(&mut holds_next).any(|holds| holds)).then(
        || {
            Diagnostic::refusal(&line.span, "this line works out a part by itself")
                .help("write the whole expression on each line, or put this line after `//`")
        },
    )
}

/// The first name in a part of the line that neither the program nor the work gives a meaning.
pub fn unknown_name<'t>(part: &'t Term, line: &Line, from: &Position) -> Option<&'t Term> {
    let reading = Reading::shallow(&from.stepper, 1);
    let mut bound = Vec::new();
    for term in [&line.term].into_iter().chain(line.own.values()).chain(line.earlier.values()) {
        term.walk(&mut |own| bound.extend(own.binders().map(|variable| &*variable.name)));
    }
    let mut known = FxHashSet::from_iter(bound.into_iter().chain([OPAQUE]));
    let mut unknown = None;
    part.walk(&mut |own| {
        if let Some(name) = name_of(own).filter(|_| unknown.is_none())
            && known.insert(name)
            && line.meaning(name).is_none()
            && reading.constant_named(name).is_none()
            && !from.stepper.mentions(name)
        {
            unknown = Some(own);
        }
    });
    unknown
}
