//! Checks a reduction that was written by hand.
//!
//! No rule of reduction stands here. A stepper runs the first line, and `reader` makes a `line::Line`
//! of each later one: a pattern that some state after the last one must fit. What a line may do beyond a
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
mod reader;
mod search;
mod work;

pub use mistake::{Wrong, order_name};
pub use position::Count;
pub use search::Undecided;
pub use work::{Ending, Report, check_work};

use std::rc::Rc;

use crate::diagnostic::Diagnostic;
use crate::language::Language;
use crate::program::Program;
use crate::runtime::{Definitions, Host};
use crate::source::Source;
use crate::stepper::{Rules, Settings, Stepper};
use crate::term::{Kind, Term};
use line::{Claim, Line};
use notation::Scanned;
use position::Position;
use reader::{Lasting, Reader, Row};
use search::{Miss, Search};

/// In reductions. It lets the search count its work inside an endless call of the library.
const LONGEST_STEP: usize = 10_000;

/// A reduction, as far as it has been written.
pub struct Reduction {
    reader: Reader,
    /// Whether the rows go through all the program's statements, and not only the last.
    is_whole_program: bool,
    /// The library goes by its equations in one and by its code in the other, for as long as the
    /// lines allow both. There is always one.
    positions: Vec<Position>,
    is_finished: bool,
}

pub enum Verdict {
    Follows(Count),
    Wrong(Box<Wrong>),
    Undecided(Undecided),
    /// It only explains names, or sums up a turn.
    Silent,
}

/// Which statements of its program a reduction goes through.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    /// That must be an expression. Those before it run first.
    LastStatement,
    WholeProgram,
}

impl Reduction {
    /// Whatever `rules` says of the library, the lines may have it go either way.
    pub fn new(
        program: &Program,
        earlier: Option<&dyn Definitions>,
        (rules, extent): (Rules, Extent),
        host: &mut dyn Host,
    ) -> Result<Reduction, Diagnostic> {
        let host = &mut search::Quiet::new(host);
        let may_use_library = !program.library.is_empty() || earlier.is_some();
        let mut positions = Vec::new();
        for library in [false].into_iter().chain(may_use_library.then_some(true)) {
            let settings = Settings {
                rules: Rules { library, ..rules },
                longest_step: LONGEST_STEP,
                ..Settings::plain(program.language)
            };
            let stepper = Stepper::new(program, earlier, settings, host);
            positions.push(Position::new(match extent {
                Extent::LastStatement => stepper.hand_over(host)?,
                Extent::WholeProgram => stepper.by_hand(),
            }));
        }
        Ok(Reduction {
            reader: Reader::new(program.language, Lasting::of(&positions[0])),
            is_whole_program: extent == Extent::WholeProgram,
            is_finished: positions[0].stepper.is_finished(),
            positions,
        })
    }

    /// Like [`Reduction::check`], for a whole text as one row.
    pub fn check_typed(&mut self, work: &Rc<Source>, host: &mut dyn Host) -> Verdict {
        let scanned = Scanned::new(&work.text);
        let lines = scanned.lines();
        match lines.first().zip(lines.last()) {
            Some((first, last)) => {
                self.check(&Row { work, scanned: &scanned, range: first.start..last.end }, host)
            }
            None => Verdict::Silent,
        }
    }

    /// Goes on to the row if it follows, and otherwise stays where it is.
    fn check(&mut self, row: &Row, host: &mut dyn Host) -> Verdict {
        let mut reader = self.reader.clone();
        let lines = match reader.read(row) {
            Ok(lines) => lines,
            Err(error) => return Verdict::Wrong(Box::new(Wrong::unreadable(error))),
        };
        let mut total = None::<Count>;
        for mut line in lines {
            if self.is_whole_program && line.claim == Claim::State {
                line.claim = Claim::StateOrEnd;
            }
            match self.check_line(&line, host) {
                Verdict::Follows(count) => total = Some(total.unwrap_or_default().plus(count)),
                verdict => return verdict,
            }
        }
        self.reader = reader;
        total.map_or(Verdict::Silent, Verdict::Follows)
    }

    fn check_line(&mut self, line: &Line, host: &mut dyn Host) -> Verdict {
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
