//! What the reducer tells of its work: each reduction, and what happens on the way to the next.

use super::equations::selected_index;
use crate::term::{Handle, Term, Value, Variable};

/// An `index` is that of a frame, counted from the outermost.
#[derive(Clone)]
pub enum Event {
    /// A function or a thunk has been made.
    Made(Handle),
    /// A tail call has the index of the call that it replaces, and one `CallEnded` serves both.
    CallBegan {
        index: usize,
        site: Term,
        callee: Handle,
        has_equations: bool,
    },
    /// `calls` is how many calls were under way, this one included.
    CallEnded {
        index: usize,
        calls: usize,
        value: Value,
        ran_off_end: bool,
    },
    ForceBegan {
        index: usize,
        thunk: Handle,
        code: Term,
    },
    /// In normal order the thunk does not remember its value.
    ForceEnded {
        index: usize,
        thunk: Handle,
        is_remembered: bool,
    },
    TurnBegan,
    TurnEnded {
        index: usize,
        how: TurnEnd,
    },
    /// The expression that filled the frames from this index on has come to its value.
    Evaluated {
        index: usize,
        value: Value,
    },
    /// The top-level statement at this position has ended, and the program's value so far is `value`.
    StatementEnded {
        position: usize,
        value: Value,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TurnEnd {
    /// Another test follows.
    Completed,
    /// The test was false, so the body has not run.
    Refused,
    /// A `break` or a `return` has left the loop.
    Left,
}

#[derive(Clone)]
pub struct Reduction {
    pub rule: Rule,
    pub redex: Term,
    /// For a call, the callee and then the arguments.
    pub operands: Vec<Value>,
    pub result: Option<Value>,
    pub body: Option<Body>,
}

/// The body of a function, or the right side of an equation, that has taken the place of a call.
#[derive(Clone)]
pub struct Body {
    /// The index of the call's frame.
    pub index: usize,
    /// How many operations wait for the body's value.
    pub deferred: usize,
    /// The cells that were made for its assigned parameters.
    pub cells: Vec<Variable>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    /// A function's body takes the place of its call.
    Apply,
    TailCall,
    /// A call of the library becomes the right side of the equation that fits it.
    Equation {
        tail: bool,
    },
    /// A whole call of a skipped function, or of the library in normal order.
    WholeCall,
    Primitive,
    Operator,
    Logical,
    Conditional,
    Declare,
    Read,
    Assign,
    Index,
    AssignIndex,
    Spread,
    Turn {
        is_first: bool,
    },
    LoopTest,
    Break,
    Continue,
    Debugger,
}

impl Reduction {
    /// Whether the reduction takes the head or the tail of a pair.
    pub fn is_selection(&self) -> bool {
        self.rule == Rule::Primitive && self.operands.first().and_then(selected_index).is_some()
    }
}

impl Rule {
    pub fn name(self) -> &'static str {
        match self {
            Rule::Apply | Rule::TailCall | Rule::Equation { .. } | Rule::WholeCall => "apply",
            Rule::Primitive => "primitive",
            Rule::Operator => "operator",
            Rule::Logical => "logical",
            Rule::Conditional => "conditional",
            Rule::Declare => "declare",
            Rule::Read => "read",
            Rule::Assign | Rule::AssignIndex => "assign",
            Rule::Index => "index",
            Rule::Spread => "spread",
            Rule::Turn { .. } | Rule::LoopTest => "loop",
            Rule::Break => "break",
            Rule::Continue => "continue",
            Rule::Debugger => "debugger",
        }
    }

    pub fn is_tail_call(self) -> bool {
        matches!(self, Rule::TailCall | Rule::Equation { tail: true })
    }
}
