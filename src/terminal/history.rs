//! The history of inputs, in a file that REPLs share.

use std::fs::{self, File};
use std::path::PathBuf;

use rustyline::history::{FileHistory, History};
use rustyline::{Config, Result};
use tempfile::NamedTempFile;

use crate::os;

const LENGTH: usize = 5000;

fn folder() -> std::io::Result<PathBuf> {
    Ok(dirs::data_dir().ok_or(std::io::ErrorKind::NotFound)?.join("source-repl"))
}

pub fn empty() -> FileHistory {
    let config = Config::builder().max_history_size(LENGTH).map(|builder| builder.build());
    FileHistory::with_config(&config.unwrap_or_default())
}

/// With a private copy of its file. rustyline reads no file with a line that is not UTF-8, and
/// writes one in place, so it only ever gets the copy.
fn open() -> Result<(FileHistory, NamedTempFile)> {
    let (path, copy) = (folder()?.join("history"), NamedTempFile::new()?);
    let bytes = if path.is_file() { fs::read(path)? } else { Vec::new() };
    let lines = bytes.split_inclusive(|byte| *byte == b'\n');
    fs::write(&copy, lines.filter_map(|line| str::from_utf8(line).ok()).collect::<String>())?;
    let mut history = empty();
    history.load(copy.path())?;
    Ok((history, copy))
}

pub fn read() -> Result<FileHistory> {
    Ok(open()?.0)
}

/// The lock lets REPLs that run at once add their inputs in turn.
pub fn add(input: &str) -> Result<()> {
    let folder = folder()?;
    fs::create_dir_all(&folder)?;
    let lock = File::create(folder.join("history.lock"))?;
    lock.lock()?;
    let ((mut history, copy), path) = (open()?, folder.join("history"));
    if history.add(input)? {
        history.save(copy.path())?;
        if !path.exists() {
            // This gives it the copy's permissions, so that only its owner can read it.
            fs::copy(&copy, &path)?;
        }
        os::write(&path, &fs::read(&copy)?).map_err(std::io::Error::other)?;
    }
    Ok(())
}
