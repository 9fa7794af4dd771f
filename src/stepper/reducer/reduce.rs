//! The reduction rules, one function each. `search` has made sure that a redex's operands are values.
//!
//! | Rule | Function |
//! |---|---|
//! | function application, primitive application | `apply::call`, `apply::call_primitive` |
//! | unary and binary operator | `unary_operator`, `binary_operator` |
//! | and, or | `logical_composition` |
//! | conditional expression and statement | `conditional` |
//! | constant and function declaration | `declaration`, `search::enter` |
//! | return, block, sequence | no steps; see `search` |
//! | variable, assignment, array access and assignment | `read`, `assignment`, `access`, `array_assignment` |
//! | while, for, break, continue | `loops` |
//!
//! A rule that fails must change nothing, so that the stuck redex can be shown.

use super::{Control, Reducer, Reduction, Rule};
use crate::library::missing_variable;
use crate::runtime::{Fault, Host, Memory, Test, operator};
use crate::term::{Binary, Handle, Kind, Logical, Term, Unary, Value, Variable};

/// A spread element becomes a value, a term and then an operand.
const BYTES_PER_ARGUMENT: usize = 128;

pub type Reduced = Result<Reduction, Fault>;

/// A rule, and what takes its redex's place.
type Contractum = (Rule, Control);

impl Reducer {
    /// Rewrites the redex. If it is stuck, everything stays in place to be shown.
    pub fn reduce(&mut self, host: &mut dyn Host) -> Option<Reduction> {
        if let Some((index, shown)) = self.due_equation() {
            return Some(self.apply_equation(index, &shown.clone()));
        }
        let term = self.redex()?.0.clone();
        let blamed = match term.kind() {
            Kind::Logical(_, test, _) | Kind::Conditional { test, .. } | Kind::If { test, .. } => {
                test
            }
            _ => &term,
        };
        self.rewrite(&term, host).map_err(|fault| self.fail(&fault, blamed.span())).ok()
    }

    fn rewrite(&mut self, term: &Term, host: &mut dyn Host) -> Reduced {
        let (rule, control) = match (term.kind(), self.frames.operands()) {
            (Kind::Call { arguments, .. }, _) => return self.call(term, arguments, host),
            (Kind::While { .. } | Kind::For { .. }, _) => return Ok(self.unroll(term)),
            (Kind::Value(_), [test]) => return Ok(self.decide_turn(term, self.holds(test)?)),
            (Kind::Break | Kind::Continue, _) => return Ok(self.leave_turn(term)),
            (Kind::Spread(_), [array]) => {
                let elements = operator::spread(array, BYTES_PER_ARGUMENT, &self.store, host)?;
                return Ok(self.spread(term, elements));
            }
            (Kind::Unary(symbol, _), [operand]) => self.unary_operator(*symbol, operand)?,
            (Kind::Binary(symbol, ..), [left, right]) => {
                self.binary_operator(*symbol, [left, right], host)?
            }
            (Kind::Logical(symbol, _, right), [left]) => {
                self.logical_composition(*symbol, left, right)?
            }
            (Kind::Conditional { consequent, alternative, .. }, [test]) => {
                self.conditional(test, consequent, Some(alternative))?
            }
            (Kind::If { consequent, alternative, .. }, [test]) => {
                self.conditional(test, consequent, alternative.as_ref())?
            }
            (Kind::Name(variable), _) => self.read(variable)?,
            (Kind::Declare(variable, _), [value]) => self.declaration(variable, value.clone()),
            (Kind::Assign(variable, _), [value]) => self.assignment(variable, value.clone())?,
            (Kind::Index { .. }, [array, index]) => self.access(array, index)?,
            (Kind::AssignIndex { .. }, [array, index, value]) => {
                self.array_assignment(operator::place(array, index, &self.store)?, value.clone())
            }
            _ => (Rule::Debugger, Control::Completed),
        };
        Ok(self.replace_redex(rule, term, control))
    }

    /// `-v → v'`
    fn unary_operator(&self, symbol: Unary, operand: &Value) -> Result<Contractum, Fault> {
        Ok((Rule::Operator, Control::Value(operator::unary(symbol, operand, &self.store)?)))
    }

    /// `v₁ + v₂ → v`
    fn binary_operator(
        &self,
        symbol: Binary,
        operands: [&Value; 2],
        host: &mut dyn Host,
    ) -> Result<Contractum, Fault> {
        let chapter = self.script.language.chapter;
        let value = operator::binary(symbol, operands, chapter, &self.store, host)?;
        Ok((Rule::Operator, Control::Value(value)))
    }

    /// `false && e → false`, `true && e → e`, and the other way round for `||`.
    fn logical_composition(
        &self,
        symbol: Logical,
        left: &Value,
        right: &Term,
    ) -> Result<Contractum, Fault> {
        let decides =
            operator::test(left, Test::Left(symbol), &self.store)? == symbol.deciding_value();
        let control =
            if decides { Control::Value(left.clone()) } else { Control::Evaluate(right.clone()) };
        Ok((Rule::Logical, control))
    }

    /// `true ? e₁ : e₂ → e₁`, `false ? e₁ : e₂ → e₂`, and likewise for `if`.
    fn conditional(
        &self,
        test: &Value,
        consequent: &Term,
        alternative: Option<&Term>,
    ) -> Result<Contractum, Fault> {
        let branch = if self.holds(test)? { Some(consequent) } else { alternative };
        Ok((Rule::Conditional, branch.cloned().map_or(Control::Completed, Control::Evaluate)))
    }

    /// `const x = v; rest → rest[v/x]`. See `variables` for how that costs no walk.
    fn declaration(&mut self, variable: &Variable, value: Value) -> Contractum {
        self.declare(variable, value);
        (Rule::Declare, Control::Completed)
    }

    /// `x → v`, where the store has `x = v`.
    fn read(&self, variable: &Variable) -> Result<Contractum, Fault> {
        let value = self.content(variable).ok_or_else(|| missing_variable(variable))?;
        Ok((Rule::Read, Control::Value(value)))
    }

    /// `a[i] → v`
    fn access(&self, array: &Value, index: &Value) -> Result<Contractum, Fault> {
        let (array, index) = operator::place(array, index, &self.store)?;
        Ok((Rule::Index, Control::Value(self.store.element(array, index))))
    }

    /// `a[i] = v → v`
    fn array_assignment(&mut self, (array, index): (Handle, usize), value: Value) -> Contractum {
        self.store.set_element(array, index, value.clone());
        (Rule::AssignIndex, Control::Value(value))
    }

    fn holds(&self, test: &Value) -> Result<bool, Fault> {
        operator::test(test, Test::Condition, &self.store)
    }

    pub fn replace_redex(&mut self, rule: Rule, term: &Term, control: Control) -> Reduction {
        let result = if let Control::Value(value) = &control { Some(value.clone()) } else { None };
        self.control = control;
        Reduction {
            rule,
            redex: term.clone(),
            operands: self.frames.pop_node(),
            result,
            body: None,
        }
    }

    /// `x = v → v`
    fn assignment(&mut self, variable: &Variable, value: Value) -> Result<Contractum, Fault> {
        self.content(variable).ok_or_else(|| missing_variable(variable))?;
        let declared = variable
            .slot()
            .and_then(|slot| self.global(slot))
            .map_or(variable, |global| &global.variable)
            .clone();
        if !declared.role.is_assignable() {
            return Err(Fault::Constant(declared.name.clone()));
        }
        self.declare(&declared, value.clone());
        Ok((Rule::Assign, Control::Value(value)))
    }

    /// The elements take the spread's place among the arguments of the call around it.
    fn spread(&mut self, term: &Term, elements: Vec<Value>) -> Reduction {
        let reduction = self.replace_redex(Rule::Spread, term, Control::Redex);
        if let Some(call) = self.frames.node().map(|(call, _)| call.clone())
            && let Kind::Call { callee: written, arguments } = call.kind()
        {
            let operands = self.frames.pop_node();
            let later = arguments[operands.len()..].iter().cloned();
            let mut values = operands
                .into_iter()
                .chain(elements)
                .map(|value| written.with_kind(Kind::Value(value)));
            let callee = values.next().unwrap_or_else(|| written.clone());
            self.control = Control::Evaluate(
                call.with_kind(Kind::Call { callee, arguments: values.chain(later).collect() }),
            );
        }
        reduction
    }
}
