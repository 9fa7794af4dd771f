//! `source compile`.

use super::arguments::{Compile, Emit};
use super::{Context, Status, programs};
use crate::file::Format;
use crate::language::Chapter;
use crate::os;
use crate::program::Linker;
use crate::session::{Console, Failure, Run};
use crate::styled::Styled;
use crate::wasm;

pub fn compile(
    arguments: &Compile,
    outer: &Context,
    console: &mut dyn Console,
) -> Result<Status, Failure> {
    let context = outer.within(&arguments.bounds);
    let (access, source) = (context.access(), programs::read(&arguments.program, outer)?);
    let language =
        programs::language_up_to(&source, arguments.language.choice(), Some(Chapter::Three))?;
    wasm::check_language(language)?;
    let mut linker = Linker::new(language, access.clone());
    let mut run = Run::new(console, context.limits());
    let program = linker.watched_by(&mut run).link_file(&source)?;
    let compiled = wasm::standalone(&program, &mut linker, &mut run)?;
    let beside_program = || {
        arguments
            .program
            .file
            .as_ref()
            .filter(|path| access.disk.has_file(path))
            .map(|path| path.with_extension("wasm"))
    };
    let export = |path, format| access.export(path, format, arguments.force);
    let is_named_wat = arguments.output.as_deref().and_then(Format::of) == Some(Format::Wat);
    let emit = arguments.emit.unwrap_or(if is_named_wat { Emit::Wat } else { Emit::Wasm });
    match (emit, arguments.output.clone()) {
        (Emit::Wat, None) => console.print(&Styled::plain(compiled.text()?.trim_end())),
        (Emit::Wat, Some(path)) => export(path, Format::Wat)?.write(compiled.text()?.as_bytes())?,
        (Emit::Wasm, Some(path)) if os::is_stream(&path) => {
            export(path, Format::Wasm)?.write(&compiled.bytes)?;
        }
        (Emit::Wasm, path) => {
            let path = path.or_else(beside_program);
            let path = path.ok_or_else(|| "name the module with `-o FILE.wasm`".to_owned())?;
            let script = wasm::loader(&path.file_name().unwrap_or_default().to_string_lossy());
            let loader = export(path.with_extension("mjs"), Format::Program)?;
            let module = export(path, Format::Wasm)?;
            // A module and its loader belong together, so neither is written unless both can be.
            loader.check(script.as_bytes())?;
            module.write(&compiled.bytes)?;
            loader.write(script.as_bytes())?;
        }
    }
    Ok(Status::Success)
}
