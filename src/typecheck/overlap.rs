//! Whether two types may have a value in common: t ∧ t′ ≠ ∅.

use rustc_hash::FxHashSet;

use super::types::{Shape, Type, Types};
use crate::syntax::Watch;

/// An alias such as `type N<T> = Pair<T, N<List<T>>>` unfolds to ever new types. Past this many
/// different unfoldings with arguments, or this many pairs of types deep, no clash counts as definite.
const MOST_UNFOLDINGS: usize = 2000;
const DEEPEST: usize = 20_000;

struct Comparison<'a> {
    types: &'a mut Types,
    /// Once the watch stops the work, all types count as overlapping, so that nothing false is
    /// remembered.
    watch: &'a Watch<'a>,
    /// The pairs met so far. Meeting one again proves nothing against it, so it overlaps.
    assumed: FxHashSet<(Type, Type)>,
    /// The assumptions that a result rests on, and whether one of them then failed.
    relied_on: FxHashSet<(Type, Type)>,
    refuted: bool,
    unfoldings: FxHashSet<Type>,
    depth: usize,
}

impl Types {
    pub fn overlap(&mut self, left: Type, right: Type, watch: &Watch) -> bool {
        loop {
            let (assumed, relied_on, unfoldings) = Default::default();
            let mut comparison = Comparison {
                types: self,
                watch,
                assumed,
                relied_on,
                refuted: false,
                unfoldings,
                depth: 0,
            };
            let overlap = comparison.overlap(left, right);
            // Each round finds one more disjoint pair, so this ends.
            if !(overlap && comparison.refuted) {
                return overlap;
            }
        }
    }

    /// The alternatives of a type, with no union or alias among them. `any` stands alone.
    pub fn members(&mut self, of: Type) -> Vec<Type> {
        self.members_within(of, &mut FxHashSet::default())
    }

    fn members_within(&mut self, of: Type, unfoldings: &mut FxHashSet<Type>) -> Vec<Type> {
        let (mut members, mut pending, mut seen) = (Vec::new(), vec![of], FxHashSet::default());
        while let Some(next) = pending.pop() {
            match self.shape(next) {
                _ if next == Type::ANY || unfoldings.len() > MOST_UNFOLDINGS => {
                    return vec![Type::ANY];
                }
                _ if !seen.insert(next) => {}
                Shape::Union(inner) => pending.extend(inner.iter().rev()),
                Shape::Alias(alias, arguments) => {
                    unfoldings.extend((!arguments.is_empty()).then_some(next));
                    pending.push(self.instantiate(self.alias(alias).body, &arguments));
                }
                _ => members.push(next),
            }
        }
        // `type A = A` says nothing.
        if members.is_empty() { vec![Type::ANY] } else { members }
    }

    /// The basic type of a literal type; any other type is its own.
    pub fn widened(&self, of: Type) -> Type {
        match self.shape(of) {
            Shape::Literal(basic, _) => basic,
            _ if of == Type::VOID => Type::UNDEFINED,
            _ => of,
        }
    }
}

impl Comparison<'_> {
    fn overlap(&mut self, left: Type, right: Type) -> bool {
        let pair = (left.min(right), left.max(right));
        if self.types.disjoint.contains(&pair) {
            return false;
        } else if left == right || self.depth == DEEPEST {
            return true;
        } else if !self.assumed.insert(pair) {
            self.relied_on.insert(pair);
            return true;
        }
        self.depth += 1;
        let overlap = self.any_members_overlap(pair.0, pair.1);
        self.depth -= 1;
        if !overlap {
            self.types.disjoint.insert(pair);
            self.refuted |= self.relied_on.contains(&pair);
        }
        overlap
    }

    /// Basic and literal types are matched through a set, so that wide unions take linear time.
    fn any_members_overlap(&mut self, left: Type, right: Type) -> bool {
        let [left, right] =
            [left, right].map(|side| self.types.members_within(side, &mut self.unfoldings));
        let types = &*self.types;
        let covers = |wide: &[Type], narrow: &[Type]| {
            let wide: FxHashSet<_> = wide.iter().copied().collect();
            wide.contains(&Type::ANY)
                || narrow
                    .iter()
                    .any(|each| wide.contains(each) || wide.contains(&types.widened(*each)))
        };
        if self.watch.stops_after(left.len() + right.len())
            || covers(&left, &right)
            || covers(&right, &left)
        {
            return true;
        }
        let is_structured = |each: &Type| {
            *each == Type::NULL
                || !matches!(types.shape(*each), Shape::Basic(_) | Shape::Literal(..))
        };
        let [left, right] =
            [left, right].map(|side| side.into_iter().filter(is_structured).collect::<Vec<_>>());
        left.iter().any(|left| {
            right.iter().any(|right| {
                self.watch.stops()
                    || self.structures_overlap(*left, *right)
                    || self.mixed_overlap(*right, *left)
            })
        })
    }

    fn structures_overlap(&mut self, left: Type, right: Type) -> bool {
        match (self.types.shape(left), self.types.shape(right)) {
            (Shape::Function(these, this), Shape::Function(those, that)) => {
                these.len() == those.len()
                    && these.iter().zip(&*those).all(|(left, right)| self.overlap(*left, *right))
                    && self.overlap(this, that)
            }
            (Shape::Pair(head, tail), Shape::Pair(other_head, other_tail)) => {
                self.overlap(head, other_head) && self.overlap(tail, other_tail)
            }
            // Strictly all lists share null, and all arrays the empty one, which would let every clash pass.
            (Shape::List(this), Shape::List(that)) | (Shape::Array(this), Shape::Array(that)) => {
                self.overlap(this, that)
            }
            _ => self.mixed_overlap(left, right),
        }
    }

    /// The rules for two different kinds of type. Each rule is written for one order of the two.
    fn mixed_overlap(&mut self, left: Type, right: Type) -> bool {
        match (self.types.shape(left), self.types.shape(right)) {
            (Shape::Basic(_), Shape::List(_)) => left == Type::NULL,
            (Shape::Pair(head, tail), Shape::List(element)) => {
                self.overlap(head, element) && self.overlap(tail, right)
            }
            // A pair is an array of length 2.
            (Shape::Pair(head, tail), Shape::Array(element)) => {
                self.overlap(head, element) && self.overlap(tail, element)
            }
            (Shape::List(head), Shape::Array(element)) => {
                self.overlap(head, element) && self.overlap(left, element)
            }
            _ => false,
        }
    }
}
