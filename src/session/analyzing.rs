//! `:analyze` and `:machine`, and what `source analyze` shares with them.

use std::collections::BTreeSet;

use clap::{Args, ValueEnum};
use rustc_hash::FxHashSet;

use super::{Failure, Run, Session};
use crate::analysis::{self, machines};
use crate::diagnostic::Diagnostic;
use crate::language::{Choice, Variant};
use crate::program::{Access, Linker, Program};
use crate::source::Source;
use crate::syntax::LastSemicolon;
use crate::view;
use crate::view::analysis::FlowFormat;
use crate::view::steps::Screen;

const DEFAULT_LIMIT: usize = 1000;

#[derive(Args)]
pub struct AnalyzeOptions {
    /// The same as --format json
    #[arg(long, conflicts_with = "format")]
    json: bool,
    /// An annotated listing, JSON, or a call graph
    #[arg(long, default_value = "text")]
    format: FlowFormat,
    /// Run one of Yocto-CFA's machines instead, on Yocto-JavaScript
    #[arg(long)]
    pub machine: Option<machines::Machine>,
    /// Show the machine's states on the way
    #[arg(long)]
    pub trace: bool,
    /// Stop a machine after N calls; 0 for no limit [default: 1000]
    #[arg(long, value_name = "N")]
    limit: Option<usize>,
}

#[derive(Args)]
pub struct MachineFlags {
    /// substitution, environment, store or finite
    name: Option<String>,
    #[command(flatten)]
    options: AnalyzeOptions,
}

impl AnalyzeOptions {
    pub fn is_json(&self) -> bool {
        self.json || self.format == FlowFormat::Json
    }
}

/// Gives the error of a machine that got stuck, which JSON has shown already.
pub fn show_analysis(
    program: &Program,
    options: &AnalyzeOptions,
    has_start: bool,
    run: &mut Run,
) -> Result<Option<Diagnostic>, Failure> {
    if program.language.variant.needs_cse() {
        return Err(format!("the analysis does not cover {}", program.language).into());
    }
    let Some(machine) = options.machine.or(options.trace.then_some(machines::Machine::Finite))
    else {
        if options.limit.is_some() {
            return Err("`--limit` needs `--machine`".into());
        }
        let facts = analysis::analyze(program, run)?;
        let format = if options.json { FlowFormat::Json } else { options.format };
        let text = analysis::under_limits(program, run, |watch| {
            view::analysis::watched_flow(&facts, program, format, has_start, watch)
        })?;
        run.print(&text);
        return Ok(None);
    };
    if !program.language.is_yocto()
        || matches!(options.format, FlowFormat::Dot | FlowFormat::Mermaid)
    {
        return Err("the machines run only Yocto-JavaScript, and print text or JSON".into());
    }
    let limit = view::steps::limit_or(options.limit, DEFAULT_LIMIT);
    let outcome = machines::run(machine, program, limit, options.trace, run);
    if options.is_json() {
        view::analysis::machine_json(&outcome)
    } else {
        view::analysis::machine_text(&outcome)
    }
    .iter()
    .for_each(|row| run.print(row));
    Ok(outcome.answer.and_then(Result::err))
}

impl Session {
    /// Analyzes the definitions as they were typed, followed by the expression.
    pub(super) fn analyze(
        &mut self,
        options: AnalyzeOptions,
        text: &str,
        run: &mut Run,
    ) -> Result<(), Failure> {
        let text = if text.is_empty() && self.language().is_yocto() {
            self.last_text()?
        } else {
            text.to_owned()
        };
        let definitions = self.typed_definitions(run);
        let mut linker = Linker::new(self.language(), self.access());
        let program =
            linker.link_text(&Source::input(&(definitions + &text)), LastSemicolon::Optional)?;
        show_analysis(&program, &options, !text.is_empty(), run)?
            .map_or(Ok(()), |error| Err(error.into()))
    }

    /// With the statements that have assigned to them, where those are known. A name that they
    /// only mention is declared too, as the analysis needs a whole program.
    fn typed_definitions(&self, run: &mut Run) -> String {
        let statements = self.statements();
        let may_assign = self.has_state && !self.language().is_lazy();
        let best = may_assign.then(|| self.best_draft(&statements, run).ok()).flatten();
        let draft = best.filter(|draft| draft.is_as_typed(&statements));
        let draft = draft.unwrap_or_else(|| self.draft(&statements, &FxHashSet::default(), run));
        let known: FxHashSet<_> = self.given_names().collect();
        let current = statements.iter().filter(|statement| statement.is_current);
        let mentioned: BTreeSet<_> = current.flat_map(|it| it.term.free_names()).collect();
        let missing =
            mentioned.iter().filter(|name| !known.contains(*name) && !self.declares(name));
        missing.fold(draft.text(), |text, name| text + &format!("const {name} = undefined;\n"))
    }

    /// The expression is Yocto-JavaScript, whatever the prompt's language.
    pub(super) fn run_machine(
        &mut self,
        flags: MachineFlags,
        text: &str,
        run: &mut Run,
    ) -> Result<(), Failure> {
        let machine = machines::Machine::from_str(&flags.name.unwrap_or_default(), true)
            .map_err(|_| "name a machine: substitution, environment, store or finite".to_owned())?;
        let text = if text.is_empty() { self.last_text()? } else { text.to_owned() };
        let language = Choice { chapter: None, variant: Some(Variant::Yocto) }.language()?;
        let program = Linker::new(language, Access::default()).link_file(&Source::input(&text))?;
        let options = AnalyzeOptions { machine: Some(machine), ..flags.options };
        show_analysis(&program, &options, true, run)?.map_or(Ok(()), |error| Err(error.into()))
    }

    fn last_text(&self) -> Result<String, String> {
        self.last_input
            .as_ref()
            .map(|last| last.source.text.clone())
            .ok_or_else(|| "give an expression, such as `(x => x)(y => y)`".to_owned())
    }
}
