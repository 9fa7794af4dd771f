//! Text from students, made safe for the cells of a table.

use unicode_width::UnicodeWidthStr;

use super::roster::HandIn;
use crate::styled::{Styled, printable};

/// A longer name pushes its own row out of line, rather than all the others.
const WIDEST_NAME: usize = 60;

pub fn name_width<'a>(hand_ins: impl Iterator<Item = &'a HandIn>) -> usize {
    let widths = hand_ins.map(|hand_in| one_line(&hand_in.title()).width());
    widths.filter(|width| *width <= WIDEST_NAME).fold("file".len(), usize::max)
}

pub fn one_line(text: &str) -> String {
    printable(text).replace(['\n', '\t'], " ")
}

/// A spreadsheet takes a cell that starts with one of these for a formula, unless `'` goes before.
/// Where its columns are parted by `;`, that starts a cell too.
pub fn csv_text(cell: &str) -> String {
    let guarded =
        |part: &str| match part.trim_start_matches([' ', '"']).starts_with(['=', '+', '-', '@']) {
            true => format!("'{part}"),
            false => part.to_owned(),
        };
    one_line(cell).split(';').map(guarded).collect::<Vec<_>>().join(";")
}

pub fn csv_line(cells: impl Iterator<Item = String>) -> Styled {
    let mut writer = csv::Writer::from_writer(Vec::new());
    // Writing to memory cannot fail.
    writer.write_record(cells).ok();
    Styled::plain(&String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()))
}
