//! Why a line does not follow.
//!
//! A mistake is named only if it accounts for the line: the rules reach the line once they are bent
//! in that way, or the nearest state differs just in what one step has put there.

use super::compare::{Difference, Goal};
use super::line::{Allowance, Claim, Line, bare, is_literal, name_of};
use super::misreading::unknown_name;
use super::mistake::{LONGEST_NEXT, LONGEST_QUOTE, Mistake, Wrong, quote};
use super::nearest::Nearest;
use super::position::{Position, explanation};
use super::search::{Quiet, Search};
use crate::runtime::Host;
use crate::source::Span;
use crate::stepper::{Order, Reading, Rules};
use crate::term::{Kind, Term, Value, avoid_capture};

/// A wrong branch is looked for at this many conditionals, within so many moves. A *move* is one
/// `Position::advance`: to the next state that a person could write down.
const CONDITIONALS_TRIED: usize = 3;
const MOVES_TRIED: usize = 100;

/// So many nodes of a state are held against a line.
const NODES_COMPARED: usize = 200;

/// Of more moves than this at once, nobody can tell which went wrong.
const MOVES_BLAMED: usize = 30;

pub fn explain(from: &Position, line: &Line, rules: Rules, host: &mut dyn Host) -> Wrong {
    if matches!(line.claim, Claim::Result | Claim::EndOfList) {
        return Wrong::plain(Mistake::Result, &line.span);
    }
    misgrouped(from, line, host).unwrap_or_else(|| by_nearest_state(from, line, rules, host))
}

/// The state that the line fits if it is allowed that mistake.
fn reach_allowing(
    allowance: Allowance,
    from: &Position,
    line: &Line,
    host: &mut dyn Host,
) -> Option<Position> {
    Search::brief(&line.allowing(allowance), host).reach(from).ok()
}

/// For a line that is right but for its parentheses.
fn misgrouped(from: &Position, line: &Line, host: &mut dyn Host) -> Option<Wrong> {
    let (mistake, meant) = [
        (Mistake::Parentheses, Allowance::MissingParentheses),
        (Mistake::Regrouping, Allowance::AnyGrouping),
    ]
    .into_iter()
    .find_map(|(mistake, allowance)| {
        Some((mistake, reach_allowing(allowance, from, line, host)?))
    })?;
    let host = &mut Quiet::new(host);
    Some(Wrong {
        expected: Some(quote(&meant.written(host), LONGEST_NEXT)),
        next: from.next(host).ok().map(|(_, next)| next),
        ..Wrong::plain(mistake, &line.span)
    })
}

fn by_nearest_state(from: &Position, line: &Line, rules: Rules, host: &mut dyn Host) -> Wrong {
    let nearest = Search::diagnosing(line, host).nearest(from.clone(), &Goal::whole(line));
    let (mistake, next) = match from.next(&mut Quiet::new(host)) {
        Ok((_, next)) => (diagnose(from, line, nearest.as_ref(), rules, host), Some(next)),
        Err(Some(error)) => (Mistake::Stuck(error.message.clone()), None),
        Err(None) => (Mistake::Finished, None),
    };
    if matches!(mistake, Mistake::SimplifiedBody) {
        return Wrong { next, ..Wrong::plain(mistake, &simplified_function(from, line, host)) };
    }
    // These are about the step as a whole, whatever state comes nearest.
    let is_local =
        !matches!(mistake, Mistake::Order { .. } | Mistake::Branch { .. } | Mistake::Regrouping);
    let Some(nearest) = nearest.filter(|_| next.is_some()) else {
        return Wrong { mistake, span: line.span.clone(), expected: None, next };
    };
    let difference =
        nearest.differences.iter().find(|each| each.is_capture).unwrap_or(&nearest.differences[0]);
    let is_whole = difference.goal.written.identity() == bare(&line.term).identity();
    let is_telling =
        is_local && !difference.is_capture && !(is_whole && matches!(mistake, Mistake::Other));
    let expected = is_telling.then(|| {
        let reading = Reading::written(&nearest.position.stepper);
        quote(&avoid_capture(&reading.write_out(&difference.expected)), LONGEST_QUOTE)
    });
    let span = if is_local {
        difference.goal.written.span().clone()
    } else {
        changed_part(from, line, host)
    };
    Wrong { mistake, span, expected, next }
}

/// What the line has changed in the one before.
fn changed_part(from: &Position, line: &Line, host: &mut dyn Host) -> Span {
    let comparison =
        Search::brief(line, host).compare(from, &Goal::whole(line).widened(NODES_COMPARED));
    let differences =
        comparison.ok().flatten().map(|comparison| comparison.differences).unwrap_or_default();
    let ranges = || differences.iter().map(|each| each.goal.written.span().range());
    match ranges().map(|range| range.start).min().zip(ranges().map(|range| range.end).max()) {
        Some((start, end)) => line.span.source.span(start..end),
        None => line.span.clone(),
    }
}

/// The outermost function of the line in which it differs from the state that it was meant for.
fn simplified_function(from: &Position, line: &Line, host: &mut dyn Host) -> Span {
    let meant = reach_allowing(Allowance::SimplifiedBodies, from, line, host);
    let changed = changed_part(meant.as_ref().unwrap_or(from), line, host);
    let mut function = None;
    line.term.walk(&mut |part| {
        let (own, changed) = (part.span().range(), changed.range());
        if part.as_lambda().is_some() && own.start <= changed.start && changed.end <= own.end {
            function.get_or_insert(part.span());
        }
    });
    function.cloned().unwrap_or(changed)
}

fn diagnose(
    from: &Position,
    line: &Line,
    nearest: Option<&Nearest>,
    rules: Rules,
    host: &mut dyn Host,
) -> Mistake {
    let differences = nearest.map_or(&[][..], |nearest| &nearest.differences);
    if let Some(captured) = differences.iter().find(|each| each.is_capture) {
        return Mistake::Capture(captured.goal.written.span().text().to_owned());
    }
    let mut names =
        differences.iter().filter_map(|own| unknown_name(&own.goal.written, line, from));
    if let Some(name) = names.next() {
        return Mistake::UnknownName(name.span().text().to_owned());
    }
    other_order(from, line, host)
        .or_else(|| {
            // Under `--simplify` the rules themselves go into functions.
            let is_simplified = !rules.simplify
                && reach_allowing(Allowance::SimplifiedBodies, from, line, host).is_some();
            is_simplified.then_some(Mistake::SimplifiedBody)
        })
        .or_else(|| is_too_early(nearest?, line, host).then_some(Mistake::TooEarly))
        .or_else(|| other_branch(from, line, host))
        .or_else(|| regroups(from, line).then_some(Mistake::Regrouping))
        .or_else(|| faulty_step(nearest?, host))
        .unwrap_or(Mistake::Other)
}

fn other_order(from: &Position, line: &Line, host: &mut dyn Host) -> Option<Mistake> {
    let (chosen, reading) = (from.stepper.order(), Reading::shallow(&from.stepper, NODES_COMPARED));
    // Once the calls are made, both of the others may reach a line. Lazy order differs from normal
    // order only by sharing, so then sharing is what the writer has missed.
    let others = match chosen {
        Order::Applicative => [Order::Normal, Order::Lazy],
        Order::Normal => [Order::Applicative, Order::Lazy],
        Order::Lazy => [Order::Normal, Order::Applicative],
    };
    let used = others.into_iter().filter(|_| !from.has_state).find(|order| {
        let mut search = Search::brief(line, host);
        let stepper = reading.start(&reading.term, *order, &mut search.host);
        stepper.is_some_and(|stepper| search.reach(&Position::new(stepper)).is_ok())
    })?;
    Some(Mistake::Order { chosen, used })
}

/// Whether each part that differs is a right reduction of what stands there.
fn is_too_early(nearest: &Nearest, line: &Line, host: &mut dyn Host) -> bool {
    let stepper = &nearest.position.stepper;
    let (mut search, reading) =
        (Search::brief(line, host), Reading::shallow(stepper, NODES_COMPARED));
    nearest.differences.iter().all(|Difference { expected, goal, .. }| {
        let part = reading.start(expected, stepper.order(), &mut search.host);
        part.is_some_and(|part| search.reach_goal(Position::new(part), goal).is_ok())
    })
}

fn other_branch(from: &Position, line: &Line, host: &mut dyn Host) -> Option<Mistake> {
    let (mut position, mut conditionals) = (from.clone(), 0);
    for _ in 0..MOVES_TRIED {
        if let Some((test, other)) = position.stepper.with_other_branch() {
            let (mut search, mut other) = (Search::brief(line, host), position.with_stepper(other));
            // The other branch is entered first, or a line that only miscomputes the test would fit too.
            if search.advance(&mut other) == Ok(true) && search.reach(&other).is_ok() {
                return Some(Mistake::Branch { test });
            }
            conditionals += 1;
        }
        if conditionals == CONDITIONALS_TRIED || !position.advance(&mut Quiet::new(host)) {
            break;
        }
    }
    None
}

/// Whether the writer has merged two numbers around unfinished work: `2 * (3 * f(1))` as `6 * f(1)`.
fn regroups(from: &Position, line: &Line) -> bool {
    let reading = Reading::shallow(&from.stepper, NODES_COMPARED);
    let (before, after) =
        (operations_with_numbers(&reading.term), operations_with_numbers(&line.term));
    let inner_of = |rest: &Term| {
        operations_with_numbers(rest)
            .into_iter()
            .next()
            .filter(|inner| inner.whole == bare(rest).identity())
    };
    before.iter().any(|outer| {
        let Some(inner) = inner_of(&outer.rest).filter(|inner| inner.operator == outer.operator)
        else {
            return false;
        };
        let combined = [outer.number + inner.number, outer.number * inner.number];
        let is_waiting = !matches!(bare(&inner.rest).kind(), Kind::Value(_));
        is_waiting
            && after.len() < before.len()
            && after
                .iter()
                .any(|own| own.operator == outer.operator && combined.contains(&own.number))
    })
}

struct Operation {
    whole: usize,
    operator: crate::term::Binary,
    number: f64,
    rest: Term,
}

/// Outer ones first.
fn operations_with_numbers(term: &Term) -> Vec<Operation> {
    let mut found = Vec::new();
    term.walk(&mut |part| {
        let Kind::Binary(operator, left, right) = part.kind() else { return };
        let beside = |(own, rest): (&Term, &Term)| match own.kind() {
            Kind::Value(Value::Number(number)) => Some(Operation {
                whole: part.identity(),
                operator: *operator,
                number: *number,
                rest: rest.clone(),
            }),
            _ => None,
        };
        found.extend([(left, right), (right, left)].into_iter().find_map(beside));
    });
    found
}

/// The last step on the way to the nearest state that put there what the line lacks.
fn faulty_step(nearest: &Nearest, host: &mut dyn Host) -> Option<Mistake> {
    let (host, Difference { expected, goal, .. }) =
        (&mut Quiet::new(host), &nearest.differences[0]);
    let value = if let Kind::Value(value) = expected.kind() { Some(value) } else { None };
    let name = name_of(&goal.written);
    if nearest.moves > MOVES_BLAMED {
        let is_value = nearest.position.stepper.is_finished() && is_literal(&goal.written);
        return is_value.then_some(Mistake::Value);
    }
    let (mut position, mut blamed) = (nearest.start.clone(), None);
    for moves in 1..=nearest.moves {
        let mut stepped = None;
        position.advance_watched(host, |stepper| stepped = Some(stepper.clone()));
        let stepper = stepped?;
        if let Some(arguments) = stepper.last_arguments() {
            let has_put = value.is_some_and(|value| arguments.contains(value));
            let has_bound = name.is_some_and(|name| stepper.has_bound(name));
            if has_put || has_bound || (moves == nearest.moves && blamed.is_none()) {
                blamed = Some(Mistake::Substitution(explanation(stepper, host)));
            }
        } else if let Some((operation, result)) = stepper.last_operation()
            && value == Some(result)
            && name.is_none()
            && is_literal(&goal.written)
        {
            let reading = Reading::written(&stepper);
            let [operation, result] =
                [&operation, expected].map(|term| quote(&reading.write_out(term), LONGEST_QUOTE));
            blamed = Some(Mistake::Arithmetic(format!("{operation} is {result}")));
        }
    }
    blamed
}

#[cfg(test)]
mod tests;
