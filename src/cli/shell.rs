//! `source setup-shell`. In bash and zsh, `source repl` runs the shell's builtin, which looks for a
//! file `repl` on PATH. So a small file for each command can pass the line on to this program.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use clap::CommandFactory;

use super::Status;
use super::arguments::{Arguments, SetupShell};
use crate::os::cannot_write;
use crate::session::{Console, Failure};
use crate::styled::Styled;

/// The first line of our files, by which they are told from anyone else's.
const MARK: &str = "# Written by source setup-shell; undo with: source setup-shell --remove";

pub fn set_up(arguments: &SetupShell, console: &mut dyn Console) -> Result<Status, Failure> {
    let beside_program = || Some(std::env::current_exe().ok()?.parent()?.to_owned());
    let folder = arguments
        .dir
        .clone()
        .or_else(beside_program)
        .ok_or_else(|| "cannot tell where this program is; give `--dir`".to_owned())?;
    let mut say = |text: String| console.print(&Styled::plain(&text));
    let mut done = Vec::new();
    let definition = Arguments::command();
    for name in definition.get_subcommands().map(clap::Command::get_name) {
        let path = folder.join(name);
        if path.symlink_metadata().is_ok() && !is_ours(&path) {
            say(format!(
                "left {} alone, as it is someone else's; type `source-repl {name}`",
                path.display()
            ));
            continue;
        }
        let was_there = path.exists();
        if was_there {
            fs::remove_file(&path).map_err(|error| cannot_write(&path, &error))?;
        }
        if !arguments.remove {
            let written = fs::File::create_new(&path)
                .and_then(|mut file| file.write_all(script(name).as_bytes()));
            written.map_err(|error| {
                cannot_write(&path, &error) + "; give another folder on PATH with `--dir`"
            })?;
            if let Some(other) = search_path()
                .map(|folder| folder.join(name))
                .find(|path| path.is_file())
                .filter(|path| !is_ours(path))
            {
                say(format!(
                    "{} comes earlier on PATH; type `source-repl {name}`",
                    other.display()
                ));
            }
        }
        done.extend((was_there || !arguments.remove).then_some(name));
    }
    let verb = if arguments.remove { "removed from" } else { "wrote to" };
    say(format!(
        "{verb} {}: {}",
        folder.display(),
        if done.is_empty() { "nothing".to_owned() } else { done.join(", ") }
    ));
    if !arguments.remove
        && !search_path().any(|known| known.canonicalize().ok() == folder.canonicalize().ok())
    {
        say(format!("add {} to PATH, and `source repl` will work", folder.display()));
    }
    Ok(Status::Success)
}

/// bash looks on PATH before the current folder, so the file has to give way to the user's own.
fn script(name: &str) -> String {
    format!(
        "{MARK}\nif [ -f ./{name} ] && ! command grep -qsxF '{MARK}' ./{name}; then\n    . ./{name} \"$@\"\nelse\n    env source {name} \"$@\"\nfi\n"
    )
}

fn is_ours(path: &Path) -> bool {
    let is_small = path.symlink_metadata().is_ok_and(|file| file.is_file() && file.len() < 4096);
    is_small && fs::read_to_string(path).is_ok_and(|text| text.starts_with(MARK))
}

fn search_path() -> impl Iterator<Item = PathBuf> {
    std::env::var_os("PATH")
        .map(|path| std::env::split_paths(&path).collect::<Vec<_>>())
        .into_iter()
        .flatten()
}
