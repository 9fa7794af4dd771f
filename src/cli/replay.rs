//! `source replay`: finds the transcripts, and starts what their command lines ask for.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::arguments::{self, Arguments, Command};
use super::{Context, Status};
use crate::file::{Disk, Reach};
use crate::os;
use crate::session::{Console, Failure, Meaning};
use crate::source::{Origin, Source};
use crate::transcript::{self, Launched, Replayed, Replaying, ReportFormat, Wording};
use crate::view::Format;

/// In a folder, only these count as transcripts.
const EXTENSIONS: [&str; 3] = ["md", "txt", "transcript"];

pub fn replay(
    arguments: &arguments::Replay,
    outer: &Context,
    console: &mut dyn Console,
) -> Result<Status, Failure> {
    let context = Context { is_replay: true, ..outer.within(&arguments.bounds) };
    let results = match arguments.load.as_deref().map(|path| (path, read_hand_in(path))) {
        None => replay_all(arguments, None, &context),
        Some((_, Ok(hand_in))) => replay_all(arguments, Some(&hand_in), &context),
        Some((path, Err(reason))) => vec![Replayed::unusable(path, reason)],
    };
    let unusable: Vec<_> = results.iter().filter(|result| result.is_unusable).collect();
    for reason in unusable.iter().flat_map(|result| &result.problem) {
        console.complain(reason);
    }
    // A script waits for its report, even if nothing could run.
    if unusable.len() < results.len() || arguments.format != ReportFormat::Text {
        console.print(&transcript::report(&results, arguments.format));
    }
    Ok(if !unusable.is_empty() {
        Status::Misused
    } else if results.iter().all(Replayed::passed) {
        Status::Success
    } else {
        Status::Failed
    })
}

fn replay_all(
    arguments: &arguments::Replay,
    hand_in: Option<&Rc<Source>>,
    context: &Context,
) -> Vec<Replayed> {
    let launch = |words: &[String], disk: &Disk, console: &mut dyn Console| {
        launch(words, hand_in, &context.on(disk), console)
    };
    let options = transcript::Options {
        update: arguments.update,
        wording: if arguments.exact { Wording::Counts } else { Wording::CountsInThisEdition },
        has_hand_in: hand_in.is_some(),
        reach: if context.bounds.root.is_some() { Reach::Everything } else { Reach::Scratch },
    };
    let mut results = Vec::new();
    for named in &arguments.paths {
        let before = results.len();
        for path in transcripts_at(named) {
            let result = transcript::replay(&path, options, &launch)
                .unwrap_or_else(|reason| Replayed::unusable(&path, reason));
            if !result.is_empty() || !result.passed_over.is_empty() {
                results.push(result);
            }
        }
        // Finding nothing to test must not look like success. Only among several pages of a manual
        // may one be all prose.
        let may_be_prose = arguments.paths.len() > 1
            && !options.has_hand_in
            && named.extension().is_some_and(|extension| extension == "md");
        if results[before..].iter().all(Replayed::is_empty) && !may_be_prose {
            let message = format!(
                "{} holds no transcript; one starts with a line such as `$ source repl`",
                named.display()
            );
            results.push(Replayed::unusable(named, message));
        }
    }
    results
}

/// Its imports must be found from whichever folder a transcript runs in.
fn read_hand_in(path: &Path) -> Result<Rc<Source>, String> {
    let source = os::disk(Reach::Everything).read(path)?;
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    Ok(Source::new(
        &name,
        &source.text,
        Origin::File(std::path::absolute(path).map_err(|error| error.to_string())?),
    ))
}

pub fn launch(
    words: &[String],
    hand_in: Option<&Rc<Source>>,
    context: &Context,
    console: &mut dyn Console,
) -> Launched {
    let started = match Arguments::from_words(words.iter().map(Into::into).collect())
        .map(|arguments| arguments.command)
    {
        Ok(Command::Repl(repl)) => super::repl::start(&repl, context),
        Ok(command) => {
            super::status_of(super::execute(&command, context, console), console);
            if let Some((printout, meaning)) = console.printout().zip(meaning_of_output(&command)) {
                printout.take_results_as(meaning);
            }
            return Launched::Finished;
        }
        Err(error) => Err(crate::session::first_line(&error)),
    };
    let (mut session, source) = match started {
        Ok(started) => started,
        Err(message) => {
            console.complain(&message);
            return Launched::Finished;
        }
    };
    if let Some(Err(failure)) = source.map(|source| session.load(&source, console)) {
        failure.report(console);
    }
    let trouble = hand_in.and_then(|source| {
        Some(match session.load(source, &mut Replaying::default()).err()? {
            Failure::Program(error) => format!(
                "{}:{}: {}",
                error.span.source.name,
                error.span.position().line,
                error.message
            ),
            Failure::Usage(message) => message,
        })
    });
    Launched::Repl(Box::new(session), trouble)
}

/// What a command prints beside its errors and listings, unless that is plain results.
fn meaning_of_output(command: &Command) -> Option<fn() -> Meaning> {
    let is_json = match command {
        Command::Library | Command::Completions { .. } => return Some(|| Meaning::Explanation),
        Command::Run(run) => run.json,
        Command::Check(check) => check.json,
        Command::Verify(verify) if !verify.json => return Some(|| Meaning::Explanation),
        Command::Verify(_) => true,
        Command::Step(step) => step.flags.options.format() == Format::Json,
        Command::Analyze(analyze) => analyze.options.is_json(),
        _ => false,
    };
    is_json.then_some(|| Meaning::Json)
}

/// A file itself, or the transcripts in a folder and below it, in order. Links to folders are not followed.
fn transcripts_at(path: &Path) -> Vec<PathBuf> {
    let Ok(entries) = path.read_dir() else { return vec![path.to_owned()] };
    let mut entries: Vec<_> = entries
        .flatten()
        .filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."))
        .collect();
    entries.sort_by_key(std::fs::DirEntry::file_name);
    let is_transcript = |path: &Path| {
        // A link that leads nowhere is a test that cannot be read.
        (path.is_file() || !path.exists())
            && path
                .extension()
                .is_some_and(|extension| EXTENSIONS.iter().any(|known| extension == *known))
    };
    let wanted = entries.into_iter().filter(|entry| {
        entry.file_type().is_ok_and(|kind| kind.is_dir()) || is_transcript(&entry.path())
    });
    wanted.flat_map(|entry| transcripts_at(&entry.path())).collect()
}
