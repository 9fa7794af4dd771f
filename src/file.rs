//! Reading text files however they were saved, and replacing them safely.

mod disk;
mod format;
mod ledger;
mod write;

use std::fs;
use std::io::{self, Read};
use std::ops::Range;
use std::path::{Component, Path, PathBuf};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

pub use disk::{Disk, Purpose, Reach, Target};
pub use format::Format;
pub use write::{is_stream, write};

use crate::source::with_line_feeds;

/// One statement of this size takes gigabytes to parse.
pub const MAX_FILE_BYTES: usize = 16 << 20;

/// A file's text with `\n` line ends, and what it takes to save it again the same way.
pub struct TextFile {
    pub text: String,
    encoding: &'static Encoding,
    bytes: Vec<u8>,
    /// The length of the byte order mark.
    mark: usize,
}

/// New lines in the place of old ones, which are counted from 0.
pub struct Edit {
    pub lines: Range<usize>,
    pub new: Vec<String>,
}

/// The same for every way of naming one file, even one that does not exist.
pub fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| {
        let (mut known, mut exists) = (PathBuf::new(), true);
        for part in std::path::absolute(path).as_deref().unwrap_or(path).components() {
            match part {
                Component::ParentDir => drop(known.pop()),
                part => known.push(part),
            }
            match exists.then(|| known.canonicalize()) {
                Some(Ok(real)) => known = real,
                _ => exists = false,
            }
        }
        known
    })
}

/// The text of one line that has come through a pipe, read as it would be in a file.
pub fn decode_line(bytes: &[u8]) -> String {
    decode(bytes, narrow_guess(bytes)).0
}

/// Also whether every byte fitted the encoding.
fn decode(bytes: &[u8], encoding: &'static Encoding) -> (String, bool) {
    match encoding.decode_without_bom_handling(bytes) {
        (_, true) if encoding == UTF_8 => (with_strays(bytes), false),
        (text, is_malformed) => (text.into_owned(), !is_malformed),
    }
}

impl TextFile {
    pub fn read(path: &Path) -> Result<TextFile, String> {
        let read = if path.is_dir() {
            Err("it is a folder".to_owned())
        } else {
            fs::File::open(path).map_err(|error| describe(&error)).and_then(TextFile::read_from)
        };
        read.map_err(|reason| format!("cannot read {}: {reason}", path.display()))
    }

    pub fn read_from(reader: impl Read) -> Result<TextFile, String> {
        let mut bytes = Vec::new();
        let mut limited = reader.take(MAX_FILE_BYTES as u64 + 1);
        limited.read_to_end(&mut bytes).map_err(|error| describe(&error))?;
        if bytes.len() > MAX_FILE_BYTES {
            return Err(format!("it is larger than {} MiB", MAX_FILE_BYTES >> 20));
        }
        TextFile::decode(bytes).ok_or_else(|| "it is not a text file".to_owned())
    }

    fn decode(bytes: impl Into<Vec<u8>>) -> Option<TextFile> {
        let bytes = bytes.into();
        let (encoding, mark) = Encoding::for_bom(&bytes).unwrap_or_else(|| (guess(&bytes), 0));
        let (text, fits) = decode(&bytes[mark..], encoding);
        let has_strays = !fits && encoding == UTF_8;
        let controls = text.chars().filter(|letter| letter.is_control() && !letter.is_whitespace());
        // A string literal may hold any character, so one sign of binary data is not enough.
        let is_legacy = has_strays || encoding == WINDOWS_1252;
        let is_binary = match (is_legacy, text.contains('\0')) {
            (false, false) => false,
            (true, true) => true,
            _ => controls.count() * 20 > text.len(),
        };
        if !(fits || has_strays) || is_binary {
            return None;
        }
        let text = with_line_feeds(&text).into_owned();
        Some(TextFile { text, encoding, bytes, mark })
    }

    /// The file after `edits`, which are in order. Every other line keeps its bytes, unless the
    /// encoding cannot hold the new text: then the result is in UTF-8, and the old name comes with it.
    pub fn edited(&self, edits: &[Edit]) -> (Vec<u8>, Option<&'static str>) {
        let fits = |line: &String| !WINDOWS_1252.encode(line).2;
        if self.encoding != WINDOWS_1252 || edits.iter().flat_map(|edit| &edit.new).all(fits) {
            return (self.spliced(edits), None);
        }
        let bytes = self.encoding.decode_without_bom_handling(&self.bytes).0.as_bytes().to_vec();
        let converted = TextFile { text: self.text.clone(), encoding: UTF_8, bytes, mark: 0 };
        (converted.spliced(edits), Some("Windows-1252"))
    }

    /// New lines end as the line before them does.
    fn spliced(&self, edits: &[Edit]) -> Vec<u8> {
        let lines = self.lines();
        let start_of = |line: usize| lines.get(line).map_or(self.bytes.len(), |line| line.start);
        let line_feed = self.encode("\n");
        let (mut bytes, mut copied) = (Vec::new(), 0);
        for Edit { lines: old, new } in edits {
            bytes.extend(&self.bytes[copied..start_of(old.start)]);
            copied = start_of(old.end);
            let mut ends = lines[..old.start].iter().rev().map(|line| line.end);
            let end = ends.find(|end| !end.is_empty()).unwrap_or(&line_feed);
            let lacks_end = |after: usize| after > 0 && lines[after - 1].end.is_empty();
            for (position, line) in new.iter().enumerate() {
                bytes.extend(if position > 0 || lacks_end(old.start) { end } else { &[] });
                bytes.extend(self.encode(line));
            }
            bytes.extend(if new.is_empty() || lacks_end(old.end) { &[] } else { end });
        }
        bytes.extend(&self.bytes[copied..]);
        bytes
    }

    fn lines(&self) -> Vec<Line<'_>> {
        let (ends, unit) =
            (["\r\n", "\n", "\r"].map(|end| self.encode(end)), self.encode(" ").len());
        let (mut lines, mut start, mut next) = (Vec::new(), self.mark, self.mark);
        while next < self.bytes.len() {
            match ends.iter().find(|end| self.bytes[next..].starts_with(end)) {
                Some(end) => {
                    lines.push(Line { start, end: &self.bytes[next..next + end.len()] });
                    next += end.len();
                    start = next;
                }
                None => next += unit,
            }
        }
        lines.extend((start < self.bytes.len()).then_some(Line { start, end: &[] }));
        lines
    }

    fn encode(&self, text: &str) -> Vec<u8> {
        if self.encoding == UTF_16LE {
            text.encode_utf16().flat_map(u16::to_le_bytes).collect()
        } else if self.encoding == UTF_16BE {
            text.encode_utf16().flat_map(u16::to_be_bytes).collect()
        } else {
            self.encoding.encode(text).0.into_owned()
        }
    }
}

struct Line<'a> {
    /// In bytes, from the start of the file.
    start: usize,
    /// Empty if the file stops short of a line end.
    end: &'a [u8],
}

/// UTF-8 with a few bytes from elsewhere, as pasting between editors leaves them.
fn with_strays(bytes: &[u8]) -> String {
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        text += chunk.valid();
        text += &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0;
    }
    text
}

/// Windows-1252 is valid UTF-8 only by chance, where an accented letter stands before punctuation,
/// as in `groß“`. Any other character of several bytes shows that a text is UTF-8.
fn shows_utf8(letter: char) -> bool {
    const PUNCTUATION: &[u8] = b"\x85\x92\x93\x94\x96\x97\xa0\xab\xbb";
    match letter.encode_utf8(&mut [0; 4]).as_bytes() {
        // These begin UTF-8's own accented letters, and end no word.
        [0xc2 | 0xc3, ..] => true,
        bytes => !bytes[1..].iter().all(|byte| PUNCTUATION.contains(byte)),
    }
}

/// Programs are mostly ASCII, so in UTF-16 most units have one zero byte.
fn guess(bytes: &[u8]) -> &'static Encoding {
    let mostly_zero = |first| {
        let zeros = bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0);
        bytes.contains(&0) && zeros.count() * 4 > bytes.len()
    };
    if mostly_zero(1) {
        UTF_16LE
    } else if mostly_zero(0) {
        UTF_16BE
    } else {
        narrow_guess(bytes)
    }
}

/// Between the encodings that write ASCII as it is.
fn narrow_guess(bytes: &[u8]) -> &'static Encoding {
    let is_utf8 = std::str::from_utf8(bytes).is_ok()
        || bytes.utf8_chunks().any(|chunk| chunk.valid().contains(shows_utf8));
    if is_utf8 { UTF_8 } else { WINDOWS_1252 }
}

pub fn cannot_write(path: &Path, error: &io::Error) -> String {
    format!("cannot write {}: {}", path.display(), describe(error))
}

fn describe(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => "there is no such file or folder".to_owned(),
        io::ErrorKind::Other | io::ErrorKind::InvalidInput => error.to_string(),
        kind => kind.to_string(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_of_saving_reads_alike_and_is_written_back_alike() {
        let text = "\"é€\";\n1;\n";
        let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
            text.encode_utf16().flat_map(bytes).collect()
        };
        for bytes in [
            text.as_bytes().to_vec(),
            "\u{feff}\"é€\";\r\n1;\r\n".as_bytes().to_vec(),
            b"\"\xe9\x80\";\r1;\r".to_vec(),
            utf16("\u{feff}\"é€\";\r\n1;\r\n", u16::to_le_bytes),
            utf16(text, u16::to_le_bytes),
            utf16(text, u16::to_be_bytes),
        ] {
            let file = TextFile::decode(&*bytes).unwrap();
            assert_eq!(file.text, text);
            let same = Edit { lines: 1..2, new: vec!["1;".to_owned()] };
            assert_eq!(file.edited(&[same]), (bytes, None));
        }
    }

    #[test]
    fn a_stray_byte_changes_no_other_character() {
        let text = |bytes: &[u8]| TextFile::decode(bytes).unwrap().text;
        assert_eq!(text(b"\"\xc3\xa9\"; // it\x92s"), "\"é\"; // it’s");
        assert_eq!(text(b"\xef\xbb\xbf1; // \xe9"), "1; // é");
        assert_eq!(text(b"\"\x84gro\xdf\x93 caf\xe9\xa0\xbb\";"), "\"„groß“ café\u{a0}»\";");
    }

    #[test]
    fn binary_data_is_refused() {
        assert!(TextFile::decode(b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0").is_none());
        assert!(TextFile::decode(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR").is_none());
    }

    #[test]
    fn the_size_limit_is_exact() {
        let spaces = |count: usize| TextFile::read_from(io::repeat(b' ').take(count as u64));
        assert!(spaces(MAX_FILE_BYTES).is_ok());
        assert_eq!(spaces(MAX_FILE_BYTES + 1).err().unwrap(), "it is larger than 16 MiB");
    }
}
