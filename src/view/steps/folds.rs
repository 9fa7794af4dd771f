//! The lines of a listing for a format in which the reader closes and opens side calculations. The
//! last line of each side calculation also holds the summary that stands for it while it is closed.

use rustc_hash::FxHashMap;

use super::line_text::LinePrinter;
use super::lines::{Extras, MARGIN, StepLine};
use super::turns::{are_in_sequence, table, turn_of};
use crate::stepper::{Definition, Role, Row};
use crate::styled::Styled;
use crate::term::Name;
use crate::view::export::{Fold, FoldableStep};

pub struct Folds {
    printer: LinePrinter,
    /// Side calculations that are deeper than this are closed at first.
    depth: usize,
    /// The opening row of each open side calculation, with the names that have been explained inside it.
    open: Vec<(Row, FxHashMap<Name, Definition>)>,
}

impl Folds {
    pub fn new(depth: Option<usize>, width: usize) -> Folds {
        let printer = LinePrinter { width: width - MARGIN, brackets: false, is_plain: false };
        Folds { printer, depth: depth.unwrap_or(usize::MAX), open: Vec::new() }
    }

    pub fn steps<'a>(&mut self, lines: &'a [StepLine]) -> Vec<FoldableStep<'a>> {
        let tables = self.table_rows(lines);
        lines.iter().zip(tables).map(|(line, table_rows)| self.step(line, table_rows)).collect()
    }

    fn step<'a>(
        &mut self,
        line: &'a StepLine,
        table_rows: Option<Vec<Styled>>,
    ) -> FoldableStep<'a> {
        let (StepLine { row, extras, .. }, width) = (line, self.printer.width);
        let fold = match (self.closed(line), &row.role) {
            (Some(closed), _) => {
                let closed = self.printer.text(&closed);
                Some(Fold::End {
                    table_rows: table_rows.map(|rows| [rows, closed.definitions.clone()].concat()),
                    summary: closed.into_rows(),
                    starts_table: turn_of(line).is_some_and(|turn| turn.number == 1),
                })
            }
            (None, Role::Opening) => Some(Fold::Start { is_closed: row.depth > self.depth }),
            (None, _) => None,
        };
        FoldableStep {
            number: row.step,
            shows_number: row.is_numbered,
            rows: self.printer.text(line).into_rows(),
            remark: &row.remark.full,
            fold,
            output: extras.output.iter().map(|own| (own.styled(width), own.scene())).collect(),
            runes: &row.runes,
            standalone: extras.standalone.as_deref(),
        }
    }

    /// If `line` closes a side calculation, gives one line for all of it. That line explains the
    /// names that it mentions, and those that changed inside. This must be called for every line.
    fn closed(&mut self, line: &StepLine) -> Option<StepLine> {
        if let Role::Opening = line.row.role {
            self.open.push((line.row.clone(), FxHashMap::default()));
        }
        let (_, inside) = self.open.last_mut()?;
        inside.extend(line.row.definitions.iter().map(|own| (own.name.clone(), own.clone())));
        let (opening, mut inside) =
            self.open.pop_if(|_| matches!(line.row.role, Role::Closing(_)))?;
        let (mut row, mut wanted) = (line.row.clone(), line.row.mentions.clone());
        row.definitions.iter().for_each(|own| drop(inside.remove(&own.name)));
        let in_table = |name: &Name| {
            turn_of(line).is_some_and(|turn| turn.state.iter().any(|own| own.name == *name))
        };
        let changed = inside.values().filter(|own| own.is_change && !in_table(&own.name));
        wanted.extend(changed.map(|own| own.name.clone()));
        wanted.sort_by(|one, other| other.cmp(one));
        while let Some(name) = wanted.pop() {
            if let Some(definition) = inside.remove(&name) {
                wanted.extend(definition.mentions.iter().cloned());
                row.definitions.push(Definition { is_told: false, ..definition });
            }
        }
        // The summary of the calculation around this one may need these definitions too.
        if let Some((_, outer)) = self.open.last_mut() {
            outer.extend(row.definitions.iter().map(|own| (own.name.clone(), own.clone())));
        }
        Some(StepLine { row, opening: Some(Box::new(opening)), extras: Extras::default() })
    }

    /// For each line, the rows that it has in the table of a loop, if it closes a turn.
    fn table_rows(&self, lines: &[StepLine]) -> Vec<Option<Vec<Styled>>> {
        let mut closings: Vec<_> =
            (0..lines.len()).filter(|at| turn_of(&lines[*at]).is_some()).collect();
        closings.sort_by_key(|at| lines[*at].row.depth);
        let mut rows = vec![None; lines.len()];
        for run in closings.chunk_by(|one, next| are_in_sequence(&lines[*one], &lines[*next])) {
            let table = table(run.iter().map(|at| &lines[*at]), self.printer.width);
            for (at, own) in run.iter().zip(table.unwrap_or_default()) {
                rows[*at] = (!own.is_empty()).then_some(own);
            }
        }
        rows
    }
}
