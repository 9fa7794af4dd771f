//! `:cse` and `:frames`, which show the environment model. Neither changes the session.

use std::path::PathBuf;

use clap::Parser;

use super::stepping::present;
use super::{Failure, Run, Session, flags};
use crate::cse;
use crate::diagnostic::closest;
use crate::file::Format;
use crate::language::Variant;
use crate::program::{Linker, Program};
use crate::term::Name;
use crate::view::frames::{self, Job, Selection};
use crate::view::steps::{Ending, ModelName, Screen, StepOptions};

#[derive(Parser)]
#[command(
    name = ":cse",
    no_binary_name = true,
    override_usage = ":cse [OPTIONS] [EXPR]",
    term_width = 100,
    mut_arg("full", |flag| flag.help("Fold far less, and show whole bodies")),
    mut_arg("model", |flag| flag.hide(true)),
    mut_arg("order", |flag| flag.hide(true)),
    mut_arg("standalone", |flag| flag.hide(true)),
    mut_arg("library", |flag| flag.hide(true))
)]
struct StepFlags {
    #[command(flatten)]
    options: StepOptions,
}

#[derive(Parser)]
#[command(
    name = ":frames",
    no_binary_name = true,
    override_usage = ":frames [OPTIONS] [NAME]",
    term_width = 100
)]
struct DrawFlags {
    /// Fold far less, and show whole bodies
    #[arg(long)]
    full: bool,
    /// Write the picture to this file
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    /// Let it replace any file
    #[arg(long, requires = "svg")]
    force: bool,
}

impl Session {
    pub(super) fn step_environments(&mut self, text: &str, run: &mut Run) -> Result<(), Failure> {
        let Some((StepFlags { options }, text)) = flags::parse(text, run)? else { return Ok(()) };
        if options.model == Some(ModelName::Substitution) {
            return Err("`:step` shows the substitution model".to_owned().into());
        }
        self.step_frames(options, text, run)
    }

    /// Without a text, steps the last input from the state before it.
    pub(super) fn step_frames(
        &mut self,
        options: StepOptions,
        text: &str,
        run: &mut Run,
    ) -> Result<(), Failure> {
        let options = StepOptions { model: Some(ModelName::Environment), ..options };
        let earlier = match text {
            "" => self.environment_before_last(run)?,
            _ => self.environment(run)?,
        };
        let program = self.program_to_step(text, ":cse", false, run)?;
        show_frames(&earlier, &program, &options, &self.linker, run)?
            .and_then(Ending::error)
            .map_or(Ok(()), |error| Err(self.with_suggestion(error, &program).into()))
    }

    pub(super) fn draw_frames(&mut self, text: &str, run: &mut Run) -> Result<(), Failure> {
        let Some((DrawFlags { full, svg, force }, name)) = flags::parse(text, run)? else {
            return Ok(());
        };
        let only = Some(name.trim_end_matches(';')).filter(|name| !name.is_empty());
        let only = only.map(|name| self.declared_name(name)).transpose()?;
        let mut machine = self.environment(run)?;
        // This numbers the frames as `:cse` would.
        machine.keep_all_frames();
        let selection = Selection { hides_dead: true, is_full: full, only };
        match svg {
            Some(path) => {
                let target = self.linker.access.export(path, Format::Svg, force)?;
                target.write(frames::svg(&machine, &selection).as_bytes())?;
                run.say(&format!("wrote the diagram to {}", target.path.display()));
            }
            None => run.print(&frames::text(&machine, &selection, width(run))),
        }
        Ok(())
    }

    fn declared_name(&self, name: &str) -> Result<Name, String> {
        let declared = self.linker.declarations();
        if let Some(variable) = declared.iter().find(|variable| &*variable.name == name) {
            return Ok(variable.name.clone());
        }
        let advice = match closest(name, declared.iter().map(|variable| &*variable.name)) {
            Some(meant) => format!("did you mean `{meant}`?"),
            None => "`:names` lists those, and `:cse` takes any expression".to_owned(),
        };
        Err(format!("`{name}` is not a name that you have declared; {advice}"))
    }
}

fn width(run: &Run) -> usize {
    if run.console.is_screen() { run.width() } else { frames::PLAIN_WIDTH }
}

/// Steps a program that `linker` has linked, on top of what `earlier` has defined.
pub fn show_frames(
    earlier: &cse::Machine,
    program: &Program,
    options: &StepOptions,
    linker: &Linker,
    run: &mut Run,
) -> Result<Option<Ending>, String> {
    cse::check_language(program.language)?;
    if program.language.variant == Variant::Concurrent {
        return Err(
            "the environment model has one thread; step a Concurrent program without it".to_owned()
        );
    }
    options.check_for_frames(linker)?;
    let job = Job {
        earlier,
        program,
        options,
        width: options.width_or(if options.output.is_some() {
            frames::PLAIN_WIDTH
        } else {
            width(run)
        }),
    };
    let browse = |pane, run: &mut Run| frames::browse(&job, pane, run);
    present(options, &linker.access, run, browse, |run| frames::export(&job, run))
}
