//! What the four Yocto machines give, for reading and in the dissertation's JSON.

use serde_json::{Value as Json, json};

use crate::analysis::machines::{Answer, Datum, Outcome, RuleUse};
use crate::styled::{Style, Styled, counted};
use crate::term::Name;
use crate::view::json;

/// An error is left to the caller.
pub fn machine_text(outcome: &Outcome) -> Vec<Styled> {
    let entry = |(address, value): &(Datum, Datum)| format!("{} ↦ {}", text(address), text(value));
    let mut rows = Vec::new();
    for RuleUse { depth, expression, environment, stored } in &outcome.states {
        let indent = "  ".repeat((*depth).min(30));
        rows.extend(
            stored.iter().map(|stored| {
                Styled::new(Style::Faint, &format!("{indent}store {}", entry(stored)))
            }),
        );
        let environment = environment
            .as_ref()
            .map(|environment| format!("{} ⊢ ", environment_text(environment)))
            .unwrap_or_default();
        rows.push(
            Styled::new(Style::Faint, &(indent + &environment)).with(Style::Plain, expression),
        );
    }
    match &outcome.answer {
        Some(Ok(Answer { value, store })) => {
            rows.push(
                Styled::new(Style::Faint, if outcome.states.is_empty() { "" } else { "⇒ " })
                    .with(Style::Number, &text(value)),
            );
            let margins = std::iter::once("where ").chain(std::iter::repeat("      "));
            rows.extend(store.iter().flatten().zip(margins).map(|(stored, margin)| {
                Styled::new(Style::Faint, margin).with(Style::Plain, &entry(stored))
            }));
        }
        Some(Err(_)) => {}
        None => rows.push(Styled::new(
            Style::Faint,
            &format!(
                "stopped after {}; raise `--limit`, or give 0 for none",
                counted(outcome.steps, "call")
            ),
        )),
    }
    rows
}

fn text(datum: &Datum) -> String {
    match datum {
        Datum::Term(term) => term.clone(),
        Datum::Closure { function, environment } => {
            format!("⟨{function}, {}⟩", environment_text(environment))
        }
        Datum::Address(address) => format!("@{address}"),
        Datum::NamedAddress(name) => format!("@{name}"),
        Datum::Set(members) => {
            format!("{{{}}}", members.iter().map(text).collect::<Vec<_>>().join(", "))
        }
    }
}

fn environment_text(environment: &[(Name, Datum)]) -> String {
    format!(
        "[{}]",
        environment
            .iter()
            .map(|(name, value)| format!("{name} ↦ {}", text(value)))
            .collect::<Vec<_>>()
            .join(", ")
    )
}

/// One line for each state, and one for the result.
pub fn machine_json(outcome: &Outcome) -> Vec<Styled> {
    let entries = |entries: &[(Datum, Datum)]| {
        entries
            .iter()
            .map(|(address, value)| json!([as_json(address), as_json(value)]))
            .collect::<Json>()
    };
    let state = |state: &RuleUse| {
        let environment = state.environment.as_deref().map(environment_json);
        json!({ "depth": state.depth, "expression": state.expression, "environment": environment, "stored": entries(&state.stored) })
    };
    let last = match &outcome.answer {
        Some(Ok(Answer { value, store: None })) => as_json(value),
        Some(Ok(Answer { value, store: Some(store) })) => {
            json!({ "value": as_json(value), "store": entries(store) })
        }
        Some(Err(error)) => json!({ "error": json::diagnostic(error) }),
        None => json!({ "finished": false, "steps": outcome.steps }),
    };
    outcome
        .states
        .iter()
        .map(state)
        .chain([last])
        .map(|line| Styled::plain(&json::line(&line)))
        .collect()
}

fn as_json(datum: &Datum) -> Json {
    match datum {
        Datum::Term(term) => json!(term),
        Datum::Closure { function, environment } => {
            json!({ "function": function, "environment": environment_json(environment) })
        }
        Datum::Address(address) => json!(address),
        Datum::NamedAddress(name) => json!(**name),
        Datum::Set(members) => members.iter().map(as_json).collect(),
    }
}

fn environment_json(environment: &[(Name, Datum)]) -> Json {
    environment.iter().map(|(name, value)| json!([**name, as_json(value)])).collect()
}
