//! A function with very many locals keeps the later ones in a frame on the stack in memory, where the
//! collector sees them. Saving them all around each call would make the code grow with their square.

use wasm_encoder::Instruction::{self, *};

use super::roots::word_at;
use super::runtime::STACK;

/// Moves the locals from `first` up to `end` to the frame. `first` itself stays, as a scratch local.
pub fn spill(
    instructions: Vec<Instruction<'static>>,
    first: u32,
    end: u32,
) -> Vec<Instruction<'static>> {
    let bytes = I32Const(8 * (end - first) as i32);
    let slot = |local: u32| word_at(8 * (local - first));
    let leave = [GlobalGet(STACK), bytes.clone(), I32Add, GlobalSet(STACK)];
    let mut code = vec![GlobalGet(STACK), bytes.clone(), I32Sub, GlobalSet(STACK)];
    // What an earlier frame left here would be taken for references.
    code.extend([GlobalGet(STACK), I32Const(0), bytes, MemoryFill(0)]);
    for instruction in instructions {
        match instruction {
            LocalGet(local) if local >= first => {
                code.extend([GlobalGet(STACK), I64Load(slot(local))])
            }
            LocalSet(local) | LocalTee(local) if local >= first => {
                code.extend([LocalSet(first), GlobalGet(STACK), LocalGet(first)]);
                code.push(I64Store(slot(local)));
                code.extend(matches!(instruction, LocalTee(_)).then_some(LocalGet(first)));
            }
            Return | ReturnCall(_) | ReturnCallIndirect { .. } => {
                code.extend(leave.clone().into_iter().chain([instruction]))
            }
            _ => code.push(instruction),
        }
    }
    code.extend(leave);
    code
}
