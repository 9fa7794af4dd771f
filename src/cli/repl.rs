//! The loop around a session.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use super::{Context, Status, arguments, programs};
use crate::session::{Console, Destination, Failure, Reply, Session};
use crate::source::Source;
use crate::styled::{Style, Styled, printable};
use crate::terminal::{Reader, Terminal};
use crate::transcript::Recorder;

/// Lets a program such as `tee` show an answer before the next prompt is drawn.
const TIME_TO_PASS_ON: Duration = Duration::from_millis(30);

/// A session for the arguments, and the file that it should load first.
pub fn start(
    arguments: &arguments::Repl,
    outer: &Context,
) -> Result<(Session, Option<Rc<Source>>), String> {
    let source =
        arguments.file.as_ref().map(|path| programs::read_file(path, outer)).transpose()?;
    let language = programs::language_of(
        source.as_ref().unwrap_or(&Source::input("")),
        arguments.language.choice(),
    )?;
    let context = outer.within(&arguments.bounds);
    Ok((Session::new(language, context.access(), context.limits()), source))
}

pub fn interact(
    arguments: &arguments::Repl,
    context: &Context,
    terminal: &mut Terminal,
) -> Result<Status, Failure> {
    let (mut session, source) = start(arguments, context)?;
    if terminal.is_interactive() {
        let advice = "  :help lists the commands, Ctrl-D leaves";
        terminal.print(
            &Styled::new(Style::Heading, &session.language().to_string())
                .with(Style::Faint, advice),
        );
    }
    // Loading nothing runs the file of `--prelude`.
    let source = source.or(session.prelude_path().map(|_| Source::input("")));
    if let Some(Err(failure)) = source.map(|source| session.load(&source, terminal)) {
        failure.report(terminal);
    }
    let destination =
        arguments.record.clone().map(|path| Destination { path, force: arguments.force });
    let mut recorder = destination
        .map(|destination| Recorder::start(destination, &mut session, terminal))
        .transpose()?;
    let session = Rc::new(RefCell::new(session));
    let mut reader = Reader::new(session.clone(), terminal);
    loop {
        terminal.flush();
        if terminal.is_logged() {
            std::thread::sleep(TIME_TO_PASS_ON);
        }
        let Some(input) = reader.read().filter(|_| !terminal.is_closed()) else {
            return Ok(Status::Success);
        };
        if terminal.is_logged() {
            terminal.print(&Styled::plain(&format!("> {}", input.replace('\n', "\n. "))));
            terminal.flush();
        }
        let session = &mut session.borrow_mut();
        if let Some(Err(message)) = recorder.as_mut().map(|it| it.catch_up(session, terminal)) {
            abandon(&mut recorder, &message, terminal);
        }
        let reply = match &mut recorder {
            Some(recorder) => recorder.submit(session, &input, terminal),
            None => Ok(session.submit(&input, terminal)),
        };
        match reply {
            Ok(Reply::Quit) => return Ok(Status::Success),
            Ok(Reply::Continue) => {}
            Ok(Reply::Unrepeatable) => recorder.iter().for_each(|_| {
                remark(terminal, "this input is undone, and left out of the recording")
            }),
            Ok(Reply::Record(destination)) => {
                switch_recording(&mut recorder, destination, session, terminal)
            }
            Err(message) => abandon(&mut recorder, &message, terminal),
        }
    }
}

fn abandon(recorder: &mut Option<Recorder>, reason: &str, terminal: &mut Terminal) {
    terminal.complain(&format!("{reason}; the recording has stopped"));
    *recorder = None;
}

fn switch_recording(
    recorder: &mut Option<Recorder>,
    destination: Option<Destination>,
    session: &mut Session,
    terminal: &mut Terminal,
) {
    match recorder.take() {
        Some(stopped) => remark(
            terminal,
            &format!(
                "stopped recording; `source-repl replay {}` replays it",
                stopped.path.display()
            ),
        ),
        None if destination.is_none() => {
            terminal.complain("nothing is being recorded; `:record FILE` starts")
        }
        None => {}
    }
    match destination.map(|destination| Recorder::start(destination, session, terminal)) {
        Some(Ok(started)) => remark(
            terminal,
            &format!("recording to {}; `:record` stops", recorder.insert(started).path.display()),
        ),
        Some(Err(message)) => terminal.complain(&message),
        None => {}
    }
}

fn remark(terminal: &mut Terminal, text: &str) {
    terminal.print(&Styled::new(Style::Faint, &printable(text)));
}
