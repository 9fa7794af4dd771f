//! The four machines of Leandro Facchinetti's dissertation "Yocto-CFA" (2020). Each differs from
//! the one before in one idea, and each file starts with its rules.

mod environment;
mod finite;
mod store;
mod substitution;

use crate::diagnostic::Diagnostic;
use crate::library;
use crate::program::Program;
use crate::runtime::{Fault, Host};
use crate::source::Span;
use crate::term::{Kind, Layout, Name, Term, Variable, avoid_capture};

/// The rules recurse as they are written, so how deep they go has a limit. So has what can be shown.
const DEEPEST: usize = 5000;
const LARGEST: usize = 20_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Machine {
    /// Puts the argument in the place of the parameter
    Substitution,
    /// Keeps the arguments in environments, and makes closures
    Environment,
    /// Keeps addresses in environments, and values in a store
    Store,
    /// Has one address for each parameter, and so always ends
    Finite,
}

/// A machine's data, ready to be printed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Datum {
    Term(String),
    Closure { function: String, environment: Vec<(Name, Datum)> },
    Address(usize),
    NamedAddress(Name),
    Set(Vec<Datum>),
}

#[derive(Debug, PartialEq, Eq)]
pub struct Answer {
    pub value: Datum,
    pub store: Option<Vec<(Datum, Datum)>>,
}

pub struct RuleUse {
    /// How many premises it is nested in.
    pub depth: usize,
    pub expression: String,
    pub environment: Option<Vec<(Name, Datum)>>,
    /// What the store gained just before.
    pub stored: Vec<(Datum, Datum)>,
}

pub struct Outcome {
    pub states: Vec<RuleUse>,
    pub steps: usize,
    /// `None` if the machine was stopped at the limit.
    pub answer: Option<Result<Answer, Diagnostic>>,
}

enum Stop {
    Limit,
    Fault(Fault, Span),
}

/// What all four share: counting, limits and the trace.
struct Run<'a> {
    host: &'a mut dyn Host,
    span: Span,
    limit: usize,
    steps: usize,
    depth: usize,
    states: Option<Vec<RuleUse>>,
    stored: Vec<(Datum, Datum)>,
}

enum Expression<'a> {
    Function(&'a Term),
    Call(&'a Term, &'a Term),
    Variable(&'a Variable),
}

/// A step is one call. The finite machine has no need of the limit.
pub fn run(
    machine: Machine,
    program: &Program,
    limit: usize,
    trace: bool,
    host: &mut dyn Host,
) -> Outcome {
    let span = program.value_span().clone();
    let mut run = Run {
        host,
        span: span.clone(),
        limit,
        steps: 0,
        depth: 0,
        states: trace.then(Vec::new),
        stored: Vec::new(),
    };
    let Some(Kind::Expression(term)) = program.main.statements().first().map(Term::kind) else {
        let refusal = Diagnostic::refusal(&span, "there is no expression to run");
        return Outcome { states: Vec::new(), steps: 0, answer: Some(Err(refusal)) };
    };
    let answer = match machine {
        Machine::Substitution => substitution::run(term, &mut run),
        Machine::Environment => environment::run(term, &mut run),
        Machine::Store => store::run(term, &mut run),
        Machine::Finite => finite::run(term, &mut run),
    };
    let answer = match answer {
        Ok(answer) => Some(Ok(answer)),
        Err(Stop::Fault(fault, span)) => {
            Some(Err(library::diagnose(&fault, &span, std::iter::empty())))
        }
        Err(Stop::Limit) => None,
    };
    Outcome { states: run.states.unwrap_or_default(), steps: run.steps, answer }
}

impl Run<'_> {
    fn note(
        &mut self,
        expression: &Term,
        environment: impl FnOnce() -> Option<Vec<(Name, Datum)>>,
    ) -> Result<(), Stop> {
        if let Some(states) = &mut self.states {
            let stored = std::mem::take(&mut self.stored);
            states.push(RuleUse {
                depth: self.depth,
                expression: text(expression),
                environment: environment(),
                stored,
            });
        }
        self.host.poll(0).map_err(|halt| self.fail(halt.into()))
    }

    fn note_stored(&mut self, entry: impl FnOnce() -> (Datum, Datum)) {
        self.stored.extend(self.states.as_ref().map(|_| entry()));
    }

    fn count_call(&mut self) -> Result<(), Stop> {
        if self.steps == self.limit {
            return Err(Stop::Limit);
        }
        self.steps += 1;
        Ok(())
    }

    fn premise<T>(
        &mut self,
        evaluate: impl FnOnce(&mut Self) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        if self.depth == DEEPEST {
            return Err(self.fail(Fault::MachineTooLarge));
        }
        self.depth += 1;
        let result = evaluate(self);
        self.depth -= 1;
        result
    }

    fn fail(&self, fault: Fault) -> Stop {
        Stop::Fault(fault, self.span.clone())
    }
}

fn expression(term: &Term) -> Expression<'_> {
    match term.kind() {
        Kind::Call { callee, arguments } => Expression::Call(callee, &arguments[0]),
        Kind::Name(variable) => Expression::Variable(variable),
        _ => Expression::Function(term),
    }
}

/// A function's parameter and body.
fn parts(function: &Term) -> (&Variable, &Term) {
    let lambda = function.as_lambda().expect("every Yocto value is a lambda of one parameter");
    (&lambda.signature.parameters[0], &lambda.body)
}

fn free(variable: &Variable, at: &Term) -> Stop {
    Stop::Fault(Fault::Undeclared(variable.name.clone()), at.span().clone())
}

fn text(term: &Term) -> String {
    Layout::ONE_LINE.text(&avoid_capture(term))
}

/// ρ ∪ {x ↦ v}, which keeps the place of an earlier x.
fn extended<T: Clone>(environment: &[(Name, T)], name: &Name, value: T) -> Vec<(Name, T)> {
    let mut environment = environment.to_vec();
    match environment.iter_mut().find(|(known, _)| known == name) {
        Some((_, old)) => *old = value,
        None => environment.push((name.clone(), value)),
    }
    environment
}

/// ρ(x)
fn look_up<'a, T>(environment: &'a [(Name, T)], variable: &Variable) -> Option<&'a T> {
    environment.iter().find(|(name, _)| *name == variable.name).map(|(_, value)| value)
}
