//! The environment Γ: the types of names, and what written types mean.

use rustc_hash::FxHashMap;

use super::Pass;
use super::aliases::parse_types;
use super::types::{AliasId, Shape, Type};
use crate::diagnostic::{Diagnostic, Phase, closest};
use crate::language::{Chapter, Language};
use crate::library::{self, Predeclared};
use crate::source::Span;
use crate::syntax::Watch;
use crate::term::{Annotation, Kind, Name, Role, Signature, Term, TypeForm, Variable};

#[derive(Default)]
pub struct Scope {
    pub names: FxHashMap<Name, Typed>,
    pub aliases: FxHashMap<Name, AliasId>,
}

/// A type, with the annotations that it comes from, for errors to point at.
#[derive(Clone)]
pub struct Typed {
    pub of: Type,
    pub annotation: Option<Span>,
    /// If it is a declared function's.
    pub parameters: Vec<Option<Span>>,
    pub result: Option<Span>,
}

impl From<Type> for Typed {
    fn from(of: Type) -> Typed {
        Typed { of, annotation: None, parameters: Vec::new(), result: None }
    }
}

impl Pass<'_> {
    /// Extends Γ with all that the statements declare, which is visible throughout their block.
    pub(super) fn enter(&mut self, statements: &[Term]) {
        let aliases = statements.iter().filter_map(|statement| {
            if let Kind::Alias(alias) = statement.kind() { Some(alias) } else { None }
        });
        let mut scope = Scope::default();
        for alias in aliases.clone() {
            if self.is_built_in(&alias.name) {
                self.refuse(
                    &alias.span,
                    format!("`{}` is a built-in type, so it cannot be declared", alias.name),
                );
            } else {
                scope.aliases.insert(alias.name.clone(), self.types().declare_alias(alias));
            }
        }
        let declared: Vec<_> =
            aliases.filter_map(|alias| Some((alias, *scope.aliases.get(&alias.name)?))).collect();
        self.scopes.push(scope);
        for (alias, id) in declared {
            if let Some(name) = alias.parameters.iter().find(|name| Type::basic(name).is_some()) {
                let message = format!("`{name}` is a basic type, so it cannot name a parameter");
                self.refuse(&alias.span, message);
            }
            let body = self.meaning(&alias.body, &alias.parameters);
            self.types().define_alias(id, body);
        }
        for statement in statements {
            match (statement.kind(), statement.as_declaration()) {
                (Kind::Import(import), _) => {
                    import.names.iter().for_each(|alias| self.bind(&alias.inner, Type::ANY.into()))
                }
                (_, Some((variable, value))) => {
                    let typed = match value.as_lambda().filter(|_| variable.role == Role::Function)
                    {
                        Some(lambda) => self.signature(&lambda.signature),
                        None => self.annotated(variable.annotation()),
                    };
                    self.bind(variable, typed);
                }
                _ => {}
            }
        }
    }

    pub(super) fn bind(&mut self, variable: &Variable, typed: Typed) {
        if let Some((offset, found)) = &mut self.probe
            && *offset == variable.span.range().start
        {
            *found = Some(typed.of);
        }
        if let Some(scope) = self.scopes.last_mut() {
            scope.names.insert(variable.name.clone(), typed);
        }
    }

    /// The declared type of a name, unless it is the library's or unknown.
    pub(super) fn declared(&self, name: &str) -> Option<&Typed> {
        let earlier = || self.checker.names.get(name).filter(|_| self.at_prompt);
        self.scopes.iter().rev().find_map(|scope| scope.names.get(name)).or_else(earlier)
    }

    pub(super) fn library_row(&self, name: &str) -> Option<&'static Predeclared> {
        library::lookup(name)
            .map(|(_, row)| row)
            .filter(|row| self.language.predeclares(row.chapter) && self.declared(name).is_none())
    }

    /// Γ(x). A name without a declared type is `any`.
    pub(super) fn look_up(&mut self, name: &str) -> Typed {
        match self.library_row(name) {
            Some(row) => self.library_type(row).into(),
            None => self.declared(name).cloned().unwrap_or(Type::ANY.into()),
        }
    }

    /// The table's type variables are `any` here. Calls of `pair`, `head`, `tail` and `list` have their own rules.
    fn library_type(&mut self, row: &'static Predeclared) -> Type {
        if let Some(known) =
            Type::basic(row.signature).or(self.checker.predeclared.get(row.signature).copied())
        {
            return known;
        }
        let parsed = parse_types(row.name, &format!("type Signature<H, T> = {};", row.signature));
        // A function with a rest parameter has no type that can be written, and is `any`.
        let Some(Kind::Alias(alias)) =
            parsed.as_ref().and_then(|block| block.statements().first()).map(Term::kind)
        else {
            return Type::ANY;
        };
        let general = self.in_library(|pass| pass.meaning(&alias.body, &alias.parameters));
        let of = self.types().instantiate(general, &[Type::ANY; 2]);
        *self.checker.predeclared.entry(row.signature).or_insert(of)
    }

    /// What is read of the library is kept for later texts, so nothing may cut it short.
    pub(super) fn in_library<T>(&mut self, read: impl FnOnce(&mut Pass) -> T) -> T {
        read(&mut Pass::new(self.checker, self.language, false, &Watch::default()))
    }

    pub(super) fn annotated(&mut self, annotation: Option<&Annotation>) -> Typed {
        let of = annotation.map_or(Type::ANY, |annotation| self.meaning(annotation, &[]));
        Typed { annotation: annotation.map(|annotation| annotation.span.clone()), ..of.into() }
    }

    pub(super) fn signature(&mut self, signature: &Signature) -> Typed {
        let parameters: Vec<_> =
            signature.parameters.iter().map(|each| self.annotated(each.annotation())).collect();
        let result = self.annotated(signature.result.as_ref());
        let function = Shape::Function(parameters.iter().map(|each| each.of).collect(), result.of);
        let of = if signature.rest { Type::ANY } else { self.types().make(function) };
        Typed {
            of,
            annotation: None,
            parameters: parameters.into_iter().map(|each| each.annotation).collect(),
            result: result.annotation,
        }
    }

    fn meaning(&mut self, Annotation { form, span }: &Annotation, parameters: &[Name]) -> Type {
        if self.gives_up() {
            return Type::ANY;
        }
        let mut all = |parts: &[Annotation]| {
            parts.iter().map(|part| self.meaning(part, parameters)).collect::<Vec<_>>()
        };
        let shape = match form {
            TypeForm::Literal(value) => return self.types().literal(value),
            TypeForm::Union(members) => {
                let members = all(members);
                return self.types().union(members);
            }
            TypeForm::Named(name, arguments) => {
                let arguments = all(arguments);
                return self.named(name, &arguments, parameters, span);
            }
            TypeForm::Function(inputs, result) => {
                Shape::Function(all(inputs).into(), self.meaning(result, parameters))
            }
            TypeForm::Array(element) => Shape::Array(self.meaning(element, parameters)),
        };
        self.types().make(shape)
    }

    fn named(&mut self, name: &Name, arguments: &[Type], parameters: &[Name], span: &Span) -> Type {
        let earlier = || self.checker.aliases.get(name).filter(|_| self.at_prompt);
        let alias = self
            .scopes
            .iter()
            .rev()
            .find_map(|scope| scope.aliases.get(name))
            .or_else(earlier)
            .copied();
        let argument = |position: usize| arguments.get(position).copied().unwrap_or(Type::ANY);
        let (shape, wanted) = match (&**name, Type::basic(name)) {
            _ if let Some(position) = parameters.iter().position(|parameter| parameter == name) => {
                (Shape::Parameter(position), 0)
            }
            (_, Some(basic)) if self.is_built_in(name) => (self.types().shape(basic), 0),
            ("Pair", ..) if self.is_built_in(name) => (Shape::Pair(argument(0), argument(1)), 2),
            ("List", ..) if self.is_built_in(name) => (Shape::List(argument(0)), 1),
            _ => {
                let Some(alias) = alias.or_else(|| self.library_alias(name)) else {
                    return self.refuse_unknown(name, span);
                };
                let wanted = self.checker.types.alias(alias).written.parameters.len();
                (Shape::Alias(alias, arguments.into()), wanted)
            }
        };
        if wanted != arguments.len() {
            let (wanted, given) =
                (crate::styled::counted(wanted, "type argument"), arguments.len());
            return self.refuse(span, format!("`{name}` takes {wanted}, but got {given}"));
        }
        self.types().make(shape)
    }

    fn refuse_unknown(&mut self, name: &str, span: &Span) -> Type {
        let aliases = self.scopes.iter().flat_map(|scope| scope.aliases.keys()).map(|name| &**name);
        let help = match name {
            "null" | "Pair" | "List" => {
                Some(format!("chapter 2 brings `{name}`; this is {}", self.language))
            }
            "Stream" => Some(format!("chapter 3 brings `Stream`; this is {}", self.language)),
            "int" | "float" | "double" => Some("did you mean `number`?".to_owned()),
            "bool" => Some("did you mean `boolean`?".to_owned()),
            _ => closest(name, aliases.chain(["number", "string", "boolean", "List", "Pair"]))
                .map(|meant| format!("did you mean `{meant}`?")),
        };
        self.clashes.push(
            Diagnostic::new(Phase::Type, span, format!("there is no type `{name}`"))
                .maybe_help(help),
        );
        Type::ANY
    }

    fn is_built_in(&self, name: &str) -> bool {
        is_built_in(name, self.language)
    }
}

/// Whether a name is a type's that no alias may take.
pub fn is_built_in(name: &str, language: Language) -> bool {
    match name {
        "null" | "Pair" | "List" => language.chapter >= Chapter::Two,
        _ => Type::basic(name).is_some(),
    }
}
