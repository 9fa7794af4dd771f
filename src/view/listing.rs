//! Steps as lines of text, with their explanations in a column.

use unicode_width::UnicodeWidthStr;

use super::Screen;
use super::trace::{Ending, Job, Line, Output};
use crate::stepper::Detail;
use crate::styled::{Style, Styled, fill};
use crate::term::Layout;

/// Lines are aligned this many at a time, so that an endless listing still flows.
const PAGE: usize = 1001;

const GAP: usize = 4;

/// The least room that the column of explanations gets.
const NARROWEST_REMARKS: usize = 26;

#[derive(Clone, Copy)]
pub struct Columns {
    pub width: usize,
    pub brackets: bool,
    /// An outline has no numbers, marks or explanations.
    pub outline: bool,
}

/// Prints every line and the summary.
pub fn list(job: &Job, screen: &mut dyn Screen) -> Ending {
    let columns = Columns {
        width: screen.width(),
        brackets: !screen.has_colour(),
        outline: job.options.calls,
    };
    let mut page = Vec::new();
    let ending = job.lines(Detail::SCREEN, screen, |line, screen| {
        page.push(line);
        if page.len() == PAGE {
            columns.print(&std::mem::take(&mut page), screen);
        }
    });
    columns.print(&page, screen);
    ending.output.iter().for_each(|output| screen.print(&output.styled(columns.width)));
    screen.print(&ending.summary(job.options.summary));
    ending
}

impl Columns {
    pub fn print(self, lines: &[Line], screen: &mut dyn Screen) {
        self.rows(lines).iter().flatten().for_each(|row| screen.print(row));
    }

    /// The rows of each line.
    pub fn rows(self, lines: &[Line]) -> Vec<Vec<Styled>> {
        let digits = lines.last().map_or(0, |line| line.number.to_string().len()).max(2);
        let margin = if self.outline { 0 } else { digits + 2 };
        let room = self.width.saturating_sub(margin).max(20);
        let mut terms: Vec<_> = lines.iter().map(|line| self.term_rows(line, room)).collect();
        let mut stores: Vec<_> = lines.iter().map(|line| self.store_rows(line, room)).collect();
        let widest =
            |blocks: &[Vec<Styled>]| blocks.iter().flatten().map(Styled::width).max().unwrap_or(0);
        // The stores get a column of their own if all of them fit, and otherwise go under their terms.
        let store_column = widest(&terms) + 1;
        if stores.iter().all(|rows| rows.len() < 2)
            && store_column + widest(&stores) + GAP + NARROWEST_REMARKS <= room
        {
            for (last, store) in terms
                .iter_mut()
                .zip(&mut stores)
                .filter_map(|(rows, store)| rows.last_mut().zip(store.pop()))
            {
                last.pad_to(store_column);
                last.append(&store);
            }
        }
        let widths = terms.iter().filter_map(|rows| Some(rows.last()?.width() + GAP));
        let column =
            widths.filter(|width| width + NARROWEST_REMARKS <= room).max().unwrap_or(room / 2);
        let parts = lines.iter().zip(terms.into_iter().zip(stores));
        parts
            .map(|(line, (term, store))| {
                self.line_rows(
                    line,
                    with_remark(term, store, line.remark(self.outline), column, room),
                    margin,
                    room,
                )
            })
            .collect()
    }

    fn line_rows(
        self,
        line: &Line,
        mut rows: Vec<Styled>,
        margin: usize,
        room: usize,
    ) -> Vec<Styled> {
        let beside_bar = |text: Styled, bar: &str| -> Vec<Styled> {
            text.wrapped(room - 2)
                .iter()
                .map(|row| Styled::new(Style::Faint, bar).followed_by(row))
                .collect()
        };
        let output = line
            .output
            .iter()
            .flat_map(|output: &Output| beside_bar(output.styled(room - 2), "│ "));
        // In an outline the output came from the steps that were left out before this line.
        let place = if self.outline { 0 } else { rows.len() };
        rows.splice(place..place, output);
        rows.extend(
            line.standalone.iter().flat_map(|program| {
                beside_bar(Styled::new(Style::Faint, program.trim_end()), "┆ ")
            }),
        );
        let numbered = |(position, row): (usize, Styled)| {
            let number = if position == 0 && line.number > 0 && !self.outline {
                format!("{}  ", line.number)
            } else {
                String::new()
            };
            Styled::new(Style::Faint, &format!("{number:>margin$}")).followed_by(&row)
        };
        rows.into_iter().enumerate().map(numbered).collect()
    }

    /// The term, with the store under it.
    pub fn state_rows(self, line: &Line, room: usize) -> Vec<Styled> {
        [self.term_rows(line, room), self.store_rows(line, room)].concat()
    }

    fn term_rows(self, line: &Line, room: usize) -> Vec<Styled> {
        Layout { width: room, brackets: self.brackets && !self.outline, spread_blocks: false }
            .styled(&line.shown.term)
            .wrapped(room)
    }

    fn store_rows(self, line: &Line, room: usize) -> Vec<Styled> {
        const WHERE: &str = "  where ";
        let (room, mut rows) = (room.saturating_sub(WHERE.len()).max(8), Vec::<Styled>::new());
        for (name, value) in &line.shown.store {
            let value =
                Layout { width: room.saturating_sub(name.width() + 3).max(20), ..Layout::ONE_LINE }
                    .styled(value);
            let entry = Styled::plain(&format!("{name} = ")).followed_by(&value).wrapped(room);
            match (rows.last_mut(), entry.as_slice()) {
                (Some(last), [only]) if last.width() + 2 + only.width() <= room => {
                    last.append(&Styled::plain(", ").followed_by(only))
                }
                _ => rows.extend(entry),
            }
        }
        let margins =
            std::iter::once(WHERE.to_owned()).chain(std::iter::repeat(" ".repeat(WHERE.len())));
        margins
            .zip(&rows)
            .map(|(margin, row)| Styled::new(Style::Faint, &margin).followed_by(row))
            .collect()
    }
}

/// The remark starts beside the term's last row, or else on the first row after it that has room.
fn with_remark(
    mut rows: Vec<Styled>,
    store: Vec<Styled>,
    remark: &str,
    column: usize,
    room: usize,
) -> Vec<Styled> {
    let mut next = rows.len().saturating_sub(1);
    rows.extend(store);
    for part in fill(remark, room - column).iter().filter(|part| !part.is_empty()) {
        next += rows[next..].iter().take_while(|row| row.width() + 2 > column).count();
        rows.resize(rows.len().max(next + 1), Styled::default());
        rows[next].pad_to(column);
        rows[next].push(Style::Faint, part);
        next += 1;
    }
    rows
}
