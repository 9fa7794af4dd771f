//! Classifies the parts of a text for colour. The text need not be finished or right.

use std::ops::Range;

use rustc_hash::FxHashSet;
use tree_sitter::Tree;

use super::token::{Class, Token, scan};
use super::{Watch, tree};
use crate::styled::Style;

/// The parts that are not plain, in order.
pub fn highlight(text: &str) -> Vec<(Range<usize>, Style)> {
    let tokens: Vec<Token> = scan(text).collect();
    let skeleton = tree::skeleton(text, &tokens, false, &Watch::default());
    let tree = tree::recovering(&skeleton, false, &|_| false);
    let functions = tree.as_ref().map(function_names).unwrap_or_default();
    let style = |token: Token| match token.class {
        Class::Keyword if matches!(token.text(text), "true" | "false" | "null") => {
            Some(Style::Number)
        }
        Class::Keyword | Class::Reserved => Some(Style::Keyword),
        Class::Number => Some(Style::Number),
        Class::String | Class::OpenString => Some(Style::String),
        Class::Comment | Class::OpenComment => Some(Style::Faint),
        Class::Stray => Some(Style::Error),
        Class::Name => functions.contains(&token.range().start).then_some(Style::Function),
        Class::Symbol => (token.text(text) == "=>").then_some(Style::Keyword),
    };
    tokens.iter().filter_map(|&token| Some((token.range(), style(token)?))).collect()
}

/// Where the names start that stand before parameters or arguments.
fn function_names(tree: &Tree) -> FxHashSet<usize> {
    let mut starts = FxHashSet::default();
    let mut pending = vec![tree.root_node()];
    while let Some(node) = pending.pop() {
        let children: Vec<_> = node.children(&mut node.walk()).collect();
        for pair in children.windows(2) {
            // In an unfinished call, the parenthesis is still loose.
            if pair[0].kind() == "identifier"
                && matches!(pair[1].kind(), "arguments" | "formal_parameters" | "(")
            {
                starts.insert(pair[0].start_byte());
            }
        }
        pending.extend(children);
    }
    starts
}
