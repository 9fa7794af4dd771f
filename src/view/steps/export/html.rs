//! One page that needs no other file. The steps are plain markup, and the script only hides some.

use crate::program::Program;
use crate::styled::{Piece, Style, Styled};
use crate::view::markup::escape;

const PAGE: &str = include_str!("page.html");

const PLACEHOLDER: &str = "<!--here-->";

pub const LEGEND: &str = r#"Below, the <span class="redex">next redex</span> and the <span class="produced">last result</span> are marked, and a click on ┌ or ▸ closes or opens a side calculation"#;

/// `legend` and `steps` are markup, the second with an `li` for each step.
pub fn page(program: &Program, legend: &str, steps: &str, closing: &[Styled]) -> String {
    start(program, legend) + steps + &end(closing)
}

/// The page up to its first step.
pub fn start(program: &Program, legend: &str) -> String {
    let source = &program.main.span().source;
    let title = escape(&format!("{}, step by step", source.name));
    filled(PAGE.split(PLACEHOLDER), &[&title, legend, &escape(source.text.trim_end()), ""])
}

/// The page after its last step.
pub fn end(closing: &[Styled]) -> String {
    filled(PAGE.split(PLACEHOLDER).skip(4), &[&markup(&Styled::joined(closing)), ""])
}

/// In one pass over the template, so that nothing in a program is taken for a placeholder.
fn filled<'a>(template: impl Iterator<Item = &'a str>, parts: &[&'a str]) -> String {
    template.zip(parts).flat_map(|(fixed, part)| [fixed, part]).collect()
}

pub fn markup(text: &Styled) -> String {
    let piece = |Piece { text, style, emphasis }: &Piece| {
        let classes = [
            (emphasis.redex, "redex"),
            (emphasis.produced, "produced"),
            (*style == Style::Faint, "faint"),
            (*style == Style::Error, "error"),
        ];
        match classes
            .into_iter()
            .filter_map(|(applies, class)| applies.then_some(class))
            .collect::<Vec<_>>()
        {
            classes if classes.is_empty() => escape(text),
            classes => format!("<span class=\"{}\">{}</span>", classes.join(" "), escape(text)),
        }
    };
    text.pieces.iter().map(piece).collect()
}
