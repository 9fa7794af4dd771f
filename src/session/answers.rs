//! What the outside world told one input, so that stepping it again takes the same path.

use std::collections::VecDeque;

/// Past this many, the clock and `prompt` are asked afresh.
const MOST_KEPT: usize = 10_000;

#[derive(Clone, Default)]
pub struct Answers {
    pub seed: Option<u64>,
    pub times: Queue<f64>,
    pub prompts: Queue<Option<String>>,
}

#[derive(Clone, Default)]
pub struct Queue<T>(VecDeque<T>);

impl Answers {
    pub fn is_empty(&self) -> bool {
        self.seed.is_none() && self.times.0.is_empty() && self.prompts.0.is_empty()
    }

    pub fn are_all_kept(&self) -> bool {
        self.times.0.len() < MOST_KEPT && self.prompts.0.len() < MOST_KEPT
    }
}

impl<T: Clone> Queue<T> {
    pub fn take(&mut self) -> Option<T> {
        self.0.pop_front()
    }

    /// The next of the `earlier` answers, or else a new one, which is kept.
    pub fn answer(&mut self, earlier: &mut Queue<T>, ask: impl FnOnce() -> T) -> T {
        let answer = earlier.take().unwrap_or_else(ask);
        if self.0.len() < MOST_KEPT {
            self.0.push_back(answer.clone());
        }
        answer
    }
}
