//! Steps an expression of a text and opens the listing. Only this runs the user's code.

use std::ops::Range;
use std::path::PathBuf;

use lsp_types::request::ShowDocument;
use lsp_types::{ExecuteCommandParams, MessageType, ShowDocumentParams, Uri};
use serde_json::{Value as Json, json};
use tempfile::TempDir;

use super::excerpt::{Excerpt, statement_at};
use super::position::uri_of;
use super::wire::Wire;
use super::workspace::Document;
use super::{Answer, Server, cancelled, invalid, refused};
use crate::language::{Chapter, Language, Variant};
use crate::os;
use crate::runtime::Halt;
use crate::session::{Console, Session, World};
use crate::source::{Source, Span};
use crate::styled::Styled;
use crate::syntax::{self, LastSemicolon};
use crate::term::Kind;

pub const STEP_COMMAND: &str = "source.step";

const LONGEST_LISTING: usize = 8 << 20;

/// The files that listings are written to. They go when the server does.
#[derive(Default)]
pub struct Listings {
    folder: Option<TempDir>,
    count: usize,
}

/// A console that keeps what is printed, for a request that the client may cancel.
pub struct Page<'a, 'w> {
    wire: &'a mut Wire<'w>,
    /// `None` while what is printed is of no interest.
    text: Option<String>,
}

/// The selection if it is an expression, or without one the top-level expression at the cursor.
pub fn selected_expression(document: &Document, selection: Range<usize>) -> Option<Span> {
    let source = &document.source;
    let range = match selection.is_empty() {
        true => statement_at(document.names(), selection.start)?.span().range(),
        false => selection,
    };
    let variant = if document.language.is_typed() { Variant::Typed } else { Variant::Default };
    let alone = Source::input(&source.text[range.clone()]);
    let parsed =
        syntax::parse(&alone, Language { variant, ..Language::FULL }, LastSemicolon::Optional);
    let parsed = parsed.ok()?;
    let [statement] = parsed.statements() else { return None };
    let Kind::Expression(expression) = statement.kind() else { return None };
    let inside = expression.span().range();
    Some(source.span(range.start + inside.start..range.start + inside.end))
}

impl Server<'_> {
    /// Gives the listing and the URI of its file.
    pub(super) fn execute(&mut self, params: ExecuteCommandParams) -> Answer<Option<Json>> {
        if params.command != STEP_COMMAND {
            return Err(invalid(format!("there is no command `{}`", params.command)));
        }
        let (uri, range): (Uri, _) =
            serde_json::from_value(params.arguments.into()).map_err(invalid)?;
        let document = self.workspace.document(&uri)?;
        let selection = self.client.encoding.offsets(&document.source, range);
        let expression = selected_expression(&document, selection)
            .ok_or_else(|| refused("select one whole expression to step"))?;
        refuse_locals(&document, &expression)?;
        let listing = self.step(&document, &expression);
        if self.wire.is_cancelled() {
            return Err(cancelled());
        }
        let path = self.listings.write(&listing).map_err(refused)?;
        let uri = uri_of(&path);
        match uri.clone().filter(|_| self.client.shows_documents) {
            Some(uri) => self.wire.ask::<ShowDocument>(ShowDocumentParams {
                uri,
                external: Some(false),
                take_focus: Some(true),
                selection: None,
            }),
            None => self.tell(MessageType::INFO, format!("the steps are in {}", path.display())),
        }
        Ok(Some(json!({ "uri": uri, "listing": listing })))
    }

    /// As `:load` and then `:step` would at the prompt.
    fn step(&mut self, document: &Document, expression: &Span) -> String {
        let access = self.workspace.settings().access.clone();
        let preparation = preparation(document, expression, access.prelude.is_some());
        let mut session = Session::new(document.language, access, self.limits);
        let mut page = Page::new(&mut self.wire);
        let loaded = session.load(&preparation.source(), &mut page);
        page.text = Some(String::new());
        match loaded {
            Ok(()) => {
                drop(session.submit(&format!(":step --print {}", expression.text()), &mut page))
            }
            Err(failure) => {
                page.print(&Styled::plain("The statements that the expression needs did not run."));
                failure.report(&mut page);
            }
        }
        page.text.unwrap_or_default()
    }
}

/// What must run first: the declarations that the expression needs, and if those can change, all
/// that comes before it.
fn preparation<'a>(document: &'a Document, expression: &Span, has_prelude: bool) -> Excerpt<'a> {
    let (names, range) = (document.names(), expression.range());
    let mut has_state = has_prelude || names.is_sketch || names.imports().next().is_some();
    names.program.walk(&mut |term| {
        has_state |= match term.kind() {
            Kind::Name(variable) => matches!(&*variable.name, "set_head" | "set_tail"),
            kind => matches!(kind, Kind::Assign(..) | Kind::AssignIndex { .. }),
        }
    });
    let needs_names = has_prelude
        || names.mentions_in(range.clone()).iter().any(|mention| mention.declaration.is_some());
    let start = statement_at(names, range.start).map_or(range.start, |it| it.span().range().start);
    let matters = has_state && needs_names && document.language.chapter >= Chapter::Three;
    Excerpt::new(names).with_needs_of(range).with_statements(0..if matters { start } else { 0 })
}

/// At the top level, a local name would mean nothing, or worse, something else.
fn refuse_locals(document: &Document, expression: &Span) -> Answer<()> {
    let (names, range) = (document.names(), expression.range());
    let indices = names.mentions_in(range.clone()).iter().filter_map(|it| it.declaration);
    let local = indices.map(|index| &names.declarations[index]).find(|declaration| {
        declaration.scope.depth > 0 && !range.contains(&declaration.name.range().start)
    });
    local.map_or(Ok(()), |local| {
        Err(refused(format!(
            "`{}` has a value only while its function or block runs; step a call from outside",
            local.name.text()
        )))
    })
}

impl Listings {
    /// A new file each time, as an editor may not read again one that it has open.
    fn write(&mut self, listing: &str) -> Result<PathBuf, String> {
        let folder = match self.folder.take() {
            Some(folder) => folder,
            None => TempDir::with_prefix("source-")
                .map_err(|reason| format!("cannot write the steps: {reason}"))?,
        };
        self.count += 1;
        let path = self.folder.insert(folder).path().join(format!("steps-{}.txt", self.count));
        os::write(&path, listing.as_bytes())?;
        Ok(path)
    }
}

impl<'a, 'w> Page<'a, 'w> {
    pub fn new(wire: &'a mut Wire<'w>) -> Self {
        Page { wire, text: None }
    }
}

impl Console for Page<'_, '_> {
    fn print(&mut self, text: &Styled) {
        if let Some(page) = &mut self.text {
            *page += &(text.text() + "\n");
        }
    }

    fn halt(&mut self) -> Option<Halt> {
        let is_too_long = self.text.as_ref().is_some_and(|text| text.len() > LONGEST_LISTING);
        let cancelled = self.wire.is_cancelled().then_some(Halt::Interrupted);
        cancelled.or(is_too_long.then_some(Halt::OutputTooLong))
    }

    fn world(&mut self) -> &mut dyn World {
        self
    }

    fn wants_sketches(&self) -> bool {
        true
    }
}

/// It cannot prompt, since standard input is the protocol's.
impl World for Page<'_, '_> {
    fn time(&mut self) -> f64 {
        os::time()
    }

    fn seed(&mut self) -> u64 {
        os::random_seed()
    }
}
