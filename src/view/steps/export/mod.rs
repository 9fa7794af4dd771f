//! Steps in the formats that leave the terminal. A program's text stays text in each of them.

pub mod html;
mod html_steps;
pub mod latex;

use super::follow::in_pages;
use super::lines::Line;
use super::listing::Columns;
use super::trace::{Ending, Job};
use super::{Format, Screen, json, list};

pub use super::options::PAGE_WIDTH;

use crate::styled::{Style, Styled};

/// Prints the steps in the job's format.
pub fn export(job: &Job, screen: &mut dyn Screen) -> Ending {
    let closing = |ending: &Ending| closing(ending, ending.summary(job.options.summary));
    let (mut document, width) = (Document::default(), job.options.width_or(PAGE_WIDTH));
    let page = (width, job.options.depth);
    match job.options.format() {
        // `StepOptions::settings` refuses SVG.
        Format::Text | Format::Svg => list(job, screen),
        Format::Json => json::steps(job, screen),
        Format::Markdown => {
            // The last page shares its block with the closing rows.
            let mut rows = Vec::new();
            let ending = in_pages(job, page, screen, |lines, screen| {
                if !rows.is_empty() {
                    document.write(&(fenced(&rows) + "\n\n"), screen);
                }
                rows = page_rows(job, lines, width, true);
            });
            document.finish(&fenced(&[rows, closing(&ending)].concat()), screen);
            ending
        }
        Format::Latex => {
            document.write(&latex::start(""), screen);
            let ending = in_pages(job, page, screen, |lines, screen| {
                document.write(
                    &latex::rows_within(&page_rows(job, lines, width, false), width),
                    screen,
                );
            });
            document.finish(&(latex::rows(&closing(&ending)) + latex::END), screen);
            ending
        }
        Format::Html => {
            document.write(&html::start(job.program, html::LEGEND), screen);
            // The page itself closes side calculations, so that a click can open them.
            let mut items = html_steps::Items::new(job.options, width);
            let ending = in_pages(job, (width, None), screen, |lines, screen| {
                let steps = items.of(lines, &mut |bytes| screen.poll(bytes));
                document.write(&steps, screen);
            });
            document.finish(&html::end(&closing(&ending)), screen);
            ending
        }
    }
}

/// Prints a document while it is made, so that the limits see it grow and it is never copied whole.
#[derive(Default)]
pub struct Document {
    /// What has come since the last line end.
    open_line: String,
}

impl Document {
    pub fn write(&mut self, text: &str, screen: &mut dyn Screen) {
        match text.rsplit_once('\n') {
            Some((lines, rest)) => {
                let start = std::mem::replace(&mut self.open_line, rest.to_owned());
                screen.print(&(start + lines).into());
            }
            None => self.open_line += text,
        }
    }

    pub fn finish(mut self, text: &str, screen: &mut dyn Screen) {
        self.write(text.trim_end(), screen);
        if !self.open_line.is_empty() {
            screen.print(&self.open_line.into());
        }
    }
}

/// The rows after the last step.
pub fn closing(ending: &Ending, summary: Styled) -> Vec<Styled> {
    let mut closing: Vec<_> =
        ending.output.iter().map(|output| output.styled(PAGE_WIDTH)).collect();
    closing.push(summary);
    if let Some(Err(error)) = &ending.outcome {
        closing.push(Styled::new(
            Style::Error,
            &format!("error: {}", crate::styled::printable(&error.message)),
        ));
    }
    closing.iter().flat_map(|text| text.wrapped(PAGE_WIDTH)).collect()
}

fn page_rows(job: &Job, lines: &[Line], width: usize, brackets: bool) -> Vec<Styled> {
    let columns = Columns::new(job.options, width, brackets).for_printing();
    columns.rows(lines).into_iter().flatten().collect()
}

/// One fenced block, whose fence is longer than any run of backquotes inside it.
pub fn fenced(rows: &[Styled]) -> String {
    let text = Styled::joined(rows).text();
    let longest_run = text.split(|letter| letter != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest_run.max(2) + 1);
    format!("{fence}text\n{text}\n{fence}")
}
