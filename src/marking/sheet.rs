//! How one hand-in has done.

use std::collections::BTreeMap;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::paper::{Paper, label, sum, worth};
use crate::transcript::Entry;

#[derive(Default)]
pub struct Sheet {
    /// What went wrong with the hand-in as a whole.
    pub problem: Option<String>,
    /// One for each of the paper's entries that has run. The others have failed for the `problem`.
    pub marks: Vec<Mark>,
    /// By position, the misses as the student is told them, where that differs.
    pub retold: BTreeMap<usize, Miss>,
    /// Why a person should look at it.
    pub review: Vec<String>,
}

#[derive(Serialize, Deserialize)]
pub struct Mark {
    pub miss: Option<Miss>,
    pub time: Duration,
}

/// Why an input has failed.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Miss {
    pub reason: String,
    /// The output that was expected and the start of what was printed, if they differ.
    pub expected: Vec<String>,
    pub actual: Vec<String>,
}

impl Miss {
    pub fn new(reason: String) -> Miss {
        Miss { reason, ..Miss::default() }
    }

    pub fn outputs(&self) -> String {
        let block = |heading: &str, lines: &[String]| {
            let lines: String = lines.iter().map(|line| format!("    {line}\n")).collect();
            if lines.is_empty() { String::new() } else { format!("{heading}:\n{lines}") }
        };
        block("expected", &self.expected) + &block("printed", &self.actual)
    }
}

impl Sheet {
    /// Why the entry at this position has failed, if it has.
    pub fn failure(&self, index: usize) -> Option<&str> {
        match self.marks.get(index) {
            Some(mark) => mark.miss.as_ref().map(|miss| miss.reason.as_str()),
            None => Some(self.problem.as_deref().unwrap_or_default()),
        }
    }

    pub fn earned(&self, index: usize, entry: &Entry) -> f64 {
        if self.failure(index).is_none() { worth(entry) } else { 0.0 }
    }

    pub fn points(&self, paper: &Paper) -> f64 {
        sum(paper.tests().map(|(index, entry)| self.earned(index, entry)))
    }

    pub fn miss(&self, index: usize) -> Option<&Miss> {
        self.marks.get(index)?.miss.as_ref()
    }

    /// The first thing that went wrong, whatever it was worth.
    pub fn reason(&self, paper: &Paper) -> Option<String> {
        let told = |(index, entry)| Some(format!("{}: {}", label(entry), self.miss(index)?.reason));
        self.problem.clone().or_else(|| paper.entries.iter().enumerate().find_map(told))
    }

    pub fn review(&self) -> Option<String> {
        (!self.review.is_empty()).then(|| self.review.join("; "))
    }
}
