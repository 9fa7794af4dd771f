//! The inner loop. An instruction either finishes here, or leaves having changed nothing.
//!
//! The code is threaded: each instruction carries its handler, which ends by calling the next one's.
//! The optimiser makes that call a jump. Processors predict many such jumps far better than the one
//! jump of a `match` in a loop. Where it stays a call the stack grows, so the handlers run in bursts,
//! and all of them return after each.

mod control;
mod data;
mod handlers;

use std::cell::Cell;
use std::slice::Iter;

use super::heap::Heap;
use super::instruction::{Address, Instruction, Register};
use super::probes::Probes;
use super::word::Word;
use super::{CallFrame, Machine, WINDOW};
use crate::language::Chapter;

/// A burst ends after this many instructions without a jump. The code is padded so that this many
/// follow every jump's target.
pub const STRETCH: usize = 32;

/// A burst also ends after this many jumps, which bounds the native stack.
const BURST: u32 = if cfg!(debug_assertions) { 16 } else { 256 };

/// Why the instruction at `pc` did not run.
#[derive(Clone, Copy)]
pub enum Exit {
    Stop,
    /// The operands are not the common case, so `general` must run the instruction.
    General,
    HeapFull,
    StackFull,
    FramesFull,
    OutOfFuel,
}

/// An instruction, ready to run.
pub struct Threaded {
    handler: Handler,
    /// The operands may be patched, but not the kind of instruction, which chose the handler.
    pub instruction: Instruction,
}

/// A handler takes the fields of [`Now`] one by one, so that each stays in a register of the
/// processor. It returns `None` at the end of a burst.
type Handler =
    for<'a> fn(&mut Burst<'a>, &'a Threaded, Iter<'a, Threaded>, &'a Window, u32) -> Option<Exit>;

type Window = [Cell<Word>; WINDOW];

struct Burst<'a> {
    /// Whether the user wrote the code at an address.
    is_by_user: &'a dyn Fn(Address) -> bool,
    instructions: &'a [Threaded],
    probes: &'a mut Probes,
    heap: &'a mut Heap,
    globals: &'a mut [Word],
    /// The stack, which reaches one window past the highest base that a frame may have.
    stack: &'a [Cell<Word>],
    frames: &'a mut Vec<CallFrame>,
    base: u32,
    /// `pc` and `unused_fuel` are written only at the end of a burst.
    pc: Address,
    unused_fuel: u32,
    anything_compares: bool,
}

/// One instruction's view of the machine.
struct Now<'s, 'a> {
    state: &'s mut Burst<'a>,
    /// The instructions after this one, to the end of the stretch.
    rest: Iter<'a, Threaded>,
    registers: &'a Window,
    /// How many more jumps the burst may make.
    fuel: u32,
}

type Handled<T = ()> = Result<T, Exit>;

impl From<Instruction> for Threaded {
    fn from(instruction: Instruction) -> Threaded {
        Threaded { handler: handlers::of(&instruction), instruction }
    }
}

impl Machine {
    pub(super) fn execute(&mut self) -> Exit {
        let stack = &mut self.stack[..self.highest_base + WINDOW];
        let mut state = Burst {
            is_by_user: &|address| {
                let term = self.code.sites[address as usize].term.as_ref();
                term.is_some_and(|term| !term.span().is_library())
            },
            instructions: &self.code.instructions,
            probes: &mut self.code.probes,
            heap: &mut self.heap,
            globals: &mut self.globals,
            stack: Cell::from_mut(stack).as_slice_of_cells(),
            frames: &mut self.frames,
            pc: self.pc,
            base: self.base as u32,
            unused_fuel: 0,
            anything_compares: self.language.chapter >= Chapter::Three,
        };
        let exit = loop {
            let (rest, fuel) = (state.stretch(state.pc), self.fuel.min(BURST));
            let registers =
                state.window(state.base).expect("a frame that has started has its window");
            let exit = Now { state: &mut state, rest, registers, fuel }.go_on();
            self.fuel -= fuel - state.unused_fuel;
            match exit {
                Some(Exit::OutOfFuel) if self.fuel > 0 => {}
                Some(exit) => break exit,
                None => {}
            }
        };
        (self.pc, self.base) = (state.pc, state.base as usize);
        exit
    }
}

impl<'a> Burst<'a> {
    #[inline(always)]
    fn stretch(&self, start: Address) -> Iter<'a, Threaded> {
        self.instructions[start as usize..start as usize + STRETCH].iter()
    }

    #[inline(always)]
    fn window(&self, base: u32) -> Option<&'a Window> {
        self.stack.get(base as usize..base as usize + WINDOW)?.first_chunk()
    }
}

impl Now<'_, '_> {
    #[inline(always)]
    fn finish(self, outcome: Handled) -> Option<Exit> {
        let Err(exit) = outcome else { return self.go_on() };
        std::hint::cold_path();
        (self.state.pc, self.state.unused_fuel) = (self.next_address() - 1, self.fuel);
        Some(exit)
    }

    #[inline(always)]
    fn go_on(mut self) -> Option<Exit> {
        if let Some(next) = self.rest.next() {
            return (next.handler)(self.state, next, self.rest, self.registers, self.fuel);
        }
        std::hint::cold_path();
        (self.state.pc, self.state.unused_fuel) = (self.next_address(), self.fuel);
        None
    }

    #[inline(always)]
    fn next_address(&self) -> Address {
        let [first, next] =
            [self.state.instructions, self.rest.as_slice()].map(|code| code.as_ptr().addr());
        ((next - first) / size_of::<Threaded>()) as Address
    }

    #[inline(always)]
    fn get(&self, register: Register) -> Word {
        self.registers[usize::from(register)].get()
    }

    /// Reads a register as a number, which gives NaN for any other value.
    #[inline(always)]
    fn float(&self, register: Register) -> f64 {
        self.get(register).float()
    }

    #[inline(always)]
    fn put(&self, register: Register, word: Word) -> Handled {
        self.registers[usize::from(register)].set(word);
        Ok(())
    }
}

#[inline(always)]
fn require(condition: bool, otherwise: Exit) -> Handled {
    if condition { Ok(()) } else { Err(otherwise) }
}

/// Leaves any other case to `general`.
#[inline(always)]
fn usual(condition: bool) -> Handled {
    require(condition, Exit::General)
}

#[inline(always)]
fn found<T>(option: Option<T>) -> Handled<T> {
    option.ok_or(Exit::General)
}
