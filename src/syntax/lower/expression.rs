use std::cell::LazyCell;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::{Enclosing, Lowered, Lowering, Node, RENAME};
use crate::diagnostic::Diagnostic;
use crate::syntax::literal;
use crate::term::{
    Binary, Kind, Lambda, Logical, Name, Role, Signature, Term, Unary, Value, Variable,
};

impl Lowering<'_> {
    pub(super) fn known_expression(&mut self, node: Node) -> Lowered {
        let leaf = match node.kind() {
            "identifier" => Kind::Name(self.mention(node)?),
            "number" => Kind::Value(Value::Number(literal::number(&self.span(node))?)),
            "string" | "template_string" => {
                Kind::Value(Value::String(literal::string(&self.span(node))?))
            }
            "true" | "false" => Kind::Value(Value::Boolean(node.kind() == "true")),
            "null" => Kind::Value(Value::Null),
            "parenthesized_expression" if let [_, inner, _] = node.children()[..] => {
                return self.deeper(node, |this| this.expression(inner));
            }
            _ => {
                return self
                    .descend(node, |this, kinds, children| this.compound(node, kinds, children));
            }
        };
        Ok(Term::new(leaf, &self.span(node)))
    }

    fn compound(&mut self, node: Node, kinds: &[&str], children: &[Node]) -> Lowered<Kind> {
        Ok(match (node.kind(), kinds) {
            ("unary_expression", ["typeof", _]) if !self.input.language.is_typed() => {
                return Err(self.unknown(node));
            }
            ("unary_expression", [symbol, _]) => {
                match Unary::ALL.into_iter().find(|each| each.symbol() == *symbol) {
                    Some(operator) => Kind::Unary(operator, self.operand(children[1])?),
                    None => return Err(self.unknown(node)),
                }
            }
            ("as_expression", [_, "as", _]) => {
                Kind::As(self.operand(children[0])?, Box::new(self.written_type(children[2])?))
            }
            ("binary_expression", [_, _, _]) => {
                // From the text, since the parser may have been shown a `>` for a `<`.
                let symbol = &&self.input.source.text[children[1].byte_range()];
                let (left, right) = (self.operand(children[0])?, self.operand(children[2])?);
                match (*symbol, Binary::ALL.into_iter().find(|each| each.symbol() == *symbol)) {
                    (_, Some(operator)) => Kind::Binary(operator, left, right),
                    ("&&", _) => Kind::Logical(Logical::And, left, right),
                    ("||", _) => Kind::Logical(Logical::Or, left, right),
                    _ => {
                        self.go_past(self.unknown(node), children[1].byte_range(), false)?;
                        Kind::Binary(Binary::Equal, left, right)
                    }
                }
            }
            ("ternary_expression", [_, "?", _, ":", _]) => Kind::Conditional {
                test: self.operand(children[0])?,
                consequent: self.expression(children[2])?,
                alternative: self.expression(children[4])?,
            },
            ("call_expression", [_, "arguments"]) => {
                let callee = self.operand(children[0])?;
                let arguments = self.separated(&children[1].children())?;
                let arguments = arguments.into_iter().map(|argument| self.argument(argument));
                Kind::Call { callee, arguments: arguments.collect::<Lowered<_>>()? }
            }
            ("arrow_function", [_, "=>", _] | ["formal_parameters", _, "=>", _]) => {
                let arrow = children.len() - 2;
                if !self.on_one_line(children[arrow - 1], children[arrow]) {
                    return Err(self.refuse(
                        children[arrow],
                        "`=>` must be on the same line as the parameters",
                    ));
                }
                self.lambda(None, node, children[0])?
            }
            ("array", _) => {
                let elements =
                    self.separated(children)?.into_iter().map(|element| self.expression(element));
                Kind::Array(elements.collect::<Lowered<_>>()?)
            }
            ("subscript_expression", [_, "[", _, "]"]) => Kind::Index {
                array: self.operand(children[0])?,
                index: self.expression(children[2])?,
            },
            ("assignment_expression", [_, "=", _]) => {
                let (target, value) =
                    (self.known_expression(children[0])?, self.expression(children[2])?);
                match target.kind().clone() {
                    Kind::Name(shared) => Kind::Assign(shared.at(target.span()), value),
                    Kind::Index { array, index } => Kind::AssignIndex { array, index, value },
                    _ => return Err(crate::syntax::explain::not_assignable(target.span()).into()),
                }
            }
            _ => return Err(self.unknown(node)),
        })
    }

    /// The grammar lets a lambda or an assignment stand as an operand, which JavaScript does not.
    fn operand(&mut self, node: Node) -> Lowered {
        let term = self.expression(node)?;
        let refuse =
            |message, help| Err(Diagnostic::refusal(term.span(), message).help(help).into());
        match node.kind() {
            "arrow_function" => {
                refuse("a lambda needs parentheses here", "if you meant to compare, write `>=`")
            }
            "assignment_expression" => {
                refuse("an assignment needs parentheses here", "to compare, write `===`")
            }
            _ => Ok(term),
        }
    }

    fn argument(&mut self, node: Node) -> Lowered {
        match node.kind() {
            "spread_element" if let Some(array) = node.child(1) => {
                self.descend(node, |this, _, _| Ok(Kind::Spread(this.expression(array)?)))
            }
            _ => self.expression(node),
        }
    }

    pub(super) fn signature(
        &mut self,
        name: Option<Name>,
        parameters: Node,
        result: Option<Node>,
    ) -> Lowered<Signature> {
        let nodes = match parameters.kind() {
            "formal_parameters" => self.separated(&parameters.children())?,
            _ => vec![parameters],
        };
        let result = result.map(|node| self.annotation(node)).transpose()?;
        let mut signature = Signature { name, parameters: Vec::new(), rest: false, result };
        for node in nodes {
            if signature.rest {
                return Err(self.refuse(node, "no parameter can follow the one with `...`"));
            }
            let (mut pattern, annotation) = match (node.kind(), node.children().as_slice()) {
                ("required_parameter", [pattern]) => (*pattern, None),
                ("required_parameter", [pattern, annotation]) => (*pattern, Some(*annotation)),
                _ => (node, None),
            };
            if let ("rest_pattern", Some(name)) = (pattern.kind(), pattern.child(1)) {
                (signature.rest, pattern) = (true, name);
            }
            let parameter = self.annotated_variable(pattern, annotation, Role::Parameter)?;
            signature.parameters.push(parameter);
        }
        Ok(signature)
    }

    pub(super) fn lambda(
        &mut self,
        name: Option<Name>,
        node: Node,
        parameters: Node,
    ) -> Lowered<Kind> {
        let signature = self.signature(name, parameters, node.field("return_type"))?;
        let body = node.field("body").ok_or_else(|| self.unknown(node))?;
        let inside = Enclosing { in_function: true, in_loop: false };
        let body = self.within(inside, |this| match body.kind() {
            "statement_block" => this.block(body),
            _ => this.expression(body),
        })?;
        // A block has checked its own names, among which overloads may repeat.
        let parameters = LazyCell::new(|| {
            signature.parameters.iter().map(|parameter| &parameter.name).collect::<FxHashSet<_>>()
        });
        let is_parameter = |local: &&Variable| parameters.contains(&local.name);
        let clashes =
            body.binders().filter(|_| matches!(body.kind(), Kind::Block(_))).filter(is_parameter);
        self.refuse_duplicates(signature.parameters.iter().chain(clashes), RENAME)?;
        drop(parameters);
        Ok(Kind::Lambda(Lambda { signature: Rc::new(signature), body, written: None }))
    }
}
