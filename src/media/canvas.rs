//! A grid of sample points, each with the nearest thing found there so far.

use std::ops::Range;

use super::{Failure, Poll, Rgb, WHITE};
use crate::runtime::scene::{Affine, Colour};

/// How far right and down a sample lies in its cell. Off centre, and differently on each axis, so
/// that no edge at a simple fraction or slope meets a sample, where rounding would decide.
const OFFSET: [f64; 2] = [0.514_213_562_373, 0.473_205_080_757];

/// Added before rounding, for the same reason: a half is a common value.
pub const NUDGE: f64 = 0.001_732_05;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sample {
    pub depth: f64,
    /// Before fading.
    pub colour: Rgb,
    /// Images ignore colouring.
    pub is_image: bool,
}

impl Sample {
    pub const EMPTY: Sample = Sample { depth: f64::INFINITY, colour: WHITE, is_image: false };
}

/// The sample of column c and row r is the point (c, r).
pub struct Canvas {
    pub columns: usize,
    pub rows: usize,
    pub samples: Vec<Sample>,
}

impl Canvas {
    pub fn new(columns: usize, rows: usize, meter: &mut WorkMeter) -> Result<Canvas, Failure> {
        meter.reserve(columns * rows * size_of::<Sample>())?;
        Ok(Canvas { columns, rows, samples: vec![Sample::EMPTY; columns * rows] })
    }

    /// Takes the square from -1 to 1, with y upwards, onto the grid.
    pub fn frame(&self) -> Affine {
        let (x, y) = (self.columns as f64 / 2.0, self.rows as f64 / 2.0);
        Affine { x: [x, 0.0], y: [0.0, -y], origin: [x - OFFSET[0], y - OFFSET[1]] }
    }

    pub fn row(&mut self, row: usize) -> &mut [Sample] {
        &mut self.samples[row * self.columns..][..self.columns]
    }

    /// Lists the runs of samples inside a polygon: each two of `ends` are a row with the run's first
    /// column, and that row with the column after its last.
    pub fn runs(&self, polygon: &[[f64; 2]], map: &Affine, ends: &mut Vec<(usize, usize)>) {
        ends.clear();
        let Some(&last) = polygon.last() else { return };
        let mut from = map.apply(last);
        for &corner in polygon {
            let to = map.apply(corner);
            if !(to[0].is_finite() && to[1].is_finite()) {
                return ends.clear();
            }
            let (top, bottom) = if from[1] < to[1] { (from, to) } else { (to, from) };
            for row in between(top[1], bottom[1], self.rows) {
                let share = (row as f64 - top[1]) / (bottom[1] - top[1]);
                let x = top[0] + share * (bottom[0] - top[0]);
                ends.push((row, first_from(x, self.columns)));
            }
            from = to;
        }
        ends.sort_unstable();
    }
}

/// The whole numbers below `count` that are at least `least` and less than `most`.
pub fn between(least: f64, most: f64, count: usize) -> Range<usize> {
    first_from(least, count)..first_from(most, count)
}

/// Rounds up, to within 0 and `count`. `f64::ceil` is a slow call on plain x86-64.
fn first_from(value: f64, count: usize) -> usize {
    let whole = value as u32;
    (whole.saturating_add(u32::from(f64::from(whole) < value)) as usize).min(count)
}

pub fn to_rgb(colour: Colour) -> Rgb {
    colour.map(|channel| (channel * 255.0 + 0.5 + NUDGE) as u8)
}

pub fn faded([red, green, blue]: Rgb, depth: f64) -> Rgb {
    let fade =
        |channel| (f64::from(channel) + depth * f64::from(255 - channel) + 0.5 + NUDGE) as u8;
    [fade(red), fade(green), fade(blue)]
}

/// Counts work, in units of one sample painted, so that a refusal is the same on every machine.
pub struct WorkMeter<'a> {
    poll: Poll<'a>,
    spent: u64,
    next_poll: u64,
    limit: u64,
}

impl<'a> WorkMeter<'a> {
    const BETWEEN_POLLS: u64 = 1 << 20;

    pub fn new(limit: u64, poll: Poll<'a>) -> WorkMeter<'a> {
        WorkMeter { poll, spent: 0, next_poll: 0, limit }
    }

    pub fn spend(&mut self, work: usize) -> Result<(), Failure> {
        self.spent += work as u64;
        if self.spent < self.next_poll {
            return Ok(());
        }
        self.next_poll = self.spent + Self::BETWEEN_POLLS;
        if self.spent > self.limit { Err(Failure::TooManyShapes) } else { self.reserve(0) }
    }

    pub fn reserve(&mut self, bytes: usize) -> Result<(), Failure> {
        Ok((self.poll)(bytes)?)
    }
}
