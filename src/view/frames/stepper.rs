//! A run of the machine, counted in steps: the transitions that change a frame or a box, or that
//! enter or leave a call.

use std::rc::Rc;

use super::capture::{Selection, capture};
use super::diagram::Diagram;
use crate::cse::{Control, Event, Instruction, Machine, Transition};
use crate::diagnostic::Diagnostic;
use crate::program::Program;
use crate::runtime::{Halt, Host, Memory};
use crate::stepper::Statistics;
use crate::styled::{Style, Styled, counted};
use crate::term::{Kind, Term, Value};
use crate::view::steps::{
    Capturing, DEFAULT_LIMIT, Findings, Granularity, LAST, Screen, StepOptions, Steppable,
};
use crate::view::{ProgramOutput, RunEnding};

/// In transitions, a few seconds' work. It keeps `--limit` meaningful for a loop that changes nothing.
const LONGEST_STEP: usize = 50_000_000;

/// The default limit when only the last step is drawn. Steps that are not shown cost little.
const LIMIT_FOR_LAST_PICTURE: usize = 1_000_000;

/// More than any picture shows. With the older ones forgotten, a long run stays small.
const DEAD_FRAMES_KEPT: usize = 500;

/// What to step, and how.
pub struct Job<'a> {
    /// What has been defined before the program runs.
    pub earlier: &'a Machine,
    pub program: &'a Program,
    pub options: &'a StepOptions,
    /// The columns of a listing.
    pub width: usize,
}

#[derive(Clone)]
pub struct FrameStepper {
    pub machine: Machine,
    /// The latest transition, or `None` at the start.
    pub last: Option<Transition>,
    pub steps: usize,
    main: Term,
    granularity: Granularity,
    /// The functions whose calls have no steps inside, and the depth of such a call that is under way.
    skip: Rc<[String]>,
    skipping: Option<usize>,
}

impl Job<'_> {
    pub fn start(&self) -> FrameStepper {
        self.start_keeping(if self.options.summary { 0 } else { DEAD_FRAMES_KEPT })
    }

    /// Starts a run that remembers at most this many dead frames.
    pub fn start_keeping(&self, dead_frames: usize) -> FrameStepper {
        let (mut machine, options) = (self.earlier.clone(), self.options);
        machine.keep_frames(dead_frames);
        machine.load(self.program);
        let skip = options.skip.as_slice().into();
        let (main, granularity) = (self.program.main.clone(), Granularity::Outline);
        FrameStepper { machine, last: None, steps: 0, main, granularity, skip, skipping: None }
    }

    /// Calls `visit` at the `wanted` step, or else at each step that the options ask for. It also
    /// gets what the program has shown since the visit before.
    pub fn run(
        &self,
        stepper: &mut FrameStepper,
        wanted: Option<usize>,
        screen: &mut dyn Screen,
        mut visit: impl FnMut(&FrameStepper, Vec<ProgramOutput>, &mut dyn Screen),
    ) -> RunEnding {
        let options = self.options;
        let limit = options.limit_or(match wanted {
            Some(LAST) => LIMIT_FOR_LAST_PICTURE,
            _ => DEFAULT_LIMIT.max(wanted.unwrap_or(0)),
        });
        let (mut output, mut shown) = (Vec::new(), Vec::new());
        let (keeps_output, mut has_visited, mut halt) = (screen.findings().is_some(), false, None);
        let mut show =
            |stepper: &FrameStepper, output: &mut Vec<ProgramOutput>, screen: &mut dyn Screen| {
                shown.extend(output.iter().filter(|_| keeps_output).cloned());
                visit(stepper, std::mem::take(output), screen);
                screen.poll(0).err()
            };
        loop {
            let number = stepper.number(options);
            let is_wanted = wanted
                .map_or(stepper.granularity >= options.granularity(), |wanted| wanted == number);
            if is_wanted && !options.summary {
                (halt, has_visited) = (show(stepper, &mut output, screen), true);
            }
            let host = &mut Capturing { host: screen, output: &mut output };
            if halt.is_some() || !stepper.go_on(options, limit, host) {
                break;
            }
        }
        if !has_visited && !options.summary {
            show(stepper, &mut output, screen);
        }
        let halted = halt.map(|halt| Err(self.halted(stepper, halt)));
        let outcome = halted.or_else(|| stepper.outcome(screen));
        let ending = RunEnding { outcome, statistics: stepper.statistics(), output };
        if let Some(findings) = screen.findings() {
            findings.push(Findings::of_ending(&ending, shown));
        }
        ending
    }

    /// The error of a run that reached a limit while it was being written.
    pub fn halted(&self, stepper: &FrameStepper, halt: Halt) -> Diagnostic {
        let place = stepper.machine.place().unwrap_or(self.program.value_span().clone());
        crate::library::diagnose(&halt.into(), &place, std::iter::empty())
    }
}

impl FrameStepper {
    /// Moves to the next state that has a number. At the limit it only looks whether the end is next.
    fn go_on(&mut self, options: &StepOptions, limit: usize, host: &mut Capturing) -> bool {
        if self.number(options) >= limit {
            let (mut ahead, mut output) = (self.clone(), Vec::new());
            let unseen = &mut Capturing { host: host.host, output: &mut output };
            if !ahead.go_on(options, limit + 1, unseen) && ahead.is_over() {
                *self = ahead;
                host.output.extend(output);
            }
            return false;
        }
        let (number, start) = (self.number(options), self.position());
        while self.number(options) == number {
            let taken = match limit == usize::MAX && !options.transitions {
                true => self.machine.advance(host),
                false if self.position() - start < LONGEST_STEP => self.machine.step(host),
                false => None,
            };
            let Some(transition) = taken else {
                self.last = self.last.take().filter(|last| last.event.is_none());
                return false;
            };
            self.take(transition);
        }
        true
    }

    fn take(&mut self, transition: Transition) {
        let depth = self.machine.depth();
        self.skipping = self.skipping.filter(|skipped| depth >= *skipped);
        self.granularity = match &transition.event {
            _ if self.skipping.is_some() => Granularity::Transition,
            Some(Event::Call { .. } | Event::Return { .. } | Event::Resume { .. }) => {
                Granularity::Outline
            }
            Some(_) => Granularity::Step,
            None => Granularity::Transition,
        };
        self.steps += usize::from(self.granularity > Granularity::Transition);
        self.last = Some(transition);
        if self.skip.iter().any(|name| self.calls(name)) {
            self.skipping = self.skipping.or(self.shown_call());
        }
    }

    /// The state's number, which counts transitions if they are shown, and else steps.
    pub fn number(&self, options: &StepOptions) -> usize {
        if options.transitions { self.position() } else { self.steps }
    }

    pub fn is_over(&self) -> bool {
        self.machine.result().is_some()
    }

    pub fn event(&self) -> Option<&Event> {
        self.last.as_ref()?.event.as_ref()
    }

    pub fn diagram(&self, selection: &Selection) -> Diagram {
        let current = Some(self.machine.current_frame());
        let mut diagram = capture(&self.machine, current, self.event(), selection);
        diagram.code.extend_from_slice(self.main.statements());
        diagram
    }

    /// The last line of a listing, which counts the calls and the frames.
    pub fn summary(&self, ending: &RunEnding, options: &StepOptions) -> Styled {
        let totals = self.machine.statistics();
        let mut counts = vec![counted(totals.calls, "call"), counted(totals.frames, "new frame")];
        counts.extend(options.transitions.then(|| counted(totals.transitions, "transition")));
        Styled::new(Style::Faint, &format!("{} ({})", counts.join(", "), ending.progress(true)))
    }
}

impl Steppable for FrameStepper {
    fn step(&mut self, host: &mut dyn Host) -> bool {
        self.machine.step(host).map(|transition| self.take(transition)).is_some()
    }

    fn position(&self) -> usize {
        self.machine.statistics().transitions
    }

    fn error(&self) -> Option<&Diagnostic> {
        self.machine.error()
    }

    fn outcome(&self, host: &mut dyn Host) -> Option<Result<String, Diagnostic>> {
        self.machine.outcome(host)
    }

    fn statistics(&self) -> Statistics {
        let totals = self.machine.statistics();
        let (calls, max_depth) = (totals.calls, totals.deepest);
        Statistics { steps: self.steps, calls, max_depth, ..Statistics::default() }
    }

    fn granularity(&self) -> Granularity {
        self.granularity
    }

    fn shown_call(&self) -> Option<usize> {
        let is_shown = matches!(self.event(), Some(Event::Call { .. }))
            && self.granularity == Granularity::Outline;
        is_shown.then(|| self.machine.depth())
    }

    /// The name may be the function's own, or the one that the call uses.
    fn calls(&self, name: &str) -> bool {
        let Some(Transition { taken, event, in_library, .. }) = &self.last else { return false };
        let Control::Instruction(Instruction::Call(_), call) = taken else { return false };
        let is_written = matches!(call.kind(), Kind::Call { callee, .. }
            if callee.kind().variable().is_some_and(|variable| &*variable.name == name)
                || matches!(callee.kind(), Kind::Value(Value::Primitive(own)) if own.row().name == name));
        let is_own = matches!(event, Some(Event::Call { function: Value::Function(function), .. })
            if self.machine.function_name(*function).as_deref() == Some(name));
        is_own || (is_written && !in_library)
    }

    fn is_at_debugger(&self) -> bool {
        matches!(self.event(), Some(Event::Debugger))
    }

    fn call_depth(&self) -> usize {
        self.machine.depth()
    }
}
