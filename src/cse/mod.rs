//! The CSE machine runs a program by the environment model, with all of its state in plain sight.
//!
//! The *control* is a stack of what is left to do, the *stash* is a stack of the values computed so
//! far, and the *environment* is a chain of frames that bind names. Each transition takes the top
//! item off the control. A compound term is replaced by its parts and an instruction that will
//! combine their values. Here is `1 + 2`, with the top of each stack on the left:
//!
//! ```text
//! control   1 + 2   →   1, 2, +   →   2, +   →   +      →
//! stash                               1          2, 1       3
//! ```
//!
//! Nothing is substituted. A function remembers the frame that it was made in, and a call extends
//! that frame with the parameters. Since all that is left to do is data, saving the stacks gives a
//! continuation, a choice of `amb` or a waiting thread. Copies share the stacks and the heap until
//! they change, so saving is cheap.
//!
//! `transition` has the rules, and `observe` and `inspect` tell what the machine does and holds.

mod call;
mod choice;
mod code;
mod collect;
mod heap;
mod inspect;
mod memory;
mod observe;
mod probe;
mod stack;
pub mod threads;
mod transition;
mod variables;

use std::rc::Rc;

pub use choice::{Attempt, Search, Target, Undone};
pub use inspect::{Binding, Frame, FrameId, Function};
pub use observe::{Control, Event, Instruction, Statistics, Transition};

use choice::Choice;
use code::{Code, NodeId};
use heap::{Heap, Pointer};
use stack::Stack;
use threads::{Parked, RuntimeError};

use crate::diagnostic::Diagnostic;
use crate::language::{Language, Variant};
use crate::library;
use crate::program::Program;
use crate::runtime::{self, Activation, Fault, Halt, Host};
use crate::source::Span;
use crate::term::{Kind, Role, Term, Value, Variable};

/// How many transitions pass between polls of the host.
const POLL_INTERVAL: usize = 2048;

/// The whole state of the machine. Cloning it makes a snapshot that can run on independently.
#[derive(Clone)]
pub struct Machine {
    language: Language,
    code: Rc<Code>,
    /// `None` until a program is loaded.
    program: Option<Rc<Program>>,
    thread: Thread,
    heap: Heap,
    /// The declaration that last filled each slot of the program's frame.
    declarations: Rc<Vec<Option<Variable>>>,
    error: Option<Rc<RuntimeError>>,
    /// Set if the error is that the host stopped the run.
    halt: Option<Halt>,
    /// Whether any run has run out of memory. What it has left may be let go by any later one.
    pub has_run_out: bool,
    /// In Non-Det, the choices that a failure can go back to, from the oldest to the latest.
    choices: Vec<Choice>,
    is_exhausted: bool,
    /// In Concurrent, the threads between their turns. `thread` is the one whose turn it is.
    threads: Vec<Parked>,
    /// How often a thread has started, ended, or changed something shared.
    changes: usize,
    statistics: Statistics,
    /// The number of the user's latest frame.
    last_frame: u32,
    /// How many of the user's latest frames stay when they are dead.
    frames_kept: usize,
    /// What the last collection cost. The next one waits until the heap has grown by as much.
    survivors: usize,
    /// A vector that every call reuses for its arguments, to save an allocation.
    spare_arguments: Vec<Value>,
    /// Whether a view is watching, so that transitions should record their `event`.
    is_observed: bool,
    event: Option<Box<Event>>,
}

/// All that is left to do: what a continuation, a choice or a waiting thread holds.
#[derive(Clone)]
struct Thread {
    control: Stack<Item>,
    stash: Stack<Value>,
    frame: Pointer,
    /// The value of the last top-level statement that had one.
    value: Value,
    /// How many calls are waiting, and how many of those have entered a function of the user's.
    depth: u32,
    user_depth: u32,
    /// The user's latest call that has not returned. An error in the library is placed there.
    entry: Option<NodeId>,
}

#[derive(Clone, Copy)]
enum Item {
    Evaluate(NodeId),
    /// Does a node's own work, on the values of its parts.
    Apply(NodeId),
    /// Starts a loop's next turn. `break` and `continue` look for it.
    Repeat(NodeId),
    /// Ends a block.
    Restore {
        frame: Pointer,
        block: NodeId,
    },
    /// Ends a call. `return` looks for it, and a call directly on top of it is a tail call.
    Leave {
        frame: Pointer,
        call: NodeId,
        entry: Option<NodeId>,
        is_users: bool,
    },
}

/// Refuses the variants that the environment model does not describe.
pub fn check_language(language: Language) -> Result<(), String> {
    match language.is_lazy() || language.is_yocto() {
        true => Err(format!("the environment model does not cover {language}")),
        false => Ok(()),
    }
}

/// The notation of a program's value.
pub fn evaluate(program: &Program, host: &mut dyn Host) -> Result<String, Diagnostic> {
    let mut machine = Machine::new(program.language);
    machine.load(program);
    machine.run(host);
    machine.outcome(host).expect("the machine has run to the end")
}

impl Machine {
    pub fn new(language: Language) -> Machine {
        Machine {
            language,
            code: Rc::default(),
            program: None,
            thread: Thread::new(),
            heap: Heap::new(),
            declarations: Rc::default(),
            error: None,
            halt: None,
            has_run_out: false,
            choices: Vec::new(),
            is_exhausted: false,
            threads: Vec::new(),
            changes: 0,
            statistics: Statistics::default(),
            last_frame: 0,
            frames_kept: 0,
            survivors: 0,
            spare_arguments: Vec::new(),
            is_observed: false,
            event: None,
        }
    }

    /// Puts a program on the control, ready for its first transition. What earlier programs
    /// declared stays.
    pub fn load(&mut self, program: &Program) {
        (self.language, self.program) = (program.language, Some(Rc::new(program.clone())));
        self.abandon_run();
        self.make_slots(program);
        self.declare_library(&program.evaluated_library);
        let code = Rc::make_mut(&mut self.code);
        let modules = program.modules.iter().flat_map(Term::statements).map(|each| (each, false));
        let last_value = declared_value(program);
        let main = program.main.statements().iter().chain(&last_value).map(|each| (each, true));
        let statements: Vec<_> =
            modules.chain(main).map(|(each, has_value)| code.add(each, has_value)).collect();
        self.thread.schedule(&statements);
        self.statistics = Statistics::default();
    }

    /// A copy with the same definitions, and nothing to do.
    pub fn idle(&self) -> Machine {
        let mut idle = Machine { program: None, ..self.clone() };
        idle.abandon_run();
        idle
    }

    fn abandon_run(&mut self) {
        (self.thread, self.error, self.halt) = (Thread::new(), None, None);
        (self.choices, self.is_exhausted, self.threads) = Default::default();
    }

    /// Gives back what a run that has failed was holding.
    pub fn tidy(&mut self) {
        self.abandon_run();
        self.collect();
    }

    /// The user's top-level declarations that are in force.
    pub fn declared(&self) -> impl Iterator<Item = &Variable> {
        self.declarations.iter().flatten().filter(|variable| !variable.span.is_library())
    }

    /// Takes all the remaining transitions.
    pub fn run(&mut self, host: &mut dyn Host) {
        let code = self.code.clone();
        while self.take_transition(&code, host).is_some() {}
    }

    /// The program's value or its error, once the run is over.
    pub fn result(&self) -> Option<Result<Value, Diagnostic>> {
        match self.error() {
            Some(error) => Some(Err(error.clone())),
            None if self.live_threads().next().is_some() => None,
            None if self.has_threads() => Some(Ok(Value::Undefined)),
            None => self.thread.is_finished().then(|| Ok(self.thread.value.clone())),
        }
    }

    /// Like `result`, with the value in its notation. A search that has failed gives `none`.
    pub fn outcome(&self, host: &mut dyn Host) -> Option<Result<String, Diagnostic>> {
        if self.is_exhausted {
            return Some(Ok("none".to_owned()));
        }
        let span = self.program.as_ref()?.value_span();
        let unprintable = |fault| library::diagnose(&fault, span, std::iter::empty());
        let text = |value| runtime::stringify(&value, self, host).map_err(unprintable);
        Some(self.result()?.and_then(text))
    }

    pub fn error(&self) -> Option<&Diagnostic> {
        self.error.as_ref().map(|failure| &failure.report)
    }

    /// Takes the top item off the control, acts on it, and returns it. Returns `None` if the run is
    /// over, or ends here with an error.
    #[inline(always)]
    fn take_transition(&mut self, code: &Code, host: &mut dyn Host) -> Option<Item> {
        if self.error.is_some() {
            return None;
        }
        let item = *self.thread.control.last()?;
        let polled = match self.statistics.transitions.is_multiple_of(POLL_INTERVAL) {
            true => self.pause(host),
            false => Ok(()),
        };
        self.thread.control.pop();
        match polled.and_then(|()| self.transition(item, code, host)) {
            Ok(()) => {
                self.statistics.transitions += 1;
                Some(item)
            }
            Err(fault) => {
                self.fail(&fault, item);
                None
            }
        }
    }

    /// Collects garbage and polls the host. This runs between transitions, when the collector can
    /// find every value.
    #[cold]
    fn pause(&mut self, host: &mut dyn Host) -> Result<(), Box<Fault>> {
        self.thread.control.seal_if_long();
        self.thread.stash.seal_if_long();
        if self.wants_collection() {
            self.collect();
        }
        host.offer_place(&|| self.place());
        let mut polled = host.poll(0);
        // The limit is on what the program holds, and some garbage is much larger than it looks.
        if matches!(polled, Err(Halt::Memory { .. })) && self.heap.growth > self.survivors / 4 {
            self.collect();
            polled = host.poll(0);
        }
        match polled {
            // A short input must be able to let go of what an earlier one has filled the memory with.
            Err(Halt::Memory { .. }) if self.has_run_out && self.statistics.transitions == 0 => {
                Ok(())
            }
            polled => polled.map_err(|halt| Box::new(halt.into())),
        }
    }

    /// Ends the run with an error. The item that failed goes back on the control, so views show it.
    #[cold]
    fn fail(&mut self, fault: &Fault, item: Item) {
        let span = |node: NodeId| self.code[node].term.span();
        let waiting = self.thread.waiting_calls(&self.code).map(Some);
        let entry = self.thread.entry.map(span);
        let activations =
            std::iter::once(None).chain(waiting).map(|waiting| Activation { waiting, entry });
        let report = library::diagnose(fault, self.blamed(item), activations);
        self.error = Some(Rc::new(self.failure(fault, report)));
        self.has_run_out |= matches!(fault, Fault::Halt(Halt::Memory { .. }));
        self.halt = if let Fault::Halt(halt) = fault { Some(*halt) } else { None };
        self.thread.control.push(item);
    }

    /// A node's own place or, if it is the library's, that of the user's call `entry`.
    fn user_span(&self, node: NodeId, entry: Option<NodeId>) -> &Span {
        self.code[entry.filter(|_| self.code[node].is_library).unwrap_or(node)].term.span()
    }

    /// A test that is no boolean is blamed itself, and not the statement around it.
    fn blamed(&self, item: Item) -> &Span {
        use code::Operation::{Branch, Logical, Loop};
        let node = &self.code[item.node()];
        match (item, &node.operation) {
            (Item::Apply(_), Branch { .. } | Logical(_) | Loop { .. }) => {
                self.code[node.parts[0]].term.span()
            }
            _ => node.term.span(),
        }
    }
}

/// On Source Academy, a Non-Det program that ends in `const x = ...;` has the value of `x`.
fn declared_value(program: &Program) -> Option<Term> {
    let last = program.main.statements().last()?;
    let (variable, _) = last.as_declaration()?;
    let has_value = matches!(variable.role, Role::Constant | Role::Let);
    (has_value && program.language.variant == Variant::NonDet)
        .then(|| last.with_kind(Kind::Expression(last.with_kind(Kind::Name(variable.clone())))))
}

impl Thread {
    fn new() -> Thread {
        Thread {
            control: Stack::default(),
            stash: Stack::default(),
            frame: Pointer::PROGRAM,
            value: Value::Undefined,
            depth: 0,
            user_depth: 0,
            entry: None,
        }
    }

    fn is_finished(&self) -> bool {
        self.control.last().is_none()
    }

    /// The calls that are waiting for a value, the innermost first.
    fn waiting_calls<'a>(&'a self, code: &'a Code) -> impl Iterator<Item = &'a Span> + Clone {
        self.control.iter().filter_map(|item| match item {
            Item::Leave { call, .. } => Some(code[*call].term.span()),
            _ => None,
        })
    }

    /// Puts nodes on the control, the first on top.
    #[inline]
    fn schedule(&mut self, nodes: &[NodeId]) {
        nodes.iter().rev().for_each(|node| self.control.push(Item::Evaluate(*node)));
    }

    #[inline]
    fn pop(&mut self) -> Value {
        self.stash.pop().unwrap_or(Value::Undefined)
    }

    /// A copy that costs the same however deep the stacks are.
    fn save(&mut self) -> Thread {
        let (control, stash) = (self.control.save(), self.stash.save());
        Thread { control, stash, value: self.value.clone(), ..*self }
    }
}

impl Item {
    fn node(self) -> NodeId {
        match self {
            Item::Evaluate(node)
            | Item::Apply(node)
            | Item::Repeat(node)
            | Item::Restore { block: node, .. }
            | Item::Leave { call: node, .. } => node,
        }
    }
}

#[cfg(test)]
mod tests;
