//! The common case of each instruction.

use super::{Exit, Handled, Handler, Now, usual};
use crate::runtime::operator::remainder;
use crate::vm::instruction::Instruction::{self, *};
use crate::vm::word::{Tag, Word};

/// Like a `match` on the instruction, but it gives each arm as a function of its own.
macro_rules! handlers {
    ($instruction:expr, $now:ident, { $($pattern:pat => $body:expr,)* }) => {
        match $instruction {$(
            #[allow(unused_variables, reason = "only the handler looks at the operands")]
            $pattern => |state, this, rest, registers, fuel| {
                #[inline(always)]
                fn run($now: &mut Now, instruction: &Instruction) -> Handled {
                    if let $pattern = *instruction { $body } else { Err(Exit::General) }
                }
                let mut now = Now { state, rest, registers, fuel };
                let outcome = run(&mut now, &this.instruction);
                now.finish(outcome)
            },
        )*}
    };
}

pub(super) fn of(instruction: &Instruction) -> Handler {
    handlers!(*instruction, now, {
        Move { to, from } => now.put(to, now.get(from)),
        Constant { to, word } => now.put(to, word),
        Literal { to, index } => now.put(to, now.literal(index)),

        GetGlobal { to, slot } => now.put(to, declared(now.state.globals[slot as usize])?),
        SetGlobal { slot, from } => {
            let word = now.get(from);
            assign(&mut now.state.globals[slot as usize], word)
        },
        GetCapture { to, offset } => now.put(to, now.capture(offset)),
        GetCapturedBox { to, offset } => now.put(to, declared(now.field(now.capture(offset), 0))?),
        SetCapturedBox { offset, from } => {
            let (cell, word) = (now.capture(offset), now.get(from));
            assign(now.field_mut(cell, 0), word)
        },
        NewBox { to, from } => now.allocate(to, Tag::Box, [now.get(from)]),
        GetBox { to, cell } => now.put(to, declared(now.field(now.get(cell), 0))?),
        SetBox { cell, from } => {
            let word = now.get(from);
            assign(now.field_mut(now.get(cell), 0), word)
        },
        FillBox { cell, from } => {
            *now.field_mut(now.get(cell), 0) = now.get(from);
            Ok(())
        },

        Add { to, left, right } => now.put_number(to, now.float(left) + now.float(right)),
        Subtract { to, left, right } => now.put_number(to, now.float(left) - now.float(right)),
        Multiply { to, left, right } => now.put_number(to, now.float(left) * now.float(right)),
        Divide { to, left, right } => now.put_number(to, now.float(left) / now.float(right)),
        Remainder { to, left, right } => now.put_number(to, remainder(now.float(left), now.float(right))),
        AddNumber { to, left, right } => now.put_number(to, now.float(left) + right),
        SubtractNumber { to, left, right } => now.put_number(to, now.float(left) - right),
        MultiplyNumber { to, left, right } => now.put_number(to, now.float(left) * right),
        DivideNumber { to, left, right } => now.put_number(to, now.float(left) / right),
        RemainderNumber { to, left, right } => now.remainder(to, left, right),
        Negate { to, from } => now.put_number(to, -now.float(from)),

        Jump { target } => now.jump(target),
        Loop { target } => now.require_fuel().and_then(|()| now.jump(target)),
        JumpIf { from, when, target, .. } => {
            let is_taken = now.get(from) == Word::boolean(when);
            usual(is_taken || now.get(from) == Word::boolean(!when))?;
            now.jump_if(is_taken, target)
        },
        JumpLess { left, right, when, target } => now.jump_if_less(now.float(left), now.float(right), when, target),
        JumpBelow { left, right, when, target } => now.jump_if_less(now.float(left), right, when, target),
        JumpAbove { left, right, when, target } => now.jump_if_less(right, now.float(left), when, target),
        JumpEqualNumber { left, right, when, target } => {
            usual(!now.float(left).is_nan() || now.state.anything_compares)?;
            now.jump_if((now.float(left) == right) == when, target)
        },
        JumpEqualLiteral { left, index, when, target } => {
            usual(now.get(left).is(Tag::String) || now.state.anything_compares)?;
            now.jump_if(now.equals_string(now.get(left), now.literal(index))? == when, target)
        },
        JumpEqual { left, right, when, target } => now.jump_if(now.are_equal(left, right)? == when, target),
        JumpNull { from, when, target } => now.jump_if((now.get(from) == Word::NULL) == when, target),
        JumpSort { from, sort, when, target } => now.jump_if(sort.has(now.get(from)) == when, target),
        JumpPair { from, when, target } => {
            let is_pair = now.pair(from).is_ok();
            usual(is_pair || !now.get(from).is(Tag::Array))?;
            now.jump_if(is_pair == when, target)
        },

        Closure { to, first, count, header } => now.enclose(to, Tag::Closure, [header], first, count),
        SmallClosure { to, count, captures, parameters, entry } => {
            now.small_closure(to, Word::header(entry, parameters), captures, count)
        },
        Thunk { to, first, count, header } => {
            // A library thunk may be forced long after the user's call has returned.
            let entry = if header.parameters() == 0 { 0 } else { now.state.user_entry() };
            now.enclose(to, Tag::Thunk, [header, Word::new(Tag::Pending, entry as usize)], first, count)
        },
        Call { base, callee, count, arguments } => now.call_value(base, now.get(callee), count, arguments),
        CallCapture { base, offset, count, arguments } => now.call_value(base, now.capture(offset), count, arguments),
        CallDirect { base, arguments: [first, second, third], entry } => {
            now.call(base, entry, [Word::UNDEFINED, now.get(first), now.get(second), now.get(third)])
        },
        CallDirectInPlace { base, entry } => now.call(base, entry, []),
        TailCall { base, callee, count, arguments, by_user } => {
            let callee = now.get(callee);
            now.tail_call(now.entry_of(callee, count)?, by_user, callee, base, count, arguments)
        },
        TailCallCapture { base, offset, count, arguments, by_user } => {
            let callee = now.capture(offset);
            now.tail_call(now.entry_of(callee, count)?, by_user, callee, base, count, arguments)
        },
        TailCallDirect { base, count, arguments, enters_library, entry } => {
            now.tail_call(entry, enters_library, Word::UNDEFINED, base, count, arguments)
        },
        Return { from } => now.return_with(now.get(from)),
        ReturnConstant { word } => now.return_with(word),
        Force { register, top } => now.force(register, top),
        Update => now.update(),

        Pair { to, head, tail } => now.allocate(to, Tag::Pair, [now.get(head), now.get(tail)]),
        SetPart { to, first, offset } => {
            now.pair(first)?;
            *now.field_mut(now.get(first), offset.into()) = now.get(first.wrapping_add(1));
            now.put(to, Word::UNDEFINED)
        },
        Head { to, from } => now.put(to, now.pair(from)?[0]),
        Tail { to, from } => now.put(to, now.pair(from)?[1]),
        Math { to, from, function } => {
            usual(!now.float(from).is_nan())?;
            now.put(to, Word::number(function(now.float(from))))
        },
        Pick { to, left, right, greater } => now.max_or_min(to, left, right, greater),
        NewArray { to, first, count } => now.new_array(to, first, count),
        ArrayLength { to, from } => now.array_length(to, from),
        GetElement { to, array, index } => now.get_element(to, array, index),
        SetElement { array, index, from } => now.set_element(array, index, from),

        Probe { index } => {
            now.state.probes.hit(index as usize, now.state.frames);
            Ok(())
        },
        Stop | Prototype { .. } => Err(Exit::Stop),
        SetOpenGlobal { .. } | DeclareGlobal { .. } | CallWithArray { .. } | Primitive { .. }
        | TypeOf { .. } | Push { .. } | PushAll { .. } | NextArgument | NextDemand => Err(Exit::General),
    })
}

/// The contents of a global or a box, if its declaration has run.
#[inline(always)]
fn declared(contents: Word) -> Handled<Word> {
    usual(contents != Word::EMPTY).map(|()| contents)
}

#[inline(always)]
fn assign(contents: &mut Word, new: Word) -> Handled {
    declared(*contents).map(|_| *contents = new)
}
