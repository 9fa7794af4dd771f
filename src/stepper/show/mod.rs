//! Writes out one state of a stepper as a whole term, for `--full`, for JSON and for `verify`.

pub(super) mod context;
pub(super) mod global_state;
pub(super) mod names;
mod opaques;
mod reading;
pub(super) mod recipes;
pub(super) mod renames;
pub(super) mod runes;
pub(super) mod survey;
mod thunks;
pub(super) mod unfold;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Stepper;
use super::reducer::frame::Frame;
use super::reducer::store::Object;
use super::remark::{Explainer, Remark, Vocabulary};
use super::step::Ended;
use crate::term::{
    Decoration, Handle, Kind, Layout, Name, Term, Value, Variable, avoid_capture,
    avoid_capture_telling,
};
use global_state::GlobalState;
use names::{Entity, Names};
pub use reading::Reading;
use renames::Renames;
use runes::Runes;
use survey::{Reach, Survey};
use unfold::{ThunkStyle, Unfolder};

/// The store's entries once the run is over, if the detail allows fewer.
pub(super) const LAST_ENTRIES: usize = 100;

/// How much of a large term is shown. What is nearest to the redex is kept.
#[derive(Clone, Copy, Debug)]
pub struct Detail {
    pub nodes: usize,
    /// For each list or array, and for the store.
    pub items: usize,
}

impl Detail {
    pub const SCREEN: Detail = Detail { nodes: 600, items: 20 };
    pub const FULL: Detail = Detail { nodes: 20_000, items: 2000 };
    pub(super) const BRIEF: Detail = Detail { nodes: 24, items: 12 };
}

#[derive(Clone, Debug)]
pub struct Shown {
    /// With the redex and the last step's result decorated.
    pub term: Term,
    /// What the rest of the program refers to.
    pub store: Vec<(Name, Term)>,
    /// What only the top-level names hold.
    pub idle_store: Vec<(Name, Term)>,
    /// Of the way to `term`. At the start it tells only of constants, if of anything.
    pub remark: Remark,
    /// The top-level statement that the step finished, with the remark on the way there.
    pub ended: Option<(Term, Remark)>,
    pub runes: Runes,
}

/// Shows the states of one run, so that a thing keeps its name from each to the next.
#[derive(Default)]
pub struct Presenter {
    names: Names,
    /// What was under a label in the state shown last, by serial number.
    labelled: FxHashSet<u64>,
    /// How many places each labelled thunk had in that state, likewise.
    thunk_places: FxHashMap<u64, usize>,
    /// That state's step, its renamings, and whether its redex was the whole term.
    before: Option<(usize, Renames, bool)>,
}

impl Shown {
    /// All that is said of the step.
    pub fn explanation(&self) -> String {
        let ended = self.ended.iter().map(|(_, remark)| remark.clone());
        ended.chain([self.remark.clone()]).fold(Remark::default(), Remark::followed_by).full
    }
}

impl Presenter {
    pub fn show(&mut self, stepper: &Stepper, detail: Detail) -> Shown {
        let mut survey = self.survey(stepper);
        let steps = stepper.statistics().steps;
        let before = self.before.take().filter(|(step, ..)| step + 1 == steps);
        // Unfolding finds the cycles, whose pairs then need labels.
        let (mut shown, places) = loop {
            match self.unfold(stepper, &survey, detail) {
                Ok(unfolded) => break unfolded,
                Err(cycles) => survey.label(cycles),
            }
        };
        self.labelled = survey.labelled().map(|handle| stepper.store.serial(handle)).collect();
        let pairs;
        (shown.term, pairs) = avoid_capture_telling(&shown.term);
        let renames = Renames::of(&shown.term, pairs);
        let labelled = places.keys().chain(self.thunk_places.keys()).copied().collect();
        let mut unfolder = Unfolder::new(stepper, &survey, &mut self.names, Detail::BRIEF);
        (unfolder.thunk_style, unfolder.marks_result) = (ThunkStyle::Labels(&labelled), false);
        let explainer = Explainer {
            stepper,
            vocabulary: WholeTerms { unfolder, places: &self.thunk_places },
            bound: before.as_ref().map_or(&[], |(_, before, _)| &before.bound_by_redex),
            was_whole: before.as_ref().is_some_and(|(.., was_whole)| *was_whole),
        };
        explain(&mut shown, explainer);
        if let Some((_, before, _)) = &before {
            shown.remark = std::mem::take(&mut shown.remark).followed_by(renames.remark(before));
        }
        (self.thunk_places, self.before) = (places, Some((steps, renames, shown.term.is_redex())));
        shown
    }

    /// All but the remarks, with the places of the labelled thunks. It fails on unlabelled cycles.
    fn unfold(
        &mut self,
        stepper: &Stepper,
        survey: &Survey,
        detail: Detail,
    ) -> Result<(Shown, FxHashMap<u64, usize>), Vec<Handle>> {
        let mut unfolder = Unfolder::new(stepper, survey, &mut self.names, detail);
        let ended = stepper
            .last_step()
            .ended
            .as_ref()
            .and_then(|ended| ended_statement(ended, &mut unfolder));
        unfolder.budget = detail.nodes;
        let mut term = unfolder.state();
        let most = if stepper.is_ending() { detail.items.max(LAST_ENTRIES) } else { detail.items };
        let mut store = unfolder.entries(&survey.globals, survey.state_objects(), most);
        let mut idle_store = unfolder.entries(&survey.state.variables, &survey.state.objects, most);
        idle_store.retain(|(name, _)| store.iter().all(|(known, _)| known != name));
        if !unfolder.cycles.is_empty() {
            return Err(unfolder.cycles);
        }
        let entries = store.iter_mut().chain(&mut idle_store).map(|(_, value)| value);
        let mut terms: Vec<_> = std::iter::once(&mut term).chain(entries).collect();
        let places = unfolder.thunks.place(&mut terms, stepper, unfolder.names);
        terms[1..].iter_mut().for_each(|value| **value = avoid_capture(value));
        let (remark, ended) =
            (Remark::default(), ended.map(|statement| (statement, Remark::default())));
        Ok((Shown { term, store, idle_store, remark, ended, runes: unfolder.runes }, places))
    }

    /// Whatever has been shown under a label keeps it.
    fn survey(&mut self, stepper: &Stepper) -> Survey {
        let mut survey = Survey::of(stepper, Reach::Nearby);
        let had_label = |handle: &Handle| self.labelled.contains(&stepper.store.serial(*handle));
        survey.label(survey.objects().filter(had_label).collect::<Vec<_>>());
        survey.state = GlobalState::of(stepper);
        let is_array = |handle: &Handle| stepper.store.array(*handle).is_some();
        survey.label(survey.state.objects.iter().copied().filter(is_array).collect::<Vec<_>>());
        self.names.update(stepper, &survey);
        survey
    }

    /// What a name stands for in the state shown last.
    pub fn look_up(&mut self, stepper: &Stepper, name: &str) -> Option<Term> {
        let survey = self.survey(stepper);
        let value = match self.names.holder(name) {
            Some(Entity::Stored(serial)) => {
                (survey.objects().chain(survey.state.objects.iter().copied()))
                    .find(|handle| stepper.store.serial(*handle) == serial)
                    .and_then(|handle| value_at(stepper, handle))
            }
            Some(Entity::Global(slot)) => stepper.global(slot).map(|global| global.value.clone()),
            _ => stepper
                .globals
                .iter()
                .flatten()
                .rfind(|global| *global.variable.name == *name)
                .map(|global| global.value.clone()),
        }?;
        let mut unfolder = Unfolder::new(stepper, &survey, &mut self.names, Detail::SCREEN);
        unfolder.thunk_style = ThunkStyle::InPlace;
        Some(avoid_capture(&unfolder.contents(&value)))
    }
}

/// The statement is no part of the state that follows, so its thunks are written out for themselves.
fn ended_statement(ended: &Ended, unfolder: &mut Unfolder) -> Option<Term> {
    let (stepper, value) = (unfolder.stepper, ended.value.as_ref()?);
    let name = value.handle().and_then(|own| stepper.store.name_of(own));
    unfolder.shows_past = true;
    let mut term = match &ended.constant {
        Some(constant) if name == Some(&constant.name) => unfolder.contents(value),
        _ => unfolder.value(value),
    };
    unfolder.shows_past = false;
    std::mem::take(&mut unfolder.thunks).place(&mut [&mut term], stepper, unfolder.names);
    let declare =
        |constant: &Variable| unfolder.made(Kind::Declare(constant.clone(), term.clone()));
    Some(avoid_capture(&ended.constant.as_ref().map_or_else(|| term.clone(), declare)))
}

/// What happened before the end of a statement is told beside its value, and the rest beside the next.
fn explain(shown: &mut Shown, mut explainer: Explainer<WholeTerms>) {
    let step = explainer.stepper.last_step();
    let action = explainer.step();
    shown.remark = match (&mut shown.ended, &step.ended) {
        (Some((_, remark)), Some(ended)) => {
            let (earlier, later) = step.sides.split_at(ended.sides);
            *remark = explainer.with_sides(action, earlier);
            explainer.with_sides(Remark::default(), later)
        }
        (None, Some(_)) => {
            explainer.with_sides(action, &step.sides).with_detail("", "; next statement")
        }
        (_, None) => explainer.with_sides(action, &step.sides),
    };
}

struct WholeTerms<'a> {
    unfolder: Unfolder<'a>,
    /// How many places each labelled thunk had in the state before, by its serial number.
    places: &'a FxHashMap<u64, usize>,
}

impl Vocabulary for WholeTerms<'_> {
    fn write(&mut self, term: &Term) -> Option<Term> {
        self.unfolder.budget = Detail::BRIEF.nodes;
        Some(avoid_capture(&self.unfolder.term(term)))
            .filter(|written| !written.holds(&Decoration::Elided))
    }

    fn variable(&mut self, variable: &Variable) -> Name {
        self.unfolder.names.variable(self.unfolder.stepper, variable).name.clone()
    }

    fn label(&self, thunk: Handle) -> Option<(Name, usize)> {
        let serial = self.unfolder.stepper.store.serial(thunk);
        Some((self.unfolder.names.known_label(serial)?, *self.places.get(&serial)?))
    }

    fn has_gone(&self, _: Handle, thunk: Handle) -> bool {
        self.unfolder.survey.has_gone(thunk)
    }
}

impl Stepper {
    /// The state with every thunk written out in its place, unless that takes more than `nodes`.
    pub(super) fn whole_term(&self, nodes: usize) -> Option<String> {
        let (survey, mut names) = (Survey::default(), Names::default());
        let mut unfolder = Unfolder::new(self, &survey, &mut names, Detail { nodes, items: nodes });
        unfolder.thunk_style = ThunkStyle::Exact;
        let term = unfolder.state();
        (unfolder.budget > 0).then(|| Layout::ONE_LINE.text(&avoid_capture(&term)))
    }

    /// Whether the program has its value, which in Lazy may still have to be forced.
    fn is_ending(&self) -> bool {
        self.is_finished() || matches!(self.frames.iter().next(), Some(Frame::Demand(_)))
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
