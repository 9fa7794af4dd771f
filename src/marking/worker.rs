//! A worker process: it marks each hand-in that it is sent, in sessions of its own.

use std::io::{self, BufRead};
use std::path::Path;
use std::sync::mpsc;

use super::expectation::Scheme;
use super::judge::{Judgement, judge};
use super::loading::{Trouble, Unseen, placed};
use super::message::{Message, send};
use super::paper::{Paper, label, typed};
use super::roster::HandIn;
use super::sheet::{Mark, Miss};
use super::sitting::{Sitting, prepare};
use super::submission::Submission;
use crate::session::Session;
use crate::transcript::{Answers, Entry, Launcher};

struct Worker<'a> {
    paper: &'a Paper,
    scheme: Scheme,
    launch: Launcher<'a>,
    /// Whether students will be told of their misses.
    has_feedback: bool,
}

/// Until the input ends. `tests` is the path of the transcript, whose text comes with the input.
pub fn serve(tests: &Path, has_feedback: bool, launch: Launcher) {
    let (sender, lines) = mpsc::channel();
    // The input ends when the pool does, however that ends, and whatever the hand-in is doing then.
    std::thread::spawn(move || {
        io::stdin()
            .lock()
            .lines()
            .map_while(Result::ok)
            .try_for_each(|line| sender.send(line))
            .ok();
        std::process::exit(0);
    });
    let text =
        lines.recv().ok().and_then(|line| serde_json::from_str(&line).ok()).unwrap_or_default();
    let prepared = Paper::new(tests, text).and_then(|paper| {
        let scheme = Scheme::of(&paper, launch, &mut || tell(Message::Working));
        Ok((scheme.map_err(|problem| format!("{}: {problem}", tests.display()))?, paper))
    });
    let (scheme, paper) = match prepared {
        Ok(prepared) => prepared,
        Err(problem) => return tell(Message::Problem(problem)),
    };
    scheme.warnings.iter().for_each(|warning| tell(Message::Warning(warning.clone())));
    tell(Message::Done);
    let worker = Worker { paper: &paper, scheme, launch, has_feedback };
    for hand_in in lines.iter().map_while(|line| serde_json::from_str(&line).ok()) {
        worker.mark(&hand_in);
        tell(Message::Done);
    }
}

/// If nobody listens any more, the input has ended too, and with it this process.
fn tell(message: Message) {
    send(&mut io::stdout(), &message).ok();
}

impl Worker<'_> {
    fn mark(&self, hand_in: &HandIn) {
        let submission = match Submission::read(hand_in, &self.paper.names) {
            Ok(submission) => submission,
            Err(problem) => {
                tell(Message::Review(problem.clone()));
                return tell(Message::Problem(problem));
            }
        };
        submission.review.iter().for_each(|reason| tell(Message::Review(reason.clone())));
        let (mut has_secret, mut exposed) = (false, Vec::new());
        self.sit(
            &submission,
            |_| true,
            |index, Judgement { miss, doubt }, time, can_remember| {
                let entry = &self.paper.entries[index];
                doubt.inspect(|doubt| tell(Message::Review(format!("{}: {doubt}", label(entry)))));
                let may_leak =
                    has_secret && can_remember && miss.is_some() && !entry.demands.is_hidden;
                exposed.extend(may_leak.then_some(index));
                has_secret |= entry.demands.is_hidden;
                tell(Message::Judged(Mark { miss, time }));
            },
        );
        if self.has_feedback && !exposed.is_empty() {
            self.retell(&submission, &exposed);
        }
    }

    /// A hand-in could keep what a hidden test gave it, and print that in a later test. So the student
    /// is told of those from a run without the hidden tests.
    fn retell(&self, submission: &Submission, exposed: &[usize]) {
        let withheld = || Miss::new("it fails only after a hidden test has run".to_owned());
        exposed.iter().for_each(|index| tell(Message::Retold(*index, withheld())));
        self.sit(
            submission,
            |entry| !entry.demands.is_hidden,
            |index, judgement, _, _| {
                let miss = judgement.miss.filter(|_| exposed.contains(&index));
                tell(miss.map_or(Message::Working, |miss| Message::Retold(index, miss)));
            },
        );
    }

    /// `hear` is given each entry's position, judgement and time, and whether the hand-in has state.
    fn sit(
        &self,
        submission: &Submission,
        is_wanted: impl Fn(&Entry) -> bool,
        mut hear: impl FnMut(usize, Judgement, std::time::Duration, bool),
    ) {
        let (mut sitting, mut start) = (Sitting::new(self.paper, self.launch), 0);
        for (index, entry) in self.paper.entries.iter().enumerate().filter(|(_, it)| is_wanted(it))
        {
            let expectation = &self.scheme.expectations[index];
            let untested =
                sitting.session().and_then(|session| self.untested(start, index, session));
            let mut seen = sitting.observe(entry);
            let mut judgement = judge(entry, expectation, &seen);
            let is_partial = seen.value.as_ref().is_some_and(|value| !value.datum.is_complete());
            if is_partial
                && expectation.value.as_ref().is_some_and(|value| value.datum.is_complete())
            {
                match sitting.complete(&mut seen, &mut Unseen::default()) {
                    Ok(()) => judgement = judge(entry, expectation, &seen),
                    Err(error) => judgement.miss = Some(Miss::new(placed(&error))),
                }
            }
            judgement.miss = judgement.miss.or(untested).map(|miss| Miss {
                reason: submission.without_folder(&miss.reason),
                actual: miss.actual.iter().map(|line| submission.without_folder(line)).collect(),
                ..miss
            });
            if let (None, Some(session)) = (typed(entry), sitting.session()) {
                start = index;
                if !self.load(submission, start, session) {
                    return;
                }
            }
            let can_remember = sitting.session().is_some_and(|session| session.can_remember());
            hear(index, judgement, seen.check.time, can_remember);
        }
    }

    /// Whether the tests can go on.
    fn load(&self, submission: &Submission, start: usize, session: &mut Session) -> bool {
        let asking = self.paper.model(start).map(|entry| &entry.answers);
        let answers = asking.fold(Answers::default(), |all, own| Answers {
            seed: all.seed.or(own.seed),
            times: [all.times, own.times.clone()].concat(),
            prompts: [all.prompts, own.prompts.clone()].concat(),
            ..all
        });
        let (trouble, effects) = submission.disk.observe(|| match prepare(session, self.paper) {
            Ok(()) => submission.load(session, &answers, || tell(Message::Working)),
            Err(problem) => Some(Trouble::Fatal(problem)),
        });
        let imported: Vec<_> = session.imported_files().into_iter().map(Into::into).collect();
        if !imported.is_empty() {
            tell(Message::Imported(imported));
        }
        self.scheme.seal(start, session);
        let goes_on = !matches!(trouble, Some(Trouble::Fatal(_)));
        if effects.has_failed {
            let reason = "it imports a file that is not a part of it, which takes `--root DIR`";
            tell(Message::Review(reason.to_owned()));
        } else if trouble.is_some() && submission.loaded.len() > 1 {
            tell(Message::Review(
                "several files were loaded together, and one has failed".to_owned(),
            ));
        }
        if let Some(Trouble::Error(problem) | Trouble::Fatal(problem)) = trouble {
            tell(Message::Problem(problem));
        }
        goes_on
    }

    /// An input that would only test the library has failed, whatever it prints.
    fn untested(&self, start: usize, index: usize, session: &Session) -> Option<Miss> {
        let subjects = self.scheme.interfaces.get(&start)?.subjects.get(&index)?;
        let lacking = subjects.iter().filter(|names| !names.iter().any(|it| session.declares(it)));
        let first = lacking.flatten().next()?;
        Some(Miss::new(format!("the hand-in does not declare its own `{first}`")))
    }
}
