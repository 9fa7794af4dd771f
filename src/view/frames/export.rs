//! A run of the environment model in the formats that leave the terminal.

use super::listing::{Page, list};
use super::tour::{Job, Tour};
use super::{PLAIN_WIDTH, json};
use crate::styled::Styled;
use crate::view::drawing::TIKZ_PREAMBLE;
use crate::view::steps::export::{Document, PAGE_WIDTH, closing, fenced, html, latex};
use crate::view::steps::{Ending, Format, Screen};

const LEGEND: &str =
    "Below, the current frame is blue, what the step changed is green, and dead frames are grey";

/// Prints the steps in the job's format.
pub fn export(job: &Job, screen: &mut dyn Screen) -> Ending {
    let (options, format) = (job.options, job.options.format());
    let page = match format {
        Format::Markdown => Page { options, width: PLAIN_WIDTH, brackets: true },
        _ => Page { options, width: options.width_or(PAGE_WIDTH), brackets: false },
    };
    let step: fn(Page, &Tour, Vec<Styled>) -> String = match format {
        Format::Text => return list(job, screen),
        Format::Json => return json::steps(job, screen),
        Format::Svg => |page, tour, _| page.vector_figure(tour).drawing.svg(),
        Format::Markdown => {
            |page, tour, output| fenced(&[output, page.step(tour)].concat()) + "\n\n"
        }
        Format::Latex => latex_step,
        Format::Html => html_step,
    };
    let mut document = Document::default();
    match format {
        Format::Latex => document.write(&latex::start(TIKZ_PREAMBLE), screen),
        Format::Html => document.write(&html::start(job.program, LEGEND), screen),
        _ => {}
    }
    let (tour, ending) = job.run(screen, |tour, output, screen| {
        document.write(&step(page, tour, page.output(&output)), screen);
    });
    let closing = closing(&ending, tour.summary(&ending, options));
    let end = match format {
        Format::Markdown => fenced(&closing),
        Format::Latex => latex::rows(&closing) + latex::END,
        Format::Html => html::end(&closing),
        _ => String::new(),
    };
    document.finish(&end, screen);
    ending
}

/// A step is never divided between pages.
fn latex_step(page: Page, tour: &Tour, output: Vec<Styled>) -> String {
    format!(
        "{}\\noindent\\begin{{minipage}}{{\\linewidth}}\n{}\\medskip\n{}\\par\\medskip\n{}\\end{{minipage}}\\par\\bigskip\n",
        latex::rows(&output),
        latex::rows(&page.words(tour)),
        page.vector_figure(tour).drawing.tikz(),
        latex::rows(&page.stacks(tour)),
    )
}

fn html_step(page: Page, tour: &Tour, output: Vec<Styled>) -> String {
    let text = |rows: &[Styled]| format!("<pre>{}</pre>", html::markup(&Styled::joined(rows)));
    let mut words = page.words(tour);
    // The picture stays in its place when a step has no line.
    words.resize(words.len().max(2), Styled::plain(" "));
    format!(
        "<li class=\"slide\" data-step=\"{}\">{}{}{}</li>\n",
        tour.number(page.options),
        text(&words),
        page.vector_figure(tour).drawing.svg(),
        text(&[output, page.stacks(tour)].concat()),
    )
}
