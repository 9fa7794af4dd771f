//! Measures how thunks pile up: an iterative process in Lazy may defer its work in its arguments.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::Stepper;
use super::reducer::frame::Frame;
use super::reducer::references::{self, Reference};
use super::reducer::store::{Object, Thunk};
use crate::term::{Handle, Value};

impl Stepper {
    /// The length of the longest chain of thunks of which each needs the next, whether they are being
    /// forced or are still delayed. It costs the size of the state.
    pub fn pile(&self) -> usize {
        let (mut heights, mut highest) = (FxHashMap::default(), 0);
        for (depth, frame, operands) in self.frames.outwards() {
            let mut thunks = Vec::new();
            references::in_frame(frame, operands, depth == self.frames.len(), &mut |reference| {
                thunks.extend(self.delayed_thunk(&reference))
            });
            highest = thunks
                .into_iter()
                .map(|thunk| self.height(thunk, &mut heights))
                .fold(highest, usize::max);
            highest += usize::from(
                matches!(frame, Frame::Force { code, .. } if !code.span().is_library()),
            );
        }
        highest
    }

    /// A pile may be millions high, so this does not recurse.
    fn height(&self, top: Handle, heights: &mut FxHashMap<Handle, usize>) -> usize {
        let mut pending = vec![(top, false)];
        while let Some((thunk, has_parts_done)) = pending.pop() {
            let Some(code) = self.store.delayed_code(thunk) else { continue };
            let mut parts = Vec::new();
            references::in_term(code, &mut |reference| {
                parts.extend(self.delayed_thunk(&reference))
            });
            if has_parts_done {
                let below = parts.iter().filter_map(|part| heights.get(part)).max().unwrap_or(&0);
                heights.insert(thunk, below + usize::from(!code.span().is_library()));
            } else if let Entry::Vacant(height) = heights.entry(thunk) {
                height.insert(0);
                pending.push((thunk, true));
                pending.extend(parts.into_iter().map(|part| (part, false)));
            }
        }
        heights.get(&top).copied().unwrap_or(0)
    }

    fn delayed_thunk(&self, reference: &Reference) -> Option<Handle> {
        let value = match reference {
            Reference::Value(value) => (*value).clone(),
            Reference::Variable(variable) => self.constant(variable)?,
            Reference::Mutation => return None,
        };
        let Value::Thunk(thunk) = value else { return None };
        matches!(self.store[thunk], Object::Thunk(Thunk::Pending { .. })).then_some(thunk)
    }
}
