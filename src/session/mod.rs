//! The REPL without a terminal: an input in, styled text out.

mod analyzing;
mod answers;
mod command;
mod completion;
mod console;
mod editing;
mod environment;
mod evaluator;
mod examining;
mod flags;
mod forced;
mod frames;
mod help;
mod inspect;
mod journal;
mod last_input;
mod media;
mod opening;
mod paths;
mod practice;
mod printout;
mod rehearsal;
mod run;
mod save;
mod search;
mod silent;
mod snapshot;
mod stepping;
mod variants;

use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

pub use analyzing::{AnalyzeOptions, show_analysis};
pub use answers::Answers;
pub use command::{commands, program_part};
pub use completion::Completion;
pub use console::{Canvas, Console, Desktop, MediaDevices, TextEditor, WIDTH, World};
pub use examining::Usage;
pub use flags::first_line;
pub use frames::show_frames;
pub use help::library_reference;
pub use media::MediaFile;
pub use opening::Repetition;
pub use printout::{ListingForm, Meaning, Printout, Rows};
pub use run::{Limits, Run};
pub use search::{
    NO_VALUE, OutcomeOptions, SearchOptions, find_outcomes, print_outcomes, schedule_for,
    show_search,
};
pub use silent::Silent;
pub use stepping::{StepFlags, show_steps};

use crate::diagnostic::Diagnostic;
use crate::language::{Choice, Language};
use crate::library;
use crate::program::{Access, Linker, Program};
use crate::runtime::{self, Extent, Host, filled};
use crate::source::{Source, Span};
use crate::stepper::{Settings, Stepper};
use crate::styled::{Style, Styled};
use crate::syntax::{self, LastSemicolon, Unfinished};
use crate::term::{Kind, Name, Term, Value};
use crate::view::steps::{Hint, Screen};
use crate::vm::Machine;
use environment::Environment;
use evaluator::Evaluator;
use examining::Exam;
use last_input::LastInput;
use variants::OpenSearch;

pub struct Session {
    linker: Linker,
    machine: Evaluator,
    environment: Environment,
    search: Option<OpenSearch>,
    limits: Limits,
    last_input: Option<LastInput>,
    /// With its place. It is good only until the machine runs again.
    last_value: Option<(Value, Span)>,
    /// Present once a hand-in has been loaded.
    exam: Option<Exam>,
    /// Whether any code so far can change a value. Until then, no input needs a checkpoint.
    has_state: bool,
    journal: Vec<journal::Entry>,
    /// For each name whose declaration was loaded from a file, that file.
    files: FxHashMap<Name, PathBuf>,
    cse_hint: Hint,
    last_picture: Option<runtime::scene::MediaItem>,
}

/// What the loop around the session should do after an input.
pub enum Reply {
    Continue,
    /// Goes on too, but Ctrl-C or a limit has stopped the input, which would not happen at the
    /// same place again.
    Unrepeatable,
    Quit,
    /// Start recording to a file, or stop.
    Record(Option<Destination>),
}

impl From<()> for Reply {
    fn from((): ()) -> Reply {
        Reply::Continue
    }
}

/// The file that a recording is to be written to.
pub struct Destination {
    pub path: PathBuf,
    pub force: bool,
}

/// Why something could not be done.
pub enum Failure {
    Program(Diagnostic),
    /// Wrong usage, or trouble with a file.
    Usage(String),
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Failure {
        Failure::Program(diagnostic)
    }
}

impl From<String> for Failure {
    fn from(message: String) -> Failure {
        Failure::Usage(message)
    }
}

impl From<&str> for Failure {
    fn from(message: &str) -> Failure {
        Failure::Usage(message.to_owned())
    }
}

impl Failure {
    pub fn report(&self, console: &mut dyn Console) {
        match self {
            Failure::Program(diagnostic) => console.report(diagnostic),
            Failure::Usage(message) => console.complain(message),
        }
    }
}

impl Session {
    pub fn new(language: Language, access: Access, limits: Limits) -> Session {
        let (linker, machine) = (Linker::new(language, access), Evaluator::new(language));
        Session {
            linker,
            machine,
            environment: Environment::new(language),
            search: None,
            limits,
            last_input: None,
            last_value: None,
            exam: None,
            has_state: false,
            journal: Vec::new(),
            files: FxHashMap::default(),
            cse_hint: Hint::default(),
            last_picture: None,
        }
    }

    pub fn language(&self) -> Language {
        self.linker.language
    }

    /// Runs one input: a command, or any number of statements.
    pub fn submit(&mut self, input: &str, console: &mut dyn Console) -> Reply {
        let mut run = Run::new(console, self.limits);
        let result = match input.trim_start().strip_prefix(':') {
            Some(command) => self.command(command, &mut run),
            None if self.is_retry(input) => self.retry(&mut run).map(|()| Reply::Continue),
            None => self
                .enter(&Source::input(input), LastSemicolon::Optional, &mut run)
                .map(|()| Reply::Continue)
                .map_err(|failure| command::with_missing_colon(input, failure)),
        };
        let is_cut_short = run.halt.is_some();
        self.last_picture = run.last_picture.or(self.last_picture.take());
        let reply = result.unwrap_or_else(|failure| {
            failure.report(console);
            Reply::Continue
        });
        if is_cut_short { Reply::Unrepeatable } else { reply }
    }

    /// Runs a file as if it had been typed.
    pub fn load(&mut self, source: &Rc<Source>, console: &mut dyn Console) -> Result<(), Failure> {
        let mut run = Run::new(console, self.limits);
        let result = self.enter(source, LastSemicolon::Required, &mut run);
        self.last_picture = run.last_picture;
        result
    }

    /// Whether more lines should be read before `input` is submitted.
    pub fn unfinished(&self, input: &str) -> Option<Unfinished> {
        syntax::unfinished(command::program_part(input)?, self.language())
    }

    fn enter(
        &mut self,
        source: &Rc<Source>,
        last_semicolon: LastSemicolon,
        run: &mut Run,
    ) -> Result<(), Failure> {
        self.keep_from_hand_in(source, run)?;
        let linked = self.linker.watched_by(run).link_input(source, last_semicolon);
        // A file often holds several tasks, each with its own `f`.
        if linked.is_err() && last_semicolon == LastSemicolon::Required {
            self.last_input = Some(LastInput::new(source));
            let parts = self.linker.watched_by(run).split_at_redeclarations(source)?;
            if !parts.is_empty() {
                return parts.iter().try_for_each(|part| self.enter_part(part, run));
            }
        }
        self.enter_linked(source, linked, run)
    }

    fn enter_part(&mut self, part: &syntax::FilePart, run: &mut Run) -> Result<(), Failure> {
        for (earlier, later) in &part.replaced {
            let [first, second] = [earlier, later].map(|each| each.span.position().line);
            let name = &later.name;
            let notice = format!("`{name}` on line {second} replaces the `{name}` of line {first}");
            run.explain(|run| run.say(&notice));
        }
        let linked = self.linker.watched_by(run).link_input(&part.source, LastSemicolon::Required);
        self.enter_linked(&part.source, linked, run)
    }

    fn enter_linked(
        &mut self,
        source: &Rc<Source>,
        linked: Result<Program, Diagnostic>,
        run: &mut Run,
    ) -> Result<(), Failure> {
        let program = linked.inspect_err(|_| self.last_input = Some(LastInput::new(source)))?;
        if program.main.statements().is_empty()
            && program.modules.is_empty()
            && self.search.is_some()
        {
            return Ok(());
        } else if program.main.statements().is_empty() {
            let result = self.run_input(&program, run);
            self.note_input(&program, run);
            return result;
        }
        let before = self.state_before(&program);
        self.environment.start_input();
        let result = self.run_input(&program, run);
        self.note_input(&program, run);
        let answers = run.take_answers();
        self.last_input = Some(LastInput { source: source.clone(), before, answers });
        result
    }

    fn run_input(&mut self, program: &Program, run: &mut Run) -> Result<(), Failure> {
        if program.language.is_yocto() && !program.main.statements().is_empty() {
            let text =
                Stepper::new(program, None, Settings::plain(program.language), run).finish(run)?;
            run.print(&Styled::new(Style::Number, &text));
            return Ok(());
        }
        let value = self.evaluate(program, run)?;
        let (has_failed, has_chosen) = self.search_state();
        if has_failed {
            run.say(NO_VALUE);
        } else if has_chosen || program.main.statements().iter().any(has_value) {
            self.print_value(value, program, run)?;
        }
        Ok(())
    }

    fn print_value(
        &mut self,
        value: Value,
        program: &Program,
        run: &mut Run,
    ) -> Result<(), Failure> {
        let text = self.result_text(value, program, run);
        run.print_value(&text.map_err(|error| self.with_suggestion(error, program))?);
        Ok(())
    }

    /// On a screen, a list that would take several lines is filled to the width.
    fn result_text(
        &mut self,
        value: Value,
        program: &Program,
        run: &mut Run,
    ) -> Result<String, Diagnostic> {
        let span = program.value_span();
        let value = self.machine.force(value, Some(Extent::Notation), span, run)?;
        self.last_value = Some((value.clone(), span.clone()));
        let mut text =
            run.present_value(&value).and_then(|()| runtime::stringify(&value, &self.machine, run));
        let is_tall = text.as_ref().is_ok_and(|text| text.contains('\n'));
        if is_tall && run.is_screen() && filled::is_filled(&value, &self.machine) {
            text = match filled::text(&value, run.width(), &self.machine, run) {
                Err(runtime::Fault::TooLargeToPrint) => text,
                filled => filled,
            };
        }
        text.map_err(|fault| library::diagnose(&fault, span, std::iter::empty()))
    }

    /// The declarations that have run stay, even if a later statement fails.
    fn evaluate(&mut self, program: &Program, run: &mut Run) -> Result<Value, Diagnostic> {
        self.linker.checker.accept_aliases();
        self.last_value = None;
        let machine = match &mut self.machine {
            Evaluator::Vm(machine) => machine,
            Evaluator::Cse(machine) => {
                let machine = machine.idle();
                let result = self.evaluate_on_cse(machine, program, run);
                return result.map_err(|error| self.with_suggestion(error, program));
            }
        };
        let result = machine.run(program, run, |module| self.linker.module_has_run(module));
        let declared = machine.take_declared();
        declared.iter().for_each(|variable| self.linker.declare(variable));
        self.notice_state(program);
        if self.has_state || !declared.is_empty() || !program.modules.is_empty() {
            self.environment.remember(program, &run.answers, run.halt.is_some());
        }
        result.map_err(|error| self.with_suggestion(error, program))
    }

    /// At the prompt a name that is misspelt, or used too early, comes to light only when it is reached.
    fn with_suggestion(&self, error: Diagnostic, program: &Program) -> Diagnostic {
        let Some(name) = error.undeclared.clone() else { return error };
        let mut declarations = program.main.statements().iter().filter_map(Term::as_declaration);
        if declarations.any(|(variable, _)| variable.name == name) {
            let fault = runtime::Fault::TooEarly(name.clone());
            let help = library::help(&fault, &name);
            return error.reworded(fault.message()).maybe_help(help);
        }
        self.linker.advise_at_prompt(error, &name)
    }

    /// A session like this one, with nothing defined.
    pub fn fresh(&self) -> Session {
        self.fresh_in(self.language())
    }

    fn fresh_in(&self, language: Language) -> Session {
        Session::new(language, self.access(), self.limits)
    }

    /// With the modules that have come into use since the start.
    pub fn access(&self) -> Access {
        Access { uses: self.linker.used_modules().to_vec(), ..self.linker.access.clone() }
    }

    pub fn limits(&self) -> Limits {
        self.limits
    }

    pub fn used_modules(&self) -> impl Iterator<Item = &'static str> {
        self.linker.used_modules().iter().map(|module| module.name)
    }

    pub fn prelude_path(&self) -> Option<&Path> {
        self.linker.access.prelude.as_ref().map(|prelude| prelude.path.as_path())
    }

    /// Another variant needs other code, so the definitions are written out and entered again.
    fn switch(&mut self, choice: Choice, run: &mut Run) -> Result<(), Failure> {
        let language = choice.or(self.language().into()).language()?;
        self.linker
            .used_modules()
            .iter()
            .try_for_each(|module| crate::program::check_has_modules(language, module))?;
        let mut dropped = Vec::new();
        if language.variant == self.language().variant {
            self.linker.language = language;
        } else {
            let (saved, was_typed) = (self.rebuilt(|_| true, run), self.language().is_typed());
            dropped =
                self.linker.declarations().iter().map(|variable| variable.name.clone()).collect();
            let (mut journal, files) =
                (std::mem::take(&mut self.journal), std::mem::take(&mut self.files));
            journal.iter_mut().for_each(|entry| entry.is_foreign = true);
            *self = Session { journal, files, ..self.fresh_in(language) };
            for statement in
                saved.iter().filter(|statement| !(statement.is_delayed || statement.is_stand_in))
            {
                // One that fails is reported below, by its name.
                let linked = self.linker.link_input(
                    &Source::input(if was_typed { &statement.untyped } else { &statement.text }),
                    LastSemicolon::Required,
                );
                linked.and_then(|program| self.evaluate(&program, run)).ok();
            }
            let all = self.linker.declarations().into_iter().map(|variable| variable.name.clone());
            let own: FxHashSet<_> = dropped.iter().collect();
            let helpers: FxHashSet<_> = all.filter(|name| !own.contains(name)).collect();
            self.linker.detach(|name| helpers.contains(name));
            dropped.retain(|name| self.linker.declaration(name).is_none());
        }
        run.explain(|run| run.say(&format!("now in {language}")));
        if !dropped.is_empty() {
            run.say(&format!("these definitions do not carry over: {}", dropped.join(", ")));
        }
        Ok(())
    }
}

/// The notation of a program's value, which in Lazy is forced first.
pub fn value_text(
    machine: &mut Machine,
    value: Value,
    program: &Program,
    host: &mut dyn Host,
) -> Result<String, Diagnostic> {
    let span = program.value_span();
    let value = machine.force(value, Some(Extent::Notation), span, host)?;
    runtime::stringify(&value, machine, host)
        .map_err(|fault| library::diagnose(&fault, span, std::iter::empty()))
}

fn has_value(statement: &Term) -> bool {
    match statement.kind() {
        Kind::Block(statements) => statements.iter().any(has_value),
        kind => !matches!(kind, Kind::Declare(..) | Kind::Debugger),
    }
}

#[cfg(test)]
mod tests;
