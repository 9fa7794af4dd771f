//! Checks a reduction that was written by hand.
//!
//! No rule of reduction stands here. A stepper runs the first line, and each later line is a
//! `line::Line`: a pattern that some state after the last one must fit. What a line may do beyond a
//! listing is to get ahead in operands that the stepper has not come to, which `position` keeps
//! count of. `search` finds the state, `compare` holds one against a line, and `mistake` explains a
//! line that none fits.

mod compare;
mod line;
mod listing;
mod mistake;
mod nearest;
mod notation;
mod position;
mod search;
mod work;

pub use line::Line;
pub use mistake::{Wrong, order_name};
pub use position::Count;
pub use search::Undecided;
pub use work::{Ending, Report, check_work};

use crate::diagnostic::Diagnostic;
use crate::language::Language;
use crate::program::Program;
use crate::runtime::{Definitions, Host};
use crate::stepper::{Order, Rules, Settings, Stepper};
use crate::term::{Kind, Term};
use position::Position;
use search::{Miss, Search};

/// In reductions. It lets the search count its work inside an endless call of the library.
const LONGEST_STEP: usize = 10_000;

/// A reduction, as far as it has been written.
pub struct Reduction {
    pub language: Language,
    /// The library goes by its equations in one and by its code in the other, for as long as the
    /// lines allow both. There is always one.
    positions: Vec<Position>,
    is_finished: bool,
}

pub enum Verdict {
    Follows(Count),
    Wrong(Box<Wrong>),
    Undecided(Undecided),
}

impl Reduction {
    /// Of the program's last statement, which must be an expression. Those before it run first.
    pub fn new(
        program: &Program,
        earlier: Option<&dyn Definitions>,
        order: Order,
        host: &mut dyn Host,
    ) -> Result<Reduction, Diagnostic> {
        let host = &mut search::Quiet::new(host);
        let may_use_library = !program.library.is_empty() || earlier.is_some();
        let mut positions = Vec::new();
        for library in [false].into_iter().chain(may_use_library.then_some(true)) {
            let settings = Settings {
                rules: Rules { order, library, simplify: false },
                longest_step: LONGEST_STEP,
                ..Settings::plain(program.language)
            };
            positions.push(Position::new(
                Stepper::new(program, earlier, settings, host).hand_over(host)?,
            ));
        }
        let is_finished = positions[0].stepper.is_finished();
        Ok(Reduction { language: program.language, positions, is_finished })
    }

    /// Goes on to the line if it follows, and otherwise stays where it is.
    pub fn check(&mut self, line: &Line, host: &mut dyn Host) -> Verdict {
        let (mut reached, mut undecided) = (Vec::new(), None);
        for position in &self.positions {
            // Once the line is known to follow, a second reading of it is not worth a long search.
            let mut search = if reached.is_empty() {
                Search::thorough(line, host)
            } else {
                Search::brief(line, host)
            };
            match search.reach(position) {
                Ok(next) => reached.push((
                    next.count().since(position.count()),
                    search.ends_at(&next),
                    next,
                )),
                Err(Miss::Never) => {}
                Err(Miss::Undecided(reason)) => undecided = undecided.or(Some(reason)),
            }
        }
        match (reached.first(), undecided) {
            (Some(&(count, ..)), _) => {
                self.is_finished = reached.iter().any(|(_, is_finished, _)| *is_finished);
                self.positions = reached.into_iter().map(|(.., position)| position).collect();
                Verdict::Follows(count)
            }
            (None, Some(reason)) => Verdict::Undecided(reason),
            (None, None) => {
                Verdict::Wrong(Box::new(mistake::explain(&self.positions[0], line, host)))
            }
        }
    }

    /// Whether the last line is the value.
    pub fn is_finished(&self) -> bool {
        self.is_finished
    }

    /// The last line, with its redex decorated.
    pub fn current(&self, host: &mut dyn Host) -> Term {
        self.positions[0].written(&mut search::Quiet::new(host))
    }

    /// A line that follows by one step, or why there is none.
    pub fn next(&self, host: &mut dyn Host) -> Result<Next, Option<Diagnostic>> {
        self.positions[0].next(&mut search::Quiet::new(host)).map(|(_, next)| next)
    }

    /// Takes the step that `next` gives.
    pub fn step(&mut self, host: &mut dyn Host) -> Result<Next, Option<Diagnostic>> {
        let (position, next) = self.positions[0].next(&mut search::Quiet::new(host))?;
        self.is_finished = position.stepper.is_finished();
        self.positions = vec![position];
        Ok(next)
    }
}

pub struct Next {
    pub term: Term,
    pub explanation: String,
}

/// Refuses the variants that the substitution model cannot run.
pub fn check_language(language: Language) -> Result<(), String> {
    match language.variant.needs_cse() {
        true => Err(format!(
            "{language} has no substitution model, so its reductions cannot be checked"
        )),
        false => Ok(()),
    }
}

/// The program's only statement must be an expression, to have a reduction.
pub fn check_is_expression(program: &Program) -> Result<(), Diagnostic> {
    match program.main.statements() {
        [only] if matches!(only.kind(), Kind::Expression(_)) => Ok(()),
        statements => {
            let place = statements.last().unwrap_or(&program.main).span();
            Err(Diagnostic::refusal(place, "a reduction starts with one expression")
                .help("declarations belong to the program, not to its reduction"))
        }
    }
}

#[cfg(test)]
mod tests;
