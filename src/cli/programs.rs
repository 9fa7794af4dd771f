//! The commands that take whole programs: `run`, `step`, `check` and `analyze`.

mod search;

use std::path::Path;
use std::rc::Rc;

use serde_json::json;

use super::arguments::{self, Engine, ProgramText};
use super::{Context, Status};
use crate::cse;
use crate::diagnostic::Diagnostic;
use crate::language::{Chapter, Choice, Language, Variant};
use crate::os;
use crate::program::{Linker, Program};
use crate::session::{self, Console, Failure, Run};
use crate::source::{Origin, Source};
use crate::stepper::{Order, Settings, Statistics, Stepper};
use crate::styled::{Style, Styled};
use crate::syntax::LastSemicolon;
use crate::view::json;
use crate::view::steps::{Job, ModelName, StepOptions};
use crate::view::{Format, RunEnding};
use crate::vm::Machine;
use crate::wasm;
use search::Report;

pub fn run(
    arguments: &arguments::Run,
    outer: &Context,
    console: &mut dyn Console,
) -> Result<Status, Failure> {
    let (context, source) = (outer.within(&arguments.bounds), read(&arguments.program, outer)?);
    let highest = (arguments.engine == Some(Engine::Wasm))
        .then_some(Chapter::Three)
        .or(arguments.order.map(|_| Chapter::Two));
    let language = language_up_to(&source, arguments.language.choice(), highest)?;
    let engine = engine_for(arguments, language)?;
    arguments.search.check(language)?;
    let mut linker = Linker::new(language, context.access());
    let settings = StepOptions {
        order: arguments.order,
        library: true,
        limit: Some(0),
        ..StepOptions::default()
    }
    .settings(&linker)?;
    let limits = context.limits();
    let memory = wasm::MemoryLimit {
        bytes: limits.memory,
        in_use: limits.memory_in_use,
        keeps_output: arguments.json,
    };

    let stopping = match limits.time {
        Some(_) => wasm::Stopping::Promptly,
        None => wasm::Stopping::WithTheProcess,
    };
    let mut run = Run::new(console, limits);
    run.kept = arguments.json.then(String::new);
    let linked = linker.watched_by(&mut run).link_file(&source);
    if engine == Engine::Wasm {
        // Only that engine can tell how much of a module's memory is in use.
        run.start_over(usize::MAX);
    }
    let Report { outcome, fields, status } = match linked {
        Ok(program) if language.variant.has_many_runs() => {
            search::run(&program, &arguments.search, &mut run)?
        }
        linked => {
            let outcome = linked.and_then(|program| {
                evaluate(&program, &mut linker, engine, settings, memory, stopping, &mut run)
            });
            if let (Ok(value), false) = (&outcome, arguments.json) {
                run.console.print(&Styled::new(Style::Number, value));
            }
            Report::of(Some(outcome), json!({}))
        }
    };
    match (run.kept, outcome) {
        (Some(output), outcome) => {
            let mut result = json::merged(json::result("", outcome.as_ref()), fields);
            if arguments.media.folder.is_some() {
                let entry = |file: &session::MediaFile| json!({ "kind": file.kind, "file": file.path.to_string_lossy() });
                result["media"] = run.media_files.iter().map(entry).collect();
            }
            console.print(&json::EscapedOutput::of(&output).into_line(result))
        }
        (None, Some(Err(error))) => return Err(error.into()),
        (None, _) => {}
    }
    Ok(status)
}

/// Refuses an engine that cannot run the language.
fn engine_for(arguments: &arguments::Run, language: Language) -> Result<Engine, String> {
    let engine = arguments.engine.unwrap_or(match language.variant {
        _ if arguments.order.is_some() => Engine::Stepper,
        variant if variant.needs_cse() => Engine::Cse,
        // Without wasmtime, the evaluator is the faster of the two.
        Variant::Wasm if cfg!(feature = "wasmtime") => Engine::Wasm,
        Variant::Yocto => Engine::Stepper,
        _ => Engine::Vm,
    });
    let flag = match engine {
        Engine::Cse => return cse::check_language(language).map(|()| engine),
        Engine::Wasm if !language.variant.needs_cse() => {
            return wasm::check_language(language).map(|()| engine);
        }
        _ if !language.variant.needs_cse() => return Ok(engine),
        _ if arguments.order.is_some() => "--order",
        Engine::Wasm => "--engine wasm",
        Engine::Vm => "--engine vm",
        Engine::Stepper => "--engine stepper",
    };
    Err(format!(
        "`{flag}` cannot be combined with `--{}`, which only the engine cse runs",
        language.variant.name()
    ))
}

/// The notation of the program's value.
fn evaluate(
    program: &Program,
    linker: &mut Linker,
    engine: Engine,
    settings: Settings,
    memory: wasm::MemoryLimit,
    stopping: wasm::Stopping,
    host: &mut Run,
) -> Result<String, Diagnostic> {
    match engine {
        Engine::Wasm => {
            let collection = wasm::Collection::WhenFull;
            wasm::evaluate(program, linker, collection, host, memory, stopping).map_err(|failure| {
                match failure {
                    wasm::Failure::Mistake(brief) => {
                        super::rerun::explain(brief, program, host, memory.bytes)
                    }
                    wasm::Failure::Stopped(error) => error,
                }
            })
        }
        Engine::Cse => cse::evaluate(program, host),
        Engine::Vm if !program.language.is_yocto() => {
            let mut machine = Machine::new(program.language);
            let value = machine.run(program, host, |_| {})?;
            session::value_text(&mut machine, value, program, host)
        }
        // A Yocto value prints as the substituted term, which only the stepper has.
        _ => Stepper::new(program, None, settings, host).finish(host),
    }
}

pub fn step(
    arguments: &arguments::Step,
    outer: &Context,
    console: &mut dyn Console,
) -> Result<Status, Failure> {
    let (context, source, options) = (
        outer.within(&arguments.bounds),
        read(&arguments.program, outer)?,
        &arguments.flags.options,
    );
    // These flags make sense only up to chapter 2, so that is their default.
    let needs_early_chapter = options.standalone
        || options.simplify
        || options.order.is_some_and(|order| order != Order::Applicative);
    let language = language_up_to(
        &source,
        arguments.language.choice(),
        needs_early_chapter.then_some(Chapter::Two),
    )?;
    let options = &options.clone().for_language(language)?;
    let has_frames = options.model == Some(ModelName::Environment);
    let is_json = options.format() == Format::Json && options.output.is_none();
    let mut linker = Linker::new(language, context.access());
    arguments.flags.search.check(language)?;
    let mut run = Run::new(console, context.limits());
    linker.allows_symbols = options.simplify;
    let linked = match options.simplify {
        true => linker.watched_by(&mut run).link_input(&source, LastSemicolon::Optional),
        false => linker.watched_by(&mut run).link_file(&source),
    };
    let error = match linked {
        Ok(program)
            if arguments.flags.options.model.is_none() && language.variant.has_many_runs() =>
        {
            let earlier = cse::Machine::new(language);
            let options = &arguments.flags;
            session::show_search(earlier, &program, options, &linker.access, &mut run)?
                .and_then(RunEnding::error)
        }
        Ok(program) if has_frames => {
            let earlier = cse::Machine::new(language);
            session::show_frames(&earlier, &program, options, &linker, &mut run)?
                .and_then(RunEnding::error)
        }
        Ok(program) => {
            let job = Job {
                program: &program,
                earlier: None,
                options,
                settings: options.settings(&linker)?,
                notices: &[],
            };
            session::show_steps(&job, &linker.access, &mut run)?.and_then(RunEnding::error)
        }
        Err(error) if is_json => {
            let ending = RunEnding {
                outcome: Some(Err(error)),
                statistics: Statistics::default(),
                output: Vec::new(),
            };
            let mut last_line = crate::view::steps::json_last_line(&ending);
            if has_frames {
                last_line["frames"] = json!([]);
            }
            console.print(&Styled::plain(&json::line(&last_line)));
            ending.error()
        }
        Err(error) => Some(error),
    };
    match error {
        None => Ok(Status::Success),
        Some(_) if is_json => Ok(Status::Failed),
        Some(error) => Err(error.into()),
    }
}

pub fn check(
    arguments: &arguments::Check,
    outer: &Context,
    console: &mut dyn Console,
) -> Result<Status, Failure> {
    let (context, mut status, mut found) =
        (outer.within(&arguments.bounds), Status::Success, Vec::new());
    let files = arguments.files.iter().map(|path| read_file(path, outer));
    for source in files.chain(arguments.eval.as_deref().map(Source::input).map(Ok)) {
        let mut was_interrupted = false;
        let linked = source.and_then(|source| {
            let language = language_of(&source, arguments.language.choice())?;
            let mut run = Run::new(console, context.limits());
            let checked =
                Linker::new(language, context.access()).watched_by(&mut run).check_file(&source);
            was_interrupted = run.was_interrupted();
            Ok(checked)
        });
        let checked = match linked {
            Ok(Err(diagnostic)) if arguments.json => {
                found.extend(diagnostic.with_others().map(with_fix));
                Ok(Status::Failed)
            }
            Ok(linked) => linked.map(|()| Status::Success).map_err(Failure::from),
            Err(message) => Err(message.into()),
        };
        status = status.max(super::status_of(checked, console));
        if was_interrupted {
            break;
        }
    }
    if arguments.json {
        console.print(&Styled::plain(&json::line(&json!({ "diagnostics": found }))));
    }
    Ok(status)
}

fn with_fix(diagnostic: &Diagnostic) -> serde_json::Value {
    let full = json::full_diagnostic(diagnostic);
    let Some(fix) = &diagnostic.fix else { return full };
    let (start, end) = (fix.span.position(), fix.span.source.position(fix.span.range().end));
    let fix = json!({
        "line": start.line,
        "column": start.column,
        "end_line": end.line,
        "end_column": end.column,
        "replacement": fix.replacement,
    });
    json::merged(full, json!({ "fix": fix }))
}

pub fn analyze(
    arguments: &arguments::Analyze,
    outer: &Context,
    console: &mut dyn Console,
) -> Result<Status, Failure> {
    let (context, source, options) =
        (outer.within(&arguments.bounds), read(&arguments.program, outer)?, &arguments.options);
    let implied = Choice {
        chapter: None,
        variant: (options.machine.is_some() || options.trace).then_some(Variant::Yocto),
    };
    let language = language_of(&source, arguments.language.choice().or(implied))?;
    let mut run = Run::new(console, context.limits());
    let linked = Linker::new(language, context.access()).watched_by(&mut run).link_file(&source);
    let shown = linked
        .map_err(Failure::from)
        .and_then(|program| session::show_analysis(&program, options, true, &mut run));
    match (shown, options.is_json()) {
        (Ok(None), _) => return Ok(Status::Success),
        (Ok(Some(_)), true) => {}
        (Err(Failure::Program(error)), true) => console
            .print(&Styled::plain(&json::line(&json!({ "error": json::diagnostic(&error) })))),
        (Ok(Some(error)), false) => return Err(error.into()),
        (Err(failure), _) => return Err(failure),
    }
    Ok(Status::Failed)
}

pub fn read(program: &ProgramText, outer: &Context) -> Result<Rc<Source>, String> {
    match &program.file {
        Some(path) => read_file(path, outer),
        None => Ok(Source::input(program.eval.as_deref().unwrap_or_default())),
    }
}

/// A file named on the real command line may lie anywhere; one named in a transcript obeys `outer`.
pub fn read_file(path: &Path, outer: &Context) -> Result<Rc<Source>, String> {
    if path != Path::new("-") {
        return outer.access().read(path);
    }
    let file = os::read_standard_input()
        .map_err(|reason| format!("cannot read standard input: {reason}"))?;
    Ok(Source::new("-", &file.text, Origin::Input))
}

pub fn language_of(source: &Source, flags: Choice) -> Result<Language, String> {
    language_up_to(source, flags, None)
}

/// If nothing names a chapter, it is at most `highest`.
pub fn language_up_to(
    source: &Source,
    flags: Choice,
    highest: Option<Chapter>,
) -> Result<Language, String> {
    flags.or(header(source, flags)?).or(Choice { chapter: highest, variant: None }).language()
}

/// A first line that cannot be understood matters only if no flag overrules it.
fn header(source: &Source, flags: Choice) -> Result<Choice, String> {
    match Choice::from_header(&source.text) {
        Err(reason) if flags == Choice::default() => {
            Err(format!("in the first line of {}, {reason}", source.name))
        }
        header => Ok(header.unwrap_or_default()),
    }
}
