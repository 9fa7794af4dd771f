//! The marks, written one hand-in at a time.

use serde_json::{Value as Json, json};

use super::cell::{csv_line, csv_text, name_width, one_line};
use super::paper::{Paper, input_of, title, worth};
use super::roster::HandIn;
use super::sheet::{Miss, Sheet};
use crate::file::Format;
use crate::styled::{Style, Styled, counted, grouped};
use crate::transcript::{Entry, junit_case, junit_totals};
use crate::view::{escape_markup, json};

pub const JUNIT_START: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n";
pub const JUNIT_END: &str = "</testsuites>\n";

/// With more tests than this, a row does not have a sign for each.
const MOST_SIGNS: usize = 40;

const HARDEST_SHOWN: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum TableFormat {
    Text,
    Csv,
    Json,
    Junit,
}

impl From<TableFormat> for Format {
    fn from(format: TableFormat) -> Format {
        match format {
            TableFormat::Text => Format::Text,
            TableFormat::Csv => Format::Csv,
            TableFormat::Json => Format::Json,
            TableFormat::Junit => Format::Xml,
        }
    }
}

/// Each `row` and then the `end` make one text.
pub struct Table<'a> {
    paper: &'a Paper,
    format: TableFormat,
    name_width: usize,
    /// Whether any hand-in has its student's name apart from its path.
    has_students: bool,
    rows: usize,
    rows_to_review: usize,
    total_points: f64,
    /// How many hand-ins have failed each entry.
    failures: Vec<usize>,
}

impl<'a> Table<'a> {
    pub fn new(paper: &'a Paper, hand_ins: &[HandIn], format: TableFormat) -> Table<'a> {
        Table {
            paper,
            format,
            name_width: name_width(hand_ins.iter()),
            has_students: hand_ins.iter().any(|hand_in| hand_in.student.is_some()),
            rows: 0,
            rows_to_review: 0,
            total_points: 0.0,
            failures: vec![0; paper.entries.len()],
        }
    }

    fn start(&self) -> Styled {
        match self.format {
            TableFormat::Text => {
                let headings = ["file", "points", "tests", "first fault"];
                let [name, points, signs, reason] =
                    headings.map(|heading| Styled::new(Style::Heading, heading));
                self.text_line(name, points, signs, reason)
            }
            TableFormat::Csv => {
                let tests = self.paper.tests().map(|(_, entry)| csv_text(&title(entry)));
                csv_line(
                    ["file", "points", "max_points"]
                        .map(str::to_owned)
                        .into_iter()
                        .chain(tests)
                        .chain(self.has_students.then(|| "student".to_owned()))
                        .chain(["reason", "review"].map(str::to_owned)),
                )
            }
            TableFormat::Json => Styled::plain(&format!(
                "{{\"max_points\":{},\"handins\":[",
                self.paper.max_points()
            )),
            TableFormat::Junit => Styled::plain(JUNIT_START),
        }
    }

    /// The first comes with the heading.
    pub fn row(&mut self, hand_in: &HandIn, sheet: &Sheet) -> Styled {
        let before = match self.format {
            _ if self.rows == 0 => self.start(),
            TableFormat::Json => Styled::plain(","),
            _ => Styled::default(),
        };
        self.rows += 1;
        self.rows_to_review += usize::from(!sheet.review.is_empty());
        self.total_points += sheet.points(self.paper);
        for (index, count) in self.failures.iter_mut().enumerate() {
            *count += usize::from(sheet.failure(index).is_some());
        }
        before.followed_by(&match self.format {
            TableFormat::Text => self.text_row(hand_in, sheet),
            TableFormat::Csv => self.csv_row(hand_in, sheet),
            TableFormat::Json => Styled::plain(&json::line(&self.json_row(hand_in, sheet))),
            TableFormat::Junit => Styled::plain(&self.junit_row(hand_in, sheet)),
        })
    }

    pub fn end(&self) -> Styled {
        match self.format {
            TableFormat::Text => Styled::plain("\n").followed_by(&self.summary()),
            TableFormat::Csv => Styled::default(),
            TableFormat::Json => {
                let test = |(index, entry): (usize, &Entry)| {
                    let (input, points) = (input_of(entry), number(worth(entry)));
                    named(
                        entry,
                        json!({ "line": entry.line + 1, "input": input, "max_points": points, "failed": self.failures[index] }),
                    )
                };
                Styled::plain(&format!(
                    "],\"tests\":{}}}\n",
                    json::line(&self.paper.tests().map(test).collect())
                ))
            }
            TableFormat::Junit => Styled::plain(JUNIT_END),
        }
    }

    /// The mean, and the tests that most hand-ins have failed.
    pub fn summary(&self) -> Styled {
        let mean = (self.total_points / self.rows.max(1) as f64 * 100.0).round() / 100.0;
        let heading = format!(
            "{}, with a mean of {mean} out of {}\n",
            counted(self.rows, "hand-in"),
            self.paper.max_points()
        );
        let mut text = Styled::new(Style::Heading, &heading);
        let mut failed: Vec<_> =
            self.paper.tests().filter(|(index, _)| self.failures[*index] > 0).collect();
        failed.sort_by_key(|(index, _)| std::cmp::Reverse(self.failures[*index]));
        let digits = grouped(self.rows).len();
        for (index, entry) in failed.into_iter().take(HARDEST_SHOWN) {
            text.push(Style::Error, &format!("{:>digits$} failed", grouped(self.failures[index])));
            text.push(Style::Plain, &format!("  {}\n", title(entry)));
        }
        if self.rows_to_review > 0 {
            text.push(
                Style::Heading,
                &format!("{} to review\n", counted(self.rows_to_review, "hand-in")),
            );
        }
        text
    }

    fn text_row(&self, hand_in: &HandIn, sheet: &Sheet) -> Styled {
        let (points, max_points) = (sheet.points(self.paper), self.paper.max_points());
        let style = if points == max_points { Style::Success } else { Style::Plain };
        let width = max_points.to_string().len();
        let mut signs = Styled::default();
        for (index, _) in self.paper.tests() {
            let (style, sign) = if sheet.failure(index).is_some() {
                (Style::Error, "x")
            } else {
                (Style::Success, ".")
            };
            signs.push(style, sign);
        }
        let row = self.text_line(
            Styled::plain(&one_line(&hand_in.title())),
            Styled::new(style, &format!("{points:>width$}/{max_points}")),
            signs,
            Styled::new(Style::Faint, &one_line(&sheet.reason(self.paper).unwrap_or_default())),
        );
        let remarks = sheet.review.iter().map(|reason| format!("  review: {}\n", one_line(reason)));
        row.with(Style::Plain, &remarks.collect::<String>())
    }

    fn text_line(&self, name: Styled, points: Styled, signs: Styled, reason: Styled) -> Styled {
        let (tests, digits) =
            (self.paper.tests().count(), self.paper.max_points().to_string().len());
        let signs = (tests <= MOST_SIGNS).then_some((signs, tests.max("tests".len())));
        let cells = [(points, (2 * digits + 1).max("points".len()))]
            .into_iter()
            .chain(signs)
            .chain([(reason, 0)]);
        let (mut line, mut column) = (name, self.name_width);
        for (cell, width) in cells.filter(|(cell, _)| !cell.pieces.is_empty()) {
            line.pad_to(column);
            column = line.width() + 2 + width;
            line = line.with(Style::Plain, "  ").followed_by(&cell);
        }
        line.with(Style::Plain, "\n")
    }

    fn csv_row(&self, hand_in: &HandIn, sheet: &Sheet) -> Styled {
        let earned = self.paper.tests().map(|(index, entry)| sheet.earned(index, entry));
        let numbers = [sheet.points(self.paper), self.paper.max_points()].into_iter().chain(earned);
        let student = self.has_students.then(|| hand_in.student.clone());
        let texts = student.into_iter().chain([sheet.reason(self.paper), sheet.review()]);
        let cells =
            [csv_text(&hand_in.name)].into_iter().chain(numbers.map(|number| number.to_string()));
        csv_line(cells.chain(texts.map(|text| csv_text(&text.unwrap_or_default()))))
    }

    fn json_row(&self, hand_in: &HandIn, sheet: &Sheet) -> Json {
        let test = |(index, entry): (usize, &Entry)| {
            let reason = sheet.failure(index);
            let points = number(sheet.earned(index, entry));
            named(
                entry,
                json!({ "line": entry.line + 1, "passed": reason.is_none(), "points": points, "reason": reason }),
            )
        };
        json!({
            "file": hand_in.name,
            "student": hand_in.student,
            "points": number(sheet.points(self.paper)),
            "max_points": number(self.paper.max_points()),
            "error": sheet.problem,
            "review": sheet.review(),
            "tests": self.paper.tests().map(test).collect::<Json>(),
        })
    }

    fn junit_row(&self, hand_in: &HandIn, sheet: &Sheet) -> String {
        let case = |(index, entry)| {
            let detail = sheet.miss(index).map(Miss::outputs).unwrap_or_default();
            junit_case(
                &hand_in.name,
                &title(entry),
                sheet.marks.get(index).map(|mark| mark.time).unwrap_or_default(),
                sheet.failure(index).map(|reason| (reason, detail)),
            )
        };
        let cases: String = self.paper.tests().map(case).collect();
        let failures =
            self.paper.tests().filter(|(index, _)| sheet.failure(*index).is_some()).count();
        let time = sheet.marks.iter().map(|mark| mark.time).sum();
        let totals = junit_totals(self.paper.tests().count(), failures, time);
        let points = [sheet.points(self.paper), self.paper.max_points()];
        junit_suite(hand_in, points, sheet.review(), &totals, &cases)
    }
}

pub fn junit_suite(
    hand_in: &HandIn,
    [points, max_points]: [f64; 2],
    review: Option<String>,
    totals: &str,
    cases: &str,
) -> String {
    let properties = [
        ("points", Some(points.to_string())),
        ("max_points", Some(max_points.to_string())),
        ("student", hand_in.student.clone()),
        ("review", review),
    ];
    let property = |(name, value): (&str, Option<String>)| {
        Some(format!("<property name=\"{name}\" value=\"{}\"/>", escape_markup(&value?)))
    };
    let properties: String = properties.into_iter().filter_map(property).collect();
    format!(
        "  <testsuite name=\"{}\" {totals}>\n    <properties>{properties}</properties>\n{cases}  </testsuite>\n",
        escape_markup(&hand_in.name)
    )
}

fn named(entry: &Entry, mut test: Json) -> Json {
    if let Some(name) = &entry.demands.name {
        test["name"] = json!(name);
    }
    test
}

/// A whole number is written as one.
fn number(points: f64) -> Json {
    if points.fract() == 0.0 { json!(points as u64) } else { json!(points) }
}
