//! The substitution model in the viewer: the current step, under those that led to it.

use rustc_hash::FxHashSet;

use super::closing::Closer;
use super::follow::run_up;
use super::lines::{Line, Lister};
use super::listing::Columns;
use super::options::has_standalone_steps;
use super::timeline::{Grain, Moment, Steppable, Stop};
use super::trace::{DEFAULT_LIMIT, Ending, Job};
use super::viewer::{Cursor, Legend, Model, notice};
use super::{Pane, Screen, StepOptions, thumbnails};
use crate::diagnostic::Diagnostic;
use crate::runtime::Host;
use crate::stepper::{Next, Presenter, Role, Row, Statistics, Stepper, as_listed};
use crate::styled::{Style, Styled, grouped};
use crate::term::{Layout, Term};

/// The rows of a step may change until so many more have been taken.
const LOOKAHEAD: usize = 2;

/// Past so many lines, the earlier ones are forgotten, and made again if the user goes back.
const MOST_LINES: usize = 50_000;

struct Substitution {
    /// The job's, but the keys change `calls` and `full`.
    options: StepOptions,
    brackets: bool,
    has_standalone: bool,
    reel: Option<Reel>,
    /// The side calculations that the user has opened or closed, by their opening rows' steps and depths.
    toggled: FxHashSet<(usize, usize)>,
    /// The last step that has been on the screen.
    furthest: usize,
}

/// The lines of the steps from `start` to `end`.
struct Reel {
    lister: Lister,
    /// The state at `end`. A lambda keeps its name by its identity, which going back and stepping again would change.
    moment: Moment<Stepper>,
    settled: Vec<Line>,
    start: usize,
    end: usize,
    width: usize,
}

/// Runs until the user leaves, and then prints the steps they saw.
pub fn browse(job: &Job, pane: Box<dyn Pane>, screen: &mut dyn Screen) -> Option<Ending> {
    let mut model = Substitution {
        options: job.options.clone(),
        brackets: !screen.has_colour(),
        has_standalone: has_standalone_steps(job.program.language, job.settings.rules.order),
        reel: None,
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
        screen.print(&Styled::new(
            Style::Faint,
            &format!("… from step {}:", grouped(first.row.step)),
        ));
    }
    Columns::new(&model.options, model.options.width_or(screen.width()), model.brackets)
        .print(&lines, screen);
    ending.inspect(|ending| screen.print(&ending.summary(false)))
}

impl Substitution {
    /// Makes the lines up to this step, unless the run stops first.
    fn wind(&mut self, step: usize, cursor: &mut Cursor<Stepper>) -> Result<(), Stop> {
        let (width, start) = (
            self.options.width_or(cursor.width()).min(cursor.width()),
            run_up(step, &self.options),
        );
        let Cursor { timeline, host, .. } = cursor;
        let serves = |reel: &Reel| {
            let is_in_reach = start <= reel.end
                && (reel.start <= start || reel.start + (step - start) / 2 <= step);
            is_in_reach && reel.width == width && reel.settled.len() < MOST_LINES
        };
        let reel = match self.reel.take().filter(serves) {
            Some(reel) => self.reel.insert(reel),
            None => {
                timeline.seek(start, host)?;
                let lister = Lister::new(timeline.run(), &self.options, width, true);
                self.reel.insert(Reel {
                    lister,
                    moment: timeline.moment(),
                    settled: Vec::new(),
                    start,
                    end: start,
                    width,
                })
            }
        };
        while reel.end < step {
            timeline.advance_copy(&mut reel.moment, host)?;
            reel.lister.follow(
                &reel.moment.run,
                timeline.output(reel.end, reel.end + 1).cloned().collect(),
            );
            reel.lister.take_settled(|line| reel.settled.push(line));
            reel.end += 1;
        }
        Ok(())
    }

    /// Makes the lines up to this step, as they will stay. The user is asked no question ahead of its step.
    fn settle(&mut self, step: usize, cursor: &mut Cursor<Stepper>) -> Result<(), Stop> {
        self.wind(step, cursor)?;
        for later in step..step + LOOKAHEAD {
            let is_new = later + 1 == cursor.timeline.marks().len();
            let asks =
                is_new && self.reel.as_ref().is_some_and(|reel| reel.moment.run.calls("prompt"));
            if asks || self.wind(later + 1, cursor).is_err() {
                break;
            }
        }
        Ok(())
    }

    /// All the lines that have been made up to this step, whether they are shown or not.
    fn made(&self, step: usize) -> impl Iterator<Item = Line> {
        let lines = self
            .reel
            .iter()
            .flat_map(|reel| reel.settled.iter().cloned().chain(reel.lister.unsettled().0));
        lines.take_while(move |line| line.row.step <= step)
    }

    /// The lines that are shown up to this step, and what is left to show if the listing ends there.
    fn shown(&self, step: usize) -> (Vec<Line>, Closer) {
        let mut closer = Closer::default();
        let show = |line: Line| {
            let closes = self.is_closed(&line.row);
            closer.push(line, closes)
        };
        (self.made(step).filter_map(show).collect(), closer)
    }

    fn is_closed(&self, opening: &Row) -> bool {
        self.options.depth.is_some_and(|depth| opening.depth > depth)
            != self.toggled.contains(&(opening.step, opening.depth))
    }

    /// Those up to the current step.
    fn lines(&mut self, cursor: &mut Cursor<Stepper>) -> Vec<Line> {
        self.settle(cursor.current, cursor).ok();
        let (mut lines, closer) = self.shown(cursor.current);
        lines.extend(closer.finish());
        lines
    }

    /// Goes to the first later step with a line that is wanted, or else as far as the run goes.
    fn go_on(
        &mut self,
        cursor: &mut Cursor<Stepper>,
        is_wanted: impl Fn(&Line) -> bool,
    ) -> Result<(), Stop> {
        let (from, mut step) = (cursor.current, cursor.current);
        loop {
            step += 1 + (step - from) / 4;
            let stop = self.settle(step, cursor);
            let found =
                self.shown(step).0.into_iter().find(|line| line.row.step > from && is_wanted(line));
            if found.is_some() || stop.is_err() {
                cursor.current = found
                    .map_or(self.reel.as_ref().map_or(from, |reel| reel.end.min(step)), |line| {
                        line.row.step
                    });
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
        definitions
            .filter(|definition| *definition.name == *name)
            .last()
            .map(|definition| definition.term)
    }
}

impl Model for Substitution {
    type Run = Stepper;

    fn grain(&self) -> Grain {
        self.options.grain()
    }

    fn keys(&self) -> Vec<Legend> {
        [&[("x", "close or open")], &self.options.keys()[..], &[("s", "as program")]].concat()
    }

    fn forward(&mut self, cursor: &mut Cursor<Stepper>) -> Option<Result<(), Stop>> {
        Some(self.go_on(cursor, |_| true))
    }

    fn previous(&mut self, cursor: &mut Cursor<Stepper>) -> usize {
        let before = cursor.current.saturating_sub(1);
        self.settle(before, cursor).ok();
        self.shown(before).0.last().map_or(before, |line| line.row.step)
    }

    fn obey(&mut self, key: char, cursor: &mut Cursor<Stepper>) -> Vec<Styled> {
        match key {
            'x' if self.toggle(cursor).is_none() => {
                return notice("this step is in no side calculation", cursor.width());
            }
            'c' | 'z' => {
                *(if key == 'c' { &mut self.options.calls } else { &mut self.options.full }) ^=
                    true;
                self.reel = None;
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
        let mut steps =
            Columns::new(&self.options, self.options.width_or(width).min(width), self.brackets)
                .rows(lines);
        let runes = lines
            .last()
            .filter(|_| room >= 2 * thumbnails::ROWS)
            .map_or(&[][..], |line| &line.row.runes);
        let pictures =
            thumbnails::strip(runes, width, !self.brackets, &mut |bytes| cursor.host.poll(bytes));
        let current = around_redex(steps.pop().unwrap_or_default(), room - pictures.len());
        let mut rows = [steps.concat(), current, pictures].concat();
        rows.split_off(rows.len().saturating_sub(room))
    }

    fn mentions(&mut self, text: &str, cursor: &mut Cursor<Stepper>) -> bool {
        let step = cursor.timeline.position();
        let has_wound =
            self.wind(step, cursor).is_ok() && cursor.timeline.seek(step, &mut cursor.host).is_ok();
        let Some(reel) = self.reel.as_ref().filter(|_| has_wound) else { return false };
        let (unsettled, first) =
            (reel.lister.unsettled().0, reel.settled.partition_point(|line| line.row.step < step));
        let lines =
            reel.settled[first..].iter().chain(&unsettled).skip_while(|line| line.row.step < step);
        let listed = as_listed(text);
        lines
            .take_while(|line| line.row.step == step)
            .flat_map(Line::texts)
            .any(|part| part.contains(text) || part.contains(&*listed))
    }

    fn look_up(&mut self, typed: &str, cursor: &mut Cursor<Stepper>) -> Option<Styled> {
        let (step, width, stepper) = (cursor.current, cursor.width(), cursor.run());
        let in_listing = |name: &str| {
            self.reel
                .as_mut()?
                .lister
                .look_up(stepper, name)
                .or_else(|| self.definition(name, step))
        };
        let value = [typed, &as_listed(typed)]
            .into_iter()
            .find_map(in_listing)
            .or_else(|| Presenter::default().look_up(stepper, typed))?;
        Some(Layout { width, ..Layout::PROGRAM }.styled(&value))
    }

    fn summary(&self, ending: &Ending, _: &Stepper) -> Styled {
        ending.summary(false)
    }
}

/// At most `room` of a step's rows, starting a little above its redex.
fn around_redex(mut rows: Vec<Styled>, room: usize) -> Vec<Styled> {
    let redex = rows
        .iter()
        .position(|row| row.pieces.iter().any(|piece| piece.emphasis.redex))
        .unwrap_or(0);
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

    fn grain(&self) -> Grain {
        if self.is_in_outline() { Grain::Outline } else { Grain::Step }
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
