//! `:step` and the other views of a reduction. None of them changes the session.

use clap::Args;

use super::evaluator::Evaluator;
use super::last_input::{Before, LastInput};
use super::{Failure, ListingForm, Run, SearchOptions, Session, forced};
use crate::file;
use crate::program::{Access, Program};
use crate::runtime::Definitions;
use crate::source::Source;
use crate::stepper::Order;
use crate::styled::counted;
use crate::syntax::LastSemicolon;
use crate::view::steps::{Job, ModelName, Pane, Screen, StepOptions};
use crate::view::{self, Format, RunEnding};

const LOST: &str = "these steps start from the state as it is now, after the input has run";

#[derive(Clone, Copy)]
pub enum StepCommand {
    Steps,
    /// Any figure of a whole reduction, with the function that prints it.
    Figure(fn(&Job, &mut dyn Screen) -> RunEnding),
    /// The tree of calls, or in Non-Det that of choices.
    Tree,
    Compare,
}

/// The flags of `:step`, which `source step` shares.
#[derive(Args)]
pub struct StepFlags {
    #[command(flatten)]
    pub options: StepOptions,
    #[command(flatten)]
    pub search: SearchOptions,
}

impl Session {
    pub(super) fn step(
        &mut self,
        command: StepCommand,
        flags: StepFlags,
        text: &str,
        run: &mut Run,
    ) -> Result<(), Failure> {
        flags.search.check(self.language())?;
        if self.language().variant.has_many_runs() {
            return self.step_search(command, flags, text, run);
        }
        let mut options = flags.options.for_language(self.language())?;
        match (options.model, command) {
            (Some(ModelName::Environment), StepCommand::Steps) => {
                return self.step_frames(options, text, run);
            }
            (Some(ModelName::Environment), _) => {
                return Err("this view is of the substitution model; try `:cse`".into());
            }
            _ => options.cse_hint = self.cse_hint.clone(),
        }
        let program = self.program_to_step(text, ":step", options.simplify, run)?;
        let last = self.last_input.as_mut().filter(|_| text.is_empty());
        if let StepCommand::Compare = command {
            options.order = Some(Order::Normal);
        }
        let is_lost = matches!(last, Some(LastInput { before: Before::Lost, .. }));
        let mut show = |machine: &dyn Definitions| {
            let settings = options.settings(&self.linker)?;
            let mut notices = Vec::from_iter(is_lost.then(|| LOST.to_owned()));
            // JSON on the screen is read by programs.
            if program.language.is_lazy()
                && (options.format() != Format::Json || options.output.is_some())
            {
                notices.extend(forced::notices(&program, machine, settings.rules));
            }
            notices.iter().for_each(|notice| run.say(notice));
            let (earlier, options) = (Some(machine), &options);
            let job = Job { program: &program, earlier, options, settings, notices: &notices };
            Ok::<_, String>(match command {
                StepCommand::Steps => show_steps(&job, &self.linker.access, run)?,
                StepCommand::Figure(print) => {
                    Some(run.list(ListingForm::Figure, |run| print(&job, run)))
                }
                StepCommand::Tree => {
                    Some(run.list(ListingForm::Figure, |run| view::steps::tree(&job, run)))
                }
                StepCommand::Compare => {
                    run.list(ListingForm::Comparison, |run| view::steps::compare(&job, run));
                    None
                }
            })
        };
        let ending = match last {
            Some(LastInput { before: Before::Copied(checkpoint), .. }) => {
                self.machine.as_of(checkpoint, |machine| show(machine))?
            }
            _ => show(&self.machine)?,
        };
        self.report_ending(ending, &program)
    }

    /// Fails with the error that stepping has ended in, if there is one.
    pub(super) fn report_ending(
        &self,
        ending: Option<RunEnding>,
        program: &Program,
    ) -> Result<(), Failure> {
        let error = ending.and_then(RunEnding::error);
        error.map_or(Ok(()), |error| Err(self.with_suggestion(error, program).into()))
    }

    /// Without a text it is the last input, which gets the same answers from outside again.
    pub(super) fn program_to_step(
        &mut self,
        text: &str,
        command: &str,
        allows_symbols: bool,
        run: &mut Run,
    ) -> Result<Program, Failure> {
        let source = match &self.last_input {
            _ if !text.is_empty() => Source::input(text),
            Some(last) => {
                run.earlier_answers = last.answers.clone();
                last.source.clone()
            }
            None => {
                return Err(
                    format!("there is no input to step yet; try `{command} 1 + 2 * 3`").into()
                );
            }
        };
        self.linker.allows_symbols = allows_symbols;
        let linked = self.linker.link_input(&source, LastSemicolon::Optional);
        self.linker.allows_symbols = false;
        if let (Evaluator::Vm(machine), Ok(program)) = (&mut self.machine, &linked) {
            // In Lazy, if the text declares a name again, earlier thunks must keep its old value.
            machine.keep_meanings(program);
        }
        Ok(linked?)
    }
}

/// A `Job` exports itself through its `View`, in `view/steps/listing.rs`.
pub fn show_steps(job: &Job, access: &Access, run: &mut Run) -> Result<Option<RunEnding>, String> {
    let browse = |pane, run: &mut Run| view::steps::browse(job, pane, run);
    present(job.options, access, run, browse, |run| view::export(job, job.options.format(), run))
}

/// In the viewer, on the screen or in a file, as the options say. The viewer may be left before the end.
pub(super) fn present(
    options: &StepOptions,
    access: &Access,
    run: &mut Run,
    browse: impl FnOnce(Box<dyn Pane>, &mut Run) -> Option<RunEnding>,
    export: impl FnOnce(&mut Run) -> RunEnding,
) -> Result<Option<RunEnding>, String> {
    if let Some(pane) = options.wants_viewer().then(|| run.console.desktop()?.open_pane()).flatten()
    {
        return Ok(browse(pane, run));
    }
    let target = options.output.clone().map(|path| match path.extension() {
        Some(extension) if extension == "pdf" => {
            Err("a PDF cannot be written directly; write a `.tex` file and run pdflatex on it"
                .to_owned())
        }
        _ if file::Format::of(&path).is_some() && options.named_format().is_none() => Err(format!(
            "steps cannot be written as {}; name it .txt, .md, .tex, .html or .json, or .svg for frames",
            path.display()
        )),
        _ => access.export(path, options.format().into(), options.force),
    });
    let target = target.transpose()?;
    run.kept = target.as_ref().map(|_| String::new());
    let ending = match ListingForm::of_steps(options) {
        Some(form) => run.list(form, export),
        None => run.explain(export),
    };
    if let Some((target, text)) = target.zip(run.kept.take()) {
        // A listing that Ctrl-C has cut short must not take the place of a whole one.
        if run.was_interrupted() {
            return Ok(Some(ending));
        }
        target.write(text.as_bytes())?;
        let written = match options.is_one_diagram() || options.format() == Format::Svg {
            true => "the diagram".to_owned(),
            false => counted(ending.statistics.steps, "step"),
        };
        // A picture alone does not tell that the run had not ended.
        let is_cut_short = options.format() == Format::Svg
            && ending.outcome.is_none()
            && options.at.is_none_or(|wanted| wanted > ending.statistics.steps);
        let caveat =
            if is_cut_short { format!(" ({})", ending.progress(false)) } else { String::new() };
        run.say(&format!("wrote {written} to {}{caveat}", target.path.display()));
    }
    Ok(Some(ending))
}
