//! Runs the stepper from start to end, with what the program shows on the way.

use super::{Findings, Screen, StepOptions};
use crate::media;
use crate::program::Program;
use crate::runtime::scene::MediaItem;
use crate::runtime::{Definitions, Fault, Halt, Host, Input, Output, Picture};
use crate::stepper::{Next, Settings, Stepper};
use crate::view::{ProgramOutput, RunEnding};

pub const DEFAULT_LIMIT: usize = 1000;

/// What to step, and how.
pub struct Job<'a> {
    pub program: &'a Program,
    pub earlier: Option<&'a dyn Definitions>,
    pub options: &'a StepOptions,
    pub settings: Settings,
    /// Remarks already printed about the first state. The viewer hides them, so it repeats them.
    pub notices: &'a [String],
}

/// A host that keeps what the program shows, so that it can be placed at its step.
pub struct Capturing<'a> {
    pub host: &'a mut dyn Host,
    pub output: &'a mut Vec<ProgramOutput>,
}

impl Job<'_> {
    pub fn start(&self, host: &mut dyn Host) -> Stepper {
        Stepper::new(self.program, self.earlier, self.settings.clone(), host)
    }

    /// Calls `visit` at every state, with the output that no earlier visit has taken.
    pub fn run(
        &self,
        default_limit: usize,
        screen: &mut dyn Screen,
        mut visit: impl FnMut(&mut Stepper, &mut Vec<ProgramOutput>, &mut dyn Screen),
    ) -> (RunEnding, Stepper) {
        let (mut stepper, mut output) = (self.start(screen), Vec::new());
        let limit = self.options.limit_or(default_limit);
        let mut all_output = screen.findings().map(|_| Vec::new());
        loop {
            visit(&mut stepper, &mut output, screen);
            let steps = stepper.statistics().steps;
            if steps >= limit || stepper.is_cut_short() || stepper.next() == Next::Nothing {
                break;
            }
            // To show a step may take far longer than to take it, so the limits are checked here too.
            if !self.options.summary
                && let Err(halt) = screen.poll(0)
            {
                stepper.halt(halt);
                break;
            }
            let earlier = output.len();
            let has_stepped = stepper.step(&mut Capturing { host: screen, output: &mut output });
            if let Some(all_output) = &mut all_output {
                all_output.extend_from_slice(&output[earlier..]);
            }
            if !has_stepped {
                break;
            }
        }
        let (outcome, statistics) = (stepper.outcome(screen), stepper.statistics());
        if let Some(all_output) = all_output {
            Findings::leave(stepper.clone(), all_output, screen);
        }
        (RunEnding { outcome, statistics, output }, stepper)
    }
}

impl Output for Capturing<'_> {
    fn display(&mut self, line: &str) {
        self.output.push(ProgramOutput::Line(line.to_owned()));
    }

    fn draw(&mut self, picture: &Picture) {
        self.output.push(ProgramOutput::Picture(picture.clone()));
    }

    fn show_media(&mut self, item: &MediaItem) -> Result<(), Fault> {
        self.host.output().write_media(item)?;
        let text = media::sketch(item, &mut |bytes| self.host.poll(bytes))?.join("\n");
        let scene = if let MediaItem::Picture(scene) = item { Some(scene.clone()) } else { None };
        self.output.push(ProgramOutput::Sketch { text, scene });
        Ok(())
    }
}

impl Host for Capturing<'_> {
    fn output(&mut self) -> &mut dyn Output {
        self
    }

    fn input(&mut self) -> &mut dyn Input {
        self.host.input()
    }

    fn poll(&mut self, more_bytes: usize) -> Result<(), Halt> {
        self.host.poll(more_bytes)
    }
}
