//! Lines of input that are not edited, shared by the REPL and by the program's `prompt`.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{self, Read};

use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::file::{MAX_FILE_BYTES, decode_line};

const CHUNK_BYTES: usize = 1 << 20;

thread_local! {
    static INPUT: RefCell<Lines<io::Stdin>> = RefCell::new(Lines::new(io::stdin()));
}

/// A line without its line end, or `None` at the end.
pub fn read_line() -> Option<String> {
    INPUT.with_borrow_mut(Lines::read)
}

/// The next line, if it has arrived. Waiting for it would block whoever waits for our answer.
pub fn waiting_line() -> Option<String> {
    INPUT.with_borrow(|input| {
        let line = input.arrived.iter().copied().take_while(|byte| *byte != b'\n');
        (!input.arrived.is_empty()).then(|| decode(line.collect()))
    })
}

struct Lines<R> {
    reader: R,
    chunk: Vec<u8>,
    form: Form,
    /// With `\n` for every line end, and never in UTF-16.
    arrived: VecDeque<u8>,
    after_return: bool,
}

enum Form {
    /// It takes two bytes to tell. This holds the first.
    Unknown(Vec<u8>),
    Bytes,
    Utf16(Decoder),
}

impl<R: Read> Lines<R> {
    fn new(reader: R) -> Lines<R> {
        let (chunk, form) = (vec![0; CHUNK_BYTES], Form::Unknown(Vec::new()));
        Lines { reader, chunk, form, arrived: VecDeque::new(), after_return: false }
    }

    fn read(&mut self) -> Option<String> {
        let mut line = Vec::new();
        while line.len() < MAX_FILE_BYTES {
            match self.arrived.pop_front() {
                Some(b'\n') => break,
                Some(byte) => line.push(byte),
                None if self.receive() => {}
                None if line.is_empty() => return None,
                None => break,
            }
        }
        Some(decode(line))
    }

    /// Waits for more bytes. False at the end.
    fn receive(&mut self) -> bool {
        let length = self.reader.read(&mut self.chunk).unwrap_or(0);
        let mut bytes = self.chunk[..length].to_vec();
        if let Form::Unknown(start) = &mut self.form {
            start.append(&mut bytes);
            if start.len() == 1 && length > 0 && start != b"\n" {
                return true;
            }
            bytes = std::mem::take(start);
            self.form = utf16(&bytes).map_or(Form::Bytes, |kind| Form::Utf16(kind.new_decoder()));
        }
        if let Form::Utf16(decoder) = &mut self.form {
            let room = decoder.max_utf8_buffer_length(bytes.len()).unwrap_or(0);
            let mut text = String::with_capacity(room);
            let _ = decoder.decode_to_string(&bytes, &mut text, false);
            bytes = text.into_bytes();
        }
        for &byte in &bytes {
            match byte {
                b'\n' if self.after_return => {}
                b'\r' => self.arrived.push_back(b'\n'),
                _ => self.arrived.push_back(byte),
            }
            self.after_return = byte == b'\r';
        }
        length > 0 || !bytes.is_empty()
    }
}

/// Without a byte order mark, a zero byte in the first character gives UTF-16 away.
fn utf16(start: &[u8]) -> Option<&'static Encoding> {
    match (Encoding::for_bom(start), start) {
        (Some((encoding, _)), _) => Some(encoding).filter(|encoding| *encoding != UTF_8),
        (None, [1..=255, 0, ..]) => Some(UTF_16LE),
        (None, [0, 1..=255, ..]) => Some(UTF_16BE),
        _ => None,
    }
}

fn decode(line: Vec<u8>) -> String {
    decode_line(&line).trim_start_matches('\u{feff}').to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_and_line_end_reads_alike_wherever_the_pipe_splits_it() {
        for (mark, end) in [("", "\n"), ("", "\r"), ("\u{feff}", "\r\n"), ("\u{feff}", "\r")] {
            let text = format!("{mark}\"é😀\";{end}{end}1");
            for bytes in [
                text.as_bytes().to_vec(),
                text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            ] {
                for split in 0..bytes.len() {
                    let mut input = Lines::new(bytes[..split].chain(&bytes[split..]));
                    let lines: Vec<_> = std::iter::from_fn(|| input.read()).collect();
                    assert_eq!(lines, ["\"é😀\";", "", "1"], "{bytes:?} at {split}");
                }
            }
        }
    }
}
