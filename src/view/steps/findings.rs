//! What a run of the stepper came to, apart from the words that tell of it. A transcript of
//! another edition is held against this.

use super::Screen;
use super::job::Capturing;
use crate::diagnostic::Diagnostic;
use crate::stepper::{Detail, Presenter, Statistics, Stepper};
use crate::term::Layout;
use crate::view::{ProgramOutput, RunEnding};

/// Editions count steps differently, so a run that one of them finished may reach the limit in
/// another. It goes on unseen for this many steps, which tells it from a run that never ends.
const STEPS_PAST_LIMIT: usize = 20_000;

pub struct Findings {
    /// Everything that the program showed.
    pub output: Vec<ProgramOutput>,
    /// The notation of the value, or the error; `None` if the run did not end.
    pub outcome: Option<Result<String, Diagnostic>>,
    /// The last term on one line, with no names but those of the store.
    pub last_term: String,
    /// What the names in the last term stand for.
    pub last_store: Vec<(String, String)>,
    pub statistics: Statistics,
}

impl Findings {
    /// For a model that has no terms. `output` is what the program showed before its ending.
    pub fn of_ending(ending: &RunEnding, output: Vec<ProgramOutput>) -> Findings {
        Findings {
            output: [output, ending.output.clone()].concat(),
            outcome: ending.outcome.clone(),
            last_term: String::new(),
            last_store: Vec::new(),
            statistics: ending.statistics,
        }
    }

    /// Hands the screen the findings of a stepper that has stopped. `output` is all that it showed.
    pub fn leave(mut stepper: Stepper, mut output: Vec<ProgramOutput>, screen: &mut dyn Screen) {
        for _ in 0..STEPS_PAST_LIMIT {
            let host = &mut Capturing { host: screen, output: &mut output };
            if stepper.is_cut_short() || !stepper.step(host) {
                break;
            }
        }
        // An edition may cut long data at any place, so what it is held against must be whole.
        let last = Presenter::default().show(&stepper, Detail::FULL);
        let store =
            last.store.iter().map(|(name, term)| (name.to_string(), Layout::ONE_LINE.text(term)));
        let found = Findings {
            output,
            outcome: stepper.outcome(screen),
            last_term: Layout::ONE_LINE.text(&last.term),
            last_store: store.collect(),
            statistics: stepper.statistics(),
        };
        if let Some(findings) = screen.findings() {
            findings.push(found);
        }
    }
}
