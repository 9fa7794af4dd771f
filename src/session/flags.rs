//! Reads what follows a command's name: its flags, and then an operand such as a program or a path.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Arg, ArgMatches, Args};

use super::command::Command;
use super::{Run, paths};

#[derive(Args)]
pub struct Force {
    /// Replace the file even if that loses what it holds
    #[arg(long)]
    pub force: bool,
}

pub fn first_word(text: &str) -> (&str, &str) {
    let text = text.trim_start();
    // A path may be quoted, as completion does when it has spaces.
    let quoted = text.strip_prefix(['"', '\'']).and_then(|rest| rest.split_once(&text[..1]));
    let (word, rest) =
        quoted.or_else(|| text.split_once(char::is_whitespace)).unwrap_or((text, ""));
    (word, rest.trim_start())
}

/// The flag that a word spells, such as `--limit`, `--limit=5` or `-o`.
pub fn find<'a>(parser: &'a clap::Command, word: &str) -> Option<&'a Arg> {
    let spelling = word.split('=').next().unwrap_or(word);
    parser.get_arguments().find(|flag| {
        flag.get_long().is_some_and(|long| spelling.strip_prefix("--") == Some(long))
            || flag.get_short().is_some_and(|short| spelling == format!("-{short}"))
    })
}

/// Before a program, `-x` and `-1` are the start of that program.
fn is_flag(command: &Command, word: &str) -> bool {
    let is_long = word.strip_prefix("--").is_some_and(|name| name.starts_with(char::is_alphabetic));
    is_long || word == "-o" || (!command.takes("EXPR") && word.starts_with('-') && word != "-")
}

/// The words for the parser, and the operand. Flags may also follow an operand that is no program.
pub fn split<'a>(
    command: &Command,
    parser: &clap::Command,
    mut text: &'a str,
) -> (Vec<&'a str>, &'a str) {
    let (mut words, mut positionals) = (Vec::new(), parser.get_positionals().count());
    let mut awaits_value = false;
    while let (word, rest) = paths::split(text)
        && !word.is_empty()
        && (awaits_value || is_flag(command, word) || positionals > 0)
    {
        positionals -= usize::from(!awaits_value && !is_flag(command, word));
        let takes_value = find(parser, word).is_some_and(|flag| flag.get_action().takes_values());
        awaits_value = !awaits_value && takes_value && !word.contains('=');
        words.push(word);
        text = rest;
    }
    while let Some(last) = paths::words(text).last().filter(|_| !command.takes("EXPR"))
        && is_flag(command, last)
    {
        words.push(last);
        text = text.trim_end().strip_suffix(last).unwrap_or_default();
    }
    (words, text.trim())
}

/// The flags and the operand, or `None` if help is asked for.
pub fn parse<'a>(
    command: &Command,
    text: &'a str,
    run: &Run,
) -> Result<Option<(ArgMatches, &'a str)>, String> {
    let (Command { name, operand: wanted, .. }, parser) = (command, command.parser());
    let (words, operand) = split(command, &parser, text);
    let is_refused = |word: &&str| find(&parser, word).is_none_or(Arg::is_hide_set);
    let misplaced =
        paths::words(operand).find(|word| !command.takes("EXPR") && is_flag(command, word));
    let advice = match command.takes("FILE") {
        true => "if that belongs to a file's name, put the name in quotes".to_owned(),
        false => format!("`:{name} --help` lists the flags"),
    };
    if words.contains(&"--help") || words.contains(&"-h") {
        return Ok(None);
    } else if let Some(flag) =
        words.iter().copied().filter(|it| is_flag(command, it)).find(is_refused)
    {
        return Err(format!("`:{name}` has no flag `{flag}`; {advice}"));
    } else if let Some(flag) = misplaced {
        return Err(format!("`{flag}` must come straight after `:{name}`; {advice}"));
    } else if wanted.is_empty() && !operand.is_empty() && *name != "help" {
        return Err(format!("`:{name}` takes no argument"));
    } else if operand.is_empty()
        && wanted.split(' ').next().is_some_and(|it| ["EXPR", "FILE"].contains(&it))
    {
        return Err(format!("`:{name}` needs more: `:{name} {wanted}`"));
    }
    let matches = parser.try_get_matches_from(words.into_iter().map(|word| run.unquoted(word)));
    let matches = matches.map_err(|error| format!("{}; {advice}", first_line(&error)))?;
    Ok(Some((matches, operand)))
}

impl Run<'_> {
    /// The path that all of `written` stands for. It may have spaces without being quoted.
    pub(super) fn path(&self, written: &str) -> PathBuf {
        paths::read(written, self.limits.system)
    }

    fn unquoted(&self, word: &str) -> OsString {
        let (flag, value) = match word.find('=').filter(|_| word.starts_with("--")) {
            Some(sign) => word.split_at(sign + 1),
            None => ("", word),
        };
        OsString::from_iter([flag.into(), self.path(value).into_os_string()])
    }
}

pub fn first_line(error: &clap::Error) -> String {
    error.to_string().lines().next().unwrap_or_default().trim_start_matches("error: ").to_owned()
}
