//! Follows a run from the step that `--at` asks for, or else from its start, and gives its lines.

use super::closing::Closer;
use super::lines::{Line, Lister};
use super::options::LAST;
use super::timeline::Timeline;
use super::trace::{DEFAULT_LIMIT, Ending, Job, Output};
use super::{Findings, Format, Screen, StepOptions};
use crate::stepper::Stepper;

/// How many steps are shown before the one that is asked for.
const LEAD: usize = 3;

/// Up to this step, rows are made from the start, so that names and depths are those of the whole
/// listing. For a later one they are made from `RUN_UP` steps before it, and the rest is only reduced.
const NEAR: usize = 20_000;
const RUN_UP: usize = 300;

/// Lines are aligned this many at a time, so that an endless listing still flows.
const PAGE: usize = 1001;

/// A page ends early once it holds this many bytes of output, or columns of whole terms.
const LARGEST_PAGE: usize = 1 << 18;

/// The step from which to make rows, in order to show this one.
pub fn run_up(step: usize, options: &StepOptions) -> usize {
    // Whole terms do not depend on earlier rows, and each may be costly.
    if step <= NEAR && !options.full { 0 } else { step.saturating_sub(RUN_UP) }
}

/// Calls `visit` at every state that rows must be made of, with the first step to show.
pub fn states(
    job: &Job,
    screen: &mut dyn Screen,
    mut visit: impl FnMut(&Stepper, Vec<Output>, usize, &mut dyn Screen),
) -> Ending {
    let options = job.options;
    let Some(at) = options.at else {
        return job
            .run(options.limit_or(DEFAULT_LIMIT), screen, |stepper, output, screen| {
                if !options.summary {
                    visit(stepper, std::mem::take(output), 0, screen);
                }
            })
            .0;
    };
    let (mut timeline, limit) = (Timeline::new(job.start(screen)), options.limit_or(LAST));
    let goes_on =
        |stepper: &Stepper, end: usize| stepper.statistics().steps < end && !stepper.is_cut_short();
    while goes_on(timeline.run(), at.min(limit)) && timeline.advance(screen).is_ok() {}
    let (reached, mut halted) = (timeline.position(), screen.poll(0).err());
    let mut since = run_up(reached, options);
    timeline.seek(since, screen).ok();
    loop {
        let position = timeline.position();
        visit(
            timeline.run(),
            timeline.output(since, position).cloned().collect(),
            reached.saturating_sub(LEAD),
            screen,
        );
        since = position;
        // Whatever has stopped the run, the steps that led there are shown.
        halted = halted.or_else(|| screen.poll(0).err());
        if (position >= reached && halted.is_some())
            || !goes_on(timeline.run(), limit)
            || timeline.advance(screen).is_err()
        {
            break;
        }
    }
    let mut stepper = timeline.run().clone();
    halted
        .filter(|_| timeline.ending(screen).is_none())
        .into_iter()
        .for_each(|halt| stepper.halt(halt));
    let unfinished = |screen: &mut dyn Screen| Ending {
        outcome: stepper.outcome(screen),
        statistics: stepper.statistics(),
        output: Vec::new(),
    };
    let ending = timeline.ending(screen).unwrap_or_else(|| unfinished(screen));
    if screen.findings().is_some() {
        Findings::leave(stepper, timeline.output(0, since).cloned().collect(), screen);
    }
    ending
}

/// Hands on the lines to show a page at a time, so that a long run is never held whole. Side
/// calculations that are deeper than `depth` are closed.
pub fn in_pages(
    job: &Job,
    (width, depth): (usize, Option<usize>),
    screen: &mut dyn Screen,
    mut print: impl FnMut(&[Line], &mut dyn Screen),
) -> Ending {
    let gives_hint = job.options.format() == Format::Text && job.options.output.is_none();
    let (mut following, mut page, mut size) = (None::<(Lister, Closer)>, Vec::new(), 0);
    let shown = |line: Line, closer: &mut Closer| {
        let closes = depth.is_some_and(|depth| line.row.depth > depth);
        closer.push(line, closes)
    };
    let mut ending = states(job, screen, |stepper, output, from, screen| {
        size += Output::text(&output).len();
        let (lister, closer) = match &mut following {
            Some(following) => {
                following.0.follow(stepper, output);
                following
            }
            None => following.insert((
                Lister::new(stepper, job.options, width, gives_hint),
                Closer::from_step(from),
            )),
        };
        if page.len() >= PAGE || size > LARGEST_PAGE {
            print(&page, screen);
            page.clear();
            size = 0;
        }
        lister.take_settled(|line| {
            size += if job.options.full { line.row.term.width() } else { 0 };
            page.extend(shown(line, closer));
        });
    });
    if let Some((lister, mut closer)) = following {
        let (lines, output) = lister.unsettled();
        page.extend(lines.into_iter().filter_map(|line| shown(line, &mut closer)));
        page.extend(closer.finish());
        ending.output.splice(..0, output);
    }
    print(&page, screen);
    ending
}
