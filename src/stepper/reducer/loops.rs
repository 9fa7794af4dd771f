//! The rules for loops, which run one turn at a time:
//!
//! ```text
//! while (t) b              →  if (t) { b  while (t) b }
//! for (v; t; u) b          →  if (t) { b  for (u; t; u) b }
//! for (let i = v; t; i = e) b  →  if (t[v/i]) { b[v/i]  for (let i = e[v/i]; t; i = e) b }
//! ```

use super::frame::{Frame, Stage, Turn};
use super::{Control, Event, Reducer, Reduction, Rule, TurnEnd};
use crate::term::{Home, Kind, Replacement, Term, Variable};

/// Whether a loop declares a variable that the third rule cannot substitute away.
pub fn counter_needs_cell(term: &Term) -> bool {
    let Kind::For { start, update, .. } = term.kind() else { return false };
    let Some((counter, _)) = start.as_declaration() else { return false };
    let Kind::Assign(_, next) = update.kind() else { return true };
    let mut observed = counter.early.get() || update.kind().variable() != Some(counter);
    next.walk(&mut |part| {
        observed |= part.as_lambda().is_some()
            || matches!(part.kind(), Kind::Assign(target, _) if target == counter);
    });
    observed
}

impl Reducer {
    pub fn unroll(&mut self, term: &Term) -> Reduction {
        let rule = Rule::Turn { is_first: !self.is_next_turn(1) };
        let reduction = self.replace_redex(rule, term, Control::Redex);
        let earlier = self.is_next_turn(0).then(|| self.end_turn(TurnEnd::Completed)).flatten();
        let (whole, earlier_counter, number) = match earlier {
            Some(turn) => (turn.whole, turn.counter, turn.number + 1),
            None => (term.clone(), None, 1),
        };
        let turn = |test: &Term, body: &Term, rest, counter| Turn {
            whole: whole.clone(),
            test: test.clone(),
            body: body.clone(),
            rest,
            counter,
            stage: Stage::Test,
            number,
        };
        let turn = match (term.kind(), reduction.operands.first()) {
            (Kind::For { start, test, update, body }, Some(value)) => {
                let from = |start: Term| {
                    term.with_kind(Kind::For {
                        start,
                        test: test.clone(),
                        update: update.clone(),
                        body: body.clone(),
                    })
                };
                match (start.as_declaration(), update.kind()) {
                    (Some((counter, _)), Kind::Assign(_, next)) if counter.home == Home::Local => {
                        let binding = [(counter.clone(), Replacement::Value(value.clone()))];
                        let next = next.substitute(&binding);
                        let rest = from(start.with_kind(Kind::Declare(counter.clone(), next)));
                        let value = start.with_kind(Kind::Value(value.clone()));
                        let whole = from(start.with_kind(Kind::Declare(counter.clone(), value)));
                        let [test, body] = [test, body].map(|part| part.substitute(&binding));
                        Turn { whole, ..turn(&test, &body, rest, None) }
                    }
                    (Some((counter, _)), _) => {
                        self.declare(counter, value.clone());
                        let first = turn(test, body, from(update.clone()), Some(counter.clone()));
                        self.with_new_counter(first)
                    }
                    (None, _) => turn(test, body, from(update.clone()), earlier_counter),
                }
            }
            (Kind::While { test, body }, _) => turn(test, body, term.clone(), None),
            _ => return reduction,
        };
        self.control = Control::Evaluate(turn.test.clone());
        self.frames.push(Frame::Turn(Box::new(turn)));
        self.events.push(Event::TurnBegan);
        reduction
    }

    pub fn decide_turn(&mut self, test: &Term, goes_on: bool) -> Reduction {
        let reduction = self.replace_redex(Rule::LoopTest, test, Control::Completed);
        match self.frames.top_mut() {
            Some(Frame::Turn(turn)) if goes_on => {
                turn.stage = Stage::Body;
                self.control = Control::Evaluate(turn.body.clone());
            }
            _ => drop(self.end_turn(TurnEnd::Refused)),
        }
        reduction
    }

    pub fn leave_turn(&mut self, term: &Term) -> Reduction {
        let rule = if matches!(term.kind(), Kind::Break) { Rule::Break } else { Rule::Continue };
        let reduction = self.replace_redex(rule, term, Control::Completed);
        while !matches!(self.frames.top(), Some(Frame::Turn(_)) | None) {
            self.frames.pop();
        }
        if rule == Rule::Break {
            self.end_turn(TurnEnd::Left);
        }
        reduction
    }

    /// Removes the innermost frame, and gives it if it is a turn.
    pub fn end_turn(&mut self, how: TurnEnd) -> Option<Box<Turn>> {
        let Frame::Turn(turn) = self.frames.pop()? else { return None };
        self.events.push(Event::TurnEnded { index: self.frames.len(), how });
        Some(turn)
    }

    /// Whether the frame under the innermost `skip` waits for its loop's next turn.
    pub fn is_next_turn(&self, skip: usize) -> bool {
        let frame = self.frames.iter().rev().nth(skip);
        matches!(frame, Some(Frame::Turn(turn)) if turn.stage == Stage::Rest)
    }

    pub fn next_turn(&mut self) {
        if let Some(Frame::Turn(turn)) = self.frames.pop() {
            let turn = self.with_new_counter(Turn { stage: Stage::Rest, ..*turn });
            self.control = Control::Evaluate(turn.rest.clone());
            self.frames.push(Frame::Turn(Box::new(turn)));
        }
    }

    /// Each turn has a variable of its own, which starts as a copy of the one before.
    fn with_new_counter(&mut self, turn: Turn) -> Turn {
        let Some(old) = &turn.counter else { return turn };
        let new: Variable = self.store.add_cell(old, self.content(old));
        let binding = [(old.clone(), Replacement::Variable(new.clone()))];
        let [whole, test, body, rest] =
            [&turn.whole, &turn.test, &turn.body, &turn.rest].map(|part| part.substitute(&binding));
        Turn { whole, test, body, rest, counter: Some(new), ..turn }
    }
}
