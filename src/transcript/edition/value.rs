//! Finds the final value in the rows of a recorded listing.

use super::notation::{GAP, agree, boxed};
use crate::view::steps::Findings;

/// No edition has cut a shorter string, so in one of those `…` is the program's own text.
const SHORTEST_CUT_STRING: usize = 40;

/// A value without its layout, and with a gap for each part that is left out or is wording.
#[derive(Debug, PartialEq, Eq)]
struct Written {
    text: String,
    row_count: usize,
}

/// Whether the last term in `rows` is the final value. They are those of the last step, or of a
/// whole outline, without displays, and without the margin in which the steps are numbered.
pub fn is_last_in(rows: &[&str], now: &Findings) -> bool {
    let starts_term = |row: &str| !row.is_empty() && !row.starts_with(' ');
    let is_final = |start: usize| {
        let recorded = read(&rows[start..]);
        let later = &rows[start + recorded.row_count..];
        !later.iter().any(|row| starts_term(row))
            && is_same_value(&recorded.text, &rows[start..], now)
    };
    (0..rows.len()).rev().filter(|start| starts_term(rows[*start])).any(is_final)
}

/// `rows` are those from the value on, among which `where` may tell what its names stand for.
fn is_same_value(recorded: &str, rows: &[&str], now: &Findings) -> bool {
    let value = read(&[&now.last_term]).text;
    let present_contents = |name: &str| {
        let (_, contents) = now.last_store.iter().find(|(stored, _)| stored == name)?;
        Some(read(&[contents]).text)
    };
    // A name that the recording does not explain can only be compared as a name.
    let recorded_contents = |name: &str| contents_in(rows, name).or_else(|| present_contents(name));
    agree(&boxed(recorded, &recorded_contents), &boxed(&value, &present_contents))
}

fn contents_in(rows: &[&str], name: &str) -> Option<String> {
    const INDENTATION: &str = "        ";
    let first_where = rows.iter().position(|row| row.contains("  where "))?;
    let starts = ["where ", ", ", INDENTATION].map(|before| format!("{before}{name} = "));
    let (index, first) = rows.iter().enumerate().skip(first_where).find_map(|(index, row)| {
        Some((index, starts.iter().find_map(|start| row.split_once(start))?.1))
    })?;
    let later = rows[index + 1..].iter().map(|row| row.strip_prefix(INDENTATION).unwrap_or(row));
    Some(read(&std::iter::once(first).chain(later).collect::<Vec<_>>()).text)
}

/// The value at the start of `rows`, up to its remark.
fn read(rows: &[&str]) -> Written {
    let (mut reader, mut row_count) = (Reader::default(), 0);
    for (index, row) in rows.iter().enumerate() {
        row_count += 1;
        let is_followed = reader.take_row(row);
        let next = rows.get(index + 1).map_or("", |next| next.trim_start());
        if is_followed || !(reader.is_unfinished() || starts_with_operator(next)) {
            break;
        }
    }
    Written { text: reader.text, row_count }
}

/// A function's body is broken before its operators.
fn starts_with_operator(row: &str) -> bool {
    let first_word = row.split(' ').next().unwrap_or_default();
    !first_word.is_empty() && first_word.chars().all(|sign| "+-*/%<>=!&|?:".contains(sign))
}

#[derive(Default)]
struct Reader {
    text: String,
    open_brackets: usize,
    /// How a thunk is written is wording, so all of it is one gap.
    open_thunks: usize,
    /// Where the string starts that is being read.
    string_start: Option<usize>,
    after_backslash: bool,
}

impl Reader {
    /// Takes in one row, and tells whether something else follows the value there.
    fn take_row(&mut self, row: &str) -> bool {
        let mut rest = if self.string_start.is_some() { row } else { row.trim_start() };
        while let Some(letter) = rest.chars().next() {
            rest = &rest[letter.len_utf8()..];
            match (letter, self.string_start) {
                ('…', Some(start)) if self.text.len() - start >= SHORTEST_CUT_STRING => {
                    self.push(GAP)
                }
                (_, Some(_)) => {
                    self.push(letter);
                    self.string_start.take_if(|_| letter == '"' && !self.after_backslash);
                    self.after_backslash = letter == '\\' && !self.after_backslash;
                }
                (' ', _) if rest.starts_with(' ') => return !self.is_unfinished(),
                (',', _) if self.open_brackets == 0 && self.open_thunks == 0 => return true,
                _ => self.take_code(letter),
            }
        }
        false
    }

    fn take_code(&mut self, letter: char) {
        match letter {
            ' ' | '«' | '»' => return,
            '…' => return self.push(GAP),
            '⟨' => {
                self.push(GAP);
                self.open_thunks += 1;
            }
            '⟩' => return self.open_thunks = self.open_thunks.saturating_sub(1),
            '"' => self.string_start = Some(self.text.len()),
            '(' | '[' | '{' => self.open_brackets += 1,
            ')' | ']' | '}' => self.open_brackets = self.open_brackets.saturating_sub(1),
            _ => {}
        }
        self.push(letter);
    }

    fn push(&mut self, letter: char) {
        if self.open_thunks == 0 {
            self.text.push(letter);
        }
    }

    fn is_unfinished(&self) -> bool {
        self.string_start.is_some() || self.open_brackets > 0 || self.text.ends_with("=>")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_is_read_without_its_layout_or_remark() {
        for (rows, text, row_count) in [
            (&["12    3 * 4 is 12", "13"][..], "12", 1),
            (&["list(1,", "  2)    remark"], "list(1,2)", 2),
            (&["\"a  \\\"x_1", " b\"  remark"], "\"a  \\\"x_1 b\"", 2),
            (&["(x_2, y) => x_2 + y"], "(x_2,y)=>x_2+y", 1),
            (&["x =>", "  x * 2", "  + 1    remark", "  where"], "x=>x*2+1", 3),
            (&["list(1, …, \"…\", x => ⟨a: 1 + 2⟩ * x)"], "list(1,\0,\"…\",x=>\0*x)", 1),
        ] {
            assert_eq!(read(rows), Written { text: text.to_owned(), row_count });
        }
    }
}
