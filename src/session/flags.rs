//! Flags at the start of a command's argument, before a program's text.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{CommandFactory, Parser};

use super::{Run, paths};
use crate::styled::Styled;
use crate::view::steps::Screen;

pub fn first_word(text: &str) -> (&str, &str) {
    let text = text.trim_start();
    // A path may be quoted, as completion does when it has spaces.
    let quoted = text.strip_prefix(['"', '\'']).and_then(|rest| rest.split_once(&text[..1]));
    let (word, rest) =
        quoted.or_else(|| text.split_once(char::is_whitespace)).unwrap_or((text, ""));
    (word, rest.trim_start())
}

/// The flags, and the program after them. `-x` and `-1` are programs.
pub fn split<T: CommandFactory>(mut text: &str) -> (Vec<&str>, &str) {
    let (command, mut flags) = (T::command(), Vec::new());
    loop {
        let (word, rest) = first_word(text);
        let long = word.strip_prefix("--").filter(|name| name.starts_with(char::is_alphabetic));
        if long.is_none() && word != "-o" {
            return (flags, text.trim_start());
        }
        let (word, rest) = if word.contains('=') { paths::split(text) } else { (word, rest) };
        flags.push(word);
        text = rest;
        let known = command.get_arguments().find(|flag| flag.get_long() == long.or(Some("output")));
        if known.map_or(word == "--svg", |flag| flag.get_action().takes_values()) {
            let (value, rest) = paths::split(text);
            flags.push(value);
            text = rest;
        }
    }
}

/// `None` if help was asked for, and has been shown.
pub fn parse<'a, T: Parser>(text: &'a str, run: &mut Run) -> Result<Option<(T, &'a str)>, String> {
    let (flags, text) = split::<T>(text);
    match T::try_parse_from(flags.into_iter().map(unquoted)) {
        Ok(flags) => Ok(Some((flags, text))),
        Err(help) if !help.use_stderr() => {
            run.explain(|run| run.print(&Styled::plain(help.to_string().trim_end())));
            Ok(None)
        }
        Err(error) => Err(format!(
            "{}; `{} --help` lists the flags",
            first_line(&error),
            T::command().get_name()
        )),
    }
}

/// The file that a command is to write.
pub struct Destination {
    pub path: PathBuf,
    pub force: bool,
}

/// `--force` may stand before or after the path, which may have spaces without being quoted.
pub fn destination(text: &str, command: &str) -> Result<Destination, String> {
    let before = Some(first_word(text)).filter(|(first, _)| *first == "--force");
    let after = text.rsplit_once(char::is_whitespace).filter(|(_, last)| *last == "--force");
    let rest = before.map(|(_, rest)| rest).or(after.map(|(rest, _)| rest));
    Ok(Destination { path: path(rest.unwrap_or(text).trim(), command)?, force: rest.is_some() })
}

/// A command's whole argument as a path. What looks like a flag is never taken for a part of one.
pub fn path(text: &str, command: &str) -> Result<PathBuf, String> {
    match paths::words(text).find(|word| word.starts_with('-') && *word != "-") {
        Some(flag) => Err(format!(
            "`{command}` has no flag `{flag}`; if that belongs to a file's name, put the name in quotes"
        )),
        None if text.is_empty() => Err(format!("`{command}` needs more: `{command} FILE`")),
        None => Ok(paths::read(text)),
    }
}

fn unquoted(word: &str) -> OsString {
    match word.split_once('=').filter(|_| word.starts_with("--")) {
        Some((flag, value)) => [flag.into(), paths::read(value).into_os_string()]
            .join("=".as_ref() as &std::ffi::OsStr),
        None => paths::read(word).into(),
    }
}

pub fn first_line(error: &clap::Error) -> String {
    error.to_string().lines().next().unwrap_or_default().trim_start_matches("error: ").to_owned()
}
