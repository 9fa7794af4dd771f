//! The words that could be typed at the cursor.

use lsp_types::{
    CompletionItem, CompletionItemKind, CompletionParams, CompletionResponse, Documentation,
};
use rustc_hash::FxHashSet;

use super::links::Symbol;
use super::predeclared::Description;
use super::workspace::Document;
use super::{Answer, Server, predeclared};
use crate::language::{Chapter, Language};
use crate::syntax::{self, CursorContext, KEYWORDS};
use crate::term::{Import, Kind};

impl Server<'_> {
    /// The client narrows the list to what has been typed.
    pub(super) fn complete(
        &mut self,
        params: CompletionParams,
    ) -> Answer<Option<CompletionResponse>> {
        let (document, offset) = self.cursor(&params.text_document_position)?;
        let mut items =
            match (syntax::place_at(&document.source.text, offset), import_at(&document, offset)) {
                (CursorContext::NoWord | CursorContext::NewName, _) => Vec::new(),
                (CursorContext::Code, Some(import)) => self.importable(&document, import),
                (CursorContext::Code, None) => self.in_scope(&document, offset),
            };
        // The nearest declaration of a name comes first, and hides the others.
        let mut seen = FxHashSet::default();
        items.retain(|item| seen.insert(item.label.clone()));
        for (rank, item) in items.iter_mut().enumerate() {
            item.sort_text = Some(format!("{rank:06}"));
        }
        Ok(Some(items.into()))
    }

    fn in_scope(&self, document: &Document, offset: usize) -> Vec<CompletionItem> {
        let own = document.names().around(offset).map(|declaration| {
            let item = self.item(document, declaration.description());
            let kind = declaration.is_type().then_some(CompletionItemKind::INTERFACE);
            CompletionItem { kind: kind.or(item.kind), ..item }
        });
        let enclosing = self.workspace.enclosing();
        let enclosing = enclosing.iter().filter_map(|it| Some(it.declaration()?.description()));
        let rows = self.workspace.predeclared(document).into_iter();
        let library = rows.filter(|row| !row.name.starts_with('_')).map(predeclared::describe);
        let given = enclosing.chain(library).map(|about| self.item(document, about));
        let keywords = KEYWORDS.into_iter().filter(|word| has_keyword(document.language, word));
        let keywords = keywords.map(|word| CompletionItem {
            label: word.to_owned(),
            kind: Some(CompletionItemKind::KEYWORD),
            ..Default::default()
        });
        own.chain(given).chain(keywords).collect()
    }

    fn importable(&self, document: &Document, import: &Import) -> Vec<CompletionItem> {
        let rows = self.workspace.built_in(document, import);
        let mut offered: Vec<_> = rows.into_iter().map(predeclared::describe).collect();
        if let Some(module) = self.workspace.imported(document, import) {
            offered.extend(module.names().exports().filter_map(|port| {
                let name = port.outer.text().to_owned();
                let origin = self.workspace.origin(Symbol::Exported(module.clone(), name.clone()));
                Some(Description { name, ..origin.declaration()?.description() })
            }));
        }
        offered.into_iter().map(|about| self.item(document, about)).collect()
    }

    fn item(&self, document: &Document, about: Description) -> CompletionItem {
        let documentation = Some(self.documentation(document, &about));
        let documentation = documentation.filter(|markup| !markup.value.is_empty());
        CompletionItem {
            kind: Some(match about.parameters {
                Some(_) => CompletionItemKind::FUNCTION,
                None => CompletionItemKind::VARIABLE,
            }),
            documentation: documentation.map(Documentation::MarkupContent),
            label: about.name,
            detail: Some(about.heading),
            ..Default::default()
        }
    }
}

/// The import whose list of names the cursor is in.
fn import_at(document: &Document, offset: usize) -> Option<&Import> {
    let statement = super::excerpt::statement_at(document.names(), offset)?;
    let Kind::Import(import) = statement.kind() else { return None };
    let is_inside =
        statement.span().range().start < offset && offset < import.path_span.range().start;
    is_inside.then_some(import)
}

fn has_keyword(language: Language, keyword: &str) -> bool {
    let first = match keyword {
        "let" | "while" | "for" | "break" | "continue" => Chapter::Three,
        "null" | "export" => Chapter::Two,
        _ => Chapter::One,
    };
    first <= language.chapter && !language.is_yocto()
}
