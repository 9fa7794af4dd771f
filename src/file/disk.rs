//! The files that programs and commands see, and the one decision on whether a file may be written.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Format, TextFile};
use crate::source::{Origin, Source};
use crate::system::{Bare, FileKind, System};

/// A system's files, under a layer of files that are held in memory. Clones share that layer.
#[derive(Clone, Debug)]
pub struct Disk {
    pub system: &'static dyn System,
    reach: Reach,
    state: Arc<Mutex<State>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    Everything,
    /// What is written is only held, so no real file changes.
    Scratch,
    /// A hand-in's own files are held, and it may read no others but those that `--root` allows.
    HandIn,
}

#[derive(Debug, Default)]
struct State {
    /// By [`System::identity`].
    held: FxHashMap<PathBuf, Arc<[u8]>>,
    /// The digests of the work that has been written to this disk.
    saved: FxHashSet<u64>,
    /// Those of all exports, once they have been needed.
    exported: Option<FxHashSet<u64>>,
    /// Present while somebody wants to hear of them.
    effects: Option<Effects>,
}

/// What an input has done with files.
#[derive(Debug, Default)]
pub struct Effects {
    /// Each file with the text that it had.
    pub read: Vec<(PathBuf, String)>,
    pub has_written: bool,
    /// A file could not be read or written, which may be different another time.
    pub has_failed: bool,
}

/// What a new file is, which decides the files that it may replace.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// It can be made again, so it replaces any earlier export that nobody has changed.
    Export,
    /// It may be the only copy, so it replaces only what the same session wrote and nobody has changed.
    Work,
}

/// A file that is about to be written.
pub struct OutputFile {
    pub path: PathBuf,
    disk: Disk,
    purpose: Purpose,
    force: bool,
}

/// A disk that has only what is written to it.
impl Default for Disk {
    fn default() -> Disk {
        Disk::new(&Bare, Reach::Scratch)
    }
}

impl Disk {
    pub fn new(system: &'static dyn System, reach: Reach) -> Disk {
        Disk { system, reach, state: Arc::default() }
    }

    pub fn reach(&self) -> Reach {
        self.reach
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Puts these contents in the place of a file, or with `None` takes them away. Gives those that
    /// were held before.
    pub fn hold(&self, path: &Path, contents: Option<Arc<[u8]>>) -> Option<Arc<[u8]>> {
        match contents {
            Some(contents) => self.state().held.insert(self.system.identity(path), contents),
            None => self.state().held.remove(&self.system.identity(path)),
        }
    }

    fn held(&self, path: &Path) -> Option<Arc<[u8]>> {
        let held = &self.state().held;
        (!held.is_empty()).then(|| held.get(&self.system.identity(path)).cloned())?
    }

    pub fn holds(&self, path: &Path) -> bool {
        self.held(path).is_some()
    }

    pub fn has_file(&self, path: &Path) -> bool {
        self.holds(path) || self.system.file_kind(path) == FileKind::File
    }

    pub fn read(&self, path: &Path) -> Result<Rc<Source>, String> {
        let file = match self.held(path) {
            Some(bytes) => TextFile::decode(bytes.to_vec())
                .map_err(|reason| format!("cannot read {}: {reason}", path.display())),
            None => TextFile::read(path, self.system),
        };
        self.note(|effects| match &file {
            Ok(file) => effects.read.push((path.to_owned(), file.text.clone())),
            Err(_) => effects.has_failed = true,
        });
        Ok(Source::new(&path.to_string_lossy(), &file?.text, Origin::File(path.to_owned())))
    }

    /// Refuses a name that promises another format.
    pub fn target(
        &self,
        path: PathBuf,
        format: Format,
        purpose: Purpose,
        force: bool,
    ) -> Result<OutputFile, String> {
        format.check_name(&path)?;
        Ok(OutputFile { path, disk: self.clone(), purpose, force })
    }

    /// What `act` gives, and what it does with the files of this disk.
    pub fn observe<T>(&self, act: impl FnOnce() -> T) -> (T, Effects) {
        self.state().effects = Some(Effects::default());
        let result = act();
        (result, self.state().effects.take().unwrap_or_default())
    }

    pub fn note_failure(&self) {
        self.note(|effects| effects.has_failed = true);
    }

    fn note(&self, effect: impl FnOnce(&mut Effects)) {
        self.state().effects.as_mut().map(effect);
    }
}

impl OutputFile {
    /// Refuses if writing `contents` would lose anything.
    pub fn check(&self, contents: &[u8]) -> Result<(), String> {
        // A scratch file replaces nothing real, and a stream keeps what it was given before.
        let Disk { system, reach, .. } = self.disk;
        let is_safe = self.force || reach != Reach::Everything;
        let is_expendable = is_safe
            || system.file_kind(&self.path) != FileKind::File
            || (system.read(&self.path, usize::MAX))
                .is_ok_and(|old| old.is_empty() || old == contents || self.has_written(&old));
        if is_expendable {
            return Ok(());
        }
        self.disk.note_failure();
        Err(format!(
            "{} exists already, and what it holds would be lost; to replace it, add `--force`",
            self.path.display()
        ))
    }

    fn digest(&self, contents: &[u8]) -> u64 {
        let mut hasher = DefaultHasher::new();
        (self.disk.system.identity(&self.path), contents).hash(&mut hasher);
        hasher.finish()
    }

    fn has_written(&self, old: &[u8]) -> bool {
        let (digest, mut state) = (self.digest(old), self.disk.state());
        match self.purpose {
            Purpose::Work => state.saved.contains(&digest),
            Purpose::Export => {
                let known = || self.disk.system.exports().into_iter().collect();
                state.exported.get_or_insert_with(known).contains(&digest)
            }
        }
    }

    /// The file is written whole, or left as it was.
    pub fn write(&self, contents: &[u8]) -> Result<(), String> {
        self.check(contents)?;
        self.disk.note(|effects| effects.has_written = true);
        if self.disk.reach != Reach::Everything {
            self.disk.hold(&self.path, Some(contents.into()));
            return Ok(());
        }
        self.disk.system.write(&self.path, contents).inspect_err(|_| self.disk.note_failure())?;
        let (digest, mut state) = (self.digest(contents), self.disk.state());
        if self.purpose == Purpose::Work {
            state.saved.insert(digest);
        } else if self.disk.system.file_kind(&self.path) == FileKind::File {
            state.exported.as_mut().map(|exported| exported.insert(digest));
            self.disk.system.note_export(digest);
        }
        Ok(())
    }
}
