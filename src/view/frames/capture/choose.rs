//! Chooses the frames, names, functions and boxes that a picture has room for.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Selection;
use crate::cse::{Binding, Event, Frame, FrameId, Machine};
use crate::runtime::Memory;
use crate::term::{Handle, Role, Value, Variable};

/// Frames are folded this many at a time, so that the picture does not slide at every call.
const RUN: usize = 6;

/// How deep into the stash to look for a function that has no name yet.
const MOST_WAITING: usize = 4;

/// How much a picture may show.
pub struct Room {
    /// No frame is folded unless there are more than this.
    frames: usize,
    /// The most frames, counting the environments of the functions that are shown.
    frames_reached: usize,
    names: usize,
    /// The most boxes of one structure, of one frame's structures, and of the whole picture.
    boxes: usize,
    frame_boxes: usize,
    all_boxes: usize,
    slots: usize,
    /// The most letters of a string.
    pub letters: usize,
}

const FOLDED: Room = Room {
    frames: 32,
    frames_reached: 48,
    names: 20,
    boxes: 12,
    frame_boxes: 36,
    all_boxes: 96,
    slots: 12,
    letters: 20,
};
const FULL: Room = Room {
    frames: 300,
    frames_reached: 400,
    names: 400,
    boxes: 200,
    frame_boxes: 400,
    all_boxes: 600,
    slots: 40,
    letters: 60,
};

pub struct Chosen<'a> {
    pub frames: BTreeMap<FrameId, ChosenFrame>,
    pub functions: FxHashSet<Handle>,
    pub arrays: Vec<Handle>,
    /// The index of each array in `arrays`.
    pub boxes: FxHashMap<Handle, usize>,
    pub folded_at_end: usize,
    pub room: Room,
    machine: &'a Machine,
    /// All that may be shown, in order of creation.
    candidates: Vec<Frame>,
    hides_dead: bool,
    /// The chosen frames whose bindings have not been followed yet.
    pending: BTreeSet<FrameId>,
}

pub struct ChosenFrame {
    pub frame: Frame,
    /// Each with the boxes that it is the first to reach.
    pub bindings: Vec<(Binding, Option<Range<usize>>)>,
    pub folded_names: usize,
    pub folded_before: usize,
}

/// Whether the event gave this variable of this frame its value.
pub fn is_changed(event: Option<&Event>, id: FrameId, own: &Variable) -> bool {
    match event {
        Some(Event::Call { frame, .. }) => *frame == Some(id),
        Some(Event::Declare { frame, variable, .. } | Event::Assign { frame, variable, .. }) => {
            *frame == id && variable.name == own.name
        }
        _ => false,
    }
}

impl<'a> Chosen<'a> {
    pub fn of(
        machine: &'a Machine,
        current: Option<FrameId>,
        event: Option<&Event>,
        selection: &Selection,
    ) -> Chosen<'a> {
        let mut candidates = machine.frames();
        candidates.retain(|frame| frame.is_live || !selection.hides_dead);
        let room = if selection.is_full { FULL } else { FOLDED };
        let (frames, functions, arrays, boxes, pending) = Default::default();
        let mut chosen = Chosen {
            frames,
            functions,
            arrays,
            boxes,
            folded_at_end: 0,
            machine,
            room,
            candidates,
            hides_dead: selection.hides_dead,
            pending,
        };
        chosen.choose_frame(0);
        if selection.only.is_none() {
            chosen.choose_around(current.unwrap_or(0));
        }
        if let Some(Event::Assign { frame, .. }) = event {
            chosen.choose_frame(*frame);
        }
        chosen.waiting().for_each(|value| chosen.choose_function(value));
        while let Some(id) = chosen.pending.pop_first() {
            chosen.choose_bindings(id, event, selection);
        }
        if selection.only.is_none() {
            chosen.count_folded();
        }
        chosen
    }

    /// The values on top of the stash.
    pub fn waiting(&self) -> impl Iterator<Item = &'a Value> + use<'a> {
        self.machine.stash().take(MOST_WAITING)
    }

    /// The elements of an array that its box shows.
    pub fn elements(&self, array: Handle) -> impl Iterator<Item = Value> + use<'a> {
        let machine = self.machine;
        (0..machine.length(array).min(self.room.slots)).map(move |at| machine.element(array, at))
    }

    fn position(&self, id: FrameId) -> Option<usize> {
        self.candidates.binary_search_by_key(&id, |frame| frame.id).ok()
    }

    /// How many frames that could be shown were made before this one. Dead ones count even if the
    /// machine has forgotten them.
    fn rank(&self, id: FrameId) -> usize {
        if self.hides_dead { self.position(id).unwrap_or(0) } else { id }
    }

    fn count(&self) -> usize {
        self.candidates.last().map_or(0, |last| self.rank(last.id) + 1)
    }

    /// The first frames, those made around the current one, and the latest.
    fn choose_around(&mut self, current: FrameId) {
        let count = self.count();
        let runs_up_to = |last: usize| (last / RUN).saturating_sub(1) * RUN..(last / RUN + 1) * RUN;
        let first = if count <= self.room.frames { count } else { self.room.frames / 5 + 1 };
        let (around, latest) = (runs_up_to(self.rank(current)), runs_up_to(count - 1));
        for rank in (0..first).chain(around).chain(latest).filter(|rank| *rank < count) {
            self.choose_frame(if self.hides_dead { self.candidates[rank].id } else { rank });
        }
    }

    /// Chooses a frame, and all the frames that enclose it.
    fn choose_frame(&mut self, id: FrameId) {
        let mut next = Some(id);
        while let Some(id) = next.filter(|id| !self.frames.contains_key(id))
            && let Some(position) = self.position(id)
        {
            let frame = self.candidates[position].clone();
            next = frame.parent;
            let chosen =
                ChosenFrame { frame, bindings: Vec::new(), folded_names: 0, folded_before: 0 };
            self.frames.insert(id, chosen);
            self.pending.insert(id);
        }
    }

    fn choose_bindings(&mut self, id: FrameId, event: Option<&Event>, selection: &Selection) {
        let mut bindings = self.machine.bindings(&self.frames[&id].frame);
        let (count, mut room) = (bindings.len(), self.room.names);
        match &selection.only {
            Some(name) if id == 0 => bindings.retain(|binding| binding.variable.name == *name),
            // Function declarations give way first, as they tell least about the state.
            _ if count > room => bindings.retain(|Binding { variable, .. }| {
                let fits = variable.role != Role::Function && room > 0;
                room -= usize::from(fits);
                fits || is_changed(event, id, variable)
            }),
            _ => {}
        }
        let most_boxes = (self.arrays.len() + self.room.frame_boxes).min(self.room.all_boxes);
        let follow = |binding: Binding| {
            let structure = binding.value.as_ref().and_then(|value| self.follow(value, most_boxes));
            (binding, structure)
        };
        let bindings: Vec<_> = bindings.into_iter().map(follow).collect();
        if let Some(chosen) = self.frames.get_mut(&id) {
            (chosen.folded_names, chosen.bindings) = (count - bindings.len(), bindings);
        }
    }

    /// Chooses what a binding's value reaches, nearest first. Gives any new boxes.
    fn follow(&mut self, value: &Value, most_boxes: usize) -> Option<Range<usize>> {
        let start = self.arrays.len();
        let end = (start + self.room.boxes).min(most_boxes);
        self.choose_function(value);
        self.choose_box(value, end);
        let mut next = start;
        while let Some(&array) = self.arrays.get(next) {
            for element in self.elements(array) {
                self.choose_function(&element);
                self.choose_box(&element, end);
            }
            next += 1;
        }
        (next > start).then_some(start..next)
    }

    fn choose_box(&mut self, value: &Value, end: usize) {
        if let Value::Array(array) = value
            && self.arrays.len() < end
            && !self.boxes.contains_key(array)
        {
            self.boxes.insert(*array, self.arrays.len());
            self.arrays.push(*array);
        }
    }

    /// A function is drawn only if its environment is.
    fn choose_function(&mut self, value: &Value) {
        let Value::Function(function) = value else { return };
        let Some(environment) = self.machine.function(*function).frame else { return };
        if self.frames.len() < self.room.frames_reached {
            self.choose_frame(environment);
        }
        if self.frames.contains_key(&environment) {
            self.functions.insert(*function);
        }
    }

    fn count_folded(&mut self) {
        let ranks: Vec<_> = self.frames.keys().map(|id| self.rank(*id)).collect();
        let mut next = 0;
        for (chosen, rank) in self.frames.values_mut().zip(ranks) {
            (chosen.folded_before, next) = (rank - next, rank + 1);
        }
        self.folded_at_end = self.count() - next;
    }
}
