//! The inputs that have run, as they were typed.
//!
//! `:save`, `:analyze`, `:edit` and a recording all give the user's own text back from here.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::answers::Answers;
use super::{Run, Session};
use crate::language::{Choice, Language};
use crate::program::Program;
use crate::source::{Origin, Source};
use crate::syntax::{self, LastSemicolon};
use crate::term::{Kind, Name, Role, Term};

pub struct Entry {
    pub source: Rc<Source>,
    pub language: Language,
    pub answers: Answers,
    /// The names whose declarations it has run.
    pub declared: Vec<Name>,
    pub has_displayed: bool,
    pub was_halted: bool,
    /// The variant has changed since, and data means something else in another.
    pub is_foreign: bool,
}

/// A top-level statement of an entry.
pub struct Statement {
    /// With its comments, its semicolon and a line end.
    pub text: String,
    /// Its names are not resolved.
    pub term: Term,
    /// The name that it has declared or imported, if any.
    pub name: Option<Name>,
    /// It is not foreign, and no later statement has declared that name again.
    pub is_current: bool,
    /// Its value has been carried over from another variant. A function is the same text in all.
    pub is_foreign: bool,
}

impl Session {
    /// Comes just after the program has run.
    pub(super) fn note_input(&mut self, program: &Program, run: &Run) {
        let source = &program.main.span().source;
        let variables = program.main.statements().iter().flat_map(Term::declared);
        let declared: Vec<Name> = variables
            .filter(|variable| self.linker.declaration(&variable.name) == Some(variable))
            .map(|variable| variable.name.clone())
            .collect();
        for name in &declared {
            match &source.origin {
                Origin::File(path) => self.files.insert(name.clone(), path.clone()),
                _ => self.files.remove(name),
            };
        }
        self.journal.push(Entry {
            source: source.clone(),
            language: program.language,
            answers: run.answers.clone(),
            declared,
            has_displayed: run.has_displayed,
            was_halted: run.halt.is_some(),
            is_foreign: false,
        });
    }

    /// All that may have made the present state, in the order in which they ran.
    pub(super) fn statements(&self) -> Vec<Statement> {
        let (mut statements, mut comments) = (Vec::new(), String::new());
        for entry in &self.journal {
            let Some(program) = entry.parsed() else { continue };
            if program.statements().is_empty() {
                comments += &with_line_end(without_header(&entry.source.text));
            }
            for (term, text) in texts(&program) {
                let text = std::mem::take(&mut comments) + &text;
                let statement = |name| Statement {
                    text: text.clone(),
                    term: term.clone(),
                    name,
                    is_current: false,
                    is_foreign: entry.is_foreign && !declares_function(term),
                };
                let declared = term.declared();
                if declared.is_empty() && !entry.is_foreign && !entry.was_halted && has_effect(term)
                {
                    statements.push(statement(None));
                }
                let names = declared.into_iter().map(|variable| variable.name.clone());
                let has_run = names.filter(|name| entry.declared.contains(name));
                statements.extend(has_run.map(Some).map(statement));
            }
        }
        let places = statements.iter().enumerate();
        let latest: FxHashMap<Name, usize> = places
            .filter_map(|(index, statement)| Some((statement.name.clone()?, index)))
            .collect();
        for (name, index) in latest {
            let statement = &mut statements[index];
            statement.is_current =
                !statement.is_foreign && self.linker.declaration(&name).is_some();
        }
        statements
    }
}

impl Entry {
    pub fn parsed(&self) -> Option<Term> {
        syntax::parse(&self.source, self.language, LastSemicolon::Optional).ok()
    }
}

impl Statement {
    /// Whether it is a current one, and no import.
    pub fn is_declaration(&self) -> bool {
        self.is_current && !self.is_import()
    }

    pub fn is_function(&self) -> bool {
        declares_function(&self.term)
    }

    pub fn is_import(&self) -> bool {
        matches!(self.term.kind(), Kind::Import(_))
    }
}

fn declares_function(statement: &Term) -> bool {
    statement
        .as_declaration()
        .is_some_and(|(variable, value)| variable.role != Role::Let && value.as_lambda().is_some())
}

fn has_effect(statement: &Term) -> bool {
    !matches!(statement.kind(), Kind::Alias(_) | Kind::ExportNames(_) | Kind::Import(_))
}

/// Each statement with the comments before it, and with the one that ends its last line.
fn texts(program: &Term) -> impl Iterator<Item = (&Term, String)> {
    let (text, statements) = (&program.span().source.text, program.statements());
    let mut start = text.len() - without_header(text).len();
    statements.iter().enumerate().map(move |(index, statement)| {
        let Range { end, .. } = statement.span().range();
        let next = statements.get(index + 1).map_or(text.len(), |next| next.span().range().start);
        let rest_of_line = text[end..next].split('\n').next().unwrap_or_default();
        let is_last = index + 1 == statements.len();
        let remark = match rest_of_line.trim_start().starts_with("//") {
            _ if is_last => &text[end..],
            true => rest_of_line,
            false => "",
        };
        let own = &text[start..end];
        start = end + remark.len();
        let semicolon = if needs_semicolon(statement) { ";" } else { "" };
        // A blank line that parts it from the statement before is kept.
        let is_apart = index > 0 && own.trim_start_matches([' ', '\t']).starts_with("\n\n");
        let text = with_line_end(&[own, semicolon, remark].concat());
        (statement, if is_apart { format!("\n{text}") } else { text })
    })
}

fn with_line_end(text: &str) -> String {
    if text.trim().is_empty() { String::new() } else { format!("{}\n", text.trim()) }
}

/// Without a `#!` line, or a first line that chooses the language.
fn without_header(text: &str) -> &str {
    let after_line = |text| str::split_once(text, '\n').map_or("", |(_, rest)| rest);
    let code = if text.starts_with("#!") { after_line(text) } else { text };
    match Choice::from_header(text).is_ok_and(|choice| choice != Choice::default()) {
        true => after_line(code),
        false => code,
    }
}

/// The prompt does without the last one.
fn needs_semicolon(statement: &Term) -> bool {
    let has_own_end = match statement.as_declaration() {
        Some((variable, _)) => variable.role == Role::Function,
        None => !matches!(statement.kind(), Kind::Expression(_) | Kind::Import(_) | Kind::Debugger),
    };
    !has_own_end && !statement.span().text().ends_with(';')
}
