//! All that a concurrent program can come to, as a table and as JSON.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;
use serde_json::{Map, Value as Json, json};

use super::one_line;
use crate::cse::threads::{Doubt, Ending, Exploration, Outcome, Schedule, Whole};
use crate::runtime::Fault;
use crate::styled::{Style, Styled, counted};
use crate::term::Name;
use crate::view::json::{diagnostic, merged};

const LONGEST_VALUE: usize = 60;

/// Sorts outcomes by their endings, variables, output and errors. Numbers are sorted by size.
pub fn sort(outcomes: &mut [Outcome]) {
    outcomes.sort_by(|left, right| {
        // The sign of a zero or of a NaN does not show, so it must not decide the order.
        let number =
            |whole: &Whole| whole.number.map(|it| if it.is_nan() { f64::NAN } else { it + 0.0 });
        let by_value = |at: usize| match (number(&left.wholes[at]), number(&right.wholes[at])) {
            (Some(left), Some(right)) => left.total_cmp(&right),
            (None, None) => left.variables[at].1.cmp(&right.variables[at].1),
            (left, right) => right.is_some().cmp(&left.is_some()),
        };
        (0..left.wholes.len().min(right.wholes.len()))
            .map(by_value)
            .fold(left.ending.cmp(&right.ending), Ordering::then)
            .then(left.output.cmp(&right.output))
            .then_with(|| error(left).cmp(&error(right)))
            .then_with(|| lengths(left).cmp(lengths(right)))
    });
}

fn error(outcome: &Outcome) -> Option<(usize, &str)> {
    let report = outcome.report.as_ref().filter(|_| outcome.ending == Ending::Error)?;
    Some((report.span.position().line, &report.message))
}

fn lengths(outcome: &Outcome) -> impl Iterator<Item = Option<usize>> {
    outcome.wholes.iter().map(|whole| whole.list_length)
}

pub fn json(found: &Exploration) -> Json {
    let outcome = |(outcome, difference): (&Outcome, Option<String>)| {
        let mut fields = json!({
            "output": outcome.output,
            "variables": variables_json(&outcome.variables),
            "ending": outcome.ending.name(),
            "schedule": outcome.schedule.to_string(),
        });
        if let Some(difference) = difference {
            fields["difference"] = difference.into();
        }
        let report = outcome.report.as_ref().map(|report| json!({ "error": diagnostic(report) }));
        merged(fields, report.unwrap_or_default())
    };
    json!({
        "outcomes": found.outcomes.iter().zip(hidden_differences(&found.outcomes)).map(outcome).collect::<Vec<_>>(),
        "complete": found.doubt.is_none(),
        "states": found.states,
        "endless": found.endless.as_ref().map(Schedule::to_string),
        "reason": found.doubt.map(reason),
    })
}

pub fn variables_json(variables: &[(Name, Option<String>)]) -> Map<String, Json> {
    variables.iter().map(|(name, value)| (name.to_string(), value.clone().into())).collect()
}

/// `x = 1, y = 2`
pub fn assignments(variables: &[(Name, Option<String>)]) -> String {
    let assignment = |(name, value): &(Name, Option<String>)| match value {
        Some(value) => format!("{name} = {}", one_line(value, LONGEST_VALUE)),
        None => format!("{name} unassigned"),
    };
    variables.iter().map(assignment).collect::<Vec<_>>().join(", ")
}

/// An outcome a line, with its schedule beside it if there is room, and else below.
pub fn table(found: &Exploration, width: usize) -> Vec<Styled> {
    let descriptions: Vec<_> = found.outcomes.iter().map(description).collect();
    let widths = descriptions.iter().map(Styled::width).filter(|own| *own < width * 2 / 3);
    let (column, mut rows) = (widths.max().unwrap_or(0) + 3, Vec::new());
    let outcomes = found.outcomes.iter().zip(hidden_differences(&found.outcomes));
    for ((outcome, difference), mut row) in outcomes.zip(descriptions) {
        let flag = schedule_flag(&outcome.schedule);
        if row.width() < column && column + flag.len() <= width {
            row.pad_to(column);
        } else {
            rows.push(std::mem::replace(&mut row, Styled::plain("    ")));
        }
        rows.push(row.with(Style::Faint, &flag));
        let remarks = report_lines(outcome).into_iter().chain(difference);
        rows.extend(remarks.map(|line| Styled::new(Style::Faint, &format!("    {line}"))));
    }
    rows
}

fn report_lines(outcome: &Outcome) -> Vec<String> {
    let lines = match error(outcome) {
        Some((line, message)) => vec![format!("line {line}: {message}")],
        None => outcome.report.iter().flat_map(|report| report.notes.clone()).collect(),
    };
    lines.iter().map(|line| one_line(line, 200)).collect()
}

/// For each outcome whose rows read the same as another's, what sets it apart.
fn hidden_differences(outcomes: &[Outcome]) -> Vec<Option<String>> {
    let rows = |outcome: &Outcome| (description(outcome).text(), report_lines(outcome));
    let mut alike: FxHashMap<_, Vec<usize>> = FxHashMap::default();
    for (index, outcome) in outcomes.iter().enumerate() {
        alike.entry(rows(outcome)).or_default().push(index);
    }
    let mut differences = vec![None; outcomes.len()];
    for group in alike.values().filter(|group| group.len() > 1) {
        for (position, index) in group.iter().enumerate() {
            let other = group[if position == 0 { 1 } else { position - 1 }];
            differences[*index] = Some(difference(&outcomes[*index], &outcomes[other]));
        }
    }
    differences
}

fn difference(own: &Outcome, other: &Outcome) -> String {
    let wholes = own.wholes.iter().zip(&other.wholes);
    match own.variables.iter().zip(wholes).find(|(_, (own, other))| own != other) {
        Some(((name, _), (own, other))) => format!("`{name}` {}", value_difference(own, other)),
        None if own.error != other.error => {
            "the error's value differs in a part that is not shown".to_owned()
        }
        None if own.output != other.output => {
            "the output differs in a part that is not shown".to_owned()
        }
        None => "the variables differ in what they share".to_owned(),
    }
}

fn value_difference(own: &Whole, other: &Whole) -> String {
    match own.list_length {
        Some(length) if own.list_length != other.list_length => {
            format!("is a list of {}", counted(length, "element"))
        }
        _ if own.is_negative_zero() => "is -0, which prints as 0".to_owned(),
        _ if other.is_negative_zero() => "is 0, and not -0".to_owned(),
        _ => "differs in a part that is not shown, or in what it shares or has captured".to_owned(),
    }
}

fn schedule_flag(schedule: &Schedule) -> String {
    let text = schedule.to_string();
    format!("--schedule {}", if text.is_empty() { "''" } else { &text })
}

fn description(outcome: &Outcome) -> Styled {
    let lines: Vec<_> = outcome.output.lines().map(|line| one_line(line, LONGEST_VALUE)).collect();
    let displays = (!lines.is_empty()).then(|| format!("displays {}", lines.join(", ")));
    let variables = Some(assignments(&outcome.variables)).filter(|text| !text.is_empty());
    let facts = variables.into_iter().chain(displays).collect::<Vec<_>>().join("; ");
    match (outcome.ending, facts.as_str()) {
        (Ending::Finished, "") => Styled::plain("finishes, and displays nothing"),
        (Ending::Finished, _) => Styled::plain(&facts),
        (ending, "") => Styled::new(Style::Error, ending.name()),
        (ending, _) => {
            Styled::new(Style::Error, ending.name()).with(Style::Plain, &format!(" with {facts}"))
        }
    }
}

/// What stands under the table: whether it is all.
pub fn verdict(found: &Exploration) -> Vec<String> {
    let (outcomes, states) =
        (counted(found.outcomes.len(), "outcome"), counted(found.states, "state"));
    let endless = found
        .endless
        .iter()
        .map(|schedule| format!("after `{}` the threads go on for ever", schedule_flag(schedule)));
    let last = match found.doubt {
        None => format!("{outcomes} in all ({states})"),
        Some(doubt) => {
            format!("{outcomes} so far ({states}), and there may be more: {}", reason(doubt))
        }
    };
    endless.chain([last]).collect()
}

fn reason(doubt: Doubt) -> String {
    match doubt {
        Doubt::TooManyStates => {
            "the search was cut short; raise `--max-states`, or give 0 for none".to_owned()
        }
        Doubt::Halt(halt) => format!("the search was cut short: {}", Fault::from(halt).message()),
        Doubt::Chance => "the program asks the clock or `math_random`".to_owned(),
    }
}
