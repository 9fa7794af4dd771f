//! A run of the environment model as a document, with a slide for each step.

use super::excerpt::excerpt;
use super::layout::{self, Figure};
use super::remark::{place, remark};
use super::stacks::stacks;
use super::stepper::{FrameStepper, Job};
use super::{PLAIN_WIDTH, Selection, json};
use crate::styled::{Style, Styled, grouped};
use crate::view::drawing::Medium;
use crate::view::export::{Block, Header, PAGE_WIDTH, Slide, View, Writer};
use crate::view::run::beside_bar;
use crate::view::steps::{LAST, Screen, StepOptions};
use crate::view::{ProgramOutput, RunEnding};

const LEGEND: &str =
    "Below, the current frame is blue, what the step changed is green, and dead frames are grey";

/// The rows of control and stash in a listing.
const STACK_HEIGHT: usize = 8;

/// How the states of a run are laid out.
#[derive(Clone, Copy)]
pub struct StateLayout<'a> {
    pub options: &'a StepOptions,
    pub medium: Medium,
    pub width: usize,
    /// Whether « and » enclose the code that a step is about.
    pub brackets: bool,
}

impl View for Job<'_> {
    fn write(&self, writer: &mut dyn Writer, screen: &mut dyn Screen) -> RunEnding {
        let (options, format) = (self.options, writer.capabilities());
        let (medium, width) = match format.has_vector_graphics {
            true => (Medium::Vector, options.width_or(PAGE_WIDTH)),
            false => {
                (Medium::Terminal, if format.is_for_screen { self.width } else { PLAIN_WIDTH })
            }
        };
        let layout = StateLayout { options, medium, width, brackets: !format.has_colour };
        let legend = Styled::plain(LEGEND);
        writer.start(Header { program: self.program, legend, width, has_drawings: true }, screen);
        let wanted = options.at.or(format.is_one_drawing.then_some(LAST));
        // On the screen, an empty row parts each step from the next.
        let gap = (format.is_for_screen && wanted.is_none()).then(Styled::default);
        let mut stepper = self.start();
        let mut ending = self.run(&mut stepper, wanted, screen, |stepper, output, screen| {
            let mut slide = layout.slide(stepper, &output);
            slide.notes.extend(gap.clone());
            writer.add(Block::Slide(slide), screen);
        });
        if format.is_for_screen && !options.summary {
            let last_output = layout.output(&std::mem::take(&mut ending.output));
            writer.add(Block::Listing(vec![last_output]), screen);
        }
        writer.finish(&ending, stepper.summary(&ending, options), screen);
        ending
    }

    fn write_json(&self, screen: &mut dyn Screen) -> RunEnding {
        json::steps(self, screen)
    }
}

impl StateLayout<'_> {
    /// The caption says what the step did, and quotes its line of the program.
    pub fn slide(self, stepper: &FrameStepper, output: &[ProgramOutput]) -> Slide {
        let (number, has_stacks) = (stepper.number(self.options), self.options.transitions);
        let excerpt = place(stepper).map(|span| excerpt(&span, 0, self.width, self.brackets));
        let caption =
            [self.heading(stepper).wrapped(self.width), excerpt.unwrap_or_default()].concat();
        let notes =
            if has_stacks { stacks(&stepper.machine, self.width, STACK_HEIGHT) } else { vec![] };
        let (output, drawing) = (self.output(output), self.figure(stepper).drawing);
        Slide { number, output, caption, drawing, notes }
    }

    fn heading(self, stepper: &FrameStepper) -> Styled {
        let unit = if self.options.transitions { "transition" } else { "step" };
        let is_numbered =
            self.options.transitions || stepper.event().is_some() || !stepper.is_over();
        let number = grouped(stepper.number(self.options));
        let title = format!("{}{unit} {number}: ", if is_numbered { "" } else { "after " });
        Styled::new(Style::Heading, &title).with(Style::Plain, &remark(stepper))
    }

    pub fn figure(self, stepper: &FrameStepper) -> Figure {
        let StepOptions { live, full, .. } = *self.options;
        let selection = Selection { hides_dead: live, is_full: full, only: None };
        layout::figure(&stepper.diagram(&selection), self.medium, self.width, &selection)
    }

    pub fn output<'a>(self, output: impl IntoIterator<Item = &'a ProgramOutput>) -> Vec<Styled> {
        let texts = output.into_iter().map(|each| each.styled(self.width.saturating_sub(2)));
        texts.flat_map(|text| beside_bar(&text, "│ ", self.width)).collect()
    }
}
