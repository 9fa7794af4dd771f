//! Where the table of a class goes, for `mark` and `verify`.

use std::io::{self, Write};

use clap::ValueEnum;

use super::arguments::TableFlags;
use crate::file::{Format, OutputFile};
use crate::marking::TableFormat;
use crate::program::Access;
use crate::session::Console;
use crate::styled::{Styled, printable};

/// Without it, Excel reads a CSV file in the system's own encoding.
const BYTE_ORDER_MARK: &str = "\u{feff}";

pub struct TableOutput {
    pub format: TableFormat,
    /// With the text so far.
    file: Option<(OutputFile, String)>,
    /// The start of a line, which JSON is all of until the end.
    unfinished: Styled,
}

impl TableOutput {
    pub fn new(flags: &TableFlags, access: &Access) -> Result<TableOutput, String> {
        let named = flags.output.as_deref().and_then(Format::of);
        let by_name =
            TableFormat::value_variants().iter().find(|format| named == Some((**format).into()));
        let format = match (flags.format, by_name, &flags.output) {
            (Some(format), ..) | (None, Some(&format), _) => format,
            (None, None, Some(path)) if named.is_some() => {
                let name = path.display();
                return Err(format!(
                    "a table cannot be written as {name}; name it .csv, .json, .xml or .txt"
                ));
            }
            _ => TableFormat::Text,
        };
        let target =
            flags.output.clone().map(|path| access.export(path, format.into(), flags.force));
        let start = if format == TableFormat::Csv { BYTE_ORDER_MARK } else { "" };
        let file = target.transpose()?.map(|target| (target, start.to_owned()));
        Ok(TableOutput { format, file, unfinished: Styled::default() })
    }

    pub fn is_file(&self) -> bool {
        self.file.is_some()
    }

    pub fn write(&mut self, piece: &Styled, console: &mut dyn Console) {
        if let Some((_, text)) = &mut self.file {
            return text.push_str(&piece.text());
        }
        for (position, line) in piece.lines().iter().enumerate() {
            if position > 0 {
                console.print(&std::mem::take(&mut self.unfinished));
            }
            self.unfinished.append(line);
        }
    }

    pub fn finish(self) -> Result<(), String> {
        self.file.map_or(Ok(()), |(target, text)| target.write(text.as_bytes()))
    }
}

/// On standard error, so that it stays out of a table that is piped on.
pub fn remark(kind: &str, text: &str) {
    writeln!(io::stderr(), "{kind}: {}", printable(text)).ok();
}
