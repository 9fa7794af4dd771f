//! Strokes as SVG. It defines no names, so a page may hold many drawings.

use super::strokes::{CORNER_RADIUS, FONT_SIZE, Pen, Pixel, Sheet, Stroke, bends, is_bold};
use crate::styled::Piece;
use crate::view::escape_markup;

const CODE_FONTS: &str = "'DejaVu Sans Mono', Menlo, 'Liberation Mono', 'Courier New', monospace";

pub fn element(sheet: &Sheet) -> String {
    let ((left, top), (right, bottom)) = sheet.bounds;
    let (width, height) = (right - left, bottom - top);
    let body: String = sheet.strokes.iter().map(|(each, pen)| stroke(each, *pen) + "\n").collect();
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0}" height="{height:.0}" viewBox="{left:.0} {top:.0} {width:.0} {height:.0}" font-family="{CODE_FONTS}" font-size="{FONT_SIZE}">
<rect width="100%" height="100%" x="{left:.0}" y="{top:.0}" fill="white"/>
{body}</svg>
"#
    )
}

fn stroke(stroke: &Stroke, Pen { colour, width, is_dashed }: Pen) -> String {
    let dashes = if is_dashed { r#" stroke-dasharray="5 3""# } else { "" };
    let line = format!(r##"stroke="#{colour:06x}" stroke-width="{width}"{dashes}"##);
    match stroke {
        Stroke::Rectangle { corner: (x, y), opposite, is_rounded, fill } => {
            let (width, height) = (opposite.0 - x, opposite.1 - y);
            let radius = if *is_rounded { CORNER_RADIUS } else { 0.0 };
            format!(
                r##"<rect x="{x}" y="{y}" width="{width}" height="{height}" rx="{radius}" fill="#{fill:06x}" {line}/>"##
            )
        }
        Stroke::Circle { centre: (x, y), radius, fill } => {
            format!(r##"<circle cx="{x}" cy="{y}" r="{radius}" fill="#{fill:06x}" {line}/>"##)
        }
        Stroke::Path(points) => format!(r#"<path d="{}" fill="none" {line}/>"#, path(points)),
        Stroke::Triangle(points) => {
            format!(r##"<polygon points="{}" fill="#{colour:06x}"/>"##, points.map(pair).join(" "))
        }
        Stroke::Text { start: (x, y), text, is_code } => {
            let font = if *is_code { "" } else { r#" font-family="sans-serif" font-size="14""# };
            let runs: String = text.pieces.iter().map(run).collect();
            format!(
                r##"<text x="{x}" y="{y}" fill="#{colour:06x}" xml:space="preserve"{font}>{runs}</text>"##
            )
        }
    }
}

fn path(points: &[Pixel]) -> String {
    let [start, .., end] = points else { return String::new() };
    let bend = |bend: [Pixel; 3]| {
        let [from, corner, to] = bend.map(pair);
        format!(" L {from} Q {corner} {to}")
    };
    format!("M {}{} L {}", pair(*start), bends(points).map(bend).collect::<String>(), pair(*end))
}

fn pair((x, y): Pixel) -> String {
    format!("{x:.1},{y:.1}")
}

fn run(Piece { text, style, .. }: &Piece) -> String {
    match is_bold(*style) {
        true => format!(r#"<tspan font-weight="bold">{}</tspan>"#, escape_markup(text)),
        false => escape_markup(text),
    }
}
