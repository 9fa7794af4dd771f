//! Checks a whole piece of work against a program.

use std::ops::Range;
use std::rc::Rc;

use super::line::LONGEST;
use super::mistake::Mistake;
use super::notation::{is_in_name, starts_with_statement};
use super::rows::Row;
use super::scan::Scanned;
use super::search::Quiet;
use super::{Ending, Extent, Reduction, Report, Verdict, Wrong, check_is_expression};
use crate::diagnostic::Diagnostic;
use crate::language::Language;
use crate::program::{Access, Linker, Program};
use crate::runtime::Host;
use crate::source::Source;
use crate::stepper::{Rules, SUBSCRIPTS, Settings, Stepper};
use crate::syntax::LastSemicolon;
use crate::term::Kind;

/// The question is looked for after at most so many rows that are no expression of the program.
const MOST_HEADINGS: usize = 50;

/// What a piece of work is held against. It can check any number of them.
pub struct Exercise {
    pub program: Rc<Source>,
    pub language: Language,
    pub access: Access,
    pub rules: Rules,
    /// The expression that the first line must be.
    pub question: Option<Rc<Source>>,
    /// The most calls that one line may skip.
    pub most_calls: Option<usize>,
}

/// An error of the exercise, which no work is to blame for.
#[derive(Debug)]
pub enum Flaw {
    Program(Diagnostic),
    Question(Diagnostic),
}

impl From<Diagnostic> for Flaw {
    fn from(error: Diagnostic) -> Flaw {
        Flaw::Program(error)
    }
}

impl Exercise {
    pub fn check(&self, work: &Rc<Source>, host: &mut dyn Host) -> Result<Report, Flaw> {
        let scanned = Scanned::new(&work.text);
        let rows = Row::all(work, &scanned);
        match (&self.question, rows.split_first()) {
            (Some(question), _) => self.check_answer(question, &rows, host),
            (None, Some((first, later))) => Ok(self.check_unasked(first, later, host)?),
            (None, None) => Ok(self.link(host).map(|_| Report::only(Ending::Empty))?),
        }
    }

    fn check_answer(
        &self,
        question: &Rc<Source>,
        rows: &[Row],
        host: &mut dyn Host,
    ) -> Result<Report, Flaw> {
        let (mut linker, definitions) = self.link(host)?;
        let scanned = Scanned::new(&question.text);
        let [asked] = &Row::all(question, &scanned)[..] else {
            let whole = question.span(0..question.text.len());
            return Err(Flaw::Question(Diagnostic::refusal(&whole, "it must be one expression")));
        };
        let expression = link_first_line(&mut linker, asked).map_err(Flaw::Question)?;
        let mut reduction =
            self.reduction(&joined(definitions, expression, host), Extent::LastStatement, host)?;
        // The student's name, or a copy of the program, may stand above the work.
        let mut first_fault = None;
        for (index, row) in rows.iter().enumerate() {
            let line = row.line();
            let error = match reduction.start_with(row, asked, host) {
                Ok(true) => return Ok(check_rows(reduction, &rows[index + 1..], host)),
                Ok(false) => (link_first_line(&mut linker, row).err()).filter(|error| {
                    error.undeclared.is_some() || starts_with_statement(row.code())
                }),
                Err(error) => Some(error),
            };
            let Some(error) = error else {
                let mistake = Mistake::Question(asked.span().text().to_owned());
                let wrong = Box::new(Wrong::plain(mistake, &row.span()));
                return Ok(Report::only(first_fault.unwrap_or(Ending::Wrong { line, wrong })));
            };
            first_fault.get_or_insert(Ending::Unreadable { line, error });
            if index == MOST_HEADINGS {
                break;
            }
        }
        Ok(Report::only(first_fault.unwrap_or(Ending::Empty)))
    }

    /// The first line says what is reduced. If it can be read in several ways, the lines after it decide.
    fn check_unasked(
        &self,
        first: &Row,
        later: &[Row],
        host: &mut dyn Host,
    ) -> Result<Report, Diagnostic> {
        let mut report = self.check_expression(first, later, host);
        for shorter in first.without_notes() {
            if let Ok(own) = &report
                && !matches!(own.ending, Ending::Value)
            {
                let other = self.check_expression(&shorter, later, host)?;
                let is_better = other.lines.len() > own.lines.len()
                    || (other.lines.len() == own.lines.len() && !shorter.ends_in_name());
                report = if is_better { Ok(other) } else { report };
            }
        }
        let followed = match &report {
            _ if !first.scanned.is_listing => return report,
            Ok(Report {
                lines, ending: Ending::Wrong { .. } | Ending::Unreadable { .. }, ..
            }) => lines.len(),
            Ok(_) => return report,
            Err(_) => 0,
        };
        // The listing of a file goes through all of its statements.
        let (_, program) = self.link(host)?;
        let mut reduction = self.reduction(&program, Extent::WholeProgram, host)?;
        let starts_well = matches!(reduction.check(first, host), Verdict::Follows(count) if count.reductions == 0);
        let whole = starts_well.then(|| check_rows(reduction, later, host));
        whole.filter(|whole| whole.lines.len() >= followed).map_or(report, Ok)
    }

    fn check_expression(
        &self,
        first: &Row,
        later: &[Row],
        host: &mut dyn Host,
    ) -> Result<Report, Diagnostic> {
        let (mut linker, definitions) = self.link(host)?;
        let expression = match link_first_line(&mut linker, first) {
            Ok(expression) => expression,
            Err(error) => {
                return Ok(Report::only(Ending::Unreadable { line: first.line(), error }));
            }
        };
        let start = expression.main.statements().iter().find_map(|only| match only.kind() {
            Kind::Expression(start) => Some(start.clone()),
            _ => None,
        });
        let mut reduction =
            self.reduction(&joined(definitions, expression, host), Extent::LastStatement, host)?;
        // The first row takes no step, but it may explain names, or write a constant for its value.
        reduction.check_reading(first, host);
        Ok(Report { start, ..check_rows(reduction, later, host) })
    }

    /// The program, and a linker in whose scope it is.
    fn link(&self, host: &mut dyn Host) -> Result<(Linker, Program), Diagnostic> {
        let mut linker = Linker::new(self.language, self.access.clone());
        linker.allows_symbols = self.rules.simplify;
        let definitions = link_definitions(&mut linker, &self.program, host)?;
        Ok((linker, definitions))
    }

    fn reduction(
        &self,
        program: &Program,
        extent: Extent,
        host: &mut dyn Host,
    ) -> Result<Reduction, Diagnostic> {
        let reduction = Reduction::new(program, None, (self.rules, extent), host)?;
        Ok(Reduction { most_calls: self.most_calls, ..reduction })
    }
}

fn check_rows(mut reduction: Reduction, rows: &[Row], host: &mut dyn Host) -> Report {
    let mut lines = Vec::new();
    for row in rows {
        let line = row.line();
        let ending = match reduction.check(row, host) {
            Verdict::Follows(count) => {
                lines.push((line, count));
                continue;
            }
            Verdict::Silent => continue,
            Verdict::Wrong(wrong) => Ending::Wrong { line, wrong },
            Verdict::Unreadable(error) => Ending::Unreadable { line, error },
            Verdict::Undecided(reason) => Ending::Undecided { line, reason },
        };
        return Report { lines, ending, start: None };
    }
    let ending = match reduction.next(host) {
        _ if reduction.is_finished() => Ending::Value,
        Ok(next) => Ending::Unfinished(Some(next)),
        Err(Some(error)) => Ending::Stuck(error),
        Err(None) => Ending::Unfinished(None),
    };
    Report { lines, ending, start: None }
}

/// Links the program as the prompt would, so that the first line can be linked in the same scope.
fn link_definitions(
    linker: &mut Linker,
    source: &Rc<Source>,
    host: &mut dyn Host,
) -> Result<Program, Diagnostic> {
    // A file has stricter rules than the prompt, one of which leaves no room for symbols.
    if !linker.allows_symbols {
        Linker::new(linker.language, linker.access.clone()).watched_by(host).link_file(source)?;
    }
    let program = linker.watched_by(host).link_input(source, LastSemicolon::Required)?;
    linker.checker.accept_aliases();
    program.modules.iter().for_each(|module| linker.module_has_run(module));
    program.main.binders().for_each(|variable| linker.declare(variable));
    Ok(program)
}

fn link_first_line(linker: &mut Linker, row: &Row) -> Result<Program, Diagnostic> {
    let (work, (own, definitions)) = (row.work, row.parts());
    // The expression keeps its line and column, so that errors point into the work.
    let start = row.span().position();
    let mut text = "\n".repeat(start.line - 1) + &" ".repeat(start.column - 1);
    write_out(row, own, &definitions, &mut text);
    let program = linker.link_input(
        &Source::new(&work.name, &text, work.origin.clone()),
        LastSemicolon::Optional,
    )?;
    check_is_expression(&program).map(|()| program)
}

/// Adds a part of the first row as plain Source, with what its `where` says for each name that a
/// listing has given.
fn write_out(row: &Row, part: Range<usize>, definitions: &[[Range<usize>; 2]], text: &mut String) {
    let is_in_word = |letter: char| is_in_name(letter) || matches!(letter, '⟨' | '⟩');
    for piece in row.scanned.plain(part).split_inclusive(|letter| !is_in_word(letter)) {
        let word = piece.trim_end_matches(|letter| !is_in_word(letter));
        let is_meant = |[name, _]: &[Range<usize>; 2]| row.scanned.code(name.clone()) == word;
        match definitions
            .iter()
            .position(is_meant)
            .filter(|_| word.contains(SUBSCRIPTS) && text.len() < LONGEST)
        {
            Some(index) => {
                // Without its own definition, no name can go round in a circle.
                let mut others = definitions.to_vec();
                let [_, meaning] = others.remove(index);
                text.push('(');
                write_out(row, meaning, &others, text);
                text.extend([")", &piece[word.len()..]]);
            }
            None => text.push_str(piece),
        }
    }
}

/// The definitions, and then the expression. A program's other statements are its own examples, and
/// may never end in this order, so they run only if they could change what the definitions mean.
fn joined(definitions: Program, expression: Program, host: &mut dyn Host) -> Program {
    let settings = Settings::plain(definitions.language);
    let has_state = Stepper::new(&definitions, None, settings, &mut Quiet::new(host)).has_state();
    let mut statements = definitions.main.statements().to_vec();
    statements.pop_if(|last| expression.main.statements().iter().any(|own| own.reads_as(last)));
    statements.retain(|statement| has_state || statement.as_declaration().is_some());
    statements.extend_from_slice(expression.main.statements());
    Program {
        library: [definitions.library, expression.library].concat(),
        modules: [definitions.modules, expression.modules].concat(),
        main: expression.main.with_kind(Kind::Block(statements)),
        ..definitions
    }
}

#[cfg(test)]
mod tests;
