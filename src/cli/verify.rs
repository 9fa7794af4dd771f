//! `source verify`.

use std::path::Path;

use serde_json::{Value as Json, json};

use super::arguments::{self};
use super::{Context, Status, programs};
use crate::language::Chapter;
use crate::program::Linker;
use crate::session::{Console, Failure, Run};
use crate::stepper::Order;
use crate::styled::{Style, Styled, counted};
use crate::term::Layout;
use crate::verify::{self, Count, Ending, Report};
use crate::view::json;
use crate::view::steps::StepOptions;

pub fn verify(
    arguments: &arguments::Verify,
    outer: &Context,
    console: &mut dyn Console,
) -> Result<Status, Failure> {
    if arguments.program == Path::new("-") && arguments.work == arguments.program {
        return Err("the program and the work cannot both be standard input".to_owned().into());
    }
    let context = outer.within(&arguments.bounds);
    let program = programs::read_file(&arguments.program, outer)?;
    let work = programs::read_file(&arguments.work, outer)?;
    let delays = arguments.order.is_some_and(|order| order != Order::Applicative);
    let language = programs::language_up_to(
        &program,
        arguments.language.choice(),
        (delays || arguments.simplify).then_some(Chapter::Two),
    )?;
    verify::check_language(language)?;
    let linker = Linker::new(language, context.access());
    let (order, simplify) = (arguments.order, arguments.simplify);
    let rules = StepOptions { order, simplify, ..StepOptions::default() }.settings(&linker)?.rules;
    let checked = verify::check_work(
        linker,
        &program,
        &work,
        rules,
        &mut Run::new(console, context.limits()),
    );
    let is_right = matches!(checked, Ok(Report { ending: Ending::Value, .. }));
    match (checked, arguments.json) {
        (Ok(report), false) => tell(&report, rules.order, console),
        (Err(error), false) => return Err(error.into()),
        (checked, true) => {
            let error = json!({ "error": checked.as_ref().err().map(json::diagnostic) });
            let report = checked.unwrap_or(Report { lines: Vec::new(), ending: Ending::Empty });
            console.print(&Styled::plain(&json::line(&json::merged(as_json(&report), error))));
        }
    }
    Ok(if is_right { Status::Success } else { Status::Failed })
}

fn tell(report: &Report, order: Order, console: &mut dyn Console) {
    let order = verify::order_name(order);
    let total = report.lines.iter().fold(Count::default(), |total, (_, count)| total.plus(*count));
    let follows = format!("every line follows in {order} order");
    let verdict = match &report.ending {
        Ending::Value => {
            let (steps, calls) = (counted(total.reductions, "step"), counted(total.calls, "call"));
            return console.print(&Styled::new(
                Style::Success,
                &format!("right: {follows}, to the value ({steps}, {calls})"),
            ));
        }
        Ending::Unfinished(Some(next)) => format!(
            "unfinished: {follows}, but the last is not a value\nthe next line could be `{}`",
            Layout::ONE_LINE.text(&next.term.abbreviated(200))
        ),
        Ending::Unfinished(None) => {
            format!("unfinished: {follows}, but the last does not write the value out")
        }
        Ending::Stuck(error) => {
            format!("no value: {follows}, and the last fails: {}", error.message)
        }
        Ending::Wrong { line, wrong } => {
            console.report(&wrong.diagnostic());
            format!("wrong: line {line} is the first that does not follow in {order} order")
        }
        Ending::Undecided { line, reason } => format!(
            "undecided: line {line} may or may not follow: {}\nthe lines before it follow in {order} order",
            reason.reason()
        ),
        Ending::Empty => "unfinished: the work holds no expression".to_owned(),
    };
    console.print(&Styled::new(Style::Error, &crate::styled::printable(&verdict)));
}

fn as_json(report: &Report) -> Json {
    let (first_wrong, gave_up) = match &report.ending {
        Ending::Wrong { line, wrong } => {
            let details = json!({
                "line": line,
                "message": wrong.diagnostic().message,
                "column": wrong.span.position().column,
                "mistake": wrong.mistake.name(),
                "found": wrong.span.text(),
                "expected": wrong.expected,
                "next": wrong.next_text(),
            });
            (Some(details), None)
        }
        Ending::Undecided { line, reason } => {
            (None, Some(json!({ "line": line, "message": reason.reason() })))
        }
        _ => (None, None),
    };
    let line = |(line, count): &(usize, Count)| json!({ "line": line, "reductions": count.reductions, "calls": count.calls });
    json!({
        "finished": matches!(report.ending, Ending::Value),
        "first_wrong": first_wrong,
        "lines": report.lines.iter().map(line).collect::<Vec<_>>(),
        "gave_up": gave_up,
    })
}
