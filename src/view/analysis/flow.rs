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

/// At the prompt, with no expression to start from, it is no news that nothing is called.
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

fn listing(facts: &Facts, program: &Program, has_start: bool, watch: &Watch) -> Styled {
    // By source and line: each underline's start, its end, its style and its words.
    let mut notes: BTreeMap<_, BTreeMap<_, (Style, Vec<String>)>> = BTreeMap::new();
    let mut note = |span: &Span, length: usize, style: Style, text: String| {
        let (line, range) = (span.source.line_around(span.range().start), span.range());
        let place = (
            range.start - line.start,
            range.end.min(line.end).min(range.start.saturating_add(length)) - line.start,
        );
        let entry = notes
            .entry((span.key().0, line.start))
            .or_default()
            .entry(place)
            .or_insert((style, Vec::new()));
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
    for function in facts.functions.iter().take_while(|function| goes_on_to(&function.span, watch))
    {
        let heading = function
            .span
            .text()
            .find(['{', '\n'])
            .unwrap_or(usize::MAX)
            .min(function.span.text().find("=>").map_or(usize::MAX, |arrow| arrow + 3));
        let heading =
            function.span.text().get(..heading).map_or(usize::MAX, |text| text.trim_end().len());
        if has_start && !function.reachable {
            note(&function.span, heading, Style::String, "never called".to_owned());
        }
        if function.process != Process::None {
            note(
                &function.span,
                heading,
                Style::Function,
                match function.is_doubtful {
                    true => format!(
                        "perhaps {}, depending on which functions are passed",
                        with_article(function.process)
                    ),
                    false => format!("{} process", function.process.name()),
                },
            );
        }
        if function.starts != Process::None && function.name.is_some() {
            let text = format!("starts {}", with_article(function.starts));
            note(&function.span, heading, Style::Function, text);
        }
        function
            .waiting_calls
            .iter()
            .for_each(|call| note(call, usize::MAX, Style::Function, "not a tail call".to_owned()));
    }
    let sources: Vec<_> = program
        .blocks()
        .map(Term::span)
        .filter(|span| !span.is_library())
        .map(|span| &span.source)
        .collect();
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
                let marks = " ".repeat(shown(&line[..from]).width())
                    + &if style == Style::Faint { "-" } else { "^" }
                        .repeat(shown(&line[from..to]).width());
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

/// Finding a place's line and column can take as long as the line is.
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
    let uncalled = if has_start {
        format!(", {} never called", count(&|function| !function.reachable))
    } else {
        String::new()
    };
    let warnings =
        counted(facts.calls.iter().filter(|call| call.warning.is_some()).count(), "warning");
    format!(
        "{}: {recursive}, {iterative}{uncalled}; {warnings}",
        counted(facts.functions.len(), "function")
    )
}

/// That `head(xs)` calls `head` goes without saying.
fn describe_call(call: &CallFacts, facts: &Facts) -> Option<String> {
    let names = |targets: &BTreeSet<Target>| {
        let mut names: Vec<_> =
            targets.iter().take(TARGETS_NAMED).map(|target| label(target, facts)).collect();
        names.extend(
            (targets.len() > TARGETS_NAMED)
                .then(|| format!("{} more", targets.len() - TARGETS_NAMED)),
        );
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

/// It is written an element at a time, as a tree of them all would be many times larger.
fn as_json(facts: &Facts, watch: &Watch) -> String {
    let placed = |mut object: Json, span: &Span| {
        if !goes_on_to(span, watch) {
            return object;
        }
        let position = span.position();
        (object["line"], object["column"]) = (position.line.into(), position.column.into());
        object
    };
    // Only in a program of several files does a place need its file.
    let files: BTreeSet<_> = facts
        .functions
        .iter()
        .map(|function| &function.span)
        .chain(facts.calls.iter().map(|call| &call.span))
        .map(|span| &span.source.name)
        .collect();
    let placed = |object: Json, span: &Span| {
        let mut object = placed(object, span);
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

/// The user's functions. A dashed arrow goes through the library.
fn call_graph(facts: &Facts, format: FlowFormat, watch: &Watch) -> String {
    let is_dot = format == FlowFormat::Dot;
    let node = |function: Option<usize>| {
        function.map_or("program".to_owned(), |position| format!("f{position}"))
    };
    let declare = |function: Option<usize>| {
        let text = function
            .map_or("the program".to_owned(), |position| label(&Target::Function(position), facts));
        let entity = |letter: char| {
            if letter.is_alphanumeric() || " _".contains(letter) {
                letter.to_string()
            } else {
                format!("#{};", u32::from(letter))
            }
        };
        match is_dot {
            true => format!(
                "  {} [label=\"{}\"];\n",
                node(function),
                text.replace('\\', "\\\\").replace('"', "\\\"")
            ),
            false => format!(
                "  {}[\"{}\"]\n",
                node(function),
                text.chars().map(entity).collect::<String>()
            ),
        }
    };
    let mut edges = BTreeSet::new();
    let goes_on = |call: &&CallFacts| !watch.stops_after(call.targets.len() + call.callbacks.len());
    for call in facts.calls.iter().take_while(goes_on) {
        for (targets, is_dashed) in [(&call.targets, false), (&call.callbacks, true)] {
            edges.extend(targets.iter().filter_map(|target| {
                if let Target::Function(callee) = target {
                    Some((call.caller, *callee, is_dashed))
                } else {
                    None
                }
            }));
        }
    }
    let edge = |(caller, callee, is_dashed): (Option<usize>, usize, bool)| match is_dot {
        true => format!(
            "  {} -> {}{};\n",
            node(caller),
            node(Some(callee)),
            if is_dashed { " [style=dashed]" } else { "" }
        ),
        false => format!(
            "  {} {} {}\n",
            node(caller),
            if is_dashed { "-.->" } else { "-->" },
            node(Some(callee))
        ),
    };
    let functions = 0..facts.functions.len();
    let functions =
        functions.take_while(|position| goes_on_to(&facts.functions[*position].span, watch));
    let mut text = if is_dot { "digraph calls {\n" } else { "flowchart TD\n" }.to_owned();
    text.extend(std::iter::once(None).chain(functions.map(Some)).map(declare));
    text.extend(edges.into_iter().take_while(|_| !watch.stops()).map(edge));
    if is_dot {
        text.push('}');
    } else {
        text.truncate(text.trim_end().len());
    }
    text
}
