//! The analysis's findings about the user's own functions and calls.

use std::collections::BTreeSet;

use crate::source::Span;
use crate::term::Name;

/// Everything is in the order of the text, modules first.
pub struct Facts {
    pub functions: Vec<FunctionFacts>,
    pub calls: Vec<CallFacts>,
}

pub struct FunctionFacts {
    pub name: Option<Name>,
    pub span: Span,
    pub reachable: bool,
    pub process: Process,
    /// If it has no process of its own: that of the functions it hands its work to.
    pub starts: Process,
    /// Why it is recursive: the calls that lead back to it and are not in tail position.
    pub waiting_calls: Vec<Span>,
    /// It has its process only through a call with several targets, which may belong to unrelated uses.
    pub is_doubtful: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Process {
    Recursive,
    Iterative,
    /// It neither leads back to itself nor has a loop.
    None,
}

pub struct CallFacts {
    pub span: Span,
    /// The function that it stands in.
    pub caller: Option<usize>,
    pub targets: BTreeSet<Target>,
    /// The user's functions that the library may call for it.
    pub callbacks: BTreeSet<Target>,
    /// Why it can only fail.
    pub warning: Option<String>,
    /// Why a callback would fail. That is not certain, since `map` on an empty list never calls it.
    pub caution: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Target {
    /// By its position among the functions.
    Function(usize),
    Library(String),
}

impl Process {
    pub fn name(self) -> &'static str {
        match self {
            Process::Recursive => "recursive",
            Process::Iterative => "iterative",
            Process::None => "none",
        }
    }
}
