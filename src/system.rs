//! All that the engine needs of the computer that it runs on: files, the network and a clock.

use std::path::{Path, PathBuf};
use std::time::Duration;

/// Each default is what a page in a browser could do: it has no files and no network, and its time
/// stands still. `os` has the real thing.
pub trait System: std::fmt::Debug + Sync {
    fn file_kind(&self, _path: &Path) -> FileKind {
        FileKind::Missing
    }

    /// The same for every way of naming one file, even one that does not exist.
    fn identity(&self, path: &Path) -> PathBuf {
        path.to_owned()
    }

    fn home_folder(&self) -> Option<PathBuf> {
        None
    }

    /// The first `most` bytes, or why they cannot be read.
    fn read(&self, _path: &Path, _most: usize) -> Result<Vec<u8>, String> {
        Err(NO_SUCH_FILE.to_owned())
    }

    /// The file is written whole, or left as it was.
    fn write(&self, path: &Path, _bytes: &[u8]) -> Result<(), String> {
        Err(format!("cannot write {}: there are no files here", path.display()))
    }

    /// The digests of the exports that have been written, by earlier runs too.
    fn exports(&self) -> Vec<u64> {
        Vec::new()
    }

    fn note_export(&self, _digest: u64) {}

    /// At most `most` bytes, with the URL that they came from after any redirects.
    fn fetch(
        &self,
        _url: &str,
        _most: usize,
        _time_left: Option<Duration>,
    ) -> Result<(String, Vec<u8>), FetchError> {
        Err(FetchError::Other("there is no network here".to_owned()))
    }

    /// The time since some fixed moment, for limits.
    fn now(&self) -> Duration {
        Duration::ZERO
    }
}

/// A system with nothing but the defaults.
#[derive(Debug)]
pub struct Bare;

impl System for Bare {}

pub const NO_SUCH_FILE: &str = "there is no such file or folder";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FileKind {
    Missing,
    File,
    Folder,
    /// A pipe, a device or an open descriptor.
    Stream,
    BrokenLink,
}

#[derive(Debug)]
pub enum FetchError {
    /// The server answered that it has nothing to give.
    Status(u16),
    /// It took longer than any fetch may.
    Slow(Duration),
    /// The program's own time limit came first.
    OutOfTime,
    Other(String),
}

impl FetchError {
    pub fn reason(&self) -> String {
        match self {
            FetchError::Status(status) => format!("the server answered with status {status}"),
            FetchError::Slow(limit) => format!("it took more than {} s", limit.as_secs()),
            FetchError::OutOfTime => "the program ran past its time limit".to_owned(),
            FetchError::Other(reason) => reason.clone(),
        }
    }
}
