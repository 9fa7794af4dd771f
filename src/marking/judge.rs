//! Whether one input has passed, and if not, why.

mod lines;
mod values;

use super::expectation::Expectation;
use super::interface::{ASSIGNMENT, LOOPS};
use super::loading::placed;
use super::paper::is_program;
use super::sheet::Miss;
use super::sitting::Observation;
use crate::stepper::Process;
use crate::styled::{grouped, shortened};
use crate::transcript::{Check, Demands, Entry, error_start, expects_error};

/// A sum in another order differs by far less, and a wrong formula by far more.
const USUAL_TOLERANCE: f64 = 1e-12;

/// Of what a failed input printed, so many lines more than were expected are kept.
const SPARE_LINES: usize = 10;
const LONGEST_LINE: usize = 200;

pub struct Judgement {
    pub miss: Option<Miss>,
    /// Why the verdict, whichever it is, may be wrong.
    pub doubt: Option<&'static str>,
}

pub fn judge(entry: &Entry, expectation: &Expectation, seen: &Observation) -> Judgement {
    let mut doubt = None;
    let reason = match wrong_result(entry, expectation, seen, &mut doubt) {
        Some(reason) => reason,
        None => match wrong_way(&entry.demands, seen, &mut doubt) {
            Some(reason) => return Judgement { miss: Some(Miss::new(reason)), doubt },
            None => return Judgement { miss: None, doubt },
        },
    };
    let Check { expected, actual, was_halted, .. } = &seen.check;
    let mut miss = Miss::new(shortened(&reason, 2 * LONGEST_LINE));
    if expected != actual {
        // The lines that a recorded error quotes are the model answer's.
        miss.expected =
            expected[..error_start(expected).map_or(expected.len(), |at| at + 1)].to_vec();
        // How far it had come when it was stopped differs from run to run, and the table must not.
        let kept = if *was_halted { 0 } else { expected.len() + SPARE_LINES };
        miss.actual = actual.iter().take(kept).map(|line| shortened(line, LONGEST_LINE)).collect();
    }
    Judgement { miss: Some(miss), doubt }
}

fn wrong_result(
    entry: &Entry,
    expectation: &Expectation,
    seen: &Observation,
    doubt: &mut Option<&'static str>,
) -> Option<String> {
    let (check, demands) = (&seen.check, &entry.demands);
    let tolerance = demands.within.unwrap_or(USUAL_TOLERANCE);
    if let Some(error) = &check.error {
        let is_expected = check.passed()
            || (demands.only_value && expects_error(&check.expected, error, entry.edition));
        // A function that is missing or runs too long fails too, but not as the test meant it to.
        let recorded = error_start(&check.expected).map(|at| check.expected[at].as_str());
        let is_recorded = recorded == Some(&format!("error: {}", error.message));
        let is_missing = error.undeclared.is_some() && error.undeclared != expectation.undeclared;
        let is_other_fault = (is_missing || check.was_halted) && !is_recorded;
        let is_other_message =
            expectation.raised.as_ref().is_some_and(|message| *message != error.message);
        return (!is_expected || is_other_fault || is_other_message).then(|| match check {
            Check { lacks_answer: true, .. } => WAITS.to_owned(),
            Check { was_halted: true, .. } => error.message.clone(),
            _ => placed(error),
        });
    } else if check.has_imitation && check.passed() && !demands.only_value {
        return Some(
            "it displays the text of a picture or a sound, in place of making one".to_owned(),
        );
    } else if check.lacks_answer && !check.passed() {
        return Some(WAITS.to_owned());
    } else if !check.passed()
        && expectation.value.is_none()
        && error_start(&check.expected).is_some()
    {
        return Some("an error was expected".to_owned());
    }
    let Some(found) = &seen.value else {
        let is_other_end =
            expectation.last_terms.as_ref().is_some_and(|terms| *terms != seen.last_terms);
        return match check.passed()
            || (demands.only_value && is_program(entry) && expectation.is_declaration)
        {
            true => is_other_end
                .then(|| "the steps end in another value, where it is not shown".to_owned()),
            false => lines::difference(&check.expected, &check.actual, tolerance),
        };
    };
    let (displays, printed) = check.actual.split_at(found.start);
    let start = match &expectation.value {
        Some(wanted) => {
            if let Some(mismatch) =
                values::compare(&wanted.datum, &found.datum, demands.any_order, tolerance)
            {
                *doubt = mismatch.is_of_functions.then_some(FUNCTIONS);
                return Some(mismatch.reason);
            }
            wanted.start.min(check.expected.len())
        }
        None if check.expected.ends_with(printed) => check.expected.len() - printed.len(),
        None => {
            *doubt = values::has_function(&found.datum).then_some(FUNCTIONS);
            return lines::difference(&check.expected, &check.actual, tolerance);
        }
    };
    (!demands.only_value)
        .then(|| lines::wrong_displays(&check.expected[..start], displays, tolerance))?
}

const WAITS: &str = "it waits for an answer to `prompt`";
const FUNCTIONS: &str = "a function can only be compared by its text, so this one may be right";

/// Whether a right result has come about as it should.
fn wrong_way(
    demands: &Demands,
    seen: &Observation,
    doubt: &mut Option<&'static str>,
) -> Option<String> {
    let usage = &seen.usage;
    let use_of = |name: &String| match name.as_str() {
        LOOPS => usage.has_looped.then(|| "a loop".to_owned()),
        ASSIGNMENT => usage.has_assigned.then(|| "an assignment".to_owned()),
        name => usage.names.contains(name).then(|| format!("`{name}`")),
    };
    if let Some(used) = demands.forbidden.iter().find_map(use_of) {
        return Some(format!("it uses {used}, which this test forbids"));
    } else if let Some(most) = demands.most_calls.filter(|most| usage.calls > *most) {
        let [calls, most] = [usage.calls, most].map(|count| grouped(count as usize));
        return Some(format!(
            "its functions are called {calls} times, and at most {most} are allowed"
        ));
    }
    let (wanted, (found, is_sure)) = match (demands.process?, seen.process.as_ref()?) {
        (wanted, Ok(found)) => (wanted, *found),
        (_, Err(reason)) => return Some(format!("its process could not be told: {reason}")),
    };
    *doubt = (!is_sure).then_some("its process could not be followed to the end within the limits");
    match found {
        _ if found == wanted => None,
        Process::None => {
            Some(format!("nothing in it repeats, so its process is not {}", wanted.name()))
        }
        _ => Some(format!("its process is {}, not {}", found.name(), wanted.name())),
    }
}
