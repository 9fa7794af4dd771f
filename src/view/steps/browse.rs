//! The substitution model in the viewer: the current step, under those that led to it.

use rustc_hash::FxHashSet;

use super::closing::Closer;
use super::follow::warm_up_from;
use super::job::{DEFAULT_LIMIT, Job};
use super::line_text::LinePrinter;
use super::lines::{Lister, StepLine};
use super::options::has_standalone_steps;
use super::timeline::{Granularity, Snapshot, Steppable, Stop};
use super::viewer::{Cursor, KeyHelp, Model, notice};
use super::{Pane, Screen, StepOptions, listing, thumbnails};
use crate::diagnostic::Diagnostic;
use crate::runtime::Host;
use crate::stepper::{Next, Presenter, Role, Row, Statistics, Stepper, as_listed};
use crate::styled::{Style, Styled, grouped};
use crate::term::{Layout, Term};
use crate::view::RunEnding;

/// The rows of a step may change until so many more have been taken.
const LOOKAHEAD: usize = 2;

/// Past so many lines, the earlier ones are forgotten, and made again if the user goes back.
const MOST_LINES: usize = 50_000;

struct Substitution {
    /// The job's options, in which the keys change `calls` and `full`.
    options: StepOptions,
    has_colour: bool,
    has_standalone: bool,
    cache: Option<LineCache>,
    /// The side calculations that the user has opened or closed, by their opening rows' steps and depths.
    toggled: FxHashSet<(usize, usize)>,
    /// The last step that has been on the screen.
    furthest: usize,
}

/// The lines of the steps from `start` to `end`.
struct LineCache {
    lister: Lister,
    /// The state at `end`. The timeline's own state will not do: a lambda is named by its identity,
    /// and going back and stepping again would give it a new one.
    snapshot: Snapshot<Stepper>,
    settled: Vec<StepLine>,
    start: usize,
    end: usize,
    width: usize,
}

/// Runs until the user leaves, and then prints the steps they saw.
pub fn browse(job: &Job, pane: Box<dyn Pane>, screen: &mut dyn Screen) -> Option<RunEnding> {
    let mut model = Substitution {
        options: job.options.clone(),
        has_colour: screen.has_colour(),
        has_standalone: has_standalone_steps(job.program.language, job.settings.rules.order),
        cache: None,
        toggled: FxHashSet::default(),
        furthest: 0,
    };
    let mut cursor = Cursor::new(job.start(screen), pane, screen);
    if let Some(step) = job.options.at {
        cursor.timeline.seek(step, &mut cursor.host).ok();
        cursor.current = cursor.timeline.position();
    }
    cursor.browse(&mut model, job.notices);
    cursor.current = model.furthest.min(cursor.current + DEFAULT_LIMIT / 2);
    let (mut lines, ending) = (model.lines(&mut cursor), cursor.ending());
    drop(cursor);
    lines.drain(..lines.len().saturating_sub(DEFAULT_LIMIT));
    if let Some(first) = lines.first().filter(|first| first.row.step > 0) {
        let note = format!("… from step {}:", grouped(first.row.step));
        screen.print(&Styled::new(Style::Faint, &note));
    }
    let printer =
        LinePrinter::new(&model.options, model.options.width_or(screen.width()), model.has_colour);
    if !lines.is_empty() {
        screen.print(&Styled::joined(
            &listing::screen_lines(&lines, printer, &model.options).concat(),
        ));
    }
    ending.inspect(|ending| screen.print(&ending.summary(false)))
}

impl Substitution {
    /// Makes the lines up to this step, unless the run stops first.
    fn make_lines(&mut self, step: usize, cursor: &mut Cursor<Stepper>) -> Result<(), Stop> {
        let width = self.options.width_or(cursor.width()).min(cursor.width());
        let start = warm_up_from(step, &self.options);
        let Cursor { timeline, host, .. } = cursor;
        let serves = |cache: &LineCache| {
            let is_in_reach = start <= cache.end
                && (cache.start <= start || cache.start + (step - start) / 2 <= step);
            is_in_reach && cache.width == width && cache.settled.len() < MOST_LINES
        };
        let cache = match self.cache.take().filter(serves) {
            Some(cache) => self.cache.insert(cache),
            None => {
                timeline.seek(start, host)?;
                let (mut lister, snapshot) =
                    (Lister::new(&self.options, width), timeline.snapshot());
                lister.gives_hint = true;
                lister.follow(&snapshot.run, Vec::new());
                let settled = Vec::new();
                self.cache.insert(LineCache { lister, snapshot, settled, start, end: start, width })
            }
        };
        while cache.end < step {
            timeline.advance_copy(&mut cache.snapshot, host)?;
            let output = timeline.output(cache.end, cache.end + 1).cloned().collect();
            cache.lister.follow(&cache.snapshot.run, output);
            cache.lister.take_settled(|line| cache.settled.push(line));
            cache.end += 1;
        }
        Ok(())
    }

    /// Makes the lines up to this step final, by looking a few steps ahead. It does not look past a
    /// call of `prompt`, so that the user is asked no question before its step.
    fn make_final_lines(&mut self, step: usize, cursor: &mut Cursor<Stepper>) -> Result<(), Stop> {
        self.make_lines(step, cursor)?;
        for later in step..step + LOOKAHEAD {
            let is_new = later + 1 == cursor.timeline.marks().len();
            let asks = is_new
                && self.cache.as_ref().is_some_and(|cache| cache.snapshot.run.calls("prompt"));
            if asks || self.make_lines(later + 1, cursor).is_err() {
                break;
            }
        }
        Ok(())
    }

    /// All the lines that have been made up to this step, whether they are shown or not.
    fn made(&self, step: usize) -> impl Iterator<Item = StepLine> {
        let settled = self.cache.iter().flat_map(|cache| &cache.settled).cloned();
        let lines = settled.chain(self.cache.iter().flat_map(|cache| cache.lister.unsettled().0));
        lines.take_while(move |line| line.row.step <= step)
    }

    /// The lines that are shown up to this step, and what is left to show if the listing ends there.
    fn shown(&self, step: usize) -> (Vec<StepLine>, Closer) {
        let mut closer = Closer::default();
        let show = |line: StepLine| closer.push(line, |opening| self.is_closed(opening));
        (self.made(step).filter_map(show).collect(), closer)
    }

    fn is_closed(&self, opening: &Row) -> bool {
        self.options.depth.is_some_and(|depth| opening.depth > depth)
            != self.toggled.contains(&(opening.step, opening.depth))
    }

    /// The lines to show, up to the current step.
    fn lines(&mut self, cursor: &mut Cursor<Stepper>) -> Vec<StepLine> {
        self.make_final_lines(cursor.current, cursor).ok();
        let (mut lines, closer) = self.shown(cursor.current);
        lines.extend(closer.finish());
        lines
    }

    /// Goes to the first later step with a line that is wanted, or else as far as the run goes.
    fn go_on(
        &mut self,
        cursor: &mut Cursor<Stepper>,
        is_wanted: impl Fn(&StepLine) -> bool,
    ) -> Result<(), Stop> {
        let (from, mut step) = (cursor.current, cursor.current);
        loop {
            step += 1 + (step - from) / 4;
            let stop = self.make_final_lines(step, cursor);
            let found =
                self.shown(step).0.into_iter().find(|line| line.row.step > from && is_wanted(line));
            if found.is_some() || stop.is_err() {
                let reached = self.cache.as_ref().map_or(from, |cache| cache.end.min(step));
                cursor.current = found.map_or(reached, |line| line.row.step);
                return stop;
            }
        }
    }

    /// Opens the side calculation that has just been passed over, or else closes the innermost that the
    /// current step belongs to, and goes to its end.
    fn toggle(&mut self, cursor: &mut Cursor<Stepper>) -> Option<()> {
        let (lines, current) = (self.lines(cursor), cursor.current);
        let own = lines.iter().rev().take_while(|line| line.row.step == current);
        let closed = own.clone().find_map(|line| line.opening.as_deref());
        let ended = own.filter(|line| matches!(line.row.role, Role::Closing(_))).last();
        let depth = ended.or(lines.last())?.row.depth;
        let mut rows = lines.iter().rev().map(|line| &line.row);
        let opening = closed
            .or_else(|| rows.find(|row| matches!(row.role, Role::Opening) && row.depth == depth))?;
        let key = (opening.step, opening.depth);
        if !self.toggled.remove(&key) {
            self.toggled.insert(key);
        }
        if self.is_closed(opening) && ended.is_none() {
            self.go_on(cursor, |line| line.row.depth <= depth).ok();
        }
        Some(())
    }

    /// The latest definition of a name up to the current step.
    fn definition(&self, name: &str, step: usize) -> Option<Term> {
        let definitions = self.made(step).flat_map(|line| line.row.definitions);
        Some(definitions.filter(|definition| *definition.name == *name).last()?.term)
    }
}

impl Model<Stepper> for Substitution {
    fn granularity(&self) -> Granularity {
        self.options.granularity()
    }

    fn keys(&self) -> Vec<KeyHelp> {
        [&[("x", "close or open")], &self.options.keys()[..], &[("s", "as program")]].concat()
    }

    fn forward(&mut self, cursor: &mut Cursor<Stepper>) -> Option<Result<(), Stop>> {
        Some(self.go_on(cursor, |_| true))
    }

    fn previous(&mut self, cursor: &mut Cursor<Stepper>) -> usize {
        let before = cursor.current.saturating_sub(1);
        self.make_final_lines(before, cursor).ok();
        self.shown(before).0.last().map_or(before, |line| line.row.step)
    }

    fn handle_key(&mut self, key: char, cursor: &mut Cursor<Stepper>) -> Vec<Styled> {
        match key {
            'x' if self.toggle(cursor).is_none() => {
                return notice("this step is in no side calculation", cursor.width());
            }
            'c' | 'z' => {
                *(if key == 'c' { &mut self.options.calls } else { &mut self.options.full }) ^=
                    true;
                self.cache = None;
                self.toggled.clear();
            }
            's' if self.has_standalone => {
                return Styled::plain(cursor.run().standalone().trim_end()).lines();
            }
            's' => {
                let reason = "a step is a program only in chapters 1 and 2, in applicative order";
                return notice(reason, cursor.width());
            }
            _ => {}
        }
        Vec::new()
    }

    fn rows(&mut self, cursor: &mut Cursor<Stepper>, room: usize) -> Vec<Styled> {
        self.furthest = self.furthest.max(cursor.current);
        let (lines, (width, height)) = (self.lines(cursor), cursor.host.pane.size());
        let lines = &lines[lines.len().saturating_sub(height)..];
        let columns = self.options.width_or(width).min(width);
        let printer = LinePrinter::new(&self.options, columns, self.has_colour);
        let mut steps = listing::screen_lines(lines, printer, &self.options);
        let last = lines.last().filter(|_| room >= 2 * thumbnails::ROWS);
        let runes = last.map_or(&[][..], |line| &line.row.runes);
        let pictures =
            thumbnails::strip(runes, width, self.has_colour, &mut |bytes| cursor.host.poll(bytes));
        let current = around_redex(steps.pop().unwrap_or_default(), room - pictures.len());
        let mut rows = [steps.concat(), current, pictures].concat();
        rows.split_off(rows.len().saturating_sub(room))
    }

    fn mentions(&mut self, text: &str, cursor: &mut Cursor<Stepper>) -> bool {
        let step = cursor.timeline.position();
        let has_lines = self.make_lines(step, cursor).is_ok()
            && cursor.timeline.seek(step, &mut cursor.host).is_ok();
        let Some(cache) = self.cache.as_ref().filter(|_| has_lines) else { return false };
        let first = cache.settled.partition_point(|line| line.row.step < step);
        let (unsettled, listed) = (cache.lister.unsettled().0, as_listed(text));
        let lines = cache.settled[first..].iter().chain(&unsettled);
        let own =
            lines.take_while(|line| line.row.step <= step).filter(|line| line.row.step == step);
        own.flat_map(StepLine::texts).any(|part| part.contains(text) || part.contains(&*listed))
    }

    fn look_up(&mut self, typed: &str, cursor: &mut Cursor<Stepper>) -> Option<Styled> {
        let (step, width, stepper) = (cursor.current, cursor.width(), cursor.run());
        let in_listing = |name: &str| {
            let found = self.cache.as_mut()?.lister.look_up(stepper, name);
            found.or_else(|| self.definition(name, step))
        };
        let value = [typed, &as_listed(typed)]
            .into_iter()
            .find_map(in_listing)
            .or_else(|| Presenter::default().look_up(stepper, typed))?;
        Some(Layout { width, ..Layout::PROGRAM }.styled(&value))
    }

    fn summary(&self, ending: &RunEnding, _: &Stepper) -> Styled {
        ending.summary(false)
    }
}

/// At most `room` of a step's rows, starting a little above its redex.
fn around_redex(mut rows: Vec<Styled>, room: usize) -> Vec<Styled> {
    let has_redex = |row: &Styled| row.pieces.iter().any(|piece| piece.emphasis.redex);
    let redex = rows.iter().position(has_redex).unwrap_or(0);
    rows.drain(..redex.saturating_sub(room / 2).min(rows.len().saturating_sub(room)));
    rows.truncate(room);
    rows
}

impl Steppable for Stepper {
    fn step(&mut self, host: &mut dyn Host) -> bool {
        Stepper::step(self, host)
    }

    fn position(&self) -> usize {
        Stepper::statistics(self).steps
    }

    fn size(&self) -> usize {
        Stepper::size(self)
    }

    fn error(&self) -> Option<&Diagnostic> {
        Stepper::error(self)
    }

    fn outcome(&self, host: &mut dyn Host) -> Option<Result<String, Diagnostic>> {
        Stepper::outcome(self, host)
    }

    fn statistics(&self) -> Statistics {
        Stepper::statistics(self)
    }

    fn granularity(&self) -> Granularity {
        if self.is_in_outline() { Granularity::Outline } else { Granularity::Step }
    }

    fn shown_call(&self) -> Option<usize> {
        let Next::Call { tail } = self.next() else { return None };
        Some(Stepper::call_depth(self) + usize::from(!tail))
    }

    fn calls(&self, name: &str) -> bool {
        self.next_callee() == Some(name)
    }

    fn is_at_debugger(&self) -> bool {
        self.next() == Next::Debugger
    }

    fn call_depth(&self) -> usize {
        Stepper::call_depth(self)
    }

    fn has_left(&self, depth: usize) -> bool {
        Stepper::has_left(self, depth)
    }
}
