//! Terms as text, with only the parentheses that are needed.

use super::document::{Document, Ruler, Sink, StyledLine};
use super::operator::Precedence;
use super::value::with_number_text;
use super::{Alias, Decoration, Kind, Lambda, Role, Signature, Term, Unary, Value};
use crate::styled::{Emphasis, Style, Styled, printable};

const UNLIMITED: usize = usize::MAX / 4;

#[derive(Clone, Copy, Debug)]
pub struct Layout {
    pub width: usize,
    /// Whether « and » enclose the redex, for readers without colour.
    pub brackets: bool,
    /// Whether every statement gets a line of its own, even where a block would fit on one.
    /// Otherwise lines are filled, so that a step takes few of them.
    pub spread_blocks: bool,
}

impl Layout {
    pub const ONE_LINE: Layout = Layout { width: UNLIMITED, brackets: false, spread_blocks: false };
    pub const PROGRAM: Layout = Layout { width: 100, brackets: false, spread_blocks: true };

    pub fn styled(self, term: &Term) -> Styled {
        match self.is_one_line(term) {
            true => Printer::print(self, false, term, StyledLine::default()).styled,
            false => self.styled_from(0, term),
        }
    }

    /// For a term whose first line begins at this column, and whose later lines at the margin.
    pub fn styled_from(self, column: usize, term: &Term) -> Styled {
        Printer::print(self, false, term, Document::default()).render(column, self.width)
    }

    pub fn text(self, term: &Term) -> String {
        match self.is_one_line(term) {
            true => self.unbroken(term, String::new()),
            false => self.styled(term).text(),
        }
    }

    /// Adds the term to a text without any break, however wide it is.
    pub fn unbroken(self, term: &Term, text: String) -> String {
        Printer::print(self, false, term, text)
    }

    /// The columns that the term would take on one line.
    pub fn columns(self, term: &Term) -> usize {
        Printer::print(self, false, term, Ruler(0)).0
    }

    /// Most terms fit, and then there is no need to plan where they could break.
    fn is_one_line(self, term: &Term) -> bool {
        !self.spread_blocks && (self.width == UNLIMITED || self.columns(term) <= self.width)
    }
}

/// A function in the value notation: as it was written, whatever has been substituted into it.
pub fn function_text(lambda: &Term) -> String {
    let layout = Layout { spread_blocks: true, ..Layout::ONE_LINE };
    Printer::print(layout, true, lambda.as_written(), Document::default())
        .render(0, UNLIMITED)
        .text()
}

/// `(x, ...rest)`
impl std::fmt::Display for Signature {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        let dots = |position| if position == self.arity().least { "..." } else { "" };
        let names = self
            .parameters
            .iter()
            .enumerate()
            .map(|(position, each)| format!("{}{}", dots(position), each.name));
        write!(formatter, "({})", names.collect::<Vec<_>>().join(", "))
    }
}

struct Printer<S> {
    layout: Layout,
    /// The value notation keeps each literal's spelling, and indents by 2.
    notation: bool,
    emphasis: Emphasis,
    document: S,
}

impl<S: Sink> Printer<S> {
    fn print(layout: Layout, notation: bool, term: &Term, document: S) -> S {
        let mut printer = Printer { layout, notation, emphasis: Emphasis::default(), document };
        match term.as_lambda() {
            Some(lambda) if notation && let Some(name) = &lambda.signature.name => {
                printer.function(name, lambda)
            }
            _ => printer.term(term),
        }
        printer.document
    }

    fn term(&mut self, term: &Term) {
        match term.kind() {
            Kind::Value(value) => self.value(value, term),
            Kind::Name(variable) => self.plain(&variable.name),
            Kind::Unary(operator, operand) => {
                self.plain(operator.symbol());
                if *operator == Unary::TypeOf
                    || (*operator == Unary::Negate && is_negative(operand))
                {
                    self.plain(" ");
                }
                self.operand(operand, precedence(operand) < Precedence::Unary);
            }
            Kind::Binary(operator, left, right) => self.infix(term, left, operator.symbol(), right),
            Kind::Logical(operator, left, right) => {
                self.infix(term, left, operator.symbol(), right)
            }
            Kind::Conditional { .. } => self.group(|printer| printer.conditional(term)),
            Kind::Call { callee, arguments } => {
                self.postfixed(callee);
                match &arguments[..] {
                    [first, rest] if !self.layout.spread_blocks && is_same_call(callee, rest) => {
                        self.chain_link(first, rest)
                    }
                    _ => self.enclosed("(", arguments, ")"),
                }
            }
            Kind::Spread(array) => self.prefixed("...", array),
            Kind::Lambda(lambda) => self.arrow(lambda),
            Kind::Array(elements) => self.enclosed("[", elements, "]"),
            Kind::Index { array, index } => self.index(array, index),
            Kind::Assign(variable, value) => self.prefixed(&format!("{} = ", variable.name), value),
            Kind::AssignIndex { array, index, value } => {
                self.index(array, index);
                self.prefixed(" = ", value);
            }
            Kind::Expression(expression) => {
                self.term(expression);
                self.plain(";");
            }
            Kind::Declare(variable, value) => match (variable.role, value.as_lambda()) {
                (Role::Function, Some(lambda)) => self.function(&variable.name, lambda),
                _ => {
                    self.keyword(if variable.role.is_assignable() { "let " } else { "const " });
                    self.prefixed(&format!("{} = ", variable.name), value);
                    self.plain(";");
                }
            },
            Kind::Return(value) => {
                self.keyword("return ");
                self.term(value);
                self.plain(";");
            }
            Kind::If { .. } => self.group(|printer| printer.if_chain(term)),
            Kind::Block(statements) => self.group(|printer| printer.block(statements)),
            Kind::While { test, body } => {
                self.keyword("while");
                self.prefixed(" (", test);
                self.prefixed(") ", body);
            }
            Kind::For { start, test, update, body } => {
                self.keyword("for");
                self.prefixed(" (", start);
                self.prefixed(if start.as_declaration().is_some() { " " } else { "; " }, test);
                self.prefixed("; ", update);
                self.prefixed(") ", body);
            }
            Kind::Break => self.keyword("break;"),
            Kind::Continue => self.keyword("continue;"),
            Kind::Debugger => self.keyword("debugger;"),
            Kind::Import(import) => {
                self.aliases("import", &import.names, |alias| [&alias.outer, &alias.inner.name]);
                self.plain(&format!(" from {};", printable(import.path_span.text())));
            }
            Kind::Export(declaration) => {
                self.keyword("export ");
                self.term(declaration);
            }
            Kind::ExportNames(names) => {
                self.aliases("export", names, |alias| [&alias.inner.name, &alias.outer]);
                self.plain(";");
            }
            Kind::As(inner, annotation) => {
                self.operand(inner, precedence(inner) < Precedence::Order);
                self.plain(&format!(" as {}", printable(annotation.span.text())));
            }
            Kind::Alias(alias) => self.plain(&printable(alias.span.text())),
            Kind::Shown(decoration, inner) => self.decorated(decoration, inner.as_ref()),
        }
    }

    fn value(&mut self, value: &Value, term: &Term) {
        let style = if matches!(value, Value::String(_)) { Style::String } else { Style::Number };
        match value {
            _ if self.notation => self.document.text(style, term.span().text()),
            Value::Number(zero) if *zero == 0.0 && zero.is_sign_negative() => {
                self.document.text(style, "-0")
            }
            Value::Number(number) => {
                with_number_text(*number, |text| self.document.text(style, text))
            }
            _ => self.document.text(style, &printable(value.atom_text().as_deref().unwrap_or("…"))),
        }
    }

    fn infix(&mut self, whole: &Term, left: &Term, symbol: &str, right: &Term) {
        self.group(|printer| {
            printer.operand(left, precedence(left) < precedence(whole));
            let nested = precedence(right) <= precedence(whole);
            printer
                .document
                .fill_break(nested || matches!(right.unmarked().kind(), Kind::Block(_)));
            printer.plain(symbol);
            printer.plain(" ");
            printer.operand(right, nested);
        });
    }

    /// A chain of conditionals breaks as one, in the book's manner.
    fn conditional(&mut self, mut term: &Term) {
        let mut first = true;
        while let Kind::Conditional { test, consequent, alternative } = term.kind() {
            self.operand(test, precedence(test) == Precedence::Loosest);
            if std::mem::take(&mut first) {
                self.document.indent(2, false);
            }
            if self.layout.spread_blocks {
                self.document.soft_break(" ");
            } else if consequent.is_elided() {
                self.plain(" ");
            } else {
                self.document.fill_break(false);
            }
            self.plain("? ");
            self.indented(2, |printer| printer.term(consequent));
            if alternative.is_elided() {
                self.plain(" ");
            } else {
                self.document.soft_break(" ");
            }
            self.plain(": ");
            term = alternative;
        }
        self.indented(2, |printer| printer.term(term));
        self.document.dedent();
    }

    fn postfixed(&mut self, term: &Term) {
        // The value notation has `(1)(2)`. A predeclared name is a value too, but no literal.
        let is_value =
            matches!(term.kind(), Kind::Value(value) if !matches!(value, Value::Primitive(_)));
        self.operand(term, precedence(term) < Precedence::Tightest || (is_value && self.notation));
    }

    fn index(&mut self, array: &Term, index: &Term) {
        self.postfixed(array);
        self.prefixed("[", index);
        self.plain("]");
    }

    /// `pair(1, pair(2, …))` fills its lines, and makes no staircase.
    fn chain_link(&mut self, first: &Term, rest: &Term) {
        self.plain("(");
        self.group(|printer| printer.indented(2, |printer| printer.term(first)));
        self.plain(",");
        self.document.indent(2, true);
        self.document.fill_break(true);
        self.document.dedent();
        self.term(rest);
        self.plain(")");
    }

    fn enclosed(&mut self, open: &str, terms: &[Term], close: &str) {
        let is_atom =
            |term: &Term| matches!(term.unmarked().kind(), Kind::Value(_) | Kind::Name(_));
        let fills = !self.layout.spread_blocks || terms.iter().all(is_atom);
        self.plain(open);
        self.group(|printer| {
            printer.indented(2, |printer| {
                for (position, term) in terms.iter().enumerate() {
                    printer.plain(if position > 0 { "," } else { "" });
                    match (position, fills) {
                        (0, true) => {}
                        (0, false) => printer.document.soft_break(""),
                        (_, true) => printer.document.fill_break(false),
                        (_, false) => printer.document.soft_break(" "),
                    }
                    printer.term(term);
                }
            });
        });
        self.plain(close);
    }

    fn arrow(&mut self, Lambda { signature, body, .. }: &Lambda) {
        match signature.parameters.as_slice() {
            [only] if !signature.rest => self.plain(&only.name),
            _ => self.plain(&signature.to_string()),
        }
        self.keyword(" =>");
        if matches!(body.kind(), Kind::Block(_) | Kind::Lambda(_)) {
            return self.prefixed(" ", body);
        }
        self.group(|printer| {
            printer.indented(2, |printer| {
                printer.document.soft_break(" ");
                printer.term(body);
            });
        });
    }

    fn function(&mut self, name: &str, lambda: &Lambda) {
        self.keyword("function ");
        self.document.text(Style::Function, name);
        self.plain(&lambda.signature.to_string());
        self.prefixed(" ", &lambda.body);
    }

    /// All the blocks of an `if` and its `else`s break together.
    fn if_chain(&mut self, term: &Term) {
        match term.kind() {
            Kind::If { test, consequent, alternative } => {
                self.keyword("if");
                self.prefixed(" (", test);
                self.plain(") ");
                self.if_chain(consequent);
                if let Some(alternative) = alternative {
                    self.keyword(" else ");
                    self.if_chain(alternative);
                }
            }
            Kind::Block(statements) => self.block(statements),
            _ => self.term(term),
        }
    }

    fn block(&mut self, statements: &[Term]) {
        if let [only] = statements
            && only.is_elided()
        {
            self.prefixed("{", only);
            return self.plain("}");
        }
        // Braces around what is left of a folded block are not worth rows of their own.
        if let [running, rest] = statements
            && rest.is_elided()
        {
            self.plain("{");
            self.document.indent(4, true);
            self.document.fill_break(true);
            self.document.dedent();
            self.term(running);
            self.prefixed(" ", rest);
            return self.plain(" }");
        }
        self.plain("{");
        self.document.indent(if self.notation { 2 } else { 4 }, true);
        for statement in statements {
            self.statement_break();
            self.term(statement);
        }
        self.document.dedent();
        if !statements.is_empty() {
            self.statement_break();
        }
        self.plain("}");
    }

    fn statement_break(&mut self) {
        if self.layout.spread_blocks {
            self.document.hard_break()
        } else {
            self.document.soft_break(" ")
        }
    }

    fn aliases(&mut self, keyword: &str, aliases: &[Alias], order: impl Fn(&Alias) -> [&str; 2]) {
        let spell = |[first, second]: [&str; 2]| match first == second {
            true => first.to_owned(),
            false => format!("{first} as {second}"),
        };
        let names: Vec<_> = aliases.iter().map(|alias| spell(order(alias))).collect();
        self.keyword(keyword);
        self.plain(&format!(" {{ {} }}", names.join(", ")));
    }

    fn decorated(&mut self, decoration: &Decoration, inner: Option<&Term>) {
        let outer = self.emphasis;
        let (open, close) = match decoration {
            Decoration::Redex if self.layout.brackets => ("«", "»"),
            Decoration::Redex | Decoration::Produced => ("", ""),
            Decoration::Delayed(_) => ("⟨", "⟩"),
            Decoration::Elided if inner.is_some() => ("… ", " …"),
            Decoration::Elided => ("…", ""),
        };
        self.emphasis.redex |= *decoration == Decoration::Redex;
        self.emphasis.produced |= *decoration == Decoration::Produced;
        self.document.emphasise(self.emphasis);
        self.document.text(Style::Faint, open);
        if let Decoration::Delayed(label) = decoration {
            // Alone, the label is a name like any other.
            self.document.text(if inner.is_some() { Style::Faint } else { Style::Plain }, label);
            self.document.text(Style::Faint, if inner.is_some() { ": " } else { "" });
        }
        inner.into_iter().for_each(|inner| self.term(inner));
        self.document.text(Style::Faint, close);
        self.emphasis = outer;
        self.document.emphasise(outer);
    }

    fn operand(&mut self, term: &Term, parenthesised: bool) {
        if parenthesised {
            self.prefixed("(", term);
            self.plain(")");
        } else {
            self.term(term);
        }
    }

    fn prefixed(&mut self, prefix: &str, term: &Term) {
        self.plain(prefix);
        self.term(term);
    }

    fn group(&mut self, contents: impl FnOnce(&mut Self)) {
        self.document.open_group();
        contents(self);
        self.document.close_group();
    }

    fn indented(&mut self, columns: usize, contents: impl FnOnce(&mut Self)) {
        self.document.indent(columns, false);
        contents(self);
        self.document.dedent();
    }

    fn plain(&mut self, text: &str) {
        self.document.text(Style::Plain, text);
    }

    fn keyword(&mut self, text: &str) {
        self.document.text(Style::Keyword, text);
    }
}

fn is_same_call(callee: &Term, term: &Term) -> bool {
    let Kind::Call { callee: inner, .. } = term.unmarked().kind() else { return false };
    matches!((callee.kind(), inner.kind()), (Kind::Name(outer), Kind::Name(inner)) if outer == inner)
}

fn is_negative(term: &Term) -> bool {
    match term.unmarked().kind() {
        Kind::Value(Value::Number(number)) => number.is_sign_negative() && !number.is_nan(),
        kind => matches!(kind, Kind::Unary(Unary::Negate, _)),
    }
}

fn precedence(term: &Term) -> Precedence {
    match term.unmarked().kind() {
        Kind::Lambda(_)
        | Kind::Conditional { .. }
        | Kind::Assign(..)
        | Kind::AssignIndex { .. } => Precedence::Loosest,
        Kind::Logical(operator, ..) => operator.precedence(),
        Kind::Binary(operator, ..) => operator.precedence(),
        Kind::As(..) => Precedence::Order,
        Kind::Unary(..) => Precedence::Unary,
        _ if is_negative(term) => Precedence::Unary,
        _ => Precedence::Tightest,
    }
}
