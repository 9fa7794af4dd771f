//! Says in a few words what a step did.

use rustc_hash::FxHashMap;

use super::Detail;
use super::unfold::Unfolder;
use crate::stepper::step::Step;
use crate::stepper::{Order, Rule};
use crate::styled::shortened;
use crate::term::{Kind, Layout, Name, Term, Value, Variable, avoid_capture};

const LONGEST_QUOTE: usize = 50;

/// `places` says how often each thunk stood in the state before, and `bound` is as in `Explainer`.
pub fn explain(
    step: &Step,
    unfolder: &mut Unfolder,
    places: &FxHashMap<u64, usize>,
    bound: &[Name],
) -> String {
    unfolder.opens_thunks = false;
    let mut text = Explainer { step, unfolder, bound }.action();
    if step.ran_off_end && step.rule != Rule::WholeCall {
        text += "; without `return`, the call gives undefined";
    }
    if let Some(library) =
        step.continued.as_ref().filter(|_| step.open_call.is_none() && step.rule != Rule::WholeCall)
    {
        text += &if library.span().is_library() {
            format!("; {} goes on", library.span().source.name)
        } else {
            String::new()
        };
    }
    let forced = step.forced.iter().filter_map(|thunk| {
        let serial = unfolder.stepper.store.serial(*thunk);
        let label = unfolder.names.known_label(serial)?;
        Some(match places.get(&serial)? {
            1 => format!("⟨{label}⟩"),
            2 => format!("⟨{label}⟩ once for both places"),
            count => format!("⟨{label}⟩ once for all {count} places"),
        })
    });
    match forced.collect::<Vec<_>>() {
        forced if forced.is_empty() => text,
        forced => format!("force {}: {text}", forced.join(" and ")),
    }
}

pub fn brief(term: &Term) -> String {
    shortened(&Layout::ONE_LINE.text(&avoid_capture(term)), LONGEST_QUOTE)
}

struct Explainer<'a, 'b> {
    step: &'a Step,
    unfolder: &'a mut Unfolder<'b>,
    /// The names that the redex was shown to bind, if they may differ from the variables' own.
    bound: &'a [Name],
}

impl Explainer<'_, '_> {
    fn action(&mut self) -> String {
        let Step { rule, redex, operands, result, .. } = self.step;
        let holds = operands.first() == Some(&Value::Boolean(true));
        match (rule, redex.kind(), operands.as_slice()) {
            (Rule::Apply, ..) => format!("apply {}", self.application()),
            (Rule::TailCall, ..) => format!("tail call, apply {}", self.application()),
            (Rule::Primitive, _, [Value::Primitive(primitive), rest @ ..]) => {
                match (primitive.row().name, rest, result) {
                    (name @ ("set_head" | "set_tail"), [pair, new], _) => {
                        format!(
                            "the {} of {} becomes {}",
                            &name["set_".len()..],
                            self.label(pair).unwrap_or_else(|| "the pair".to_owned()),
                            self.value(new)
                        )
                    }
                    ("pair", ..) if rest.iter().any(|part| matches!(part, Value::Thunk(_))) => {
                        "make a pair, with its parts delayed".to_owned()
                    }
                    ("list", ..) if rest.iter().any(|part| matches!(part, Value::Thunk(_))) => {
                        "make a list, with its elements delayed".to_owned()
                    }
                    (_, [function, ..], None) => {
                        format!("call {} with the list's elements", self.value(function))
                    }
                    _ => self.equation(),
                }
            }
            (Rule::Logical, Kind::Logical(operator, ..), _) => match result {
                Some(_) => format!("{holds} {} … is {holds}", operator.symbol()),
                None => format!("{holds} {} … is its right side", operator.symbol()),
            },
            (Rule::Conditional, Kind::If { alternative: None, .. }, _) if !holds => {
                "skip the branch".to_owned()
            }
            (Rule::Conditional, ..) => {
                format!("take the {}", if holds { "consequent" } else { "alternative" })
            }
            (Rule::Declare, Kind::Declare(variable, _), [value]) => {
                match self.unfolder.stepper.is_assigned(variable) {
                    true => format!(
                        "declare {} in the store, as {}",
                        self.name(variable),
                        self.value(value)
                    ),
                    false if self.value(value) == *variable.name => {
                        format!("declare {}", variable.name)
                    }
                    false => format!(
                        "declare {0}: {0} := {1}",
                        self.binder(0, variable),
                        self.value(value)
                    ),
                }
            }
            (Rule::Assign, Kind::Assign(variable, _), [value]) => {
                format!("{} becomes {}", self.name(variable), self.value(value))
            }
            (Rule::AssignIndex, _, [array, index, value]) => {
                let (index, value) = (self.value(index), self.value(value));
                match self.label(array) {
                    Some(label) => format!("{label}[{index}] becomes {value}"),
                    None => format!("element {index} of the array becomes {value}"),
                }
            }
            (Rule::Spread, _, [array]) => format!("spread {}", self.value(array)),
            (Rule::Unroll, Kind::For { start, .. }, [value])
                if let Some((counter, _)) = start.as_declaration() =>
            {
                format!("unroll one turn: {} := {}", self.binder(0, counter), self.value(value))
            }
            (Rule::Unroll, ..) => "unroll one turn".to_owned(),
            (Rule::LoopTest, ..) => {
                if holds { "run the loop's body" } else { "the loop ends" }.to_owned()
            }
            (Rule::Break, ..) => "leave the loop".to_owned(),
            (Rule::Continue, ..) => "skip the rest of this turn".to_owned(),
            (Rule::Debugger, ..) => "pass the breakpoint".to_owned(),
            (Rule::NextStatement, ..) => "go on to the next statement".to_owned(),
            _ => self.equation(),
        }
    }

    /// `f: x := 1, y := 2`
    fn application(&mut self) -> String {
        let [callee, arguments @ ..] = self.step.operands.as_slice() else { return String::new() };
        let Some(function) = self.unfolder.stepper.store.function(callee) else {
            return String::new();
        };
        let Some(signature) = function.lambda.as_lambda().map(|lambda| &lambda.signature) else {
            return String::new();
        };
        let name =
            if function.name.is_some() { self.value(callee) } else { "the lambda".to_owned() };
        let (fixed, rest) = arguments.split_at(signature.arity().least);
        let mut values: Vec<_> =
            fixed.iter().take(Detail::BRIEF.items).map(|value| self.value(value)).collect();
        if signature.rest && values.len() == fixed.len() {
            let elements: Vec<_> =
                rest.iter().take(Detail::BRIEF.items).map(|value| self.value(value)).collect();
            values.push(format!(
                "[{}{}]",
                elements.join(", "),
                if rest.len() > elements.len() { ", …" } else { "" }
            ));
        }
        let mut cells =
            self.step.cells.iter().map(|cell| self.name(cell)).collect::<Vec<_>>().into_iter();
        let bindings = signature.parameters.iter().zip(&values).enumerate().map(
            |(position, (parameter, value))| match parameter.assigned.get() {
                true => format!(
                    "{} = {value} in the store",
                    cells.next().unwrap_or_else(|| parameter.name.clone())
                ),
                false => format!("{} := {value}", self.binder(position, parameter)),
            },
        );
        let more = (values.len() < signature.parameters.len()).then(|| "…".to_owned());
        let bindings: Vec<_> = bindings.chain(more).collect();
        let delays =
            self.step.delayed && self.unfolder.stepper.script.settings.order == Order::Lazy;
        match bindings.is_empty() {
            true => name,
            false => {
                format!("{name}: {}{}", bindings.join(", "), if delays { ", delayed" } else { "" })
            }
        }
    }

    /// `1 + 2 is 3`
    fn equation(&mut self) -> String {
        self.unfolder.budget = Detail::BRIEF.nodes;
        let redex = brief(&self.unfolder.node(&self.step.redex, &self.step.operands, None, 0));
        format!("{redex} is {}", self.value(self.step.result.as_ref().unwrap_or(&Value::Undefined)))
    }

    fn value(&mut self, value: &Value) -> String {
        self.unfolder.budget = Detail::BRIEF.nodes;
        brief(&self.unfolder.value(value))
    }

    /// What has been mutated cannot be written out, as it would show the change already made.
    fn label(&mut self, value: &Value) -> Option<String> {
        self.unfolder.survey.is_labelled(value.handle()?).then(|| self.value(value))
    }

    fn binder(&self, position: usize, variable: &Variable) -> Name {
        self.bound.get(position).unwrap_or(&variable.name).clone()
    }

    fn name(&mut self, variable: &Variable) -> Name {
        self.unfolder.names.variable(self.unfolder.stepper, variable).name.clone()
    }
}
