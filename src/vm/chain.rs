//! After a lazy program has run out of room, looks for a chain of thunks that each hold the one before.
//!
//! Forcing such a chain nests as deeply as an endless recursion does. The difference is that an
//! endless recursion makes each thunk only once the last is running, so the last does not hold it.

use super::word::{Tag, Word};
use super::{CallFrame, Machine, routines};
use crate::runtime::DelayedChain;
use crate::term::{Term, Variable};

/// A shorter chain does not explain why room has run out.
const LEAST_LINKS: usize = 10_000;

/// How many thunks are tried as a chain's start, since others may stand between its links.
const STARTS_TRIED: usize = 16;

/// A chain that ends further than this from the innermost frame is not what has grown too deep.
const INNERMOST_FRAMES: usize = 1000;

/// A thunk, and the variable by which the thunk before it in the chain holds it.
struct Link<'a> {
    thunk: Word,
    variable: &'a Variable,
    is_in_pair: bool,
}

impl Machine {
    /// The chain that fills the stack, if that is what does.
    pub(super) fn chain_being_forced(&self) -> Option<DelayedChain> {
        let innermost = &self.frames[self.frames.len().saturating_sub(INNERMOST_FRAMES)..];
        let innermost: Vec<_> = self.running_thunks(innermost).collect();
        let starts = self.running_thunks(&self.frames[self.frames.len() / 2..]);
        starts.take(STARTS_TRIED).find_map(|start| {
            let links = || self.links(start, Tag::Running).take(self.frames.len());
            let last = links().skip(LEAST_LINKS).last()?;
            innermost.contains(&last.thunk).then(|| self.described(links()))?
        })
    }

    /// A chain that the running function holds, and that nothing has begun to force.
    pub(super) fn chain_being_built(&self) -> Option<DelayedChain> {
        let registers = self.stack.get(self.base..self.live_top())?;
        let starts = registers.iter().filter(|word| self.is_thunk_in(Tag::Pending, **word));
        let chain = starts.take(STARTS_TRIED).find_map(|start| {
            let links = || self.links(*start, Tag::Pending).take_while(|link| !link.is_in_pair);
            links().nth(LEAST_LINKS).and_then(|_| self.described(links()))
        })?;
        // An infinite list makes such a chain as it unfolds, but then the list is what is too large.
        let link = chain.expression.span();
        let makes_a_link = |thunk: Word| {
            let code = self.term_of(thunk).span();
            code.key().0 == link.key().0 && code.range().contains(&link.range().start)
        };
        (!self.running_thunks(&self.frames).any(makes_a_link)).then_some(chain)
    }

    fn term_of(&self, thunk: Word) -> &Term {
        &self.code.prototype(self.heap.words[thunk.index()]).term
    }

    fn running_thunks(&self, frames: &[CallFrame]) -> impl Iterator<Item = Word> {
        let updates = |frame: &&CallFrame| {
            matches!(frame.resume, routines::UPDATE | routines::UPDATE_WITH_VALUE)
        };
        frames.iter().filter(updates).map(|frame| self.stack[frame.base as usize])
    }

    /// They may go round in a circle.
    fn links(&self, start: Word, state: Tag) -> impl Iterator<Item = Link<'_>> {
        std::iter::successors(self.held(start, state), move |link| self.held(link.thunk, state))
    }

    /// A thunk in the given state that an unfinished thunk has captured, by itself or in a pair.
    fn held(&self, holder: Word, state: Tag) -> Option<Link<'_>> {
        let object = &self.heap.words[holder.index()..];
        let captures = self.code.prototype(object[0]).captures.iter().zip(&object[2..]);
        let alone = captures.clone().map(|(variable, word)| (variable, *word, false));
        let in_pairs = captures.flat_map(|(variable, word)| {
            let value =
                if word.is(Tag::Thunk) { self.heap.thunk_value(*word) } else { Some(*word) };
            let parts = value.and_then(|value| self.heap.pair(value));
            parts.into_iter().flatten().map(move |part| (variable, part, true))
        });
        let mut links = alone.chain(in_pairs).map(|(variable, thunk, is_in_pair)| Link {
            thunk,
            variable,
            is_in_pair,
        });
        links.find(|link| link.thunk != holder && self.is_thunk_in(state, link.thunk))
    }

    fn is_thunk_in(&self, state: Tag, word: Word) -> bool {
        word.is(Tag::Thunk) && self.heap.words[word.index() + 1].is(state)
    }

    /// The start may be no true link, and links of several kinds may take turns. The user's are
    /// preferred, and then the first in the text.
    fn described<'a>(&self, links: impl Iterator<Item = Link<'a>>) -> Option<DelayedChain> {
        let chains = links.skip(1).take(STARTS_TRIED).map(|link| DelayedChain {
            expression: self.term_of(link.thunk).clone(),
            variable: link.variable.clone(),
            is_in_pair: link.is_in_pair,
        });
        chains.min_by_key(|chain| {
            let span = chain.expression.span();
            (span.is_library(), chain.variable.span.is_library(), span.range().start)
        })
    }
}
