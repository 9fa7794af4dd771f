//! `source mark`: the process that the teacher starts, and the workers that it starts in turn.

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::process::Command;
use std::time::{Duration, Instant};

use super::arguments::{self, Bounds};
use super::table::{TableOutput, remark};
use super::{Context, Status, replay};
use crate::file::{Disk, Reach};
use crate::marking::{self, Feedback, Paper, Pool, Progress, Roster, Table, Task};
use crate::os;
use crate::program::Access;
use crate::session::{Console, Desktop, Failure};
use crate::styled::grouped;
use crate::terminal::Terminal;

/// Where no flag says otherwise. One hand-in must not hold up, or crowd out, the rest.
const TIME_LIMIT: Duration = Duration::from_secs(5);
const MEMORY_LIMIT: usize = 512 << 20;

const MOST_JOBS: usize = 128;

/// Why the marking has ended early.
enum Stop {
    Failed(String),
    /// Whoever closes a pipe has what they wanted.
    Unread,
}

impl From<String> for Stop {
    fn from(message: String) -> Stop {
        Stop::Failed(message)
    }
}

pub fn mark(
    arguments: &arguments::Mark,
    outer: &Context,
    terminal: &mut Terminal,
) -> Result<Status, Failure> {
    if arguments.bounds.allow_net {
        return Err("hand-ins never reach the network, so `mark` takes no `--allow-net`".into());
    }
    let context = context_of_hand_ins(&arguments.bounds, outer);
    if arguments.worker {
        let launch = |words: &[String], disk: &Disk, console: &mut dyn Console| {
            replay::launch(words, None, &context.on(disk), console)
        };
        marking::serve(&arguments.tests, arguments.feedback.is_some(), &launch);
        return Ok(Status::Success);
    }
    match lead(arguments, context.bounds.timeout.unwrap_or(TIME_LIMIT), terminal) {
        Ok(status) => Ok(status),
        Err(Stop::Unread) => Ok(Status::Success),
        Err(Stop::Failed(message)) => Err(message.into()),
    }
}

/// A worker is given the very words that this process was, so every flag reaches it here.
fn context_of_hand_ins(bounds: &Bounds, outer: &Context) -> Context {
    let mut bounds = bounds.clone();
    bounds.timeout.get_or_insert(TIME_LIMIT);
    bounds.max_memory.get_or_insert(MEMORY_LIMIT);
    // The tests run in their own folder.
    bounds.prelude = bounds.prelude.map(|path| std::path::absolute(&path).unwrap_or(path));
    Context { is_replay: true, ..outer.within(&bounds) }
}

fn lead(
    arguments: &arguments::Mark,
    time_limit: Duration,
    terminal: &mut Terminal,
) -> Result<Status, Stop> {
    let paper = Paper::new(&arguments.tests, os::read_text(&arguments.tests)?.text)?;
    let mut output = TableOutput::new(
        &arguments.table,
        &Access { disk: os::disk(Reach::Everything), ..Access::default() },
    )?;
    let own = [&arguments.feedback, &arguments.bounds.prelude, &arguments.table.output];
    let own: Vec<_> =
        own.into_iter().flatten().chain([&arguments.tests]).map(PathBuf::as_path).collect();
    let Roster { hand_ins, notes } =
        Roster::of(&arguments.hand_ins, &own, Task::Program(&paper.names))?;
    notes.iter().for_each(|note| remark("note", note));
    let feedback = arguments.feedback.as_ref();
    let mut feedback = feedback
        .map(|folder| Feedback::new(folder, &hand_ins, arguments.table.force))
        .transpose()?;
    let program = std::env::current_exe()
        .map_err(|error| format!("cannot find this program's file: {error}"))?;
    let command = || {
        let mut command = Command::new(&program);
        command.arg("--worker").args(std::env::args_os().skip(1));
        command
    };
    let jobs = arguments
        .jobs
        .or(std::thread::available_parallelism().ok())
        .map_or(1, usize::from)
        .min(MOST_JOBS);
    let (mut table, mut bar) =
        (Table::new(&paper, &hand_ins, output.format), Bar::new(hand_ins.len()));
    // A student's feedback that cannot be written must not cost the others theirs.
    let mut unwritten = Vec::new();
    bar.draw(0);
    let pool = Pool { paper: &paper, hand_ins: &hand_ins, jobs, time_limit, command: &command };
    pool.run(|progress| {
        match progress {
            Progress::Warned(warning) => {
                bar.clear();
                remark("warning", &format!("{}: {warning}", arguments.tests.display()));
            }
            Progress::Counted(count) => bar.draw(count),
            Progress::Marked(hand_in, sheet) => {
                unwritten.extend(
                    feedback.as_mut().and_then(|it| it.write(&paper, hand_in, &sheet).err()),
                );
                if terminal.is_screen() && !output.is_file() {
                    bar.clear();
                }
                output.write(&table.row(hand_in, &sheet), terminal);
                terminal.flush();
            }
        }
        if terminal.is_closed() { Err(Stop::Unread) } else { Ok(()) }
    })?;
    bar.clear();
    output.write(&table.end(), terminal);
    if io::stderr().is_terminal() && (output.is_file() || !terminal.is_screen()) {
        io::stderr().write_all(table.summary().text().as_bytes()).ok();
    }
    unwritten.extend(output.finish().err());
    unwritten.iter().for_each(|reason| terminal.complain(reason));
    Ok(if unwritten.is_empty() { Status::Success } else { Status::Misused })
}

/// A line of progress on standard error, if that is a terminal.
struct Bar {
    is_wanted: bool,
    total: usize,
    /// When the line that stands on the screen was drawn, and its width.
    drawn: Option<(Instant, usize)>,
}

impl Bar {
    const CELLS: usize = 24;
    const PAUSE: Duration = Duration::from_millis(50);

    fn new(total: usize) -> Bar {
        Bar { is_wanted: io::stderr().is_terminal(), total, drawn: None }
    }

    fn draw(&mut self, done: usize) {
        let is_fresh = self.drawn.is_some_and(|(when, _)| when.elapsed() < Bar::PAUSE);
        // The last few may be slow, and the count should be right while they are waited for.
        if self.is_wanted && (!is_fresh || self.total - done <= MOST_JOBS) {
            let full = done * Bar::CELLS / self.total;
            let line = format!(
                "{}{} {} of {}",
                "█".repeat(full),
                "░".repeat(Bar::CELLS - full),
                grouped(done),
                grouped(self.total)
            );
            write!(io::stderr(), "\r{line}").ok();
            self.drawn = Some((Instant::now(), line.chars().count()));
        }
    }

    fn clear(&mut self) {
        if let Some((_, width)) = self.drawn.take() {
            write!(io::stderr(), "\r{}\r", " ".repeat(width)).ok();
        }
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.clear();
    }
}
