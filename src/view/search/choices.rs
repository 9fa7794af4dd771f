//! A search as a listing: each choice and failure, where it goes back to, and what it undoes.

use serde_json::{Value as Json, json};
use unicode_width::UnicodeWidthStr;

use super::listing::{ListedStep, Listing};
use super::moves::{Move, MoveKind, SearchEnd, SearchTrace};
use super::{code, one_line};
use crate::stepper::Statistics;
use crate::styled::{Style, Styled, counted, fill};
use crate::view::json::merged;
use crate::view::run::{RAISE_LIMIT, RunEnding};

/// Deeper choices are not indented further.
const DEEPEST_INDENT: usize = 6;

/// At most this many undone changes are listed, since a failure may undo a long loop.
const MOST_UNDONE: usize = 5;

pub fn choices(mut trace: SearchTrace, width: usize) -> Listing {
    let digits = trace.moves.len().to_string().len();
    let room = width.saturating_sub(digits + 2).max(30);
    let place_room = room / 2 - 3;
    let place_width = trace.moves.iter().map(|each| place(each, place_room).width()).max();
    let margin = digits + 2 + place_width.unwrap_or(0) + 2;
    let step = |(each, number): (&Move, usize)| {
        let mut rows: Vec<_> = each.output.iter().map(|output| output.styled(width)).collect();
        let mut row = Styled::new(Style::Faint, &format!("{number:>digits$}  "))
            .with(Style::Plain, &place(each, place_room));
        for (style, remark) in remarks(each) {
            for line in fill(&remark, width.saturating_sub(margin).max(14)) {
                row.pad_to(margin);
                rows.push(std::mem::take(&mut row).with(style, &line));
            }
        }
        ListedStep { rows, output: each.output.clone(), fields: fields(each) }
    };
    let steps = trace.moves.iter().zip(1..).map(step).collect();
    let mut totals =
        json!({ "values": trace.values, "exhausted": matches!(trace.end, SearchEnd::Exhausted) });
    if trace.values.is_empty() {
        totals["value"] = Json::Null;
    }
    let (summary, ending) = (summary(&trace), ending(&mut trace));
    Listing { heading: Vec::new(), steps, summary, totals, ending, drawing: None, width }
}

fn place(each: &Move, room: usize) -> String {
    let indent = "  ".repeat(each.depth.min(DEEPEST_INDENT).min(room / 4));
    format!("{indent}{}", code(each.quoted(), room - indent.len()))
}

/// A move's first remark stands beside its code, and the others stand below the first.
fn remarks(each: &Move) -> Vec<(Style, String)> {
    let MoveKind::Try { undone, .. } = &each.kind else {
        let style = match each.kind {
            MoveKind::Fail { .. } => Style::Error,
            MoveKind::Value(_) => Style::Success,
            _ => Style::Plain,
        };
        return vec![(style, explanation(&each.kind))];
    };
    let told = undone.iter().take(MOST_UNDONE).map(|change| format!("undo: {change}"));
    let untold = undone.len().checked_sub(MOST_UNDONE).filter(|count| *count > 0);
    let more = untold.map(|count| format!("and undo {}", counted(count, "more change")));
    let below = told.chain(more).map(|text| (Style::Faint, text));
    [(Style::Plain, explanation(&each.kind))].into_iter().chain(below).collect()
}

fn explanation(kind: &MoveKind) -> String {
    match kind {
        MoveKind::Try { label, back_to: None, .. } => format!("try {label}"),
        MoveKind::Try { label, back_to: Some(first), .. } => {
            format!("back to step {}, try {label}", first + 1)
        }
        MoveKind::Fail { .. } => "fail".to_owned(),
        MoveKind::Cut { forgotten } => format!("forget {}", counted(*forgotten, "choice")),
        MoveKind::Value(value) => format!("value {}", one_line(value, 200)),
    }
}

fn fields(each: &Move) -> Json {
    let (rule, own) = match &each.kind {
        MoveKind::Try { back_to: None, .. } => ("choose", json!({})),
        MoveKind::Try { back_to: Some(first), undone, .. } => {
            ("backtrack", json!({ "back_to": first + 1, "undone": undone }))
        }
        MoveKind::Fail { .. } => ("fail", json!({})),
        MoveKind::Cut { .. } => ("cut", json!({})),
        MoveKind::Value(value) => ("value", json!({ "value": value })),
    };
    let (line, explanation) = (each.place.position().line, explanation(&each.kind));
    let common =
        json!({ "rule": rule, "explanation": explanation, "line": line, "depth": each.depth });
    merged(common, own)
}

pub fn summary(trace: &SearchTrace) -> Styled {
    let values = match trace.values.len() {
        0 if matches!(trace.end, SearchEnd::AtLimit) => "no value yet".to_owned(),
        0 => "no value".to_owned(),
        count => counted(count, "value"),
    };
    let end = match trace.end {
        SearchEnd::Exhausted => "no choice is left".to_owned(),
        SearchEnd::Satisfied => "`--values 0` searches on".to_owned(),
        SearchEnd::AtLimit => format!("stopped: {RAISE_LIMIT}"),
        SearchEnd::Stuck(_) => "an error ends the search".to_owned(),
    };
    let (choices, failures) =
        (counted(trace.choices, "choice"), counted(trace.failures, "dead end"));
    Styled::new(Style::Faint, &format!("{values}, {choices}, {failures}; {end}"))
}

pub fn ending(trace: &mut SearchTrace) -> RunEnding {
    let outcome = match &trace.end {
        SearchEnd::AtLimit => None,
        SearchEnd::Stuck(error) => Some(Err(error.clone())),
        SearchEnd::Exhausted | SearchEnd::Satisfied => {
            Some(Ok(trace.values.first().cloned().unwrap_or_default()))
        }
    };
    let statistics = Statistics { steps: trace.moves.len(), ..Statistics::default() };
    RunEnding { outcome, statistics, output: std::mem::take(&mut trace.output) }
}
