//! The typing relations on applications.

use super::Pass;
use super::rules::{Need, with_origin};
use super::scope::Typed;
use super::types::{Shape, Type};
use crate::diagnostic::{Diagnostic, Phase};
use crate::styled::counted;
use crate::term::{Kind, Term};

impl Pass<'_> {
    pub(super) fn application(
        &mut self,
        term: &Term,
        callee: &Term,
        arguments: &[Term],
    ) -> (&'static str, Type) {
        let function = self.infer(callee);
        let found: Vec<_> = arguments.iter().map(|argument| self.infer(argument)).collect();
        let spreads = arguments.iter().any(Term::is_spread);
        let name =
            if let Kind::Name(variable) = callee.kind() { Some(&*variable.name) } else { None };
        let members = self.types().members(function);
        let functions =
            members.iter().filter_map(|member| match self.checker.types.shape(*member) {
                Shape::Function(parameters, result) => Some((parameters, result)),
                _ => None,
            });
        let functions: Vec<_> = functions.collect();

        // Γ ⊢ E₀ : (t₁, …, tₙ) → t and t′ᵢ ∧ tᵢ ≠ ∅ give t. Of a union, every function that fits counts.
        let mut fits = |parameters: &[Type]| {
            spreads
                || (parameters.len() == found.len()
                    && parameters.iter().zip(&found).all(|(wanted, of)| self.overlap(*of, *wanted)))
        };
        let results: Vec<_> = functions
            .iter()
            .filter(|(parameters, _)| fits(parameters))
            .map(|(_, result)| *result)
            .collect();
        let counted_right =
            functions.iter().find(|(parameters, _)| parameters.len() == found.len());
        let called = name.map_or("this function".to_owned(), |name| format!("`{name}`"));
        match (counted_right, functions.first()) {
            // Γ ⊢ E₀ : any gives any.
            _ if members == [Type::ANY] => {}
            (Some((parameters, _)), _)
                if !spreads && (results.is_empty() || functions.len() == 1) =>
            {
                let declared =
                    name.and_then(|name| self.declared(name)).cloned().unwrap_or(function.into());
                for (position, (argument, wanted)) in
                    arguments.iter().zip(&**parameters).enumerate()
                {
                    let own = declared.parameters.get(position).cloned().flatten();
                    let annotation = own.or(declared.annotation.clone());
                    let wanted = Typed { annotation, ..(*wanted).into() };
                    let says = format!("here {called} takes");
                    self.require(found[position], &Need::new(argument, argument, says, wanted));
                }
            }
            _ if !results.is_empty() => {}
            (_, first) => {
                let text = self.show(function);
                let message = match first {
                    Some((parameters, _)) => format!(
                        "{called} takes {}, but got {}; its type is `{text}`",
                        counted(parameters.len(), "argument"),
                        found.len()
                    ),
                    None => {
                        format!("only a function can be called, but this has the type `{text}`")
                    }
                };
                let clash = Diagnostic::new(Phase::Type, term.span(), message);
                self.clashes.push(with_origin(clash, self.source_of(callee), &text));
            }
        }
        let generic = name
            .and_then(|name| self.library_row(name))
            .filter(|_| !spreads)
            .and_then(|row| self.generic_result(row.name, &found));
        let rule = if members == [Type::ANY] && generic.is_none() {
            "application of any"
        } else {
            "application"
        };
        (rule, generic.unwrap_or_else(|| self.types().union(results)))
    }

    /// The result type of a library function whose type has variables or predeclared aliases.
    fn generic_result(&mut self, name: &str, arguments: &[Type]) -> Option<Type> {
        Some(match (name, arguments) {
            ("pair", &[head, tail]) => self.types().make(Shape::Pair(head, tail)),
            ("head", &[pair]) => self.parts(pair, |shape, _| match shape {
                Shape::Pair(head, _) | Shape::List(head) | Shape::Array(head) => vec![head],
                _ => Vec::new(),
            }),
            ("tail", &[pair]) => self.parts(pair, |shape, whole| match shape {
                Shape::Pair(_, tail) | Shape::Array(tail) => vec![tail],
                Shape::List(_) => vec![whole],
                _ => Vec::new(),
            }),
            ("list", []) => Type::NULL,
            ("list", elements) => {
                let element = self.types().union(elements.iter().copied());
                self.types().make(Shape::List(element))
            }
            ("stream", [_, ..]) => {
                let element = self.types().union(arguments.iter().copied());
                self.apply_library_alias("Stream", &[element])?
            }
            ("integers_from", _) => self.apply_library_alias("Stream", &[Type::NUMBER])?,
            ("parse", _) => {
                let trees =
                    ["Program", "Statement"].map(|name| self.apply_library_alias(name, &[]));
                self.types().union(trees.into_iter().flatten())
            }
            _ => return None,
        })
    }
}
