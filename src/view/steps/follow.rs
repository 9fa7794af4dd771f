//! Follows a run from the step that `--at` asks for, or else from its start, and gives its lines.

use super::closing::Closer;
use super::job::{DEFAULT_LIMIT, Job};
use super::lines::{Lister, StepLine};
use super::options::LAST;
use super::timeline::Timeline;
use super::{Findings, Screen, StepOptions};
use crate::stepper::Stepper;
use crate::view::export::Capabilities;
use crate::view::{ProgramOutput, RunEnding};

/// How many steps are shown before the one that is asked for.
const LEAD: usize = 3;

/// Up to this step, rows are made from the start, so that names and depths are those of the whole
/// listing. For a later one they are made from `WARM_UP` steps before it, and the rest is only reduced.
const NEAR: usize = 20_000;
const WARM_UP: usize = 300;

/// Lines are aligned this many at a time, so that an endless listing still flows.
const PAGE: usize = 1001;

/// A page ends early once it holds this many bytes of output, or columns of whole terms.
const LARGEST_PAGE: usize = 1 << 18;

/// The step from which rows must be made, in order to show `step`.
pub fn warm_up_from(step: usize, options: &StepOptions) -> usize {
    // Whole terms do not depend on earlier rows, and each may be costly.
    if step <= NEAR && !options.full { 0 } else { step.saturating_sub(WARM_UP) }
}

/// Calls `visit` at every state that rows must be made of, with the first step to show.
pub fn states(
    job: &Job,
    screen: &mut dyn Screen,
    mut visit: impl FnMut(&Stepper, Vec<ProgramOutput>, usize, &mut dyn Screen),
) -> RunEnding {
    let options = job.options;
    let Some(at) = options.at else {
        let (ending, _) = job.run(DEFAULT_LIMIT, screen, |stepper, output, screen| {
            if !options.summary {
                visit(stepper, std::mem::take(output), 0, screen);
            }
        });
        return ending;
    };
    let (mut timeline, limit) = (Timeline::new(job.start(screen)), options.limit_or(LAST));
    let goes_on =
        |stepper: &Stepper, end: usize| stepper.statistics().steps < end && !stepper.is_cut_short();
    while goes_on(timeline.run(), at.min(limit)) && timeline.advance(screen).is_ok() {}
    let (reached, mut halted) = (timeline.position(), screen.poll(0).err());
    let mut since = warm_up_from(reached, options);
    timeline.seek(since, screen).ok();
    loop {
        let position = timeline.position();
        let output = timeline.output(since, position).cloned().collect();
        visit(timeline.run(), output, reached.saturating_sub(LEAD), screen);
        since = position;
        // Whatever has stopped the run, the steps that led there are shown.
        halted = halted.or_else(|| screen.poll(0).err());
        let is_done = (position >= reached && halted.is_some()) || !goes_on(timeline.run(), limit);
        if is_done || timeline.advance(screen).is_err() {
            break;
        }
    }
    let mut stepper = timeline.run().clone();
    if let Some(halt) = halted.filter(|_| timeline.ending(screen).is_none()) {
        stepper.halt(halt);
    }
    let ending = timeline.ending(screen);
    let ending =
        ending.unwrap_or_else(|| RunEnding::new(stepper.outcome(screen), stepper.statistics()));
    if screen.findings().is_some() {
        Findings::leave(stepper, timeline.output(0, since).cloned().collect(), screen);
    }
    ending
}

/// Hands on the lines to show a page at a time, so that a long run is never held whole.
pub fn in_pages(
    job: &Job,
    width: usize,
    format: Capabilities,
    screen: &mut dyn Screen,
    mut print: impl FnMut(&[StepLine], &mut dyn Screen),
) -> RunEnding {
    let mut lister = Lister::new(job.options, width);
    lister.gives_hint = format.is_for_screen && job.options.output.is_none();
    // A format that can fold needs every line, so that the reader can open what `--depth` closes.
    let depth = job.options.depth.filter(|_| !format.can_fold).unwrap_or(usize::MAX);
    let (mut closer, mut page, mut size) = (Closer::default(), Vec::new(), 0);
    let mut ending = states(job, screen, |stepper, output, from, screen| {
        size += ProgramOutput::text(&output).len();
        closer.first_step = from;
        lister.follow(stepper, output);
        if page.len() >= PAGE || size > LARGEST_PAGE {
            print(&page, screen);
            page.clear();
            size = 0;
        }
        lister.take_settled(|line| {
            size += if job.options.full { line.row.term.width() } else { 0 };
            page.extend(closer.push(line, |row| row.depth > depth));
        });
    });
    let (lines, output) = lister.unsettled();
    page.extend(lines.into_iter().filter_map(|line| closer.push(line, |row| row.depth > depth)));
    page.extend(closer.finish());
    ending.output.splice(..0, output);
    print(&page, screen);
    ending
}
