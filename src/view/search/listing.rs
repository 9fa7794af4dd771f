//! Steps that have all been taken and laid out, and the document that they make.

use serde_json::{Value as Json, json};

use crate::program::Program;
use crate::styled::Styled;
use crate::view::drawing::Drawing;
use crate::view::export::{Block, Header, PAGE_WIDTH, View, Writer, export};
use crate::view::json::{line, merged, result};
use crate::view::steps::{Screen, StepOptions};
use crate::view::{ProgramOutput, RunEnding};

const FIGURE_LEGEND: &str = "Below, time runs downwards";
const STEPS_LEGEND: &str = "Below, each step is a choice, a failure or a value";

/// A longer drawing would have to shrink too far to fit a page.
const MOST_STEPS_ON_PAGE: usize = 30;

pub struct Listing {
    /// The rows that stand above the first step.
    pub heading: Vec<Styled>,
    pub steps: Vec<ListedStep>,
    /// The last line, in words and as fields.
    pub summary: Styled,
    pub totals: Json,
    pub ending: RunEnding,
    /// A drawing of the whole run, which takes the place of the rows in formats that can show it.
    pub drawing: Option<Drawing>,
    pub width: usize,
}

pub struct ListedStep {
    pub rows: Vec<Styled>,
    /// What the program displayed, whether or not the rows hold it.
    pub output: Vec<ProgramOutput>,
    pub fields: Json,
}

struct ListingView<'a> {
    listing: &'a Listing,
    program: &'a Program,
    /// A summary has no steps, only what the program displays.
    is_summary: bool,
}

impl Listing {
    pub fn export(
        &self,
        program: &Program,
        options: &StepOptions,
        screen: &mut dyn Screen,
    ) -> RunEnding {
        let view = ListingView { listing: self, program, is_summary: options.summary };
        export(&view, options.format(), screen)
    }
}

impl View for ListingView<'_> {
    fn write(&self, writer: &mut dyn Writer, screen: &mut dyn Screen) -> RunEnding {
        let Listing { heading, steps, summary, ending, drawing, width, .. } = self.listing;
        let format = writer.capabilities();
        let fits = !format.is_paginated || steps.len() <= MOST_STEPS_ON_PAGE;
        let drawing = drawing.as_ref().filter(|_| format.has_vector_graphics && fits);
        let block = match drawing {
            _ if self.is_summary => {
                // A format that folds has an entry for each step, and none for output alone.
                let output =
                    steps.iter().flat_map(|step| &step.output).filter(|_| !format.can_fold);
                Block::Listing(output.map(|each| vec![each.styled(*width)]).collect())
            }
            Some(drawing) => Block::Figure(drawing, steps.len()),
            None => {
                let heading = (!heading.is_empty()).then(|| heading.clone());
                let rows = steps.iter().map(|step| step.rows.clone());
                Block::Listing(heading.into_iter().chain(rows).collect())
            }
        };
        let (width, summary) = match format.is_for_screen {
            true => (*width, summary.filled(*width)),
            false => (PAGE_WIDTH, summary.clone()),
        };
        let has_drawings = matches!(block, Block::Figure(..));
        let legend = Styled::plain(if has_drawings { FIGURE_LEGEND } else { STEPS_LEGEND });
        writer.start(Header { program: self.program, legend, width, has_drawings }, screen);
        writer.add(block, screen);
        writer.finish(ending, summary, screen);
        RunEnding::new(ending.outcome.clone(), ending.statistics)
    }

    fn write_json(&self, screen: &mut dyn Screen) -> RunEnding {
        let Listing { steps, totals, ending, .. } = self.listing;
        for (step, number) in steps.iter().zip(1..).filter(|_| !self.is_summary) {
            let mut object = merged(json!({ "step": number }), step.fields.clone());
            let output = ProgramOutput::text(&step.output);
            if !output.is_empty() {
                object["output"] = output.into();
            }
            screen.print(&line(&object).into());
        }
        let outputs = steps.iter().map(|step| &step.output).chain([&ending.output]);
        let output: String = outputs.map(|output| ProgramOutput::text(output)).collect();
        let counts = json!({ "steps": steps.len(), "finished": ending.outcome.is_some() });
        let last = merged(result(&output, ending.outcome.as_ref()), counts);
        screen.print(&line(&merged(last, totals.clone())).into());
        RunEnding::new(ending.outcome.clone(), ending.statistics)
    }
}
