//! Runs tree-sitter.

use std::cell::RefCell;
use std::ops::ControlFlow;

use tree_sitter::{Node, ParseOptions, ParseState, Parser, Tree};

use super::token::{Class, Token};

/// Error recovery can take quadratic time, so in a longer text parsing stops at the first error.
const LONGEST_RECOVERED: usize = 20_000;

/// Ordinary names in Source, which the grammar takes for keywords in some places.
const CONTEXTUAL: [&str; 6] = ["async", "get", "of", "set", "undefined", "using"];

pub fn grammar() -> tree_sitter::Language {
    tree_sitter_javascript::LANGUAGE.into()
}

thread_local! {
    static PARSER: RefCell<Parser> = RefCell::new(Parser::new());
}

/// The tree's offsets are those of `text`. There is none for a long text with an error.
pub fn parse(text: &str, tokens: &[Token]) -> Option<Tree> {
    let bytes = skeleton(text, tokens);
    let mut give_up =
        |state: &ParseState| match state.has_error() && bytes.len() > LONGEST_RECOVERED {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        };
    PARSER.with_borrow_mut(|parser| {
        parser.set_language(&grammar()).ok()?;
        let options = ParseOptions::new().progress_callback(&mut give_up);
        parser.parse_with_options(
            &mut |offset, _| bytes.get(offset..).unwrap_or_default(),
            None,
            Some(options),
        )
    })
}

/// The text with only what shapes the tree. Comments, the insides of strings and the spelling of
/// unusual names are blanked out, since the grammar misjudges some and the scanner has judged all.
fn skeleton(text: &str, tokens: &[Token]) -> Vec<u8> {
    let mut bytes: Vec<u8> =
        text.bytes().map(|byte| if byte == b'\n' { byte } else { b' ' }).collect();
    for (index, token) in tokens.iter().enumerate() {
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
    }
    bytes
}

pub fn children(node: Node) -> Vec<Node> {
    node.children(&mut node.walk()).collect()
}
