//! The book's timing diagram: a column for each thread and one for what they share, with time
//! running downwards.

use serde_json::json;

use super::figure::drawing;
use super::listing::{ListedStep, Listing};
use super::outcomes::{assignments, variables_json};
use super::turns::{Rule, SHARED, Turn, Turns, title};
use crate::cse::threads::{self, Schedule, ThreadId};
use crate::stepper::Statistics;
use crate::styled::{Style, Styled, counted, fill};
use crate::view::run::{ProgramOutput, RAISE_LIMIT, RunEnding};

const GAP: usize = 3;

/// With less room than this for each, the threads share one column.
const NARROWEST: usize = 11;

/// At most this many first values of shared places are listed. A large array would have more.
const MOST_AT_FIRST: usize = 12;

/// Where each column starts, and how wide it is. The last is that of the shared places.
struct Columns {
    threads: Vec<ThreadId>,
    spans: Vec<(usize, usize)>,
    digits: usize,
}

/// `seed` is the one that chose the schedule, if chance did.
pub fn timing(mut run: Turns, seed: Option<u64>, width: usize) -> Listing {
    if run.at_first.len() > MOST_AT_FIRST {
        run.at_first.splice(MOST_AT_FIRST - 1.., ["…".to_owned()]);
    }
    let columns = Columns::of(&run, width);
    let schedule: Schedule = run.turns.iter().map(|turn| turn.thread).collect();
    let mut steps: Vec<_> =
        run.turns.iter().zip(1..).map(|each| columns.step(each, width)).collect();
    let (mut heading, drawing) = (Vec::new(), Some(drawing(&run)));
    let (summary, mut last_output) = (summary(&run, &schedule, seed), run.first_output);
    if let Some(first) = steps.first_mut() {
        heading.extend(last_output.iter().map(|output| output.styled(width)));
        heading.extend(columns.heading(&run.at_first));
        first.output.splice(..0, last_output.drain(..));
    }
    let totals = json!({
        "ending": run.ending.as_ref().map(|(ending, _)| ending.name()),
        "variables": variables_json(&run.variables),
        "schedule": schedule.to_string(),
        "seed": seed,
    });
    let outcome = run.ending.map(|(_, report)| report.map_or(Ok("undefined".to_owned()), Err));
    let statistics = Statistics { steps: steps.len(), ..Statistics::default() };
    let ending = RunEnding { outcome, statistics, output: last_output };
    Listing { heading, steps, summary, totals, ending, drawing, width }
}

fn summary(run: &Turns, schedule: &Schedule, seed: Option<u64>) -> Styled {
    let steps = counted(run.turns.len(), "step");
    let mut text = match run.ending {
        Some((threads::Ending::Finished, _)) => format!("finished after {steps}"),
        Some((threads::Ending::Deadlock, _)) => format!("deadlock after {steps}"),
        Some((threads::Ending::Error, _)) => format!("stuck after {steps}"),
        None => return Styled::new(Style::Faint, &format!("stopped after {steps}; {RAISE_LIMIT}")),
    };
    if !run.variables.is_empty() {
        text += &format!(" with {}", assignments(&run.variables));
    }
    if let Some(seed) = seed.filter(|_| !run.turns.is_empty()) {
        let schedule = Some(schedule.to_string()).filter(|text| text.len() <= 40);
        let or_schedule =
            schedule.map(|text| format!(" or `--schedule {text}`")).unwrap_or_default();
        text += &format!("; `--seed {seed}`{or_schedule} repeats it");
    }
    Styled::new(Style::Faint, &text)
}

impl Columns {
    fn of(run: &Turns, width: usize) -> Columns {
        let (mut threads, digits) = (run.active_threads(), run.turns.len().to_string().len());
        let mut widths = run.natural_widths(&threads);
        let room = |count: usize| width.saturating_sub(digits + GAP * count);
        if room(widths.len()) < widths.iter().map(|width| NARROWEST.min(*width)).sum() {
            let shared = widths.pop().unwrap_or(0);
            let widest = threads.last().map_or(0, |last| title(*last).len() + 2);
            widths = vec![widest + widths.into_iter().max().unwrap_or(0), shared];
            threads.clear();
        }
        // The widest column gives way first.
        while widths.iter().sum::<usize>() > room(widths.len())
            && let Some(widest) = widths.iter_mut().max().filter(|widest| **widest > NARROWEST)
        {
            *widest -= 1;
        }
        let mut left = digits + GAP;
        let spans = widths.into_iter().map(|own| {
            left += own + GAP;
            (left - own - GAP, own)
        });
        Columns { threads, spans: spans.collect(), digits }
    }

    fn shared(&self) -> usize {
        self.spans.len() - 1
    }

    fn heading(&self, at_first: &[String]) -> Vec<Styled> {
        let titles = self.threads.iter().map(|thread| title(*thread));
        let titles = titles.enumerate().chain([(self.shared(), SHARED.to_owned())]);
        let cells: Vec<_> = titles.map(|(column, text)| (column, Style::Heading, text)).collect();
        let first = |text: &String| self.rows("", &[(self.shared(), Style::Number, text.clone())]);
        self.rows("", &cells).into_iter().chain(at_first.iter().flat_map(first)).collect()
    }

    fn step(&self, (turn, number): (&Turn, usize), width: usize) -> ListedStep {
        let style = if turn.rule == Rule::Error { Style::Error } else { Style::Plain };
        let mut cells = vec![match self.threads.binary_search(&turn.thread) {
            Ok(column) => (column, style, turn.text.clone()),
            Err(_) => (0, style, format!("{}: {}", title(turn.thread), turn.text)),
        }];
        cells.extend(turn.change.clone().map(|change| (self.shared(), Style::Number, change)));
        let mut rows = self.rows(&number.to_string(), &cells);
        rows.extend(turn.output.iter().map(|output| self.output(output, cells[0].0, width)));
        let (rule, line) = (turn.rule.name(), turn.place.position().line);
        let fields =
            json!({ "thread": turn.thread, "rule": rule, "explanation": turn.text, "line": line });
        ListedStep { rows, output: turn.output.clone(), fields }
    }

    /// A displayed line stands under its call.
    fn output(&self, output: &ProgramOutput, column: usize, width: usize) -> Styled {
        let margin = Styled::plain(&" ".repeat(self.spans[column].0)).with(Style::Faint, "> ");
        let lines = output.styled(width).lines().into_iter();
        Styled::joined(&lines.map(|line| margin.clone().followed_by(&line)).collect::<Vec<_>>())
    }

    /// As many rows as the fullest cell needs. The cells must come from left to right.
    fn rows(&self, number: &str, cells: &[(usize, Style, String)]) -> Vec<Styled> {
        let mut rows = vec![Styled::new(Style::Faint, &format!("{number:>0$}", self.digits))];
        for (column, style, text) in cells {
            let (left, width) = self.spans[*column];
            let lines = Styled::new(*style, &fill(text, width).join("\n")).wrapped(width);
            rows.resize(rows.len().max(lines.len()), Styled::default());
            for (row, line) in rows.iter_mut().zip(&lines) {
                row.pad_to(left);
                row.append(line);
            }
        }
        rows
    }
}
