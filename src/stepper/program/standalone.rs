//! A step as a complete program.

use rustc_hash::FxHashSet;

use crate::stepper::reducer::frame::Frame;
use crate::stepper::show::names::Names;
use crate::stepper::show::survey::{Reach, Survey};
use crate::stepper::show::unfold::Unfolder;
use crate::stepper::{Control, Stepper};
use crate::term::{Handle, Home, Kind, Term, Value, Variable};

use super::{EVERYTHING, Plan, imports, lambda, module_imports, printed};

impl Stepper {
    /// A program with the original's value, for a strict run in chapter 1 or 2.
    pub fn standalone(&self) -> String {
        let mut survey = Survey::of(self, Reach::Program);
        let plan = Plan::new(self, &mut survey);
        let mut names = Names::for_program(self, &survey, "");
        let mut unfolder = Unfolder::new(self, &survey, &mut names, EVERYTHING);
        let mut homeless: FxHashSet<Handle> = plan.order.iter().copied().collect();
        let mut statements = unfolder.opaque_declarations();
        let mut hole = unfolder.control();
        for (depth, frame, operands) in self.frames.outwards() {
            let Some(term) = unfolder.frame(depth, frame, operands, hole.take()) else { continue };
            hole = Some(match (frame, term.kind()) {
                // Whatever leads to a constant that the block has yet to declare must stand in the block.
                (Frame::Block { block, index }, Kind::Block(statements)) => {
                    let waiting =
                        block.statements()[*index..].iter().filter_map(Term::as_declaration);
                    let cells: Vec<_> =
                        waiting.filter_map(|(variable, _)| cell_of(variable)).collect();
                    for cell in &cells {
                        homeless.remove(cell);
                    }
                    let residents = leading_to(cells, &survey);
                    let declarations = plan.declarations(&mut unfolder, |handle| {
                        residents.contains(&handle) && homeless.remove(&handle)
                    });
                    term.with_kind(Kind::Block([declarations, statements.clone()].concat()))
                }
                (Frame::Call(_), Kind::Block(_)) => unfolder
                    .made(Kind::Call { callee: lambda(Vec::new(), term), arguments: Vec::new() }),
                _ => term,
            });
        }
        statements.extend(plan.declarations(&mut unfolder, |handle| homeless.contains(&handle)));
        let is_value = matches!(self.control, Control::Finished(_));
        let replaces_value = is_value
            || hole.as_ref().is_some_and(|hole| matches!(hole.kind(), Kind::Expression(_)));
        if !replaces_value && self.completion != Value::Undefined {
            let value = unfolder.value(&self.completion);
            statements.push(unfolder.made(Kind::Expression(value)));
        }
        statements.extend(
            hole.map(|term| if is_value { unfolder.made(Kind::Expression(term)) } else { term }),
        );
        for (index, statement) in
            self.script.statements.iter().enumerate().skip(self.next_statement)
        {
            if index == self.script.main_start {
                let undefined = unfolder.value(&Value::Undefined);
                statements.push(unfolder.made(Kind::Expression(undefined)));
            }
            statements.push(unfolder.term(statement));
        }
        [imports(&mut unfolder), module_imports(&mut unfolder), printed(&unfolder, statements)]
            .concat()
            .concat()
    }
}

fn leading_to(mut pending: Vec<Handle>, survey: &Survey) -> FxHashSet<Handle> {
    let mut found = FxHashSet::default();
    while let Some(handle) = pending.pop() {
        pending.extend(
            survey
                .referrers
                .get(&handle)
                .into_iter()
                .flatten()
                .filter(|referrer| found.insert(**referrer)),
        );
    }
    found
}

fn cell_of(variable: &Variable) -> Option<Handle> {
    if let Home::Store(cell) = variable.home { Some(cell) } else { None }
}
