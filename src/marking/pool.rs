//! Keeps the worker processes, and hands on their sheets in the order of the hand-ins.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use rustc_hash::FxHashMap;

use super::message::{Message, send};
use super::paper::Paper;
use super::roster::HandIn;
use super::sheet::Sheet;

/// What a worker may take beyond its time limits, for the work that they do not cover.
const GRACE: Duration = Duration::from_secs(5);

pub struct Pool<'a> {
    pub paper: &'a Paper,
    pub hand_ins: &'a [HandIn],
    pub jobs: usize,
    /// For each input.
    pub time_limit: Duration,
    /// It starts this program as a worker.
    pub command: &'a (dyn Fn() -> Command + Sync),
}

pub enum Progress<'a> {
    /// About the tests.
    Warned(&'a str),
    /// So many hand-ins are done, in whatever order.
    Counted(usize),
    /// The next in order.
    Marked(&'a HandIn, Sheet),
}

/// What the threads that talk to the workers share.
struct Queue<'a> {
    hand_ins: &'a [HandIn],
    by_path: FxHashMap<&'a Path, &'a HandIn>,
    next: AtomicUsize,
    tests: &'a str,
    /// Every worker finds the same, so those of the first are kept.
    warnings: OnceLock<Vec<String>>,
    patience: Duration,
    command: &'a (dyn Fn() -> Command + Sync),
}

struct Worker {
    child: Child,
    input: ChildStdin,
    messages: Receiver<Message>,
}

impl Pool<'_> {
    /// It fails if the tests cannot be run at all, or if `tell` does.
    pub fn run<E: From<String>>(
        &self,
        mut tell: impl FnMut(Progress) -> Result<(), E>,
    ) -> Result<(), E> {
        let queue = &Queue {
            hand_ins: self.hand_ins,
            by_path: self
                .hand_ins
                .iter()
                .flat_map(|hand_in| {
                    hand_in.places.iter().map(move |place| (place.as_path(), hand_in))
                })
                .collect(),
            next: AtomicUsize::new(0),
            tests: &self.paper.text,
            warnings: OnceLock::new(),
            // An input has a limit each for running, for forcing its whole value and for its process.
            patience: self.time_limit.saturating_mul(3).saturating_add(GRACE),
            command: self.command,
        };
        std::thread::scope(|scope| {
            // Dropping the receiver ends the threads.
            let (sender, sheets) = mpsc::sync_channel(self.jobs);
            for sender in vec![sender; self.jobs.min(self.hand_ins.len())] {
                scope.spawn(move || queue.work(|result| sender.send(result).is_ok()));
            }
            let (mut early, mut next) = (BTreeMap::new(), 0);
            for (count, result) in (1..).zip(sheets) {
                let (index, sheet) = result?;
                early.insert(index, sheet);
                let mut warnings =
                    queue.warnings.get().filter(|_| count == 1).into_iter().flatten();
                warnings.try_for_each(|warning| tell(Progress::Warned(warning)))?;
                while let Some(sheet) = early.remove(&next) {
                    tell(Progress::Marked(&self.hand_ins[next], sheet))?;
                    next += 1;
                }
                tell(Progress::Counted(count))?;
            }
            Ok(())
        })
    }
}

impl Queue<'_> {
    /// For as long as `deliver` is heard.
    fn work(&self, deliver: impl Fn(Result<(usize, Sheet), String>) -> bool) {
        let mut worker = None;
        loop {
            let index = self.next.fetch_add(1, Ordering::Relaxed);
            let Some(hand_in) = self.hand_ins.get(index) else { return };
            let sheet = worker.take().map_or_else(|| self.start(), Ok).map(|mut started| {
                let (sheet, is_well) = self.mark(hand_in, &mut started);
                worker = is_well.then_some(started);
                (index, sheet)
            });
            if !deliver(sheet) {
                return;
            }
        }
    }

    fn start(&self) -> Result<Worker, String> {
        let cannot =
            |reason: &dyn std::fmt::Display| format!("cannot start a process to mark in: {reason}");
        let mut command = (self.command)();
        let command = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut child = command.spawn().map_err(|error| cannot(&error))?;
        let (input, output) = child
            .stdin
            .take()
            .zip(child.stdout.take())
            .ok_or_else(|| cannot(&"it has no pipes"))?;
        let (sender, messages) = mpsc::channel();
        let mut worker = Worker { child, input, messages };
        let listen = move || {
            let mut read = BufReader::new(output)
                .lines()
                .map_while(|line| serde_json::from_str(&line.ok()?).ok());
            read.try_for_each(|message| sender.send(message))
        };
        std::thread::Builder::new().spawn(listen).map_err(|error| cannot(&error))?;
        send(&mut worker.input, &self.tests).map_err(|error| cannot(&error))?;
        let mut warnings = Vec::new();
        loop {
            match worker.messages.recv_timeout(self.patience) {
                Ok(Message::Done) => break,
                Ok(Message::Warning(warning)) => warnings.push(warning),
                Ok(Message::Problem(problem)) => return Err(problem),
                Ok(_) => {}
                Err(_) => return Err(cannot(&"it does not answer")),
            }
        }
        self.warnings.get_or_init(|| warnings);
        Ok(worker)
    }

    /// Also whether the worker can take another.
    fn mark(&self, hand_in: &HandIn, worker: &mut Worker) -> (Sheet, bool) {
        // If this fails the worker has gone, which shows below.
        send(&mut worker.input, hand_in).ok();
        let (mut sheet, mut lender) =
            (Sheet { review: hand_in.review.clone(), ..Sheet::default() }, None);
        let breakdown = loop {
            match worker.messages.recv_timeout(self.patience) {
                Ok(Message::Working | Message::Warning(_)) => {}
                Ok(Message::Imported(files)) => lender = lender.or(self.lender(hand_in, files)),
                Ok(Message::Problem(problem)) => sheet.problem = Some(problem),
                Ok(Message::Review(reason)) if sheet.review.contains(&reason) => {}
                Ok(Message::Review(reason)) => sheet.review.push(reason),
                Ok(Message::Judged(mark)) => sheet.marks.push(mark),
                Ok(Message::Retold(index, miss)) => drop(sheet.retold.insert(index, miss)),
                Ok(Message::Done) => break None,
                Err(RecvTimeoutError::Timeout) => {
                    break Some("it went far past its time limit, and was ended");
                }
                Err(RecvTimeoutError::Disconnected) => {
                    break Some("the process that ran it ended, perhaps for lack of memory");
                }
            }
        };
        let loan = lender.map(|lender| format!("it imports from another hand-in, {}", lender.name));
        if loan.is_some() {
            sheet.marks.clear();
        }
        if let Some(problem) = loan.or(breakdown.map(str::to_owned)) {
            sheet.review.push(problem.clone());
            sheet.problem = Some(problem);
        }
        (sheet, breakdown.is_none())
    }

    /// `--root` may have other hand-ins inside it.
    fn lender(&self, hand_in: &HandIn, mut imported: Vec<OsString>) -> Option<&HandIn> {
        imported.sort();
        let places = imported.iter().flat_map(|file| Path::new(file).ancestors());
        let mut owners = places.filter_map(|place| self.by_path.get(place).copied());
        owners.find(|owner| owner.path != hand_in.path)
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        // It may have ended already.
        self.child.kill().ok();
        self.child.wait().ok();
    }
}
