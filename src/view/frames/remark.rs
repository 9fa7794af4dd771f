//! What a step of the environment model did, in words, and where in the program.

use super::diagram::frame_name;
use super::stacks::control_text;
use super::stepper::FrameStepper;
use crate::cse::{Control, Event, FrameId, Machine, Transition};
use crate::runtime::{Memory, brief};
use crate::source::Span;
use crate::styled::{printable, shortened};
use crate::term::{Kind, Value};

/// A term in a remark is cut to this many columns.
const LONGEST_CODE: usize = 40;

/// A frame's name as it reads in a sentence.
pub fn frame_phrase(id: FrameId) -> String {
    if id == 0 { "the program's frame".to_owned() } else { frame_name(id) }
}

pub fn remark(stepper: &FrameStepper) -> String {
    let machine = &stepper.machine;
    let text = match &stepper.last {
        _ if machine.error().is_some() => "the program is stuck here".to_owned(),
        Some(last @ Transition { event: Some(event), .. }) => of_event(event, last, machine),
        _ if stepper.is_over() => "the program has ended".to_owned(),
        Some(Transition { taken, in_library, .. }) => {
            let verb = if matches!(taken, Control::Term(_)) { "evaluate" } else { "carry out" };
            let place = if *in_library { ", in the library" } else { "" };
            format!("{verb} `{}`{place}", shortened(&control_text(taken), LONGEST_CODE))
        }
        None => "the program starts".to_owned(),
    };
    printable(&text).into_owned()
}

/// The code that the remark is about.
pub fn place(stepper: &FrameStepper) -> Option<Span> {
    match (stepper.machine.error(), &stepper.last) {
        (Some(error), _) => Some(error.span.clone()).filter(|span| !span.is_library()),
        (None, Some(last)) if last.event.is_some() || !stepper.is_over() => Some(last.span.clone()),
        (None, _) => None,
    }
}

fn of_event(event: &Event, last: &Transition, machine: &Machine) -> String {
    let value = |value: &Value| described(value, machine);
    match event {
        Event::Call { function, frame, is_tail, .. } => {
            let callee = callee(function, last, machine);
            let environment = function.handle().and_then(|handle| machine.function(handle).frame);
            let environment = frame_phrase(environment.unwrap_or(0));
            let verb = if *is_tail { "tail call of" } else { "apply" };
            match frame {
                Some(frame) => format!("{verb} {callee}: E{frame} extends {environment}"),
                None => format!("{verb} {callee}: no parameters, so it runs in {environment}"),
            }
        }
        Event::Return { value: result } => format!("return {}", value(result)),
        Event::Block { frame } => match &last.taken {
            Control::Term(term) if matches!(term.kind(), Kind::Block(_)) => {
                format!("E{frame} holds the names that the block declares")
            }
            Control::Term(_) => format!("E{frame} holds the loop's variable"),
            Control::Instruction(..) => format!("E{frame} holds a copy of the loop's variable"),
        },
        Event::Declare { variable, value: new, .. } => {
            format!("{} is bound to {}", variable.name, value(new))
        }
        Event::Assign { frame, variable, old, value: new } => {
            let (name, frame) = (&variable.name, frame_phrase(*frame));
            format!("{name} in {frame} changes from {} to {}", value(old), value(new))
        }
        Event::Store { array, index, old, value: new } => {
            let is_assignment = matches!(&last.taken, Control::Instruction(_, term)
                if matches!(term.kind(), Kind::AssignIndex { .. }));
            let slot = match (machine.length(*array), index, is_assignment) {
                (2, 0, false) => "the head".to_owned(),
                (2, 1, false) => "the tail".to_owned(),
                _ => format!("element {index}"),
            };
            format!("{slot} changes from {} to {}", value(old), value(new))
        }
        Event::Search(search) => crate::view::search::remark(search, machine),
        Event::Debugger => "a breakpoint".to_owned(),
        Event::Resume { value: result } => {
            format!("a continuation returns {} from its call_cc", value(result))
        }
    }
}

/// The name that the call uses, or else the function's own.
fn callee(function: &Value, last: &Transition, machine: &Machine) -> String {
    if let Control::Instruction(_, call) = &last.taken
        && let Kind::Call { callee, .. } = call.kind()
        && let Kind::Name(variable) = callee.kind()
        && !last.in_library
    {
        return variable.name.to_string();
    }
    let name = function.handle().and_then(|handle| machine.function_name(handle));
    name.unwrap_or_else(|| "a function".to_owned())
}

/// A function is told by its environment, which is what the model is about.
fn described(value: &Value, machine: &Machine) -> String {
    match value {
        Value::Function(function) if let Some(frame) = machine.function(*function).frame => {
            format!("a function made in {}", frame_phrase(frame))
        }
        _ => brief(value, machine),
    }
}
