//! Checks a reduction that was written by hand, and finds the first line that does not follow.
//!
//! No rule of reduction stands here. A stepper runs the first line, and each later line is a
//! pattern that one of the stepper's later states must fit, so the writer may skip steps. After
//! `square(2 + 3)` both `square(5)` and `5 * 5` follow. In applicative order `(2 + 3) * (2 + 3)`
//! does not, since no state looks like that. The writer may also reduce an operand that the
//! stepper has not come to yet, and `position` keeps count of such work.
//!
//! `scan`, `listing` and `handwriting` set aside what stands around the expressions, `rows` finds
//! each expression, `notation` makes it Source, and `reader` makes the pattern. Then `search` runs
//! the stepper, `compare` holds each state against the line, and `diagnosis` explains a line that
//! none fits, for example by finding that it follows in another order of evaluation.

mod compare;
mod diagnosis;
mod handwriting;
mod line;
mod listing;
mod misreading;
mod mistake;
mod nearest;
mod notation;
mod position;
mod reader;
mod report;
mod rows;
mod scan;
mod search;
mod work;
mod zero;

pub use mistake::{Mistake, Wrong, order_name};
pub use position::Count;
pub use report::{Ending, Grade, Report, Summary};
pub use search::Undecided;
pub use work::{Exercise, Flaw};

use std::rc::Rc;

use crate::diagnostic::Diagnostic;
use crate::language::Language;
use crate::program::Program;
use crate::runtime::{Definitions, Host};
use crate::source::Source;
use crate::stepper::{Rules, Settings, Stepper};
use crate::term::{Kind, Term};
use line::{Claim, Line};
use mistake::{LONGEST_QUOTE, quote};
use position::Position;
use reader::{Retained, RowReader};
use rows::Row;
use scan::Scanned;
use search::{Miss, Search};

/// The most reductions in one step, so that the search can give up inside an endless library call.
const LONGEST_STEP: usize = 10_000;

/// A reduction, as far as it has been written.
#[derive(Clone)]
pub struct Reduction {
    rules: Rules,
    /// The most calls that one line may skip.
    most_calls: Option<usize>,
    reader: RowReader,
    /// Whether the rows go through all the program's statements, and not only the last.
    is_whole_program: bool,
    /// Where the last line stands: one position has the library go by its equations, and another by
    /// its code, for as long as the lines allow both. This is never empty.
    positions: Vec<Position>,
    /// The position of the first line.
    start: Rc<Position>,
    is_finished: bool,
}

pub enum Verdict {
    Follows(Count),
    Wrong(Box<Wrong>),
    /// Nothing is known of the reasoning, since the line is no expression.
    Unreadable(Diagnostic),
    Undecided(Undecided),
    /// The row takes no step of its own: it explains names, sums up a turn, or is a note.
    Silent,
}

impl Verdict {
    fn is_accepted(&self) -> bool {
        matches!(self, Verdict::Follows(_) | Verdict::Silent)
    }

    fn wrong(mistake: Mistake, line: &Line) -> Verdict {
        Verdict::Wrong(Box::new(Wrong::plain(mistake, &line.span)))
    }
}

/// Why the reduction does not go on to a line.
enum Refusal {
    Missed(Miss),
    /// The rules may reach the line, but not in a way that is allowed.
    Barred(Mistake),
}

/// Which statements of its program a reduction goes through.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    /// Only the last statement, which must be an expression. The earlier statements run first.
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
            rules,
            most_calls: None,
            start: Rc::new(positions[0].clone()),
            reader: RowReader::new(program.language, Retained::of(&positions[0])),
            is_whole_program: extent == Extent::WholeProgram,
            is_finished: positions[0].stepper.is_finished(),
            positions,
        })
    }

    /// Goes on to the end of the text if all of its steps follow, and otherwise stays where it is.
    pub fn check_typed(&mut self, work: &Rc<Source>, host: &mut dyn Host) -> Verdict {
        let (scanned, mut further, mut total) =
            (Scanned::new(&work.text), self.clone(), None::<Count>);
        for row in Row::all(work, &scanned) {
            match further.check(&row, host) {
                Verdict::Follows(count) => total = Some(total.unwrap_or_default().plus(count)),
                Verdict::Silent => {}
                verdict => return verdict,
            }
        }
        *self = further;
        total.map_or(Verdict::Silent, Verdict::Follows)
    }

    /// Takes the row as the first line, if it is the question that the reduction starts from. It may
    /// have a constant's value for its name, as a listing has.
    fn start_with(
        &mut self,
        row: &Row,
        question: &Row,
        host: &mut dyn Host,
    ) -> Result<bool, Diagnostic> {
        let asked = self.reader.clone().read(question)?;
        let mut outcome = Ok(false);
        for row in std::iter::once(row.clone()).chain(row.without_notes()) {
            outcome = self.reader.clone().read(&row).map(|lines| match (&lines[..], &asked[..]) {
                ([line], [asked]) if line.is_same_as(asked) => true,
                ([line], _) => (line.is_copied || !line.has_gaps()) && self.is_start(line, host),
                _ => false,
            });
            if matches!(outcome, Ok(true)) {
                self.check_reading(&row, host);
                break;
            }
        }
        outcome
    }

    fn has_moved(&self) -> bool {
        self.positions[0].count().reductions > 0
    }

    fn is_start(&self, line: &Line, host: &mut dyn Host) -> bool {
        let reached = Search::brief(line, host).reach(&self.start);
        reached.is_ok_and(|position| position.count().reductions == 0)
    }

    /// Goes on to the row if any reading of it follows.
    fn check(&mut self, row: &Row, host: &mut dyn Host) -> Verdict {
        let mut verdict = self.check_reading(row, host);
        for shorter in row.without_notes() {
            if verdict.is_accepted() {
                break;
            }
            let other = self.check_reading(&shorter, host);
            if other.is_accepted() || !shorter.ends_in_name() {
                verdict = other;
            }
        }
        verdict
    }

    fn check_reading(&mut self, row: &Row, host: &mut dyn Host) -> Verdict {
        let mut reader = self.reader.clone();
        let lines = match reader.read(row) {
            Ok(lines) => lines,
            Err(error) => return Verdict::Unreadable(error),
        };
        let mut total = None::<Count>;
        for mut line in lines {
            if self.is_whole_program && line.claim == Claim::State {
                line.claim = Claim::StateOrEnd;
            }
            // `f(5) = g(6)` may be followed by `f(5) = 36`.
            if row.is_left_side && self.has_moved() && self.is_start(&line, host) {
                continue;
            }
            match self.follow(&line, host) {
                Ok(count) => total = Some(total.unwrap_or_default().plus(count)),
                Err(refusal) => return self.verdict(refusal, &line, row, host),
            }
        }
        self.reader = reader;
        total.map_or(Verdict::Silent, Verdict::Follows)
    }

    /// Goes on to the line in each way of reducing the library that comes to it.
    fn follow(&mut self, line: &Line, host: &mut dyn Host) -> Result<Count, Refusal> {
        let (mut reached, mut refusal) = (Vec::new(), Refusal::Missed(Miss::Never));
        for position in &self.positions {
            // Once the line is known to follow, a second reading of it is not worth a long search.
            let mut search = if reached.is_empty() {
                Search::thorough(line, host)
            } else {
                Search::brief(line, host)
            };
            match self.reach(position, &mut search) {
                Ok(next) => reached.push((
                    next.count().since(position.count()),
                    search.ends_at(&next),
                    next,
                )),
                Err(own) if matches!(refusal, Refusal::Missed(Miss::Never)) => refusal = own,
                Err(_) => {}
            }
        }
        let &(count, ..) = reached.first().ok_or(refusal)?;
        self.is_finished = reached.iter().any(|(_, is_finished, _)| *is_finished);
        self.positions = reached.into_iter().map(|(.., position)| position).collect();
        Ok(count)
    }

    fn reach(&self, from: &Position, search: &mut Search) -> Result<Position, Refusal> {
        let reached = search.reach(from);
        let calls = reached.as_ref().ok().map(|next| next.count().since(from.count()).calls);
        let exceeded = self.most_calls.filter(|most| calls.unwrap_or(search.calls_passed) > *most);
        match (reached, exceeded, search.needs_lost_sign.take()) {
            (Ok(_) | Err(Miss::Never), _, Some((operation, result))) => {
                let [operation, result] =
                    [operation, result].map(|term| quote(&term, LONGEST_QUOTE));
                Err(Refusal::Barred(Mistake::SignOfZero { operation, result }))
            }
            (Ok(_) | Err(Miss::Undecided(_)), Some(most), _) => {
                Err(Refusal::Barred(Mistake::Skip { calls, most }))
            }
            (reached, ..) => reached.map_err(Refusal::Missed),
        }
    }

    fn verdict(&self, refusal: Refusal, line: &Line, row: &Row, host: &mut dyn Host) -> Verdict {
        let from = &self.positions[0];
        let misreading = misreading::misreading(line, from).or_else(|| {
            let is_part = row.is_left_side && matches!(refusal, Refusal::Missed(_));
            is_part.then(|| misreading::side_calculation(line, from, host))?
        });
        match (refusal, misreading) {
            _ if misreading::is_note(line, from) => Verdict::Silent,
            (_, Some(error)) => Verdict::Unreadable(error),
            (Refusal::Barred(mistake), _) => Verdict::wrong(mistake, line),
            (Refusal::Missed(Miss::Undecided(reason)), _) => Verdict::Undecided(reason),
            (Refusal::Missed(Miss::Never), _) => {
                Verdict::Wrong(Box::new(diagnosis::explain(from, line, self.rules, host)))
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
