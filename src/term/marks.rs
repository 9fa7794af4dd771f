//! The decorations of terms that are made to be shown.

use std::mem::discriminant;

use super::{Decoration, Kind, Term};

impl Term {
    pub fn decorated(self, decoration: Decoration) -> Term {
        self.with_kind(Kind::Shown(decoration, Some(self.clone())))
    }

    /// Marks change neither precedence nor shape.
    pub fn unmarked(&self) -> &Term {
        use Decoration::{Produced, Redex};
        match self.kind() {
            Kind::Shown(Redex | Produced, Some(inner)) => inner.unmarked(),
            _ => self,
        }
    }

    pub fn is_elided(&self) -> bool {
        matches!(self.unmarked().kind(), Kind::Shown(Decoration::Elided, None))
    }

    /// Whether some part of it has this decoration.
    pub fn holds(&self, decoration: &Decoration) -> bool {
        self.any(&|part| matches!(part.kind(), Kind::Shown(own, _) if own == decoration))
    }

    /// The same term without the marks of the redex and the last result, anywhere in it.
    pub fn without_marks(&self) -> Term {
        self.with_kind(self.unmarked().kind().map_children(Term::without_marks))
    }

    /// Whether all of it is marked as the redex.
    pub fn is_redex(&self) -> bool {
        match self.kind() {
            Kind::Shown(Decoration::Redex, _) => true,
            Kind::Shown(Decoration::Produced, Some(inner)) => inner.is_redex(),
            _ => false,
        }
    }

    /// The first part that is marked as the redex, with its mark.
    pub fn redex(&self) -> Option<&Term> {
        if let Kind::Shown(Decoration::Redex, _) = self.kind() {
            return Some(self);
        }
        let mut found = None;
        self.kind().for_each_child(|child| found = found.or_else(|| child.redex()));
        found
    }

    /// With `part` in the place of the redex, and no other marks.
    pub fn with_redex_replaced(&self, part: &Term) -> Term {
        match self.is_redex() {
            true => part.clone(),
            false => self.with_kind(
                self.unmarked().kind().map_children(|child| child.with_redex_replaced(part)),
            ),
        }
    }

    /// Whether a reader could tell the two apart only by their marks.
    pub fn reads_as(&self, other: &Term) -> bool {
        if !self.has_node_of(other) {
            return false;
        }
        let (own, theirs) = (self.unmarked().kind().children(), other.unmarked().kind().children());
        own.len() == theirs.len()
            && own.iter().zip(theirs).all(|(own, theirs)| own.reads_as(theirs))
    }

    /// Whether the two read alike but for their children.
    pub fn has_node_of(&self, other: &Term) -> bool {
        let (own, theirs) = (self.unmarked().kind(), other.unmarked().kind());
        match (own, theirs) {
            (Kind::Value(own), Kind::Value(theirs)) => own == theirs,
            (Kind::Unary(own, _), Kind::Unary(theirs, _)) => own == theirs,
            (Kind::Binary(own, ..), Kind::Binary(theirs, ..)) => own == theirs,
            (Kind::Logical(own, ..), Kind::Logical(theirs, ..)) => own == theirs,
            (Kind::Shown(own, _), Kind::Shown(theirs, _)) => own == theirs,
            _ => {
                let names =
                    [own, theirs].map(|kind| kind.variable().map(|variable| &variable.name));
                discriminant(own) == discriminant(theirs) && names[0] == names[1]
            }
        }
    }
}
