//! Jumps, calls, returns and the forcing of thunks.

use super::{Burst, Exit, Handled, Now, require, usual};
use crate::vm::instruction::{Address, Register};
use crate::vm::word::{Tag, Word};
use crate::vm::{CallFrame, routines};

impl Now<'_, '_> {
    #[inline(always)]
    pub fn jump(&mut self, target: Address) -> Handled {
        self.rest = self.state.stretch(target);
        if self.fuel == 0 {
            std::hint::cold_path();
            self.rest = self.rest.as_slice()[..0].iter();
        } else {
            self.fuel -= 1;
        }
        Ok(())
    }

    #[inline(always)]
    pub fn jump_if(&mut self, is_taken: bool, target: Address) -> Handled {
        if is_taken { self.jump(target) } else { Ok(()) }
    }

    #[inline(always)]
    pub fn jump_if_less(&mut self, left: f64, right: f64, when: bool, target: Address) -> Handled {
        usual(!left.is_nan() && !right.is_nan())?;
        if (left < right) != when {
            return Ok(());
        }
        self.require_fuel()?;
        self.jump(target)
    }

    /// Calls and loops wait for fuel, so that the host is polled at one of them. Other jumps go on without.
    #[inline(always)]
    pub fn require_fuel(&self) -> Handled {
        require(self.fuel > 0, Exit::OutOfFuel)
    }

    /// Where the code of a closure starts, if it takes `count` arguments.
    #[inline(always)]
    pub fn entry_of(&self, callee: Word, count: u8) -> Handled<Address> {
        usual(callee.is(Tag::Closure))?;
        let header = self.field(callee, 0);
        usual(header.parameters() == u16::from(count)).map(|()| header.index() as Address)
    }

    #[inline(always)]
    pub fn call_value(
        &mut self,
        base: Register,
        callee: Word,
        count: u8,
        [first, second]: [Register; 2],
    ) -> Handled {
        self.call(base, self.entry_of(callee, count)?, [callee, self.get(first), self.get(second)])
    }

    /// `words` go in the first registers of the new frame.
    #[inline(always)]
    pub fn call<const N: usize>(
        &mut self,
        base: Register,
        entry: Address,
        words: [Word; N],
    ) -> Handled {
        let base = self.state.base + u32::from(base);
        let registers = self.state.window(base).ok_or(Exit::StackFull)?;
        let caller = CallFrame { resume: self.next_address(), base: self.state.base, entry: 0 };
        self.require_fuel()?;
        require(self.state.frames.len() != self.state.frames.capacity(), Exit::FramesFull)?;
        self.state.frames.push(caller);
        (self.state.base, self.registers) = (base, registers);
        registers.iter().zip(words).for_each(|(register, word)| register.set(word));
        self.jump(entry)
    }

    /// With `is_entry`, an error in the library is from now on blamed on this call.
    #[inline(always)]
    pub fn tail_call(
        &mut self,
        entry: Address,
        is_entry: bool,
        callee: Word,
        base: Register,
        count: u8,
        [first, second, third]: [Register; 3],
    ) -> Handled {
        self.require_fuel()?;
        let address = self.next_address() - 1;
        if is_entry && let Some(frame) = self.state.frames.last_mut() {
            frame.entry = address;
        }
        let words = [callee, self.get(first), self.get(second), self.get(third)];
        self.registers.iter().zip(words).for_each(|(register, word)| register.set(word));
        for later in words.len() as Register..Register::from(count) + 1 {
            self.put(later, self.get(base.wrapping_add(later)))?;
        }
        self.jump(entry)
    }

    #[inline(always)]
    pub fn return_with(&mut self, result: Word) -> Handled {
        self.put(0, result)?;
        let resume = self.leave_frame()?;
        self.jump(resume)
    }

    #[inline(always)]
    fn leave_frame(&mut self) -> Handled<Address> {
        let CallFrame { resume, base, .. } = self.state.frames.pop().ok_or(Exit::Stop)?;
        let registers = self.state.window(base).expect("a frame that has started has its window");
        (self.state.base, self.registers) = (base, registers);
        Ok(resume)
    }

    #[inline(always)]
    pub fn force(&mut self, register: Register, top: Register) -> Handled {
        let thunk = self.get(register);
        if !thunk.is(Tag::Thunk) {
            return Ok(());
        }
        let (header, progress) = (self.field(thunk, 0), self.field(thunk, 1));
        if !progress.is(Tag::Pending) {
            usual(!progress.is(Tag::Running))?;
            return self.put(register, progress);
        }
        // One frame waits to update the thunk, so that its code may make tail calls.
        let update_base = self.state.base + u32::from(top);
        let registers = self.state.window(update_base + 1).ok_or(Exit::StackFull)?;
        let entry = progress.index() as Address;
        let waiting = [
            CallFrame { resume: self.next_address(), base: self.state.base, entry },
            CallFrame { resume: routines::UPDATE, base: update_base, entry },
        ];
        self.require_fuel()?;
        let frames = &mut *self.state.frames;
        require(frames.capacity() - frames.len() >= waiting.len(), Exit::FramesFull)?;
        frames.extend_from_slice(&waiting);
        self.state.heap.words[thunk.index() + 1] = Word::new(Tag::Running, progress.index());
        self.put(top, thunk)?;
        (self.state.base, self.registers) = (update_base + 1, registers);
        self.put(0, thunk)?;
        self.jump(header.index() as Address)
    }

    /// The instruction that forced the thunk runs again, and now finds its value.
    #[inline(always)]
    pub fn update(&mut self) -> Handled {
        *self.field_mut(self.get(0), 1) = self.get(1);
        let resume = self.leave_frame()?;
        self.jump(resume - 1)
    }
}

impl Burst<'_> {
    /// The user's call that the running library code goes back to, or 0 if it is too far out to look for.
    #[inline(never)]
    pub fn user_entry(&self) -> Address {
        const FRAMES_SEARCHED: usize = 8;
        let by_user = |address: &Address| (self.is_by_user)(*address);
        let of_frame = |frame: &CallFrame| match frame.entry {
            0 => frame.resume.checked_sub(1).filter(by_user),
            entry => Some(entry),
        };
        self.frames.iter().rev().take(FRAMES_SEARCHED).find_map(of_frame).unwrap_or(0)
    }
}
