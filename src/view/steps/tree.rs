//! The tree of calls, with their results.

use unicode_width::UnicodeWidthStr;

use super::Screen;
use super::job::Job;
use crate::stepper::{CallNode, CallTree};
use crate::styled::{Style, Styled, counted, shortened};
use crate::term::{Layout, Term};
use crate::view::RunEnding;

const DEFAULT_LIMIT: usize = 1_000_000;
const MOST_CALLS: usize = 100;
const GAP: usize = 2;

/// A call or a result is cut to this many columns.
const LONGEST_QUOTE: usize = 50;

struct QuotedCall {
    text: String,
    result: String,
    is_tail: bool,
    children: Vec<usize>,
}

impl From<CallNode> for QuotedCall {
    fn from(CallNode { call, result, is_tail, children }: CallNode) -> QuotedCall {
        let quote = |term: Term| Layout::ONE_LINE.text(&term.abbreviated(LONGEST_QUOTE));
        let text = call.map(quote).unwrap_or_default();
        QuotedCall { text, result: result.map_or("?".to_owned(), quote), is_tail, children }
    }
}

pub fn tree(job: &Job, screen: &mut dyn Screen) -> RunEnding {
    let (mut tree, width) = (CallTree::new(MOST_CALLS), job.options.width_or(screen.width()));
    let (ending, stepper) = job.run(DEFAULT_LIMIT, screen, |stepper, output, _| {
        output.clear();
        tree.follow(stepper);
    });
    // The first node stands for the program, whose children are the outermost calls.
    let calls: Vec<_> = tree.finish(&stepper).into_iter().map(QuotedCall::from).collect();
    for &root in &calls[0].children {
        let drawn = top_down(&calls, root);
        let branches = calls.iter().skip(1).any(|call| call.children.len() > 1);
        let is_top_down = branches && drawn.width <= width;
        let rows = if is_top_down { drawn.rows } else { indented(&calls, root, width) };
        rows.iter().for_each(|row| screen.print(row));
    }
    if ending.statistics.calls > MOST_CALLS {
        let more = counted(ending.statistics.calls - MOST_CALLS, "call");
        screen.print(&Styled::new(Style::Faint, &format!("… and {more} more")));
    }
    screen.print(&ending.summary(true));
    ending
}

struct Drawn {
    rows: Vec<Styled>,
    width: usize,
    /// The column that the root hangs from.
    middle: usize,
}

/// Draws each call above the calls that it makes, as the book draws `fib(5)`.
fn top_down(calls: &[QuotedCall], index: usize) -> Drawn {
    let call = &calls[index];
    let result = format!("= {}", call.result);
    let children: Vec<_> = call.children.iter().map(|child| top_down(calls, *child)).collect();
    let below = children.iter().map(|child| child.width + GAP).sum::<usize>().saturating_sub(GAP);
    let own = call.text.width().max(result.width());
    let (mut left, mut middles, mut lower_rows) =
        (own.saturating_sub(below) / 2, Vec::new(), Vec::new());
    for child in &children {
        middles.push(left + child.middle);
        lower_rows.resize(lower_rows.len().max(child.rows.len()), Styled::default());
        for (row, part) in lower_rows.iter_mut().zip(&child.rows) {
            row.pad_to(left);
            row.append(part);
        }
        left += child.width + GAP;
    }
    let width = own.max(below);
    let ends = middles.first().copied().zip(middles.last().copied());
    let middle = ends.map_or(own / 2, |(first, last)| usize::midpoint(first, last));
    let centred = |style, text: &str| {
        let start = middle.saturating_sub(text.width() / 2).min(width - text.width());
        Styled::plain(&" ".repeat(start)).with(style, text)
    };
    let mut rows = vec![centred(Style::Plain, &call.text), centred(Style::Number, &result)];
    if let Some((first, last)) = ends {
        let joint = |column| match (column == middle, middles.contains(&column)) {
            _ if first == last => '│',
            _ if column == first => '┌',
            _ if column == last => '┐',
            (true, true) => '┼',
            (true, false) => '┴',
            (false, true) => '┬',
            (false, false) => '─',
        };
        let joints: String = (first..=last).map(joint).collect();
        rows.push(Styled::new(Style::Faint, &(" ".repeat(first) + &joints)));
    }
    Drawn { rows: [rows, lower_rows].concat(), width, middle }
}

/// One call a line. A tail call takes its caller's place, so it is not indented further.
fn indented(calls: &[QuotedCall], root: usize, width: usize) -> Vec<Styled> {
    let (mut rows, mut pending) = (Vec::new(), vec![(root, String::new(), String::new())]);
    while let Some((index, own_prefix, prefix)) = pending.pop() {
        let call = &calls[index];
        let hidden = own_prefix.chars().count().saturating_sub(width / 2);
        let shown: String = own_prefix.chars().skip(hidden).collect();
        let room = width.saturating_sub(shown.width() + 16) / 2;
        let row = Styled::new(Style::Faint, if hidden > 0 { "…" } else { "" })
            .with(Style::Faint, &shown)
            .with(Style::Plain, &shortened(&call.text, room.max(12)))
            .with(Style::Number, &format!(" = {}", shortened(&call.result, room.max(8))));
        rows.push(row.with(Style::Faint, if call.is_tail { "   tail call" } else { "" }));
        let last_nested = call.children.iter().rposition(|child| !calls[*child].is_tail);
        for (position, &child) in call.children.iter().enumerate().rev() {
            let (joint, under) = match calls[child].is_tail {
                true => ("", ""),
                false if Some(position) == last_nested => ("└─ ", "   "),
                false => ("├─ ", "│  "),
            };
            pending.push((child, prefix.clone() + joint, prefix.clone() + under));
        }
    }
    rows
}
