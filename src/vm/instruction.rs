//! The machine's instructions. Each takes 16 bytes, which leaves room for a number in place.
//!
//! A frame's register 0 holds the running closure or thunk, and the parameters follow it.
//! The caller lays these out at the top of its own registers, and finds the result in place of
//! register 0. A call fetches its callee and its first few `arguments` from where they are, which
//! spares an instruction for each. The other arguments are in their places already.

use std::num::NonZeroU32;

use super::word::{Sort, Word};
use crate::runtime::Test;
use crate::term::Binary;

pub type Register = u16;
pub type Address = u32;

#[derive(Clone, Copy, Debug)]
pub enum Instruction {
    /// Counts that the code after it has run.
    Probe {
        index: u32,
    },
    Move {
        to: Register,
        from: Register,
    },
    Constant {
        to: Register,
        word: Word,
    },
    Literal {
        to: Register,
        index: u32,
    },

    GetGlobal {
        to: Register,
        slot: u32,
    },
    SetGlobal {
        slot: u32,
        from: Register,
    },
    /// At the prompt, where the name may have been declared again as a constant.
    SetOpenGlobal {
        slot: u32,
        from: Register,
    },
    DeclareGlobal {
        slot: u32,
        from: Register,
    },
    GetCapture {
        to: Register,
        offset: u16,
    },
    /// These two go through the box that a capture holds.
    GetCapturedBox {
        to: Register,
        offset: u16,
    },
    SetCapturedBox {
        offset: u16,
        from: Register,
    },
    NewBox {
        to: Register,
        from: Register,
    },
    GetBox {
        to: Register,
        cell: Register,
    },
    SetBox {
        cell: Register,
        from: Register,
    },
    FillBox {
        cell: Register,
        from: Register,
    },

    Add {
        to: Register,
        left: Register,
        right: Register,
    },
    Subtract {
        to: Register,
        left: Register,
        right: Register,
    },
    Multiply {
        to: Register,
        left: Register,
        right: Register,
    },
    Divide {
        to: Register,
        left: Register,
        right: Register,
    },
    Remainder {
        to: Register,
        left: Register,
        right: Register,
    },
    /// For `+` and `*`, the number may have been written on the left.
    AddNumber {
        to: Register,
        left: Register,
        right: f64,
    },
    SubtractNumber {
        to: Register,
        left: Register,
        right: f64,
    },
    MultiplyNumber {
        to: Register,
        left: Register,
        right: f64,
    },
    DivideNumber {
        to: Register,
        left: Register,
        right: f64,
    },
    RemainderNumber {
        to: Register,
        left: Register,
        right: NonZeroU32,
    },
    Negate {
        to: Register,
        from: Register,
    },
    TypeOf {
        to: Register,
        from: Register,
    },

    Jump {
        target: Address,
    },
    /// A jump backwards, which uses fuel.
    Loop {
        target: Address,
    },
    JumpIf {
        from: Register,
        when: bool,
        test: Test,
        target: Address,
    },
    /// These three stand for every comparison of order, as [`AsLess`] says. They may close a loop,
    /// so they use fuel when they jump.
    JumpLess {
        left: Register,
        right: Register,
        when: bool,
        target: Address,
    },
    JumpBelow {
        left: Register,
        right: f64,
        when: bool,
        target: Address,
    },
    JumpAbove {
        left: Register,
        right: f64,
        when: bool,
        target: Address,
    },
    JumpEqualNumber {
        left: Register,
        right: f64,
        when: bool,
        target: Address,
    },
    JumpEqualLiteral {
        left: Register,
        index: u32,
        when: bool,
        target: Address,
    },
    JumpEqual {
        left: Register,
        right: Register,
        when: bool,
        target: Address,
    },
    JumpNull {
        from: Register,
        when: bool,
        target: Address,
    },
    JumpSort {
        from: Register,
        sort: Sort,
        when: bool,
        target: Address,
    },
    JumpPair {
        from: Register,
        when: bool,
        target: Address,
    },

    /// Copies `count` registers from `first` on into the new object.
    Closure {
        to: Register,
        first: Register,
        count: u16,
        header: Word,
    },
    /// Copies the first `count` of `captures`.
    SmallClosure {
        to: Register,
        count: u8,
        captures: [Register; 3],
        parameters: u16,
        entry: Address,
    },
    /// Its header has one parameter if it is the library's, and none if it is the user's.
    Thunk {
        to: Register,
        first: Register,
        count: u16,
        header: Word,
    },
    /// The callee's frame starts at `base`.
    Call {
        base: Register,
        callee: Register,
        count: u8,
        arguments: [Register; 2],
    },
    CallCapture {
        base: Register,
        offset: u16,
        count: u8,
        arguments: [Register; 2],
    },
    /// Reuses the frame, so that an iterative process needs constant space.
    /// A `Return` follows it, for when the callee is a primitive.
    TailCall {
        base: Register,
        callee: Register,
        count: u8,
        arguments: [Register; 3],
        by_user: bool,
    },
    TailCallCapture {
        base: Register,
        offset: u16,
        count: u8,
        arguments: [Register; 3],
        by_user: bool,
    },
    /// To a top-level function that is known to take these arguments.
    CallDirect {
        base: Register,
        arguments: [Register; 3],
        entry: Address,
    },
    CallDirectInPlace {
        base: Register,
        entry: Address,
    },
    TailCallDirect {
        base: Register,
        count: u8,
        arguments: [Register; 3],
        enters_library: bool,
        entry: Address,
    },
    /// The arguments are in an array after `base`.
    CallWithArray {
        base: Register,
        tail: bool,
    },
    Return {
        from: Register,
    },
    ReturnConstant {
        word: Word,
    },
    /// Runs a thunk in the registers from `top` on, and then runs again.
    Force {
        register: Register,
        top: Register,
    },

    Pair {
        to: Register,
        head: Register,
        tail: Register,
    },
    /// `set_head` at offset 0, and `set_tail` at 1, on the pair in `first` and the value after it.
    SetPart {
        to: Register,
        first: Register,
        offset: u8,
    },
    Head {
        to: Register,
        from: Register,
    },
    Tail {
        to: Register,
        from: Register,
    },
    Math {
        to: Register,
        from: Register,
        function: fn(f64) -> f64,
    },
    /// `math_max` or `math_min`.
    Pick {
        to: Register,
        left: Register,
        right: Register,
        greater: bool,
    },
    ArrayLength {
        to: Register,
        from: Register,
    },
    /// The primitive is the one that the site's call names.
    Primitive {
        to: Register,
        first: Register,
        count: u16,
    },
    NewArray {
        to: Register,
        first: Register,
        count: u16,
    },
    Push {
        array: Register,
        from: Register,
    },
    PushAll {
        array: Register,
        from: Register,
    },
    GetElement {
        to: Register,
        array: Register,
        index: Register,
    },
    SetElement {
        array: Register,
        index: Register,
        from: Register,
    },

    /// Stands just before a function's code, and is never run.
    Prototype {
        index: u32,
        words: u32,
    },
    /// The rest occur only in the built-in routines.
    Update,
    NextArgument,
    NextDemand,
    Stop,
}

const _: () = assert!(size_of::<Instruction>() == 16);

/// How a comparison of order is put in terms of `<`, for operands that are not NaN.
#[derive(Default)]
pub struct AsLess {
    pub swaps: bool,
    pub negates: bool,
}

impl AsLess {
    pub fn of(operator: Binary) -> Option<AsLess> {
        let (swaps, negates) = match operator {
            Binary::Less => (false, false),
            Binary::Greater => (true, false),
            Binary::GreaterOrEqual => (false, true),
            Binary::LessOrEqual => (true, true),
            _ => return None,
        };
        Some(AsLess { swaps, negates })
    }
}

impl Instruction {
    pub fn target_mut(&mut self) -> Option<&mut Address> {
        match self {
            Instruction::Jump { target }
            | Instruction::Loop { target }
            | Instruction::JumpIf { target, .. }
            | Instruction::JumpLess { target, .. }
            | Instruction::JumpBelow { target, .. }
            | Instruction::JumpAbove { target, .. }
            | Instruction::JumpEqualNumber { target, .. }
            | Instruction::JumpEqualLiteral { target, .. }
            | Instruction::JumpEqual { target, .. }
            | Instruction::JumpNull { target, .. }
            | Instruction::JumpSort { target, .. }
            | Instruction::JumpPair { target, .. } => Some(target),
            _ => None,
        }
    }
}
