//! Takes a program's pictures and sounds to wherever the console wants them.

use std::path::{Path, PathBuf};

use super::console::MediaDevices;
use super::flags::Force;
use super::{Failure, Run, Session};
use crate::file::Format;
use crate::library::rune_of;
use crate::media::{self, FILE_SIDE, Film};
use crate::runtime::scene::{MediaItem, SAMPLE_RATE, Scene, Stereo};
use crate::runtime::{Fault, Host};
use crate::styled::{Style, Styled};
use crate::term::Value;
use crate::view::steps::Screen;

const WAVEFORM_COLUMNS: usize = 80;
const WAVEFORM_ROWS: usize = 5;
/// Five milliseconds, in samples.
const MOMENT: usize = SAMPLE_RATE as usize / 200;

/// A file that `--media` has written.
pub struct MediaFile {
    pub kind: &'static str,
    pub path: PathBuf,
}

impl Run<'_> {
    pub(super) fn devices(&mut self) -> Option<&mut dyn MediaDevices> {
        Some(self.console.desktop()?.media())
    }

    /// Whether a picture would be seen, sketched or written to a file.
    pub(super) fn wants_media(&mut self) -> bool {
        (self.kept.is_none() && (self.is_screen() || self.console.wants_sketches()))
            || self.devices().is_some_and(|devices| devices.has_folder())
    }

    pub(super) fn present(&mut self, item: &MediaItem) -> Result<(), Fault> {
        let path = self.keep_in_folder(item)?;
        match (self.is_screen(), item) {
            _ if self.kept.is_some() => {}
            _ if self.console.wants_sketches() => {
                let lines = media::sketch(item, &mut |bytes| self.poll(bytes))?;
                self.print(&Styled::plain(&lines.join("\n")));
            }
            (true, MediaItem::Sound(samples)) => self.play(samples, path.as_deref())?,
            (true, _) => self.paint(item)?,
            (false, _)
                if path.is_none()
                    && let Some(devices) = self.devices() =>
            {
                devices.note_missed()
            }
            (false, _) => {}
        }
        if !matches!(item, MediaItem::Sound(_)) {
            self.last_picture = Some(item.clone());
        }
        Ok(())
    }

    pub(super) fn keep_in_folder(&mut self, item: &MediaItem) -> Result<Option<PathBuf>, Fault> {
        if !self.devices().is_some_and(|devices| devices.has_folder()) {
            return Ok(None);
        }
        let (kind, format) = match item {
            MediaItem::Picture(_) => ("picture", Format::Png),
            MediaItem::Animation { .. } => ("animation", Format::Png),
            MediaItem::Sound(_) => ("sound", Format::Wav),
        };
        let bytes = self.encode(item)?;
        let path = self.devices().map(|devices| devices.keep(format, &bytes));
        let path = path.transpose().map_err(Fault::Unwritten)?;
        self.media_files.extend(path.clone().map(|path| MediaFile { kind, path }));
        Ok(path)
    }

    /// As a PNG file, animated if it moves, or a WAV file.
    fn encode(&mut self, item: &MediaItem) -> Result<Vec<u8>, Fault> {
        let poll = &mut |bytes| self.poll(bytes);
        Ok(match (item, Film::of(item)) {
            (_, Some(film)) => media::animated_png(&film, FILE_SIDE, poll)?,
            (MediaItem::Picture(scene), None) => {
                media::png(&media::render(scene, FILE_SIDE, poll)?)
            }
            (MediaItem::Sound(samples), None) => media::wav(samples, poll)?,
            (MediaItem::Animation { .. }, None) => Vec::new(),
        })
    }

    /// Under a time limit an animation plays only once.
    fn paint(&mut self, item: &MediaItem) -> Result<(), Fault> {
        let Some(mut canvas) = self.devices().map(|it| it.open_canvas()) else { return Ok(()) };
        canvas.show(item, self.limits.time.is_none(), &mut |bytes| {
            self.note_output();
            self.poll(bytes)
        })
    }

    fn play(&mut self, samples: &[i16], file: Option<&Path>) -> Result<(), Fault> {
        // The whole shows only how loud it is, so beside it stands a moment from its loudest part.
        let columns = self.width().min(WAVEFORM_COLUMNS) / 2;
        let peak = (0..samples.len()).max_by_key(|index| samples[*index]).unwrap_or(0);
        let moment = &samples[peak.min(samples.len().saturating_sub(MOMENT))..];
        let [whole, moment] = [samples, &moment[..moment.len().min(MOMENT)]]
            .map(|part| media::waveform(part, columns.saturating_sub(2), WAVEFORM_ROWS));
        for (whole, moment) in whole.iter().zip(&moment) {
            self.print(
                &Styled::new(Style::Function, whole)
                    .with(Style::Faint, " │ ")
                    .with(Style::Number, moment),
            );
        }
        let bytes = media::wav(samples, &mut |bytes| self.poll(bytes))?;
        let seconds = samples.len() as f64 / f64::from(SAMPLE_RATE);
        let fate = self.devices().map(|devices| devices.play(&bytes, file)).unwrap_or_default();
        self.say(&format!("{seconds:.2} s and 5 ms of it; {fate}"));
        Ok(())
    }

    /// Draws a rune that is an input's value, unless the input has just shown it.
    pub(super) fn present_value(&mut self, value: &Value) -> Result<(), Fault> {
        let Some(rune) = rune_of(value) else { return Ok(()) };
        let picture = MediaItem::Picture(Scene::Rune(rune.clone(), Stereo::None));
        let is_wanted = self.wants_media();
        match &self.last_picture {
            Some(MediaItem::Picture(Scene::Rune(shown, _)))
                if shown.identity() == rune.identity() =>
            {
                Ok(())
            }
            _ if is_wanted => self.present(&picture),
            _ => {
                self.last_picture = Some(picture);
                Ok(())
            }
        }
    }
}

impl Session {
    pub(super) fn save_picture(
        &mut self,
        Force { force }: Force,
        file: &str,
        run: &mut Run,
    ) -> Result<(), Failure> {
        let path = run.path(file);
        let Some(picture) = &self.last_picture else {
            return Err("nothing has been drawn yet; try `:use rune` and `show(heart);`".into());
        };
        let (format, bytes) = match (Format::of(&path), picture) {
            (Some(Format::Png), _) => (Format::Png, run.encode(picture)),
            (Some(Format::Svg), MediaItem::Picture(scene)) => {
                let text = media::svg(scene, &mut |bytes| run.poll(bytes));
                (Format::Svg, text.map(String::into_bytes).map_err(Fault::from))
            }
            (Some(Format::Svg), _) => {
                return Err("an animation is saved as a `.png` file".into());
            }
            _ => return Err("a picture's file name ends in `.png` or `.svg`".into()),
        };
        let target = self.linker.access.export(path, format, force)?;
        target.write(&bytes.map_err(|fault| fault.message())?)?;
        run.say(&format!("wrote the picture to {}", target.path.display()));
        Ok(())
    }
}
