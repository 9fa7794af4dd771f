//! From parsed texts to a program that an engine can run: names resolved, and imports and the
//! library linked in.

mod dialect;
mod facts;
mod given;
mod locate;
mod modules;
mod prelude;
mod resolve;
mod survey;
mod undeclared;
mod watched;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

pub use dialect::standard_module;
pub use given::{PreludeFile, check_has_modules};
pub use locate::{Access, fetch_image, without_dots};
pub use modules::BOOK_PACKAGE;
pub use prelude::is_support;

use resolve::Resolved;

use crate::diagnostic::{Diagnostic, closest};
use crate::language::Language;
use crate::library;
use crate::source::{Source, Span};
use crate::syntax::{self, LastSemicolon, Watch};
use crate::term::{Home, Kind, Name, Role, Term, Value, Variable};
use crate::typecheck::{self, Checker};

#[derive(Clone)]
pub struct Program {
    pub language: Language,
    /// The library's declarations that the program can reach. An engine runs those whose slot is empty.
    pub library: Vec<Term>,
    /// What evaluators run in its place: the same names, with the iterative list functions and their helpers.
    pub evaluated_library: Vec<Term>,
    /// The modules that have not run yet, each after the ones it imports.
    pub modules: Vec<Term>,
    pub main: Term,
}

impl Program {
    /// The modules and then the main text, in the order they run.
    pub fn blocks(&self) -> impl Iterator<Item = &Term> {
        self.modules.iter().chain([&self.main])
    }

    /// The library's declarations, and then the blocks.
    pub fn code(&self) -> impl Iterator<Item = &Term> {
        self.library.iter().chain(self.blocks())
    }

    /// The first place where the user's code names something of a built-in module, and the module.
    pub fn first_use_of_module(&self) -> Option<(Span, &'static str)> {
        let mut found = None;
        let mut look = |term: &Term| {
            let module = match term.kind() {
                Kind::Value(Value::Primitive(primitive)) => {
                    primitive.module().map(|module| module.name)
                }
                Kind::Value(Value::Opaque(opaque)) => {
                    opaque.recipe().and_then(|recipe| Some(recipe.maker.module()?.name))
                }
                Kind::Name(variable) => variable.span.source.module,
                _ => None,
            };
            found = found.take().or(module.map(|module| (term.span().clone(), module)));
        };
        self.blocks().for_each(|block| block.walk(&mut look));
        found
    }

    /// Where to put the blame if the program's value cannot be printed.
    pub fn value_span(&self) -> &Span {
        self.main
            .statements()
            .iter()
            .rfind(|statement| statement.as_declaration().is_none())
            .unwrap_or(&self.main)
            .span()
    }
}

/// Deals out the global slots, and remembers what several programs share in one engine.
pub struct Linker {
    pub language: Language,
    pub access: Access,
    /// Whether an input may mention a name that nothing declares, which then is a symbol.
    pub allows_symbols: bool,
    slots: u32,
    library: prelude::Library,
    modules: modules::Modules,
    given: given::Given,
    pub checker: Checker,
    /// At the prompt every top-level name keeps one slot, so that earlier functions see a new declaration.
    prompt_slots: FxHashMap<Name, Variable>,
    /// The declarations at the prompt that have run.
    declared: FxHashMap<Name, Variable>,
    /// Every name that a linked text declares, in whatever scope.
    names: FxHashSet<Name>,
    /// The user's parameters, and names declared inside blocks.
    local_names: FxHashSet<Name>,
    /// Present while all of a file's faults are wanted: the names to find no fault with.
    excused: Option<FxHashSet<Name>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum TopLevel {
    /// Every name is declared once, and before the program runs.
    File,
    /// A file that is imported.
    Module,
    Prompt,
}

impl Linker {
    pub fn new(language: Language, access: Access) -> Linker {
        Linker {
            language,
            given: given::Given::new(&access),
            access,
            allows_symbols: false,
            slots: 0,
            library: prelude::Library::default(),
            modules: modules::Modules::default(),
            checker: Checker::default(),
            prompt_slots: FxHashMap::default(),
            declared: FxHashMap::default(),
            names: FxHashSet::default(),
            local_names: FxHashSet::default(),
            excused: None,
        }
    }

    pub fn link_file(&mut self, source: &Rc<Source>) -> Result<Program, Diagnostic> {
        self.link_text(source, LastSemicolon::Required)
    }

    /// Like a file, but from the prompt.
    pub fn link_text(
        &mut self,
        source: &Rc<Source>,
        last_semicolon: LastSemicolon,
    ) -> Result<Program, Diagnostic> {
        self.link(source, last_semicolon, TopLevel::File, &Watch::default())
    }

    /// Links a text in the scope of the prompt. Its declarations count only after [`Linker::declare`].
    pub fn link_input(
        &mut self,
        source: &Rc<Source>,
        last_semicolon: LastSemicolon,
    ) -> Result<Program, Diagnostic> {
        self.link(source, last_semicolon, TopLevel::Prompt, &Watch::default())
    }

    fn link(
        &mut self,
        source: &Rc<Source>,
        last_semicolon: LastSemicolon,
        top: TopLevel,
        watch: &Watch,
    ) -> Result<Program, Diagnostic> {
        let parsed = syntax::parse_watched(source, self.language, last_semicolon, watch)?;
        let mut needs = Needs::default();
        self.link_given(source, &mut needs, watch)?;
        self.modules.start_at(source, self.access.disk.system);
        let main = self.check_and_resolve(parsed, top, &mut needs, watch)?.block;
        let library = self.library_declarations(needs.library.clone(), prelude::Form::Written)?;
        let evaluated_library =
            self.library_declarations(needs.library, prelude::Form::Evaluated)?;
        Ok(Program {
            language: self.language,
            library,
            evaluated_library,
            modules: needs.modules,
            main,
        })
    }

    /// A fault in the names comes first, as it would make the types meaningless.
    fn check_and_resolve(
        &mut self,
        parsed: Term,
        top: TopLevel,
        needs: &mut Needs,
        watch: &Watch,
    ) -> Result<Resolved, Diagnostic> {
        if !self.language.is_typed() {
            return self.resolve(parsed, top, needs, watch);
        }
        let typed = self.checker.check(&parsed, self.language, top == TopLevel::Prompt, watch);
        let erased = typecheck::erase(&parsed);
        drop(parsed);
        let resolved = self.resolve(erased, top, needs, watch)?;
        typed.map(|()| resolved)
    }

    /// Records that a declaration has run. Those of modules are not the prompt's.
    pub fn declare(&mut self, variable: &Variable) {
        if self.prompt_slots.get(&variable.name).is_some_and(|open| open.home == variable.home) {
            self.declared.insert(variable.name.clone(), variable.clone());
            self.checker.accept(&variable.name);
        }
    }

    /// The functions that mention these names will never see a later declaration of them.
    pub fn detach(&mut self, is_detached: impl Fn(&Name) -> bool) {
        self.prompt_slots.retain(|name, _| !is_detached(name));
        self.declared.retain(|name, _| !is_detached(name));
    }

    /// Detaches declared names. The program declares them anew, with the values that they have.
    pub fn carry_over(&mut self, names: &[Name], span: &Span) -> Program {
        let earlier: Vec<_> = names.iter().filter_map(|it| self.declaration(it).cloned()).collect();
        self.detach(|name| names.contains(name));
        let declaration = |old: Variable| {
            let home = self.prompt_variable(&old.name, &old.span).home;
            let role = if old.role == Role::Let { Role::Let } else { Role::Constant };
            let new = Variable::new(old.name.clone(), &old.span, role, home);
            Term::new(Kind::Declare(new, Term::new(Kind::Name(old), span)), span)
        };
        let main = Term::new(Kind::Block(earlier.into_iter().map(declaration).collect()), span);
        let (library, evaluated_library, modules) = Default::default();
        Program { language: self.language, library, evaluated_library, modules, main }
    }

    pub fn declaration(&self, name: &str) -> Option<&Variable> {
        self.declared.get(name)
    }

    /// The names declared at the prompt, in the order they were first mentioned.
    pub fn declarations(&self) -> Vec<&Variable> {
        let mut variables: Vec<_> = self.declared.values().collect();
        variables.sort_by_key(|variable| variable.slot());
        variables
    }

    /// Refuses a name that no function can have, as nothing linked so far declares it.
    pub fn check_function_name(&self, name: &str) -> Result<(), String> {
        if self.names.contains(name)
            || library::lookup(name).is_some()
            || self.predeclared_row(name).is_some()
        {
            return Ok(());
        }
        let meant = closest(name, self.names.iter().map(|name| &**name));
        let help = meant.map(|meant| format!("; did you mean `{meant}`?")).unwrap_or_default();
        Err(format!("no function is named `{name}`{help}"))
    }

    /// How many global slots have been dealt out.
    pub fn slots(&self) -> u32 {
        self.slots
    }

    fn new_global(&mut self, name: &Name, span: &Span, role: Role) -> Variable {
        self.slots += 1;
        Variable::new(name.clone(), span, role, Home::Global(self.slots - 1))
    }

    /// The variable by which the prompt mentions a name, whichever declaration is current.
    fn prompt_variable(&mut self, name: &Name, span: &Span) -> Variable {
        if let Some(known) = self.prompt_slots.get(name) {
            return known.clone();
        }
        let variable = self.new_global(name, span, Role::Open);
        variable.early.set(true);
        self.prompt_slots.insert(name.clone(), variable.clone());
        variable
    }
}

/// What must run before the text being linked.
#[derive(Default)]
struct Needs {
    library: Vec<prelude::Need>,
    modules: Vec<Term>,
}

#[cfg(test)]
mod tests;
