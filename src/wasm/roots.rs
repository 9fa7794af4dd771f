//! Values live in WebAssembly locals, where the collector cannot see them. So around each call
//! that may collect, the locals that are still needed and may be references go to a stack in memory.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use wasm_encoder::{Instruction, MemArg};

use super::runtime::STACK;

pub type Locals = BTreeSet<u32>;

pub enum Operation {
    Plain(Instruction<'static>),
    /// With the locals that are known to hold numbers there.
    MayCollect(Instruction<'static>, Rc<Locals>),
}

pub fn word_at(offset: u32) -> MemArg {
    MemArg { offset: offset.into(), align: 3, memory_index: 0 }
}

/// `address` is a spare i32 local. Only the locals for which `holds_value` is true are ever saved.
pub fn protect(
    operations: Vec<Operation>,
    address: u32,
    holds_value: impl Fn(u32) -> bool,
) -> Vec<Instruction<'static>> {
    let mut saved = locals_to_save(&operations, holds_value);
    let mut instructions = Vec::new();
    for (position, operation) in operations.into_iter().enumerate() {
        let (Operation::Plain(instruction) | Operation::MayCollect(instruction, _)) = operation;
        let Some(locals) = saved.remove(&position).filter(|locals| !locals.is_empty()) else {
            instructions.push(instruction);
            continue;
        };
        let (size, slots) = (Instruction::I32Const(8 * locals.len() as i32), || {
            locals.iter().zip((0..).step_by(8))
        });
        instructions.extend([
            Instruction::GlobalGet(STACK),
            size,
            Instruction::I32Sub,
            Instruction::LocalSet(address),
        ]);
        for (local, offset) in slots() {
            instructions.extend([
                Instruction::LocalGet(address),
                Instruction::LocalGet(*local),
                Instruction::I64Store(word_at(offset)),
            ]);
        }
        instructions.extend([
            Instruction::LocalGet(address),
            Instruction::GlobalSet(STACK),
            instruction,
        ]);
        for (local, offset) in slots() {
            instructions.extend([
                Instruction::LocalGet(address),
                Instruction::I64Load(word_at(offset)),
                Instruction::LocalSet(*local),
            ]);
        }
        let size = Instruction::I32Const(8 * locals.len() as i32);
        instructions.extend([
            Instruction::LocalGet(address),
            size,
            Instruction::I32Add,
            Instruction::GlobalSet(STACK),
        ]);
    }
    instructions
}

/// Liveness, backwards over the structured code, repeated until what is live at each loop is stable.
fn locals_to_save(
    operations: &[Operation],
    holds_value: impl Fn(u32) -> bool,
) -> FxHashMap<usize, Vec<u32>> {
    let (mut openers, mut open) = (FxHashMap::default(), Vec::new());
    for (position, operation) in operations.iter().enumerate() {
        match operation {
            Operation::Plain(Instruction::Block(_) | Instruction::Loop(_) | Instruction::If(_)) => {
                open.push(position)
            }
            Operation::Plain(Instruction::End) => {
                openers.extend(open.pop().map(|opener| (position, opener)))
            }
            _ => {}
        }
    }
    let mut at_loops: FxHashMap<usize, Locals> = FxHashMap::default();
    loop {
        let (mut saved, mut live, mut changed) = (FxHashMap::default(), Locals::new(), false);
        // For each construct around: what is live where a branch to it goes, and on its other arm.
        let mut around: Vec<(Locals, Locals)> = Vec::new();
        for (position, operation) in operations.iter().enumerate().rev() {
            let target = |depth: &u32| {
                around
                    .iter()
                    .rev()
                    .nth(*depth as usize)
                    .map(|(target, _)| target.clone())
                    .unwrap_or_default()
            };
            match operation {
                Operation::MayCollect(_, numbers) => {
                    drop(saved.insert(position, live.difference(numbers).copied().collect()))
                }
                Operation::Plain(Instruction::LocalGet(local)) if holds_value(*local) => {
                    live.extend([local])
                }
                Operation::Plain(Instruction::LocalSet(local) | Instruction::LocalTee(local)) => {
                    live.remove(local);
                }
                Operation::Plain(Instruction::Br(depth)) => live = target(depth),
                Operation::Plain(Instruction::BrIf(depth)) => live.extend(target(depth)),
                Operation::Plain(
                    Instruction::Return
                    | Instruction::ReturnCall(_)
                    | Instruction::ReturnCallIndirect { .. }
                    | Instruction::Unreachable,
                ) => live.clear(),
                Operation::Plain(Instruction::End) => {
                    let opener = openers.get(&position).filter(|opener| {
                        matches!(operations[**opener], Operation::Plain(Instruction::Loop(_)))
                    });
                    let target = opener.map_or_else(
                        || live.clone(),
                        |opener| at_loops.get(opener).cloned().unwrap_or_default(),
                    );
                    around.push((target, live.clone()));
                }
                Operation::Plain(Instruction::Else) => around
                    .last_mut()
                    .into_iter()
                    .for_each(|(_, other)| std::mem::swap(other, &mut live)),
                Operation::Plain(Instruction::If(_)) => {
                    live.extend(around.pop().into_iter().flat_map(|(_, other)| other))
                }
                Operation::Plain(Instruction::Block(_)) => drop(around.pop()),
                Operation::Plain(Instruction::Loop(_)) => {
                    changed |= around.pop().is_some_and(|(assumed, _)| assumed != live);
                    at_loops.insert(position, live.clone());
                }
                Operation::Plain(_) => {}
            }
        }
        if !changed {
            return saved;
        }
    }
}
