//! One line of a reduction, as a term whose names are only names.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::notation::{
    AROUND, BODY, BREAK, CONTINUE, ELIDED, OPAQUE, SUBSCRIPT, THUNK, Translation,
};
use super::scan::Scanned;
use crate::diagnostic::Diagnostic;
use crate::language::Language;
use crate::source::{Source, Span};
use crate::stepper::Reading;
use crate::stepper::SUPERSCRIPTS;
use crate::syntax::{self, LastSemicolon};
use crate::term::{Decoration, Kind, Name, Term, Unary, Value};
use crate::typecheck;

/// In bytes. Comparing recurses along a list that is written out.
pub const LONGEST: usize = 50_000;

/// A longer run of tails is not looked into.
const MOST_TAILS: usize = 64;

/// What names and labels stand for.
pub type Meanings = FxHashMap<Name, Term>;

#[derive(Clone)]
pub struct Line {
    pub term: Term,
    pub span: Span,
    pub claim: Claim,
    /// Whether it was copied from a listing.
    pub(super) is_copied: bool,
    /// Whether it was typed by itself, so that the rows under it have yet to come.
    pub(super) is_alone: bool,
    pub(super) allowance: Option<Allowance>,
    /// Those that the line gives itself, in a label or under `where`.
    pub(super) own: Meanings,
    pub(super) earlier: Rc<Meanings>,
    pub(super) elided: Term,
}

/// What a line says of its term.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Claim {
    /// The whole term comes to it.
    State,
    /// Some part of the term comes to this value, as at the end of a side calculation.
    Result,
    /// Some part of the term comes to an end of this list, which has grown by that.
    EndOfList,
    /// The whole term comes to it, or else a top-level statement does as the next one begins.
    StateOrEnd,
}

/// A mistake that a line is allowed, to see whether that mistake accounts for it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Allowance {
    /// Operators may group otherwise where no parentheses say how.
    MissingParentheses,
    /// Operators may group otherwise, whatever the parentheses say.
    AnyGrouping,
    /// The calls and operations in a function's body may have been worked out.
    SimplifiedBodies,
}

/// Takes the markers out of a parsed translation, and gives its terms their places in the work.
struct Restorer<'a> {
    work: &'a Rc<Source>,
    translation: &'a Translation,
    labels: Meanings,
}

impl Line {
    pub(super) fn read(
        work: &Rc<Source>,
        scanned: &Scanned,
        range: Range<usize>,
        language: Language,
    ) -> Result<Line, Diagnostic> {
        let span = work.span(range.clone());
        if range.len() > LONGEST {
            let limit = crate::styled::grouped(LONGEST);
            return Err(Diagnostic::refusal(
                &span,
                format!("this line is longer than {limit} bytes"),
            ));
        }
        let translation = Translation::of(scanned, range);
        let mut restorer =
            Restorer { work, translation: &translation, labels: FxHashMap::default() };
        // Whatever the chapter, the library's code may show any construct.
        let variant = if language.is_typed() { language.variant } else { Language::FULL.variant };
        let parsed = syntax::parse(
            &Source::input(&translation.text),
            Language { variant, ..Language::FULL },
            LastSemicolon::Optional,
        )
        .map_err(|error| restorer.diagnostic(&error))?;
        let term = match typecheck::erase(&parsed).statements() {
            [only] if let Kind::Expression(expression) = only.kind() => restorer.term(expression),
            _ => return Err(Diagnostic::refusal(&span, "a line of a reduction is one expression")),
        };
        let elided = Term::new(Kind::Shown(Decoration::Elided, None), &span);
        let (claim, own) = (Claim::State, restorer.labels);
        Ok(Line {
            term,
            span,
            claim,
            is_copied: scanned.is_listing,
            is_alone: !work.text.trim().contains('\n'),
            allowance: None,
            own,
            earlier: Rc::default(),
            elided,
        })
    }

    pub(super) fn explain(&mut self, own: &Meanings, earlier: &Rc<Meanings>) {
        self.own.extend(own.iter().map(|(name, meaning)| (name.clone(), meaning.clone())));
        self.earlier = earlier.clone();
    }

    /// Whether the two differ only in spaces and parentheses.
    pub(super) fn is_same_as(&self, other: &Line) -> bool {
        let binders = |line: &Line| {
            let mut names = Vec::new();
            line.term.walk(&mut |part| {
                names.push(Vec::from_iter(part.binders().map(|own| own.name.clone())))
            });
            names
        };
        self.term.reads_as(&other.term) && binders(self) == binders(other)
    }

    pub(super) fn allowing(&self, allowance: Allowance) -> Line {
        Line { allowance: Some(allowance), ..self.clone() }
    }

    /// Whether a listing has made the name up. Its `where` may be in a row that is closed or left
    /// out, or in the row that is typed next.
    pub(super) fn is_listed_name(&self, name: &str) -> bool {
        (self.is_copied || self.is_alone) && name.contains(SUBSCRIPT)
    }

    pub(super) fn meaning(&self, name: &str) -> Option<&Term> {
        if self.own.is_empty() && self.earlier.is_empty() {
            return None;
        }
        let key = key(name);
        self.own.get(&key).or_else(|| self.earlier.get(&key))
    }

    /// A part of the line, with a label replaced by what it stands for. One that the line does not
    /// explain has been folded away.
    pub(super) fn resolved<'a>(&'a self, mut part: &'a Term) -> &'a Term {
        for _ in 0..=self.own.len() + self.earlier.len() {
            part = bare(part);
            match part.kind() {
                Kind::Shown(Decoration::Delayed(_), Some(content)) => part = content,
                Kind::Shown(Decoration::Delayed(label), None) => {
                    part = self.meaning(label).unwrap_or(&self.elided)
                }
                _ => return part,
            }
        }
        if matches!(part.kind(), Kind::Shown(Decoration::Delayed(_), _)) {
            &self.elided
        } else {
            bare(part)
        }
    }

    /// Whether it looks like a value, or like calls that could build one.
    pub(super) fn may_be_value(&self) -> bool {
        !matches!(
            bare(&self.term).kind(),
            Kind::Binary(..) | Kind::Conditional { .. } | Kind::Block(_)
        )
    }

    /// For a line that fits a finished state: whether it gives the value, and not only a constant's
    /// name for it, or a part.
    pub(super) fn is_value_of(&self, reading: &Reading) -> bool {
        let is_named = match reading.term.kind() {
            Kind::Value(value) => {
                reading.name_of(value).is_some() || reading.stepper.is_unknown(value)
            }
            kind => matches!(kind, Kind::Name(_)),
        };
        let is_explained = |name: &str| name == OPAQUE || self.own.contains_key(&key(name));
        let only_names =
            name_of(bare(&self.term)).is_some_and(|name| !is_explained(name)) && !is_named;
        !(only_names || self.has_gaps())
    }

    /// Whether it leaves a part out, or has a listing's name that nothing explains.
    pub(super) fn has_gaps(&self) -> bool {
        let is_unknown = |name: &str| name.contains(SUBSCRIPT) && self.meaning(name).is_none();
        let mut has_gaps = false;
        self.term.walk(&mut |part| {
            has_gaps |= self.resolved(part).is_elided() || name_of(part).is_some_and(is_unknown)
        });
        has_gaps || self.term.holds(&Decoration::Elided)
    }
}

/// The two parts of a name such as `xs₁` or `xs_1`, which a listing may have given.
pub fn split_number(name: &str) -> Option<(&str, usize)> {
    let (start, number) = name.rsplit_once('_')?;
    Some((start, number.trim_start_matches('$').parse().ok()?))
}

pub fn is_numbered(name: &str) -> bool {
    split_number(name).is_some()
}

/// The same for a name whether it is written `xs₁` or `xs_1`.
pub fn key(name: &str) -> Name {
    name.replace(SUBSCRIPT, "_").into()
}

/// It stands for any one term, where `…` might stand for several.
pub fn gap(span: &Span) -> Term {
    Term::new(Kind::Shown(Decoration::Delayed(Name::default()), None), span)
}

/// Whether an operator's result could be written so.
pub fn is_literal(written: &Term) -> bool {
    match written.kind() {
        Kind::Unary(Unary::Negate, operand) => {
            matches!(operand.kind(), Kind::Value(Value::Number(_)) | Kind::Name(_))
        }
        kind => matches!(kind, Kind::Value(_) | Kind::Name(_) | Kind::Shown(..)),
    }
}

impl Restorer<'_> {
    fn span(&self, span: &Span) -> Span {
        self.work.span(self.translation.origin(span.range()))
    }

    fn diagnostic(&self, error: &Diagnostic) -> Diagnostic {
        let span = self.span(&error.span);
        if span.text().contains(SUPERSCRIPTS) {
            return super::misreading::power(&span);
        }
        Diagnostic::refusal(&span, error.message.clone()).maybe_help(error.help.clone())
    }

    fn term(&mut self, term: &Term) -> Term {
        let kind = term.kind().map_children(|child| self.term(child));
        let kind = match &kind {
            Kind::Name(variable) if *variable.name == *ELIDED => {
                Kind::Shown(Decoration::Elided, None)
            }
            Kind::Expression(inner) if name_of(inner) == Some(BREAK) => Kind::Break,
            Kind::Expression(inner) if name_of(inner) == Some(CONTINUE) => Kind::Continue,
            Kind::Expression(inner) if inner.is_elided() => inner.kind().clone(),
            Kind::Call { callee, arguments } => self.marker(callee, arguments).unwrap_or(kind),
            _ => kind,
        };
        Term::new(kind, &self.span(term.span()))
    }

    fn marker(&mut self, callee: &Term, arguments: &[Term]) -> Option<Kind> {
        match (name_of(callee)?, arguments) {
            (BODY, [lambda]) => Some(lambda.as_lambda()?.body.kind().clone()),
            (AROUND, [inner])
                if let Some(lambda) =
                    inner.as_lambda().filter(|own| own.signature.parameters.is_empty()) =>
            {
                Some(Kind::Shown(Decoration::Elided, lambda.body.statements().first().cloned()))
            }
            (AROUND, [inner]) => Some(Kind::Shown(Decoration::Elided, Some(inner.clone()))),
            (THUNK, [label, content @ ..]) if content.len() <= 1 => {
                // `xs₁` is what `⟨xs₁⟩` comes to, but a plain letter may label one thing and name another.
                let label = name_of(label)?;
                let label =
                    if is_numbered(label) { key(label) } else { Name::from(format!("${label}")) };
                let content = content.first().cloned();
                self.labels.extend(content.clone().map(|content| (label.clone(), content)));
                Some(Kind::Shown(Decoration::Delayed(label), content))
            }
            (name, [list]) => tails(callee, name, list),
            _ => None,
        }
    }
}

/// `tail(tail(xs))` for `tail²(xs)`.
fn tails(callee: &Term, name: &str, list: &Term) -> Option<Kind> {
    let (tail, count) = name.split_once('$').filter(|(tail, _)| tail.ends_with("tail"))?;
    let count = count.parse::<usize>().ok()?;
    let variable = callee.kind().variable()?;
    let callee = callee.with_kind(Kind::Name(variable.copy(tail.into(), variable.home)));
    let select = |list: Term, _| {
        list.with_kind(Kind::Call { callee: callee.clone(), arguments: vec![list.clone()] })
    };
    let run =
        if count > MOST_TAILS { gap(list.span()) } else { (0..count).fold(list.clone(), select) };
    Some(run.kind().clone())
}

/// Without marks, and without the braces and `return` around a lone expression.
pub fn bare(term: &Term) -> &Term {
    let term = term.unmarked();
    match term.kind() {
        Kind::Block(statements)
            if let [only] = &statements[..]
                && only.as_declaration().is_none() =>
        {
            bare(only)
        }
        Kind::Return(value) => bare(value),
        _ => term,
    }
}

pub fn name_of(term: &Term) -> Option<&str> {
    if let Kind::Name(variable) = term.kind() { Some(&variable.name) } else { None }
}
