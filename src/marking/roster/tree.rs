//! Folders and zips as one kind of tree, without what tools leave behind in them.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::UNIX_EPOCH;

use serde::{Deserialize, Serialize};

use super::archive;
use crate::file::Format;
use crate::os;

/// Folders further down than this are passed over.
pub const DEEPEST: usize = 16;

/// Of one folder that is named, or one zip.
pub const MOST_ENTRIES: usize = 200_000;

pub const LINK: &str = "it is a link, and links are not followed";

pub const FEEDBACK_SUFFIX: &str = ".feedback.txt";

pub struct Node {
    /// As the teacher would write it.
    pub shown: PathBuf,
    /// Absolute. What lies in a zip has the zip for a folder.
    pub path: PathBuf,
    pub kind: Kind,
}

pub enum Kind {
    File(File),
    /// In the order of their names.
    Folder(Vec<Node>),
    Unreadable(String),
}

#[derive(Clone, Serialize, Deserialize)]
pub struct File {
    pub contents: Contents,
    /// In seconds. Only the differences between such times mean anything.
    pub modified: u64,
}

#[derive(Clone, Serialize, Deserialize)]
pub enum Contents {
    /// At this absolute path, which need not be Unicode.
    OnDisk(OsString),
    Unpacked(Vec<u8>),
}

impl Node {
    /// What the teacher has named.
    pub fn open(shown: &Path) -> Result<Node, String> {
        if shown.symlink_metadata().is_err() {
            return Err(format!("there is no file or folder {}", shown.display()));
        }
        let folder = os::identity(&Path::new(".").join(shown).with_file_name(""));
        let (real, own) = (os::identity(shown), shown.file_name().map(|name| folder.join(name)));
        // A link to a folder elsewhere is the teacher's own. Any other may have come with the download.
        let path = own.filter(|_| !real.is_dir() || real.starts_with(&folder)).unwrap_or(real);
        let mut entries_left = MOST_ENTRIES;
        let node = Node::at(shown.to_owned(), path, 0, &mut entries_left);
        match entries_left {
            0 => Err(format!("{} holds {}", shown.display(), archive::too_many(MOST_ENTRIES))),
            _ => Ok(node),
        }
    }

    fn at(shown: PathBuf, path: PathBuf, depth: usize, entries_left: &mut usize) -> Node {
        let kind = match path.symlink_metadata() {
            Ok(facts) if facts.is_dir() => match path.read_dir() {
                Ok(entries) => {
                    let names = entries.flatten().map(|entry| entry.file_name());
                    let names =
                        names.filter(|name| depth < DEEPEST && !is_litter(&name.to_string_lossy()));
                    let mut names: Vec<_> = names.take(*entries_left).collect();
                    names.sort();
                    *entries_left -= names.len();
                    let child =
                        |name| Node::at(shown.join(name), path.join(name), depth + 1, entries_left);
                    Kind::Folder(names.iter().map(child).collect())
                }
                Err(error) => Kind::Unreadable(error.kind().to_string()),
            },
            Ok(facts) if facts.is_file() && is_zip(&path) => archive::open(&shown, &path),
            Ok(facts) if facts.is_file() => {
                let age =
                    facts.modified().ok().and_then(|time| time.duration_since(UNIX_EPOCH).ok());
                let contents = Contents::OnDisk(path.clone().into());
                Kind::File(File { contents, modified: age.unwrap_or_default().as_secs() })
            }
            Ok(facts) if facts.is_symlink() => Kind::Unreadable(LINK.to_owned()),
            _ => Kind::Unreadable("it is not a regular file".to_owned()),
        };
        Node { shown, path, kind }
    }

    pub fn name(&self) -> String {
        self.path.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    pub fn children(&self) -> &[Node] {
        if let Kind::Folder(children) = &self.kind { children } else { &[] }
    }

    pub fn is_folder(&self) -> bool {
        matches!(self.kind, Kind::Folder(_))
    }

    /// Itself, or all below it that are no folders.
    pub fn leaves(&self) -> Vec<&Node> {
        if self.is_folder() {
            self.children().iter().flat_map(Node::leaves).collect()
        } else {
            vec![self]
        }
    }

    /// Takes out what lies at any of these paths.
    pub fn remove(&mut self, paths: &[PathBuf]) {
        if let Kind::Folder(children) = &mut self.kind {
            children.retain(|child| !paths.contains(&child.path));
            children.iter_mut().for_each(|child| child.remove(paths));
        }
    }
}

/// What archivers, file managers and package managers leave behind.
pub fn is_litter(name: &str) -> bool {
    name.starts_with('.')
        || ["__MACOSX", "Thumbs.db", "desktop.ini", "node_modules"].contains(&name)
}

pub fn is_zip(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("zip"))
}

/// Whether a file of this name may hold a student's text, however it is misnamed.
pub fn may_be_text(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let is_about_others =
        ["readme", "license", "licence"].iter().any(|start| name.starts_with(start));
    match Format::of(path) {
        Some(Format::Program) => true,
        None | Some(Format::Text | Format::Markdown) => {
            !is_about_others && !name.ends_with(FEEDBACK_SUFFIX)
        }
        Some(_) => false,
    }
}
