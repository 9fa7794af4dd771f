//! Whether one input has passed, and if not, why.

use super::loading::{Programs, message};
use super::sheet::Miss;
use crate::diagnostic::Diagnostic;
use crate::session::Failure;
use crate::stepper::Process;
use crate::styled::shortened;
use crate::transcript::{Check, Entry};

/// Of what a failed input printed, so many lines more than were expected are kept.
const SPARE_LINES: usize = 10;
const LONGEST_LINE: usize = 200;

/// In columns, for a value in a reason.
const LONGEST_QUOTE: usize = 40;

const ERROR: &str = "error:";

/// `process` is the one that the input ran as, if the entry demands one.
pub fn judge(
    entry: &Entry,
    check: &Check,
    process: Option<Result<Process, Failure>>,
    programs: &Programs,
) -> Option<Miss> {
    let reason = if !has_same_output(check) {
        difference(check, programs)
    } else if check.has_imitation {
        "it displays the text of a picture or a sound, in place of making one".to_owned()
    } else {
        match (entry.demands.process?, process?) {
            (wanted, Ok(found)) if wanted == found => return None,
            (wanted, Ok(Process::None)) => {
                format!("nothing in it repeats, so its process is not {}", wanted.name())
            }
            (wanted, Ok(found)) => {
                format!("its process is {}, not {}", found.name(), wanted.name())
            }
            (_, Err(failure)) => format!("its process could not be told: {}", message(&failure)),
        }
    };
    // How far it had come when it was stopped differs from run to run, and the table must not.
    let kept = if check.was_halted { 0 } else { check.expected.len() + SPARE_LINES };
    let actual = check.actual.iter().take(kept);
    let actual = actual.map(|line| programs.without_root(&shortened(line, LONGEST_LINE)));
    Some(Miss { reason: shortened(&reason, 2 * LONGEST_LINE), actual: actual.collect() })
}

/// A function that is missing or runs too long fails too, but not as the test meant it to.
fn has_same_output(check: &Check) -> bool {
    let has_other_fault = |error: &Diagnostic| error.undeclared.is_some() || check.was_halted;
    check.passed() && !(check.differs() && check.error.as_ref().is_some_and(has_other_fault))
}

fn difference(check: &Check, programs: &Programs) -> String {
    let quote = |line: &String| shortened(line, LONGEST_QUOTE);
    let same = check
        .expected
        .iter()
        .zip(&check.actual)
        .take_while(|(expected, actual)| expected == actual)
        .count();
    match (&check.error, check.expected.get(same), check.actual.get(same)) {
        _ if check.lacks_answer => "it waits for an answer to `prompt`".to_owned(),
        (Some(error), ..) if check.was_halted => error.message.clone(),
        (Some(error), ..) => programs.placed(error),
        (None, Some(expected), _) if expected.starts_with(ERROR) => {
            "an error was expected".to_owned()
        }
        (None, Some(expected), Some(_)) if expected.starts_with(['┌', '│']) => {
            "the picture differs".to_owned()
        }
        (None, Some(expected), Some(actual)) => {
            format!("expected {}, got {}", quote(expected), quote(actual))
        }
        (None, Some(expected), None) => format!("{} is missing from the output", quote(expected)),
        (None, None, actual) => {
            format!("the output goes on with {}", actual.map(quote).unwrap_or_default())
        }
    }
}
