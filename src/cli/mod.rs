//! From arguments to calls.

mod arguments;
mod compile;
mod completions;
mod lsp;
mod mark;
mod programs;
mod repl;
mod replay;
mod rerun;
mod shell;
mod table;
mod verify;

use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;

use crate::file::{Disk, Reach};
use crate::os;
use crate::program::{Access, PreludeFile};
use crate::session::{Console, Failure, Limits, MediaDevices};
use crate::styled::Styled;
use crate::terminal::{Terminal, wants_colour};
use arguments::{Arguments, Bounds, Command};
use std::path::PathBuf;

const DEFAULT_MEMORY: usize = if usize::BITS > 32 { 2 << 30 } else { 1 << 30 };

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Success = 0,
    /// The program has an error, or a transcript differs.
    Failed = 1,
    /// Wrong usage, or an unreadable file.
    Misused = 2,
}

/// What a command runs under, before its own flags tighten it.
#[derive(Clone)]
struct Context {
    memory_in_use: fn() -> usize,
    bounds: Bounds,
    /// The folder that `bounds.prelude` must lie in: the root that held where it was named.
    prelude_root: Option<PathBuf>,
    is_replay: bool,
    disk: Disk,
}

pub fn main(memory_in_use: fn() -> usize) -> ExitCode {
    let words: Vec<_> = std::env::args_os().skip(1).collect();
    let arguments = match Arguments::from_words(words.clone()) {
        Ok(arguments) => arguments,
        Err(error) => {
            print_usage(&error, arguments::colour_choice(&words)).ok();
            return ExitCode::from(
                if error.use_stderr() { Status::Misused } else { Status::Success } as u8,
            );
        }
    };
    let (mut terminal, context) = (
        Terminal::new(arguments.color),
        Context {
            memory_in_use,
            bounds: Bounds::default(),
            prelude_root: None,
            is_replay: false,
            disk: os::disk(Reach::Everything),
        },
    );
    (terminal.media_folder, terminal.forces_media) = match &arguments.command {
        Command::Repl(repl) => (repl.media.folder.clone(), repl.force),
        Command::Run(run) => (run.media.folder.clone(), run.force),
        Command::Step(step) => (step.media.folder.clone(), step.flags.options.force),
        _ => (None, false),
    };
    let result = match arguments.command {
        Command::Repl(repl) => {
            if !terminal.is_interactive() {
                terminal.without_automatic_colour();
            }
            let status = repl::interact(&repl, &context, &mut terminal);
            if terminal.is_interactive() {
                terminal.stop_sounds();
            }
            status
        }
        Command::Replay(replay) => replay::replay(&replay, &context, &mut terminal),
        Command::Mark(mark) => mark::mark(&mark, &context, &mut terminal),
        Command::Lsp(lsp) => lsp::lsp(&lsp, &context, &mut terminal),
        Command::SetupShell(setup) => shell::set_up(&setup, &mut terminal),
        command => execute(&command, &context, &mut terminal),
    };
    let status = status_of(result, &mut terminal);
    terminal.finish_sounds();
    let status = match terminal.fault() {
        Some(error) => {
            status_of(Err(format!("cannot write the output: {error}").into()), &mut terminal)
        }
        None if terminal.has_halted() => Status::Success,
        None => status,
    };
    ExitCode::from(status as u8)
}

/// Help, the version, or what is wrong with the arguments.
fn print_usage(usage: &clap::Error, choice: clap::ColorChoice) -> io::Result<()> {
    let text = |is_terminal| match wants_colour(choice, is_terminal) {
        true => usage.render().ansi().to_string(),
        false => usage.render().to_string(),
    };
    match usage.use_stderr() {
        true => io::stderr().write_all(text(io::stderr().is_terminal()).as_bytes()),
        false => io::stdout().write_all(text(io::stdout().is_terminal()).as_bytes()),
    }
}

/// The commands that a transcript may hold too.
fn execute(
    command: &Command,
    context: &Context,
    console: &mut dyn Console,
) -> Result<Status, Failure> {
    let text = match command {
        Command::Run(run) => return programs::run(run, context, console),
        Command::Step(step) => return programs::step(step, context, console),
        Command::Check(check) => return programs::check(check, context, console),
        Command::Analyze(analyze) => return programs::analyze(analyze, context, console),
        Command::Compile(compile) => return compile::compile(compile, context, console),
        Command::Verify(verify) => return verify::verify(verify, context, console),
        Command::Library => crate::session::library_reference(),
        Command::Completions { shell } => completions::script(*shell),
        Command::Repl(_)
        | Command::Replay(_)
        | Command::Mark(_)
        | Command::Lsp(_)
        | Command::SetupShell(_) => {
            return Err("this command cannot stand in a transcript".into());
        }
    };
    console.print(&Styled::plain(text.trim_end()));
    Ok(Status::Success)
}

fn status_of(result: Result<Status, Failure>, console: &mut dyn Console) -> Status {
    result.unwrap_or_else(|failure| {
        failure.report(console);
        if matches!(failure, Failure::Program(_)) { Status::Failed } else { Status::Misused }
    })
}

impl Context {
    /// A transcript's own flags can only tighten what `replay` was given.
    fn within(&self, inner: &Bounds) -> Context {
        let outer = &self.bounds;
        let root = inner
            .root
            .clone()
            .filter(|root| outer.root.as_ref().is_none_or(|outer| root.starts_with(outer)));
        let bounds = Bounds {
            max_memory: outer.max_memory.into_iter().chain(inner.max_memory).min(),
            timeout: outer.timeout.into_iter().chain(inner.timeout).min(),
            root: root.or(outer.root.clone()),
            allow_net: outer.allow_net || (inner.allow_net && !self.is_replay),
            uses: [&outer.uses[..], &inner.uses].concat(),
            prelude: inner.prelude.clone().or(outer.prelude.clone()),
        };
        let prelude_root = if inner.prelude.is_some() { &outer.root } else { &self.prelude_root };
        Context { bounds, prelude_root: prelude_root.clone(), disk: self.disk.clone(), ..*self }
    }

    fn on(&self, disk: &Disk) -> Context {
        Context { disk: disk.clone(), ..self.clone() }
    }

    fn limits(&self) -> Limits {
        Limits {
            memory: self.bounds.max_memory.unwrap_or(DEFAULT_MEMORY),
            time: self.bounds.timeout,
            memory_in_use: self.memory_in_use,
            system: self.disk.system,
            network: self.bounds.allow_net,
        }
    }

    fn access(&self) -> Access {
        let Bounds { root, timeout, allow_net, uses, prelude, .. } = self.bounds.clone();
        let prelude = prelude.map(|path| PreludeFile {
            name: path.to_string_lossy().into_owned(),
            path: std::path::absolute(&path).unwrap_or(path),
            root: self.prelude_root.clone(),
        });
        Access { root, network: allow_net, time: timeout, uses, prelude, disk: self.disk.clone() }
    }
}
