//! Plugs the frames together, and writes out what handles and constants stand for.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Detail;
use super::names::Names;
use super::survey::{Survey, builtin_name};
use crate::primitive::Memory;
use crate::stepper::frame::{Frame, Place, Stage, Turn};
use crate::stepper::store::{Array, Object, Thunk};
use crate::stepper::{Control, Order, Stepper};
use crate::term::{Decoration, Handle, Kind, Name, Term, Value, Variable};

pub struct Unfolder<'a> {
    pub stepper: &'a Stepper,
    pub survey: &'a Survey,
    pub names: &'a mut Names,
    detail: Detail,
    /// How many more nodes may be made.
    pub budget: usize,
    /// The objects being written out around the current place.
    path: FxHashSet<Handle>,
    /// The arrays that were met inside themselves.
    pub cycles: Vec<Handle>,
    /// How far each running thunk has got, and how many nodes that takes.
    running: FxHashMap<Handle, (Term, usize)>,
    pub thunk_places: FxHashMap<u64, usize>,
    /// Whether thunks are shown with their contents, or as labels alone.
    pub opens_thunks: bool,
    /// In normal order, and in a program, a thunk is just its expression.
    pub labels_thunks: bool,
    /// A program has no marks or labels in brackets.
    is_program: bool,
}

impl<'a> Unfolder<'a> {
    pub fn new(
        stepper: &'a Stepper,
        survey: &'a Survey,
        names: &'a mut Names,
        detail: Detail,
    ) -> Unfolder<'a> {
        let (path, cycles, running, thunk_places) = Default::default();
        let (budget, is_program) = (detail.nodes, detail.nodes == usize::MAX);
        Unfolder {
            stepper,
            survey,
            names,
            detail,
            budget,
            path,
            cycles,
            running,
            thunk_places,
            opens_thunks: true,
            labels_thunks: !is_program && stepper.script.settings.order != Order::Normal,
            is_program,
        }
    }

    /// The current top-level statement, built from the redex outwards.
    pub fn state(&mut self) -> Term {
        let mut hole = self.control();
        for (depth, frame, operands) in self.stepper.frames.outwards() {
            if let (0, Some(inner)) = (self.budget, &hole) {
                return inner.clone().decorated(Decoration::Elided);
            }
            hole = Some(self.frame(depth, frame, operands, hole));
        }
        let whole = hole.unwrap_or_else(|| self.elided());
        let whole = self.produced(whole, Place { depth: 0, child: 0 });
        without_semicolon(&whole).unwrap_or(whole)
    }

    pub fn control(&mut self) -> Option<Term> {
        match &self.stepper.control {
            Control::Evaluate(term) => Some(self.term(term)),
            Control::Value(value) | Control::Finished(value) => Some(self.value(value)),
            Control::BetweenStatements => Some(self.value(&self.stepper.completion)),
            Control::Completed | Control::Redex | Control::Stuck(_) => None,
        }
    }

    /// A frame around what is in its hole. The innermost node has nothing there, and is the redex.
    pub fn frame(
        &mut self,
        depth: usize,
        frame: &Frame,
        operands: &[Value],
        hole: Option<Term>,
    ) -> Term {
        if let Frame::Node { term, .. } = frame {
            let is_redex = depth == self.stepper.frames.len();
            let node = self.node(term, operands, hole, depth);
            return if is_redex && !self.is_program {
                node.decorated(Decoration::Redex)
            } else {
                node
            };
        }
        let child = if let Frame::Block { index, .. } = frame { *index } else { 0 };
        let hole = hole.unwrap_or_else(|| self.elided());
        let hole = self.produced(hole, Place { depth, child });
        match frame {
            Frame::Block { block, index } => {
                let later = self.sequence(&block.statements()[index + 1..]);
                block.with_kind(Kind::Block(std::iter::once(hole).chain(later).collect()))
            }
            Frame::Turn(turn) => self.turn(turn, hole),
            Frame::Force { thunk, .. } => {
                let mut size = 0;
                hole.walk(&mut |_| size += 1);
                self.running.insert(*thunk, (hole.clone(), size));
                self.delayed(*thunk, Some(hole))
            }
            Frame::Demand(demand) => {
                // The thunk being forced stands somewhere inside the value, and is counted there.
                self.thunk_places.clear();
                self.budget = self.budget.max(self.detail.nodes / 2);
                self.value(&demand.1)
            }
            Frame::Call(_) | Frame::Node { .. } => hole,
        }
    }

    /// A term with operands in the place of its first children, and then `hole`.
    pub fn node(
        &mut self,
        term: &Term,
        operands: &[Value],
        mut hole: Option<Term>,
        depth: usize,
    ) -> Term {
        let mut position = 0;
        let kind = term.kind().map_children(|child| {
            let place = Place { depth, child: position };
            position += 1;
            let filled = match operands.get(place.child) {
                Some(operand) => self.value(operand),
                None if let Some(hole) = hole.take() => hole,
                None => return self.term(child),
            };
            let filled = self.produced(filled, place);
            // A `for` loop evaluates its declaration's value, not the declaration.
            match child.as_declaration() {
                Some((counter, _)) => child
                    .with_kind(Kind::Declare(self.names.variable(self.stepper, counter), filled)),
                None => filled,
            }
        });
        self.budget = self.budget.saturating_sub(1);
        match term.kind() {
            Kind::Value(value) => self.value(value),
            _ => self.rebuilt(term, kind),
        }
    }

    fn turn(&mut self, turn: &Turn, hole: Term) -> Term {
        let then_rest = |this: &mut Self, body: Term| {
            let statements = flattened(&body).into_iter().chain([this.term(&turn.rest)]);
            turn.body.with_kind(Kind::Block(statements.collect()))
        };
        match turn.stage {
            Stage::Test => {
                let body = self.term(&turn.body);
                turn.rest.with_kind(Kind::If {
                    test: hole,
                    consequent: then_rest(self, body),
                    alternative: None,
                })
            }
            Stage::Body => then_rest(self, hole),
            Stage::Rest => hole,
        }
    }

    /// The assigned variables and the labelled arrays, from the oldest on.
    pub fn store(&mut self) -> Vec<(Name, Term)> {
        let stepper = self.stepper;
        let mut globals = self.survey.globals.clone();
        globals.sort_by_key(Variable::slot);
        let mut objects = self.survey.state_objects().to_vec();
        objects.retain(|handle| {
            self.survey.is_labelled(*handle)
                || matches!(stepper.store[*handle], Object::Cell(_, Some(_)))
        });
        let hidden = objects.len() > self.detail.items;
        objects.truncate(self.detail.items);
        objects.sort_by_key(|handle| stepper.store.serial(*handle));
        self.budget = self.detail.nodes;
        let mut entries = Vec::new();
        for (variable, value) in globals
            .iter()
            .filter_map(|global| Some((global, stepper.content(global)?)))
            .take(self.detail.items)
        {
            entries.push((self.names.variable(stepper, variable).name.clone(), self.value(&value)));
        }
        for handle in objects {
            let contents = match &stepper.store[handle] {
                Object::Cell(_, Some(value)) => self.value(value),
                Object::Function(_) => self.contents(&Value::Function(handle)),
                _ => self.contents(&Value::Array(handle)),
            };
            entries.push((self.names.object(stepper, handle).name.clone(), contents));
        }
        entries.extend(hidden.then(|| ("…".into(), self.elided())));
        entries
    }

    pub fn term(&mut self, term: &Term) -> Term {
        let kind = match term.kind() {
            Kind::Value(value) => return self.value(value),
            Kind::Name(variable) if let Some(value) = self.stepper.constant(variable) => {
                return self.value(&value);
            }
            _ if !self.spend() => return self.elided(),
            Kind::Block(statements) => Kind::Block(self.sequence(statements)),
            Kind::Array(elements) => Kind::Array(self.sequence(elements)),
            Kind::Call { callee, arguments } => {
                Kind::Call { callee: self.term(callee), arguments: self.sequence(arguments) }
            }
            kind => kind.map_children(|child| self.term(child)),
        };
        self.rebuilt(term, kind)
    }

    fn sequence(&mut self, terms: &[Term]) -> Vec<Term> {
        let mut shown = Vec::new();
        for term in terms {
            if self.budget == 0 {
                shown.push(self.elided());
                break;
            }
            shown.push(self.term(term));
        }
        shown
    }

    fn rebuilt(&mut self, term: &Term, kind: Kind) -> Term {
        match term.kind().variable() {
            Some(variable) => {
                term.with_kind(kind.with_variable(self.names.variable(self.stepper, variable)))
            }
            None => term.with_kind(kind),
        }
    }

    /// A value as it stands in a term: by name if it has one.
    pub fn value(&mut self, value: &Value) -> Term {
        let (stepper, value) = (self.stepper, self.stepper.store.settled(value.clone()));
        if let Some(name) = builtin_name(stepper, &value) {
            let name = self.builtin(name);
            let negative = value == Value::Number(f64::NEG_INFINITY);
            return if negative {
                self.made(Kind::Unary(crate::term::Unary::Negate, name))
            } else {
                name
            };
        }
        let is_named = |handle| {
            self.survey.is_labelled(handle)
                || stepper.store.function(&value).is_some_and(|function| function.name.is_some())
        };
        match value.handle() {
            Some(handle) if is_named(handle) => {
                let variable = self.names.object(stepper, handle);
                self.spend();
                self.made(Kind::Name(variable))
            }
            _ => self.contents(&value),
        }
    }

    /// A value written out, even if it has a name.
    pub fn contents(&mut self, value: &Value) -> Term {
        let store = &self.stepper.store;
        let Some(handle) = value.handle() else {
            self.spend();
            return if let Value::Primitive(_) = value {
                self.value(value)
            } else {
                self.made(Kind::Value(self.shortened(value)))
            };
        };
        if !self.spend() {
            return self.elided();
        }
        if !self.path.insert(handle) {
            self.cycles.extend(store.array(handle).map(|_| handle));
            return if let Value::Thunk(_) = value {
                self.delayed(handle, None)
            } else {
                self.elided()
            };
        }
        let term = match &store[handle] {
            Object::Function(function) => self.term(&function.lambda),
            Object::Array(array) if !shows_as_pair(self.stepper, array) => {
                self.array(handle, array)
            }
            Object::Array(_) => self.chain(handle),
            Object::Thunk(thunk) => self.thunk(handle, thunk),
            Object::Cell(..) | Object::Free => self.elided(),
        };
        self.path.remove(&handle);
        term
    }

    fn shortened(&self, value: &Value) -> Value {
        let longest = self.detail.nodes.max(40);
        match value {
            Value::String(text) if text.len() > longest => {
                Value::String(text.start(longest).concatenate(&"…".into()))
            }
            _ => value.clone(),
        }
    }

    fn array(&mut self, handle: Handle, array: &Array) -> Term {
        let shown = if self.is_program {
            array.elements.dense.len()
        } else {
            array.elements.len().min(self.detail.items)
        };
        let mut elements: Vec<_> = (0..shown)
            .map(|index| self.value(&self.stepper.store.element(handle, index)))
            .collect();
        elements.extend((shown < array.elements.len() && !self.is_program).then(|| self.elided()));
        self.made(Kind::Array(elements))
    }

    /// `list(1, 2)` if the pairs lead to null, and `pair(1, pair(2, x))` if not.
    fn chain(&mut self, first: Handle) -> Term {
        let store = &self.stepper.store;
        let (mut pairs, mut heads) = (vec![first], vec![self.value(&store.element(first, 0))]);
        let mut tail = store.element(first, 1);
        let goes_on = |this: &Self, tail: &Value| {
            store.as_pair(tail).filter(|pair| {
                !this.survey.is_labelled(*pair)
                    && store.array(*pair).is_some_and(|pair| !pair.bracketed)
            })
        };
        let mut cut = false;
        while let Some(pair) = goes_on(self, &tail).filter(|pair| !self.path.contains(pair)) {
            cut = heads.len() >= self.detail.items || self.budget == 0;
            if cut {
                break;
            }
            self.path.insert(pair);
            pairs.push(pair);
            heads.push(self.value(&store.element(pair, 0)));
            tail = store.element(pair, 1);
        }
        let term = if tail == Value::Null || (cut && store.is_list(&tail)) {
            heads.extend(cut.then(|| self.elided()));
            self.call("list", heads)
        } else {
            let end = if cut { self.elided() } else { self.value(&tail) };
            heads.into_iter().rev().fold(end, |tail, head| self.call("pair", vec![head, tail]))
        };
        for pair in &pairs[1..] {
            self.path.remove(pair);
        }
        term
    }

    fn thunk(&mut self, handle: Handle, thunk: &Thunk) -> Term {
        let by_name = !self.labels_thunks;
        if !self.opens_thunks && !by_name {
            return self.delayed(handle, None);
        }
        if !by_name {
            // An outer thunk gets its label before those inside it.
            self.names.object(self.stepper, handle);
        }
        let contents = match (thunk, self.running.get(&handle)) {
            (Thunk::Pending { code, .. }, _) => Some(self.term(code)),
            (_, Some((progress, size))) if *size <= self.budget => {
                self.budget -= size;
                Some(progress.clone())
            }
            _ => None,
        };
        self.delayed(handle, contents)
    }

    fn delayed(&mut self, thunk: Handle, contents: Option<Term>) -> Term {
        match contents {
            Some(contents) if !self.labels_thunks => contents,
            contents => {
                *self.thunk_places.entry(self.stepper.store.serial(thunk)).or_default() += 1;
                let label = self.names.object(self.stepper, thunk).name.clone();
                self.made(Kind::Shown(Decoration::Delayed(label), contents))
            }
        }
    }

    pub fn call(&mut self, builtin: &'static str, arguments: Vec<Term>) -> Term {
        let callee = self.builtin(builtin);
        self.made(Kind::Call { callee, arguments })
    }

    fn builtin(&mut self, name: &'static str) -> Term {
        let variable = self.names.builtin(self.stepper, name);
        self.made(Kind::Name(variable))
    }

    fn produced(&self, term: Term, place: Place) -> Term {
        let is_produced =
            !self.is_program && self.stepper.frames.produced() == Some(place) && self.opens_thunks;
        if is_produced { term.decorated(Decoration::Produced) } else { term }
    }

    fn elided(&self) -> Term {
        self.made(Kind::Shown(Decoration::Elided, None))
    }

    pub fn made(&self, kind: Kind) -> Term {
        Term::new(kind, &self.stepper.script.span)
    }

    fn spend(&mut self) -> bool {
        self.budget.checked_sub(1).map(|rest| self.budget = rest).is_some()
    }
}

/// Whether an array is written with `pair` or `list`, which the WebAssembly dialect does not have.
pub fn shows_as_pair(stepper: &Stepper, array: &Array) -> bool {
    array.elements.len() == 2 && !array.bracketed && !stepper.script.language.is_wasm()
}

/// A block's statements, each keeping the block's marks.
fn flattened(block: &Term) -> Vec<Term> {
    match block.kind() {
        Kind::Shown(mark @ Decoration::Produced, Some(inner)) => flattened(inner)
            .into_iter()
            .map(|statement| statement.decorated(mark.clone()))
            .collect(),
        _ => block.statements().to_vec(),
    }
}

/// A top-level expression is shown as an expression.
fn without_semicolon(statement: &Term) -> Option<Term> {
    match statement.kind() {
        Kind::Expression(expression) => Some(expression.clone()),
        Kind::Shown(mark, Some(inner)) => Some(without_semicolon(inner)?.decorated(mark.clone())),
        _ => None,
    }
}
