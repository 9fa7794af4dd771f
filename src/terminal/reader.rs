//! Gathers lines into whole inputs, from a keyboard or from a pipe.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

use super::editor::{Code, Editor, Typed};
use super::keys::INDENT;
use super::{Terminal, input, signals};
use crate::session::{Session, commands};
use crate::syntax;

pub struct Reader {
    session: Rc<RefCell<Session>>,
    /// There is none for a pipe.
    editor: Option<Rc<RefCell<Editor>>>,
    /// The lines of a paste that are still to be read.
    pasted: VecDeque<String>,
}

impl Reader {
    pub fn new(session: Rc<RefCell<Session>>, terminal: &mut Terminal) -> Reader {
        let editor = terminal.line_editor();
        editor.iter().for_each(|editor| editor.borrow_mut().load_history());
        signals::catch_interrupts();
        Reader { session, editor, pasted: VecDeque::new() }
    }

    /// The next input, or `None` at the end.
    pub fn read(&mut self) -> Option<String> {
        let (mut input, mut depth, mut is_open) = (String::new(), 0, false);
        loop {
            let line = match self.next_line(&input, depth) {
                Typed::Line(line) => line,
                Typed::Cancelled => {
                    (input, depth) = (String::new(), 0);
                    continue;
                }
                // What is unfinished at the end is handed in, to be told what it lacks.
                Typed::End if input.is_empty() => return None,
                Typed::End => break,
            };
            if !input.is_empty() && is_command(&line) {
                self.pasted.push_front(line);
                break;
            }
            // A second empty line hands in even what has a bracket open.
            let insists = input.lines().next_back().is_some_and(|last| last.trim().is_empty());
            input += &line;
            // Scanning all of a long piped input at each line would take quadratic time.
            if self.editor.is_none() && is_open && syntax::leaves_open(&line) {
                input.push('\n');
                continue;
            }
            let unfinished = self.session.borrow().unfinished(&input);
            is_open =
                unfinished.is_some_and(|unfinished| !unfinished.balanced && unfinished.depth > 0);
            let gives_up =
                line.trim().is_empty() && self.editor.is_some() && self.waiting_line().is_none();
            match unfinished {
                Some(unfinished) if !(gives_up && (unfinished.balanced || insists)) => {
                    depth = unfinished.depth
                }
                _ if input.trim().is_empty() => {
                    input.clear();
                    continue;
                }
                _ if self.continues(&input) => {}
                _ => break,
            }
            input.push('\n');
        }
        let input = input.trim_end().to_owned();
        if let Some(editor) = &self.editor {
            editor.borrow_mut().remember(&input);
        }
        signals::set_interrupted(false);
        Some(input)
    }

    fn next_line(&mut self, earlier_lines: &str, depth: usize) -> Typed {
        if let Some(line) = self.pasted.pop_front() {
            return Typed::Line(line);
        }
        let Some(editor) = &self.editor else {
            return input::read_line().map_or(Typed::End, Typed::Line);
        };
        let prompt = if earlier_lines.is_empty() { "> " } else { ". " };
        let code = Code { session: self.session.clone(), earlier_lines: earlier_lines.to_owned() };
        let typed = editor.borrow_mut().read(prompt, &INDENT.repeat(depth.min(10)), Some(code));
        match typed {
            // A pasted program is one input, but each command among its lines is another.
            Typed::Line(text)
                if text.lines().skip(1).any(is_command)
                    || (is_command(&text) && text.contains('\n')) =>
            {
                self.pasted = text.lines().map(str::to_owned).collect();
                self.next_line(earlier_lines, depth)
            }
            typed => typed,
        }
    }

    /// Whether a line that has arrived already, such as `? 1` or `else {`, belongs to this input.
    fn continues(&mut self, input: &str) -> bool {
        if input.trim_end().ends_with(';') || crate::session::program_part(input).is_none() {
            return false;
        }
        self.waiting_line().is_some_and(|line| syntax::continues_previous_line(&line))
    }

    fn waiting_line(&self) -> Option<String> {
        match (self.pasted.front(), &self.editor) {
            (Some(line), _) => Some(line.clone()),
            (None, Some(editor)) => editor.borrow().waiting_line(),
            (None, None) => input::waiting_line(),
        }
    }
}

fn is_command(line: &str) -> bool {
    let name = line.trim_start().strip_prefix(':').and_then(|rest| rest.split(' ').next());
    commands().iter().any(|command| name == Some(command.name))
}
