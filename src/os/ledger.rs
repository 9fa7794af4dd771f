//! Remembers which exports this program has written, so that a later run may replace them.
//!
//! The ledger is a file in the user's cache folder, with the digest of a path and its contents on
//! each line. Losing it costs nothing but a `--force`.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::PathBuf;

/// Past this many lines, the older half is forgotten.
const MOST_LINES: usize = 100_000;

const LINE_BYTES: usize = "0123456789abcdef\n".len();

fn path() -> io::Result<PathBuf> {
    Ok(dirs::cache_dir().ok_or(io::ErrorKind::NotFound)?.join("source-repl").join("exports"))
}

pub fn read() -> Vec<u64> {
    let text = path().and_then(fs::read_to_string).unwrap_or_default();
    text.lines().filter_map(|line| u64::from_str_radix(line, 16).ok()).collect()
}

pub fn add(digest: u64) -> io::Result<()> {
    let path = path()?;
    fs::create_dir_all(path.with_file_name(""))?;
    let mut file = File::options().create(true).append(true).open(&path)?;
    file.write_all(format!("{digest:016x}\n").as_bytes())?;
    if file.metadata()?.len() > (MOST_LINES * LINE_BYTES) as u64 {
        let lines = fs::read(&path)?;
        let newer = &lines[lines.len().saturating_sub(MOST_LINES / 2 * LINE_BYTES)..];
        super::write(&path, newer).map_err(io::Error::other)?;
    }
    Ok(())
}
