//! A stack that can be saved in constant time: what lies below its top is shared, and never changes.

use std::rc::Rc;

use rustc_hash::FxHashMap;

/// How many items are copied at a time out of a segment that others share.
const REFILL: usize = 16;

/// A top longer than this is worth sealing, so that clones stay cheap and no vector doubles far.
const LONG_TOP: usize = 1024;

#[derive(Clone)]
pub struct Stack<T> {
    top: Vec<T>,
    below: Option<Prefix<T>>,
}

/// The first `length` items of a segment, of which there is at least one, and all below them.
#[derive(Clone)]
struct Prefix<T> {
    segment: Rc<Segment<T>>,
    length: usize,
}

struct Segment<T> {
    items: Vec<T>,
    below: Option<Prefix<T>>,
    /// How many items lie below.
    height: usize,
}

/// For each segment that a walk over several stacks has met, how many of its items it has seen.
#[derive(Clone, Default)]
pub struct Visited(FxHashMap<usize, usize>);

impl<T> Default for Stack<T> {
    fn default() -> Self {
        Stack { top: Vec::new(), below: None }
    }
}

impl<T: Clone> Stack<T> {
    pub fn len(&self) -> usize {
        self.top.len() + self.height()
    }

    fn height(&self) -> usize {
        self.below.as_ref().map_or(0, |part| part.segment.height + part.length)
    }

    #[inline]
    pub fn push(&mut self, item: T) {
        self.top.push(item);
    }

    #[inline]
    pub fn pop(&mut self) -> Option<T> {
        if self.top.is_empty() {
            self.refill();
        }
        self.top.pop()
    }

    #[inline]
    pub fn last(&self) -> Option<&T> {
        let below = || self.below.as_ref().map(|part| &part.segment.items[part.length - 1]);
        self.top.last().or_else(below)
    }

    /// Takes off the last `count` items, and gives the lowest of them first.
    #[inline]
    pub fn take(&mut self, count: usize) -> impl ExactSizeIterator<Item = T> {
        while self.top.len() < count && self.below.is_some() {
            self.refill();
        }
        self.top.drain(self.top.len().saturating_sub(count)..)
    }

    /// From the top down.
    pub fn iter(&self) -> impl Iterator<Item = &T> + Clone {
        let below = self.parts().flat_map(|part| part.segment.items[..part.length].iter().rev());
        self.top.iter().rev().chain(below)
    }

    /// Like `iter`, but without the items that `visited` has seen in another stack.
    pub fn visit(&self, visited: &mut Visited, mut visit: impl FnMut(&T)) {
        self.top.iter().for_each(&mut visit);
        for Prefix { segment, length } in self.parts() {
            let seen = visited.0.entry(Rc::as_ptr(segment) as usize).or_default();
            let before = std::mem::replace(seen, (*seen).max(*length));
            segment.items[before.min(*length)..*length].iter().for_each(&mut visit);
            if before > 0 {
                break;
            }
        }
    }

    /// A copy that shares all its items with this stack.
    pub fn save(&mut self) -> Stack<T> {
        self.seal();
        self.clone()
    }

    pub fn seal_if_long(&mut self) {
        if self.top.len() > LONG_TOP {
            self.seal();
        }
    }

    fn seal(&mut self) {
        if !self.top.is_empty() {
            let (height, items) = (self.height(), self.top.drain(..).collect::<Vec<_>>());
            let (length, below) = (items.len(), self.below.take());
            self.below =
                Some(Prefix { segment: Rc::new(Segment { items, below, height }), length });
        }
    }

    #[cold]
    fn refill(&mut self) {
        let Some(part) = &mut self.below else { return };
        let start = part.length.saturating_sub(REFILL);
        self.top.splice(..0, part.segment.items[start..part.length].iter().cloned());
        part.length = start;
        if start == 0 {
            self.below = part.segment.below.clone();
        }
    }

    fn parts(&self) -> impl Iterator<Item = &Prefix<T>> + Clone {
        std::iter::successors(self.below.as_ref(), |part| part.segment.below.as_ref())
    }
}

/// A long chain of segments must not be dropped by recursion.
impl<T> Drop for Segment<T> {
    fn drop(&mut self) {
        while let Some(mut next) = self.below.take().and_then(|part| Rc::into_inner(part.segment)) {
            self.below = next.below.take();
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(50))]

        #[test]
        fn saved_stacks_behave_as_copied_vectors(moves in prop::collection::vec((0..5u8, 0..40usize), 1..80)) {
            let (mut stack, mut model) = (Stack::default(), Vec::new());
            let mut saved = vec![(stack.clone(), model.clone())];
            for (turn, (choice, count)) in moves.into_iter().enumerate() {
                match choice {
                    0 => (0..count).for_each(|index| {
                        stack.push((turn, index));
                        model.push((turn, index));
                    }),
                    1 => prop_assert_eq!(stack.pop(), model.pop()),
                    2 => prop_assert!(stack.take(count).eq(model.split_off(model.len().saturating_sub(count)))),
                    3 => saved.push((stack.save(), model.clone())),
                    _ => (stack, model) = saved[count % saved.len()].clone(),
                }
                prop_assert_eq!((stack.len(), stack.last()), (model.len(), model.last()));
                prop_assert!(stack.iter().eq(model.iter().rev()));
            }
            let (mut visited, mut seen) = (Visited::default(), std::collections::BTreeSet::new());
            saved.iter().for_each(|(stack, _)| stack.visit(&mut visited, |item| seen.extend([*item])));
            prop_assert_eq!(seen, saved.into_iter().flat_map(|(_, model)| model).collect());
        }
    }
}
