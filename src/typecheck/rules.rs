//! The typing relations on expressions, Γ ⊢ E : t. Applications are in `calls`.

use super::Pass;
use super::scope::{Scope, Typed};
use super::types::{Shape, Type};
use crate::diagnostic::{Diagnostic, Phase};
use crate::language::Chapter;
use crate::source::Span;
use crate::term::{Binary, Kind, Lambda, Term, Unary, Value, Variable};

/// One side condition of a rule: the type of `part` must overlap `wanted`.
pub struct Need<'a> {
    /// The construct whose rule this is. An error is on its first line.
    pub whole: &'a Term,
    pub part: &'a Term,
    /// The start of a sentence that ends in the wanted type.
    pub says: String,
    pub wanted: Typed,
}

impl<'a> Need<'a> {
    pub fn new(whole: &'a Term, part: &'a Term, says: impl Into<String>, wanted: Typed) -> Self {
        Need { whole, part, says: says.into(), wanted }
    }
}

impl Pass<'_> {
    pub(super) fn infer(&mut self, term: &Term) -> Type {
        if self.gives_up() {
            return Type::ANY;
        }
        let outer = self.open_premises();
        let (rule, of) = match term.kind() {
            // Γ ⊢ n : literal type n
            Kind::Value(value) => ("literal", self.types().literal(value)),
            Kind::Unary(Unary::Negate, operand)
                if let Kind::Value(Value::Number(number)) = operand.kind() =>
            {
                ("literal", self.types().literal(&Value::Number(-number)))
            }
            // Γ ⊢ x : Γ(x)
            Kind::Name(variable) => ("name", self.look_up(&variable.name).of),
            Kind::Unary(operator, operand) => {
                let (wanted, result) = match operator {
                    Unary::Negate => (Type::NUMBER, Type::NUMBER),
                    Unary::Not => (Type::BOOLEAN, Type::BOOLEAN),
                    Unary::TypeOf => (Type::ANY, Type::STRING),
                };
                self.check(operand_need(term, operator.symbol(), operand, wanted));
                ("operator", result)
            }
            Kind::Binary(Binary::Add, left, right) => self.plus(term, left, right),
            Kind::Binary(operator, left, right) if operator.is_comparison() => {
                ("comparison", self.comparison(term, *operator, left, right))
            }
            // (number, number) → number
            Kind::Binary(operator, left, right) => {
                let found = [left, right].map(|operand| (operand, self.infer(operand)));
                self.operands_overlap(term, operator.symbol(), found, Type::NUMBER);
                ("operator", Type::NUMBER)
            }
            // (boolean, T) → boolean | T
            Kind::Logical(operator, left, right) => {
                self.check(operand_need(term, operator.symbol(), left, Type::BOOLEAN));
                let right = self.infer(right);
                ("logical", self.types().union([Type::BOOLEAN, right]))
            }
            // t_pred ∧ boolean ≠ ∅ gives t_cons | t_alt
            Kind::Conditional { test, consequent, alternative } => {
                self.condition(test);
                let branches = [self.infer(consequent), self.infer(alternative)];
                ("conditional", self.types().union(branches))
            }
            // t ∧ t′ ≠ ∅ gives t
            Kind::As(inner, annotation) => {
                let wanted = self.annotated(Some(annotation));
                ("as", self.check(Need::new(term, inner, "the type after `as` is", wanted)).1)
            }
            Kind::Call { callee, arguments } => self.application(term, callee, arguments),
            Kind::Lambda(lambda) => ("lambda", self.lambda(term, lambda, true)),
            Kind::Array(elements) => {
                let elements: Vec<_> = elements.iter().map(|element| self.infer(element)).collect();
                let element = self.types().union(elements);
                ("array", self.types().make(Shape::Array(element)))
            }
            Kind::Spread(array) => ("spread", self.element_type(term, array)),
            Kind::Index { array, index } => ("index", self.place(term, array, index)),
            Kind::Assign(variable, value) => {
                ("assignment", self.check_bound(term, variable, value))
            }
            Kind::AssignIndex { array, index, value } => {
                let wanted = Typed {
                    annotation: self.source_of(array),
                    ..self.place(term, array, index).into()
                };
                ("assignment", self.check(Need::new(term, value, "the array holds", wanted)).0)
            }
            _ => ("statement", Type::UNDEFINED),
        };
        self.conclude(outer, rule, term, of);
        of
    }

    /// The five rules for `+`, in their order of priority.
    fn plus(&mut self, term: &Term, left: &Term, right: &Term) -> (&'static str, Type) {
        let found = [left, right].map(|operand| (operand, self.infer(operand)));
        let kinds = found.map(|(_, of)| match self.types().members(of).as_slice() {
            [only] => self.types().widened(*only),
            _ => Type::ANY,
        });
        let (rule, result) = match kinds {
            [Type::NUMBER, _] => ("+, number on the left", Type::NUMBER),
            [Type::STRING, _] => ("+, string on the left", Type::STRING),
            [_, Type::NUMBER] => ("+, number on the right", Type::NUMBER),
            [_, Type::STRING] => ("+, string on the right", Type::STRING),
            _ => ("+, neither side known", self.types().union([Type::NUMBER, Type::STRING])),
        };
        self.operands_overlap(term, "+", found, result);
        (rule, result)
    }

    /// (string, string) → boolean | (number, number) → boolean
    fn comparison(&mut self, term: &Term, operator: Binary, left: &Term, right: &Term) -> Type {
        let found = [left, right].map(|operand| (operand, self.infer(operand)));
        if self.language.chapter < Chapter::Three
            || !matches!(operator, Binary::Equal | Binary::NotEqual)
        {
            let mut fitting = |sides: &[(&Term, Type)]| {
                [Type::NUMBER, Type::STRING]
                    .into_iter()
                    .find(|basic| sides.iter().all(|(_, of)| self.overlap(*of, *basic)))
            };
            let wanted = fitting(&found)
                .or_else(|| fitting(&found[..1]).filter(|_| fitting(&found[1..]).is_some()));
            let wanted = wanted.unwrap_or_else(|| self.types().union([Type::NUMBER, Type::STRING]));
            self.operands_overlap(term, operator.symbol(), found, wanted);
        }
        Type::BOOLEAN
    }

    /// Checks both operands, but stops at the first clash so that one operator gives one message.
    fn operands_overlap(
        &mut self,
        term: &Term,
        symbol: &str,
        found: [(&Term, Type); 2],
        wanted: Type,
    ) {
        let _all_fit = found
            .into_iter()
            .all(|(operand, of)| self.require(of, &operand_need(term, symbol, operand, wanted)));
    }

    /// Γ[x₁ ← t₁]⋯[xₙ ← tₙ] ⊢ S : t′ and t′ ∧ t ≠ ∅ give (t₁, …, tₙ) → t.
    /// A declared function's annotations were read when its block was entered, and are not reported twice.
    pub(super) fn lambda(
        &mut self,
        term: &Term,
        Lambda { signature, body, .. }: &Lambda,
        report_annotations: bool,
    ) -> Type {
        let before = self.clashes.len();
        let own = self.signature(signature).of;
        let after = self.clashes.len();
        let parameters: Vec<_> =
            signature.parameters.iter().map(|each| self.annotated(each.annotation())).collect();
        let wanted = self.annotated(signature.result.as_ref());
        self.clashes.truncate(if report_annotations { after } else { before });
        self.scopes.push(Scope::default());
        for (parameter, typed) in signature.parameters.iter().zip(parameters) {
            self.bind(parameter, typed);
        }
        self.body(term, body, wanted);
        self.scopes.pop();
        own
    }

    /// Checks the value that a declaration or an assignment gives a variable, and returns its type.
    pub(super) fn check_bound(&mut self, term: &Term, variable: &Variable, value: &Term) -> Type {
        let wanted = self.look_up(&variable.name);
        self.check(Need::new(term, value, format!("`{}` is declared as", variable.name), wanted)).0
    }

    pub(super) fn condition(&mut self, test: &Term) {
        self.check(Need::new(test, test, "a condition needs", Type::BOOLEAN.into()));
    }

    fn place(&mut self, term: &Term, array: &Term, index: &Term) -> Type {
        let element = self.element_type(term, array);
        self.check(Need::new(term, index, "an index needs", Type::NUMBER.into()));
        element
    }

    fn element_type(&mut self, term: &Term, array: &Term) -> Type {
        let wanted = self.types().make(Shape::Array(Type::ANY)).into();
        let (found, _) = self.check(Need::new(term, array, "this place needs an array,", wanted));
        self.parts(found, |shape, whole| match shape {
            Shape::Array(element) => vec![element],
            Shape::Pair(head, tail) => vec![head, tail],
            Shape::List(element) => vec![element, whole],
            _ => Vec::new(),
        })
    }

    /// The union of what `select` takes from each alternative of a type.
    pub(super) fn parts(&mut self, of: Type, select: impl Fn(Shape, Type) -> Vec<Type>) -> Type {
        let types = self.types();
        let parts: Vec<_> = types
            .members(of)
            .into_iter()
            .flat_map(|member| select(types.shape(member), member))
            .collect();
        types.union(parts)
    }

    /// Infers the part's type and checks the condition. Returns that type and the wanted one.
    pub(super) fn check(&mut self, need: Need) -> (Type, Type) {
        let found = self.infer(need.part);
        self.require(found, &need);
        (found, need.wanted.of)
    }

    pub(super) fn require(
        &mut self,
        found: Type,
        Need { whole, part, says, wanted }: &Need,
    ) -> bool {
        if self.overlap(found, wanted.of) {
            self.note_overlap(found, wanted.of);
            return true;
        }
        let (wanted_text, found_text) = (self.show(wanted.of), self.show(found));
        let starts_with_whole = whole.span().position().line == part.span().position().line;
        let message = format!("{says} `{wanted_text}`, but this has the type `{found_text}`");
        let blamed = if starts_with_whole { part } else { whole };
        let mut clash = Diagnostic::new(Phase::Type, blamed.span(), message);
        if !starts_with_whole {
            clash = clash.related(part.span(), format!("this is `{found_text}`"));
        }
        clash = with_origin(clash, wanted.annotation.clone(), &wanted_text);
        self.clashes.push(with_origin(clash, self.source_of(part), &found_text));
        false
    }

    /// The annotation that an expression has its type from, if that is plain to see.
    pub(super) fn source_of(&self, term: &Term) -> Option<Span> {
        match term.kind() {
            Kind::Name(variable) => self.declared(&variable.name)?.annotation.clone(),
            Kind::Call { callee, .. } if let Kind::Name(function) = callee.kind() => {
                self.declared(&function.name)?.result.clone()
            }
            _ => None,
        }
    }
}

/// Points at the annotation that a type in the message comes from, if there is one.
pub fn with_origin(clash: Diagnostic, annotation: Option<Span>, shown: &str) -> Diagnostic {
    let Some(span) = annotation else { return clash };
    clash.related(&span, format!("`{shown}` comes from here"))
}

fn operand_need<'a>(whole: &'a Term, symbol: &str, part: &'a Term, wanted: Type) -> Need<'a> {
    Need { whole, part, says: format!("here `{symbol}` needs"), wanted: wanted.into() }
}
