//! Lines as text, with their numbers in a margin and their remarks in a column.

use super::follow::in_pages;
use super::lines::Line;
use super::passage::{Passage, Pen, bars};
use super::trace::{Ending, Job};
use super::turns::{Table, are_in_sequence};
use super::{Screen, StepOptions};
use crate::stepper::{BRIEF, Remark};
use crate::styled::{Style, Styled, columns, shortened};

/// Between the longest term and the remarks.
const GAP: usize = 4;

/// A remark moves this close to its term rather than under it.
const SMALLEST_GAP: usize = 2;

#[derive(Clone, Copy)]
pub struct Columns {
    pub width: usize,
    brackets: bool,
    /// An outline has no numbers or marks.
    outline: bool,
    is_plain: bool,
}

/// Prints every line and the summary.
pub fn list(job: &Job, screen: &mut dyn Screen) -> Ending {
    let columns =
        Columns::new(job.options, job.options.width_or(screen.width()), !screen.has_colour())
            .for_printing();
    let ending = in_pages(job, (columns.width, job.options.depth), screen, |page, screen| {
        columns.print(page, screen)
    });
    ending.output.iter().for_each(|output| screen.print(&output.styled(columns.width)));
    screen.print(&ending.summary(job.options.summary));
    ending
}

impl Columns {
    pub fn new(options: &StepOptions, width: usize, brackets: bool) -> Columns {
        Columns {
            width,
            brackets: brackets && !options.calls,
            outline: options.calls,
            is_plain: false,
        }
    }

    /// Where the redex needs brackets there is no colour, so what is only printed needs no styles.
    pub fn for_printing(self) -> Columns {
        Columns { is_plain: self.brackets, ..self }
    }

    pub fn print(self, lines: &[Line], screen: &mut dyn Screen) {
        let mut page = Styled::default();
        for row in self.rows(lines).into_iter().flatten() {
            page.push(Style::Plain, if page.pieces.is_empty() { "" } else { "\n" });
            match self.is_plain {
                true => row.pieces.iter().for_each(|piece| page.push(Style::Plain, &piece.text)),
                false => page.append(&row),
            }
        }
        if !lines.is_empty() {
            screen.print(&page);
        }
    }

    /// The rows of each line.
    pub fn rows(self, lines: &[Line]) -> Vec<Vec<Styled>> {
        let digits = lines.last().map_or(0, |line| line.row.step.to_string().len()).max(2);
        let margin = if self.outline { 0 } else { digits + 2 };
        let pen = Pen {
            width: self.width.saturating_sub(margin),
            brackets: self.brackets,
            is_plain: self.is_plain,
        };
        let passages = passages(lines, pen);
        let column = remark_column(lines, &passages, pen.width);
        let rows = |(line, passage): (&Line, Passage)| {
            let remark = if line.opening.is_some() { &Remark::default() } else { &line.row.remark };
            let first = passage.head;
            let mut rows = with_remark(line, passage, remark, column, pen.width);
            let [output, others] = pen.extras(line);
            // In an outline the output came from the steps that were left out before this line.
            let (at, first) =
                if self.outline { (0, first + output.len()) } else { (rows.len(), first) };
            rows.splice(at..at, output);
            rows.extend(others);
            numbered(rows, line.row.is_numbered.then_some((first, line.row.step)), margin)
        };
        lines.iter().zip(passages).map(rows).collect()
    }
}

/// Turns that are closed one after the other make a table.
fn passages(lines: &[Line], pen: Pen) -> Vec<Passage> {
    let mut passages = Vec::with_capacity(lines.len());
    for run in lines.chunk_by(|earlier, later| {
        later.opening.is_some() && earlier.opening.is_some() && are_in_sequence(earlier, later)
    }) {
        let table = run[0].opening.as_ref().and_then(|_| {
            Table::of(
                &run.iter().collect::<Vec<_>>(),
                pen.width.saturating_sub(run[0].first_bars().width()),
            )
        });
        let Some(Table { mut head, turns }) = table else {
            passages.extend(run.iter().map(|line| pen.passage(line)));
            continue;
        };
        for (line, turn) in run.iter().zip(turns) {
            let count = head.len();
            let head = head.drain(..).map(|row| bars(line.row.depth, " ").joined_with(row));
            let term = head.chain(turn.map(|row| line.first_bars().joined_with(row))).collect();
            passages.push(Passage { term, head: count, store: None, ..pen.passage(line) });
        }
    }
    passages
}

/// `number` is the position of the row that has one, and that number.
fn numbered(mut rows: Vec<Styled>, number: Option<(usize, usize)>, margin: usize) -> Vec<Styled> {
    for (position, row) in rows.iter_mut().enumerate().filter(|_| margin > 0) {
        let mut digits = itoa::Buffer::new();
        let number = number
            .filter(|(own, _)| *own == position)
            .map_or("", |(_, number)| digits.format(number));
        let text = [&" ".repeat(margin.saturating_sub(number.len() + 2)), number, "  "].concat();
        *row = Styled::new(Style::Faint, &text).joined_with(std::mem::take(row));
    }
    rows
}

/// Just past the terms that have remarks, but far enough from the edge for a brief one.
fn remark_column(lines: &[Line], passages: &[Passage], room: usize) -> usize {
    let remarked = lines
        .iter()
        .zip(passages)
        .filter(|(line, _)| line.opening.is_none() && !line.row.remark.is_empty());
    let (mut widest, mut longest) = (0, 0);
    for (line, passage) in remarked {
        let store = passage.store.as_ref().map_or(0, Styled::width);
        let term = passage.term.last().map_or(0, Styled::width);
        widest = widest.max(if term + store + GAP + BRIEF <= room { term + store } else { term });
        longest = longest.max(columns(&line.row.remark.full));
    }
    let latest = room.saturating_sub(BRIEF.min(longest));
    (widest + GAP).min(room.saturating_sub(longest)).max(widest + SMALLEST_GAP).min(latest)
}

/// The remark stands in its column, beside the term or its first definition. If those are too long it
/// moves right, or else to a row of its own. A short store stands beside the term, if it fits there.
fn with_remark(
    line: &Line,
    Passage { mut term, store, mut definitions, .. }: Passage,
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
        (start >= rows[count - 1].width() + SMALLEST_GAP).then_some((
            count - 1,
            start,
            remark.brief(),
        ))
    };
    match in_column.chain([count - 1]).find_map(fitting).or_else(further_left) {
        Some((row, start, text)) => {
            rows[row].pad_to(start);
            rows[row].push(Style::Faint, text);
        }
        None => {
            let fits = |text: &&str| column + columns(text) <= room;
            let text = shortened(
                remark.forms().find(fits).unwrap_or(remark.brief()),
                room.saturating_sub(SMALLEST_GAP + 1),
            );
            let mut row = line.later_bars();
            row.pad_to(column.min(room.saturating_sub(columns(&text))));
            rows.insert(count, row.with(Style::Faint, &text));
        }
    }
    rows
}
