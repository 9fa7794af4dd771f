//! PNG, animated PNG and WAV files.

use std::io::Cursor;

use base64::prelude::{BASE64_STANDARD, Engine};

use super::{Failure, Film, Image, Poll, render};
use crate::runtime::Halt;
use crate::runtime::scene::{SAMPLE_RATE, Scene};

/// Encoders fail only on a bad size or a failed write, and these have neither.
const IN_MEMORY: &str = "a well-formed file is written to memory";
/// Frames are repeated only until there are this many, which is enough for over a year.
const MOST_COPIES: usize = 600;
/// A WAV file counts its bytes in 32 bits.
const MOST_WAV_SAMPLES: usize = (u32::MAX as usize - 64) / 2;

pub fn png(image: &Image) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut writer = encoder(&mut bytes, image.side).write_header().expect(IN_MEMORY);
    writer.write_image_data(image.pixels.as_flattened()).expect(IN_MEMORY);
    writer.finish().expect(IN_MEMORY);
    bytes
}

/// An APNG that loops for ever. Viewers that know only PNG show its first frame.
pub fn animated_png(film: &Film, side: usize, poll: Poll) -> Result<Vec<u8>, Failure> {
    let seconds = 1.0 / film.frames_per_second;
    // A frame that lasts longer than a delay can say is written several times.
    let most_copies = (MOST_COPIES / film.frames).max(1);
    let copies = ((seconds / f64::from(u16::MAX)).ceil() as usize).clamp(1, most_copies);
    let mut frame = film.frame(0, side, poll)?;
    let mut bytes = Vec::new();
    let mut encoder = encoder(&mut bytes, frame.side);
    encoder.set_animated((film.frames * copies) as u32, 0).expect(IN_MEMORY);
    let mut writer = encoder.write_header().expect(IN_MEMORY);
    // What one delay has lost by rounding is added to the next, so that the whole lasts as it should.
    let mut owed = 0.0;
    for index in 0..film.frames * copies {
        if index > 0 && index % copies == 0 {
            frame = film.frame(index / copies, side, poll)?;
        }
        poll(0)?;
        owed += seconds / copies as f64;
        let (numerator, denominator) = fraction(owed);
        owed -= f64::from(numerator) / f64::from(denominator);
        writer.set_frame_delay(numerator, denominator).expect(IN_MEMORY);
        writer.write_image_data(frame.pixels.as_flattened()).expect(IN_MEMORY);
    }
    writer.finish().expect(IN_MEMORY);
    Ok(bytes)
}

/// The last convergent of the number's continued fraction that fits a delay's 16 bits.
fn fraction(number: f64) -> (u16, u16) {
    let most = f64::from(u16::MAX);
    let mut rest = number.clamp(0.0, most);
    let (mut earlier, mut latest) = ((1.0, 0.0), (rest.floor(), 1.0));
    loop {
        rest = 1.0 / rest.fract();
        let term = rest.floor();
        let next = (term * latest.0 + earlier.0, term * latest.1 + earlier.1);
        if !term.is_finite() || next.0 > most || next.1 > most {
            return (latest.0 as u16, latest.1 as u16);
        }
        (earlier, latest) = (latest, next);
    }
}

fn encoder(bytes: &mut Vec<u8>, side: usize) -> png::Encoder<'static, &mut Vec<u8>> {
    let mut encoder = png::Encoder::new(bytes, side as u32, side as u32);
    encoder.set_color(png::ColorType::Rgb);
    encoder
}

/// A `data:` address that holds the picture as a PNG.
pub fn thumbnail(scene: &Scene, side: usize, poll: Poll) -> Result<String, Failure> {
    Ok(format!(
        "data:image/png;base64,{}",
        BASE64_STANDARD.encode(png(&render(scene, side, poll)?))
    ))
}

/// Mono 16-bit PCM. The format holds thirteen hours, and any more is left out.
pub fn wav(samples: &[i16], poll: Poll) -> Result<Vec<u8>, Halt> {
    let samples = &samples[..samples.len().min(MOST_WAV_SAMPLES)];
    let size = 44 + size_of_val(samples);
    poll(size)?;
    let format = hound::WavSpec {
        channels: 1,
        sample_rate: SAMPLE_RATE,
        bits_per_sample: 16,
        sample_format: hound::SampleFormat::Int,
    };
    let mut file = Cursor::new(Vec::with_capacity(size));
    let mut writer = hound::WavWriter::new(&mut file, format).expect(IN_MEMORY);
    for second in samples.chunks(SAMPLE_RATE as usize) {
        poll(0)?;
        for &sample in second {
            writer.write_sample(sample).expect(IN_MEMORY);
        }
    }
    writer.finalize().expect(IN_MEMORY);
    Ok(file.into_inner())
}
