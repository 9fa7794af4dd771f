//! Turns tree-sitter's tree into terms. Only the exact shapes of Source's grammar are known here,
//! and anything else is refused.

mod annotation;
mod expression;
mod statement;

use rustc_hash::{FxHashMap, FxHashSet};
use tree_sitter::Node;

use super::token::{self, Class};
use super::{Input, MAX_DEPTH, tree};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::styled::shortened;
use crate::term::{Home, Kind, Name, Role, Term, Variable};

pub enum Refusal {
    Construct(Diagnostic),
    TooDeep(Diagnostic),
}

type Lowered<T = Term> = Result<T, Refusal>;

impl From<Diagnostic> for Refusal {
    fn from(diagnostic: Diagnostic) -> Refusal {
        Refusal::Construct(diagnostic)
    }
}

struct Lowering<'a> {
    input: &'a Input<'a>,
    names: FxHashSet<Name>,
    depth: usize,
    place: Place,
}

/// What the statements around allow.
#[derive(Clone, Copy, Default)]
struct Place {
    in_function: bool,
    in_loop: bool,
}

pub fn program(input: &Input, root: Node) -> Lowered {
    let mut lowering =
        Lowering { input, names: FxHashSet::default(), depth: 0, place: Place::default() };
    let statements =
        tree::children(root).into_iter().map(|node| lowering.top_level_statement(node));
    let statements = statements.collect::<Lowered<Vec<_>>>()?;
    refuse_duplicates(lowering.without_overloads(&statements).flat_map(declared_or_imported))?;
    refuse_duplicate_aliases(&statements)?;
    Ok(Term::new(Kind::Block(statements), &input.source.span(0..input.source.text.len())))
}

impl Lowering<'_> {
    /// Lowers one node, one level deeper, from its children and their kinds.
    fn descend<'t>(
        &mut self,
        node: Node<'t>,
        lower: impl FnOnce(&mut Self, &[&'t str], &[Node<'t>]) -> Lowered<Kind>,
    ) -> Lowered {
        self.deeper(node, |this| {
            let children = tree::children(node);
            let kinds: Vec<_> = children.iter().map(|child| child.kind()).collect();
            Ok(Term::new(lower(this, &kinds, &children)?, &this.span(node)))
        })
    }

    fn deeper<T>(&mut self, node: Node, lower: impl FnOnce(&mut Self) -> Lowered<T>) -> Lowered<T> {
        if self.depth == MAX_DEPTH {
            return Err(Refusal::TooDeep(super::too_deep(&self.span(node))));
        }
        self.depth += 1;
        let lowered = lower(self);
        self.depth -= 1;
        lowered
    }

    fn within<T>(&mut self, place: Place, lower: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.place, place);
        let lowered = lower(self);
        self.place = outer;
        lowered
    }

    /// The items between brackets, given with the brackets.
    fn separated<'t>(&self, children: &[Node<'t>]) -> Lowered<Vec<Node<'t>>> {
        let inside = children.get(1..children.len().saturating_sub(1)).unwrap_or_default();
        for (position, node) in inside.iter().enumerate() {
            if node.kind() == "," && position + 1 == inside.len() {
                return Err(
                    self.refuse(*node, "Source allows no comma after the last item; remove it")
                );
            } else if node.kind() == "," && position % 2 == 0 {
                return Err(self.refuse(*node, "an item is missing before this comma"));
            }
        }
        Ok(inside.iter().step_by(2).copied().collect())
    }

    fn variable(&mut self, node: Node, role: Role) -> Lowered<Variable> {
        Ok(Variable::new(self.name(node)?, &self.span(node), role, Home::Local))
    }

    fn annotated_variable(
        &mut self,
        name: Node,
        annotation: Option<Node>,
        role: Role,
    ) -> Lowered<Variable> {
        let variable = self.variable(name, role)?;
        if let Some(annotation) = annotation.map(|node| self.annotation(node)).transpose()? {
            variable.annotation.get_or_init(|| annotation);
        }
        Ok(variable)
    }

    fn name(&mut self, node: Node) -> Lowered<Name> {
        let text = &self.input.source.text[node.byte_range()];
        if !matches!(node.kind(), "identifier" | "type_identifier") {
            return Err(self.unknown(node));
        }
        if let Some(known) = self.names.get(text) {
            return Ok(known.clone());
        }
        if token::word_class(text) != Class::Name {
            // The grammar reads a misplaced keyword as a name; the explanation knows better.
            return Err(super::explain::syntax_error(self.input).diagnostic.into());
        }
        let name = Name::from(text);
        self.names.insert(name.clone());
        Ok(name)
    }

    /// Direct functions may share a name, under rules that linking checks.
    fn without_overloads<'t>(
        &self,
        statements: &'t [Term],
    ) -> impl Iterator<Item = &'t Term> + use<'t> {
        let is_dialect = self.input.language.is_wasm();
        let is_direct = move |position: usize| {
            is_dialect && position > 0 && statements[position - 1].as_attributes().is_some()
        };
        statements
            .iter()
            .enumerate()
            .filter(move |(position, _)| !is_direct(*position))
            .map(|(_, statement)| statement)
    }

    fn on_one_line(&self, first: Node, second: Node) -> bool {
        !self.input.source.text[first.end_byte()..second.start_byte()]
            .contains(super::characters::is_line_end)
    }

    fn span(&self, node: Node) -> Span {
        self.input.source.span(node.byte_range())
    }

    fn refuse(&self, node: Node, message: &str) -> Refusal {
        Diagnostic::refusal(&self.span(node), message).into()
    }

    fn unknown(&self, node: Node) -> Refusal {
        let (text, kind) = (shortened(self.span(node).text(), 30), node.kind().replace('_', " "));
        self.refuse(node, &format!("`{text}` is a form of {kind} that Source does not have"))
    }
}

fn declared_or_imported(statement: &Term) -> Vec<&Variable> {
    match statement.kind() {
        Kind::Import(import) => import.names.iter().map(|alias| &alias.inner).collect(),
        _ => statement.as_declaration().map(|(variable, _)| variable).into_iter().collect(),
    }
}

fn refuse_duplicates<'a>(variables: impl Iterator<Item = &'a Variable>) -> Lowered<()> {
    let mut seen: FxHashMap<&str, &Variable> = FxHashMap::default();
    for variable in variables {
        if let Some(first) = seen.insert(&variable.name, variable) {
            let message = format!("`{}` is declared twice in the same scope", variable.name);
            let diagnostic = Diagnostic::refusal(&variable.span, message);
            return Err(diagnostic
                .related(&first.span, "first declared here")
                .help("rename one of them")
                .into());
        }
    }
    Ok(())
}

fn refuse_duplicate_aliases(statements: &[Term]) -> Lowered<()> {
    let as_variable = |statement: &Term| match statement.kind() {
        Kind::Alias(alias) => {
            Some(Variable::new(alias.name.clone(), &alias.span, Role::Constant, Home::Local))
        }
        _ => None,
    };
    refuse_duplicates(statements.iter().filter_map(as_variable).collect::<Vec<_>>().iter())
}
