//! The state that the top-level names hold, whether or not the rest of the program mentions it.
//! The last line of a listing shows it all.

use rustc_hash::FxHashSet;

use crate::language::Chapter;
use crate::stepper::Stepper;
use crate::stepper::reducer::references::{self, Reference};
use crate::stepper::reducer::store::Object;
use crate::term::{Handle, Variable};

/// How many objects are looked into for one displayed state.
const MOST_VISITED: usize = 500;

#[derive(Default)]
pub struct GlobalState {
    pub variables: Vec<Variable>,
    /// The assigned cells and the mutated arrays.
    pub objects: Vec<Handle>,
}

impl GlobalState {
    pub fn of(stepper: &Stepper) -> GlobalState {
        if stepper.script.language.chapter < Chapter::Three {
            return GlobalState::default();
        }
        let (mut state, mut found) = (GlobalState::default(), Vec::new());
        for global in stepper.globals.iter().flatten().take(MOST_VISITED * 4) {
            if stepper.is_assigned(&global.variable) {
                state.variables.push(global.variable.clone());
            }
            found.extend(global.value.handle().filter(|_| !global.variable.span.is_library()));
        }
        let (mut seen, mut visited) = (FxHashSet::default(), 0);
        while let Some(&handle) = found.get(visited).filter(|_| visited < MOST_VISITED) {
            visited += 1;
            if !seen.insert(handle) {
                continue;
            }
            let mut note = |reference: Reference| found.extend(references::target(&reference));
            match &stepper.store[handle] {
                Object::Array(array) => {
                    state.objects.extend(array.mutated.then_some(handle));
                    let elements = array.elements.iter().take(MOST_VISITED);
                    elements.for_each(|(_, element)| note(Reference::Value(element)));
                }
                object => {
                    let is_state =
                        matches!(object, Object::Cell(cell, Some(_)) if cell.assigned.get());
                    state.objects.extend(is_state.then_some(handle));
                    references::in_object(object, &mut note);
                }
            }
        }
        state
    }
}
