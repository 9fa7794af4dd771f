//! The host for one program or input. It joins a program to a console, under the limits.

use std::rc::Rc;
use std::time::Duration;

use rustc_hash::FxHashMap;

use super::answers::Answers;
use super::console::{Console, TextEditor, WIDTH};
use super::media::MediaFile;
use super::printout::{ListingForm, Meaning};
use crate::program::fetch_image;
use crate::runtime::scene::MediaItem;
use crate::runtime::{Fault, Halt, Host, Input, Number, Output, Picture};
use crate::source::{Origin, Span};
use crate::styled::{Style, Styled, shortened};
use crate::system::System;
use crate::view::steps::{Findings, Screen};
use crate::{media, view};

/// How long a program may be silent before the user is told that it still runs.
const PATIENCE: Duration = Duration::from_secs(3);

#[derive(Clone, Copy)]
pub struct Limits {
    pub memory: usize,
    /// For each program or input.
    pub time: Option<Duration>,
    pub memory_in_use: fn() -> usize,
    /// It has the clock, and the network.
    pub system: &'static dyn System,
    /// Whether `from_url` may fetch.
    pub network: bool,
}

pub struct Run<'a> {
    pub console: &'a mut dyn Console,
    width: usize,
    has_colour: bool,
    pub(super) limits: Limits,
    /// Like every moment here, it is a reading of the system's clock.
    started: Duration,
    /// `None` once the user has been told that the program still runs.
    silent_since: Option<Duration>,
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
    pub(super) last_picture: Option<MediaItem>,
    pub media_files: Vec<MediaFile>,
    /// By URL, as the viewer may run a step again.
    fetched: FxHashMap<String, Option<Rc<[u8]>>>,
}

impl<'a> Run<'a> {
    pub fn new(console: &'a mut dyn Console, limits: Limits) -> Run<'a> {
        let desktop = console.desktop().map(|it| (it.width(), it.has_colour()));
        let (width, has_colour) = desktop.unwrap_or((WIDTH, false));
        Run {
            console,
            width,
            has_colour,
            limits,
            started: limits.system.now(),
            silent_since: Some(limits.system.now()),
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

    pub(super) fn time_left(&self) -> Option<Duration> {
        Some(self.limits.time?.saturating_sub(self.limits.system.now() - self.started))
    }

    pub(super) fn is_screen(&mut self) -> bool {
        self.console.desktop().is_some_and(|desktop| desktop.is_screen())
    }

    /// A remark of the REPL's own.
    pub fn say(&mut self, text: &str) {
        let text = Styled::new(Style::Faint, &crate::styled::printable(text));
        self.as_one_part(|run| run.console.print(&text), |_| Meaning::Notice);
    }

    pub(super) fn print_value(&mut self, text: &str) {
        self.as_one_part(|run| run.print(&Styled::new(Style::Number, text)), |_| Meaning::Value);
    }

    /// Marks all that `print` prints as wording, which another release may change.
    pub(super) fn explain<T>(&mut self, print: impl FnOnce(&mut Self) -> T) -> T {
        self.as_one_part(print, |_| Meaning::Explanation)
    }

    /// Marks all that `print` prints as one listing, from which a replay reads the results.
    pub(super) fn list<T>(&mut self, form: ListingForm, print: impl FnOnce(&mut Self) -> T) -> T {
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

    /// The time that a person takes does not count towards the time limit.
    fn wait_for<T>(&mut self, person: impl FnOnce(&mut Self) -> T) -> T {
        let asked = self.limits.system.now();
        let answer = person(self);
        self.started += self.limits.system.now() - asked;
        self.has_printed = true;
        answer
    }

    pub(super) fn edit<T>(
        &mut self,
        edit: impl FnOnce(&dyn TextEditor) -> Result<T, String>,
    ) -> Result<T, String> {
        let absent = "`:edit` works only on a terminal, and not while you are recording";
        self.wait_for(|run| edit(run.console.desktop().and_then(|it| it.editor()).ok_or(absent)?))
    }

    fn reassure(&mut self, notice: &str) {
        if let Some(desktop) = self.console.desktop() {
            desktop.reassure(notice);
        }
    }

    fn reassure_after(&mut self, patience: Duration, place: &dyn Fn() -> Option<Span>) {
        let Some(since) = &mut self.silent_since else { return };
        let now = self.limits.system.now();
        if std::mem::take(&mut self.has_printed) {
            *since = now;
        } else if now - *since > patience {
            self.silent_since = None;
            let place = place().map_or(String::new(), |place| describe(&place));
            self.reassure(&format!("still running{place}; Ctrl-C stops it"));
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
        if self.kept.is_some() { WIDTH } else { self.width }
    }

    fn has_colour(&self) -> bool {
        self.kept.is_none() && self.has_colour
    }

    fn earlier_answer(&mut self) -> Option<Option<String>> {
        self.earlier_answers.prompts.take()
    }

    fn findings(&mut self) -> Option<&mut Vec<Findings>> {
        self.findings.as_mut()
    }
}

impl Output for Run<'_> {
    fn display(&mut self, line: &str) {
        self.has_displayed = true;
        if let Some(printout) = self.console.printout() {
            printout.has_imitation |= media::looks_like_sketch(line);
        }
        self.print(&Styled::plain(line));
    }

    fn draw(&mut self, picture: &Picture) {
        self.has_displayed = true;
        if self.kept.is_none() {
            self.print(&view::data::diagram(picture, self.width()));
        }
    }

    fn show_media(&mut self, item: &MediaItem) -> Result<(), Fault> {
        self.has_displayed = true;
        self.present(item)
    }

    fn write_media(&mut self, item: &MediaItem) -> Result<(), Fault> {
        self.keep_in_folder(item).map(drop)
    }

    fn shows_animations(&mut self) -> bool {
        self.wants_media()
    }

    fn stop_sounds(&mut self) {
        if let Some(devices) = self.devices() {
            devices.stop_sounds();
        }
    }
}

impl Input for Run<'_> {
    fn prompt(&mut self, question: &str) -> Option<String> {
        self.wait_for(|run| {
            let ask = || run.console.world().prompt(question);
            run.answers.prompts.answer(&mut run.earlier_answers.prompts, ask)
        })
    }

    /// Random numbers are SplitMix64's. Transcripts store only the seed, so this must never change.
    fn number(&mut self, wanted: Number) -> f64 {
        let world = self.console.world();
        if let Number::Time = wanted {
            return self.answers.times.answer(&mut self.earlier_answers.times, || world.time());
        }
        let first = || self.earlier_answers.seed.unwrap_or_else(|| world.seed());
        let seed = *self.answers.seed.get_or_insert_with(first);
        let state = self.random_state.unwrap_or(seed).wrapping_add(0x9e37_79b9_7f4a_7c15);
        self.random_state = Some(state);
        let mixed = (state ^ (state >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ (mixed >> 31)) >> 11) as f64 / (1u64 << 53) as f64
    }

    fn fetch(&mut self, url: &str) -> Result<Option<Rc<[u8]>>, Fault> {
        if !self.limits.network {
            return Err(Fault::NoNetwork);
        } else if !self.fetched.contains_key(url) {
            let bytes = fetch_image(url, self.limits.system, self.time_left());
            self.poll(0)?;
            if let Err(error) = &bytes {
                self.reassure(&format!(
                    "cannot fetch {url}: {}; its rune is blank",
                    error.reason()
                ));
            }
            self.fetched.insert(url.to_owned(), bytes.ok().map(Rc::from));
        }
        Ok(self.fetched[url].clone())
    }
}

impl Host for Run<'_> {
    fn output(&mut self) -> &mut dyn Output {
        self
    }

    fn input(&mut self) -> &mut dyn Input {
        self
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
            .or_else(|| {
                time.filter(|_| self.time_left() == Some(Duration::ZERO)).map(Halt::Timeout)
            });
        let Some(halt) = halt else { return Ok(()) };
        self.halt.get_or_insert(halt);
        if let Some(printout) = self.console.printout() {
            printout.was_halted = true;
        }
        Err(halt)
    }
}
