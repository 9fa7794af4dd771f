//! One function's code as it is being written: its locals, and the pieces that all constructs use.
//!
//! Operands wait in locals, never on the operand stack, since only locals can be saved for the
//! collector. No address outlives a call that may collect, only values.

use rustc_hash::FxHashMap;
use wasm_encoder::Instruction::{self, *};
use wasm_encoder::{BlockType, ValType};

use super::Compiler;
use super::repr::{Operand, Repr, Storage};
use crate::term::{Term, Variable};
use crate::wasm::frame::Draft;
use crate::wasm::frame::FIRST_IN_FRAME;
use crate::wasm::frame::word_at;
use crate::wasm::infer::Type;
use crate::wasm::runtime::{LIMIT, NEXT, RARELY, SITE};
use crate::wasm::statics::{EMPTY, UNDEFINED};

/// Where a `return` goes, and the representation that its value must have there.
#[derive(Clone, Copy)]
pub enum Exit {
    Function(Repr),
    /// The end of an inlined body or of a conditional expression.
    Block(Label, Repr),
}

/// The function being compiled, for its tail calls of itself, which become jumps to its start.
pub struct Own {
    pub function: u32,
    pub loops: bool,
}

/// The slots after so many are in a frame in memory.
const MOST_SLOTS: u32 = 48;

/// The locals after the parameters, which hold nothing across the code of a subterm.
#[derive(Clone, Copy)]
pub enum Scratch {
    Address,
    /// Where a library function keeps the user's site while a function of the user's runs.
    Site,
    Integer,
}

/// A block or loop that is open, by how many are open inside its start.
#[derive(Clone, Copy)]
pub struct Label(u32);

pub struct Builder<'a, 'b> {
    pub compiler: &'a mut Compiler<'b>,
    pub draft: Draft,
    /// Slots are used as a stack, like the VM's registers. Each has a local for every
    /// representation that it is used in, and one more for references.
    top: u32,
    slots: FxHashMap<(u32, Repr, bool), u32>,
    /// Where each variable of this function has its value, or its box.
    pub variables: FxHashMap<Variable, Operand>,
    /// The position of each capture in the closure.
    pub captures: FxHashMap<Variable, u32>,
    depth: u32,
    /// For each loop around, where `break` and `continue` go.
    pub loops: Vec<[Label; 2]>,
    pub exit: Exit,
    pub own: Option<Own>,
    /// At the top level, the local for the value of the last statement.
    pub completion: Option<Operand>,
    /// The code is from `prelude/wasm.js`, and is kept short: its operands are not checked, and it
    /// makes room for strings only at the start of a function or a turn.
    pub is_support: bool,
}

impl Label {
    /// A loop round the whole body, which is added only if something branches to it.
    pub const START: Label = Label(0);
}

impl<'a, 'b> Builder<'a, 'b> {
    pub fn new(compiler: &'a mut Compiler<'b>, parameters: usize) -> Self {
        let locals = vec![ValType::I32, ValType::I32, ValType::I64];
        let (slots, variables, captures, loops) = Default::default();
        Builder {
            compiler,
            draft: Draft { parameters: parameters as u32, locals, ..Draft::default() },
            top: 0,
            slots,
            variables,
            captures,
            depth: 0,
            loops,
            exit: Exit::Function(Repr::Word),
            own: None,
            completion: None,
            is_support: false,
        }
    }

    pub fn scratch(&self, which: Scratch) -> u32 {
        self.draft.parameters + which as u32
    }

    pub fn parameter(&mut self, local: u32, repr: Repr, of: Type) -> Operand {
        self.draft.references.extend(is_reference(repr, of).then_some(local));
        Operand { place: Storage::Local(local), repr, of }
    }

    pub fn emit(&mut self, instructions: impl IntoIterator<Item = Instruction<'static>>) {
        for instruction in instructions {
            match instruction {
                Block(_) | Loop(_) | If(_) => self.depth += 1,
                End => self.depth -= 1,
                _ => {}
            }
            self.draft.code.push(instruction);
        }
    }

    /// Emits the start of a block or a loop.
    pub fn open(&mut self, start: Instruction<'static>) -> Label {
        self.emit([start]);
        Label(self.depth)
    }

    pub fn jump(&mut self, to: Label) {
        self.emit([Br(self.depth - to.0)]);
    }

    /// On the i32 on the stack.
    pub fn jump_if(&mut self, to: Label) {
        self.emit([BrIf(self.depth - to.0)]);
    }

    pub fn jump_unless(&mut self, to: Label) {
        // Cranelift would negate a comparison of floats by way of a register.
        if matches!(self.draft.code.last(), Some(F64Eq | F64Lt | F64Le | F64Gt | F64Ge)) {
            self.emit([If(BlockType::Empty), Else]);
            self.jump(to);
            self.emit([End]);
        } else {
            self.emit([I32Eqz]);
            self.jump_if(to);
        }
    }

    pub fn jump_rarely_if(&mut self, to: Label) {
        self.emit([RARELY]);
        self.jump_if(to);
    }

    /// Calls a function of `runtime.wat`.
    pub fn runtime(&mut self, name: &str) {
        let function = self.compiler.runtime(name);
        self.emit([Call(function)]);
    }

    /// Calls a function of `prelude/wasm.js`, which leaves a word.
    pub fn prelude(&mut self, name: &str, arguments: &[Operand], blamed: &Term) {
        self.note_site(blamed);
        self.word(0);
        arguments.iter().for_each(|argument| self.load(*argument, Repr::Word));
        let function = self.compiler.prelude(name);
        self.emit([Call(function)]);
    }

    /// Moves the value on the stack to a new slot, which may later be given others of its type.
    pub fn keep(&mut self, repr: Repr, of: Type) -> Operand {
        let (slot, of) = (self.top, of.only(repr.values()));
        self.top += 1;
        if let Some(position) = slot.checked_sub(MOST_SLOTS) {
            self.draft.frame = self.draft.frame.max(position + 1);
            self.convert(repr, Repr::Word);
            self.emit([LocalSet(FIRST_IN_FRAME + position)]);
            return Operand {
                place: Storage::Local(FIRST_IN_FRAME + position),
                repr: Repr::Word,
                of,
            };
        }
        let is_reference = is_reference(repr, of);
        let local = *self.slots.entry((slot, repr, is_reference)).or_insert_with(|| {
            let local = self.draft.add_local(repr.value_type());
            self.draft.references.extend(is_reference.then_some(local));
            local
        });
        self.emit([LocalSet(local)]);
        Operand { place: Storage::Local(local), repr, of }
    }

    /// Moves the value on the stack to a slot that has been kept.
    pub fn set(&mut self, target: Operand, from: Repr) {
        self.convert(from, target.repr);
        self.emit([if let Storage::Local(local) = target.place { LocalSet(local) } else { Drop }]);
    }

    /// Whether there are few enough slots in use to spend one on a global.
    pub fn has_spare_slots(&self) -> bool {
        self.top < MOST_SLOTS / 3
    }

    /// Frees the slots that `write` keeps.
    pub fn scoped<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        let top = self.top;
        let result = write(self);
        self.top = top;
        result
    }

    pub fn convert(&mut self, from: Repr, to: Repr) {
        self.emit(from.conversion(to));
    }

    pub fn word(&mut self, word: u64) {
        self.emit([I64Const(word as i64)]);
    }

    pub fn undefined(&mut self) -> Repr {
        self.word(UNDEFINED);
        Repr::Word
    }

    pub fn load(&mut self, operand: Operand, repr: Repr) {
        match operand.place {
            Storage::Local(local) => {
                self.emit([LocalGet(local)]);
                self.convert(operand.repr, repr);
            }
            Storage::Constant(word) => self.emit([repr.constant(word)]),
        }
    }

    pub fn load_address(&mut self, operand: Operand) {
        self.load(operand, Repr::Word);
        self.emit([I32WrapI64]);
    }

    pub fn has_tag(&mut self, operand: Operand, tag: u64) {
        self.load(operand, Repr::Word);
        self.emit([I64Const(48), I64ShrU, I32WrapI64, I32Const((tag >> 48) as i32), I32Eq]);
    }

    pub fn is_word(&mut self, operand: Operand, word: u64) {
        self.load(operand, Repr::Word);
        self.emit([I64Const(word as i64), I64Eq]);
    }

    pub fn site(&mut self, blamed: &Term) {
        let site = self.compiler.site(blamed.span());
        self.emit([I32Const(site)]);
    }

    pub fn note_site(&mut self, blamed: &Term) {
        if !blamed.span().is_library() {
            self.site(blamed);
            self.emit([GlobalSet(SITE)]);
        }
    }

    /// Ends the run, by one of the endings that `runtime.wat` imports.
    pub fn end(&mut self, ending: &str, arguments: &[Operand], blamed: &Term) {
        self.note_site(blamed);
        self.word(0);
        arguments.iter().for_each(|argument| self.load(*argument, Repr::Word));
        self.runtime(ending);
        self.emit([Unreachable]);
    }

    /// Ends the run if the i32 on the stack is false.
    pub fn end_unless(&mut self, ending: &str, arguments: &[Operand], blamed: &Term) {
        self.emit([I32Eqz, RARELY, If(BlockType::Empty)]);
        self.end(ending, arguments, blamed);
        self.emit([End]);
    }

    /// Fails if the i32 on the stack is false. The message goes on with a description of `found`.
    pub fn require(&mut self, message: &str, found: Option<Operand>, blamed: &Term) {
        let (message, nothing) = (self.literal(message), Operand::word(Storage::Constant(EMPTY)));
        self.end_unless("fail_with", &[message, found.unwrap_or(nothing)], blamed);
    }

    pub fn literal(&mut self, text: &str) -> Operand {
        Operand::constant(self.compiler.unit.statics.string(&text.into()), Type::LITERAL)
    }

    /// Comes before every allocation, when all the values at hand are in locals.
    pub fn make_room(&mut self) {
        self.emit([GlobalGet(NEXT), GlobalGet(LIMIT), I32GeU, RARELY, If(BlockType::Empty)]);
        self.runtime("collect");
        self.emit([End]);
    }

    /// `write` leaves each word on the stack in turn, and must not allocate.
    pub fn allocate(&mut self, tag: u64, words: usize, mut write: impl FnMut(&mut Self, usize)) {
        self.make_room();
        let (object, bytes) = (self.scratch(Scratch::Address), I32Const(8 * words as i32));
        self.emit([GlobalGet(NEXT), LocalTee(object), bytes, I32Add, GlobalSet(NEXT)]);
        for position in 0..words {
            self.emit([LocalGet(object)]);
            write(self, position);
            self.emit([I64Store(word_at(8 * position as u32))]);
        }
        self.emit([LocalGet(object), I64ExtendI32U, I64Const(tag as i64), I64Or]);
    }
}

fn is_reference(repr: Repr, of: Type) -> bool {
    repr == Repr::Word && of.may_be(Type::OBJECT)
}
