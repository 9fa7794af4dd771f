//! The alternate screen in raw mode, for the viewer.

use std::collections::VecDeque;
use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crossterm::event::{self, Event, KeyCode, KeyEventKind, KeyModifiers};
use crossterm::terminal::{self, Clear, ClearType};
use crossterm::{cursor, execute, queue};

use super::paint::paint;
use super::{Takeover, modes, signals};
use crate::styled::Styled;
use crate::view::steps::{KeyPress, Pane};

/// How often a waiting viewer looks for signals.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(100);

/// Set when the process goes on after Ctrl-Z.
static IS_BLANK: AtomicBool = AtomicBool::new(false);

/// Dropping it restores the terminal.
pub struct FullScreen {
    colour: bool,
    waiting: VecDeque<KeyPress>,
    _guard: modes::Guard,
}

impl FullScreen {
    pub fn open(colour: bool) -> io::Result<FullScreen> {
        let _guard = modes::Guard::new(Takeover {
            enter: "\x1b[?1049h\x1b[?25l",
            leave: "\x1b[?25h\x1b[?1049l",
            redraw: Box::new(|| IS_BLANK.store(true, Ordering::Relaxed)),
        });
        let screen = FullScreen { colour, waiting: VecDeque::new(), _guard };
        terminal::enable_raw_mode()?;
        execute!(io::stdout(), terminal::EnterAlternateScreen, cursor::Hide)?;
        Ok(screen)
    }

    fn next_key(&mut self, patience: Duration) -> Option<KeyPress> {
        if signals::is_interrupted() {
            return Some(KeyPress::Quit);
        }
        if IS_BLANK.swap(false, Ordering::Relaxed) {
            return Some(KeyPress::Resize);
        }
        match event::poll(patience).and_then(|ready| ready.then(event::read).transpose()) {
            Ok(event) => translate(event?),
            Err(_) => Some(KeyPress::Quit),
        }
    }

    fn try_to_draw(&self, rows: &[Styled]) -> io::Result<()> {
        let (mut bytes, (width, height)) = (Vec::new(), self.size());
        for (number, row) in rows.iter().take(height).enumerate() {
            let row = row.wrapped(width).swap_remove(0);
            queue!(bytes, cursor::MoveTo(0, number as u16), Clear(ClearType::CurrentLine))?;
            bytes.extend(
                if self.colour { paint(&row) } else { row.text() }.replace('\t', " ").bytes(),
            );
        }
        let mut output = io::stdout().lock();
        output.write_all(&bytes).and_then(|()| output.flush())
    }
}

fn translate(event: Event) -> Option<KeyPress> {
    let key = match event {
        Event::Resize(..) => return Some(KeyPress::Resize),
        Event::Key(key) if key.kind != KeyEventKind::Release => key,
        _ => return None,
    };
    Some(match (key.code, key.modifiers == KeyModifiers::CONTROL) {
        (KeyCode::Char('c' | 'd'), true) => KeyPress::Quit,
        (KeyCode::Char('z'), true) => {
            modes::suspend();
            return None;
        }
        (KeyCode::Enter, _) | (KeyCode::Char('j'), true) => KeyPress::Enter,
        (KeyCode::Backspace, _) | (KeyCode::Char('h'), true) => KeyPress::Erase,
        (KeyCode::Char(letter), false) => KeyPress::Letter(letter),
        (KeyCode::Right | KeyCode::Down, _) => KeyPress::Forward,
        (KeyCode::Left | KeyCode::Up, _) => KeyPress::Back,
        (KeyCode::Home, _) => KeyPress::First,
        (KeyCode::End, _) => KeyPress::Last,
        (KeyCode::Esc, _) => KeyPress::Escape,
        _ => return None,
    })
}

impl Pane for FullScreen {
    fn size(&self) -> (usize, usize) {
        let known = terminal::size().ok().filter(|(columns, rows)| *columns > 0 && *rows > 0);
        known.map_or((80, 24), |(columns, rows)| (columns.into(), rows.into()))
    }

    fn draw(&mut self, rows: &[Styled]) {
        if self.try_to_draw(rows).is_err() {
            self.waiting.push_front(KeyPress::Quit);
        }
    }

    fn key(&mut self) -> KeyPress {
        loop {
            if let Some(key) = self.waiting.pop_front().or_else(|| self.next_key(SIGNAL_INTERVAL)) {
                return key;
            }
        }
    }

    fn is_interrupted(&mut self) -> bool {
        while let Some(key) = self.next_key(Duration::ZERO) {
            if key == KeyPress::Quit {
                return true;
            }
            self.waiting.push_back(key);
        }
        false
    }
}

impl Drop for FullScreen {
    fn drop(&mut self) {
        // These fail only if the terminal is gone, and then there is nothing to restore.
        execute!(io::stdout(), cursor::Show, terminal::LeaveAlternateScreen).ok();
        terminal::disable_raw_mode().ok();
    }
}
