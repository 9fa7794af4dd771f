//! The names that a course gives a program: those of built-in modules, and of a file that runs first.

use std::path::PathBuf;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::prelude::Need;
use super::{Access, Linker, Needs, TopLevel};
use crate::diagnostic::Diagnostic;

use crate::language::{Language, header};
use crate::library::{self, Module, Predeclared, TABLE};
use crate::source::{Source, Span};
use crate::syntax::{self, LastSemicolon, Watch};
use crate::term::{Name, Term, Variable};

/// The file of `--prelude`.
#[derive(Clone, Debug)]
pub struct PreludeFile {
    /// Absolute, as a transcript may change the current folder before the file is read.
    pub path: PathBuf,
    /// What errors call it.
    pub name: String,
    /// The folder that it must lie in, if a transcript names it.
    pub root: Option<PathBuf>,
}

#[derive(Default)]
pub struct Given {
    /// A later one wins a clash.
    modules: Vec<&'static Module>,
    /// Names that functions at the prompt mentioned before a module came to predeclare them.
    late: Vec<Need>,
    /// The prelude file, until it has run.
    waiting: Option<Term>,
    has_run: bool,
    /// What the prelude file declares.
    enclosing: FxHashMap<Name, Variable>,
}

impl Given {
    pub fn new(access: &Access) -> Given {
        Given { modules: access.uses.clone(), ..Given::default() }
    }

    pub fn note_run(&mut self, block: &Term) {
        self.has_run |=
            self.waiting.as_ref().is_some_and(|own| own.span().key() == block.span().key());
    }
}

/// The modules that a first line such as `// use=rune,repeat` names, each with its place.
fn named_in_header(source: &Rc<Source>) -> Vec<Span> {
    let text = &source.text;
    let mut names = Vec::new();
    for word in header(text).split_whitespace() {
        let items = word.split(',').skip_while(|item| !item.starts_with("use="));
        let listed = items.map(|item| item.strip_prefix("use=").unwrap_or(item));
        names.extend(listed.filter(|name| !name.is_empty() && !name.contains('=')));
    }
    let place = |name: &str| {
        let start = name.as_ptr() as usize - text.as_ptr() as usize;
        source.span(start..start + name.len())
    };
    names.into_iter().map(place).collect()
}

/// Refuses a language that has no built-in modules.
pub fn check_has_modules(language: Language, module: &Module) -> Result<(), String> {
    match language.has_library() {
        true => Ok(()),
        false => Err(format!("{language} cannot use the module \"{}\"", module.name)),
    }
}

impl Linker {
    /// The modules whose names are predeclared.
    pub fn used_modules(&self) -> &[&'static Module] {
        &self.given.modules
    }

    pub fn use_module(&mut self, module: &'static Module) -> Result<(), String> {
        check_has_modules(self.language, module)?;
        for row in module.public_rows().filter(|row| !self.declared.contains_key(row.name)) {
            match self.predeclared_row(row.name) {
                Some(earlier) if std::ptr::eq(earlier, row) => {}
                // The functions that mention the earlier meaning keep it.
                Some(_) => drop(self.prompt_slots.remove(row.name)),
                None => self
                    .given
                    .late
                    .extend(self.prompt_slots.get(row.name).cloned().map(Need::Fallback)),
            }
        }
        self.given.modules.retain(|earlier| earlier.name != module.name);
        self.given.modules.push(module);
        Ok(())
    }

    /// Uses the modules that a text's first line names.
    pub fn use_modules_named_in(&mut self, source: &Rc<Source>) -> Result<(), Diagnostic> {
        named_in_header(source).iter().try_for_each(|name| {
            let used = Module::named(name.text()).and_then(|module| self.use_module(module));
            used.map_err(|message| Diagnostic::refusal(name, message))
        })
    }

    /// What a name means in the user's code, if nothing declares it.
    pub fn predeclared_row(&self, name: &str) -> Option<&'static Predeclared> {
        let mut modules = self.given.modules.iter().rev();
        let of_variant = || library::rows_of(self.language.variant).find(|row| row.name == name);
        modules.find_map(|module| module.export(name)).or_else(of_variant).or_else(|| {
            library::lookup(name)
                .map(|(_, row)| row)
                .filter(|row| self.language.predeclares(row.chapter))
        })
    }

    /// The rows of the library and of the used modules. A name may come twice.
    pub fn predeclared_rows(&self) -> impl Iterator<Item = &'static Predeclared> {
        let own = TABLE.iter().filter(|row| self.language.predeclares(row.chapter));
        let own = own.chain(library::rows_of(self.language.variant));
        own.chain(self.given.modules.iter().flat_map(|module| module.public_rows()))
    }

    /// What the prelude file declares.
    pub fn enclosing_variables(&self) -> impl Iterator<Item = &Variable> {
        self.given.enclosing.values()
    }

    pub fn enclosing(&self, name: &str) -> Option<&Variable> {
        self.given.enclosing.get(name)
    }

    /// Sets the scene for linking `source`.
    pub(super) fn link_given(
        &mut self,
        source: &Rc<Source>,
        needs: &mut Needs,
        watch: &Watch,
    ) -> Result<(), Diagnostic> {
        let start = source.span(0..0);
        self.use_modules_named_in(source)?;
        for module in &self.given.modules {
            check_has_modules(self.language, module)
                .map_err(|message| Diagnostic::refusal(&start, message))?;
        }
        needs.library.extend(self.given.late.iter().cloned());
        let Some(PreludeFile { path, name, root }) =
            self.access.prelude.clone().filter(|_| !self.given.has_run)
        else {
            return Ok(());
        };
        let read = Access { root, disk: self.access.disk.clone(), ..Access::default() }.read(&path);
        let prelude = read.map_err(|message| Diagnostic::refusal(&start, message))?;
        self.link_prelude(&Source::new(&name, &prelude.text, prelude.origin.clone()), needs, watch)
    }

    /// A teacher's file may use the whole language, whichever chapter the students are in.
    fn link_prelude(
        &mut self,
        source: &Rc<Source>,
        needs: &mut Needs,
        watch: &Watch,
    ) -> Result<(), Diagnostic> {
        let own = self.language;
        self.language.chapter = own.variant.highest_chapter();
        self.given.enclosing.clear();
        self.modules.start_at(source, self.access.disk.system);
        let resolved = syntax::parse_watched(source, self.language, LastSemicolon::Required, watch)
            .and_then(|parsed| self.check_and_resolve(parsed, TopLevel::Module, needs, watch));
        self.language = own;
        let block = resolved?.block;
        let declared = block.statements().iter().filter_map(Term::as_declaration);
        self.given.enclosing =
            declared.map(|(variable, _)| (variable.name.clone(), variable.clone())).collect();
        self.given.waiting = Some(block.clone());
        needs.modules.push(block);
        Ok(())
    }
}
