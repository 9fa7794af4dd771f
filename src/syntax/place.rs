//! What stands around an editor's cursor, in text that need not parse.

use std::ops::Range;

use super::token::{Class, Token, scan, scan_code};
use crate::source::Span;

/// What kind of word could be typed at a place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CursorContext {
    /// Inside a comment, a string or a number, or after a `.`.
    NoWord,
    /// A name that is about to be declared.
    NewName,
    Code,
}

/// A call of a name, whose `)` has not come yet.
#[derive(Debug, PartialEq, Eq)]
pub struct OpenCall {
    pub callee: Range<usize>,
    /// Which argument is being written, from 0.
    pub argument: usize,
}

pub fn place_at(text: &str, cursor: usize) -> CursorContext {
    let mut before = "";
    for token in scan(text).take_while(|token| token.range().start < cursor) {
        let end = token.range().end;
        let runs_to_line_end = matches!(token.class, Class::OpenString | Class::OpenComment)
            || token.text(text).starts_with("//");
        match token.class {
            Class::Name | Class::Keyword | Class::Reserved if cursor <= end => break,
            Class::Number if cursor <= end => return CursorContext::NoWord,
            Class::Comment | Class::String if cursor < end => return CursorContext::NoWord,
            _ if runs_to_line_end && cursor <= end => return CursorContext::NoWord,
            Class::Comment => {}
            _ => before = token.text(text),
        }
    }
    match before {
        "." => CursorContext::NoWord,
        "const" | "let" | "function" => CursorContext::NewName,
        _ => CursorContext::Code,
    }
}

/// The innermost call that the cursor is among the arguments of. A function's body is not.
pub fn call_around(text: &str, cursor: usize) -> Option<OpenCall> {
    // Each open bracket, with its call if it starts one.
    let mut open: Vec<(&str, Option<OpenCall>)> = Vec::new();
    let mut earlier: [Option<Token>; 2] = [None; 2];
    for token in scan_code(text).take_while(|token| token.range().start < cursor) {
        match token.text(text) {
            bracket @ ("(" | "[" | "{") => {
                let is_declared = earlier[0].is_some_and(|word| word.text(text) == "function");
                let callee = earlier[1].filter(|name| name.class == Class::Name);
                let callee = callee.filter(|_| bracket == "(" && !is_declared);
                open.push((bracket, callee.map(|it| OpenCall { callee: it.range(), argument: 0 })));
            }
            ")" | "]" => drop(open.pop_if(|(bracket, _)| *bracket != "{")),
            "}" => while open.pop().is_some_and(|(bracket, _)| bracket != "{") {},
            ";" => while open.pop_if(|(bracket, _)| *bracket != "{").is_some() {},
            "," if let Some((_, Some(call))) = open.last_mut() => call.argument += 1,
            _ => {}
        }
        earlier = [earlier[1], Some(token)];
    }
    open.into_iter().rev().take_while(|(bracket, _)| *bracket != "{").find_map(|(_, call)| call)
}

/// The names inside a span, for the few that terms keep no place of.
pub fn names_in(span: &Span) -> impl Iterator<Item = Span> {
    let start = span.range().start;
    let names = scan_code(span.text()).filter(|token| token.class == Class::Name);
    names.map(move |name| span.source.span(start + name.range().start..start + name.range().end))
}

pub fn has_keyword(text: &str, keyword: &str) -> bool {
    text.contains(keyword) && scan(text).any(|token| token.text(text) == keyword)
}
