//! What each test expects, as data.
//!
//! A transcript holds only what was printed, and a long value is printed cut short. So the model
//! answer runs once, and where it prints what is recorded, its whole results are the expectation.
//! Otherwise the recorded text is read.

use rustc_hash::{FxHashMap, FxHashSet};

use super::interface::Interface;
use super::loading::Unseen;
use super::paper::{Paper, input_of, is_program, label, typed, worth};
use super::sitting::{Observation, Printed, Sitting, prepare};
use crate::diagnostic::Cause;
use crate::session::Session;
use crate::source::Source;
use crate::syntax;
use crate::term::Name;
use crate::transcript::{Entry, Launcher, error_start, read_value};

/// About enough to force a million elements of a simple list. A longer one is taken to be infinite.
const MOST_POLLS: usize = 1000;

#[derive(Default)]
pub struct Expectation {
    pub value: Option<Printed>,
    /// The input prints no value, so all of its output is displayed.
    pub is_declaration: bool,
    /// What the model answer has given to `error`.
    pub raised: Option<String>,
    /// The name whose lack is the model answer's error.
    pub undeclared: Option<Name>,
    /// Those of the model answer's listings.
    pub last_terms: Option<Vec<String>>,
}

/// All that is worked out once, for every hand-in.
pub struct Scheme {
    /// By the position of the entry that starts their REPL.
    pub interfaces: FxHashMap<usize, Interface>,
    /// One for each entry.
    pub expectations: Vec<Expectation>,
    /// Whether the model answer needs to see the tests' declarations, so that hand-ins may too.
    shares_names: bool,
    pub warnings: Vec<String>,
}

impl Scheme {
    /// It fails for a fault in the tests, for which no student should pay. `before_each` hears of
    /// everything that may take the whole time limit.
    pub fn of(
        paper: &Paper,
        launch: Launcher,
        before_each: &mut dyn FnMut(),
    ) -> Result<Scheme, String> {
        let interfaces = interfaces(paper, launch)?;
        let mut scheme = Scheme {
            interfaces,
            expectations: Vec::new(),
            shares_names: false,
            warnings: Vec::new(),
        };
        let mut results = scheme.run_model(paper, launch, before_each);
        let agreeing = |results: &[Option<Observation>]| {
            results.iter().flatten().filter(|it| it.check.passed()).count()
        };
        if agreeing(&results) < results.iter().flatten().count() {
            scheme.shares_names = true;
            let sharing = scheme.run_model(paper, launch, before_each);
            scheme.shares_names = agreeing(&sharing) > agreeing(&results);
            results = if scheme.shares_names { sharing } else { results };
        }
        for (entry, seen) in paper.entries.iter().zip(results) {
            let has_other_result = seen.as_ref().is_some_and(|seen| !seen.check.passed());
            let has_model = seen.is_some();
            let expectation = Expectation::of(entry, seen.filter(|seen| seen.check.passed()));
            let is_cut = expectation.value.as_ref().is_some_and(|value| !value.datum.is_complete());
            let warning = match (has_other_result, is_cut, has_model) {
                (true, ..) => {
                    "the model answer does not print what is recorded, and the recording counts"
                }
                (_, true, true) => {
                    "the value has no end in sight, so only its printed start is compared"
                }
                (_, true, false) => {
                    "the value is cut short and the tests hold no model answer, so only its start is compared"
                }
                _ => "",
            };
            if !warning.is_empty() && worth(entry) > 0.0 {
                scheme.warnings.push(format!("{}: {warning}", label(entry)));
            }
            scheme.expectations.push(expectation);
        }
        Ok(scheme)
    }

    /// Nothing is seen of the entries whose REPL has no model answer.
    fn run_model(
        &self,
        paper: &Paper,
        launch: Launcher,
        before_each: &mut dyn FnMut(),
    ) -> Vec<Option<Observation>> {
        let (mut sitting, mut start) = (Sitting::new(paper, launch), 0);
        let mut observe = |(index, entry): (usize, &Entry)| {
            start = if typed(entry).is_none() { index } else { start };
            paper.model(start).next()?;
            before_each();
            let mut seen = sitting.observe(entry);
            // An infinite list stays as it was printed.
            sitting.complete(&mut seen, &mut Unseen::for_polls(MOST_POLLS)).ok();
            if index == start {
                prepare(sitting.session()?, paper).ok()?;
                for input in paper.model(start) {
                    before_each();
                    sitting.player.play(input);
                }
                self.seal(start, sitting.session()?);
            }
            Some(seen)
        };
        paper.entries.iter().enumerate().map(&mut observe).collect()
    }

    /// Comes between loading an answer and testing it.
    pub fn seal(&self, start: usize, session: &mut Session) {
        let Some(Interface { protected, common, imports, .. }) = self.interfaces.get(&start) else {
            return;
        };
        let shared: FxHashSet<Name> =
            if self.shares_names { common.clone() } else { FxHashSet::default() };
        session.seal(&(protected - &shared), &shared);
        if !imports.is_empty() {
            session.submit(imports, &mut Unseen::default());
        }
    }
}

impl Expectation {
    fn of(entry: &Entry, model: Option<Observation>) -> Expectation {
        let outline = syntax::sketch(&Source::input(input_of(entry)));
        let is_declaration = outline.statements().iter().all(|it| !it.declared().is_empty());
        let Some(Observation { check, value, last_terms, .. }) = model else {
            let recorded =
                read_value(&entry.expected(&[])).filter(|_| is_program(entry) && !is_declaration);
            let value = recorded.map(|(start, datum)| Printed { start, datum });
            return Expectation { value, is_declaration, ..Expectation::default() };
        };
        // A recording that was cut down to `error:` accepts any error.
        let has_message = error_start(&check.expected)
            .is_some_and(|at| check.actual.get(at) == check.expected.get(at));
        let raised =
            check.error.as_ref().filter(|error| error.cause == Cause::Raised && has_message);
        Expectation {
            value,
            is_declaration,
            raised: raised.map(|error| error.message.clone()),
            undeclared: check.error.as_ref().and_then(|error| error.undeclared.clone()),
            last_terms: Some(last_terms),
        }
    }
}

/// Starts each REPL once without an answer.
fn interfaces(paper: &Paper, launch: Launcher) -> Result<FxHashMap<usize, Interface>, String> {
    let (mut sitting, mut interfaces) = (Sitting::new(paper, launch), FxHashMap::default());
    for (index, entry) in paper.entries.iter().enumerate() {
        let (line, is_command) = (entry.line + 1, typed(entry).is_none());
        if is_command || sitting.session().is_none() {
            let (check, _) = sitting.player.play(entry);
            sitting.player.problem.take().map_or(Ok(()), Err)?;
            let fault =
                check.complaint.clone().or(check.error.as_ref().map(|error| error.message.clone()));
            if let Some(fault) = fault.filter(|_| !check.passed()) {
                return Err(format!("line {line}: {fault}"));
            }
        }
        let Some(session) = sitting.session() else { continue };
        if is_command {
            prepare(session, paper).map_err(|problem| format!("line {line}: {problem}"))?;
            interfaces.insert(index, Interface::of(paper, index, session)?);
        }
        let (language, demands) = (session.language(), &entry.demands);
        if language.variant.needs_cse() && demands.process.is_some() {
            return Err(format!("line {line}: no process can be told in {language}"));
        } else if (language.variant.needs_cse() || language.is_yocto()) && demands.watches_code() {
            return Err(format!("line {line}: no calls or names can be watched in {language}"));
        } else if !is_program(entry)
            && (demands.most_calls.is_some() || !demands.forbidden.is_empty())
        {
            return Err(format!(
                "line {line}: calls and names are watched only in a program, not in a command"
            ));
        }
    }
    Ok(interfaces)
}
