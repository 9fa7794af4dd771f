//! Shapes as the few strokes that every vector format has, in pixels.

use super::{FUNCTION_CENTRES, GridShape, Point, Tone};
use crate::styled::{Style, Styled};

/// The size of a character, and that of a monospaced font which has this width.
pub const COLUMN: f32 = 10.0;
const ROW: f32 = 22.0;
pub const FONT_SIZE: f32 = 16.6;

/// Room around the drawing, and for an arrow that comes from outside it.
const MARGIN: f32 = 16.0;

const DOT_RADIUS: f32 = 3.5;
const TIP_LENGTH: f32 = 9.0;
const TIP_HALF_WIDTH: f32 = 3.5;
pub const CORNER_RADIUS: f32 = 6.0;

pub type Pixel = (f32, f32);

/// Red, green and blue, as `0xRRGGBB`.
pub type Colour = u32;

const WHITE: Colour = 0xffffff;

pub struct Sheet {
    /// The top left and bottom right corners.
    pub bounds: (Pixel, Pixel),
    /// From the back to the front.
    pub strokes: Vec<(Stroke, Pen)>,
}

pub enum Stroke {
    Rectangle {
        corner: Pixel,
        opposite: Pixel,
        is_rounded: bool,
        fill: Colour,
    },
    Circle {
        centre: Pixel,
        radius: f32,
        fill: Colour,
    },
    /// A line through these points, with rounded corners.
    Path(Vec<Pixel>),
    Triangle([Pixel; 3]),
    /// `start` is the left end of the text's baseline.
    Text {
        start: Pixel,
        text: Styled,
        is_code: bool,
    },
}

#[derive(Clone, Copy)]
pub struct Pen {
    pub colour: Colour,
    pub width: f32,
    pub is_dashed: bool,
}

/// As in the book, only keywords and names of things are bold.
pub fn is_bold(style: Style) -> bool {
    matches!(style, Style::Keyword | Style::Heading)
}

impl Sheet {
    pub fn of(shapes: &[(GridShape, Tone)]) -> Sheet {
        let mut shapes: Vec<_> = shapes.iter().collect();
        shapes.sort_by_key(|(shape, tone)| (layer(shape), *tone));
        let mut sheet = Sheet { bounds: ((0.0, 0.0), (0.0, 0.0)), strokes: Vec::new() };
        shapes.into_iter().for_each(|(shape, tone)| sheet.draw(shape, *tone));
        sheet
    }

    fn draw(&mut self, shape: &GridShape, tone: Tone) {
        let pen = Pen::of(tone);
        match shape {
            GridShape::Frame { corner, opposite } => {
                let fill = match tone {
                    Tone::Dead => WHITE,
                    Tone::Current => 0xdbeafe,
                    _ => 0xe8e8e8,
                };
                let (corner, opposite) = (pixel(&corner.moved(0.0, -0.5)), pixel(opposite));
                let width = if tone == Tone::Current { 2.5 } else { pen.width };
                let pen = Pen { width, is_dashed: tone == Tone::Dead, ..pen };
                self.add(Stroke::Rectangle { corner, opposite, is_rounded: true, fill }, pen);
            }
            GridShape::Cell { corner, opposite } => {
                let (corner, opposite) = (pixel(corner), pixel(opposite));
                let fill = if tone == Tone::Changed { 0xdcfce7 } else { WHITE };
                self.add(Stroke::Rectangle { corner, opposite, is_rounded: false, fill }, pen);
            }
            GridShape::Null { corner, opposite } => {
                let ((left, top), (right, bottom)) = (pixel(corner), pixel(opposite));
                self.add(Stroke::Path(vec![(left, bottom), (right, top)]), pen);
            }
            GridShape::Function(at) => {
                let radius = (FUNCTION_CENTRES[1] - FUNCTION_CENTRES[0]) as f32 * COLUMN / 2.0;
                for centre in FUNCTION_CENTRES.map(|offset| pixel(&at.moved(offset as f32, 0.0))) {
                    self.add(Stroke::Circle { centre, radius, fill: WHITE }, pen);
                    self.dot(centre, pen);
                }
            }
            GridShape::Code(at, text) | GridShape::Caption(at, text) => {
                let (start, is_code) =
                    (pixel(&at.moved(-0.5, 0.25)), matches!(shape, GridShape::Code(..)));
                self.add(Stroke::Text { start, text: text.clone(), is_code }, pen);
            }
            GridShape::Link(points) => self.arrow(points, pen),
            GridShape::Pointer(points) => {
                points.iter().take(1).for_each(|start| self.dot(pixel(start), pen));
                self.arrow(points, pen);
            }
        }
    }

    fn dot(&mut self, centre: Pixel, pen: Pen) {
        self.add(Stroke::Circle { centre, radius: DOT_RADIUS, fill: pen.colour }, pen);
    }

    fn arrow(&mut self, points: &[Point], pen: Pen) {
        let mut path: Vec<_> = points.iter().map(pixel).collect();
        path.dedup();
        let [.., before, end] = &mut path[..] else { return };
        let (tip, base) = (*end, towards(*end, *before, TIP_LENGTH));
        let scale = TIP_HALF_WIDTH / TIP_LENGTH;
        let across = ((tip.1 - base.1) * scale, (base.0 - tip.0) * scale);
        let [left, right] =
            [1.0, -1.0].map(|side| (base.0 + side * across.0, base.1 + side * across.1));
        *end = base;
        self.add(Stroke::Path(path), pen);
        self.add(Stroke::Triangle([tip, left, right]), pen);
    }

    fn add(&mut self, stroke: Stroke, pen: Pen) {
        let extremes = match &stroke {
            Stroke::Rectangle { corner, opposite, .. } => vec![*corner, *opposite],
            Stroke::Circle { centre: (x, y), radius, .. } => vec![(x + radius, y + radius)],
            Stroke::Path(points) => points.clone(),
            Stroke::Triangle(points) => points.to_vec(),
            Stroke::Text { start: (x, y), text, .. } => {
                vec![(*x, y - FONT_SIZE), (x + text.width() as f32 * COLUMN, *y)]
            }
        };
        let (least, most) = &mut self.bounds;
        for (x, y) in extremes {
            *least = (least.0.min(x - MARGIN), least.1.min(y - MARGIN));
            *most = (most.0.max(x + MARGIN), most.1.max(y + MARGIN));
        }
        self.strokes.push((stroke, pen));
    }
}

impl Pen {
    fn of(tone: Tone) -> Pen {
        let colour = match tone {
            Tone::Dead => 0x949494,
            Tone::Plain => 0x000000,
            Tone::Current => 0x1d4ed8,
            Tone::Changed => 0x15803d,
        };
        Pen { colour, width: if tone == Tone::Changed { 2.0 } else { 1.25 }, is_dashed: false }
    }
}

/// A frame's title row hides the start of a link from its top.
fn layer(shape: &GridShape) -> usize {
    match shape {
        GridShape::Link(_) => 0,
        GridShape::Frame { .. } | GridShape::Cell { .. } | GridShape::Function(_) => 1,
        _ => 2,
    }
}

fn pixel(point: &Point) -> Pixel {
    ((point.column * COLUMN).round(), (point.row * ROW).round())
}

pub fn distance(from: Pixel, to: Pixel) -> f32 {
    (to.0 - from.0).hypot(to.1 - from.1)
}

/// The point this far from `from`, on the way to `to`.
pub fn towards(from: Pixel, to: Pixel, length: f32) -> Pixel {
    let share = length / distance(from, to).max(1.0);
    (from.0 + (to.0 - from.0) * share, from.1 + (to.1 - from.1) * share)
}

/// Where the curve around each inner corner of a path begins, the corner, and where it ends.
pub fn bends(path: &[Pixel]) -> impl Iterator<Item = [Pixel; 3]> {
    path.array_windows().map(|&[before, corner, after]| {
        let room = distance(before, corner).min(distance(corner, after)) / 2.0;
        let radius = CORNER_RADIUS.min(room);
        [towards(corner, before, radius), corner, towards(corner, after, radius)]
    })
}
