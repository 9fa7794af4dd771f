//! Takes a program's pictures and sounds to wherever the console wants them.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::flags::{self, Destination};
use super::{Failure, Run, Session};
use crate::file::Format;
use crate::library::rune_of;
use crate::media::{self, FILE_SIDE, Film, Image};
use crate::runtime::scene::{Exhibit, SAMPLE_RATE, Scene, Stereo};
use crate::runtime::{Fault, Host};
use crate::styled::{Style, Styled};
use crate::term::Value;
use crate::view::steps::Screen;

const WAVEFORM_COLUMNS: usize = 80;
const WAVEFORM_ROWS: usize = 5;
/// Five milliseconds, in samples.
const MOMENT: usize = SAMPLE_RATE as usize / 200;

/// A screen cannot show frames faster than this.
const SHORTEST_FRAME: Duration = Duration::from_millis(20);

/// A square on the screen, for one picture or for the frames of a film.
pub trait Easel {
    /// In pixels.
    fn side(&self) -> usize;
    /// Takes the place of the image before.
    fn show(&mut self, image: &Image);
    /// Starts to watch the keyboard. False if nobody is at it.
    fn listen(&mut self) -> bool;
    /// Whether a key is pressed within this time.
    fn wait_for_key(&mut self, patience: Duration) -> bool;
}

/// Who gets to see pictures, besides the folder of `--media`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Audience {
    Nobody,
    Person,
    /// It holds them as text.
    Transcript,
}

/// A file that `--media` has written.
pub struct MediaFile {
    pub kind: &'static str,
    pub path: PathBuf,
}

impl Run<'_> {
    fn audience(&self) -> Audience {
        if self.kept.is_some() { Audience::Nobody } else { self.console.audience() }
    }

    pub(super) fn is_watched(&self) -> bool {
        self.audience() != Audience::Nobody || self.console.keeps_media()
    }

    pub(super) fn present(&mut self, exhibit: &Exhibit) -> Result<(), Fault> {
        let path = self.write_media(exhibit)?;
        match (self.audience(), exhibit) {
            (Audience::Nobody, _) if path.is_none() && self.kept.is_none() => {
                self.console.tell_of_media()
            }
            (Audience::Nobody, _) => {}
            (Audience::Transcript, _) => {
                let lines = media::sketch(exhibit, &mut |bytes| self.poll(bytes))?;
                self.print(&Styled::plain(&lines.join("\n")));
            }
            (Audience::Person, Exhibit::Sound(samples)) => self.play(samples, path.as_deref())?,
            (Audience::Person, _) => self.paint(exhibit)?,
        }
        if !matches!(exhibit, Exhibit::Sound(_)) {
            self.last_picture = Some(exhibit.clone());
        }
        Ok(())
    }

    pub(super) fn write_media(&mut self, exhibit: &Exhibit) -> Result<Option<PathBuf>, Fault> {
        if !self.console.keeps_media() {
            return Ok(None);
        }
        let (kind, format) = match exhibit {
            Exhibit::Picture(_) => ("picture", Format::Png),
            Exhibit::Animation { .. } => ("animation", Format::Png),
            Exhibit::Sound(_) => ("sound", Format::Wav),
        };
        let bytes = self.encode(exhibit)?;
        let path = self.console.keep_media(format, &bytes).map_err(Fault::Unwritten)?;
        self.media_files.push(MediaFile { kind, path: path.clone() });
        Ok(Some(path))
    }

    /// As a PNG file, animated if it moves, or a WAV file.
    fn encode(&mut self, exhibit: &Exhibit) -> Result<Vec<u8>, Fault> {
        let poll = &mut |bytes| self.poll(bytes);
        Ok(match (exhibit, Film::of(exhibit)) {
            (_, Some(film)) => media::animated_png(&film, FILE_SIDE, poll)?,
            (Exhibit::Picture(scene), None) => media::png(&media::render(scene, FILE_SIDE, poll)?),
            (Exhibit::Sound(samples), None) => media::wav(samples, poll)?,
            (Exhibit::Animation { .. }, None) => Vec::new(),
        })
    }

    fn paint(&mut self, exhibit: &Exhibit) -> Result<(), Fault> {
        let Some(mut easel) = self.console.open_easel() else { return Ok(()) };
        match (exhibit, Film::of(exhibit)) {
            (_, Some(film)) => self.project(&film, &mut *easel)?,
            (Exhibit::Picture(scene), None) => {
                let image = media::render(scene, easel.side(), &mut |bytes| self.poll(bytes))?;
                easel.show(&image);
            }
            _ => {}
        }
        self.note_output();
        Ok(())
    }

    /// Loops until a key is pressed. It plays once if nobody could press one, or time is limited.
    fn project(&mut self, film: &Film, easel: &mut dyn Easel) -> Result<(), Fault> {
        let (is_heard, started) = (easel.listen(), Instant::now());
        let loops = is_heard && !self.has_time_limit();
        let pause =
            Duration::try_from_secs_f64(1.0 / film.frames_per_second).unwrap_or(Duration::MAX);
        let mut index = 0;
        while loops || index < film.frames {
            let begun = Instant::now();
            self.note_output();
            let image = film.frame(index, easel.side(), &mut |bytes| self.poll(bytes))?;
            easel.show(&image);
            let patience = pause.max(SHORTEST_FRAME).saturating_sub(begun.elapsed());
            if film.frames == 1 || self.wait_on(easel, patience)? {
                break;
            }
            // Frames that are slow to draw are skipped, so that the film keeps its time.
            index = ((started.elapsed().as_secs_f64() * film.frames_per_second) as usize)
                .max(index + 1);
        }
        Ok(())
    }

    /// In short spells, between which the limits are looked at.
    fn wait_on(&mut self, easel: &mut dyn Easel, patience: Duration) -> Result<bool, Fault> {
        let started = Instant::now();
        loop {
            let left = patience.saturating_sub(started.elapsed());
            if easel.wait_for_key(left.min(SHORTEST_FRAME)) {
                return Ok(true);
            } else if left <= SHORTEST_FRAME {
                return Ok(false);
            }
            self.note_output();
            self.poll(0)?;
        }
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
        let fate = self.console.play(&bytes, file);
        self.say(&format!("{seconds:.2} s and 5 ms of it; {fate}"));
        Ok(())
    }

    /// Draws a rune that is an input's value, unless the input has just shown it.
    pub(super) fn present_value(&mut self, value: &Value) -> Result<(), Fault> {
        let Some(rune) = rune_of(value) else { return Ok(()) };
        let picture = Exhibit::Picture(Scene::Rune(rune.clone(), Stereo::None));
        match &self.last_picture {
            Some(Exhibit::Picture(Scene::Rune(shown, _)))
                if shown.identity() == rune.identity() =>
            {
                Ok(())
            }
            _ if self.is_watched() => self.present(&picture),
            _ => {
                self.last_picture = Some(picture);
                Ok(())
            }
        }
    }
}

impl Session {
    pub(super) fn save_picture(&mut self, text: &str, run: &mut Run) -> Result<(), Failure> {
        let Destination { path, force } = flags::destination(text, ":save-picture")?;
        let Some(picture) = &self.last_picture else {
            return Err("nothing has been drawn yet; try `:use rune` and `show(heart);`"
                .to_owned()
                .into());
        };
        let (format, bytes) = match (Format::of(&path), picture) {
            (Some(Format::Png), _) => (Format::Png, run.encode(picture)),
            (Some(Format::Svg), Exhibit::Picture(scene)) => {
                let text = media::svg(scene, &mut |bytes| run.poll(bytes));
                (Format::Svg, text.map(String::into_bytes).map_err(Fault::from))
            }
            (Some(Format::Svg), _) => {
                return Err("an animation is saved as a `.png` file".to_owned().into());
            }
            _ => return Err("a picture's file name ends in `.png` or `.svg`".to_owned().into()),
        };
        let target = self.linker.access.export(path, format, force)?;
        target.write(&bytes.map_err(|fault| fault.message())?)?;
        run.say(&format!("wrote the picture to {}", target.path.display()));
        Ok(())
    }
}
