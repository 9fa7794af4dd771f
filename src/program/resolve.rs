//! Connects every mention of a name to its declaration.

use rustc_hash::{FxHashMap, FxHashSet};

use super::dialect::{attributes, overloads};
use super::modules::Export;
use super::prelude::Need;
use super::{Linker, Needs, TopLevel};
use crate::diagnostic::{Diagnostic, MOST_LISTED};
use crate::library;
use crate::source::Span;
use crate::syntax::Watch;
use crate::term::{Kind, Name, Role, Term, Value, Variable};

pub struct Resolved {
    pub block: Term,
    pub exports: FxHashMap<Name, Export>,
}

struct Resolver<'a> {
    linker: &'a mut Linker,
    needs: &'a mut Needs,
    watch: &'a Watch<'a>,
    top: TopLevel,
    /// For each name, its declarations from the outermost to the innermost.
    scopes: FxHashMap<Name, Vec<Binding>>,
    /// What the predeclared names that have been met mean, as the library is slow to search.
    meanings: FxHashMap<Name, Kind>,
    function_depth: usize,
    /// The walk goes on past a fault, which keeps every step of it infallible.
    faults: Vec<Diagnostic>,
    /// One declaration would mend all the mentions of such a name, so only the first is a fault.
    undeclared: FxHashSet<Name>,
}

struct Binding {
    variable: Variable,
    function_depth: usize,
    /// Whether the declaration has surely run by the time the current place does.
    ready: bool,
    /// A `for` loop's variable, everywhere but in the loop's update.
    counting: bool,
    /// It is imported from a standard module, and its mentions can be compiled as the value itself.
    predeclared: Option<Value>,
}

impl Linker {
    /// Imports become declarations at the start, and exports are taken off.
    pub(super) fn resolve(
        &mut self,
        mut parsed: Term,
        top: TopLevel,
        needs: &mut Needs,
        watch: &Watch,
    ) -> Result<Resolved, Diagnostic> {
        let (mut imported, mut direct) =
            (self.link_imports(&parsed, needs, watch)?, FxHashSet::default());
        if self.language.is_wasm() && top == TopLevel::Module {
            let imports: Vec<_> =
                imported.iter().map(|(local, export)| (local, export.is_direct)).collect();
            let (lowered, hidden) = overloads::lower(&parsed, &imports)?;
            let second_names: Vec<_> = hidden
                .into_iter()
                .zip(&imported)
                .filter_map(|(hidden, (_, export))| Some((hidden?, export.clone())))
                .collect();
            imported.retain(|(local, _)| lowered.block.binders().all(|own| own.name != local.name));
            imported.extend(second_names);
            (parsed, direct) = (lowered.block, lowered.direct);
        } else if self.language.is_wasm() {
            attributes::refuse_in_main(&parsed)?;
        }
        let mut resolver = Resolver::new(self, needs, top, watch);
        let mut statements = Vec::new();
        for (local, Export { meaning, .. }) in imported {
            let (variable, span) = (resolver.bind_global(&local, true), &local.span);
            if let (Kind::Value(value), false) = (&meaning, top == TopLevel::Prompt) {
                resolver.update(&variable, |binding| binding.predeclared = Some(value.clone()));
            }
            statements.push(Term::new(Kind::Declare(variable, Term::new(meaning, span)), span));
        }
        for variable in parsed.binders().take_while(|_| !watch.stops()) {
            resolver.bind_global(variable, false);
        }
        let mut exports = FxHashMap::default();
        // Each statement is freed as soon as it is resolved, so that the program is never held twice.
        let (span, unresolved) = (parsed.span().clone(), parsed.statements().to_vec());
        drop(parsed);
        for statement in unresolved {
            match statement.kind() {
                Kind::Import(_) => {}
                Kind::ExportNames(aliases) => {
                    aliases.iter().for_each(|alias| {
                        resolver.export(&alias.inner, &alias.outer, &mut exports)
                    });
                }
                Kind::Export(declaration) => {
                    statement
                        .as_declaration()
                        .inspect(|(own, _)| resolver.export(own, &own.name, &mut exports));
                    statements.push(resolver.term(declaration));
                }
                _ => statements.push(resolver.term(&statement)),
            }
        }
        let export = |(name, variable): (Name, Variable)| {
            (
                name,
                Export {
                    is_direct: direct.contains(&variable.name),
                    meaning: Kind::Name(variable),
                },
            )
        };
        let exports = exports.into_iter().map(export).collect();
        resolver.finish(Resolved { block: Term::new(Kind::Block(statements), &span), exports })
    }

    pub(super) fn resolve_expression(
        &mut self,
        parsed: &Term,
        needs: &mut Needs,
    ) -> Result<Term, Diagnostic> {
        let watch = Watch::default();
        let mut resolver = Resolver::new(self, needs, TopLevel::File, &watch);
        let term = resolver.term(parsed);
        resolver.finish(term)
    }
}

impl<'a> Resolver<'a> {
    fn new(
        linker: &'a mut Linker,
        needs: &'a mut Needs,
        top: TopLevel,
        watch: &'a Watch,
    ) -> Resolver<'a> {
        Resolver {
            watch,
            linker,
            needs,
            top,
            scopes: FxHashMap::default(),
            meanings: FxHashMap::default(),
            function_depth: 0,
            faults: Vec::new(),
            undeclared: FxHashSet::default(),
        }
    }

    fn finish<T>(self, result: T) -> Result<T, Diagnostic> {
        Diagnostic::all(self.faults).map_or(Ok(result), Err)
    }

    fn term(&mut self, term: &Term) -> Term {
        if self.watch.stops() {
            return term.clone();
        }
        let is_lambda = term.as_lambda().is_some();
        self.function_depth += usize::from(is_lambda);
        term.binders().for_each(|variable| self.bind(variable.clone(), is_lambda));
        let kind = match term.kind() {
            Kind::Name(shared) => self.mention(shared, term.span()),
            Kind::Assign(mention, value) => {
                Kind::Assign(self.assignment_target(mention), self.term(value))
            }
            Kind::Declare(variable, value) => self.declaration(variable, value),
            Kind::For { start, test, update, body } => {
                let start = self.term(start);
                let [test, update, body] =
                    [(test, true), (update, false), (body, true)].map(|(part, counting)| {
                        term.binders().for_each(|variable| {
                            self.update(variable, |binding| binding.counting = counting)
                        });
                        self.term(part)
                    });
                Kind::For { start, test, update, body }
            }
            kind => kind.map_children(|child| self.term(child)),
        };
        for variable in term.binders() {
            self.scopes.get_mut(&variable.name).and_then(Vec::pop);
        }
        if let Some(fault) = library::misused_operator(&kind) {
            self.report(fault);
        }
        self.function_depth -= usize::from(is_lambda);
        term.with_kind(kind)
    }

    fn declaration(&mut self, variable: &Variable, value: &Term) -> Kind {
        self.linker.names.insert(variable.name.clone());
        // A constant function can only run once it has been declared, so it may count on itself.
        let is_constant_function = value.as_lambda().is_some() && !variable.role.is_assignable();
        self.update(variable, |binding| binding.ready |= is_constant_function);
        let value = self.term(value);
        self.update(variable, |binding| binding.ready = true);
        Kind::Declare(
            self.binding(&variable.name).map_or(variable, |binding| &binding.variable).clone(),
            value,
        )
    }

    fn mention(&mut self, mention: &Variable, span: &Span) -> Kind {
        // Code that was generated inside a module means the library's names, whatever the module declares.
        let means_library = span.is_library()
            && library::lookup(&mention.name).is_some()
            && !self.is_local(&mention.name);
        if let Some(meaning) = self.declared(&mention.name, span).filter(|_| !means_library) {
            return meaning;
        } else if let Some(variable) = self.enclosing(&mention.name, span) {
            return Kind::Name(variable.clone());
        }
        if self.top == TopLevel::Prompt {
            let row = self.linker.predeclared_row(&mention.name);
            let predeclared = row.is_some();
            let may_come_later = self.function_depth > 0 && !self.linker.language.is_yocto();
            // An operator has no value to put in a variable.
            if row.map_or(may_come_later || self.linker.allows_symbols, |row| !row.is_operator()) {
                let variable = self.linker.prompt_variable(&mention.name, span);
                self.needs.library.extend(predeclared.then(|| Need::Fallback(variable.clone())));
                return Kind::Name(variable);
            }
        }
        self.predeclared(&mention.name, span).unwrap_or_else(|| {
            let may_be_free = self.linker.language.is_yocto()
                || (span.is_library() && mention.name.starts_with('$'));
            let free = mention.at(span);
            if !may_be_free {
                self.refuse_undeclared(&free);
            }
            Kind::Name(free)
        })
    }

    fn predeclared(&mut self, name: &Name, span: &Span) -> Option<Kind> {
        let is_users = !span.is_library();
        if let Some(known) = self.meanings.get(name).filter(|_| is_users) {
            return Some(known.clone());
        }
        let meaning = self.linker.predeclared(name, span, self.needs)?;
        self.meanings.extend(is_users.then(|| (name.clone(), meaning.clone())));
        Some(meaning)
    }

    fn assignment_target(&mut self, mention: &Variable) -> Variable {
        let (name, span) = (&mention.name, &mention.span);
        let binding = self.binding(name);
        // A function at the prompt may run after the name has been declared again, so it is checked then.
        let checked_later =
            self.top == TopLevel::Prompt && self.function_depth > 0 && binding.is_none();
        let declaration = binding
            .map(|binding| &binding.variable)
            .or_else(|| self.earlier_input(name))
            .or_else(|| self.enclosing(name, span));
        match declaration {
            _ if binding.is_some_and(|binding| binding.counting) => {
                self.refuse(
                    span,
                    format!(
                        "`{name}` counts this `for` loop, so only the loop's update may assign it"
                    ),
                );
            }
            Some(constant) if !constant.role.is_assignable() && !checked_later => {
                let what =
                    if constant.role == Role::Function { "a function" } else { "a constant" };
                let diagnostic = Diagnostic::refusal(
                    span,
                    format!("`{name}` is {what}, so it cannot be assigned"),
                )
                .related(&constant.span, "declared here")
                .help("declare it with `let` to make it a variable; to compare, write `===`");
                self.report(diagnostic);
            }
            None if self.is_predeclared(name) && !checked_later => {
                self.refuse(span, format!("`{name}` is predeclared, so it cannot be assigned"));
            }
            _ => {}
        }
        let target = self.mention(mention, span).variable().unwrap_or(mention).clone();
        target.assigned.set(true);
        target
    }

    /// What a name means that this text, or an earlier input, declares.
    fn declared(&mut self, name: &Name, span: &Span) -> Option<Kind> {
        match self.binding(name) {
            Some(Binding { predeclared: Some(value), .. }) => Some(Kind::Value(value.clone())),
            Some(binding) if binding.variable.slot().is_none() || self.top != TopLevel::Prompt => {
                let variable = &binding.variable;
                variable.early.set(variable.early.get() || !binding.ready);
                variable
                    .captured
                    .set(variable.captured.get() || binding.function_depth < self.function_depth);
                Some(Kind::Name(variable.clone()))
            }
            None if self.earlier_input(name).is_none() => None,
            _ => Some(Kind::Name(self.linker.prompt_variable(name, span))),
        }
    }

    fn export(&mut self, inner: &Variable, outer: &Name, exports: &mut FxHashMap<Name, Variable>) {
        let Some(variable) = self.binding(&inner.name).map(|binding| binding.variable.clone())
        else {
            return self.refuse(
                &inner.span,
                format!("`{}` is not declared in this file, so it cannot be exported", inner.name),
            );
        };
        if exports.insert(outer.clone(), variable).is_some() {
            self.refuse(&inner.span, format!("`{outer}` is exported twice"));
        }
    }

    fn bind_global(&mut self, parsed: &Variable, ready: bool) -> Variable {
        let variable = match self.top {
            TopLevel::File | TopLevel::Module => {
                self.linker.new_global(&parsed.name, &parsed.span, parsed.role)
            }
            TopLevel::Prompt => parsed.copy(
                parsed.name.clone(),
                self.linker.prompt_variable(&parsed.name, &parsed.span).home,
            ),
        };
        self.bind(variable.clone(), ready);
        variable
    }

    fn bind(&mut self, variable: Variable, ready: bool) {
        if variable.slot().is_none() && !variable.span.is_library() {
            self.linker.local_names.insert(variable.name.clone());
        }
        let scope =
            self.scopes.entry(variable.name.clone()).or_insert_with(|| Vec::with_capacity(1));
        scope.push(Binding {
            variable,
            function_depth: self.function_depth,
            ready,
            counting: false,
            predeclared: None,
        });
    }

    /// Whether the library itself has bound the name around here, as it does `length` in a function.
    fn is_local(&self, name: &str) -> bool {
        self.binding(name).is_some_and(|binding| {
            binding.variable.span.is_library() && binding.variable.slot().is_none()
        })
    }

    fn binding(&self, name: &str) -> Option<&Binding> {
        self.scopes.get(name)?.last()
    }

    fn update(&mut self, variable: &Variable, change: impl FnOnce(&mut Binding)) {
        self.scopes.get_mut(&variable.name).and_then(|scope| scope.last_mut()).map(change);
    }

    fn earlier_input(&self, name: &str) -> Option<&Variable> {
        self.linker.declaration(name).filter(|_| self.top == TopLevel::Prompt)
    }

    fn enclosing(&self, name: &str, mention: &Span) -> Option<&Variable> {
        self.linker.enclosing(name).filter(|_| !mention.is_library())
    }

    fn is_predeclared(&self, name: &str) -> bool {
        self.linker.predeclared_row(name).is_some()
    }

    fn refuse(&mut self, span: &Span, message: String) {
        self.report(Diagnostic::refusal(span, message));
    }

    fn report(&mut self, fault: Diagnostic) {
        if self.wants_fault_with(fault.span.text()) {
            self.faults.push(fault);
        }
    }

    fn wants_fault_with(&self, name: &str) -> bool {
        match &self.linker.excused {
            None => self.faults.is_empty(),
            Some(excused) => self.faults.len() <= MOST_LISTED && !excused.contains(name),
        }
    }

    fn refuse_undeclared(&mut self, mention: &Variable) {
        if !self.wants_fault_with(&mention.name) || !self.undeclared.insert(mention.name.clone()) {
            return;
        }
        let visible =
            self.scopes.iter().filter(|(_, scope)| !scope.is_empty()).map(|(name, _)| &**name);
        let earlier = self
            .linker
            .declared
            .keys()
            .filter(|_| self.top == TopLevel::Prompt)
            .map(|name| &**name);
        let fault = self.linker.refuse_undeclared(mention, visible.chain(earlier));
        self.faults.push(fault.about_undeclared(&mention.name));
    }
}
