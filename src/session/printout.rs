//! What an input printed, and what each part of it is. Replaying needs this to tell results, which
//! never change, from wording, which may.

use crate::diagnostic::Diagnostic;
use crate::view::Format;
use crate::view::steps::{Findings, ModelName, StepOptions};

#[derive(Default)]
pub struct Printout {
    pub text: String,
    /// In order. Together they cover the text.
    pub parts: Vec<Section>,
    /// Findings cost time, so a listing has none unless this is set.
    pub wants_findings: bool,
    /// A limit, or the console itself, has stopped the program.
    pub was_halted: bool,
    /// The program has displayed text that looks like the sketch of a picture or a sound.
    pub has_imitation: bool,
}

pub struct Section {
    pub line_count: usize,
    pub meaning: Meaning,
}

pub enum Meaning {
    /// Displays, drawings and whatever else never changes its words.
    Result,
    /// The value of an input.
    Value,
    /// Lines of JSON, which hold both results and wording.
    Json,
    /// A remark that may stand beside results.
    Notice,
    /// The whole reply of a command that has no results, such as `:help`.
    Explanation,
    /// Wrong usage has no diagnostic.
    Error(Option<Diagnostic>),
    /// With the findings of each run: a comparison has three.
    Listing(ListingForm, Vec<Findings>),
}

/// How a listing is laid out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ListingForm {
    Text(Rows),
    Markdown(Rows),
    Json,
    /// A tree, a plot or pictures of frames, and then the last line.
    Figure,
    Comparison,
}

/// What stands before the last line of a listing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rows {
    Numbered,
    /// The numbered rows from some step on, without the displays before it.
    Excerpt,
    Outline,
    OnlyDisplays,
}

impl Printout {
    /// The text ends with a line end.
    pub fn add(&mut self, text: &str, meaning: Meaning) {
        self.text += text;
        let line_count = text.matches('\n').count();
        self.parts.push(Section { line_count, meaning });
    }

    /// Makes one part of all those from `first` on.
    pub fn join_from(&mut self, first: usize, meaning: Meaning) {
        let line_count = self.parts.drain(first..).map(|part| part.line_count).sum();
        if line_count > 0 {
            self.parts.push(Section { line_count, meaning });
        }
    }

    /// For a command whose ordinary output is something other than plain results.
    pub fn take_results_as(&mut self, meaning: fn() -> Meaning) {
        let results = self.parts.iter_mut().filter(|part| matches!(part.meaning, Meaning::Result));
        results.for_each(|part| part.meaning = meaning());
    }

    pub fn has_wording(&self) -> bool {
        self.parts.iter().any(|part| !matches!(part.meaning, Meaning::Result | Meaning::Value))
    }
}

impl ListingForm {
    /// `None` for a document, which is all wording.
    pub fn of_steps(options: &StepOptions) -> Option<ListingForm> {
        let rows = match options {
            StepOptions { summary: true, .. } => Rows::OnlyDisplays,
            StepOptions { calls: true, .. } => Rows::Outline,
            StepOptions { at: Some(_), .. } => Rows::Excerpt,
            _ => Rows::Numbered,
        };
        let has_terms = options.model != Some(ModelName::Environment);
        match options.format() {
            Format::Text if has_terms || options.summary => Some(ListingForm::Text(rows)),
            Format::Text => Some(ListingForm::Figure),
            Format::Markdown => has_terms.then_some(ListingForm::Markdown(rows)),
            Format::Json => Some(ListingForm::Json),
            _ => None,
        }
    }
}
