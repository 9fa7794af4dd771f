//! Definitions, references, and the outline of a text.

use lsp_types::{
    DocumentHighlight, DocumentHighlightParams, DocumentSymbol, DocumentSymbolParams,
    DocumentSymbolResponse, GotoDefinitionParams, GotoDefinitionResponse, Location, Range,
    ReferenceParams, SymbolInformation, SymbolKind, Uri,
};

use super::links::Reach;
use super::names::{Declaration, Mention, NameIndex, NameSort};
use super::position::Encoding;
use super::workspace::Document;
use super::{Answer, Server};
use crate::source::Span;
use crate::term::Role;

/// Clients read nested JSON by recursion. Deeper declarations are listed at this level.
const DEEPEST_SYMBOL: usize = 30;

impl Server<'_> {
    pub(super) fn definition(
        &mut self,
        params: GotoDefinitionParams,
    ) -> Answer<Option<GotoDefinitionResponse>> {
        let (document, offset) = self.cursor(&params.text_document_position_params)?;
        let of_name = || {
            let origin = self.workspace.origin(self.workspace.meaning_at(&document, offset)?.1?);
            Some(self.location(origin.document(), &origin.declaration()?.name))
        };
        let of_path = || {
            let mut imports = document.names().imports();
            let import = imports.find(|import| import.path_span.range().contains(&offset))?;
            let module = self.workspace.imported(&document, import)?;
            Some(Location::new(module.uri.clone(), Range::default()))
        };
        Ok(of_name().or_else(of_path).map(GotoDefinitionResponse::Scalar))
    }

    pub(super) fn references(&mut self, params: ReferenceParams) -> Answer<Option<Vec<Location>>> {
        let (document, offset) = self.cursor(&params.text_document_position)?;
        let Some((_, Some(symbol))) = self.workspace.name_at(&document, offset) else {
            let mentions = namesakes(document.names(), offset);
            return Ok(Some(mentions.map(|it| self.location(&document, &it.name)).collect()));
        };
        let origin = self.workspace.origin(symbol.clone());
        let declared = origin.declaration().map(|it| self.location(origin.document(), &it.name));
        let mentions = self.workspace.family(symbol, Reach::SameValue).mentions;
        let locations = mentions.iter().map(|(document, name)| self.location(document, name));
        let left_out = declared.filter(|_| !params.context.include_declaration);
        Ok(Some(locations.filter(|location| Some(location) != left_out.as_ref()).collect()))
    }

    pub(super) fn highlights(
        &mut self,
        params: DocumentHighlightParams,
    ) -> Answer<Option<Vec<DocumentHighlight>>> {
        let (document, offset) = self.cursor(&params.text_document_position_params)?;
        let ranges =
            namesakes(document.names(), offset).map(|it| self.client.encoding.range(&it.name));
        Ok(Some(ranges.map(|range| DocumentHighlight { range, kind: None }).collect()))
    }

    pub(super) fn symbols(
        &mut self,
        params: DocumentSymbolParams,
    ) -> Answer<Option<DocumentSymbolResponse>> {
        let document = self.workspace.document(&params.text_document.uri)?;
        let is_listed = |declaration: &&Declaration| {
            use {NameSort::*, Role::*};
            matches!(declaration.sort, Type | Value(Constant | Function | Let))
        };
        let mut listed: Vec<_> = document.names().declarations.iter().filter(is_listed).collect();
        listed.sort_by_key(|declaration| declaration.name.range().start);
        let nested = nest(&listed, 0, self.client.encoding);
        Ok(Some(match self.client.nests_symbols {
            true => nested.into(),
            false => flatten(nested, None, &document.uri).into(),
        }))
    }

    fn location(&self, document: &Document, span: &Span) -> Location {
        Location::new(document.uri.clone(), self.client.encoding.range(span))
    }
}

/// The mentions in one text that mean what the name at the cursor does.
fn namesakes(names: &NameIndex, offset: usize) -> impl Iterator<Item = &Mention> {
    fn meaning(mention: &Mention) -> (Option<usize>, bool, &str) {
        (mention.declaration, mention.is_type, mention.name.text())
    }
    let wanted = names.mention_at(offset).map(meaning);
    names.mentions.iter().filter(move |mention| Some(meaning(mention)) == wanted)
}

/// The declarations are in the order of the text.
fn nest(
    mut declarations: &[&Declaration],
    depth: usize,
    encoding: Encoding,
) -> Vec<DocumentSymbol> {
    let mut symbols = Vec::new();
    while let Some((first, rest)) = declarations.split_first() {
        let end = if depth < DEEPEST_SYMBOL { first.whole.range().end } else { 0 };
        let (inside, after) = rest.split_at(rest.partition_point(|it| it.name.range().start < end));
        #[expect(deprecated, reason = "the field has no default")]
        symbols.push(DocumentSymbol {
            name: first.name.text().to_owned(),
            detail: first.parameters().map(|parameters| format!("({})", parameters.join(", "))),
            kind: match first.sort {
                _ if first.lambda.is_some() => SymbolKind::FUNCTION,
                NameSort::Value(Role::Constant) => SymbolKind::CONSTANT,
                NameSort::Value(_) => SymbolKind::VARIABLE,
                NameSort::Type | NameSort::TypeParameter => SymbolKind::INTERFACE,
            },
            tags: None,
            deprecated: None,
            range: encoding.range(&first.whole),
            selection_range: encoding.range(&first.name),
            children: Some(nest(inside, depth + 1, encoding)),
        });
        declarations = after;
    }
    symbols
}

fn flatten(
    symbols: Vec<DocumentSymbol>,
    parent: Option<&str>,
    uri: &Uri,
) -> Vec<SymbolInformation> {
    let mut flat = Vec::new();
    for DocumentSymbol { name, kind, range, children, .. } in symbols {
        let inside = flatten(children.unwrap_or_default(), Some(&name), uri);
        #[expect(deprecated, reason = "the field has no default")]
        flat.push(SymbolInformation {
            name,
            kind,
            tags: None,
            deprecated: None,
            location: Location::new(uri.clone(), range),
            container_name: parent.map(str::to_owned),
        });
        flat.extend(inside);
    }
    flat
}
