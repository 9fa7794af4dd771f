//! Holds one state against one line, and finds where they differ.

mod allowances;
mod values;

use std::mem::discriminant;

use rustc_hash::FxHashSet;

pub use values::without_spread;

use super::line::{Claim, Line, bare, is_literal, is_numbered, name_of};
use super::position::Position;
use crate::stepper::{Operand, Reading};
use crate::term::{Decoration, Handle, Kind, Name, Term, Value, Variable};

/// For a line that leaves parts out, and so tells nothing of the state's size.
const MOST_NODES: usize = 20_000;

/// A part of a line, with the binders around it.
#[derive(Clone)]
pub struct Goal {
    pub written: Term,
    /// Each name of the line's with the state's variable that it stands for, from the outermost on.
    scope: Vec<(Name, Variable)>,
    most_nodes: usize,
}

#[derive(Default)]
pub struct Comparison {
    /// Those outside the operands that wait.
    pub differences: Vec<Difference>,
    pending: Vec<Pending>,
    /// No later state can fit either.
    pub is_hopeless: bool,
    /// A thunk already reads as its value but does not have it yet, so an operand that needs the
    /// thunk is stuck only for the moment.
    pub awaits_thunk: bool,
    /// The line has `0` where the state has `-0`.
    pub has_lost_sign: bool,
    pub work: usize,
}

#[derive(Clone)]
pub struct Difference {
    /// Of the state.
    pub expected: Term,
    pub goal: Goal,
    /// The name that is written would be right, but for a binder around it.
    pub is_capture: bool,
}

/// An operand that waits, and so may be written as any of its later states.
pub struct Pending {
    pub operand: Operand,
    pub goal: Goal,
    /// If it cannot come to the goal, no later state of the whole fits.
    pub is_decisive: bool,
    is_untouched: bool,
}

struct Comparer<'a> {
    reading: Reading<'a>,
    position: &'a Position,
    line: &'a Line,
    scope: Vec<(Name, Variable)>,
    /// Shared and cyclic objects are held against each piece of the line once.
    seen: FxHashSet<(Handle, usize)>,
    most_work: usize,
    /// The meanings that are being compared. One may mention itself.
    entered: Vec<usize>,
    /// How many lambdas stand around the term.
    functions: usize,
    found: Comparison,
}

/// Where a term stands.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    /// Under nothing but operators that the line has too. They can only become atoms, so what
    /// cannot fit here never will.
    Fixed,
    /// Under `===` or `!==`, where a listing gives names to things that have none.
    Compared,
    Other,
}

impl Goal {
    pub fn whole(line: &Line) -> Goal {
        Goal::new(&line.term, Vec::new())
    }

    fn new(written: &Term, scope: Vec<(Name, Variable)>) -> Goal {
        Goal { written: written.clone(), scope, most_nodes: 0 }.measured()
    }

    /// A state may have some nodes that the line need not, such as `return` and hidden frames.
    fn measured(self) -> Goal {
        let (mut nodes, mut has_gaps) = (0, false);
        self.written.walk(&mut |part| {
            nodes += 1;
            has_gaps |= name_of(part).is_some_and(is_numbered)
                || matches!(part.kind(), Kind::Shown(Decoration::Elided, _) | Kind::Shown(_, None));
        });
        Goal { most_nodes: 3 * nodes + if has_gaps { MOST_NODES } else { 0 }, ..self }
    }

    pub fn most_nodes(&self) -> usize {
        self.most_nodes
    }

    /// For looking at states that are not quite the goal.
    pub fn widened(&self, nodes: usize) -> Goal {
        Goal { most_nodes: self.most_nodes + nodes, ..self.clone() }
    }
}

impl Comparison {
    /// It stops short once it has done more than `most_work`.
    pub fn of(position: &Position, goal: &Goal, line: &Line, most_work: usize) -> Comparison {
        let mut comparer = Comparer::new(position, goal, line, most_work);
        let is_fixed = comparer.reading.is_whole && line.allowance.is_none();
        let place = if is_fixed { Place::Fixed } else { Place::Other };
        comparer.term(&comparer.reading.term.clone(), &goal.written, place);
        let awaits_thunk = comparer.reading.running().any(|(_, content)| matches!(bare(content).kind(), Kind::Value(own) if !matches!(own, Value::Thunk(_))));
        let work = comparer.found.work + comparer.reading.nodes;
        Comparison { awaits_thunk, work, ..comparer.found }
    }

    /// Whether some part of the term came to one of these values in the last move, and the work that it took to tell.
    pub fn of_results(
        position: &Position,
        values: &[Term],
        line: &Line,
        most_work: usize,
    ) -> (bool, usize) {
        let results: Vec<_> = match line.claim {
            Claim::StateOrEnd => position.stepper.ended_value().into_iter().collect(),
            _ => position.stepper.last_values().collect(),
        };
        if results.is_empty() {
            return (false, 0);
        }
        let mut comparer = Comparer::new(position, &Goal::whole(line), line, most_work);
        let is_among = results.iter().any(|result| {
            values
                .iter()
                .any(|own| comparer.agrees(&own.with_kind(Kind::Value(result.clone())), own))
        });
        (is_among, comparer.found.work + comparer.reading.nodes)
    }

    /// The waiting operands that have a lead, or that are not written as they stand.
    pub fn parts_to_search(&self) -> impl Iterator<Item = &Pending> {
        let touched: Vec<_> = self
            .pending
            .iter()
            .filter(|pending| !pending.is_untouched)
            .map(|pending| pending.operand)
            .collect();
        self.pending.iter().filter(move |pending| touched.contains(&pending.operand))
    }
}

impl<'a> Comparer<'a> {
    fn new(position: &'a Position, goal: &Goal, line: &'a Line, most_work: usize) -> Comparer<'a> {
        // The frames that hold the term are read too, and a constant's name may stand for a thunk.
        const SPARE_NODES: usize = 30;
        let reading = Reading::shallow(&position.stepper, goal.most_nodes + SPARE_NODES);
        let (scope, (seen, entered, found)) = (goal.scope.clone(), Default::default());
        Comparer { reading, position, line, scope, seen, most_work, entered, functions: 0, found }
    }

    fn term(&mut self, state: &Term, written: &Term, place: Place) {
        match self.reading.operand(state).filter(|_| !self.position.has_state) {
            Some(operand) => {
                let is_untouched = !self.position.has_lead(operand)
                    && self.tentatively(|comparer| comparer.node(state, written, Place::Other));
                let (goal, is_decisive) =
                    (Goal::new(written, self.scope.clone()), place == Place::Fixed);
                self.found.pending.push(Pending { operand, goal, is_decisive, is_untouched });
            }
            None => self.node(state, written, place),
        }
    }

    /// Whether the comparison finds no difference. If so, the waiting operands that it has met remain
    /// to be searched, such as those inside a shared thunk. Otherwise it leaves no trace.
    fn tentatively(&mut self, compare: impl FnOnce(&mut Self)) -> bool {
        let (differences, pending) = (self.found.differences.len(), self.found.pending.len());
        let seen = std::mem::take(&mut self.seen);
        compare(self);
        self.seen = seen;
        let fits = self.found.differences.drain(differences..).next().is_none();
        if !fits {
            self.found.pending.truncate(pending);
        }
        fits
    }

    /// Compares, and leaves no trace.
    fn agrees(&mut self, state: &Term, written: &Term) -> bool {
        let pending = self.found.pending.len();
        self.tentatively(|comparer| comparer.node(state, written, Place::Other))
            && self.found.pending.drain(pending..).all(|pending| pending.is_untouched)
    }

    fn node(&mut self, state: &Term, written: &Term, place: Place) {
        self.found.work += 1;
        if self.found.work + self.reading.nodes > self.most_work {
            return;
        }
        let (state, resolved) = (bare(state), self.line.resolved(written));
        let meaning = self.meaning(state, resolved);
        let own = meaning.unwrap_or(resolved);
        if own.identity() == bare(written).identity() || own.is_elided() {
            return self.resolved_node(state, own, place);
        } else if self.entered.contains(&own.identity()) {
            return;
        }
        // What has a name or a label is closed, so no binder around it can capture anything in it.
        let scope = std::mem::take(&mut self.scope);
        self.entered.push(own.identity());
        self.resolved_node(state, own, if meaning.is_some() { Place::Other } else { place });
        self.entered.pop();
        self.scope = scope;
    }

    fn resolved_node(&mut self, state: &Term, written: &Term, place: Place) {
        match (state.kind(), written.kind()) {
            (_, Kind::Shown(Decoration::Elided, None)) => {}
            (Kind::Shown(_, Some(state)), Kind::Shown(_, Some(inner)))
                if self.agrees(state, inner) => {}
            (_, Kind::Shown(_, Some(inner))) if self.holds(state, inner) => {}
            (Kind::Name(variable), _) => self.variable(state, variable, written, place),
            (Kind::Value(value), _) => self.value(state, value, written, place),
            _ if self.fits_regrouped(state, written) => {}
            _ if has_same_shape(state, written) => self.children(state, written, place),
            (Kind::Declare(..), Kind::Block(statements)) if let [only] = &statements[..] => {
                self.node(state, only, place)
            }
            // A running body of one statement needs no braces, and a final `;` makes no difference.
            (Kind::Expression(inner), _) if self.functions == 0 => {
                self.term(inner, written, Place::Other)
            }
            (Kind::Binary(..) | Kind::Unary(..), _) => {
                self.differ(state, written, place == Place::Fixed && !is_literal(written))
            }
            _ => self.differ(state, written, false),
        }
    }

    fn differ(&mut self, state: &Term, written: &Term, is_final: bool) {
        self.found.is_hopeless |= is_final;
        let goal =
            Goal { written: written.clone(), scope: self.scope.clone(), most_nodes: MOST_NODES };
        self.found.differences.push(Difference {
            expected: state.clone(),
            goal,
            is_capture: false,
        });
    }

    fn capture(&mut self, state: &Term, written: &Term) {
        self.differ(state, written, false);
        self.found.differences.iter_mut().rev().take(1).for_each(|last| last.is_capture = true);
    }

    /// Whether some part of the state agrees with what stands between two `…`.
    fn holds(&mut self, state: &Term, written: &Term) -> bool {
        // A thunk that is being forced may have its only place inside a function or a constant.
        let mut pending: Vec<_> = self
            .reading
            .running()
            .map(|(_, content)| content.clone())
            .chain([state.clone()])
            .collect();
        let mut seen = FxHashSet::default();
        while let Some(part) = pending.pop().filter(|_| self.found.work <= self.most_work) {
            if self.agrees(&part, written) {
                return true;
            }
            part.kind().for_each_child(|child| pending.push(child.clone()));
            if let Kind::Value(
                value @ (Value::Thunk(own) | Value::Array(own) | Value::Function(own)),
            ) = part.kind()
                && seen.insert(*own)
            {
                pending.push(self.reading.inside(value));
            }
        }
        false
    }

    fn children(&mut self, state: &Term, written: &Term, place: Place) {
        let inner = match state.kind() {
            Kind::Binary(..) | Kind::Unary(..)
                if place == Place::Fixed && !is_literal(written) && !state.is_equality_test() =>
            {
                place
            }
            _ if state.is_equality_test() || place == Place::Compared => Place::Compared,
            _ => Place::Other,
        };
        let (own, theirs) = (state.kind().children(), written.kind().children());
        let Some(pairs) = paired(&own, &theirs) else { return self.differ(state, written, false) };
        let outer = self.scope.len();
        let names = written.binders().map(|variable| variable.name.clone());
        self.scope.extend(names.zip(state.binders().cloned()).filter(|(name, _)| !name.is_empty()));
        if let (Kind::Assign(variable, _), Kind::Assign(target, _)) = (state.kind(), written.kind())
            && !self.is_mention(variable, &target.name)
        {
            self.differ(state, written, false);
        }
        let is_function = usize::from(state.as_lambda().is_some());
        let differences = self.found.differences.len();
        self.functions += is_function;
        for (state, written) in pairs {
            self.term(state, written, inner);
        }
        self.functions -= is_function;
        if state.as_lambda().is_some() {
            self.excuse_simplified_body(differences);
        }
        self.scope.truncate(outer);
    }
}

fn has_same_shape(state: &Term, written: &Term) -> bool {
    match (state.kind(), written.kind()) {
        (Kind::Unary(own, _), Kind::Unary(theirs, _)) => own == theirs,
        (Kind::Binary(own, ..), Kind::Binary(theirs, ..)) => own == theirs,
        (Kind::Logical(own, ..), Kind::Logical(theirs, ..)) => own == theirs,
        (Kind::Lambda(own), Kind::Lambda(theirs)) => {
            own.signature.arity() == theirs.signature.arity()
        }
        (Kind::Shown(..), _) => false,
        (own, theirs) => discriminant(own) == discriminant(theirs),
    }
}

/// Each child with its counterpart. If the line has fewer, its `…` stand for the rest.
fn paired<'t>(own: &[&'t Term], theirs: &[&'t Term]) -> Option<Vec<(&'t Term, &'t Term)>> {
    let pairs = own.iter().copied().zip(theirs.iter().copied());
    if own.len() == theirs.len() {
        return Some(pairs.collect());
    }
    let before =
        theirs.iter().position(|child| child.is_elided()).filter(|_| theirs.len() < own.len())?;
    let later = own.iter().copied().rev().zip(theirs.iter().copied().rev());
    Some(pairs.take(before).chain(later.take_while(|(_, child)| !child.is_elided())).collect())
}
