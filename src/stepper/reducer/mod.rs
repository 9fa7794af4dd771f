//! The reducer runs a program by rewriting it, the way one simplifies a formula on paper.
//! It finds the next part that a rule applies to, the *redex*, and replaces it. A call becomes the
//! function's body, with the arguments substituted for the parameters. With each redex in `«»`:
//!
//! ```text
//! square(«2 + 3»)  →  «square(5)»  →  «5 * 5»  →  25
//! ```
//!
//! `search` moves to the next redex and `reduce` rewrites it. Searching from the root every time
//! would be slow, so the terms around the redex are kept as a stack of frames, each with a hole:
//! above, `square(□)` waits while `2 + 3` is reduced. Functions, pairs and thunks stand in terms as
//! handles into `store`, so that substitution shares them and they keep their identity.
//!
//! The reducer reports what it does as events. It knows nothing of listings or statistics.

mod apply;
pub mod equations;
mod event;
pub mod frame;
mod loops;
mod read_back;
mod reduce;
pub mod references;
mod search;
pub mod store;
mod unknown;
mod variables;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

pub use event::{Body, Event, Reduction, Rule, TurnEnd};

use crate::diagnostic::Diagnostic;
use crate::language::Language;
use crate::library;
use crate::program::Program;
use crate::runtime::{Activation, Definitions, Fault};
use crate::source::Span;
use crate::term::{Kind, Name, Role, Term, Value, Variable};
use frame::{Frame, Frames};
use store::Store;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Order {
    /// By value: arguments are evaluated before the call
    Applicative,
    /// By name: arguments are substituted as they are, and evaluated wherever they are needed
    Normal,
    /// By need: like normal, but each argument is evaluated at most once
    Lazy,
}

/// The choices that select the rules of reduction.
#[derive(Clone, Copy, Debug)]
pub struct Rules {
    pub order: Order,
    /// Whether the library goes by its code rather than by its equations.
    pub library: bool,
    /// Whether reduction goes on where values are unknown.
    pub simplify: bool,
}

/// The whole state of a run. Cloning it makes a checkpoint that the run can go on from.
#[derive(Clone)]
pub struct Reducer {
    pub script: Rc<Script>,
    /// The top-level statement after the current one.
    pub next_statement: usize,
    pub control: Control,
    pub frames: Frames,
    pub store: Store,
    pub globals: Vec<Option<Global>>,
    /// The value of the last top-level statement that had one.
    pub completion: Value,
    /// The events that no observer has taken yet. Their handles are valid until the next
    /// collection.
    pub events: Vec<Event>,
    pub moves: usize,
}

/// What stays the same throughout a run.
#[derive(Clone)]
pub struct Script {
    pub language: Language,
    pub rules: Rules,
    /// The top-level statements of the modules, and from `main_start` on those of the main text.
    pub statements: Vec<Term>,
    pub main_start: usize,
    pub span: Span,
    pub assigned_globals: FxHashSet<u32>,
    /// The user's top-level variables. No other function may print as one of these.
    pub top_level: FxHashMap<Name, Variable>,
    /// At the prompt the top-level names go on referring to their values after the run.
    pub at_prompt: bool,
}

#[derive(Clone)]
pub struct Global {
    pub variable: Variable,
    pub value: Value,
}

/// What is in the hole of the innermost frame.
#[derive(Clone)]
pub enum Control {
    Evaluate(Term),
    Value(Value),
    /// A statement has ended.
    Completed,
    /// The innermost frame is the redex.
    Redex,
    /// A library call whose code is hidden has its value, and its equation is yet to be applied.
    Returning(Value),
    Finished(Value),
    /// The innermost frame cannot be reduced.
    Stuck(Diagnostic),
}

impl Reducer {
    /// Makes a reducer that stands before the first statement. Whatever the program needs of
    /// `earlier` is copied, and never evaluated again.
    pub fn new(program: &Program, earlier: Option<&dyn Definitions>, rules: Rules) -> Reducer {
        let mut statements: Vec<Term> =
            program.modules.iter().flat_map(Term::statements).cloned().collect();
        let main_start = statements.len();
        statements.extend_from_slice(program.main.statements());
        let mut copy = read_back::ReadBack::new(earlier);
        statements.iter().chain(&program.library).for_each(|statement| copy.mention(statement));
        let read_back::Copied { store, globals, assigned_globals } = copy.finish();
        let declared =
            statements.iter().rev().filter_map(Term::as_declaration).map(|(variable, _)| variable);
        let mut top_level = FxHashMap::default();
        // A name that the input mentions comes before a module's private variable of that name.
        let mut mentioned = Vec::new();
        if earlier.is_some() {
            program.main.walk(&mut |part| {
                mentioned.extend(part.kind().variable().and_then(Variable::slot))
            });
        }
        let mentioned = mentioned.iter().filter_map(|slot| globals.get(*slot as usize));
        let copied = mentioned.chain(&globals).flatten().map(|global| &global.variable);
        for variable in declared.chain(copied) {
            if !variable.span.is_library() && variable.role != Role::Import {
                top_level.entry(variable.name.clone()).or_insert_with(|| variable.clone());
            }
        }
        let script = Script {
            language: program.language,
            rules,
            statements,
            main_start,
            span: program.value_span().clone(),
            assigned_globals,
            top_level,
            at_prompt: earlier.is_some(),
        };
        let mut reducer = Reducer::idle(Rc::new(script), store, globals);
        reducer.declare_library(&program.library);
        reducer.start_statement();
        reducer
    }

    /// Makes a reducer that has nothing to evaluate yet.
    pub fn idle(script: Rc<Script>, store: Store, globals: Vec<Option<Global>>) -> Reducer {
        Reducer {
            script,
            next_statement: 0,
            control: Control::Completed,
            frames: Frames::default(),
            store,
            globals,
            completion: Value::Undefined,
            events: Vec::new(),
            moves: 0,
        }
    }

    pub fn redex(&self) -> Option<(&Term, &[Value])> {
        self.frames.node().filter(|_| matches!(self.control, Control::Redex))
    }

    /// A value as a term that has no place of its own in the program.
    pub fn term_of(&self, value: Value) -> Term {
        Term::new(Kind::Value(value), &self.script.span)
    }

    pub fn order(&self) -> Order {
        self.script.rules.order
    }

    pub fn is_strict(&self) -> bool {
        self.order() == Order::Applicative
    }

    pub fn fail(&mut self, fault: &Fault, at: &Span) {
        self.control = Control::Stuck(self.diagnose(fault, at));
    }

    pub fn diagnose(&self, fault: &Fault, at: &Span) -> Diagnostic {
        let activations = self.frames.iter().rev().filter_map(|frame| match frame {
            Frame::Call(call) => Some(Activation {
                waiting: Some(call.site.span()),
                entry: call.entry.as_ref().map(Term::span),
            }),
            Frame::Force { entry, .. } => {
                Some(Activation { waiting: None, entry: entry.as_ref().map(Term::span) })
            }
            _ => None,
        });
        library::diagnose(fault, at, activations)
    }
}
