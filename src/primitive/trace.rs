//! Places a fault in the user's program, and folds the calls that led to it.

use rustc_hash::FxHashMap;

use super::{Fault, Halt, misuse};
use crate::diagnostic::{Diagnostic, Phase};
use crate::source::{Origin, Span};
use crate::styled::grouped;

/// The most calls that can wait at once. It ends an endless recursion well within the default memory.
pub const MAX_CALL_DEPTH: usize = 10_000_000;

const CALLS_SHOWN: usize = 5;

/// A call that waits, or the forcing of a thunk.
pub struct Activation<'a> {
    /// Where the waiting code stands, if it has a place.
    pub waiting: Option<&'a Span>,
    /// The user's latest call that went into the library in this activation.
    /// It differs from `waiting` after a tail call, and for a thunk.
    pub entry: Option<&'a Span>,
}

/// `activations` go from the innermost outwards.
pub fn diagnose<'a>(
    fault: &'a Fault,
    at: &'a Span,
    activations: impl Iterator<Item = Activation<'a>> + Clone,
) -> Diagnostic {
    let at = if let Fault::NeedsItself(thunk) = fault { thunk } else { at };
    let entries = activations.clone().flat_map(|each| each.entry.into_iter().chain(each.waiting));
    let place = std::iter::once(at).chain(entries).find(|span| !span.is_library()).unwrap_or(at);
    let is_misuse =
        at.source.origin == Origin::Library && !matches!(fault, Fault::Halt(_) | Fault::TooDeep);
    let misuse = is_misuse.then(|| misuse::diagnose(fault, at, place)).flatten();
    let mut diagnostic = misuse.unwrap_or_else(|| {
        Diagnostic::new(Phase::Runtime, place, fault.message()).maybe_help(fault.help(at.text()))
    });
    if !matches!(fault, Fault::Halt(Halt::Interrupted)) {
        let calls = activations.filter_map(|each| each.waiting).filter(|span| !span.is_library());
        diagnostic = fold(calls, place).into_iter().fold(diagnostic, Diagnostic::note);
    }
    diagnostic
}

/// One line for each place, however often it waits, so that mutual recursion folds too.
fn fold<'a>(calls: impl Iterator<Item = &'a Span>, place: &Span) -> Vec<String> {
    let mut positions = FxHashMap::default();
    let mut counts: Vec<(&Span, usize)> = Vec::new();
    for call in calls {
        let position = *positions.entry(call.key()).or_insert(counts.len());
        match counts.get_mut(position) {
            Some((_, count)) => *count += 1,
            None => counts.push((call, 1)),
        }
    }
    counts.retain(|(call, count)| *count > 1 || call.key() != place.key());
    let describe = |(call, count): &(&Span, usize)| {
        let line = call.position().line;
        let place = match call.source.origin {
            Origin::File(_) | Origin::Url(_) => format!(" at {}:{line}", call.source.name),
            _ if call.source.text.trim_end().contains('\n') => format!(" on line {line}"),
            _ => String::new(),
        };
        let times =
            if *count > 1 { format!(", {} times over", grouped(*count)) } else { String::new() };
        format!("during `{}`{place}{times}", crate::styled::shortened(call.text(), 40))
    };
    let mut lines: Vec<_> = counts.iter().take(CALLS_SHOWN).map(describe).collect();
    if counts.len() > CALLS_SHOWN {
        lines.push(format!(
            "and {} further out",
            crate::styled::counted(counts.len() - CALLS_SHOWN, "call")
        ));
    }
    lines
}
