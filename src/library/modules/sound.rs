//! `sound`: a sound is a pair of a wave, which is a function of time, and a duration.

use std::cell::{Cell, RefCell};
use std::f64::consts::{PI, TAU};

use super::{Module, REQUIRE, in_source, midi, native};
use crate::library::{Call, Predeclared};
use crate::runtime::Fault;
use crate::runtime::scene::{MediaItem, SAMPLE_RATE};
use crate::term::{Thing, Value};

/// The samples, their copy, and the file that is made of them.
const BYTES_PER_SAMPLE: usize = 3 * size_of::<i16>();

/// Silence after a sample larger than this is faded into, as it would click.
const AUDIBLE: f64 = 0.01;
const FADE: f64 = 0.999;

const fn instrument(name: &'static str, help: &'static str) -> Predeclared {
    in_source(name, "note, duration").help(help)
}

#[rustfmt::skip]
pub static MODULE: Module = Module {
    name: "sound",
    help: "Sounds. A wave is a function from seconds to a number from -1 to 1, and a sound is a pair of a wave and a duration.",
    code: include_str!("../../../prelude/modules/sound.js"),
    rows: &[
        in_source("make_sound", "w, duration").help("The sound of the wave w, which is silent from duration on.").example("get_duration(make_sound(t => 0, 2))", "2"),
        in_source("get_wave", "sound").help("The wave of a sound."),
        in_source("get_duration", "sound").help("How many seconds a sound lasts."),
        in_source("is_sound", "val").help("Whether val is a pair of a function and a number."),
        in_source("play", "sound").help("Plays a sound, and returns it."),
        in_source("play_in_tab", "sound").help("The same as play."),
        in_source("play_wave", "w, duration").help("Plays the wave w, and returns its sound."),
        native("stop", "", |call| { call.host.output().stop_sounds(); Ok(Value::Undefined) }).help("Stops whatever is playing."),
        in_source("silence_sound", "duration").help("A rest."),
        in_source("noise_sound", "duration").help("White noise."),
        in_source("sine_sound", "frequency, duration").help("A pure tone."),
        in_source("square_sound", "frequency, duration").help("A hollow tone, from the first five sines of a square wave."),
        in_source("triangle_sound", "frequency, duration").help("A soft tone, from the first five sines of a triangle wave."),
        in_source("sawtooth_sound", "frequency, duration").help("A bright tone, from the first five sines of a sawtooth wave."),
        in_source("consecutively", "sounds").help("The sounds of a list, one after another."),
        in_source("simultaneously", "sounds").help("The sounds of a list all at once, each as much softer as there are sounds."),
        in_source("adsr", "attack, decay, sustain, release").help("A function that shapes a sound: it rises, falls to the level sustain, and dies away. The other three are shares of its duration."),
        in_source("phase_mod", "frequency, duration, amount").help("A function from a sound to a tone whose phase that sound moves."),
        in_source("stacking_adsr", "make, frequency, duration, envelopes").help("The harmonics of make(frequency, duration) at once, each shaped by one of the envelopes."),
        instrument("bell", "A MIDI note on a bell; 60 is middle C."),
        instrument("cello", "A MIDI note on a cello."),
        instrument("piano", "A MIDI note on a piano."),
        instrument("trombone", "A MIDI note on a trombone."),
        instrument("violin", "A MIDI note on a violin."),
        midi::NAME_TO_NOTE,
        midi::NAME_TO_FREQUENCY,
        midi::NOTE_TO_FREQUENCY,
        native("init_record", "", |_| Ok(Value::string("there is no microphone here"))).help("Says that there is no microphone."),
        native("record", "pause", |_| Err(Fault::NoMicrophone)).help("Fails, as there is no microphone."),
        native("record_for", "duration, pause", |_| Err(Fault::NoMicrophone)).help("Fails, as there is no microphone."),
        REQUIRE,
        native("_square", "frequency, t", |call| series(call, [1.0, 3.0, 5.0, 7.0, 9.0], 4.0 / PI, |k| k)),
        native("_triangle", "frequency, t", |call| series(call, [1.0, 3.0, 5.0, 7.0, 9.0], 8.0 / (PI * PI), |k| if k % 4.0 == 1.0 { k * k } else { -k * k })),
        native("_sawtooth", "frequency, t", |call| series(call, [1.0, 2.0, 3.0, 4.0, 5.0], 1.0 / PI, |k| k)),
        native("_tape", "duration", new_tape),
        native("_put_sample", "tape, index, sample", put_sample),
        native("_play", "tape", play),
    ],
};

/// The samples of a sound, while Source code computes them.
struct SampleBuffer {
    samples: RefCell<Vec<i16>>,
    last: Cell<f64>,
}

impl Thing for SampleBuffer {}

/// `factor` times the sum of sin(kφ) / divisor(k).
fn series(
    call: &Call,
    harmonics: [f64; 5],
    factor: f64,
    divisor: fn(f64) -> f64,
) -> Result<Value, Fault> {
    let phase = TAU * call.number_or_nan(0)? * call.number_or_nan(1)?;
    let sum: f64 = harmonics.into_iter().map(|k| libm::sin(k * phase) / divisor(k)).sum();
    Ok(Value::Number(factor * sum))
}

/// A sound that could never fit in memory is refused before any of it is computed.
fn new_tape(call: &mut Call) -> Result<Value, Fault> {
    let samples = (call.number(0)? * f64::from(SAMPLE_RATE)).ceil() as usize;
    match call.host.poll(samples.saturating_mul(BYTES_PER_SAMPLE)) {
        Err(crate::runtime::Halt::Memory { limit }) => Err(Fault::SoundTooLong { limit }),
        Err(halt) => Err(halt.into()),
        Ok(()) => call.made(SampleBuffer { samples: RefCell::default(), last: Cell::new(0.0) }),
    }
}

/// The stepper may come here again after going back, and then the sample is there already.
fn put_sample(call: &mut Call) -> Result<Value, Fault> {
    let SampleBuffer { samples, last } = call.thing(0, "a tape")?;
    let (mut samples, mut sample) = (samples.borrow_mut(), call.number_or_nan(2)?.clamp(-1.0, 1.0));
    if call.number(1)? as usize == samples.len() {
        if sample == 0.0 && last.get().abs() > AUDIBLE {
            sample = FADE * last.get();
        }
        last.set(sample);
        samples.push((32767.999 * sample).floor() as i16);
    }
    Ok(Value::Undefined)
}

fn play(call: &mut Call) -> Result<Value, Fault> {
    let samples: std::rc::Rc<[i16]> =
        call.thing::<SampleBuffer>(0, "a tape")?.samples.borrow()[..].into();
    if !samples.is_empty() {
        call.host.output().show_media(&MediaItem::Sound(samples))?;
    }
    Ok(Value::Undefined)
}
