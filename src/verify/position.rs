//! How far a reduction has come.
//!
//! The stepper goes from left to right. Where the writer has worked on an operand further right,
//! that operand has a *lead* of so many moves. When the stepper enters it, it makes them at once.

use super::Next;
use crate::diagnostic::Diagnostic;
use crate::runtime::Host;
use crate::stepper::{Detail, Operand, Presenter, Reading, Stepper};
use crate::term::{Term, avoid_capture};

#[derive(Clone)]
pub struct Position {
    pub stepper: Stepper,
    /// Whether the program has state. If so, the order of operands matters, and none can get a
    /// lead.
    pub has_state: bool,
    /// Whether `===` has compared objects. From then on a listing may show names for them.
    pub has_compared: bool,
    /// Whether the reduction began before the last statement. If so, a function may be shown before
    /// a constant has given it a name.
    pub has_declarations: bool,
    /// Whether the last line has `0` where the state has `-0`.
    pub has_lost_sign: bool,
    /// An operand that cannot fit the line, for as long as its operation stands.
    pub misfit: Option<Operand>,
    moves: usize,
    leads: Vec<(Operand, Lead)>,
}

#[derive(Clone)]
struct Lead {
    moves: usize,
    /// The reductions made in this operand, including those of its own `leads`.
    count: Count,
    leads: Vec<(Operand, Lead)>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Count {
    pub reductions: usize,
    /// How many of the reductions apply a function that is not a primitive.
    pub calls: usize,
}

impl Count {
    pub fn since(self, earlier: Count) -> Count {
        Count {
            reductions: self.reductions.saturating_sub(earlier.reductions),
            calls: self.calls.saturating_sub(earlier.calls),
        }
    }

    pub fn plus(self, other: Count) -> Count {
        Count { reductions: self.reductions + other.reductions, calls: self.calls + other.calls }
    }
}

impl Position {
    pub fn new(stepper: Stepper) -> Position {
        Position {
            has_state: stepper.has_state(),
            has_compared: stepper.compares_objects(),
            has_declarations: !stepper.is_in_last_statement(),
            has_lost_sign: false,
            stepper,
            misfit: None,
            moves: 0,
            leads: Vec::new(),
        }
    }

    pub fn count(&self) -> Count {
        let statistics = self.stepper.statistics();
        let own = Count { reductions: statistics.steps, calls: statistics.calls };
        self.leads.iter().fold(own, |count, (_, lead)| count.plus(lead.count))
    }

    /// Moves to the next state, if there is one.
    pub fn advance(&mut self, host: &mut dyn Host) -> bool {
        self.advance_watched(host, |_| {})
    }

    /// `watch` sees the stepper after its own move, before it makes up for any lead.
    pub fn advance_watched(&mut self, host: &mut dyn Host, watch: impl FnOnce(&Stepper)) -> bool {
        let has_moved = self.make_move(host);
        watch(&self.stepper);
        while let Some(entered) =
            self.leads.iter().position(|(own, _)| self.stepper.waiting(*own).is_none())
        {
            let (operand, lead) = self.leads.swap_remove(entered);
            for _ in 0..lead.moves {
                self.make_move(host);
            }
            self.leads
                .extend(lead.leads.into_iter().map(|(inner, lead)| (inner.within(operand), lead)));
        }
        has_moved
    }

    fn make_move(&mut self, host: &mut dyn Host) -> bool {
        let has_moved = self.stepper.advance(host);
        self.moves += usize::from(has_moved);
        self.has_compared |= self.stepper.compares_objects();
        self.misfit.take_if(|operand| !self.stepper.has_kept(*operand));
        has_moved
    }

    pub fn has_lead(&self, operand: Operand) -> bool {
        self.lead(operand).is_some()
    }

    fn lead(&self, operand: Operand) -> Option<&Lead> {
        self.leads.iter().find(|(own, _)| *own == operand).map(|(_, lead)| lead)
    }

    /// How far a waiting operand has come.
    pub fn part(&self, operand: Operand, host: &mut dyn Host) -> Option<Position> {
        let stepper = self.stepper.part(operand, host)?;
        let mut part = Position { stepper, misfit: None, moves: 0, leads: Vec::new(), ..*self };
        if let Some(lead) = self.lead(operand) {
            for _ in 0..lead.moves {
                part.make_move(host);
            }
            part.leads = lead.leads.clone();
        }
        Some(part)
    }

    pub fn set_part(&mut self, operand: Operand, part: Position) {
        self.leads.retain(|(own, _)| *own != operand);
        if part.moves > 0 || !part.leads.is_empty() {
            self.leads.push((
                operand,
                Lead { moves: part.moves, count: part.count(), leads: part.leads },
            ));
        }
    }

    /// The same leads, for a stepper with the same operands.
    pub fn with_stepper(&self, stepper: Stepper) -> Position {
        Position { stepper, leads: self.leads.clone(), ..*self }
    }

    /// The state after the next step. If there is none, it gives the error that the term is stuck on.
    pub fn next(&self, host: &mut dyn Host) -> Result<(Position, Next), Option<Diagnostic>> {
        let mut next = Position { has_lost_sign: false, ..self.clone() };
        if next.stepper.is_at_block() {
            next.advance(host);
        }
        let mut stepped = None;
        let has_moved = next.advance_watched(host, |stepper| stepped = Some(stepper.clone()));
        let Some(stepped) = stepped.filter(|_| has_moved) else {
            return Err(next.stepper.error().cloned());
        };
        let term = next.written(host);
        Ok((next, Next { term, explanation: explanation(stepped, host) }))
    }

    /// The current term, with its redex marked.
    pub fn written(&self, host: &mut dyn Host) -> Term {
        avoid_capture(&self.with_parts(host))
    }

    fn with_parts(&self, host: &mut dyn Host) -> Term {
        let reading = Reading::written(&self.stepper);
        self.fill(&reading.term, &reading, host)
    }

    fn fill(&self, term: &Term, reading: &Reading, host: &mut dyn Host) -> Term {
        let leading = reading.operand(term).filter(|operand| self.has_lead(*operand));
        match leading.and_then(|operand| self.part(operand, host)) {
            Some(part) => unmarked(&part.with_parts(host)),
            None => {
                term.with_kind(term.kind().map_children(|child| self.fill(child, reading, host)))
            }
        }
    }
}

/// What a listing says of the stepper's last step.
pub fn explanation(mut stepper: Stepper, host: &mut dyn Host) -> String {
    if stepper.is_at_block() {
        stepper.advance(host);
    }
    Presenter::default().show(&stepper, Detail::SCREEN).explanation()
}

fn unmarked(term: &Term) -> Term {
    term.with_kind(term.unmarked().kind().map_children(unmarked))
}
