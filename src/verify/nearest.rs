//! For a line that no state fits, the state that it was most likely meant to be.

use std::mem::discriminant;

use super::compare::{Comparison, Difference, Goal};
use super::line::is_literal;
use super::position::Position;
use super::search::Search;
use crate::term::Term;

/// How much larger than the line the state may be.
const SPARE_NODES: usize = 40;

pub struct Nearest {
    /// Where the search for it began: the last line, or an operand of some state after that.
    pub start: Position,
    /// From there.
    pub moves: usize,
    pub position: Position,
    /// There is at least one.
    pub differences: Vec<Difference>,
}

impl Search<'_> {
    /// Of those that the search has the work left for.
    pub fn nearest(&mut self, start: Position, goal: &Goal) -> Option<Nearest> {
        let spare = if is_literal(&goal.written) { 0 } else { SPARE_NODES };
        let (moves, comparison) = self.least_different(start.clone(), &goal.widened(spare))?;
        self.renew();
        let mut position = start.clone();
        for _ in 0..moves {
            self.advance(&mut position).ok()?;
        }
        if !comparison.differences.is_empty() {
            return Some(Nearest { start, moves, position, differences: comparison.differences });
        }
        for pending in comparison.parts_to_search() {
            let part = self.part(&position, pending.operand).ok()?;
            if self.reach_goal(part.clone(), &pending.goal).is_err() {
                return self.nearest(part, &pending.goal);
            }
        }
        None
    }

    fn least_different(
        &mut self,
        mut position: Position,
        goal: &Goal,
    ) -> Option<(usize, Comparison)> {
        let mut best: Option<(usize, usize, Comparison)> = None;
        for moves in 0.. {
            let Ok(comparison) = self.compare(&position, goal) else { break };
            if let Some(comparison) = comparison {
                // Other things being equal, the writer meant to take a step.
                let distance = 2 * distance(&comparison.differences) + usize::from(moves == 0);
                if best.as_ref().is_none_or(|(least, ..)| distance < *least) {
                    best = Some((distance, moves, comparison));
                }
            }
            if best.as_ref().is_some_and(|(least, ..)| *least == 0)
                || self.advance(&mut position) != Ok(true)
            {
                break;
            }
        }
        best.map(|(_, moves, comparison)| (moves, comparison))
    }
}

/// Roughly how many nodes must go and come. One of the same kind, such as another operator, is
/// taken to keep what is in it.
fn distance(differences: &[Difference]) -> usize {
    let of =
        |Difference { expected, goal: Goal { written, .. }, .. }: &Difference| match discriminant(
            expected.kind(),
        )
            == discriminant(written.kind())
        {
            true => 2 + size(expected).abs_diff(size(written)),
            false => size(expected) + size(written),
        };
    differences.iter().map(of).sum()
}

pub fn size(term: &Term) -> usize {
    let mut nodes = 0;
    term.walk(&mut |part| nodes += usize::from(part.identity() == part.unmarked().identity()));
    nodes
}
