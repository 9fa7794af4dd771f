//! A typing derivation, one numbered judgement a line, premises before their conclusion.

use crate::styled::{Style, Styled, fill};
use crate::typecheck::Derivation;

pub fn derivation(derivation: &Derivation, width: usize) -> Styled {
    let mut lines = Vec::new();
    flatten(derivation, &mut lines);
    let ends = lines.iter().map(|(judgement, _)| judgement.width() + 4);
    let column = ends.filter(|end| end + 30 <= width).max().unwrap_or(width / 2);
    let mut rows = Vec::new();
    for (judgement, reason) in lines {
        rows.push(judgement);
        for part in fill(&reason, width - column) {
            let mut row = rows.pop_if(|last| last.width() + 2 <= column).unwrap_or_default();
            row.pad_to(column);
            rows.push(row.with(Style::Faint, &part));
        }
    }
    Styled::joined(&rows)
}

/// Returns the number of the conclusion's line.
fn flatten(
    Derivation { expression, of, rule, conditions, premises }: &Derivation,
    lines: &mut Vec<(Styled, String)>,
) -> usize {
    let numbers: Vec<_> =
        premises.iter().map(|premise| flatten(premise, lines).to_string()).collect();
    let from =
        if numbers.is_empty() { String::new() } else { format!(", from {}", numbers.join(", ")) };
    let since =
        if conditions.is_empty() { String::new() } else { format!(": {}", conditions.join(", ")) };
    let judgement = Styled::new(Style::Faint, &format!("{:>2}  ", lines.len() + 1))
        .with(Style::Plain, &format!("{expression} : "));
    lines.push((judgement.with(Style::Number, of), format!("{rule}{from}{since}")));
    lines.len()
}
