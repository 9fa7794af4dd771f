//! The type checker of Source Typed refuses a program only where two types are sure to clash.
//!
//! Think of a type as a set of values. Most checkers demand that every value of an operand's type
//! fits. This one uses *success types*, and asks only whether some value could: whether the two
//! sets *overlap*. So `x * 2` passes if `x` is a `number | string`, though it may fail when it
//! runs, while `"a" * 2` is refused. A name without an annotation has the type `any`, which
//! overlaps every type. After the check the types are erased, and the program runs as usual.
//!
//! One walk gives each expression a type, from the types of its parts. `rules` has the typing
//! relations of the specifications, `overlap` the one relation between types that they use, and
//! `scope` the environment Γ, which maps names to types. docs/typed.md states the rules.

mod aliases;
mod calls;
mod derivation;
mod overlap;
mod rules;
mod scope;
mod statements;
mod types;

use rustc_hash::FxHashMap;

pub use derivation::Derivation;
pub use scope::is_built_in;

use crate::diagnostic::{Diagnostic, MOST_LISTED, Phase};
use crate::language::Language;
use crate::source::Span;
use crate::syntax::Watch;
use crate::term::{Kind, Name, Term};
use scope::{Scope, Typed};
use types::{AliasId, Type, Types};

/// What the inputs so far have declared.
#[derive(Default)]
pub struct Checker {
    types: Types,
    names: FxHashMap<Name, Typed>,
    aliases: FxHashMap<Name, AliasId>,
    /// What the input checked last declares. A name counts only once its declaration has run.
    proposed: Scope,
    /// The library's types, parsed when first needed.
    predeclared: FxHashMap<&'static str, Type>,
    library_aliases: FxHashMap<Name, AliasId>,
}

/// One pass over one text.
struct Pass<'a> {
    checker: &'a mut Checker,
    language: Language,
    at_prompt: bool,
    watch: &'a Watch<'a>,
    scopes: Vec<Scope>,
    clashes: Vec<Diagnostic>,
    /// The finished derivations that the rule being applied will take as its premises.
    premises: Option<Vec<Derivation>>,
    /// Where the name is declared whose type is wanted, and that type once it is known.
    probe: Option<(usize, Option<Type>)>,
}

/// The type of the name that a parsed text declares at `offset`.
pub fn type_of_declared(program: &Term, language: Language, offset: usize) -> Option<String> {
    let (mut checker, watch) = Default::default();
    let mut pass = Pass::new(&mut checker, language, false, &watch);
    pass.probe = Some((offset, None));
    pass.program(program);
    Some(pass.show(pass.probe?.1?))
}

impl Checker {
    /// Reports every clash in a parsed text. At the prompt, the earlier declarations are in scope.
    pub fn check(
        &mut self,
        program: &Term,
        language: Language,
        at_prompt: bool,
        watch: &Watch,
    ) -> Result<(), Diagnostic> {
        let mut pass = Pass::new(self, language, at_prompt, watch);
        let scope = pass.program(program);
        let result = pass.finish();
        if at_prompt {
            self.proposed = scope;
        }
        result
    }

    /// How an expression at the prompt gets its type.
    pub fn derive(
        &mut self,
        expression: &Term,
        language: Language,
    ) -> Result<Option<Derivation>, Diagnostic> {
        let watch = Watch::default();
        let mut pass =
            Pass { premises: Some(Vec::new()), ..Pass::new(self, language, true, &watch) };
        pass.infer(expression);
        let derivation = pass.premises.take().and_then(|mut finished| finished.pop());
        pass.finish().map(|()| derivation)
    }

    /// The input checked last is going to run, so its aliases count from now on.
    pub fn accept_aliases(&mut self) {
        self.aliases.extend(self.proposed.aliases.drain());
    }

    /// Puts a name of the input checked last in scope, now that its declaration has run.
    pub fn accept(&mut self, name: &Name) {
        self.names.extend(self.proposed.names.remove_entry(name));
    }

    /// The declarations of the prompt's aliases, as they were typed.
    pub fn alias_declarations(&self) -> Vec<String> {
        let mut aliases: Vec<_> = self.aliases.values().collect();
        aliases.sort();
        aliases
            .into_iter()
            .map(|alias| {
                format!("{};\n", self.types.alias(*alias).written.span.text().trim_end_matches(';'))
            })
            .collect()
    }
}

impl<'a> Pass<'a> {
    fn new(
        checker: &'a mut Checker,
        language: Language,
        at_prompt: bool,
        watch: &'a Watch,
    ) -> Pass<'a> {
        let (scopes, clashes) = Default::default();
        Pass { checker, language, at_prompt, watch, scopes, clashes, premises: None, probe: None }
    }

    fn finish(mut self) -> Result<(), Diagnostic> {
        self.clashes.sort_by_key(|clash| clash.span.range().start);
        Diagnostic::listed(self.clashes).map_or(Ok(()), Err)
    }

    /// Whether to leave the rest of the text unchecked.
    fn gives_up(&self) -> bool {
        self.clashes.len() > MOST_LISTED || self.watch.stops()
    }

    fn refuse(&mut self, span: &Span, message: String) -> Type {
        self.clashes.push(Diagnostic::new(Phase::Type, span, message));
        Type::ANY
    }

    fn types(&mut self) -> &mut Types {
        &mut self.checker.types
    }

    fn overlap(&mut self, left: Type, right: Type) -> bool {
        self.checker.types.overlap(left, right, self.watch)
    }

    fn show(&self, shown: Type) -> String {
        self.checker.types.text(shown)
    }
}

/// The same program without `as` and aliases. No engine looks at the other annotations.
pub fn erase(term: &Term) -> Term {
    erased(term).unwrap_or_else(|| term.clone())
}

/// Returns `None` if there is nothing to erase, so that most of a program is shared and not copied.
fn erased(term: &Term) -> Option<Term> {
    let is_alias = |statement: &Term| matches!(statement.kind(), Kind::Alias(_));
    match term.kind() {
        Kind::As(inner, _) => Some(erase(inner)),
        Kind::Block(statements) if statements.iter().any(is_alias) => {
            let kept = statements.iter().filter(|statement| !is_alias(statement));
            Some(term.with_kind(Kind::Block(kept.map(erase).collect())))
        }
        kind => {
            let mut has_changed = false;
            let kind = kind.map_children(|child| {
                erased(child).inspect(|_| has_changed = true).unwrap_or_else(|| child.clone())
            });
            has_changed.then(|| term.with_kind(kind))
        }
    }
}

#[cfg(test)]
mod tests;
