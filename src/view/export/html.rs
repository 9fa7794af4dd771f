//! One page that needs no other file. The steps are plain markup, and the script only hides some.

use super::{Block, Capabilities, Fold, FoldableStep, Header, Slide, Writer, print_lines};
use crate::media::{self, Poll};
use crate::runtime::scene::{Scene, Stereo};
use crate::styled::{Piece, Style, Styled};
use crate::view::RunEnding;
use crate::view::markup::escape;
use crate::view::steps::Screen;

/// Its placeholders stand for the title, the legend, the program, the steps and the closing rows.
const PAGE: &str = include_str!("page.html");

const PLACEHOLDER: &str = "<!--here-->";

/// In pixels, the side of a picture that the program shows, and of a rune that a step mentions.
const OUTPUT_SIDE: usize = 256;
const RUNE_SIDE: usize = 96;

const MOST_RUNES: usize = 8;

pub struct Html;

impl Writer for Html {
    fn capabilities(&self) -> Capabilities {
        Capabilities {
            has_colour: true,
            has_vector_graphics: true,
            can_fold: true,
            ..Default::default()
        }
    }

    fn start(&mut self, header: Header, screen: &mut dyn Screen) {
        let source = &header.program.main.span().source;
        let title = escape(&format!("{}, step by step", source.name));
        let parts = [&title, &markup(&[header.legend]), &escape(source.text.trim_end()), ""];
        print_lines(filled(0, &parts), screen);
    }

    fn add(&mut self, block: Block, screen: &mut dyn Screen) {
        let poll: Poll = &mut |bytes| screen.poll(bytes);
        let items = match block {
            Block::Listing(steps) => steps.iter().zip(1..).map(plain_item).collect(),
            Block::Foldable(steps) => steps.iter().map(|step| foldable_item(step, poll)).collect(),
            Block::Slide(Slide { number, output, mut caption, drawing, notes }) => {
                // The drawing stays in its place when a caption is short.
                caption.resize(caption.len().max(2), Styled::plain(" "));
                let (above, below) = (markup(&caption), markup(&[output, notes].concat()));
                slide_item(
                    number,
                    &format!("<pre>{above}</pre>{}<pre>{below}</pre>", drawing.svg()),
                )
            }
            Block::Figure(drawing, steps) => slide_item(steps, &drawing.svg()),
        };
        print_lines(items, screen);
    }

    fn finish(&mut self, ending: &RunEnding, summary: Styled, screen: &mut dyn Screen) {
        print_lines(filled(4, &[&markup(&ending.closing_rows(summary)), ""]), screen);
    }
}

/// Fills the template after its first `skipped` placeholders. This takes one pass, so that nothing
/// in a program is taken for a placeholder.
fn filled(skipped: usize, parts: &[&str]) -> String {
    let template = PAGE.split(PLACEHOLDER).skip(skipped);
    template.zip(parts).flat_map(|(fixed, part)| [fixed, part]).collect()
}

fn plain_item((rows, number): (&Vec<Styled>, usize)) -> String {
    let rows = markup(rows);
    format!("<li data-step=\"{number}\"><pre style=\"grid-column: 1 / -1\">{rows}</pre></li>\n")
}

fn slide_item(number: usize, content: &str) -> String {
    format!("<li class=\"slide\" data-step=\"{number}\">{content}</li>\n")
}

fn foldable_item(step: &FoldableStep, poll: Poll) -> String {
    let mut body = format!("<pre>{}</pre>", markup(&step.rows));
    if let Some(Fold::End { summary, table_rows, starts_table }) = &step.fold {
        body += &format!("<pre class=\"summary\">{}</pre>", markup(summary));
        if let Some(rows) = table_rows {
            let class = if *starts_table { "cells first" } else { "cells" };
            body += &format!("<pre class=\"{class}\">{}</pre>", markup(rows));
        }
    }
    for (text, scene) in &step.output {
        let picture = scene.and_then(|scene| image(scene, OUTPUT_SIDE, "what is shown", poll));
        let shown = picture.unwrap_or_else(|| markup(std::slice::from_ref(text)));
        body += &format!("<pre class=\"output\">{shown}</pre>");
    }
    for (name, rune) in step.runes.iter().take(MOST_RUNES) {
        if let Some(image) = image(&Scene::Rune(rune.clone(), Stereo::None), RUNE_SIDE, name, poll)
        {
            body += &format!("<figure>{image}<figcaption>{}</figcaption></figure>", escape(name));
        }
    }
    if let Some(code) = step.standalone.map(escape) {
        body += &format!("<details><summary>as a program</summary><pre>{code}</pre></details>");
    }
    let class = match step.fold {
        Some(Fold::Start { is_closed: true }) => " class=\"opening\" data-closed",
        Some(Fold::Start { is_closed: false }) => " class=\"opening\"",
        Some(Fold::End { .. }) => " class=\"closing\"",
        None => "",
    };
    let (number, remark) = (step.number, escape(step.remark));
    let label = if step.shows_number { number.to_string() } else { String::new() };
    format!(
        "<li data-step=\"{number}\"{class}><span class=\"number\">{label}</span><div>{body}</div><span class=\"remark\">{remark}</span></li>\n"
    )
}

fn image(scene: &Scene, side: usize, description: &str, poll: Poll) -> Option<String> {
    let address = media::thumbnail(scene, side, poll).ok()?;
    Some(format!("<img src=\"{address}\" alt=\"{}\">", escape(description)))
}

fn markup(rows: &[Styled]) -> String {
    Styled::joined(rows).pieces.iter().map(span).collect()
}

fn span(Piece { text, style, emphasis }: &Piece) -> String {
    let classes = [
        emphasis.redex.then_some("redex"),
        emphasis.produced.then_some("produced"),
        (*style == Style::Faint).then_some("faint"),
        (*style == Style::Error).then_some("error"),
    ];
    match classes.into_iter().flatten().collect::<Vec<_>>().join(" ").as_str() {
        "" => escape(text),
        classes => format!("<span class=\"{classes}\">{}</span>", escape(text)),
    }
}
