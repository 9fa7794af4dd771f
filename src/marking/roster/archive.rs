//! Reads a zip into memory. Nothing is unpacked to the disk, so no entry can leave its folder.

use std::collections::BTreeMap;
use std::io::{BufReader, Cursor, Read, Seek};
use std::path::Path;

use zip::ZipArchive;

use super::gradescope;
use super::tree::{self, Contents, DEEPEST, File, Kind, LINK, MOST_ENTRIES, Node};
use crate::file;
use crate::marking::submission::LARGEST;
use crate::styled::grouped;

/// The text in a zip on the disk, which may be a whole class, and that in a zip inside it.
const MOST_TEXT: [usize; 2] = [256 << 20, 16 << 20];

/// Of a zip in a zip, and of Gradescope's metadata.
const LARGEST_INNER: usize = 64 << 20;

/// A download may hold a student's zip, which holds another.
const MOST_NESTED: usize = 3;

/// With what is unpacked and then dropped. It bounds the time.
const MOST_UNPACKED: usize = 2 << 30;

/// What one zip on the disk, with all the zips in it, may still take.
struct Allowance {
    entries: usize,
    unpacked: usize,
}

/// The entries of a zip, which come in any order, by their names.
#[derive(Default)]
struct Folder {
    folders: BTreeMap<String, Folder>,
    files: BTreeMap<String, Kind>,
}

pub fn open(shown: &Path, path: &Path) -> Kind {
    let mut allowance = Allowance { entries: MOST_ENTRIES, unpacked: MOST_UNPACKED };
    let opened = std::fs::File::open(path).map_err(|error| error.kind().to_string());
    let read = opened.and_then(|file| read(BufReader::new(file), 1, &mut allowance));
    read.map_or_else(Kind::Unreadable, |(folder, _)| Kind::Folder(folder.into_nodes(shown, path)))
}

pub fn too_many(most: usize) -> String {
    format!("more than {} files", grouped(most))
}

/// With the bytes of text that it holds.
fn read(
    zip: impl Read + Seek,
    nesting: usize,
    allowance: &mut Allowance,
) -> Result<(Folder, usize), String> {
    let mut zip = ZipArchive::new(zip).map_err(|_| "it is not a zip, or is damaged".to_owned())?;
    let entries_left = allowance.entries.checked_sub(zip.len());
    allowance.entries =
        entries_left.ok_or_else(|| format!("it holds {}", too_many(MOST_ENTRIES)))?;
    let (mut top, mut text_bytes, most_text) =
        (Folder::default(), 0, MOST_TEXT[usize::from(nesting > 1)]);
    for index in 0..zip.len() {
        let entry = zip.by_index_raw(index).map_err(|_| "the zip is damaged".to_owned())?;
        // Many archivers do not say which encoding their names have, and some write `\` for `/`.
        let name = entry.name_raw();
        let name = file::encoding(name, true).decode(name).0.replace('\\', "/");
        let (is_link, modified) = (entry.is_symlink(), entry.last_modified().map_or(0, seconds));
        drop(entry);
        let parts: Vec<_> = name.split('/').filter(|part| !["", "."].contains(part)).collect();
        if let Some(escape) = parts.iter().position(|part| *part == "..") {
            // It stays in the folder that it starts from, under a name that is no path.
            let (folder, own) = (top.at(&parts[..escape.min(DEEPEST)]), parts[escape..].join(" "));
            folder.refuse(&format!("({own})"), "its name leads out of its folder".to_owned());
            continue;
        }
        let is_wanted = parts.len() <= DEEPEST && !parts.iter().any(|part| tree::is_litter(part));
        let Some((own, around)) = parts.split_last().filter(|_| is_wanted) else { continue };
        let folder = top.at(around);
        let path = Path::new(own);
        let mut unpack = |most| unpack(&mut zip, index, most, allowance);
        if name.ends_with('/') {
            folder.at(&[own]);
        } else if is_link {
            folder.refuse(own, LINK.to_owned());
        } else if tree::is_zip(path) && nesting < MOST_NESTED {
            match unpack(LARGEST_INNER)
                .and_then(|zip| read(Cursor::new(zip), nesting + 1, allowance))
            {
                Ok((inner, bytes)) => {
                    (*folder.at(&[own]), text_bytes) = (inner, text_bytes + bytes)
                }
                Err(reason) => folder.refuse(own, reason),
            }
        } else {
            let unpacked = match *own {
                gradescope::METADATA => unpack(LARGEST_INNER),
                _ if tree::may_be_text(path) => unpack(LARGEST),
                // Only its name will be looked at.
                _ => Ok(Vec::new()),
            };
            text_bytes += unpacked.as_ref().map_or(0, Vec::len);
            let file = |bytes| Kind::File(File { contents: Contents::Unpacked(bytes), modified });
            folder.files.insert((*own).to_owned(), unpacked.map_or_else(Kind::Unreadable, file));
        }
        if text_bytes > most_text {
            return Err(format!("it holds more than {} MiB of text", most_text >> 20));
        } else if allowance.unpacked == 0 {
            return Err(format!("it unpacks to more than {} GiB", MOST_UNPACKED >> 30));
        }
    }
    Ok((top, text_bytes))
}

/// The size that an entry claims is not trusted.
fn unpack(
    zip: &mut ZipArchive<impl Read + Seek>,
    index: usize,
    most: usize,
    allowance: &mut Allowance,
) -> Result<Vec<u8>, String> {
    let cannot = |reason: &dyn std::fmt::Display| format!("it cannot be unpacked: {reason}");
    let (entry, mut bytes) = (zip.by_index(index).map_err(|error| cannot(&error))?, Vec::new());
    let unpacked = entry.take(most as u64 + 1).read_to_end(&mut bytes);
    allowance.unpacked = allowance.unpacked.saturating_sub(bytes.len());
    unpacked.map_err(|error| cannot(&error))?;
    if bytes.len() > most {
        Err(format!("it is larger than {} MiB", most >> 20))
    } else {
        Ok(bytes)
    }
}

/// With months of 31 days, which keeps the order of any two times.
fn seconds(time: zip::DateTime) -> u64 {
    let parts = [
        (time.month(), 12),
        (time.day(), 31),
        (time.hour(), 24),
        (time.minute(), 60),
        (time.second(), 60),
    ];
    parts.into_iter().fold(time.year().into(), |total, (part, base)| total * base + u64::from(part))
}

impl Folder {
    fn at(&mut self, names: &[&str]) -> &mut Folder {
        names
            .iter()
            .fold(self, |folder, name| folder.folders.entry((*name).to_owned()).or_default())
    }

    fn refuse(&mut self, name: &str, reason: String) {
        self.files.insert(name.to_owned(), Kind::Unreadable(reason));
    }

    fn into_nodes(self, shown: &Path, path: &Path) -> Vec<Node> {
        let mut kinds = self.files;
        for (name, folder) in self.folders {
            let children = folder.into_nodes(&shown.join(&name), &path.join(&name));
            kinds.insert(name, Kind::Folder(children));
        }
        let node = |(name, kind): (String, Kind)| Node {
            shown: shown.join(&name),
            path: path.join(&name),
            kind,
        };
        kinds.into_iter().map(node).collect()
    }
}
