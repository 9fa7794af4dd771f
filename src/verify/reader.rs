//! Makes whole lines of the rows of a derivation: it keeps the names that `where` explains, and puts
//! the row of a side calculation back in its place.

use std::ops::Range;
use std::rc::Rc;

use super::line::{Claim, Line, Meanings, bare, gap, is_numbered, key, name_of};
use super::listing::Corner;
use super::position::Position;
use super::rows::Row;
use crate::diagnostic::Diagnostic;
use crate::language::Language;
use crate::stepper::Order;
use crate::term::{Decoration, Kind, Name, Term};

/// How the rows start that sum up a turn of a loop. They give the store, which is not checked.
const TURNS: [&str; 4] = ["turn ", "after turn ", "end of turn ", "the loop ends"];

/// It follows the name of a function that another is explained by.
const LIKENESS: &str = " with ";

/// What a name goes on meaning on later rows. Anything else may have been forced or changed by then.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Retained {
    Everything,
    Functions,
    Nothing,
}

impl Retained {
    pub fn of(start: &Position) -> Retained {
        match start.stepper.order() {
            Order::Applicative if start.has_state => Retained::Functions,
            Order::Applicative => Retained::Everything,
            Order::Normal | Order::Lazy => Retained::Nothing,
        }
    }
}

#[derive(Clone)]
pub struct RowReader {
    language: Language,
    retained: Retained,
    earlier: Rc<Meanings>,
    open: Vec<Calculation>,
    /// The latest row of the current calculation.
    last: Option<Term>,
}

#[derive(Clone)]
struct Calculation {
    /// The call or the name that it works out.
    subject: Term,
    /// The row around it, with its redex as the hole. `None` if that row does not show where it is.
    context: Option<Term>,
}

impl RowReader {
    pub fn new(language: Language, retained: Retained) -> RowReader {
        RowReader { language, retained, earlier: Rc::default(), open: Vec::new(), last: None }
    }

    /// What the row claims, in order. One that only explains names claims nothing.
    pub fn read(&mut self, row: &Row) -> Result<Vec<Line>, Diagnostic> {
        let (own, definitions) = row.parts();
        let mut meanings = Meanings::default();
        for [name, meaning] in definitions {
            meanings.extend(self.name(row, name).map(|name| (name, self.meaning(row, meaning))));
        }
        let (corner, code) = (row.scanned.corner(&row.range), row.scanned.code(own.clone()));
        let mut lines = match corner {
            _ if code.is_empty() => Vec::new(),
            None => vec![self.term(row, own)?],
            Some(Corner::Opening) => vec![self.open(row, own)?],
            Some(_) if TURNS.iter().any(|start| code.starts_with(start)) => Vec::new(),
            Some(Corner::Closing) => Vec::from_iter(self.result(row, own, &mut meanings)?),
            Some(Corner::Closed) => self.closed(row, own, &mut meanings)?,
        };
        if corner == Some(Corner::Closing) {
            self.close();
        }
        let before = self.earlier.clone();
        self.remember(&meanings);
        lines
            .iter()
            .map(|line| &line.term)
            .chain(meanings.values())
            .for_each(|own| self.note_labels(own));
        for line in &mut lines {
            // The definitions under a closed calculation are of the time after it.
            match corner == Some(Corner::Closed) && line.claim == Claim::State {
                true => line.explain(&Meanings::default(), &self.earlier),
                false => line.explain(&meanings, &before),
            }
        }
        Ok(lines)
    }

    fn remember(&mut self, meanings: &Meanings) {
        for (name, meaning) in meanings {
            let is_retained = match self.retained {
                Retained::Functions => meaning.as_lambda().is_some(),
                retained => retained == Retained::Everything,
            };
            let later = if is_retained { meaning.clone() } else { gap(meaning.span()) };
            Rc::make_mut(&mut self.earlier).insert(name.clone(), later);
        }
    }

    /// Once `⟨xs₁⟩` has been met, `xs₁` is the name of its value, even if nothing explains it.
    fn note_labels(&mut self, term: &Term) {
        term.walk(&mut |part| {
            if let Kind::Shown(Decoration::Delayed(label), _) = part.kind()
                && is_numbered(label)
                && !self.earlier.contains_key(label)
            {
                Rc::make_mut(&mut self.earlier).insert(label.clone(), gap(part.span()));
            }
        });
    }

    fn line(&self, row: &Row, range: Range<usize>) -> Result<Line, Diagnostic> {
        Line::read(row.work, row.scanned, range, self.language)
    }

    fn name(&self, row: &Row, range: Range<usize>) -> Option<Name> {
        let term = self.line(row, range).ok()?.term;
        match term.kind() {
            Kind::Shown(Decoration::Delayed(name), None) => Some(name.clone()),
            _ => name_of(&term).map(key),
        }
    }

    /// A meaning that is no term, such as `f₁ with b for a`, is taken on trust.
    fn meaning(&self, row: &Row, range: Range<usize>) -> Term {
        let span = row.work.span(range.clone());
        self.line(row, range).map_or_else(|_| gap(&span), |line| line.term)
    }

    fn term(&mut self, row: &Row, range: Range<usize>) -> Result<Line, Diagnostic> {
        let line = self.line(row, range)?;
        Ok(self.in_place(line))
    }

    fn in_place(&mut self, mut line: Line) -> Line {
        self.last = Some(line.term.clone());
        for Calculation { context, .. } in self.open.iter().rev() {
            let Some(context) = context else {
                line.term = line.term.clone().decorated(Decoration::Elided);
                break;
            };
            line.term = context.with_redex_replaced(&line.term);
        }
        line
    }

    /// `⟨t₁⟩ = from(2)`, or a call or a loop.
    fn open(&mut self, row: &Row, range: Range<usize>) -> Result<Line, Diagnostic> {
        let sides = row.equation(range.clone()).filter(|_| starts_with_label(row, &range));
        let line = self.line(row, sides.as_ref().map_or(range, |[_, term]| term.clone()))?;
        let subject = sides.map(|[subject, _]| self.line(row, subject)).transpose()?;
        let part = subject.as_ref().map_or(&line.term, |subject| &subject.term);
        // The rows of a turn are its test and then its body, which have different places in the loop.
        let is_turn = matches!(bare(part).kind(), Kind::While { .. } | Kind::For { .. });
        let around = self.last.as_ref().filter(|_| !is_turn);
        // In lazy order the first of two like calls may wait, so the marks of a redex decide if there are any.
        let is_marked = |term: &Term| {
            row.work
                .text
                .get(..term.span().range().start)
                .is_some_and(|before| before.ends_with('«'))
        };
        let context = around.and_then(|around| {
            context(around, &|term| is_marked(term) && term.reads_as(part))
                .or_else(|| context(around, &|term| term.reads_as(part)))
        });
        self.open.push(Calculation { subject: part.clone(), context });
        Ok(self.in_place(line))
    }

    fn close(&mut self) {
        // Another calculation may open at once, but not in the same place.
        self.last = self
            .open
            .pop()
            .and_then(|ended| ended.context)
            .map(|context| context.with_redex_replaced(&gap(context.span())));
    }

    /// `4`, `f(2) = 4`, `xs₁ = list(2)` or `so xs₁ = list(2, 3)`.
    fn result(
        &self,
        row: &Row,
        range: Range<usize>,
        meanings: &mut Meanings,
    ) -> Result<Option<Line>, Diagnostic> {
        let grown = row.scanned.split(range.clone(), "so ").filter(|[before, _]| before.is_empty());
        let range = grown.as_ref().map_or(range, |[_, rest]| rest.clone());
        let sides = row.equation(range.clone());
        let value = sides.as_ref().map_or(range, |[_, value]| value.clone());
        let subject = sides.map(|[subject, _]| subject);
        let name = subject.clone().and_then(|subject| self.name(row, subject));
        if let (Some(subject), Some(open), None, None) = (subject, self.open.last(), &name, &grown)
        {
            let subject = self.line(row, subject)?;
            if !subject.term.reads_as(&open.subject) {
                return Err(Diagnostic::refusal(
                    &subject.span,
                    "the side calculation began with another call",
                ));
            }
        }
        meanings.extend(name.map(|name| (name, self.meaning(row, value.clone()))));
        if row.scanned.split(value.clone(), LIKENESS).is_some() {
            return Ok(None);
        }
        let claim = if grown.is_some() { Claim::EndOfList } else { Claim::Result };
        Ok(Some(Line { claim, ..self.line(row, value)? }))
    }

    /// `f(2) = 4`, or `⟨t₁⟩ = from(2), so xs₁ = list(1, 2, ...⟨t₂⟩)`.
    fn closed(
        &mut self,
        row: &Row,
        range: Range<usize>,
        meanings: &mut Meanings,
    ) -> Result<Vec<Line>, Diagnostic> {
        let subject = row.equation(range.clone()).filter(|_| starts_with_label(row, &range));
        let from = subject.map_or(range.start, |[_, rest]| rest.start)..range.end;
        let so = row
            .scanned
            .split(from.clone(), " so ")
            .map(|[start, result]| [start.clone(), start.end..result.end]);
        let Some([start, result]) = so.or_else(|| row.equation(from)) else {
            let span = row.work.span(range);
            return Err(Diagnostic::refusal(
                &span,
                "a closed side calculation needs `=` and its result",
            ));
        };
        let comma = usize::from(row.scanned.code(start.clone()).ends_with(','));
        let opening = self.open(row, range.start..start.end - comma)?;
        self.close();
        Ok(std::iter::once(opening).chain(self.result(row, result, meanings)?).collect())
    }
}

fn starts_with_label(row: &Row, range: &Range<usize>) -> bool {
    row.scanned.code(range.clone()).starts_with(['⟨', '<'])
}

/// The way from `around` down to the first such part, which is marked as the redex. What stands beside
/// that way is left out, since the calculation may force or change it.
fn context(around: &Term, is_part: &dyn Fn(&Term) -> bool) -> Option<Term> {
    if is_part(around) {
        return Some(around.clone().decorated(Decoration::Redex));
    } else if around.as_lambda().is_some() {
        return None;
    }
    let mut is_found = false;
    let kind = around.kind().map_children(|child| {
        let inner = if is_found { None } else { context(child, is_part) };
        is_found |= inner.is_some();
        inner.unwrap_or_else(|| match child.kind() {
            Kind::Name(_) | Kind::Shown(Decoration::Elided, None) => child.clone(),
            Kind::Spread(_) => child.with_kind(Kind::Spread(gap(child.span()))),
            _ => gap(child.span()),
        })
    });
    // A side calculation is written apart, so the constant that waits for it must capture none of its names.
    let kind = match kind {
        Kind::Declare(constant, value) => {
            Kind::Declare(constant.copy(Name::default(), constant.home), value)
        }
        other => other,
    };
    is_found.then(|| around.with_kind(kind))
}
