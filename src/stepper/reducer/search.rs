//! Moves to the next redex. Nothing here is a reduction: it changes what is shown only by dropping
//! finished statements and `return`, and by putting values in the place of constants and thunks.

use super::frame::{Call, Frame, Stage, Visibility};
use super::store::{Object, Thunk};
use super::{Control, Event, Order, Reducer, TurnEnd};
use crate::library::Forcing;
use crate::runtime::{Demand, Extent, Fault, Host, Memory};
use crate::source::Span;
use crate::term::{Handle, Kind, Replacement, Role, Term, Unary, Value, Variable};

/// How many moves pass between polls of the host.
const POLL_INTERVAL: usize = 2048;

impl Reducer {
    /// Where the terms that are being evaluated stand in the text, from the innermost outwards.
    fn spans(&self) -> impl Iterator<Item = &Span> {
        self.frames.iter().rev().filter_map(|frame| match frame {
            Frame::Node { term, .. } | Frame::Force { code: term, .. } => Some(term.span()),
            _ => None,
        })
    }

    pub fn search(&mut self, host: &mut dyn Host) {
        loop {
            self.moves += 1;
            let polled = if self.moves.is_multiple_of(POLL_INTERVAL) {
                host.offer_place(&|| self.spans().find(|span| !span.is_library()).cloned());
                host.poll(self.growth_bytes())
            } else {
                Ok(())
            };
            let moved = match (std::mem::replace(&mut self.control, Control::Redex), polled) {
                (end @ (Control::Finished(_) | Control::Stuck(_)), _) => return self.control = end,
                (_, Err(halt)) => Err(halt.into()),
                (Control::Evaluate(term), _) => {
                    self.enter(term);
                    continue;
                }
                (Control::Value(value), _) => self.receive(value),
                (Control::Completed, _) => {
                    self.complete();
                    continue;
                }
                (poised, _) => return self.control = poised,
            };
            if let Err(fault) = moved {
                let at = self.spans().next().unwrap_or(&self.script.span).clone();
                return self.fail(&fault, &at);
            }
        }
    }

    /// What the store and the stack would take if they doubled now.
    fn growth_bytes(&self) -> usize {
        self.store.capacity() * size_of::<Object>() + self.frames.len() * size_of::<Frame>()
    }

    fn enter(&mut self, term: Term) {
        self.control = match term.kind() {
            Kind::Value(value) => Control::Value(value.clone()),
            Kind::Name(variable) if let Some(value) = self.constant(variable) => {
                Control::Value(value)
            }
            Kind::Name(variable) if self.is_symbol(variable) => Control::Value(self.unknown(term)),
            Kind::Lambda(_) => Control::Value(self.add_function(term, None)),
            Kind::Declare(variable, value) if value.as_lambda().is_some() => {
                let function = self.add_function(value.clone(), Some(variable.name.clone()));
                self.declare(variable, function);
                Control::Completed
            }
            Kind::Return(value) => {
                while !matches!(self.frames.top(), Some(Frame::Call(_)) | None) {
                    self.end_turn(TurnEnd::Left);
                }
                Control::Evaluate(value.clone())
            }
            Kind::Block(statements) if statements.is_empty() => Control::Completed,
            Kind::Block(_) => {
                let block = self.with_cells(&term);
                let first = block.statements()[0].clone();
                self.frames.push(Frame::Block { block, index: 0 });
                Control::Evaluate(first)
            }
            _ => {
                if term.is_if_or_loop() && !self.is_next_turn(0) {
                    self.set_completion(Value::Undefined);
                }
                let term = if super::loops::counter_needs_cell(&term) {
                    self.with_cells(&term)
                } else {
                    term
                };
                self.frames.push_node(term);
                return self.next_operand();
            }
        };
    }

    /// Gives a block's variables their own cells, so that functions can refer to them before they
    /// have values, and after the block has gone.
    fn with_cells(&mut self, scope: &Term) -> Term {
        let cell = |variable: &Variable| {
            (variable.clone(), Replacement::Variable(self.store.add_cell(variable, None)))
        };
        scope.substitute(&scope.binders().map(cell).collect::<Vec<_>>())
    }

    /// Goes into the innermost node's next operand, or else stops before the node.
    fn next_operand(&mut self) {
        let Some((term, operands)) = self.frames.node() else { return };
        if let Some(operand) = self.operand(term, operands) {
            self.control = Control::Evaluate(operand.clone());
            return;
        }
        let term = term.clone();
        self.control = match (term.kind(), operands) {
            _ if self.needs_unknown(&term, operands) => self.leave_unreduced(),
            (Kind::Expression(_), [value]) => {
                self.set_completion(value.clone());
                self.frames.pop();
                Control::Completed
            }
            (Kind::Declare(variable, _), [value]) if variable.role == Role::Import => {
                self.declare(variable, value.clone());
                self.frames.pop();
                Control::Completed
            }
            // `-1`, `[1, 2]` and `pair(1, 2)` read the same once evaluated, so they need no
            // reduction.
            (Kind::Unary(Unary::Negate, _), &[Value::Number(number)])
                if number.is_sign_positive() && !number.is_nan() =>
            {
                self.frames.pop();
                Control::Value(Value::Number(-number))
            }
            (Kind::Array(_), _) => {
                let elements = self.frames.pop_node();
                Control::Value(self.store.add_array(elements))
            }
            (Kind::Call { .. }, [Value::Primitive(primitive), argument, ..])
                if let (Forcing::Deep(extent), false) =
                    (primitive.row().forcing, self.is_strict()) =>
            {
                return self.start_demand(argument.clone(), extent);
            }
            (Kind::Call { arguments, .. }, &[Value::Primitive(primitive), ..])
                if primitive.row().forcing == Forcing::Delays =>
            {
                self.data_literal(primitive, arguments).map_or(Control::Redex, Control::Value)
            }
            _ => Control::Redex,
        };
    }

    /// The child to evaluate after those that gave `operands`, if any.
    fn operand<'a>(&self, term: &'a Term, operands: &[Value]) -> Option<&'a Term> {
        match (term.kind(), operands.len()) {
            (Kind::Call { callee, .. }, 0) => Some(callee),
            (Kind::Call { arguments, .. }, done) => {
                let forces = matches!(operands[0], Value::Primitive(primitive)
                    if primitive.row().forcing != Forcing::Delays && primitive.row().arity.accepts(arguments.len()));
                arguments
                    .get(done - 1)
                    .filter(|_| forces || self.is_strict() || self.is_unknown(&operands[0]))
            }
            (Kind::Array(elements), done) => elements.get(done),
            (Kind::For { start, .. }, 0) => {
                Some(start.as_declaration().map_or(start, |(_, value)| value))
            }
            (
                Kind::Unary(_, first)
                | Kind::Binary(_, first, _)
                | Kind::Logical(_, first, _)
                | Kind::Conditional { test: first, .. }
                | Kind::If { test: first, .. }
                | Kind::Spread(first)
                | Kind::Index { array: first, .. }
                | Kind::AssignIndex { array: first, .. }
                | Kind::Assign(_, first)
                | Kind::Declare(_, first)
                | Kind::Expression(first),
                0,
            ) => Some(first),
            (
                Kind::Binary(_, _, second)
                | Kind::Index { index: second, .. }
                | Kind::AssignIndex { index: second, .. },
                1,
            ) => Some(second),
            (Kind::AssignIndex { value, .. }, 2) => Some(value),
            _ => None,
        }
    }

    /// Hands a value to the innermost frame.
    fn receive(&mut self, value: Value) -> Result<(), Fault> {
        let needs_value = match self.frames.top() {
            Some(Frame::Node { term, .. }) => {
                !matches!(term.kind(), Kind::Expression(_) | Kind::Declare(..))
            }
            top => !matches!(top, Some(Frame::Call(_))),
        };
        let value = self.store.settled(value);
        if let (Value::Thunk(thunk), true) = (&value, needs_value && !self.is_unknown(&value)) {
            return self.force(*thunk);
        } else if self.wants_normal_form() && self.enter_function(&value) {
            return Ok(());
        }
        self.events.push(Event::Evaluated { index: self.frames.len(), value: value.clone() });
        match self.frames.top_mut() {
            Some(Frame::Node { .. }) => {
                self.frames.push_operand(value);
                self.next_operand();
            }
            Some(Frame::Turn(turn)) => {
                turn.test = turn.test.with_kind(Kind::Value(value.clone()));
                let test = turn.test.clone();
                self.frames.push_node(test);
                self.frames.push_operand(value);
            }
            Some(Frame::Demand(_)) => self.continue_demand()?,
            Some(&mut Frame::Force { thunk, remembers, .. }) => {
                if remembers {
                    self.store[thunk] = Object::Thunk(Thunk::Forced(value.clone()));
                }
                self.end_force(thunk, remembers);
                self.control = Control::Value(value);
            }
            Some(Frame::Call(Call { visibility: Visibility::Call(_), .. })) => {
                self.control = Control::Returning(value)
            }
            Some(Frame::Call(_) | Frame::Block { .. }) | None => {
                self.return_from_call(value, false)
            }
        }
        Ok(())
    }

    fn end_force(&mut self, thunk: Handle, is_remembered: bool) {
        self.frames.pop();
        self.events.push(Event::ForceEnded { index: self.frames.len(), thunk, is_remembered });
    }

    pub fn return_from_call(&mut self, value: Value, ran_off_end: bool) {
        let calls = self.frames.calls();
        self.frames.pop();
        let index = self.frames.len();
        self.events.push(Event::CallEnded { index, calls, value: value.clone(), ran_off_end });
        self.control = Control::Value(value);
    }

    fn force(&mut self, thunk: Handle) -> Result<(), Fault> {
        self.control = Control::Value(Value::Thunk(thunk));
        let (code, entry) = match &self.store[thunk] {
            Object::Thunk(Thunk::Pending { code, entry }) => (code.clone(), entry.clone()),
            Object::Thunk(Thunk::Running(code)) => {
                let entry = self.frames.iter().rev().find_map(|frame| match frame {
                    Frame::Force { thunk: forced, entry, .. } if *forced == thunk => entry.as_ref(),
                    _ => None,
                });
                return Err(Fault::NeedsItself(entry.unwrap_or(code).span().clone()));
            }
            _ => return Ok(()),
        };
        // Printing must find its work done when it looks again, and a name has no work to repeat.
        let remembers = self.order() == Order::Lazy
            || matches!(self.frames.top(), Some(Frame::Demand(_)))
            || matches!(code.kind(), Kind::Name(_));
        if remembers {
            self.store[thunk] = Object::Thunk(Thunk::Running(code.clone()));
        } else if matches!(self.frames.top(), Some(Frame::Force { remembers: false, .. })) {
            // The outer force would only pass the value on, so this one replaces it, like a tail
            // call.
            self.frames.pop();
        }
        self.events.push(Event::ForceBegan { index: self.frames.len(), thunk, code: code.clone() });
        self.frames.push(Frame::Force { thunk, code: code.clone(), entry, remembers });
        self.control = Control::Evaluate(code);
        Ok(())
    }

    fn start_demand(&mut self, value: Value, extent: Extent) {
        self.frames.push(Frame::Demand(Box::new((Demand::new(value.clone(), extent), value))));
        self.control = Control::Value(Value::Undefined);
    }

    fn continue_demand(&mut self) -> Result<(), Fault> {
        let Some(Frame::Demand(demand)) = self.frames.top_mut() else { return Ok(()) };
        // The evaluator makes about four jumps for each object that is made here.
        while let Some(thunk) = demand.0.next(&self.store, 4 * self.store.made())? {
            match self.store[thunk] {
                Object::Thunk(Thunk::Unknown(_)) => demand.0.pass_over(),
                _ => return self.force(thunk),
            }
        }
        let value = self.store.settled(demand.1.clone());
        self.frames.pop();
        match self.frames.len() {
            0 => self.finish(value),
            _ => self.control = Control::Redex,
        }
        Ok(())
    }

    fn finish(&mut self, value: Value) {
        if !self.enter_result(&value) {
            self.control = Control::Finished(value);
        }
    }

    /// Goes on after a statement.
    fn complete(&mut self) {
        match self.frames.top_mut() {
            None => {
                let (position, value) =
                    (self.next_statement.saturating_sub(1), self.completion.clone());
                self.events.push(Event::StatementEnded { position, value });
                self.start_statement();
            }
            Some(Frame::Block { block, index }) if *index + 1 < block.statements().len() => {
                *index += 1;
                self.control = Control::Evaluate(block.statements()[*index].clone());
            }
            Some(Frame::Turn(turn)) if turn.stage == Stage::Body => self.next_turn(),
            Some(Frame::Call(_)) => self.return_from_call(Value::Undefined, true),
            Some(_) => {
                self.frames.pop();
                self.control = Control::Completed;
            }
        }
    }

    pub fn start_statement(&mut self) {
        if self.next_statement == self.script.main_start {
            self.completion = Value::Undefined;
        }
        match self.script.statements.get(self.next_statement) {
            Some(statement) => {
                self.control = Control::Evaluate(statement.clone());
                self.next_statement += 1;
            }
            None if self.is_strict() && !self.script.language.is_lazy() => {
                self.finish(self.completion.clone())
            }
            None => {
                let value = std::mem::replace(&mut self.completion, Value::Undefined);
                self.start_demand(value, Extent::Notation);
            }
        }
    }

    fn set_completion(&mut self, value: Value) {
        if self.frames.calls() == 0 {
            self.completion = value;
        }
    }
}
