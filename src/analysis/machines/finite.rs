//! Step 3. Each parameter in the text has one address, so there are finitely many, and each holds a set.
//!
//! ```text
//! ρ ⊢ x => e ⇒ {⟨x => e, ρ⟩}        ρ ⊢ x ⇒ σ(ρ(x))
//!
//! ρ ⊢ e_f ⇒ V_f    ρ ⊢ e_a ⇒ V_a ≠ ∅
//! for each ⟨x => e_b, ρ_f⟩ in V_f:    V_a ⊆ σ(x)    ρ_f ∪ {x ↦ x} ⊢ e_b ⇒ R(x => e_b)
//! ───────────────────────────────────────────────────────────────────────────────────
//!                        ρ ⊢ e_f(e_a) ⇒ the union of the R
//! ```
//!
//! Evaluating a body at each call would never end, and evaluating it once would miss what reaches
//! σ later. So a call only reads the table R, and rounds over all the called bodies are repeated
//! until σ and R stop growing. Both are finite, so that happens: it is the least fixed point.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::{
    Answer, Datum, Expression, Run, Stop, expression, extended, free, look_up, parts, text,
};
use crate::term::{Name, Term, Variable};

/// A parameter's name and, where several have that name, which of them it is, from the left.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Address(Name, Option<usize>);

type AbstractEnvironment = Vec<(Name, Address)>;

/// A function has only one environment here, so its place in the text stands for its closure.
type Value = BTreeSet<usize>;

#[derive(Default)]
struct Tables {
    closures: BTreeMap<usize, (Term, AbstractEnvironment)>,
    addresses: FxHashMap<Variable, Address>,
    store: BTreeMap<Address, Value>,
    results: BTreeMap<usize, Value>,
    /// The functions that are called, in the order they were found.
    called: Vec<usize>,
    has_grown: bool,
}

pub(super) fn run(term: &Term, run: &mut Run) -> Result<Answer, Stop> {
    let mut tables = Tables { addresses: addresses(term), ..Tables::default() };
    loop {
        let value = tables.evaluate(term, &Vec::new(), run)?;
        let mut next = 0;
        while let Some(&closure) = tables.called.get(next) {
            let (function, environment) = tables.closures[&closure].clone();
            let (parameter, body) = parts(&function);
            let address = tables.addresses[parameter].clone();
            let result =
                tables.evaluate(body, &extended(&environment, &parameter.name, address), run)?;
            tables.has_grown |= merge(tables.results.entry(closure).or_default(), &result);
            next += 1;
        }
        run.steps += 1;
        if !std::mem::take(&mut tables.has_grown) {
            let store =
                tables.store.iter().map(|(address, value)| (address.datum(), tables.datum(value)));
            return Ok(Answer { value: tables.datum(&value), store: Some(store.collect()) });
        }
    }
}

impl Tables {
    fn evaluate(
        &mut self,
        term: &Term,
        environment: &AbstractEnvironment,
        run: &mut Run,
    ) -> Result<Value, Stop> {
        run.note(term, || Some(data(environment)))?;
        let (callee, argument) = match expression(term) {
            Expression::Function(function) => {
                let place = function.span().range().start;
                self.closures
                    .entry(place)
                    .or_insert_with(|| (function.clone(), environment.clone()));
                return Ok([place].into());
            }
            Expression::Variable(variable) => {
                let address = look_up(environment, variable).ok_or_else(|| free(variable, term))?;
                return Ok(self.store.get(address).cloned().unwrap_or_default());
            }
            Expression::Call(callee, argument) => (callee, argument),
        };
        run.depth += 1;
        let closures = self.evaluate(callee, environment, run)?;
        // A callee without a value never returns, so the argument is not reached.
        let argument = match closures.is_empty() {
            true => Value::new(),
            false => self.evaluate(argument, environment, run)?,
        };
        run.depth -= 1;
        let mut value = Value::new();
        for closure in closures.into_iter().filter(|_| !argument.is_empty()) {
            let address = self.addresses[parts(&self.closures[&closure].0).0].clone();
            if merge(self.store.entry(address.clone()).or_default(), &argument) {
                self.has_grown = true;
                run.note_stored(|| (address.datum(), self.datum(&self.store[&address])));
            }
            value.extend(
                self.results
                    .entry(closure)
                    .or_insert_with(|| {
                        self.called.push(closure);
                        Value::new()
                    })
                    .iter(),
            );
        }
        Ok(value)
    }

    fn datum(&self, value: &Value) -> Datum {
        let closure = |(function, environment): &(Term, AbstractEnvironment)| Datum::Closure {
            function: text(function),
            environment: data(environment),
        };
        Datum::Set(value.iter().map(|place| closure(&self.closures[place])).collect())
    }
}

fn addresses(term: &Term) -> FxHashMap<Variable, Address> {
    let mut namesakes: FxHashMap<&Name, Vec<&Variable>> = FxHashMap::default();
    term.walk(&mut |part| {
        part.binders()
            .for_each(|parameter| namesakes.entry(&parameter.name).or_default().push(parameter));
    });
    let mut addresses = FxHashMap::default();
    for (name, parameters) in namesakes {
        for (number, parameter) in (1..).zip(&parameters) {
            let number = (parameters.len() > 1).then_some(number);
            addresses.insert((*parameter).clone(), Address(name.clone(), number));
        }
    }
    addresses
}

impl Address {
    /// No name has a `.` in it, so `x.2` cannot be taken for one.
    fn datum(&self) -> Datum {
        Datum::NamedAddress(match self {
            Address(name, Some(number)) => format!("{name}.{number}").into(),
            Address(name, None) => name.clone(),
        })
    }
}

/// Whether the set has grown.
fn merge(set: &mut Value, more: &Value) -> bool {
    let before = set.len();
    set.extend(more);
    set.len() > before
}

fn data(environment: &AbstractEnvironment) -> Vec<(Name, Datum)> {
    environment.iter().map(|(name, address)| (name.clone(), address.datum())).collect()
}
