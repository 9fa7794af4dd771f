//! Writes a transcript as the user goes.
//!
//! Every recording replays because the session is always the one that a replay would have reached.
//! When a recording starts, and after an input that is left out of it, the inputs of the transcript
//! run in a fresh session, which takes the place of the user's.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use super::answers::Answers;
use super::format::{edition_mark, entry_text};
use super::replaying::Replaying;
use crate::diagnostic::Diagnostic;
use crate::file::{Format, Reach};
use crate::language::{Language, Variant};
use crate::os;
use crate::program::{Access, PreludeFile};
use crate::runtime::Halt;
use crate::session::WIDTH;
use crate::session::{Console, Destination, Repetition, Reply, Session, World};
use crate::styled::Styled;

pub struct Recorder {
    pub path: PathBuf,
    heading: String,
    steps: Vec<Step>,
    /// The session that the heading starts. It writes no real file.
    blank: Session,
    /// An input that is left out may have changed the user's session.
    is_ahead: bool,
    /// The current folder as seen from the transcript's, until an input has needed it.
    folder: Option<String>,
}

struct Step {
    input: String,
    answers: Answers,
    output: String,
    /// The files that it has read, with their texts, as long as they still have those.
    read: Vec<(PathBuf, String)>,
}

/// A console that also keeps what a transcript needs.
struct Recording<'a> {
    console: &'a mut dyn Console,
    output: String,
    answers: Answers,
}

impl Recorder {
    /// The transcript starts with the session's definitions, so that it replays by itself.
    pub fn start(
        Destination { path, force }: Destination,
        session: &mut Session,
        console: &mut dyn Console,
    ) -> Result<Recorder, String> {
        let (access, format) = (session.access(), format_of(&path));
        let target = access.save(path.clone(), format, force)?;
        let prelude = access.prelude.clone().map(|prelude| PreludeFile {
            name: seen_from(&prelude.path, &path).unwrap_or(prelude.name),
            ..prelude
        });
        let access = Access { prelude, disk: os::disk(Reach::Scratch), ..access };
        let fence = if format == Format::Markdown { "```text\n" } else { "" };
        let heading =
            format!("{fence}{}\n{}\n", command(session.language(), &access), edition_mark());
        let blank = Session::new(session.language(), access, session.limits());

        let step = |Repetition { text, answers }| Step {
            input: text,
            answers: Answers { is_replaceable: true, ..answers.into() },
            output: String::new(),
            read: Vec::new(),
        };
        let mut steps: Vec<_> = session.opening(console)?.into_iter().map(step).collect();
        let replayed = replay(&blank, &mut steps, console)?;
        target.write(text(&heading, &steps).as_bytes())?;
        session.continue_as(replayed);
        let folder = seen_from(Path::new("."), &path).filter(|folder| !folder.is_empty());
        Ok(Recorder { path, heading, steps, blank, is_ahead: false, folder })
    }

    pub fn submit(
        &mut self,
        session: &mut Session,
        input: &str,
        console: &mut dyn Console,
    ) -> Result<Reply, String> {
        let mut recording =
            Recording { console, output: String::new(), answers: Answers::default() };
        let (reply, effects) =
            session.access().disk.observe(|| session.submit(input, &mut recording));
        self.is_ahead = effects.has_failed || matches!(reply, Reply::Unrepeatable);
        if self.is_ahead {
            return Ok(Reply::Unrepeatable);
        } else if matches!(reply, Reply::Continue) {
            let Recording { output, mut answers, .. } = recording;
            if effects.has_written || !effects.read.is_empty() {
                answers.folder = self.folder.take();
                self.keep_changed_files()?;
            }
            self.append(&entry_text(input, &answers, &output))?;
            self.steps.push(Step { input: input.to_owned(), answers, output, read: effects.read });
        }
        Ok(reply)
    }

    /// Comes before each input, and undoes the one before if that was left out.
    pub fn catch_up(
        &mut self,
        session: &mut Session,
        console: &mut dyn Console,
    ) -> Result<(), String> {
        if std::mem::take(&mut self.is_ahead) {
            session.continue_as(replay(&self.blank, &mut self.steps, console)?);
        }
        Ok(())
    }

    /// A file that has changed since an input read it goes into the transcript, as it was then.
    fn keep_changed_files(&mut self) -> Result<(), String> {
        let has_changed = |(path, then): &(PathBuf, String)| {
            !os::read_text(path).is_ok_and(|now| now.text == *then)
        };
        if !self.steps.iter().flat_map(|step| &step.read).any(has_changed)
            || os::is_stream(&self.path)
        {
            return Ok(());
        }
        let is_as_written = os::read_text(&self.path)?.text == text(&self.heading, &self.steps);
        for step in &mut self.steps {
            step.answers
                .files
                .extend(step.read.extract_if(.., |file| has_changed(file)).map(as_answer));
        }
        match is_as_written {
            true => os::write(&self.path, text(&self.heading, &self.steps).as_bytes()),
            false => Err(format!(
                "{} has been edited, and so has a file that it loads",
                self.path.display()
            )),
        }
    }

    fn append(&self, text: &str) -> Result<(), String> {
        let file = File::options().append(true).open(&self.path);
        file.and_then(|mut file| file.write_all(text.as_bytes()))
            .map_err(|error| os::cannot_write(&self.path, &error))
    }
}

impl Drop for Recorder {
    /// What is written so far stays if these fail, and a block that is never closed is read to the end.
    fn drop(&mut self) {
        self.keep_changed_files().ok();
        if format_of(&self.path) == Format::Markdown {
            self.append("```\n").ok();
        }
    }
}

fn format_of(path: &Path) -> Format {
    Format::of(path).filter(|format| *format == Format::Markdown).unwrap_or(Format::Text)
}

fn command(Language { chapter, variant }: Language, access: &Access) -> String {
    let variant = (variant != Variant::Default).then(|| format!(" --{}", variant.name()));
    let uses = access.uses.iter().map(|module| format!(" --use {}", module.name));
    let prelude = access.prelude.iter().flat_map(|prelude| shlex::try_quote(&prelude.name));
    let prelude = prelude.map(|name| format!(" --prelude {name}"));
    let flags: String = variant.into_iter().chain(uses).chain(prelude).collect();
    format!("$ source repl --chapter {chapter}{flags}")
}

fn text(heading: &str, steps: &[Step]) -> String {
    let entry = |step: &Step| entry_text(&step.input, &step.answers, &step.output);
    steps.iter().map(entry).fold(heading.to_owned(), |text, entry| text + &entry)
}

fn as_answer((path, text): (PathBuf, String)) -> (String, String) {
    (path.to_string_lossy().into_owned(), text)
}

/// The session that the steps lead to. Those that have never run get their output.
fn replay(
    blank: &Session,
    steps: &mut [Step],
    console: &mut dyn Console,
) -> Result<Session, String> {
    let (mut session, disk) = (blank.fresh(), blank.access().disk);
    for step in steps {
        let mut answers = step.answers.clone();
        answers.files.extend(step.read.iter().cloned().map(as_answer));
        let mut replaying = Replaying::new(answers.clone());
        replaying.watcher = Some(console);
        if let Reply::Unrepeatable =
            answers.with_files(&disk, || session.submit(&step.input, &mut replaying))
        {
            return Err(
                "the earlier inputs were stopped as they ran again for the recording".to_owned()
            );
        } else if answers.is_replaceable {
            step.output = replaying.printout.text;
        }
    }
    Ok(session)
}

/// The way to `path` from the folder of a transcript.
fn seen_from(path: &Path, transcript: &Path) -> Option<String> {
    let way = pathdiff::diff_paths(os::identity(path), os::identity(transcript).parent()?)?;
    Some(way.to_string_lossy().into_owned())
}

/// The screen shows just what the transcript holds: its width, its marks, and steps as a listing.
impl Console for Recording<'_> {
    fn print(&mut self, text: &Styled) {
        self.output += &(text.text() + "\n");
        self.console.print(text);
    }

    fn report(&mut self, diagnostic: &Diagnostic) {
        self.output += &diagnostic.render(false, WIDTH);
        self.console.report(diagnostic);
    }

    fn complain(&mut self, message: &str) {
        self.output += &format!("error: {message}\n");
        self.console.complain(message);
    }

    fn halt(&mut self) -> Option<Halt> {
        self.console.halt()
    }

    fn world(&mut self) -> &mut dyn World {
        self
    }

    fn wants_sketches(&self) -> bool {
        true
    }
}

impl World for Recording<'_> {
    fn prompt(&mut self, question: &str) -> Option<String> {
        let answer = self.console.world().prompt(question);
        self.answers.prompts.push(answer.clone());
        answer
    }

    fn time(&mut self) -> f64 {
        let time = self.console.world().time();
        self.answers.add_time(time);
        time
    }

    fn seed(&mut self) -> u64 {
        *self.answers.seed.insert(self.console.world().seed())
    }
}
