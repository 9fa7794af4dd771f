//! Runs the paper's entries for one hand-in, or for the model answer, and gives what each has done as data.

use super::loading::{Unseen, describe, message};
use super::paper::{Paper, is_program, typed};
use crate::diagnostic::Diagnostic;
use crate::file::Reach;
use crate::runtime::datum::Datum;
use crate::session::{Console, Meaning, Session, Usage, program_part};
use crate::source::Source;
use crate::stepper::Process;
use crate::transcript::{Check, Entry, Launcher, Options, Player, Replaying, Wording};

const OPTIONS: Options = Options {
    update: false,
    wording: Wording::NeverCounts,
    has_hand_in: true,
    reach: Reach::Scratch,
};

pub struct Sitting<'a> {
    pub player: Player<'a>,
}

/// What one input has done.
pub struct Observation {
    pub check: Check,
    pub value: Option<Printed>,
    /// The last term of each listing, whole, with what its names stand for.
    pub last_terms: Vec<String>,
    pub usage: Usage,
    /// If the entry demands one: the process and whether that is sure, or why it cannot be told.
    pub process: Option<Result<(Process, bool), String>>,
}

/// The value with which an output ends.
#[derive(Clone)]
pub struct Printed {
    /// The line of the output on which it starts.
    pub start: usize,
    pub datum: Datum,
}

impl<'a> Sitting<'a> {
    pub fn new(paper: &Paper, launch: Launcher<'a>) -> Sitting<'a> {
        Sitting { player: Player::new(&paper.path, OPTIONS, launch) }
    }

    pub fn session(&mut self) -> Option<&mut Session> {
        self.player.session.as_deref_mut()
    }

    pub fn observe(&mut self, entry: &Entry) -> Observation {
        let answers = || Replaying::new(entry.answers.clone());
        self.player.enter_folder(entry);
        let watched =
            typed(entry).and_then(program_part).filter(|_| entry.demands.process.is_some());
        let watch = self
            .session()
            .zip(watched)
            .map(|(session, text)| session.watch_process(text, &mut answers()));
        self.session().map(Session::take_usage);
        let (check, printout) = self.player.play(entry);
        let mut seen = Observation {
            check,
            value: None,
            last_terms: Vec::new(),
            usage: Usage::default(),
            process: None,
        };
        for part in &printout.parts {
            let Meaning::Listing(_, all) = &part.meaning else { continue };
            let ended = all.iter().filter(|findings| matches!(findings.outcome, Some(Ok(_))));
            seen.last_terms.extend(ended.map(|it| format!("{} {:?}", it.last_term, it.last_store)));
        }
        let Some(session) = self.session() else { return seen };
        seen.usage = session.take_usage();
        if let Some(last) =
            printout.parts.last().filter(|part| matches!(part.meaning, Meaning::Value))
        {
            let start = seen.check.actual.len().saturating_sub(last.line_count);
            let datum = session.last_value(false, &mut Unseen::default()).and_then(Result::ok);
            seen.value = datum.map(|datum| Printed { start, datum });
        }
        // A lazy call can also wait without a frame, and a command runs no probes.
        let is_known = is_program(entry) && !session.language().is_lazy();
        let may_recur = seen.usage.has_nested_calls || !is_known;
        seen.process =
            watch.filter(|_| seen.check.error.is_none() || seen.check.passed()).map(|watch| {
                let watch = watch.map_err(|failure| message(&failure).to_owned())?;
                Ok(match session.process(watch, may_recur, &mut answers()) {
                    (_, false) if seen.usage.has_nested_calls && is_known => {
                        (Process::Recursive, false)
                    }
                    found => found,
                })
            });
        seen
    }

    /// Printing forces only the start of a lazy value. This forces the rest.
    pub fn complete(
        &mut self,
        seen: &mut Observation,
        console: &mut dyn Console,
    ) -> Result<(), Diagnostic> {
        if let Some(value) = seen.value.as_mut().filter(|value| !value.datum.is_complete())
            && let Some(whole) =
                self.session().and_then(|session| session.last_value(true, console))
        {
            value.datum = whole?;
        }
        Ok(())
    }
}

/// Runs the file of `--prelude`, and then starts to watch the code if any test needs that.
pub fn prepare(session: &mut Session, paper: &Paper) -> Result<(), String> {
    if session.prelude_path().is_some() {
        session
            .load(&Source::input(""), &mut Unseen::default())
            .map_err(|failure| describe(&failure))?;
    }
    if paper.entries.iter().any(|entry| entry.demands.watches_code()) {
        session.watch_code();
    }
    Ok(())
}
