//! The flow analysis as an annotated listing, as JSON, and as a call graph.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use serde_json::{Value as Json, json};
use unicode_width::UnicodeWidthStr;

use crate::analysis::{CallFacts, Facts, FunctionFacts, Process, Target};
use crate::program::Program;
use crate::source::Span;
use crate::styled::{Style, Styled, counted, printable, shortened};
use crate::syntax::Watch;
use crate::term::Term;
use crate::view::json::line;

const TARGETS_NAMED: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum FlowFormat {
    Text,
    Json,
    Dot,
    Mermaid,
}

/// `has_start` is false at the prompt if there is no expression to start from. Then nothing is
/// called, so no function is reported as never called.
pub fn watched_flow(
    facts: &Facts,
    program: &Program,
    format: FlowFormat,
    has_start: bool,
    watch: &Watch,
) -> Styled {
    match format {
        FlowFormat::Text => listing(facts, program, has_start, watch),
        FlowFormat::Json => as_json(facts, watch).into(),
        FlowFormat::Dot | FlowFormat::Mermaid => call_graph(facts, format, watch).into(),
    }
}

/// For each source and the start of each of its lines, the notes under that line. A note is found
/// by the start and the end of its underline, and has a style and some phrases.
type Notes = BTreeMap<(usize, usize), BTreeMap<(usize, usize), (Style, Vec<String>)>>;

fn notes(facts: &Facts, has_start: bool, watch: &Watch) -> Notes {
    let mut notes = Notes::new();
    let mut note = |span: &Span, length: usize, style: Style, text: String| {
        let (line, range) = (span.source.line_around(span.range().start), span.range());
        let end = range.end.min(line.end).min(range.start.saturating_add(length));
        let underline = (range.start - line.start, end - line.start);
        let in_line = notes.entry((span.key().0, line.start)).or_default();
        let entry = in_line.entry(underline).or_insert((style, Vec::new()));
        entry.0 = if style == Style::Faint { entry.0 } else { style };
        entry.1.extend((!entry.1.contains(&text)).then_some(text));
    };
    for call in facts.calls.iter().take_while(|call| goes_on_to(&call.span, watch)) {
        match (call.warning.as_ref().or(call.caution.as_ref()), describe_call(call, facts)) {
            (Some(warning), _) => note(&call.span, usize::MAX, Style::Error, warning.clone()),
            (None, Some(text)) => note(&call.span, usize::MAX, Style::Faint, text),
            (None, None) => {}
        }
    }
    for function in facts.functions.iter().take_while(|own| goes_on_to(&own.span, watch)) {
        let code = function.span.text();
        let arrow = code.find("=>").map_or(usize::MAX, |arrow| arrow + 3);
        let body = code.find(['{', '\n']).unwrap_or(usize::MAX).min(arrow);
        let heading = code.get(..body).map_or(usize::MAX, |text| text.trim_end().len());
        if has_start && !function.reachable {
            note(&function.span, heading, Style::String, "never called".to_owned());
        }
        if function.process != Process::None {
            let process = with_article(function.process);
            let text = match function.is_doubtful {
                true => format!("perhaps {process}, depending on which functions are passed"),
                false => format!("{} process", function.process.name()),
            };
            note(&function.span, heading, Style::Function, text);
        }
        if function.starts != Process::None && function.name.is_some() {
            let text = format!("starts {}", with_article(function.starts));
            note(&function.span, heading, Style::Function, text);
        }
        for call in &function.waiting_calls {
            note(call, usize::MAX, Style::Function, "not a tail call".to_owned());
        }
    }
    notes
}

fn listing(facts: &Facts, program: &Program, has_start: bool, watch: &Watch) -> Styled {
    let mut notes = notes(facts, has_start, watch);
    let own_blocks = program.blocks().map(Term::span).filter(|span| !span.is_library());
    let sources: Vec<_> = own_blocks.map(|span| &span.source).collect();
    let mut rows = Styled::default();
    let mut add = |row: Styled| rows.append(&row.with(Style::Plain, "\n"));
    for source in &sources {
        if sources.len() > 1 {
            add(Styled::new(Style::Heading, &printable(&source.name)));
        }
        let (digits, mut start) = (source.text.lines().count().to_string().len(), 0);
        let shown = |text: &str| printable(text).replace('\t', "    ");
        for (number, line) in (1..).zip(source.text.lines()).take_while(|_| !watch.stops()) {
            add(Styled::new(Style::Faint, &format!("{number:>digits$} │"))
                .with(Style::Plain, format!(" {}", shown(line)).trim_end()));
            for ((from, to), (style, words)) in
                notes.remove(&(Rc::as_ptr(source) as usize, start)).unwrap_or_default()
            {
                if watch.stops_after(to) {
                    break;
                }
                let mark = if style == Style::Faint { "-" } else { "^" };
                let indent = " ".repeat(shown(&line[..from]).width());
                let marks = indent + &mark.repeat(shown(&line[from..to]).width());
                add(Styled::new(Style::Faint, &format!("{:digits$} │ ", ""))
                    .with(style, &format!("{marks} {}", words.join("; "))));
            }
            start += line.len() + 1;
        }
    }
    rows.push(Style::Faint, &totals(facts, has_start));
    if program.language.is_lazy() {
        rows.push(Style::Plain, "\n");
        rows.push(Style::Faint, "In Lazy, thunks can still pile up in an iterative process, and a delayed call waits only once it is forced.");
    }
    rows
}

fn with_article(process: Process) -> String {
    let article = if process == Process::Iterative { "an" } else { "a" };
    format!("{article} {} process", process.name())
}

/// Whether the watch allows work on this span. Finding its column costs the length of its line.
fn goes_on_to(span: &Span, watch: &Watch) -> bool {
    !watch.stops_after(span.source.line_around(span.range().start).len() / 16)
}

fn totals(facts: &Facts, has_start: bool) -> String {
    let count = |holds: &dyn Fn(&FunctionFacts) -> bool| {
        facts.functions.iter().filter(|function| holds(function)).count()
    };
    let [recursive, iterative] = [Process::Recursive, Process::Iterative].map(|process| {
        let [certain, doubtful] = [false, true].map(|is_doubtful| {
            count(&|function| function.process == process && function.is_doubtful == is_doubtful)
        });
        let name = process.name();
        match doubtful {
            0 => format!("{certain} {name}"),
            _ => format!("{certain} {name}, {doubtful} perhaps {name}"),
        }
    });
    let mut text =
        format!("{}: {recursive}, {iterative}", counted(facts.functions.len(), "function"));
    if has_start {
        text += &format!(", {} never called", count(&|function| !function.reachable));
    }
    let warnings = facts.calls.iter().filter(|call| call.warning.is_some()).count();
    format!("{text}; {}", counted(warnings, "warning"))
}

/// That `head(xs)` calls `head` goes without saying.
fn describe_call(call: &CallFacts, facts: &Facts) -> Option<String> {
    let names = |targets: &BTreeSet<Target>| {
        let mut names: Vec<_> =
            targets.iter().take(TARGETS_NAMED).map(|target| label(target, facts)).collect();
        if targets.len() > TARGETS_NAMED {
            names.push(format!("{} more", targets.len() - TARGETS_NAMED));
        }
        names.join(" or ")
    };
    let is_plain = matches!(call.targets.first(), Some(Target::Library(name)) if call.targets.len() == 1 && call.span.text().split('(').next() == Some(name));
    match (call.targets.is_empty(), call.callbacks.is_empty()) {
        (true, _) => None,
        (_, true) => (!is_plain).then(|| format!("calls {}", names(&call.targets))),
        (_, false) => {
            Some(format!("calls {}, which calls {}", names(&call.targets), names(&call.callbacks)))
        }
    }
}

fn label(target: &Target, facts: &Facts) -> String {
    match target {
        Target::Library(name) => name.clone(),
        Target::Function(position) => {
            let FunctionFacts { name, span, .. } = &facts.functions[*position];
            let name = name
                .as_deref()
                .map_or_else(|| printable(&shortened(span.text(), 20)).into_owned(), str::to_owned);
            format!("{name} (line {})", span.position().line)
        }
    }
}

/// The JSON is written an element at a time, since a tree of it all would be many times larger.
fn as_json(facts: &Facts, watch: &Watch) -> String {
    // Only in a program of several files does a place need its file.
    let spans = facts.functions.iter().map(|function| &function.span);
    let spans = spans.chain(facts.calls.iter().map(|call| &call.span));
    let files: BTreeSet<_> = spans.map(|span| &span.source.name).collect();
    let placed = |mut object: Json, span: &Span| {
        if goes_on_to(span, watch) {
            let position = span.position();
            (object["line"], object["column"]) = (position.line.into(), position.column.into());
        }
        if files.len() > 1 {
            object["file"] = span.source.name.as_str().into();
        }
        object
    };
    let target = |target: &Target| match target {
        Target::Library(name) => json!({ "name": name }),
        Target::Function(position) => placed(
            json!({ "name": facts.functions[*position].name.as_deref() }),
            &facts.functions[*position].span,
        ),
    };
    let function = |(position, function): (usize, &FunctionFacts)| {
        let mut object = target(&Target::Function(position));
        (object["reachable"], object["process"]) =
            (function.reachable.into(), function.process.name().into());
        object["certain"] = (!function.is_doubtful).into();
        object["starts"] = function.starts.name().into();
        object
    };
    let call = |call: &CallFacts| {
        let mut object = placed(json!({}), &call.span);
        object["targets"] = call.targets.iter().map(target).collect();
        if !call.callbacks.is_empty() {
            object["callbacks"] = call.callbacks.iter().map(target).collect();
        }
        if let Some(caution) = &call.caution {
            object["caution"] = caution.as_str().into();
        }
        object
    };
    let warning =
        |call: &CallFacts| Some(placed(json!({ "message": call.warning.as_ref()? }), &call.span));
    let mut text = String::new();
    let mut add = |before: &str, elements: &mut dyn Iterator<Item = Json>| {
        text += before;
        for (position, element) in elements.take_while(|_| !watch.stops()).enumerate() {
            text += if position == 0 { "" } else { "," };
            text += &line(&element);
        }
    };
    add(r#"{"functions":["#, &mut facts.functions.iter().enumerate().map(function));
    add(r#"],"calls":["#, &mut facts.calls.iter().map(call));
    add(r#"],"warnings":["#, &mut facts.calls.iter().filter_map(warning));
    text + "]}"
}

/// The graph has the program and the user's functions. A dashed arrow goes through the library.
fn call_graph(facts: &Facts, format: FlowFormat, watch: &Watch) -> String {
    let is_dot = format == FlowFormat::Dot;
    let mut edges = BTreeSet::new();
    let goes_on = |call: &&CallFacts| !watch.stops_after(call.targets.len() + call.callbacks.len());
    for call in facts.calls.iter().take_while(goes_on) {
        for (targets, is_dashed) in [(&call.targets, false), (&call.callbacks, true)] {
            for target in targets {
                let Target::Function(callee) = target else { continue };
                edges.insert((call.caller, *callee, is_dashed));
            }
        }
    }
    let node = |name: &str, label: &str| match is_dot {
        true => format!("{name} [label=\"{}\"];", label.replace('\\', "\\\\").replace('"', "\\\"")),
        false => format!("{name}[\"{}\"]", label.chars().map(mermaid_letter).collect::<String>()),
    };
    let mut text = if is_dot { "digraph calls {" } else { "flowchart TD" }.to_owned();
    let mut add = |line: String| text.extend(["\n  ", &line]);
    add(node("program", "the program"));
    let functions = facts.functions.iter().take_while(|own| goes_on_to(&own.span, watch));
    for (position, _) in functions.enumerate() {
        add(node(&format!("f{position}"), &label(&Target::Function(position), facts)));
    }
    for (caller, callee, is_dashed) in edges.into_iter().take_while(|_| !watch.stops()) {
        let caller = caller.map_or("program".to_owned(), |position| format!("f{position}"));
        add(match (is_dot, is_dashed) {
            (true, false) => format!("{caller} -> f{callee};"),
            (true, true) => format!("{caller} -> f{callee} [style=dashed];"),
            (false, false) => format!("{caller} --> f{callee}"),
            (false, true) => format!("{caller} -.-> f{callee}"),
        });
    }
    text + if is_dot { "\n}" } else { "" }
}

fn mermaid_letter(letter: char) -> String {
    let is_plain = letter.is_alphanumeric() || " _".contains(letter);
    if is_plain { letter.to_string() } else { format!("#{};", u32::from(letter)) }
}
