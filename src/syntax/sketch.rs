//! The declarations, scopes and names of a text that does not parse, read off its tokens.
//!
//! An editor's text is broken for most of the time that it is being typed, and just there it needs
//! to know which names are in scope. A sketch is a term that has those right and nothing else:
//! whatever declares nothing is an array of the names and functions in it. It cannot be run.

use std::rc::Rc;

use super::MAX_DEPTH;
use super::literal;
use super::token::{Class, Token, scan_code};
use crate::source::{Source, Span};
use crate::term::{
    Alias, Annotation, Home, Import, Kind, Lambda, Name, Role, Signature, Term, TypeAlias,
    TypeForm, Variable,
};

/// The words that cannot stand inside an expression.
const STARTERS: [&str; 9] =
    ["const", "let", "function", "return", "if", "while", "for", "import", "export"];

/// How far to look for the `=>` after a result's type.
const LONGEST_RESULT_TYPE: usize = 100;

struct Sketcher<'a> {
    source: &'a Rc<Source>,
    tokens: Vec<Token>,
    /// For each `(`, the index of its `)`.
    closers: Vec<Option<usize>>,
    /// Some `{` is never closed, so the margin has to tell where the top level resumes.
    lacks_brace: bool,
    /// The index after the `}` of the block that ended last, if it had one.
    last_block_end: Option<usize>,
    next: usize,
    depth: usize,
}

pub fn sketch(source: &Rc<Source>) -> Term {
    let text = &source.text;
    let tokens: Vec<Token> = scan_code(text).collect();
    let count = |symbol| tokens.iter().filter(|token| token.text(text) == symbol).count();
    let (lacks_brace, closers) = (count("{") > count("}"), closers(text, &tokens));
    let mut sketcher =
        Sketcher { source, tokens, closers, lacks_brace, last_block_end: None, next: 0, depth: 0 };
    let mut statements = Vec::new();
    while !sketcher.peek().is_empty() {
        if !sketcher.take("}") {
            statements.push(sketcher.statement());
        }
    }
    Term::new(Kind::Block(statements), &source.span(0..text.len()))
}

fn closers(text: &str, tokens: &[Token]) -> Vec<Option<usize>> {
    let (mut closers, mut open) = (vec![None; tokens.len()], Vec::new());
    for (index, token) in tokens.iter().enumerate() {
        match token.text(text) {
            "(" => open.push(index),
            ")" if let Some(opener) = open.pop() => closers[opener] = Some(index),
            // Only parameters are looked for, and they hold neither.
            ";" | "{" => open.clear(),
            _ => {}
        }
    }
    closers
}

impl<'a> Sketcher<'a> {
    /// Takes at least one token, unless a `}` or the end comes next.
    fn statement(&mut self) -> Term {
        self.term(|this| match this.peek() {
            "{" => this.block(),
            "const" | "let" | "var" if this.is_name(1) => this.declaration(),
            "function" => this.function(),
            "for" if this.peek_at(1) == "(" => this.for_loop(),
            "import" => this.import(),
            "export" if this.peek_at(1) == "{" => {
                this.next += 1;
                let names = this.aliases(Role::Open);
                this.take(";");
                Kind::ExportNames(names.into())
            }
            "export" if matches!(this.peek_at(1), "const" | "let" | "function") => {
                this.next += 1;
                Kind::Export(this.statement())
            }
            "type" if this.is_name(1) && matches!(this.peek_at(2), "=" | "<") => this.type_alias(),
            first => {
                this.next += usize::from(STARTERS.contains(&first));
                Kind::Expression(this.term(Self::rest_of_statement))
            }
        })
    }

    fn block(&mut self) -> Kind {
        self.next += 1;
        let mut statements = Vec::new();
        while !matches!(self.peek(), "" | "}") && !self.is_back_at_top() {
            statements.push(self.statement());
        }
        self.last_block_end = self.take("}").then_some(self.next);
        Kind::Block(statements)
    }

    fn is_back_at_top(&self) -> bool {
        let declares = matches!(self.peek(), "function" | "const" | "let" | "export");
        self.lacks_brace && declares && self.source.text[..self.offset()].ends_with('\n')
    }

    fn declaration(&mut self) -> Kind {
        let role = if self.peek() == "const" { Role::Constant } else { Role::Let };
        self.next += 1;
        let variable = self.variable(role);
        if self.peek() == ":" {
            self.skip_until(&["=", ";"]);
        }
        self.take("=");
        let is_lambda = self.starts_lambda();
        let value = self.term(Self::rest_of_statement);
        match value.kind() {
            Kind::Array(parts) if is_lambda && parts.len() == 1 => {
                Kind::Declare(variable, parts[0].clone())
            }
            _ => Kind::Declare(variable, value),
        }
    }

    fn function(&mut self) -> Kind {
        let variable = self.is_name(1).then(|| self.variable_at(self.next + 1, Role::Function));
        let lambda = self.term(|this| {
            this.next += 1 + usize::from(variable.is_some());
            let signature = this.signature(variable.as_ref().map(|own| own.name.clone()));
            if this.peek() == ":" {
                this.skip_until(&[";"]);
            }
            let has_body = this.peek() == "{";
            let body = this.term(|this| if has_body { this.block() } else { nothing() });
            Kind::Lambda(Lambda { signature, body, written: None })
        });
        match variable {
            Some(variable) => Kind::Declare(variable, lambda),
            None => Kind::Expression(lambda),
        }
    }

    fn for_loop(&mut self) -> Kind {
        self.next += 2;
        let start = self.statement();
        let test = self.term(|this| Kind::Array(this.parts(&[])));
        self.take(";");
        let update = self.term(|this| Kind::Array(this.parts(&[])));
        self.take(")");
        let has_body = self.peek() == "{";
        let body = self.term(|this| if has_body { this.block() } else { nothing() });
        Kind::For { start, test, update, body }
    }

    fn import(&mut self) -> Kind {
        self.next += 1;
        let names = self.aliases(Role::Import);
        self.take("from");
        let has_path = self.tokens.get(self.next).is_some_and(|path| path.class == Class::String);
        let path_span = self.span_at(if has_path { self.next } else { self.next - 1 });
        let path = has_path.then(|| literal::string(&path_span).ok()).flatten();
        self.next += usize::from(has_path);
        self.take(";");
        let path = path.map(|path| path.to_string()).unwrap_or_default();
        Kind::Import(Rc::new(Import { names, path, path_span }))
    }

    fn aliases(&mut self, role: Role) -> Vec<Alias> {
        let mut aliases = Vec::new();
        if !self.take("{") {
            return aliases;
        }
        while self.take(",") || self.is_name(0) {
            if !self.is_name(0) {
                continue;
            }
            let first = self.next;
            let last = first + if self.peek_at(1) == "as" && self.is_name(2) { 2 } else { 0 };
            let (outer, inner) = if role == Role::Import { (first, last) } else { (last, first) };
            aliases.push(Alias {
                inner: self.variable_at(inner, role),
                outer: self.span_at(outer).text().into(),
                span: self.source.span(self.offset()..self.tokens[last].range().end),
            });
            self.next = last + 1;
        }
        self.take("}");
        aliases
    }

    fn type_alias(&mut self) -> Kind {
        let (start, name) = (self.offset(), self.span_at(self.next + 1));
        self.skip_until(&[";"]);
        self.take(";");
        let span = self.span_from(start);
        let body = Annotation { form: TypeForm::Union(Vec::new()), span: span.clone() };
        let name = name.text().into();
        Kind::Alias(Rc::new(TypeAlias { name, parameters: Vec::new(), body, span }))
    }

    /// Up to the `;`, or the last block of an `if` or a loop.
    fn rest_of_statement(&mut self) -> Kind {
        let mut parts = Vec::new();
        loop {
            parts.extend(self.parts(&[]));
            match self.peek() {
                ")" | "]" => self.next += 1,
                "{" => {
                    parts.push(self.term(Self::block));
                    if !self.take("else") {
                        break;
                    }
                    self.take("if");
                }
                _ => {
                    self.take(";");
                    break;
                }
            }
        }
        Kind::Array(parts)
    }

    /// The names and functions of an expression. One of `ends` ends it too.
    fn parts(&mut self, ends: &[&str]) -> Vec<Term> {
        let (mut parts, mut open_conditionals) = (Vec::new(), 0);
        loop {
            match self.peek() {
                ":" if open_conditionals > 0 => {
                    open_conditionals -= 1;
                    self.next += 1;
                }
                "" | ";" | "{" | "}" | ")" | "]" => return parts,
                word if STARTERS.contains(&word) || ends.contains(&word) => return parts,
                _ if self.starts_lambda() => parts.push(self.term(Self::lambda)),
                "(" | "[" => parts.push(self.term(Self::brackets)),
                "." => self.next += 1 + usize::from(self.is_name(1)),
                _ if self.is_name(0) => {
                    parts.push(self.term(|this| Kind::Name(this.variable(Role::Open))));
                }
                symbol => {
                    open_conditionals += usize::from(symbol == "?");
                    self.next += 1;
                }
            }
        }
    }

    fn brackets(&mut self) -> Kind {
        self.next += 1;
        let parts = self.parts(&[]);
        self.next += usize::from(matches!(self.peek(), ")" | "]"));
        Kind::Array(parts)
    }

    fn starts_lambda(&self) -> bool {
        let Some(closer) = self.closers.get(self.next).copied().flatten() else {
            return self.is_name(0) && self.peek_at(1) == "=>";
        };
        let after = closer + 1 - self.next;
        // In `c ? (x) : y => z` the colon starts no result type.
        let is_annotated = after == 2 || (self.is_name(1) && self.peek_at(2) == ":");
        let mut result = (after..after + LONGEST_RESULT_TYPE).map(|ahead| self.peek_at(ahead));
        match self.peek_at(after) {
            ":" => is_annotated && result.find(|word| matches!(*word, "=>" | ";")) == Some("=>"),
            next => next == "=>",
        }
    }

    fn lambda(&mut self) -> Kind {
        let signature = self.signature(None);
        self.skip_until(&["=>"]);
        self.take("=>");
        let body = self.term(|this| match this.peek() {
            "{" => this.block(),
            _ => Kind::Array(this.parts(&[",", ":"])),
        });
        Kind::Lambda(Lambda { signature, body, written: None })
    }

    /// A list of parameters, or a lambda's only one.
    fn signature(&mut self, name: Option<Name>) -> Rc<Signature> {
        let mut signature = Signature { name, parameters: Vec::new(), rest: false, result: None };
        if self.take("(") {
            loop {
                signature.rest |= self.take("...");
                if self.is_name(0) {
                    signature.parameters.push(self.variable(Role::Parameter));
                }
                self.skip_until(&[",", ")", ";"]);
                if !self.take(",") {
                    break;
                }
            }
            self.take(")");
        } else if self.is_name(0) {
            signature.parameters.push(self.variable(Role::Parameter));
        }
        signature.rest &= !signature.parameters.is_empty();
        Rc::new(signature)
    }

    /// Passes over a type, up to one of `ends` that stands outside its brackets.
    fn skip_until(&mut self, ends: &[&str]) {
        let mut open = 0_usize;
        loop {
            match self.peek() {
                "" | ";" | "{" | "}" => return,
                word if STARTERS.contains(&word) || (open == 0 && ends.contains(&word)) => return,
                "(" | "[" | "<" => open += 1,
                ")" | "]" => open = open.saturating_sub(1),
                ">=" | ">>=" | ">>>=" if ends.contains(&"=") => return self.next += 1,
                angles if angles.starts_with('>') => open = open.saturating_sub(angles.len()),
                _ => {}
            }
            self.next += 1;
        }
    }

    /// Gives what `read` takes its span. Past the greatest depth, a token is dropped instead.
    fn term(&mut self, read: impl FnOnce(&mut Self) -> Kind) -> Term {
        let start = self.offset();
        self.depth += 1;
        let kind = match self.depth < MAX_DEPTH {
            true => read(self),
            false => {
                self.next = self.tokens.len().min(self.next + 1);
                nothing()
            }
        };
        self.depth -= 1;
        // A scope that is still open takes in the blank where the user is about to type.
        let is_scope = matches!(kind, Kind::Block(_) | Kind::Lambda(_) | Kind::For { .. });
        let span = match is_scope && self.last_block_end != Some(self.next) {
            true => self.source.span(start..self.offset()),
            false => self.span_from(start),
        };
        Term::new(kind, &span)
    }

    fn variable(&mut self, role: Role) -> Variable {
        self.next += 1;
        self.variable_at(self.next - 1, role)
    }

    fn variable_at(&self, index: usize, role: Role) -> Variable {
        let span = self.span_at(index);
        Variable::new(span.text().into(), &span, role, Home::Local)
    }

    fn take(&mut self, spelling: &str) -> bool {
        let found = self.peek() == spelling;
        self.next += usize::from(found);
        found
    }

    fn is_name(&self, ahead: usize) -> bool {
        self.tokens.get(self.next + ahead).is_some_and(|token| token.class == Class::Name)
    }

    fn peek(&self) -> &'a str {
        self.peek_at(0)
    }

    /// Empty past the end of the text.
    fn peek_at(&self, ahead: usize) -> &'a str {
        self.tokens.get(self.next + ahead).map_or("", |token| token.text(&self.source.text))
    }

    fn offset(&self) -> usize {
        self.tokens.get(self.next).map_or(self.source.text.len(), |token| token.range().start)
    }

    fn span_at(&self, index: usize) -> Span {
        self.source.span(self.tokens[index].range())
    }

    /// From `start` to the last token taken.
    fn span_from(&self, start: usize) -> Span {
        let end = self.next.checked_sub(1).map_or(0, |last| self.tokens[last].range().end);
        self.source.span(start..end.max(start))
    }
}

fn nothing() -> Kind {
    Kind::Array(Vec::new())
}
