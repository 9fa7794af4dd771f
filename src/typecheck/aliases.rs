//! The predeclared type aliases. A program may declare any of their names again.

use super::Pass;
use super::types::{AliasId, Shape, Type};
use crate::language::{Chapter, Language, Variant};
use crate::source::{Origin, Source};
use crate::syntax::{self, LastSemicolon};
use crate::term::Term;

/// The book's streams are pairs, and js-slang's type for them is a function. Both fit.
const STREAM: &str = "type Stream<T> = Pair<T, () => Stream<T>> | (() => Pair<T, Stream<T>>);";
const TREES: &str = include_str!("trees.ts");

impl Pass<'_> {
    pub(super) fn library_alias(&mut self, name: &str) -> Option<AliasId> {
        let from = if name == "Stream" { Chapter::Three } else { Chapter::Four };
        if self.language.chapter < from {
            return None;
        }
        if self.checker.library_aliases.is_empty() {
            let parsed = parse_types("types", &format!("{STREAM}\n{TREES}"))?;
            let scope = self.in_library(|pass| {
                pass.enter(parsed.statements());
                pass.scopes.pop()
            });
            self.checker.library_aliases = scope?.aliases;
        }
        self.checker.library_aliases.get(name).copied()
    }

    pub(super) fn apply_library_alias(&mut self, name: &str, arguments: &[Type]) -> Option<Type> {
        let alias = self.library_alias(name)?;
        Some(self.types().make(Shape::Alias(alias, arguments.into())))
    }
}

pub fn parse_types(name: &str, text: &str) -> Option<Term> {
    let language = Language { variant: Variant::Typed, ..Language::FULL };
    syntax::parse(&Source::new(name, text, Origin::Library), language, LastSemicolon::Required).ok()
}
