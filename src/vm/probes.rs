//! Counts how often pieces of the user's code run, for marking.
//!
//! Once probing has started, the compiler puts an instruction before each function's body, loop,
//! assignment and mention of a top-level name. Other code has none, and so pays nothing.

use super::instruction::Address;
use super::{CallFrame, Machine};
use crate::term::Term;

#[derive(Default)]
pub struct Probes {
    pub is_on: bool,
    terms: Vec<Term>,
    counts: Vec<u64>,
    /// The calls of probed functions that may still be waiting, from the outermost on.
    calls: Vec<ProbedCall>,
    /// For each probe, whether it is among those.
    is_open: Vec<bool>,
    has_nested_calls: bool,
}

struct ProbedCall {
    probe: usize,
    depth: usize,
    /// Where it returns to, which tells it from a later call at the same depth.
    resume: Address,
}

impl Probes {
    pub fn add(&mut self, term: &Term) -> u32 {
        self.terms.push(term.clone());
        self.counts.push(0);
        self.is_open.push(false);
        self.terms.len() as u32 - 1
    }

    #[inline(never)]
    pub(super) fn hit(&mut self, probe: usize, frames: &[CallFrame]) {
        self.counts[probe] += 1;
        if self.has_nested_calls || self.terms[probe].as_lambda().is_none() {
            return;
        }
        let Some(depth) = frames.len().checked_sub(1) else { return };
        let has_ended =
            |call: &mut ProbedCall| call.depth >= depth || frames[call.depth].resume != call.resume;
        while let Some(ended) = self.calls.pop_if(has_ended) {
            self.is_open[ended.probe] = false;
        }
        self.has_nested_calls = std::mem::replace(&mut self.is_open[probe], true);
        self.calls.push(ProbedCall { probe, depth, resume: frames[depth].resume });
    }
}

impl Machine {
    pub fn start_probing(&mut self) {
        self.code.probes.is_on = true;
    }

    /// The terms that have a probe so far.
    pub fn probed(&self) -> &[Term] {
        &self.code.probes.terms
    }

    /// The terms that have run since the last time, each with its count; and whether a function was
    /// called while a call of the same text was waiting.
    pub fn take_hits(&mut self) -> (Vec<(Term, u64)>, bool) {
        let Probes { terms, counts, calls, is_open, has_nested_calls, .. } = &mut self.code.probes;
        calls.clear();
        is_open.fill(false);
        let hits = terms.iter().zip(counts).filter(|(_, count)| **count > 0);
        let hits = hits.map(|(term, count)| (term.clone(), std::mem::take(count))).collect();
        (hits, std::mem::take(has_nested_calls))
    }
}
