//! `:edit`, for what is too long to edit at the prompt.

use std::path::{Path, PathBuf};

use super::{Failure, Run, Session};
use crate::source::{Origin, Source};
use crate::syntax::{self, LastSemicolon};
use crate::term::{Name, Term};

impl Session {
    pub(super) fn edit(&mut self, argument: &str, run: &mut Run) -> Result<(), Failure> {
        let before = match self.linker.declaration(argument).map(|variable| variable.name.clone()) {
            Some(name) if let Some((path, line)) = self.place_in_file(&name) => {
                return self.edit_file(&path, line, run);
            }
            Some(name) => self.definition_text(&name, run),
            None if argument.is_empty() => {
                match self.last_input.as_ref().map(|last| &last.source) {
                    Some(source) if let Origin::File(path) = &source.origin => {
                        return self.edit_file(&path.clone(), 1, run);
                    }
                    source => source.map_or(String::new(), |source| source.text.clone()),
                }
            }
            None if argument.chars().all(syntax::is_name_part)
                && !self.linker.access.disk.has_file(argument.as_ref()) =>
            {
                let advice = format!("for a new file, type `:edit {argument}.js`");
                return Err(format!("you have not defined `{argument}`; {advice}").into());
            }
            None => return self.edit_file(&run.path(argument), 1, run),
        };
        let after = run.edit(|editor| editor.edit_text(&format!("{}\n", before.trim())))?;
        if after.trim() == before.trim() {
            run.say("nothing has changed, so nothing is run");
            return Ok(());
        }
        self.enter(&Source::input(after.trim_end()), LastSemicolon::Optional, run)
    }

    fn edit_file(&mut self, path: &Path, line: usize, run: &mut Run) -> Result<(), Failure> {
        let permitted = self.linker.access.permit(path.to_owned())?;
        run.edit(|editor| editor.edit_file(&permitted, line))?;
        self.enter(&self.linker.access.read(path)?, LastSemicolon::Required, run)
    }

    /// The file that a name was loaded from, and the line on which it is declared there now.
    fn place_in_file(&self, name: &Name) -> Option<(PathBuf, usize)> {
        let path = self.files.get(name)?;
        let outline = syntax::sketch(&self.linker.access.read(path).ok()?);
        let mut variables = outline.statements().iter().flat_map(Term::declared);
        Some((path.clone(), variables.rfind(|it| it.name == *name)?.span.position().line))
    }

    /// As it was typed, or rebuilt from its value if it has come from another variant.
    fn definition_text(&self, name: &Name, run: &mut Run) -> String {
        let mut statements = self.statements().into_iter();
        match statements.find(|it| it.is_current && it.name.as_ref() == Some(name)) {
            Some(statement) => statement.text,
            None => self.rebuilt(|own| own == name, run).into_iter().map(|it| it.text).collect(),
        }
    }
}
