//! What marking asks of a session.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::evaluator::Evaluator;
use super::{Console, Failure, Run, Session, Silent};
use crate::diagnostic::Diagnostic;
use crate::file::Disk;
use crate::library;
use crate::runtime::datum::Datum;
use crate::runtime::{Capture, Definitions, Extent, Memory};
use crate::source::{Source, Span};
use crate::stepper::{Process, Stepper};
use crate::syntax::{self, LastSemicolon};
use crate::term::{Kind, Name, Term, Value};
use crate::view::steps::StepOptions;

/// So many of the objects that a hand-in's name reaches are searched for the library's functions.
const MOST_SEARCHED: usize = 100_000;

/// What is known of a hand-in that has been loaded.
pub struct Exam {
    /// Its declarations that the tests can see, and have not declared for themselves.
    open_names: FxHashSet<Name>,
    /// Its texts, if its code is watched.
    sources: Vec<Rc<Source>>,
}

/// What a hand-in's own code has done.
#[derive(Default)]
pub struct Usage {
    pub calls: u64,
    /// Those of the library, a module or the prelude file.
    pub names: FxHashSet<Name>,
    pub has_looped: bool,
    pub has_assigned: bool,
    /// Whether any function, also of the tests, was called while a call of its text was waiting.
    pub has_nested_calls: bool,
}

/// An input on the stepper, from the state before it ran.
pub struct ProcessWatch(Stepper);

impl Session {
    /// Loads a file that can import only what is on this disk, or under the session's root.
    pub fn load_from(
        &mut self,
        disk: &Disk,
        source: &Rc<Source>,
        console: &mut dyn Console,
    ) -> Result<(), Failure> {
        let own = std::mem::replace(&mut self.linker.access.disk, disk.clone());
        let loaded = self.load(source, console);
        self.linker.access.disk = own;
        loaded
    }

    /// With links resolved.
    pub fn imported_files(&self) -> Vec<PathBuf> {
        self.linker.imported_files().map(Path::to_owned).collect()
    }

    /// Those of the library, the modules in use and the prelude file.
    pub fn given_names(&self) -> impl Iterator<Item = Name> {
        let predeclared = self.linker.predeclared_rows().map(|row| Name::from(row.name));
        predeclared.chain(self.linker.enclosing_variables().map(|variable| variable.name.clone()))
    }

    pub fn declares(&self, name: &str) -> bool {
        self.linker.declaration(name).is_some()
    }

    /// Whether any code so far could keep something from one input for a later one.
    pub fn can_remember(&self) -> bool {
        self.has_state && !self.language().is_lazy()
    }

    /// Parts what has been loaded from the inputs to come. They do not see its `hidden` declarations,
    /// and its functions see none of theirs, but for the `shared` names.
    pub fn seal(&mut self, hidden: &FxHashSet<Name>, shared: &FxHashSet<Name>) {
        let declared = self.linker.declarations().into_iter().map(|variable| variable.name.clone());
        let open_names: FxHashSet<_> = declared.filter(|name| !hidden.contains(name)).collect();
        self.linker.detach(|name| !open_names.contains(name) && !shared.contains(name));
        let mut sources = Vec::new();
        if let Evaluator::Vm(machine) = &mut self.machine {
            sources.extend(machine.probed().iter().map(|term| term.span().source.clone()));
            sources.dedup_by(|one, other| Rc::ptr_eq(one, other));
        }
        self.exam = Some(Exam { open_names: &open_names - shared, sources });
    }

    /// Comes before a test's text is linked, so that what it declares replaces nothing in the hand-in.
    /// Until such a declaration has run, the name still has the hand-in's value.
    pub(super) fn keep_from_hand_in(
        &mut self,
        source: &Rc<Source>,
        run: &mut Run,
    ) -> Result<(), Diagnostic> {
        let Some(exam) = &mut self.exam else { return Ok(()) };
        let outline = syntax::sketch(source);
        let variables = outline.statements().iter().flat_map(Term::declared);
        let taken: Vec<_> = variables.filter_map(|it| exam.open_names.take(&it.name)).collect();
        if !taken.is_empty() {
            let carrying = self.linker.carry_over(&taken, outline.span());
            self.evaluate(&carrying, run)?;
        }
        Ok(())
    }

    /// The value that the last input has printed. It fails if forcing all of it does.
    pub fn last_value(
        &mut self,
        is_whole: bool,
        console: &mut dyn Console,
    ) -> Option<Result<Datum, Diagnostic>> {
        let ((mut value, span), run) =
            (self.last_value.clone()?, &mut Run::new(console, self.limits));
        if is_whole {
            self.last_value = None;
            match self.machine.force(value, Some(Extent::Whole), &span, run) {
                Ok(forced) => value = forced,
                Err(error) => return Some(Err(error)),
            }
        }
        let datum = Datum::of(&value, &self.machine, run);
        Some(datum.map_err(|halt| library::diagnose(&halt.into(), &span, std::iter::empty())))
    }

    /// The code that is entered from now on tells what it does, to [`Session::take_usage`].
    pub fn watch_code(&mut self) {
        if let Evaluator::Vm(machine) = &mut self.machine {
            machine.start_probing();
        }
    }

    /// Since it was last taken.
    pub fn take_usage(&mut self) -> Usage {
        let (Evaluator::Vm(machine), Some(exam)) = (&mut self.machine, &self.exam) else {
            return Usage::default();
        };
        let (hits, has_nested_calls) = machine.take_hits();
        let is_own = |span: &Span| exam.sources.iter().any(|own| Rc::ptr_eq(own, &span.source));
        let (mut usage, mut reached) = (Usage { has_nested_calls, ..Usage::default() }, Vec::new());
        for (term, count) in hits {
            match term.kind() {
                // A name of the hand-in's may be another name for a function of the library.
                Kind::Name(variable) => match variable.slot().and_then(|slot| machine.global(slot))
                {
                    Some((declared, value)) if is_own(&declared.span) => reached.push(value),
                    _ => usage.names.extend(is_own(term.span()).then(|| variable.name.clone())),
                },
                _ if !is_own(term.span()) => {}
                Kind::Value(value) => reached.push(value.clone()),
                Kind::Lambda(_) => usage.calls += count,
                Kind::While { .. } | Kind::For { .. } => usage.has_looped = true,
                _ => usage.has_assigned = true,
            }
        }
        usage.names.extend(library_functions(reached, &self.machine));
        usage
    }

    /// Nothing is shown or changed.
    pub fn watch_process(
        &mut self,
        input: &str,
        console: &mut dyn Console,
    ) -> Result<ProcessWatch, Failure> {
        let program = self.linker.link_input(&Source::input(input), LastSemicolon::Optional)?;
        let settings = StepOptions::default().settings(&self.linker)?;
        let run = &mut Run::new(console, self.limits);
        Ok(ProcessWatch(Stepper::new(
            &program,
            Some(&self.machine),
            settings,
            &mut Silent::new(run),
        )))
    }

    /// The process that `:step` would name, and whether that is sure. The stepper is slow, so it stops
    /// as soon as it knows enough, and it may not reach the end within the limits.
    pub fn process(
        &self,
        ProcessWatch(mut stepper): ProcessWatch,
        may_recur: bool,
        console: &mut dyn Console,
    ) -> (Process, bool) {
        let run = &mut Run::new(console, self.limits);
        let enough = if may_recur { Process::Recursive } else { Process::Iterative };
        while stepper.statistics().own_process < enough && stepper.step(&mut Silent::new(run)) {}
        (stepper.statistics().process(), run.halt.is_none())
    }
}

/// The names of those that the values are, hold or have captured.
fn library_functions(mut pending: Vec<Value>, memory: &Evaluator) -> Vec<Name> {
    let (mut names, mut seen) = (Vec::new(), FxHashSet::default());
    while let Some(value) = pending.pop().filter(|_| seen.len() < MOST_SEARCHED) {
        match memory.settled(value) {
            Value::Primitive(primitive) => names.push(primitive.row().name.into()),
            Value::Array(array) if seen.insert(array) => {
                pending.extend(memory.entries(array).into_iter().map(|(_, element)| element));
            }
            Value::Function(function) if seen.insert(function) => {
                let closure = memory.closure(function);
                let name =
                    memory.function_name(function).filter(|_| closure.term.span().is_library());
                names.extend(name.map(Name::from));
                pending.extend(closure.captures.into_iter().filter_map(
                    |(_, capture)| match capture {
                        Capture::Copy(value) => Some(value),
                        Capture::Shared(_, value) => value,
                    },
                ));
            }
            _ => {}
        }
    }
    names
}
