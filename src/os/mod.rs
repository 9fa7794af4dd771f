//! The real files, network and clock.

mod ledger;
mod web;
mod write;

use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};
use std::sync::LazyLock;
use std::time::{Duration, Instant, SystemTime};

pub use write::{is_stream, write};

use crate::file::{Disk, MAX_FILE_BYTES, Reach, TextFile};
use crate::system::{FetchError, FileKind, NO_SUCH_FILE, System};

#[derive(Debug)]
pub struct Os;

impl System for Os {
    fn file_kind(&self, path: &Path) -> FileKind {
        match fs::metadata(path) {
            _ if is_stream(path) => FileKind::Stream,
            Ok(facts) if facts.is_dir() => FileKind::Folder,
            Ok(_) => FileKind::File,
            Err(_) if path.is_symlink() => FileKind::BrokenLink,
            Err(_) => FileKind::Missing,
        }
    }

    fn identity(&self, path: &Path) -> PathBuf {
        identity(path)
    }

    fn home_folder(&self) -> Option<PathBuf> {
        dirs::home_dir()
    }

    fn read(&self, path: &Path, most: usize) -> Result<Vec<u8>, String> {
        match path.is_dir() {
            true => Err("it is a folder".to_owned()),
            false => first_bytes(File::open(path).map_err(|error| describe(&error))?, most),
        }
    }

    fn write(&self, path: &Path, bytes: &[u8]) -> Result<(), String> {
        write(path, bytes)
    }

    fn exports(&self) -> Vec<u64> {
        ledger::read()
    }

    /// Without its line in the ledger, the file only needs `--force` the next time.
    fn note_export(&self, digest: u64) {
        ledger::add(digest).ok();
    }

    fn fetch(
        &self,
        url: &str,
        most: usize,
        time_left: Option<Duration>,
    ) -> Result<(String, Vec<u8>), FetchError> {
        web::fetch(url, most, time_left)
    }

    fn now(&self) -> Duration {
        static START: LazyLock<Instant> = LazyLock::new(Instant::now);
        START.elapsed()
    }
}

pub fn disk(reach: Reach) -> Disk {
    Disk::new(&Os, reach)
}

pub fn read_text(path: &Path) -> Result<TextFile, String> {
    TextFile::read(path, &Os)
}

pub fn read_standard_input() -> Result<TextFile, String> {
    TextFile::decode(first_bytes(io::stdin(), MAX_FILE_BYTES + 1)?)
}

fn first_bytes(reader: impl Read, most: usize) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    reader.take(most as u64).read_to_end(&mut bytes).map_err(|error| describe(&error))?;
    Ok(bytes)
}

/// In milliseconds since 1970.
pub fn time() -> f64 {
    SystemTime::UNIX_EPOCH.elapsed().map_or(0.0, |elapsed| elapsed.as_millis() as f64)
}

pub fn random_seed() -> u64 {
    RandomState::new().hash_one(()) >> 32
}

/// See [`System::identity`].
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

pub fn cannot_write(path: &Path, error: &io::Error) -> String {
    format!("cannot write {}: {}", path.display(), describe(error))
}

fn describe(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => NO_SUCH_FILE.to_owned(),
        io::ErrorKind::Other | io::ErrorKind::InvalidInput => error.to_string(),
        kind => kind.to_string(),
    }
}
