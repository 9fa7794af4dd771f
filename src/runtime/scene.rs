//! What a program can show besides text: runes, curves and sounds, as plain data.

use std::rc::Rc;

/// Red, green and blue, each from 0 to 1.
pub type Colour = [f64; 3];

/// Something to look at or to listen to.
#[derive(Clone, Debug)]
pub enum MediaItem {
    Picture(Scene),
    Animation {
        frames: Rc<[Scene]>,
        frames_per_second: f64,
    },
    /// Mono, at [`SAMPLE_RATE`].
    Sound(Rc<[i16]>),
}

pub const SAMPLE_RATE: u32 = 44_100;

#[derive(Clone, Debug)]
pub enum Scene {
    Rune(Rune, Stereo),
    Curve(Rc<Drawing>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stereo {
    None,
    Anaglyph,
    /// A loop of views from side to side.
    Hollusion,
}

/// Shapes in the square from -1 to 1, with y upwards. Runes share their parts, so a few nodes can
/// stand for more shapes than could ever be listed.
#[derive(Clone, Debug)]
pub struct Rune(Rc<Node>);

#[derive(Debug)]
struct Node {
    form: Form,
    shapes: u64,
    bounds: Option<Bounds>,
    is_flat: bool,
}

#[derive(Debug)]
pub enum Form {
    Blank,
    Shape(Shape),
    /// The bytes of an image file, stretched over the square.
    Image(Rc<[u8]>),
    Mapped(Affine, Rune),
    /// Each depth d becomes `start + share * d`.
    Deepened {
        start: f64,
        share: f64,
        rune: Rune,
    },
    /// The outermost colouring wins.
    Coloured(Colour, Rune),
    /// At equal depth the second covers the first.
    Both(Rune, Rune),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Square,
    Sail,
    Triangle,
    Corner,
    Nova,
    Rcross,
    Circle,
    Pentagram,
    Heart,
    Ribbon,
}

/// Takes (x, y) to `x * self.x + y * self.y + self.origin`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Affine {
    pub x: [f64; 2],
    pub y: [f64; 2],
    pub origin: [f64; 2],
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub least: [f64; 2],
    pub most: [f64; 2],
}

/// A curve's samples, with the way that they are to be drawn.
#[derive(Debug)]
pub struct Drawing {
    pub points: Vec<Point>,
    pub style: DrawingStyle,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    pub position: [f64; 3],
    pub colour: Colour,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DrawingStyle {
    pub is_connected: bool,
    pub is_3d: bool,
    pub fit: Fit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fit {
    /// The unit square or cube fills the frame.
    Unit,
    /// Each axis is stretched by itself.
    Stretched,
    Proportional,
}

impl Rune {
    pub fn new(form: Form) -> Rune {
        let (shapes, bounds, is_flat) = match &form {
            Form::Blank => (0, None, true),
            Form::Shape(_) | Form::Image(_) => (1, Some(Bounds::OF_A_SHAPE), true),
            Form::Mapped(map, _) if !map.is_finite() => (0, None, true),
            Form::Mapped(map, rune) => {
                (rune.shapes(), rune.bounds().map(|bounds| bounds.mapped(map)), rune.is_flat())
            }
            Form::Deepened { rune, .. } => (rune.shapes(), rune.bounds(), false),
            Form::Coloured(_, rune) => (rune.shapes(), rune.bounds(), rune.is_flat()),
            Form::Both(first, second) => (
                first.shapes().saturating_add(second.shapes()),
                first.bounds().into_iter().chain(second.bounds()).reduce(Bounds::joined),
                first.is_flat() && second.is_flat(),
            ),
        };
        Rune(Rc::new(Node { form, shapes, bounds, is_flat }))
    }

    pub fn form(&self) -> &Form {
        &self.0.form
    }

    /// How many shapes it stands for, up to `u64::MAX`.
    pub fn shapes(&self) -> u64 {
        self.0.shapes
    }

    /// A box that holds all its shapes, if it has any.
    pub fn bounds(&self) -> Option<Bounds> {
        self.0.bounds
    }

    /// Whether all its shapes are at depth 0.
    pub fn is_flat(&self) -> bool {
        self.0.is_flat
    }

    /// Tells this node from every other that is alive.
    pub fn identity(&self) -> usize {
        Rc::as_ptr(&self.0) as usize
    }
}

/// A rune may be millions of nodes deep, which recursion could not drop.
impl Drop for Node {
    fn drop(&mut self) {
        let mut forms = vec![std::mem::replace(&mut self.form, Form::Blank)];
        while let Some(form) = forms.pop() {
            let parts = match form {
                Form::Blank | Form::Shape(_) | Form::Image(_) => [None, None],
                Form::Mapped(_, rune) | Form::Deepened { rune, .. } | Form::Coloured(_, rune) => {
                    [Some(rune), None]
                }
                Form::Both(first, second) => [Some(first), Some(second)],
            };
            let unshared = parts.into_iter().flatten().filter_map(|rune| Rc::into_inner(rune.0));
            forms.extend(unshared.map(|mut node| std::mem::replace(&mut node.form, Form::Blank)));
        }
    }
}

impl Affine {
    pub const IDENTITY: Affine = Affine::scaling(1.0, 1.0);

    pub const fn scaling(x: f64, y: f64) -> Affine {
        Affine { x: [x, 0.0], y: [0.0, y], origin: [0.0, 0.0] }
    }

    /// The map that does `inner` first, and then this one.
    pub fn after(&self, inner: &Affine) -> Affine {
        let turned =
            |[x, y]: [f64; 2]| [x * self.x[0] + y * self.y[0], x * self.x[1] + y * self.y[1]];
        Affine { x: turned(inner.x), y: turned(inner.y), origin: self.apply(inner.origin) }
    }

    /// Not finite if this map flattens the plane.
    pub fn inverse(&self) -> Affine {
        let area = self.x[0] * self.y[1] - self.x[1] * self.y[0];
        let x = [self.y[1] / area, -self.x[1] / area];
        let y = [-self.y[0] / area, self.x[0] / area];
        let origin = Affine { x, y, origin: [0.0; 2] }.apply(self.origin.map(|part| -part));
        Affine { x, y, origin }
    }

    pub fn is_finite(&self) -> bool {
        [self.x, self.y, self.origin].as_flattened().iter().all(|part| part.is_finite())
    }

    pub fn apply(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|axis| x * self.x[axis] + y * self.y[axis] + self.origin[axis])
    }
}

impl Bounds {
    /// The ribbon reaches a little past the square.
    const OF_A_SHAPE: Bounds = Bounds { least: [-1.0; 2], most: [1.04; 2] };

    pub fn mapped(self, map: &Affine) -> Bounds {
        let ([left, bottom], [right, top]) = (self.least, self.most);
        let corner = |corner| Bounds { least: map.apply(corner), most: map.apply(corner) };
        let others = [[right, bottom], [left, top], [right, top]].map(corner);
        others.into_iter().fold(corner(self.least), Bounds::joined)
    }

    fn joined(self, other: Bounds) -> Bounds {
        Bounds {
            least: [0, 1].map(|axis| self.least[axis].min(other.least[axis])),
            most: [0, 1].map(|axis| self.most[axis].max(other.most[axis])),
        }
    }
}
