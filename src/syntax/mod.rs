//! From text to terms: tree-sitter parses, `queries/` filter to the chapter, and lowering builds.

mod brackets;
mod characters;
mod disambiguate;
mod explain;
mod filter;
mod flat;
mod forest;
mod highlight;
mod literal;
mod lower;
mod parts;
mod place;
mod sketch;
mod survey;
mod token;
mod tree;
mod watch;
mod yocto;

use std::cell::OnceCell;
use std::rc::Rc;

pub use brackets::{
    Unfinished, continues_previous_line, leaves_open, matching_bracket, unfinished,
};
pub use explain::keywords_for;
pub use forest::remember_statements;
pub use highlight::highlight;
pub use parts::{FilePart, split_at_redeclarations};
pub use place::{CursorContext, call_around, has_keyword, names_in, place_at};
pub use sketch::sketch;
pub use survey::{Survey, survey};
pub use token::{KEYWORDS, is_name};
pub use watch::Watch;

use crate::diagnostic::Diagnostic;
use crate::language::Language;
use crate::source::{Source, Span};
use crate::term::Term;
pub use characters::is_name_part;
use forest::Forest;
use lower::Refusal;
use token::Token;

/// The deepest syntax tree. Every pass recurses over terms, and `STACK_BYTES` is sized for this.
pub const MAX_DEPTH: usize = 32_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LastSemicolon {
    Required,
    Optional,
}

/// A text on its way to becoming a term.
struct Input<'a> {
    source: &'a Rc<Source>,
    /// Only a fault needs them again once the text is cut into pieces, so they are not kept till then.
    tokens: OnceCell<Vec<Token>>,
    language: Language,
    last_semicolon: LastSemicolon,
    watch: &'a Watch<'a>,
}

impl Input<'_> {
    fn tokens(&self) -> &[Token] {
        self.tokens
            .get_or_init(|| token::scan_strictly(self.source, self.watch).unwrap_or_default())
    }

    fn forest(&self) -> Result<Forest<'_>, Diagnostic> {
        Ok(Forest::new(self, &token::scan_strictly(self.source, self.watch)?))
    }
}

/// The program as a block whose names are not resolved yet, or its first fault.
pub fn parse(
    source: &Rc<Source>,
    language: Language,
    last_semicolon: LastSemicolon,
) -> Result<Term, Diagnostic> {
    parse_watched(source, language, last_semicolon, &Watch::default())
}

/// For a text that may be long.
pub fn parse_watched(
    source: &Rc<Source>,
    language: Language,
    last_semicolon: LastSemicolon,
    watch: &Watch,
) -> Result<Term, Diagnostic> {
    let may_be_empty = last_semicolon == LastSemicolon::Optional;
    let last_semicolon = if language.is_yocto() { LastSemicolon::Optional } else { last_semicolon };
    let input = Input { source, tokens: OnceCell::new(), language, last_semicolon, watch };
    let program = filtered(&input, input.forest()?, lower::program)?;
    if language.is_yocto() {
        yocto::check(&program, may_be_empty)?;
    }
    Ok(program)
}

/// What `lower` makes of a text that has nothing beyond its chapter.
fn filtered<T>(
    input: &Input,
    mut forest: Forest,
    lower: fn(&Input, &mut Forest) -> Result<T, Refusal>,
) -> Result<T, Diagnostic> {
    match lower(input, &mut forest) {
        Ok(lowered) => forest.chapter_refusals().next().map_or(Ok(lowered), Err),
        Err(refusal) => Err(worded(refusal, input, &mut forest)),
    }
}

/// The queries have better words than lowering, and may know of an earlier fault.
fn worded(refusal: Refusal, input: &Input, forest: &mut Forest) -> Diagnostic {
    match refusal {
        Refusal::Broken => {
            let error = explain::syntax_error(input);
            // A broken tree is trusted only about the very token that Source's grammar stopped at.
            let at = error.diagnostic.span.range().start;
            let refusal = error.foreign.then(|| forest.first_refusal(at..at + 1)).flatten();
            refusal.unwrap_or(error.diagnostic)
        }
        Refusal::TooDeep(diagnostic) => diagnostic,
        Refusal::Construct(diagnostic) => {
            forest.first_refusal(0..diagnostic.span.range().end).unwrap_or(diagnostic)
        }
    }
}

/// The tokens of a text, whether or not they make a program.
pub fn tokenize(source: &Rc<Source>) -> Result<Vec<Span>, Diagnostic> {
    let tokens = token::scan_strictly(source, &Watch::default())?;
    Ok(tokens.into_iter().map(|token| source.span(token.range())).collect())
}

fn too_deep(span: &Span) -> Diagnostic {
    let limit = crate::styled::grouped(MAX_DEPTH);
    Diagnostic::refusal(
        span,
        format!("this is nested too deeply; the limit is {limit} levels of syntax"),
    )
    .help("give some of the inner parts names of their own")
}

#[cfg(test)]
mod tests;
