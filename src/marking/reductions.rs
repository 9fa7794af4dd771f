//! The table of a class's reductions by hand. A right one earns one point.

use std::time::{Duration, Instant};

use serde_json::{Value as Json, json};

use super::cell::{csv_line, csv_text, name_width, one_line};
use super::roster::HandIn;
use super::submission::read_work;
use super::table::{JUNIT_END, JUNIT_START, TableFormat, junit_suite};
use crate::runtime::Host;
use crate::styled::{Style, Styled, counted, grouped};
use crate::term::{Layout, Term};
use crate::transcript::{junit_case, junit_totals};
use crate::verify::{Exercise, Flaw, Grade, Summary};
use crate::view::json;

/// In columns, for an expression in a remark.
const LONGEST_QUOTE: usize = 40;

/// One student's row.
pub struct Checked<'a> {
    hand_in: &'a HandIn,
    summary: Summary,
    /// The expression that the work reduces, if no question was set.
    start: Option<Term>,
    review: Vec<String>,
    time: Duration,
}

impl<'a> Checked<'a> {
    pub fn of(
        hand_in: &'a HandIn,
        exercise: &Exercise,
        host: &mut dyn Host,
    ) -> Result<Checked<'a>, Flaw> {
        let (began, mut review) = (Instant::now(), hand_in.review.clone());
        let (summary, start) = match read_work(hand_in) {
            Ok((work, doubt)) => {
                review.extend(doubt);
                let report = exercise.check(&work, host)?;
                (report.summary(), report.start)
            }
            Err(reason) => (Summary { grade: Grade::Unreadable, line: None, reason }, None),
        };
        if matches!(summary.grade, Grade::Unreadable | Grade::Undecided) {
            review.push("it could not be checked to the end, so it may be right".to_owned());
        }
        Ok(Checked { hand_in, summary, start, review, time: began.elapsed() })
    }

    fn points(&self) -> usize {
        usize::from(self.summary.grade == Grade::Right)
    }

    fn reason(&self) -> Option<String> {
        let Summary { grade, line, reason } = &self.summary;
        let place = line.map(|line| format!("line {line}: ")).unwrap_or_default();
        (*grade != Grade::Right).then(|| place + reason)
    }

    fn review(&self) -> Option<String> {
        (!self.review.is_empty()).then(|| self.review.join("; "))
    }
}

/// Any value is a right reduction of itself, so work that answers a question of its own is flagged.
pub fn flag_other_questions(rows: &mut [Checked]) {
    let starts = || rows.iter().filter_map(|row| row.start.as_ref());
    let count = |start: &&Term| starts().filter(|other| other.reads_as(start)).count();
    let Some(usual) = starts().rev().max_by_key(count).cloned() else { return };
    let quote = |term: &Term| Layout::ONE_LINE.text(&term.abbreviated(LONGEST_QUOTE));
    for row in rows {
        let own = row.start.as_ref().filter(|own| !own.reads_as(&usual));
        row.review.extend(
            own.map(|own| format!("it reduces `{}`, and others `{}`", quote(own), quote(&usual))),
        );
    }
}

pub fn table(rows: &[Checked], format: TableFormat) -> Styled {
    match format {
        TableFormat::Text => text(rows),
        TableFormat::Csv => csv(rows),
        TableFormat::Json => {
            let hand_ins: Json = rows.iter().map(json_row).collect();
            Styled::plain(&(json::line(&json!({ "max_points": 1, "handins": hand_ins })) + "\n"))
        }
        TableFormat::Junit => {
            let suites: String = rows.iter().map(junit_row).collect();
            Styled::plain(&[JUNIT_START, &suites, JUNIT_END].concat())
        }
    }
}

fn text(rows: &[Checked]) -> Styled {
    let names = name_width(rows.iter().map(|row| row.hand_in));
    let line = |cells: [(Style, &str); 3]| {
        let (mut line, columns) = (Styled::default(), [0, names, names + "  unreadable".len()]);
        for ((style, cell), column) in
            cells.into_iter().zip(columns).filter(|(it, _)| !it.1.is_empty())
        {
            line.pad_to(column);
            line.push(style, &format!("{}{}", if column > 0 { "  " } else { "" }, one_line(cell)));
        }
        line.with(Style::Plain, "\n")
    };
    let mut text = line(["file", "verdict", "first fault"].map(|title| (Style::Heading, title)));
    for row in rows {
        let style = if row.points() > 0 { Style::Success } else { Style::Error };
        text.append(&line([
            (Style::Plain, &row.hand_in.title()),
            (style, row.summary.grade.name()),
            (Style::Faint, &row.reason().unwrap_or_default()),
        ]));
        for remark in &row.review {
            text.push(Style::Plain, &format!("  review: {}\n", one_line(remark)));
        }
    }
    let right = grouped(rows.iter().map(Checked::points).sum());
    let mut totals = format!("\n{}, {right} right\n", counted(rows.len(), "hand-in"));
    if let doubtful @ 1.. = rows.iter().filter(|row| !row.review.is_empty()).count() {
        totals += &format!("{} to review\n", counted(doubtful, "hand-in"));
    }
    text.with(Style::Heading, &totals)
}

fn csv(rows: &[Checked]) -> Styled {
    let has_students = rows.iter().any(|row| row.hand_in.student.is_some());
    let line = |cells: [Option<String>; 7]| {
        let kept = cells.into_iter().enumerate().filter(|(at, _)| has_students || *at != 4);
        csv_line(kept.map(|(_, cell)| csv_text(&cell.unwrap_or_default())))
    };
    let titles = ["file", "points", "max_points", "verdict", "student", "reason", "review"];
    rows.iter().fold(line(titles.map(|title| Some(title.to_owned()))), |text, row| {
        text.followed_by(&line([
            Some(row.hand_in.name.clone()),
            Some(row.points().to_string()),
            Some(1.to_string()),
            Some(row.summary.grade.name().to_owned()),
            row.hand_in.student.clone(),
            row.reason(),
            row.review(),
        ]))
    })
}

fn json_row(row: &Checked) -> Json {
    json!({
        "file": row.hand_in.name,
        "student": row.hand_in.student,
        "points": row.points(),
        "max_points": 1,
        "verdict": row.summary.grade.name(),
        "line": row.summary.line,
        "reason": row.reason(),
        "review": row.review(),
    })
}

fn junit_row(row: &Checked) -> String {
    let reason = row.reason();
    let failure = reason.as_deref().map(|reason| (reason, String::new()));
    let case = junit_case(&row.hand_in.name, "reduction", row.time, failure);
    let totals = junit_totals(1, 1 - row.points(), row.time);
    junit_suite(row.hand_in, [row.points() as f64, 1.0], row.review(), &totals, &case)
}
