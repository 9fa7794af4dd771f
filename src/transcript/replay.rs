//! Runs a transcript's inputs again, and compares what they print.

use std::path::{Path, PathBuf};
use std::time::Instant;

use super::check::{Check, Options, Wording};
use super::edition::{self, Standard};
use super::format::{self, EDITION, Entry, Input, Transcript};
use super::replaying::Replaying;
use super::update::{self, Refusal, Updated};
use crate::file::{self, Disk};
use crate::os;
use crate::session::{Console, Printout, Reply, Session};

/// Carries out the words after `$ source`, on the transcript's disk.
pub type Launcher<'a> = &'a dyn Fn(&[String], &Disk, &mut dyn Console) -> Launched;

/// Output that is this much longer than expected has failed, and is stopped to save the memory.
const MOST_EXCESS_BYTES: usize = 256 << 10;

pub enum Launched {
    /// With the error, if any, of a file that was to be loaded unseen.
    Repl(Box<Session>, Option<String>),
    Finished,
}

pub struct Replayed {
    pub path: PathBuf,
    pub checks: Vec<Check>,
    /// Why the transcript, or the file to load, could not be used.
    pub problem: Option<String>,
    /// The problem is no fault of a program, and the console has been told of it already.
    pub is_unusable: bool,
    /// Lines that look like the start of a test, in blocks that were not run.
    pub passed_over: Vec<usize>,
    pub updated: Option<Updated>,
}

/// Runs the entries of one transcript in turn. Paths in it start from its own folder, which is the
/// current one meanwhile.
pub struct Player<'a> {
    /// The REPL that is running.
    pub session: Option<Box<Session>>,
    /// Why the transcript, or the file to load, could not be used.
    pub problem: Option<String>,
    folder: PathBuf,
    disk: Disk,
    options: Options,
    launch: Launcher<'a>,
}

impl Entry {
    /// As the transcript has it, with its marks.
    pub fn written_input(&self) -> String {
        match &self.input {
            Input::Command(words) => format!("$ source {words}"),
            Input::Typed(text) => format!("> {}", text.replace('\n', "\n. ")),
        }
    }
}

impl Replayed {
    fn new(path: &Path) -> Replayed {
        Replayed {
            path: path.to_owned(),
            checks: Vec::new(),
            problem: None,
            is_unusable: false,
            passed_over: Vec::new(),
            updated: None,
        }
    }

    /// The failed case for a file that cannot be read or written, or holds nothing to test.
    pub fn unusable(path: &Path, reason: String) -> Replayed {
        Replayed { problem: Some(reason), is_unusable: true, ..Replayed::new(path) }
    }

    /// A page of prose has nothing to check.
    pub fn is_empty(&self) -> bool {
        self.checks.is_empty() && self.problem.is_none()
    }

    pub fn passed(&self) -> bool {
        self.problem.is_none() && (self.updated.is_some() || self.checks.iter().all(Check::passed))
    }
}

/// The transcript at `path`, whose text this is.
pub fn read(path: &Path, text: &str) -> Result<Transcript, String> {
    format::parse(text, path.extension().is_some_and(|extension| extension == "md"))
        .map_err(|(line, message)| format!("line {}: {message}", line + 1))
}

pub fn replay(path: &Path, options: Options, launch: Launcher) -> Result<Replayed, String> {
    let file = os::read_text(path)?;
    let mut replayed = Replayed::new(path);
    let Transcript { entries, passed_over, .. } = match read(path, &file.text) {
        Ok(transcript) => transcript,
        Err(problem) => return Ok(Replayed { problem: Some(problem), ..replayed }),
    };
    replayed.passed_over = passed_over.iter().map(|line| line + 1).collect();
    let lost = |error: std::io::Error| format!("cannot replay {}: {error}", path.display());
    let home = std::env::current_dir().map_err(lost)?;
    let mut player = Player::new(&home.join(path), options, launch);
    for entry in
        entries.iter().filter(|entry| !(options.has_hand_in && entry.answers.is_replaceable))
    {
        let (check, _) = player.play(entry);
        if matches!(entry.input, Input::Typed(_))
            || player.session.is_none()
            || entries.len() == 1
            || check.differs()
            || !check.expected.is_empty()
        {
            replayed.checks.push(check);
        }
    }
    std::env::set_current_dir(home).map_err(lost)?;
    replayed.problem = player.problem;
    let is_outdated = update::is_outdated(&entries, &replayed.checks);
    if options.update && replayed.problem.is_none() && is_outdated {
        match update::update(path, &file, &entries, &replayed.checks, options) {
            Ok(updated) => replayed.updated = Some(updated),
            Err(Refusal::Unsure(reason)) => replayed.problem = Some(reason),
            Err(Refusal::Unwritable(reason)) => return Err(reason),
        }
    }
    Ok(replayed)
}

impl<'a> Player<'a> {
    /// The transcript's path must be absolute.
    pub fn new(path: &Path, options: Options, launch: Launcher<'a>) -> Player<'a> {
        let folder = path.parent().unwrap_or(path).to_owned();
        Player {
            session: None,
            problem: None,
            folder,
            disk: os::disk(options.reach),
            options,
            launch,
        }
    }

    pub fn play(&mut self, entry: &Entry) -> (Check, Printout) {
        let started = Instant::now();
        self.enter_folder(entry);
        let mut console = Replaying::new(entry.answers.clone());
        let expected_bytes: usize = entry.expected(&[]).iter().map(|line| line.len() + 1).sum();
        let excess =
            if entry.demands.only_value { file::MAX_FILE_BYTES } else { MOST_EXCESS_BYTES };
        console.most_bytes = (!self.options.update).then_some(expected_bytes + excess);
        let standard = match self.options.wording {
            Wording::Counts => Standard::Exact,
            Wording::CountsInThisEdition if entry.edition == EDITION => Standard::Exact,
            Wording::CountsInThisEdition => Standard::Results,
            Wording::NeverCounts => Standard::Marks { edition: entry.edition },
        };
        console.printout.wants_findings = standard != Standard::Exact;
        let disk = self.disk.clone();
        let problem = entry.answers.with_files(&disk, || self.run(entry, &mut console)).err();
        self.problem = self.problem.take().or(problem);
        let actual = format::output_lines(&console.printout.text);
        let expected = entry.expected(&actual);
        let check = Check {
            line: entry.line + 1,
            input: entry.written_input(),
            verdict: edition::compare(&expected, &console.printout, standard),
            expected,
            actual,
            time: started.elapsed(),
            has_wording: console.printout.has_wording(),
            error: console.error,
            complaint: console.complaint,
            lacks_answer: console.lacks_answer,
            was_halted: console.printout.was_halted,
            has_imitation: console.printout.has_imitation,
        };
        (check, console.printout)
    }

    pub fn enter_folder(&self, entry: &Entry) {
        if matches!(entry.input, Input::Command(_)) || entry.answers.folder.is_some() {
            // A folder that is gone shows as a difference, in the input that needs it.
            std::env::set_current_dir(
                self.folder.join(entry.answers.folder.as_deref().unwrap_or(".")),
            )
            .ok();
        }
    }

    fn run(&mut self, entry: &Entry, console: &mut Replaying) -> Result<(), String> {
        let line = entry.line + 1;
        match (&entry.input, self.session.as_mut()) {
            (Input::Command(words), _) => {
                self.session = None;
                let words = shlex::split(words)
                    .ok_or(format!("line {line}: a quote in the command is never closed"))?;
                if let Launched::Repl(started, trouble) = (self.launch)(&words, &self.disk, console)
                {
                    self.session = Some(started);
                    return trouble.map_or(Ok(()), Err);
                }
            }
            (Input::Typed(text), Some(running)) => match running.submit(text, console) {
                Reply::Quit => self.session = None,
                Reply::Record(_) => console.complain("a replayed transcript cannot record another"),
                Reply::Continue | Reply::Unrepeatable => {}
            },
            (Input::Typed(_), None) => {
                return Err(format!(
                    "line {line}: no REPL is running; start one with a line such as `$ source repl --chapter 2`"
                ));
            }
        }
        Ok(())
    }
}
