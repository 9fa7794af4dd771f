//! Where an import's text comes from, and what a program may reach.

mod url;

use std::path::{Component, Path, PathBuf};
use std::rc::Rc;
use std::time::Duration;

use super::PreludeFile;
use crate::file::{Disk, Format, OutputFile, Purpose, Reach, TextFile};
use crate::library::Module;
use crate::source::{Origin, Source};
use crate::system::{FetchError, FileKind, System};

const MAX_MODULE_BYTES: usize = 1 << 20;
const MAX_IMAGE_BYTES: usize = 16 << 20;

/// What a program is given, and which files it or a command at the prompt may touch.
#[derive(Clone, Debug, Default)]
pub struct Access {
    /// With links resolved. Nothing outside it can be read or written.
    pub root: Option<PathBuf>,
    pub network: bool,
    /// The most time for fetching all that one text imports.
    pub time: Option<Duration>,
    /// The modules of `--use`.
    pub uses: Vec<&'static Module>,
    pub prelude: Option<PreludeFile>,
    pub disk: Disk,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Location {
    File(PathBuf),
    Url(String),
}

impl Access {
    pub fn permit(&self, path: PathBuf) -> Result<PathBuf, String> {
        let (system, is_hand_in) = (self.disk.system, self.disk.reach() == Reach::HandIn);
        // A dangling link leads nowhere known.
        let is_inside = |root: &PathBuf| {
            system.identity(&path).starts_with(root)
                && system.file_kind(&path) != FileKind::BrokenLink
        };
        let is_allowed = if is_hand_in { self.disk.holds(&path) } else { self.root.is_none() };
        if is_allowed || self.root.as_ref().is_some_and(is_inside) {
            return Ok(path);
        }
        self.disk.note_failure();
        let place = if is_hand_in {
            "a part of the hand-in"
        } else {
            "inside the folder that `--root` allows"
        };
        Err(format!("{} is not {place}", path.display()))
    }

    pub fn read(&self, path: &Path) -> Result<Rc<Source>, String> {
        self.disk.read(&self.permit(path.to_owned())?)
    }

    /// Where a listing, a picture or a module is to be written.
    pub fn export(&self, path: PathBuf, format: Format, force: bool) -> Result<OutputFile, String> {
        self.disk.target(self.permit(path)?, format, Purpose::Export, force)
    }

    /// Where definitions or a recording are to be written.
    pub fn save(&self, path: PathBuf, format: Format, force: bool) -> Result<OutputFile, String> {
        self.disk.target(self.permit(path)?, format, Purpose::Work, force)
    }

    /// The places to try, in order. The extension may be left out. The WebAssembly dialect needs no
    /// `./`, and has URLs.
    pub fn candidates(
        &self,
        written: &str,
        importer: &Origin,
        is_dialect: bool,
    ) -> Result<Vec<Location>, String> {
        let is_url = written.starts_with("http://") || written.starts_with("https://");
        let extension = if is_dialect { ".source" } else { ".js" };
        let spellings = [
            Some(written.to_owned()),
            (!written.ends_with(extension)).then(|| format!("{written}{extension}")),
        ];
        let spellings = spellings.into_iter().flatten();
        match importer {
            _ if !is_dialect && !written.starts_with("./") && !written.starts_with("../") => {
                Err(format!(
                    "a file is imported by a relative path, which starts with `./` or `../`, not as \"{written}\""
                ))
            }
            _ if is_url && !self.network => {
                Err("a module is fetched from the network only under `--allow-net`".to_owned())
            }
            _ if is_url => {
                Ok(url::spellings(written, extension).into_iter().map(Location::Url).collect())
            }
            Origin::Url(base) => url::spellings(written, extension)
                .iter()
                .map(|spelling| url::join(base, spelling).map(Location::Url))
                .collect::<Option<_>>()
                .ok_or_else(|| {
                    format!("a fetched module can import only other URLs, not \"{written}\"")
                }),
            _ if Path::new(written).has_root() || written.contains("://") => {
                Err(format!("\"{written}\" is neither a relative path nor an http or https URL"))
            }
            Origin::File(_) | Origin::Input | Origin::Library | Origin::Generated => {
                let folder =
                    if let Origin::File(importer) = importer { importer.parent() } else { None }
                        .unwrap_or(Path::new(""));
                let path = |spelling: String| {
                    folder
                        .join(spelling)
                        .components()
                        .filter(|part| *part != Component::CurDir)
                        .collect()
                };
                // Where `d` is a link, `d/..` may also mean the folder above its target.
                let tidied = spellings.clone().map(|spelling| without_dots(&spelling));
                let paths: Vec<PathBuf> = tidied.chain(spellings).map(path).collect();
                let chosen = paths.iter().find(|path| self.disk.has_file(path));
                let chosen = chosen.unwrap_or(&paths[0]);
                Ok(vec![Location::File(self.permit(chosen.clone())?)])
            }
        }
    }

    /// The file that an import would read, if it names one.
    pub fn imported_file(
        &self,
        written: &str,
        importer: &Origin,
        is_dialect: bool,
    ) -> Option<PathBuf> {
        match self.candidates(written, importer, is_dialect).ok()?.pop()? {
            Location::File(path) => Some(path),
            Location::Url(_) => None,
        }
    }
}

/// A module's path is worked out as text, so `./d/../a.js` is `a.js` even if there is no `d`.
pub fn without_dots(written: &str) -> String {
    let mut parts = Vec::new();
    for part in written.split('/') {
        match part {
            "" | "." => {}
            ".." if parts.last().is_some_and(|last| *last != "..") => drop(parts.pop()),
            _ => parts.push(part),
        }
    }
    parts.join("/")
}

impl Location {
    /// The same for every way of naming one module.
    pub fn canonical(&self, system: &dyn System) -> Location {
        match self {
            Location::File(path) => Location::File(system.identity(path)),
            Location::Url(_) => self.clone(),
        }
    }

    pub fn name(&self) -> String {
        match self {
            Location::File(path) => path.to_string_lossy().into_owned(),
            Location::Url(url) => url.clone(),
        }
    }
}

/// The first of `candidates` that can be read, with its source. A fetch may take `time_left()`.
pub fn read_first<'a>(
    candidates: &'a [Location],
    access: &Access,
    time_left: impl Fn() -> Option<Duration>,
) -> Result<(&'a Location, Rc<Source>), String> {
    let (system, mut failures) = (access.disk.system, Vec::new());
    for location in candidates {
        let url = match location {
            // Opening a named pipe would wait for ever.
            Location::File(path) if system.file_kind(path) == FileKind::Stream => {
                return Err(format!("cannot import {}: it is not a regular file", path.display()));
            }
            Location::File(path) => return Ok((location, access.disk.read(path)?)),
            Location::Url(url) => url,
        };
        let decoded = |(url, bytes)| Ok((url, TextFile::decode(bytes).map_err(FetchError::Other)?));
        match system.fetch(url, MAX_MODULE_BYTES, time_left()).and_then(decoded) {
            // Its own imports start from where it was redirected to (RFC 3986, 5.1.3).
            Ok((url, TextFile { text, .. })) => {
                return Ok((location, Source::new(&url, &text, Origin::Url(url.clone()))));
            }
            Err(failure) => failures.push((url, failure)),
        }
        if let Some((_, FetchError::Slow(_) | FetchError::OutOfTime)) = failures.last() {
            break;
        }
    }
    // That one spelling is missing says less than what went wrong with another.
    let telling = failures.iter().min_by_key(|(_, it)| matches!(it, FetchError::Status(403 | 404)));
    Err(telling
        .map(|(url, failure)| format!("cannot fetch {url}: {}", failure.reason()))
        .unwrap_or_default())
}

pub fn fetch_image(
    url: &str,
    system: &dyn System,
    time_left: Option<Duration>,
) -> Result<Vec<u8>, FetchError> {
    system.fetch(&url::escaped(url), MAX_IMAGE_BYTES, time_left).map(|(_, bytes)| bytes)
}
