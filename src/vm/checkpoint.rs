//! A copy of the machine's data, so that an input can be stepped from the state it ran in.

use super::Machine;
use super::heap::Heap;
use super::word::Word;
use crate::program::Program;
use crate::term::{Term, Variable};

/// About a millisecond of copying, which may come before every input.
const MOST_WORDS: usize = 1 << 19;

/// The code is no part of it, as that only ever grows.
pub struct Checkpoint {
    heap: Heap,
    globals: Vec<Word>,
    /// Only those that the program may replace, by slot.
    declarations: Vec<(usize, Option<Variable>)>,
}

impl Machine {
    /// The data before `program` runs. `None` if there is too much to copy.
    pub fn checkpoint(&mut self, program: &Program) -> Option<Checkpoint> {
        /// A string or an array's handle costs about as much to copy as this many words.
        const TABLE_ENTRY: usize = 8;
        let Heap { words, strings, arrays, opaques, .. } = &self.heap;
        let mut room = MOST_WORDS.checked_sub(
            words.len() + TABLE_ENTRY * (strings.len() + arrays.len() + opaques.len()),
        )?;
        for array in arrays {
            room = room.checked_sub(array.stored())?;
        }
        // The stepper must find the delayed expressions as the run will.
        self.keep_meanings(program);
        let Heap { words, strings, arrays, opaques, .. } = &self.heap;
        let declaration = |statement: &Term| {
            let slot = statement.as_declaration()?.0.slot()? as usize;
            Some((slot, self.declarations.get(slot)?.clone()))
        };
        Some(Checkpoint {
            heap: Heap {
                words: words.clone(),
                strings: strings.clone(),
                arrays: arrays.clone(),
                opaques: opaques.clone(),
                ..Heap::new()
            },
            globals: self.globals.clone(),
            declarations: program.main.statements().iter().filter_map(declaration).collect(),
        })
    }

    /// Lets `look` see the machine as it was.
    pub fn as_of<T>(&mut self, checkpoint: &mut Checkpoint, look: impl FnOnce(&Machine) -> T) -> T {
        self.exchange(checkpoint);
        let result = look(self);
        self.exchange(checkpoint);
        result
    }

    fn exchange(&mut self, checkpoint: &mut Checkpoint) {
        std::mem::swap(&mut self.heap, &mut checkpoint.heap);
        std::mem::swap(&mut self.globals, &mut checkpoint.globals);
        for (slot, declaration) in &mut checkpoint.declarations {
            std::mem::swap(&mut self.declarations[*slot], declaration);
        }
    }
}
