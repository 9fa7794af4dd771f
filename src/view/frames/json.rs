//! Steps of the environment model as lines of JSON. The last has every frame.

use rustc_hash::FxHashMap;
use serde_json::{Map, Value as Json, json};

use super::remark::{place, remark};
use super::stacks::stack_tops;
use super::stepper::{FrameStepper, Job};
use crate::cse::{Binding, Event, Frame, Machine};
use crate::runtime::{Halt, Host, brief};
use crate::term::{Handle, PrimitiveId, Value};
use crate::view::json::{EscapedOutput, line, merged};
use crate::view::steps::{Screen, StepOptions};
use crate::view::{ProgramOutput, RunEnding};

/// A step gives this many items of the control and of the stash. With whole stacks, the listing
/// of a deep recursion would grow quadratically.
const MOST_ITEMS: usize = 100;

/// The limits are checked each time that this many bytes of frames have been written.
const POLL_BYTES: usize = 1 << 20;

pub fn steps(job: &Job, screen: &mut dyn Screen) -> RunEnding {
    let mut all_output = EscapedOutput::default();
    let mut stepper = job.start_keeping(usize::MAX);
    let mut ending = job.run(&mut stepper, job.options.at, screen, |stepper, output, screen| {
        let output = ProgramOutput::text(&output);
        screen.print(&line(&step(stepper, &output, job.options)).into());
        all_output.push(&output);
    });
    all_output.push(&ProgramOutput::text(&ending.output));
    let frames = frames(&stepper.machine, screen).unwrap_or_else(|halt| {
        if !matches!(ending.outcome, Some(Err(_))) {
            ending.outcome = Some(Err(job.halted(&stepper, halt)));
        }
        String::new()
    });
    screen.print(&all_output.into_line_with(ending.json(), Some(("frames", frames))));
    ending
}

fn step(stepper: &FrameStepper, output: &str, options: &StepOptions) -> Json {
    let mut object = json!({
        "step": stepper.number(options),
        "rule": rule(stepper),
        "explanation": remark(stepper),
        "line": place(stepper).map(|span| span.position().line),
        "frame": stepper.machine.current_frame(),
    });
    if options.transitions {
        let (control, stash) = stack_tops(&stepper.machine, MOST_ITEMS);
        object = merged(object, json!({ "control": control, "stash": stash }));
    }
    if matches!(stepper.event(), Some(Event::Call { is_tail: true, .. })) {
        object["tail_call"] = true.into();
    }
    if !output.is_empty() {
        object["output"] = output.into();
    }
    object
}

fn rule(stepper: &FrameStepper) -> &'static str {
    match stepper.event() {
        Some(Event::Call { .. }) => "apply",
        Some(Event::Return { .. }) => "return",
        Some(Event::Block { .. }) => "block",
        Some(Event::Declare { .. }) => "declare",
        Some(Event::Assign { .. } | Event::Store { .. }) => "assign",
        Some(Event::Search(_)) => "search",
        Some(Event::Debugger) => "debugger",
        Some(Event::Resume { .. }) => "resume",
        None if stepper.machine.statistics().transitions == 0 => "start",
        None => "transition",
    }
}

/// The elements of `frames`. They are written one at a time, as a million would take gigabytes as a tree.
fn frames(machine: &Machine, host: &mut dyn Host) -> Result<String, Halt> {
    let mut objects = Objects { machine, numbers: FxHashMap::default() };
    let (mut text, mut polled_at) = (String::new(), 0);
    for frame in machine.frames() {
        text += if text.is_empty() { "" } else { "," };
        text += &line(&objects.frame(&frame));
        if text.len() > polled_at + POLL_BYTES {
            polled_at = text.len();
            // The text will be copied twice on its way out.
            host.poll(2 * text.len())?;
        }
    }
    Ok(text)
}

/// Numbers functions and arrays from 1, as they come up.
struct Objects<'a> {
    machine: &'a Machine,
    numbers: FxHashMap<ObjectId, usize>,
}

#[derive(PartialEq, Eq, Hash)]
enum ObjectId {
    Made(Handle),
    Primitive(PrimitiveId),
}

impl Objects<'_> {
    fn frame(&mut self, frame: &Frame) -> Json {
        let bindings = self.machine.bindings(frame).into_iter();
        let entry = |Binding { variable, value }| {
            (variable.name.to_string(), value.map_or(Json::Null, |value| self.value(&value)))
        };
        let bindings: Map<_, _> = bindings.map(entry).collect();
        json!({ "id": frame.id, "parent": frame.parent, "live": frame.is_live, "bindings": bindings })
    }

    fn value(&mut self, value: &Value) -> Json {
        let (sort, object) = match *value {
            Value::Array(array) => ("array", ObjectId::Made(array)),
            Value::Function(function) => ("function", ObjectId::Made(function)),
            Value::Primitive(primitive) => ("function", ObjectId::Primitive(primitive)),
            _ => return value.atom_text().unwrap_or_else(|| brief(value, self.machine)).into(),
        };
        let next = self.numbers.len() + 1;
        json!({ sort: *self.numbers.entry(object).or_insert(next) })
    }
}
