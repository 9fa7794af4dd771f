//! Solves the flow, and draws the facts from it.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::facts::{CallFacts, Facts, FunctionFacts, Process, Target};
use super::flow::{Abstract, Flow};
use super::inventory::Inventory;
use super::process;
use crate::diagnostic::{Diagnostic, Phase};
use crate::program::Program;
use crate::runtime::{Fault, Host};
use crate::source::Part;
use crate::styled::counted;
use crate::syntax::Watch;
use crate::term::Kind;

pub fn analyze(program: &Program, host: &mut dyn Host) -> Result<Facts, Diagnostic> {
    under_limits(program, host, |watch| conclude(program, watch))
}

/// For any pass over a program that does not run it.
pub fn under_limits<T>(
    program: &Program,
    host: &mut dyn Host,
    work: impl FnOnce(&Watch) -> T,
) -> Result<T, Diagnostic> {
    Watch::over(|bytes| host.poll(bytes), work).map_err(|halt| {
        Diagnostic::new(Phase::Runtime, program.value_span(), Fault::Halt(halt).message())
            .note("it was being analyzed, and none of it has run")
    })
}

fn conclude(program: &Program, watch: &Watch) -> Facts {
    let mut flow = Flow::new(program.code(), watch);
    let Inventory { mut facts, lambdas, calls, guarded, .. } = Inventory::of(program, watch);
    let lambdas: Vec<_> = lambdas.iter().map(|lambda| flow.lambda_number(lambda)).collect();

    flow.solve();
    note_calls(&flow, &lambdas, &calls, &mut facts.calls);
    guarded.into_iter().for_each(|call| facts.calls[call].warning = None);
    facts.functions.iter_mut().zip(&lambdas).for_each(|(function, lambda)| {
        function.reachable = flow.results.contains_key(&(*lambda, None))
    });
    note_processes(&flow, &lambdas, &mut facts.functions, true);

    // A function that nothing calls still has a shape, and students ask about it before they call it.
    for lambda in lambdas.iter().take_while(|_| !watch.stops()) {
        flow.enter((*lambda, None));
    }
    flow.solve();
    note_processes(&flow, &lambdas, &mut facts.functions, false);
    note_wrappers(&flow, &lambdas, &mut facts.functions);
    facts
}

fn note_calls(
    flow: &Flow,
    lambdas: &[usize],
    positions: &FxHashMap<usize, usize>,
    facts: &mut [CallFacts],
) {
    let functions: BTreeMap<_, _> = lambdas.iter().copied().zip(0..).collect();
    let target = |callee: &Abstract| match callee {
        Abstract::Function(lambda, _) => Some(functions.get(lambda).map_or_else(
            || Target::Library(flow.lambdas[*lambda].span().source.name.clone()),
            |position| Target::Function(*position),
        )),
        Abstract::Primitive(primitive) => Some(Target::Library(primitive.row().name.to_owned())),
        Abstract::Atom | Abstract::Array(_) => None,
    };
    for (number, call) in flow.calls.iter().enumerate() {
        if flow.watch.stops_after(call.callees.len()) {
            return;
        }
        let shown = flow.shown_at(call);
        let Some(facts) = positions.get(&shown.identity()).map(|position| &mut facts[*position])
        else {
            continue;
        };
        let fitting =
            call.callees.iter().filter(|callee| flow.fits(number, **callee)).filter_map(target);
        if call.context.is_some() || call.made_by.is_some() {
            let is_users = |target: &Target| matches!(target, Target::Function(_));
            if let Kind::Call { arguments, .. } = call.term.kind()
                && call.made_by.is_none()
                && fitting.clone().next().is_none()
                && call.callees.iter().filter_map(target).any(|target| is_users(&target))
            {
                facts.caution = Some(format!(
                    "fails if it calls the function it is given: that must take {}",
                    counted(arguments.len(), "argument")
                ));
            }
            let calls_argument = call.term.span().part() == Some(Part::CallsArgument);
            if calls_argument
                && !call.callees.is_empty()
                && call.callees.iter().find_map(target).is_none()
            {
                facts.caution =
                    Some("fails if it calls its first argument, which is no function".to_owned());
            }
            facts.callbacks.extend(fitting.filter(is_users));
        } else if let (None, false, Kind::Call { arguments, .. }) = (
            fitting.clone().find(|_| !flow.lacks_overload(number)),
            call.callees.is_empty(),
            call.term.kind(),
        ) {
            // If nothing at all arrives, the call is never made.
            facts.warning = Some(match call.callees.iter().find_map(target) {
                Some(_) => format!(
                    "this call can only fail: no function that arrives here takes {}",
                    counted(arguments.len(), "argument")
                ),
                None => "this call can only fail: no function ever arrives here".to_owned(),
            });
        } else {
            facts.targets.extend(fitting);
        }
    }
}

fn note_processes(
    flow: &Flow,
    lambdas: &[usize],
    functions: &mut [FunctionFacts],
    reachable: bool,
) {
    let cycles = process::cycles(flow, |_| true);
    let sure_cycles = process::cycles(flow, |call| call.has_one_target());
    for (function, lambda) in
        functions.iter_mut().zip(lambdas).filter(|(function, _)| function.reachable == reachable)
    {
        if let Some(waiting) = cycles.get(lambda) {
            let (has_loop, sure) =
                (function.process == Process::Iterative, sure_cycles.get(lambda));
            (function.process, function.is_doubtful) = match waiting.is_empty() {
                true => (Process::Iterative, !has_loop && sure.is_none()),
                false => (Process::Recursive, sure.is_none_or(Vec::is_empty)),
            };
            function.waiting_calls = waiting.iter().map(|call| call.span().clone()).collect();
        }
    }
}

fn note_wrappers(flow: &Flow, lambdas: &[usize], functions: &mut [FunctionFacts]) {
    // Recursive comes last, as it outweighs the other.
    for kind in [Process::Iterative, Process::Recursive] {
        let has_kind =
            |(function, _): &(&FunctionFacts, _)| function.process == kind && !function.is_doubtful;
        let helpers = functions.iter().zip(lambdas).filter(has_kind).map(|(_, lambda)| *lambda);
        let callers = process::leading_to(flow, helpers.collect());
        for (function, lambda) in functions.iter_mut().zip(lambdas) {
            if function.process == Process::None && callers.contains(lambda) {
                function.starts = kind;
            }
        }
    }
}
