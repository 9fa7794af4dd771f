//! Compiles resolved terms to instructions, in one pass.
//!
//! Each function has a frame of registers: its closure in 0, then its parameters, then its locals and
//! unfinished operands. Closures are flat, with a copy of each variable they mention, or of its box.
//!
//! - Registers are used as a stack: an expression may use those from `top` on, and frees them after.
//! - An expression writes its destination last, so `x = f(x)` can be compiled straight into `x`.
//! - Each instruction has a site with the `top` of its moment. The collector takes the registers
//!   below that for roots, so they must hold values whenever something may allocate.
//! - A function is compiled apart, with jumps counted from its own start, and is appended to the code
//!   when it is whole. Only then are its captures known, so what makes its closure is emitted after.

mod again;
mod call;
mod expression;
mod statement;

use rustc_hash::FxHashMap;

pub use again::again;

use super::code::{Bytecode, Prototype, Site};
use super::execute::Threaded;
use super::heap::Heap;
use super::instruction::{Address, Instruction, Register};
use super::word::Word;
use crate::diagnostic::Diagnostic;
use crate::language::Language;
use crate::runtime::Readiness;
use crate::source::Origin;
use crate::styled::grouped;
use crate::syntax::Watch;
use crate::term::{Kind, Lambda, Term, Variable};

/// Leaves room for the few registers that one instruction names past the top.
pub const MAX_REGISTERS: Register = 65_000;

struct Compiler<'a> {
    language: Language,
    code: &'a mut Bytecode,
    heap: &'a mut Heap,
    watch: &'a Watch<'a>,
    readiness: Readiness,
    function: FuncState,
    /// Whether the code being compiled lies in a lazy argument.
    is_delayed: bool,
    /// Equal literals share one string, so that comparing them is mostly comparing words.
    literals: FxHashMap<Vec<u16>, u32>,
    /// Direct calls, to be given their entries once everything is compiled.
    direct_calls: Vec<(usize, Variable)>,
    too_large: Option<Diagnostic>,
}

/// The function, thunk or top level being compiled.
#[derive(Default)]
struct FuncState {
    instructions: Vec<Instruction>,
    sites: Vec<Site>,
    direct_calls: Vec<(usize, Variable)>,
    top: Register,
    locals: FxHashMap<Variable, Register>,
    captures: Vec<Variable>,
    capture_offsets: FxHashMap<Variable, u16>,
    /// Where the captures start in the object.
    first_capture: u16,
    loops: Vec<Loop>,
    /// At the top level, the register for the value of the last statement.
    completion: Option<Register>,
}

#[derive(Default)]
struct Loop {
    breaks: Jumps,
    continues: Jumps,
}

/// Jumps that wait for their common target.
type Jumps = Vec<usize>;

/// Adds a program's statements to the code, and returns their address. If the watch has stopped the
/// work, the code is incomplete and must not run.
pub fn top_level(
    statements: &[Term],
    language: Language,
    code: &mut Bytecode,
    heap: &mut Heap,
    watch: &Watch,
) -> Result<Address, Diagnostic> {
    note_direct_functions(statements, code);
    let function = FuncState { top: 2, completion: Some(1), ..FuncState::default() };
    let readiness = Readiness::of(statements);
    let mut compiler =
        Compiler { readiness, ..Compiler::new(function, language, code, heap, watch) };
    if let (Some(first), Some(last)) = (statements.first(), statements.last()) {
        compiler.emit(Instruction::Constant { to: 1, word: Word::UNDEFINED }, first);
        compiler.statements(statements);
        compiler.emit(Instruction::Return { from: 1 }, last);
    }
    let function = std::mem::take(&mut compiler.function);
    let entry = compiler.append(function);
    compiler.finish().map(|()| entry)
}

/// A top-level function that cannot be assigned is called by its address. These are noted first, as
/// a call may come before the declaration.
fn note_direct_functions(statements: &[Term], code: &mut Bytecode) {
    for (variable, value) in statements.iter().filter_map(Term::as_declaration) {
        if let Some(Lambda { signature, .. }) = value.as_lambda()
            && !signature.rest
            && !variable.role.is_assignable()
        {
            code.direct.insert(variable.clone(), (signature.parameters.len(), 0));
        }
    }
}

fn link_direct_calls(calls: Vec<(usize, Variable)>, code: &mut Bytecode) {
    for (address, callee) in calls {
        if let Instruction::CallDirect { entry, .. }
        | Instruction::CallDirectInPlace { entry, .. }
        | Instruction::TailCallDirect { entry, .. } = &mut code.instructions[address].instruction
        {
            *entry = code.direct[&callee].1;
        }
    }
}

impl<'a> Compiler<'a> {
    fn new(
        function: FuncState,
        language: Language,
        code: &'a mut Bytecode,
        heap: &'a mut Heap,
        watch: &'a Watch<'a>,
    ) -> Compiler<'a> {
        let (readiness, is_delayed, literals, direct_calls, too_large) = Default::default();
        Compiler {
            language,
            code,
            heap,
            watch,
            readiness,
            function,
            is_delayed,
            literals,
            direct_calls,
            too_large,
        }
    }

    fn finish(self) -> Result<(), Diagnostic> {
        link_direct_calls(self.direct_calls, self.code);
        self.code.pad();
        self.too_large.map_or(Ok(()), Err)
    }

    /// `declared` is the variable whose value this lambda is, if any. Gives the closure's header.
    fn closure(
        &mut self,
        term: &Term,
        Lambda { signature, body, written }: &Lambda,
        declared: Option<&Variable>,
        to: Register,
    ) -> Word {
        // A local function finds itself in register 0, and so need not capture its own name.
        let own = declared
            .filter(|own| own.slot().is_none() && !own.needs_box() && !own.role.is_assignable());
        let locals = own.map(|own| (own.clone(), 0)).into_iter().collect();
        let function = self.nested(
            FuncState { top: 1, first_capture: 1, locals, ..FuncState::default() },
            |this| {
                this.parameters(term, &signature.parameters);
                this.probe(term);
                this.body(body);
            },
        );
        // An iterative function of the library is printed and stepped as its recursive twin. What
        // chooses among overloads is only printed as one of them, as it has other parameters.
        let twin = written.as_ref().filter(|_| term.span().source.origin == Origin::Library);
        let prototype = Prototype {
            term: twin.unwrap_or(term).clone(),
            name: declared.map(|own| own.name.clone()),
            captures: Vec::new(),
            own: own.cloned(),
            is_delayed: self.is_delayed,
        };
        let parameters = if signature.rest { u16::MAX } else { signature.parameters.len() as u16 };
        let entry = self.instantiate(function, prototype, |this, captures, entry| {
            if let Some(registers) = this.few_captures(captures, term) {
                let (count, captures) = (captures.len() as u8, registers);
                return Instruction::SmallClosure { to, count, captures, parameters, entry };
            }
            let (first, count) = (this.gather_captures(captures, term), captures.len() as u16);
            Instruction::Closure { to, first, count, header: Word::header(entry, parameters) }
        });
        if let Some((_, direct)) = declared.and_then(|variable| self.code.direct.get_mut(variable))
        {
            *direct = entry;
        }
        Word::header(entry, parameters)
    }

    /// The caller has put the arguments in the first registers. Those that need a box get one in place.
    fn parameters(&mut self, term: &Term, parameters: &[Variable]) {
        for parameter in parameters {
            let register = self.reserve(term);
            self.function.locals.insert(parameter.clone(), register);
        }
        for parameter in parameters.iter().filter(|parameter| parameter.needs_box()) {
            let register = self.function.locals[parameter];
            self.emit(Instruction::NewBox { to: register, from: register }, term);
        }
    }

    /// A block that ends without a `return` gives `undefined`.
    fn body(&mut self, body: &Term) {
        if matches!(body.kind(), Kind::Block(_)) {
            self.statement(body);
            self.emit(Instruction::ReturnConstant { word: Word::UNDEFINED }, body);
        } else {
            self.tail(body);
        }
    }

    /// A delayed argument is a function of no parameters, whose object has a word for its state.
    fn thunk(&mut self, term: &Term, to: Register) -> Word {
        let function = self
            .nested(FuncState { top: 1, first_capture: 2, ..FuncState::default() }, |this| {
                this.tail(term)
            });
        let prototype = Prototype {
            term: term.clone(),
            name: None,
            captures: Vec::new(),
            own: None,
            is_delayed: true,
        };
        let header = |entry| Word::header(entry, term.span().is_library().into());
        let entry =
            self.instantiate(function, prototype, |this, captures, entry| Instruction::Thunk {
                to,
                first: this.gather_captures(captures, term),
                count: captures.len() as u16,
                header: header(entry),
            });
        header(entry)
    }

    fn nested(&mut self, function: FuncState, compile: impl FnOnce(&mut Self)) -> FuncState {
        let outer = std::mem::replace(&mut self.function, function);
        compile(self);
        std::mem::replace(&mut self.function, outer)
    }

    /// Adds the function to the code, and emits what makes an object of it. Returns its entry.
    fn instantiate(
        &mut self,
        mut function: FuncState,
        prototype: Prototype,
        make: impl FnOnce(&mut Self, &[Variable], Address) -> Instruction,
    ) -> Address {
        let (captures, term) = (std::mem::take(&mut function.captures), prototype.term.clone());
        let words = u32::from(function.first_capture) + captures.len() as u32;
        self.code.instructions.push(
            Instruction::Prototype { index: self.code.prototypes.len() as u32, words }.into(),
        );
        self.code.sites.push(Site { term: None, live: 0 });
        let entry = self.append(function);
        self.scoped(|this| {
            let instruction = make(this, &captures, entry);
            this.emit(instruction, &term);
        });
        self.code.prototypes.push(Prototype { captures, ..prototype });
        entry
    }

    /// A register for each capture, if one instruction can name them all.
    fn few_captures(&mut self, captures: &[Variable], term: &Term) -> Option<[Register; 3]> {
        let mut registers = [0; 3];
        for (register, variable) in registers.get_mut(..captures.len())?.iter_mut().zip(captures) {
            *register = self.holder(variable, self.function.top, term);
            if *register == self.function.top {
                self.reserve(term);
            }
        }
        Some(registers)
    }

    /// Puts the captures in consecutive registers, and returns the first. A lone local stays where it is.
    fn gather_captures(&mut self, captures: &[Variable], term: &Term) -> Register {
        if let [only] = captures
            && let Some(register) = self.function.locals.get(only)
        {
            return *register;
        }
        let first = self.function.top;
        let watch = self.watch;
        for variable in captures.iter().take_while(|_| !watch.stops()) {
            let to = self.function.top;
            let from = self.holder(variable, to, term);
            self.copy(to, from, term);
            self.reserve(term);
        }
        first
    }

    /// Moves a finished function to the end of the code, where its jumps become absolute.
    fn append(&mut self, mut function: FuncState) -> Address {
        let entry = self.code.instructions.len();
        // The code's vectors are large, and may be about to double.
        let length = entry + function.instructions.len();
        if length > self.code.instructions.capacity().max(1 << 16) {
            let bytes = length * (size_of::<Threaded>() + size_of::<Site>());
            if self.watch.stops_before(bytes) {
                return entry as Address;
            }
        }
        function
            .instructions
            .iter_mut()
            .filter_map(Instruction::target_mut)
            .for_each(|target| *target += entry as Address);
        self.direct_calls.extend(
            function.direct_calls.into_iter().map(|(offset, callee)| (entry + offset, callee)),
        );
        self.code.instructions.extend(function.instructions.into_iter().map(Threaded::from));
        self.code.sites.append(&mut function.sites);
        entry as Address
    }

    /// The register with a local variable's value or box. A captured one is fetched into `scratch`.
    fn holder(&mut self, variable: &Variable, scratch: Register, term: &Term) -> Register {
        let Some(offset) = self.capture_offset(variable) else {
            return self.function.locals[variable];
        };
        self.emit(Instruction::GetCapture { to: scratch, offset }, term);
        scratch
    }

    /// Where the closure holds a local variable, if that is one of a function around this one.
    fn capture_offset(&mut self, variable: &Variable) -> Option<u16> {
        let function = &mut self.function;
        if variable.slot().is_some() || function.locals.contains_key(variable) {
            return None;
        }
        Some(*function.capture_offsets.entry(variable.clone()).or_insert_with(|| {
            function.captures.push(variable.clone());
            function.first_capture.wrapping_add((function.captures.len() - 1) as u16)
        }))
    }

    fn slot(&mut self, variable: &Variable) -> Option<u32> {
        variable.slot().inspect(|slot| self.code.slots = self.code.slots.max(*slot as usize + 1))
    }

    /// Claims the top register, which must have been written already or be written before any allocation.
    fn reserve(&mut self, term: &Term) -> Register {
        let register = self.function.top;
        if register < MAX_REGISTERS {
            self.function.top += 1;
        } else {
            let limit = grouped(MAX_REGISTERS.into());
            let message = format!(
                "a function can hold at most {limit} names and unfinished operands at once"
            );
            self.too_large.get_or_insert_with(|| Diagnostic::refusal(term.span(), message));
        }
        self.code.widest_frame = self.code.widest_frame.max(usize::from(register) + 4);
        register
    }

    /// Frees the registers that `compile` reserves.
    fn scoped<T>(&mut self, compile: impl FnOnce(&mut Self) -> T) -> T {
        let top = self.function.top;
        let result = compile(self);
        self.function.top = top;
        result
    }

    fn copy(&mut self, to: Register, from: Register, term: &Term) {
        if to != from {
            self.emit(Instruction::Move { to, from }, term);
        }
    }

    fn emit(&mut self, instruction: Instruction, blamed: &Term) -> usize {
        self.function.instructions.push(instruction);
        self.function.sites.push(Site { term: Some(blamed.clone()), live: self.function.top });
        self.function.instructions.len() - 1
    }

    fn is_probed(&self, term: &Term) -> bool {
        self.code.probes.is_on && !term.span().is_library()
    }

    fn probe(&mut self, term: &Term) {
        if self.is_probed(term) {
            let index = self.code.probes.add(term);
            self.emit(Instruction::Probe { index }, term);
        }
    }

    fn here(&self) -> Address {
        self.function.instructions.len() as Address
    }

    /// Points the waiting jumps at the next instruction.
    fn land(&mut self, jumps: Jumps) {
        self.aim(jumps, self.here());
    }

    fn aim(&mut self, jumps: Jumps, address: Address) {
        for jump in jumps {
            if let Some(target) = self.function.instructions[jump].target_mut() {
                *target = address;
            }
        }
    }
}
