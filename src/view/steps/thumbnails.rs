//! The runes of a step as small pictures in the viewer.

use crate::media::{self, Image, Poll};
use crate::runtime::scene::{Rune, Scene, Stereo};
use crate::styled::{Style, Styled, shortened};
use crate::term::Name;

/// The side of a picture in pixels. A character is one pixel wide and two high.
const SIDE: usize = 16;
const GAP: usize = 2;

/// The height of the pictures together with the row of their names.
pub const ROWS: usize = SIDE / 2 + 1;

/// Draws as many runes as fit side by side, each over its name. Any that fails is left out.
pub fn strip(runes: &[(Name, Rune)], width: usize, has_colour: bool, poll: Poll) -> Vec<Styled> {
    let mut rows = vec![Styled::default(); if runes.is_empty() { 0 } else { ROWS }];
    let draw = |(name, rune): &(Name, Rune)| {
        let image = media::render(&Scene::Rune(rune.clone(), Stereo::None), SIDE, poll).ok()?;
        Some((shortened(name, SIDE), image))
    };
    for (place, (name, image)) in
        runes.iter().filter_map(draw).take(width / (SIDE + GAP)).enumerate()
    {
        let parts = cells(&image, has_colour).into_iter().chain([Styled::new(Style::Faint, &name)]);
        for (row, part) in rows.iter_mut().zip(parts) {
            row.pad_to(GAP + place * (SIDE + GAP));
            row.append(&part);
        }
    }
    rows
}

fn cells(image: &Image, has_colour: bool) -> Vec<Styled> {
    if !has_colour {
        let lines = media::screen::half_blocks(image, media::screen::Colours::None);
        return lines.iter().map(|line| Styled::plain(line)).collect();
    }
    let row = |band: &[media::Rgb]| {
        let (upper, lower) = band.split_at(image.side);
        let cell = |row: Styled, (top, bottom)| {
            row.with(Style::Pixels { top, bottom }, if top == bottom { " " } else { "▀" })
        };
        upper.iter().copied().zip(lower.iter().copied()).fold(Styled::default(), cell)
    };
    image.pixels.chunks(2 * image.side).map(row).collect()
}
