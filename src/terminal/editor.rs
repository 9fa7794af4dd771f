//! Line editing: colour while typing, matching brackets, completion and history.

use std::borrow::Cow;
use std::cell::RefCell;
use std::path::PathBuf;
use std::rc::Rc;

use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::history::FileHistory;
use rustyline::{
    Cmd, ColorMode, CompletionType, Config, Context, Event, EventContext, EventHandler, KeyEvent,
};

use super::paint::paint;
use super::signals;
use crate::session::{Completion, Session};
use crate::styled::{Emphasis, Style, Styled};
use crate::syntax;

pub const INDENT: &str = "    ";
const HISTORY_LENGTH: usize = 5000;

pub struct Editor {
    editor: rustyline::Editor<Helper, FileHistory>,
    history: Option<PathBuf>,
}

pub enum Typed {
    Line(String),
    Cancelled,
    End,
}

struct Helper {
    session: Rc<RefCell<Session>>,
    /// The lines of this input before the one being edited.
    earlier_lines: String,
    /// The line has been entered, so no bracket should stay marked.
    entered: std::cell::Cell<bool>,
}

impl Editor {
    pub fn new(session: Rc<RefCell<Session>>, colour: bool) -> rustyline::Result<Editor> {
        let colour = if colour { ColorMode::Forced } else { ColorMode::Disabled };
        let config = Config::builder()
            .max_history_size(HISTORY_LENGTH)?
            .completion_type(CompletionType::List)
            .color_mode(colour);
        let mut editor =
            rustyline::Editor::with_config(config.completion_show_all_if_ambiguous(true).build())?;
        editor.set_helper(Some(Helper {
            session,
            earlier_lines: String::new(),
            entered: false.into(),
        }));
        editor
            .bind_sequence(KeyEvent::from('}'), EventHandler::Conditional(Box::new(ClosingBrace)));
        editor.bind_sequence(KeyEvent::from('\t'), EventHandler::Conditional(Box::new(Indent)));
        let history = dirs::data_dir().map(|folder| folder.join("source-repl").join("history"));
        // A missing or unreadable history costs only the history.
        history.as_ref().map(|path| editor.load_history(path));
        Ok(Editor { editor, history })
    }

    pub fn read(&mut self, earlier_lines: &str, depth: usize) -> Typed {
        if let Some(helper) = self.editor.helper_mut() {
            earlier_lines.clone_into(&mut helper.earlier_lines);
        }
        let prompt = if earlier_lines.is_empty() { "> " } else { ". " };
        match self.editor.readline_with_initial(prompt, (&INDENT.repeat(depth.min(10)), "")) {
            Ok(line) => Typed::Line(line),
            Err(ReadlineError::Interrupted) => Typed::Cancelled,
            Err(ReadlineError::Io(error)) if error.kind() == std::io::ErrorKind::InvalidData => {
                Typed::Cancelled
            }
            Err(_) => Typed::End,
        }
    }

    /// Appending at once, under the file's lock, lets several REPLs share one history.
    pub fn remember(&mut self, input: &str) {
        if let (Ok(true), Some(path)) = (self.editor.add_history_entry(input), &self.history) {
            path.parent().map(std::fs::create_dir_all);
            self.editor.append_history(path).ok();
        }
    }
}

/// For the program's own `prompt`.
pub fn ask(question: &str) -> Option<String> {
    let answer = rustyline::DefaultEditor::new().and_then(|mut editor| editor.readline(question));
    signals::set_interrupted(matches!(answer, Err(ReadlineError::Interrupted)));
    answer.ok()
}

fn outdented_brace(line: &str) -> Option<String> {
    line.strip_prefix(INDENT)
        .filter(|rest| rest.trim().is_empty())
        .map(|outer| format!("{outer}}}"))
}

/// A brace at the start of a line takes back one level of indentation. It goes through
/// completion, the one command that replaces text and leaves the cursor after it.
struct ClosingBrace;

impl rustyline::ConditionalEventHandler for ClosingBrace {
    fn handle(
        &self,
        _: &Event,
        _: rustyline::RepeatCount,
        _: bool,
        context: &EventContext,
    ) -> Option<Cmd> {
        outdented_brace(context.line()).map(|_| Cmd::Complete)
    }
}

/// Tab indents where there is nothing to complete.
struct Indent;

impl rustyline::ConditionalEventHandler for Indent {
    fn handle(
        &self,
        _: &Event,
        _: rustyline::RepeatCount,
        _: bool,
        context: &EventContext,
    ) -> Option<Cmd> {
        let before = context.line()[..context.pos()].rsplit('\n').next()?;
        before.trim().is_empty().then(|| Cmd::Insert(1, INDENT.to_owned()))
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
        let brace =
            outdented_brace(line).map(|line| Completion::Words { start: 0, words: vec![line] });
        match brace.unwrap_or_else(|| self.session.borrow().complete(&line[..cursor])) {
            Completion::Path => FilenameCompleter::new().complete(line, cursor, context),
            Completion::Words { start, words } => Ok((
                start,
                words
                    .into_iter()
                    .map(|word| Pair { display: word.clone(), replacement: word })
                    .collect(),
            )),
        }
    }
}

impl Highlighter for Helper {
    fn highlight<'a>(&self, line: &'a str, cursor: usize) -> Cow<'a, str> {
        let (text, start) = (self.earlier_lines.clone() + line, self.earlier_lines.len());
        let mut styles = vec![Style::Plain; text.len()];
        let program = crate::session::program_part(&text).unwrap_or_default();
        let offset = text.len() - program.len();
        if text.starts_with(':') {
            styles[..text.find(char::is_whitespace).unwrap_or(text.len())].fill(Style::Heading);
        }
        for (range, style) in syntax::highlight(program) {
            styles[offset..][range].fill(style);
        }
        let partner =
            syntax::matching_bracket(&text, start + cursor).filter(|_| !self.entered.get());
        let mut styled = Styled::default();
        for (position, letter) in line.char_indices() {
            let emphasis = Emphasis { redex: partner == Some(start + position), produced: false };
            styled.push_emphasised(
                styles[start + position],
                emphasis,
                letter.encode_utf8(&mut [0; 4]),
            );
        }
        Cow::Owned(paint(&styled))
    }

    fn highlight_char(&self, _: &str, _: usize, kind: CmdKind) -> bool {
        self.entered.set(kind == CmdKind::ForcedRefresh);
        true
    }
}

impl rustyline::hint::Hinter for Helper {
    type Hint = String;
}

impl rustyline::validate::Validator for Helper {}

impl rustyline::Helper for Helper {}
