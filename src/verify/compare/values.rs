//! Holds a value or a name of the state against the many ways in which it can be written.

use super::{Comparer, Place};
use crate::stepper::Order;
use crate::term::{Handle, Kind, Opaque, Term, Unary, Value, Variable};
use crate::verify::line::{name_of, split_number};
use crate::verify::notation::OPAQUE;
use crate::verify::zero::is_minus_zero;

/// A listing puts it before a predeclared name that the program has taken for itself.
const LIBRARY: &str = "library_";

impl<'a> Comparer<'a> {
    /// What a name that a listing has given stands for, unless the state has a variable there.
    pub(super) fn meaning(&self, state: &Term, written: &Term) -> Option<&'a Term> {
        let value = match state.kind() {
            Kind::Name(variable) => Some(self.reading.constant(variable)?),
            Kind::Value(value) => Some(value.clone()),
            Kind::Lambda(_) | Kind::Call { .. } | Kind::Array(_) => None,
            _ => return None,
        };
        let (line, name) = (self.line, name_of(written)?);
        if self.binder_named(name).is_some() || self.reading.constant_named(name).is_some() {
            return None;
        }
        let may_have_name = line.is_listed_name(name)
            && match &value {
                Some(value) => {
                    value.handle().is_some()
                        && (self.position.has_declarations || !self.reading.owns_name(value))
                }
                None => state.as_lambda().is_some(),
            };
        match line.meaning(name).map(|own| line.resolved(own)) {
            // Two names could explain each other.
            Some(meaning) if name_of(meaning).is_some_and(|own| line.meaning(own).is_some()) => {
                Some(&line.elided)
            }
            Some(meaning) => Some(meaning),
            None => may_have_name.then_some(&line.elided),
        }
    }

    /// Whether it is a place in a list that has a name, as `tail²(xs₁)` is.
    fn is_place(&self, written: &Term) -> bool {
        let mut list = written;
        while let Some([inner]) = self.arguments_of("tail", list) {
            list = inner;
        }
        let is_given = |name: &str| {
            self.line.is_copied
                || self.line.is_listed_name(name)
                || self.line.meaning(name).is_some()
        };
        list.identity() != written.identity() && name_of(list).is_some_and(is_given)
    }

    /// A listing does not explain a name again only because a selector in it has been forced.
    fn is_forced_selection(&self, written: &Term) -> bool {
        let selects = ["head", "tail"].iter().any(|own| self.arguments_of(own, written).is_some());
        selects
            && !self.entered.is_empty()
            && self.line.is_copied
            && self.reading.stepper.order() == Order::Lazy
    }

    fn binder_named(&self, name: &str) -> Option<usize> {
        self.scope.iter().rposition(|(own, _)| **own == *name)
    }

    pub(super) fn is_mention(&self, variable: &Variable, name: &str) -> bool {
        let binder = self.scope.iter().rposition(|(_, own)| own == variable);
        let is_renamed = || {
            let base = self.reading.base_name(variable);
            base.is_some_and(|base| name == base || self.is_numbered_form(name, base))
        };
        binder == self.binder_named(name)
            && (binder.is_some() || *variable.name == *name || is_renamed())
    }

    /// Whether the name is `base` with a number that a listing could have added. A listing avoids
    /// only the names of the program's functions; work by hand must avoid all of its names.
    fn is_numbered_form(&self, name: &str, base: &str) -> bool {
        split_number(name).is_some_and(|(own, _)| own == base)
            && match self.reading.constant_named(name) {
                Some(constant) => self.line.is_copied && !constant.is_function(),
                None => self.line.is_copied || !self.reading.stepper.mentions(name),
            }
    }

    pub(super) fn variable(
        &mut self,
        state: &Term,
        variable: &Variable,
        written: &Term,
        place: Place,
    ) {
        let name = name_of(written);
        match (self.reading.constant(variable), name) {
            (Some(_), Some(name))
                if *variable.name == *name && self.binder_named(name).is_none() => {}
            (Some(value), _) => self.value(state, &value, written, place),
            (None, Some(name)) if self.is_mention(variable, name) => {}
            (None, Some(name)) if *variable.name == *name && self.binder_named(name).is_some() => {
                self.capture(state, written)
            }
            (None, _) => self.differ(state, written, false),
        }
    }

    pub(super) fn value(&mut self, state: &Term, value: &Value, written: &Term, place: Place) {
        if value.handle().is_some_and(|handle| !self.seen.insert((handle, written.identity()))) {
            return;
        }
        match (value, name_of(written)) {
            (_, Some(name)) if self.goes_by(value, name, place) => {
                if self.binder_named(name).is_some() {
                    self.capture(state, written);
                }
            }
            (Value::Array(_), _) if self.is_place(written) => {}
            (Value::Thunk(_), _) => {
                let content = self.reading.inside(value);
                self.node(&content, written, place);
            }
            _ if self.is_forced_selection(written) => {}
            (Value::Array(array), _) => {
                if self.data(*array, written).is_none() {
                    self.differ(state, written, false);
                }
            }
            (Value::Function(_), _) if written.as_lambda().is_some() => {
                let lambda = self.reading.inside(value);
                self.node(&lambda, written, Place::Other);
            }
            (Value::Opaque(_), Some(OPAQUE)) => {}
            (Value::Opaque(opaque), None)
                if let Some((arguments, items)) = made_by(opaque, written) =>
            {
                self.elements(arguments.to_vec(), items)
            }
            (Value::Null, _)
                if self.arguments_of("list", written).is_some_and(<[Term]>::is_empty) => {}
            (Value::Number(number), None) if self.is_negated_constant(*number, written) => {}
            _ if is_written_as(value, written) => {
                self.found.has_lost_sign |= is_minus_zero(value) && is_plain_zero(written)
            }
            _ => self.differ(state, written, place == Place::Fixed),
        }
    }

    /// The stepper takes `-size` for a number as soon as `size` has a value.
    fn is_negated_constant(&self, number: f64, written: &Term) -> bool {
        let Kind::Unary(Unary::Negate, operand) = written.kind() else { return false };
        let name = name_of(operand).filter(|name| self.binder_named(name).is_none());
        let constant = name.and_then(|name| self.reading.constant_named(name));
        constant.is_some_and(|own| is_same(&own, &Value::Number(-number)))
    }

    /// Whether a free name stands for the value.
    fn goes_by(&self, value: &Value, name: &str, place: Place) -> bool {
        let constant = self.reading.constant_named(name);
        let is_compared = self.position.has_compared || place == Place::Compared;
        let has_labels = is_compared || self.position.has_state;
        let is_label = |base: &str| {
            (name == base && !constant.as_ref().is_some_and(Value::is_function))
                || self.is_numbered_form(name, base)
        };
        match (self.reading.name_of(value), value) {
            _ if constant.as_ref().is_some_and(|own| is_same(own, value)) => true,
            (Some(own), Value::Number(number)) => own == name && *number != f64::NEG_INFINITY,
            (Some(own), _) => own == name || self.is_renamed(value, own, name),
            // A listing also labels cycles, and what a waiting `===` could tell apart. If a
            // parameter has the name, it is more likely that it was not substituted.
            (None, Value::Array(_)) => {
                (is_label("p") || is_label("array"))
                    && (has_labels || !self.reading.stepper.mentions(name))
            }
            (None, Value::Function(_)) => is_compared && is_label("f"),
            (None, _) => false,
        }
    }

    /// Whether a listing of whole terms could show the value so, to tell it from another named `own`.
    fn is_renamed(&self, value: &Value, own: &str, name: &str) -> bool {
        if self.reading.is_builtin(value) {
            return name.strip_prefix(LIBRARY) == Some(own)
                && self.reading.constant_named(name).is_none();
        }
        let is_needed = || {
            let namesakes = self.reading.namesakes(own);
            namesakes > 1 && split_number(name).is_some_and(|(_, number)| number <= namesakes)
        };
        // In a listing the number stays, even once the other thing is gone.
        self.is_numbered_form(name, own)
            && !self.reading.owns_name(value)
            && (self.line.is_copied || is_needed())
    }

    /// `None` unless the line has brackets, `pair` or `list` here, with as many elements.
    fn data(&mut self, array: Handle, written: &Term) -> Option<()> {
        let memory = self.reading.memory();
        let (mut elements, mut rest) = (Vec::new(), Value::Array(array));
        let items = match (written.kind(), self.arguments_of("pair", written)) {
            (Kind::Array(items), _) => items,
            (_, Some(items)) => memory.as_pair(&rest).map(|_| items)?,
            _ => {
                let (items, end) = without_spread(self.arguments_of("list", written)?);
                while let Some(pair) =
                    memory.as_pair(&rest).filter(|_| elements.len() < items.len())
                {
                    elements.push(memory.element(pair, 0));
                    rest = memory.element(pair, 1);
                }
                // A stream that remembers its tails keeps the later elements in variables.
                let is_remembered = rest.is_function() && self.position.has_state;
                match end {
                    Some(end) if elements.len() == items.len() => {
                        self.node(&end.with_kind(Kind::Value(rest.clone())), end, Place::Other)
                    }
                    Some(_) if !is_remembered => return None,
                    _ => {}
                }
                let ends_alike =
                    end.is_some() || rest == Value::Null && elements.len() == items.len();
                return (ends_alike || items.iter().any(Term::is_elided))
                    .then(|| self.elements(elements, items));
            }
        };
        let length = memory.length(array);
        elements.extend((0..length.min(items.len())).map(|index| memory.element(array, index)));
        (length == items.len() || items.iter().any(Term::is_elided))
            .then(|| self.elements(elements, items))
    }

    /// Up to the first `…`, which may stand for any number of them.
    fn elements(&mut self, elements: Vec<Value>, items: &[Term]) {
        for (element, item) in
            elements.into_iter().zip(items).take_while(|(_, item)| !item.is_elided())
        {
            self.node(&item.with_kind(Kind::Value(element)), item, Place::Other);
        }
    }

    /// Those of a call of this predeclared function.
    fn arguments_of<'t>(&self, function: &str, written: &'t Term) -> Option<&'t [Term]> {
        let Kind::Call { callee, arguments } = written.kind() else { return None };
        let name = name_of(callee).filter(|name| {
            name.strip_prefix(LIBRARY).unwrap_or(name) == function
                && self.binder_named(name).is_none()
        })?;
        let is_own = matches!(self.reading.constant_named(name), None | Some(Value::Primitive(_)));
        is_own.then_some(arguments)
    }
}

/// The items before a final `...rest`, and that rest.
pub fn without_spread(items: &[Term]) -> (&[Term], Option<&Term>) {
    match items {
        [earlier @ .., last] if let Kind::Spread(rest) = last.kind() => (earlier, Some(rest)),
        _ => (items, None),
    }
}

/// A module's value has no literal, so it is written as the call that made it. This gives the
/// arguments of both.
fn made_by<'a, 't>(opaque: &'a Opaque, written: &'t Term) -> Option<(&'a [Value], &'t [Term])> {
    let (recipe, Kind::Call { callee, arguments: items }) = (opaque.recipe()?, written.kind())
    else {
        return None;
    };
    let arguments = recipe.arguments.as_deref()?;
    (name_of(callee)? == recipe.maker.row().name && arguments.len() == items.len())
        .then_some((arguments, items))
}

fn is_written_as(value: &Value, written: &Term) -> bool {
    match (value, written.kind()) {
        (Value::Number(number), Kind::Unary(Unary::Negate, operand)) => {
            let is_infinite = number.is_infinite() && name_of(operand) == Some("Infinity");
            let is_literal =
                matches!(operand.kind(), Kind::Value(own) if *own == Value::Number(-number));
            number.is_sign_negative() && (is_infinite || is_literal)
        }
        (Value::String(whole), Kind::Value(Value::String(text))) if text != whole => {
            let start = text.len().saturating_sub(1);
            whole.len() > start && *text == whole.start(start).concatenate(&"…".into())
        }
        (_, Kind::Value(literal)) => literal == value,
        _ => false,
    }
}

/// Unlike `===`, this holds of `NaN` and itself, and not of `0` and `-0`.
fn is_same(one: &Value, other: &Value) -> bool {
    match (one, other) {
        (Value::Number(one), Value::Number(other)) => {
            one.to_bits() == other.to_bits() || (one.is_nan() && other.is_nan())
        }
        _ => one == other,
    }
}

fn is_plain_zero(written: &Term) -> bool {
    matches!(written.kind(), Kind::Value(Value::Number(number)) if number.to_bits() == 0)
}
