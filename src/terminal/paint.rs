//! The colours. Text has only the terminal's own palette, so that light and dark themes both work.

use owo_colors::{OwoColorize, Style as Colour};

use crate::media::screen;
use crate::styled::{Piece, Style, Styled};

pub fn paint(text: &Styled) -> String {
    text.pieces.iter().map(paint_piece).collect()
}

fn paint_piece(Piece { text, style, emphasis }: &Piece) -> String {
    let plain = Colour::new();
    let colour = match style {
        _ if emphasis.produced => plain.green(),
        Style::Plain => plain,
        Style::Keyword => plain.magenta(),
        Style::Number => plain.cyan(),
        Style::String => plain.yellow(),
        Style::Function => plain.blue(),
        Style::Faint => plain.dimmed(),
        Style::Heading => plain.bold(),
        Style::Error => plain.red(),
        Style::Success => plain.green(),
        Style::Pixels { top, bottom } => {
            let colours = screen::colours(&super::pictures::variable);
            return format!("{}{text}\x1b[0m", screen::cell_colours(*top, *bottom, colours));
        }
    };
    // A redex is often inside the last result, so the two marks must be able to overlap.
    text.style(if emphasis.redex { colour.bold().underline() } else { colour }).to_string()
}
