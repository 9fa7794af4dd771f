//! Why a line does not follow.
//!
//! A mistake is named only if it accounts for the line: the rules reach the line once they are bent
//! in that way, or the nearest state differs just in what one step has put there.

use super::Next;
use super::compare::{Difference, Goal};
use super::line::{Claim, Line, bare, is_literal, name_of};
use super::nearest::Nearest;
use super::position::{Position, explanation};
use super::search::{Quiet, Search};
use crate::diagnostic::Diagnostic;
use crate::runtime::Host;
use crate::source::Span;
use crate::stepper::{Order, Reading};
use crate::term::{Kind, Layout, Term, Value, avoid_capture};

/// A wrong branch is looked for at this many conditionals, within so many moves.
const CONDITIONALS_TRIED: usize = 3;
const MOVES_TRIED: usize = 100;

/// Of more moves than this at once, nobody can tell which went wrong.
const MOVES_BLAMED: usize = 30;

/// In columns.
const LONGEST_QUOTE: usize = 60;
const LONGEST_NEXT: usize = 200;

pub struct Wrong {
    pub mistake: Mistake,
    /// The part that differs.
    pub span: Span,
    /// What the nearest state has there.
    pub expected: Option<String>,
    /// A line that would have followed.
    pub next: Option<Next>,
}

#[derive(Clone, Debug)]
pub enum Mistake {
    Unreadable(Diagnostic),
    /// The line follows in the order that was `used`.
    Order {
        chosen: Order,
        used: Order,
    },
    /// A branch, a function's body or a delayed argument is reduced before its time.
    TooEarly,
    /// With what a listing says of the step.
    Substitution(String),
    Capture(String),
    Arithmetic(String),
    Branch {
        test: bool,
    },
    /// Two operands are combined that no one operator stands between.
    Regrouping,
    /// The line jumps to a value, but not to the right one.
    Value,
    /// It closes a side calculation with a value that nothing comes to.
    Result,
    /// The line before is the value.
    Finished,
    /// The line before has this error.
    Stuck(String),
    Other,
}

impl Mistake {
    /// As JSON has it.
    pub fn name(&self) -> &'static str {
        match self {
            Mistake::Unreadable(_) => "syntax",
            Mistake::Order { .. } | Mistake::TooEarly => "order",
            Mistake::Substitution(_) => "substitution",
            Mistake::Capture(_) => "capture",
            Mistake::Arithmetic(_) => "arithmetic",
            Mistake::Branch { .. } => "branch",
            Mistake::Regrouping => "regrouping",
            Mistake::Value
            | Mistake::Result
            | Mistake::Finished
            | Mistake::Stuck(_)
            | Mistake::Other => "other",
        }
    }

    fn message(&self) -> String {
        match self {
            Mistake::Unreadable(error) => error.message.clone(),
            Mistake::Order { chosen, used } => format!(
                "wrong order of evaluation: this is {} order, but {}",
                order_name(*used),
                rule_of(*chosen, *used)
            ),
            Mistake::TooEarly => {
                "wrong order of evaluation: this part is reduced too early".to_owned()
            }
            Mistake::Substitution(step) => format!("wrong substitution in the step \"{step}\""),
            Mistake::Capture(name) => {
                format!("capture: the inner declaration of `{name}` takes over another `{name}`")
            }
            Mistake::Arithmetic(step) => format!("wrong arithmetic: {step}"),
            Mistake::Branch { test: true } => {
                "wrong branch: the test is true, so the consequent is taken".to_owned()
            }
            Mistake::Branch { test: false } => {
                "wrong branch: the test is false, so the alternative is taken".to_owned()
            }
            Mistake::Regrouping => {
                "no rule regroups operations; having the same value is not enough".to_owned()
            }
            Mistake::Value => "the line before has another value".to_owned(),
            Mistake::Result => "this side calculation has another result".to_owned(),
            Mistake::Finished => "the line before is a value, so nothing follows it".to_owned(),
            Mistake::Stuck(error) => {
                format!("nothing follows the line before, which fails: {error}")
            }
            Mistake::Other => "this line does not follow from the one before".to_owned(),
        }
    }

    fn advice(&self) -> Option<&'static str> {
        match self {
            Mistake::TooEarly => Some(
                "a branch waits for its test, a body for its call, a delayed argument for a use",
            ),
            Mistake::Capture(_) => Some("rename the parameter before you substitute"),
            Mistake::Regrouping => {
                Some("an operation waits until both of its own operands are values")
            }
            _ => None,
        }
    }
}

impl Wrong {
    pub fn unreadable(error: Diagnostic) -> Wrong {
        Wrong {
            span: error.span.clone(),
            mistake: Mistake::Unreadable(error),
            expected: None,
            next: None,
        }
    }

    pub fn is_unreadable(&self) -> bool {
        matches!(self.mistake, Mistake::Unreadable(_))
    }

    pub fn next_text(&self) -> Option<String> {
        self.next.as_ref().map(|next| Layout::ONE_LINE.text(&next.term))
    }

    /// Without the next line, for someone who may try again.
    pub fn diagnostic_alone(&self) -> Diagnostic {
        match &self.mistake {
            Mistake::Unreadable(error) => error.clone(),
            mistake => Diagnostic::refusal(&self.span, mistake.message())
                .maybe_help(mistake.advice().map(str::to_owned)),
        }
    }

    pub fn diagnostic(&self) -> Diagnostic {
        let expected = self.expected.iter().map(|expected| format!("`{expected}` belongs here"));
        let next = self
            .next
            .iter()
            .map(|next| format!("the next line could be `{}`", quote(&next.term, LONGEST_NEXT)));
        expected.chain(next).fold(self.diagnostic_alone(), Diagnostic::note)
    }
}

pub fn order_name(order: Order) -> &'static str {
    match order {
        Order::Applicative => "applicative",
        Order::Normal => "normal",
        Order::Lazy => "lazy",
    }
}

fn rule_of(chosen: Order, used: Order) -> &'static str {
    match (chosen, used) {
        (Order::Applicative, _) => "applicative order evaluates the arguments before the call",
        (Order::Normal, Order::Lazy) => "normal order evaluates each copy of an argument by itself",
        (Order::Normal, _) => "normal order substitutes the arguments unevaluated",
        (Order::Lazy, Order::Normal) => "lazy order evaluates an argument once, for all its places",
        (Order::Lazy, _) => "lazy order delays an argument until it is needed",
    }
}

pub fn explain(from: &Position, line: &Line, host: &mut dyn Host) -> Wrong {
    if matches!(line.claim, Claim::Result | Claim::EndOfList) {
        return Wrong {
            mistake: Mistake::Result,
            span: line.span.clone(),
            expected: None,
            next: None,
        };
    }
    let nearest = Search::diagnosing(line, host).nearest(from.clone(), &Goal::whole(line));
    let (mistake, next) = match from.next(&mut Quiet::new(host)) {
        Ok((_, next)) => (diagnose(from, line, nearest.as_ref(), host), Some(next)),
        Err(Some(error)) => (Mistake::Stuck(error.message.clone()), None),
        Err(None) => (Mistake::Finished, None),
    };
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

fn quote(term: &Term, columns: usize) -> String {
    Layout::ONE_LINE.text(&term.abbreviated(columns))
}

/// What the line has changed in the one before.
fn changed_part(from: &Position, line: &Line, host: &mut dyn Host) -> Span {
    let comparison =
        Search::brief(line, host).compare(from, &Goal::whole(line).widened(LONGEST_NEXT));
    let differences =
        comparison.ok().flatten().map(|comparison| comparison.differences).unwrap_or_default();
    let ranges = || differences.iter().map(|each| each.goal.written.span().range());
    match ranges().map(|range| range.start).min().zip(ranges().map(|range| range.end).max()) {
        Some((start, end)) => line.span.source.span(start..end),
        None => line.span.clone(),
    }
}

fn diagnose(
    from: &Position,
    line: &Line,
    nearest: Option<&Nearest>,
    host: &mut dyn Host,
) -> Mistake {
    let differences = nearest.map_or(&[][..], |nearest| &nearest.differences);
    if let Some(captured) = differences.iter().find(|each| each.is_capture) {
        return Mistake::Capture(captured.goal.written.span().text().to_owned());
    }
    other_order(from, line, host)
        .or_else(|| is_too_early(nearest?, line, host).then_some(Mistake::TooEarly))
        .or_else(|| other_branch(from, line, host))
        .or_else(|| regroups(from, line).then_some(Mistake::Regrouping))
        .or_else(|| faulty_step(nearest?, host))
        .unwrap_or(Mistake::Other)
}

fn other_order(from: &Position, line: &Line, host: &mut dyn Host) -> Option<Mistake> {
    let (chosen, reading) = (from.stepper.order(), Reading::shallow(&from.stepper, LONGEST_NEXT));
    let others = [Order::Applicative, Order::Normal, Order::Lazy].into_iter();
    let used = others.filter(|order| *order != chosen && !from.has_state).find(|order| {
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
        (Search::brief(line, host), Reading::shallow(stepper, LONGEST_NEXT));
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
            // Without the step, the line would only have the wrong test.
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

/// Whether the line has one operation with a number, where the line before has two of them nested.
fn regroups(from: &Position, line: &Line) -> bool {
    let reading = Reading::shallow(&from.stepper, LONGEST_NEXT);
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
        } else if let Some((sum, result)) = stepper.last_sum()
            && value == Some(result)
            && name.is_none()
            && is_literal(&goal.written)
        {
            let reading = Reading::written(&stepper);
            let [sum, result] =
                [&sum, expected].map(|term| quote(&reading.write_out(term), LONGEST_QUOTE));
            blamed = Some(Mistake::Arithmetic(format!("{sum} is {result}")));
        }
    }
    blamed
}
