//! A console for finding out what inputs would do if they ran again.

use super::{Console, Run, World};
use crate::runtime::{Halt, Host};
use crate::styled::Styled;

/// A few seconds of running. It is counted, not timed, so that every machine decides alike.
const MOST_POLLS: usize = 20_000;

pub struct Rehearsal<'a, 'c> {
    /// That of the command, whose limits hold for the rehearsal too.
    run: &'a mut Run<'c>,
    polls_left: usize,
}

impl<'a, 'c> Rehearsal<'a, 'c> {
    pub fn new(run: &'a mut Run<'c>) -> Rehearsal<'a, 'c> {
        Rehearsal { run, polls_left: MOST_POLLS }
    }
}

impl World for Rehearsal<'_, '_> {}

impl Console for Rehearsal<'_, '_> {
    fn print(&mut self, _: &Styled) {}

    fn halt(&mut self) -> Option<Halt> {
        self.polls_left = self.polls_left.saturating_sub(1);
        // Half of the command's time is left for what it does if the rehearsal fails.
        let is_late = self.run.time_left() < self.run.limits.time.map(|time| time / 2);
        self.run.poll(0).err().or((self.polls_left == 0 || is_late).then_some(Halt::Interrupted))
    }

    fn world(&mut self) -> &mut dyn World {
        self
    }
}
