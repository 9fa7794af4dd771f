//! Runs a compiled module: on the interpreter wasmi, or with the feature `wasmtime` as machine code.
//!
//! The module gets a thread of its own, for its deep stack. This thread stays with the host: it
//! answers the module's requests, watches the limits, and stops the module when one is passed.

#[cfg_attr(feature = "wasmtime", path = "native.rs")]
#[cfg_attr(not(feature = "wasmtime"), path = "interpreted.rs")]
mod engine;
mod final_memory;
mod imports;
mod meter;

use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::time::Duration;

pub use meter::MemoryLimit;

use self::engine::{Memory, Runner, Store};
use self::final_memory::{Ending, FinalMemory};
use self::meter::Meter;
use super::Compiled;
use crate::diagnostic::{Diagnostic, Phase};
use crate::library;
use crate::runtime::{Fault, Halt, Host};

const POLL_INTERVAL: Duration = Duration::from_millis(10);

/// How long a module is given to stop, and so to tell where it was.
const GRACE: Duration = Duration::from_millis(100);

/// Random numbers are fetched this many at a time, as each request wakes another thread.
const RANDOM_BATCH: usize = 1024;

enum Request {
    Display(String),
    Prompt(String),
    Time,
    Random,
    /// To make the module's memory this many bytes long.
    Memory(usize),
}

enum Reply {
    Text(Option<String>),
    Numbers(Vec<f64>),
    Memory(Result<(), Halt>),
}

/// How the module ended. Unlike a fault, it can pass between threads.
enum Ended {
    Reported(Ending),
    Failed(String),
    StackFull,
    Halted(Halt),
}

/// What the module's thread hands back.
struct Finished {
    ended: Ended,
    /// The site that an error belongs to.
    site: usize,
    store: Store<State>,
}

/// What the imported functions share, on the module's thread.
struct State {
    requests: SyncSender<Request>,
    replies: Receiver<Reply>,
    memory: Option<Memory>,
    random: std::vec::IntoIter<f64>,
    /// The reply to a prompt, until the module has made room for it.
    answer: Vec<u16>,
    /// Why the memory was not allowed to grow.
    refused: Option<Halt>,
    outcome: Option<Ended>,
}

pub enum Failure {
    /// An error of the program's own, which any engine would meet at the same place.
    Mistake(Diagnostic),
    /// By a limit, or by the user.
    Stopped(Diagnostic),
}

impl From<Failure> for Diagnostic {
    fn from((Failure::Mistake(error) | Failure::Stopped(error)): Failure) -> Diagnostic {
        error
    }
}

/// How a module is stopped while it only computes. Whenever it turns to the host, it stops anyway.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stopping {
    /// It looks at every call and every turn of a loop, which slows machine code by a fifth.
    Promptly,
    /// It is left behind. That is enough for Ctrl-C, after which the process ends.
    WithTheProcess,
}

pub fn run(
    compiled: &Compiled,
    host: &mut dyn Host,
    limit: MemoryLimit,
    stopping: Stopping,
) -> Result<String, Failure> {
    let unable = |error: &dyn std::fmt::Display| {
        let message = format!("the WebAssembly engine cannot run this: {error:#}");
        Failure::Stopped(Diagnostic::new(Phase::Runtime, &compiled.sites[0], message))
    };
    let runner = Runner::new(limit.call_stack_bytes(), stopping).map_err(|error| unable(&error))?;
    let ((requests, inbox), (outbox, replies)) = (sync_channel(256), sync_channel(1));
    let state = State::new(requests, replies);
    let (bytes, own_runner) = (compiled.bytes.clone(), runner.clone());
    let thread = std::thread::Builder::new()
        .stack_size(engine::THREAD_STACK_BYTES)
        .spawn(move || own_runner.execute(&bytes, state).map(Finished::hang_up))
        .map_err(|error| unable(&error))?;

    let mut meter = Meter::new(limit);
    let halt = serve(&inbox, &outbox, host, &mut meter).err();
    if halt.is_some() {
        runner.stop();
        // The module may be waiting for a reply, or for room to make a request.
        drop((outbox, inbox));
        for _ in (0..100).take_while(|_| meter.has_started() && !thread.is_finished()) {
            std::thread::sleep(GRACE / 100);
        }
    }

    // A module that has not stopped, as when it is still being compiled, is left to end with the process.
    let joined = (halt.is_none() || thread.is_finished()).then(|| thread.join());
    let diagnose = |fault, site| {
        let span = compiled.sites.get(site).unwrap_or(&compiled.sites[0]);
        library::diagnose(&fault, span, std::iter::empty())
    };
    let Finished { ended, site, store } = match joined {
        Some(Ok(result)) => result.map_err(|error| unable(&error))?,
        Some(Err(panic)) => std::panic::resume_unwind(panic),
        None => {
            return Err(Failure::Stopped(diagnose(halt.unwrap_or(Halt::Interrupted).into(), 0)));
        }
    };
    let fault = match halt.map_or(ended, Ended::Halted) {
        Ended::Reported(ending) => {
            let bytes = store.data().memory.map(|memory| memory.data(&store)).unwrap_or_default();
            match (FinalMemory { bytes, table: &compiled.table }).outcome(ending, host) {
                Ok(text) => return Ok(text),
                Err(fault) => fault,
            }
        }
        Ended::Failed(message) => Fault::Raised(message, None),
        Ended::StackFull if limit.bounds_the_stack() => Halt::Memory { limit: limit.bytes }.into(),
        Ended::StackFull => Fault::StackFull,
        Ended::Halted(halt) => halt.into(),
    };
    Err(match fault {
        Fault::Halt(_) | Fault::StackFull => Failure::Stopped(diagnose(fault, site)),
        _ => Failure::Mistake(diagnose(fault, site)),
    })
}

impl Finished {
    /// Tells `serve` that no more requests will come.
    fn hang_up(mut self) -> Finished {
        (self.store.data_mut().requests, _) = sync_channel(0);
        self
    }
}

/// Until the module's thread has ended, or must be told to.
fn serve(
    inbox: &Receiver<Request>,
    outbox: &SyncSender<Reply>,
    host: &mut dyn Host,
    meter: &mut Meter,
) -> Result<(), Halt> {
    loop {
        let reply = match inbox.recv_timeout(POLL_INTERVAL) {
            Err(RecvTimeoutError::Disconnected) => return Ok(()),
            Err(RecvTimeoutError::Timeout) => None,
            Ok(Request::Display(line)) => {
                host.output().display(&line);
                meter.count_output(&line);
                None
            }
            Ok(Request::Prompt(question)) => Some(Reply::Text(host.input().prompt(&question))),
            Ok(Request::Time) => Some(Reply::Numbers(vec![host.time()])),
            Ok(Request::Random) => {
                Some(Reply::Numbers((0..RANDOM_BATCH).map(|_| host.random()).collect()))
            }
            Ok(Request::Memory(bytes)) => Some(Reply::Memory(meter.resize(bytes))),
        };
        reply.map(|reply| outbox.send(reply));
        host.poll(0)?;
        meter.check()?;
    }
}

impl State {
    fn new(requests: SyncSender<Request>, replies: Receiver<Reply>) -> State {
        State {
            requests,
            replies,
            memory: None,
            random: Vec::new().into_iter(),
            answer: Vec::new(),
            refused: None,
            outcome: None,
        }
    }

    /// Whether the module's memory may become `bytes` long.
    fn may_resize(&mut self, bytes: usize) -> bool {
        self.refused = match self.ask(Request::Memory(bytes)) {
            Some(Reply::Memory(answer)) => answer.err(),
            _ => Some(Halt::Interrupted),
        };
        self.refused.is_none()
    }

    /// `None` once the host has stopped listening.
    fn ask(&self, request: Request) -> Option<Reply> {
        self.requests.send(request).ok().and_then(|()| self.replies.recv().ok())
    }

    fn numbers(&self, request: Request) -> std::vec::IntoIter<f64> {
        if let Some(Reply::Numbers(numbers)) = self.ask(request) { numbers } else { Vec::new() }
            .into_iter()
    }
}
