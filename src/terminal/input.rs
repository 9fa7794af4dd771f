//! Lines of input that are not edited, shared by the REPL and by the program's `prompt`.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{self, Read};

use encoding_rs::Decoder;

use crate::file::{self, MAX_FILE_BYTES};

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
        let line = input.arrived.iter().copied().take_while(|letter| *letter != '\n');
        (!input.arrived.is_empty()).then(|| line.collect())
    })
}

struct Lines<R> {
    reader: R,
    chunk: Vec<u8>,
    /// ASCII reads alike in every encoding, so this is chosen only once something else has come.
    decoder: Option<Decoder>,
    /// With `\n` for every line end.
    arrived: VecDeque<char>,
    after_return: bool,
}

impl<R: Read> Lines<R> {
    fn new(reader: R) -> Lines<R> {
        let chunk = vec![0; CHUNK_BYTES];
        Lines { reader, chunk, decoder: None, arrived: VecDeque::new(), after_return: false }
    }

    fn read(&mut self) -> Option<String> {
        let mut line = String::new();
        while line.len() < MAX_FILE_BYTES {
            match self.arrived.pop_front() {
                Some('\n') => break,
                Some(letter) => line.push(letter),
                None if self.receive() => {}
                None if line.is_empty() => return None,
                None => break,
            }
        }
        Some(line)
    }

    /// Waits for more bytes. False at the end.
    fn receive(&mut self) -> bool {
        let length = self.reader.read(&mut self.chunk).unwrap_or(0);
        let (bytes, mut text) = (&self.chunk[..length], String::new());
        if self.decoder.is_none() && bytes.is_ascii() {
            text.extend(bytes.iter().copied().map(char::from));
        } else {
            let choose = || file::encoding(bytes, false).new_decoder();
            let decoder = self.decoder.get_or_insert_with(choose);
            text.reserve(decoder.max_utf8_buffer_length(length).unwrap_or(0));
            let _ = decoder.decode_to_string(bytes, &mut text, false);
        }
        for letter in text.chars() {
            match letter {
                '\n' if self.after_return => {}
                '\r' => self.arrived.push_back('\n'),
                _ => self.arrived.push_back(letter),
            }
            self.after_return = letter == '\r';
        }
        length > 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_and_line_end_reads_alike_wherever_the_pipe_splits_it() {
        for (mark, end) in [("", "\n"), ("", "\r"), ("\u{feff}", "\r\n"), ("\u{feff}", "\r")] {
            let text = format!("{mark}\"é😀\";{end}{end}1");
            let wide =
                [u16::to_le_bytes, u16::to_be_bytes].into_iter().filter(|_| !mark.is_empty());
            let wide = wide.map(|order| text.encode_utf16().flat_map(order).collect());
            for bytes in wide.chain([text.as_bytes().to_vec()]) {
                for split in 0..bytes.len() {
                    let mut input = Lines::new(bytes[..split].chain(&bytes[split..]));
                    let lines: Vec<_> = std::iter::from_fn(|| input.read()).collect();
                    assert_eq!(lines, ["\"é😀\";", "", "1"], "{bytes:?} at {split}");
                }
            }
        }
    }
}
