//! What the pool and a worker say to each other, as one line of JSON each.

use std::ffi::OsString;
use std::io::{self, Write};

use serde::{Deserialize, Serialize};

use super::sheet::{Mark, Miss};

/// From a worker. It is first sent the text of the tests, and then each hand-in.
#[derive(Serialize, Deserialize)]
pub enum Message {
    /// Something that may take the whole time limit begins.
    Working,
    /// About the tests.
    Warning(String),
    /// The files that the hand-in has imported. A path need not be Unicode.
    Imported(Vec<OsString>),
    /// With the tests or the hand-in as a whole.
    Problem(String),
    /// Why a person should look at the hand-in.
    Review(String),
    /// Of the next entry.
    Judged(Mark),
    /// What the student is to be told of the entry at this position, in place of its own miss.
    Retold(usize, Miss),
    Done,
}

pub fn send(output: &mut dyn Write, message: &impl Serialize) -> io::Result<()> {
    let line = serde_json::to_string(message)? + "\n";
    output.write_all(line.as_bytes()).and_then(|()| output.flush())
}
