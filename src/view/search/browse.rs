//! A listing in the viewer, which uncovers it a step at a time.

use std::rc::Rc;

use super::listing::Listing;
use crate::diagnostic::Diagnostic;
use crate::runtime::Host;
use crate::stepper::Statistics;
use crate::styled::{Style, Styled};
use crate::view::RunEnding;
use crate::view::steps::{Cursor, Granularity, Model, Pane, Screen, Steppable};

/// The steps have all been taken, so a state is only a place among them.
#[derive(Clone)]
struct ListingPosition {
    listing: Rc<Listing>,
    shown: usize,
}

struct ListingModel;

/// The ending, if the user has looked as far as that.
pub fn browse(
    listing: Rc<Listing>,
    pane: Box<dyn Pane>,
    screen: &mut dyn Screen,
) -> Option<RunEnding> {
    let mut cursor = Cursor::new(ListingPosition { listing, shown: 0 }, pane, screen);
    cursor.browse(&mut ListingModel, &[]);
    cursor.ending()
}

impl ListingPosition {
    fn is_at_end(&self) -> bool {
        self.shown == self.listing.steps.len()
    }
}

impl Model<ListingPosition> for ListingModel {
    const FIRST_KEYS: &[&str] = &["→", "←", "g", "G", "#", "/"];

    fn granularity(&self) -> Granularity {
        Granularity::Step
    }

    /// The heading stays, and the latest steps fill the rest.
    fn rows(&mut self, cursor: &mut Cursor<ListingPosition>, room: usize) -> Vec<Styled> {
        let width = cursor.width();
        let is_at_end = cursor.run().is_at_end();
        let ListingPosition { listing, shown } = cursor.run().clone();
        let fitted =
            |rows: &[Styled]| rows.iter().flat_map(|row| row.wrapped(width)).collect::<Vec<_>>();
        let mut heading = fitted(&listing.heading);
        heading.truncate(room / 3);
        let latest = &listing.steps[shown.saturating_sub(room)..shown];
        let mut rows: Vec<_> = latest.iter().flat_map(|step| fitted(&step.rows)).collect();
        if is_at_end {
            let output = listing.ending.output.iter().map(|output| output.styled(width));
            rows.extend(fitted(&output.collect::<Vec<_>>()));
        } else if shown == 0 {
            rows.push(Styled::new(Style::Faint, "the program starts"));
        }
        rows.drain(..rows.len().saturating_sub(room - heading.len()));
        [heading, rows].concat()
    }

    fn mentions(&mut self, text: &str, cursor: &mut Cursor<ListingPosition>) -> bool {
        let ListingPosition { listing, shown } = cursor.timeline.run();
        let last = listing.steps[..*shown].last();
        last.is_some_and(|step| step.rows.iter().any(|row| row.text().contains(text)))
    }

    fn summary(&self, _: &RunEnding, run: &ListingPosition) -> Styled {
        run.listing.summary.clone()
    }
}

impl Steppable for ListingPosition {
    fn step(&mut self, _: &mut dyn Host) -> bool {
        let goes_on = !self.is_at_end();
        self.shown += usize::from(goes_on);
        goes_on
    }

    fn position(&self) -> usize {
        self.shown
    }

    fn error(&self) -> Option<&Diagnostic> {
        self.listing.ending.outcome.as_ref()?.as_ref().err().filter(|_| self.is_at_end())
    }

    /// A listing that was stopped at its limit ends too, with a last line that says so.
    fn outcome(&self, _: &mut dyn Host) -> Option<Result<String, Diagnostic>> {
        let outcome = || self.listing.ending.outcome.clone().unwrap_or(Ok(String::new()));
        self.is_at_end().then(outcome)
    }

    fn statistics(&self) -> Statistics {
        Statistics { steps: self.shown, ..Statistics::default() }
    }

    fn granularity(&self) -> Granularity {
        Granularity::Step
    }
}
