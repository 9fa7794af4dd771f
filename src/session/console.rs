//! What a session needs from its surroundings.

use std::path::{Path, PathBuf};

use super::printout::Printout;
use crate::diagnostic::Diagnostic;
use crate::file::Format;
use crate::media::Poll;
use crate::runtime::scene::MediaItem;
use crate::runtime::{Fault, Halt};
use crate::styled::{Styled, printable};
use crate::view::steps::Pane;

/// In columns, wherever no terminal says otherwise.
pub const WIDTH: usize = 100;

/// Where a session's text goes: a terminal, a pipe, or a transcript being recorded or replayed.
pub trait Console {
    /// Shows one or more lines, given without the last line end.
    fn print(&mut self, text: &Styled);

    fn report(&mut self, diagnostic: &Diagnostic) {
        self.print(&Styled::plain(diagnostic.render(false, WIDTH).trim_end_matches('\n')));
    }

    /// Tells of wrong usage, or of trouble with a file.
    fn complain(&mut self, message: &str) {
        self.print(&Styled::plain(&format!("error: {}", printable(message))));
    }

    /// Why the running program must stop now, if it must.
    fn halt(&mut self) -> Option<Halt>;

    fn world(&mut self) -> &mut dyn World;

    /// `None` unless the text goes to the process's own streams.
    fn desktop(&mut self) -> Option<&mut dyn Desktop> {
        None
    }

    /// What has been printed, if this console needs to know what each part of it is.
    fn printout(&mut self) -> Option<&mut Printout> {
        None
    }

    /// Whether pictures and sounds are to be printed as text, as a transcript holds them.
    fn wants_sketches(&self) -> bool {
        false
    }
}

/// The source of the answers that may differ from run to run.
pub trait World {
    fn prompt(&mut self, _question: &str) -> Option<String> {
        None
    }

    /// Milliseconds since 1970.
    fn time(&mut self) -> f64 {
        0.0
    }

    /// Asked at most once for each input, when it first needs a random number.
    fn seed(&mut self) -> u64 {
        0
    }
}

/// What a person at a terminal has beside text.
pub trait Desktop {
    /// Whether the output goes to a screen, so that values may be laid out for the eye.
    fn is_screen(&self) -> bool;
    fn width(&self) -> usize;
    fn has_colour(&self) -> bool;
    /// Tells someone who is waiting. It is no part of the output.
    fn reassure(&mut self, notice: &str);
    /// The whole screen, if someone is there to press keys.
    fn open_pane(&mut self) -> Option<Box<dyn Pane>>;
    /// `None` unless someone is at the keyboard.
    fn editor(&mut self) -> Option<&dyn TextEditor>;
    fn media(&mut self) -> &mut dyn MediaDevices;
}

pub trait TextEditor {
    /// Lets the user change a file, from a line on.
    fn edit_file(&self, path: &Path, line: usize) -> Result<(), String>;
    /// Gives the text as the user has left it.
    fn edit_text(&self, text: &str) -> Result<String, String>;
}

/// The screen, the loudspeaker and the folder of `--media`.
pub trait MediaDevices {
    fn open_canvas(&mut self) -> Box<dyn Canvas>;
    /// Says what became of the sound. `kept` is a file that holds it already.
    fn play(&mut self, wav: &[u8], kept: Option<&Path>) -> String;
    fn stop_sounds(&mut self);
    /// Tells the user, once, that something went unseen or unheard.
    fn note_missed(&mut self);
    fn has_folder(&self) -> bool;
    /// Writes the next file into the folder.
    fn keep(&mut self, format: Format, bytes: &[u8]) -> Result<PathBuf, String>;
}

/// A square on the screen, for one picture.
pub trait Canvas {
    /// With `may_loop`, an animation runs until a key is pressed.
    fn show(&mut self, picture: &MediaItem, may_loop: bool, poll: Poll) -> Result<(), Fault>;
}
