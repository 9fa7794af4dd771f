//! What `check` finds, as the protocol's diagnostics.

use std::path::Path;
use std::rc::Rc;

use lsp_types::notification::PublishDiagnostics;
use lsp_types::{
    DiagnosticRelatedInformation, DiagnosticSeverity, DidCloseTextDocumentParams, Location,
    NumberOrString, PublishDiagnosticsParams,
};
use rustc_hash::FxHashSet;

use super::Server;
use super::listing::Page;
use super::workspace::Document;
use crate::diagnostic::Diagnostic;
use crate::file::MAX_FILE_BYTES;
use crate::os;

use crate::session::Run;
use crate::source::{Origin, Span};
use crate::term::Import;

impl Server<'_> {
    pub(super) fn publish_diagnostics(&mut self) {
        for document in self.workspace.take_unchecked() {
            let faults = self.faults(&document);
            let diagnostics =
                faults.iter().map(|fault| self.diagnostic(&document, fault)).collect();
            let (uri, version) = (document.uri.clone(), document.version);
            let params = PublishDiagnosticsParams { uri, diagnostics, version };
            self.wire.notify::<PublishDiagnostics>(params);
        }
    }

    pub(super) fn close(&mut self, params: DidCloseTextDocumentParams) {
        let uri = params.text_document.uri;
        self.workspace.close(&uri);
        let nothing = PublishDiagnosticsParams { uri, diagnostics: Vec::new(), version: None };
        self.wire.notify::<PublishDiagnostics>(nothing);
    }

    pub(super) fn faults(&mut self, document: &Document) -> Vec<Diagnostic> {
        let source = &document.source;
        let first_line = source.span(source.line_around(0));
        if source.text.len() > MAX_FILE_BYTES {
            let message = format!("the file is larger than {} MiB", MAX_FILE_BYTES >> 20);
            return vec![Diagnostic::refusal(&source.span(0..0), message)];
        }
        let of_header = document.header_fault.iter().map(|it| Diagnostic::refusal(&first_line, it));
        let mut page = Page::new(&mut self.wire);
        let mut run = Run::new(&mut page, self.limits);
        let checked = self.workspace.linker(document).watched_by(&mut run).check_file(source);
        of_header.chain(checked.err().into_iter().flat_map(Diagnostic::separate)).collect()
    }

    /// A fault in another file is shown at the import that leads there.
    pub(super) fn diagnostic(
        &self,
        document: &Document,
        fault: &Diagnostic,
    ) -> lsp_types::Diagnostic {
        let (mut message, mut related) = (fault.message.clone(), fault.related.clone());
        let mut span = fault.span.clone();
        if !Rc::ptr_eq(&span.source, &document.source) {
            let path = Path::new(&span.source.name);
            let file = path.file_name().unwrap_or(path.as_os_str()).display();
            message = format!("in {file}, line {}: {message}", span.position().line);
            related.insert(0, (span.clone(), fault.message.clone()));
            span = self.way_to(document, &span).unwrap_or_else(|| document.source.span(0..0));
        }
        message.extend(fault.notes.iter().map(|note| format!("\nnote: {note}")));
        message.extend(fault.help.iter().map(|help| format!("\nhelp: {help}")));
        let related = related.into_iter().filter_map(|(span, message)| {
            let is_own = Rc::ptr_eq(&span.source, &document.source);
            let uri =
                if is_own { document.uri.clone() } else { self.workspace.uri_of(&span.source)? };
            let location = Location::new(uri, self.client.encoding.range(&span));
            Some(DiagnosticRelatedInformation { location, message })
        });
        lsp_types::Diagnostic {
            range: self.client.encoding.range(&underlined(&span)),
            severity: Some(DiagnosticSeverity::ERROR),
            code: Some(NumberOrString::String(fault.phase.name().to_owned())),
            source: Some("source".to_owned()),
            message,
            related_information: Some(related.collect::<Vec<_>>()).filter(|all| !all.is_empty()),
            ..Default::default()
        }
    }

    /// The path in the first of a document's imports that leads to the file of `far`.
    fn way_to(&self, document: &Document, far: &Span) -> Option<Span> {
        let Origin::File(goal) = &far.source.origin else { return None };
        let (goal, mut seen) = (os::identity(goal), FxHashSet::default());
        seen.extend(document.path.clone());
        let leads_there = |import: &&Rc<Import>| {
            let mut pending = Vec::from_iter(self.workspace.imported_path(document, import));
            while let Some(path) = pending.pop() {
                if path == goal {
                    return true;
                }
                let is_new = seen.insert(path.clone());
                if let Some(module) = is_new.then(|| self.workspace.file(&path)).flatten() {
                    let imports = module.names().imports();
                    pending
                        .extend(imports.filter_map(|it| self.workspace.imported_path(&module, it)));
                }
            }
            false
        };
        document.names().imports().find(leads_there).map(|import| import.path_span.clone())
    }
}

/// As on a terminal, a construct of several lines is underlined on its first.
pub fn underlined(span: &Span) -> Span {
    let (start, end) = (span.range().start, span.range().end);
    span.source.span(start..end.min(span.source.line_around(start).end))
}
