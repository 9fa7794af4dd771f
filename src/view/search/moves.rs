//! A search as the moves that a reader follows. `an_element_of` is a chain of `amb`s, but is told
//! as one choice among its elements.

use super::code;
use crate::cse::{Attempt, Control, Event, Instruction, Machine, Search, Target, Undone};
use crate::diagnostic::Diagnostic;
use crate::runtime::{Host, Memory, brief};
use crate::source::Span;
use crate::styled::{counted, printable, shortened};
use crate::term::Value;
use crate::view::ProgramOutput;
use crate::view::steps::Capturing;

/// In transitions, about a second's work. It keeps a limit on the moves meaningful for an endless loop.
const LONGEST_MOVE: usize = 30_000_000;

const LONGEST_LABEL: usize = 40;

pub struct SearchTrace {
    pub moves: Vec<Move>,
    /// What the program showed after the last move.
    pub output: Vec<ProgramOutput>,
    pub end: SearchEnd,
    pub choices: usize,
    pub failures: usize,
    pub values: Vec<String>,
}

pub struct Move {
    pub kind: MoveKind,
    /// How many choices it lies within. An attempt is not within its own.
    pub depth: usize,
    pub place: Span,
    /// What the program showed since the move before.
    pub output: Vec<ProgramOutput>,
}

pub enum MoveKind {
    Try {
        /// Such as `x = 2`.
        label: String,
        /// If this is not its choice's first attempt, the index of the move that was.
        back_to: Option<usize>,
        undone: Vec<String>,
    },
    /// `within` is the call that the user's own `amb()` ran in.
    Fail {
        within: Option<Span>,
    },
    Cut {
        forgotten: usize,
    },
    Value(String),
}

pub enum SearchEnd {
    Exhausted,
    /// It has as many values as were asked for, and could go on.
    Satisfied,
    AtLimit,
    Stuck(Diagnostic),
}

/// A choice that the search is within.
struct Level {
    /// The machine's number for the choice.
    choice: usize,
    first_move: usize,
}

struct Recorder<'a> {
    machine: Machine,
    host: &'a mut dyn Host,
    trace: SearchTrace,
    levels: Vec<Level>,
    /// Where the search has gone back to and what it undid, until it has made its next attempt.
    return_to: Option<(usize, Vec<String>)>,
}

impl Move {
    /// The code that stands for the move in a listing.
    pub fn quoted(&self) -> &Span {
        if let MoveKind::Fail { within: Some(call) } = &self.kind { call } else { &self.place }
    }
}

impl SearchTrace {
    /// Runs a machine that has its program loaded, until it has `values` values or `limit` moves.
    pub fn of(
        machine: Machine,
        values: usize,
        limit: usize,
        program: &Span,
        host: &mut dyn Host,
    ) -> SearchTrace {
        let (moves, output, choices, failures, found) = Default::default();
        let end = SearchEnd::AtLimit;
        let trace = SearchTrace { moves, output, end, choices, failures, values: found };
        let mut recorder = Recorder { machine, host, trace, levels: Vec::new(), return_to: None };
        let end = recorder.follow(values, limit, program);
        SearchTrace { end, ..recorder.trace }
    }
}

impl Recorder<'_> {
    fn follow(&mut self, values: usize, limit: usize, program: &Span) -> SearchEnd {
        let longest = if limit == usize::MAX { usize::MAX } else { LONGEST_MOVE };
        let mut last_move = 0;
        while self.trace.moves.len() < limit
            && self.machine.statistics().transitions - last_move < longest
        {
            let host = &mut Capturing { host: self.host, output: &mut self.trace.output };
            match self.machine.advance_a_while(host).map(|taken| (taken.event, taken.span)) {
                Some((Some(Event::Search(search)), place)) => {
                    last_move = self.machine.statistics().transitions;
                    self.take(search, place);
                }
                Some(_) => {}
                None if self.machine.is_exhausted() => return SearchEnd::Exhausted,
                None => {
                    if let Some(end) = self.take_value(values, program) {
                        return end;
                    }
                }
            }
        }
        if self.machine.is_exhausted() { SearchEnd::Exhausted } else { SearchEnd::AtLimit }
    }

    fn take(&mut self, search: Search, place: Span) {
        match search {
            Search::Choose(attempt) => self.attempt(&attempt),
            Search::Cut { forgotten } => self.add(MoveKind::Cut { forgotten }, place),
            Search::Fail { within, next } => {
                self.trace.failures += 1;
                self.add(MoveKind::Fail { within }, place);
                next.into_iter().for_each(|attempt| self.go_back(&attempt));
            }
        }
    }

    /// Takes the value of a run that is over, and retries. If the search ends here, gives the reason.
    fn take_value(&mut self, wanted: usize, program: &Span) -> Option<SearchEnd> {
        match self.machine.outcome(self.host)? {
            Err(error) => return Some(SearchEnd::Stuck(error)),
            Ok(value) => {
                self.add(MoveKind::Value(value.clone()), program.clone());
                self.trace.values.push(value);
            }
        }
        if !self.machine.has_choice_left() {
            return Some(SearchEnd::Exhausted);
        } else if self.trace.values.len() >= wanted {
            return Some(SearchEnd::Satisfied);
        }
        let attempt = self.machine.retry()?;
        self.go_back(&attempt);
        None
    }

    fn go_back(&mut self, attempt: &Attempt) {
        while self.levels.pop_if(|level| level.choice != attempt.choice).is_some() {}
        let undone = attempt.undone.iter().map(|undone| undoing(undone, &self.machine)).collect();
        self.return_to = self.levels.pop().map(|level| (level.first_move, undone));
        // The library's later alternative is the rest of its chain, whose first `amb` comes next.
        if !attempt.alternative.span().is_library() {
            self.attempt(attempt);
        }
    }

    fn attempt(&mut self, attempt: &Attempt) {
        let (back_to, undone) = self.return_to.take().unzip();
        let first_move = back_to.unwrap_or(self.trace.moves.len());
        self.trace.choices += usize::from(back_to.is_none());
        let label = self.label(attempt);
        let undone = undone.unwrap_or_default();
        self.add(MoveKind::Try { label, back_to, undone }, attempt.place.clone());
        self.levels.push(Level { choice: attempt.choice, first_move });
    }

    /// The alternative's value, or else its text, with the name that it is for.
    fn label(&mut self, attempt: &Attempt) -> String {
        let value = self.machine.foreseen_value(self.host);
        let value = value.map(|value| shortened(&printable(&value), LONGEST_LABEL));
        let text = value.unwrap_or_else(|| code(attempt.alternative.span(), LONGEST_LABEL));
        let is_passing =
            |item: &Control| matches!(item, Control::Instruction(Instruction::Return(_), _));
        let next = self.machine.control().skip(1).find(|item| !is_passing(item));
        let Some(Control::Instruction(next, _)) = next else { return text };
        match next {
            Instruction::Declare(name) | Instruction::Assign(name) => format!("{name} = {text}"),
            _ => text,
        }
    }

    fn add(&mut self, kind: MoveKind, place: Span) {
        let output = std::mem::take(&mut self.trace.output);
        self.trace.moves.push(Move { kind, depth: self.levels.len(), place, output });
    }
}

/// Such as `n is 0 again, not 1`.
fn undoing(Undone { target, lost, restored }: &Undone, machine: &Machine) -> String {
    let shown = |value: &Value| shortened(&printable(&brief(value, machine)), LONGEST_LABEL);
    let place = match target {
        Target::Variable(variable) => variable.name.to_string(),
        Target::Element { array, index } => {
            let whole = shown(&Value::Array(*array));
            match (machine.length(*array), index) {
                (2, 0) => format!("the head of {whole}"),
                (2, 1) => format!("the tail of {whole}"),
                _ => format!("element {index} of {whole}"),
            }
        }
    };
    match restored {
        Some(value) => format!("{place} is {} again, not {}", shown(value), shown(lost)),
        None => format!("{place} is gone again"),
    }
}

/// The remark for a step of the environment model, where each `amb` in the library is a step.
pub fn remark(search: &Search, machine: &Machine) -> String {
    let tried = |attempt: &Attempt| match attempt.alternative.span().is_library() {
        true => format!("try a candidate of {}", code(&attempt.place, LONGEST_LABEL)),
        false => format!("try {}", code(attempt.alternative.span(), LONGEST_LABEL)),
    };
    match search {
        Search::Choose(attempt) => tried(attempt),
        Search::Fail { next: None, .. } => "fail, with no choice left".to_owned(),
        Search::Fail { next: Some(attempt), .. } => {
            let undone =
                attempt.undone.iter().map(|undone| format!("; {}", undoing(undone, machine)));
            format!("fail, go back and {}{}", tried(attempt), undone.collect::<String>())
        }
        Search::Cut { forgotten } => format!("forget {}", counted(*forgotten, "choice")),
    }
}
