//! A console for finding out what inputs would do if they ran again.

use std::time::Instant;

use super::{Audience, Console, Run};
use crate::diagnostic::Diagnostic;
use crate::runtime::{Halt, Host};
use crate::styled::Styled;
use crate::view::steps::Pane;

/// A few seconds of running. It is counted, not timed, so that every machine decides alike.
const MOST_POLLS: usize = 20_000;

pub struct Rehearsal<'a> {
    /// That of the command, whose limits hold for the rehearsal too.
    host: &'a mut dyn Host,
    polls_left: usize,
    /// Half of the command's time is left for what it does if the rehearsal fails.
    deadline: Option<Instant>,
}

impl<'a> Rehearsal<'a> {
    pub fn new(run: &'a mut Run) -> Rehearsal<'a> {
        Rehearsal { deadline: run.half_time(), host: run, polls_left: MOST_POLLS }
    }
}

impl Console for Rehearsal<'_> {
    fn print(&mut self, _: &Styled) {}

    fn report(&mut self, _: &Diagnostic) {}

    fn complain(&mut self, _: &str) {}

    fn width(&self) -> usize {
        80
    }

    fn has_colour(&self) -> bool {
        false
    }

    fn prompt(&mut self, _: &str) -> Option<String> {
        None
    }

    fn time(&mut self) -> f64 {
        0.0
    }

    fn seed(&mut self) -> u64 {
        0
    }

    fn halt(&mut self) -> Option<Halt> {
        self.polls_left = self.polls_left.saturating_sub(1);
        let is_late = self.deadline.is_some_and(|deadline| Instant::now() > deadline);
        self.host.poll(0).err().or((self.polls_left == 0 || is_late).then_some(Halt::Interrupted))
    }

    fn open_pane(&mut self) -> Option<Box<dyn Pane>> {
        None
    }

    fn audience(&self) -> Audience {
        Audience::Nobody
    }
}
