//! Steps as lines of JSON.

use std::collections::VecDeque;

use serde_json::{Map, Value as Json, json};

use super::follow::states;
use super::job::Job;
use super::lines::Lister;
use super::{Screen, StepOptions};
use crate::stepper::{Detail, Next, Presenter, Role, Row, Rule, Stepper};
use crate::term::{Decoration, Kind, Layout, Name, Term};
use crate::view::export::PAGE_WIDTH;
use crate::view::json::{self, EscapedOutput, merged};
use crate::view::{ProgramOutput, RunEnding};

/// The steps that wait for their rows, which come a step or two later.
#[derive(Default)]
struct Pending {
    steps: VecDeque<(usize, Json)>,
    rows: Vec<Row>,
}

/// Prints an object for each step, and then one for the result of the run.
pub(super) fn steps(job: &Job, screen: &mut dyn Screen) -> RunEnding {
    let (options, mut presenter, mut pending) =
        (job.options, Presenter::default(), Pending::default());
    let (mut output, mut unlisted) = (EscapedOutput::default(), String::new());
    let for_rows = StepOptions { standalone: false, ..options.clone() };
    let mut lister = Lister::new(&for_rows, options.width_or(PAGE_WIDTH));
    let mut ending = states(job, screen, |stepper, shown, from, screen| {
        let (number, shown) = (stepper.statistics().steps, ProgramOutput::text(&shown));
        output.push(&shown);
        unlisted += if number >= from { &shown } else { "" };
        lister.follow(stepper, Vec::new());
        if number >= from && (!options.calls || stepper.is_in_outline()) {
            let object = step(stepper, &mut presenter, std::mem::take(&mut unlisted), options);
            pending.steps.push_back((number, object));
        }
        lister.take_settled(|line| pending.rows.push(line.row));
        pending.print(screen);
    });
    pending.rows.extend(lister.unsettled().0.into_iter().map(|line| line.row));
    pending.print(screen);
    // Under `--summary` this is all of the output, so each line is freed once it is escaped.
    for last in std::mem::take(&mut ending.output) {
        output.push(&ProgramOutput::text(&[last]));
    }
    screen.print(&output.into_line(last_line(&ending)));
    ending
}

/// The last object, with an empty `output`.
pub fn last_line(ending: &RunEnding) -> Json {
    merged(ending.json(), json!({ "process": ending.statistics.process().name() }))
}

impl Pending {
    /// Prints each step whose rows have come. All the rows of one step come at once.
    fn print(&mut self, screen: &mut dyn Screen) {
        for rows in self.rows.chunk_by(|one, other| one.step == other.step) {
            if let Some((_, step)) = self.steps.pop_front_if(|(number, _)| *number == rows[0].step)
            {
                screen.print(&json::line(&merged(step, as_shown(rows))).into());
            }
        }
        self.rows.clear();
    }
}

/// The row that bears the step's number, and the names that any of its rows explain.
fn as_shown(rows: &[Row]) -> Json {
    let row = rows.iter().find(|row| row.is_numbered).unwrap_or(&rows[0]);
    let mut names = Map::new();
    for row in rows {
        let opened = row.subject.iter().filter(|_| matches!(row.role, Role::Opening));
        let defined = row.definitions.iter().map(|own| (&own.subject, &own.term));
        for (subject, term) in opened.map(|subject| (subject, &row.term)).chain(defined) {
            let name = match subject.kind() {
                Kind::Shown(Decoration::Delayed(name), _) => name.to_string(),
                _ => Layout::ONE_LINE.text(subject),
            };
            names.insert(name, Layout::ONE_LINE.text(term).into());
        }
    }
    json!({ "depth": row.depth, "shown": Layout::ONE_LINE.text(&row.term), "names": names })
}

fn step(
    stepper: &Stepper,
    presenter: &mut Presenter,
    output: String,
    options: &StepOptions,
) -> Json {
    let (shown, rule) = (presenter.show(stepper, Detail::FULL), stepper.last_rule());
    let mut object = json!({
        "step": stepper.statistics().steps,
        "rule": rule.map_or("start", Rule::name),
        "program": Layout::ONE_LINE.text(&shown.term),
        "explanation": if rule.is_some() { shown.explanation() } else { "start".to_owned() },
    });
    if let Some((statement, _)) = &shown.ended {
        object["ended"] = Layout::ONE_LINE.text(statement).into();
    }
    if rule.is_some_and(Rule::is_tail_call) {
        object["tail_call"] = true.into();
    }
    let idle = shown.idle_store.iter().filter(|_| stepper.next() == Next::Nothing);
    let entry =
        |(name, value): &(Name, Term)| (name.to_string(), Layout::ONE_LINE.text(value).into());
    let store: Map<_, _> = shown.store.iter().chain(idle).map(entry).collect();
    if !store.is_empty() {
        object["store"] = store.into();
    }
    if !output.is_empty() {
        object["output"] = output.into();
    }
    if options.standalone {
        object["standalone"] = stepper.standalone().into();
    }
    object
}
