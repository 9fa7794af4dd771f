//! The rules for calls.

use super::equations::{has_helpers, is_of_module};
use super::frame::{Call, Frame, Visibility};
use super::reduce::Reduced;
use super::store::{Function, Object, Thunk};
use super::{Body, Control, Event, Order, Reducer, Reduction, Rule};
use crate::library::{Applied, Forcing};
use crate::runtime::{self, Callee, Fault, Found, Host, MAX_CALL_DEPTH, Memory};
use crate::term::{
    Handle, Kind, Lambda, Name, PrimitiveId, Replacement, Term, Unary, Value, Variable,
};

impl Reducer {
    pub fn call(&mut self, term: &Term, arguments: &[Term], host: &mut dyn Host) -> Reduced {
        let callee = self.frames.operands().first().cloned().unwrap_or(Value::Undefined);
        if let Value::Primitive(primitive) = callee {
            return self.call_primitive(term, primitive, arguments, host);
        }
        let Some((function, lambda)) = self
            .store
            .function(&callee)
            .and_then(|function| Some((function, function.lambda.as_lambda()?)))
        else {
            return Err(Fault::NotFunction(Found::of(&callee, &self.store), Callee::of(term)));
        };
        let name = function.name.as_deref().filter(|_| function.declared);
        runtime::check_arity(name, lambda.signature.arity(), arguments.len())?;
        if self.frames.calls() >= MAX_CALL_DEPTH && !self.frames.is_tail_position(1) {
            return Err(Fault::TooDeep);
        }
        let (function, lambda) = (function.clone(), lambda.clone());
        if !self.is_strict() {
            self.delay_arguments(arguments);
        }
        let operands = self.frames.pop_node();
        let (body, cells) = self.instantiate(&lambda, &operands[1..]);
        self.control = Control::Evaluate(body);
        let rule = if self.frames.is_tail_position(0) { Rule::TailCall } else { Rule::Apply };
        let body = Some(Body { cells, ..self.open_call(term, &function, &operands) });
        Ok(Reduction { rule, redex: term.clone(), operands, result: None, body })
    }

    /// The body, with the arguments in the place of the parameters, and the cells made for those that are assigned.
    fn instantiate(
        &mut self,
        Lambda { signature, body, .. }: &Lambda,
        arguments: &[Value],
    ) -> (Term, Vec<Variable>) {
        let (fixed, rest) = arguments.split_at(signature.arity().least);
        let rest = signature.rest.then(|| self.store.add_array(rest.to_vec()));
        let bind = |(parameter, value): (&Variable, Value)| match parameter.assigned.get() {
            true => (
                parameter.clone(),
                Replacement::Variable(self.store.add_cell(parameter, Some(value))),
            ),
            false => (parameter.clone(), Replacement::Value(value)),
        };
        let bindings: Vec<_> =
            signature.parameters.iter().zip(fixed.iter().cloned().chain(rest)).map(bind).collect();
        let cells = bindings.iter().filter_map(|(_, new)| {
            if let Replacement::Variable(cell) = new { Some(cell.clone()) } else { None }
        });
        (body.substitute(&bindings), cells.collect())
    }

    pub fn add_function(&mut self, lambda: Term, name: Option<Name>) -> Value {
        let function = Function { lambda, declared: name.is_some(), name };
        Value::Function(self.make(Object::Function(function)))
    }

    fn make(&mut self, object: Object) -> Handle {
        let handle = self.store.add(object);
        self.events.push(Event::Made(handle));
        handle
    }

    /// Pushes the frame of a call. A tail call replaces its caller's frame, so the stack does not
    /// grow.
    fn open_call(&mut self, site: &Term, function: &Function, operands: &[Value]) -> Body {
        let tail = self.frames.is_tail_position(0);
        let visibility = if self.starts_hidden(function) {
            self.library_visibility(site, operands, tail)
        } else if is_of_module(&function.lambda) {
            self.module_visibility(site, operands, tail)
        } else {
            Visibility::Full
        };
        let has_equations = visibility.shown_call().is_some() && !has_helpers(&function.lambda);
        let mut call = Call::new(&function.lambda, site, visibility);
        if let Some(Frame::Call(ended)) = tail.then(|| self.frames.pop()).flatten() {
            call.entry = if site.span().is_library() { ended.entry } else { Some(site.clone()) };
            call.site = ended.site;
        }
        let (index, deferred) = (self.frames.len(), self.frames.deferred());
        self.frames.push(Frame::Call(call));
        if let Value::Function(callee) = operands[0] {
            self.events.push(Event::CallBegan { index, site: site.clone(), callee, has_equations });
        }
        Body { index, deferred, cells: Vec::new() }
    }

    fn call_primitive(
        &mut self,
        term: &Term,
        primitive: PrimitiveId,
        arguments: &[Term],
        host: &mut dyn Host,
    ) -> Reduced {
        primitive.check_arity(arguments.len())?;
        if !self.is_strict() && primitive.row().forcing == Forcing::Delays {
            self.delay_arguments(arguments);
        }
        let operands = &self.frames.operands()[1..];
        let control = match primitive.apply(operands, &mut self.store, host)? {
            Applied::Return(value) => Control::Value(value),
            Applied::Call(callee, arguments) => {
                let value = |value| term.with_kind(Kind::Value(value));
                let arguments = arguments.into_iter().map(value).collect();
                Control::Evaluate(term.with_kind(Kind::Call { callee: value(callee), arguments }))
            }
        };
        Ok(self.replace_redex(Rule::Primitive, term, control))
    }

    /// The value of a call of `pair` or `list` that reads the same as the call, and so needs no
    /// reduction. A pair whose tail is a list is written as a list, so it needs one.
    pub fn data_literal(&mut self, primitive: PrimitiveId, arguments: &[Term]) -> Option<Value> {
        if !can_build(primitive, arguments) {
            return None;
        }
        let tail = match self.is_strict() {
            true => self.frames.node()?.1.last().cloned(),
            false => self.known_value(arguments.last()?),
        };
        if is_pair(primitive)
            && tail.is_some_and(|tail| self.store.is_list(&self.store.settled(tail)))
        {
            return None;
        }
        if !self.is_strict() {
            self.delay_arguments(arguments);
        }
        let parts = self.frames.pop_node().split_off(1);
        Some(self.build(primitive, parts))
    }

    fn build(&mut self, primitive: PrimitiveId, mut parts: Vec<Value>) -> Value {
        match parts.pop_if(|_| is_pair(primitive)).zip(parts.first()) {
            Some((tail, head)) => self.store.new_pair(head.clone(), tail),
            None => self.store.new_list(parts),
        }
    }

    fn delay_arguments(&mut self, arguments: &[Term]) {
        for code in arguments {
            let value = self.delay(code);
            self.frames.push_operand(value);
        }
    }

    /// Makes a thunk of an argument, unless there is no work to put off: values and lambdas are
    /// taken as they are, and in Lazy a pair is built at once from delayed parts.
    fn delay(&mut self, code: &Term) -> Value {
        match (self.known_value(code), code.kind()) {
            (Some(value), _) => value,
            (_, Kind::Lambda(_)) => self.add_function(code.clone(), None),
            (_, Kind::Call { callee, arguments })
                if self.order() == Order::Lazy
                    && let Some(Value::Primitive(primitive)) = self.known_value(callee)
                    && can_build(primitive, arguments) =>
            {
                let parts = arguments.iter().map(|part| self.delay(part)).collect();
                self.build(primitive, parts)
            }
            _ => {
                let entry = code.span().is_library().then(|| self.user_entry()).flatten();
                Value::Thunk(self.make(Object::Thunk(Thunk::Pending { code: code.clone(), entry })))
            }
        }
    }

    fn known_value(&self, term: &Term) -> Option<Value> {
        match term.kind() {
            Kind::Value(value) => Some(value.clone()),
            Kind::Unary(Unary::Negate, operand)
                if let Kind::Value(Value::Number(number)) = operand.kind() =>
            {
                number.is_sign_positive().then_some(Value::Number(-number))
            }
            // At the prompt a name may be about to get a new declaration, as in `const xs = pair(1, xs)`.
            Kind::Name(variable) if !self.is_declared_later(variable) => self.constant(variable),
            _ => None,
        }
    }

    fn is_declared_later(&self, variable: &Variable) -> bool {
        let current = variable.slot().and_then(|slot| self.global(slot));
        let last =
            self.script.top_level.get(&variable.name).filter(|last| last.home == variable.home);
        current.zip(last).is_some_and(|(current, last)| current.variable != *last)
    }

    /// The user's call that the running library code goes back to.
    fn user_entry(&self) -> Option<Term> {
        const FRAMES_SEARCHED: usize = 64;
        self.frames.iter().rev().take(FRAMES_SEARCHED).find_map(|frame| match frame {
            Frame::Call(Call { entry: Some(entry), .. })
            | Frame::Force { entry: Some(entry), .. } => Some(entry.clone()),
            Frame::Call(Call { site, .. }) if !site.span().is_library() => Some(site.clone()),
            _ => None,
        })
    }
}

fn can_build(primitive: PrimitiveId, arguments: &[Term]) -> bool {
    let row = primitive.row();
    row.forcing == Forcing::Delays && !arguments.is_empty() && row.arity.accepts(arguments.len())
}

fn is_pair(primitive: PrimitiveId) -> bool {
    primitive.row().name == "pair"
}
