//! Step 2. Environments hold addresses into one store σ, so they no longer nest.
//!
//! ```text
//! ρ, σ ⊢ x => e ⇒ ⟨x => e, ρ⟩, σ        ρ, σ ⊢ x ⇒ σ(ρ(x)), σ
//!
//! ρ, σ ⊢ e_f ⇒ ⟨x => e_b, ρ_f⟩, σ_f    ρ, σ_f ⊢ e_a ⇒ v_a, σ_a
//! A = |σ_a|    ρ_f ∪ {x ↦ A}, σ_a ∪ {A ↦ v_a} ⊢ e_b ⇒ v, σ_v
//! ────────────────────────────────────────────────────────────
//!                 ρ, σ ⊢ e_f(e_a) ⇒ v, σ_v
//! ```

use super::{
    Answer, Datum, Expression, Run, Stop, expression, extended, free, look_up, parts, text,
};
use crate::term::{Name, Term};

type Environment = Vec<(Name, usize)>;

#[derive(Clone)]
struct Closure {
    function: Term,
    environment: Environment,
}

pub(super) fn run(term: &Term, run: &mut Run) -> Result<Answer, Stop> {
    let mut store = Vec::new();
    let value = datum(&evaluate(term.clone(), Vec::new(), &mut store, run)?);
    let entries = store
        .iter()
        .enumerate()
        .map(|(address, closure)| (Datum::Address(address), datum(closure)));
    Ok(Answer { value, store: Some(entries.collect()) })
}

fn evaluate(
    mut term: Term,
    mut environment: Environment,
    store: &mut Vec<Closure>,
    run: &mut Run,
) -> Result<Closure, Stop> {
    loop {
        run.note(&term, || Some(data(&environment)))?;
        (term, environment) = match expression(&term) {
            Expression::Function(_) => return Ok(Closure { function: term, environment }),
            Expression::Variable(variable) => {
                return look_up(&environment, variable)
                    .map(|address| store[*address].clone())
                    .ok_or_else(|| free(variable, &term));
            }
            Expression::Call(callee, argument) => {
                let closure =
                    run.premise(|run| evaluate(callee.clone(), environment.clone(), store, run))?;
                let argument =
                    run.premise(|run| evaluate(argument.clone(), environment, store, run))?;
                run.count_call()?;
                let ((parameter, body), address) = (parts(&closure.function), store.len());
                run.note_stored(|| (Datum::Address(address), datum(&argument)));
                store.push(argument);
                (body.clone(), extended(&closure.environment, &parameter.name, address))
            }
        };
    }
}

fn datum(closure: &Closure) -> Datum {
    Datum::Closure { function: text(&closure.function), environment: data(&closure.environment) }
}

fn data(environment: &Environment) -> Vec<(Name, Datum)> {
    environment.iter().map(|(name, address)| (name.clone(), Datum::Address(*address))).collect()
}
