//! What can be done to a program, and read off it, without following its values.

mod inline;
mod survey;

use rustc_hash::FxHashMap;

pub use survey::Survey;

use crate::program::Program;
use crate::runtime::Readiness;
use crate::syntax::Watch;
use crate::term::{Kind, Lambda, Term, Variable};

/// More parameters or arguments than this travel in an array.
const MOST_PARAMETERS: usize = 64;

pub struct Prepared {
    /// The library's declarations, the modules and the main text, in the order they run.
    pub code: Vec<Term>,
    /// How many terms the program had as it was written.
    pub size: usize,
    pub survey: Survey,
}

pub fn prepare(program: &Program, watch: &Watch) -> Prepared {
    let written: Vec<_> =
        program.evaluated_library.iter().chain(program.blocks()).cloned().collect();
    let mut size = 0;
    written.iter().for_each(|term| term.walk(&mut |_| size += 1));
    let readiness = Readiness::of(&written);
    let code = inline::small_functions(&written, size, &readiness, watch);
    let survey = Survey::new(&code, readiness, watch);
    Prepared { code, size, survey }
}

/// `None` for a function that takes an array.
pub fn fixed_parameters(lambda: &Lambda) -> Option<usize> {
    lambda.signature.arity().most.filter(|count| *count <= MOST_PARAMETERS)
}

/// Whether arguments or elements can each wait in a local.
pub fn fit_locals(terms: &[Term]) -> bool {
    terms.len() <= MOST_PARAMETERS && !terms.iter().any(Term::is_spread)
}

/// A call of a lambda that stands right there, as inlining leaves. It needs no function: the
/// parameters become variables of the code around it.
pub fn as_redex(term: &Term) -> Option<(&Lambda, &[Term])> {
    let Kind::Call { callee, arguments } = term.kind() else { return None };
    let fits = |lambda: &&Lambda| fixed_parameters(lambda) == Some(arguments.len());
    Some((callee.as_lambda().filter(fits).filter(|_| fit_locals(arguments))?, arguments))
}

/// The names that always mean one lambda.
#[derive(Default)]
struct Constants(FxHashMap<Variable, Term>);

impl Constants {
    fn note(&mut self, term: &Term) {
        term.walk(&mut |part| {
            if let Some((variable, value)) = part.as_declaration()
                && value.as_lambda().is_some()
                && !variable.assigned.get()
            {
                self.0.insert(variable.clone(), value.clone());
            }
        });
    }

    /// The name and lambda that a call is sure to reach, with a count of arguments that it accepts.
    fn callee<'a>(&'a self, call: &'a Term) -> Option<(&'a Variable, &'a Term)> {
        let Kind::Call { callee, arguments } = call.kind() else { return None };
        let Kind::Name(variable) = callee.kind() else { return None };
        let lambda = self.0.get(variable)?;
        let accepts = lambda.as_lambda()?.signature.arity().accepts(arguments.len());
        (accepts && fit_locals(arguments)).then_some((variable, lambda))
    }
}
