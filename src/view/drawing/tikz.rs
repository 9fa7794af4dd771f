//! Strokes as TikZ. A picture needs nothing but the package, so it can be pasted into any document.

use super::strokes::{COLUMN, CORNER_RADIUS, Colour, Pen, Pixel, Sheet, Stroke, bends};
use crate::view::markup::latex_text;

/// The width of a character of the typewriter font at 10 points.
const COLUMN_POINTS: f32 = 5.25;

/// At this size a picture of frames fits the page's width, so all those of a run have one size.
const LARGEST_SCALE: f32 = 0.88;

/// What a picture may take of a page of A4, in points.
const ROOM: (f32, f32) = (500.0, 680.0);

pub fn picture(sheet: &Sheet) -> String {
    let ((left, top), (right, bottom)) = sheet.bounds;
    let natural = COLUMN_POINTS / COLUMN;
    let unit = (natural * LARGEST_SCALE).min(ROOM.0 / (right - left)).min(ROOM.1 / (bottom - top));
    let scale = Scale { unit, text_scale: unit / natural };
    let body: String =
        sheet.strokes.iter().map(|(stroke, pen)| scale.stroke(stroke, *pen) + ";\n").collect();
    format!(
        "\\begin{{tikzpicture}}[x=1pt,y=-1pt,every node/.style={{anchor=base west,inner sep=0}}]\n\
         \\providecommand{{\\cell}}[1]{{\\makebox[.5em]{{#1}}}}\n\
         {body}\\end{{tikzpicture}}\n"
    )
}

/// Lengths are scaled here, as TeX cannot count to those of a long drawing.
struct Scale {
    /// Points for a pixel.
    unit: f32,
    text_scale: f32,
}

impl Scale {
    fn stroke(&self, stroke: &Stroke, pen: Pen) -> String {
        let (ink, dashes) =
            (colour(pen.colour), if pen.is_dashed { ",densely dashed" } else { "" });
        let line = format!("draw={ink},line width={:.2}pt{dashes}", pen.width * self.unit);
        match stroke {
            Stroke::Rectangle { corner, opposite, is_rounded, fill } => format!(
                "\\path[{line},fill={},rounded corners={:.1}pt] {} rectangle {}",
                colour(*fill),
                if *is_rounded { CORNER_RADIUS * self.unit } else { 0.0 },
                self.point(*corner),
                self.point(*opposite)
            ),
            Stroke::Circle { centre, radius, fill } => format!(
                "\\path[{line},fill={}] {} circle[radius={:.2}pt]",
                colour(*fill),
                self.point(*centre),
                radius * self.unit
            ),
            Stroke::Path(points) => format!("\\path[{line}] {}", self.path(points)),
            Stroke::Triangle(points) => {
                let corners = points.map(|point| self.point(point));
                format!("\\path[fill={ink}] {} -- cycle", corners.join(" -- "))
            }
            Stroke::Text { start, text, is_code } => format!(
                "\\node[text={ink},scale={:.3},font=\\fontsize{{{}}}{{10}}\\ttfamily] at {} {{{}}}",
                self.text_scale,
                if *is_code { 10 } else { 9 },
                self.point(*start),
                latex_text(&text.text())
            ),
        }
    }

    fn path(&self, points: &[Pixel]) -> String {
        let [start, .., end] = points else { return String::new() };
        let bend = |bend: [Pixel; 3]| {
            let [from, corner, to] = bend.map(|point| self.point(point));
            format!(" -- {from} .. controls {corner} .. {to}")
        };
        let bends: String = bends(points).map(bend).collect();
        format!("{}{bends} -- {}", self.point(*start), self.point(*end))
    }

    fn point(&self, (x, y): Pixel) -> String {
        format!("({:.1},{:.1})", x * self.unit, y * self.unit)
    }
}

fn colour(colour: Colour) -> String {
    let [_, red, green, blue] = colour.to_be_bytes();
    match colour {
        0 => "black".to_owned(),
        0xffffff => "white".to_owned(),
        _ => format!("{{rgb,255:red,{red};green,{green};blue,{blue}}}"),
    }
}
