//! The frames of one calculation as a term. Its values are still handles, for `write` to name.

use super::names::Names;
use crate::stepper::Stepper;
use crate::stepper::reducer::Control;
use crate::stepper::reducer::frame::{Call, Child, Frame, Stage, Turn, Visibility};
use crate::stepper::show::context::{
    in_run_of_selectors, produced, running_update, settled_operand, spliced, without_semicolon,
};
use crate::term::{Decoration, Handle, Kind, Term, Value};

/// The most operations that one row nests. Deeper ones go to a side calculation.
const MOST_NODES: usize = 24;

/// Of the elements or arguments around the one that is being evaluated, so many stay on each side.
const NEIGHBOURS: usize = 10;

/// The first frame of a side calculation, by its index.
#[derive(Clone, Copy)]
pub struct Cut {
    pub index: usize,
    pub cause: Cause,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cause {
    /// A thunk that has a name is being forced.
    Thunk(Handle),
    Turn,
    /// The library, or a module, calls the user's function in the middle of work that is not shown.
    Callback,
    /// The term is too deep for one row.
    Depth,
}

pub struct Segment {
    pub term: Term,
    /// How far each thunk has come that is being forced inside it, from the innermost outwards.
    pub progress: Vec<(Handle, Term)>,
    /// How many calls in it wait for an argument, or are the redex.
    pub calls: usize,
}

/// The first frame from `from` on whose work does not belong in the same row.
pub fn find_cut(stepper: &Stepper, names: &Names, from: usize, most_calls: usize) -> Option<Cut> {
    let (mut nodes, mut calls, mut is_in_library) = (0, 0, false);
    // A part must be a whole operand, as a tail call in it takes the frame of the call around it.
    let mut operand = None;
    for (index, frame) in stepper.frames.iter().enumerate().skip(from) {
        let cause = match frame {
            Frame::Force { thunk, remembers: true, .. } if names.goes_by_name(stepper, *thunk) => {
                Cause::Thunk(*thunk)
            }
            Frame::Force { .. } => {
                is_in_library = false;
                continue;
            }
            Frame::Call(Call { visibility: Visibility::Hidden, .. }) => continue,
            _ if stepper.is_hidden_frame(index + 1, frame) => continue,
            _ if is_in_library => Cause::Callback,
            Frame::Call(Call { visibility, .. }) => {
                is_in_library = matches!(visibility, Visibility::Callbacks(_));
                continue;
            }
            Frame::Turn(_) => Cause::Turn,
            Frame::Node { term, .. }
                if nodes >= MOST_NODES && is_operation(term) && operand.is_some() =>
            {
                Cause::Depth
            }
            _ if calls >= most_calls && is_call(frame) => Cause::Depth,
            _ => {
                if matches!(frame, Frame::Node { term, .. } if is_operation(term) || term.is_spread())
                {
                    operand = Some(index + 1);
                }
                (nodes, calls) = (nodes + 1, calls + usize::from(is_call(frame)));
                continue;
            }
        };
        let index = operand.filter(|_| cause == Cause::Depth).unwrap_or(index);
        return Some(Cut { index, cause });
    }
    None
}

fn is_call(frame: &Frame) -> bool {
    matches!(frame, Frame::Node { term, .. } if matches!(term.kind(), Kind::Call { .. }))
}

pub fn is_operation(term: &Term) -> bool {
    matches!(
        term.kind(),
        Kind::Call { .. }
            | Kind::Binary(..)
            | Kind::Unary(..)
            | Kind::Logical(..)
            | Kind::Conditional { .. }
            | Kind::Array(_)
            | Kind::Index { .. }
    )
}

impl Segment {
    /// Plugs `hole` into the frames of this range. Without a hole, the innermost shown frame is the
    /// redex.
    pub fn of(stepper: &Stepper, frames: std::ops::Range<usize>, hole: Option<Term>) -> Segment {
        let is_innermost = frames.end == stepper.frames.len();
        let made = |kind| Term::new(kind, &stepper.script.span);
        let mut hole = hole.or_else(|| match &stepper.control {
            Control::Evaluate(term) if is_innermost => Some(term.clone()),
            Control::Value(value) | Control::Finished(value) if is_innermost => {
                Some(made(Kind::Value(value.clone())))
            }
            _ => None,
        });
        let run = if is_innermost { stepper.further_selectors() } else { Vec::new() };
        let outermost = run.into_iter().rfind(|depth| *depth > frames.start);
        let (mut progress, mut calls) = (Vec::new(), 0);
        for index in frames.clone().rev() {
            let is_shown = |frame: &&Frame| !stepper.is_hidden_frame(index + 1, frame);
            calls += usize::from(stepper.frames.get(index).filter(is_shown).is_some_and(is_call));
            hole = plug(stepper, index, hole, &mut progress);
            if let Some(outermost) = outermost {
                hole = hole.map(|term| in_run_of_selectors(term, index + 1, outermost));
            }
        }
        let term = hole.unwrap_or_else(|| made(Kind::Shown(Decoration::Elided, None)));
        let is_produced =
            stepper.frames.produced().is_some_and(|place| place.depth == frames.start);
        let term = if is_produced { term.decorated(Decoration::Produced) } else { term };
        Segment {
            term: if frames.start == 0 { without_semicolon(&term).unwrap_or(term) } else { term },
            progress,
            calls,
        }
    }
}

fn plug(
    stepper: &Stepper,
    index: usize,
    hole: Option<Term>,
    progress: &mut Vec<(Handle, Term)>,
) -> Option<Term> {
    let (depth, frame) = (index + 1, stepper.frames.get(index)?);
    if stepper.is_hidden_frame(depth, frame) {
        return hole;
    }
    let made = |kind| Term::new(kind, &stepper.script.span);
    let marked =
        |term: Term, is_redex| if is_redex { term.decorated(Decoration::Redex) } else { term };
    let filled = |hole: Option<Term>, child| {
        let hole = hole.unwrap_or_else(|| made(Kind::Shown(Decoration::Elided, None)));
        produced(stepper, hole, Child { depth, child })
    };
    Some(match frame {
        Frame::Node { .. } => {
            let is_redex = hole.is_none();
            marked(node(stepper, depth, hole)?, is_redex)
        }
        // A thunk that the call is forcing shows its progress among the arguments.
        Frame::Call(call) if let Some(shown) = call.visibility.shown_call() => {
            let mut operands = shown.operands.iter().cloned().map(|value| stepper.term_of(value));
            let call = made(Kind::Call { callee: operands.next()?, arguments: operands.collect() });
            marked(call, hole.is_none())
        }
        Frame::Call(Call { visibility: Visibility::Hidden, .. }) => return hole,
        Frame::Call(_) | Frame::Force { remembers: false, .. } => filled(hole, 0),
        Frame::Force { thunk, .. } => {
            progress.push((*thunk, filled(hole, 0)));
            made(Kind::Value(Value::Thunk(*thunk)))
        }
        Frame::Block { block, index } => {
            let later = &block.statements()[index + 1..];
            block.with_kind(Kind::Block(spliced(
                filled(hole, *index),
                &later[..later.len().min(NEIGHBOURS * MOST_NODES)],
            )))
        }
        Frame::Turn(turn) if turn.stage == Stage::Test => header(turn, Some(filled(hole, 0))),
        Frame::Turn(turn) => {
            let (running, mut kind) = (filled(hole, 0), header(turn, None).kind().clone());
            match (running_update(&running).filter(|_| turn.stage == Stage::Rest), &mut kind) {
                (Some(running), Kind::For { update, .. }) => *update = running,
                _ => return Some(running),
            }
            turn.whole.with_kind(kind)
        }
        Frame::Demand(demand) => made(Kind::Value(demand.1.clone())),
    })
}

/// The loop without its body, and perhaps with what has become of its test.
pub fn header(turn: &Turn, test: Option<Term>) -> Term {
    let mut kind = turn.whole.kind().clone();
    if let Kind::While { test: own, body } | Kind::For { test: own, body, .. } = &mut kind {
        (*own, *body) = (test.unwrap_or_else(|| own.clone()), body.elided());
    }
    turn.whole.with_kind(kind)
}

/// A term with operands in the place of its first children, and then `hole`.
fn node(stepper: &Stepper, depth: usize, mut hole: Option<Term>) -> Option<Term> {
    let (term, operands) = stepper.frames.node_at(depth)?;
    let has_hole = hole.is_some();
    let mut fill = |position: usize, child: &Term| {
        let filled = match settled_operand(term, operands, position, has_hole) {
            Some(operand) => child.with_kind(Kind::Value(operand.clone())),
            None if let Some(hole) = hole.take() => hole,
            None => return child.clone(),
        };
        let filled = produced(stepper, filled, Child { depth, child: position });
        // A `for` loop evaluates its declaration's value, not the declaration.
        match child.as_declaration() {
            Some((counter, _)) => child.with_kind(Kind::Declare(counter.clone(), filled)),
            None => filled,
        }
    };
    let kind = match term.kind() {
        Kind::Array(elements) => Kind::Array(near(elements, 0, operands.len(), &mut fill)),
        Kind::Call { callee, arguments } => Kind::Call {
            callee: fill(0, callee),
            arguments: near(arguments, 1, operands.len(), &mut fill),
        },
        kind => {
            let mut positions = 0..;
            kind.map_children(|child| fill(positions.next().unwrap_or_default(), child))
        }
    };
    // The node's own span might let the library's code be taken for what it will give.
    Some(Term::new(kind, &stepper.script.span))
}

/// The children near the one at `current`, with `…` for those far from it. The first has position `first`.
fn near(
    children: &[Term],
    first: usize,
    current: usize,
    fill: &mut impl FnMut(usize, &Term) -> Term,
) -> Vec<Term> {
    let is_done = current >= first + children.len();
    let start = if is_done { 0 } else { current.saturating_sub(first + NEIGHBOURS) };
    let end = children.len().min(start + 2 * NEIGHBOURS + 1);
    let dots = |child: &Term| child.with_kind(Kind::Shown(Decoration::Elided, None));
    let mut shown: Vec<_> = children[..start].first().map(dots).into_iter().collect();
    shown.extend((start..end).map(|index| fill(first + index, &children[index])));
    shown.extend(children.get(end).map(dots));
    shown
}
