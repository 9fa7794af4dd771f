//! The world outside a running program.

use std::rc::Rc;
use std::time::Duration;

use super::scene::MediaItem;
use super::{Fault, Picture};
use crate::source::Span;

/// A host that wraps another replaces the part that it cares about, and hands on the others whole.
pub trait Host {
    fn output(&mut self) -> &mut dyn Output;
    fn input(&mut self) -> &mut dyn Input;
    /// Whether the program may go on, and take `more_bytes` of memory.
    /// Engines ask every few thousand operations, and before a large allocation.
    fn poll(&mut self, more_bytes: usize) -> Result<(), Halt>;
    /// Engines offer this when they poll. The place is worked out only if the host asks for it.
    fn offer_place(&mut self, _place: &dyn Fn() -> Option<Span>) {}
}

/// What a program shows. Each method does nothing by default, so an empty `impl` is mute.
pub trait Output {
    /// Shows a line, given without its line end.
    fn display(&mut self, _line: &str) {}
    fn draw(&mut self, _picture: &Picture) {}
    /// Shows a picture or plays a sound, and writes it to the folder of `--media`.
    fn show_media(&mut self, _item: &MediaItem) -> Result<(), Fault> {
        Ok(())
    }
    /// Only writes it to that folder, for a host that shows it in its own way.
    fn write_media(&mut self, _item: &MediaItem) -> Result<(), Fault> {
        Ok(())
    }
    /// Whether the frames of an animation are worth computing.
    fn shows_animations(&mut self) -> bool {
        false
    }
    fn stop_sounds(&mut self) {}
}

/// What a program asks, and may be told differently another time.
pub trait Input {
    /// `None` if the user gave no answer.
    fn prompt(&mut self, _question: &str) -> Option<String> {
        None
    }
    fn number(&mut self, wanted: Number) -> f64;
    /// The file at a URL, or `None` if it cannot be had.
    fn fetch(&mut self, _url: &str) -> Result<Option<Rc<[u8]>>, Fault> {
        Err(Fault::NoNetwork)
    }
}

#[derive(Clone, Copy)]
pub enum Number {
    /// Milliseconds since 1970.
    Time,
    /// At least 0, and below 1.
    Random,
}

impl dyn Host + '_ {
    pub fn time(&mut self) -> f64 {
        self.input().number(Number::Time)
    }

    pub fn random(&mut self) -> f64 {
        self.input().number(Number::Random)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    Interrupted,
    Timeout(Duration),
    Memory {
        limit: usize,
    },
    /// Nobody reads the output any more.
    OutputClosed,
    /// A replayed input has printed more than can be right.
    OutputTooLong,
}
