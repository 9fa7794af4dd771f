//! Tells which lazy constants have been forced since they were declared. Their steps would otherwise
//! walk a computed list, and hide the very work that the user asked to see.

use crate::program::Program;
use crate::runtime::{Computed, Definitions};
use crate::stepper::{self, Rules};

/// More would bury the steps.
const MOST_TOLD: usize = 3;

/// One sentence for each such constant that the program can reach.
pub fn notices(program: &Program, earlier: &dyn Definitions, rules: Rules) -> Vec<String> {
    let notice = |slot: u32| {
        let (variable, value) = earlier.global(slot)?;
        let (then, now) = (earlier.computed_when_declared(slot)?, Computed::of(&value, earlier));
        let name = &variable.name;
        let what = match now.pairs {
            _ if now == then => return None,
            Computed::MOST => format!("over {} pairs of `{name}`", Computed::MOST - 1),
            pairs if pairs > then.pairs => format!("the first {pairs} pairs of `{name}`"),
            0 => format!("`{name}`"),
            _ => format!("parts of `{name}`"),
        };
        Some(format!(
            "earlier inputs have forced {what}; to step it afresh, declare `{name}` again"
        ))
    };
    let slots = stepper::slots_reached(program, earlier, rules);
    slots.into_iter().filter_map(notice).take(MOST_TOLD).collect()
}
