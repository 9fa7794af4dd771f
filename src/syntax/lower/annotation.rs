use std::rc::Rc;

use super::{Lowered, Lowering, Node, RENAME};
use crate::language::Chapter;
use crate::term::{Annotation, Kind, Name, Role, TypeAlias, TypeForm, Unary, Value};

impl Lowering<'_> {
    /// The type after a colon.
    pub(super) fn annotation(&mut self, node: Node) -> Lowered<Annotation> {
        match (node.kind(), node.child(1)) {
            ("type_annotation", Some(written)) => self.written_type(written),
            _ => Err(self.unknown(node)),
        }
    }

    pub(super) fn written_type(&mut self, node: Node) -> Lowered<Annotation> {
        let (children, span) = (node.children(), self.span(node));
        let form = self.deeper(node, |this| {
            Ok(match (node.kind(), children.as_slice()) {
                ("type_identifier" | "predefined_type", _) => {
                    TypeForm::Named(span.text().into(), Vec::new())
                }
                ("parenthesized_type", [_, inner, _]) => this.written_type(*inner)?.form,
                ("generic_type", [name, arguments]) if name.kind() == "type_identifier" => {
                    let arguments = this
                        .separated(&arguments.children())?
                        .into_iter()
                        .map(|each| this.written_type(each));
                    let arguments = arguments.collect::<Lowered<_>>()?;
                    TypeForm::Named(this.span(*name).text().into(), arguments)
                }
                ("literal_type", [literal]) => this.literal_type(*literal)?,
                ("union_type", [_, _, _]) => this.union(node)?,
                ("array_type", _) if this.input.language.chapter < Chapter::Three => {
                    let language = this.input.language;
                    let message =
                        format!("an array type is not part of {language}; chapter 3 brings it");
                    return Err(this.refuse(node, &message));
                }
                ("array_type", [element, _, _]) => {
                    TypeForm::Array(Box::new(this.written_type(*element)?))
                }
                ("function_type", [parameters, _, result]) => {
                    let signature = this.signature(None, *parameters, None)?;
                    if signature.rest {
                        return Err(this.refuse(
                            *parameters,
                            "a function type cannot have a rest parameter; use `any`",
                        ));
                    }
                    let any = || Annotation {
                        form: TypeForm::Named("any".into(), Vec::new()),
                        span: span.clone(),
                    };
                    let parameters = signature
                        .parameters
                        .iter()
                        .map(|each| each.annotation().cloned().unwrap_or_else(any));
                    TypeForm::Function(parameters.collect(), Box::new(this.written_type(*result)?))
                }
                _ => return Err(this.unknown(node)),
            })
        })?;
        Ok(Annotation { form, span })
    }

    /// The grammar nests a union to the left, but its width should not count as depth.
    fn union(&mut self, mut node: Node) -> Lowered<TypeForm> {
        let mut members = Vec::new();
        while let ("union_type", [left, _, right]) = (node.kind(), node.children().as_slice()) {
            members.push(*right);
            node = *left;
        }
        let members = members.into_iter().chain([node]).rev();
        Ok(TypeForm::Union(
            members.map(|member| self.written_type(member)).collect::<Lowered<_>>()?,
        ))
    }

    fn literal_type(&mut self, node: Node) -> Lowered<TypeForm> {
        match self.expression(node)?.kind() {
            Kind::Value(Value::Null) => Ok(TypeForm::Named("null".into(), Vec::new())),
            Kind::Value(value) => Ok(TypeForm::Literal(value.clone())),
            Kind::Unary(Unary::Negate, operand)
                if let Kind::Value(Value::Number(number)) = operand.kind() =>
            {
                Ok(TypeForm::Literal(Value::Number(-number)))
            }
            _ => Err(self.unknown(node)),
        }
    }

    pub(super) fn type_alias(&mut self, node: Node) -> Lowered<Kind> {
        let (Some(name), Some(body)) = (node.field("name"), node.field("value")) else {
            return Err(self.unknown(node));
        };
        let mut parameters = Vec::new();
        for parameter in
            self.separated(&node.field("type_parameters").map(Node::children).unwrap_or_default())?
        {
            let [only] = parameter.children()[..] else { return Err(self.unknown(parameter)) };
            parameters.push(self.variable(only, Role::Parameter)?);
        }
        self.refuse_duplicates(parameters.iter(), RENAME)?;
        let parameters = parameters.iter().map(|parameter| parameter.name.clone()).collect();
        let name = Name::from(self.span(name).text());
        Ok(Kind::Alias(Rc::new(TypeAlias {
            name,
            parameters,
            body: self.written_type(body)?,
            span: self.span(node),
        })))
    }
}
