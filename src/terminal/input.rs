//! Lines of piped input, shared by the REPL and by the program's `prompt`.

use std::cell::RefCell;
use std::io::{self, BufRead, BufReader, Read, Stdin};

use encoding_rs::WINDOWS_1252;

use crate::file::MAX_FILE_BYTES;

thread_local! {
    static INPUT: RefCell<BufReader<Stdin>> = RefCell::new(BufReader::with_capacity(1 << 20, io::stdin()));
}

/// A line without its line end, or `None` at the end.
pub fn read_line() -> Option<String> {
    let mut bytes = Vec::new();
    let length = INPUT
        .with_borrow_mut(|input| input.take(MAX_FILE_BYTES as u64).read_until(b'\n', &mut bytes));
    length.ok().filter(|length| *length > 0)?;
    Some(
        std::str::from_utf8(&bytes)
            .map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(&bytes).0, Into::into)
            .trim_end_matches(['\n', '\r'])
            .trim_start_matches('\u{feff}')
            .to_owned(),
    )
}

/// The next line, if it has arrived. Waiting for it would block whoever waits for our answer.
pub fn waiting_line() -> Option<String> {
    INPUT.with_borrow(|input| {
        input
            .buffer()
            .split(|byte| *byte == b'\n')
            .next()
            .map(|line| String::from_utf8_lossy(line).into_owned())
    })
}
