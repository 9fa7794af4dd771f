//! Compiles delayed code a second time, after a name in it has been tied to its old value.

use super::{Compiler, FuncState};
use crate::language::Language;
use crate::syntax::Watch;
use crate::term::{Term, Variable};
use crate::vm::code::{Bytecode, Prototype};
use crate::vm::heap::Heap;
use crate::vm::word::Word;

/// Compiles `term` as another version of a delayed prototype, which may capture any of `visible`.
/// Gives the header of its objects, unless it has grown too large.
pub fn again<'a>(
    old: &Prototype,
    term: &Term,
    visible: impl Iterator<Item = &'a Variable>,
    language: Language,
    code: &mut Bytecode,
    heap: &mut Heap,
) -> Option<Word> {
    let watch = Watch::default();
    // The function around it is never run, so its registers do not matter.
    let locals = visible.map(|variable| (variable.clone(), 0)).collect();
    let around = FuncState { locals, ..FuncState::default() };
    let mut compiler =
        Compiler { is_delayed: true, ..Compiler::new(around, language, code, heap, &watch) };
    let header = match term.as_lambda() {
        Some(lambda) => compiler.closure(term, lambda, old.own.as_ref(), 0),
        None => compiler.thunk(term, 0),
    };
    compiler.finish().ok()?;
    code.prototypes.last_mut()?.name = old.name.clone();
    Some(header)
}
