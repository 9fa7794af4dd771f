//! Line editing: colour while typing, matching brackets, completion and history.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::rc::Rc;
use std::sync::{Arc, Mutex};

use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::history::FileHistory;
use rustyline::{
    Behavior, ColorMode, CompletionType, Config, Context, Event, EventHandler, ExternalPrinter,
};

use super::keys::{CTRL_C, CTRL_D, Keys, outdented_brace};
use super::paint::paint;
use super::{Takeover, history, input, modes, signals};
use crate::session::{Completion, Session};
use crate::styled::{Emphasis, Style, Styled};
use crate::syntax;

/// A pasted line longer than this is not coloured again for each character.
const LONG_LINE: usize = 120;

/// The REPL and the program's `prompt` share one, so that neither loses what was typed ahead.
pub struct Editor {
    editor: rustyline::Editor<Helper, FileHistory>,
    /// There is none on a dumb terminal.
    printer: Option<Arc<Mutex<dyn ExternalPrinter + Send>>>,
    screen: Box<dyn Write>,
    colour: bool,
    keys: Keys,
    /// What was pasted after the last line that was read.
    ahead: VecDeque<char>,
}

pub enum Typed {
    Line(String),
    Cancelled,
    End,
}

/// The input that a line of the REPL belongs to.
pub struct Code {
    pub session: Rc<RefCell<Session>>,
    /// The lines before the one being edited.
    pub earlier_lines: String,
}

struct Helper {
    /// An answer to `prompt` is not code.
    code: Option<Code>,
    keys: Keys,
    /// The line has been entered, so no bracket should stay marked.
    entered: Cell<bool>,
}

impl Editor {
    /// `None` if nobody is typing.
    pub fn open(colour: bool) -> Option<Editor> {
        let (behavior, screen): (_, Box<dyn Write>) = match io::stdout().is_terminal() {
            _ if !io::stdin().is_terminal() => return None,
            true => (Behavior::Stdio, Box::new(io::stdout())),
            false => {
                (Behavior::PreferTerm, Box::new(File::options().write(true).open("/dev/tty").ok()?))
            }
        };
        let config = Config::builder()
            .behavior(behavior)
            .completion_type(CompletionType::List)
            .completion_show_all_if_ambiguous(true)
            .color_mode(if colour { ColorMode::Forced } else { ColorMode::Disabled });
        let (mut editor, keys) = (
            rustyline::Editor::with_history(config.build(), history::empty()).ok()?,
            Keys::default(),
        );
        editor.set_helper(Some(Helper { code: None, keys: keys.clone(), entered: false.into() }));
        editor.bind_sequence(Event::Any, EventHandler::Conditional(Box::new(keys.clone())));
        let printer = editor.create_external_printer().ok();
        let printer = printer.map(|printer| Arc::new(Mutex::new(printer)) as Arc<Mutex<_>>);
        Some(Editor { editor, printer, screen, colour, keys, ahead: VecDeque::new() })
    }

    /// A missing or unreadable history costs only the history.
    pub fn load_history(&mut self) {
        if let Ok(history) = history::read() {
            *self.editor.history_mut() = history;
        }
    }

    /// A history that cannot be written costs only this input.
    pub fn remember(&mut self, input: &str) {
        if let Ok(true) = self.editor.add_history_entry(input) {
            history::add(input).ok();
        }
    }

    /// The next line of a paste, which may lack its end.
    pub fn waiting_line(&self) -> Option<String> {
        let line = self.ahead.iter().take_while(|letter| **letter != '\n');
        (!self.ahead.is_empty()).then(|| line.collect())
    }

    pub fn read(&mut self, prompt: &str, indent: &str, code: Option<Code>) -> Typed {
        if let Some(helper) = self.editor.helper_mut() {
            helper.code = code;
        }
        *self.keys.state() = Default::default();
        let mut start = String::new();
        while let Some(letter) = self.ahead.pop_front() {
            match letter {
                '\n' => return self.echo(prompt, start),
                CTRL_C => return Typed::Cancelled,
                CTRL_D if start.is_empty() => return Typed::End,
                CTRL_D => {}
                _ => start.push(letter),
            }
        }
        match self.printer.clone() {
            Some(printer) => {
                self.edit(prompt, if start.is_empty() { indent } else { &start }, printer)
            }
            None => self.read_unedited(prompt),
        }
    }

    fn edit(
        &mut self,
        prompt: &str,
        start: &str,
        printer: Arc<Mutex<dyn ExternalPrinter + Send>>,
    ) -> Typed {
        // rustyline draws its line again after it has printed something.
        let redraw = Box::new(move || {
            if let Ok(mut printer) = printer.lock() {
                printer.print(String::new()).ok();
            }
        });
        let _guard =
            modes::Guard::new(Takeover { enter: "\x1b[?2004h", leave: "\x1b[?2004l\n", redraw });
        let typed = self.editor.readline_with_initial(prompt, (start, ""));
        if let Some(paste) = self.keys.state().paste.take() {
            self.ahead.extend(paste.rest.chars());
            return Typed::Line(paste.line);
        }
        match typed {
            Ok(line) => Typed::Line(line),
            Err(ReadlineError::Interrupted) => Typed::Cancelled,
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                Typed::Cancelled
            }
            Err(_) => Typed::End,
        }
    }

    /// Shows a pasted line as if it had been typed.
    fn echo(&mut self, prompt: &str, line: String) -> Typed {
        let shown = match self.editor.helper().filter(|_| self.colour) {
            Some(helper) => {
                helper.entered.set(true);
                helper.highlight(&line, line.len())
            }
            None => Cow::Borrowed(line.as_str()),
        };
        writeln!(self.screen, "{prompt}{shown}").ok();
        Typed::Line(line)
    }

    /// On a dumb terminal Ctrl-C is a signal, not a key.
    fn read_unedited(&mut self, prompt: &str) -> Typed {
        signals::catch_interrupts();
        signals::set_interrupted(false);
        write!(self.screen, "{prompt}").and_then(|()| self.screen.flush()).ok();
        while input::waiting_line().is_none() && !modes::has_input(100) {
            if signals::is_interrupted() {
                writeln!(self.screen).ok();
                return Typed::Cancelled;
            }
        }
        input::read_line().map_or(Typed::End, Typed::Line)
    }
}

impl Helper {
    /// Whether a Tab after `word` is a part of pasted code. No word is there to be completed then.
    fn is_pasted_tab(&self, line: &str, word: &str, candidates: &[String]) -> bool {
        let is_whole = word.is_empty()
            || candidates.is_empty()
            || candidates.iter().any(|candidate| candidate == word);
        self.keys.state().is_pasted && !line.starts_with(':') && is_whole
    }
}

impl Completer for Helper {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        context: &Context,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let pair = |word: String| Pair { display: word.clone(), replacement: word };
        let Some(code) = &self.code else { return Ok((cursor, Vec::new())) };
        if let Some(outdented) = outdented_brace(line) {
            return Ok((0, vec![pair(outdented)]));
        }
        let (start, candidates) = match code.session.borrow().complete(&line[..cursor]) {
            Completion::Path => FilenameCompleter::new().complete(line, cursor, context)?,
            Completion::Words { start, words }
                if self.is_pasted_tab(line, &line[start..cursor], &words) =>
            {
                (cursor, vec![pair("\t".to_owned())])
            }
            Completion::Words { start, words } => (start, words.into_iter().map(pair).collect()),
        };
        self.keys.state().has_listed |= candidates.len() > 1;
        Ok((start, candidates))
    }
}

impl Highlighter for Helper {
    fn highlight<'a>(&self, line: &'a str, cursor: usize) -> Cow<'a, str> {
        let Some(Code { earlier_lines, .. }) = &self.code else { return Cow::Borrowed(line) };
        let (text, start) = (earlier_lines.clone() + line, earlier_lines.len());
        let mut styles = vec![Style::Plain; text.len()];
        let program = crate::session::program_part(&text).unwrap_or_default();
        let offset = text.len() - program.len();
        if text.starts_with(':') {
            styles[..text.find(char::is_whitespace).unwrap_or(text.len())].fill(Style::Heading);
        }
        for (range, style) in syntax::highlight(program) {
            styles[offset..][range].fill(style);
        }
        let is_entered = self.entered.get() || self.keys.state().paste.is_some();
        let partner = syntax::matching_bracket(&text, start + cursor).filter(|_| !is_entered);
        let mut styled = Styled::default();
        for (position, letter) in line.char_indices() {
            let emphasis = Emphasis { redex: partner == Some(start + position), produced: false };
            styled.push_emphasised(
                styles[start + position],
                emphasis,
                letter.encode_utf8(&mut [0; 4]),
            );
        }
        let painted = paint(&styled);
        self.keys.note_drawing();
        Cow::Owned(painted)
    }

    fn highlight_char(&self, line: &str, _: usize, kind: CmdKind) -> bool {
        self.entered.set(kind == CmdKind::ForcedRefresh);
        self.entered.get() || line.len() < LONG_LINE || !self.keys.state().is_pasted
    }
}

impl rustyline::hint::Hinter for Helper {
    type Hint = String;
}

impl rustyline::validate::Validator for Helper {}

impl rustyline::Helper for Helper {}
