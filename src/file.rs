//! Reading text files however they were saved, and replacing them safely.

use std::fs;
use std::io::{self, Read, Write};
use std::path::Path;
use std::rc::Rc;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::source::{Origin, Source};

/// Parsing takes about a hundred times a text's size in memory.
pub const MAX_FILE_BYTES: usize = 16 << 20;

/// A file's text with `\n` line ends, and what it takes to save it again the same way.
pub struct TextFile {
    pub text: String,
    encoding: &'static Encoding,
    byte_order_mark: bool,
    line_end: &'static str,
}

pub fn read_source(path: &Path) -> Result<Rc<Source>, String> {
    let text = TextFile::read(path)?.text;
    Ok(Source::new(&path.to_string_lossy(), &text, Origin::File(path.to_owned())))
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
        TextFile::decode(&bytes).ok_or_else(|| "it is not a text file".to_owned())
    }

    fn decode(bytes: &[u8]) -> Option<TextFile> {
        let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess(bytes), 0));
        let (text, malformed) = encoding.decode_without_bom_handling(&bytes[mark..]);
        let controls = text.chars().filter(|letter| letter.is_control() && !letter.is_whitespace());
        // A string literal may hold any character, so one sign of binary data is not enough.
        let signs =
            [encoding == WINDOWS_1252, text.contains('\0'), controls.count() * 20 > text.len()];
        if malformed || signs.into_iter().filter(|&sign| sign).count() > 1 {
            return None;
        }
        let line_end = ["\r\n", "\n", "\r"].into_iter().find(|end| text.contains(end));
        Some(TextFile {
            text: text.replace("\r\n", "\n").replace('\r', "\n"),
            encoding,
            byte_order_mark: mark > 0,
            line_end: line_end.unwrap_or("\n"),
        })
    }

    /// `text` in this file's encoding and line ends, or in UTF-8 if that encoding cannot hold it.
    pub fn encode(&self, text: &str) -> Vec<u8> {
        let mark = if self.byte_order_mark { "\u{feff}" } else { "" };
        let text = mark.to_owned() + &text.replace('\n', self.line_end);
        if self.encoding == UTF_16LE {
            text.encode_utf16().flat_map(u16::to_le_bytes).collect()
        } else if self.encoding == UTF_16BE {
            text.encode_utf16().flat_map(u16::to_be_bytes).collect()
        } else {
            match self.encoding.encode(&text) {
                (bytes, _, false) => bytes.into_owned(),
                (_, _, true) => text.into_bytes(),
            }
        }
    }
}

/// Programs are mostly ASCII, so in UTF-16 most units have one zero byte.
fn guess(bytes: &[u8]) -> &'static Encoding {
    let mostly_zero = |first| {
        let zeros = bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
        zeros * 4 > bytes.len()
    };
    if mostly_zero(1) {
        UTF_16LE
    } else if mostly_zero(0) {
        UTF_16BE
    } else if std::str::from_utf8(bytes).is_ok() {
        UTF_8
    } else {
        WINDOWS_1252
    }
}

/// Replaces a file in one step, so that a crash leaves the old contents or the new.
pub fn write(path: &Path, bytes: &[u8]) -> Result<(), String> {
    write_atomically(path, bytes).map_err(|error| cannot_write(path, &error))
}

fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    if old.as_ref().is_none_or(|old| !old.is_file()) {
        // There is nothing to lose, and a device such as /dev/stdout must not be renamed over.
        return fs::write(path, bytes);
    }
    let target = path.canonicalize()?;
    let mut new = tempfile::NamedTempFile::new_in(target.parent().unwrap_or(&target))?;
    new.write_all(bytes)?;
    if let Some(old) = old {
        if old.permissions().readonly() {
            return Err(io::ErrorKind::PermissionDenied.into());
        }
        new.as_file().set_permissions(old.permissions())?;
    }
    new.persist(&target)?;
    Ok(())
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
            let file = TextFile::decode(&bytes).unwrap();
            assert_eq!(file.text, text);
            assert_eq!(file.encode(text), bytes);
        }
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
