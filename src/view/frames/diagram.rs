//! What a picture of the environment shows, apart from where. Its parts refer to each other by index.

use std::ops::Range;

use crate::cse::FrameId;
use crate::runtime::Slot;
use crate::term::Term;
use crate::view::drawing::Tone;

#[derive(Default)]
pub struct Diagram {
    /// Frames and functions are in order of creation, so a parent comes before its children.
    pub frames: Vec<DiagramFrame>,
    pub functions: Vec<FunctionObject>,
    /// The pairs and arrays.
    pub boxes: Vec<Vec<Slot>>,
    pub live_boxes: Vec<bool>,
    /// A box, a slot in it, and the function whose label stands there.
    pub boxed_functions: Vec<(usize, usize, usize)>,
    /// A box, and the slot in it that the last step has changed.
    pub changed_slot: Option<(usize, usize)>,
    /// How many frames are left out after the last one.
    pub folded_at_end: usize,
    /// Code that runs in the program's frame, which tells what frames may come.
    pub code: Vec<Term>,
}

pub struct DiagramFrame {
    /// Such as `E3`.
    pub name: String,
    /// The function or the kind of statement that made it.
    pub maker: String,
    pub parent: Option<usize>,
    pub tone: Tone,
    /// Whether its code could make a frame or a function that extends it.
    pub can_enclose: bool,
    pub bindings: Vec<Binding>,
    /// How many of its names are left out.
    pub folded_names: usize,
    /// How many frames are left out between the one before and this one.
    pub folded_before: usize,
}

pub struct Binding {
    pub name: String,
    pub is_constant: bool,
    /// It is declared with `function`, so it needs room for one even while it is unassigned.
    pub awaits_function: bool,
    pub held: Held,
    pub is_changed: bool,
}

#[derive(Clone, PartialEq, Eq)]
pub enum Held {
    Unassigned,
    Atom(String),
    /// The boxes that this binding is the first to reach. It points to the first of them.
    Structure(Range<usize>),
    Pointer(Pointee),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pointee {
    Function(usize),
    Box(usize),
}

pub struct FunctionObject {
    pub environment: usize,
    /// The function's code, as it was written.
    pub lambda: Term,
    pub is_live: bool,
}

/// What stands for a pointer to a function, where no arrow does.
pub fn function_label(index: usize) -> String {
    format!("F{}", index + 1)
}

impl Diagram {
    pub fn slot_tone(&self, index: usize, slot: usize) -> Tone {
        match self.live_boxes[index] {
            _ if self.changed_slot == Some((index, slot)) => Tone::Changed,
            true => Tone::Plain,
            false => Tone::Dead,
        }
    }

    /// Each pointer from a box, with the box and the slot that it leaves.
    pub fn pointers_in_boxes(&self) -> impl Iterator<Item = (usize, usize, Pointee)> {
        let to_boxes = self.boxes.iter().enumerate().flat_map(|(index, slots)| {
            slots.iter().enumerate().filter_map(move |(position, slot)| match slot {
                Slot::Pointer(target) => Some((index, position, Pointee::Box(*target))),
                _ => None,
            })
        });
        let to_function = |&(index, slot, function)| (index, slot, Pointee::Function(function));
        to_boxes.chain(self.boxed_functions.iter().map(to_function))
    }
}

impl DiagramFrame {
    /// The tone of the frame's contents, which are not highlighted when the frame is.
    pub fn inner_tone(&self) -> Tone {
        self.tone.min(Tone::Plain)
    }

    pub fn tone_of(&self, binding: &Binding) -> Tone {
        if binding.is_changed { Tone::Changed } else { self.inner_tone() }
    }
}

impl Held {
    pub fn target(&self) -> Option<Pointee> {
        match self {
            Held::Structure(boxes) => Some(Pointee::Box(boxes.start)),
            Held::Pointer(target) => Some(*target),
            Held::Unassigned | Held::Atom(_) => None,
        }
    }
}

pub fn frame_name(id: FrameId) -> String {
    if id == 0 { "program".to_owned() } else { format!("E{id}") }
}
