//! Runs a hand-in's files, unseen.

use super::submission::Submission;
use crate::diagnostic::{Diagnostic, Phase};
use crate::runtime::Halt;
use crate::session::{Console, Failure, Printout, Session, World};
use crate::source::Origin;
use crate::styled::Styled;
use crate::transcript::{Answers, Replaying};

/// A student's own examples may print this much.
const MOST_OUTPUT: usize = 4 << 20;

pub enum Trouble {
    /// The declarations that ran before the error can still be tested.
    Error(String),
    Fatal(String),
}

impl Submission {
    /// Each file gets the `answers` that the model answer got. `before_each` hears when one begins.
    pub fn load(
        &self,
        session: &mut Session,
        answers: &Answers,
        mut before_each: impl FnMut(),
    ) -> Option<Trouble> {
        let (mut trouble, mut has_run) = (None, false);
        for source in &self.loaded {
            before_each();
            let mut console =
                Unseen { answers: Replaying::new(answers.clone()), ..Unseen::default() };
            let failure = session.load_from(&self.disk, source, &mut console).err();
            if console.answers.lacks_answer {
                return Some(Trouble::Fatal(format!(
                    "{}: it waits for an answer to `prompt`",
                    source.name
                )));
            }
            has_run |=
                !matches!(&failure, Some(Failure::Program(error)) if error.phase != Phase::Runtime);
            match failure {
                // Where a limit stops it differs from run to run.
                Some(failure) if console.answers.printout.was_halted => {
                    return Some(Trouble::Fatal(format!("{}: {}", source.name, message(&failure))));
                }
                failure => {
                    trouble =
                        trouble.or(failure.map(|failure| self.without_folder(&describe(&failure))))
                }
            }
        }
        trouble.map(if has_run { Trouble::Error } else { Trouble::Fatal })
    }

    /// A report should not depend on where the download was unpacked, nor tell a student of it.
    pub fn without_folder(&self, text: &str) -> String {
        match self.folder.parent() {
            Some(_) => text.replace(&*self.folder.join("").to_string_lossy(), ""),
            None => text.to_owned(),
        }
    }
}

pub fn describe(failure: &Failure) -> String {
    match failure {
        Failure::Program(error) => placed(error),
        Failure::Usage(message) => message.clone(),
    }
}

/// The message, after the error's place if that is in a file.
pub fn placed(error: &Diagnostic) -> String {
    let (source, line) = (&error.span.source, error.span.position().line);
    match source.origin {
        Origin::File(_) => format!("{}:{line}: {}", source.name, error.message),
        _ => error.message.clone(),
    }
}

pub fn message(failure: &Failure) -> &str {
    match failure {
        Failure::Program(error) => &error.message,
        Failure::Usage(message) => message,
    }
}

/// A console for what runs beside the tests.
#[derive(Default)]
pub struct Unseen {
    answers: Replaying<'static>,
    /// If this is set, the program is stopped when they have been used.
    polls_left: Option<usize>,
    bytes: usize,
}

impl Unseen {
    pub fn for_polls(count: usize) -> Unseen {
        Unseen { polls_left: Some(count), ..Unseen::default() }
    }
}

impl Console for Unseen {
    fn print(&mut self, text: &Styled) {
        self.bytes += 1 + text.pieces.iter().map(|piece| piece.text.len()).sum::<usize>();
    }

    fn halt(&mut self) -> Option<Halt> {
        let is_too_long = (self.bytes > MOST_OUTPUT).then_some(Halt::OutputTooLong);
        self.polls_left = self.polls_left.map(|left| left.saturating_sub(1));
        let must_stop = self.answers.lacks_answer || self.polls_left == Some(0);
        must_stop.then_some(Halt::Interrupted).or(is_too_long)
    }

    fn world(&mut self) -> &mut dyn World {
        &mut self.answers
    }

    /// It stays empty, but hears of a halt.
    fn printout(&mut self) -> Option<&mut Printout> {
        self.answers.printout()
    }
}
