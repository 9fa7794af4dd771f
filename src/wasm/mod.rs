//! The compiler turns a strict program of chapters 1 to 3 into a standard WebAssembly module.
//!
//! Source functions become WebAssembly functions. The difficulty is that a Source variable may hold
//! any value, while a WebAssembly local has one machine type. So in general a value is a tagged
//! 64-bit word, and `x * x` must check that `x` is a number. The compiler looks at the whole
//! program to avoid that cost: if only numbers can reach `x`, it is kept as a bare float or
//! integer, and the check is left out. `runtime.wat` describes the words and the memory, and holds
//! the garbage collector. A program goes through these steps:
//!
//! 1. `prepare` inlines small functions, and finds what each closure holds.
//! 2. `infer` finds the type of each term.
//! 3. `compile` turns each function into instructions, and `statics` lays out the constants.
//! 4. `roots` and `frame` add the code that shows the collector a function's values.
//! 5. `module` drops what cannot be reached, numbers the rest, and encodes it.
//! 6. `run`, or `loader.mjs` in JavaScript, supplies the imports and calls `main`.

mod compile;
mod frame;
mod infer;
mod module;
mod prepare;
mod roots;
mod run;
mod runtime;
mod statics;
#[cfg(test)]
mod tests;

pub use run::{Failure, MemoryLimit, Stopping};

use compile::Listed;

use crate::diagnostic::Diagnostic;
use crate::language::{Chapter, Language};
use crate::library;
use crate::program::{Linker, Program};
use crate::runtime::{Halt, Host};
use crate::source::Span;
use crate::syntax::Watch;

/// The JavaScript that runs a module. It names the module's file in one place.
const LOADER: &str = include_str!("loader.mjs");

pub struct Compiled {
    pub bytes: Vec<u8>,
    /// The places that runtime errors can point at, by their number in the module.
    sites: Vec<Span>,
    /// What each entry of the module's table stands for.
    table: Vec<Listed>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum BuildTarget {
    /// The module prints its value and words its errors itself.
    Alone,
    /// The host in `run` prints the value and words the errors, which keeps the module small.
    Hosted(Collection),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Collection {
    WhenFull,
    /// Collects at every allocation, so that tests find values that the collector was not told of.
    #[cfg(test)]
    Always,
}

pub fn check_language(language: Language) -> Result<(), String> {
    if language.variant.needs_cse() {
        return Err(format!("{language} does not compile to WebAssembly"));
    }
    match language.chapter <= Chapter::Three && !language.is_lazy() && !language.is_yocto() {
        true => Ok(()),
        false => Err(format!(
            "only strict programs of chapters 1 to 3 compile to WebAssembly; this is {language}"
        )),
    }
}

/// Compiles a module for `loader.mjs`. Here and in `evaluate`, the linker must be the one that made
/// the program, as it supplies the run-time support too.
pub fn standalone(
    program: &Program,
    linker: &mut Linker,
    host: &mut dyn Host,
) -> Result<Compiled, Diagnostic> {
    build(program, linker, BuildTarget::Alone, |bytes| host.poll(bytes))
}

/// Compiles and runs a program, and returns its value as text. `limit` bounds the memory, so the
/// host should set no limit of its own.
pub fn evaluate(
    program: &Program,
    linker: &mut Linker,
    collection: Collection,
    host: &mut dyn Host,
    limit: MemoryLimit,
    stopping: Stopping,
) -> Result<String, Failure> {
    let poll = |bytes| host.poll(0).and_then(|()| limit.check(bytes));
    let compiled = build(program, linker, BuildTarget::Hosted(collection), poll);
    run::run(&compiled.map_err(Failure::Stopped)?, host, limit, stopping)
}

fn build(
    program: &Program,
    linker: &mut Linker,
    target: BuildTarget,
    poll: impl FnMut(usize) -> Result<(), Halt>,
) -> Result<Compiled, Diagnostic> {
    if let Some((place, module)) = program.first_use_of_module() {
        let message = format!("the module \"{module}\" does not compile to WebAssembly");
        return Err(
            Diagnostic::refusal(&place, message).help("run the program without `--engine wasm`")
        );
    }
    let built = Watch::over(poll, |watch| {
        let unit = compile::program(program, linker, target, watch);
        let bytes = module::encode(&unit, target, watch)?;
        let table = unit.table.into_iter().map(|(_, listed)| listed).collect();
        Ok(Compiled { bytes, sites: unit.sites, table })
    });
    built
        .map_err(|halt| library::diagnose(&halt.into(), program.value_span(), std::iter::empty()))?
}

impl Compiled {
    /// The text format, with the program's function names.
    pub fn text(&self) -> Result<String, String> {
        wasmprinter::print_bytes(&self.bytes).map_err(|error| error.to_string())
    }
}

pub fn loader(module_file: &str) -> String {
    LOADER.replacen("\"MODULE\"", &serde_json::json!(module_file).to_string(), 1)
}
