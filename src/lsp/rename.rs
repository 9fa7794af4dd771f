//! Renames a name wherever it must be spelt alike, unless that would change what any name means.

use std::rc::Rc;

use lsp_types::{
    PrepareRenameResponse, RenameParams, TextDocumentPositionParams, TextEdit, Uri, WorkspaceEdit,
};

use super::links::{Reach, Symbol, import_of};
use super::names::{Declaration, NameIndex};
use super::workspace::Document;
use super::{Answer, Server, refused};
use crate::source::Span;
use crate::{syntax, typecheck};

impl Server<'_> {
    pub(super) fn prepare_rename(
        &mut self,
        params: TextDocumentPositionParams,
    ) -> Answer<Option<PrepareRenameResponse>> {
        let (document, offset) = self.cursor(&params)?;
        let found = self.renamable(&document, offset)?;
        Ok(found.map(|(name, _)| PrepareRenameResponse::Range(self.client.encoding.range(&name))))
    }

    pub(super) fn rename(&mut self, params: RenameParams) -> Answer<Option<WorkspaceEdit>> {
        let (document, offset) = self.cursor(&params.text_document_position)?;
        let Some((name, symbol)) = self.renamable(&document, offset)? else { return Ok(None) };
        let (old, new) = (name.text(), params.new_name.trim());
        if !syntax::is_name(new) {
            return Err(refused(format!("`{new}` cannot be a name in Source")));
        } else if old == new {
            return Ok(Some(edit(Vec::new())));
        }
        let family = self.workspace.family(symbol, Reach::SameSpelling);
        if let Some(clash) = family.symbols.iter().find_map(|symbol| clash(symbol, new, &document))
        {
            return Err(refused(format!("cannot rename `{old}` to `{new}`: {clash}")));
        }
        // What a module exports keeps its name if the module is not the user's to change.
        let fixed_imports: Vec<_> = (family.symbols.iter())
            .filter_map(|symbol| Some((symbol.document(), import_of(symbol)?)))
            .filter(|(importer, port)| self.workspace.outer_symbol(importer, port).is_none())
            .map(|(_, port)| port.outer.key())
            .collect();
        let edits = family.mentions.iter().map(|(document, name)| {
            let is_fixed = fixed_imports.contains(&name.key());
            let text = if is_fixed { format!("{old} as {new}") } else { new.to_owned() };
            (document.uri.clone(), TextEdit::new(self.client.encoding.range(name), text))
        });
        Ok(Some(edit(edits.collect())))
    }

    /// `None` if the cursor is on no name.
    fn renamable(&self, document: &Rc<Document>, offset: usize) -> Answer<Option<(Span, Symbol)>> {
        match self.workspace.name_at(document, offset) {
            None => Ok(None),
            Some((name, Some(symbol))) => Ok(Some((name, symbol))),
            Some((name, None)) => Err(refused(format!(
                "your program does not declare `{}`, so it cannot be renamed",
                name.text()
            ))),
        }
    }
}

pub fn edit(edits: Vec<(Uri, TextEdit)>) -> WorkspaceEdit {
    let of_one_file = edits.chunk_by(|(first, _), (second, _)| first == second);
    let changes =
        of_one_file.map(|all| (all[0].0.clone(), all.iter().map(|it| it.1.clone()).collect()));
    WorkspaceEdit::new(changes.collect())
}

/// Why a symbol cannot be called `new`.
fn clash(symbol: &Symbol, new: &str, current: &Document) -> Option<String> {
    let (document, names) = (symbol.document(), symbol.document().names());
    let place = |span: &Span| {
        let file = document.path.as_ref().filter(|_| document.uri != current.uri);
        let file = file.and_then(|path| Some(format!(" of {}", path.file_name()?.display())));
        format!("on line {}{}", span.position().line, file.unwrap_or_default())
    };
    let Symbol::Declared(_, index) = symbol else {
        let export = names.exports().find(|port| port.outer.text() == new)?;
        return Some(format!("`{new}` is exported already, {}", place(&export.outer)));
    };
    let own = &names.declarations[*index];
    let is_rival =
        |other: &&Declaration| other.name.text() == new && other.is_type() == own.is_type();
    let mut rivals = names.declarations.iter().filter(is_rival);
    if own.is_type() && typecheck::is_built_in(new, document.language) {
        Some(format!("`{new}` is a built-in type"))
    } else if let Some(twin) = rivals.clone().find(|rival| rival.scope == own.scope) {
        Some(format!("the same scope declares `{new}` already, {}", place(&twin.name)))
    } else if let Some(mention) = captured_by_renamed(names, own, new) {
        Some(format!("it would capture the `{new}` {}, which means something else", place(mention)))
    } else {
        rivals.find_map(|rival| {
            let inside = names.mentions_in(rival.scope.range.clone());
            let is_inner = rival.scope.depth > own.scope.depth;
            let lost = inside.iter().find(|it| is_inner && it.declaration == Some(*index))?;
            let (rival, lost) = (place(&rival.name), place(&lost.name));
            Some(format!("the `{new}` declared {rival} would capture its use {lost}"))
        })
    }
}

/// A mention of `new` in the scope of `own` that now means something from further out.
fn captured_by_renamed<'a>(names: &'a NameIndex, own: &Declaration, new: &str) -> Option<&'a Span> {
    let is_outer = |index: usize| names.declarations[index].scope.depth < own.scope.depth;
    let inside = names.mentions_in(own.scope.range.clone()).iter();
    let mut namesakes = inside.filter(|it| it.name.text() == new && it.is_type == own.is_type());
    namesakes.find(|mention| mention.declaration.is_none_or(is_outer)).map(|mention| &mention.name)
}
