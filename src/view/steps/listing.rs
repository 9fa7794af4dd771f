//! A reduction as a document: lines with their numbers in a margin and their remarks in a column.

use super::folds::Folds;
use super::follow::in_pages;
use super::job::Job;
use super::line_text::{LinePrinter, LineText};
use super::lines::StepLine;
use super::turns::{are_in_sequence, table};
use super::{Screen, StepOptions, json};
use crate::stepper::{BRIEF, Remark};
use crate::styled::{Emphasis, Style, Styled, columns, shortened};
use crate::view::RunEnding;
use crate::view::export::{Block, Header, PAGE_WIDTH, View, Writer};

/// Between the longest term and the remarks.
const GAP: usize = 4;

/// A remark moves this close to its term rather than under it.
const SMALLEST_GAP: usize = 2;

impl View for Job<'_> {
    fn write(&self, writer: &mut dyn Writer, screen: &mut dyn Screen) -> RunEnding {
        let (options, format) = (self.options, writer.capabilities());
        let width =
            options.width_or(if format.is_for_screen { screen.width() } else { PAGE_WIDTH });
        let header = Header { program: self.program, legend: legend(), width, has_drawings: false };
        writer.start(header, screen);
        let mut printer = LinePrinter::new(options, width, format.has_colour);
        printer.is_plain = !format.has_colour;
        let mut folds = Folds::new(options.depth, width);
        let ending = in_pages(self, width, format, screen, |lines, screen| match format.can_fold {
            true => writer.add(Block::Foldable(folds.steps(lines)), screen),
            false => writer.add(Block::Listing(screen_lines(lines, printer, options)), screen),
        });
        writer.finish(&ending, ending.summary(options.summary), screen);
        ending
    }

    fn write_json(&self, screen: &mut dyn Screen) -> RunEnding {
        json::steps(self, screen)
    }
}

fn legend() -> Styled {
    let mut text = Styled::plain("Below, the ");
    text.push_emphasised(Style::Plain, Emphasis { redex: true, produced: false }, "next redex");
    text.push(Style::Plain, " and the ");
    text.push_emphasised(Style::Plain, Emphasis { redex: false, produced: true }, "last result");
    text.with(Style::Plain, " are marked, and a click on ┌ or ▸ closes or opens a side calculation")
}

/// Lays out each `StepLine`, which is one `Row` and its output, as one or more lines of the screen.
/// An outline, which `--calls` asks for, has no margin of numbers.
pub fn screen_lines(
    lines: &[StepLine],
    printer: LinePrinter,
    options: &StepOptions,
) -> Vec<Vec<Styled>> {
    let digits = lines.last().map_or(0, |line| line.row.step.to_string().len()).max(2);
    let margin = if options.calls { 0 } else { digits + 2 };
    let printer = LinePrinter { width: printer.width.saturating_sub(margin), ..printer };
    let texts = texts(lines, printer);
    let column = remark_column(lines, &texts, printer.width);
    let rows = |(line, text): (&StepLine, LineText)| {
        let remark = if line.opening.is_some() { &Remark::default() } else { &line.row.remark };
        let numbered_row = text.head;
        let mut rows = with_remark(line, text, remark, column, printer.width);
        let [output, notes] = printer.extras(line);
        // In an outline the output came from the steps that were left out before this line.
        let at = if options.calls { 0 } else { rows.len() };
        rows.splice(at..at, output);
        rows.extend(notes);
        numbered(rows, line.row.is_numbered.then_some((numbered_row, line.row.step)), margin)
    };
    lines.iter().zip(texts).map(rows).collect()
}

/// Turns that are closed one after the other make a table.
fn texts(lines: &[StepLine], printer: LinePrinter) -> Vec<LineText> {
    let mut texts = Vec::with_capacity(lines.len());
    let is_closed = |line: &StepLine| line.opening.is_some();
    let share_table = |one: &StepLine, next: &StepLine| {
        is_closed(one) && is_closed(next) && are_in_sequence(one, next)
    };
    for run in lines.chunk_by(share_table) {
        let room = || printer.width.saturating_sub(run[0].first_bars().width());
        let Some(table) = is_closed(&run[0]).then(|| table(run.iter(), room())).flatten() else {
            texts.extend(run.iter().map(|line| printer.text(line)));
            continue;
        };
        for (line, term) in run.iter().zip(table) {
            let head = term.len().saturating_sub(1);
            texts.push(LineText { term, head, store: None, ..printer.text(line) });
        }
    }
    texts
}

/// Puts a margin before each row. `number` gives the index of a row, and the number in its margin.
fn numbered(mut rows: Vec<Styled>, number: Option<(usize, usize)>, margin: usize) -> Vec<Styled> {
    for (position, row) in rows.iter_mut().enumerate().filter(|_| margin > 0) {
        let mut digits = itoa::Buffer::new();
        let own = number.filter(|(own, _)| *own == position);
        let number = own.map_or("", |(_, number)| digits.format(number));
        let text = [&" ".repeat(margin.saturating_sub(number.len() + 2)), number, "  "].concat();
        *row = Styled::new(Style::Faint, &text).joined_with(std::mem::take(row));
    }
    rows
}

/// Remarks start just past the widest term that has one, but early enough for a brief remark to fit.
fn remark_column(lines: &[StepLine], texts: &[LineText], room: usize) -> usize {
    let has_remark = |line: &StepLine| line.opening.is_none() && !line.row.remark.is_empty();
    let (mut widest, mut longest) = (0, 0);
    for (line, text) in lines.iter().zip(texts).filter(|(line, _)| has_remark(line)) {
        let store = text.store.as_ref().map_or(0, Styled::width);
        let term = text.term.last().map_or(0, Styled::width);
        widest = widest.max(if term + store + GAP + BRIEF <= room { term + store } else { term });
        longest = longest.max(columns(&line.row.remark.full));
    }
    let latest = room.saturating_sub(BRIEF.min(longest));
    (widest + GAP).min(room.saturating_sub(longest)).max(widest + SMALLEST_GAP).min(latest)
}

/// The remark stands in its column, beside the term or its first definition. If those are too long it
/// moves right, or else to a row of its own. A short store stands beside the term, if it fits there.
fn with_remark(
    line: &StepLine,
    LineText { mut term, store, mut definitions, .. }: LineText,
    remark: &Remark,
    column: usize,
    room: usize,
) -> Vec<Styled> {
    let end = if remark.is_empty() { room } else { column.saturating_sub(SMALLEST_GAP) };
    if let Some((last, store)) =
        term.last_mut().zip(store).filter(|(last, store)| last.width() + store.width() <= end)
    {
        last.append(&store);
        definitions.clear();
    }
    let (count, mut rows) = (term.len(), term);
    rows.extend(definitions);
    if remark.is_empty() || count == 0 {
        return rows;
    }
    let start = |row: usize| column.max(rows[row].width() + SMALLEST_GAP);
    let fitting = |row: usize| {
        let text = remark.forms().find(|text| start(row) + columns(text) <= room)?;
        Some((row, start(row), text))
    };
    let in_column =
        [count - 1, 0, count].into_iter().filter(|row| *row < rows.len() && start(*row) == column);
    let further_left = || {
        let start = room.checked_sub(columns(remark.brief()))?;
        let is_clear = start >= rows[count - 1].width() + SMALLEST_GAP;
        is_clear.then_some((count - 1, start, remark.brief()))
    };
    match in_column.chain([count - 1]).find_map(fitting).or_else(further_left) {
        Some((row, start, text)) => {
            rows[row].pad_to(start);
            rows[row].push(Style::Faint, text);
        }
        None => {
            let fits = |text: &&str| column + columns(text) <= room;
            let text = remark.forms().find(fits).unwrap_or(remark.brief());
            let text = shortened(text, room.saturating_sub(SMALLEST_GAP + 1));
            let mut row = line.later_bars();
            row.pad_to(column.min(room.saturating_sub(columns(&text))));
            rows.insert(count, row.with(Style::Faint, &text));
        }
    }
    rows
}
