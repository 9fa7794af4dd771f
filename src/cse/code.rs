//! The terms of a program, numbered, and with each name turned into an address. An item of the
//! control is then a few bytes that are copied freely, and no name is searched for at run time.

use std::ops::Index;

use rustc_hash::FxHashMap;

use crate::library::Effect;
use crate::term::{Arity, Binary, Kind, Logical, Name, Term, Unary, Value, Variable};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NodeId(u32);

#[derive(Clone, Default)]
pub struct Code {
    nodes: Vec<CodeNode>,
    pub writes: Writes,
}

#[derive(Clone)]
pub struct CodeNode {
    pub operation: Operation,
    /// In the order of evaluation, where the operation does not say otherwise.
    pub parts: Box<[NodeId]>,
    pub term: Term,
    pub is_library: bool,
}

#[derive(Clone)]
pub enum Operation {
    Constant(Value),
    Read(Address),
    Assign(Address),
    Declare(Address),
    Unary(Unary),
    Binary(Binary),
    Logical(Logical),
    /// The test, the consequent, and the alternative if there is one.
    Branch {
        resets_value: bool,
    },
    Call {
        spreads: bool,
    },
    /// An `amb`, whose parts are the alternatives.
    Choose {
        at_random: bool,
    },
    Spread,
    /// A lambda, whose only part is its body.
    Lambda {
        name: Option<Name>,
        arity: Arity,
    },
    Array,
    Index,
    AssignIndex,
    /// An expression as a statement. At the top level its value becomes the program's.
    Statement {
        keeps_value: bool,
    },
    Return,
    /// A block, which gets a frame for this many names unless there are none.
    Block {
        names: usize,
    },
    /// The test, the body, and what comes between turns.
    Loop {
        resets_value: bool,
    },
    /// Runs the body of a `for` in a frame with a copy of the loop's variable.
    Turn,
    /// Replaces the frame of a `for` with a copy.
    Renew,
    Break,
    Continue,
    Debugger,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Address {
    Global(u32),
    Local { frames_out: u32, index: u32 },
}

impl NodeId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Index<NodeId> for Code {
    type Output = CodeNode;

    #[inline]
    fn index(&self, id: NodeId) -> &CodeNode {
        &self.nodes[id.index()]
    }
}

impl Code {
    /// Each comes after its parts.
    pub fn nodes(&self) -> &[CodeNode] {
        &self.nodes
    }

    /// Adds a top-level statement. `has_value` says whether it counts towards the program's value.
    pub fn add(&mut self, statement: &Term, has_value: bool) -> NodeId {
        Numbering { code: self, places: FxHashMap::default(), frames: 0, has_value }.term(statement)
    }
}

struct Numbering<'a> {
    code: &'a mut Code,
    /// For each local variable: how many frames lie around its own, and its place there.
    places: FxHashMap<Variable, (u32, u32)>,
    frames: u32,
    has_value: bool,
}

impl Numbering<'_> {
    fn term(&mut self, term: &Term) -> NodeId {
        let operation = match term.kind() {
            Kind::Lambda(_) => return self.lambda(term, None),
            Kind::Declare(variable, value) if value.as_lambda().is_some() => {
                let function = self.lambda(value, Some(variable.name.clone()));
                return self.node(Operation::Declare(self.address(variable)), [function], term);
            }
            Kind::For { start, test, update, body } => {
                return self.block(term, |this| this.for_loop(term, [start, test, update, body]));
            }
            Kind::Call { callee, arguments }
                if let Kind::Value(Value::Primitive(primitive)) = callee.kind()
                    && let Some(Effect::Choose { at_random }) = primitive.row().effect() =>
            {
                let alternatives: Vec<_> = arguments.iter().map(|each| self.term(each)).collect();
                return self.node(Operation::Choose { at_random }, alternatives, term);
            }
            Kind::Block(_) => return self.block(term, |this| this.children(term)),
            Kind::Value(value) => Operation::Constant(value.clone()),
            Kind::Name(variable) => Operation::Read(self.address(variable)),
            Kind::Assign(variable, _) => Operation::Assign(self.address(variable)),
            Kind::Declare(variable, _) => Operation::Declare(self.address(variable)),
            Kind::Unary(operator, _) => Operation::Unary(*operator),
            Kind::Binary(operator, ..) => Operation::Binary(*operator),
            Kind::Logical(operator, ..) => Operation::Logical(*operator),
            Kind::Conditional { .. } => Operation::Branch { resets_value: false },
            Kind::If { .. } => Operation::Branch { resets_value: self.has_value },
            Kind::Call { arguments, .. } => {
                Operation::Call { spreads: arguments.iter().any(Term::is_spread) }
            }
            Kind::Spread(_) => Operation::Spread,
            Kind::Array(_) => Operation::Array,
            Kind::Index { .. } => Operation::Index,
            Kind::AssignIndex { .. } => Operation::AssignIndex,
            Kind::Expression(_) => Operation::Statement { keeps_value: self.has_value },
            Kind::Return(_) => Operation::Return,
            Kind::While { .. } => Operation::Loop { resets_value: self.has_value },
            Kind::Break => Operation::Break,
            Kind::Continue => Operation::Continue,
            Kind::Debugger => Operation::Debugger,
            // None of these is left in a linked program.
            Kind::Import(_)
            | Kind::Export(_)
            | Kind::ExportNames(_)
            | Kind::As(..)
            | Kind::Alias(_)
            | Kind::Shown(..) => Operation::Block { names: 0 },
        };
        let parts = self.children(term);
        self.node(operation, parts, term)
    }

    fn children(&mut self, term: &Term) -> Vec<NodeId> {
        let mut parts = Vec::new();
        term.kind().for_each_child(|child| parts.push(self.term(child)));
        parts
    }

    fn lambda(&mut self, term: &Term, name: Option<Name>) -> NodeId {
        let arity = term.as_lambda().expect("the callers have looked").signature.arity();
        let has_value = std::mem::replace(&mut self.has_value, false);
        let body = self.within(term, |this| this.children(term));
        self.has_value = has_value;
        self.node(Operation::Lambda { name, arity }, body, term)
    }

    fn block(&mut self, term: &Term, parts: impl FnOnce(&mut Self) -> Vec<NodeId>) -> NodeId {
        let parts = self.within(term, parts);
        self.node(Operation::Block { names: term.binders().count() }, parts, term)
    }

    /// The loop's own frame holds the variable, and each turn's body gets a copy. Nothing can tell
    /// that from JavaScript's rule but a function in the loop's heading, which gets that very rule.
    fn for_loop(&mut self, term: &Term, [start, test, update, body]: [&Term; 4]) -> Vec<NodeId> {
        let declares = start.as_declaration().is_some();
        let renews = declares && [start, test, update].into_iter().any(holds_lambda);
        let renewal = renews.then(|| self.node(Operation::Renew, [], term));
        let start = if declares { self.term(start) } else { self.effect(start) };
        let (test, update) = (self.term(test), self.effect(update));
        let body = if declares && !renews {
            let body = self.within(term, |this| this.term(body));
            self.node(Operation::Turn, [body], term)
        } else {
            self.term(body)
        };
        let parts: Vec<_> = [test, body].into_iter().chain(renewal).chain([update]).collect();
        let turns = self.node(Operation::Loop { resets_value: self.has_value }, parts, term);
        [start].into_iter().chain(renewal).chain([turns]).collect()
    }

    fn effect(&mut self, expression: &Term) -> NodeId {
        let part = self.term(expression);
        self.node(Operation::Statement { keeps_value: false }, [part], expression)
    }

    /// Numbers what lies in the scope of a term's variables.
    fn within<T>(&mut self, scope: &Term, number: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.frames;
        for (variable, index) in scope.binders().zip(0..) {
            self.places.insert(variable.clone(), (outer, index));
            self.frames = outer + 1;
        }
        let result = number(self);
        self.frames = outer;
        result
    }

    fn address(&self, variable: &Variable) -> Address {
        variable.slot().map(Address::Global).unwrap_or_else(|| {
            let (around, index) = self.places[variable];
            Address::Local { frames_out: self.frames - 1 - around, index }
        })
    }

    fn node(
        &mut self,
        operation: Operation,
        parts: impl Into<Box<[NodeId]>>,
        term: &Term,
    ) -> NodeId {
        let is_library = term.span().is_library();
        self.code.writes.notice(&operation);
        self.code.nodes.push(CodeNode {
            operation,
            parts: parts.into(),
            term: term.clone(),
            is_library,
        });
        NodeId(self.code.nodes.len() as u32 - 1)
    }
}

fn holds_lambda(term: &Term) -> bool {
    let mut found = false;
    term.walk(&mut |part| found |= part.as_lambda().is_some());
    found
}

/// What any code so far could change in pairs and arrays. Reading the rest needs no turn.
#[derive(Clone, Copy, Default)]
pub struct Writes {
    pub heads: bool,
    pub tails: bool,
    pub lengths: bool,
}
