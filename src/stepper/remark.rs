//! Says in a few words what a step did, in the names of the page that it stands on.

use super::Stepper;
use super::reducer::equations::{has_helpers, is_of_module, library_facts};
use super::reducer::{Order, Reduction, Rule};
use super::step::Side;
use crate::runtime::Memory;
use crate::styled::columns;
use crate::term::{Binary, Handle, Kind, Layout, Name, Term, Value, Variable};

/// A remark of at most this many columns needs no shorter form.
pub const BRIEF: usize = 22;

/// A value or equation of more columns than these would repeat the term rather than explain it.
const LONGEST_VALUE: usize = 26;
const LONGEST_EQUATION: usize = 38;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Remark {
    pub full: String,
    /// Ever shorter forms of the remark, for narrower columns.
    shorter: Vec<String>,
}

/// How a page writes things. A remark quotes nothing that would be new to its reader.
pub trait Vocabulary {
    /// A term of the reducer's, as the page would write it.
    fn write(&mut self, term: &Term) -> Option<Term>;
    /// The name of a variable in the store.
    fn variable(&mut self, variable: &Variable) -> Name;
    /// The label of a thunk that was written out under it, and at how many places it stood.
    fn label(&self, thunk: Handle) -> Option<(Name, usize)>;
    /// Whether this delayed part of a pair was dropped unforced along with the pair.
    fn has_gone(&self, pair: Handle, thunk: Handle) -> bool;
}

pub struct Explainer<'a, V> {
    pub stepper: &'a Stepper,
    pub vocabulary: V,
    /// The names that the redex was shown to bind, if they may differ from the variables' own.
    pub bound: &'a [Name],
    /// Whether the redex was all of its row, so that the reader could see that nothing waited.
    pub was_whole: bool,
}

impl From<String> for Remark {
    fn from(full: String) -> Remark {
        Remark { full, shorter: Vec::new() }
    }
}

impl From<&str> for Remark {
    fn from(full: &str) -> Remark {
        full.to_owned().into()
    }
}

impl Remark {
    /// `brief` is asked for only if `full` is long.
    pub fn either(full: Option<String>, brief: impl FnOnce() -> String) -> Remark {
        match full {
            Some(full) if columns(&full) <= BRIEF => full.into(),
            Some(full) => Remark { full, shorter: vec![brief()] },
            None => brief().into(),
        }
    }

    pub fn brief(&self) -> &str {
        self.shorter.last().unwrap_or(&self.full)
    }

    /// The remark's forms, from the longest to the briefest.
    pub fn forms(&self) -> impl Iterator<Item = &str> {
        std::iter::once(&self.full).chain(&self.shorter).map(String::as_str)
    }

    /// Adds a form that is only a little shorter than the full one.
    fn or_nearly(mut self, form: String) -> Remark {
        if !self.shorter.is_empty() {
            self.shorter.insert(0, form);
        }
        self
    }

    pub fn is_empty(&self) -> bool {
        self.full.is_empty()
    }

    /// Adds text around the remark, which is left out where the column is too narrow.
    pub fn with_detail(self, before: &str, after: &str) -> Remark {
        if before.is_empty() && after.is_empty() {
            return self;
        }
        let full = format!("{before}{}{after}", self.full);
        match columns(&full) <= BRIEF {
            true => full.into(),
            false => Remark { full, shorter: [vec![self.full], self.shorter].concat() },
        }
    }

    /// Joins two remarks. Where there is room for only one, the later remark is kept.
    pub fn followed_by(self, later: Remark) -> Remark {
        match (self.is_empty(), later.is_empty()) {
            (_, true) => self,
            (true, _) => later,
            _ => later.with_detail(&format!("{}; ", self.full), ""),
        }
    }
}

impl<V: Vocabulary> Explainer<'_, V> {
    /// The remark on the reduction that began the last step.
    pub fn step(&mut self) -> Remark {
        let step = self.stepper.last_step();
        let (Some(first), Some(rule)) = (&step.first, self.stepper.last_rule()) else {
            return Remark::default();
        };
        let library = step.continued.as_ref().and_then(|redex| match is_of_module(redex) {
            true => Some("the module"),
            false => redex.span().facts()?.owner,
        });
        let is_open = first.body.is_some() && step.result.is_none();
        let after = match library {
            _ if matches!(rule, Rule::WholeCall | Rule::Equation { .. }) => String::new(),
            _ if step.ran_off_end => "; no `return`, so undefined".to_owned(),
            Some(name) if !is_open => format!("; {name} goes on"),
            _ => String::new(),
        };
        let action = self.action(rule, first);
        match step.forced.iter().find_map(|thunk| self.vocabulary.label(*thunk)) {
            None => action.with_detail("", &after),
            Some((label, ..=1)) => action.with_detail(&format!("force ⟨{label}⟩: "), &after),
            Some((label, count)) => {
                let places = if count == 2 { "both".to_owned() } else { format!("all {count}") };
                let nearly = format!("force ⟨{label}⟩ once: {}", action.full);
                let once = format!("force ⟨{label}⟩ once for {places} places: ");
                action.with_detail(&once, &after).or_nearly(nearly)
            }
        }
    }

    /// Adds to `said` the remarks on the reductions that joined the step.
    pub fn with_sides<'s>(
        &mut self,
        said: Remark,
        sides: impl IntoIterator<Item = &'s Side>,
    ) -> Remark {
        sides.into_iter().fold(said, |said, side| match side {
            Side::LoopTest(_) if said.is_empty() => said,
            Side::LoopTest(true) => said.with_detail("", ", so the body runs"),
            Side::LoopTest(false) => said.with_detail("", ", so the loop ends"),
            Side::Declared(variable, value) => said.followed_by(self.declaration(variable, value)),
            Side::Turn { is_first, counter } => {
                said.followed_by(self.turn(*is_first, counter.as_ref()))
            }
        })
    }

    fn action(&mut self, rule: Rule, first: &Reduction) -> Remark {
        let holds = first.operands.first() == Some(&Value::Boolean(true));
        match (rule, first.redex.kind(), first.operands.as_slice()) {
            (Rule::Apply | Rule::TailCall, _, [callee, arguments @ ..]) => {
                self.application(first, callee, arguments)
            }
            (Rule::Equation { .. }, _, [callee, arguments @ ..]) => {
                self.library_equation(first, callee, arguments)
            }
            (Rule::Primitive, _, [Value::Primitive(primitive), arguments @ ..]) => {
                self.primitive(first, primitive.row().name, arguments)
            }
            (Rule::WholeCall, _, [callee, ..]) => {
                let name = self.callee(callee);
                self.outcome(first, &name)
            }
            (Rule::Operator, Kind::Binary(operator, ..), _) => {
                Remark::either(self.equation(first), || verb(*operator, first.result.as_ref()))
            }
            (Rule::Logical, ..) if first.result.is_some() => format!("{holds} decides").into(),
            (Rule::Logical, ..) => "the right side decides".into(),
            (Rule::Conditional, Kind::If { alternative: None, .. }, _) if !holds => {
                "skip the branch".into()
            }
            (Rule::Conditional, ..) if holds => "take the consequent".into(),
            (Rule::Conditional, ..) => "take the alternative".into(),
            (Rule::Declare, Kind::Declare(variable, _), [value]) => {
                let name = self.vocabulary.variable(variable);
                let full = self.value(value).map(|value| format!("{name} starts as {value}"));
                Remark::either(full, || format!("declare {name}"))
            }
            (Rule::Assign, Kind::Assign(variable, _), [value]) => {
                let name = self.vocabulary.variable(variable);
                self.change(&name, value)
            }
            (Rule::AssignIndex, _, [array, index, value]) => {
                let index = self.value(index).unwrap_or_default();
                match self.name(array) {
                    Some(name) => self.change(&format!("{name}[{index}]"), value),
                    None => self.change(&format!("element {index}"), value),
                }
            }
            (Rule::Read, Kind::Name(variable), _) => {
                let name = self.vocabulary.variable(variable);
                Remark::either(self.equation(first), || format!("read {name}"))
            }
            (Rule::Index, _, [_, index]) => {
                let index = self.value(index).unwrap_or_default();
                Remark::either(self.equation(first), || format!("take element {index}"))
            }
            (Rule::Spread, ..) => "spread the elements".into(),
            (Rule::Turn { .. }, ..) => self.with_sides(Remark::default(), &Side::of(first)),
            (Rule::LoopTest, ..) if holds => "run the loop's body".into(),
            (Rule::LoopTest, ..) => "the loop ends".into(),
            (Rule::Break, ..) => "leave the loop".into(),
            (Rule::Continue, ..) => "skip to the next turn".into(),
            (Rule::Debugger, ..) => "pass the breakpoint".into(),
            _ => Remark::either(self.equation(first), || "apply the operator".to_owned()),
        }
    }

    fn change(&mut self, place: &str, value: &Value) -> Remark {
        let full = self.value(value).map(|value| format!("{place} becomes {value}"));
        Remark::either(full, || format!("assign {place}"))
    }

    fn turn(&mut self, is_first: bool, counter: Option<&(Variable, Value)>) -> Remark {
        let turn = if is_first { "first turn" } else { "next turn" };
        let full = counter.and_then(|(own, value)| {
            Some(format!("{turn}: {} := {}", own.name, self.value(value)?))
        });
        Remark::either(full, || turn.to_owned())
    }

    /// A constant that goes on standing for its value under its own name needs no remark.
    fn declaration(&mut self, variable: &Variable, value: &Value) -> Remark {
        match self.name(value) {
            Some(name) if name == variable.name => Remark::default(),
            _ => {
                let full = self.value(value).map(|value| format!("{} := {value}", variable.name));
                Remark::either(full, || format!("substitute {}", variable.name))
            }
        }
    }

    fn primitive(&mut self, first: &Reduction, name: &str, arguments: &[Value]) -> Remark {
        match (name, arguments) {
            ("set_head" | "set_tail", [pair, new]) => {
                let part = &name["set_".len()..];
                match self.name(pair) {
                    Some(pair) => self.change(&format!("{part}({pair})"), new),
                    None => self.change(&format!("the {part}"), new),
                }
            }
            ("head" | "tail", [Value::Array(pair)]) => self.selection(first, name, *pair),
            (_, [function, ..]) if first.result.is_none() => {
                format!("call {} with the elements", self.callee(function)).into()
            }
            _ => self.outcome(first, name),
        }
    }

    fn selection(&mut self, first: &Reduction, name: &str, pair: Handle) -> Remark {
        let step = self.stepper.last_step();
        let last = match step.selectors.last() {
            Some(Value::Primitive(selector)) => selector.row().name,
            _ => name,
        };
        let brief = format!("take the {last}");
        let other = self.stepper.store.element(pair, usize::from(name == "head"));
        match other {
            Value::Thunk(thunk)
                if step.selectors.is_empty() && self.vocabulary.has_gone(pair, thunk) =>
            {
                let part = if name == "head" { "the tail" } else { "the head" };
                let what = self
                    .value(&other)
                    .filter(|text| columns(text) < BRIEF)
                    .unwrap_or_else(|| part.to_owned());
                let unneeded = format!("{what} is never needed");
                Remark::from(brief).with_detail("", &format!("; {unneeded}")).or_nearly(unneeded)
            }
            _ => Remark::either(self.equation(first), || {
                let part = step.result.as_ref().and_then(|result| self.value(result));
                part.map(|part| format!("the {last} is {part}"))
                    .filter(|text| columns(text) <= BRIEF)
                    .unwrap_or(brief)
            }),
        }
    }

    /// `map over a pair`
    fn library_equation(
        &mut self,
        first: &Reduction,
        callee: &Value,
        arguments: &[Value],
    ) -> Remark {
        let (store, step) = (&self.stepper.store, self.stepper.last_step());
        let Some(function) = store.function(callee) else { return Remark::default() };
        let name = library_facts(function).and_then(|facts| facts.owner).unwrap_or_default();
        let parameters = function.lambda.as_lambda().map(|lambda| &lambda.signature.parameters);
        let sequence = parameters
            .into_iter()
            .flatten()
            .zip(arguments)
            .find(|(own, _)| matches!(&*own.name, "xs" | "s"));
        match (&step.result, sequence.map(|(_, value)| store.settled(value.clone()))) {
            _ if step.equations > 0 => format!("unfold {name} {} times", step.equations + 1).into(),
            (None, _) if has_helpers(&function.lambda) => format!("start {name}").into(),
            _ if has_helpers(&function.lambda) => self.outcome(first, name),
            _ if name == "stream_tail" => "call the stream's tail".into(),
            (_, Some(Value::Null)) => {
                Remark::either(Some(format!("{name} over null")), || format!("unfold {name}"))
            }
            (Some(result), Some(_)) if result.handle().is_none() => self.outcome(first, name),
            (_, Some(_)) => {
                Remark::either(Some(format!("{name} over a pair")), || format!("unfold {name}"))
            }
            _ => format!("unfold {name}").into(),
        }
    }

    /// `apply f: x := 1, y := 2`
    fn application(&mut self, first: &Reduction, callee: &Value, arguments: &[Value]) -> Remark {
        let (name, is_tail) = (self.callee(callee), first.rule == Rule::TailCall && self.was_whole);
        let verb = if is_tail { "tail call of " } else { "apply " };
        let full = self
            .bindings(first, callee, arguments)
            .map(|bindings| [verb, &name, ": ", &bindings].concat());
        let plain = [verb, &name].concat();
        Remark::either(full.or_else(|| Some(plain.clone())), || match columns(&plain) > BRIEF {
            true if is_tail => "tail call".to_owned(),
            true => "apply the function".to_owned(),
            false => plain,
        })
    }

    fn bindings(
        &mut self,
        first: &Reduction,
        callee: &Value,
        arguments: &[Value],
    ) -> Option<String> {
        let store = &self.stepper.store;
        let signature = &store.function(callee)?.lambda.as_lambda()?.signature;
        let (fixed, rest) = arguments.split_at(signature.arity().least);
        let as_term = |value: &Value| first.redex.with_kind(Kind::Value(value.clone()));
        let rest = signature.rest.then(|| {
            first
                .redex
                .with_kind(Kind::Array(rest.iter().take(LONGEST_VALUE).map(as_term).collect()))
        });
        let (mut cells, mut text, mut delays) =
            (first.body.iter().flat_map(|body| &body.cells), String::new(), false);
        for (position, argument) in fixed.iter().map(as_term).chain(rest).enumerate() {
            let parameter = &signature.parameters[position];
            let (name, sign) = match parameter.assigned.get() {
                true => (self.vocabulary.variable(cells.next()?), " = "),
                false => (self.bound.get(position).unwrap_or(&parameter.name).clone(), " := "),
            };
            let written =
                self.written(&argument, LONGEST_VALUE).filter(|_| text.len() < LONGEST_EQUATION)?;
            delays |= self.is_newly_delayed(&argument) && !matches!(written.kind(), Kind::Value(_));
            text.extend([if position > 0 { ", " } else { "" }, &name, sign]);
            text = Layout::ONE_LINE.unbroken(&written, text);
        }
        text += if delays { ", delayed" } else { "" };
        Some(text).filter(|text| !text.is_empty())
    }

    /// The library's `head(xs)` is that element already, as the reader sees it.
    fn is_newly_delayed(&self, argument: &Term) -> bool {
        let stepper = self.stepper;
        matches!(argument.kind(), Kind::Value(Value::Thunk(thunk))
            if stepper.order() == Order::Lazy
                && stepper.store.serial(*thunk) > stepper.last_step().start.made
                && stepper.store.delayed_code(*thunk).is_some_and(|code| stepper.simplified(code).is_none()))
    }

    /// `abs(-1) is 1`, or else `abs gives 1`.
    fn outcome(&mut self, first: &Reduction, name: &str) -> Remark {
        let result = self.stepper.last_step().result.as_ref();
        Remark::either(self.equation(first), || {
            let gives = result
                .and_then(|result| self.value(result))
                .map(|result| format!("{name} gives {result}"));
            gives.filter(|text| columns(text) <= BRIEF).unwrap_or_else(|| format!("apply {name}"))
        })
    }

    /// `1 + 2 is 3`, if that is short.
    fn equation(&mut self, first: &Reduction) -> Option<String> {
        let step = self.stepper.last_step();
        if first.operands.len() > LONGEST_VALUE {
            return None;
        }
        let as_term = |value: &Value| first.redex.with_kind(Kind::Value(value.clone()));
        let select = |pair: Term, selector: &Value| {
            first.redex.with_kind(Kind::Call { callee: as_term(selector), arguments: vec![pair] })
        };
        let redex = step.selectors.iter().fold(first.redex.with_operands(&first.operands), select);
        let redex = self.written(&redex, LONGEST_EQUATION)?;
        let result = self.written(&as_term(step.result.as_ref()?), LONGEST_VALUE)?;
        let text =
            Layout::ONE_LINE.unbroken(&redex, String::with_capacity(LONGEST_EQUATION)) + " is ";
        Some(Layout::ONE_LINE.unbroken(&result, text))
            .filter(|text| columns(text) <= LONGEST_EQUATION && !redex.reads_as(&result))
    }

    fn callee(&mut self, callee: &Value) -> String {
        self.name(callee).map_or_else(|| "the lambda".to_owned(), |name| name.to_string())
    }

    /// What has been mutated cannot be written out, as that would show the change already made.
    fn name(&mut self, value: &Value) -> Option<Name> {
        let term = self.stepper.term_of(value.clone());
        match self.vocabulary.write(&term)?.kind() {
            Kind::Name(variable) => Some(variable.name.clone()),
            _ => None,
        }
    }

    fn value(&mut self, value: &Value) -> Option<String> {
        let term = self.stepper.term_of(value.clone());
        Some(Layout::ONE_LINE.text(&self.written(&term, LONGEST_VALUE)?))
    }

    fn written(&mut self, term: &Term, most_columns: usize) -> Option<Term> {
        self.vocabulary.write(term).filter(|written| written.width() <= most_columns)
    }
}

fn verb(operator: Binary, result: Option<&Value>) -> String {
    match (operator, result) {
        (_, Some(Value::Boolean(truth))) => return format!("the test is {truth}"),
        (Binary::Add, _) => "add",
        (Binary::Subtract, _) => "subtract",
        (Binary::Multiply, _) => "multiply",
        (Binary::Divide, _) => "divide",
        _ => "take the remainder",
    }
    .to_owned()
}
