//! The shape of a process: deferred operations, plotted against steps.

use super::Screen;
use super::job::Job;
use crate::stepper::{Next, Order, Process};
use crate::styled::{Style, Styled, grouped};
use crate::view::RunEnding;

const DEFAULT_LIMIT: usize = 1_000_000;
const TALLEST: usize = 12;

/// At this many samples, neighbours are merged, so that a long run needs no more memory.
const MOST_SAMPLES: usize = 4096;

/// To measure the pile of thunks costs the size of the state, so only one sample in so many does.
const SAMPLES_PER_PILE: usize = 16;

const EIGHTHS: [char; 9] = [' ', '▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];

pub fn shape(job: &Job, screen: &mut dyn Screen) -> RunEnding {
    let (mut samples, mut steps_per_sample, mut waiting) = (Vec::<usize>::new(), 1, 0);
    let (mut piles, mut pile, mut next_pile) = (Vec::<usize>::new(), 0, 0);
    let (ending, _) = job.run(DEFAULT_LIMIT, screen, |stepper, output, _| {
        output.clear();
        // An operation is deferred when it waits on a call, not when it waits on `n - 1`.
        let is_call = matches!(stepper.next(), Next::Call { .. });
        let is_returning = stepper.has_returned() && stepper.next() != Next::Nothing;
        let deferred = stepper.deferred();
        waiting =
            if is_call { deferred } else { waiting.min(deferred + usize::from(is_returning)) };
        let step = stepper.statistics().steps;
        if stepper.order() == Order::Lazy && step >= next_pile {
            (pile, next_pile) = (stepper.pile(), step + 1 + step * SAMPLES_PER_PILE / MOST_SAMPLES);
        }
        let is_full = step / steps_per_sample == MOST_SAMPLES;
        steps_per_sample *= if is_full { 2 } else { 1 };
        for (series, height) in [(&mut samples, waiting), (&mut piles, pile)] {
            if is_full {
                *series = series.chunks(2).map(|pair| pair[0].max(pair[1])).collect();
            }
            series.resize(step / steps_per_sample + 1, 0);
            series[step / steps_per_sample] = height.max(series[step / steps_per_sample]);
        }
    });
    let (steps, width) = (ending.statistics.steps, job.options.width_or(screen.width()));
    // Work that is put off in an argument waits just as an operation does.
    let mut title = "deferred operations";
    if ending.statistics.thunks_pile_up && ending.statistics.process() != Process::Recursive {
        title = "deferred operations, with those in thunks";
        samples = samples.iter().zip(piles).map(|(own, pile)| pile.max(*own)).collect();
    }
    screen.print(&plot(title, &samples, steps, width));
    screen.print(&ending.summary(true));
    ending
}

fn plot(title: &str, samples: &[usize], steps: usize, width: usize) -> Styled {
    let highest = samples.iter().copied().max().unwrap_or(0);
    let (height, margin) = (highest.clamp(1, TALLEST), grouped(highest).len());
    let count = samples.len().min(width.saturating_sub(margin + 2).max(10));
    let column = |index: usize| {
        samples[index * samples.len() / count..(index + 1) * samples.len() / count].iter().max()
    };
    let eighths: Vec<_> = (0..count)
        .map(|index| (column(index).unwrap_or(&0) * height * 8).div_ceil(highest.max(1)))
        .collect();
    let mut rows = vec![Styled::new(Style::Faint, title)];
    for row in (0..height).rev() {
        let has_label = highest > 0 && (row + 1 == height || height == highest);
        let label = if has_label { grouped((row + 1) * highest / height) } else { String::new() };
        let axis = Styled::new(Style::Faint, &format!("{label:>margin$} │"));
        let bars: String =
            eighths.iter().map(|level| EIGHTHS[level.saturating_sub(row * 8).min(8)]).collect();
        rows.push(axis.with(Style::Function, bars.trim_end()));
    }
    rows.push(Styled::new(Style::Faint, &format!("{:>margin$} └{}", 0, "─".repeat(count))));
    let last_step = format!("step {}", grouped(steps));
    rows.push(Styled::new(Style::Faint, &format!("{last_step:>0$}", margin + 2 + count)));
    Styled::joined(&rows)
}
