//! Paths in commands, written by hand or by completion: quoted, escaped, or in the home folder.

use std::path::PathBuf;

use crate::system::System;

/// The path at the start of `text`, as it is written, and what follows it.
pub fn split(text: &str) -> (&str, &str) {
    let text = text.trim_start();
    let quote = opening_quote(text);
    let mut letters = text.char_indices().skip(usize::from(quote.is_some())).peekable();
    while let Some((position, letter)) = letters.next() {
        if letter == '\\' {
            letters.next_if(|(_, next)| is_escaped(*next, quote));
        } else if Some(letter) == quote {
            return (&text[..=position], text[position + 1..].trim_start());
        } else if quote.is_none() && letter.is_whitespace() {
            return (&text[..position], text[position..].trim_start());
        }
    }
    (text, "")
}

/// Each as it is written.
pub fn words(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let word;
        (word, text) = split(text);
        Some(word).filter(|word| !word.is_empty())
    })
}

/// The path that all of `written` stands for. Completion leaves a quote open.
pub fn read(written: &str, system: &dyn System) -> PathBuf {
    let (quote, mut path) = (opening_quote(written), String::new());
    let mut letters = written.chars().skip(usize::from(quote.is_some())).peekable();
    while let Some(letter) = letters.next().filter(|letter| Some(*letter) != quote) {
        let escaped = letters.next_if(|next| letter == '\\' && is_escaped(*next, quote));
        path.push(escaped.unwrap_or(letter));
    }
    let path = PathBuf::from(path);
    let in_home =
        path.strip_prefix("~").ok().and_then(|rest| Some(system.home_folder()?.join(rest)));
    in_home.unwrap_or(path)
}

fn opening_quote(text: &str) -> Option<char> {
    text.chars().next().filter(|first| matches!(first, '"' | '\''))
}

/// Whether a backslash before `letter` only protects it. On Windows it separates folders.
fn is_escaped(letter: char, quote: Option<char>) -> bool {
    match quote {
        _ if cfg!(windows) => letter == ' ' && quote.is_none(),
        Some('\'') => false,
        _ => !letter.is_alphanumeric(),
    }
}
