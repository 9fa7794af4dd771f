//! Links imported modules.

use std::rc::Rc;
use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};

use super::dialect::{host_imports, standard_module};
use super::given::check_has_modules;
use super::locate::{Location, read_first, without_dots};
use super::{Linker, Needs, TopLevel};
use crate::diagnostic::{Diagnostic, closest};
use crate::file::Disk;
use crate::language::{Chapter, Language};
use crate::library::{self, Predeclared, TABLE};
use crate::source::{Origin, Source, Span};
use crate::syntax::{self, LastSemicolon, Watch};
use crate::system::System;
use crate::term::{Alias, Import, Kind, Name, Term, Variable};

/// Linking recurses along a chain of imports.
const MAX_IMPORT_DEPTH: usize = 1000;

/// A server could offer new modules without end.
const MAX_FETCHED_MODULES: usize = 100;

/// The textbook's npm package, which gives Node the names that Source predeclares.
pub const BOOK_PACKAGE: &str = "sicp";

#[derive(Default)]
pub struct Modules {
    linked: FxHashMap<Location, Rc<Module>>,
    has_run: FxHashMap<Location, Rc<Module>>,
    /// The modules being linked, from the main one on, each with its name.
    chain: Vec<(Option<Location>, String)>,
    fetched: usize,
    /// When the linking of the main text began, by the system's clock.
    started: Duration,
    /// Where each URL that was fetched led to.
    redirects: FxHashMap<Location, Location>,
    /// The text that each file had when it was linked.
    texts: FxHashMap<Location, Rc<Source>>,
    importers: FxHashMap<Location, FxHashSet<Location>>,
    /// The built-in modules that something has been imported from.
    pub built_in: FxHashSet<&'static str>,
}

struct Module {
    block: Option<Term>,
    exports: FxHashMap<Name, Export>,
}

#[derive(Clone)]
pub struct Export {
    /// A global variable, or a predeclared value.
    pub meaning: Kind,
    /// In the WebAssembly dialect, whether it has overloads that an importer can add to.
    pub is_direct: bool,
}

impl Modules {
    /// Modules that have not run are read afresh, since the user may have mended them.
    pub fn start_at(&mut self, main: &Source, system: &dyn System) {
        self.linked.clear();
        (self.fetched, self.started) = (0, system.now());
        let location = if let Origin::File(path) = &main.origin {
            Some(Location::File(path.clone()).canonical(system))
        } else {
            None
        };
        self.chain = vec![(location, main.name.clone())];
    }

    /// A file that was edited since it ran must run again, and so must the modules that import it.
    fn forget_changed(&mut self, disk: &Disk) {
        let has_changed = |key: &&Location| match (key, self.texts.get(key)) {
            (Location::File(path), Some(old)) => {
                !disk.has_file(path) || !disk.read(path).is_ok_and(|now| now.text == old.text)
            }
            _ => false,
        };
        let mut stale: Vec<_> = self.has_run.keys().filter(has_changed).cloned().collect();
        while let Some(key) = stale.pop() {
            self.has_run.remove(&key);
            stale.extend(self.importers.remove(&key).into_iter().flatten());
        }
    }

    /// Notes that the module being linked imports the one at `key`.
    fn note_import(&mut self, key: &Location) {
        if let Some((Some(importer), _)) = self.chain.last() {
            self.importers.entry(key.clone()).or_default().insert(importer.clone());
        }
    }

    /// The module at `location`, if it need not be read.
    fn known(
        &mut self,
        location: &Location,
        system: &dyn System,
        span: &Span,
    ) -> Result<Option<Rc<Module>>, Diagnostic> {
        let key =
            self.redirects.get(location).cloned().unwrap_or_else(|| location.canonical(system));
        if let Some(module) = self.has_run.get(&key).or(self.linked.get(&key)).cloned() {
            self.note_import(&key);
            Ok(Some(module))
        } else if self.chain.iter().any(|(open, _)| open.as_ref() == Some(&key)) {
            let chain = self.chain_to(&location.name());
            Err(Diagnostic::refusal(span, format!("the imports form a cycle: {chain}")))
        } else {
            Ok(None)
        }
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
    /// Records that a module of the program linked last has run, so that it runs only once.
    pub fn module_has_run(&mut self, block: &Term) {
        let same = |module: &Module| {
            module.block.as_ref().is_some_and(|own| own.span().key() == block.span().key())
        };
        self.given.note_run(block);
        self.modules.has_run.extend(self.modules.linked.extract_if(|_, module| same(module)));
    }

    /// Every file that has been read as a module, with links resolved.
    pub fn imported_files(&self) -> impl Iterator<Item = &std::path::Path> {
        self.modules.texts.keys().filter_map(|location| match location {
            Location::File(path) => Some(path.as_path()),
            Location::Url(_) => None,
        })
    }

    /// Each imported variable, with what gives it its value.
    pub(super) fn link_imports(
        &mut self,
        parsed: &Term,
        needs: &mut Needs,
        watch: &Watch,
    ) -> Result<Vec<(Variable, Export)>, Diagnostic> {
        let has_imports = parsed.statements().iter().any(|it| matches!(it.kind(), Kind::Import(_)));
        if has_imports && self.modules.chain.len() == 1 {
            self.modules.forget_changed(&self.access.disk);
        }
        let mut imported = Vec::new();
        for statement in parsed.statements().iter().take_while(|_| !watch.stops()) {
            let Kind::Import(import) = statement.kind() else { continue };
            let is_bare = import.is_built_in() && !self.language.is_wasm();
            let module = match is_bare {
                true if import.path == BOOK_PACKAGE => self.book_package(import, needs),
                true => self.built_in_module(import, needs)?,
                false => self.link_module(import, needs, watch)?,
            };
            for alias in &import.names {
                let export = module.exports.get(&alias.outer);
                let export = export.ok_or_else(|| self.refuse_import(alias, import, &module))?;
                imported.push((alias.inner.clone(), export.clone()));
            }
        }
        Ok(imported)
    }

    /// What an import could ask for, if it names no file.
    pub fn built_in_exports(&self, import: &Import) -> Vec<&'static Predeclared> {
        match library::Module::named(&import.path) {
            _ if self.language.is_wasm() => self.standard_exports(import),
            _ if import.path == BOOK_PACKAGE => self.predeclared_rows().collect(),
            Ok(module) => module.public_rows().collect(),
            Err(_) => Vec::new(),
        }
    }

    /// Those of one of the dialect's standard modules.
    fn standard_exports(&self, import: &Import) -> Vec<&'static Predeclared> {
        let tidied = without_dots(&import.path);
        let name = tidied.trim_end_matches(".source");
        let rows: Vec<_> = TABLE.iter().filter(|row| standard_module(row) == Some(name)).collect();
        let is_hidden = !rows.is_empty() && tidied != import.path && self.is_own_module(import);
        if is_hidden { Vec::new() } else { rows }
    }

    fn refuse_import(&self, alias: &Alias, import: &Import, module: &Module) -> Diagnostic {
        let (name, path) = (&alias.outer, &import.path);
        let built_in = library::Module::named(path).ok().filter(|_| module.block.is_none());
        let rows = built_in.into_iter().flat_map(library::Module::public_rows);
        let exported =
            module.exports.keys().map(|name| &**name).chain(rows.map(|row| -> &str { row.name }));
        let meant = closest(name, exported).map(|name| format!("did you mean `{name}`?"));
        let elsewhere = match built_in {
            Some(_) if self.predeclared_row(name).is_some() => {
                Some(format!("`{name}` is predeclared, and needs no import"))
            }
            Some(_) => library::Module::exporting(name)
                .next()
                .map(|other| format!("it is in the module \"{}\"", other.name)),
            None if module.block.is_none() => {
                super::undeclared::suggestion(name, self.language, std::iter::empty())
            }
            None => None,
        };
        let diagnostic =
            Diagnostic::refusal(&alias.span, format!("\"{path}\" does not export `{name}`"));
        self.with_chain(diagnostic, path).maybe_help(elsewhere.or(meant))
    }

    /// The part of one of Source Academy's modules that an import asks for.
    fn built_in_module(
        &mut self,
        import: &Import,
        needs: &mut Needs,
    ) -> Result<Rc<Module>, Diagnostic> {
        let module = library::Module::named(&import.path).map_err(|message| {
            self.with_chain(Diagnostic::refusal(&import.path_span, message), &import.path)
        })?;
        self.modules.built_in.insert(module.name);
        let exports = import.names.iter().filter_map(|alias| {
            let meaning = self.meaning_of(module.lookup(&alias.outer)?, needs)?;
            Some((alias.outer.clone(), Export { meaning, is_direct: false }))
        });
        Ok(Rc::new(Module { block: None, exports: exports.collect() }))
    }

    fn link_module(
        &mut self,
        import: &Import,
        needs: &mut Needs,
        watch: &Watch,
    ) -> Result<Rc<Module>, Diagnostic> {
        let (span, is_dialect) = (&import.path_span, self.language.is_wasm());
        let standard = if is_dialect { self.standard_exports(import) } else { Vec::new() };
        if !standard.is_empty() {
            let export = |row: &Predeclared| {
                Some((
                    row.name.into(),
                    Export { meaning: Kind::Value(row.value()?), is_direct: false },
                ))
            };
            return Ok(Rc::new(Module {
                block: None,
                exports: standard.into_iter().filter_map(export).collect(),
            }));
        }
        let refuse = |linker: &Linker, message| {
            linker.with_chain(Diagnostic::refusal(span, message), &import.path)
        };
        let candidates = self
            .access
            .candidates(&import.path, &span.source.origin, is_dialect)
            .map_err(|message| refuse(self, message))?;
        for location in &candidates {
            if let Some(module) = self.modules.known(location, self.access.disk.system, span)? {
                return Ok(module);
            }
        }
        self.modules.fetched += usize::from(matches!(candidates[0], Location::Url(_)));
        if self.modules.chain.len() > MAX_IMPORT_DEPTH || self.modules.fetched > MAX_FETCHED_MODULES
        {
            let message = format!(
                "imports can be chained at most {MAX_IMPORT_DEPTH} deep, and fetch at most {MAX_FETCHED_MODULES} modules"
            );
            return Err(Diagnostic::refusal(span, message));
        }
        let (location, source) = read_first(&candidates, &self.access, || self.time_left())
            .map_err(|message| {
                // In the dialect a bare name is a file, and a module's name is a mistake only if there is none.
                let module = library::Module::named(&import.path).ok();
                let lacking =
                    module.and_then(|module| check_has_modules(self.language, module).err());
                refuse(self, lacking.unwrap_or(message))
            })?;
        let mut key = location.canonical(self.access.disk.system);
        if let Origin::Url(url) = &source.origin {
            key = Location::Url(url.clone());
            self.modules.redirects.insert(location.clone(), key.clone());
            if let Some(module) = self.modules.known(&key, self.access.disk.system, span)? {
                return Ok(module);
            }
        }
        self.modules.note_import(&key);
        self.modules.texts.insert(key.clone(), source.clone());
        self.modules.chain.push((Some(key.clone()), source.name.clone()));
        let (text, language) = match is_dialect && host_imports::is_host_module(&source) {
            true => (
                host_imports::translate(&source)?,
                Language { chapter: Chapter::Three, ..self.language },
            ),
            false => (source, self.language),
        };
        // A long comment has few tokens, so its memory would go unnoticed.
        watch.stops_before(text.text.len());
        let parsed = syntax::parse_watched(&text, language, LastSemicolon::Required, watch)?;
        let resolved = self.check_and_resolve(parsed, TopLevel::Module, needs, watch)?;
        self.modules.chain.pop();
        needs.modules.push(resolved.block.clone());
        let module = Rc::new(Module { block: Some(resolved.block), exports: resolved.exports });
        self.modules.linked.insert(key, module.clone());
        Ok(module)
    }

    /// The part of the book's package that an import asks for.
    fn book_package(&mut self, import: &Import, needs: &mut Needs) -> Rc<Module> {
        let exports = import.names.iter().filter_map(|alias| {
            let meaning = self.predeclared(&alias.outer, &alias.span, needs)?;
            Some((alias.outer.clone(), Export { meaning, is_direct: false }))
        });
        Rc::new(Module { block: None, exports: exports.collect() })
    }

    /// Whether a path such as `./std/misc` leads to a module of the user's, which then comes first.
    fn is_own_module(&self, import: &Import) -> bool {
        let importer = &import.path_span.source.origin;
        self.access
            .candidates(&import.path, importer, true)
            .is_ok_and(|candidates| read_first(&candidates, &self.access, || None).is_ok())
    }

    fn time_left(&self) -> Option<Duration> {
        Some(self.access.time?.saturating_sub(self.access.disk.system.now() - self.modules.started))
    }

    fn with_chain(&self, diagnostic: Diagnostic, last: &str) -> Diagnostic {
        match self.modules.chain.len() {
            1 => diagnostic,
            _ => diagnostic.note(format!("imported through {}", self.modules.chain_to(last))),
        }
    }
}
