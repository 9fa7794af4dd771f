//! Every case that the inner loop leaves: strings, primitives, rest parameters and all errors.

mod forcing;

use super::instruction::{Address, AsLess, Instruction, Register};
use super::word::Word;
use super::{CallFrame, Machine, routines};
use crate::library::{self, Applied, Forcing};
use crate::runtime::{self, Callee, Computed, Fault, Found, Host, Memory, operator};
use crate::term::{Binary, Handle, Kind, Name, Unary, Value, Variable};

impl Machine {
    /// Runs the instruction at `pc`, whatever its operands.
    pub(super) fn general(&mut self, host: &mut dyn Host) -> Result<(), Fault> {
        let next = match self.code.instructions[self.pc as usize].instruction {
            Instruction::Add { to, left, right }
                if let Some(text) = self.heap.join(self.word(left), self.word(right)) =>
            {
                self.stack[self.base + usize::from(to)] = text;
                None
            }
            Instruction::Call { base, callee, count, arguments } => {
                let values = self.gather(base, self.word(callee), count, &arguments);
                self.call(base, values, false, host)?
            }
            Instruction::CallCapture { base, offset, count, arguments } => {
                let values = self.gather(base, self.capture(offset), count, &arguments);
                self.call(base, values, false, host)?
            }
            Instruction::TailCall { base, callee, count, arguments, .. } => {
                let values = self.gather(base, self.word(callee), count, &arguments);
                self.call(base, values, true, host)?
            }
            Instruction::TailCallCapture { base, offset, count, arguments, .. } => {
                let values = self.gather(base, self.capture(offset), count, &arguments);
                self.call(base, values, true, host)?
            }
            Instruction::CallWithArray { base, tail } => {
                self.call(base, self.spread(base + 1, host)?, tail, host)?
            }
            Instruction::JumpLess { left, right, when, target } => {
                (self.is_less(self.read(left), self.read(right), host)? == when).then_some(target)
            }
            Instruction::JumpBelow { left, right, when, target } => {
                (self.is_less(self.read(left), Value::Number(right), host)? == when)
                    .then_some(target)
            }
            Instruction::JumpAbove { left, right, when, target } => {
                (self.is_less(Value::Number(right), self.read(left), host)? == when)
                    .then_some(target)
            }
            Instruction::JumpEqual { left, right, when, target } => {
                (self.is_equal(left, self.read(right), host)? == when).then_some(target)
            }
            Instruction::JumpEqualNumber { left, right, when, target } => {
                (self.is_equal(left, Value::Number(right), host)? == when).then_some(target)
            }
            Instruction::JumpEqualLiteral { left, index, when, target } => {
                let right = self.value(self.heap.literals[index as usize]);
                (self.is_equal(left, right, host)? == when).then_some(target)
            }
            Instruction::JumpIf { from, when, test, target } => {
                (operator::test(&self.read(from), test, self)? == when).then_some(target)
            }
            Instruction::JumpPair { from, when, target } => {
                (self.as_pair(&self.read(from)).is_some() == when).then_some(target)
            }
            Instruction::NextArgument => self.next_argument(host)?,
            Instruction::NextDemand => match self.next_demanded(1)? {
                true => None,
                false => Some(routines::FORCE),
            },
            other => self.straight(other, host).map(|()| None)?,
        };
        self.pc = next.unwrap_or(self.pc + 1);
        Ok(())
    }

    /// The instructions that always go on to the next.
    fn straight(&mut self, instruction: Instruction, host: &mut dyn Host) -> Result<(), Fault> {
        let (to, value) = match instruction {
            Instruction::Add { to, left, right }
            | Instruction::Subtract { to, left, right }
            | Instruction::Multiply { to, left, right }
            | Instruction::Divide { to, left, right }
            | Instruction::Remainder { to, left, right } => {
                (to, self.binary([&self.read(left), &self.read(right)], host)?)
            }
            Instruction::AddNumber { to, left, right }
            | Instruction::SubtractNumber { to, left, right }
            | Instruction::MultiplyNumber { to, left, right }
            | Instruction::DivideNumber { to, left, right } => {
                (to, self.with_number(left, right, host)?)
            }
            Instruction::RemainderNumber { to, left, right } => {
                (to, self.with_number(left, right.get().into(), host)?)
            }
            Instruction::Pick { to, left, right, .. } => {
                (to, self.known_primitive(&[self.read(left), self.read(right)], host)?)
            }
            Instruction::TypeOf { to, from } => {
                (to, operator::unary(Unary::TypeOf, &self.read(from), self)?)
            }
            Instruction::Negate { to, from } => {
                (to, operator::unary(Unary::Negate, &self.read(from), self)?)
            }
            Instruction::Head { to, from }
            | Instruction::Tail { to, from }
            | Instruction::ArrayLength { to, from }
            | Instruction::Math { to, from, .. } => {
                (to, self.known_primitive(&[self.read(from)], host)?)
            }
            Instruction::SetPart { to, first, .. } => {
                (to, self.known_primitive(&self.values(first, 2), host)?)
            }
            Instruction::Primitive { to, first, count } => {
                let value = match count {
                    1 => self.known_primitive(&[self.read(first)], host),
                    2 => self.known_primitive(&[self.read(first), self.read(first + 1)], host),
                    _ => self.known_primitive(&self.values(first, count), host),
                };
                (to, value?)
            }
            Instruction::GetElement { to, array, index } => {
                let (array, index) = operator::place(&self.read(array), &self.read(index), self)?;
                (to, self.element(array, index))
            }
            Instruction::SetElement { array, index, from } => {
                let (array, index) = operator::place(&self.read(array), &self.read(index), self)?;
                if let Some(growth) = self
                    .heap
                    .array_index(Word(array.0))
                    .and_then(|array| self.heap.arrays[array].growth_bytes())
                {
                    host.poll(growth)?;
                }
                self.heap.set_element(Word(array.0), index, self.word(from));
                return Ok(());
            }
            Instruction::Push { array, from } => {
                return self.push(array, vec![self.read(from)], host);
            }
            Instruction::PushAll { array, from } => {
                return self.push(array, self.spread(from, host)?, host);
            }
            Instruction::DeclareGlobal { slot, from } => {
                let variable = self.variable().cloned();
                if let Some(own) = variable.clone().filter(|variable| !variable.span.is_library()) {
                    self.newly_declared.push(own);
                    if self.language.is_lazy() {
                        self.computed.insert(slot, Computed::of(&self.read(from), self));
                    }
                }
                self.may_reclaim |= self.replace_global(slot, self.word(from));
                self.declarations[slot as usize] = variable;
                return Ok(());
            }
            Instruction::SetOpenGlobal { slot, from } => {
                match &self.declarations[slot as usize] {
                    Some(declared) if declared.role.is_assignable() => {
                        self.replace_global(slot, self.word(from));
                    }
                    Some(declared) => return Err(Fault::Constant(declared.name.clone())),
                    None => return Err(self.missing_variable()),
                }
                return Ok(());
            }
            Instruction::Force { register, .. } => {
                let thunk = self.word(register);
                let entry = self.heap.words[thunk.index() + 1].index() as Address;
                let code = self.lambda(Handle(thunk.0));
                return Err(Fault::NeedsItself(
                    self.code.span(entry).unwrap_or(code.span()).clone(),
                ));
            }
            _ => return Err(self.missing_variable()),
        };
        self.write(to, value);
        Ok(())
    }

    /// Whether that has let go of an object.
    fn replace_global(&mut self, slot: u32, word: Word) -> bool {
        let lets_go = std::mem::replace(&mut self.globals[slot as usize], word).is_reference();
        self.has_let_go |= lets_go;
        lets_go
    }

    fn operator(&self) -> Binary {
        if let Some(Kind::Binary(operator, ..)) = self.blamed() { *operator } else { Binary::Add }
    }

    fn binary(&self, operands: [&Value; 2], host: &mut dyn Host) -> Result<Value, Fault> {
        operator::binary(self.operator(), operands, self.language.chapter, self, host)
    }

    /// An error names the operands in the order that they were written in.
    fn with_number(
        &self,
        other: Register,
        number: f64,
        host: &mut dyn Host,
    ) -> Result<Value, Fault> {
        let (other, number) = (self.read(other), Value::Number(number));
        let is_number_last = matches!(self.blamed(), Some(Kind::Binary(_, _, right))
            if matches!(right.kind(), Kind::Value(Value::Number(_))));
        self.binary(if is_number_last { [&other, &number] } else { [&number, &other] }, host)
    }

    /// Makes the comparison that was written, and gives its outcome in terms of `left < right`.
    fn is_less(&mut self, left: Value, right: Value, host: &mut dyn Host) -> Result<bool, Fault> {
        self.use_fuel(host)?;
        let AsLess { swaps, negates } = AsLess::of(self.operator()).unwrap_or_default();
        let outcome = self.binary(if swaps { [&right, &left] } else { [&left, &right] }, host)?;
        Ok((outcome == Value::Boolean(true)) != negates)
    }

    /// The operator checks the operands; the jump is on their being equal, whichever it is.
    fn is_equal(&self, left: Register, right: Value, host: &mut dyn Host) -> Result<bool, Fault> {
        let outcome = self.binary([&self.read(left), &right], host)?;
        Ok((outcome == Value::Boolean(true)) == (self.operator() == Binary::Equal))
    }

    fn use_fuel(&mut self, host: &mut dyn Host) -> Result<(), Fault> {
        if self.fuel == 0 {
            self.refuel(host)?;
        }
        self.fuel -= 1;
        Ok(())
    }

    /// Puts the callee in `base`, and gives the arguments.
    fn gather(
        &mut self,
        base: Register,
        callee: Word,
        count: u8,
        first: &[Register],
    ) -> Vec<Value> {
        self.stack[self.base + usize::from(base)] = callee;
        let later = base + 1 + first.len() as Register..;
        let registers = first.iter().copied().chain(later).take(count.into());
        registers.map(|register| self.read(register)).collect()
    }

    fn capture(&self, offset: u16) -> Word {
        self.heap.words[self.word(0).index() + usize::from(offset)]
    }

    #[inline(always)]
    fn known_primitive(
        &mut self,
        arguments: &[Value],
        host: &mut dyn Host,
    ) -> Result<Value, Fault> {
        if let Some(Kind::Call { callee, .. }) = self.blamed()
            && let Kind::Value(Value::Primitive(primitive)) = *callee.kind()
            && let Applied::Return(value) = primitive.apply(arguments, self, host)?
        {
            return Ok(value);
        }
        unreachable!("the compiler calls only a named primitive so, and only one that returns")
    }

    fn spread(&self, from: Register, host: &mut dyn Host) -> Result<Vec<Value>, Fault> {
        operator::spread(&self.read(from), size_of::<Value>(), self, host)
    }

    fn push(
        &mut self,
        array: Register,
        values: Vec<Value>,
        host: &mut dyn Host,
    ) -> Result<(), Fault> {
        let array = Handle(self.word(array).0);
        host.poll(0)?;
        values.into_iter().for_each(|value| self.set_element(array, self.length(array), value));
        Ok(())
    }

    /// Where to go on, unless a primitive has returned already.
    fn call(
        &mut self,
        base: Register,
        mut arguments: Vec<Value>,
        tail: bool,
        host: &mut dyn Host,
    ) -> Result<Option<Address>, Fault> {
        let mut callee = self.read(base);
        let function = loop {
            let primitive = match callee {
                Value::Function(function) => break function,
                Value::Primitive(primitive) => primitive,
                _ => {
                    let call = self.code.site(self.pc).term.as_ref();
                    let written = call.map_or(Callee::UNKNOWN, Callee::of);
                    return Err(Fault::NotFunction(Found::of(&callee, self), written));
                }
            };
            primitive.check_arity(arguments.len())?;
            if self.language.is_lazy() && primitive.row().forcing != Forcing::Delays {
                let words = self.words(arguments);
                let registers = [self.word(base), self.heap.new_array(words), Word::number(0.0)];
                return self
                    .enter(base, &registers, false, host)
                    .map(|()| Some(routines::LAZY_PRIMITIVE));
            }
            match primitive.apply(&arguments, self, host)? {
                Applied::Call(next, next_arguments) => (callee, arguments) = (next, next_arguments),
                Applied::Return(value) => {
                    self.write(base, value);
                    return Ok(None);
                }
            }
            host.poll(0)?;
        };
        let header = self.heap.words[Word(function.0).index()];
        let prototype = self.code.prototype(header);
        let Some(arity) = prototype.term.as_lambda().map(|lambda| lambda.signature.arity()) else {
            return Ok(None);
        };
        runtime::check_arity(prototype.name.as_deref(), arity, arguments.len())?;
        let mut registers = self.words([vec![callee], arguments].concat());
        if arity.most.is_none() {
            let rest = registers.split_off(arity.least + 1);
            registers.push(self.heap.new_array(rest));
        }
        self.enter(base, &registers, tail, host).map(|()| Some(header.index() as Address))
    }

    fn enter(
        &mut self,
        base: Register,
        registers: &[Word],
        tail: bool,
        host: &mut dyn Host,
    ) -> Result<(), Fault> {
        self.use_fuel(host)?;
        if !tail {
            if self.frames.len() == self.frames.capacity() {
                self.grow_frames(host)?;
            }
            while self.base + usize::from(base) > self.highest_base {
                self.grow_stack(host)?;
            }
            self.frames.push(CallFrame { resume: self.pc + 1, base: self.base as u32, entry: 0 });
            self.base += usize::from(base);
        } else if let Some(frame) = self.frames.last_mut()
            && self.code.span(self.pc).is_some_and(|span| !span.is_library())
        {
            frame.entry = self.pc;
        }
        self.stack[self.base..][..registers.len()].copy_from_slice(registers);
        Ok(())
    }

    fn missing_variable(&self) -> Fault {
        self.variable().map_or_else(|| Fault::TooEarly(Name::from("")), library::missing_variable)
    }

    fn blamed(&self) -> Option<&Kind> {
        self.code.site(self.pc).term.as_ref().map(|term| term.kind())
    }

    fn variable(&self) -> Option<&Variable> {
        self.blamed()?.variable()
    }

    fn word(&self, register: Register) -> Word {
        self.stack[self.base + usize::from(register)]
    }

    fn read(&self, register: Register) -> Value {
        self.value(self.word(register))
    }

    fn write(&mut self, register: Register, value: Value) {
        self.stack[self.base + usize::from(register)] = self.heap.word(value);
    }

    fn values(&self, first: Register, count: u16) -> Vec<Value> {
        (first..first + count).map(|register| self.read(register)).collect()
    }

    fn words(&mut self, values: Vec<Value>) -> Vec<Word> {
        values.into_iter().map(|value| self.heap.word(value)).collect()
    }
}
