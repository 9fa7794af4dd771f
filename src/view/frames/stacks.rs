//! The machine's control and stash, as text.

use super::layout::clipped;
use crate::cse::{Control, Machine};
use crate::runtime::brief;
use crate::styled::{Style, Styled, printable};
use crate::term::{Home, Kind, Role, Term, Value, Variable};

/// Control and stash side by side, from the top down, in at most `height` rows under their headings.
pub fn stacks(machine: &Machine, width: usize, height: usize) -> Vec<Styled> {
    let column = |heading: &str, items: Vec<String>, count: usize| {
        let mut rows = vec![Styled::new(Style::Heading, heading)];
        rows.extend(items.iter().map(|item| Styled::plain(&printable(item))));
        if count > height {
            rows[height] = Styled::new(Style::Faint, &format!("… {} more", count + 1 - height));
        }
        rows
    };
    let (control, stash) = stack_tops(machine, height);
    let control = column("control", control, machine.control_len());
    let stash = column("stash", stash, machine.stash_len());
    let left = width * 3 / 5;
    let row = |index: usize| {
        let item = control.get(index).map(|item| clipped(item, left.saturating_sub(2)));
        let mut row = item.unwrap_or_default();
        if let Some(value) = stash.get(index) {
            row.pad_to(left);
            row.append(&clipped(value, width - left));
        }
        row
    };
    (0..control.len().max(stash.len())).map(row).collect()
}

/// At most so many items of the control, and of the stash.
pub fn stack_tops(machine: &Machine, most: usize) -> (Vec<String>, Vec<String>) {
    (
        machine.control().take(most).map(|item| control_text(&item)).collect(),
        machine.stash().take(most).map(|value| brief(value, machine)).collect(),
    )
}

/// Linking replaces predeclared names by their values. This puts the names back.
pub fn as_written(term: &Term) -> Term {
    match term.kind() {
        Kind::Value(Value::Primitive(_) | Value::Number(_) | Value::Opaque(_)) => {
            let span = term.span();
            let variable = Variable::new(span.text().into(), span, Role::Open, Home::Local);
            term.with_kind(Kind::Name(variable))
        }
        kind => term.with_kind(kind.map_children(as_written)),
    }
}

pub fn control_text(item: &Control) -> String {
    match item {
        Control::Term(term) => Control::Term(as_written(term)).to_string(),
        Control::Instruction(..) => item.to_string(),
    }
}
