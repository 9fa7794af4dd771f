//! Pictures in the terminal, by the best means that it has.

use std::hash::{BuildHasher, RandomState};
use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

use crossterm::event::{self, Event, KeyEventKind};
use crossterm::terminal;

use super::{Takeover, modes};
use crate::media::screen::{self, Colours, Protocol};
use crate::media::{self, Film, Image, Poll};
use crate::runtime::Fault;
use crate::runtime::scene::MediaItem;
use crate::session::Canvas;

const MOST_ROWS: usize = 20;
/// Half blocks are coarse, so they get more room.
const MOST_BLOCK_ROWS: usize = 32;
/// For the input above a picture, and the value and the prompt below it.
const SPARE_ROWS: usize = 4;
/// In pixels, for a terminal that does not tell.
const USUAL_ROW_HEIGHT: usize = 18;
const LONGEST_SIDE: usize = 768;
/// A screen cannot show frames faster than this.
const SHORTEST_FRAME: Duration = Duration::from_millis(20);

pub struct ScreenCanvas {
    protocol: Protocol,
    colours: Colours,
    rows: usize,
    row_height: usize,
    /// kitty replaces an image that has the same.
    id: u32,
    has_image: bool,
    /// Present while the terminal is raw.
    keyboard: Option<modes::Guard>,
}

pub fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok()
}

/// `SOURCE_GRAPHICS` overrules the guess.
fn protocol() -> Protocol {
    match variable("SOURCE_GRAPHICS").as_deref() {
        Some("kitty") => Protocol::Kitty,
        Some("iterm2") => Protocol::Iterm2,
        Some("sixel") => Protocol::Sixel,
        Some("blocks") => Protocol::HalfBlocks,
        _ => screen::protocol(&variable),
    }
}

impl ScreenCanvas {
    pub fn new(has_colour: bool) -> ScreenCanvas {
        let size = terminal::size().ok().filter(|(columns, rows)| *columns > 0 && *rows > 0);
        let (columns, height) =
            size.map_or((80, 24), |(columns, rows)| (usize::from(columns), usize::from(rows)));
        let protocol = protocol();
        let most = if protocol == Protocol::HalfBlocks { MOST_BLOCK_ROWS } else { MOST_ROWS };
        let pixels = terminal::window_size().map_or(0, |window| usize::from(window.height));
        ScreenCanvas {
            protocol,
            colours: if has_colour { screen::colours(&variable) } else { Colours::None },
            rows: height
                .saturating_sub(SPARE_ROWS)
                .min(columns.saturating_sub(1) / 2)
                .clamp(1, most),
            row_height: if pixels >= height { pixels / height } else { USUAL_ROW_HEIGHT },
            id: RandomState::new().hash_one(()) as u32 | 1,
            has_image: false,
            keyboard: None,
        }
    }

    /// Starts and ends with the cursor on the row under the picture.
    fn codes(&self, image: &Image) -> String {
        let rows = self.rows;
        let graphics = match self.protocol {
            Protocol::Kitty => screen::kitty(image, rows, self.id),
            Protocol::Iterm2 => screen::iterm2(image, rows),
            Protocol::Sixel => screen::sixel(image),
            Protocol::HalfBlocks => {
                let up = if self.has_image { format!("\x1b[{rows}A") } else { String::new() };
                return up + &screen::half_blocks(image, self.colours).join("\r\n") + "\r\n";
            }
        };
        // Terminals differ on where an image leaves the cursor, so the room is made first.
        let room = if self.has_image { String::new() } else { "\r\n".repeat(rows) };
        format!("{room}\x1b7\x1b[{rows}A{graphics}\x1b8")
    }
}

/// A screen that has gone is noticed at the next line of output.
fn write(codes: &str) {
    let mut output = io::stdout().lock();
    output.write_all(codes.as_bytes()).and_then(|()| output.flush()).ok();
}

impl Canvas for ScreenCanvas {
    fn show(&mut self, picture: &MediaItem, may_loop: bool, poll: Poll) -> Result<(), Fault> {
        match (picture, Film::of(picture)) {
            (_, Some(film)) => self.play(&film, may_loop, poll)?,
            (MediaItem::Picture(scene), None) => {
                self.draw(&media::render(scene, self.side(), poll)?)
            }
            _ => {}
        }
        Ok(())
    }
}

impl ScreenCanvas {
    /// It plays once if nobody could press a key to stop it.
    fn play(&mut self, film: &Film, may_loop: bool, poll: Poll) -> Result<(), Fault> {
        let (loops, started) = (self.listen() && may_loop, Instant::now());
        let pause =
            Duration::try_from_secs_f64(1.0 / film.frames_per_second).unwrap_or(Duration::MAX);
        let mut index = 0;
        while loops || index < film.frames {
            let begun = Instant::now();
            self.draw(&film.frame(index, self.side(), poll)?);
            // The wait is cut into short spells, between which the limits are looked at.
            loop {
                let left = pause.max(SHORTEST_FRAME).saturating_sub(begun.elapsed());
                if film.frames == 1 || self.wait_for_key(left.min(SHORTEST_FRAME)) {
                    return Ok(());
                } else if left <= SHORTEST_FRAME {
                    break;
                }
                poll(0)?;
            }
            // Frames that are slow to draw are skipped, so that the film keeps its time.
            index = ((started.elapsed().as_secs_f64() * film.frames_per_second) as usize)
                .max(index + 1);
        }
        Ok(())
    }

    /// In pixels.
    fn side(&self) -> usize {
        match self.protocol {
            Protocol::HalfBlocks => 2 * self.rows,
            _ => (self.rows * self.row_height).min(LONGEST_SIDE),
        }
    }

    /// Takes the place of the image before.
    fn draw(&mut self, image: &Image) {
        // A terminal that cannot move its cursor shows a film's first frame.
        if self.has_image && super::is_dumb() {
            return;
        }
        let hint = if self.keyboard.is_some() { "a key stops it\r" } else { "" };
        write(&format!("{}{hint}", self.codes(image)));
        self.has_image = true;
    }

    /// Starts to watch the keyboard. False if nobody is at it.
    fn listen(&mut self) -> bool {
        if io::stdin().is_terminal() && !super::is_dumb() {
            let takeover =
                Takeover { enter: "\x1b[?25l", leave: "\x1b[?25h", redraw: Box::new(|| {}) };
            let guard = modes::Guard::new(takeover);
            self.keyboard = terminal::enable_raw_mode().ok().map(|()| guard);
            write("\x1b[?25l");
        }
        self.keyboard.is_some()
    }

    fn wait_for_key(&mut self, patience: Duration) -> bool {
        if self.keyboard.is_none() {
            std::thread::sleep(patience);
            return super::is_dumb();
        }
        match event::poll(patience).and_then(|ready| ready.then(event::read).transpose()) {
            Ok(Some(Event::Key(key))) => key.kind != KeyEventKind::Release,
            // After a change of size, the picture is no longer where it was.
            Ok(Some(Event::Resize(..))) | Err(_) => true,
            Ok(_) => false,
        }
    }
}

impl Drop for ScreenCanvas {
    fn drop(&mut self) {
        if self.keyboard.is_some() {
            write("\x1b[K\x1b[?25h");
            terminal::disable_raw_mode().ok();
        }
    }
}
