//! A host for what is only tried, on a copy of the machine.

use rustc_hash::FxHashMap;

use crate::runtime::{Halt, Host, Input, Number, Output, Picture};
use crate::source::Span;

/// It keeps what is displayed, and notes whether the outside world had a say.
pub struct Probe<'a> {
    host: &'a mut dyn Host,
    /// If not, the questions get made-up answers, and the real host's stay as they would be.
    may_ask: bool,
    pub lines: Vec<String>,
    /// How often the clock or the dice were asked.
    pub chances: usize,
    /// Each question is put to the user once.
    answers: FxHashMap<String, Option<String>>,
    /// How often the program has shown or asked anything.
    pub contacts: usize,
    pub heeds_limits: bool,
}

impl<'a> Probe<'a> {
    pub fn new(host: &'a mut dyn Host, may_ask: bool) -> Probe<'a> {
        let (lines, chances, answers, contacts) = Default::default();
        Probe { host, may_ask, lines, chances, answers, contacts, heeds_limits: true }
    }
}

impl Output for Probe<'_> {
    fn display(&mut self, line: &str) {
        self.contacts += 1;
        self.lines.push(line.to_owned());
    }

    fn draw(&mut self, _: &Picture) {
        self.contacts += 1;
    }
}

impl Input for Probe<'_> {
    fn prompt(&mut self, question: &str) -> Option<String> {
        self.contacts += 1;
        let ask = || self.may_ask.then(|| self.host.input().prompt(question)).flatten();
        self.answers.entry(question.to_owned()).or_insert_with(ask).clone()
    }

    fn number(&mut self, wanted: Number) -> f64 {
        self.chances += 1;
        self.contacts += 1;
        if self.may_ask { self.host.input().number(wanted) } else { 0.0 }
    }
}

impl Host for Probe<'_> {
    fn output(&mut self) -> &mut dyn Output {
        self
    }

    fn input(&mut self) -> &mut dyn Input {
        self
    }

    fn poll(&mut self, more_bytes: usize) -> Result<(), Halt> {
        if self.heeds_limits { self.host.poll(more_bytes) } else { Ok(()) }
    }

    fn offer_place(&mut self, place: &dyn Fn() -> Option<Span>) {
        self.host.offer_place(place);
    }
}
