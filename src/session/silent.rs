//! A host for running again what the user has seen run.

use crate::runtime::{Halt, Host, Input, Output};

/// It shows nothing, and passes on what the program asks.
pub struct Silent<'a> {
    host: &'a mut dyn Host,
    /// The program is interrupted when these have been used.
    pub polls_left: usize,
    pub was_halted: bool,
}

impl<'a> Silent<'a> {
    pub fn new(host: &'a mut dyn Host) -> Silent<'a> {
        Silent { host, polls_left: usize::MAX, was_halted: false }
    }
}

impl Output for Silent<'_> {}

impl Host for Silent<'_> {
    fn output(&mut self) -> &mut dyn Output {
        self
    }

    fn input(&mut self) -> &mut dyn Input {
        self.host.input()
    }

    fn poll(&mut self, more_bytes: usize) -> Result<(), Halt> {
        self.polls_left = self.polls_left.saturating_sub(1);
        let polled =
            if self.polls_left == 0 { Err(Halt::Interrupted) } else { self.host.poll(more_bytes) };
        polled.inspect_err(|_| self.was_halted = true)
    }
}
