//! Starts the user's text editor.

use std::ffi::OsString;
use std::path::Path;
use std::process::Command;

use super::{modes, signals};
use crate::os;
use crate::session::TextEditor;

/// The one that `VISUAL` or `EDITOR` names.
pub struct UsersEditor;

impl TextEditor for UsersEditor {
    fn edit_file(&self, path: &Path, line: usize) -> Result<(), String> {
        run(path, line)
    }

    fn edit_text(&self, text: &str) -> Result<String, String> {
        let folder = tempfile::tempdir().map_err(|error| format!("cannot edit: {error}"))?;
        let path = folder.path().join("input.js");
        os::write(&path, text.as_bytes())?;
        run(&path, 1)?;
        Ok(os::read_text(&path)?.text)
    }
}

fn run(path: &Path, line: usize) -> Result<(), String> {
    let variable = |name| std::env::var(name).ok().filter(|value| !value.trim().is_empty());
    let usual = if cfg!(windows) { "notepad" } else { "vi" };
    let command = variable("VISUAL").or(variable("EDITOR")).unwrap_or(usual.to_owned());
    // It is a program's path, or a command with flags such as `code --wait`.
    let words = shlex::split(&command).filter(|_| !Path::new(&command).is_file());
    let words = words.filter(|words| !words.is_empty()).unwrap_or(vec![command.clone()]);
    let mut child = Command::new(&words[0]);
    child.args(&words[1..]).args(arguments(&words[0], path, line));
    let status = modes::with_usual_signals(|| child.status());
    signals::set_interrupted(false);
    match status {
        Ok(status) if status.success() => Ok(()),
        Ok(_) => Err(format!("`{command}` has failed, so nothing is run")),
        Err(error) => {
            Err(format!("cannot start `{command}`: {}; set EDITOR to your editor", error.kind()))
        }
    }
}

/// An editor that is not known here would take a line's number for another file, so it gets none.
fn arguments(editor: &str, path: &Path, line: usize) -> Vec<OsString> {
    let mut place = OsString::from(path);
    place.push(format!(":{line}"));
    match Path::new(editor).file_stem().and_then(|name| name.to_str()).filter(|_| line > 1) {
        Some(
            "vi" | "vim" | "nvim" | "gvim" | "nano" | "pico" | "emacs" | "emacsclient" | "micro"
            | "kak" | "hx" | "joe" | "gedit" | "editor",
        ) => vec![format!("+{line}").into(), path.into()],
        Some("code" | "codium" | "cursor") => vec!["--goto".into(), place],
        Some("subl" | "zed") => vec![place],
        _ => vec![path.into()],
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_editor_is_told_the_line_in_its_own_way() {
        let told = |editor| arguments(editor, Path::new("a.js"), 7);
        assert_eq!(told("/usr/bin/vim"), ["+7", "a.js"]);
        assert_eq!(told("code.cmd"), ["--goto", "a.js:7"]);
        assert_eq!(told("notepad"), ["a.js"]);
    }
}
