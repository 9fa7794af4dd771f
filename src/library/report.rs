//! Makes a report of a fault: its place in the user's program, its help, and the calls that led to it.

use super::help::help;
use super::misuse;
use crate::diagnostic::{Cause, Diagnostic, Phase};
use crate::runtime::{Activation, Fault, Halt, trace};
use crate::source::{Origin, Span};
use crate::term::{Role, Variable};

/// The fault of using a variable that has no value.
pub fn missing_variable(variable: &Variable) -> Fault {
    match variable.role {
        Role::Open => Fault::Undeclared(variable.name.clone()),
        _ => Fault::TooEarly(variable.name.clone()),
    }
}

/// `activations` go from the innermost outwards.
pub fn diagnose<'a>(
    fault: &'a Fault,
    at: &'a Span,
    activations: impl Iterator<Item = Activation<'a>> + Clone,
) -> Diagnostic {
    let at = match fault {
        Fault::NeedsItself(thunk) => thunk,
        Fault::ChainTooLong(chain) => chain.expression.span(),
        _ => at,
    };
    let place = trace::place(at, activations.clone());
    let is_misuse = at.source.origin == Origin::Library
        && !matches!(fault, Fault::Halt(_) | Fault::TooDeep | Fault::ChainTooLong(_));
    let misuse = match at.source.module {
        _ if !is_misuse => None,
        Some(module) => misuse::diagnose_in_module(fault, module, at, place),
        None => misuse::diagnose(fault, at, place),
    };
    let mut diagnostic = misuse.unwrap_or_else(|| {
        Diagnostic::new(Phase::Runtime, place, fault.message()).maybe_help(help(fault, at.text()))
    });
    match fault {
        Fault::Undeclared(name) => diagnostic = diagnostic.about_undeclared(name),
        Fault::Raised(..) if at.source.module.is_none() => {
            diagnostic = diagnostic.caused_by(Cause::Raised)
        }
        Fault::Halt(_) => diagnostic = diagnostic.caused_by(Cause::Halt),
        _ => {}
    }
    if !matches!(fault, Fault::Halt(Halt::Interrupted)) {
        let calls = activations.filter_map(|each| each.waiting).filter(|span| !span.is_library());
        diagnostic = trace::fold(calls, place).into_iter().fold(diagnostic, Diagnostic::note);
    }
    diagnostic
}
