//! The real standard streams: colour, line editing, keys and signals.

mod editor;
mod history;
mod input;
mod keys;
#[cfg_attr(not(unix), path = "no_modes.rs")]
mod modes;
mod paint;
mod pane;
mod pictures;
mod reader;
mod signals;
mod speaker;
mod text_editor;

use std::cell::RefCell;
use std::io::{self, BufWriter, IsTerminal, Stdout, Write};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::{Duration, Instant};

use editor::{Editor, Typed};
pub use modes::leave_signals_to_other_threads;
pub use reader::Reader;

use crate::diagnostic::Diagnostic;
use crate::file::{Format, Purpose, Reach};
use crate::os;
use crate::runtime::Halt;
use crate::session::{Canvas, Console, Desktop, MediaDevices, TextEditor, WIDTH, World};
use crate::styled::{Style, Styled, printable};
use crate::view::steps::Pane;

/// How long output may wait in the buffer while a program runs.
const FLUSH_INTERVAL: Duration = Duration::from_millis(30);

/// How the line editor or the viewer has changed the terminal, besides making it raw.
#[cfg_attr(not(unix), allow(dead_code, reason = "only signals undo a takeover"))]
struct Takeover {
    /// The escape codes that make the change, and those that undo it.
    enter: &'static str,
    leave: &'static str,
    redraw: Box<dyn FnMut() + Send>,
}

pub struct Terminal {
    editor: Option<Rc<RefCell<Editor>>>,
    choice: clap::ColorChoice,
    output: BufWriter<Stdout>,
    last_flush: Instant,
    /// Why nothing more can be written.
    failure: Option<io::Error>,
    /// Whether a program was stopped for it.
    has_halted: bool,
    is_screen: bool,
    colour: bool,
    error_colour: bool,
    speaker: speaker::Speaker,
    /// That of `--media`, and how many files have been written there.
    pub media_folder: Option<PathBuf>,
    /// Whether `--force` lets those replace any file.
    pub forces_media: bool,
    media_files: usize,
    has_told_of_media: bool,
}

impl Terminal {
    pub fn new(choice: clap::ColorChoice) -> Terminal {
        signals::survive_full_files();
        let colours = |is_terminal| wants_colour(choice, is_terminal);
        let is_screen = io::stdout().is_terminal();
        let (colour, error_colour) = (colours(is_screen), colours(io::stderr().is_terminal()));
        Terminal {
            editor: None,
            choice,
            output: BufWriter::new(io::stdout()),
            last_flush: Instant::now(),
            failure: None,
            has_halted: false,
            is_screen,
            colour,
            error_colour,
            speaker: speaker::Speaker::default(),
            media_folder: None,
            forces_media: false,
            media_files: 0,
            has_told_of_media: false,
        }
    }

    /// Waits for the sounds that are playing.
    pub fn finish_sounds(&mut self) {
        self.flush();
        self.speaker.finish();
    }

    pub fn is_interactive(&self) -> bool {
        self.is_screen && io::stdin().is_terminal()
    }

    /// There is one if standard input is a keyboard, wherever the output goes.
    fn line_editor(&mut self) -> Option<Rc<RefCell<Editor>>> {
        if self.editor.is_none() {
            let editor = Editor::open(wants_colour(self.choice, true));
            self.editor = editor.map(|editor| Rc::new(RefCell::new(editor)));
        }
        self.editor.clone()
    }

    /// Whether someone types while the output goes elsewhere, as in `source-repl | tee log`.
    pub fn is_logged(&self) -> bool {
        self.editor.is_some() && !self.is_screen
    }

    pub fn is_closed(&self) -> bool {
        self.failure.is_some()
    }

    /// Whether a program was stopped because nothing more could be written.
    pub fn has_halted(&self) -> bool {
        self.has_halted
    }

    /// Whoever closes a pipe has what they wanted, so that is no fault.
    pub fn fault(&self) -> Option<&io::Error> {
        self.failure.as_ref().filter(|error| error.kind() != io::ErrorKind::BrokenPipe)
    }

    fn note(&mut self, written: io::Result<()>) {
        self.failure = self.failure.take().or(written.err());
    }

    /// Leaves only the colour that was asked for.
    pub fn without_automatic_colour(&mut self) {
        self.colour = wants_colour(self.choice, false);
        self.error_colour = self.colour;
    }

    pub fn flush(&mut self) {
        let flushed = self.output.flush();
        self.note(flushed);
        self.last_flush = Instant::now();
    }

    fn write_error(&mut self, text: &str) {
        self.flush();
        if !self.is_closed() || self.fault().is_some() {
            // There is nowhere left to tell of a failure.
            io::stderr().write_all(text.as_bytes()).ok();
        }
    }
}

/// The one decision on colour, for help, diagnostics and results alike.
pub fn wants_colour(choice: clap::ColorChoice, is_terminal: bool) -> bool {
    let variable = |name| std::env::var_os(name).filter(|value| !value.is_empty());
    match choice {
        clap::ColorChoice::Always => true,
        clap::ColorChoice::Never => false,
        _ if variable("NO_COLOR").is_some() => false,
        _ if variable("CLICOLOR_FORCE").is_some_and(|value| value != "0") => true,
        _ => is_terminal && !is_dumb() && variable("CLICOLOR").is_none_or(|value| value != "0"),
    }
}

fn is_dumb() -> bool {
    std::env::var_os("TERM").is_some_and(|name| name == "dumb")
}

impl Console for Terminal {
    fn print(&mut self, text: &Styled) {
        let written = match self.colour {
            true => self.output.write_all(paint::paint(text).as_bytes()),
            false => text
                .pieces
                .iter()
                .try_for_each(|piece| self.output.write_all(piece.text.as_bytes())),
        };
        let written = written.and_then(|()| self.output.write_all(b"\n"));
        self.note(written);
    }

    fn report(&mut self, diagnostic: &Diagnostic) {
        // The terminal has echoed `^C`.
        self.write_error(if self.is_screen && signals::is_interrupted() { "\n" } else { "" });
        self.write_error(&diagnostic.render(self.error_colour, self.width()));
    }

    fn complain(&mut self, message: &str) {
        let text = Styled::new(Style::Error, "error")
            .with(Style::Plain, &format!(": {}\n", printable(message)));
        self.write_error(&if self.error_colour { paint::paint(&text) } else { text.text() });
    }

    fn halt(&mut self) -> Option<Halt> {
        // Only now that something polls the flag, so that until then Ctrl-C still ends the process.
        signals::catch_interrupts();
        if !self.output.buffer().is_empty() && self.last_flush.elapsed() > FLUSH_INTERVAL {
            self.flush();
        }
        if self.is_closed() {
            self.has_halted = true;
            Some(Halt::OutputClosed)
        } else {
            signals::is_interrupted().then_some(Halt::Interrupted)
        }
    }

    fn world(&mut self) -> &mut dyn World {
        self
    }

    fn desktop(&mut self) -> Option<&mut dyn Desktop> {
        Some(self)
    }
}

impl World for Terminal {
    fn prompt(&mut self, question: &str) -> Option<String> {
        self.flush();
        if let Some(editor) = self.line_editor() {
            let typed = editor.borrow_mut().read(&format!("{} ", printable(question)), "", None);
            signals::set_interrupted(matches!(typed, Typed::Cancelled));
            return if let Typed::Line(answer) = typed { Some(answer) } else { None };
        }
        self.write_error(&format!("{}\n", printable(question)));
        input::read_line()
    }

    fn time(&mut self) -> f64 {
        os::time()
    }

    fn seed(&mut self) -> u64 {
        os::random_seed()
    }
}

impl Desktop for Terminal {
    fn width(&self) -> usize {
        let columns = self
            .is_screen
            .then(crossterm::terminal::size)
            .and_then(Result::ok)
            .map(|(columns, _)| usize::from(columns));
        columns.filter(|columns| *columns > 0).unwrap_or(WIDTH)
    }

    fn has_colour(&self) -> bool {
        self.colour
    }

    fn is_screen(&self) -> bool {
        self.is_screen
    }

    fn reassure(&mut self, notice: &str) {
        if io::stderr().is_terminal() && !modes::is_taken() {
            let text = Styled::new(Style::Faint, &printable(notice)).with(Style::Plain, "\n");
            self.write_error(&if self.error_colour { paint::paint(&text) } else { text.text() });
        }
    }

    fn open_pane(&mut self) -> Option<Box<dyn Pane>> {
        self.flush();
        let pane =
            (self.is_interactive() && !is_dumb()).then(|| pane::FullScreen::open(self.colour))?;
        Some(Box::new(pane.ok()?))
    }

    fn editor(&mut self) -> Option<&dyn TextEditor> {
        self.flush();
        self.is_interactive().then_some(&text_editor::UsersEditor)
    }

    fn media(&mut self) -> &mut dyn MediaDevices {
        self
    }
}

impl MediaDevices for Terminal {
    fn open_canvas(&mut self) -> Box<dyn Canvas> {
        self.flush();
        Box::new(pictures::ScreenCanvas::new(self.colour))
    }

    fn play(&mut self, wav: &[u8], kept: Option<&Path>) -> String {
        self.flush();
        self.speaker.play(wav, kept)
    }

    fn stop_sounds(&mut self) {
        self.speaker.stop();
    }

    fn has_folder(&self) -> bool {
        self.media_folder.is_some()
    }

    fn keep(&mut self, format: Format, bytes: &[u8]) -> Result<PathBuf, String> {
        let folder = self.media_folder.clone().unwrap_or_default();
        std::fs::create_dir_all(&folder).map_err(|error| os::cannot_write(&folder, &error))?;
        self.media_files += 1;
        let path = folder.join(format!("{}.{}", self.media_files, format.extension()));
        let target =
            os::disk(Reach::Everything).target(path, format, Purpose::Export, self.forces_media)?;
        target.write(bytes).map(|()| target.path)
    }

    fn note_missed(&mut self) {
        if !std::mem::replace(&mut self.has_told_of_media, true) {
            self.write_error(
                "note: pictures and sounds need a terminal; `--media DIR` writes them to files\n",
            );
        }
    }
}
