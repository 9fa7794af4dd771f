//! What there is to say of a name: hover and signature help.

use std::time::Duration;

use lsp_types::{
    Documentation, Hover, HoverContents, HoverParams, MarkupContent, MarkupKind,
    ParameterInformation, ParameterLabel, SignatureHelp, SignatureHelpParams, SignatureInformation,
};

use super::excerpt::Excerpt;
use super::links::{Symbol, import_of};
use super::listing::Page;
use super::names::{Declaration, NameSort};
use super::predeclared::Description;
use super::workspace::Document;
use super::{Answer, Server, predeclared};
use crate::analysis::{self, FunctionFacts, Process};
use crate::library::Predeclared;
use crate::session::{Limits, Run};
use crate::source::Span;
use crate::styled::shortened;
use crate::syntax::{self, LastSemicolon};
use crate::term::{Role, Term};
use crate::typecheck;

/// A hover that takes longer goes without the function's process.
const ANALYSIS_TIME: Duration = Duration::from_secs(1);

const LONGEST_HEADING: usize = 200;

impl Server<'_> {
    pub(super) fn hover(&mut self, params: HoverParams) -> Answer<Option<Hover>> {
        let (document, offset) = self.cursor(&params.text_document_position_params)?;
        let Some((name, symbol)) = self.workspace.meaning_at(&document, offset) else {
            return Ok(None);
        };
        let Some(mut description) = self.describe(&document, &name, symbol.clone()) else {
            return Ok(None);
        };
        let origin = symbol.map(|symbol| self.workspace.origin(symbol));
        if let Some((origin, own)) = origin.as_ref().and_then(|it| Some((it, it.declaration()?))) {
            description.of_type = description.of_type.or_else(|| type_of(origin.document(), own));
            let process = own.lambda.as_ref().and_then(|it| self.process(origin.document(), it));
            description.paragraphs.extend(process);
        }
        let heading = &description.heading;
        let heading = match self.client.reads_markdown {
            true => format!("```javascript\n{heading}\n```"),
            false => heading.clone(),
        };
        let mut contents = self.documentation(&document, &description);
        contents.value = format!("{heading}\n\n{}", contents.value).trim_end().to_owned();
        let range = Some(self.client.encoding.range(&name));
        Ok(Some(Hover { contents: HoverContents::Markup(contents), range }))
    }

    pub(super) fn signature_help(
        &mut self,
        params: SignatureHelpParams,
    ) -> Answer<Option<SignatureHelp>> {
        let (document, offset) = self.cursor(&params.text_document_position_params)?;
        let help = syntax::call_around(&document.source.text, offset).and_then(|call| {
            let (name, symbol) = self.workspace.meaning_at(&document, call.callee.start)?;
            let description = self.describe(&document, &name, symbol)?;
            let parameters = description.parameters.as_ref()?;
            let rest = parameters.iter().position(|parameter| parameter.starts_with("..."));
            let active = Some(call.argument.min(rest.unwrap_or(usize::MAX)) as u32);
            let documentation = self.documentation(&document, &description);
            let signature = SignatureInformation {
                label: format!("{}({})", name.text(), parameters.join(", ")),
                documentation: Some(Documentation::MarkupContent(documentation)),
                parameters: Some(labels(name.text(), parameters)),
                active_parameter: active,
            };
            let signatures = vec![signature];
            Some(SignatureHelp { signatures, active_signature: Some(0), active_parameter: active })
        });
        Ok(help)
    }

    /// All but the heading.
    pub(super) fn documentation(&self, document: &Document, about: &Description) -> MarkupContent {
        let of_type = about.of_type.iter().filter(|_| document.language.is_typed());
        let of_type = of_type.map(|of_type| format!("Type: `{of_type}`"));
        let paragraphs: Vec<_> = of_type.chain(about.paragraphs.iter().cloned()).collect();
        let kind =
            if self.client.reads_markdown { MarkupKind::Markdown } else { MarkupKind::PlainText };
        MarkupContent { kind, value: paragraphs.join("\n\n") }
    }

    /// What can be said without checking or analysing the program.
    fn describe(
        &self,
        document: &Document,
        name: &Span,
        symbol: Option<Symbol>,
    ) -> Option<Description> {
        let named = |name: &Span, rows: Vec<&'static Predeclared>| {
            rows.into_iter().find(|row| row.name == name.text()).map(predeclared::describe)
        };
        let Some(symbol) = symbol else {
            let names = document.names();
            let port = names.ports.iter().find(|port| port.outer.range() == name.range());
            return match (names.mention_at(name.range().start), port) {
                (Some(mention), _) if !mention.is_type => {
                    named(name, self.workspace.predeclared(document))
                }
                (_, port) => named(name, self.workspace.built_in(document, port?.import.as_ref()?)),
            };
        };
        let origin = self.workspace.origin(symbol);
        let built_in = import_of(&origin).and_then(|port| {
            named(&port.outer, self.workspace.built_in(origin.document(), port.import.as_ref()?))
        });
        built_in.or_else(|| origin.declaration().map(Declaration::description))
    }

    /// The whole program tells which functions are passed where. If it is faulty, a part must do.
    fn process(&mut self, document: &Document, lambda: &Term) -> Option<String> {
        let part =
            || Excerpt::new(document.names()).with_statements(lambda.span().range()).source();
        let mut page = Page::new(&mut self.wire);
        let mut run = Run::new(&mut page, Limits { time: Some(ANALYSIS_TIME), ..self.limits });
        let mut link =
            |source| self.workspace.linker(document).watched_by(&mut run).link_file(&source);
        let program = link(document.source.clone()).or_else(|_| link(part())).ok()?;
        let facts = analysis::analyze(&program, &mut run).ok()?;
        // Those of the main text come last.
        let start = lambda.span().range().start;
        facts.functions.iter().rfind(|it| it.span.range().start == start).map(process_text)
    }
}

fn process_text(function: &FunctionFacts) -> String {
    match (function.process, function.starts, function.waiting_calls.first()) {
        (Process::Recursive, ..) if function.is_doubtful => {
            "Perhaps a **recursive** process, depending on which functions are passed.".to_owned()
        }
        (Process::Recursive, _, Some(call)) => {
            format!("A **recursive** process: `{}` is not a tail call.", one_line(call.text()))
        }
        (Process::Recursive, _, None) => "A **recursive** process.".to_owned(),
        (Process::Iterative, ..) if function.is_doubtful => {
            "Perhaps an **iterative** process, depending on which functions are passed.".to_owned()
        }
        (Process::Iterative, ..) => "An **iterative** process.".to_owned(),
        (Process::None, Process::Recursive, _) => "It starts a **recursive** process.".to_owned(),
        (Process::None, Process::Iterative, _) => "It starts an **iterative** process.".to_owned(),
        (Process::None, Process::None, _) => "It neither calls itself nor loops.".to_owned(),
    }
}

fn type_of(document: &Document, declaration: &Declaration) -> Option<String> {
    let (names, name) = (document.names(), declaration.name.range());
    if !document.language.is_typed() || declaration.is_type() {
        return None;
    }
    let program = match names.is_sketch {
        true => {
            let part = Excerpt::new(names).with_statements(name.clone()).source();
            syntax::parse(&part, document.language, LastSemicolon::Optional).ok()?
        }
        false => names.program.clone(),
    };
    typecheck::type_of_declared(&program, document.language, name.start)
}

/// By their offsets, since a client would find the `f` of `filter(f, xs)` in the name.
fn labels(name: &str, parameters: &[String]) -> Vec<ParameterInformation> {
    let units = |text: &str| text.encode_utf16().count() as u32;
    let mut next = units(name) + units("(");
    let label = |parameter: &String| {
        let offsets = [next, next + units(parameter)];
        next = offsets[1] + units(", ");
        ParameterInformation { label: ParameterLabel::LabelOffsets(offsets), documentation: None }
    };
    parameters.iter().map(label).collect()
}

impl Declaration {
    pub fn description(&self) -> Description {
        let (name, parameters) = (self.name.text(), self.parameters());
        let result = self.lambda.as_ref().and_then(|it| it.as_lambda()?.signature.result.as_ref());
        let result = result.map(|it| format!(": {}", one_line(it.span.text()))).unwrap_or_default();
        let heading = match (self.sort, parameters.as_ref().map(|all| all.join(", "))) {
            (NameSort::Value(Role::Function), Some(all)) => {
                format!("function {name}({all}){result}")
            }
            (NameSort::Value(Role::Let), Some(all)) => {
                format!("let {name} = ({all}){result} => ...")
            }
            (_, Some(all)) => format!("const {name} = ({all}){result} => ..."),
            (NameSort::Value(Role::Parameter) | NameSort::TypeParameter, _) => {
                format!("(parameter) {name}")
            }
            _ => one_line(self.whole.text()),
        };
        let paragraphs = Vec::from_iter(self.comment());
        Description { name: name.to_owned(), heading, parameters, of_type: None, paragraphs }
    }

    /// With their annotations, if it declares a function.
    pub fn parameters(&self) -> Option<Vec<String>> {
        let signature = &self.lambda.as_ref()?.as_lambda()?.signature;
        let written = signature.parameters.iter().enumerate().map(|(position, parameter)| {
            let dots = if position == signature.arity().least { "..." } else { "" };
            match parameter.annotation() {
                Some(of) => format!("{dots}{}: {}", parameter.name, one_line(of.span.text())),
                None => format!("{dots}{}", parameter.name),
            }
        });
        Some(written.collect())
    }

    /// The `//` lines just above a statement that starts its line. The first line of a file is about the file.
    fn comment(&self) -> Option<String> {
        let (source, start) = (&self.whole.source, self.whole.range().start);
        let margin = &source.text[source.line_around(start).start..start];
        let is_statement = self.whole.range() != self.name.range();
        let above = (1..source.line_index(start))
            .rev()
            .filter(|_| is_statement && margin.trim().is_empty());
        let lines =
            above.map_while(|index| source.text[source.line(index)?].trim().strip_prefix("//"));
        let mut lines: Vec<_> = lines.map(|line| line.trim_start_matches('/').trim()).collect();
        lines.reverse();
        Some(lines.join("\n")).filter(|text| !text.trim().is_empty())
    }
}

fn one_line(code: &str) -> String {
    let words: Vec<_> = code.split_whitespace().take(LONGEST_HEADING).collect();
    shortened(&words.join(" "), LONGEST_HEADING)
}
