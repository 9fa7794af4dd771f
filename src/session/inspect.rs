//! The commands that look at values: `:draw`, `:type`, `:env` and `:names`.

use clap::Args;
use unicode_width::UnicodeWidthStr;

use super::frames::{SvgFile, write_diagram};
use super::{Failure, Run, Session};
use crate::runtime::{Capture, Definitions, Memory, Picture, brief};
use crate::source::Source;
use crate::styled::{Style, Styled, printable};
use crate::syntax::{self, LastSemicolon};
use crate::term::{Handle, Kind, Role, Value, Variable};
use crate::view;
use crate::view::steps::Screen;

#[derive(Args)]
pub struct TypeFlags {
    /// Show the rules that give the type
    #[arg(long)]
    why: bool,
}

impl Session {
    pub(super) fn draw(&mut self, file: SvgFile, text: &str, run: &mut Run) -> Result<(), Failure> {
        let target = file.target(&self.linker.access)?;
        let picture = Picture::of(&self.outermost_value(text, run)?, &self.machine);
        match target {
            Some(target) => write_diagram(&target, &view::data::svg(&picture), run)?,
            None => run.print(&view::data::diagram(&picture, run.width())),
        }
        Ok(())
    }

    pub(super) fn show_captures(&mut self, text: &str, run: &mut Run) -> Result<(), Failure> {
        let function = match self.outermost_value(text, run)? {
            Value::Function(function) => function,
            Value::Primitive(_) => {
                return Err(format!("`{text}` is a primitive, which captures nothing").into());
            }
            other => {
                return Err(format!(
                    "`{text}` is {}, not a function",
                    brief(&other, &self.machine)
                )
                .into());
            }
        };
        let closure = self.machine.closure(function);
        let mut rows = self.captured_rows(function);
        if rows.is_empty() {
            run.say(&format!("`{text}` has captured no local variables"));
        }
        let mut globals: Vec<Variable> = Vec::new();
        closure.term.walk(&mut |part| {
            let variable = part.kind().variable().filter(|variable| variable.slot().is_some());
            globals.extend(variable.filter(|variable| !globals.contains(variable)).cloned());
        });
        for (declared, value) in
            globals.iter().filter_map(|global| self.machine.global(global.slot()?))
        {
            if !declared.span.is_library() && value != Value::Function(function) {
                rows.push((
                    declared.name.to_string(),
                    self.describe(Some(&value)).with(Style::Faint, "   (top level)"),
                ));
            }
        }
        print_table(&rows, " = ", run);
        Ok(())
    }

    /// What a function has captured, and then what the functions among that have: an account's
    /// dispatcher holds its balance only through `withdraw`.
    fn captured_rows(&self, function: Handle) -> Vec<(String, Styled)> {
        const MOST_FUNCTIONS: usize = 10;
        let (mut rows, mut seen) = (Vec::new(), Vec::new());
        let (mut functions, mut next) = (vec![(function, String::new())], 0);
        while let Some((holder, way)) =
            functions.get(next).filter(|_| next < MOST_FUNCTIONS).cloned()
        {
            next += 1;
            for (variable, capture) in self.machine.closure(holder).captures {
                let value = match capture {
                    Capture::Copy(value) => Some(value),
                    Capture::Shared(_, value) => value,
                };
                let binding = (variable.clone(), value.clone());
                if value == Some(Value::Function(function)) || seen.contains(&binding) {
                    continue;
                }
                seen.push(binding);
                rows.push((
                    variable.name.to_string(),
                    self.describe(value.as_ref()).with(Style::Faint, &way),
                ));
                if let Some(Value::Function(inner)) = value {
                    functions.push((inner, format!("   (through {})", variable.name)));
                }
            }
        }
        rows
    }

    pub(super) fn show_type(
        &mut self,
        flags: TypeFlags,
        text: &str,
        run: &mut Run,
    ) -> Result<(), Failure> {
        let language = self.language();
        let usage = || "write `:type EXPR` or `:type --why EXPR`".to_owned();
        if !language.is_typed() {
            return Err("only Source Typed has types; `:variant typed` switches to it".into());
        }
        let source = Source::input(text);
        self.linker.link_input(&source, LastSemicolon::Optional)?;
        let parsed = syntax::parse(&source, language, LastSemicolon::Optional)?;
        let [statement] = parsed.statements() else { return Err(usage().into()) };
        let Kind::Expression(expression) = statement.kind() else { return Err(usage().into()) };
        let derivation = self.linker.checker.derive(expression, language)?.ok_or_else(usage)?;
        run.print(&match flags.why {
            true => view::analysis::derivation(&derivation, run.width()),
            false => Styled::new(Style::Number, &derivation.of),
        });
        Ok(())
    }

    pub(super) fn list_names(&mut self, run: &mut Run) -> Result<(), Failure> {
        let row = |variable: &Variable| {
            let value =
                variable.slot().and_then(|slot| self.machine.global(slot)).map(|(_, value)| value);
            let lambda = if let Some(Value::Function(function)) = value {
                Some(self.machine.lambda(function))
            } else {
                None
            };
            match (variable.role, lambda.as_ref().map(|lambda| lambda.kind())) {
                (Role::Function, Some(Kind::Lambda(lambda))) => {
                    Styled::new(Style::Keyword, "function ")
                        .with(Style::Plain, &format!("{}{}", variable.name, lambda.signature))
                }
                (role, _) => {
                    Styled::new(Style::Keyword, if role == Role::Let { "let " } else { "const " })
                        .with(Style::Plain, &format!("{} = ", variable.name))
                        .followed_by(&self.describe(value.as_ref()))
                }
            }
        };
        let rows: Vec<_> = self.linker.declarations().into_iter().map(row).collect();
        if rows.is_empty() {
            run.say("nothing is defined yet; `:doc` lists the library");
        }
        rows.iter().for_each(|row| run.print(row));
        Ok(())
    }

    /// Forces nothing.
    fn describe(&self, value: Option<&Value>) -> Styled {
        match value {
            None => Styled::new(Style::Faint, "(not declared yet)"),
            Some(Value::Thunk(_)) => Styled::new(Style::Faint, "(delayed)"),
            Some(Value::Function(function)) => {
                let term = self.machine.lambda(*function);
                let text = match term.as_lambda().map(|lambda| &lambda.signature) {
                    Some(signature) if let Some(name) = &signature.name => {
                        format!("function {name}{signature}")
                    }
                    _ => crate::term::Layout::ONE_LINE.text(&term),
                };
                Styled::plain(&crate::styled::shortened(&text, 60))
            }
            Some(value) => Styled::new(Style::Number, &printable(&brief(value, &self.machine))),
        }
    }

    fn outermost_value(&mut self, text: &str, run: &mut Run) -> Result<Value, Failure> {
        if self.language().is_yocto() {
            return Err(
                "Yocto-JavaScript has no data; `:machine environment EXPR` shows a closure".into(),
            );
        }
        let program = self.linker.link_input(&Source::input(text), LastSemicolon::Optional)?;
        let value = self.evaluate(&program, run);
        let value =
            value.and_then(|value| self.machine.force(value, None, program.value_span(), run));
        self.note_input(&program, run);
        Ok(value?)
    }
}

pub fn print_table(rows: &[(String, Styled)], separator: &str, run: &mut Run) {
    let width = rows.iter().map(|(name, _)| name.width()).max().unwrap_or(0);
    for (name, value) in rows {
        let mut row = Styled::new(Style::Heading, name);
        row.pad_to(width);
        run.print(&row.with(Style::Plain, separator).followed_by(value));
    }
}
