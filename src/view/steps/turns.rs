//! The turns of a loop in words, and the closed ones as a table.

use super::line_text::bars;
use super::lines::StepLine;
use crate::stepper::{Outcome, Role, TurnEnd, TurnSummary};
use crate::styled::{Style, Styled, columns};
use crate::term::{Layout, Name, Term};

const GAP: usize = 2;

/// The turn that this line closes.
pub fn turn_of(line: &StepLine) -> Option<&TurnSummary> {
    if let Role::Closing(Outcome::Turn(turn)) = &line.row.role { Some(turn) } else { None }
}

/// Whether two lines close turns of one loop, one after the other.
pub fn are_in_sequence(earlier: &StepLine, later: &StepLine) -> bool {
    let turns = turn_of(earlier).zip(turn_of(later));
    earlier.row.depth == later.row.depth
        && turns.is_some_and(|(earlier, later)| earlier.number + 1 == later.number)
}

/// Such as `after turn 2 (i = 1): sum = 3`, where the counter tells nested loops apart. The turn's
/// constants are given only if it is closed, since otherwise its rows have shown them.
pub fn sentence(turn: &TurnSummary, is_closed: bool) -> Styled {
    let equation = |name: &Name, term: &Term| format!("{name} = {}", Layout::ONE_LINE.text(term));
    let own = turn.own.iter().filter(|_| is_closed).map(|(name, term)| equation(name, term));
    let state = turn.state.iter().map(|watched| equation(&watched.name, &watched.after));
    let entries: Vec<_> = own.chain(state).collect();
    let counter = turn.counter.iter().map(|(name, term)| format!(" ({})", equation(name, term)));
    let which = format!("turn {}{}", turn.number, counter.collect::<String>());
    let heading = match turn.end {
        TurnEnd::Refused => return Styled::plain("the loop ends"),
        TurnEnd::Completed if entries.is_empty() => format!("end of {which}"),
        TurnEnd::Completed => format!("after {which}"),
        TurnEnd::Left => format!("{which} leaves the loop"),
    };
    let colon = if entries.is_empty() { "" } else { ": " };
    format!("{heading}{colon}{}", entries.join(", ")).into()
}

/// Makes a table of lines that close turns in sequence, and gives the rows of each line. The first
/// line also gets the table's head, and the test that ends the loop gets no row. There is no table
/// if no turn was taken, or if it would be wider than `room`.
pub fn table<'a>(
    lines: impl Iterator<Item = &'a StepLine>,
    room: usize,
) -> Option<Vec<Vec<Styled>>> {
    let mut lines = lines.peekable();
    let depth = lines.peek()?.row.depth;
    let turns: Vec<_> = lines.filter_map(turn_of).collect();
    let taken: Vec<_> = turns.iter().copied().filter(|turn| turn.end != TurnEnd::Refused).collect();
    let mut head = aligned(&cells(&taken)?, room)?;
    let body = head.split_off(head.len() - taken.len());
    let head_row = |row: &String| bars(depth, " ").joined_with(Styled::new(Style::Faint, row));
    let mut rows = vec![Vec::new(); turns.len()];
    rows[0].extend(head.iter().filter(|row| !row.is_empty()).map(head_row));
    for (own, row) in rows.iter_mut().zip(body) {
        own.push(bars(depth, "▸").joined_with(row.into()));
    }
    Some(rows)
}

/// The names of the columns, then the state before the first turn, and then a row for each turn.
/// The turns' own constants come before the variables that they change.
fn cells(turns: &[&TurnSummary]) -> Option<Vec<Vec<String>>> {
    let text = |term: Option<&Term>| term.map_or(String::new(), |term| Layout::ONE_LINE.text(term));
    let watched = || turns.iter().flat_map(|turn| &turn.state);
    let constants = distinct(turns.iter().flat_map(|turn| declared(turn)).map(|(name, _)| name));
    let variables = distinct(watched().map(|own| &own.name));
    let before = |name: &Name| watched().find(|own| own.name == *name)?.before.as_ref();
    let label = if turns.first()?.number == 1 { "before" } else { "so far" };
    let mut grid = vec![vec![String::new()]];
    grid[0].extend(constants.iter().chain(&variables).map(|name| name.to_string()));
    if !variables.is_empty() {
        grid[0][1 + constants.len()].insert_str(0, "then ");
        let mut row = vec![label.to_owned()];
        row.resize(1 + constants.len(), String::new());
        row.extend(variables.iter().map(|name| text(before(name))));
        grid.push(row);
    }
    for turn in turns {
        let value = |name: &Name| Some(&declared(turn).rfind(|(own, _)| own == name)?.1);
        let after = |name: &Name| Some(&turn.state.iter().find(|own| own.name == *name)?.after);
        let mut row = vec![format!("turn {}", turn.number)];
        row.extend(constants.iter().map(|name| text(value(name))));
        row.extend(variables.iter().map(|name| text(after(name).or_else(|| before(name)))));
        grid.push(row);
    }
    Some(grid)
}

fn declared(turn: &TurnSummary) -> impl DoubleEndedIterator<Item = &(Name, Term)> {
    turn.counter.iter().chain(&turn.own)
}

fn distinct<'a>(names: impl Iterator<Item = &'a Name>) -> Vec<&'a Name> {
    names.fold(Vec::new(), |mut distinct, name| {
        distinct.extend(Some(name).filter(|name| !distinct.contains(name)));
        distinct
    })
}

/// The first column stands to the left, and the others to the right.
fn aligned(grid: &[Vec<String>], room: usize) -> Option<Vec<String>> {
    let width = |column: usize| grid.iter().map(|row| columns(&row[column])).max().unwrap_or(0);
    let widths: Vec<_> = (0..grid[0].len()).map(width).collect();
    let cell = |(column, (text, width)): (usize, (&String, &usize))| {
        let padding = " ".repeat(width - columns(text) + if column == 0 { 0 } else { GAP });
        if column == 0 { format!("{text}{padding}") } else { format!("{padding}{text}") }
    };
    let row = |row: &Vec<String>| {
        row.iter().zip(&widths).enumerate().map(cell).collect::<String>().trim_end().to_owned()
    };
    (widths.iter().sum::<usize>() + GAP * (widths.len() - 1) <= room)
        .then(|| grid.iter().map(row).collect())
}
