//! Runs the stepper from start to end, with what the program shows on the way.

use super::{Findings, Screen, StepOptions};
use crate::diagnostic::{Cause, Diagnostic};
use crate::media;
use crate::program::Program;
use crate::runtime::Fault;
use crate::runtime::scene::{Exhibit, Scene};
use crate::runtime::{self, Definitions, Halt, Host, Input, Picture};
use crate::stepper::{Next, Process, Settings, Statistics, Stepper};
use crate::styled::{Style, Styled, counted, printable, shortened};
use crate::view::data::diagram;

pub const DEFAULT_LIMIT: usize = 1000;

/// What to step, and how.
pub struct Job<'a> {
    pub program: &'a Program,
    pub earlier: Option<&'a dyn Definitions>,
    pub options: &'a StepOptions,
    pub settings: Settings,
    /// What has been said about the state that the steps start from. The viewer covers it, and so says it again.
    pub notices: &'a [String],
}

#[derive(Clone)]
pub enum Output {
    Line(String),
    Picture(Picture),
    /// A rune, a curve or a sound, as a transcript would hold it.
    Sketch {
        text: String,
        scene: Option<Scene>,
    },
}

pub struct Ending {
    /// `None` if the run was stopped at the limit.
    pub outcome: Option<Result<String, Diagnostic>>,
    pub statistics: Statistics,
    /// What the program showed after the last line.
    pub output: Vec<Output>,
}

/// A host that keeps what the program shows, so that it can be placed at its step.
pub struct Capturing<'a> {
    pub host: &'a mut dyn Host,
    pub output: &'a mut Vec<Output>,
}

impl Job<'_> {
    pub fn start(&self, host: &mut dyn Host) -> Stepper {
        Stepper::new(self.program, self.earlier, self.settings.clone(), host)
    }

    /// Calls `visit` at every state, with the output that no earlier visit has taken.
    pub fn run(
        &self,
        limit: usize,
        screen: &mut dyn Screen,
        mut visit: impl FnMut(&mut Stepper, &mut Vec<Output>, &mut dyn Screen),
    ) -> (Ending, Stepper) {
        let (mut stepper, mut output) = (self.start(screen), Vec::new());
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
        let ending =
            Ending { outcome: stepper.outcome(screen), statistics: stepper.statistics(), output };
        if let Some(all_output) = all_output {
            Findings::leave(stepper.clone(), all_output, screen);
        }
        (ending, stepper)
    }
}

impl Output {
    pub fn styled(&self, width: usize) -> Styled {
        match self {
            Output::Line(line) => Styled::plain(&printable(line)),
            Output::Picture(picture) => diagram(picture, width),
            Output::Sketch { text, .. } => Styled::plain(text),
        }
    }

    /// Its rows in a listing.
    pub fn beside_bar(&self, width: usize) -> Vec<Styled> {
        beside_bar(&self.styled(width.saturating_sub(2)), "│ ", width)
    }

    /// As `run --json` has it, without drawings.
    pub fn text(outputs: &[Output]) -> String {
        outputs
            .iter()
            .filter_map(|output| {
                if let Output::Line(line) = output { Some(format!("{line}\n")) } else { None }
            })
            .collect()
    }
}

/// The rows of `text`, each behind a bar of two columns.
pub fn beside_bar(text: &Styled, bar: &str, width: usize) -> Vec<Styled> {
    let rows = text.wrapped(width.saturating_sub(2));
    rows.iter().map(|row| Styled::new(Style::Faint, bar).followed_by(row)).collect()
}

impl Ending {
    /// The last line. It includes the value if no step has shown that.
    pub fn summary(&self, with_value: bool) -> Styled {
        let Statistics { calls, max_depth, thunks_pile_up, has_shape, .. } = self.statistics;
        let process = self.statistics.process();
        let deferred = match max_depth {
            _ if thunks_pile_up && process == Process::Iterative => {
                "but its thunks pile up".to_owned()
            }
            0 => "nothing deferred".to_owned(),
            _ => format!("at most {} deferred", counted(max_depth, "operation")),
        };
        let steps = self.progress(with_value);
        let totals = format!("{}, {deferred} ({steps})", counted(calls, "call"));
        let text = match process {
            Process::None if !has_shape => steps,
            Process::None => totals,
            _ => format!("{} process: {totals}", process.name()),
        };
        Styled::new(Style::Faint, &text)
    }

    /// How many steps were taken, and what came of them.
    pub fn progress(&self, with_value: bool) -> String {
        let steps = counted(self.statistics.steps, "step");
        match &self.outcome {
            None => format!("stopped after {steps}; raise `--limit`, or give 0 for none"),
            Some(Err(error)) if error.cause == Cause::Halt => format!("stopped after {steps}"),
            Some(Err(_)) => format!("stuck after {steps}"),
            Some(Ok(value)) if with_value => {
                format!("{steps}, value {}", shortened(&printable(&value.replace('\n', " ")), 200))
            }
            Some(Ok(_)) => steps,
        }
    }

    pub fn error(self) -> Option<Diagnostic> {
        self.outcome?.err()
    }
}

impl runtime::Output for Capturing<'_> {
    fn display(&mut self, line: &str) {
        self.output.push(Output::Line(line.to_owned()));
    }

    fn draw(&mut self, picture: &Picture) {
        self.output.push(Output::Picture(picture.clone()));
    }

    fn show_media(&mut self, exhibit: &Exhibit) -> Result<(), Fault> {
        self.host.output().write_media(exhibit)?;
        let text = media::sketch(exhibit, &mut |bytes| self.host.poll(bytes))?.join("\n");
        let scene = if let Exhibit::Picture(scene) = exhibit { Some(scene.clone()) } else { None };
        self.output.push(Output::Sketch { text, scene });
        Ok(())
    }
}

impl Host for Capturing<'_> {
    fn output(&mut self) -> &mut dyn runtime::Output {
        self
    }

    fn input(&mut self) -> &mut dyn Input {
        self.host.input()
    }

    fn poll(&mut self, more_bytes: usize) -> Result<(), Halt> {
        self.host.poll(more_bytes)
    }
}
