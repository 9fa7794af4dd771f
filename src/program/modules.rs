//! Finds, reads and links imported files.

use std::path::{Component, Path, PathBuf};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Linker, Needs, TopLevel};
use crate::diagnostic::{Diagnostic, closest};
use crate::file;
use crate::source::{Origin, Source};
use crate::syntax::{self, LastSemicolon};
use crate::term::{Import, Kind, Name, Term, Variable};

/// Linking recurses along a chain of imports.
pub const MAX_IMPORT_DEPTH: usize = 1000;

/// Which files a program, or a command at the prompt, may touch.
#[derive(Clone, Debug, Default)]
pub struct Access {
    /// With links resolved. Nothing outside it can be read or written.
    pub root: Option<PathBuf>,
}

#[derive(Default)]
pub struct Modules {
    linked: FxHashMap<PathBuf, Rc<Module>>,
    has_run: FxHashMap<PathBuf, Rc<Module>>,
    /// The files being linked, from the main one on, each under its canonical path and its name.
    chain: Vec<(Option<PathBuf>, String)>,
}

struct Module {
    block: Term,
    exports: FxHashMap<Name, Variable>,
}

impl Access {
    pub fn permit(&self, path: PathBuf) -> Result<PathBuf, String> {
        let Some(root) = &self.root else { return Ok(path) };
        // A file that does not exist yet is judged by its folder. A dangling link leads nowhere known.
        let folder = || {
            Path::new(".").join(&path).parent()?.canonicalize().ok().filter(|_| !path.is_symlink())
        };
        match path.canonicalize().ok().or_else(folder) {
            Some(real) if real.starts_with(root) => Ok(path),
            _ => Err(format!("{} is not inside the folder that `--root` allows", path.display())),
        }
    }
}

impl Modules {
    /// Modules that have not run are read afresh, since the user may have mended them.
    pub fn start_at(&mut self, main: &Source) {
        self.linked.clear();
        let path =
            if let Origin::File(path) = &main.origin { path.canonicalize().ok() } else { None };
        self.chain = vec![(path, main.name.clone())];
    }

    fn chain_to(&self, last: &str) -> String {
        self.chain
            .iter()
            .map(|(_, name)| name.as_str())
            .chain([last])
            .collect::<Vec<_>>()
            .join(" → ")
    }
}

impl Linker {
    /// Records that a module of the program linked last has run, so that it never runs again.
    pub fn module_has_run(&mut self, block: &Term) {
        let same = |module: &Module| module.block.span().key() == block.span().key();
        self.modules.has_run.extend(self.modules.linked.extract_if(|_, module| same(module)));
    }

    /// Each imported variable, with the exported one that gives it its value.
    pub(super) fn link_imports(
        &mut self,
        parsed: &Term,
        needs: &mut Needs,
    ) -> Result<Vec<(Variable, Variable)>, Diagnostic> {
        let mut imported = Vec::new();
        for statement in parsed.statements() {
            let Kind::Import(import) = statement.kind() else { continue };
            let module = self.link_module(import, needs)?;
            for alias in &import.names {
                let exported = module.exports.get(&alias.outer).ok_or_else(|| {
                    let meant = closest(&alias.outer, module.exports.keys().map(|name| &**name));
                    let message = format!("\"{}\" does not export `{}`", import.path, alias.outer);
                    let diagnostic = Diagnostic::refusal(&alias.span, message);
                    self.with_chain(diagnostic, &import.path)
                        .maybe_help(meant.map(|name| format!("did you mean `{name}`?")))
                })?;
                imported.push((alias.inner.clone(), exported.clone()));
            }
        }
        Ok(imported)
    }

    fn link_module(
        &mut self,
        import: &Import,
        needs: &mut Needs,
    ) -> Result<Rc<Module>, Diagnostic> {
        let refuse = |linker: &Linker, message| {
            linker.with_chain(Diagnostic::refusal(&import.path_span, message), &import.path)
        };
        let path = self.module_path(import).map_err(|message| refuse(self, message))?;
        let key = path.canonicalize().unwrap_or_else(|_| path.clone());
        if let Some(module) = self.modules.has_run.get(&key).or(self.modules.linked.get(&key)) {
            return Ok(module.clone());
        }
        let name = path.to_string_lossy().into_owned();
        if self.modules.chain.iter().any(|(open, _)| open.as_ref() == Some(&key)) {
            let message = format!("the imports form a cycle: {}", self.modules.chain_to(&name));
            return Err(Diagnostic::refusal(&import.path_span, message));
        } else if self.modules.chain.len() > MAX_IMPORT_DEPTH {
            let message = format!("imports can be chained at most {MAX_IMPORT_DEPTH} deep");
            return Err(Diagnostic::refusal(&import.path_span, message));
        }
        let source = file::read_source(&path).map_err(|message| refuse(self, message))?;
        self.modules.chain.push((Some(key.clone()), name));
        let parsed = syntax::parse(&source, self.language, LastSemicolon::Required)?;
        let resolved = self.check_and_resolve(&parsed, TopLevel::File, needs)?;
        self.modules.chain.pop();
        needs.modules.push(resolved.block.clone());
        let module = Rc::new(Module { block: resolved.block, exports: resolved.exports });
        self.modules.linked.insert(key, module.clone());
        Ok(module)
    }

    fn module_path(&self, import: &Import) -> Result<PathBuf, String> {
        let written = &import.path;
        if !written.starts_with("./") && !written.starts_with("../") {
            return Err(match written.contains(['.', '/', '\\']) {
                true => format!(
                    "a file is imported by a relative path, which starts with `./` or `../`, not as \"{written}\""
                ),
                false => format!(
                    "\"{written}\" is not available here: Source Academy's modules run only in its web pages"
                ),
            });
        }
        let folder = match &import.path_span.source.origin {
            Origin::File(importer) => importer.parent().unwrap_or(Path::new("")),
            Origin::Input | Origin::Library => Path::new(""),
        };
        self.access.permit(
            folder.join(written).components().filter(|part| *part != Component::CurDir).collect(),
        )
    }

    fn with_chain(&self, diagnostic: Diagnostic, last: &str) -> Diagnostic {
        match self.modules.chain.len() {
            1 => diagnostic,
            _ => diagnostic.note(format!("imported through {}", self.modules.chain_to(last))),
        }
    }
}
