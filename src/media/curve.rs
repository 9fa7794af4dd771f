//! A curve's samples as strokes in the picture's square, and those strokes on a canvas.

use std::f64::consts::SQRT_2;

use super::Failure;
use super::canvas::{Canvas, NUDGE, Sample, WorkMeter, between, to_rgb};
use crate::runtime::scene::{Drawing, Fit, Point};

/// The share of the frame that a full view fills.
const FULL_VIEW: f64 = 1.0 / 1.1;
/// How far the eye is from the middle of the cube.
const EYE_DISTANCE: f64 = 5.0;
/// tan 22.5°, half the angle of view.
const HALF_VIEW: f64 = SQRT_2 - 1.0;
/// Lines are cut off at this y, just before the eye.
const NEAREST: f64 = 0.01 - EYE_DISTANCE;

/// A line, or a dot if its ends are the same. The third coordinate is the distance from the eye.
pub struct Stroke {
    pub ends: [Point; 2],
    pub is_dot: bool,
}

/// In the order of drawing. Samples that are not finite are left out.
pub fn strokes(drawing: &Drawing) -> Vec<Stroke> {
    let points = fitted(drawing);
    let line = |ends| Stroke { ends, is_dot: false };
    let mut strokes: Vec<Stroke> = if drawing.style.is_connected {
        points.windows(2).map(|ends| line([ends[0], ends[1]])).collect()
    } else {
        points.iter().map(|&point| Stroke { ends: [point; 2], is_dot: true }).collect()
    };
    if drawing.style.is_3d {
        strokes = cube_edges().map(line).chain(strokes).filter_map(in_perspective).collect();
    }
    strokes
        .retain(|stroke| stroke.ends.iter().all(|end| end.position.iter().all(|v| v.is_finite())));
    strokes
}

fn fitted(drawing: &Drawing) -> Vec<Point> {
    let axes = if drawing.style.is_3d { 3 } else { 2 };
    let (mut middles, mut reaches) = ([0.5; 3], [0.5; 3]);
    if drawing.style.fit != Fit::Unit {
        for axis in 0..axes {
            let values = drawing.points.iter().map(|point| point.position[axis] / 2.0);
            let values = values.filter(|value| value.is_finite());
            let least = values.clone().fold(f64::INFINITY, f64::min);
            let most = values.fold(f64::NEG_INFINITY, f64::max);
            (middles[axis], reaches[axis]) = (least + most, (most - least) / FULL_VIEW);
        }
    }
    if drawing.style.fit == Fit::Proportional {
        reaches = [reaches[..axes].iter().copied().fold(0.0, f64::max); 3];
    }
    let fit = |point: &Point, axis: usize| {
        let offset = if axis < axes { point.position[axis] - middles[axis] } else { 0.0 };
        if reaches[axis] > 0.0 { offset / reaches[axis] } else { offset }
    };
    let place = |point| Point { position: [0, 1, 2].map(|axis| fit(point, axis)), ..*point };
    drawing.points.iter().map(place).collect()
}

fn cube_edges() -> impl Iterator<Item = [Point; 2]> {
    let corner = |bits: u8| Point {
        position: [1, 2, 4].map(|bit| if bits & bit == 0 { -1.0 } else { 1.0 }),
        colour: [0.6; 3],
    };
    let neighbours = (0..8).flat_map(|from| [1, 2, 4].map(|bit| [from, from | bit]));
    neighbours.filter(|[from, to]| from != to).map(move |ends| ends.map(corner))
}

fn in_perspective(stroke: Stroke) -> Option<Stroke> {
    let [from, to] = stroke.ends;
    let [from_y, to_y] = [from.position[1], to.position[1]];
    let cut = || blend(&from, &to, (NEAREST - from_y) / (to_y - from_y));
    let ends = match (from_y < NEAREST, to_y < NEAREST) {
        (true, true) => return None,
        (true, false) => [cut(), to],
        (false, true) => [from, cut()],
        (false, false) => [from, to],
    };
    let seen = |Point { position: [x, y, z], colour }| {
        let half_width = (EYE_DISTANCE + y) * HALF_VIEW;
        Point { position: [x / half_width, z / half_width, EYE_DISTANCE + y], colour }
    };
    Some(Stroke { ends: ends.map(seen), ..stroke })
}

pub fn blend(from: &Point, to: &Point, share: f64) -> Point {
    let mix = |from: [f64; 3], to: [f64; 3]| [0, 1, 2].map(|i| from[i] + share * (to[i] - from[i]));
    Point { position: mix(from.position, to.position), colour: mix(from.colour, to.colour) }
}

/// Inks every sample that a square pen touches, so a line looks the same however it is divided.
/// The pens' widths are in samples, and at least 1.
pub fn draw(
    canvas: &mut Canvas,
    drawing: &Drawing,
    [line_pen, dot_pen]: [f64; 2],
    meter: &mut WorkMeter,
) -> Result<(), Failure> {
    meter.reserve(drawing.points.len() * 3 * size_of::<Stroke>())?;
    // The frame is a hair smaller than the grid, so that a line along its edge shows.
    let (width, height) = (canvas.columns as f64 - 9.0 * NUDGE, canvas.rows as f64 - 7.0 * NUDGE);
    let on_grid = |Point { position: [x, y, distance], colour }| {
        let position = [(1.0 + x) / 2.0 * width, (1.0 - y) / 2.0 * height];
        let [x, y] = position.map(|value| value + NUDGE - 0.5);
        Point { position: [x, y, distance], colour }
    };
    for stroke in strokes(drawing) {
        let pen = if stroke.is_dot { dot_pen } else { line_pen };
        draw_line(canvas, stroke.ends.map(on_grid), pen / 2.0, meter)?;
    }
    Ok(())
}

fn draw_line(
    canvas: &mut Canvas,
    [from, to]: [Point; 2],
    reach: f64,
    meter: &mut WorkMeter,
) -> Result<(), Failure> {
    let ([x, y, _], [end_x, end_y, _]) = (from.position, to.position);
    let (across, down) = (end_x - x, end_y - y);
    for row in between(y.min(end_y) - reach, y.max(end_y) + reach, canvas.rows) {
        let x_at = |edge: f64| x + across * ((row as f64 + edge - y) / down).clamp(0.0, 1.0);
        let [one, other] = if down == 0.0 { [x, end_x] } else { [x_at(-reach), x_at(reach)] };
        let columns = between(one.min(other) - reach, one.max(other) + reach, canvas.columns);
        meter.spend(10 * (1 + columns.len()))?;
        for column in columns {
            let along = (column as f64 - x) * across + (row as f64 - y) * down;
            let share = along / (across * across + down * down);
            let point = blend(&from, &to, if share > 0.0 { share.min(1.0) } else { 0.0 });
            let (sample, depth) = (&mut canvas.row(row)[column], point.position[2]);
            if depth <= sample.depth {
                *sample = Sample { depth, colour: to_rgb(point.colour), is_image: false };
            }
        }
    }
    Ok(())
}
