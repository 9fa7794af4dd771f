//! Turns tree-sitter's tree into terms. Only the exact shapes of Source's grammar are known here,
//! and anything else is refused.

mod annotation;
mod expression;
mod recover;
mod statement;

use rustc_hash::FxHashMap;

pub use recover::{Findings, Skipped};

use super::flat::Node;
use super::forest::{Broken, Forest};
use super::token::{self, Class};
use super::{Input, LastSemicolon, MAX_DEPTH, explain};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::styled::shortened;
use crate::term::{Home, Kind, Name, Role, Term, Variable};

pub enum Refusal {
    Construct(Diagnostic),
    TooDeep(Diagnostic),
    /// There is a syntax error, or the watch has stopped the work.
    Broken,
}

type Lowered<T = Term> = Result<T, Refusal>;

impl From<Diagnostic> for Refusal {
    fn from(diagnostic: Diagnostic) -> Refusal {
        Refusal::Construct(diagnostic)
    }
}

impl From<Broken> for Refusal {
    fn from(Broken: Broken) -> Refusal {
        Refusal::Broken
    }
}

struct Lowering<'a> {
    input: &'a Input<'a>,
    /// Each name, with the variable that stands for all of its mentions once there is one.
    names: FxHashMap<&'a str, (Name, Option<Variable>)>,
    depth: usize,
    place: Enclosing,
    /// Where the innermost statement starts, which is where an explanation takes up the text.
    statement_start: usize,
    /// Present if lowering is to go on past a fault.
    findings: Option<Findings>,
}

/// What the statements around allow.
#[derive(Clone, Copy, Default)]
struct Enclosing {
    in_function: bool,
    in_loop: bool,
}

pub fn program(input: &Input, forest: &mut Forest) -> Lowered {
    Lowering::new(input, None).program(forest)
}

/// The program without what had to be skipped. It is good for finding more faults, not for running.
pub fn program_despite_faults(input: &Input, forest: &mut Forest) -> Lowered<(Term, Findings)> {
    let mut lowering = Lowering::new(input, Some(Findings::default()));
    let program = lowering.program(forest)?;
    Ok((program, lowering.findings.unwrap_or_default()))
}

/// The top-level statements, which may declare a name more than once.
pub fn statements(input: &Input, forest: &mut Forest) -> Lowered<Vec<Term>> {
    Lowering::new(input, None).top_level_statements(forest)
}

impl<'a> Lowering<'a> {
    fn new(input: &'a Input<'a>, findings: Option<Findings>) -> Lowering<'a> {
        let (names, place) = Default::default();
        Lowering { input, names, depth: 0, place, statement_start: 0, findings }
    }

    fn program(&mut self, forest: &mut Forest) -> Lowered {
        let statements = self.top_level_statements(forest)?;
        self.names = FxHashMap::default();
        let help = match self.input.last_semicolon {
            LastSemicolon::Required => {
                "rename one of them; `source-repl FILE` and `:load FILE` let the later one replace the earlier"
            }
            LastSemicolon::Optional => RENAME,
        };
        let declared = self.without_overloads(&statements).flat_map(Term::declared);
        self.refuse_duplicates(declared, help)?;
        self.refuse_duplicate_aliases(&statements)?;
        let source = self.input.source;
        Ok(Term::new(Kind::Block(statements), &source.span(0..source.text.len())))
    }

    fn top_level_statements(&mut self, forest: &mut Forest) -> Lowered<Vec<Term>> {
        let mut statements = Vec::new();
        forest.each_statement(|node| {
            self.statement_or_skip(node, Self::top_level_statement).map(|it| statements.push(it))
        })?;
        Ok(statements)
    }

    /// Lowers one node, one level deeper, from its children and their kinds.
    fn descend<'t>(
        &mut self,
        node: Node<'t>,
        lower: impl FnOnce(&mut Self, &[&'t str], &[Node<'t>]) -> Lowered<Kind>,
    ) -> Lowered {
        self.deeper(node, |this| {
            let children = node.children();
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

    fn within<T>(&mut self, place: Enclosing, lower: impl FnOnce(&mut Self) -> T) -> T {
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

    /// Until names are resolved the mentions of one share a variable, and only their terms have places.
    fn mention(&mut self, node: Node) -> Lowered<Variable> {
        let source = self.input.source;
        let (name, shared) = self.interned(node)?;
        let new = || {
            Variable::new(name.clone(), &source.span(node.byte_range()), Role::Open, Home::Local)
        };
        Ok(shared.get_or_insert_with(new).clone())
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
            variable.annotate(annotation);
        }
        Ok(variable)
    }

    fn name(&mut self, node: Node) -> Lowered<Name> {
        Ok(self.interned(node)?.0.clone())
    }

    fn interned(&mut self, node: Node) -> Lowered<&mut (Name, Option<Variable>)> {
        let text = &self.input.source.text[node.byte_range()];
        if !matches!(node.kind(), "identifier" | "type_identifier") {
            return Err(self.unknown(node));
        }
        if token::word_class(text) != Class::Name {
            // The grammar reads a misplaced keyword as a name; the explanation knows better.
            return Err(self.explained());
        }
        Ok(self.names.entry(text).or_insert_with(|| (text.into(), None)))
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

    fn explained(&self) -> Refusal {
        explain::syntax_error_from(self.input, self.statement_start).diagnostic.into()
    }

    fn unknown(&self, node: Node) -> Refusal {
        if !node.is_named() {
            return self.refuse(node, &format!("`{}` cannot stand here in Source", node.kind()));
        }
        let (text, kind) = (shortened(self.span(node).text(), 30), node.kind().replace('_', " "));
        self.refuse(node, &format!("`{text}` is a form of {kind} that Source does not have"))
    }
}

const RENAME: &str = "rename one of them";

impl Lowering<'_> {
    fn refuse_duplicates<'v>(
        &mut self,
        variables: impl Iterator<Item = &'v Variable>,
        help: &str,
    ) -> Lowered<()> {
        let mut seen: FxHashMap<&str, &Variable> = FxHashMap::default();
        for variable in variables {
            let first = *seen.entry(&variable.name).or_insert(variable);
            if !std::ptr::eq(first, variable) {
                let message = format!("`{}` is declared twice in the same scope", variable.name);
                let diagnostic = Diagnostic::refusal(&variable.span, message)
                    .related(&first.span, "first declared here")
                    .help(help);
                self.go_past(diagnostic.into(), variable.span.range(), true)?;
            }
        }
        Ok(())
    }

    fn refuse_duplicate_aliases(&mut self, statements: &[Term]) -> Lowered<()> {
        let as_variable = |statement: &Term| match statement.kind() {
            Kind::Alias(alias) => {
                Some(Variable::new(alias.name.clone(), &alias.span, Role::Constant, Home::Local))
            }
            _ => None,
        };
        let aliases: Vec<_> = statements.iter().filter_map(as_variable).collect();
        self.refuse_duplicates(aliases.iter(), RENAME)
    }
}
