//! What replaying is asked to do, and what it finds for one input.

use std::time::Duration;

use super::edition::Verdict;
use crate::diagnostic::Diagnostic;
use crate::file::Reach;

#[derive(Clone, Copy)]
pub struct Options {
    pub update: bool,
    pub wording: Wording,
    /// Whether the launcher loads a hand-in into each REPL.
    pub has_hand_in: bool,
    /// Whether what a transcript writes goes to real files.
    pub reach: Reach,
}

/// When an output fails that has the right results in other words.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wording {
    Counts,
    CountsInThisEdition,
    /// Marks must not depend on which release gives them.
    NeverCounts,
}

/// One input's output, held against what was expected.
pub struct Check {
    pub line: usize,
    pub input: String,
    pub expected: Vec<String>,
    pub actual: Vec<String>,
    pub verdict: Verdict,
    pub time: Duration,
    /// Whether any of `actual` could change with the edition.
    pub(super) has_wording: bool,
    /// The first error in the program.
    pub error: Option<Diagnostic>,
    /// The first message about wrong usage.
    pub complaint: Option<String>,
    /// Whether a `prompt` went without a recorded answer.
    pub lacks_answer: bool,
    /// Whether a limit stopped the program.
    pub was_halted: bool,
    /// Whether the program displayed text that reads as a picture or a sound.
    pub has_imitation: bool,
}

impl Check {
    pub fn passed(&self) -> bool {
        self.verdict != Verdict::Different
    }

    pub fn differs(&self) -> bool {
        self.verdict != Verdict::Same
    }
}
