//! Pictures and sounds as a few lines of text, for transcripts and marking.
//!
//! Transcripts store this text and compare it, so it must never change. It depends only on what is
//! seen at fixed points, and so not on how a picture was built.

use super::canvas::{Canvas, NUDGE, Sample, WorkMeter, faded};
use super::painter::{Painter, View};
use super::svg::hex;
use super::{Failure, Poll, Rgb, WHITE, curve, sound};
use crate::runtime::scene::{MediaItem, Scene, Stereo};

const COLUMNS: usize = 32;
const ROWS: usize = 16;
/// Indexed by the inked quarters: 1 top left, 2 top right, 4 bottom left, 8 bottom right.
const QUARTERS: [char; 16] =
    [' ', '▘', '▝', '▀', '▖', '▌', '▞', '▛', '▗', '▚', '▐', '▜', '▄', '▙', '▟', '█'];
const BLACK: Rgb = [0; 3];
const LETTERS: [(Rgb, char); 10] = [
    (BLACK, '#'),
    ([0xF4, 0x43, 0x36], 'r'),
    ([0xE9, 0x1E, 0x63], 'k'),
    ([0xAA, 0x00, 0xFF], 'p'),
    ([0x3F, 0x51, 0xB5], 'i'),
    ([0x21, 0x96, 0xF3], 'b'),
    ([0x4C, 0xAF, 0x50], 'g'),
    ([0xFF, 0xEB, 0x3B], 'y'),
    ([0xFF, 0x98, 0x00], 'o'),
    ([0x79, 0x55, 0x48], 'n'),
];

/// Lines without line ends. None is empty, and none starts or ends with a space.
pub fn sketch(item: &MediaItem, poll: Poll) -> Result<Vec<String>, Failure> {
    match item {
        MediaItem::Picture(scene) => picture(scene, poll),
        MediaItem::Sound(samples) => Ok(sound::outline(samples, poll)?),
        MediaItem::Animation { frames, frames_per_second } => {
            let (count, seconds) = (frames.len(), frames.len() as f64 / frames_per_second);
            let mut lines = vec![format!("animation, {seconds:.2} s, frames: {count}")];
            let mut shown = vec![0, count / 3, count * 2 / 3];
            shown.dedup();
            for index in shown.into_iter().filter(|index| *index < count) {
                lines.push(format!("frame {}", index + 1));
                lines.extend(picture(&frames[index], poll)?);
            }
            Ok(lines)
        }
    }
}

/// Whether a text has the first line of a picture's sketch, or the second of a sound's.
pub fn looks_like_sketch(text: &str) -> bool {
    let is_sound = |bars: &str| bars.contains(|bar| ('▁'..='█').contains(&bar));
    text.lines().any(|line| {
        line.strip_prefix("loudness ").is_some_and(is_sound)
            || ["┌ picture ─", "┌ anaglyph ─", "┌ hollusion ─"]
                .iter()
                .any(|it| line.starts_with(it))
    })
}

/// The shapes, and beside them their colours unless all are black, and their depths unless all are 0.
fn picture(scene: &Scene, poll: Poll) -> Result<Vec<String>, Failure> {
    let canvas = sampled(scene, poll)?;
    let ink: Vec<Sample> = canvas.samples.iter().copied().filter(is_seen).collect();
    let title = match scene {
        Scene::Rune(_, Stereo::None) | Scene::Curve(_) => "picture",
        Scene::Rune(_, Stereo::Anaglyph) => "anaglyph",
        Scene::Rune(_, Stereo::Hollusion) => "hollusion",
    };
    let mut panels = vec![panel(&canvas, title, COLUMNS, quarters)];
    if ink.iter().any(|sample| sample.colour != BLACK) {
        panels.push(panel(&canvas, "colour", COLUMNS / 2, commonest_letter));
    }
    if ink.iter().any(|sample| faded(BLACK, sample.depth) != BLACK) {
        panels.push(panel(&canvas, "depth", COLUMNS / 2, nearest_tenth));
    }
    let line = |row: usize| {
        let [left, middle, right] = match row {
            0 => ["┌", "┬", "┐"],
            1..=ROWS => ["│"; 3],
            _ => ["└", "┴", "┘"],
        };
        let parts: Vec<&str> = panels.iter().map(|panel| panel[row].as_str()).collect();
        format!("{left}{}{right}", parts.join(middle))
    };
    let mut lines: Vec<String> = (0..ROWS + 2).map(line).collect();
    // A letter gives only the nearest named colour.
    if ink.iter().any(|sample| LETTERS.iter().all(|(named, _)| *named != sample.colour)) {
        let sum = |channel: usize| {
            ink.iter().map(|sample| usize::from(sample.colour[channel])).sum::<usize>()
        };
        let mean = [0, 1, 2].map(|channel| ((sum(channel) + ink.len() / 2) / ink.len()) as u8);
        lines.push(format!("mean colour {}", hex(mean)));
    }
    Ok(lines)
}

fn sampled(scene: &Scene, poll: Poll) -> Result<Canvas, Failure> {
    let mut meter = WorkMeter::new(u64::MAX, poll);
    let mut canvas = Canvas::new(2 * COLUMNS, 2 * ROWS, &mut meter)?;
    match scene {
        Scene::Rune(rune, _) => {
            let view = View { map: canvas.frame(), parallax: 0.0 };
            Painter::new(rune, poll).paint(&mut canvas, rune, view)?;
        }
        Scene::Curve(drawing) => {
            curve::draw(&mut canvas, drawing, [1.0; 2], &mut meter)?;
            // Curves do not fade.
            canvas.samples.iter_mut().for_each(|sample| sample.depth = 0.0);
        }
    }
    Ok(canvas)
}

fn is_seen(sample: &Sample) -> bool {
    sample.depth.is_finite() && faded(sample.colour, sample.depth) != WHITE
}

/// Rows of equal width: the title, a character for each cell's samples, and a rule.
fn panel(
    canvas: &Canvas,
    title: &str,
    columns: usize,
    character: fn(&[Sample]) -> char,
) -> Vec<String> {
    let mut rows = vec![format!("{:─<columns$}", format!(" {title} "))];
    for band in canvas.samples.chunks(2 * canvas.columns) {
        let (upper, lower) = band.split_at(canvas.columns);
        let width = canvas.columns / columns;
        let cells = upper.chunks(width).zip(lower.chunks(width));
        rows.push(cells.map(|(upper, lower)| character(&[upper, lower].concat())).collect());
    }
    rows.push("─".repeat(columns));
    rows
}

fn quarters(cell: &[Sample]) -> char {
    QUARTERS[cell.iter().rev().fold(0, |bits, sample| 2 * bits + usize::from(is_seen(sample)))]
}

fn commonest_letter(cell: &[Sample]) -> char {
    let letters: Vec<char> = cell.iter().filter(|sample| is_seen(sample)).map(letter).collect();
    let count = |letter: &char| letters.iter().filter(|other| *other == letter).count();
    letters.iter().copied().max_by_key(|letter| (count(letter), *letter)).unwrap_or(' ')
}

fn letter(sample: &Sample) -> char {
    let distance = |named: &Rgb| -> u32 {
        named
            .iter()
            .zip(sample.colour)
            .map(|(one, other)| u32::from(one.abs_diff(other)).pow(2))
            .sum()
    };
    LETTERS.iter().min_by_key(|(named, _)| distance(named)).map_or('#', |(_, letter)| *letter)
}

fn nearest_tenth(cell: &[Sample]) -> char {
    let tenth = |sample: &Sample| ((sample.depth * 10.0 + NUDGE) as u8).min(9);
    let nearest = cell.iter().filter(|sample| is_seen(sample)).map(tenth).min();
    nearest.map_or(' ', |tenth| char::from(b'0' + tenth))
}
