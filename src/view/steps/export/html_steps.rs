//! The lines of a listing as the items of a page. A line that closes a side calculation also holds the
//! one row that stands for all of it, which the page's script shows when it is closed.

use rustc_hash::FxHashMap;

use super::html::markup;
use crate::media::Poll;
use crate::stepper::{Definition, Role, Row};
use crate::styled::Styled;
use crate::term::Name;
use crate::view::markup::escape;
use crate::view::steps::lines::{Extras, Line, MARGIN};
use crate::view::steps::passage::{Pen, bars};
use crate::view::steps::trace::Output;
use crate::view::steps::turns::{Table, are_in_sequence, turn_of};
use crate::view::steps::{StepOptions, thumbnails};

/// In pixels, for a picture that the program shows.
const SHOWN_SIDE: usize = 256;

pub struct Items {
    pen: Pen,
    /// Deeper side calculations are closed at first.
    depth: usize,
    /// The opening row of each open side calculation, with the names that have been explained inside it.
    open: Vec<(Row, FxHashMap<Name, Definition>)>,
}

impl Items {
    pub fn new(options: &StepOptions, width: usize) -> Items {
        let pen = Pen { width: width - MARGIN, brackets: false, is_plain: false };
        Items { pen, depth: options.depth.unwrap_or(usize::MAX), open: Vec::new() }
    }

    pub fn of(&mut self, lines: &[Line], poll: Poll) -> String {
        let mut tables = self.tables(lines);
        let item = |(position, line): (usize, &Line)| {
            let summary = self.closed(line).map(|closed| {
                let passage = self.pen.passage(&closed);
                let block = |class: &str, term: Vec<Styled>| {
                    let rows = [term, passage.definitions.clone()].concat();
                    format!("<pre class=\"{class}\">{}</pre>", markup(&Styled::joined(&rows)))
                };
                let is_first = turn_of(line).is_some_and(|turn| turn.number == 1);
                let cells = tables
                    .remove(&position)
                    .map(|rows| block(if is_first { "cells first" } else { "cells" }, rows));
                block("summary", passage.term.clone()) + &cells.unwrap_or_default()
            });
            self.item(line, &summary.unwrap_or_default(), poll)
        };
        lines.iter().enumerate().map(item).collect()
    }

    fn item(&self, line: &Line, summary: &str, poll: Poll) -> String {
        let Line { row, extras, .. } = line;
        let passage = self.pen.passage(line);
        let mut below: String =
            extras.output.iter().map(|output| self.output(output, poll)).collect();
        below += &thumbnails::figures(&row.runes, poll);
        below.extend(extras.standalone.iter().map(|program| {
            format!(
                "<details><summary>as a program</summary><pre>{}</pre></details>",
                escape(program)
            )
        }));
        let role = match row.role {
            Role::Opening if row.depth > self.depth => " class=\"opening\" data-closed",
            Role::Opening => " class=\"opening\"",
            Role::Closing(_) if !summary.is_empty() => " class=\"closing\"",
            _ => "",
        };
        let number = if row.is_numbered { row.step.to_string() } else { String::new() };
        format!(
            "<li data-step=\"{}\"{role}><span class=\"number\">{number}</span><div><pre>{}</pre>{summary}{below}</div><span class=\"remark\">{}</span></li>\n",
            row.step,
            markup(&Styled::joined(&[passage.term, passage.definitions].concat())),
            escape(&row.remark.full),
        )
    }

    /// The line for the whole side calculation that this one closes, with the names that were explained inside.
    fn closed(&mut self, line: &Line) -> Option<Line> {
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
        wanted.extend(
            inside
                .values()
                .filter(|own| own.is_change && !in_table(&own.name))
                .map(|own| own.name.clone()),
        );
        wanted.sort_by(|one, other| other.cmp(one));
        while let Some(name) = wanted.pop() {
            if let Some(definition) = inside.remove(&name) {
                wanted.extend(definition.mentions.iter().cloned());
                row.definitions.push(Definition { is_told: false, ..definition });
            }
        }
        // What escapes from this calculation may escape from the one around it too.
        if let Some((_, outer)) = self.open.last_mut() {
            outer.extend(row.definitions.iter().map(|own| (own.name.clone(), own.clone())));
        }
        Some(Line { row, opening: Some(Box::new(opening)), extras: Extras::default() })
    }

    /// For each line that closes a turn, by its position, its rows in the table of its loop.
    fn tables(&self, lines: &[Line]) -> FxHashMap<usize, Vec<Styled>> {
        let mut closings: Vec<_> =
            lines.iter().enumerate().filter(|(_, line)| turn_of(line).is_some()).collect();
        closings.sort_by_key(|(_, line)| line.row.depth);
        let mut rows = FxHashMap::default();
        for run in closings.chunk_by(|(_, earlier), (_, later)| are_in_sequence(earlier, later)) {
            let (depth, turns): (_, Vec<_>) =
                (run[0].1.row.depth, run.iter().map(|(_, line)| *line).collect());
            let Some(Table { mut head, turns }) = Table::of(&turns, self.pen.width) else {
                continue;
            };
            for ((position, _), turn) in
                run.iter().zip(turns).filter_map(|(line, turn)| Some((line, turn?)))
            {
                let head = head.drain(..).map(|row| bars(depth, " ").joined_with(row));
                rows.insert(*position, head.chain([bars(depth, "▸").joined_with(turn)]).collect());
            }
        }
        rows
    }

    fn output(&self, output: &Output, poll: Poll) -> String {
        let scene = if let Output::Sketch { scene, .. } = output { scene.as_ref() } else { None };
        let picture =
            scene.and_then(|scene| thumbnails::image(scene, SHOWN_SIDE, "what is shown", poll));
        format!(
            "<pre class=\"output\">{}</pre>",
            picture.unwrap_or_else(|| markup(&output.styled(self.pen.width)))
        )
    }
}
