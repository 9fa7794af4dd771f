//! The inputs with which a recording opens, so that it replays by itself.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::answers::Answers;
use super::journal::Entry;
use super::rehearsal::Rehearsal;
use super::{Console, Run, Session};
use crate::language::Chapter;
use crate::source::Origin;
use crate::syntax::LastSemicolon;
use crate::term::{Kind, Name, Term};

/// An input, with what the outside world is to tell it.
pub struct Repetition {
    pub text: String,
    pub answers: Answers,
}

impl Session {
    /// Inputs that bring a fresh session to this one's state. They are those that were typed, if
    /// they can run the same way again, and else what `:save` would write.
    pub fn opening(&self, console: &mut dyn Console) -> Result<Vec<Repetition>, String> {
        let run = &mut Run::new(console, self.limits);
        let ran = self.journal.iter().filter(|entry| !entry.source.text.trim().is_empty());
        let (repeatable, others): (Vec<_>, Vec<_>) = ran.partition(|entry| self.can_repeat(entry));
        let typed = match (&repeatable[..], &others[..]) {
            ([] | [_], []) => Some(repeatable),
            _ => (self.repeat(&self.declaring(&repeatable), run))
                .or_else(|| self.repeat(&repeatable, run)),
        };
        let Some(entries) = typed else {
            let text = self.saved_program(run)?;
            let chapter = self.language_of_definitions(&text).chapter;
            let saved = Repetition { text, answers: Answers::default() };
            return Ok(self.in_chapters(std::iter::once((chapter, saved))));
        };
        let repetition = |entry: &&Entry| {
            let (text, answers) = (entry.source.text.clone(), entry.answers.clone());
            (entry.language.chapter, Repetition { text, answers })
        };
        let retries = self.search.iter().flat_map(|search| 1..search.asked).map(|_| plain("retry"));
        Ok(self.in_chapters(entries.iter().map(repetition)).into_iter().chain(retries).collect())
    }

    /// An input that imports a file would not replay without that file.
    fn can_repeat(&self, entry: &Entry) -> bool {
        let imports_file = |statement: &Term| match statement.kind() {
            Kind::Import(import) => !import.is_built_in(),
            _ => false,
        };
        !entry.was_halted
            && entry.answers.are_all_kept()
            && !entry.is_foreign
            && entry.parsed().is_some_and(|program| !program.statements().iter().any(imports_file))
    }

    /// Those that have made the current declarations, and those that are always kept.
    fn declaring<'a>(&self, entries: &[&'a Entry]) -> Vec<&'a Entry> {
        let mut latest: FxHashMap<&Name, usize> = FxHashMap::default();
        for (index, entry) in entries.iter().enumerate() {
            latest.extend(entry.declared.iter().map(|name| (name, index)));
        }
        let is_needed = |(index, entry): &(usize, &&Entry)| {
            entry.declared.iter().any(|name| latest[name] == *index) || self.is_always_kept(entry)
        };
        entries.iter().enumerate().filter(is_needed).map(|(_, entry)| *entry).collect()
    }

    /// The last input is, for a bare `:step`, and so are type aliases and comments. So is each part of
    /// a file that drew random numbers, since a hand-in must draw the same ones from its start.
    fn is_always_kept(&self, entry: &Entry) -> bool {
        let is_alias = |statement: &Term| matches!(statement.kind(), Kind::Alias(_));
        self.last_input.as_ref().is_some_and(|last| Rc::ptr_eq(&last.source, &entry.source))
            || (entry.source.origin != Origin::Input && !entry.answers.is_empty())
            || entry.parsed().is_some_and(|program| {
                program.statements().is_empty() || program.statements().iter().any(is_alias)
            })
    }

    /// If the entries bring a fresh session to this one's state, those of them that play a part in it.
    fn repeat<'a>(&self, entries: &[&'a Entry], outer: &mut Run) -> Option<Vec<&'a Entry>> {
        let variables =
            self.linker.declarations().into_iter().chain(self.linker.enclosing_variables());
        let names: Vec<_> = variables.map(|variable| variable.name.clone()).collect();
        let (mut console, mut trial, mut kept) = (Rehearsal::new(outer), self.fresh(), Vec::new());
        for entry in entries {
            let is_needed = !entry.declared.is_empty() || self.is_always_kept(entry);
            if !is_needed && !self.has_state {
                continue;
            }
            let run = &mut Run::new(&mut console, self.limits);
            let before = if is_needed { None } else { Some(trial.snapshot(&names, run).ok()?) };
            (run.earlier_answers, trial.linker.language) = (entry.answers.clone(), entry.language);
            // An input that failed then fails again, and the declarations before its error stay.
            trial.enter(&entry.source, LastSemicolon::Optional, run).ok();
            if is_needed || before != Some(trial.snapshot(&names, run).ok()?) {
                kept.push(*entry);
            }
        }
        let run = &mut Run::new(&mut console, self.limits);
        (trial.snapshot(&names, run).ok()? == self.snapshot(&names, run).ok()?).then_some(kept)
    }

    /// Puts `:chapter` around the inputs that were typed in a later chapter than the present one.
    fn in_chapters(&self, inputs: impl Iterator<Item = (Chapter, Repetition)>) -> Vec<Repetition> {
        let own = self.language().chapter;
        let (mut all, mut current) = (Vec::new(), own);
        for (chapter, input) in inputs.filter(|(_, input)| !input.text.trim().is_empty()) {
            if chapter > current {
                all.push(plain(&format!(":chapter {chapter}")));
                current = chapter;
            }
            all.push(Repetition { text: input.text.trim().to_owned(), ..input });
        }
        all.extend((current != own).then(|| plain(&format!(":chapter {own}"))));
        all
    }

    /// Goes on as a session that has replayed a recording so far.
    pub fn continue_as(&mut self, mut replayed: Session) {
        // The recording has the text of the files that were loaded, but `:edit` needs the files.
        replayed.files = std::mem::take(&mut self.files);
        replayed.linker.access.disk = self.linker.access.disk.clone();
        *self = replayed;
    }
}

fn plain(text: &str) -> Repetition {
    Repetition { text: text.to_owned(), answers: Answers::default() }
}
