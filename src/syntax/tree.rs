//! Runs tree-sitter.

use std::cell::RefCell;
use std::ops::ControlFlow;

use tree_sitter::{ParseOptions, ParseState, Parser, Tree};

use super::token::{Class, Token};
use super::{Watch, disambiguate};

/// Error recovery can take quadratic time, so in a longer text parsing stops at the first error.
const LONGEST_RECOVERED: usize = 20_000;

/// Ordinary names in Source, which the grammar takes for keywords in some places.
const CONTEXTUAL: [&str; 6] = ["async", "get", "of", "set", "undefined", "using"];

pub fn grammar(typed: bool) -> tree_sitter::Language {
    if typed {
        tree_sitter_typescript::LANGUAGE_TYPESCRIPT
    } else {
        tree_sitter_javascript::LANGUAGE
    }
    .into()
}

thread_local! {
    static PARSER: RefCell<Parser> = RefCell::new(Parser::new());
}

/// The tree of a skeleton without errors. `stops_at` is asked now and then, with the offset reached.
pub fn sound(bytes: &[u8], typed: bool, stops_at: &dyn Fn(usize) -> bool) -> Option<Tree> {
    let gives_up = |state: &ParseState| state.has_error() || stops_at(state.current_byte_offset());
    parse(bytes, typed, &gives_up).filter(|tree| !tree.root_node().has_error())
}

/// There is none for a long skeleton with an error.
pub fn recovering(bytes: &[u8], typed: bool, stops_at: &dyn Fn(usize) -> bool) -> Option<Tree> {
    parse(bytes, typed, &|state| {
        (state.has_error() && bytes.len() > LONGEST_RECOVERED)
            || stops_at(state.current_byte_offset())
    })
}

fn parse(bytes: &[u8], typed: bool, gives_up: &dyn Fn(&ParseState) -> bool) -> Option<Tree> {
    let mut give_up = |state: &ParseState| match gives_up(state) {
        true => ControlFlow::Break(()),
        false => ControlFlow::Continue(()),
    };
    PARSER.with_borrow_mut(|parser| {
        parser.set_language(&grammar(typed)).ok()?;
        let options = ParseOptions::new().progress_callback(&mut give_up);
        let mut read = |offset, _| bytes.get(offset..).unwrap_or_default();
        let tree = parser.parse_with_options(&mut read, None, Some(options));
        // A parser that gave up keeps what it has built, to go on from there.
        parser.reset();
        tree
    })
}

/// The text with only what shapes the tree. Comments, the insides of strings and the spelling of
/// unusual names are blanked out, since the grammar misjudges some and the scanner has judged all.
/// Its offsets are those of the text.
pub fn skeleton(text: &str, tokens: &[Token], typed: bool, watch: &Watch) -> Vec<u8> {
    let mut bytes: Vec<u8> =
        text.bytes().map(|byte| if byte == b'\n' { byte } else { b' ' }).collect();
    for (index, token) in tokens.iter().enumerate().take_while(|_| !watch.stops()) {
        let (spelling, place) = (token.text(text), &mut bytes[token.range()]);
        // In `async function` and `x of xs` the word is a keyword, and should be refused as one.
        let is_word = |token: &Token| token.class == Class::Name || token.text(text) == "function";
        let beside_word = || {
            tokens.get(index + 1).is_some_and(|next| is_word(next) && next.text(text) != "as")
                || (spelling == "of" && index > 0 && tokens[index - 1].class == Class::Name)
        };
        match token.class {
            Class::Name
                if !spelling.is_ascii() || (CONTEXTUAL.contains(&spelling) && !beside_word()) =>
            {
                place.fill(b'_');
            }
            Class::String => {
                place.fill(b' ');
                let quote = spelling.as_bytes()[0];
                (place[0], place[spelling.len() - 1]) = (quote, quote);
            }
            Class::Comment | Class::OpenComment | Class::OpenString | Class::Stray => {}
            _ => place.copy_from_slice(spelling.as_bytes()),
        }
        // At the end of a line, the grammar takes `let` for a name and a whole statement.
        if spelling == "let" {
            let next = tokens[index + 1..].iter().find(|next| next.class != Class::Comment);
            bytes[token.range().end..next.map_or(text.len(), |next| next.range().start)].fill(b' ');
        }
    }
    if typed && !watch.stops() {
        disambiguate::from_typescript(text, tokens, &mut bytes, watch);
    }
    bytes
}
