//! The environment model in the viewer: the step in words, its line, and a window on the picture.

use std::ops::Range;

use super::excerpt::excerpt;
use super::layout::{Figure, clipped};
use super::listing::StateLayout;
use super::remark::{frame_phrase, place, remark};
use super::stacks::stacks;
use super::stepper::{FrameStepper, Job};
use crate::runtime::{brief, stringify};
use crate::styled::{Style, Styled, counted, printable};
use crate::view::RunEnding;
use crate::view::drawing::Medium;
use crate::view::export::Block;
use crate::view::steps::{
    Cursor, DEFAULT_LIMIT, Granularity, KeyHelp, Model, Pane, Screen, StepOptions,
};

/// The picture gets this many rows before the program's text gets more than one.
const ROOMY_PICTURE: usize = 22;
const MOST_CONTEXT: usize = 3;

/// The last rows of output stay in sight.
const OUTPUT_ROWS: usize = 2;

struct Environments {
    /// The job's options, as the keys have changed them.
    options: StepOptions,
    brackets: bool,
    /// The first row of the picture that is in sight, and the number of rows in sight.
    top: usize,
    window: usize,
    /// The position at which the user has scrolled. At any other, the window follows the steps.
    scrolled_at: Option<usize>,
}

/// Runs until the user leaves, and then prints the step that they were at.
pub fn browse(job: &Job, pane: Box<dyn Pane>, screen: &mut dyn Screen) -> Option<RunEnding> {
    let (options, brackets) = (job.options.clone(), !screen.has_colour());
    let mut model = Environments { options, brackets, top: 0, window: 0, scrolled_at: None };
    let mut cursor = Cursor::new(job.start(), pane, screen);
    cursor.browse(&mut model, &[]);
    let (ending, stepper) = (cursor.ending(), cursor.run().clone());
    let latest = cursor.timeline.output(0, cursor.current).rev().take(DEFAULT_LIMIT);
    let mut output: Vec<_> = latest.cloned().collect();
    output.reverse();
    drop(cursor);
    let slide = model.layout(screen.width()).slide(&stepper, &output);
    screen.print(&Styled::joined(&Block::Slide(slide).into_rows()));
    ending.inspect(|ending| screen.print(&model.summary(ending, &stepper)))
}

impl Environments {
    fn layout(&self, width: usize) -> StateLayout<'_> {
        let Environments { ref options, brackets, .. } = *self;
        StateLayout { options, medium: Medium::Terminal, width, brackets }
    }

    /// The step's remark and its code, always in the same number of rows, so the picture stays put.
    fn words(&self, stepper: &FrameStepper, width: usize, room: usize) -> Vec<Styled> {
        let context = (room.saturating_sub(ROOMY_PICTURE) / 4).min(MOST_CONTEXT);
        let mut rows = vec![clipped(&Styled::new(Style::Heading, &remark(stepper)), width)];
        rows.extend(
            place(stepper).iter().flat_map(|span| excerpt(span, context, width, self.brackets)),
        );
        rows.resize(2 * context + 2, Styled::default());
        rows
    }

    /// Moves the window no further than it takes to show these rows, or as many of them as fit.
    fn follow(&mut self, rows: Range<usize>) {
        // A row at either end may be taken by a note of what lies beyond.
        let (at_start, at_end) =
            (rows.start.saturating_sub(1), (rows.end + 1).saturating_sub(self.window));
        self.top = self.top.clamp(at_start.min(at_end), at_start.max(at_end));
    }

    fn window(&mut self, figure: Figure, position: usize) -> Vec<Styled> {
        let picture = figure.drawing.rows();
        if self.scrolled_at != Some(position) {
            self.scrolled_at = None;
            self.follow(figure.current);
            figure.changed.into_iter().for_each(|row| self.follow(row.saturating_sub(1)..row + 2));
        }
        self.top = self.top.min(picture.len().saturating_sub(self.window));
        let mut rows: Vec<_> = picture.iter().skip(self.top).take(self.window).cloned().collect();
        let below = picture.len() - self.top - rows.len();
        if let [first, _, .., last] = &mut rows[..] {
            for (row, arrow, count) in [(first, '↑', self.top), (last, '↓', below)] {
                if count > 0 {
                    let note = format!("{arrow} {}", counted(count + 1, "more row"));
                    *row = Styled::new(Style::Faint, &note);
                }
            }
        }
        rows
    }
}

impl Model<FrameStepper> for Environments {
    const FIRST_KEYS: &[&str] = &["→", "←", "t", "x", "[ ]"];

    fn granularity(&self) -> Granularity {
        self.options.granularity()
    }

    fn keys(&self) -> Vec<KeyHelp> {
        let own = [
            ("t", if self.options.transitions { "steps" } else { "transitions" }),
            ("x", if self.options.live { "show dead" } else { "hide dead" }),
            ("[ ]", "scroll"),
        ];
        [&self.options.keys()[..], &own].concat()
    }

    fn handle_key(&mut self, key: char, cursor: &mut Cursor<FrameStepper>) -> Vec<Styled> {
        let (options, stride) = (&mut self.options, self.window.div_ceil(2));
        match key {
            'c' => (options.calls, options.transitions) = (!options.calls, false),
            't' => (options.transitions, options.calls) = (!options.transitions, false),
            'x' => options.live ^= true,
            'z' => options.full ^= true,
            '[' => self.top = self.top.saturating_sub(stride),
            ']' => self.top += stride,
            _ => return Vec::new(),
        }
        self.scrolled_at = matches!(key, '[' | ']').then_some(cursor.current);
        Vec::new()
    }

    fn rows(&mut self, cursor: &mut Cursor<FrameStepper>, room: usize) -> Vec<Styled> {
        let ((width, height), position) = (cursor.host.pane.size(), cursor.current);
        let latest: Vec<_> = cursor.timeline.output(0, position).rev().take(OUTPUT_ROWS).collect();
        let mut below = self.layout(width).output(latest.into_iter().rev());
        below.drain(..below.len().saturating_sub(OUTPUT_ROWS));
        let stepper = cursor.run();
        if self.options.transitions {
            let stack_height = (height / 5).max(2);
            let mut rows = stacks(&stepper.machine, width, stack_height);
            rows.resize(stack_height + 1, Styled::default());
            below.extend(rows);
        }
        let words = self.words(stepper, width, height);
        self.window = room.saturating_sub(words.len() + below.len());
        let mut window = self.window(self.layout(width).figure(stepper), position);
        if self.options.transitions {
            window.resize(self.window, Styled::default());
        }
        [words, window, below].concat().into_iter().take(room).collect()
    }

    fn mentions(&mut self, text: &str, cursor: &mut Cursor<FrameStepper>) -> bool {
        let stepper = cursor.timeline.run();
        let first_line = |code: &str| code.lines().next().is_some_and(|line| line.contains(text));
        remark(stepper).contains(text) || place(stepper).is_some_and(|span| first_line(span.text()))
    }

    /// Searches from the current frame outwards, as the program would.
    fn look_up(&mut self, name: &str, cursor: &mut Cursor<FrameStepper>) -> Option<Styled> {
        let machine = cursor.run().machine.clone();
        let (frames, mut id) = (machine.frames(), machine.current_frame());
        let binding = loop {
            let frame = frames.iter().find(|frame| frame.id == id)?;
            match machine.bindings(frame).into_iter().find(|each| &*each.variable.name == name) {
                Some(binding) => break binding,
                None => id = frame.parent?,
            }
        };
        let value = binding.value.map_or("unassigned".to_owned(), |value| {
            stringify(&value, &machine, &mut cursor.host)
                .unwrap_or_else(|_| brief(&value, &machine))
        });
        let place = Styled::plain(&format!("in {}: ", frame_phrase(id)));
        Some(place.with(Style::Number, &printable(&value)))
    }

    fn summary(&self, ending: &RunEnding, stepper: &FrameStepper) -> Styled {
        stepper.summary(ending, &self.options)
    }
}
