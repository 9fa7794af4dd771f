//! Which names the tests of one REPL take from a hand-in, and which they keep for themselves.
//!
//! A hand-in must not pass by declaring its own `equal`. Yet many exercises ask for a function that
//! the library has too, such as `reverse`, and then the tests must see the student's.

use rustc_hash::{FxHashMap, FxHashSet};

use super::loading::Unseen;
use super::paper::{Paper, label, typed, worth};
use crate::diagnostic::closest;
use crate::language::Language;
use crate::library::{self, Behaviour, Module};
use crate::session::{Session, program_part};
use crate::source::Source;
use crate::syntax::{self, LastSemicolon};
use crate::term::{Kind, Name, Term};

/// What `~ forbid` takes beside the library's names.
pub const LOOPS: &str = "loops";
pub const ASSIGNMENT: &str = "assignment";

#[derive(Default)]
pub struct Interface {
    /// The tests do not see a hand-in's declarations of these.
    pub protected: FxHashSet<Name>,
    /// The names that the tests declare and the model answer mentions.
    pub common: FxHashSet<Name>,
    /// The model answer's imports from built-in modules, which the tests may count on.
    pub imports: String,
    /// By the position of an entry, what it is there to test. Of each list the hand-in must declare
    /// a name, since the library's would pass.
    pub subjects: FxHashMap<usize, Vec<Vec<Name>>>,
}

/// The names of one input.
#[derive(Default)]
struct Names {
    declared: Vec<Name>,
    free: Vec<Name>,
}

impl Interface {
    /// For the REPL that the entry at `start` has just started.
    pub fn of(paper: &Paper, start: usize, session: &mut Session) -> Result<Interface, String> {
        // The tests may move on to a later chapter.
        let variant = session.language().variant;
        let language = Language { chapter: variant.highest_chapter(), variant };
        let mut inputs = Vec::new();
        for (index, entry) in paper.entries.iter().enumerate().skip(start + 1) {
            let Some(text) = typed(entry) else { break };
            if brings_names(text) {
                session.submit(text, &mut Unseen::default());
            }
            inputs.push((index, Names::of(text, language)));
        }
        let given: FxHashSet<Name> = session.given_names().collect();
        let own = start..=start + inputs.len();
        for entry in &paper.entries[own.clone()] {
            let is_known = |name: &&String| {
                given.contains(name.as_str()) || [LOOPS, ASSIGNMENT].contains(&name.as_str())
            };
            if let Some(name) = entry.demands.forbidden.iter().find(|name| !is_known(name)) {
                let known = given.iter().map(|name| &**name).chain([LOOPS, ASSIGNMENT]);
                let advice = closest(name, known).map(|meant| format!("; did you mean `{meant}`?"));
                let (label, advice) = (label(entry), advice.unwrap_or_default());
                return Err(format!(
                    "{label}: `{name}` cannot be forbidden, as the library has no such name{advice}"
                ));
            }
        }
        let models: Vec<_> =
            paper.model(start).filter_map(|entry| parsed(typed(entry)?, language)).collect();
        let imports: Vec<_> = models
            .iter()
            .flat_map(Term::statements)
            .filter(|each| is_built_in_import(each))
            .collect();

        let defined = paper.entries[own].iter().flat_map(|entry| &entry.demands.defined);
        let mut asked: FxHashSet<Name> = defined.map(|name| name.as_str().into()).collect();
        asked.extend(models.iter().flat_map(Term::binders).map(|variable| variable.name.clone()));
        let is_told = !asked.is_empty();

        let mut interface = Interface::default();
        interface.imports.extend(imports.iter().map(|import| import.span().text()));
        interface.protected.extend(imports.into_iter().flat_map(declared_names));
        let taken = interface.follow_declarations(&inputs);
        for (index, names) in taken.iter().filter(|(index, _)| worth(&paper.entries[*index]) > 0.0)
        {
            let demanded = &paper.entries[*index].demands.defined;
            let demanded = names.iter().filter(|name| demanded.iter().any(|own| **own == ***name));
            let subjects = interface.subjects.entry(*index).or_default();
            subjects.extend(demanded.map(|name| vec![name.clone()]));
            // It uses nothing that only a hand-in could declare.
            if names.iter().all(|name| given.contains(name)) {
                if !is_told {
                    asked.extend(names.iter().filter(|name| is_usual_exercise(name)).cloned());
                }
                let own = names.iter().filter(|name| is_told && asked.contains(*name));
                subjects.push(own.cloned().collect());
            }
        }
        // A test may build on the hand-in's name as it declares it again: `const xs = tail(xs);`.
        interface.protected.retain(|name| !asked.contains(name));
        let declared: FxHashSet<_> =
            inputs.into_iter().flat_map(|(_, names)| names.declared).collect();
        interface.protected.extend(given.difference(&asked).cloned());
        interface
            .protected
            .extend(declared.difference(&asked).filter(|_| !models.is_empty()).cloned());
        let mentioned = models.iter().flat_map(Term::statements).flat_map(Term::free_names);
        interface.common = mentioned.chain(asked).filter(|name| declared.contains(name)).collect();
        Ok(interface)
    }

    /// Protects the names that the tests declare before they use them. It gives the names that each
    /// input takes from outside the tests, by itself or through their declarations.
    fn follow_declarations(&mut self, inputs: &[(usize, Names)]) -> Vec<(usize, Vec<Name>)> {
        let mut behind: FxHashMap<Name, Vec<Name>> =
            self.protected.iter().map(|name| (name.clone(), Vec::new())).collect();
        let (mut all, mut used) = (Vec::new(), FxHashSet::default());
        for (index, Names { declared, free }) in inputs {
            let outside =
                |name: &Name| behind.get(name).cloned().unwrap_or_else(|| vec![name.clone()]);
            let mut taken: Vec<_> = free.iter().flat_map(outside).collect();
            taken.sort();
            taken.dedup();
            used.extend(taken.iter().cloned());
            for name in declared {
                behind.insert(name.clone(), taken.clone());
                self.protected.extend(Some(name.clone()).filter(|name| !used.contains(name)));
            }
            all.push((*index, taken));
        }
        all
    }
}

/// Whether it is `:use` or `:chapter`, however far it is spelt out.
fn brings_names(input: &str) -> bool {
    let word = input.split_whitespace().next().filter(|word| word.len() > 1);
    word.is_some_and(|word| [":use", ":chapter"].iter().any(|command| command.starts_with(word)))
}

/// The list and stream functions, but for the one that tests compare with.
fn is_usual_exercise(name: &str) -> bool {
    name != "equal"
        && library::lookup(name).is_some_and(|(_, row)| matches!(row.behaviour, Behaviour::Prelude))
}

fn parsed(input: &str, language: Language) -> Option<Term> {
    syntax::parse(&Source::input(program_part(input)?), language, LastSemicolon::Optional).ok()
}

fn is_built_in_import(statement: &Term) -> bool {
    matches!(statement.kind(), Kind::Import(import) if Module::named(&import.path).is_ok())
}

fn declared_names(statement: &Term) -> Vec<Name> {
    statement.declared().into_iter().map(|variable| variable.name.clone()).collect()
}

impl Names {
    fn of(input: &str, language: Language) -> Names {
        let Some(program) = parsed(input, language) else { return Names::default() };
        let declared: Vec<_> = program.statements().iter().flat_map(declared_names).collect();
        let free =
            program.free_names().into_iter().filter(|name| !declared.contains(name)).collect();
        Names { declared, free }
    }
}
