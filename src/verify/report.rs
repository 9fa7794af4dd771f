//! What has come of checking a piece of work.

use super::{Count, Next, Undecided, Wrong};
use crate::diagnostic::Diagnostic;
use crate::term::Term;

pub struct Report {
    /// The steps after the first line that follow, by the numbers of their lines.
    pub lines: Vec<(usize, Count)>,
    pub ending: Ending,
    /// The expression of the first line, if the work has chosen that for itself.
    pub start: Option<Term>,
}

pub enum Ending {
    Value,
    /// Every line follows, and so would this one.
    Unfinished(Option<Next>),
    /// Every line follows, and the last one has this error.
    Stuck(Diagnostic),
    Wrong {
        line: usize,
        wrong: Box<Wrong>,
    },
    Unreadable {
        line: usize,
        error: Diagnostic,
    },
    Undecided {
        line: usize,
        reason: Undecided,
    },
    /// The work holds no line.
    Empty,
}

/// A report in brief, as a row of a table would have it.
pub struct Summary {
    pub grade: Grade,
    /// The line at which checking stopped, if it did not come to the end.
    pub line: Option<usize>,
    /// One line of text.
    pub reason: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Grade {
    Right,
    Wrong,
    Unreadable,
    Unfinished,
    Stuck,
    Undecided,
}

impl Grade {
    pub fn name(self) -> &'static str {
        match self {
            Grade::Right => "right",
            Grade::Wrong => "wrong",
            Grade::Unreadable => "unreadable",
            Grade::Unfinished => "unfinished",
            Grade::Stuck => "no value",
            Grade::Undecided => "undecided",
        }
    }
}

impl Report {
    /// For work of which no line follows.
    pub fn only(ending: Ending) -> Report {
        Report { lines: Vec::new(), ending, start: None }
    }

    pub fn total(&self) -> Count {
        self.lines.iter().fold(Count::default(), |total, (_, count)| total.plus(*count))
    }

    pub fn summary(&self) -> Summary {
        let (grade, line, reason) = match &self.ending {
            Ending::Value => (Grade::Right, None, "every line follows, to the value".to_owned()),
            Ending::Unfinished(Some(_)) => {
                (Grade::Unfinished, None, "the last line is not a value".to_owned())
            }
            Ending::Unfinished(None) => {
                (Grade::Unfinished, None, "the last line does not write the value out".to_owned())
            }
            Ending::Empty => (Grade::Unfinished, None, "the work holds no expression".to_owned()),
            Ending::Stuck(error) => {
                (Grade::Stuck, None, format!("the last line fails: {}", error.message))
            }
            Ending::Wrong { line, wrong } => (Grade::Wrong, Some(*line), wrong.mistake.message()),
            Ending::Unreadable { line, error } => {
                (Grade::Unreadable, Some(*line), error.message.clone())
            }
            Ending::Undecided { line, reason } => (Grade::Undecided, Some(*line), reason.reason()),
        };
        Summary { grade, line, reason: reason.replace('\n', " ") }
    }
}
