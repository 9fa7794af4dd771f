//! Tells recursive from iterative processes, by one definition for every order of evaluation.
//!
//! A process is recursive if a call waits on a call of the same function, or of a function of the
//! same text that was made during that call. It is iterative if a call leads to such a call without
//! waiting on it.
//!
//! "Leads to" follows the text, not the stack: a delayed argument runs on top of the function that
//! needs it, but belongs to the call that wrote it. So each call and each thunk has a *lineage*, the
//! calls that led to it, with the latest one for each piece of code. A call waits while its frame is
//! on the stack, and again while a thunk that it returned is being forced.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::reducer::store::Store;
use crate::source::SpanKey;
use crate::term::{Handle, Kind, Role, Term, Value};

/// The kinds of process, in an order such that a run has the greatest kind that it has shown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Process {
    /// Nothing repeats, as in a base case.
    #[default]
    None,
    Iterative,
    Recursive,
}

#[derive(Clone, Default)]
pub struct Processes {
    /// The calls and forces that are under way, from the outermost on.
    activations: Vec<Activation>,
    /// How many calls have begun, tail calls included.
    calls_begun: u64,
    /// Where each function and thunk comes from, indexed by its handle.
    origins: Vec<Origin>,
    /// The calls that have returned a thunk that is now being forced.
    resumed: FxHashSet<FrameId>,
    /// How many thunks of each expression are being forced.
    forcing: FxHashMap<SpanKey, usize>,
    has_run: FxHashSet<SpanKey>,
}

#[derive(Clone)]
struct Activation {
    /// The index of the activation's frame in the reducer.
    index: usize,
    lineage: Lineage,
    kind: ActivationKind,
}

#[derive(Clone)]
enum ActivationKind {
    Call(FrameId),
    Force { code: SpanKey, resumes: Vec<FrameId> },
}

/// The frame of a call and of all its tail calls.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct FrameId {
    serial: u64,
    /// The frame's index in `Processes::activations`.
    position: usize,
}

#[derive(Clone, Default)]
struct Origin {
    lineage: Lineage,
    /// For a function, the number and the frame of its latest call.
    last_call: Option<(u64, FrameId)>,
    /// For a thunk, the frames of the calls in its lineage that have returned it.
    returned_by: Vec<FrameId>,
}

#[derive(Clone, Default)]
struct Lineage {
    latest: Option<Rc<Link>>,
    codes: Codes,
}

struct Link {
    call: Application,
    earlier: Option<Rc<Link>>,
}

/// The code of each call in a lineage. Links hold this rather than lineages, which would chain up.
#[derive(Clone, Default)]
struct Codes(Option<Rc<(SpanKey, Codes)>>);

#[derive(Clone)]
struct Application {
    /// Calls are numbered as they begin.
    number: u64,
    code: SpanKey,
    /// The function's serial number.
    function: u64,
    made_by: Codes,
    frame: FrameId,
    /// The function was handed over as a value, not called by its declared name.
    is_callback: bool,
    /// The first of the calls of this code that led here: its number, and its function's serial number.
    first: (u64, u64),
}

impl Process {
    pub fn name(self) -> &'static str {
        match self {
            Process::None => "none",
            Process::Iterative => "iterative",
            Process::Recursive => "recursive",
        }
    }
}

impl Processes {
    pub fn note_made(&mut self, handle: Handle) {
        *self.origin(handle) = Origin { lineage: self.lineage(), ..Origin::default() };
    }

    /// A tail call goes on in the activation of the call that it ends.
    pub fn begin_call(&mut self, index: usize) {
        self.calls_begun += 1;
        if self.activations.last().is_none_or(|last| last.index != index) {
            let frame = FrameId { serial: self.calls_begun, position: self.activations.len() };
            let (lineage, kind) = (self.lineage(), ActivationKind::Call(frame));
            self.activations.push(Activation { index, lineage, kind });
        }
    }

    /// Adds the call that has just begun to its lineage, and gives what it shows of the process.
    pub fn follow_call(
        &mut self,
        site: &Term,
        callee: Handle,
        lambda: &Term,
        store: &Store,
    ) -> Process {
        let Some(&Activation { kind: ActivationKind::Call(frame), .. }) = self.activations.last()
        else {
            return Process::None;
        };
        let by_name = |callee: &Term| matches!(callee.kind(), Kind::Name(variable) if variable.role != Role::Parameter);
        let (number, function) = (self.calls_begun, store.serial(callee));
        let origin = self.origin(callee);
        let last_call = origin.last_call.replace((number, frame));
        let call = Application {
            number,
            code: lambda.span().key(),
            function,
            made_by: origin.lineage.codes.clone(),
            frame,
            is_callback: !matches!(site.kind(), Kind::Call { callee, .. } if by_name(callee)),
            first: (number, function),
        };
        let (lineage, is_first_run) = (self.lineage(), self.has_run.insert(call.code));
        // The first call of some code needs no search.
        let later: Vec<_> = lineage
            .links()
            .take_while(|link| !is_first_run && link.call.code != call.code)
            .collect();
        let earlier = lineage.links().nth(later.len()).filter(|_| !is_first_run);
        let (process, lineage) = match earlier {
            Some(earlier) => {
                let process = self.judge(&earlier.call, &later, &call, last_call);
                let relink = |earlier, link: &&Link| linked(link.call.clone(), earlier);
                let others = later.iter().rev().fold(earlier.earlier.clone(), relink);
                let latest = linked(Application { first: earlier.call.first, ..call }, others);
                (process, Lineage { latest, codes: lineage.codes.clone() })
            }
            None => {
                let codes = Codes(Some(Rc::new((call.code, lineage.codes.clone()))));
                (Process::None, Lineage { latest: linked(call, lineage.latest.clone()), codes })
            }
        };
        if let Some(activation) = self.activations.last_mut() {
            activation.lineage = lineage;
        }
        process
    }

    /// `earlier` is the latest call of the same code that led to `next`, by way of the calls `between`.
    /// `last_call` is the call before of the very function that `next` calls.
    fn judge(
        &self,
        earlier: &Application,
        between: &[&Link],
        next: &Application,
        last_call: Option<(u64, FrameId)>,
    ) -> Process {
        // A function that `earlier` was given may use it for work of its own, as in a sum of sums.
        let was_given =
            |link: &&Link| link.call.is_callback && !link.call.made_by.contains(earlier.code);
        if !next.is_callback && between.iter().any(was_given) {
            return Process::None;
        }
        let (first_number, first_function) = earlier.first;
        let was_made_meanwhile =
            next.made_by.contains(earlier.code) && next.function > first_function;
        // Another function of the same text that was made elsewhere is only a part, as in a nested
        // `compose`. But such functions may call each other in a ring.
        let is_in_ring = |(number, frame): &(u64, FrameId)| {
            (first_number..=earlier.number).contains(number)
                && (*frame == next.frame || self.is_waiting(*frame))
        };
        let caller = match next.function == earlier.function || was_made_meanwhile {
            true => Some(earlier.frame),
            false => last_call.filter(is_in_ring).map(|(_, frame)| frame),
        };
        match caller {
            Some(frame) if frame != next.frame && self.is_waiting(frame) => Process::Recursive,
            Some(_) => Process::Iterative,
            None => Process::None,
        }
    }

    fn is_waiting(&self, frame: FrameId) -> bool {
        let activation = self.activations.get(frame.position).map(|activation| &activation.kind);
        matches!(activation, Some(ActivationKind::Call(own)) if *own == frame)
            || self.resumed.contains(&frame)
    }

    pub fn end_call(&mut self, index: usize, value: &Value) {
        if let (Value::Thunk(thunk), Some(&Activation { kind: ActivationKind::Call(frame), .. })) =
            (value, self.activations.last().filter(|last| last.index == index))
        {
            let origin = self.origin(*thunk);
            if origin.lineage.links().any(|link| link.call.frame == frame) {
                origin.returned_by.push(frame);
            }
        }
        self.end_from(index);
    }

    /// Tells whether another thunk of the same expression is being forced around this one.
    pub fn begin_force(&mut self, index: usize, thunk: Handle, code: &Term) -> bool {
        let Origin { lineage, returned_by: mut resumes, .. } = self.origin(thunk).clone();
        resumes.retain(|frame| self.resumed.insert(*frame));
        // In normal order a force may take the place of another, and goes on with its calls.
        if let Some(Activation { kind: ActivationKind::Force { resumes: earlier, .. }, .. }) =
            self.activations.last_mut().filter(|last| last.index == index)
        {
            resumes.append(earlier);
        }
        self.end_from(index);
        let code = code.span().key();
        self.activations.push(Activation {
            index,
            lineage,
            kind: ActivationKind::Force { code, resumes },
        });
        let count = self.forcing.entry(code).or_default();
        *count += 1;
        *count > 1
    }

    /// Ends the activations whose frames stood at this index or further in.
    pub fn end_from(&mut self, index: usize) {
        while let Some(ended) = self.activations.pop_if(|last| last.index >= index) {
            if let ActivationKind::Force { code, resumes } = ended.kind {
                self.forcing.entry(code).and_modify(|count| *count -= 1);
                for frame in resumes {
                    self.resumed.remove(&frame);
                }
            }
        }
    }

    /// The lineage of the code that is running.
    fn lineage(&self) -> Lineage {
        self.activations.last().map(|activation| activation.lineage.clone()).unwrap_or_default()
    }

    /// What earlier inputs made has no lineage.
    fn origin(&mut self, Handle(handle): Handle) -> &mut Origin {
        let index = handle as usize;
        self.origins.resize_with(self.origins.len().max(index + 1), Origin::default);
        &mut self.origins[index]
    }
}

impl Lineage {
    fn links(&self) -> impl Iterator<Item = &Link> {
        std::iter::successors(self.latest.as_deref(), |link| link.earlier.as_deref())
    }
}

impl Codes {
    fn contains(&self, code: SpanKey) -> bool {
        std::iter::successors(self.0.as_deref(), |(_, earlier)| earlier.0.as_deref())
            .any(|(own, _)| *own == code)
    }
}

fn linked(call: Application, earlier: Option<Rc<Link>>) -> Option<Rc<Link>> {
    Some(Rc::new(Link { call, earlier }))
}

#[cfg(test)]
mod tests;
