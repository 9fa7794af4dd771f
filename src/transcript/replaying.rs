//! The console of a replay.

use std::collections::VecDeque;

use super::answers::Answers;
use crate::diagnostic::Diagnostic;
use crate::file;
use crate::runtime::Halt;
use crate::session::WIDTH;
use crate::session::{Console, Meaning, Printout, World};
use crate::styled::Styled;

/// A console that keeps the output, and gives the recorded answers.
#[derive(Default)]
pub struct Replaying<'a> {
    pub printout: Printout,
    /// The console of somebody who is waiting, and may press Ctrl-C.
    pub(super) watcher: Option<&'a mut dyn Console>,
    pub(super) most_bytes: Option<usize>,
    seed: u64,
    times: VecDeque<(f64, usize)>,
    last_time: f64,
    prompts: VecDeque<Option<String>>,
    pub(super) error: Option<Diagnostic>,
    pub(super) complaint: Option<String>,
    pub lacks_answer: bool,
}

impl Replaying<'_> {
    pub fn new(Answers { seed, times, prompts, .. }: Answers) -> Self {
        Replaying {
            seed: seed.unwrap_or(0),
            times: times.into(),
            prompts: prompts.into(),
            ..Replaying::default()
        }
    }
}

impl Console for Replaying<'_> {
    fn print(&mut self, text: &Styled) {
        self.printout.add(&(text.text() + "\n"), Meaning::Result);
    }

    fn report(&mut self, diagnostic: &Diagnostic) {
        self.error.get_or_insert_with(|| diagnostic.clone());
        let meaning = Meaning::Error(Some(diagnostic.clone()));
        self.printout.add(&diagnostic.render(false, WIDTH), meaning);
    }

    fn complain(&mut self, message: &str) {
        self.complaint.get_or_insert_with(|| message.to_owned());
        self.printout.add(&format!("error: {message}\n"), Meaning::Error(None));
    }

    fn halt(&mut self) -> Option<Halt> {
        // No transcript can be larger than a file that can be read.
        (self.printout.text.len() > self.most_bytes.unwrap_or(file::MAX_FILE_BYTES))
            .then_some(Halt::OutputTooLong)
            .or_else(|| self.watcher.as_mut()?.halt())
    }

    fn world(&mut self) -> &mut dyn World {
        self
    }

    fn printout(&mut self) -> Option<&mut Printout> {
        Some(&mut self.printout)
    }

    fn wants_sketches(&self) -> bool {
        true
    }
}

impl World for Replaying<'_> {
    fn prompt(&mut self, _: &str) -> Option<String> {
        self.lacks_answer |= self.prompts.is_empty();
        self.prompts.pop_front().flatten()
    }

    /// Past the recorded answers the clock ticks at each look, so that waiting for it ends.
    fn time(&mut self) -> f64 {
        self.last_time = self.times.front().map_or(self.last_time + 1.0, |(time, _)| *time);
        if let Some((_, count)) = self.times.front_mut() {
            *count -= 1;
        }
        self.times.pop_front_if(|(_, count)| *count == 0);
        self.last_time
    }

    fn seed(&mut self) -> u64 {
        self.seed
    }
}
