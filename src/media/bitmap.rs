//! The images of `from_url`.

use std::io::Cursor;

use super::canvas::{Canvas, Sample, WorkMeter, faded};
use super::{Failure, Rgb};

/// Stands for an image that cannot be read.
const GREY: Rgb = [204; 3];
const MOST_IMAGE_BYTES: usize = 1 << 27;
/// Larger images are thinned out, as no picture could show more of them.
const LONGEST_IMAGE_SIDE: usize = 1024;

/// A PNG file's pixels, on white where they are transparent. Any other file is plain grey.
pub(super) fn read_image(bytes: &[u8], meter: &mut WorkMeter) -> Result<Canvas, Failure> {
    let ink = |colour| Sample { depth: 0.0, colour, is_image: true };
    let unreadable = || Ok(Canvas { columns: 1, rows: 1, samples: vec![ink(GREY)] });
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(png::Transformations::normalize_to_color8());
    let Ok(mut reader) = decoder.read_info() else { return unreadable() };
    let Some(size) = reader.output_buffer_size().filter(|size| *size <= MOST_IMAGE_BYTES) else {
        return unreadable();
    };
    meter.reserve(size)?;
    let mut pixels = vec![0; size];
    let Ok(frame) = reader.next_frame(&mut pixels) else { return unreadable() };
    let (width, height) = (frame.width as usize, frame.height as usize);
    let (columns, rows) = (width.min(LONGEST_IMAGE_SIDE), height.min(LONGEST_IMAGE_SIDE));
    let channels = frame.color_type.samples();
    let on_white = |colour, opacity: u8| faded(colour, 1.0 - f64::from(opacity) / 255.0);
    let mut canvas = Canvas::new(columns, rows, meter)?;
    for row in 0..rows {
        let line = &pixels[row * height / rows * frame.line_size..];
        for (column, sample) in canvas.row(row).iter_mut().enumerate() {
            *sample = ink(match line[column * width / columns * channels..][..channels] {
                [grey] => [grey; 3],
                [grey, opacity] => on_white([grey; 3], opacity),
                [red, green, blue] => [red, green, blue],
                [red, green, blue, opacity] => on_white([red, green, blue], opacity),
                _ => GREY,
            });
        }
    }
    Ok(canvas)
}
