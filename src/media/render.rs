//! Scenes as pixels: fading, the stereo views, and the frames of what moves.

use super::canvas::{Canvas, Sample, WorkMeter, faded};
use super::painter::{Painter, View};
use super::{Failure, Image, Poll, Rgb, WHITE, curve};
use crate::runtime::scene::{Affine, Drawing, MediaItem, Scene, Stereo};

/// The depth at which both eyes look.
const FOCUS: f64 = 0.4;
const ANAGLYPH_EYE: f64 = 0.03;
const HOLLUSION_EYE: f64 = 0.1;
const HOLLUSION_FRAMES: usize = 50;
const HOLLUSION_FRAMES_PER_SECOND: f64 = 25.0;
/// Samples along a pixel's side. Frames have fewer, as there are many to make.
const STILL_FINENESS: usize = 3;
const FRAME_FINENESS: usize = 2;
const LONGEST_SIDE: usize = 2048;

/// A picture `side` pixels wide and high, from 1 to 2048. A hollusion is seen from the middle.
pub fn render(scene: &Scene, side: usize, poll: Poll) -> Result<Image, Failure> {
    render_from(0.0, scene, side, STILL_FINENESS, poll)
}

/// The frames of an animation or a hollusion, each drawn when it is asked for.
pub struct Film<'a> {
    scenes: &'a [Scene],
    /// At least 1.
    pub frames: usize,
    pub frames_per_second: f64,
}

impl Film<'_> {
    /// Nothing for a sound, a still picture or an animation without frames.
    pub fn of(item: &MediaItem) -> Option<Film<'_>> {
        match item {
            MediaItem::Picture(scene @ Scene::Rune(_, Stereo::Hollusion)) => Some(Film {
                scenes: std::slice::from_ref(scene),
                frames: HOLLUSION_FRAMES,
                frames_per_second: HOLLUSION_FRAMES_PER_SECOND,
            }),
            MediaItem::Animation { frames, frames_per_second } if !frames.is_empty() => {
                Some(Film {
                    scenes: frames,
                    frames: frames.len(),
                    frames_per_second: *frames_per_second,
                })
            }
            _ => None,
        }
    }

    /// After the last frame the film starts again.
    pub fn frame(&self, index: usize, side: usize, poll: Poll) -> Result<Image, Failure> {
        let phase = (index % HOLLUSION_FRAMES) as f64 / HOLLUSION_FRAMES as f64;
        let eye = HOLLUSION_EYE * (1.0 - 4.0 * (phase - 0.5).abs());
        render_from(eye, &self.scenes[index % self.scenes.len()], side, FRAME_FINENESS, poll)
    }
}

fn render_from(
    hollusion_eye: f64,
    scene: &Scene,
    side: usize,
    fineness: usize,
    poll: Poll,
) -> Result<Image, Failure> {
    let side = side.clamp(1, LONGEST_SIDE);
    let (rune, stereo) = match scene {
        Scene::Curve(drawing) => return render_curve(drawing, side, fineness, poll),
        Scene::Rune(rune, stereo) => (rune, stereo),
    };
    let mut painter = Painter::new(rune, poll);
    let mut seen_from = |offset| -> Result<Image, Failure> {
        let eye = Eye::at(offset);
        let mut canvas = Canvas::new(side * fineness, side * fineness, &mut painter.meter)?;
        let view = eye.view(&canvas);
        painter.paint(&mut canvas, rune, view)?;
        Ok(averaged(&canvas, fineness, |sample, x| {
            faded(sample.colour, eye.depth(x, sample.depth))
        }))
    };
    match stereo {
        Stereo::None => seen_from(0.0),
        Stereo::Hollusion => seen_from(hollusion_eye),
        Stereo::Anaglyph => {
            let (left, mut both) = (seen_from(-ANAGLYPH_EYE)?, seen_from(ANAGLYPH_EYE)?);
            for (pixel, [red, ..]) in both.pixels.iter_mut().zip(left.pixels) {
                pixel[0] = red;
            }
            Ok(both)
        }
    }
}

fn render_curve(
    drawing: &Drawing,
    side: usize,
    fineness: usize,
    poll: Poll,
) -> Result<Image, Failure> {
    let mut meter = WorkMeter::new(u64::MAX, poll);
    let mut canvas = Canvas::new(side * fineness, side * fineness, &mut meter)?;
    let pixel = fineness as f64;
    curve::draw(&mut canvas, drawing, [pixel, 2.0 * pixel], &mut meter)?;
    Ok(averaged(&canvas, fineness, |sample, _| sample.colour))
}

/// Looks at the middle of the picture from one side, without perspective.
struct Eye {
    offset: f64,
    distance: f64,
}

impl Eye {
    fn at(offset: f64) -> Eye {
        Eye { offset, distance: (offset * offset + FOCUS * FOCUS).sqrt() }
    }

    fn view(&self, canvas: &Canvas) -> View {
        let (frame, squeeze) = (canvas.frame(), FOCUS / self.distance);
        let turn =
            Affine { origin: [-self.offset * squeeze, 0.0], ..Affine::scaling(squeeze, 1.0) };
        View { map: frame.after(&turn), parallax: frame.x[0] * self.offset / self.distance }
    }

    /// How far away a point of this depth seems, when it is seen at `x`.
    fn depth(&self, x: f64, depth: f64) -> f64 {
        (self.distance * depth - self.offset * x) / FOCUS
    }
}

/// `shade` is given each sample that is not empty, with its x from -1 to 1.
fn averaged(canvas: &Canvas, fineness: usize, shade: impl Fn(&Sample, f64) -> Rgb) -> Image {
    let (side, count) = (canvas.columns / fineness, (fineness * fineness) as u32);
    let mut pixels = Vec::with_capacity(side * side);
    for band in canvas.samples.chunks(canvas.columns * fineness) {
        for column in 0..side {
            let x = (2 * column + 1) as f64 / side as f64 - 1.0;
            let mut sum = [count / 2; 3];
            for row in 0..fineness {
                for sample in &band[row * canvas.columns + column * fineness..][..fineness] {
                    let [red, green, blue] =
                        if sample.depth.is_finite() { shade(sample, x) } else { WHITE };
                    sum = [
                        sum[0] + u32::from(red),
                        sum[1] + u32::from(green),
                        sum[2] + u32::from(blue),
                    ];
                }
            }
            pixels.push(sum.map(|channel| (channel / count) as u8));
        }
    }
    Image { side, pixels }
}
