//! The immutable, shared tree that programs are made of, before and while they are rewritten.

mod abbreviate;
mod annotation;
mod document;
mod layout;
mod marks;
mod opaque;
mod operator;
mod rename;
mod substitute;
mod value;
mod variable;

use std::rc::Rc;

pub use annotation::{Annotation, TypeAlias, TypeForm};
pub use layout::{Layout, function_text};
pub use opaque::{Opaque, Recipe, Thing};
pub use operator::{Binary, Logical, Unary};
pub use rename::{avoid_capture, avoid_capture_telling};
pub use substitute::Replacement;
pub use value::{Handle, PrimitiveId, Value, parse_digits, parse_number};
pub use variable::{Home, Name, Role, Variable};

use crate::source::Span;

#[derive(Clone, Debug)]
pub struct Term(Rc<TermNode>);

#[derive(Debug)]
struct TermNode {
    kind: Kind,
    span: Span,
    /// The union of [`Variable::bit`] over the term, so that substitution can skip most of it.
    mentions: u64,
}

#[derive(Clone, Debug)]
pub enum Kind {
    /// A literal, or a value that substitution put here.
    Value(Value),
    Name(Variable),
    Unary(Unary, Term),
    Binary(Binary, Term, Term),
    Logical(Logical, Term, Term),
    Conditional {
        test: Term,
        consequent: Term,
        alternative: Term,
    },
    Call {
        callee: Term,
        arguments: Vec<Term>,
    },
    Spread(Term),
    Lambda(Lambda),
    Array(Vec<Term>),
    Index {
        array: Term,
        index: Term,
    },
    Assign(Variable, Term),
    AssignIndex {
        array: Term,
        index: Term,
        value: Term,
    },

    Expression(Term),
    /// `const`, `let` or `function`, as the variable's role says.
    Declare(Variable, Term),
    Return(Term),
    If {
        test: Term,
        consequent: Term,
        alternative: Option<Term>,
    },
    /// The stepper also puts one where an expression belongs: the body of a running call.
    Block(Vec<Term>),
    While {
        test: Term,
        body: Term,
    },
    /// `start` is a declaration or an expression.
    For {
        start: Term,
        test: Term,
        update: Term,
        body: Term,
    },
    Break,
    Continue,
    Debugger,
    /// Linking turns an import into declarations and takes exports off.
    Import(Rc<Import>),
    Export(Term),
    ExportNames(Rc<[Alias]>),

    /// Type checking takes these two off.
    As(Term, Box<Annotation>),
    Alias(Rc<TypeAlias>),

    /// Only in terms that are made to be shown.
    Shown(Decoration, Option<Term>),
}

#[derive(Clone, Debug)]
pub struct Lambda {
    pub signature: Rc<Signature>,
    /// A block or an expression.
    pub body: Term,
    /// The lambda as it was written, if substitution has changed it since, or an iterative one stands for it.
    pub written: Option<Term>,
}

#[derive(Clone, Debug)]
pub struct Signature {
    /// The name after `function`; an arrow has none.
    pub name: Option<Name>,
    pub parameters: Vec<Variable>,
    /// Whether the last parameter collects the remaining arguments.
    pub rest: bool,
    pub result: Option<Annotation>,
}

#[derive(Debug)]
pub struct Import {
    pub names: Vec<Alias>,
    pub path: String,
    pub path_span: Span,
}

impl Import {
    /// A bare name means a module that comes with the language, and anything else a file or a URL.
    pub fn is_built_in(&self) -> bool {
        !self.path.contains(['.', '/', '\\'])
    }
}

/// `inner as outer` in an export, `outer as inner` in an import.
#[derive(Clone, Debug)]
pub struct Alias {
    pub inner: Variable,
    pub outer: Name,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Decoration {
    Redex,
    Produced,
    /// A thunk under its label. Without a term, the label stands alone.
    Delayed(Name),
    /// Stands for what was left out: around the term, or in its place.
    Elided,
}

/// How many arguments a function takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Arity {
    pub least: usize,
    pub most: Option<usize>,
}

impl Arity {
    pub fn accepts(self, count: usize) -> bool {
        self.least <= count && self.most.is_none_or(|most| count <= most)
    }
}

impl Signature {
    pub fn arity(&self) -> Arity {
        let least = self.parameters.len() - usize::from(self.rest);
        Arity { least, most: (!self.rest).then_some(least) }
    }
}

impl Term {
    pub fn new(kind: Kind, span: &Span) -> Term {
        let mut mentions = kind.variable().map_or(0, Variable::bit);
        kind.for_each_child(|child| mentions |= child.0.mentions);
        Term(Rc::new(TermNode { kind, span: span.clone(), mentions }))
    }

    pub fn kind(&self) -> &Kind {
        &self.0.kind
    }

    pub fn span(&self) -> &Span {
        &self.0.span
    }

    /// Tells this node from every other that is alive.
    pub fn identity(&self) -> usize {
        Rc::as_ptr(&self.0) as usize
    }

    /// The names that it mentions and does not declare itself, as often as they are mentioned.
    pub fn free_names(&self) -> Vec<Name> {
        let mut free = Vec::new();
        self.find_free(&mut Vec::new(), &mut free);
        free
    }

    fn find_free(&self, scope: &mut Vec<Name>, free: &mut Vec<Name>) {
        let outer = scope.len();
        scope.extend(self.binders().map(|variable| variable.name.clone()));
        let mentioned = self.kind().variable().filter(|_| self.as_declaration().is_none());
        free.extend(
            mentioned.map(|variable| variable.name.clone()).filter(|name| !scope.contains(name)),
        );
        self.kind().for_each_child(|child| child.find_free(scope, free));
        scope.truncate(outer);
    }

    /// The variables that a statement declares or imports.
    pub fn declared(&self) -> Vec<&Variable> {
        match self.kind() {
            Kind::Import(import) => import.names.iter().map(|alias| &alias.inner).collect(),
            _ => self.as_declaration().map(|(variable, _)| variable).into_iter().collect(),
        }
    }

    /// Whether anything else holds this very node.
    pub fn is_shared(&self) -> bool {
        Rc::strong_count(&self.0) > 1
    }

    /// Another term that stands for the same piece of the program's text.
    pub fn with_kind(&self, kind: Kind) -> Term {
        Term::new(kind, self.span())
    }

    /// With values in the place of its first children.
    pub fn with_operands(&self, operands: &[Value]) -> Term {
        let mut operands = operands.iter().cloned().map(Kind::Value);
        self.with_kind(self.kind().map_children(|child| {
            operands.next().map_or_else(|| child.clone(), |value| child.with_kind(value))
        }))
    }

    pub fn as_lambda(&self) -> Option<&Lambda> {
        match self.kind() {
            Kind::Lambda(lambda) => Some(lambda),
            _ => None,
        }
    }

    /// For a lambda, the lambda as it was written, before anything was substituted into it.
    pub fn as_written(&self) -> &Term {
        self.as_lambda().and_then(|lambda| lambda.written.as_ref()).unwrap_or(self)
    }

    pub fn is_spread(&self) -> bool {
        matches!(self.kind(), Kind::Spread(_))
    }

    pub fn is_equality_test(&self) -> bool {
        matches!(self.kind(), Kind::Binary(Binary::Equal | Binary::NotEqual, ..))
    }

    pub fn is_if_or_loop(&self) -> bool {
        matches!(self.kind(), Kind::If { .. } | Kind::While { .. } | Kind::For { .. })
    }

    /// A block's statements; any other statement is its own.
    pub fn statements(&self) -> &[Term] {
        match self.kind() {
            Kind::Block(statements) => statements,
            _ => std::slice::from_ref(self),
        }
    }

    /// The variable and value of a declaration, exported or not.
    pub fn as_declaration(&self) -> Option<(&Variable, &Term)> {
        match self.kind() {
            Kind::Declare(variable, value) => Some((variable, value)),
            Kind::Export(inner) | Kind::Shown(_, Some(inner)) => inner.as_declaration(),
            _ => None,
        }
    }

    /// The right side of the WebAssembly dialect's statement `__attributes = "...";`.
    pub fn as_attributes(&self) -> Option<&Term> {
        match self.kind() {
            Kind::Expression(inner) if let Kind::Assign(target, value) = inner.kind() => {
                (&*target.name == "__attributes").then_some(value)
            }
            _ => None,
        }
    }

    /// Looking deeper than this would make compiling quadratic.
    pub fn plainly_assigns_nothing(&self) -> bool {
        let is_leaf = |term: &Term| matches!(term.kind(), Kind::Value(_) | Kind::Name(_));
        match self.kind() {
            Kind::Binary(_, left, right) | Kind::Index { array: left, index: right } => {
                is_leaf(left) && is_leaf(right)
            }
            _ => is_leaf(self),
        }
    }

    /// The variables whose scope is this term.
    pub fn binders(&self) -> impl Iterator<Item = &Variable> {
        let (parameters, statements): (&[Variable], &[Term]) = match self.kind() {
            Kind::Lambda(lambda) => (&lambda.signature.parameters, &[]),
            Kind::Block(statements) => (&[], statements),
            Kind::For { start, .. } => (&[], std::slice::from_ref(start)),
            _ => (&[], &[]),
        };
        let declared = statements.iter().filter_map(Term::as_declaration);
        parameters.iter().chain(declared.map(|(variable, _)| variable))
    }

    /// Visits the term and everything in it, parents first.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Term)) {
        visit(self);
        self.kind().for_each_child(|child| child.walk(visit));
    }

    /// Whether the term, or anything in it, passes the test.
    pub fn any(&self, test: &impl Fn(&Term) -> bool) -> bool {
        let mut found = test(self);
        self.kind().for_each_child(|child| found = found || child.any(test));
        found
    }
}

impl Kind {
    /// The variable that this node itself reads, assigns or declares.
    pub fn variable(&self) -> Option<&Variable> {
        match self {
            Kind::Name(variable) | Kind::Assign(variable, _) | Kind::Declare(variable, _) => {
                Some(variable)
            }
            _ => None,
        }
    }

    /// The same node with `variable` for its own, if it has one.
    pub fn with_variable(self, variable: Variable) -> Kind {
        match self {
            Kind::Name(_) => Kind::Name(variable),
            Kind::Assign(_, value) => Kind::Assign(variable, value),
            Kind::Declare(_, value) => Kind::Declare(variable, value),
            other => other,
        }
    }

    /// Visits the children in the order of the text.
    pub fn for_each_child<'a>(&'a self, mut visit: impl FnMut(&'a Term)) {
        match self {
            Kind::Value(_) | Kind::Name(_) | Kind::Break | Kind::Continue | Kind::Debugger => {}
            Kind::Import(_) | Kind::ExportNames(_) | Kind::Alias(_) => {}
            Kind::Unary(_, only)
            | Kind::Spread(only)
            | Kind::Lambda(Lambda { body: only, .. })
            | Kind::Assign(_, only)
            | Kind::Expression(only)
            | Kind::Declare(_, only)
            | Kind::Return(only)
            | Kind::As(only, _)
            | Kind::Export(only) => visit(only),
            Kind::Binary(_, first, second)
            | Kind::Logical(_, first, second)
            | Kind::Index { array: first, index: second }
            | Kind::While { test: first, body: second } => {
                [first, second].into_iter().for_each(visit)
            }
            Kind::Conditional { test: first, consequent: second, alternative: third }
            | Kind::AssignIndex { array: first, index: second, value: third } => {
                [first, second, third].into_iter().for_each(visit);
            }
            Kind::Call { callee, arguments } => {
                std::iter::once(callee).chain(arguments).for_each(visit)
            }
            Kind::Array(terms) | Kind::Block(terms) => terms.iter().for_each(visit),
            Kind::If { test, consequent, alternative } => {
                [test, consequent].into_iter().chain(alternative).for_each(visit);
            }
            Kind::For { start, test, update, body } => {
                [start, test, update, body].into_iter().for_each(visit)
            }
            Kind::Shown(_, term) => term.iter().for_each(visit),
        }
    }

    pub fn children(&self) -> Vec<&Term> {
        let mut children = Vec::new();
        self.for_each_child(|child| children.push(child));
        children
    }

    /// The same node with other children, made in the order of the text.
    pub fn map_children(&self, mut map: impl FnMut(&Term) -> Term) -> Kind {
        match self {
            Kind::Value(_) | Kind::Name(_) | Kind::Break | Kind::Continue | Kind::Debugger => {
                self.clone()
            }
            Kind::Import(_) | Kind::ExportNames(_) | Kind::Alias(_) => self.clone(),
            Kind::Unary(operator, operand) => Kind::Unary(*operator, map(operand)),
            Kind::Binary(operator, left, right) => Kind::Binary(*operator, map(left), map(right)),
            Kind::Logical(operator, left, right) => Kind::Logical(*operator, map(left), map(right)),
            Kind::Conditional { test, consequent, alternative } => Kind::Conditional {
                test: map(test),
                consequent: map(consequent),
                alternative: map(alternative),
            },
            Kind::Call { callee, arguments } => {
                Kind::Call { callee: map(callee), arguments: arguments.iter().map(map).collect() }
            }
            Kind::Spread(array) => Kind::Spread(map(array)),
            Kind::Lambda(Lambda { signature, body, written }) => Kind::Lambda(Lambda {
                signature: signature.clone(),
                body: map(body),
                written: written.clone(),
            }),
            Kind::Array(elements) => Kind::Array(elements.iter().map(map).collect()),
            Kind::Index { array, index } => Kind::Index { array: map(array), index: map(index) },
            Kind::Assign(variable, value) => Kind::Assign(variable.clone(), map(value)),
            Kind::AssignIndex { array, index, value } => {
                Kind::AssignIndex { array: map(array), index: map(index), value: map(value) }
            }
            Kind::Expression(expression) => Kind::Expression(map(expression)),
            Kind::Declare(variable, value) => Kind::Declare(variable.clone(), map(value)),
            Kind::Return(value) => Kind::Return(map(value)),
            Kind::If { test, consequent, alternative } => Kind::If {
                test: map(test),
                consequent: map(consequent),
                alternative: alternative.as_ref().map(map),
            },
            Kind::Block(statements) => Kind::Block(statements.iter().map(map).collect()),
            Kind::While { test, body } => Kind::While { test: map(test), body: map(body) },
            Kind::For { start, test, update, body } => Kind::For {
                start: map(start),
                test: map(test),
                update: map(update),
                body: map(body),
            },
            Kind::Export(declaration) => Kind::Export(map(declaration)),
            Kind::As(inner, annotation) => Kind::As(map(inner), annotation.clone()),
            Kind::Shown(decoration, term) => {
                Kind::Shown(decoration.clone(), term.as_ref().map(map))
            }
        }
    }
}
