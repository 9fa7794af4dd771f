//! What a session needs from its surroundings, and the host that it makes of them.

use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::{Duration, Instant};

use super::answers::Answers;
use super::exhibiting::{Audience, Easel, MediaFile};
use super::printout::{Form, Meaning, Printout};
use crate::diagnostic::Diagnostic;
use crate::file::Format;
use crate::runtime::scene::Exhibit;
use crate::runtime::{Fault, Halt, Host, Picture};
use crate::source::{Origin, Span};
use crate::styled::{Style, Styled, shortened};
use crate::view;
use crate::view::steps::{Findings, Pane, Screen};
use rustc_hash::FxHashMap;

/// How long a program may be silent before the user is told that it still runs.
const PATIENCE: Duration = Duration::from_secs(3);

/// A terminal, a pipe, or a transcript being recorded or replayed.
pub trait Console {
    /// Shows one or more lines, given without the last line end.
    fn print(&mut self, text: &Styled);
    fn report(&mut self, diagnostic: &Diagnostic);
    /// Tells of wrong usage, or of trouble with a file.
    fn complain(&mut self, message: &str);
    fn width(&self) -> usize;
    fn has_colour(&self) -> bool;
    fn prompt(&mut self, question: &str) -> Option<String>;
    fn time(&mut self) -> f64;
    /// Asked at most once for each input, when it first needs a random number.
    fn seed(&mut self) -> u64;
    fn halt(&mut self) -> Option<Halt>;
    /// The whole screen, if someone is there to press keys.
    fn open_pane(&mut self) -> Option<Box<dyn Pane>>;
    /// Whether only a person reads the output, so that values may be laid out for the eye.
    fn is_screen(&self) -> bool {
        false
    }
    /// Tells someone who is waiting. It is no part of the output.
    fn reassure(&mut self, _notice: &str) {}
    /// Lets the user change a file in their editor, from a line on. `None` if nobody is there.
    fn edit(&mut self, _path: &Path, _line: usize) -> Option<Result<(), String>> {
        None
    }
    /// What has been printed, if this console needs to know what each part of it is.
    fn printout(&mut self) -> Option<&mut Printout> {
        None
    }

    /// Hears of what the program itself displays, which is then printed like anything else.
    fn note_display(&mut self, _text: &str) {}

    /// Hears that a limit, or the console itself, has stopped the program.
    fn note_halt(&mut self) {}

    /// A person's console has the next three as well.
    fn audience(&self) -> Audience {
        Audience::Transcript
    }
    fn open_easel(&mut self) -> Option<Box<dyn Easel>> {
        None
    }
    /// Says what became of the sound. `kept` is a file that holds it already.
    fn play(&mut self, _wav: &[u8], _kept: Option<&Path>) -> String {
        String::new()
    }
    fn stop_sounds(&mut self) {}
    /// Something went unseen or unheard.
    fn tell_of_media(&mut self) {}
    fn keeps_media(&self) -> bool {
        false
    }
    /// Writes the next file of `--media`.
    fn keep_media(&mut self, _format: Format, _bytes: &[u8]) -> Result<PathBuf, String> {
        Err("pictures and sounds cannot be written here".to_owned())
    }
}

#[derive(Clone, Copy)]
pub struct Limits {
    pub memory: usize,
    /// For each program or input.
    pub time: Option<Duration>,
    pub memory_in_use: fn() -> usize,
    /// Whether `from_url` may fetch.
    pub network: bool,
}

/// The host for one program or input.
pub struct Run<'a> {
    pub console: &'a mut dyn Console,
    limits: Limits,
    started: Instant,
    /// `None` once the user has been told that the program still runs.
    silent_since: Option<Instant>,
    has_printed: bool,
    polls: usize,
    random_state: Option<u64>,
    pub(super) answers: Answers,
    /// These are given again before the console is asked.
    pub(super) earlier_answers: Answers,
    /// Whether the program has shown any text, picture or sound.
    pub(super) has_displayed: bool,
    /// What has stopped it first.
    pub(super) halt: Option<Halt>,
    /// If this is set, what would be printed is kept here instead, without any drawings.
    pub kept: Option<String>,
    /// How many more bytes what is kept will take as JSON.
    kept_escapes: usize,
    /// Those of the listing that is being printed, if the console wants them.
    findings: Option<Vec<Findings>>,
    pub(super) last_picture: Option<Exhibit>,
    pub media_files: Vec<MediaFile>,
    /// By URL, as the viewer may run a step again.
    fetched: FxHashMap<String, Option<Rc<[u8]>>>,
}

impl<'a> Run<'a> {
    pub fn new(console: &'a mut dyn Console, limits: Limits) -> Run<'a> {
        Run {
            console,
            limits,
            started: Instant::now(),
            silent_since: Some(Instant::now()),
            has_printed: false,
            polls: 0,
            random_state: None,
            answers: Answers::default(),
            earlier_answers: Answers::default(),
            has_displayed: false,
            halt: None,
            kept: None,
            kept_escapes: 0,
            findings: None,
            last_picture: None,
            media_files: Vec::new(),
            fetched: FxHashMap::default(),
        }
    }

    pub(super) fn half_time(&self) -> Option<Instant> {
        self.started.checked_add(self.limits.time? / 2)
    }

    /// A remark of the REPL's own.
    pub fn say(&mut self, text: &str) {
        let text = Styled::new(Style::Faint, &crate::styled::printable(text));
        self.as_one_part(|run| run.console.print(&text), |_| Meaning::Notice);
    }

    pub(super) fn print_value(&mut self, text: &str) {
        self.as_one_part(|run| run.print(&Styled::new(Style::Number, text)), |_| Meaning::Value);
    }

    /// All that `print` prints is wording.
    pub(super) fn explain<T>(&mut self, print: impl FnOnce(&mut Self) -> T) -> T {
        self.as_one_part(print, |_| Meaning::Explanation)
    }

    /// All that `print` prints is one listing.
    pub(super) fn list<T>(&mut self, form: Form, print: impl FnOnce(&mut Self) -> T) -> T {
        let is_wanted = self.console.printout().is_some_and(|printout| printout.wants_findings);
        self.findings = is_wanted.then(Vec::new);
        self.as_one_part(print, |run| {
            Meaning::Listing(form, run.findings.take().unwrap_or_default())
        })
    }

    fn as_one_part<T>(
        &mut self,
        print: impl FnOnce(&mut Self) -> T,
        meaning: impl FnOnce(&mut Self) -> Meaning,
    ) -> T {
        let first = self.console.printout().map_or(0, |printout| printout.parts.len());
        let result = print(self);
        let meaning = meaning(self);
        if let Some(printout) = self.console.printout() {
            printout.join_from(first, meaning);
        }
        result
    }

    /// The time in the editor does not count towards the time limit.
    pub(super) fn edit(&mut self, path: &Path, line: usize) -> Result<(), String> {
        let edited = self.console.edit(path, line);
        (self.started, self.has_printed) = (Instant::now(), true);
        edited.unwrap_or(Err(
            "`:edit` works only on a terminal, and not while you are recording".to_owned()
        ))
    }

    fn reassure_after(&mut self, patience: Duration, place: &dyn Fn() -> Option<Span>) {
        let Some(since) = &mut self.silent_since else { return };
        if std::mem::take(&mut self.has_printed) {
            *since = Instant::now();
        } else if since.elapsed() > patience {
            self.silent_since = None;
            let place = place().map_or(String::new(), |place| describe(&place));
            self.console.reassure(&format!("still running{place}; Ctrl-C stops it"));
        }
    }

    /// Gets ready to give the same answers again, under this limit on memory. False if it cannot.
    pub fn start_over(&mut self, memory: usize) -> bool {
        self.earlier_answers = std::mem::take(&mut self.answers);
        self.random_state = None;
        self.limits.memory = memory;
        self.earlier_answers.are_all_kept()
    }

    /// Something other than text has shown that the program is alive.
    pub(super) fn note_output(&mut self) {
        self.has_printed = true;
    }

    pub(super) fn has_time_limit(&self) -> bool {
        self.limits.time.is_some()
    }

    pub fn was_interrupted(&self) -> bool {
        self.halt == Some(Halt::Interrupted)
    }

    pub(super) fn has_met_the_world(&self) -> bool {
        self.has_displayed || !self.answers.is_empty()
    }

    /// The answers so far. Those that follow begin with a seed that goes on with the same numbers.
    pub(super) fn take_answers(&mut self) -> Answers {
        std::mem::replace(
            &mut self.answers,
            Answers { seed: self.random_state, ..Answers::default() },
        )
    }
}

fn describe(place: &Span) -> String {
    let code = shortened(place.text().lines().next().unwrap_or_default(), 40);
    let line = place.position().line;
    match place.source.origin {
        Origin::File(_) | Origin::Url(_) => format!(" `{code}` at {}:{line}", place.source.name),
        _ if place.source.text.trim_end().contains('\n') => format!(" `{code}` on line {line}"),
        _ => format!(" `{code}`"),
    }
}

impl Screen for Run<'_> {
    fn print(&mut self, text: &Styled) {
        match &mut self.kept {
            Some(kept) => {
                let start = kept.len();
                kept.extend(text.pieces.iter().map(|piece| piece.text.as_str()).chain(["\n"]));
                let escape = |byte| match byte {
                    b'\n' | b'\t' | b'"' | b'\\' => 1,
                    ..b' ' | 0x7f => 5,
                    _ => 0,
                };
                self.kept_escapes += kept[start..].bytes().map(escape).sum::<usize>();
            }
            None => {
                self.has_printed = true;
                self.console.print(text);
            }
        }
    }

    fn width(&self) -> usize {
        if self.kept.is_some() { 100 } else { self.console.width() }
    }

    fn has_colour(&self) -> bool {
        self.kept.is_none() && self.console.has_colour()
    }

    fn earlier_answer(&mut self) -> Option<Option<String>> {
        self.earlier_answers.prompts.take()
    }

    fn findings(&mut self) -> Option<&mut Vec<Findings>> {
        self.findings.as_mut()
    }
}

impl Host for Run<'_> {
    fn display(&mut self, line: &str) {
        self.has_displayed = true;
        self.console.note_display(line);
        self.print(&Styled::plain(line));
    }

    fn draw(&mut self, picture: &Picture) {
        self.has_displayed = true;
        if self.kept.is_none() {
            self.print(&view::data::diagram(picture, self.width()));
        }
    }

    fn prompt(&mut self, question: &str) -> Option<String> {
        let asked = Instant::now();
        let answer = self
            .answers
            .prompts
            .answer(&mut self.earlier_answers.prompts, || self.console.prompt(question));
        self.started += asked.elapsed();
        self.has_printed = true;
        answer
    }

    fn time(&mut self) -> f64 {
        self.answers.times.answer(&mut self.earlier_answers.times, || self.console.time())
    }

    /// SplitMix64. Transcripts store only the seed, so this must never change.
    fn random(&mut self) -> f64 {
        let first = || self.earlier_answers.seed.unwrap_or_else(|| self.console.seed());
        let seed = *self.answers.seed.get_or_insert_with(first);
        let state = self.random_state.unwrap_or(seed).wrapping_add(0x9e37_79b9_7f4a_7c15);
        self.random_state = Some(state);
        let mixed = (state ^ (state >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ (mixed >> 31)) >> 11) as f64 / (1u64 << 53) as f64
    }

    fn exhibit(&mut self, exhibit: &Exhibit) -> Result<(), Fault> {
        self.has_displayed = true;
        self.present(exhibit)
    }

    fn file_away(&mut self, exhibit: &Exhibit) -> Result<(), Fault> {
        self.write_media(exhibit).map(drop)
    }

    fn shows_animations(&mut self) -> bool {
        self.is_watched()
    }

    fn stop_sounds(&mut self) {
        self.console.stop_sounds();
    }

    fn fetch(&mut self, url: &str) -> Result<Option<Rc<[u8]>>, Fault> {
        if !self.limits.network {
            return Err(Fault::NoNetwork);
        } else if !self.fetched.contains_key(url) {
            let time_left =
                self.limits.time.map(|time| time.saturating_sub(self.started.elapsed()));
            let bytes = crate::program::fetch_image(url, time_left);
            self.poll(0)?;
            if let Err(reason) = &bytes {
                self.console.reassure(&format!("cannot fetch {url}: {reason}; its rune is blank"));
            }
            self.fetched.insert(url.to_owned(), bytes.ok().map(Rc::from));
        }
        Ok(self.fetched[url].clone())
    }

    fn offer_place(&mut self, place: &dyn Fn() -> Option<Span>) {
        self.reassure_after(PATIENCE, place);
    }

    fn poll(&mut self, more_bytes: usize) -> Result<(), Halt> {
        // For what runs without offering a place. Reading the clock at every poll would be slow.
        self.polls = self.polls.wrapping_add(1);
        if self.polls.is_multiple_of(32) {
            self.reassure_after(PATIENCE + Duration::from_secs(1), &|| None);
        }
        let Limits { memory, time, memory_in_use, .. } = self.limits;
        // The text that is kept will be copied once more, to be written out.
        let wanted = more_bytes
            .saturating_add(self.kept.as_ref().map_or(0, |kept| kept.len() + self.kept_escapes));
        let halt = self
            .console
            .halt()
            .or_else(|| {
                (memory_in_use().saturating_add(wanted) > memory)
                    .then_some(Halt::Memory { limit: memory })
            })
            .or_else(|| time.filter(|time| self.started.elapsed() > *time).map(Halt::Timeout));
        let Some(halt) = halt else { return Ok(()) };
        self.halt.get_or_insert(halt);
        self.console.note_halt();
        Err(halt)
    }
}
