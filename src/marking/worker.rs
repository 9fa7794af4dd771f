//! A worker process: it marks each hand-in that it is sent, in sessions of its own.

use std::io::{self, BufRead, Write};
use std::path::Path;

use rustc_hash::FxHashMap;

use super::interface::Interface;
use super::judge::judge;
use super::loading::{Programs, Trouble, Unseen};
use super::message::{Message, path_in, send};
use super::paper::{Paper, input_of};
use super::sheet::Miss;
use crate::session::{Failure, Session, program_part};
use crate::source::Source;
use crate::transcript::{Entry, Input, Launcher, Options, Player, Replaying, Wording};

const OPTIONS: Options =
    Options { update: false, wording: Wording::NeverCounts, has_hand_in: true };

struct Worker<'a> {
    paper: &'a Paper,
    /// By the position of the entry that starts their REPL.
    interfaces: FxHashMap<usize, Interface>,
    root: Option<&'a Path>,
    launch: Launcher<'a>,
    output: &'a mut dyn Write,
}

/// Until the input ends. `tests` is the path of the transcript, whose text comes with the input.
pub fn serve(tests: &Path, root: Option<&Path>, launch: Launcher) -> io::Result<()> {
    let read = || {
        let mut line = String::new();
        io::stdin().lock().read_line(&mut line).ok()?;
        serde_json::from_str::<serde_json::Value>(&line).ok()
    };
    let output = &mut io::stdout();
    let text = read().and_then(|text| Some(text.as_str()?.to_owned())).unwrap_or_default();
    let prepared = Paper::new(tests, text).and_then(|paper| {
        let interfaces = interfaces(&paper, launch)
            .map_err(|problem| format!("{}: {problem}", tests.display()))?;
        Ok((paper, interfaces))
    });
    let (paper, interfaces) = match prepared {
        Ok(prepared) => prepared,
        Err(problem) => return send(output, &Message::Problem(problem).json()),
    };
    let mut worker = Worker { paper: &paper, interfaces, root, launch, output };
    worker.send(Message::Done)?;
    while let Some(hand_in) = read().and_then(path_in) {
        worker.mark(&hand_in)?;
        worker.send(Message::Done)?;
    }
    Ok(())
}

/// Starts each REPL once without a hand-in, so that no student pays for a fault in the tests.
fn interfaces(paper: &Paper, launch: Launcher) -> Result<FxHashMap<usize, Interface>, String> {
    let (mut player, mut interfaces) =
        (Player::new(&paper.path, OPTIONS, launch), FxHashMap::default());
    for (index, entry) in paper.entries.iter().enumerate() {
        let line = entry.line + 1;
        if matches!(entry.input, Input::Command(_)) || player.session.is_none() {
            let check = player.play(entry);
            player.problem.take().map_or(Ok(()), Err)?;
            if let Some(first) =
                check.actual.first().filter(|first| !check.passed() && first.starts_with("error"))
            {
                return Err(format!("line {line}: {}", first.trim_start_matches("error: ")));
            }
        }
        if let (Input::Command(_), Some(session)) = (&entry.input, &mut player.session) {
            run_prelude(session).map_err(|problem| format!("line {line}: {problem}"))?;
            interfaces.insert(index, Interface::of(paper, index, session));
        }
        let language = player.session.as_ref().map(|session| session.language());
        if let Some(language) = language.filter(|language| language.variant.needs_cse())
            && entry.demands.process.is_some()
        {
            return Err(format!("line {line}: no process can be told in {language}"));
        }
    }
    Ok(interfaces)
}

fn run_prelude(session: &mut Session) -> Result<(), String> {
    if session.prelude_path().is_none() {
        return Ok(());
    }
    session.load(&Source::input(""), &mut Unseen::default()).map_err(|failure| match failure {
        Failure::Program(error) => {
            format!("{}:{}: {}", error.span.source.name, error.span.position().line, error.message)
        }
        Failure::Usage(message) => message,
    })
}

impl Worker<'_> {
    fn send(&mut self, message: Message) -> io::Result<()> {
        send(self.output, &message.json())
    }

    fn mark(&mut self, hand_in: &Path) -> io::Result<()> {
        let programs = match Programs::read(hand_in, self.root) {
            Ok(programs) => programs,
            Err(problem) => return self.send(Message::Problem(problem)),
        };
        let (mut player, mut start) = (Player::new(&self.paper.path, OPTIONS, self.launch), 0);
        for (index, entry) in self.paper.entries.iter().enumerate() {
            let untested =
                player.session.as_deref().and_then(|session| self.untested(start, index, session));
            let process = process(entry, &mut player);
            let miss = judge(entry, &player.play(entry), process, &programs).or(untested);
            if let (Input::Command(_), Some(session)) = (&entry.input, &mut player.session) {
                start = index;
                if !self.load(&programs, start, session)? {
                    break;
                }
            }
            self.send(Message::Judged(miss))?;
        }
        Ok(())
    }

    /// Whether the tests can go on.
    fn load(
        &mut self,
        programs: &Programs,
        start: usize,
        session: &mut Session,
    ) -> io::Result<bool> {
        let trouble = match run_prelude(session) {
            // If nobody listens any more, the next message will tell.
            Ok(()) => programs.load(session, || drop(self.send(Message::Working))),
            Err(problem) => Some(Trouble::Fatal(problem)),
        };
        let imported = session.imported_files();
        if !imported.is_empty() {
            self.send(Message::Imported(imported))?;
        }
        if let Some(Interface { protected, imports, .. }) = self.interfaces.get(&start) {
            session.hide(|name| protected.contains(name));
            if !imports.is_empty() {
                session.submit(imports, &mut Unseen::default());
            }
        }
        let goes_on = !matches!(trouble, Some(Trouble::Fatal(_)));
        if let Some(Trouble::Error(problem) | Trouble::Fatal(problem)) = trouble {
            self.send(Message::Problem(problem))?;
        }
        Ok(goes_on)
    }

    /// An input that would only test the library has failed, whatever it prints.
    fn untested(&self, start: usize, index: usize, session: &Session) -> Option<Miss> {
        let subjects = self.interfaces.get(&start)?.subjects.get(&index)?;
        let first =
            subjects.first().filter(|_| !subjects.iter().any(|name| session.declares(name)))?;
        Some(Miss {
            reason: format!("the hand-in does not declare its own `{first}`"),
            actual: Vec::new(),
        })
    }
}

/// From the state before the input runs, if the entry demands one.
fn process(entry: &Entry, player: &mut Player) -> Option<Result<crate::stepper::Process, Failure>> {
    entry.demands.process?;
    player.enter_folder(entry);
    let program =
        program_part(input_of(entry)).filter(|_| matches!(entry.input, Input::Typed(_)))?;
    Some(player.session.as_mut()?.process_of(program, &mut Replaying::new(entry.answers.clone())))
}
