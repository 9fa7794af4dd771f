//! The evaluator runs a program when only its result matters, so it is built for speed.
//!
//! Walking a tree would decide again, at every visit, what each node is and where each name lives.
//! `compile` decides that once, and leaves a flat list of instructions. Each call has numbered
//! slots, its *registers*, and an instruction names the registers that it reads and writes. The
//! function `x => x * x` has `x` in register 1, and its body is in essence:
//!
//! ```text
//! Multiply { to: 2, left: 1, right: 1 }
//! Return { from: 2 }
//! ```
//!
//! A register holds any value in 8 bytes (`word`). What does not fit lives in `heap`, where
//! `collect` frees it. Calls wait in a vector, so deep recursion never meets the native stack.
//!
//! `execute` is the inner loop and knows only the common case of each instruction. It hands
//! everything else, errors included, to `general`, which uses the shared `runtime` and `library`.

mod chain;
mod checkpoint;
mod code;
mod collect;
mod compile;
mod execute;
mod general;
mod heap;
mod instruction;
mod memory;
mod probes;
mod redeclare;
mod routines;
#[cfg(test)]
mod tests;
mod word;

pub use checkpoint::Checkpoint;

use rustc_hash::FxHashMap;

use code::Bytecode;
use execute::Exit;
use heap::Heap;
use instruction::Address;
use word::Word;

use crate::diagnostic::Diagnostic;
use crate::language::Language;
use crate::library;
use crate::program::Program;
use crate::runtime::{Activation, Computed, Demand, Extent, Fault, Halt, Host, MAX_CALL_DEPTH};
use crate::source::Span;
use crate::syntax::Watch;
use crate::term::{Term, Value, Variable};

/// The registers that one frame can name. The stack always has this many slots from the current
/// frame on, so that a 16-bit register needs no bounds check.
const WINDOW: usize = 1 << 16;

/// About how many jumps, calls and returns pass between polls of the host.
const POLL_INTERVAL: u32 = 25_000;

/// How many slots the stack grows by at a time.
const STACK_STEP: usize = 1024;

pub struct Machine {
    language: Language,
    code: Bytecode,
    heap: Heap,
    globals: Vec<Word>,
    /// The declaration that last filled each global slot.
    declarations: Vec<Option<Variable>>,
    /// The user's top-level declarations that have run since they were last asked for.
    newly_declared: Vec<Variable>,
    /// In Lazy, how far the value of each such declaration was computed at that time, by its slot.
    computed: FxHashMap<u32, Computed>,
    stack: Vec<Word>,
    frames: Vec<CallFrame>,
    /// The progress of each lazy primitive that is forcing a structure.
    demands: Vec<Demand>,
    pc: Address,
    base: usize,
    /// No frame has started beyond this stack slot since the last collection.
    highest_base: usize,
    fuel: u32,
    /// About how many jumps, calls and returns there have been.
    work: u64,
    /// Whether what earlier inputs left may be garbage by now, and worth collecting before memory is
    /// said to have run out.
    may_reclaim: bool,
    /// Whether this input has overwritten a global that held an object.
    has_let_go: bool,
    /// Whether any input has run out of memory.
    has_run_out: bool,
}

/// Where a call returns to.
#[derive(Clone, Copy)]
struct CallFrame {
    /// The instruction after the call.
    resume: Address,
    base: u32,
    /// The user's latest tail call in this activation, or the call that a library thunk came from.
    /// It lets an error in the library point at the user's code. 0 if there is none.
    entry: Address,
}

impl Machine {
    pub fn new(language: Language) -> Machine {
        Machine {
            language,
            code: Bytecode::new(),
            heap: Heap::new(),
            globals: Vec::new(),
            declarations: Vec::new(),
            newly_declared: Vec::new(),
            computed: FxHashMap::default(),
            stack: Vec::new(),
            frames: Vec::new(),
            demands: Vec::new(),
            pc: 0,
            base: 0,
            highest_base: 0,
            fuel: 0,
            work: 0,
            may_reclaim: false,
            has_let_go: false,
            has_run_out: false,
        }
    }

    /// Runs a program. Its value stays valid until the machine runs again, and in Lazy may be a
    /// thunk. `module_done` is called for each module that has run to its end.
    pub fn run(
        &mut self,
        program: &Program,
        host: &mut dyn Host,
        mut module_done: impl FnMut(&Term),
    ) -> Result<Value, Diagnostic> {
        self.language = program.language;
        self.may_reclaim = !self.globals.is_empty();
        self.keep_meanings(program);
        let is_missing = |declaration: &&Term| {
            let slot = declaration.as_declaration().and_then(|(variable, _)| variable.slot());
            slot.is_some_and(|slot| !matches!(self.declarations.get(slot as usize), Some(Some(_))))
        };
        let library: Vec<Term> =
            program.evaluated_library.iter().filter(is_missing).cloned().collect();
        self.run_statements(&library, program.main.span(), host)?;
        for module in &program.modules {
            self.run_statements(module.statements(), module.span(), host)?;
            module_done(module);
        }
        self.run_statements(program.main.statements(), program.main.span(), host)
    }

    /// Forces a lazy value to its outermost form, and then as far as `extent` says.
    pub fn force(
        &mut self,
        value: Value,
        extent: Option<Extent>,
        at: &Span,
        host: &mut dyn Host,
    ) -> Result<Value, Diagnostic> {
        if !self.language.is_lazy() {
            return Ok(value);
        }
        self.demands.extend(extent.map(|extent| Demand::new(value.clone(), extent)));
        let word = self.heap.word(value);
        let routine = if extent.is_some() { routines::FORCE_DEEPLY } else { routines::FORCE };
        self.drive(routine, word, at, host)
    }

    pub fn take_declared(&mut self) -> Vec<Variable> {
        std::mem::take(&mut self.newly_declared)
    }

    fn run_statements(
        &mut self,
        statements: &[Term],
        span: &Span,
        host: &mut dyn Host,
    ) -> Result<Value, Diagnostic> {
        if statements.is_empty() {
            return Ok(Value::Undefined);
        }
        let Machine { language, code, heap, .. } = self;
        let compiled = Watch::over(
            |bytes| host.poll(bytes),
            |watch| compile::top_level(statements, *language, code, heap, watch),
        );
        let entry = compiled
            .map_err(|halt| library::diagnose(&halt.into(), span, std::iter::empty()))??;
        self.globals.resize(self.code.slots, Word::EMPTY);
        self.declarations.resize(self.code.slots, None);
        self.drive(entry, Word::UNDEFINED, span, host)
    }

    fn drive(
        &mut self,
        entry: Address,
        first_register: Word,
        span: &Span,
        host: &mut dyn Host,
    ) -> Result<Value, Diagnostic> {
        (self.pc, self.base, self.fuel) = (entry, 0, 0);
        self.stack.resize(self.stack.len().max(self.highest_base + WINDOW), Word::UNDEFINED);
        self.stack[0] = first_register;
        self.frames.push(CallFrame { resume: routines::STOP, base: 0, entry: 0 });
        let result = self.run_to_stop(host);
        self.has_run_out |= matches!(result, Err(Fault::Halt(Halt::Memory { .. })));
        // This input may have dropped what filled the memory, so collect now to free it for the
        // session.
        if std::mem::take(&mut self.has_let_go) && self.has_run_out && result.is_ok() {
            self.reclaim(1);
        }
        let result = result.map(|()| self.value(self.stack[0]));
        let result = result.map_err(|fault| self.explain(fault, span));
        self.unwind(result.is_err());
        result
    }

    fn run_to_stop(&mut self, host: &mut dyn Host) -> Result<(), Fault> {
        loop {
            let prepared = match self.execute() {
                Exit::Stop => return Ok(()),
                Exit::General | Exit::HeapFull if self.heap.is_full() => {
                    self.collect(self.live_top(), host)
                }
                Exit::General => {
                    self.general(host)?;
                    continue;
                }
                Exit::HeapFull => {
                    self.heap.words.reserve(STACK_STEP);
                    continue;
                }
                Exit::StackFull => self.grow_stack(host),
                Exit::FramesFull => self.grow_frames(host),
                Exit::OutOfFuel => self.refuel(host),
            };
            // The instruction has not begun, so it can be tried again.
            match prepared {
                Err(Fault::Halt(Halt::Memory { .. })) if std::mem::take(&mut self.may_reclaim) => {
                    self.reclaim(self.live_top());
                }
                prepared => prepared?,
            }
        }
    }

    fn refuel(&mut self, host: &mut dyn Host) -> Result<(), Fault> {
        self.fuel = POLL_INTERVAL;
        self.work += u64::from(POLL_INTERVAL);
        host.offer_place(&|| self.place());
        Ok(host.poll(0)?)
    }

    /// There is never room for more frames than may wait, so calls need not check their depth too.
    fn grow_frames(&mut self, host: &mut dyn Host) -> Result<(), Fault> {
        let room = self.frames.capacity();
        if room > MAX_CALL_DEPTH {
            return Err(Fault::TooDeep);
        }
        let wanted = (2 * room).clamp(STACK_STEP, MAX_CALL_DEPTH + 1);
        if room >= STACK_STEP {
            host.poll((wanted - room) * size_of::<CallFrame>())?;
        }
        self.frames.reserve_exact(wanted - self.frames.len());
        Ok(())
    }

    fn grow_stack(&mut self, host: &mut dyn Host) -> Result<(), Fault> {
        let wanted = self.highest_base + STACK_STEP + WINDOW;
        if wanted > self.stack.capacity() {
            let more = wanted / 2;
            host.poll(more * size_of::<Word>())?;
            if u32::try_from(wanted + more).is_err() {
                return Err(Fault::TooDeep);
            }
            self.stack.reserve_exact(more);
        }
        self.stack.resize(self.stack.len().max(wanted), Word::UNDEFINED);
        self.highest_base += STACK_STEP;
        Ok(())
    }

    /// The first stack slot that the current instruction does not need.
    fn live_top(&self) -> usize {
        self.base + usize::from(self.code.site(self.pc).live)
    }

    fn activations(&self) -> impl Iterator<Item = (Option<Address>, Address)> + Clone {
        self.frames
            .iter()
            .skip(1)
            .rev()
            .map(|frame| ((frame.entry != 0).then_some(frame.entry), frame.resume - 1))
    }

    /// The user's code that is running, or that has called the library.
    fn place(&self) -> Option<Span> {
        let callers = self.activations().flat_map(|(entry, call)| entry.into_iter().chain([call]));
        let mut places =
            std::iter::once(self.pc).chain(callers).filter_map(|at| self.code.span(at));
        places.find(|span| !span.is_library()).cloned()
    }

    /// When a lazy program runs out of room, a chain of thunks is as likely a cause as a recursion.
    fn explain(&self, fault: Fault, fallback: &Span) -> Diagnostic {
        let is_lazy = self.language.is_lazy();
        match fault {
            Fault::TooDeep if is_lazy && let Some(chain) = self.chain_being_forced() => {
                self.diagnose(&Fault::ChainTooLong(chain), fallback)
            }
            Fault::Halt(Halt::Memory { .. }) if is_lazy => {
                let report = self.diagnose(&fault, fallback);
                if let Some(chain) = self.chain_being_forced() {
                    report.note(chain.description()).help(library::about_the_chain(&chain))
                } else {
                    let chain = self.chain_being_built();
                    chain.iter().fold(report, |report, chain| report.note(chain.description()))
                }
            }
            _ => self.diagnose(&fault, fallback),
        }
    }

    fn diagnose(&self, fault: &Fault, fallback: &Span) -> Diagnostic {
        let span = |address| self.code.span(address);
        let activations = self.activations().filter_map(|(entry, call)| {
            let entry = entry.and_then(span);
            (span(call).is_some() || entry.is_some())
                .then(|| Activation { waiting: span(call), entry })
        });
        // The built-in routines have no place of their own, and borrow their caller's.
        let caller = || self.activations().find_map(|(_, call)| span(call));
        library::diagnose(fault, span(self.pc).or_else(caller).unwrap_or(fallback), activations)
    }

    /// Leaves the machine ready for the next input, and gives back what a runaway program took.
    fn unwind(&mut self, failed: bool) {
        let current = CallFrame { resume: self.pc, base: self.base as u32, entry: 0 };
        for frame in std::mem::take(&mut self.frames).into_iter().chain([current]) {
            if matches!(frame.resume, routines::UPDATE | routines::UPDATE_WITH_VALUE) {
                self.heap.abandon_thunk(self.stack[frame.base as usize]);
            }
        }
        self.demands.clear();
        if self.highest_base > WINDOW {
            (self.stack, self.highest_base) = (Vec::new(), 0);
        }
        if failed && self.heap.is_large() {
            self.reclaim(0);
        }
    }
}
