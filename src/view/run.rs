//! What a run shows on its way and how it ends, whichever model it is stepped in.

use serde_json::{Value as Json, json};

use super::data::diagram;
use super::export::PAGE_WIDTH;
use super::json::{merged, result};
use crate::diagnostic::{Cause, Diagnostic};
use crate::runtime::Picture;
use crate::runtime::scene::Scene;
use crate::stepper::{Process, Statistics};
use crate::styled::{Style, Styled, counted, printable, shortened};

/// The advice in the last line of a run that has reached its limit.
pub const RAISE_LIMIT: &str = "raise `--limit`, or give 0 for none";

#[derive(Clone)]
pub enum ProgramOutput {
    Line(String),
    Picture(Picture),
    /// A rune, a curve or a sound, as a transcript would hold it.
    Sketch {
        text: String,
        scene: Option<Scene>,
    },
}

pub struct RunEnding {
    /// `None` if the run was stopped at the limit.
    pub outcome: Option<Result<String, Diagnostic>>,
    pub statistics: Statistics,
    /// What the program showed after the last line.
    pub output: Vec<ProgramOutput>,
}

impl ProgramOutput {
    pub fn styled(&self, width: usize) -> Styled {
        match self {
            ProgramOutput::Line(line) => Styled::plain(&printable(line)),
            ProgramOutput::Picture(picture) => diagram(picture, width),
            ProgramOutput::Sketch { text, .. } => Styled::plain(text),
        }
    }

    pub fn scene(&self) -> Option<&Scene> {
        if let ProgramOutput::Sketch { scene, .. } = self { scene.as_ref() } else { None }
    }

    /// The displayed lines as `run --json` has them, without drawings.
    pub fn text(outputs: &[ProgramOutput]) -> String {
        let line = |output: &ProgramOutput| match output {
            ProgramOutput::Line(line) => Some(format!("{line}\n")),
            _ => None,
        };
        outputs.iter().filter_map(line).collect()
    }
}

/// The rows of `text`, each behind a bar of two columns.
pub fn beside_bar(text: &Styled, bar: &str, width: usize) -> Vec<Styled> {
    let rows = text.wrapped(width.saturating_sub(2));
    rows.iter().map(|row| Styled::new(Style::Faint, bar).followed_by(row)).collect()
}

impl RunEnding {
    pub fn new(outcome: Option<Result<String, Diagnostic>>, statistics: Statistics) -> RunEnding {
        RunEnding { outcome, statistics, output: Vec::new() }
    }

    /// The last line of a reduction. `with_value` is for when no step has shown the value.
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
            None => format!("stopped after {steps}; {RAISE_LIMIT}"),
            Some(Err(error)) if error.cause == Cause::Halt => format!("stopped after {steps}"),
            Some(Err(_)) => format!("stuck after {steps}"),
            Some(Ok(value)) if with_value => {
                format!("{steps}, value {}", shortened(&printable(&value.replace('\n', " ")), 200))
            }
            Some(Ok(_)) => steps,
        }
    }

    /// The rows that end an exported page: the last output, the summary and any error.
    pub fn closing_rows(&self, summary: Styled) -> Vec<Styled> {
        let mut rows: Vec<_> = self.output.iter().map(|output| output.styled(PAGE_WIDTH)).collect();
        rows.push(summary);
        if let Some(Err(error)) = &self.outcome {
            rows.push(Styled::new(Style::Error, &format!("error: {}", printable(&error.message))));
        }
        rows.iter().flat_map(|text| text.wrapped(PAGE_WIDTH)).collect()
    }

    /// The fields that both models give in their last line of JSON. The `output` is left empty.
    pub fn json(&self) -> Json {
        let Statistics { steps, calls, max_depth, .. } = self.statistics;
        let totals = json!({ "steps": steps, "calls": calls, "max_depth": max_depth, "finished": self.outcome.is_some() });
        merged(result("", self.outcome.as_ref()), totals)
    }

    pub fn error(self) -> Option<Diagnostic> {
        self.outcome?.err()
    }
}
