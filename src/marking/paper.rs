//! The tests, and what each is worth.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use crate::session::program_part;
use crate::source::Source;
use crate::styled::{printable, shortened};
use crate::syntax;
use crate::term::Name;
use crate::transcript::{self, Demands, Entry, Input, Transcript};

pub struct Paper {
    /// Absolute.
    pub path: PathBuf,
    pub text: String,
    /// All that run for a hand-in, in order. Each has the demands that hold for it, from wherever.
    pub entries: Vec<Entry>,
    /// The model answer: the inputs with which a recording began, each with the position in `entries`
    /// of the command that has started its REPL.
    pub models: Vec<(usize, Entry)>,
    /// Every name that a test mentions.
    pub names: FxHashSet<Name>,
}

impl Paper {
    pub fn new(path: &Path, text: String) -> Result<Paper, String> {
        let name = path.display();
        let Transcript { demands: mut for_all, entries: all, .. } =
            transcript::read(path, &text).map_err(|problem| format!("{name}: {problem}"))?;
        let (mut entries, mut models) = (Vec::new(), Vec::new());
        let (mut all, mut start, mut general) = (all.into_iter().peekable(), 0, for_all.clone());
        while let Some(mut entry) = all.next() {
            let starts_repl = all.peek().is_some_and(|next| matches!(next.input, Input::Typed(_)));
            match entry.input {
                Input::Command(_) if starts_repl => {
                    general = std::mem::take(&mut entry.demands).or(&for_all);
                    for_all = if entries.is_empty() { general.clone() } else { for_all };
                    (start, entry.demands.defined) = (entries.len(), general.defined.clone());
                }
                Input::Typed(_) if entry.answers.is_replaceable => {
                    models.push((start, entry));
                    continue;
                }
                _ => entry.demands = inherited(&entry, &general),
            }
            entries.push(entry);
        }
        if !entries.iter().any(|entry| matches!(entry.input, Input::Typed(_))) {
            return Err(format!(
                "{name} holds no tests; they are the inputs after a line such as `$ source repl`"
            ));
        }
        let path =
            std::path::absolute(path).map_err(|error| format!("cannot find {name}: {error}"))?;
        let programs = entries.iter().filter_map(|entry| program_part(typed(entry)?));
        let names =
            programs.flat_map(|text| syntax::sketch(&Source::input(text)).free_names()).collect();
        Ok(Paper { path, text, entries, models, names })
    }

    /// The entries that are worth points, with their positions.
    pub fn tests(&self) -> impl Iterator<Item = (usize, &Entry)> {
        self.entries.iter().enumerate().filter(|(_, entry)| worth(entry) > 0.0)
    }

    pub fn max_points(&self) -> f64 {
        sum(self.entries.iter().map(worth))
    }

    /// The model answer for the REPL that the entry at `start` starts.
    pub fn model(&self, start: usize) -> impl Iterator<Item = &Entry> {
        self.models.iter().filter(move |(own, _)| *own == start).map(|(_, entry)| entry)
    }
}

/// An input that expects nothing only prepares for the tests, so it has no worth and no process
/// but by its own lines. Only a program's run can be watched.
fn inherited(entry: &Entry, general: &Demands) -> Demands {
    let mut general = general.clone();
    general.name = general.name.map(|name| format!("{name}, line {}", entry.line + 1));
    if entry.expected(&[]).is_empty() && entry.demands.points.is_none() {
        (general.points, general.process) = (Some(0.0), None);
    }
    if !is_program(entry) {
        (general.process, general.most_calls, general.forbidden) = Default::default();
    }
    let own = entry.demands.or(&general);
    Demands { points: own.points.or(Some(1.0)), ..own }
}

pub fn worth(entry: &Entry) -> f64 {
    entry.demands.points.unwrap_or(0.0)
}

/// Rounded, so that 0.1 and 0.2 make 0.3.
pub fn sum(points: impl Iterator<Item = f64>) -> f64 {
    (points.fold(0.0, |sum, points| sum + points) * 1e6).round() / 1e6
}

pub fn input_of(entry: &Entry) -> &str {
    match &entry.input {
        Input::Command(text) | Input::Typed(text) => text,
    }
}

pub fn typed(entry: &Entry) -> Option<&str> {
    if let Input::Typed(text) = &entry.input { Some(text) } else { None }
}

/// Whether it is neither a command of the shell nor one of the prompt.
pub fn is_program(entry: &Entry) -> bool {
    typed(entry).is_some_and(|text| !text.trim_start().starts_with(':'))
}

/// Its name, or else `line 4`.
pub fn label(entry: &Entry) -> String {
    let name = entry.demands.name.as_deref().map(|name| printable(name).into_owned());
    name.unwrap_or_else(|| format!("line {}", entry.line + 1))
}

/// Its name, or else `line 4: square(3);`.
pub fn title(entry: &Entry) -> String {
    match entry.demands.name {
        Some(_) => label(entry),
        None => format!("{}: {}", label(entry), printable(&shortened(input_of(entry), 60))),
    }
}
