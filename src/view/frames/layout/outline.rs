//! What is settled before any row is dealt out: the tree of frames, their width, and which share rows.

use super::{Style, text};
use crate::term::Term;
use crate::view::frames::diagram::{Binding, Diagram, DiagramFrame, Held, Pointee};

/// How much further in a frame stands than its parent.
pub const INDENT: usize = 3;

/// The frames' right border moves from here in strides, so that it seldom does.
const LEAST_RIGHT: usize = 25;
const STRIDE: usize = 4;

/// Room for frames that may never be made is kept only this far.
const FURTHEST_FORESEEN: usize = 33;

const NARROWEST_FRAME: usize = 16;
const NARROWEST_OBJECTS: usize = 27;

/// Of one frame's children that could be shelved, so many keep their own rows for their arrows.
const LEAVES_WITH_ARROWS: usize = 3;

/// A frame that declares more functions gives each only one row of a terminal.
const MOST_ROOMY_FUNCTIONS: usize = 6;

/// The lists go by the frames' indices, but for `homes`.
pub struct Outline {
    pub children: Vec<Vec<usize>>,
    pub is_shelved: Vec<bool>,
    pub is_crowded: Vec<bool>,
    /// For each function, the frame and the binding that it stands beside.
    pub homes: Vec<Option<(usize, usize)>>,
    /// The right border of the frames that are not shelved.
    pub right: usize,
    /// Whether shelves leave it open. All do or none, so that a further arrow moves no frame.
    pub needs_gutter: bool,
    depths: Vec<usize>,
    /// Frames that lie deeper are not indented further, and name their parent.
    deepest: usize,
}

impl Outline {
    pub fn of(diagram: &Diagram, style: Style) -> Outline {
        let count = diagram.frames.len();
        let (mut children, mut depths) = (vec![Vec::new(); count], vec![0; count]);
        for (index, frame) in diagram.frames.iter().enumerate() {
            if let Some(parent) = frame.parent {
                children[parent].push(index);
                depths[index] = depths[parent] + 1;
            }
        }
        let is_crowded = |bindings: &[Binding]| {
            let functions = bindings.iter().filter(|binding| binding.awaits_function).count();
            functions > MOST_ROOMY_FUNCTIONS && !style.is_vector() && !style.has_whole_bodies
        };
        let furthest = style.width - style.gutter() - NARROWEST_OBJECTS;
        let mut outline = Outline {
            children,
            is_shelved: vec![false; count],
            is_crowded: diagram.frames.iter().map(|frame| is_crowded(&frame.bindings)).collect(),
            homes: homes(diagram),
            right: 0,
            needs_gutter: false,
            depths,
            deepest: (furthest - NARROWEST_FRAME) / INDENT,
        };
        outline.choose_shelved(diagram);
        outline.needs_gutter = outline.has_arrows_between_frames(diagram, style);
        let needed = |index: usize| match outline.has_arrow(index) {
            true => outline.left(index) + text::width_of(&diagram.frames[index]),
            false => furthest,
        };
        let widest = (0..count).filter(|index| !outline.is_shelved[*index]).map(needed).max();
        let foreseen = diagram.code.iter().map(|code| foreseen_right(code, 0)).max();
        let widest = widest.max(foreseen.min(Some(FURTHEST_FORESEEN)));
        let beyond = widest.unwrap_or(0).saturating_sub(LEAST_RIGHT).next_multiple_of(STRIDE);
        Outline { right: (LEAST_RIGHT + beyond).min(furthest), ..outline }
    }

    pub fn left(&self, frame: usize) -> usize {
        self.depths[frame].min(self.deepest) * INDENT
    }

    pub fn has_arrow(&self, frame: usize) -> bool {
        self.depths[frame] <= self.deepest
    }

    fn choose_shelved(&mut self, diagram: &Diagram) {
        let mut leaves_with_arrows = vec![0; diagram.frames.len()];
        for (index, frame) in diagram.frames.iter().enumerate() {
            let mut held = frame.bindings.iter().map(|binding| &binding.held);
            let Some(parent) = frame.parent else { continue };
            let is_leaf = !frame.can_enclose
                && self.children[index].is_empty()
                && !held.clone().any(|held| matches!(held, Held::Structure(_)))
                && !diagram.functions.iter().any(|function| function.environment == index);
            let points = is_leaf && held.any(|held| held.target().is_some());
            leaves_with_arrows[parent] += usize::from(points);
            let keeps_arrows = points && leaves_with_arrows[parent] <= LEAVES_WITH_ARROWS;
            self.is_shelved[index] = is_leaf && !keeps_arrows && self.has_arrow(index);
        }
    }

    fn has_arrows_between_frames(&self, diagram: &Diagram, style: Style) -> bool {
        let leaves = |frame: usize, target: Pointee| beside(diagram, target) != frame;
        let from_frame = |(index, frame): (usize, &DiagramFrame)| {
            let mut targets = frame.bindings.iter().filter_map(|binding| binding.held.target());
            !self.is_shelved[index] && targets.any(|target| leaves(index, target))
        };
        let from_box = |(index, _, target)| leaves(beside(diagram, Pointee::Box(index)), target);
        diagram.frames.iter().enumerate().any(from_frame)
            || (style.is_vector() && diagram.pointers_in_boxes().any(from_box))
    }
}

/// Where the frames of this code will reach, if they extend one at this depth.
fn foreseen_right(code: &Term, depth: usize) -> usize {
    let depth = depth + usize::from(code.binders().next().is_some());
    let mut right = depth * INDENT + text::width_for(code.binders());
    code.kind().for_each_child(|child| right = right.max(foreseen_right(child, depth)));
    right
}

/// The first binding of a function in its own environment.
fn homes(diagram: &Diagram) -> Vec<Option<(usize, usize)>> {
    let home = |(index, environment): (usize, usize)| {
        let holds = |binding: &Binding| binding.held == Held::Pointer(Pointee::Function(index));
        Some((environment, diagram.frames[environment].bindings.iter().position(holds)?))
    };
    diagram.functions.iter().map(|function| function.environment).enumerate().map(home).collect()
}

/// The frame that an object is drawn beside.
fn beside(diagram: &Diagram, target: Pointee) -> usize {
    match target {
        Pointee::Function(index) => diagram.functions[index].environment,
        Pointee::Box(index) => {
            let owns = |binding: &Binding| matches!(&binding.held, Held::Structure(boxes) if boxes.contains(&index));
            diagram.frames.iter().position(|frame| frame.bindings.iter().any(owns)).unwrap_or(0)
        }
    }
}
