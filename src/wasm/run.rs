//! Runs a compiled module on wasmtime.
//!
//! The module gets a thread of its own, for its deep stack. This thread stays with the host: it
//! answers the module's requests, and stops the module when the host says so.

use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::time::Duration;

use wasmtime::{Caller, Config, Engine, Linker, Memory, Module, ResourceLimiter, Store, Trap};

use super::Compiled;
use super::statics::STACK_BYTES;
use crate::diagnostic::{Diagnostic, Phase};
use crate::primitive::{self, Behaviour, Fault, Halt, Host, TABLE, math};
use crate::term::Value;

/// Enough for a recursion some millions deep.
const NATIVE_STACK_BYTES: usize = 256 << 20;

const POLL_INTERVAL: Duration = Duration::from_millis(10);

/// Random numbers are fetched this many at a time, as each request wakes another thread.
const RANDOM_BATCH: usize = 1024;

enum Request {
    Display(String),
    Prompt(String),
    Time,
    Random,
    Memory(usize),
}

enum Reply {
    Text(Option<String>),
    Numbers(Vec<f64>),
    Memory(Result<(), Halt>),
}

/// How the module ended. Unlike a fault, it can pass between threads.
enum Ended {
    Value(String),
    Failed(String),
    StackFull,
    Halted(Halt),
}

struct State {
    requests: SyncSender<Request>,
    replies: Receiver<Reply>,
    memory: Option<Memory>,
    random: std::vec::IntoIter<f64>,
    answer: Vec<u16>,
    refused: Option<Halt>,
    outcome: Option<Ended>,
}

/// The notation of the program's value.
pub fn run(compiled: &Compiled, host: &mut dyn Host) -> Result<String, Diagnostic> {
    let unable = |error: &dyn std::fmt::Display| {
        Diagnostic::new(
            Phase::Runtime,
            &compiled.sites[0],
            format!("the WebAssembly engine cannot run this: {error:#}"),
        )
    };
    let mut config = Config::new();
    config
        .epoch_interruption(true)
        .max_wasm_stack(NATIVE_STACK_BYTES)
        .async_stack_size(2 * NATIVE_STACK_BYTES)
        .wasm_backtrace_max_frames(None);
    config.generate_address_map(false).native_unwind_info(cfg!(windows));
    config.wasm_branch_hinting(true).table_lazy_init(false);
    let engine = Engine::new(&config).map_err(|error| unable(&error))?;
    let ((requests, inbox), (outbox, replies)) = (sync_channel(256), sync_channel(1));
    let (random, answer, (memory, refused, outcome)) =
        (Vec::new().into_iter(), Vec::new(), (None, None, None));
    let state = State { requests, replies, memory, random, answer, refused, outcome };
    let (bytes, own_engine) = (compiled.bytes.clone(), engine.clone());
    let thread = std::thread::Builder::new()
        .stack_size(NATIVE_STACK_BYTES + (8 << 20))
        .spawn(move || execute(&own_engine, &bytes, state));
    let thread = thread.map_err(|error| unable(&error))?;
    let halt = serve(&inbox, &outbox, host, &engine);
    // A module that is still being compiled cannot be stopped, and is left to end with the process.
    let joined = (halt.is_none() || thread.is_finished()).then(|| thread.join());
    let (outcome, site) = match joined {
        Some(Ok(result)) => result.map_err(|error| unable(&error))?,
        Some(Err(panic)) => std::panic::resume_unwind(panic),
        None => (Ended::Halted(Halt::Interrupted), 0),
    };
    let span = compiled.sites.get(site).unwrap_or(&compiled.sites[0]);
    let fault = match halt.map_or(outcome, Ended::Halted) {
        Ended::Value(text) => return Ok(text),
        Ended::Failed(message) => Fault::Raised(message),
        Ended::StackFull => Fault::StackFull,
        Ended::Halted(halt) => halt.into(),
    };
    Err(primitive::diagnose(&fault, span, std::iter::empty()))
}

/// Until the module's thread has ended, or has been told to.
fn serve(
    inbox: &Receiver<Request>,
    outbox: &SyncSender<Reply>,
    host: &mut dyn Host,
    engine: &Engine,
) -> Option<Halt> {
    loop {
        let reply = match inbox.recv_timeout(POLL_INTERVAL) {
            Err(RecvTimeoutError::Disconnected) => return None,
            Err(RecvTimeoutError::Timeout) => None,
            Ok(Request::Display(line)) => {
                host.display(&line);
                None
            }
            Ok(Request::Prompt(question)) => Some(Reply::Text(host.prompt(&question))),
            Ok(Request::Time) => Some(Reply::Numbers(vec![host.time()])),
            Ok(Request::Random) => {
                Some(Reply::Numbers((0..RANDOM_BATCH).map(|_| host.random()).collect()))
            }
            Ok(Request::Memory(bytes)) => Some(Reply::Memory(host.poll(bytes))),
        };
        reply.map(|reply| outbox.send(reply));
        if let Err(halt) = host.poll(0) {
            engine.increment_epoch();
            while inbox.recv_timeout(10 * POLL_INTERVAL).is_ok() {}
            return Some(halt);
        }
    }
}

/// The outcome, and the site that an error belongs to.
fn execute(engine: &Engine, bytes: &[u8], state: State) -> wasmtime::Result<(Ended, usize)> {
    let mut store = Store::new(engine, state);
    store.set_epoch_deadline(1);
    store.limiter(|state| state);
    let instance = imports(engine)?.instantiate(&mut store, &Module::new(engine, bytes)?)?;
    store.data_mut().memory = instance.get_memory(&mut store, "memory");
    let result = instance.get_typed_func::<(), ()>(&mut store, "main")?.call(&mut store, ());
    let site = instance
        .get_global(&mut store, "site")
        .and_then(|site| site.get(&mut store).i32())
        .unwrap_or(0) as usize;
    let outcome = match (store.data_mut().outcome.take(), result) {
        (Some(outcome), _) => outcome,
        // The stack of saved values overflows past address 0.
        (None, Err(error))
            if matches!(
                error.downcast_ref(),
                Some(Trap::StackOverflow | Trap::MemoryOutOfBounds)
            ) =>
        {
            Ended::StackFull
        }
        (None, Err(error)) if error.downcast_ref() == Some(&Trap::Interrupt) => {
            Ended::Halted(Halt::Interrupted)
        }
        (None, result) => return result.map(|()| (Ended::Value(String::new()), site)),
    };
    Ok((outcome, site))
}

fn imports(engine: &Engine) -> wasmtime::Result<Linker<State>> {
    type Context<'a> = Caller<'a, State>;
    let mut linker = Linker::new(engine);
    linker.func_wrap("source", "display", |mut caller: Context, address: u32, length: u32| {
        let line = read(&mut caller, address, length);
        caller.data().requests.send(Request::Display(line)).ok();
    })?;
    linker.func_wrap("source", "finish", |mut caller: Context, address: u32, length: u32| {
        caller.data_mut().outcome = Some(Ended::Value(read(&mut caller, address, length)));
    })?;
    linker.func_wrap("source", "fail", |mut caller: Context, address: u32, length: u32| {
        caller.data_mut().outcome = Some(Ended::Failed(read(&mut caller, address, length)));
    })?;
    linker.func_wrap("source", "out_of_memory", |mut caller: Context| {
        let halt = caller.data().refused.unwrap_or(Halt::Memory { limit: u32::MAX as usize });
        caller.data_mut().outcome = Some(Ended::Halted(halt));
    })?;
    linker.func_wrap(
        "source",
        "number_text",
        |mut caller: Context, number: f64, address: u32| {
            let units: Vec<u16> =
                Value::Number(number).atom_text().unwrap_or_default().encode_utf16().collect();
            write(&mut caller, address, &units)
        },
    )?;
    linker.func_wrap(
        "source",
        "read_number",
        |mut caller: Context, address: u32, length: u32| {
            math::read_number(&read(&mut caller, address, length))
        },
    )?;
    linker.func_wrap(
        "source",
        "parse_int",
        |mut caller: Context, address: u32, length: u32, radix: u32| {
            math::parse_int(&read(&mut caller, address, length), radix)
        },
    )?;
    linker.func_wrap("source", "prompt", |mut caller: Context, address: u32, length: u32| {
        let question = read(&mut caller, address, length);
        let Some(Reply::Text(Some(answer))) = caller.data().ask(Request::Prompt(question)) else {
            return -1;
        };
        caller.data_mut().answer = answer.encode_utf16().collect();
        caller.data().answer.len() as i32
    })?;
    linker.func_wrap("source", "answer", |mut caller: Context, address: u32| {
        let answer = std::mem::take(&mut caller.data_mut().answer);
        write(&mut caller, address, &answer);
    })?;
    linker.func_wrap("source", "get_time", |caller: Context| {
        caller.data().numbers(Request::Time).next().unwrap_or_default()
    })?;
    linker.func_wrap("source", "math_random", |mut caller: Context| {
        let state = caller.data_mut();
        if state.random.len() == 0 {
            state.random = state.numbers(Request::Random);
        }
        state.random.next().unwrap_or_default()
    })?;
    type Binary = fn(f64, f64) -> f64;
    let binary: [(&str, Binary); 5] = [
        ("math_atan2", libm::atan2),
        ("math_hypot", libm::hypot),
        ("math_imul", math::imul),
        ("math_pow", math::pow),
        ("remainder", primitive::operator::remainder),
    ];
    for (name, function) in binary {
        linker.func_wrap("source", name, move |left: f64, right: f64| function(left, right))?;
    }
    for row in TABLE {
        if let Behaviour::Math(function) = row.behaviour {
            linker.func_wrap("source", row.name, move |number: f64| function(number))?;
        }
    }
    Ok(linker)
}

fn memory<'a>(caller: &'a mut Caller<State>, address: u32, units: usize) -> &'a mut [u8] {
    let memory = caller.data().memory.map(|memory| memory.data_mut(caller)).unwrap_or_default();
    memory.get_mut(address as usize..address as usize + 2 * units).unwrap_or_default()
}

fn read(caller: &mut Caller<State>, address: u32, length: u32) -> String {
    let units = memory(caller, address, length as usize)
        .chunks_exact(2)
        .map(|bytes| u16::from_le_bytes([bytes[0], bytes[1]]));
    char::decode_utf16(units).map(|letter| letter.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

fn write(caller: &mut Caller<State>, address: u32, units: &[u16]) -> u32 {
    for (bytes, unit) in memory(caller, address, units.len()).chunks_exact_mut(2).zip(units) {
        bytes.copy_from_slice(&unit.to_le_bytes());
    }
    units.len() as u32
}

impl State {
    /// `None` once the host has stopped listening.
    fn ask(&self, request: Request) -> Option<Reply> {
        self.requests.send(request).ok().and_then(|()| self.replies.recv().ok())
    }

    fn numbers(&self, request: Request) -> std::vec::IntoIter<f64> {
        if let Some(Reply::Numbers(numbers)) = self.ask(request) { numbers } else { Vec::new() }
            .into_iter()
    }
}

impl ResourceLimiter for State {
    fn memory_growing(
        &mut self,
        current: usize,
        desired: usize,
        _: Option<usize>,
    ) -> wasmtime::Result<bool> {
        // The stack is mostly untouched, and has a limit of its own.
        if current > 0
            && let Some(Reply::Memory(answer)) =
                self.ask(Request::Memory(desired - STACK_BYTES as usize))
        {
            self.refused = answer.err();
        }
        Ok(self.refused.is_none())
    }

    fn table_growing(&mut self, _: usize, _: usize, _: Option<usize>) -> wasmtime::Result<bool> {
        Ok(true)
    }
}
