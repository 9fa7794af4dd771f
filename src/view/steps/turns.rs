//! The turns of a loop in words, and the closed ones as a table.

use super::lines::Line;
use crate::stepper::{Outcome, Role, TurnEnd, TurnSummary};
use crate::styled::{Style, Styled, columns};
use crate::term::{Layout, Name, Term};

const GAP: usize = 2;

/// The rows of a table, without bars.
pub struct Table {
    /// The loop with the names of the columns, and the state before the first turn.
    pub head: Vec<Styled>,
    /// One for each turn, without its `▸`. The test that ends the loop has none.
    pub turns: Vec<Option<Styled>>,
}

/// The turn that this line closes.
pub fn turn_of(line: &Line) -> Option<&TurnSummary> {
    if let Role::Closing(Outcome::Turn(turn)) = &line.row.role { Some(turn) } else { None }
}

/// Whether two lines close turns of one loop, one after the other.
pub fn are_in_sequence(earlier: &Line, later: &Line) -> bool {
    let turns = turn_of(earlier).zip(turn_of(later));
    earlier.row.depth == later.row.depth
        && turns.is_some_and(|(earlier, later)| earlier.number + 1 == later.number)
}

/// `after turn 2 (i = 1): sum = 3`. The counter tells nested loops apart. The turn's constants are left out if its rows have shown them.
pub fn sentence(turn: &TurnSummary, is_closed: bool) -> Styled {
    let equation = |name: &Name, term: &Term| format!("{name} = {}", Layout::ONE_LINE.text(term));
    let own = turn.own.iter().filter(|_| is_closed).map(|(name, term)| equation(name, term));
    let entries: Vec<_> = own
        .chain(turn.state.iter().map(|watched| equation(&watched.name, &watched.after)))
        .collect();
    let counter = turn.counter.iter().map(|(name, term)| format!(" ({})", equation(name, term)));
    let which = format!("turn {}{}", turn.number, counter.collect::<String>());
    let heading = match turn.end {
        TurnEnd::Refused => return Styled::plain("the loop ends"),
        TurnEnd::Completed if entries.is_empty() => format!("end of {which}"),
        TurnEnd::Completed => format!("after {which}"),
        TurnEnd::Left => format!("{which} leaves the loop"),
    };
    Styled::plain(&if entries.is_empty() {
        heading
    } else {
        format!("{heading}: {}", entries.join(", "))
    })
}

impl Table {
    /// Of lines that close turns in sequence. There is none if it has no turn, or is wider than `room`.
    pub fn of(lines: &[&Line], room: usize) -> Option<Table> {
        let turns: Vec<_> = lines.iter().filter_map(|line| turn_of(line)).collect();
        let taken: Vec<_> =
            turns.iter().copied().filter(|turn| turn.end != TurnEnd::Refused).collect();
        let (first, text) = (taken.first()?, |term: &Term| Layout::ONE_LINE.text(term));
        let own = distinct(taken.iter().flat_map(|turn| declared(turn)).map(|(name, _)| name));
        let state =
            distinct(taken.iter().flat_map(|turn| &turn.state).map(|watched| &watched.name));
        let row = |label: String,
                   own_cell: &dyn Fn(&Name) -> Option<String>,
                   state_cell: &dyn Fn(&Name) -> Option<String>| {
            let cells = own
                .iter()
                .map(|name| own_cell(name))
                .chain(state.iter().map(|name| state_cell(name)));
            std::iter::once(label).chain(cells.map(Option::unwrap_or_default)).collect::<Vec<_>>()
        };
        // The loop's own row has just given its header, with the counter's first value.
        let heading = |name: &Name| {
            Some(if state.first() == Some(&name) {
                format!("then {name}")
            } else {
                name.to_string()
            })
        };
        let mut grid = vec![row(String::new(), &|name| Some(name.to_string()), &heading)];
        let before = |name: &Name| {
            taken
                .iter()
                .flat_map(|turn| &turn.state)
                .find(|own| own.name == *name)?
                .before
                .as_ref()
                .map(text)
        };
        grid.extend((!state.is_empty()).then(|| {
            row(if first.number == 1 { "before" } else { "so far" }.to_owned(), &|_| None, &before)
        }));
        for turn in &taken {
            let own_cell = |name: &Name| {
                declared(turn).rfind(|(own, _)| own == name).map(|(_, term)| text(term))
            };
            let after = |name: &Name| {
                turn.state
                    .iter()
                    .find(|own| own.name == *name)
                    .map(|own| text(&own.after))
                    .or_else(|| before(name))
            };
            grid.push(row(format!("turn {}", turn.number), &own_cell, &after));
        }
        let mut rows = aligned(&grid, room)?.into_iter();
        let head = rows.by_ref().take(grid.len() - taken.len()).filter(|row| !row.is_empty());
        let head = head.map(|row| Styled::new(Style::Faint, &row)).collect();
        let own_row = |turn: &&TurnSummary| {
            (turn.end != TurnEnd::Refused).then(|| rows.next().unwrap_or_default().into())
        };
        Some(Table { head, turns: turns.iter().map(own_row).collect() })
    }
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
