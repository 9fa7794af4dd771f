//! What the four Yocto machines give, for reading and in the dissertation's JSON.

use serde_json::{Value as Json, json};

use crate::analysis::machines::{Answer, Datum, Outcome, RuleUse};
use crate::styled::{Style, Styled, counted};
use crate::term::Name;
use crate::view::json;
use crate::view::run::RAISE_LIMIT;

/// An error is left to the caller.
pub fn machine_text(outcome: &Outcome) -> Vec<Styled> {
    let entry = |(address, value): &(Datum, Datum)| format!("{} ↦ {}", text(address), text(value));
    let mut rows = Vec::new();
    for RuleUse { depth, expression, environment, stored } in &outcome.states {
        let indent = "  ".repeat((*depth).min(30));
        for stored in stored {
            rows.push(Styled::new(Style::Faint, &format!("{indent}store {}", entry(stored))));
        }
        let context = environment.as_ref().map(|own| format!("{} ⊢ ", environment_text(own)));
        let margin = Styled::new(Style::Faint, &(indent + &context.unwrap_or_default()));
        rows.push(margin.with(Style::Plain, expression));
    }
    match &outcome.answer {
        Some(Ok(Answer { value, store })) => {
            let arrow = if outcome.states.is_empty() { "" } else { "⇒ " };
            rows.push(Styled::new(Style::Faint, arrow).with(Style::Number, &text(value)));
            for (position, stored) in store.iter().flatten().enumerate() {
                let margin = if position == 0 { "where " } else { "      " };
                rows.push(Styled::new(Style::Faint, margin).with(Style::Plain, &entry(stored)));
            }
        }
        Some(Err(_)) => {}
        None => {
            let calls = counted(outcome.steps, "call");
            rows.push(Styled::new(Style::Faint, &format!("stopped after {calls}; {RAISE_LIMIT}")));
        }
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
    let entries = environment.iter().map(|(name, value)| format!("{name} ↦ {}", text(value)));
    format!("[{}]", entries.collect::<Vec<_>>().join(", "))
}

/// One line for each state, and one for the result.
pub fn machine_json(outcome: &Outcome) -> Vec<Styled> {
    let entry = |(address, value): &(Datum, Datum)| json!([as_json(address), as_json(value)]);
    let entries = |entries: &[(Datum, Datum)]| entries.iter().map(entry).collect::<Json>();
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
    let objects = outcome.states.iter().map(state).chain([last]);
    objects.map(|object| json::line(&object).into()).collect()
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
