use std::rc::Rc;

use super::{Enclosing, Lowered, Lowering, Node, RENAME};
use crate::syntax::{LastSemicolon, explain, literal};
use crate::term::{Alias, Import, Kind, Role, Term};

impl Lowering<'_> {
    pub(super) fn top_level_statement(&mut self, node: Node) -> Lowered {
        match node.kind() {
            "import_statement" => {
                self.descend(node, |this, kinds, children| this.import(node, kinds, children))
            }
            "export_statement" => {
                self.descend(node, |this, kinds, children| this.export(node, kinds, children))
            }
            _ => self.statement(node),
        }
    }

    fn statement(&mut self, node: Node) -> Lowered {
        if node.kind() == "statement_block" {
            return self.block(node);
        }
        self.descend(node, |this, kinds, children| {
            let kind = match (node.kind(), kinds) {
                (
                    "function_declaration",
                    ["function", _, "formal_parameters", .., "statement_block"],
                ) => {
                    let variable = this.variable(children[1], Role::Function)?;
                    let lambda = this.lambda(Some(variable.name.clone()), node, children[2])?;
                    return Ok(Kind::Declare(variable, Term::new(lambda, &this.span(node))));
                }
                ("if_statement", ["if", _, _, ..]) => return this.if_statement(children),
                ("while_statement", ["while", _, _]) => {
                    return Ok(Kind::While {
                        test: this.expression(children[1])?,
                        body: this.loop_body(children[2])?,
                    });
                }
                ("for_statement", _) => return this.for_statement(node),
                ("expression_statement", [_, ..]) => {
                    Kind::Expression(this.expression(children[0])?)
                }
                ("lexical_declaration", [_, "variable_declarator", ",", ..]) => {
                    return Err(this.refuse(
                        children[2],
                        "Source declares one name at a time; start a new declaration",
                    ));
                }
                ("lexical_declaration", [keyword, "variable_declarator", ..]) => this.declarator(
                    children[1],
                    if *keyword == "let" { Role::Let } else { Role::Constant },
                )?,
                ("return_statement", _) => this.return_statement(node, children)?,
                ("break_statement" | "continue_statement", [keyword] | [keyword, ";"])
                    if !this.place.in_loop =>
                {
                    return Err(
                        this.refuse(node, &format!("`{keyword}` can only stand inside a loop"))
                    );
                }
                ("break_statement", [_] | [_, ";"]) => Kind::Break,
                ("continue_statement", [_] | [_, ";"]) => Kind::Continue,
                ("type_alias_declaration", _) => this.type_alias(node)?,
                ("debugger_statement", _) => Kind::Debugger,
                ("empty_statement", _) => {
                    return Err(explain::needless_semicolon(&this.span(node)).into());
                }
                ("import_statement" | "export_statement", [keyword, ..]) => {
                    return Err(this.refuse(
                        node,
                        &format!("`{keyword}` can only stand at the top level of a file"),
                    ));
                }
                _ => return Err(this.unknown(node)),
            };
            this.semicolon(children)?;
            Ok(kind)
        })
    }

    pub(super) fn block(&mut self, node: Node) -> Lowered {
        if node.kind() != "statement_block" {
            return Err(self.explained());
        }
        let block = self.descend(node, |this, _, children| {
            let statements = children.iter().filter(|child| child.is_named());
            let lowered = statements.map(|child| this.statement_or_skip(*child, Self::statement));
            Ok(Kind::Block(lowered.collect::<Lowered<_>>()?))
        })?;
        let declared = self.without_overloads(block.statements()).flat_map(Term::declared);
        self.refuse_duplicates(declared, RENAME)?;
        self.refuse_duplicate_aliases(block.statements())?;
        Ok(block)
    }

    fn declarator(&mut self, node: Node, role: Role) -> Lowered<Kind> {
        match node.children()[..] {
            [name, equals, value] if equals.kind() == "=" => {
                Ok(Kind::Declare(self.variable(name, role)?, self.expression(value)?))
            }
            [name, annotation, _, value] => Ok(Kind::Declare(
                self.annotated_variable(name, Some(annotation), role)?,
                self.expression(value)?,
            )),
            [name] | [name, _] => {
                let name = self.name(name)?;
                Err(self.refuse(node, &format!("`{name}` needs a value here, as in `{name} = 0`")))
            }
            _ => Err(self.unknown(node)),
        }
    }

    fn return_statement(&mut self, node: Node, children: &[Node]) -> Lowered<Kind> {
        match children {
            _ if !self.place.in_function => {
                Err(self.refuse(node, "`return` can only stand inside a function"))
            }
            [keyword, value, ..] if value.is_named() && self.on_one_line(*keyword, *value) => {
                Ok(Kind::Return(self.expression(*value)?))
            }
            _ => Err(explain::return_without_value(&self.span(children[0])).into()),
        }
    }

    fn if_statement(&mut self, children: &[Node]) -> Lowered<Kind> {
        let (test, consequent) = (self.expression(children[1])?, self.block(children[2])?);
        let alternative = match children.get(3).and_then(|clause| clause.child(1)) {
            Some(chained) if chained.kind() == "if_statement" => Some(self.statement(chained)?),
            Some(block) => Some(self.block(block)?),
            None => None,
        };
        Ok(Kind::If { test, consequent, alternative })
    }

    fn for_statement(&mut self, node: Node) -> Lowered<Kind> {
        let part = |field| node.field(field).filter(|part| part.kind() != "empty_statement");
        let [Some(start), Some(test), Some(update), Some(body)] =
            ["initializer", "condition", "increment", "body"].map(part)
        else {
            return Err(self
                .refuse(node, "a `for` loop needs all three parts: `for (start; test; update)`"));
        };
        let start = match start.kind() {
            "lexical_declaration" if self.span(start).text().starts_with("const") => {
                return Err(self
                    .refuse(start, "a `for` loop declares its variable with `let`, not `const`"));
            }
            "lexical_declaration" => self.statement(start)?,
            _ => self.expression(start)?,
        };
        let (test, update) = (self.expression(test)?, self.expression(update)?);
        Ok(Kind::For { start, test, update, body: self.loop_body(body)? })
    }

    fn loop_body(&mut self, node: Node) -> Lowered {
        self.within(Enclosing { in_loop: true, ..self.place }, |this| this.block(node))
    }

    fn import(&mut self, node: Node, kinds: &[&str], children: &[Node]) -> Lowered<Kind> {
        let (names, path) = match kinds.strip_suffix(&[";"]).unwrap_or(kinds) {
            ["import", "string"] => (Vec::new(), children[1]),
            ["import", "import_clause", "from", "string"] => match children[1].children()[..] {
                [names] if names.kind() == "named_imports" => {
                    (self.aliases(names, Role::Import)?, children[3])
                }
                _ => return Err(self.unknown(node)),
            },
            _ => {
                return Err(self.refuse(
                    node,
                    "an import names what it takes: `import { name } from \"./file.js\";`",
                ));
            }
        };
        self.semicolon(children)?;
        let path_span = self.span(path);
        Ok(Kind::Import(Rc::new(Import {
            names,
            path: literal::string(&path_span)?.to_string(),
            path_span,
        })))
    }

    fn export(&mut self, node: Node, kinds: &[&str], children: &[Node]) -> Lowered<Kind> {
        match kinds {
            ["export", "lexical_declaration" | "function_declaration"] => {
                Ok(Kind::Export(self.statement(children[1])?))
            }
            ["export", "export_clause"] | ["export", "export_clause", ";"] => {
                self.semicolon(children)?;
                Ok(Kind::ExportNames(self.aliases(children[1], Role::Open)?.into()))
            }
            _ => Err(self.unknown(node)),
        }
    }

    fn aliases(&mut self, braces: Node, role: Role) -> Lowered<Vec<Alias>> {
        let specifiers = self.separated(&braces.children())?;
        let alias = |node: Node| {
            let (first, last) = match node.children()[..] {
                [only] => (only, only),
                [first, _, last] => (first, last),
                _ => return Err(self.unknown(node)),
            };
            let mut words = [first, last].into_iter().map(|word| self.span(word));
            if let Some(word) = words.find(|word| word.text() == "default") {
                return Err(explain::no_default_export(&word).into());
            }
            let (outer, inner) = if role == Role::Import { (first, last) } else { (last, first) };
            Ok(Alias {
                inner: self.variable(inner, role)?,
                outer: self.name(outer)?,
                span: self.span(node),
            })
        };
        specifiers.into_iter().map(alias).collect()
    }

    fn semicolon(&mut self, children: &[Node]) -> Lowered<()> {
        let Some(last) = children.last().filter(|last| last.kind() != ";") else { return Ok(()) };
        let ends_input =
            self.input.tokens().last().is_none_or(|token| token.range().end <= last.end_byte());
        if ends_input && self.input.last_semicolon == LastSemicolon::Optional {
            return Ok(());
        }
        let end = last.end_byte();
        let error = explain::syntax_error_from(self.input, self.statement_start);
        // A fault inside the statement has been noted already, and would hide this one.
        let is_noted = self
            .findings
            .as_ref()
            .and_then(|all| all.last())
            .is_some_and(|inner| inner.range.start >= self.statement_start);
        if is_noted {
            let missing = explain::missing_semicolon(&self.input.source.span(end..end));
            return self.go_past(missing.into(), end..end, false);
        } else if error.diagnostic.span.range() == (end..end) {
            return self.go_past(error.diagnostic.into(), end..end, false);
        }
        Err(error.diagnostic.into())
    }
}
