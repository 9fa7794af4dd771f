//! The flags that `source step` and `:step` share.

use std::cell::Cell;
use std::path::PathBuf;
use std::rc::Rc;

use clap::{Args, ValueEnum};

use super::timeline::Granularity;
use super::viewer::KeyHelp;
use crate::file;
use crate::language::{Chapter, Language};
use crate::program::Linker;
use crate::stepper::{Order, Rules, Settings};
use crate::view::Format;

/// A few seconds' work. It keeps `--limit` meaningful for an endless call of a library function.
const LONGEST_STEP: usize = 10_000_000;

/// What `--at last` is read as.
pub const LAST: usize = usize::MAX;

#[derive(Args, Clone, Debug, Default)]
pub struct StepOptions {
    /// Which of the book's models to step in [default: substitution]
    #[arg(long)]
    pub model: Option<ModelName>,
    /// Stop after N steps; 0 for no limit [default: 1000]
    #[arg(long, value_name = "N")]
    pub limit: Option<usize>,
    /// Show only calls and returns, as the book's figures do
    #[arg(long)]
    pub calls: bool,
    /// Show no steps, only the last line
    #[arg(long)]
    pub summary: bool,
    /// Show each whole term, with the store, and no names or side calculations; fold frames far less
    #[arg(long)]
    pub full: bool,
    /// Close the side calculations that are deeper than N
    #[arg(long, value_name = "N", conflicts_with = "full")]
    pub depth: Option<usize>,
    /// Start at this step, or at the end with `last`; in the environment model, show only that step
    #[arg(long, value_name = "N", value_parser = step_number, conflicts_with = "summary")]
    pub at: Option<usize>,
    /// Go on where values are unknown, in chapters 1 and 2: undeclared names are symbols, and a
    /// function that results is reduced inside
    #[arg(long, conflicts_with = "standalone")]
    pub simplify: bool,
    /// The width of a listing or an export, in columns [default: that of the screen or the page]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(30..=1000))]
    pub width: Option<u16>,
    /// Show the code of library functions, not their equations
    #[arg(long)]
    pub library: bool,
    /// Treat a call of this function as one step (may be repeated)
    #[arg(long, value_name = "NAME")]
    pub skip: Vec<String>,
    /// The order of evaluation, in chapters 1 and 2
    #[arg(long)]
    pub order: Option<Order>,
    /// Also give each step as a complete program, in strict chapters 1 and 2
    #[arg(long)]
    pub standalone: bool,
    /// List the steps instead of opening the viewer
    #[arg(long)]
    pub print: bool,
    /// How to write the steps [default: text, or as the output file's extension says]
    #[arg(long)]
    pub format: Option<Format>,
    /// Write to this file
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Let a file that is written replace any other
    #[arg(long)]
    pub force: bool,
    /// Environment model: show every transition, with control and stash
    #[arg(long, conflicts_with = "calls")]
    pub transitions: bool,
    /// Environment model: leave out the dead frames
    #[arg(long)]
    pub live: bool,
    /// That the environment model explains assignment.
    #[arg(skip)]
    pub cse_hint: Hint,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum ModelName {
    Substitution,
    Environment,
}

/// Advice that is given only once, by whichever copy is asked first.
#[derive(Clone, Debug, Default)]
pub struct Hint {
    is_given: Rc<Cell<bool>>,
}

impl Hint {
    /// Whether to give it now.
    pub fn give(&self) -> bool {
        !self.is_given.replace(true)
    }
}

fn step_number(text: &str) -> Result<usize, &'static str> {
    match text {
        "last" => Ok(LAST),
        _ => text.parse().map_err(|_| "give a step's number, or `last`"),
    }
}

impl StepOptions {
    /// With the model that the language needs, if it needs one.
    pub fn for_language(self, language: Language) -> Result<StepOptions, String> {
        match self.model {
            _ if !language.variant.needs_cse() => Ok(self),
            Some(ModelName::Substitution) => {
                Err(format!("the substitution model does not cover {language}"))
            }
            _ => Ok(StepOptions { model: Some(ModelName::Environment), ..self }),
        }
    }

    pub fn format(&self) -> Format {
        self.format.or(self.named_format()).unwrap_or(Format::Text)
    }

    /// The one that the output file's name promises.
    pub fn named_format(&self) -> Option<Format> {
        let named = file::Format::of(self.output.as_deref()?)?;
        Format::value_variants().iter().copied().find(|format| named == (*format).into())
    }

    pub fn wants_viewer(&self) -> bool {
        self.format() == Format::Text
            && !(self.print || self.summary || self.standalone || self.output.is_some())
            && !self.is_one_diagram()
    }

    /// Whether only one step of the environment model is asked for.
    pub fn is_one_diagram(&self) -> bool {
        self.at.is_some() && self.model == Some(ModelName::Environment)
    }

    /// The width that was asked for, or else this one.
    pub fn width_or(&self, usual: usize) -> usize {
        self.width.map_or(usual, usize::from)
    }

    /// The finest states to show.
    pub fn granularity(&self) -> Granularity {
        match self {
            StepOptions { calls: true, .. } => Granularity::Outline,
            StepOptions { transitions: true, .. } => Granularity::Transition,
            _ => Granularity::Step,
        }
    }

    /// The viewer's keys that switch `calls` and `full`.
    pub fn keys(&self) -> [KeyHelp; 2] {
        [
            ("c", if self.calls { "all steps" } else { "calls only" }),
            ("z", if self.full { "fold" } else { "unfold" }),
        ]
    }

    pub fn limit_or(&self, default: usize) -> usize {
        limit_or(self.limit, default)
    }

    /// Refuses what the environment model cannot do. The linker must have linked the program.
    pub fn check_for_frames(&self, linker: &Linker) -> Result<(), String> {
        let foreign = [
            (self.order.is_some_and(|order| order != Order::Applicative), "--order"),
            (self.standalone, "--standalone"),
            (self.library, "--library"),
            (self.simplify, "--simplify"),
            (self.depth.is_some(), "--depth"),
        ];
        if let Some(flag) = first_given(foreign) {
            return Err(format!(
                "`{flag}` belongs to the substitution model, not to the environment model"
            ));
        } else if self.summary && self.format() == Format::Svg {
            return Err("an SVG file shows one step, so it cannot be a `--summary`".to_owned());
        }
        self.skip.iter().try_for_each(|name| linker.check_function_name(name))
    }

    /// For the substitution model. The linker must have linked the program.
    pub fn settings(&self, linker: &Linker) -> Result<Settings, String> {
        let foreign = [
            (self.transitions, "`--transitions`"),
            (self.live, "`--live`"),
            (self.format() == Format::Svg, "SVG"),
        ];
        if let Some(flag) = first_given(foreign) {
            return Err(format!("{flag} needs `--model environment`, or `:cse` at the prompt"));
        }
        self.skip.iter().try_for_each(|name| linker.check_function_name(name))?;
        let language = linker.language;
        let order = self.order.unwrap_or(Settings::plain(language).rules.order);
        if order != Order::Applicative && language.chapter > Chapter::Two {
            return Err(format!(
                "normal and lazy order need chapter 1 or 2, where nothing is assigned; this is {language}"
            ));
        }
        if self.simplify && (language.chapter > Chapter::Two || language.is_yocto()) {
            return Err(format!(
                "`--simplify` needs chapter 1 or 2, where nothing is assigned; this is {language}"
            ));
        }
        if self.standalone && !has_standalone_steps(language, order) {
            return Err("`--standalone` needs chapter 1 or 2, and applicative order".to_owned());
        }
        let longest_step = if self.limit == Some(0) { usize::MAX } else { LONGEST_STEP };
        let rules = Rules { order, library: self.library, simplify: self.simplify };
        Ok(Settings { rules, skip: self.skip.clone(), longest_step })
    }
}

fn first_given(flags: impl IntoIterator<Item = (bool, &'static str)>) -> Option<&'static str> {
    flags.into_iter().find_map(|(is_given, flag)| is_given.then_some(flag))
}

/// What a `--limit` means: 0 is none.
pub fn limit_or(given: Option<usize>, default: usize) -> usize {
    Some(given.unwrap_or(default)).filter(|limit| *limit > 0).unwrap_or(usize::MAX)
}

pub fn has_standalone_steps(language: Language, order: Order) -> bool {
    language.chapter <= Chapter::Two && order == Order::Applicative && !language.is_lazy()
}
