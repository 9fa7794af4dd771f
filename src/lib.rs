//! A terminal REPL and substitution-model stepper for Source, the languages of SICP JS.
//!
//! The product is the `source` command, and [`main`] is the library's whole interface.
//! docs/architecture.md says what each module is for, and what it may import.

mod analysis;
mod cli;
mod cse;
mod diagnostic;
mod file;
mod language;
mod library;
mod lsp;
mod marking;
mod media;
mod os;
mod program;
mod runtime;
mod session;
mod source;
mod stepper;
mod styled;
mod syntax;
mod system;
mod term;
mod terminal;
#[cfg(test)]
mod testing;
mod text;
mod transcript;
mod typecheck;
mod verify;
mod view;
mod vm;
mod wasm;

use std::process::ExitCode;

/// Passes over terms recurse, to at most `syntax::MAX_DEPTH` levels. Only the pages used are real memory.
const STACK_BYTES: usize = 256 << 20;

/// Runs the command line. `memory_in_use` gives the bytes now allocated, for `--max-memory`.
pub fn main(memory_in_use: fn() -> usize) -> ExitCode {
    let thread =
        std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || cli::main(memory_in_use));
    terminal::leave_signals_to_other_threads();
    match thread.map(std::thread::JoinHandle::join) {
        Ok(Ok(status)) => status,
        Ok(Err(panic)) => std::panic::resume_unwind(panic),
        Err(error) => {
            eprintln!("error: there is not enough memory to start: {error}");
            ExitCode::from(2)
        }
    }
}
