//! The names that Explicit-Control, Non-Det and Concurrent add.

use super::row::{Behaviour, Effect, Predeclared, row};
use super::{Call, lookup};
use crate::diagnostic::Diagnostic;
use crate::language::Variant::{self, Concurrent, ExplicitControl, NonDet};
use crate::runtime::Fault;
use crate::term::{Kind, Term, Value};
use Behaviour::{Control, Native, Prelude};

#[rustfmt::skip]
pub static VARIANT_ROWS: &[Predeclared] = &[
    of(ExplicitControl, "call_cc", "f", Control(Effect::CallWithContinuation))
        .help("Calls f with a function that makes this call of call_cc return its argument, whenever it is called.")
        .example("1 + call_cc(k => 10 * k(2))", "3"),
    of(NonDet, "amb", "...alternatives", Control(Effect::Choose { at_random: false }))
        .help("Evaluates the first alternative, and the next whenever the search fails back to it. With none, it fails.")
        .example("amb(amb(), 2, 3)", "2"),
    of(NonDet, "ambR", "...alternatives", Control(Effect::Choose { at_random: true }))
        .help("Like amb, but tries the alternatives in random order."),
    of(NonDet, "cut", "", Control(Effect::Cut))
        .help("Forgets all earlier choices, so that the search never goes back to them."),
    of(NonDet, "require", "p", Prelude)
        .help("Fails unless p is true."),
    of(NonDet, "an_element_of", "xs", Prelude)
        .help("Chooses an element of the list xs, from the first to the last.")
        .example("an_element_of(list(7, 8))", "7"),
    of(NonDet, "an_integer_between", "low, high", Prelude)
        .help("Chooses one of low, low + 1 and so on, up to and including high.")
        .example("an_integer_between(3, 5)", "3"),
    of(NonDet, "implication", "p, q", Prelude)
        .help("Whether q is true if p is.")
        .example("implication(false, false)", "true"),
    of(NonDet, "bi_implication", "p, q", Prelude)
        .help("Whether p and q are both true or both false.")
        .example("bi_implication(false, true)", "false"),
    of(Concurrent, "concurrent_execute", "...functions", Control(Effect::StartThreads))
        .help("Starts a thread for each function of no parameters. The caller goes on beside them."),
    of(Concurrent, "test_and_set", "p", Native(|call| set_flag(call, true)))
        .help("Sets the head of the pair p to true and returns what it was, in one step that no thread can interrupt.")
        .example("test_and_set(list(false))", "false"),
    of(Concurrent, "clear", "p", Native(|call| set_flag(call, false).map(|_| Value::Undefined)))
        .help("Sets the head of the pair p to false."),
];

const fn of(
    variant: Variant,
    name: &'static str,
    parameters: &'static str,
    behaviour: Behaviour,
) -> Predeclared {
    Predeclared { variant, ..row(variant.lowest_chapter(), name, parameters, "any", behaviour) }
}

/// The names that a variant has beyond its chapter's.
pub fn rows_of(variant: Variant) -> impl Iterator<Item = &'static Predeclared> {
    VARIANT_ROWS.iter().filter(move |row| row.variant == variant)
}

/// A name of the library proper, or of whichever variant.
pub fn lookup_anywhere(name: &str) -> Option<&'static Predeclared> {
    lookup(name).map(|(_, row)| row).or_else(|| VARIANT_ROWS.iter().find(|row| row.name == name))
}

impl Predeclared {
    pub fn effect(&self) -> Option<Effect> {
        if let Control(effect) = self.behaviour { Some(effect) } else { None }
    }

    /// An operator is written like a call, but is no value.
    pub fn is_operator(&self) -> bool {
        matches!(self.effect(), Some(Effect::Choose { .. } | Effect::Cut))
    }
}

impl Effect {
    /// Checks the arguments, and gives the call's value. The rest is the machine's work.
    pub(super) fn prepare(self, call: &Call) -> Result<Value, Fault> {
        let (given, wanted) = match self {
            Effect::Choose { .. } => return Ok(Value::Undefined),
            Effect::Cut => return Ok(Value::string("cut")),
            Effect::CallWithContinuation => (1, "a function of one parameter"),
            Effect::StartThreads => (0, "a function without parameters"),
        };
        let fits =
            |position: &usize| call.arity_of(*position).is_ok_and(|arity| arity.accepts(given));
        match (0..call.arguments.len()).find(|position| !fits(position)) {
            Some(position) => Err(call.wrong(position, wanted)),
            None => Ok(Value::Undefined),
        }
    }
}

/// Refuses an operator among the parts of a resolved term, unless it is being applied.
pub fn misused_operator(kind: &Kind) -> Option<Diagnostic> {
    let operator = |term: &Term| match term.kind() {
        Kind::Value(Value::Primitive(primitive)) => {
            Some(primitive.row()).filter(|row| row.is_operator())
        }
        _ => None,
    };
    let as_value = |term: &Term| {
        let name = operator(term)?.name;
        let message = format!("`{name}` is an operator, so it cannot be used as a value");
        let help = format!("apply it in place, or inside a function such as `() => {name}()`");
        Some(Diagnostic::refusal(term.span(), message).help(help))
    };
    let Kind::Call { callee, arguments } = kind else {
        let mut first = None;
        kind.for_each_child(|child| first = first.take().or_else(|| as_value(child)));
        return first;
    };
    let spread = arguments.iter().find(|argument| argument.is_spread());
    match operator(callee).zip(spread) {
        Some((row, spread)) => {
            let message =
                format!("`{}` is an operator, so `...` cannot give its operands", row.name);
            let help = "`an_element_of` chooses from a list";
            Some(Diagnostic::refusal(spread.span(), message).help(help))
        }
        None => arguments.iter().find_map(as_value),
    }
}

/// Gives the head that the pair had.
fn set_flag(call: &mut Call, flag: bool) -> Result<Value, Fault> {
    let pair = call.pair(0)?;
    let old = call.memory.element(pair, 0);
    call.memory.set_element(pair, 0, Value::Boolean(flag));
    Ok(old)
}
