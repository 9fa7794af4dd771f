//! `source verify`.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use serde_json::{Value as Json, json};

use super::arguments::{self, TableFlags};
use super::table::{TableOutput, remark};
use super::{Context, Status, programs};
use crate::diagnostic::Diagnostic;
use crate::language::Chapter;
use crate::marking::reductions::{self, Checked};
use crate::marking::{Roster, TableFormat, Task};
use crate::program::Linker;
use crate::runtime::Fault;
use crate::session::{Console, Failure, Run};
use crate::source::Source;
use crate::stepper::Order;
use crate::styled::{Style, Styled, counted, printable};
use crate::term::Layout;
use crate::verify::{self, Count, Ending, Exercise, Flaw, Grade, Mistake, Report, Summary};
use crate::view::json;
use crate::view::steps::StepOptions;

pub fn verify(
    arguments: &arguments::Verify,
    outer: &Context,
    console: &mut dyn Console,
) -> Result<Status, Failure> {
    let context = outer.within(&arguments.bounds);
    let TableFlags { format, output, .. } = &arguments.table;
    let work = match &arguments.work[..] {
        [only] if !Roster::may_be_in(only) && format.is_none() && output.is_none() => only,
        _ => return verify_class(arguments, outer, &context, console),
    };
    if arguments.program == Path::new("-") && *work == arguments.program {
        return Err("the program and the work cannot both be standard input".into());
    }
    let program = programs::read_file(&arguments.program, outer)?;
    let work = programs::read_file(work, outer)?;
    let exercise = exercise(program, arguments, &context)?;
    let checked = exercise.check(&work, &mut Run::new(console, context.limits())).map_err(failure);
    let is_right = checked.as_ref().is_ok_and(|report| report.summary().grade == Grade::Right);
    match (checked, arguments.json) {
        (Ok(report), false) => tell(&report, exercise.rules.order, console),
        (Ok(report), true) => print_json(&as_json(&report), console),
        (Err(Failure::Program(error)), true) => print_json(&error_as_json(&error), console),
        (Err(failure), _) => return Err(failure),
    }
    Ok(if is_right { Status::Success } else { Status::Failed })
}

/// Like `mark`, it succeeds whatever the verdicts are.
fn verify_class(
    arguments: &arguments::Verify,
    outer: &Context,
    context: &Context,
    console: &mut dyn Console,
) -> Result<Status, Failure> {
    if outer.is_replay {
        return Err("in a transcript, `verify` checks one file at a time".into());
    }
    let exercise = exercise(programs::read_file(&arguments.program, outer)?, arguments, context)?;
    let format = arguments.json.then_some(TableFormat::Json).or(arguments.table.format);
    let flags = TableFlags { format, ..arguments.table.clone() };
    let mut output = TableOutput::new(&flags, &outer.access())?;
    let own = [&flags.output, &arguments.bounds.prelude].into_iter().flatten();
    let own: Vec<_> = own.chain([&arguments.program]).map(PathBuf::as_path).collect();
    let Roster { hand_ins, notes } = Roster::of(&arguments.work, &own, Task::Reduction)?;
    notes.iter().for_each(|note| remark("note", note));
    let mut rows = Vec::new();
    for hand_in in &hand_ins {
        let run = &mut Run::new(console, context.limits());
        rows.push(Checked::of(hand_in, &exercise, run).map_err(failure)?);
        if let Some(halt) = console.halt() {
            return Err(Fault::from(halt).message().into());
        }
    }
    reductions::flag_other_questions(&mut rows);
    output.write(&reductions::table(&rows, output.format), console);
    output.finish()?;
    Ok(Status::Success)
}

fn exercise(
    program: Rc<Source>,
    arguments: &arguments::Verify,
    context: &Context,
) -> Result<Exercise, Failure> {
    let (order, simplify) = (arguments.order, arguments.simplify);
    let delays = order.is_some_and(|order| order != Order::Applicative);
    let language = programs::language_up_to(
        &program,
        arguments.language.choice(),
        (delays || simplify).then_some(Chapter::Two),
    )?;
    verify::check_language(language)?;
    let options = StepOptions { order, simplify, ..StepOptions::default() };
    Ok(Exercise {
        program,
        language,
        access: context.access(),
        rules: options.settings(&Linker::new(language, context.access()))?.rules,
        question: arguments.question.as_deref().map(Source::input),
        most_calls: arguments.max_calls,
    })
}

fn failure(flaw: Flaw) -> Failure {
    match flaw {
        Flaw::Program(error) => Failure::Program(error),
        Flaw::Question(error) => Failure::Usage(format!("`--question`: {}", error.message)),
    }
}

fn tell(report: &Report, order: Order, console: &mut dyn Console) {
    let order = verify::order_name(order);
    let Summary { grade, reason, .. } = report.summary();
    let follows = format!("every line follows in {order} order");
    let details = match &report.ending {
        Ending::Value => {
            let Count { reductions, calls } = report.total();
            let (steps, calls) = (counted(reductions, "step"), counted(calls, "call"));
            format!("{follows}, to the value ({steps}, {calls})")
        }
        Ending::Unfinished(Some(next)) => format!(
            "{follows}, but the last is not a value\nthe next line could be `{}`",
            Layout::ONE_LINE.text(&next.term.abbreviated(200))
        ),
        Ending::Unfinished(None) => format!("{follows}, but the last does not write the value out"),
        Ending::Stuck(error) => format!("{follows}, and the last fails: {}", error.message),
        Ending::Wrong { line, wrong } => {
            console.report(&wrong.diagnostic());
            match wrong.mistake {
                Mistake::Question(_) => format!("line {line} is not the question"),
                Mistake::Skip { .. } => format!("line {line} skips too many calls"),
                _ => format!("line {line} is the first that does not follow in {order} order"),
            }
        }
        Ending::Unreadable { line, error } => {
            console.report(error);
            format!("line {line} cannot be read, so the work is checked only up to there")
        }
        Ending::Undecided { line, .. } => format!(
            "line {line} may or may not follow: {reason}\nthe lines before it follow in {order} order"
        ),
        Ending::Empty => reason,
    };
    let style = if grade == Grade::Right { Style::Success } else { Style::Error };
    console.print(&Styled::new(style, &printable(&format!("{}: {details}", grade.name()))));
}

fn print_json(fields: &Json, console: &mut dyn Console) {
    console.print(&Styled::plain(&json::line(fields)));
}

fn as_json(report: &Report) -> Json {
    let Summary { grade, line, reason } = report.summary();
    let fault = match &report.ending {
        Ending::Wrong { wrong, .. } => {
            Some((&wrong.span, wrong.mistake.name(), wrong.expected.clone(), wrong.next_text()))
        }
        Ending::Unreadable { error, .. } => Some((&error.span, "syntax", None, None)),
        _ => None,
    };
    let first_wrong = fault.map(|(span, mistake, expected, next)| {
        json!({
            "line": line,
            "message": reason,
            "column": span.position().column,
            "mistake": mistake,
            "found": span.text(),
            "expected": expected,
            "next": next,
        })
    });
    let gave_up = (grade == Grade::Undecided).then(|| json!({ "line": line, "message": reason }));
    let counts = |(line, count): &(usize, Count)| json!({ "line": line, "reductions": count.reductions, "calls": count.calls });
    json!({
        "verdict": grade.name(),
        "finished": grade == Grade::Right,
        "first_wrong": first_wrong,
        "lines": report.lines.iter().map(counts).collect::<Vec<_>>(),
        "gave_up": gave_up,
        "error": null,
    })
}

fn error_as_json(error: &Diagnostic) -> Json {
    let fields = json!({ "verdict": null, "error": json::diagnostic(error) });
    json::merged(as_json(&Report::only(Ending::Empty)), fields)
}
