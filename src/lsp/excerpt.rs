//! The part of a text that something in it needs, so that a fault elsewhere does not get in the way.

use std::collections::BTreeSet;
use std::ops::Range;
use std::rc::Rc;

use super::names::NameIndex;
use crate::source::Source;
use crate::term::{Kind, Term};

/// Some of a text's top-level statements.
pub struct Excerpt<'a> {
    names: &'a NameIndex,
    /// By their positions among the statements.
    kept: BTreeSet<usize>,
}

impl<'a> Excerpt<'a> {
    /// A sketch does not know where types are mentioned, so every alias is kept.
    pub fn new(names: &'a NameIndex) -> Excerpt<'a> {
        let statements = names.program.statements().iter().enumerate();
        let aliases =
            statements.filter(|(_, statement)| matches!(statement.kind(), Kind::Alias(_)));
        Excerpt { names, kept: aliases.map(|(position, _)| position).collect() }
    }

    /// Keeps the statements that overlap `range`, and what they need.
    pub fn with_statements(mut self, range: Range<usize>) -> Excerpt<'a> {
        let statements = self.names.program.statements();
        let first = statements.partition_point(|it| it.span().range().end <= range.start);
        let after = statements.partition_point(|it| it.span().range().start < range.end);
        self.keep((first..after).collect());
        self
    }

    /// Keeps the declarations that the names in `range` need.
    pub fn with_needs_of(mut self, range: Range<usize>) -> Excerpt<'a> {
        self.keep(self.declaring(range).collect());
        self
    }

    /// The text with the other statements blanked out, so that every offset and line stays.
    pub fn source(&self) -> Rc<Source> {
        let whole = &self.names.program.span().source;
        // The comments at the start may name modules.
        let first = self.names.program.statements().first();
        let mut text =
            whole.text[..first.map_or(whole.text.len(), |it| it.span().range().start)].to_owned();
        let blank = |text: &mut String, end: usize| {
            let bytes = whole.text[text.len()..end].bytes();
            text.extend(bytes.map(|byte| if byte == b'\n' { '\n' } else { ' ' }));
        };
        for span in
            self.kept.iter().map(|position| self.names.program.statements()[*position].span())
        {
            blank(&mut text, span.range().start);
            text += span.text();
        }
        Source::new(&whole.name, &text, whole.origin.clone())
    }

    fn keep(&mut self, mut pending: Vec<usize>) {
        while let Some(position) = pending.pop() {
            if self.kept.insert(position) {
                pending.extend(
                    self.declaring(self.names.program.statements()[position].span().range()),
                );
            }
        }
    }

    /// The statements that declare the top-level names that are mentioned in `range`.
    fn declaring(&self, range: Range<usize>) -> impl Iterator<Item = usize> + use<'a> {
        let names = self.names;
        let declarations =
            names.mentions_in(range).iter().filter_map(|mention| mention.declaration);
        let declarations = declarations.map(|index| &names.declarations[index]);
        let top_level = declarations.filter(|declaration| declaration.scope.depth == 0);
        top_level.filter_map(|declaration| position_at(names, declaration.name.range().start))
    }
}

/// The top-level statement that the cursor is in, or just after.
pub fn statement_at(names: &NameIndex, offset: usize) -> Option<&Term> {
    position_at(names, offset).map(|position| &names.program.statements()[position])
}

fn position_at(names: &NameIndex, offset: usize) -> Option<usize> {
    let statements = names.program.statements();
    let last = statements.partition_point(|it| it.span().range().start <= offset).checked_sub(1)?;
    (offset <= statements[last].span().range().end).then_some(last)
}
