//! Text files, however they were saved, and the rules for writing any file.

mod disk;
mod format;

use std::ops::Range;
use std::path::Path;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

pub use disk::{Disk, OutputFile, Purpose, Reach};
pub use format::Format;

use crate::source::with_line_feeds;
use crate::system::System;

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

/// The encoding of a text that starts with these bytes. A byte order mark overrules it in decoding.
pub fn encoding(start: &[u8], is_whole: bool) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(start, is_whole);
    // A program has too few letters outside ASCII to tell its language, so Western is preferred.
    detector.guess(Some(b"uk"), Utf8Detection::Allow)
}

impl TextFile {
    pub fn read(path: &Path, system: &dyn System) -> Result<TextFile, String> {
        let read = system.read(path, MAX_FILE_BYTES + 1).and_then(TextFile::decode);
        read.map_err(|reason| format!("cannot read {}: {reason}", path.display()))
    }

    pub fn decode(bytes: Vec<u8>) -> Result<TextFile, String> {
        if bytes.len() > MAX_FILE_BYTES {
            return Err(format!("it is larger than {} MiB", MAX_FILE_BYTES >> 20));
        }
        let (text, encoding, _) = encoding(&bytes, true).decode(&bytes);
        // A string literal may hold any character, so one sign of binary data is not enough.
        let controls = text.chars().filter(|letter| letter.is_control() && !letter.is_whitespace());
        if text.contains('\0') && (encoding.is_single_byte() || controls.count() * 20 > text.len())
        {
            return Err("it is not a text file; if it should be one, save it as UTF-8".to_owned());
        }
        let text = with_line_feeds(&text).into_owned();
        let mark = Encoding::for_bom(&bytes).map_or(0, |(_, length)| length);
        Ok(TextFile { text, encoding, bytes, mark })
    }

    /// The file after `edits`, which are in order. Every other line keeps its bytes, unless the
    /// encoding cannot hold the new text: then the result is in UTF-8, and the old name comes with it.
    pub fn edited(&self, edits: &[Edit]) -> (Vec<u8>, Option<&'static str>) {
        if edits.iter().flat_map(|edit| &edit.new).all(|line| !self.encoding.encode(line).2) {
            return (self.spliced(edits), None);
        }
        let bytes = self.encoding.decode_without_bom_handling(&self.bytes).0.as_bytes().to_vec();
        let converted = TextFile { text: self.text.clone(), encoding: UTF_8, bytes, mark: 0 };
        (converted.spliced(edits), Some(self.encoding.name()))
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
            utf16(&format!("\u{feff}{text}"), u16::to_be_bytes),
        ] {
            let file = TextFile::decode(bytes.clone()).unwrap();
            assert_eq!(file.text, text);
            let same = Edit { lines: 1..2, new: vec!["1;".to_owned()] };
            assert_eq!(file.edited(&[same]), (bytes, None));
        }
    }

    #[test]
    fn western_letters_and_signs_are_read_as_windows_1252() {
        let words = "José niño Größe „groß“ it’s café… Åsa søster 20°C ½ 3×4 €5 naïve São œuvre à";
        for word in words.split(' ').chain([words]) {
            let text = format!("display(\"{word}\"); // {word}\n");
            let bytes = encoding_rs::WINDOWS_1252.encode(&text).0.into_owned();
            assert_eq!(TextFile::decode(bytes).unwrap().text, text);
        }
    }

    #[test]
    fn binary_data_is_refused() {
        assert!(TextFile::decode(b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0".into()).is_err());
        assert!(TextFile::decode(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR".into()).is_err());
    }

    #[test]
    fn the_size_limit_is_exact() {
        let spaces = |count: usize| TextFile::decode(vec![b' '; count]);
        assert!(spaces(MAX_FILE_BYTES).is_ok());
        assert_eq!(spaces(MAX_FILE_BYTES + 1).err().unwrap(), "it is larger than 16 MiB");
    }
}
