//! A listing in the viewer, which uncovers it a step at a time.

use std::rc::Rc;

use super::listing::Listing;
use crate::diagnostic::Diagnostic;
use crate::runtime::Host;
use crate::stepper::Statistics;
use crate::styled::{Style, Styled};
use crate::view::steps::{Cursor, Ending, Grain, Legend, Model, Pane, Screen, Steppable};

/// The steps have all been taken, so a state is only a place among them.
#[derive(Clone)]
struct Bookmark {
    listing: Rc<Listing>,
    shown: usize,
}

struct Pages;

/// The ending, if the user has looked as far as that.
pub fn browse(
    listing: Rc<Listing>,
    pane: Box<dyn Pane>,
    screen: &mut dyn Screen,
) -> Option<Ending> {
    let mut cursor = Cursor::new(Bookmark { listing, shown: 0 }, pane, screen);
    cursor.browse(&mut Pages, &[]);
    cursor.ending()
}

impl Bookmark {
    fn is_at_end(&self) -> bool {
        self.shown == self.listing.steps.len()
    }
}

impl Model for Pages {
    type Run = Bookmark;

    const FIRST_KEYS: &[&str] = &["→", "←", "g", "G", "#", "/"];

    fn grain(&self) -> Grain {
        Grain::Step
    }

    fn keys(&self) -> Vec<Legend> {
        Vec::new()
    }

    fn obey(&mut self, _: char, _: &mut Cursor<Bookmark>) -> Vec<Styled> {
        Vec::new()
    }

    /// The heading stays, and the latest steps fill the rest.
    fn rows(&mut self, cursor: &mut Cursor<Bookmark>, room: usize) -> Vec<Styled> {
        let width = cursor.width();
        let (Bookmark { listing, shown }, is_at_end) =
            (cursor.run().clone(), cursor.run().is_at_end());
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

    fn mentions(&mut self, text: &str, cursor: &mut Cursor<Bookmark>) -> bool {
        let Bookmark { listing, shown } = cursor.timeline.run();
        let last = listing.steps[..*shown].last();
        last.is_some_and(|step| step.rows.iter().any(|row| row.text().contains(text)))
    }

    fn look_up(&mut self, _: &str, _: &mut Cursor<Bookmark>) -> Option<Styled> {
        None
    }

    fn summary(&self, _: &Ending, run: &Bookmark) -> Styled {
        run.listing.summary.clone()
    }
}

impl Steppable for Bookmark {
    fn step(&mut self, _: &mut dyn Host) -> bool {
        let goes_on = !self.is_at_end();
        self.shown += usize::from(goes_on);
        goes_on
    }

    fn position(&self) -> usize {
        self.shown
    }

    fn size(&self) -> usize {
        0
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

    fn grain(&self) -> Grain {
        Grain::Step
    }

    fn shown_call(&self) -> Option<usize> {
        None
    }

    fn calls(&self, _: &str) -> bool {
        false
    }

    fn is_at_debugger(&self) -> bool {
        false
    }

    fn call_depth(&self) -> usize {
        0
    }

    fn has_left(&self, _: usize) -> bool {
        true
    }
}
