//! Takes a diagram from the machine. What is too much to read is left out, and counted.

mod choose;

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::diagram::{
    Binding, Diagram, DiagramFrame, FunctionObject, Held, Pointee, frame_name, function_label,
};
use super::stacks::as_written;
use crate::cse::{self, Event, FrameId, Machine};
use crate::runtime::{Memory, Slot, brief};
use crate::styled::{grouped, printable, shortened};
use crate::term::{Handle, Kind, Name, Role, Term, Value};
use crate::view::drawing::Tone;
use choose::{Chosen, ChosenFrame};

/// How far the rest of a folded list is followed, to tell its length.
const MOST_COUNTED: usize = 100_000;

/// Which parts of the environment to show.
#[derive(Clone, Default)]
pub struct Selection {
    pub hides_dead: bool,
    /// Far less is folded, and bodies are whole.
    pub is_full: bool,
    /// Only what this name of the program's frame reaches.
    pub only: Option<Name>,
}

/// The diagram marks the `current` frame and what `event` has changed, if they are given.
pub fn capture(
    machine: &Machine,
    current: Option<FrameId>,
    event: Option<&Event>,
    selection: &Selection,
) -> Diagram {
    let chosen = Chosen::of(machine, current, event, selection);
    let mut functions: Vec<_> = chosen.functions.iter().copied().collect();
    functions.sort_by_key(|function| machine.birth(*function));
    let capture = Capture { machine, current, event, chosen: &chosen, functions };
    let live = capture.live_objects();
    let changed_slot = match event {
        Some(Event::Store { array, index, .. }) => chosen.boxes.get(array).map(|at| (*at, *index)),
        _ => None,
    };
    let functions: Vec<_> =
        capture.functions.iter().map(|each| capture.function(*each, &live)).collect();
    let top_level =
        functions.iter().filter(|function| function.environment == 0 && current.is_some());
    Diagram {
        frames: chosen.frames.values().map(|frame| capture.frame(frame)).collect(),
        code: top_level.map(|function| function.lambda.clone()).collect(),
        functions,
        boxes: chosen.arrays.iter().map(|array| capture.slots(*array)).collect(),
        live_boxes: chosen.arrays.iter().map(|array| live.contains(array)).collect(),
        boxed_functions: capture.boxed_functions(),
        changed_slot,
        folded_at_end: chosen.folded_at_end,
    }
}

struct Capture<'a> {
    machine: &'a Machine,
    current: Option<FrameId>,
    event: Option<&'a Event>,
    chosen: &'a Chosen<'a>,
    /// The chosen functions, in order of creation.
    functions: Vec<Handle>,
}

impl Capture<'_> {
    fn frame(&self, chosen: &ChosenFrame) -> DiagramFrame {
        let cse::Frame { id, parent, is_live, scope, .. } = &chosen.frame;
        let binding = |(binding, structure): &(cse::Binding, Option<Range<usize>>)| Binding {
            name: binding.variable.name.to_string(),
            is_constant: !binding.variable.role.is_assignable(),
            awaits_function: binding.variable.role == Role::Function,
            held: match (structure, &binding.value) {
                (Some(boxes), _) => Held::Structure(boxes.clone()),
                (None, Some(value)) => self.held(value),
                (None, None) => Held::Unassigned,
            },
            is_changed: choose::is_changed(self.event, *id, &binding.variable),
        };
        DiagramFrame {
            name: frame_name(*id),
            maker: scope.as_ref().map_or(String::new(), |scope| self.maker(scope, *parent)),
            parent: parent.map(|parent| self.frame_index(parent)),
            tone: match is_live {
                _ if self.current == Some(*id) => Tone::Current,
                true => Tone::Plain,
                false => Tone::Dead,
            },
            can_enclose: scope.as_ref().is_none_or(has_inner_scope),
            bindings: chosen.bindings.iter().map(binding).collect(),
            folded_names: chosen.folded_names,
            folded_before: chosen.folded_before,
        }
    }

    fn frame_index(&self, id: FrameId) -> usize {
        self.chosen.frames.range(..id).count()
    }

    fn maker(&self, scope: &Term, parent: Option<FrameId>) -> String {
        match scope.kind() {
            Kind::Lambda(lambda) => {
                let name = lambda.signature.name.clone().or_else(|| self.arrow_name(scope, parent));
                name.as_deref().unwrap_or_default().to_owned()
            }
            Kind::For { .. } => "loop".to_owned(),
            _ => "block".to_owned(),
        }
    }

    /// The first name that is bound to a function of this text and environment.
    fn arrow_name(&self, lambda: &Term, environment: Option<FrameId>) -> Option<Name> {
        let holds_it = |binding: &&cse::Binding| {
            let Some(Value::Function(function)) = binding.value else { return false };
            let own = self.machine.function(function);
            own.frame == environment && own.lambda.span().key() == lambda.span().key()
        };
        let bindings = self.chosen.frames.values().flat_map(|chosen| &chosen.bindings);
        bindings.map(|(binding, _)| binding).find(holds_it).map(|found| found.variable.name.clone())
    }

    fn function(&self, function: Handle, live: &FxHashSet<Handle>) -> FunctionObject {
        let cse::Function { lambda, frame, .. } = self.machine.function(function);
        FunctionObject {
            environment: self.frame_index(frame.unwrap_or(0)),
            lambda: as_written(&lambda),
            is_live: live.contains(&function),
        }
    }

    fn held(&self, value: &Value) -> Held {
        let text = || brief(value, self.machine);
        match (self.target(value), value) {
            (Some(target), _) => Held::Pointer(target),
            (None, Value::Function(function)) => Held::Atom(self.undrawn(*function)),
            (None, Value::Primitive(_)) => Held::Atom(format!("⟨{}⟩", text())),
            (None, Value::Number(_)) => Held::Atom(text()),
            (None, _) => Held::Atom(shortened(&printable(&text()), self.chosen.room.letters)),
        }
    }

    /// A function of the library, or one whose environment is folded.
    fn undrawn(&self, function: Handle) -> String {
        format!("⟨{}⟩", self.machine.function(function).name.as_deref().unwrap_or("function"))
    }

    fn target(&self, value: &Value) -> Option<Pointee> {
        match value {
            Value::Array(array) => self.chosen.boxes.get(array).copied().map(Pointee::Box),
            Value::Function(function) => {
                self.functions.iter().position(|each| each == function).map(Pointee::Function)
            }
            _ => None,
        }
    }

    fn slots(&self, array: Handle) -> Vec<Slot> {
        let is_pair = self.machine.length(array) == 2;
        let slot = |(index, value): (usize, Value)| match (self.held(&value), &value) {
            (Held::Pointer(Pointee::Box(target)), _) => Slot::Pointer(target),
            (Held::Pointer(Pointee::Function(target)), _) => Slot::Atom(function_label(target)),
            (_, Value::Null) => Slot::Null,
            (_, Value::Array(_)) if is_pair && index == 1 => self.rest_of_list(value),
            (Held::Atom(text), _) if !matches!(value, Value::Array(_)) => Slot::Atom(text),
            _ => Slot::More,
        };
        let mut slots: Vec<_> = self.chosen.elements(array).enumerate().map(slot).collect();
        slots.extend((slots.len() < self.machine.length(array)).then_some(Slot::More));
        slots
    }

    fn boxed_functions(&self) -> Vec<(usize, usize, usize)> {
        let mut found = Vec::new();
        for (index, array) in self.chosen.arrays.iter().enumerate() {
            for (slot, value) in self.chosen.elements(*array).enumerate() {
                if let Some(Pointee::Function(function)) = self.target(&value) {
                    found.push((index, slot, function));
                }
            }
        }
        found
    }

    fn rest_of_list(&self, mut rest: Value) -> Slot {
        for count in 0..MOST_COUNTED {
            match self.machine.as_pair(&rest) {
                Some(pair) => rest = self.machine.element(pair, 1),
                None if count > 0 => return Slot::Atom(format!("… {} more", grouped(count))),
                None => break,
            }
        }
        Slot::More
    }

    /// The objects that are shown, and that a live frame or the stash reaches.
    fn live_objects(&self) -> FxHashSet<Handle> {
        let frames = self.chosen.frames.values().filter(|chosen| chosen.frame.is_live);
        let bindings = frames.flat_map(|chosen| &chosen.bindings);
        let mut pending: Vec<_> = bindings.filter_map(|(each, _)| each.value.clone()).collect();
        pending.extend(self.chosen.waiting().cloned());
        let mut live = FxHashSet::default();
        while let Some(value) = pending.pop() {
            if let Some(object) = value.handle().filter(|object| live.insert(*object))
                && self.chosen.boxes.contains_key(&object)
            {
                pending.extend(self.chosen.elements(object));
            }
        }
        live
    }
}

fn has_inner_scope(scope: &Term) -> bool {
    let mut found = false;
    scope.kind().for_each_child(|child| {
        child.walk(&mut |part| {
            found |= part.as_lambda().is_some() || part.binders().next().is_some()
        })
    });
    found
}
