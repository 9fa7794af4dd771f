//! Replacing a file safely, or writing to the stream that a path names.

use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::path::Path;

use super::cannot_write;

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

/// Replaces a file in one step, so that a crash leaves the old contents or the new.
pub fn write(path: &Path, bytes: &[u8]) -> Result<(), String> {
    let written = match (descriptor(path), fs::metadata(path)) {
        (Some(1), _) => io::stdout().write_all(bytes).and_then(|()| io::stdout().flush()),
        (Some(2), _) => io::stderr().write_all(bytes),
        (Some(_), _) => {
            File::options().append(true).open(path).and_then(|mut stream| stream.write_all(bytes))
        }
        (None, Ok(old)) if old.is_file() => replace(path, &old, bytes),
        (None, Err(_)) if !path.is_symlink() => create(path, bytes),
        // A device or a link must not be renamed over.
        (None, _) => fs::write(path, bytes),
    };
    written.map_err(|error| cannot_write(path, &error))
}

/// Whether a path names a pipe, a device or an open descriptor, beside which no file belongs.
pub fn is_stream(path: &Path) -> bool {
    descriptor(path).is_some() || fs::metadata(path).is_ok_and(|it| !it.is_file() && !it.is_dir())
}

/// The open descriptor that a path such as /dev/stdout leads to. The shell may have opened a
/// file there, which is not ours to replace.
fn descriptor(path: &Path) -> Option<u32> {
    let descriptors = Path::new("/dev/fd").canonicalize().ok()?;
    let mut path = std::path::absolute(path).ok()?;
    for _ in 0..MOST_LINKS {
        let folder = path.parent()?.canonicalize().ok()?;
        if folder == descriptors {
            return path.file_name()?.to_str()?.parse().ok();
        }
        path = folder.join(path.read_link().ok()?);
    }
    None
}

fn create(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let path = std::path::absolute(path)?;
    // A temporary file would be private, where this one should have the usual permissions.
    let mut new = tempfile::Builder::new()
        .make_in(path.parent().unwrap_or(&path), |path| File::create_new(path))?;
    new.write_all(bytes)?;
    new.persist(&path)?;
    Ok(())
}

fn replace(path: &Path, old: &Metadata, bytes: &[u8]) -> io::Result<()> {
    if old.permissions().readonly() {
        return Err(io::ErrorKind::PermissionDenied.into());
    }
    let target = path.canonicalize()?;
    let mut new = tempfile::NamedTempFile::new_in(target.parent().unwrap_or(&target))?;
    new.write_all(bytes)?;
    if give_owner(new.as_file(), old).is_err() {
        // Only root can give a file away, so another's file is written where it is.
        let mut file = File::create(&target)?;
        file.write_all(bytes)?;
        return file.sync_all();
    }
    new.as_file().set_permissions(old.permissions())?;
    new.as_file().sync_all()?;
    new.persist(&target)?;
    Ok(())
}

#[cfg(unix)]
fn give_owner(file: &File, old: &Metadata) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, fchown};
    fchown(file, Some(old.uid()), Some(old.gid()))
}

#[cfg(not(unix))]
fn give_owner(_: &File, _: &Metadata) -> io::Result<()> {
    Ok(())
}
