//! The tree of a search: a line for each attempt, with the dead end or the value that it leads to.

use super::choices::{ending, summary};
use super::moves::{Move, MoveKind, SearchTrace};
use super::{code, one_line};
use crate::styled::{Style, Styled};
use crate::view::RunEnding;
use crate::view::steps::Screen;

/// The columns of one level.
const INDENT: usize = 3;

pub fn tree(mut trace: SearchTrace, screen: &mut dyn Screen) -> RunEnding {
    let width = screen.width().max(40);
    let (mut rows, mut open) = (Vec::<Styled>::new(), Vec::new());
    for (each, has_sibling) in trace.moves.iter().zip(later_siblings(&trace.moves)) {
        let (style, text) = match &each.kind {
            MoveKind::Try { label, back_to, .. } => {
                open.truncate(each.depth);
                let joint = if has_sibling { "├─ " } else { "└─ " };
                if each.depth == 0 && back_to.is_none() {
                    rows.push(Styled::new(Style::Faint, &code(&each.place, width - 1)));
                }
                let lines = branches(&open, width / 2) + joint;
                rows.push(Styled::new(Style::Faint, &lines).with(Style::Plain, label));
                open.push(has_sibling);
                continue;
            }
            MoveKind::Fail { .. } => {
                (Style::Error, format!("fails {}", code(each.quoted(), width)))
            }
            MoveKind::Cut { .. } => (Style::Faint, "cut".to_owned()),
            MoveKind::Value(value) => (Style::Success, format!("value {value}")),
        };
        let row = rows.pop().map_or_else(Styled::default, |row| row.with(Style::Plain, "   "));
        let room = width.saturating_sub(row.width() + 1).max(12);
        rows.push(row.with(style, &one_line(&text, room)));
    }
    rows.iter().for_each(|row| screen.print(row));
    screen.print(&summary(&trace).filled(width));
    ending(&mut trace)
}

/// For each move, whether it is an attempt at a choice that the search comes back to.
fn later_siblings(moves: &[Move]) -> Vec<bool> {
    let (mut has_sibling, mut path) = (vec![false; moves.len()], Vec::new());
    for (index, each) in moves.iter().enumerate() {
        if matches!(each.kind, MoveKind::Try { .. }) {
            if let Some(&earlier) = path.get(each.depth) {
                has_sibling[earlier] = true;
            }
            path.truncate(each.depth);
            path.push(index);
        }
    }
    has_sibling
}

/// The lines that pass a row on its left. In a deep tree the outermost give way.
fn branches(open: &[bool], room: usize) -> String {
    let hidden = open.len().saturating_sub(room / INDENT);
    let line = |is_open: &bool| if *is_open { "│  " } else { "   " };
    let shown: String = open[hidden..].iter().map(line).collect();
    if hidden > 0 { format!("…{}{shown}", open.len()) } else { shown }
}
