//! Where each name of a text is declared and mentioned.
//!
//! The linker's result is no use for this: there is none for a faulty text, and in a linked program
//! a mention has become its declaration or its value. So this reads the parsed term, or its sketch.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::language::{Chapter, Language, Variant};
use crate::source::{Source, Span};
use crate::syntax::{self, LastSemicolon};
use crate::term::{
    Alias, Annotation, Import, Kind, Name, Role, Term, TypeAlias, TypeForm, Variable,
};

pub struct NameIndex {
    pub program: Term,
    /// The text does not parse, so `program` has its names and nothing else.
    pub is_sketch: bool,
    pub declarations: Vec<Declaration>,
    /// Every declaration is among them too. They are in the order of the text.
    pub mentions: Vec<Mention>,
    /// The names that cross to or from another file.
    pub ports: Vec<Port>,
}

pub struct Declaration {
    pub name: Span,
    pub sort: NameSort,
    /// All of the statement, or the name of a parameter.
    pub whole: Span,
    /// If that is what the name is declared as.
    pub lambda: Option<Term>,
    pub scope: Scope,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NameSort {
    Value(Role),
    Type,
    TypeParameter,
}

/// A function's parameters and its body's declarations share one, as they may not share a name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Scope {
    pub range: Range<usize>,
    /// 0 for the top level.
    pub depth: usize,
}

pub struct Mention {
    pub name: Span,
    /// Types have names of their own, which hide no value's.
    pub is_type: bool,
    /// Its index, unless the name is predeclared or not declared at all.
    pub declaration: Option<usize>,
}

pub struct Port {
    /// `None` for an export.
    pub import: Option<Rc<Import>>,
    /// The name between the files. Without an `as`, it is the very span of `inner`.
    pub outer: Span,
    pub inner: Span,
}

impl NameIndex {
    pub fn of(source: &Rc<Source>, language: Language) -> NameIndex {
        // What a later chapter brings is an error, but its names are names.
        let variant = if language.is_yocto() { Variant::Default } else { language.variant };
        let fullest = Language { chapter: Chapter::Four, variant };
        match syntax::parse(source, fullest, LastSemicolon::Optional) {
            Ok(program) => NameIndex::of_term(program, false),
            Err(_) => NameIndex::of_term(syntax::sketch(source), true),
        }
    }

    pub fn of_term(program: Term, is_sketch: bool) -> NameIndex {
        let (declarations, mentions, ports) = Default::default();
        let names =
            NameIndex { program: program.clone(), is_sketch, declarations, mentions, ports };
        let mut indexer = Indexer { names, visible: FxHashMap::default(), scopes: Vec::new() };
        indexer.term(&program);
        let mut names = indexer.names;
        names.mentions.sort_by_key(|mention| mention.name.range().start);
        names
    }

    /// The name that the cursor is in, or just after.
    pub fn mention_at(&self, offset: usize) -> Option<&Mention> {
        let after = self.mentions.partition_point(|mention| mention.name.range().start <= offset);
        self.mentions[..after].last().filter(|mention| offset <= mention.name.range().end)
    }

    pub fn mentions_in(&self, range: Range<usize>) -> &[Mention] {
        let index = |offset| self.mentions.partition_point(|it| it.name.range().start < offset);
        &self.mentions[index(range.start)..index(range.end)]
    }

    pub fn mentions_of(&self, declaration: usize) -> impl Iterator<Item = &Mention> {
        let near = self.mentions_in(self.declarations[declaration].scope.range.clone());
        near.iter().filter(move |mention| mention.declaration == Some(declaration))
    }

    /// The declarations whose scope holds `offset`, the innermost first. Some may hide others.
    pub fn around(&self, offset: usize) -> impl Iterator<Item = &Declaration> {
        self.declarations.iter().rev().filter(move |declaration| declaration.scope.holds(offset))
    }

    pub fn imports(&self) -> impl Iterator<Item = &Rc<Import>> {
        self.program.statements().iter().filter_map(|statement| match statement.kind() {
            Kind::Import(import) => Some(import),
            _ => None,
        })
    }

    pub fn exports(&self) -> impl Iterator<Item = &Port> {
        self.ports.iter().filter(|port| port.import.is_none())
    }

    /// The index of the declaration that a port carries in or out.
    pub fn behind(&self, port: &Port) -> Option<usize> {
        self.mention_at(port.inner.range().start)?.declaration
    }
}

impl Scope {
    /// A cursor just after a lambda's last name is still in the lambda.
    pub fn holds(&self, offset: usize) -> bool {
        (self.range.start..=self.range.end).contains(&offset)
    }
}

impl Declaration {
    pub fn is_type(&self) -> bool {
        !matches!(self.sort, NameSort::Value(_))
    }
}

impl Port {
    pub fn has_alias(&self) -> bool {
        self.outer.range() != self.inner.range()
    }
}

/// A name, with whether it is a type's.
type Key = (Name, bool);

struct Indexer {
    names: NameIndex,
    /// For each name, its declarations from the outermost to the innermost.
    visible: FxHashMap<Key, Vec<usize>>,
    scopes: Vec<(Scope, Vec<Key>)>,
}

impl Indexer {
    fn term(&mut self, term: &Term) {
        match term.kind() {
            Kind::Lambda(lambda) => self.in_scope(term.span(), |this| {
                for parameter in &lambda.signature.parameters {
                    let name = &parameter.span;
                    this.declare(name, NameSort::Value(parameter.role), name, None);
                    this.annotation_of(parameter);
                }
                lambda.signature.result.iter().for_each(|result| this.annotation(result));
                this.statements(lambda.body.statements());
            }),
            Kind::Block(statements) => {
                self.in_scope(term.span(), |this| this.statements(statements))
            }
            Kind::For { start, .. } => self.in_scope(term.span(), |this| {
                this.hoist(start);
                term.kind().for_each_child(|part| this.term(part));
            }),
            kind => {
                self.own_names(term);
                kind.for_each_child(|child| self.term(child));
            }
        }
    }

    /// The names in a node that are not in its children.
    fn own_names(&mut self, term: &Term) {
        match term.kind() {
            Kind::Name(_) => self.mention(term.span(), false),
            Kind::Assign(variable, _) => self.mention(&variable.span, false),
            Kind::Declare(variable, _) => self.annotation_of(variable),
            Kind::As(_, annotation) => self.annotation(annotation),
            Kind::Alias(alias) => self.type_alias(alias),
            Kind::Import(import) => import.names.iter().for_each(|it| self.port(it, Some(import))),
            Kind::ExportNames(aliases) => aliases.iter().for_each(|alias| {
                self.mention(&alias.inner.span, false);
                self.port(alias, None);
            }),
            Kind::Export(inner) if let Some((variable, _)) = inner.as_declaration() => {
                let (outer, inner) = (variable.span.clone(), variable.span.clone());
                self.names.ports.push(Port { import: None, outer, inner });
            }
            _ => {}
        }
    }

    fn statements(&mut self, statements: &[Term]) {
        statements.iter().for_each(|statement| self.hoist(statement));
        statements.iter().for_each(|statement| self.term(statement));
    }

    /// A declaration is visible in all of its block.
    fn hoist(&mut self, statement: &Term) {
        let whole = statement.span();
        match (statement.kind(), statement.as_declaration()) {
            (_, Some((variable, value))) => {
                let lambda = value.as_lambda().map(|_| value.clone());
                self.declare(&variable.span, NameSort::Value(variable.role), whole, lambda);
            }
            (Kind::Import(import), _) => import.names.iter().for_each(|alias| {
                self.declare(&alias.inner.span, NameSort::Value(Role::Import), whole, None);
            }),
            (Kind::Alias(alias), _) if let Some(name) = syntax::names_in(&alias.span).nth(1) => {
                self.declare(&name, NameSort::Type, whole, None);
            }
            _ => {}
        }
    }

    fn type_alias(&mut self, alias: &TypeAlias) {
        self.in_scope(&alias.span, |this| {
            for name in syntax::names_in(&alias.span).skip(2).take(alias.parameters.len()) {
                this.declare(&name, NameSort::TypeParameter, &name, None);
            }
            this.annotation(&alias.body);
        });
    }

    fn annotation_of(&mut self, variable: &Variable) {
        variable.annotation().into_iter().for_each(|annotation| self.annotation(annotation));
    }

    fn annotation(&mut self, Annotation { form, span }: &Annotation) {
        match form {
            TypeForm::Named(name, arguments) => {
                // A parameter without a type is `any`, which is written nowhere.
                let written = syntax::names_in(span).next().filter(|it| *it.text() == **name);
                written.iter().for_each(|name| self.mention(name, true));
                arguments.iter().for_each(|argument| self.annotation(argument));
            }
            TypeForm::Function(parameters, result) => {
                parameters.iter().chain([&**result]).for_each(|part| self.annotation(part));
            }
            TypeForm::Union(members) => members.iter().for_each(|member| self.annotation(member)),
            TypeForm::Array(element) => self.annotation(element),
            TypeForm::Literal(_) => {}
        }
    }

    fn port(&mut self, alias: &Alias, import: Option<&Rc<Import>>) {
        let mut words = syntax::names_in(&alias.span);
        let outer = if import.is_some() { words.next() } else { words.last() };
        let (import, inner) = (import.cloned(), alias.inner.span.clone());
        self.names.ports.extend(outer.map(|outer| Port { import, outer, inner }));
    }

    fn in_scope(&mut self, span: &Span, index: impl FnOnce(&mut Self)) {
        self.scopes.push((Scope { range: span.range(), depth: self.scopes.len() }, Vec::new()));
        index(self);
        for key in self.scopes.pop().into_iter().flat_map(|(_, declared)| declared) {
            self.visible.get_mut(&key).and_then(Vec::pop);
        }
    }

    fn declare(&mut self, name: &Span, sort: NameSort, whole: &Span, lambda: Option<Term>) {
        let Some((scope, declared)) = self.scopes.last_mut() else { return };
        let (name, whole, scope) = (name.clone(), whole.clone(), scope.clone());
        let declaration = Declaration { name: name.clone(), sort, whole, lambda, scope };
        let (is_type, all) = (declaration.is_type(), &mut self.names.declarations);
        let key = (Name::from(name.text()), is_type);
        let stack = self.visible.entry(key.clone()).or_default();
        // Overloads are one name, and so is a name that is declared twice by mistake.
        if stack.last().is_none_or(|earlier| all[*earlier].scope != declaration.scope) {
            stack.push(all.len());
            all.push(declaration);
            declared.push(key);
        }
        self.mention(&name, is_type);
    }

    fn mention(&mut self, name: &Span, is_type: bool) {
        let stack = self.visible.get(&(name.text().into(), is_type));
        let declaration = stack.and_then(|stack| stack.last()).copied();
        self.names.mentions.push(Mention { name: name.clone(), is_type, declaration });
    }
}
