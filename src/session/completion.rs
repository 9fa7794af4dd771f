//! What Tab offers at the prompt.

use super::command::{self, Command, commands};
use super::flags::first_word;
use super::{Session, paths};
use crate::library::MODULES;
use crate::syntax::{self, KEYWORDS};

/// What could stand at the cursor.
#[derive(Debug, PartialEq, Eq)]
pub enum Completion {
    Path,
    Words { start: usize, words: Vec<String> },
}

impl Session {
    /// What could follow `typed`, the text before the cursor.
    pub fn complete(&self, typed: &str) -> Completion {
        let before = typed.trim_end_matches(syntax::is_name_part);
        let name = typed.trim_start().strip_prefix(':').map(|rest| first_word(rest).0);
        let (command, previous) = (name.and_then(command::find), previous_word(typed));
        // The name of a command or a flag may hold a dash, so all of its last word is completed.
        let last_word = typed.rsplit(char::is_whitespace).next().unwrap_or(typed);
        let (begun, candidates) = match &command {
            _ if let Some(begun) = last_word.strip_prefix(':').filter(|_| previous.is_none()) => {
                (begun, commands().iter().map(|it| it.name.to_owned()).collect())
            }
            Some(command) if let Some(begun) = last_word.strip_prefix("--") => {
                let parser = command.parser();
                let flags = parser.get_arguments().filter(|flag| !flag.is_hide_set());
                (begun, flags.filter_map(|flag| Some(flag.get_long()?.to_owned())).collect())
            }
            Some(command) if let Some(flag) = previous.and_then(|it| value_flag(command, it)) => {
                match flag.get_value_names().and_then(<[_]>::first).map(|name| name.as_str()) {
                    Some("FILE") => return Completion::Path,
                    Some("NAME") => (&typed[before.len()..], self.names(false)),
                    _ => {
                        let values = flag.get_possible_values();
                        (last_word, values.iter().map(|it| it.get_name().to_owned()).collect())
                    }
                }
            }
            Some(Command { choices: Some(choices), .. }) => {
                (last_word, choices.iter().map(|choice| (*choice).to_owned()).collect())
            }
            Some(command) if command.takes("FILE") => return Completion::Path,
            None if previous == Some("from") => return Completion::Path,
            _ => (&typed[before.len()..], self.names(typed.trim_start().starts_with("import "))),
        };
        let mut words: Vec<String> = candidates;
        words.retain(|word| word.starts_with(begun));
        words.sort();
        words.dedup();
        Completion::Words { start: typed.len() - begun.len(), words }
    }

    /// What an import may name is not in scope yet, so it is offered only there.
    fn names(&self, is_import: bool) -> Vec<String> {
        let variables =
            self.linker.declarations().into_iter().chain(self.linker.enclosing_variables());
        let importable =
            MODULES.iter().filter(|_| is_import).flat_map(|module| module.public_rows());
        let library = self.linker.predeclared_rows().chain(importable).map(|row| row.name);
        let declared = variables.map(|variable| variable.name.to_string());
        declared.chain(library.chain(KEYWORDS).map(str::to_owned)).collect()
    }
}

/// The flag that a word spells, if the next word is its value.
fn value_flag(command: &Command, word: &str) -> Option<clap::Arg> {
    let flag = super::flags::find(&command.parser(), word)?.clone();
    flag.get_action().takes_values().then_some(flag)
}

/// The word before the one that is being typed, which may be a path with spaces.
fn previous_word(typed: &str) -> Option<&str> {
    let (mut previous, mut rest) = (None, typed.trim_start());
    loop {
        let (word, after) = paths::split(rest);
        if word.len() == rest.len() {
            return previous;
        }
        (previous, rest) = (Some(word), after);
    }
}
