//! The environment model in the viewer: the step in words, its line, and a window on the picture.

use std::ops::Range;

use super::excerpt::excerpt;
use super::layout::{Figure, clipped};
use super::listing::Page;
use super::remark::{frame_phrase, place, remark};
use super::stacks::stacks;
use super::tour::{Job, Tour};
use crate::runtime::{brief, stringify};
use crate::styled::{Style, Styled, counted, printable};
use crate::view::steps::{
    Cursor, DEFAULT_LIMIT, Ending, Grain, Legend, Model, Pane, Screen, StepOptions,
};

/// The picture gets this many rows before the program's text gets more than one.
const ROOMY_PICTURE: usize = 22;
const MOST_CONTEXT: usize = 3;

/// The last rows of output stay in sight.
const OUTPUT_ROWS: usize = 2;

struct Environments {
    /// The job's, as the keys have changed them.
    options: StepOptions,
    brackets: bool,
    /// The first row of the picture that is in sight, and how many were.
    top: usize,
    window: usize,
    /// The window follows the steps again when this position is left.
    scrolled_at: Option<usize>,
}

/// Runs until the user leaves, and then prints the step that they were at.
pub fn browse(job: &Job, pane: Box<dyn Pane>, screen: &mut dyn Screen) -> Option<Ending> {
    let (options, brackets) = (job.options.clone(), !screen.has_colour());
    let mut model = Environments { options, brackets, top: 0, window: 0, scrolled_at: None };
    let mut cursor = Cursor::new(job.start(), pane, screen);
    cursor.browse(&mut model, &[]);
    let (ending, tour) = (cursor.ending(), cursor.run().clone());
    let latest = cursor.timeline.output(0, cursor.current).rev().take(DEFAULT_LIMIT);
    let output: Vec<_> = latest.cloned().collect();
    drop(cursor);
    let page = model.page(screen.width());
    screen.print(&Styled::joined(&[page.output(output.iter().rev()), page.step(&tour)].concat()));
    ending.inspect(|ending| screen.print(&model.summary(ending, &tour)))
}

impl Environments {
    fn page(&self, width: usize) -> Page<'_> {
        Page { options: &self.options, width, brackets: self.brackets }
    }

    /// Always the same number of rows, so that the picture stays in its place.
    fn words(&self, tour: &Tour, width: usize, room: usize) -> Vec<Styled> {
        let context = (room.saturating_sub(ROOMY_PICTURE) / 4).min(MOST_CONTEXT);
        let mut rows = vec![clipped(&Styled::new(Style::Heading, &remark(tour)), width)];
        rows.extend(
            place(tour).iter().flat_map(|span| excerpt(span, context, width, self.brackets)),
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
                    *row = Styled::new(
                        Style::Faint,
                        &format!("{arrow} {}", counted(count + 1, "more row")),
                    );
                }
            }
        }
        rows
    }
}

impl Model for Environments {
    type Run = Tour;

    const FIRST_KEYS: &[&str] = &["→", "←", "t", "x", "[ ]"];

    fn grain(&self) -> Grain {
        self.options.grain()
    }

    fn keys(&self) -> Vec<Legend> {
        let own = [
            ("t", if self.options.transitions { "steps" } else { "transitions" }),
            ("x", if self.options.live { "show dead" } else { "hide dead" }),
            ("[ ]", "scroll"),
        ];
        [&self.options.keys()[..], &own].concat()
    }

    fn obey(&mut self, key: char, cursor: &mut Cursor<Tour>) -> Vec<Styled> {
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

    fn rows(&mut self, cursor: &mut Cursor<Tour>, room: usize) -> Vec<Styled> {
        let ((width, height), position) = (cursor.host.pane.size(), cursor.current);
        let latest: Vec<_> = cursor.timeline.output(0, position).rev().take(OUTPUT_ROWS).collect();
        let mut below = self.page(width).output(latest.into_iter().rev());
        below.drain(..below.len().saturating_sub(OUTPUT_ROWS));
        let tour = cursor.run();
        if self.options.transitions {
            let stack_height = (height / 5).max(2);
            let mut rows = stacks(&tour.machine, width, stack_height);
            rows.resize(stack_height + 1, Styled::default());
            below.extend(rows);
        }
        let words = self.words(tour, width, height);
        self.window = room.saturating_sub(words.len() + below.len());
        let mut window = self.window(self.page(width).figure(tour), position);
        if self.options.transitions {
            window.resize(self.window, Styled::default());
        }
        [words, window, below].concat().into_iter().take(room).collect()
    }

    fn mentions(&mut self, text: &str, cursor: &mut Cursor<Tour>) -> bool {
        let tour = cursor.timeline.run();
        let first_line = |code: &str| code.lines().next().is_some_and(|line| line.contains(text));
        remark(tour).contains(text) || place(tour).is_some_and(|span| first_line(span.text()))
    }

    /// As the program would: from the current frame outwards.
    fn look_up(&mut self, name: &str, cursor: &mut Cursor<Tour>) -> Option<Styled> {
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

    fn summary(&self, ending: &Ending, tour: &Tour) -> Styled {
        tour.summary(ending, &self.options)
    }
}
