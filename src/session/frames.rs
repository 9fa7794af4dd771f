//! `:cse` and `:frames`, which show the environment model. Neither changes the session.

use std::path::PathBuf;

use clap::Args;

use super::stepping::present;
use super::{Failure, Run, Session};
use crate::cse;
use crate::diagnostic::closest;
use crate::file::{Format, OutputFile};
use crate::language::Variant;
use crate::program::{Access, Linker, Program};
use crate::term::Name;
use crate::view::frames::{self, Job, Selection};
use crate::view::steps::{ModelName, Screen, StepOptions};
use crate::view::{RunEnding, export};

#[derive(Args)]
pub struct FramesFlags {
    /// Fold far less, and show whole bodies
    #[arg(long)]
    full: bool,
    #[command(flatten)]
    file: SvgFile,
}

/// The flags of a command that draws one diagram.
#[derive(Args)]
pub struct SvgFile {
    /// Write the diagram to this file
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    /// Let it replace any file
    #[arg(long, requires = "svg")]
    force: bool,
}

impl SvgFile {
    pub(super) fn target(self, access: &Access) -> Result<Option<OutputFile>, String> {
        self.svg.map(|path| access.export(path, Format::Svg, self.force)).transpose()
    }
}

pub(super) fn write_diagram(target: &OutputFile, svg: &str, run: &mut Run) -> Result<(), Failure> {
    target.write(svg.as_bytes())?;
    run.say(&format!("wrote the diagram to {}", target.path.display()));
    Ok(())
}

impl Session {
    /// Without a text, steps the last input from the state before it.
    pub(super) fn step_frames(
        &mut self,
        options: StepOptions,
        text: &str,
        run: &mut Run,
    ) -> Result<(), Failure> {
        let options = StepOptions { model: Some(ModelName::Environment), ..options };
        let (earlier, program) = self.state_and_program(text, ":cse", run)?;
        let ending = show_frames(&earlier, &program, &options, &self.linker, run)?;
        self.report_ending(ending, &program)
    }

    pub(super) fn draw_frames(
        &mut self,
        flags: FramesFlags,
        name: &str,
        run: &mut Run,
    ) -> Result<(), Failure> {
        let only = Some(name.trim_end_matches(';')).filter(|name| !name.is_empty());
        let only = only.map(|name| self.declared_name(name)).transpose()?;
        let mut machine = self.environment(run)?;
        // This numbers the frames as `:cse` would.
        machine.keep_all_frames();
        let selection = Selection { hides_dead: true, is_full: flags.full, only };
        if let Some(target) = flags.file.target(&self.linker.access)? {
            return write_diagram(&target, &frames::svg(&machine, &selection), run);
        }
        let text = frames::text(&machine, &selection, width(run));
        run.print(&text);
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

fn width(run: &mut Run) -> usize {
    if run.is_screen() { run.width() } else { frames::PLAIN_WIDTH }
}

/// Steps a program that `linker` has linked, on top of what `earlier` has defined.
pub fn show_frames(
    earlier: &cse::Machine,
    program: &Program,
    options: &StepOptions,
    linker: &Linker,
    run: &mut Run,
) -> Result<Option<RunEnding>, String> {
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
    present(options, &linker.access, run, browse, |run| export(&job, options.format(), run))
}
