//! What a run of the stepper came to, apart from the words that tell of it. A transcript of
//! another edition is held against this.

use super::Screen;
use super::trace::{Capturing, Ending, Output};
use crate::diagnostic::Diagnostic;
use crate::stepper::{Detail, Presenter, Statistics, Stepper};
use crate::term::Layout;

/// Editions count steps differently, so a run that one of them finished may reach the limit in
/// another. It goes on unseen for this many steps, which tells it from a run that never ends.
const STEPS_PAST_LIMIT: usize = 20_000;

pub struct Findings {
    /// Everything that the program showed.
    pub output: Vec<Output>,
    /// The notation of the value, or the error; `None` if the run did not end.
    pub outcome: Option<Result<String, Diagnostic>>,
    /// The last term on one line, with no names but those of the store.
    pub last_term: String,
    /// What the names in the last term stand for.
    pub last_store: Vec<(String, String)>,
    pub statistics: Statistics,
}

impl Findings {
    /// Of a run without terms, which showed `output` before its ending.
    pub fn of_ending(ending: &Ending, output: Vec<Output>) -> Findings {
        Findings {
            output: [output, ending.output.clone()].concat(),
            outcome: ending.outcome.clone(),
            last_term: String::new(),
            last_store: Vec::new(),
            statistics: ending.statistics,
        }
    }

    /// Gives the screen those of a stepper that has ended or reached its limit, having shown `output`.
    pub fn leave(mut stepper: Stepper, mut output: Vec<Output>, screen: &mut dyn Screen) {
        for _ in 0..STEPS_PAST_LIMIT {
            let host = &mut Capturing { host: screen, output: &mut output };
            if stepper.is_cut_short() || !stepper.step(host) {
                break;
            }
        }
        // An edition may cut long data at any place, so what it is held against must be whole.
        let last = Presenter::default().show(&stepper, Detail::FULL);
        let store = last.store.iter();
        let found = Findings {
            output,
            outcome: stepper.outcome(screen),
            last_term: Layout::ONE_LINE.text(&last.term),
            last_store: store
                .map(|(name, value)| (name.to_string(), Layout::ONE_LINE.text(value)))
                .collect(),
            statistics: stepper.statistics(),
        };
        if let Some(findings) = screen.findings() {
            findings.push(found);
        }
    }
}
