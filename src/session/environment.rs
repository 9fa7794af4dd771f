//! The session's frames. The fast evaluator keeps none, so when they are asked for, the inputs so
//! far run again on the CSE machine, unseen and with the same answers from outside.

use super::answers::Answers;
use super::evaluator::Evaluator;
use super::{Failure, Limits, Run, Session, Silent};
use crate::cse;
use crate::language::Language;
use crate::program::Program;
use crate::runtime::{Definitions, Fault, Host, brief};
use crate::source::Source;
use crate::syntax::LastSemicolon;
use crate::term::{Kind, Variable};

/// About a second of running inputs again. After that, the values are copied instead.
const MOST_POLLS: usize = 25_000;

pub struct Environment {
    machine: cse::Machine,
    before_last: cse::Machine,
    /// What has run, but not yet on `machine`.
    backlog: Vec<Past>,
    /// Whether something ran that cannot run the same way again.
    is_lost: bool,
}

enum Past {
    /// An input starts here.
    Input,
    Program(Program, Answers),
}

impl Environment {
    pub fn new(language: Language) -> Environment {
        let machine = cse::Machine::new(language);
        Environment { before_last: machine.clone(), machine, backlog: Vec::new(), is_lost: false }
    }

    pub fn start_input(&mut self) {
        if !matches!(self.backlog.last(), Some(Past::Input)) {
            self.backlog.push(Past::Input);
        }
    }

    /// Where inputs run on the CSE machine itself: hears of its state before a program's main text.
    pub fn note_state(&mut self, machine: &cse::Machine) {
        if self.backlog.pop().is_some() {
            self.before_last = machine.idle();
        }
    }

    /// Hears of a program that may have changed something.
    pub fn remember(&mut self, program: &Program, answers: &Answers, was_halted: bool) {
        self.is_lost |= was_halted || !answers.are_all_kept();
        match self.is_lost || cse::check_language(program.language).is_err() {
            true => self.backlog.clear(),
            false => self.backlog.push(Past::Program(program.clone(), answers.clone())),
        }
    }

    fn catch_up(&mut self, outer: &mut Run, limits: Limits) {
        let (mut polls_left, mut starts_input) = (MOST_POLLS, false);
        for past in std::mem::take(&mut self.backlog) {
            let Past::Program(program, answers) = past else {
                (self.before_last, starts_input) = (self.machine.clone(), true);
                continue;
            };
            let mut run = Run::new(outer.console, limits);
            run.earlier_answers = answers;
            let mut host = Silent::new(&mut run);
            host.polls_left = polls_left;
            self.run(program, std::mem::take(&mut starts_input), &mut host);
            polls_left = host.polls_left;
            if host.was_halted {
                self.is_lost = true;
                return;
            }
        }
    }

    /// A module runs only once, so it belongs to the state before the input that imports it.
    fn run(&mut self, mut program: Program, starts_input: bool, host: &mut dyn Host) {
        let nothing = program.main.with_kind(Kind::Block(Vec::new()));
        let modules = std::mem::take(&mut program.modules);
        self.machine.load(&Program { modules, main: nothing, ..program.clone() });
        self.machine.run(host);
        if self.machine.error().is_some() {
            return;
        } else if starts_input {
            self.before_last = self.machine.clone();
        }
        self.machine.load(&program);
        self.machine.run(host);
    }
}

impl Session {
    /// The machine, with the session's definitions as they are now and nothing left to do.
    pub(super) fn environment(&mut self, run: &mut Run) -> Result<cse::Machine, Failure> {
        if let Evaluator::Cse(machine) = &self.machine {
            return Ok(machine.idle());
        }
        self.update_environment(run)?;
        Ok(self.environment.machine.idle())
    }

    /// The same, as it was before the last input.
    pub(super) fn environment_before_last(
        &mut self,
        run: &mut Run,
    ) -> Result<cse::Machine, Failure> {
        if matches!(self.machine, Evaluator::Vm(_)) {
            self.update_environment(run)?;
        }
        Ok(self.environment.before_last.idle())
    }

    fn update_environment(&mut self, run: &mut Run) -> Result<(), Failure> {
        cse::check_language(self.language())?;
        self.environment.catch_up(run, self.limits);
        let agrees = |variable: &&Variable| {
            let value = |memory: &dyn Definitions| {
                memory.global(variable.slot()?).map(|(_, value)| brief(&value, memory))
            };
            value(&self.machine) == value(&self.environment.machine)
        };
        if self.environment.is_lost || !self.linker.declarations().iter().all(agrees) {
            self.copy_definitions(run)?;
            run.say(
                "an earlier input cannot be run again, so these frames are rebuilt from the values as they are now",
            );
        }
        Ok(())
    }

    /// The values are right, and so is what they share, but the frames that hold them are made up.
    fn copy_definitions(&mut self, run: &mut Run) -> Result<(), Failure> {
        self.environment = Environment { is_lost: true, ..Environment::new(self.language()) };
        let mut machine = cse::Machine::new(self.language());
        let saved = self.rebuilt(|_| true, run);
        let text: String =
            saved.iter().filter(|saved| !saved.is_stand_in).map(|saved| &*saved.text).collect();
        machine.load(&self.linker.link_input(&Source::input(&text), LastSemicolon::Required)?);
        machine.run(&mut Silent::new(run));
        run.poll(0).map_err(|halt| Fault::from(halt).message())?;
        let before_last = machine.clone();
        self.environment =
            Environment { machine, before_last, backlog: Vec::new(), is_lost: false };
        Ok(())
    }
}
