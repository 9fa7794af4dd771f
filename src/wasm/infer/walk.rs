//! One walk over a body, in the order that it runs.

use super::{CellKey, Inference, Range, Type};
use crate::term::{Binary, Kind, Lambda, Term, Unary, Value, Variable};
use crate::wasm::prepare::as_redex;

/// Only so many variables are narrowed at once, which keeps a walk linear.
const MOST_NARROWED: usize = 24;

/// What holds at one place in a body, beyond what the cells say.
#[derive(Clone, Default)]
pub struct Path {
    narrowed: Vec<(Variable, Type)>,
    /// No run gets here, as it has returned or left the turn of a loop.
    has_left: bool,
    /// What the `return` statements that have been passed give.
    returned: Option<Type>,
    /// How many assignments have been passed.
    assignments: usize,
}

impl Path {
    fn get(&self, variable: &Variable) -> Option<Type> {
        self.narrowed.iter().find(|(own, _)| own == variable).map(|(_, narrowed)| *narrowed)
    }

    fn forget(&mut self, variable: &Variable) {
        self.narrowed.retain(|(own, _)| own != variable);
    }

    fn note_return(&mut self, value: Option<Type>) {
        self.returned = self.returned.into_iter().chain(value).reduce(Type::or);
    }

    /// Where two paths meet, only what both know stays known.
    fn join(&mut self, other: Path) {
        self.note_return(other.returned);
        self.assignments = self.assignments.max(other.assignments);
        if self.has_left {
            (self.narrowed, self.has_left) = (other.narrowed, other.has_left);
        } else if !other.has_left {
            self.narrowed.retain_mut(|(variable, own)| {
                other.get(variable).map(|theirs| *own = own.or(theirs)).is_some()
            });
        }
    }
}

/// A value that has been computed, and the variable that held it then.
#[derive(Clone, Copy)]
pub struct Operand<'a> {
    pub of: Type,
    variable: Option<&'a Variable>,
    assignments: usize,
}

impl Inference<'_> {
    /// What a body gives, once its parameters are bound.
    pub(super) fn body(&mut self, lambda: &Lambda) -> Type {
        if !matches!(lambda.body.kind(), Kind::Block(_)) {
            return self.passed_on(&lambda.body);
        }
        // The paths that return early have learnt nothing of what comes later in the body.
        let mut after = self.path.clone();
        self.path.returned = None;
        self.statement(&lambda.body);
        self.path.note_return((!self.path.has_left).then_some(Type::UNDEFINED));
        after.assignments = self.path.assignments;
        let result = std::mem::replace(&mut self.path, after).returned;
        self.forget_what_is_assigned_in(&lambda.body);
        result.unwrap_or(Type::NOTHING)
    }

    pub(super) fn statement(&mut self, term: &Term) {
        if !self.spend(1) {
            return;
        }
        match term.kind() {
            Kind::Expression(expression) => drop(self.value(expression)),
            Kind::Declare(variable, _) if self.survey.lambda(variable).is_some() => {}
            Kind::Declare(variable, value) => {
                let value = self.value(value);
                self.bind(variable, value);
            }
            Kind::Return(value) => {
                let value = self.passed_on(value);
                self.path.note_return(Some(value));
                self.path.has_left = true;
            }
            Kind::If { test, consequent, alternative } => {
                let otherwise = self.condition(test);
                self.statement(consequent);
                let first = std::mem::replace(&mut self.path, otherwise);
                alternative.iter().for_each(|other| self.statement(other));
                self.path.join(first);
            }
            Kind::Block(statements) => statements.iter().for_each(|each| self.statement(each)),
            Kind::While { test, body } => self.repeat(term, test, body, None),
            Kind::For { start, test, update, body } => {
                match start.as_declaration() {
                    Some(_) => self.statement(start),
                    None => drop(self.value(start)),
                }
                self.repeat(term, test, body, Some(update));
            }
            Kind::Break | Kind::Continue => self.path.has_left = true,
            _ => {}
        }
    }

    /// One walk stands for every turn, as it starts from what the cells say of all that changes.
    fn repeat(&mut self, term: &Term, test: &Term, body: &Term, update: Option<&Term>) {
        self.forget_what_is_assigned_in(term);
        let mut after = self.path.clone();
        self.condition(test);
        let entered = self.path.narrowed.clone();
        self.statement(body);
        if let Some(update) = update {
            (self.path.narrowed, self.path.has_left) = (entered, false);
            self.forget_what_is_assigned_in(body);
            self.value(update);
        }
        (after.returned, after.assignments) = (self.path.returned, self.path.assignments);
        self.path = after;
    }

    fn forget_what_is_assigned_in(&mut self, term: &Term) {
        if self.path.narrowed.iter().any(|(variable, _)| variable.assigned.get()) && self.fuel > 0 {
            let mut work = 0;
            term.walk(&mut |part| {
                work += 1;
                if let Kind::Assign(variable, _) = part.kind() {
                    self.path.forget(variable);
                }
            });
            self.spend(work / 8);
        }
    }

    /// A constant only follows other cells, and settles when they do.
    fn bind(&mut self, variable: &Variable, value: Type) {
        let place = CellKey::Variable(variable.clone());
        match variable.assigned.get() {
            true => self.write(place, value),
            false => self.add(place, value, u8::MAX),
        }
        self.narrow(variable, value);
    }

    fn narrow(&mut self, variable: &Variable, to: Type) {
        // A call could change any other variable unseen.
        if !variable.assigned.get() || self.survey.is_private(variable) {
            self.path.forget(variable);
            if self.path.narrowed.len() == MOST_NARROWED {
                self.path.narrowed.remove(0);
            }
            self.path.narrowed.push((variable.clone(), to));
        }
    }

    /// Notes what the operand must have been, for the run to get here.
    pub(super) fn learn(&mut self, operand: Operand, was: Type) {
        if let Some(variable) = operand.variable
            && was != operand.of
            && (!variable.assigned.get() || operand.assignments == self.path.assignments)
        {
            self.narrow(variable, was);
        }
    }

    pub(super) fn operand<'a>(&mut self, term: &'a Term) -> Operand<'a> {
        let variable = if let Kind::Name(variable) = term.kind() { Some(variable) } else { None };
        Operand { of: self.value(term), variable, assignments: self.path.assignments }
    }

    pub(super) fn value(&mut self, term: &Term) -> Type {
        self.passed_on(term).without(Type::AS_WORD)
    }

    /// Like `value`, for a term that may be in tail position.
    fn passed_on(&mut self, term: &Term) -> Type {
        let found = if self.spend(1) { self.expression(term) } else { Type::NOTHING };
        self.facts.terms.insert(term.identity(), found.without(Type::AS_WORD));
        found
    }

    fn expression(&mut self, term: &Term) -> Type {
        match term.kind() {
            Kind::Value(Value::Primitive(primitive)) => self.primitive_as_value(*primitive),
            Kind::Value(value) => Type::of_literal(value),
            Kind::Name(variable) => match (self.survey.lambda(variable), self.path.get(variable)) {
                (Some(lambda), _) => self.lambda_as_value(lambda),
                (None, Some(narrowed)) => narrowed,
                (None, None) => self.read(CellKey::Variable(variable.clone())),
            },
            Kind::Unary(Unary::Negate, operand) => {
                self.value(operand).only(Type::NUMBER).map_numbers(Range::negated)
            }
            Kind::Unary(Unary::TypeOf, operand) => {
                self.value(operand);
                Type::LITERAL
            }
            Kind::Binary(operator, left, right) if !operator.is_comparison() => {
                let operands @ [left, right] = [self.operand(left), self.operand(right)];
                let result = left.of.arithmetic(*operator, right.of);
                if !result.may_be(Type::STRING) {
                    self.learn_numbers(operands);
                }
                result
            }
            Kind::Unary(..) | Kind::Binary(..) => {
                let otherwise = self.condition(term);
                self.path.join(otherwise);
                Type::BOOLEAN
            }
            Kind::Logical(operator, left, right) => {
                let decided = self.undecided(left, operator.deciding_value());
                let right = self.passed_on(right);
                self.path.join(decided);
                right.or(Type::BOOLEAN)
            }
            Kind::Conditional { test, consequent, alternative } => {
                let otherwise = self.condition(test);
                let first = self.passed_on(consequent);
                let after_first = std::mem::replace(&mut self.path, otherwise);
                let second = self.passed_on(alternative);
                self.path.join(after_first);
                first.or(second)
            }
            Kind::Call { .. } if let Some((lambda, arguments)) = as_redex(term) => {
                let values: Vec<_> = arguments.iter().map(|each| self.value(each)).collect();
                for (parameter, value) in lambda.signature.parameters.iter().zip(values) {
                    self.bind(parameter, value);
                }
                self.body(lambda)
            }
            Kind::Call { callee, arguments } => self.call(term, callee, arguments),
            Kind::Lambda(_) => self.lambda_as_value(term),
            Kind::Array(elements) => {
                for element in elements {
                    let element = self.value(element);
                    self.write(CellKey::Elements, element);
                }
                Type::ARRAY
            }
            Kind::Spread(array) => {
                let array = self.value(array);
                self.elements(array)
            }
            Kind::Index { array, index } => {
                let place @ [array, _] = [self.operand(array), self.operand(index)];
                self.learn_place(place);
                self.elements(array.of)
            }
            Kind::AssignIndex { array, index, value } => {
                let place @ [array, index] = [self.operand(array), self.operand(index)];
                let value = self.value(value);
                self.learn_place(place);
                self.set_element(array.of, index.of, value);
                value
            }
            Kind::Assign(variable, value) => {
                let value = self.value(value);
                self.path.assignments += 1;
                self.bind(variable, value);
                value
            }
            _ => Type::UNDEFINED,
        }
    }

    fn learn_numbers(&mut self, operands: [Operand; 2]) {
        operands.into_iter().for_each(|each| self.learn(each, each.of.only(Type::NUMBER)));
    }

    fn learn_place(&mut self, [array, index]: [Operand; 2]) {
        self.learn(array, array.of.only(Type::DATA));
        self.learn(index, index.of.only(Type::NUMBER));
    }

    /// Goes on where the test is true, and gives the path where it is false.
    fn condition(&mut self, test: &Term) -> Path {
        match test.kind() {
            _ if !self.spend(1) => self.path.clone(),
            Kind::Unary(Unary::Not, operand) => self.undecided(operand, true),
            Kind::Logical(operator, left, right) => {
                let deciding = operator.deciding_value();
                let mut decided = self.undecided(left, deciding);
                decided.join(self.undecided(right, deciding));
                if deciding { std::mem::replace(&mut self.path, decided) } else { decided }
            }
            Kind::Binary(operator, left, right) if operator.is_comparison() => {
                let operands = [self.operand(left), self.operand(right)];
                self.split(|this, outcome| this.learn_comparison(*operator, operands, outcome))
            }
            Kind::Call { callee, arguments }
                if let (Kind::Value(Value::Primitive(primitive)), [argument]) =
                    (callee.kind(), arguments.as_slice())
                    && let Some(accepted) = Type::tested_by(primitive.row().name)
                    && !argument.is_spread() =>
            {
                let operand = self.operand(argument);
                let surely_accepted = match primitive.row().name {
                    "is_pair" if self.read(CellKey::PastTails) == Type::NOTHING => Type::PAIR,
                    "is_pair" => Type::NOTHING,
                    _ => accepted,
                };
                let rest = [operand.of.without(surely_accepted), operand.of.only(accepted)];
                self.split(|this, outcome| this.learn(operand, rest[usize::from(outcome)]))
            }
            _ => {
                self.value(test);
                self.path.clone()
            }
        }
    }

    /// Goes on where the test is not `deciding`, and gives the path where it is.
    fn undecided(&mut self, test: &Term, deciding: bool) -> Path {
        let otherwise = self.condition(test);
        if deciding { std::mem::replace(&mut self.path, otherwise) } else { otherwise }
    }

    fn split(&mut self, learn: impl Fn(&mut Self, bool)) -> Path {
        let before = self.path.clone();
        learn(self, false);
        let otherwise = std::mem::replace(&mut self.path, before);
        learn(self, true);
        otherwise
    }

    fn learn_comparison(&mut self, operator: Binary, [left, right]: [Operand; 2], outcome: bool) {
        let mirrored = match operator {
            Binary::Less => Binary::Greater,
            Binary::LessOrEqual => Binary::GreaterOrEqual,
            Binary::Greater => Binary::Less,
            Binary::GreaterOrEqual => Binary::LessOrEqual,
            _ => operator,
        };
        let is_equality = operator == mirrored;
        for (own, operator, other) in [(left, operator, right), (right, mirrored, left)] {
            if other.of.is(Type::NUMBER) {
                let ranges = own.of.numbers.zip(other.of.numbers);
                let kept = ranges.and_then(|(own, other)| own.compared(operator, other, outcome));
                let others = if is_equality { own.of } else { Type::NOTHING };
                self.learn(own, others.with_numbers(kept));
            }
        }
    }
}

impl Type {
    pub fn of_literal(value: &Value) -> Type {
        match value {
            Value::Undefined => Type::UNDEFINED,
            Value::Null => Type::NULL,
            Value::Boolean(_) => Type::BOOLEAN,
            Value::Number(number) => Type::number(Range::exactly(*number)),
            Value::String(_) => Type::LITERAL,
            _ => Type::ANY,
        }
    }
}
