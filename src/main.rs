use std::alloc::System;
use std::process::ExitCode;

use cap::Cap;

/// Counts bytes for `--max-memory`. The engines enforce the limit, so that it is an error and not an abort.
#[global_allocator]
static ALLOCATOR: Cap<System> = Cap::new(System, usize::MAX);

fn main() -> ExitCode {
    source_repl::main(|| ALLOCATOR.allocated())
}
