//! Links the predeclared names, parsing only those parts of the prelude that are needed.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Linker, Needs};
use crate::diagnostic::Diagnostic;
use crate::language::Language;
use crate::primitive::{self, Behaviour};
use crate::source::{Origin, Source, Span};
use crate::syntax::{self, LastSemicolon};
use crate::term::{Kind, Name, Role, Term, Value, Variable};

const LISTS: &str = include_str!("../../prelude/lists.js");
const STREAMS: &str = include_str!("../../prelude/streams.js");
const LAZY: &str = include_str!("../../prelude/lazy.js");

#[derive(Default)]
pub struct Library {
    /// By name, and by whether it is Lazy's.
    functions: FxHashMap<(Name, bool), Variable>,
    /// Each resolved declaration, with what it needs in turn.
    declarations: FxHashMap<Variable, (Term, Vec<Need>)>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Need {
    Function(Variable),
    /// A variable of the prompt, which stands for the predeclared name until the user declares it.
    Fallback(Variable),
}

impl Linker {
    /// What a name means when nothing declares it. The prelude also sees its own helpers.
    pub(super) fn predeclared(
        &mut self,
        name: &Name,
        from: &Span,
        needs: &mut Needs,
    ) -> Option<Kind> {
        let row = primitive::lookup(name);
        if !from.is_library() && row.is_none_or(|(_, row)| row.chapter > self.language.chapter) {
            return None;
        }
        Some(match row.map(|(id, row)| (id, row.behaviour)) {
            Some((_, Behaviour::Undefined)) => Kind::Value(Value::Undefined),
            Some((_, Behaviour::Number(number))) => Kind::Value(Value::Number(number)),
            Some((id, Behaviour::Math(_) | Behaviour::Native(_) | Behaviour::Apply)) => {
                Kind::Value(Value::Primitive(id))
            }
            Some((_, Behaviour::Prelude)) | None => {
                let variable = self.prelude_function(name)?;
                needs.library.push(Need::Function(variable.clone()));
                Kind::Name(variable)
            }
        })
    }

    pub(super) fn prelude_function(&mut self, name: &Name) -> Option<Variable> {
        let key = (name.clone(), self.language.is_lazy());
        if !self.library.functions.contains_key(&key) {
            let files = if self.language.is_lazy() { [LAZY, LISTS] } else { [LISTS, STREAMS] };
            let heading = format!("function {name}(");
            let mut paragraphs = files.into_iter().flat_map(|file| file.split("\n\n"));
            let text =
                paragraphs.find(|text| text.lines().any(|line| line.starts_with(&heading)))?;
            let span = Source::new(name, text, Origin::Library).span(0..text.len());
            let variable = self.new_global(name, &span, Role::Function);
            self.library.functions.insert(key.clone(), variable);
        }
        self.library.functions.get(&key).cloned()
    }

    /// Functions come before the fallbacks that stand for them.
    pub(super) fn library_declarations(
        &mut self,
        mut pending: Vec<Need>,
    ) -> Result<Vec<Term>, Diagnostic> {
        let (mut functions, mut fallbacks, mut seen) =
            (Vec::new(), Vec::new(), FxHashSet::default());
        while let Some(need) = pending.pop() {
            match need {
                _ if !seen.insert(need.clone()) => {}
                Need::Function(variable) => {
                    let (declaration, needs) = self.function_declaration(&variable)?;
                    functions.push(declaration);
                    pending.extend(needs);
                }
                Need::Fallback(variable) => {
                    let mut needs = Needs::default();
                    let span = Source::new(&variable.name, &variable.name, Origin::Library)
                        .span(0..variable.name.len());
                    if let Some(meaning) =
                        self.predeclared(&variable.name, &variable.span, &mut needs)
                    {
                        let constant = Variable::new(
                            variable.name.clone(),
                            &span,
                            Role::Constant,
                            variable.home,
                        );
                        fallbacks.push(Term::new(
                            Kind::Declare(constant, Term::new(meaning, &span)),
                            &span,
                        ));
                    }
                    pending.extend(needs.library);
                }
            }
        }
        Ok([functions, fallbacks].concat())
    }

    fn function_declaration(
        &mut self,
        variable: &Variable,
    ) -> Result<(Term, Vec<Need>), Diagnostic> {
        if let Some(known) = self.library.declarations.get(variable) {
            return Ok(known.clone());
        }
        let parsed = syntax::parse(&variable.span.source, Language::FULL, LastSemicolon::Required)?;
        let mut needs = Needs::default();
        let lambda = parsed
            .statements()
            .iter()
            .find_map(Term::as_declaration)
            .map_or(&parsed, |(_, lambda)| lambda);
        let lambda = self.resolve_expression(lambda, &mut needs)?;
        let entry =
            (lambda.with_kind(Kind::Declare(variable.clone(), lambda.clone())), needs.library);
        self.library.declarations.insert(variable.clone(), entry.clone());
        Ok(entry)
    }
}
