//! Finds the blocks of a Markdown page that are transcripts.
//!
//! They are CommonMark's fenced blocks. A fence that CommonMark takes for text counts too, as in an
//! HTML comment or an indented admonition: pages hide their set-up there.

use std::collections::VecDeque;
use std::ops::Range;

use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag};

use super::marks::{Malformed, after, command, fence, is_input};

/// Each fence that CommonMark pairs wrongly costs another reading of the rest of the page.
const MOST_READINGS: usize = 100;

pub struct Block<'a> {
    /// Each with its number, and without its margin.
    pub lines: Vec<(usize, &'a str)>,
    /// What a new line must start with to be in the block.
    pub margin: String,
    /// If not, its last lines may be prose.
    pub is_closed: bool,
}

#[derive(Default)]
pub struct Page<'a> {
    pub blocks: Vec<Block<'a>>,
    /// Lines that look like the start of a test, in blocks that are not run.
    pub passed_over: Vec<usize>,
    /// The first `~` line that follows no input.
    misplaced: Option<usize>,
}

impl<'a> From<Block<'a>> for Page<'a> {
    fn from(only: Block<'a>) -> Page<'a> {
        Page { blocks: vec![only], ..Page::default() }
    }
}

/// A code block as CommonMark sees it, with its fences.
struct Code {
    lines: Range<usize>,
    is_fenced: bool,
}

pub fn find<'a>(lines: &[&'a str]) -> Result<Page<'a>, Malformed> {
    let (mut page, mut codes) = (Page::default(), code_blocks(lines, 0));
    let (mut next, mut readings) = (0, 1);
    while next < lines.len() {
        let code = codes.pop_front_if(|code| code.lines.start == next);
        let fenced = code.as_ref().filter(|code| code.is_fenced);
        let Some((block, end)) = block_at(lines, next, fenced) else {
            if code.is_some() && is_input(lines[next].trim_start()) {
                page.passed_over.push(next);
            }
            next += 1;
            continue;
        };
        page.add(block);
        let mut is_out_of_step = fenced.is_some_and(|code| code.lines.end != end);
        while let Some(inner) = codes.pop_front_if(|code| code.lines.start < end) {
            is_out_of_step |= inner.is_fenced && inner.lines.end > end;
        }
        if is_out_of_step {
            readings += 1;
            if readings > MOST_READINGS {
                return Err((next, "too many fences are out of line with their blocks".to_owned()));
            }
            codes = code_blocks(lines, end);
        }
        next = end;
    }
    match page.misplaced {
        Some(line) => Err((line, "a `~` line stands after the input that it is for".to_owned())),
        None => Ok(page),
    }
}

fn code_blocks(lines: &[&str], first: usize) -> VecDeque<Code> {
    let text = lines[first..].join("\n") + "\n";
    let line_ends: Vec<usize> = text.match_indices('\n').map(|(offset, _)| offset).collect();
    let line_at = |offset: usize| first + line_ends.partition_point(|end| *end < offset);
    let code = |(event, bytes): (Event, Range<usize>)| match event {
        Event::Start(Tag::CodeBlock(kind)) => Some(Code {
            lines: line_at(bytes.start)..line_at(bytes.end.saturating_sub(1).max(bytes.start)) + 1,
            is_fenced: matches!(kind, CodeBlockKind::Fenced(_)),
        }),
        _ => None,
    };
    Parser::new(&text).into_offset_iter().filter_map(code).collect()
}

/// The block that a fence opens on line `opening`, and the line after it.
fn block_at<'a>(
    lines: &[&'a str],
    opening: usize,
    code: Option<&Code>,
) -> Option<(Block<'a>, usize)> {
    let (before, rest) = lines[opening].split_at(lines[opening].find(['`', '~'])?);
    let run = &rest[..rest.len() - rest.trim_start_matches(&rest[..1]).len()];
    let stands_alone = fence(lines[opening]).is_some();
    if code.is_none() && !stands_alone {
        return None;
    }
    let margin = margin_under(before);
    let inside = |number: usize| (number, without_margin(lines[number], &margin));
    let closes = |number: &usize| {
        let line = inside(*number).1.trim_start_matches([' ', '\t']).trim_end();
        line.starts_with(run) && line.trim_start_matches(&run[..1]).is_empty()
    };
    let start = opening + 1;
    let is_transcript = || {
        let first = (start..lines.len()).map(inside).find(|(_, line)| !is_preamble(line));
        first.is_some_and(|(_, line)| is_input(line.trim_start()))
    };
    let (closing, limit) = match code {
        // A transcript escapes the fences in its output, so the next one ends it, however indented.
        Some(code) if !(stands_alone && is_transcript()) => {
            ((start..code.lines.end).next_back().filter(closes), code.lines.end)
        }
        _ => ((start..lines.len()).find(closes), lines.len()),
    };
    // A stray fence in the prose must not swallow the test that comes after it.
    let opens_test = |number: usize| {
        let is_as_long = fence(inside(number).1).is_some_and(|own| own.starts_with(run));
        let mut later = lines[number + 1..].iter().map(|line| line.trim());
        is_as_long && later.find(|line| !line.starts_with("//")).is_some_and(looks_like_test)
    };
    let is_own = |(number, _): &(usize, &str)| lines[*number].starts_with(margin.as_str());
    let first = (start..lines.len()).map(inside).find(|(_, line)| !is_preamble(line));
    let holds_tests = is_transcript() && (code.is_some() || first.as_ref().is_some_and(is_own));
    if !holds_tests && (start..closing.map_or(limit, |closing| closing + 1)).any(opens_test) {
        return Some((Block { lines: Vec::new(), margin, is_closed: true }, start));
    }
    let end = closing.map_or(limit, |closing| closing + 1);
    let outlasts_its_list = code.is_some_and(|code| code.lines.end < end);
    let block = Block {
        lines: (start..closing.unwrap_or(limit)).map(inside).collect(),
        is_closed: closing.is_some() && !outlasts_its_list,
        margin,
    };
    Some((block, end))
}

/// What continues the quotes and list items that stand `before` a fence.
fn margin_under(before: &str) -> String {
    let blank = |letter| if matches!(letter, '>' | '\t') { letter } else { ' ' };
    let margin: String = before.chars().map(blank).collect();
    if margin.ends_with('>') { margin + " " } else { margin }
}

fn without_margin<'a>(mut line: &'a str, margin: &str) -> &'a str {
    for _ in margin.matches('>') {
        let Some(quoted) = line.trim_start().strip_prefix('>') else { return line };
        line = quoted;
    }
    let after_tab = |column: usize| column / 4 * 4 + 4;
    let advance = |column, letter| if letter == '\t' { after_tab(column) } else { column + 1 };
    let indentation = margin.rsplit('>').next().unwrap_or("").chars().fold(0, advance);
    let mut column = 0;
    line.trim_start_matches(|letter| {
        column = advance(column, letter);
        matches!(letter, ' ' | '\t') && column <= indentation
    })
}

fn is_preamble(line: &str) -> bool {
    line.trim().is_empty()
        || line.trim_start().starts_with("//")
        || after(line.trim_start(), '~').is_some()
}

/// A line that starts with `>` may also be a quotation, but that seldom ends as a statement does.
fn looks_like_test(line: &str) -> bool {
    command(line).is_some()
        || after(line, '>').is_some_and(|text| text.starts_with(':') || text.ends_with([';', '{']))
}

impl<'a> Page<'a> {
    /// Keeps the block if only comments and `~` lines come before its first input.
    fn add(&mut self, mut block: Block<'a>) {
        let Some(start) = block.lines.iter().position(|(_, line)| !is_preamble(line)) else {
            return;
        };
        let (_, first) = block.lines[start];
        let (padding, text) = first.split_at(first.len() - first.trim_start().len());
        let is_stray = !padding.is_empty() && self.blocks.is_empty() && command(text).is_none();
        if !is_input(text) || is_stray {
            let follows_repl = !self.blocks.is_empty();
            let is_test =
                |line: &str| command(line).is_some() || (follows_repl && looks_like_test(line));
            let test = block.lines.iter().find(|(_, line)| is_test(line.trim()));
            self.passed_over.extend(test.map(|(number, _)| number));
            return;
        }
        // Before the page's first input a `~` line holds for all, and later it would seem to hold
        // for the last input of the block before.
        if !self.blocks.is_empty() {
            let marks =
                block.lines.drain(..start).filter(|(_, line)| line.trim_start().starts_with('~'));
            self.misplaced = self.misplaced.or(marks.map(|(number, _)| number).next());
        }
        for (_, line) in &mut block.lines {
            *line = line.strip_prefix(padding).unwrap_or(line);
        }
        block.margin += padding;
        self.blocks.push(block);
    }
}
