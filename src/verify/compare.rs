//! Holds one state against one line, and finds where they differ.

use std::mem::discriminant;

use rustc_hash::FxHashSet;

use super::line::{Claim, Line, bare, is_literal, is_numbered, name_of, without_number};
use super::notation::OPAQUE;
use super::position::Position;
use crate::stepper::{Operand, Order, Reading};
use crate::term::{Binary, Decoration, Handle, Kind, Name, Opaque, Term, Unary, Value, Variable};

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
        let place = if comparer.reading.is_whole { Place::Fixed } else { Place::Other };
        comparer.term(&comparer.reading.term.clone(), &goal.written, place);
        Comparison { work: comparer.found.work + comparer.reading.nodes, ..comparer.found }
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
                let is_untouched = !self.position.has_lead(operand) && self.agrees(state, written);
                let (goal, is_decisive) =
                    (Goal::new(written, self.scope.clone()), place == Place::Fixed);
                self.found.pending.push(Pending { operand, goal, is_decisive, is_untouched });
            }
            None => self.node(state, written, place),
        }
    }

    /// Compares, and leaves no trace.
    fn agrees(&mut self, state: &Term, written: &Term) -> bool {
        let (differences, pending) = (self.found.differences.len(), self.found.pending.len());
        let seen = std::mem::take(&mut self.seen);
        self.node(state, written, Place::Other);
        let is_untouched = self.found.pending.drain(pending..).all(|pending| pending.is_untouched);
        self.seen = seen;
        self.found.differences.drain(differences..).next().is_none() && is_untouched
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

    /// What a name that a listing has given stands for, unless the state has a variable there.
    fn meaning(&self, state: &Term, written: &Term) -> Option<&'a Term> {
        let value = match state.kind() {
            Kind::Name(variable) => Some(self.reading.constant(variable)?),
            Kind::Value(value) => Some(value.clone()),
            Kind::Lambda(_) | Kind::Call { .. } | Kind::Array(_) => None,
            _ => return None,
        };
        let (line, name) = (self.line, name_of(written)?);
        if self.binder_named(name).is_some() || self.reading.constant_named(name).is_some() {
            return None;
        }
        let may_have_name = is_numbered(name)
            && value.map_or(state.as_lambda().is_some(), |own| own.handle().is_some());
        match line.meaning(name).map(|own| line.resolved(own)) {
            // Two names could explain each other.
            Some(meaning) if name_of(meaning).is_some_and(|own| line.meaning(own).is_some()) => {
                Some(&line.elided)
            }
            Some(meaning) => Some(meaning),
            None => may_have_name.then_some(&line.elided),
        }
    }

    /// Whether it is a place in a list that has a name, as `tail²(xs₁)` is.
    fn is_place(&self, written: &Term) -> bool {
        let mut list = written;
        while let Some([inner]) = self.arguments_of("tail", list) {
            list = inner;
        }
        let is_given = |name: &str| {
            self.line.is_copied || is_numbered(name) || self.line.meaning(name).is_some()
        };
        list.identity() != written.identity() && name_of(list).is_some_and(is_given)
    }

    /// A listing does not explain a name again only because a selector in it has been forced.
    fn is_forced_selection(&self, written: &Term) -> bool {
        let selects = ["head", "tail"].iter().any(|own| self.arguments_of(own, written).is_some());
        selects
            && !self.entered.is_empty()
            && self.line.is_copied
            && self.reading.stepper.order() == Order::Lazy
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
        let mut pending: Vec<_> = self.reading.running().cloned().chain([state.clone()]).collect();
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
                if place == Place::Fixed && !is_literal(written) && !compares(state) =>
            {
                place
            }
            _ if compares(state) || place == Place::Compared => Place::Compared,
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
        self.functions += is_function;
        for (state, written) in pairs {
            self.term(state, written, inner);
        }
        self.functions -= is_function;
        self.scope.truncate(outer);
    }

    fn binder_named(&self, name: &str) -> Option<usize> {
        self.scope.iter().rposition(|(own, _)| **own == *name)
    }

    fn is_mention(&self, variable: &Variable, name: &str) -> bool {
        let binder = self.scope.iter().rposition(|(_, own)| own == variable);
        binder == self.binder_named(name)
            && (binder.is_some() || stem(name) == stem(&variable.name))
    }

    fn variable(&mut self, state: &Term, variable: &Variable, written: &Term, place: Place) {
        let name = name_of(written);
        match (self.reading.constant(variable), name) {
            (Some(_), Some(name))
                if *variable.name == *name && self.binder_named(name).is_none() => {}
            (Some(value), _) => self.value(state, &value, written, place),
            (None, Some(name)) if self.is_mention(variable, name) => {}
            (None, Some(name)) if *variable.name == *name && self.binder_named(name).is_some() => {
                self.capture(state, written)
            }
            (None, _) => self.differ(state, written, false),
        }
    }

    fn value(&mut self, state: &Term, value: &Value, written: &Term, place: Place) {
        if value.handle().is_some_and(|handle| !self.seen.insert((handle, written.identity()))) {
            return;
        }
        match (value, name_of(written)) {
            (_, Some(name)) if self.goes_by(value, name, place) => {
                if self.binder_named(name).is_some() {
                    self.capture(state, written);
                }
            }
            (Value::Array(_), _) if self.is_place(written) => {}
            (Value::Thunk(_), _) => {
                let content = self.reading.inside(value);
                self.node(&content, written, place);
            }
            _ if self.is_forced_selection(written) => {}
            (Value::Array(array), _) => {
                if self.data(*array, written).is_none() {
                    self.differ(state, written, false);
                }
            }
            (Value::Function(_), _) if written.as_lambda().is_some() => {
                let lambda = self.reading.inside(value);
                self.node(&lambda, written, Place::Other);
            }
            (Value::Opaque(_), Some(OPAQUE)) => {}
            (Value::Opaque(opaque), None)
                if let Some((arguments, items)) = made_by(opaque, written) =>
            {
                self.elements(arguments.to_vec(), items)
            }
            (Value::Null, _)
                if self.arguments_of("list", written).is_some_and(<[Term]>::is_empty) => {}
            _ if is_written_as(value, written) => {}
            _ => self.differ(state, written, place == Place::Fixed),
        }
    }

    /// Whether a free name stands for the value.
    fn goes_by(&self, value: &Value, name: &str, place: Place) -> bool {
        let constant = self.reading.constant_named(name);
        let has_labels = self.position.has_labels || place == Place::Compared;
        let is_own = |own: &str| own == name || (constant.is_none() && stem(own) == stem(name));
        match (self.reading.name_of(value), value) {
            _ if constant.as_ref() == Some(value) => true,
            (Some(own), Value::Number(number)) => own == name && *number != f64::NEG_INFINITY,
            (Some(own), _) => is_own(own),
            // A listing also labels cycles, and what a waiting `===` could tell apart. If a
            // parameter has the name, it is more likely that it was not substituted.
            (None, Value::Array(_)) => {
                (is_own("p") || is_own("array"))
                    && (has_labels || !self.reading.stepper.mentions(name))
            }
            (None, Value::Function(_)) => has_labels && is_own("f"),
            (None, _) => false,
        }
    }

    /// `None` unless the line has brackets, `pair` or `list` here, with as many elements.
    fn data(&mut self, array: Handle, written: &Term) -> Option<()> {
        let memory = self.reading.memory();
        let (mut elements, mut rest) = (Vec::new(), Value::Array(array));
        let items = match (written.kind(), self.arguments_of("pair", written)) {
            (Kind::Array(items), _) => items,
            (_, Some(items)) => memory.as_pair(&rest).map(|_| items)?,
            _ => {
                let (items, end) = without_spread(self.arguments_of("list", written)?);
                while let Some(pair) =
                    memory.as_pair(&rest).filter(|_| elements.len() < items.len())
                {
                    elements.push(memory.element(pair, 0));
                    rest = memory.element(pair, 1);
                }
                // A stream that remembers its tails keeps the later elements in variables.
                let is_remembered = rest.is_function() && self.position.has_state;
                match end {
                    Some(end) if elements.len() == items.len() => {
                        self.node(&end.with_kind(Kind::Value(rest.clone())), end, Place::Other)
                    }
                    Some(_) if !is_remembered => return None,
                    _ => {}
                }
                let ends_alike =
                    end.is_some() || rest == Value::Null && elements.len() == items.len();
                return (ends_alike || items.iter().any(Term::is_elided))
                    .then(|| self.elements(elements, items));
            }
        };
        let length = memory.length(array);
        elements.extend((0..length.min(items.len())).map(|index| memory.element(array, index)));
        (length == items.len() || items.iter().any(Term::is_elided))
            .then(|| self.elements(elements, items))
    }

    /// Up to the first `…`, which may stand for any number of them.
    fn elements(&mut self, elements: Vec<Value>, items: &[Term]) {
        for (element, item) in
            elements.into_iter().zip(items).take_while(|(_, item)| !item.is_elided())
        {
            self.node(&item.with_kind(Kind::Value(element)), item, Place::Other);
        }
    }

    /// Those of a call of this predeclared function.
    fn arguments_of<'t>(&self, function: &str, written: &'t Term) -> Option<&'t [Term]> {
        let Kind::Call { callee, arguments } = written.kind() else { return None };
        let name = name_of(callee)
            .filter(|name| stem(name) == function && self.binder_named(name).is_none())?;
        let is_own = matches!(self.reading.constant_named(name), None | Some(Value::Primitive(_)));
        is_own.then_some(arguments)
    }
}

/// The items before a final `...rest`, and that rest.
pub fn without_spread(items: &[Term]) -> (&[Term], Option<&Term>) {
    match items {
        [earlier @ .., last] if let Kind::Spread(rest) = last.kind() => (earlier, Some(rest)),
        _ => (items, None),
    }
}

/// A name without what a listing adds to tell it from another: `library_` and `_1`.
fn stem(mut name: &str) -> &str {
    while let Some(start) = without_number(name) {
        name = start;
    }
    name.strip_prefix("library_").unwrap_or(name)
}

/// A module's value has no literal, so it is written as the call that made it. This gives the
/// arguments of both.
fn made_by<'a, 't>(opaque: &'a Opaque, written: &'t Term) -> Option<(&'a [Value], &'t [Term])> {
    let (recipe, Kind::Call { callee, arguments: items }) = (opaque.recipe()?, written.kind())
    else {
        return None;
    };
    let arguments = recipe.arguments.as_deref()?;
    (name_of(callee)? == recipe.maker.row().name && arguments.len() == items.len())
        .then_some((arguments, items))
}

fn compares(term: &Term) -> bool {
    matches!(term.kind(), Kind::Binary(Binary::Equal | Binary::NotEqual, ..))
}

fn is_written_as(value: &Value, written: &Term) -> bool {
    match (value, written.kind()) {
        (Value::Number(number), Kind::Unary(Unary::Negate, operand)) => {
            let is_infinite = number.is_infinite() && name_of(operand) == Some("Infinity");
            let is_literal =
                matches!(operand.kind(), Kind::Value(own) if *own == Value::Number(-number));
            number.is_sign_negative() && (is_infinite || is_literal)
        }
        (Value::String(whole), Kind::Value(Value::String(text))) if text != whole => {
            let start = text.len().saturating_sub(1);
            whole.len() > start && *text == whole.start(start).concatenate(&"…".into())
        }
        (_, Kind::Value(literal)) => literal == value,
        _ => false,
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
