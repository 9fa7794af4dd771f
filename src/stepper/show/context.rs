//! Plugs the frames together, from the redex outwards.

use super::unfold::{ThunkStyle, Unfolder};
use crate::stepper::Control;
use crate::stepper::Stepper;
use crate::stepper::reducer::equations::{is_of_module, library_facts};
use crate::stepper::reducer::frame::{Call, Child, Frame, ShownCall, Stage, Turn, Visibility};
use crate::term::{Decoration, Handle, Kind, Term, Value, Variable};

/// However large the code around the redex is, this many frames keep a few nodes each, as they
/// give the process its shape.
const FRAMES_KEPT: usize = 60;
const NODES_KEPT: usize = 12;

impl Unfolder<'_> {
    /// The current top-level statement.
    pub fn state(&mut self) -> Term {
        let (mut hole, run) = (self.control(), self.stepper.further_selectors());
        for (passed, (depth, frame, operands)) in self.stepper.frames.outwards().enumerate() {
            if passed < FRAMES_KEPT && self.thunk_style != ThunkStyle::Exact && !self.is_shallow {
                self.budget = self.budget.max(NODES_KEPT);
            }
            if let (0, Some(inner)) = (self.budget, &hole) {
                return inner.clone().decorated(Decoration::Elided);
            }
            hole = self.frame(depth, frame, operands, hole);
            if let Some(outermost) = run.last() {
                hole = hole.map(|term| in_run_of_selectors(term, depth, *outermost));
            }
        }
        let whole = hole.unwrap_or_else(|| self.elided());
        let whole = self.produced(whole, Child { depth: 0, child: 0 });
        without_semicolon(&whole).unwrap_or(whole)
    }

    pub fn control(&mut self) -> Option<Term> {
        match &self.stepper.control {
            Control::Evaluate(term) => Some(self.term(term)),
            Control::Value(value) | Control::Finished(value) => Some(self.value(value)),
            Control::Returning(_) | Control::Completed | Control::Redex | Control::Stuck(_) => None,
        }
    }

    /// A frame around what is in its hole. The first to be shown has nothing there, and is the redex.
    pub fn frame(
        &mut self,
        depth: usize,
        frame: &Frame,
        operands: &[Value],
        hole: Option<Term>,
    ) -> Option<Term> {
        if self.is_hidden(depth, frame) {
            return hole;
        }
        let is_redex = hole.is_none() && !self.is_program;
        let marked = |term: Term| if is_redex { term.decorated(Decoration::Redex) } else { term };
        match frame {
            Frame::Node { term, .. } => {
                return Some(marked(self.node(term, operands, hole, depth)));
            }
            Frame::Call(Call { visibility: Visibility::Call(shown), .. }) => {
                return Some(marked(self.library_call(shown, hole)));
            }
            Frame::Call(Call { visibility: Visibility::Callbacks(shown), .. })
                if !self.is_program =>
            {
                return Some(match hole {
                    Some(hole) => self.call_with_callback(shown, hole),
                    None => marked(self.library_call(shown, None)),
                });
            }
            Frame::Call(Call { visibility: Visibility::Hidden, .. }) if !self.is_program => {
                return hole;
            }
            _ => {}
        }
        let child = if let Frame::Block { index, .. } = frame { *index } else { 0 };
        let hole = hole.unwrap_or_else(|| self.elided());
        let hole = self.produced(hole, Child { depth, child });
        Some(match frame {
            Frame::Block { block, index } => self.block(block, *index, hole),
            Frame::Turn(turn) => self.turn(turn, hole),
            Frame::Force { thunk, remembers: true, .. } => self.running_thunk(*thunk, hole),
            Frame::Demand(demand) => self.demanded(&demand.1, hole),
            Frame::Force { .. } | Frame::Call(_) | Frame::Node { .. } => hole,
        })
    }

    /// A program must run, so there only a call that can start afresh is hidden.
    fn is_hidden(&self, depth: usize, frame: &Frame) -> bool {
        let stepper = self.stepper;
        if self.is_program {
            return stepper.due_equation().is_some_and(|(index, _)| depth > index + 1);
        }
        stepper.is_hidden_frame(depth, frame)
    }

    /// A term with operands in the place of its first children, and then `hole`.
    pub fn node(
        &mut self,
        term: &Term,
        operands: &[Value],
        mut hole: Option<Term>,
        depth: usize,
    ) -> Term {
        let has_hole = hole.is_some();
        let mut position = 0;
        let kind = term.kind().map_children(|child| {
            let place = Child { depth, child: position };
            position += 1;
            let filled = match settled_operand(term, operands, place.child, has_hole) {
                Some(operand) => self.value(operand),
                None if let Some(hole) = hole.take() => hole,
                None => return self.unentered_child(child, place),
            };
            let filled = self.produced(filled, place);
            // A `for` loop evaluates its declaration's value, not the declaration.
            match child.as_declaration() {
                Some((counter, _)) => child
                    .with_kind(Kind::Declare(self.names.variable(self.stepper, counter), filled)),
                None => filled,
            }
        });
        self.spend();
        match term.kind() {
            Kind::Value(value) => self.value(value),
            _ => self.rebuilt(term, kind),
        }
    }

    fn unentered_child(&mut self, child: &Term, place: Child) -> Term {
        let shown = self.term(child);
        if let Some(unentered) = &mut self.unentered {
            unentered.push((place, shown.clone()));
        }
        shown
    }

    /// The call as it began. A thunk that it is forcing shows its progress among the arguments.
    pub fn library_call(&mut self, shown: &ShownCall, hole: Option<Term>) -> Term {
        let [callee, arguments @ ..] = &shown.operands[..] else { return self.elided() };
        let call = self.helper_call(callee).filter(|_| !self.is_program).unwrap_or_else(|| {
            let callee = self.value(callee);
            let arguments = arguments.iter().map(|argument| self.value(argument)).collect();
            self.made(Kind::Call { callee, arguments })
        });
        match hole {
            // A shallow term hides the thunks that stand inside its data.
            Some(hole) if self.is_shallow && is_placeholder(&hole) => call,
            Some(hole)
                if !(self.thunks.stands_in(&hole, &call) || call.holds(&Decoration::Redex)) =>
            {
                self.call_with_callback(shown, hole)
            }
            _ => call,
        }
    }

    /// `build_list(… f(1) …)`
    fn call_with_callback(&mut self, shown: &ShownCall, hole: Term) -> Term {
        let function =
            shown.operands.first().and_then(|callee| self.stepper.store.function(callee));
        if function.is_some_and(|function| is_of_module(&function.lambda)) {
            let (callee, arguments) =
                (self.value(&shown.operands[0]), vec![hole.decorated(Decoration::Elided)]);
            return self.made(Kind::Call { callee, arguments });
        }
        match function.and_then(|function| library_facts(function)?.owner) {
            Some(name) => self.call(name, vec![hole.decorated(Decoration::Elided)]),
            None => hole,
        }
    }

    fn block(&mut self, block: &Term, index: usize, hole: Term) -> Term {
        let later = self.sequence(&block.statements()[index + 1..]);
        block.with_kind(Kind::Block(match self.is_program {
            true => [vec![hole], later].concat(),
            false => spliced(hole, &later),
        }))
    }

    /// The loop itself, with the part that is running in the place of its text.
    fn turn(&mut self, turn: &Turn, hole: Term) -> Term {
        let (running, hole) = match (turn.whole.kind(), turn.stage) {
            (Kind::While { .. }, Stage::Test) => (0, hole),
            (Kind::While { .. }, Stage::Body) | (_, Stage::Test) => (1, hole),
            (_, Stage::Body) => (3, hole),
            (_, Stage::Rest) => match running_update(&hole) {
                Some(update) => (2, update),
                None => return hole,
            },
        };
        let mut positions = 0..;
        let part = |child: &Term| match positions.next() == Some(running) {
            true => hole.clone(),
            false => self.term(child),
        };
        turn.whole.with_kind(turn.whole.kind().map_children(part))
    }

    fn running_thunk(&mut self, thunk: Handle, progress: Term) -> Term {
        self.spend();
        self.thunks.contents.insert(thunk, Some(progress.clone()));
        if self.thunk_style != ThunkStyle::Placeholder {
            return progress;
        }
        let home = self.made(Kind::Value(Value::Thunk(thunk)));
        self.thunks.homes.insert(home.identity(), home.clone());
        home
    }

    /// The thunk being forced stands somewhere inside the value, if that is not too long to show.
    fn demanded(&mut self, value: &Value, hole: Term) -> Term {
        self.budget = self.budget.max(self.detail.nodes / 2);
        let whole = self.value(value);
        let is_inside = self.is_shallow
            || self.thunks.stands_in(&hole, &whole)
            || whole.holds(&Decoration::Redex);
        if is_inside || hole.is_elided() { whole } else { hole.decorated(Decoration::Elided) }
    }

    fn produced(&self, term: Term, place: Child) -> Term {
        if self.marks_result { produced(self.stepper, term, place) } else { term }
    }
}

/// Marks the term if its place is where the last step left its result.
pub fn produced(stepper: &Stepper, term: Term, place: Child) -> Term {
    let is_produced = stepper.frames.produced() == Some(place);
    if is_produced { term.decorated(Decoration::Produced) } else { term }
}

fn is_placeholder(term: &Term) -> bool {
    matches!(term.unmarked().kind(), Kind::Value(Value::Thunk(_)))
}

/// A top-level expression is shown as an expression.
pub fn without_semicolon(statement: &Term) -> Option<Term> {
    match statement.kind() {
        Kind::Expression(expression) => Some(expression.clone()),
        Kind::Shown(mark, Some(inner)) => Some(without_semicolon(inner)?.decorated(mark.clone())),
        _ => None,
    }
}

/// The value that stands for a node's child, unless the child is still at work or has not been entered.
pub fn settled_operand<'a>(
    node: &Term,
    operands: &'a [Value],
    child: usize,
    has_hole: bool,
) -> Option<&'a Value> {
    // A primitive that prints has all its operands, and waits for the first to be forced deeply.
    let is_demanding = has_hole
        && matches!(node.kind(), Kind::Call { arguments, .. } if arguments.len() < operands.len());
    operands.get(child).filter(|_| !(is_demanding && child == 1))
}

/// The statement that is running, and the later ones. The branch that an `if` has chosen needs no
/// braces inside its block, unless it has names to hide.
pub fn spliced(running: Term, later: &[Term]) -> Vec<Term> {
    let inner = running.unmarked();
    let joins = matches!(inner.kind(), Kind::Block(_))
        && (later.is_empty() || inner.binders().next().is_none());
    let is_produced = inner.identity() != running.identity();
    let marked = |statement: &Term| match is_produced {
        true => statement.clone().decorated(Decoration::Produced),
        false => statement.clone(),
    };
    let mut statements =
        if joins { inner.statements().iter().map(marked).collect() } else { vec![running.clone()] };
    statements.extend_from_slice(later);
    statements
}

/// A run of selectors is one redex, so the mark moves out to the frame of its outermost selector.
pub fn in_run_of_selectors(term: Term, depth: usize, outermost: usize) -> Term {
    match term.kind() {
        Kind::Shown(Decoration::Redex, Some(inner)) if depth > outermost => inner.clone(),
        _ if depth == outermost => term.decorated(Decoration::Redex),
        _ => term,
    }
}

/// The rest of a `for` loop starts with the update. While that takes steps, it is shown as one.
pub fn running_update(rest: &Term) -> Option<Term> {
    let Kind::For { start, .. } = rest.unmarked().kind() else { return None };
    let update = |(counter, next): (&Variable, &Term)| {
        start.with_kind(Kind::Assign(counter.clone(), next.clone()))
    };
    start
        .holds(&Decoration::Redex)
        .then(|| start.as_declaration().map_or_else(|| start.clone(), update))
}
