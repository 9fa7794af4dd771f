//! Reads a recorded listing. Its results are its displays, its final value, and whether its
//! process is recursive.

use unicode_width::UnicodeWidthStr;

use super::process::has_process;
use super::{Standard, agree_as_far_as_shown, error, json, value};
use crate::session::WIDTH;
use crate::session::{ListingForm, Rows};
use crate::view::ProgramOutput;
use crate::view::steps::Findings;

/// The least room that a display has had, on a page of Markdown beside a wide margin and the bars
/// of side calculations.
const NARROWEST_DISPLAY: usize = 76;

/// How many rows before the last line are tried as the displays of a step that failed.
const MOST_BARE_ROWS: usize = 1000;

/// What a listing's last line says.
struct LastLine<'a> {
    /// `None` if the listing followed no call, and so does not tell.
    is_recursive: Option<bool>,
    end: End<'a>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum End<'a> {
    /// With the value, if the line gives it.
    Finished(Option<&'a str>),
    Stuck,
    Stopped,
}

/// What follows the recorded listing and its error, if they agree with the findings.
pub fn after<'a>(
    recorded: &'a [&'a str],
    form: ListingForm,
    all: &[Findings],
    standard: Standard,
) -> Option<&'a [&'a str]> {
    let now = all.first()?;
    let rest = match form {
        ListingForm::Text(rows) => after_text(recorded, Some(rows), now)?,
        ListingForm::Figure => after_text(recorded, None, now)?,
        ListingForm::Markdown(rows) => after_markdown(recorded, rows, now)?,
        ListingForm::Json => json::after_steps(recorded, now)?,
        ListingForm::Comparison => return is_same_comparison(recorded, all).then_some(&[]),
    };
    // The listing has told whether there is an error, so only that error is left to compare.
    match &now.outcome {
        _ if rest.is_empty() => Some(rest),
        Some(Err(error)) => error::after(rest, Some(error), standard),
        _ => None,
    }
}

fn after_text<'a>(
    recorded: &'a [&'a str],
    rows: Option<Rows>,
    now: &Findings,
) -> Option<&'a [&'a str]> {
    let last = recorded.iter().rposition(|row| LastLine::read(row).is_some())?;
    agrees(&recorded[..last], rows, recorded[last], now).then_some(&recorded[last + 1..])
}

/// Inside the fence the last line may be wrapped, and the error's message follows it.
fn after_markdown<'a>(
    recorded: &'a [&'a str],
    rows: Rows,
    now: &Findings,
) -> Option<&'a [&'a str]> {
    let (opening, rest) = recorded.split_first()?;
    let fence = opening.strip_suffix("text")?;
    let (page, rest) = rest.split_at(rest.iter().position(|row| *row == fence)?);
    let last = page.iter().rposition(|row| LastLine::read(row).is_some())?;
    let last_line: String =
        page[last..].iter().copied().take_while(|row| !row.starts_with(error::HEADING)).collect();
    agrees(&page[..last], Some(rows), &last_line, now).then_some(&rest[1..])
}

/// A figure has no `rows` that can be read.
fn agrees(body: &[&str], rows: Option<Rows>, last_line: &str, now: &Findings) -> bool {
    let Some(LastLine { is_recursive, end }) = LastLine::read(last_line) else { return false };
    let ends_alike = match (end, &now.outcome) {
        (End::Stopped, _) | (End::Stuck, Some(Err(_))) => true,
        (End::Finished(Some(recorded)), Some(Ok(value))) => {
            agree_as_far_as_shown(recorded, &on_one_line(value))
        }
        (End::Finished(None), Some(Ok(_))) => {
            rows.is_some_and(|rows| value::is_last_in(&last_terms(body, rows), now))
        }
        _ => false,
    };
    ends_alike
        && is_recursive.is_none_or(|verdict| has_process(now, verdict, end != End::Stopped))
        && rows.is_none_or(|rows| {
            rows == Rows::Excerpt || has_same_displays(body, rows, end, &now.output)
        })
}

fn on_one_line(value: &str) -> String {
    crate::styled::printable(&value.replace('\n', " ")).into_owned()
}

impl<'a> LastLine<'a> {
    /// Such as `recursive process: 2 calls, nothing deferred (8 steps, value 2)`, or `8 steps`.
    fn read(row: &'a str) -> Option<LastLine<'a>> {
        let recursive = row.strip_prefix("recursive process: ");
        let mut text = recursive.or(row.strip_prefix("iterative process: ")).unwrap_or(row);
        let has_calls = after_count(text, "call").is_some();
        if has_calls {
            let inside = text.split_once(" (")?.1;
            text = inside.strip_suffix(')').unwrap_or(inside);
        }
        let end = if text.starts_with("stopped after") {
            End::Stopped
        } else if text.starts_with("stuck after") {
            End::Stuck
        } else {
            End::Finished(after_count(text, "step")?.strip_prefix(", value "))
        };
        Some(LastLine {
            is_recursive: (has_calls || recursive.is_some()).then_some(recursive.is_some()),
            end,
        })
    }
}

/// What follows `1 step` or `1,000 steps`.
fn after_count<'a>(text: &'a str, noun: &str) -> Option<&'a str> {
    let (count, rest) = text.split_once(' ')?;
    count.replace(',', "").parse::<usize>().ok()?;
    let rest = rest.strip_prefix(noun)?;
    Some(rest.strip_prefix('s').unwrap_or(rest))
}

/// The rows in which to look for the final value, without their margin.
fn last_terms<'a>(body: &[&'a str], rows: Rows) -> Vec<&'a str> {
    const LEAST_MARGIN: usize = 4;
    let last_numbered = || {
        let margins = body.iter().enumerate().map(|(index, row)| Some((index, margin_of(row)?)));
        margins.flatten().next_back().unwrap_or((0, LEAST_MARGIN))
    };
    let (first, margin) = match rows {
        Rows::Numbered | Rows::Excerpt => last_numbered(),
        Rows::Outline => (0, 0),
        Rows::OnlyDisplays => return Vec::new(),
    };
    let terms = body[first..].iter().filter_map(|row| row.get(margin..));
    terms.filter(|row| !row.starts_with(['│', '┆', '║'])).collect()
}

/// Where the term starts, in a row that has a step's number. The number's own indentation is less
/// than that of a term, which may be a number too.
fn margin_of(row: &str) -> Option<usize> {
    let (number, _) = row.trim_start_matches(' ').split_once("  ")?;
    let indentation = row.len() - row.trim_start_matches(' ').len();
    (indentation < 4 && number.parse::<usize>().is_ok()).then_some(indentation + number.len() + 2)
}

fn has_same_displays(body: &[&str], rows: Rows, end: End, now: &[ProgramOutput]) -> bool {
    // From edition 3 on, `│` is the bar of a side calculation, and `║` that of a display.
    let starts_calculation =
        |row: &&str| row[margin_of(row).unwrap_or(0)..].trim_start().starts_with(['┌', '║']);
    let bar = if body.iter().any(starts_calculation) { '║' } else { '│' };
    let left_over = |bare_count: usize| {
        let (steps, bare) = body.split_at(body.len() - bare_count);
        let is_step_row = |row: &&str| row.starts_with(' ') || margin_of(row).is_some();
        if rows == Rows::Numbered && end == End::Stuck && !steps.iter().all(is_step_row) {
            return None;
        }
        let barred: Vec<_> = steps.iter().filter_map(|row| behind_bar(row, bar)).collect();
        not_shown(bare, not_shown(&barred, now)?)
    };
    let agrees = |bare_count| {
        left_over(bare_count).is_some_and(|rest| rest.is_empty() || end == End::Stopped)
    };
    // Displays that no step came after stand bare before the last line, and can look like terms.
    match (rows, end) {
        (Rows::OnlyDisplays, _) => agrees(body.len()),
        (_, End::Finished(_)) => agrees(0),
        _ => (0..=body.len().min(MOST_BARE_ROWS)).any(agrees),
    }
}

fn behind_bar(row: &str, bar: char) -> Option<&str> {
    let is_gutter =
        |letter: char| letter == ' ' || (bar == '║' && (letter == '│' || letter.is_ascii_digit()));
    let rest = row.trim_start_matches(is_gutter).strip_prefix(bar)?;
    Some(rest.strip_prefix(' ').unwrap_or(rest))
}

/// The outputs that are left when `rows` have shown the first ones.
fn not_shown<'a, 'row>(
    mut rows: &'row [&'row str],
    mut outputs: &'a [ProgramOutput],
) -> Option<&'a [ProgramOutput]> {
    while !rows.is_empty() {
        let output = outputs.split_off_first()?;
        // A drawing fits itself to the room that the listing's margin left it.
        let mut widths = (NARROWEST_DISPLAY..=WIDTH).rev();
        rows = widths.find_map(|width| after_wrapped(rows, &output.styled(width).text()))?;
    }
    Some(outputs)
}

/// What follows the rows that hold `text`, whose long lines may be cut into several.
fn after_wrapped<'a>(mut rows: &'a [&'a str], text: &str) -> Option<&'a [&'a str]> {
    for mut line in text.split('\n') {
        loop {
            let row = rows.split_off_first()?;
            line = line.strip_prefix(row)?;
            if line.is_empty() {
                break;
            } else if row.width() < NARROWEST_DISPLAY {
                return None;
            }
        }
    }
    Some(rows)
}

/// Under the last rule, each column tells how its run ended, and then counts its steps and displays.
fn is_same_comparison(recorded: &[&str], all: &[Findings]) -> bool {
    let Some(rule) = recorded.iter().rposition(|row| row.contains("─┼─")) else {
        return false;
    };
    all.iter().enumerate().all(|(column, now)| {
        let cells = recorded[rule + 1..].iter().filter_map(|row| row.split('│').nth(column));
        let cells: Vec<_> = cells.map(str::trim).filter(|cell| !cell.is_empty()).collect();
        cells
            .split_last()
            .is_some_and(|(totals, ending)| is_same_column(&ending.concat(), totals, now))
    })
}

fn is_same_column(ending: &str, totals: &str, now: &Findings) -> bool {
    let unspaced = |text: &str| text.replace(char::is_whitespace, "");
    let counted = totals.split_once(", ").and_then(|(_, displays)| displays.split_once(' '));
    let recorded_displays = counted.and_then(|(count, _)| count.replace(',', "").parse().ok());
    let displays =
        now.output.iter().filter(|output| matches!(output, ProgramOutput::Line(_))).count();
    let ends_alike = match (ending.strip_prefix("value"), &now.outcome) {
        (Some(recorded), Some(Ok(value))) => {
            agree_as_far_as_shown(&unspaced(recorded), &unspaced(&on_one_line(value)))
        }
        (None, Some(Err(_))) => ending.starts_with(error::HEADING.trim_end()),
        _ => false,
    };
    ending == "no value yet" || (ends_alike && recorded_displays.unwrap_or(0) == displays)
}
