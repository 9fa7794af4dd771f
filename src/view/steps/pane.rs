//! The screen and the keyboard, as the viewer has them.

use std::rc::Rc;

use super::Screen;
use crate::runtime::{Fault, Halt, Host, Input, Number, Output};
use crate::styled::{Style, Styled, printable};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeyPress {
    Letter(char),
    Forward,
    Back,
    First,
    Last,
    Enter,
    Erase,
    Escape,
    /// Ctrl-C, Ctrl-D, or the end of the terminal.
    Quit,
    Resize,
}

/// A whole screen, for as long as the viewer is open.
pub trait Pane {
    /// Columns and rows.
    fn size(&self) -> (usize, usize);
    fn draw(&mut self, rows: &[Styled]);
    fn key(&mut self) -> KeyPress;
    /// Whether Ctrl-C has been pressed. Other keys stay waiting.
    fn is_interrupted(&mut self) -> bool;
}

/// The program's host while the viewer has the keyboard.
pub struct Watching<'a> {
    pub pane: Box<dyn Pane>,
    host: &'a mut dyn Screen,
    /// What is on the screen.
    rows: Vec<Styled>,
}

impl<'a> Watching<'a> {
    pub fn new(pane: Box<dyn Pane>, host: &'a mut dyn Screen) -> Watching<'a> {
        Watching { pane, host, rows: Vec::new() }
    }

    pub fn show(&mut self, rows: Vec<Styled>) {
        self.pane.draw(&rows);
        self.rows = rows;
    }

    /// Shows a message in the place of the last row of keys.
    pub fn show_status(&mut self, text: &str) {
        let mut rows = self.rows.clone();
        if let Some(last) = rows.last_mut() {
            *last = Styled::new(Style::Heading, &printable(text).replace('\n', " "));
        }
        self.pane.draw(&rows);
    }

    pub fn ask(&mut self, question: &str, typed: &str) -> Option<String> {
        let mut answer = typed.to_owned();
        loop {
            self.show_status(&format!("{question}: {answer}▏"));
            match self.pane.key() {
                KeyPress::Letter(letter) => answer.push(letter),
                KeyPress::Erase => drop(answer.pop()),
                KeyPress::Enter => return Some(answer),
                KeyPress::Escape | KeyPress::Quit => return None,
                _ => {}
            }
        }
    }
}

impl Input for Watching<'_> {
    fn prompt(&mut self, question: &str) -> Option<String> {
        self.host.earlier_answer().unwrap_or_else(|| self.ask(question, ""))
    }

    fn number(&mut self, wanted: Number) -> f64 {
        self.host.input().number(wanted)
    }

    fn fetch(&mut self, url: &str) -> Result<Option<Rc<[u8]>>, Fault> {
        self.host.input().fetch(url)
    }
}

impl Host for Watching<'_> {
    fn output(&mut self) -> &mut dyn Output {
        self.host.output()
    }

    fn input(&mut self) -> &mut dyn Input {
        self
    }

    /// Time spent reading steps is not the program's, so only the memory limit holds.
    fn poll(&mut self, more_bytes: usize) -> Result<(), Halt> {
        match self.host.poll(more_bytes) {
            _ if self.pane.is_interrupted() => Err(Halt::Interrupted),
            Err(Halt::Timeout(_)) => Ok(()),
            polled => polled,
        }
    }
}
