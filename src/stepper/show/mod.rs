//! Turns a stepper's state into terms for people to read.

mod explain;
mod names;
mod program;
mod renames;
mod survey;
mod unfold;

pub use program::{Saved, saved_definitions};

use super::Stepper;
use super::store::Object;
use crate::primitive::Memory;
use crate::term::{Handle, Layout, Name, Term, Value, avoid_capture, avoid_capture_telling};
use names::{Entity, Names};
use renames::Renames;
use rustc_hash::FxHashMap;
use survey::{Reach, Survey};
use unfold::Unfolder;

/// How much of a large term is shown. What is nearest to the redex is kept.
#[derive(Clone, Copy, Debug)]
pub struct Detail {
    pub nodes: usize,
    /// For each list or array, and for the store.
    pub items: usize,
}

impl Detail {
    pub const SCREEN: Detail = Detail { nodes: 300, items: 20 };
    pub const FULL: Detail = Detail { nodes: 20_000, items: 2000 };
    const BRIEF: Detail = Detail { nodes: 24, items: 6 };
}

#[derive(Clone, Debug)]
pub struct Shown {
    /// With the redex and the last step's result decorated.
    pub term: Term,
    pub store: Vec<(Name, Term)>,
    /// Empty at the start.
    pub explanation: String,
}

/// Shows the states of one run, so that a thing keeps its name from each to the next.
#[derive(Default)]
pub struct Presenter {
    names: Names,
    /// How many places each thunk had in the state shown last, by its serial number.
    thunk_places: FxHashMap<u64, usize>,
    /// Those of the state shown last, with its step's number.
    renames: Option<(usize, Renames)>,
}

impl Presenter {
    pub fn show(&mut self, stepper: &Stepper, detail: Detail) -> Shown {
        let mut survey = self.survey(stepper);
        let steps = stepper.statistics.steps;
        let before =
            self.renames.take().filter(|(step, _)| step + 1 == steps).map(|(_, before)| before);
        let bound = before.as_ref().map_or(&[][..], |before| &before.bound_by_redex);
        // Unfolding finds the cycles, whose pairs then need labels.
        let (term, store, explanation) = loop {
            let mut unfolder = Unfolder::new(stepper, &survey, &mut self.names, detail);
            let term = unfolder.state();
            let (thunk_places, store) =
                (std::mem::take(&mut unfolder.thunk_places), unfolder.store());
            let mut cycles = unfolder.cycles;
            let mut unfolder = Unfolder::new(stepper, &survey, &mut self.names, Detail::BRIEF);
            let explanation = stepper
                .last
                .as_ref()
                .map(|step| explain::explain(step, &mut unfolder, &self.thunk_places, bound));
            cycles.extend(unfolder.cycles);
            if cycles.is_empty() {
                self.thunk_places = thunk_places;
                break (term, store, explanation);
            }
            survey.label(cycles);
        };
        let store = store.into_iter().map(|(name, value)| (name, avoid_capture(&value))).collect();
        let (term, pairs) = avoid_capture_telling(&term);
        let renames = Renames::of(&term, pairs);
        let remark = before.map(|before| renames.remark(&before)).unwrap_or_default();
        self.renames = Some((steps, renames));
        Shown { term, store, explanation: explanation.unwrap_or_default() + &remark }
    }

    /// Whatever has been shown under a label keeps it.
    fn survey(&mut self, stepper: &Stepper) -> Survey {
        let mut survey = Survey::of(stepper, Reach::Nearby);
        let had_label = |handle: &Handle| {
            let is_nameless_function = matches!(&stepper.store[*handle], Object::Function(function) if function.name.is_none());
            (is_nameless_function || stepper.store.array(*handle).is_some())
                && self.names.is_named(stepper.store.serial(*handle))
        };
        survey.label(survey.objects().filter(had_label).collect::<Vec<_>>());
        self.names.update(stepper, &survey);
        survey
    }

    /// What a name stands for in the state shown last.
    pub fn look_up(&mut self, stepper: &Stepper, name: &str) -> Option<Term> {
        let survey = self.survey(stepper);
        let value = match self.names.holder(name) {
            Some(Entity::Stored(serial)) => survey
                .objects()
                .find(|handle| stepper.store.serial(*handle) == serial)
                .and_then(|handle| value_at(stepper, handle)),
            Some(Entity::Global(slot)) => stepper.global(slot).map(|global| global.value.clone()),
            _ => stepper
                .globals
                .iter()
                .flatten()
                .rfind(|global| *global.variable.name == *name)
                .map(|global| global.value.clone()),
        }?;
        Some(avoid_capture(
            &Unfolder::new(stepper, &survey, &mut self.names, Detail::SCREEN).contents(&value),
        ))
    }

    /// For a tree of calls: the values that the last step returned, each with its call's depth,
    /// and then the redex, all in brief.
    pub fn returns_and_redex(&mut self, stepper: &Stepper) -> (Vec<(usize, String)>, String) {
        let mut survey = self.survey(stepper);
        // A tree has no store to explain a label.
        survey.forget_labels();
        let mut brief = |unfold: &dyn Fn(&mut Unfolder) -> Term| {
            explain::brief(&unfold(&mut Unfolder::new(
                stepper,
                &survey,
                &mut self.names,
                Detail::BRIEF,
            )))
        };
        let returned = stepper.last.iter().flat_map(|step| &step.returned);
        let returned = returned
            .map(|(depth, value)| match stepper.store.settled(value.clone()) {
                Value::Thunk(_) => (*depth, "(delayed)".to_owned()),
                value => (*depth, brief(&|unfolder| unfolder.value(&value))),
            })
            .collect();
        let redex = stepper
            .redex()
            .map(|(term, operands)| brief(&|unfolder| unfolder.node(term, operands, None, 0)));
        (returned, redex.unwrap_or_default())
    }
}

impl Stepper {
    /// The state with every thunk written out in its place, unless that takes more than `nodes`.
    pub(super) fn whole_term(&self, nodes: usize) -> Option<String> {
        let (survey, mut names) = (Survey::default(), Names::default());
        let mut unfolder = Unfolder::new(self, &survey, &mut names, Detail { nodes, items: nodes });
        unfolder.labels_thunks = false;
        let term = unfolder.state();
        (unfolder.budget > 0).then(|| Layout::ONE_LINE.text(&avoid_capture(&term)))
    }
}

fn value_at(stepper: &Stepper, handle: Handle) -> Option<Value> {
    match &stepper.store[handle] {
        Object::Function(_) => Some(Value::Function(handle)),
        Object::Array(_) => Some(Value::Array(handle)),
        Object::Thunk(_) => Some(Value::Thunk(handle)),
        Object::Cell(_, value) => value.clone(),
        Object::Free => None,
    }
}
