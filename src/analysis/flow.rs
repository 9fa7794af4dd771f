//! 0-CFA: which functions and arrays may reach each variable and expression.
//!
//! The user's code has one set for each variable. Library code has one for each call of the user's
//! that leads into it, so two uses of `map` stay apart. A body is looked at only once it is called.
//! Delaying an argument changes when it flows but not where, so Lazy needs nothing of its own.

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{FlowNode, Graph};
use crate::library::Behaviour;
use crate::source::Origin;
use crate::syntax::Watch;
use crate::term::{Kind, PrimitiveId, Term, Value, Variable};

/// A longer `list(...)` has one abstract pair for all its elements.
const LONGEST_EXACT_LIST: usize = 16;

/// The user's call that library code runs for. The user's own code has none.
pub type Context = Option<usize>;

/// A function's code in one context, or with `None` the top level.
pub type Body = Option<(usize, Context)>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Abstract {
    /// Anything that is neither a function nor an array.
    Atom,
    /// Its lambda's number, and the context it was made in.
    Function(usize, Context),
    Primitive(PrimitiveId),
    /// Its element 0, its element 1, and all the others.
    Array([FlowNode; 3]),
}

pub struct Call {
    pub term: Term,
    pub caller: Body,
    pub context: Context,
    pub is_tail: bool,
    /// Everything that arrives in the callee's place.
    pub callees: Vec<Abstract>,
    /// The bodies that it may run.
    pub entered: Vec<(usize, Context)>,
    /// For the call that `apply_in_underlying_javascript` makes: that call.
    pub made_by: Option<usize>,
    arguments: Arguments,
    result: FlowNode,
}

#[derive(Clone)]
enum Arguments {
    Each(Vec<FlowNode>),
    /// How many there are is not known.
    Any(FlowNode),
}

#[derive(Clone, Copy)]
enum Watcher {
    Call(usize),
    /// The bits say which of an array's three nodes.
    Load(u8, FlowNode),
    Store(u8, FlowNode),
}

const HEAD: u8 = 1;
const TAIL: u8 = 2;
const ANY_INDEX: u8 = 7;

pub struct Flow<'w> {
    pub watch: &'w Watch<'w>,
    graph: Graph<Watcher>,
    values: Vec<Abstract>,
    numbers: FxHashMap<Abstract, u32>,
    variables: FxHashMap<(Variable, Context), FlowNode>,
    pub lambdas: Vec<Term>,
    lambda_numbers: FxHashMap<usize, usize>,
    /// The node for the result of each body that has been entered.
    pub results: FxHashMap<(usize, Context), FlowNode>,
    unvisited: Vec<(usize, Context)>,
    pub calls: Vec<Call>,
    resolved: FxHashSet<(usize, u32)>,
    /// For each call of an overloaded function, whether any overload may be chosen.
    has_overload: FxHashMap<usize, bool>,
    /// The body being visited.
    body: Body,
    atom: FlowNode,
}

impl<'w> Flow<'w> {
    pub fn new<'a>(statements: impl Iterator<Item = &'a Term>, watch: &'w Watch) -> Flow<'w> {
        let mut graph = Graph::new();
        let atom = graph.node();
        let mut flow = Flow {
            watch,
            graph,
            values: Vec::new(),
            numbers: FxHashMap::default(),
            variables: FxHashMap::default(),
            lambdas: Vec::new(),
            lambda_numbers: FxHashMap::default(),
            results: FxHashMap::default(),
            unvisited: Vec::new(),
            calls: Vec::new(),
            resolved: FxHashSet::default(),
            has_overload: FxHashMap::default(),
            body: None,
            atom,
        };
        flow.insert(Abstract::Atom, atom);
        for statement in statements {
            flow.visit(statement, false);
        }
        flow
    }

    pub fn solve(&mut self) {
        while !self.watch.stops() {
            if let Some(body) = self.unvisited.pop() {
                self.visit_body(body);
                continue;
            }
            let Some(news) = self.graph.advance() else { break };
            match news.map(|(watcher, number)| (watcher, number, self.values[number as usize])) {
                Some((Watcher::Call(call), number, callee))
                    if self.resolved.insert((call, number)) =>
                {
                    self.resolve(call, callee)
                }
                Some((Watcher::Load(which, to), _, Abstract::Array(slots))) => {
                    selected(slots, which).for_each(|slot| self.graph.connect(slot, to))
                }
                Some((Watcher::Store(which, from), _, Abstract::Array(slots))) => {
                    selected(slots, which).for_each(|slot| self.graph.connect(from, slot))
                }
                _ => {}
            }
        }
    }

    /// A call inside the library is shown at the user's call of the library.
    pub fn shown_at<'a>(&'a self, call: &'a Call) -> &'a Term {
        call.context.map_or(&call.term, |entry| &self.calls[entry].term)
    }

    pub fn lambda_number(&mut self, lambda: &Term) -> usize {
        *self.lambda_numbers.entry(lambda.identity()).or_insert_with(|| {
            self.lambdas.push(lambda.clone());
            self.lambdas.len() - 1
        })
    }

    /// Gives the node for the body's result.
    pub fn enter(&mut self, body: (usize, Context)) -> FlowNode {
        *self.results.entry(body).or_insert_with(|| {
            self.unvisited.push(body);
            self.graph.node()
        })
    }

    fn visit_body(&mut self, body: (usize, Context)) {
        self.body = Some(body);
        if let Some(code) = self.lambdas[body.0].as_lambda().map(|lambda| lambda.body.clone()) {
            // A block stands for running off its end.
            let value = self.visit(&code, !matches!(code.kind(), Kind::Block(_)));
            self.graph.connect(value, self.results[&body]);
        }
    }

    /// The node for a term's value.
    fn visit(&mut self, term: &Term, is_tail: bool) -> FlowNode {
        let context = self.body.and_then(|(_, context)| context);
        match term.kind() {
            _ if self.watch.stops() => self.atom,
            Kind::Value(Value::Primitive(primitive)) => {
                self.holding(Abstract::Primitive(*primitive))
            }
            Kind::Name(variable) => self.variable(variable, context),
            Kind::Lambda(_) => {
                let lambda = self.lambda_number(term);
                self.holding(Abstract::Function(lambda, context))
            }
            Kind::Assign(variable, value) | Kind::Declare(variable, value) => {
                let (value, variable) =
                    (self.visit(value, false), self.variable(variable, context));
                self.graph.connect(value, variable);
                value
            }
            Kind::Logical(_, left, right) => {
                self.visit(left, false);
                let right = self.visit(right, is_tail);
                self.union(&[self.atom, right])
            }
            Kind::Conditional { test, consequent, alternative } => {
                self.visit(test, false);
                let branches = [self.visit(consequent, is_tail), self.visit(alternative, is_tail)];
                self.union(&branches)
            }
            Kind::Return(value) => {
                let value = self.visit(value, true);
                self.body
                    .into_iter()
                    .for_each(|body| self.graph.connect(value, self.results[&body]));
                self.atom
            }
            Kind::Call { callee, arguments } => {
                if !self.may_be_chosen(callee, arguments) {
                    return self.graph.node();
                }
                let callee = self.visit(callee, false);
                let nodes: Vec<_> =
                    arguments.iter().map(|argument| self.visit(argument, false)).collect();
                let arguments = if arguments.iter().any(Term::is_spread) {
                    Arguments::Any(self.union(&nodes))
                } else {
                    Arguments::Each(nodes)
                };
                let (callees, entered, result) = (Vec::new(), Vec::new(), self.graph.node());
                self.add_call(
                    callee,
                    Call {
                        term: term.clone(),
                        caller: self.body,
                        context,
                        is_tail,
                        callees,
                        entered,
                        made_by: None,
                        arguments,
                        result,
                    },
                );
                result
            }
            Kind::Array(elements) => {
                let elements: Vec<_> =
                    elements.iter().map(|element| self.visit(element, false)).collect();
                self.array(&Arguments::Each(elements), 0)
            }
            Kind::Spread(array) => {
                let array = self.visit(array, false);
                self.load(array, ANY_INDEX)
            }
            Kind::Index { array, index } => {
                let (array, _) = (self.visit(array, false), self.visit(index, false));
                let element = self.load(array, slots_at(index));
                self.union(&[self.atom, element])
            }
            Kind::AssignIndex { array, index, value } => {
                let (array, _, value) =
                    (self.visit(array, false), self.visit(index, false), self.visit(value, false));
                self.graph.watch(array, Watcher::Store(slots_at(index), value));
                value
            }
            kind => {
                kind.for_each_child(|child| {
                    self.visit(child, false);
                });
                self.atom
            }
        }
    }

    /// The function that chooses among overloads calls only those with as many parameters as
    /// the call that entered it has arguments. Any other call may be made.
    fn may_be_chosen(&mut self, callee: &Term, arguments: &[Term]) -> bool {
        let Some((lambda, Some(entry))) = self.body else { return true };
        let chooser = &self.lambdas[lambda];
        let is_choice = chooser.span().source.origin == Origin::Generated
            && chooser.as_lambda().is_some_and(|lambda| lambda.signature.rest)
            && matches!(callee.kind(), Kind::Name(_));
        if !is_choice {
            return true;
        }
        let fits = arguments.iter().any(Term::is_spread)
            || !matches!(&self.calls[entry].arguments, Arguments::Each(given) if given.len() != arguments.len());
        *self.has_overload.entry(entry).or_default() |= fits;
        fits
    }

    /// Whether all that arrives at the call is overloaded, and no overload has its number of arguments.
    pub fn lacks_overload(&self, call: usize) -> bool {
        self.calls[call].callees.len() == 1 && self.has_overload.get(&call) == Some(&false)
    }

    fn add_call(&mut self, callee: FlowNode, call: Call) {
        self.graph.watch(callee, Watcher::Call(self.calls.len()));
        self.calls.push(call);
    }

    fn resolve(&mut self, call: usize, callee: Abstract) {
        self.calls[call].callees.push(callee);
        let Call { arguments, result, context, .. } = &self.calls[call];
        let (arguments, result, context) = (arguments.clone(), *result, *context);
        let value = match callee {
            _ if !self.fits(call, callee) => return,
            Abstract::Function(lambda, made_in) => {
                let Some(signature) =
                    self.lambdas[lambda].as_lambda().map(|lambda| lambda.signature.clone())
                else {
                    return;
                };
                let context = made_in
                    .or(context)
                    .or(Some(call))
                    .filter(|_| self.lambdas[lambda].span().is_library());
                for (position, parameter) in signature.parameters.iter().enumerate() {
                    let value = if position < signature.arity().least {
                        arguments.at(position, self.atom)
                    } else {
                        self.array(&arguments, position)
                    };
                    let parameter = self.variable(parameter, context);
                    self.graph.connect(value, parameter);
                }
                self.calls[call].entered.push((lambda, context));
                self.enter((lambda, context))
            }
            Abstract::Primitive(primitive) => self.primitive(call, primitive, &arguments),
            Abstract::Atom | Abstract::Array(_) => return,
        };
        self.graph.connect(value, result);
    }

    /// Whether the callee is a function that takes this call's number of arguments.
    pub fn fits(&self, call: usize, callee: Abstract) -> bool {
        let arity = match callee {
            Abstract::Function(lambda, _) => {
                self.lambdas[lambda].as_lambda().map(|lambda| lambda.signature.arity())
            }
            Abstract::Primitive(primitive) => Some(primitive.row().arity),
            Abstract::Atom | Abstract::Array(_) => None,
        };
        arity.is_some_and(|arity| !matches!(&self.calls[call].arguments, Arguments::Each(nodes) if !arity.accepts(nodes.len())))
    }

    fn primitive(
        &mut self,
        call: usize,
        primitive: PrimitiveId,
        arguments: &Arguments,
    ) -> FlowNode {
        let [first, second] = [0, 1].map(|position| arguments.at(position, self.atom));
        match (primitive.row().name, arguments) {
            ("pair", _) => self.array(&Arguments::Each(vec![first, second]), 0),
            ("head", _) => self.load(first, HEAD),
            ("tail", _) => self.load(first, TAIL),
            (name @ ("set_head" | "set_tail"), _) => {
                self.graph.watch(
                    first,
                    Watcher::Store(if name == "set_head" { HEAD } else { TAIL }, second),
                );
                self.atom
            }
            ("list", Arguments::Each(elements)) if elements.len() <= LONGEST_EXACT_LIST => elements
                .iter()
                .rev()
                .fold(self.atom, |tail, head| self.array(&Arguments::Each(vec![*head, tail]), 0)),
            ("list", Arguments::Each(elements)) => {
                let elements = self.union(elements);
                self.any_list(elements)
            }
            ("list", Arguments::Any(elements)) => self.any_list(*elements),
            ("parse" | "tokenize", _) => {
                let parts = self.union(&[self.atom]);
                let tree = self.any_list(parts);
                self.graph.connect(tree, parts);
                tree
            }
            ("display" | "display_list" | "raw_display" | "draw_data", _) => first,
            ("error", _) => self.graph.node(),
            _ if matches!(primitive.row().behaviour, Behaviour::Apply) => {
                self.apply(call, first, second)
            }
            _ => self.atom,
        }
    }

    fn apply(&mut self, call: usize, function: FlowNode, list: FlowNode) -> FlowNode {
        let pairs = self.union(&[list]);
        self.graph.watch(pairs, Watcher::Load(TAIL, pairs));
        let elements = self.load(pairs, HEAD);
        self.graph.connect(self.atom, elements);
        // When it is applied to itself, its own call takes the new arguments, so that calls stay finite.
        if let (Some(_), Arguments::Any(known)) =
            (self.calls[call].made_by, self.calls[call].arguments.clone())
        {
            self.graph.connect(elements, known);
            self.graph.watch(function, Watcher::Call(call));
            return self.calls[call].result;
        }
        let (outer, arguments) = (&self.calls[call], Arguments::Any(elements));
        let (term, callees, entered, result) =
            (outer.term.clone(), Vec::new(), Vec::new(), outer.result);
        self.add_call(
            function,
            Call { term, callees, entered, made_by: Some(call), arguments, ..*outer },
        );
        result
    }

    /// An array of the arguments from `first` on.
    fn array(&mut self, arguments: &Arguments, first: usize) -> FlowNode {
        let slots = [(); 3].map(|()| self.graph.node());
        match arguments {
            Arguments::Each(nodes) => nodes[first..]
                .iter()
                .enumerate()
                .for_each(|(index, node)| self.graph.connect(*node, slots[index.min(2)])),
            Arguments::Any(node) => {
                slots.into_iter().for_each(|slot| self.graph.connect(*node, slot))
            }
        }
        self.holding(Abstract::Array(slots))
    }

    fn any_list(&mut self, elements: FlowNode) -> FlowNode {
        let list = self.union(&[self.atom]);
        let pair = self.array(&Arguments::Each(vec![elements, list]), 0);
        self.graph.connect(pair, list);
        list
    }

    fn load(&mut self, array: FlowNode, which: u8) -> FlowNode {
        let element = self.graph.node();
        self.graph.watch(array, Watcher::Load(which, element));
        element
    }

    fn variable(&mut self, variable: &Variable, context: Context) -> FlowNode {
        let context = context.filter(|_| variable.span.is_library() && variable.slot().is_none());
        *self.variables.entry((variable.clone(), context)).or_insert_with(|| self.graph.node())
    }

    fn union(&mut self, parts: &[FlowNode]) -> FlowNode {
        let node = self.graph.node();
        parts.iter().for_each(|part| self.graph.connect(*part, node));
        node
    }

    fn holding(&mut self, value: Abstract) -> FlowNode {
        let node = self.graph.node();
        self.insert(value, node);
        node
    }

    fn insert(&mut self, value: Abstract, into: FlowNode) {
        let number = *self.numbers.entry(value).or_insert_with(|| {
            self.values.push(value);
            self.values.len() as u32 - 1
        });
        self.graph.insert(number, into);
    }
}

impl Call {
    pub fn has_one_target(&self) -> bool {
        self.entered.len() == 1
    }
}

impl Arguments {
    fn at(&self, position: usize, missing: FlowNode) -> FlowNode {
        match self {
            Arguments::Each(nodes) => nodes.get(position).copied().unwrap_or(missing),
            Arguments::Any(node) => *node,
        }
    }
}

fn slots_at(index: &Term) -> u8 {
    match index.kind() {
        Kind::Value(Value::Number(index)) => 1 << (*index as u8).min(2),
        _ => ANY_INDEX,
    }
}

fn selected(slots: [FlowNode; 3], which: u8) -> impl Iterator<Item = FlowNode> {
    slots
        .into_iter()
        .zip(0..)
        .filter(move |(_, position)| which >> position & 1 == 1)
        .map(|(slot, _)| slot)
}
