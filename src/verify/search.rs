//! Looks for the first state from a position on that a line fits.

use super::compare::{Comparison, Goal, Pending, without_spread};
use super::line::{Claim, Line, bare, is_literal};
use super::position::{Count, Position};
use super::zero;
use crate::runtime::{Fault, Halt, Host, Input, Number, Output};
use crate::stepper::{Operand, Reading};
use crate::term::{Kind, Layout, Term, Value};

/// The work that a search may do, in moves and nodes compared: about a second, or 100,000 calls.
const THOROUGH: usize = 4_000_000;
const BRIEF: usize = 100_000;

/// Making a long string counts as work too.
const BYTES_PER_MOVE: usize = 64;

/// A term that comes again is noticed if it does so within this many moves of the last line.
const STATES_REMEMBERED: usize = 200;
const LARGEST_REMEMBERED: usize = 100;

/// A search without an answer looks for a repetition once it has made this many moves.
const SUSPICIOUS_MOVES: usize = 4 * STATES_REMEMBERED;

pub struct Search<'a> {
    pub line: &'a Line,
    pub host: Quiet<'a>,
    /// The most calls that it has gone past in a row without coming to the line.
    pub calls_passed: usize,
    /// The first operation on the way that needs the sign which the line before has left off a zero,
    /// as that line has it, and its result then.
    pub needs_lost_sign: Option<(Term, Term)>,
    most_work: usize,
    work_left: usize,
}

pub enum Miss {
    /// No state from here on fits.
    Never,
    Undecided(Undecided),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Undecided {
    TooFar,
    Halted(Halt),
}

impl From<Undecided> for Miss {
    fn from(reason: Undecided) -> Miss {
        Miss::Undecided(reason)
    }
}

impl Undecided {
    pub fn reason(self) -> String {
        match self {
            Undecided::TooFar => {
                "the search gave up after many steps without coming to it".to_owned()
            }
            Undecided::Halted(halt) => Fault::Halt(halt).message(),
        }
    }
}

impl<'a> Search<'a> {
    pub fn thorough(line: &'a Line, host: &'a mut dyn Host) -> Search<'a> {
        Search::new(line, host, THOROUGH)
    }

    pub fn diagnosing(line: &'a Line, host: &'a mut dyn Host) -> Search<'a> {
        // A lone value is meant for the very end, however far that is.
        Search::new(line, host, if is_literal(&line.term) { THOROUGH } else { THOROUGH / 8 })
    }

    pub fn brief(line: &'a Line, host: &'a mut dyn Host) -> Search<'a> {
        Search::new(line, host, BRIEF)
    }

    fn new(line: &'a Line, host: &'a mut dyn Host, most_work: usize) -> Search<'a> {
        let host = Quiet::new(host);
        Search {
            line,
            host,
            calls_passed: 0,
            needs_lost_sign: None,
            most_work,
            work_left: most_work,
        }
    }

    /// Lets it go on. It is given half as much each time, so that the whole stays bounded.
    pub fn renew(&mut self) {
        self.work_left = self.work_left.max(self.most_work);
        self.most_work /= 2;
    }

    pub fn reach(&mut self, from: &Position) -> Result<Position, Miss> {
        let (mut position, goal, claim) = (from.clone(), Goal::whole(self.line), self.line.claim);
        if claim == Claim::State {
            return self.reach_goal(position, &goal);
        }
        let values = results(self.line);
        loop {
            self.note_calls(from.count(), &position);
            let (is_result, work) =
                Comparison::of_results(&position, &values, self.line, self.work_left);
            self.spend(work)?;
            let may_be_state = claim == Claim::StateOrEnd;
            if is_result || (may_be_state && matches!(self.fits(&mut position, &goal), Ok(true))) {
                return Ok(position);
            } else if !self.advance(&mut position)? {
                return Err(Miss::Never);
            }
        }
    }

    pub fn reach_goal(&mut self, mut position: Position, goal: &Goal) -> Result<Position, Miss> {
        let start = position.count();
        for moves in 0.. {
            self.note_calls(start, &position);
            if self.fits(&mut position, goal)? {
                return Ok(position);
            }
            let is_endless = moves == SUSPICIOUS_MOVES && self.repeats(&position);
            if is_endless || !self.advance(&mut position)? {
                break;
            }
        }
        Err(Miss::Never)
    }

    fn note_calls(&mut self, start: Count, position: &Position) {
        self.calls_passed = self.calls_passed.max(position.count().since(start).calls);
    }

    /// Whether the line, which fits the position, is the reduction's value. It may fit the last
    /// few states alike, as `list(1)` does both the call `pair(1, null)` and its result.
    pub fn ends_at(&mut self, position: &Position) -> bool {
        let (mut position, goal) = (position.clone(), Goal::whole(self.line));
        self.work_left = BRIEF;
        while !position.stepper.is_finished() {
            let goes_on = self.line.may_be_value()
                && matches!(self.advance(&mut position), Ok(true))
                && matches!(self.fits(&mut position, &goal), Ok(true));
            if !goes_on {
                return false;
            }
        }
        self.line.is_value_of(&Reading::shallow(&position.stepper, 1))
    }

    pub fn advance(&mut self, position: &mut Position) -> Result<bool, Undecided> {
        let before = position.stepper.work();
        let has_moved = position.advance(&mut self.host);
        if position.has_lost_sign && self.needs_lost_sign.is_none() {
            self.needs_lost_sign = zero::without_sign(&position.stepper, &mut self.host);
        }
        self.spend(1 + position.stepper.work() - before)?;
        Ok(has_moved)
    }

    pub fn part(&mut self, position: &Position, operand: Operand) -> Result<Position, Miss> {
        let part = position.part(operand, &mut self.host).ok_or(Miss::Never)?;
        self.spend(part.stepper.work() + position.stepper.size())?;
        Ok(part)
    }

    /// `None` for a state that is plainly larger than the goal.
    pub fn compare(
        &mut self,
        position: &Position,
        goal: &Goal,
    ) -> Result<Option<Comparison>, Undecided> {
        if position.stepper.deferred() > goal.most_nodes() {
            return Ok(None);
        }
        let comparison = Comparison::of(position, goal, self.line, self.work_left);
        self.spend(comparison.work)?;
        Ok(Some(comparison))
    }

    /// If it does, the position is given the leads that make it so.
    fn fits(&mut self, position: &mut Position, goal: &Goal) -> Result<bool, Miss> {
        if position.misfit.is_some() {
            return Ok(false);
        }
        let Some(comparison) = self.compare(position, goal)? else { return Ok(false) };
        if comparison.is_hopeless {
            return Err(Miss::Never);
        } else if !comparison.differences.is_empty() {
            return Ok(false);
        }
        let mut parts: Vec<(Operand, Position)> = Vec::new();
        for Pending { operand, goal, is_decisive, .. } in comparison.parts_to_search() {
            let part = self.part(position, *operand).and_then(|part| self.reach_goal(part, goal));
            let earlier = parts.iter().find(|(own, _)| own == operand);
            match (part, earlier) {
                // A thunk shows at each of its places, and must have come equally far at all.
                (Ok(part), Some((_, earlier))) if part.count() != earlier.count() => {
                    return Ok(false);
                }
                (Ok(part), _) => parts.push((*operand, part)),
                (Err(Miss::Never), _) if comparison.awaits_thunk => return Ok(false),
                (Err(Miss::Never), _) if !is_decisive => {
                    position.misfit = Some(*operand);
                    return Ok(false);
                }
                (Err(miss), _) => return Err(miss),
            }
        }
        position.has_lost_sign =
            comparison.has_lost_sign || parts.iter().any(|(_, part)| part.has_lost_sign);
        parts.into_iter().for_each(|(operand, part)| position.set_part(operand, part));
        Ok(true)
    }

    /// Whether this very state comes again soon, so that every state to come has been seen.
    fn repeats(&mut self, position: &Position) -> bool {
        let Some(first) = fingerprint(position) else { return false };
        let mut later = position.clone();
        for _ in 0..STATES_REMEMBERED {
            if self.advance(&mut later) != Ok(true) {
                return false;
            } else if fingerprint(&later).as_ref() == Some(&first) {
                return !self.host.has_answered;
            }
        }
        false
    }

    fn spend(&mut self, work: usize) -> Result<(), Undecided> {
        // A stepper that was halted looks like one that is stuck, and must not count as one.
        self.host.poll(0).map_err(Undecided::Halted)?;
        let work = work + std::mem::take(&mut self.host.bytes) / BYTES_PER_MOVE;
        self.work_left = self.work_left.checked_sub(work).ok_or(Undecided::TooFar)?;
        Ok(())
    }
}

/// The values that the line may be giving.
pub fn results(line: &Line) -> Vec<Term> {
    let term = bare(&line.term);
    match (line.claim, term.kind()) {
        (Claim::EndOfList, Kind::Call { callee, arguments }) => {
            let end = |from: usize| {
                let (callee, arguments) = (callee.clone(), arguments[from..].to_vec());
                term.with_kind(Kind::Call { callee, arguments })
            };
            let (items, rest) = without_spread(arguments);
            // A rest that is still delayed would fit any value.
            let known = rest.filter(|rest| !matches!(rest.kind(), Kind::Shown(..)));
            (0..items.len() + usize::from(rest.is_none())).map(end).chain(known.cloned()).collect()
        }
        (_, Kind::Block(statements)) if let [only] = &statements[..] => {
            Vec::from_iter(only.as_declaration().map(|(_, value)| value.clone()))
        }
        _ => vec![term.clone()],
    }
}

/// The text of a small term and the values in it, if they are the whole state.
fn fingerprint(position: &Position) -> Option<(String, Vec<(Value, u64)>)> {
    let reading = Reading::shallow(&position.stepper, LARGEST_REMEMBERED);
    let (mut values, mut is_all) = (Vec::new(), reading.is_whole && !reading.has_thunks());
    reading.term.walk(&mut |part: &Term| {
        let value = match part.kind() {
            Kind::Value(value) => Some(value.clone()),
            kind => kind.variable().and_then(|variable| reading.constant(variable)),
        };
        is_all &= !matches!(part.kind(), Kind::Shown(crate::term::Decoration::Elided, _));
        let serial = value.as_ref().and_then(Value::handle).map_or(0, |own| reading.serial(own));
        values.extend(value.map(|value| (value, serial)));
    });
    let is_known = is_all && !position.has_state && !position.stepper.is_cut_short();
    is_known.then(|| (Layout::ONE_LINE.text(&reading.term), values))
}

/// A host for runs that are only tried. They show nothing, and ask nobody.
pub struct Quiet<'a> {
    host: &'a mut dyn Host,
    halt: Option<Halt>,
    /// Whether a run has had an answer that could be another next time.
    has_answered: bool,
    /// What has been asked for at once, for large values.
    bytes: usize,
}

impl<'a> Quiet<'a> {
    pub fn new(host: &'a mut dyn Host) -> Quiet<'a> {
        Quiet { host, halt: None, has_answered: false, bytes: 0 }
    }
}

impl Output for Quiet<'_> {}

impl Input for Quiet<'_> {
    fn number(&mut self, wanted: Number) -> f64 {
        self.has_answered = true;
        self.host.input().number(wanted)
    }
}

impl Host for Quiet<'_> {
    fn output(&mut self) -> &mut dyn Output {
        self
    }

    fn input(&mut self) -> &mut dyn Input {
        self
    }

    fn poll(&mut self, more_bytes: usize) -> Result<(), Halt> {
        self.bytes = self.bytes.saturating_add(more_bytes);
        self.halt = self.halt.or_else(|| self.host.poll(more_bytes).err());
        self.halt.map_or(Ok(()), Err)
    }
}
