//! `:save`: the session's definitions as a program.
//!
//! A definition is written as it was typed if running that again gives the same value, and is
//! rebuilt from its value otherwise. Which is which is found by trying: the program runs in a fresh
//! session, and each name that comes out differently there is rebuilt in the next attempt.

mod lazy;

use rustc_hash::FxHashSet;

use super::flags::Force;
use super::journal::Statement;
use super::rehearsal::Rehearsal;
use super::{Failure, Run, Session};
use crate::file::{Format, MAX_FILE_BYTES};
use crate::language::Language;
use crate::program::Program;
use crate::runtime::{Fault, Halt, Host};
use crate::source::Source;
use crate::stepper::{self, Saved};
use crate::styled::counted;
use crate::syntax::LastSemicolon;
use crate::term::{Kind, Name, Term};

/// These attempts blame only the first name that differs, as the others may differ because of it.
const CAREFUL_ATTEMPTS: usize = 6;

/// A program that may give the session back.
#[derive(Clone)]
pub(super) struct Draft<'a> {
    /// The type aliases, and the definitions that are rebuilt from their values. It needs nothing of the rest.
    rebuilt: String,
    rebuilt_names: Vec<Name>,
    typed: Vec<&'a Statement>,
}

/// The names that a draft gets wrong, in its order. There are none if no name is to blame.
type Blame = Vec<Name>;

impl Draft<'_> {
    pub fn text(&self) -> String {
        self.typed.iter().fold(self.rebuilt.clone(), |text, statement| text + &statement.text)
    }

    /// Whether it rebuilds no more than what was never typed.
    pub fn is_as_typed(&self, statements: &[Statement]) -> bool {
        self.typed_names().count() == statements.iter().filter(|it| it.is_declaration()).count()
    }

    fn typed_names(&self) -> impl Iterator<Item = Name> {
        self.typed.iter().filter_map(|statement| statement.name.clone())
    }
}

impl Session {
    pub(super) fn save(&mut self, flags: Force, file: &str, run: &mut Run) -> Result<(), Failure> {
        let target = self.linker.access.save(run.path(file), Format::Program, flags.force)?;
        let text = self.saved_program(run)?;
        let Language { chapter, variant } = self.language_of_definitions(&text);
        let uses: String = self.used_modules().map(|module| format!(" use={module}")).collect();
        let program = format!("// chapter={chapter} variant={}{uses}\n{text}", variant.name());
        target.write(program.as_bytes())?;
        let count = counted(self.linker.declarations().len(), "definition");
        run.say(&format!("saved {count} to {}", target.path.display()));
        if self.machine.holds_continuation() {
            run.say("a continuation has no text, so it is saved as a function that does nothing");
        }
        let mut linker = self.fresh_in(Language { chapter, variant }).linker;
        if let Err(error) = linker.link_file(&Source::input(&text)) {
            run.say(&format!("it needs mending before it can run: {}", error.message));
        }
        Ok(())
    }

    /// Without its first line.
    pub(super) fn saved_program(&self, run: &mut Run) -> Result<String, String> {
        let statements = self.statements();
        let draft =
            self.best_draft(&statements, run).map_err(|halt| Fault::from(halt).message())?;
        // The first line needs some room too.
        if draft.rebuilt.len() > MAX_FILE_BYTES / 10 * 9 {
            let names: Vec<_> =
                draft.rebuilt_names.iter().map(|name| format!("`{name}`")).collect();
            return Err(format!(
                "{} cannot be had by running your inputs again, and written out they are too large to load; \
                 declare the large ones again first",
                names.join(", ")
            ));
        }
        Ok(draft.text())
    }

    /// The session's, unless the definitions were made in a later chapter and need it.
    pub(super) fn language_of_definitions(&self, text: &str) -> Language {
        let (own, highest) = (self.language(), self.highest_language());
        let is_refused = || {
            self.fresh().linker.link_input(&Source::input(text), LastSemicolon::Required).is_err()
        };
        if highest != own && is_refused() { highest } else { own }
    }

    fn highest_language(&self) -> Language {
        let own = self.language();
        let chapters = self.journal.iter().map(|entry| entry.language.chapter);
        Language {
            chapter: chapters.fold(own.chapter, Ord::max).min(own.variant.highest_chapter()),
            ..own
        }
    }

    pub(super) fn best_draft<'a>(
        &self,
        statements: &'a [Statement],
        run: &mut Run,
    ) -> Result<Draft<'a>, Halt> {
        let is_lazy = self.language().is_lazy();
        let mut rebuilt =
            if is_lazy { lazy::unrepeatable(self, statements) } else { FxHashSet::default() };
        // In one program, a continuation would take in all the statements after its own.
        let has_continuation = self.machine.holds_continuation();
        let values = statements.iter().filter(|it| has_continuation && !it.is_function());
        rebuilt.extend(values.filter(|it| it.is_current).filter_map(|it| it.name.clone()));
        let mut attempts = 0;
        loop {
            let declarations = self.draft(statements, &rebuilt, run);
            let mut blame = match self.rehearse(&declarations, run) {
                Ok(_) => return Ok(declarations),
                Err(blame) => blame,
            };
            // The statements that declare nothing may have assigned what differs.
            if self.has_state && !is_lazy && !has_continuation {
                let names: FxHashSet<_> = declarations.typed_names().collect();
                let is_kept = |statement: &&Statement| match &statement.name {
                    Some(name) => statement.is_current && names.contains(name),
                    None => true,
                };
                let typed = statements.iter().filter(is_kept).collect();
                let with_effects = Draft { typed, ..declarations.clone() };
                match self.rehearse(&with_effects, run) {
                    Ok(typed) => return Ok(Draft { typed, ..with_effects }),
                    Err(names) if !names.is_empty() => blame = names,
                    Err(_) => {}
                }
            }
            run.poll(0)?;
            attempts += 1;
            if blame.is_empty() {
                let values = declarations.typed.iter().filter(|statement| !statement.is_function());
                blame = values.filter_map(|statement| statement.name.clone()).collect();
            } else if attempts <= CAREFUL_ATTEMPTS {
                blame.truncate(1);
            }
            if blame.is_empty() {
                return Ok(declarations);
            }
            rebuilt.extend(blame);
        }
    }

    /// The current declarations, as typed but for the `wanted` names and what those need. Imports
    /// are always rebuilt, since a saved program must not depend on other files.
    pub(super) fn draft<'a>(
        &self,
        statements: &'a [Statement],
        wanted: &FxHashSet<Name>,
        host: &mut dyn Host,
    ) -> Draft<'a> {
        let mut typed: Vec<_> = statements.iter().filter(|it| it.is_declaration()).collect();
        let mut names: FxHashSet<_> = typed.iter().filter_map(|it| it.name.clone()).collect();
        names.retain(|name| !wanted.contains(name));
        let saved = self.rebuilt(|name| !names.contains(name), host);
        let saved: Vec<_> = saved.into_iter().filter(|saved| !saved.is_stand_in).collect();
        for name in saved.iter().filter_map(|saved| saved.name.as_ref()) {
            names.remove(name);
        }
        typed.retain(|statement| statement.name.as_ref().is_some_and(|name| names.contains(name)));
        let declared = self.linker.declarations().into_iter().map(|variable| variable.name.clone());
        Draft {
            rebuilt: saved.iter().map(|saved| saved.text.as_str()).collect(),
            rebuilt_names: declared.filter(|name| !names.contains(name)).collect(),
            typed,
        }
    }

    /// The type aliases, and statements that give the wanted names the values that they have now.
    pub(super) fn rebuilt(
        &self,
        is_wanted: impl Fn(&Name) -> bool,
        host: &mut dyn Host,
    ) -> Vec<Saved> {
        let all: Vec<_> = self.linker.declarations().into_iter().cloned().collect();
        let wanted: Vec<_> = all.iter().filter(|it| is_wanted(&it.name)).cloned().collect();
        let aliases = self.linker.checker.alias_declarations().into_iter().map(Saved::preamble);
        let values =
            stepper::saved_definitions(&wanted, &all, self.language(), &self.machine, host);
        aliases.chain(values).collect()
    }

    /// Runs a draft in a fresh session. If it gives this session's state without showing or asking
    /// anything, the result is its typed statements without those that changed nothing.
    fn rehearse<'a>(
        &self,
        draft: &Draft<'a>,
        outer: &mut Run,
    ) -> Result<Vec<&'a Statement>, Blame> {
        if draft.typed.is_empty() {
            return Ok(Vec::new());
        }
        let mut console = Rehearsal::new(outer);
        let run = &mut Run::new(&mut console, self.limits);
        let mut trial = self.fresh_in(self.highest_language());
        let parts = trial.link_in_parts(draft)?;
        trial.evaluate(&parts.rebuilt, run).map_err(|_| Blame::new())?;

        let names: Vec<_> =
            draft.rebuilt_names.iter().cloned().chain(draft.typed_names()).collect();
        let state =
            |session: &Session, names: &[Name], run: &mut Run| match self.language().is_lazy() {
                // Its digests would differ by what has been forced, and `lazy` has judged the rest.
                true => Ok(Vec::new()),
                false => session.snapshot(names, run).map_err(|_| Blame::new()),
            };
        let rebuilt = state(&trial, &draft.rebuilt_names, run)?;
        let (mut kept, mut last_state) = (Vec::new(), None);
        for (statement, program) in draft.typed.iter().zip(&parts.typed) {
            let before = match (&statement.name, last_state.take()) {
                (Some(_), _) => None,
                (None, known) => Some(known.map_or_else(|| state(&trial, &names, run), Ok)?),
            };
            (run.answers, run.has_displayed) = Default::default();
            let is_quiet = trial.evaluate(program, run).is_ok() && !run.has_met_the_world();
            if before.is_some() {
                last_state = Some(state(&trial, &names, run)?);
            }
            match (before.is_some() && before == last_state, is_quiet) {
                (true, _) => {}
                (false, true) => kept.push(*statement),
                (false, false) => return Err(statement.name.iter().cloned().collect()),
            }
        }
        let (own, found) = (state(self, &names, run)?, state(&trial, &names, run)?);
        if !found.starts_with(&rebuilt) {
            return Err(Blame::new());
        }
        let compared = names.into_iter().zip(own.into_iter().zip(found)).skip(rebuilt.len());
        let blame: Blame =
            compared.filter(|(_, (own, found))| own != found).map(|(name, _)| name).collect();
        if blame.is_empty() { Ok(kept) } else { Err(blame) }
    }

    /// A draft is linked as one text, as it will be when it is loaded, but runs a statement at a time.
    fn link_in_parts(&mut self, draft: &Draft) -> Result<Parts, Blame> {
        let lengths = draft.typed.iter().map(|statement| statement.text.len());
        let starts: Vec<_> = lengths
            .scan(draft.rebuilt.len(), |next, length| Some(std::mem::replace(next, *next + length)))
            .collect();
        let statement_at = |offset| starts.partition_point(|start| *start <= offset).checked_sub(1);
        let source = Source::input(&draft.text());
        let program =
            self.linker.link_input(&source, LastSemicolon::Required).map_err(|error| {
                let refused = statement_at(error.span.range().start);
                refused
                    .and_then(|index| draft.typed[index].name.clone())
                    .into_iter()
                    .collect::<Blame>()
            })?;
        let (mut rebuilt, mut typed) = (Vec::new(), vec![Vec::new(); starts.len()]);
        for term in program.main.statements() {
            let part = statement_at(term.span().range().start).map(|index| &mut typed[index]);
            part.unwrap_or(&mut rebuilt).push(term.clone());
        }
        let block = |statements: Vec<Term>| program.main.with_kind(Kind::Block(statements));
        let (library, evaluated_library, modules) = Default::default();
        let bare = Program { library, evaluated_library, modules, ..program.clone() };
        let typed =
            typed.into_iter().map(|own| Program { main: block(own), ..bare.clone() }).collect();
        Ok(Parts { rebuilt: Program { main: block(rebuilt), ..program.clone() }, typed })
    }
}

/// A draft's programs. The first brings all the library that they need.
struct Parts {
    rebuilt: Program,
    typed: Vec<Program>,
}
