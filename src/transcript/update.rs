//! `--update`: writes the present outputs into a transcript, and changes nothing else.

use std::path::Path;

use super::check::{Check, Options, Wording};
use super::format::EDITION;
use super::format::{self, Entry, Line};
use super::marks;
use crate::file::{Edit, TextFile};
use crate::os;

/// What an update did beside renewing outputs.
pub struct Updated {
    /// The encoding that could not hold the new output, and gave way to UTF-8.
    pub former_encoding: Option<&'static str>,
}

pub fn is_outdated(entries: &[Entry], checks: &[Check]) -> bool {
    checks.iter().any(Check::differs) || entries.iter().any(has_other_mark)
}

/// Nothing is written unless all of it is safe.
pub fn update(
    path: &Path,
    file: &TextFile,
    entries: &[Entry],
    checks: &[Check],
    options: Options,
) -> Result<Updated, Refusal> {
    let edits = edits(entries, checks, options).map_err(Refusal::Unsure)?;
    if path.is_file() && os::read_text(path).is_ok_and(|now| now.text != file.text) {
        return Err(Refusal::Unsure("not updated, as it was edited during the replay".to_owned()));
    }
    let (bytes, former_encoding) = file.edited(&edits);
    os::write(path, &bytes).map_err(Refusal::Unwritable)?;
    Ok(Updated { former_encoding })
}

pub enum Refusal {
    /// The update might lose the author's text.
    Unsure(String),
    Unwritable(String),
}

fn has_other_mark(entry: &Entry) -> bool {
    entry.mark_line.is_some() && entry.edition != EDITION
}

/// The present outputs, and the marks that go with them, in the order of the file.
fn edits(entries: &[Entry], checks: &[Check], options: Options) -> Result<Vec<Edit>, String> {
    let edit = |entry: &Entry, lines, new: &[String]| {
        let in_margin = |line: &String| match line.is_empty() {
            true => entry.margin.trim_end().to_owned(),
            false => format!("{}{line}", entry.margin),
        };
        Edit { lines, new: new.iter().map(in_margin).collect() }
    };
    let mark = [format::edition_mark()];
    let mut edits = Vec::new();
    for entry in entries.iter().filter(|entry| has_other_mark(entry)) {
        edits.extend(entry.mark_line.map(|line| edit(entry, line..line + 1, &mark)));
    }
    let first_mark = entries.iter().position(|entry| entry.mark_line.is_some());
    let mut needs_mark = false;
    for check in checks.iter().filter(|check| check.differs()) {
        let index = entries.partition_point(|entry| entry.line + 1 < check.line);
        let entry = &entries[index];
        let old = entry.output(&check.actual);
        if let Some((line, doubt)) = doubt(entry, &old, check) {
            return Err(format!("line {}: not updated, as {doubt}", line + 1));
        }
        // Comments and `~` lines may stand among the old lines, and stay.
        let mut runs = old.chunk_by(|line, next| line.number + 1 == next.number);
        let range = |run: &[Line]| run[0].number..run[0].number + run.len();
        let first = runs.next().map_or(entry.body_start..entry.body_start, range);
        edits.push(edit(entry, first, &check.actual));
        edits.extend(runs.map(|run| edit(entry, range(run), &[])));
        needs_mark |= check.has_wording && first_mark.is_none_or(|marked| index < marked);
    }
    // A page that is always replayed exactly has no use for a mark.
    if let Some(first) =
        entries.first().filter(|_| needs_mark && options.wording != Wording::Counts)
    {
        let start = first.body_start;
        edits.insert(0, edit(first, start..start, &mark));
    }
    edits.sort_by_key(|edit| edit.lines.start);
    Ok(edits)
}

/// Why the old output of an entry must not be replaced, and where.
fn doubt(entry: &Entry, old: &[Line], check: &Check) -> Option<(usize, &'static str)> {
    let line_where = |test: fn(&str) -> bool| {
        let line = old.iter().find(|line| test(&line.text))?;
        (!check.actual.iter().any(|line| test(line))).then_some(line.number)
    };
    let is_like_input = |line: &str| {
        let line = line.trim_start();
        line.starts_with('>') || (line.starts_with('$') && line.contains("source"))
    };
    if check.was_halted {
        Some((entry.line, "a limit has cut this input short"))
    } else if let Some(line) = line_where(|line| marks::fence(line).is_some()) {
        Some((line, "this fence stands among the outputs; close the block before it"))
    } else if let Some(line) = line_where(is_like_input) {
        Some((line, "this may be an input; write it like the others, or delete it"))
    } else if entry.may_run_into_prose && !old.is_empty() {
        Some((entry.line, "it is unclear where this output ends; close its block with a fence"))
    } else {
        None
    }
}
