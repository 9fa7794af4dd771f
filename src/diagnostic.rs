//! What is wrong with a program, and the one place that draws it.

use std::ops::Range;
use std::rc::Rc;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use crate::source::{Origin, Position, Span};
use crate::styled::{is_unprintable, printable};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    Static,
    Type,
    Runtime,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// The program has broken a rule of the language.
    Fault,
    /// It has called `error`, so the message is its own text.
    Raised,
    /// A limit or the user has stopped it.
    Halt,
}

/// Boxed, because it is the error of most results.
#[derive(Clone, Debug)]
pub struct Diagnostic(Box<Report>);

#[derive(Clone, Debug)]
pub struct Report {
    pub phase: Phase,
    pub message: String,
    pub span: Span,
    /// Other places that take part, each with a few words.
    pub related: Vec<(Span, String)>,
    pub notes: Vec<String>,
    /// What to do about it.
    pub help: Option<String>,
    /// The remedy as an edit, where it is known exactly.
    pub fix: Option<Fix>,
    /// The name, if the fault is that nothing declares it.
    pub undeclared: Option<Rc<str>>,
    pub cause: Cause,
    /// Further faults that the same pass found.
    others: Vec<Diagnostic>,
}

/// Text to put in the place of a span. An empty span inserts, and an empty text deletes.
#[derive(Clone, Debug)]
pub struct Fix {
    pub span: Span,
    pub replacement: String,
}

/// The most faults that are listed for one file, as each takes time to word and to draw.
pub const MOST_LISTED: usize = 200;

/// How many bytes around a mark are handed to the renderer, which is slow to leave the rest out.
const FURTHEST_DRAWN: usize = 4000;

impl Phase {
    pub fn name(self) -> &'static str {
        match self {
            Phase::Static => "static",
            Phase::Type => "type",
            Phase::Runtime => "runtime",
        }
    }
}

impl std::ops::Deref for Diagnostic {
    type Target = Report;

    fn deref(&self) -> &Report {
        &self.0
    }
}

impl Diagnostic {
    pub fn new(phase: Phase, span: &Span, message: impl Into<String>) -> Diagnostic {
        let (message, span) = (message.into(), span.clone());
        let report = Report {
            phase,
            message,
            span,
            related: vec![],
            notes: vec![],
            help: None,
            fix: None,
            undeclared: None,
            cause: Cause::Fault,
            others: vec![],
        };
        Diagnostic(Box::new(report))
    }

    /// A fault found before running.
    pub fn refusal(span: &Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Phase::Static, span, message)
    }

    pub fn reworded(mut self, message: String) -> Diagnostic {
        self.0.message = message;
        self
    }

    pub fn about_undeclared(mut self, name: &Rc<str>) -> Diagnostic {
        self.0.undeclared = Some(name.clone());
        self
    }

    pub fn caused_by(mut self, cause: Cause) -> Diagnostic {
        self.0.cause = cause;
        self
    }

    pub fn related(mut self, span: &Span, label: impl Into<String>) -> Diagnostic {
        self.0.related.push((span.clone(), label.into()));
        self
    }

    pub fn note(mut self, note: impl Into<String>) -> Diagnostic {
        self.0.notes.push(note.into());
        self
    }

    pub fn help(self, help: impl Into<String>) -> Diagnostic {
        self.maybe_help(Some(help.into()))
    }

    pub fn maybe_help(mut self, help: Option<String>) -> Diagnostic {
        self.0.help = help.or(self.0.help.take());
        self
    }

    pub fn fix(mut self, span: &Span, replacement: impl Into<String>) -> Diagnostic {
        self.0.fix = Some(Fix { span: span.clone(), replacement: replacement.into() });
        self
    }

    /// The fix is to write this in the place of what is underlined.
    pub fn replace_with(self, replacement: impl Into<String>) -> Diagnostic {
        let span = self.span.clone();
        self.fix(&span, replacement)
    }

    /// The reverse of [`Diagnostic::all`].
    pub fn separate(mut self) -> Vec<Diagnostic> {
        let mut all = std::mem::take(&mut self.0.others);
        all.insert(0, self);
        all
    }

    /// The first, carrying the rest.
    pub fn all(diagnostics: Vec<Diagnostic>) -> Option<Diagnostic> {
        let mut diagnostics = diagnostics.into_iter();
        let mut first = diagnostics.next()?;
        first.0.others.extend(diagnostics);
        Some(first)
    }

    /// Like [`Diagnostic::all`], but of no more than [`MOST_LISTED`].
    pub fn listed(mut diagnostics: Vec<Diagnostic>) -> Option<Diagnostic> {
        if diagnostics.len() > MOST_LISTED {
            diagnostics.truncate(MOST_LISTED);
            let last = diagnostics.pop()?;
            diagnostics.push(last.note(format!("the list stops at {MOST_LISTED} errors")));
        }
        Diagnostic::all(diagnostics)
    }

    pub fn with_others(&self) -> impl Iterator<Item = &Diagnostic> {
        std::iter::once(self).chain(&self.others)
    }

    /// The text ends with a line end.
    pub fn render(&self, colour: bool, width: usize) -> String {
        self.with_others().map(|each| each.render_alone(colour, width)).collect()
    }

    fn render_alone(&self, colour: bool, width: usize) -> String {
        let excerpts: Vec<Excerpt> = self.excerpts();
        let mut group = Group::with_title(Level::ERROR.primary_title(printable(&self.message)));
        for excerpt in &excerpts {
            let marks = excerpt.marks.iter().map(|(range, label)| match label {
                None => AnnotationKind::Primary.span(range.clone()),
                Some(label) => AnnotationKind::Context.span(range.clone()).label(printable(label)),
            });
            let snippet = Snippet::source(&excerpt.text).line_start(excerpt.first_line);
            group = group.element(snippet.path(excerpt.path.as_deref()).annotations(marks));
        }
        let notes = self.notes.iter().map(|note| Level::NOTE.message(printable(note)));
        let help = self.help.iter().map(|help| Level::HELP.message(printable(help)));
        let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
        let text = renderer.term_width(width.max(40)).render(&[group.elements(notes.chain(help))]);
        excerpts.iter().fold(text, |text, excerpt| excerpt.with_true_column(text)) + "\n"
    }

    fn excerpts(&self) -> Vec<Excerpt<'_>> {
        let is_near = |span: &Span| {
            let distance = span.range().start.abs_diff(self.span.range().start);
            Rc::ptr_eq(&span.source, &self.span.source) && distance < FURTHEST_DRAWN
        };
        let (near, far): (Vec<_>, Vec<_>) = (self.related.iter())
            .map(|(span, label)| (span, Some(label.as_str())))
            .partition(|(span, _)| is_near(span));
        let first = [vec![(&self.span, None)], near].concat();
        let others = far.into_iter().map(|mark| {
            let excerpt = Excerpt::of(&[mark]);
            let is_earlier = !Rc::ptr_eq(&mark.0.source, &self.span.source);
            let earlier = is_earlier.then(|| "an earlier input".to_owned());
            Excerpt { path: excerpt.path.or(earlier), ..excerpt }
        });
        std::iter::once(Excerpt::of(&first)).chain(others).collect()
    }
}

/// The lines of one source that hold some marks.
struct Excerpt<'a> {
    path: Option<String>,
    text: String,
    first_line: usize,
    /// Where the first mark is, if the start of the first line has been cut off.
    cut_at: Option<Position>,
    marks: Vec<(Range<usize>, Option<&'a str>)>,
}

impl<'a> Excerpt<'a> {
    /// The renderer counts a column from where the line was cut, and cannot be told otherwise.
    fn with_true_column(&self, rendered: String) -> String {
        let Some((path, Position { line, column })) = self.path.as_ref().zip(self.cut_at) else {
            return rendered;
        };
        let counted = self.text[..self.marks[0].0.start].chars().count() + 1;
        rendered.replacen(
            &format!("{path}:{line}:{counted}"),
            &format!("{path}:{line}:{column}"),
            1,
        )
    }
    fn of(marks: &[(&Span, Option<&'a str>)]) -> Excerpt<'a> {
        let source = &marks[0].0.source;
        let lines = marks.iter().map(|(span, _)| {
            let (at, text) = (span.range().start, &source.text);
            let line = source.line_around(at);
            let start = text.floor_char_boundary(at.saturating_sub(FURTHEST_DRAWN));
            line.start.max(start)..line.end.min(text.floor_char_boundary(at + FURTHEST_DRAWN))
        });
        let start = lines.clone().map(|line| line.start).min().unwrap_or(0);
        let end = lines.map(|line| line.end).max().unwrap_or(0);
        // A construct of several lines is underlined on its first.
        let on_one_line = |span: &Span| {
            let range = span.range();
            range.start..range.end.min(source.line_around(range.start).end).min(end)
        };
        let cut_at = (start > source.line_around(start).start).then(|| marks[0].0.position());
        let shown = |offset: usize| -> String {
            let replace = |letter| if is_unprintable(letter) { '\u{fffd}' } else { letter };
            source.text[start..offset].chars().map(replace).collect()
        };
        let marks = marks.iter().map(|(span, label)| {
            let range = on_one_line(span);
            (shown(range.start).len()..shown(range.end).len(), *label)
        });
        Excerpt {
            path: (source.origin != Origin::Input).then(|| printable(&source.name).into_owned()),
            text: shown(end),
            first_line: source.line_index(start) + 1,
            cut_at,
            marks: marks.collect(),
        }
    }
}

/// The candidate that `name` is most likely a misspelling of.
pub fn closest<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST_COMPARED: usize = 60;
    let lower = name.to_lowercase();
    let allowed = name.chars().count() / 3;
    candidates
        .filter(|candidate| {
            *candidate != name && candidate.len().max(name.len()) < LONGEST_COMPARED
        })
        .map(|candidate| {
            (strsim::damerau_levenshtein(&lower, &candidate.to_lowercase()), candidate)
        })
        .filter(|(distance, _)| *distance <= allowed.min(2))
        .min()
        .map(|(_, candidate)| candidate)
}
