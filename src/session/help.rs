//! `:help`, `:doc`, and the library's page in the manual.

use super::inspect::print_table;
use super::{Failure, Run, Session, commands};
use crate::language::{Chapter, Variant};
use crate::library::{self, MODULES, Module, Predeclared, TABLE};
use crate::styled::{Style, Styled, fill, printable};
use crate::term::Role;
use crate::view::steps::Screen;

const CHAPTERS: [Chapter; 4] = [Chapter::One, Chapter::Two, Chapter::Three, Chapter::Four];

pub fn list_commands(run: &mut Run) -> Result<(), Failure> {
    const NAME_COLUMNS: usize = 20;
    let room = run.width().saturating_sub(NAME_COLUMNS).max(30);
    let mut rows = Vec::new();
    for command in commands() {
        let mut name = format!(":{} {}", command.name, command.operand);
        rows.extend(
            fill(command.help, room)
                .iter()
                .map(|line| (std::mem::take(&mut name), Styled::plain(line))),
        );
    }
    print_table(&rows, "  ", run);
    let advice = "Anything else is run as Source. Tab completes, and Ctrl-C stops a program or drops a line.";
    fill(advice, run.width()).iter().for_each(|line| run.say(line));
    Ok(())
}

impl Session {
    pub(super) fn document(&mut self, name: &str, run: &mut Run) -> Result<(), Failure> {
        let language = self.language();
        let declared = self.linker.declaration(name);
        let given = || self.linker.enclosing_variables().find(|variable| *variable.name == *name);
        match (declared.or_else(given), self.rows_named(name).as_slice()) {
            _ if name.is_empty() => {
                for chapter in CHAPTERS.into_iter().filter(|chapter| *chapter <= language.chapter) {
                    let names = TABLE
                        .iter()
                        .filter(|row| row.chapter == chapter && !row.name.starts_with('_'));
                    run.print(&Styled::new(Style::Heading, &format!("Chapter {chapter}")));
                    let names = names.map(|row| row.name).collect::<Vec<_>>().join(" ");
                    run.print(&Styled::plain(&fill(&names, run.width()).join("\n")));
                }
                if language.variant.needs_cse() {
                    let names: Vec<_> =
                        library::rows_of(language.variant).map(|row| row.name).collect();
                    run.print(&Styled::new(
                        Style::Heading,
                        &format!("Variant {}", language.variant.name()),
                    ));
                    run.print(&Styled::plain(&fill(&names.join(" "), run.width()).join("\n")));
                }
                self.linker.used_modules().iter().for_each(|module| list_module(module, run));
                run.say("`:use` lists the modules, for pictures, sounds and trees");
            }
            (Some(variable), rows) => {
                run.print(&Styled::plain(&printable(&declaration_text(variable))));
                let is_imported =
                    |row: &&&Predeclared| variable.role == Role::Import && row.module().is_some();
                rows.iter().filter(is_imported).for_each(|row| describe(row, run));
            }
            (None, rows @ [_, ..]) => rows.iter().for_each(|row| describe(row, run)),
            (None, []) if let Ok(module) = Module::named(name) => list_module(module, run),
            (None, []) => {
                let suggestion = self.linker.prompt_suggestion(name);
                return Err(format!(
                    "`{name}` is not declared; {}",
                    suggestion.as_deref().unwrap_or("`:doc` lists the library")
                )
                .into());
            }
        }
        Ok(())
    }

    /// The row that a name stands for, or else all that it could.
    fn rows_named(&self, name: &str) -> Vec<&'static Predeclared> {
        let in_force = self.linker.predeclared_row(name).or(library::lookup_anywhere(name));
        let importable = MODULES.iter().filter_map(|module| module.export(name));
        in_force.map_or_else(|| importable.collect(), |row| vec![row])
    }

    pub(super) fn use_module(&mut self, names: &str, run: &mut Run) -> Result<(), Failure> {
        if names.is_empty() {
            let row = |module: &Module| {
                let summary = module.help.split_inclusive('.').next().unwrap_or_default();
                let is_used = self.used_modules().any(|used| used == module.name);
                (
                    module.name.to_owned(),
                    Styled::plain(summary)
                        .with(Style::Faint, if is_used { " (in use)" } else { "" }),
                )
            };
            print_table(&MODULES.map(row), "  ", run);
        }
        for name in names.split([' ', ',', '"', '\'', ';']).filter(|name| !name.is_empty()) {
            self.linker.use_module(Module::named(name)?)?;
            run.say(&format!("the names of {name} are predeclared; `:doc {name}` lists them"));
        }
        Ok(())
    }
}

fn describe(row: &Predeclared, run: &mut Run) {
    let home = match row.module() {
        Some(module) => format!("the module {}", module.name),
        None if row.variant.needs_cse() => format!("the variant {}", row.variant.name()),
        None => format!("chapter {}", row.chapter),
    };
    run.print(
        &Styled::new(Style::Heading, &row.usage()).with(Style::Faint, &format!("   from {home}")),
    );
    if row.signature != "any" {
        run.print(&Styled::plain(&format!("Type: {}", row.signature)));
    }
    run.print(&Styled::plain(&fill(row.help, run.width()).join("\n")));
    if let Some((expression, value)) = row.example {
        run.print(&Styled::plain(&format!("Example: {expression} is ")).with(Style::Number, value));
    }
}

fn list_module(module: &'static Module, run: &mut Run) {
    let names = module.public_rows().map(|row| row.name).collect::<Vec<_>>().join(" ");
    run.print(&Styled::new(Style::Heading, &format!("Module {}", module.name)));
    for paragraph in [module.help, &names] {
        run.print(&Styled::plain(&fill(paragraph, run.width()).join("\n")));
    }
}

/// The statement that declares a variable, as it was typed.
fn declaration_text(variable: &crate::term::Variable) -> String {
    let source = &variable.span.source;
    let start = source.line_around(variable.span.range().start).start;
    let mut text = String::new();
    for line in source.text[start..].lines().take(40) {
        text += line;
        if crate::syntax::unfinished(&text, crate::language::Language::FULL).is_none() {
            break;
        }
        text.push('\n');
    }
    text
}

/// The whole of `docs/library.md`.
pub fn library_reference() -> String {
    let cell = |text: &str| text.replace('|', "\\|");
    let row = |row: &Predeclared| {
        let example = row
            .example
            .map(|(expression, value)| format!("`{}` is `{value}`", cell(expression)))
            .unwrap_or_default();
        format!("| `{}` | {} | {example} |\n", row.usage(), cell(row.help))
    };
    let section = |chapter| {
        let rows: String = TABLE.iter().filter(|each| each.chapter == chapter).map(row).collect();
        format!("\n## Chapter {chapter}\n\n| Name | Meaning | Example |\n|---|---|---|\n{rows}")
    };
    let introduction = "# The library\n\nEach chapter keeps the names of the earlier ones. `:doc NAME` shows an entry at the prompt.\n\
        This page is the output of `source-repl library`, and the tests run every example.\n";
    let module_section = |module: &'static Module| {
        let rows: String = module.public_rows().map(row).collect();
        format!(
            "\n## Module {}\n\n{}\n\n| Name | Meaning | Example |\n|---|---|---|\n{rows}",
            module.name, module.help
        )
    };
    let variant_section = |variant: Variant| {
        let (name, rows) = (variant.name(), library::rows_of(variant).map(row).collect::<String>());
        format!("\n## Variant {name}\n\n| Name | Meaning | Example |\n|---|---|---|\n{rows}")
    };
    let variants = Variant::ALL.into_iter().filter(|variant| variant.needs_cse());
    introduction.to_owned()
        + &CHAPTERS.map(section).concat()
        + &variants.map(variant_section).collect::<String>()
        + &MODULES.map(module_section).concat()
}
