//! The interactive viewer: keys in, rows of text out. It moves through a run, and a model draws it.

use super::Screen;
use super::job::DEFAULT_LIMIT;
use super::pane::{KeyPress, Pane, Watching};
use super::timeline::{Granularity, Steppable, Stop, Timeline};
use crate::runtime::Host;
use crate::styled::{Style, Styled, grouped, printable, shortened};
use crate::view::RunEnding;

/// A key, and what it does.
pub type KeyHelp = (&'static str, &'static str);

const KEYS: [KeyHelp; 13] = [
    ("→", "step"),
    ("←", "back"),
    ("o", "over"),
    ("u", "out"),
    ("n", "next call"),
    ("p", "previous call"),
    ("g", "first"),
    ("G", "last"),
    ("#", "step N"),
    ("/", "search"),
    ("d", "debugger"),
    ("f", "function"),
    ("i", "look up"),
];

/// How the states of a run are shown.
pub trait Model<R: Steppable> {
    /// If there are any, only these keys are listed until `?` is pressed, to leave more room.
    const FIRST_KEYS: &[&str] = &[];

    /// The finest states that `→` and `←` stop at.
    fn granularity(&self) -> Granularity;
    /// The keys that only this model has.
    fn keys(&self) -> Vec<KeyHelp> {
        Vec::new()
    }
    /// Goes to the next state that it shows, if that is not simply the next of its granularity.
    fn forward(&mut self, _cursor: &mut Cursor<R>) -> Option<Result<(), Stop>> {
        None
    }
    /// The last position before the current one that it shows.
    fn previous(&mut self, cursor: &mut Cursor<R>) -> usize {
        cursor.previous(self.granularity())
    }
    /// Handles one of the model's own keys, and gives any answer to show.
    fn handle_key(&mut self, _key: char, _cursor: &mut Cursor<R>) -> Vec<Styled> {
        Vec::new()
    }
    /// The current state, in at most `room` rows.
    fn rows(&mut self, cursor: &mut Cursor<R>, room: usize) -> Vec<Styled>;
    /// Whether `text` occurs in the state where the timeline stands, which it leaves there.
    fn mentions(&mut self, text: &str, cursor: &mut Cursor<R>) -> bool;
    /// What a name stands for in the current state.
    fn look_up(&mut self, _name: &str, _cursor: &mut Cursor<R>) -> Option<Styled> {
        None
    }
    fn summary(&self, ending: &RunEnding, run: &R) -> Styled;
}

/// A run, and the position in it that the user looks at.
pub struct Cursor<'a, R> {
    pub timeline: Timeline<R>,
    pub host: Watching<'a>,
    pub current: usize,
}

impl<'a, R: Steppable> Cursor<'a, R> {
    pub fn new(run: R, pane: Box<dyn Pane>, screen: &'a mut dyn Screen) -> Cursor<'a, R> {
        Cursor { timeline: Timeline::new(run), host: Watching::new(pane, screen), current: 0 }
    }

    /// Shows the run until the user leaves, and these notices until the first key.
    pub fn browse<M: Model<R>>(&mut self, model: &mut M, notices: &[String]) {
        let notice = notices.iter().flat_map(|text| notice(text, self.width())).collect();
        let (searched, function) = Default::default();
        let lists_all_keys = M::FIRST_KEYS.is_empty();
        let mut viewer = Viewer { model, cursor: self, notice, searched, function, lists_all_keys };
        while viewer.take_key() {}
    }

    /// The current state.
    pub fn run(&mut self) -> &R {
        self.timeline.seek(self.current, &mut self.host).ok();
        self.timeline.run()
    }

    pub fn ending(&mut self) -> Option<RunEnding> {
        self.run();
        self.timeline.ending(&mut self.host)
    }

    pub fn width(&self) -> usize {
        self.host.pane.size().0
    }

    /// The last position before the current one that a view of this granularity shows.
    pub fn previous(&self, granularity: Granularity) -> usize {
        let earlier = &self.timeline.marks()[..self.current];
        earlier.iter().rposition(|marks| marks.granularity >= granularity).unwrap_or(0)
    }
}

/// The number that a view of this granularity gives to the current state.
fn number(run: &impl Steppable, granularity: Granularity) -> usize {
    if granularity == Granularity::Transition { run.position() } else { run.statistics().steps }
}

struct Viewer<'a, 'host, M, R> {
    model: &'a mut M,
    cursor: &'a mut Cursor<'host, R>,
    /// An answer shown under the steps, until the next key.
    notice: Vec<Styled>,
    /// The last text searched for, and the last function run to, which an empty answer repeats.
    searched: String,
    function: String,
    lists_all_keys: bool,
}

/// The rows of a message that answers a key.
pub fn notice(message: &str, width: usize) -> Vec<Styled> {
    vec![Styled::new(Style::Heading, &printable(message)).filled(width)]
}

impl<M: Model<R>, R: Steppable> Viewer<'_, '_, M, R> {
    /// Shows the screen and obeys one key. Returns whether to go on.
    fn take_key(&mut self) -> bool {
        self.draw();
        let key = self.cursor.host.pane.key();
        if key != KeyPress::Resize {
            self.notice.clear();
        }
        match key {
            KeyPress::Quit | KeyPress::Escape | KeyPress::Letter('q') => return false,
            KeyPress::Forward | KeyPress::Enter | KeyPress::Letter(' ' | 'j' | 'l') => {
                self.forward()
            }
            KeyPress::Back | KeyPress::Erase | KeyPress::Letter('b' | 'k' | 'h') => {
                self.cursor.current = self.model.previous(self.cursor);
            }
            KeyPress::Letter('o') => match self.cursor.run().shown_call() {
                Some(depth) => self.run_to(None, |run| run.has_left(depth)),
                None => self.forward(),
            },
            KeyPress::Letter('u') => match self.cursor.run().call_depth() {
                0 => self.say("no call is under way"),
                depth => self.run_to(None, |run| run.has_left(depth)),
            },
            KeyPress::Letter('n') => {
                self.run_to(Some("no call follows"), |run| run.shown_call().is_some())
            }
            KeyPress::Letter('p') => self.go_to_previous_call(),
            KeyPress::First | KeyPress::Letter('g') => self.cursor.current = 0,
            KeyPress::Last | KeyPress::Letter('G') => self.go_to(usize::MAX),
            KeyPress::Letter('#' | ':') => self.ask_for_step(""),
            KeyPress::Letter(digit @ '0'..='9') => self.ask_for_step(&digit.to_string()),
            KeyPress::Letter('/') => self.search(),
            KeyPress::Letter('d') => self.run_to(Some("no `debugger;` follows"), R::is_at_debugger),
            KeyPress::Letter('f') => self.run_to_function(),
            KeyPress::Letter('i') => self.look_up(),
            KeyPress::Letter('?') if !M::FIRST_KEYS.is_empty() => self.lists_all_keys ^= true,
            KeyPress::Letter(letter) => self.notice = self.model.handle_key(letter, self.cursor),
            KeyPress::Resize => {}
        }
        true
    }

    fn forward(&mut self) {
        let granularity = self.model.granularity();
        match self.model.forward(self.cursor) {
            None => self.run_to(None, |run| run.granularity() >= granularity),
            Some(Err(Stop::Interrupted)) => self.say("stopped"),
            Some(_) => {}
        }
    }

    fn go_to_previous_call(&mut self) {
        let earlier = &self.cursor.timeline.marks()[..self.cursor.current];
        match earlier.iter().rposition(|marks| marks.shows_call) {
            Some(position) => self.cursor.current = position,
            None => self.say("no call comes before"),
        }
    }

    fn ask_for_step(&mut self, typed: &str) {
        let answer = self.cursor.host.ask(&format!("go to {}", self.unit()), typed);
        match answer.map(|answer| answer.replace([',', ' '], "").parse()) {
            Some(Ok(number)) => self.go_to(number),
            Some(Err(_)) => self.say(&format!("that is not a {}'s number", self.unit())),
            None => {}
        }
    }

    fn go_to(&mut self, wanted: usize) {
        let (Cursor { timeline, host, .. }, granularity) =
            (&mut *self.cursor, self.model.granularity());
        host.show_status("running; Ctrl-C stops");
        let stop = timeline.seek_first(|run| number(run, granularity) >= wanted, host).err();
        self.arrive(stop, None);
    }

    fn run_to_function(&mut self) {
        let Some(name) = self.cursor.host.ask("run to a call of", "") else { return };
        self.function =
            if name.is_empty() { self.function.clone() } else { name.trim().to_owned() };
        let name = self.function.clone();
        let is_wanted = |run: &R| run.calls(&name);
        self.run_to(Some(&format!("no call of `{name}` follows")), is_wanted);
    }

    fn search(&mut self) {
        let Some(text) = self.cursor.host.ask("search for", "") else { return };
        self.searched = if text.is_empty() { self.searched.clone() } else { text };
        self.cursor.host.show_status("searching; Ctrl-C stops");
        let (mut position, granularity) =
            (self.cursor.current, self.model.granularity().min(Granularity::Step));
        let stop = loop {
            position += 1;
            let Cursor { timeline, host, .. } = &mut *self.cursor;
            if let Err(stop) = timeline.seek(position, host) {
                break Some(stop);
            } else if timeline.run().granularity() < granularity {
                continue;
            } else if host.poll(0).is_err() {
                break Some(Stop::Interrupted);
            } else if self.model.mentions(&self.searched, self.cursor) {
                break None;
            }
        };
        self.arrive(stop, Some(&format!("`{}` does not occur after this step", self.searched)));
    }

    fn look_up(&mut self) {
        let Some(name) = self.cursor.host.ask("look up the name", "") else { return };
        let name = name.trim();
        match (self.model.look_up(name, self.cursor), crate::library::lookup(name)) {
            (Some(value), _) => {
                let heading = Styled::new(Style::Heading, &format!("{name} is "));
                self.notice = heading.followed_by(&value).lines();
            }
            (None, Some((_, row))) => self.say(&format!("{}: {}", row.usage(), row.help)),
            (None, None) => self.say(&format!("`{name}` stands for nothing at this step")),
        }
    }

    /// Runs on to the next state that is wanted. If the run ends first and there is a `not_found`
    /// message, the viewer shows that message and stays where it was.
    fn run_to(&mut self, not_found: Option<&str>, is_wanted: impl Fn(&R) -> bool) {
        self.cursor.run();
        let Cursor { timeline, host, .. } = &mut *self.cursor;
        let mut taken = 0;
        let stop = loop {
            match timeline.advance(host) {
                Ok(()) if is_wanted(timeline.run()) => break None,
                Ok(()) => taken += 1,
                Err(stop) => break Some(stop),
            }
            if taken == DEFAULT_LIMIT {
                host.show_status("running; Ctrl-C stops");
            }
        };
        self.arrive(stop, not_found);
    }

    fn arrive(&mut self, stop: Option<Stop>, not_found: Option<&str>) {
        match (stop, not_found) {
            (Some(Stop::End), Some(message)) => return self.say(message),
            (Some(Stop::Interrupted), _) => self.say("stopped"),
            _ => {}
        }
        self.cursor.current = self.cursor.timeline.position();
    }

    fn say(&mut self, message: &str) {
        self.notice = notice(message, self.cursor.width());
    }

    fn unit(&self) -> &'static str {
        if self.model.granularity() == Granularity::Transition { "transition" } else { "step" }
    }

    fn draw(&mut self) {
        let (width, height) = self.cursor.host.pane.size();
        let (mut below, footer) = (self.below(width), self.footer(width));
        let room = height.saturating_sub(footer.len()).max(2);
        if below.len() >= room {
            // A step that is shown as a program comes after its definitions, so those are cut.
            below.splice(..=below.len() - (room - 1), [Styled::new(Style::Faint, "…")]);
        }
        let mut rows = self.model.rows(self.cursor, room - below.len().min(room - 1));
        rows.extend(below);
        rows.drain(..rows.len().saturating_sub(room));
        rows.resize(room, Styled::default());
        self.cursor.host.show([rows, footer].concat());
    }

    /// How the run has ended, and any notice.
    fn below(&mut self, width: usize) -> Vec<Styled> {
        let mut below = Vec::new();
        if let Some(ending) = self.cursor.ending() {
            below.push(self.model.summary(&ending, self.cursor.run()).filled(width));
            let message = ending.error().map(|error| shortened(&printable(&error.message), 400));
            let error = message.map(|text| Styled::new(Style::Error, &format!("error: {text}")));
            below.extend(error.map(|error| error.filled(width)));
        }
        below.iter().chain(&self.notice).flat_map(|row| row.wrapped(width)).collect()
    }

    fn footer(&mut self, width: usize) -> Vec<Styled> {
        let number = number(self.cursor.run(), self.model.granularity());
        let mut status = Styled::new(Style::Faint, "── ")
            .with(Style::Heading, &format!("{} {} ", self.unit(), grouped(number)));
        status.push(Style::Faint, &"─".repeat(width.saturating_sub(status.width())));
        let mut keys = [&KEYS[..], &self.model.keys()].concat();
        if !self.lists_all_keys {
            keys.retain(|(key, _)| M::FIRST_KEYS.contains(key));
            keys.push(("?", "more keys"));
        }
        let mut rows = vec![status, Styled::default()];
        for (key, meaning) in keys.into_iter().chain([("q", "quit")]) {
            let entry = Styled::new(Style::Heading, key).with(Style::Faint, &format!(" {meaning}"));
            match rows.last_mut() {
                Some(row) if row.width() == 0 => *row = entry,
                Some(row) if row.width() + 2 + entry.width() <= width => {
                    row.append(&Styled::plain("  ").followed_by(&entry))
                }
                _ => rows.push(entry),
            }
        }
        rows
    }
}
