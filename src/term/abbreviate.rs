//! Shortens a term to about so many columns, with `…` for what is left out.

use super::{Decoration, Kind, Layout, Term, Value};

/// A call or array with more parts keeps its first ones, rather than a little of each.
const FEW_PARTS: usize = 4;

/// Cutting a shorter string would save nothing.
const SHORTEST_STRING: usize = 10;

impl Term {
    /// `…`, or `{…}` for a statement with braces.
    pub fn elided(&self) -> Term {
        let dots = self.with_kind(Kind::Shown(Decoration::Elided, None));
        match self.unmarked().kind() {
            Kind::Block(_) | Kind::If { .. } => self.with_kind(Kind::Block(vec![dots])),
            _ => dots,
        }
    }

    /// The columns that it takes on one line, if they are at most `columns`. This costs no more
    /// than that line does.
    pub fn width_within(&self, columns: usize) -> Option<usize> {
        // Marks, and nodes such as a call's, print few columns of their own.
        let mut nodes = columns.saturating_mul(2).saturating_add(2);
        self.has_at_most(&mut nodes).then(|| self.width()).filter(|width| *width <= columns)
    }

    pub fn width(&self) -> usize {
        Layout::ONE_LINE.columns(self)
    }

    fn has_at_most(&self, nodes: &mut usize) -> bool {
        let mut fits = nodes.checked_sub(1).map(|left| *nodes = left).is_some();
        self.kind().for_each_child(|child| fits = fits && child.has_at_most(nodes));
        fits
    }

    /// Keeps the outline and the start. Names and numbers are never cut, so it may stay wider.
    pub fn abbreviated(&self, columns: usize) -> Term {
        if self.width_within(columns).is_some() {
            return self.clone();
        }
        let kind = match self.kind() {
            Kind::Value(Value::String(text)) if text.len() > columns.max(SHORTEST_STRING) => {
                let start = text.start(columns.max(SHORTEST_STRING) - 3);
                Kind::Value(Value::String(start.concatenate(&"…".into())))
            }
            Kind::Value(_) | Kind::Name(_) | Kind::Shown(_, None) => return self.clone(),
            Kind::Shown(label @ Decoration::Delayed(_), _) if columns < 12 => {
                Kind::Shown(label.clone(), None)
            }
            Kind::Shown(decoration, Some(inner)) => {
                let own = if let Decoration::Delayed(_) = decoration { 5 } else { 0 };
                Kind::Shown(decoration.clone(), Some(inner.abbreviated(columns - own)))
            }
            Kind::Call { callee, arguments } => {
                let callee = callee.abbreviated(columns * 2 / 3);
                let Some(room) = columns.checked_sub(callee.width() + 2) else {
                    return self.elided();
                };
                Kind::Call { callee, arguments: parts(arguments, room) }
            }
            Kind::Array(elements) => Kind::Array(parts(elements, columns.saturating_sub(2))),
            Kind::Block(statements) => Kind::Block(leading(statements, columns.saturating_sub(4))),
            kind => {
                let outline = self.with_kind(kind.map_children(Term::elided));
                let Some(width) = outline.width_within(columns) else { return self.elided() };
                let mut children = Vec::new();
                kind.for_each_child(|child| children.push(child.clone()));
                let mut shared =
                    shared_out(&children, columns - width + children.len()).into_iter();
                kind.map_children(|child| shared.next().unwrap_or_else(|| child.elided()))
            }
        };
        self.with_kind(kind)
    }
}

fn parts(terms: &[Term], columns: usize) -> Vec<Term> {
    let commas = 2 * terms.len().saturating_sub(1);
    match columns.checked_sub(commas) {
        Some(room) if terms.len() <= FEW_PARTS && room >= 2 * terms.len() => {
            let mut parts = shared_out(terms, room);
            parts.dedup_by(|next, last| next.is_elided() && last.is_elided());
            parts
        }
        _ => leading(terms, columns),
    }
}

/// The first terms that fit, and `…` for the others.
fn leading(terms: &[Term], mut columns: usize) -> Vec<Term> {
    let mut kept = Vec::new();
    for (position, term) in terms.iter().enumerate() {
        let after = if position + 1 == terms.len() { 0 } else { ", …".chars().count() };
        let room = columns.saturating_sub(after);
        let Some(width) = term.width_within(room) else {
            let start = (room >= 16).then(|| term.abbreviated(room));
            let start = start.filter(|start| !start.is_elided());
            let has_more = start.is_none() || after > 0;
            kept.extend(start);
            kept.extend(has_more.then(|| term.with_kind(Kind::Shown(Decoration::Elided, None))));
            break;
        };
        kept.push(term.clone());
        columns = columns.saturating_sub(width + 2);
    }
    kept
}

/// Short terms stay whole, and the long ones share what is left.
fn shared_out(terms: &[Term], mut columns: usize) -> Vec<Term> {
    let mut shortest_first: Vec<_> = (0..terms.len()).collect();
    shortest_first
        .sort_by_cached_key(|index| terms[*index].width_within(columns).unwrap_or(columns + 1));
    let mut shown = terms.to_vec();
    for (done, index) in shortest_first.into_iter().enumerate() {
        shown[index] = terms[index].abbreviated(columns / (terms.len() - done));
        columns = columns.saturating_sub(shown[index].width());
    }
    shown
}
