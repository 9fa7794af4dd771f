//! The frames of an animation, while Source code computes them.

use std::cell::RefCell;

use super::native;
use crate::library::{Call, Predeclared};
use crate::runtime::Fault;
use crate::runtime::scene::{MediaItem, Scene};
use crate::term::{Thing, Value};

/// An animation with more frames shows this many, spread over its whole time.
const MOST_FRAMES: f64 = 600.0;

struct Frames {
    seconds: f64,
    count: usize,
    scenes: RefCell<Vec<Scene>>,
}

impl Thing for Frames {}

/// It has room for no frame if nobody would see them.
pub const NEW: Predeclared = native("_frames", "seconds, fps", |call| {
    let seconds = call.number_or_nan(0)?;
    let count = (seconds * call.number_or_nan(1)?).floor().clamp(0.0, MOST_FRAMES);
    let count = if call.host.output().shows_animations() && seconds.is_finite() {
        count as usize
    } else {
        0
    };
    call.made(Frames { seconds, count, scenes: RefCell::default() })
});

/// The time of a frame, or `undefined` past the last.
pub const TIME: Predeclared = native("_frame_time", "frames, index", |call| {
    let (frames, index) = (call.thing::<Frames>(0, "frames")?, call.number(1)?);
    let count = frames.count as f64;
    Ok(if index < count { Value::Number(index * frames.seconds / count) } else { Value::Undefined })
});

/// The first two arguments are the frames and an index. The stepper may come here again after
/// going back, so a frame takes its place rather than the next.
pub fn put(call: &Call, scene: Scene) -> Result<Value, Fault> {
    let mut scenes = call.thing::<Frames>(0, "frames")?.scenes.borrow_mut();
    let index = call.number(1)? as usize;
    match scenes.get_mut(index) {
        Some(earlier) => *earlier = scene,
        None => scenes.push(scene),
    }
    Ok(Value::Undefined)
}

pub const SHOW: Predeclared = native("_show_frames", "frames", show);

fn show(call: &mut Call) -> Result<Value, Fault> {
    let Frames { seconds, count, scenes } = call.thing(0, "frames")?;
    if *count > 0 {
        let (frames, frames_per_second) = (scenes.borrow()[..].into(), *count as f64 / seconds);
        call.host.output().show_media(&MediaItem::Animation { frames, frames_per_second })?;
    }
    Ok(Value::Undefined)
}
