//! Decides what gets a name, so that a term is true and fits its row.
//!
//! Three reasons are tried in turn, and the term is written again after each: two places must be seen
//! to hold one thing; something is too long to read twice, or at all; or the row is too long.

use super::names::{Entry, Explanation, Key, Names, Style, Thing};
use super::write::{
    Candidate, Draft, Hiding, LONG_REST, Mutability, PairField, Pass, Request, ThingSort, Writer,
};
use crate::runtime::Memory;
use crate::stepper::show::survey::owns_top_level_name;
use crate::stepper::{Order, Stepper};
use crate::term::{Handle, Kind, Name, Term, Value, avoid_capture_telling};

/// A thing of at most this many columns is cheaper to read than to look up under a name.
const SHORT: usize = 13;

/// A function of more columns than this gets a name even where it stands only once.
const LONG_FUNCTION: usize = 24;

/// Naming a part of fewer columns than this would not shorten a row by much.
const WORTH_NAMING: usize = 20;

/// A row with more lambdas cannot be read at a glance.
const MOST_LAMBDAS: usize = 2;

/// The widths, in columns, at which ever stronger ways of shortening a term are used.
#[derive(Clone, Copy)]
pub struct Room {
    /// Past this, branches and later statements are hidden.
    pub beside_remark: usize,
    /// Past this, the longest thunk, function or data is given a name.
    pub preferred: usize,
    /// Past this, an expression that waits may get a name too. Only then is the row broken.
    pub line: usize,
    /// A statement is first shown as it was written, if it fits.
    pub is_as_written: bool,
    /// Branches do not come back into sight only because their test has got shorter.
    pub stays_hidden: bool,
    /// Whether an expression that waits may get a name at all.
    pub names_code: bool,
}

#[derive(Default)]
pub struct Namer {
    pub names: Names,
    pub mutability: Mutability,
}

impl Namer {
    pub fn fit(&mut self, stepper: &Stepper, request: Request, room: Room) -> Draft {
        let settled = self.decide_names(stepper, request, room);
        self.spell(stepper, request, settled)
    }

    /// Chooses the names that are new in a settled draft.
    pub fn spell(
        &mut self,
        stepper: &Stepper,
        request: Request,
        (draft, pass): (Draft, Pass),
    ) -> Draft {
        match draft.notes.is_provisional {
            true => self.draft(stepper, request, Pass { spells: true, ..pass }),
            false => draft,
        }
    }

    /// Decides what has a name and what is hidden, but does not choose the new names yet.
    pub fn decide_names(
        &mut self,
        stepper: &Stepper,
        request: Request,
        room: Room,
    ) -> (Draft, Pass) {
        let mut pass = Pass::default();
        loop {
            let draft = self.draft(stepper, request, pass);
            let (notes, width) = (&draft.notes, draft.term.width());
            let may_hide = notes.has_branches
                && (room.stays_hidden
                    || width > if room.is_as_written { room.line } else { room.beside_remark });
            let is_left_alone = room.is_as_written && width <= room.line;
            let (is_long, is_broken) =
                (width > room.preferred && !is_left_alone, width > room.line);
            if may_hide && pass.hiding == Hiding::Nowhere {
                pass.hiding = Hiding::OutsideFunctions;
                continue;
            }
            if self.name_shared(stepper, &draft)
                || self.name_long(stepper, &draft, request, is_left_alone)
            {
                continue;
            }
            if is_broken && room.names_code && !pass.reports_code {
                pass.reports_code = true;
                continue;
            }
            if is_long && self.name_longest(stepper, &draft, request, is_broken) {
                continue;
            }
            if !(may_hide && width > 2 * room.line && pass.hiding < Hiding::Everywhere) {
                return (draft, pass);
            }
            pass.hiding = Hiding::Everywhere;
        }
    }

    pub fn draft(&mut self, stepper: &Stepper, request: Request, pass: Pass) -> Draft {
        Writer::draft(stepper, &mut self.names, self.mutability, request, pass)
    }

    /// Names shared thunks, growing lists and mutable data, since two copies would hide the
    /// sharing.
    fn name_shared(&mut self, stepper: &Stepper, draft: &Draft) -> bool {
        let (candidates, is_lazy) = (&draft.notes.candidates, stepper.order() == Order::Lazy);
        // The index of the first candidate after this one that has just been named.
        let mut next_named = usize::MAX;
        for (index, candidate) in
            candidates.iter().enumerate().rev().filter(|(_, own)| own.visible > 0)
        {
            let is_top_level =
                || candidate.handle.is_some_and(|own| owns_top_level_name(stepper, own));
            let has_identity = match candidate.sort {
                ThingSort::Thunk => is_lazy,
                ThingSort::Data => {
                    (is_lazy && candidate.is_open)
                        || candidate.handle.is_some_and(|own| self.mutability.covers(stepper, own))
                }
                ThingSort::Selection | ThingSort::Function | ThingSort::Link | ThingSort::Code => {
                    false
                }
            };
            // A pile of sums is plain as it stands. Any other shows best as one definition for each layer.
            let is_layer = candidate.is_piled
                && candidate.term.as_ref().is_some_and(|term| !is_arithmetic(term));
            let is_needed = candidate.needs_name
                || (has_identity && (candidate.is_shared || is_layer || is_top_level()));
            if is_needed && self.names.get(candidate.key).is_none() {
                let is_flat = !candidate.has_names && next_named >= candidate.end;
                let is_short = candidate
                    .term
                    .as_ref()
                    .is_some_and(|term| term.width() <= SHORT && is_arithmetic(term));
                self.give(stepper, candidate);
                if let Some(entry) = self.names.get_mut(candidate.key).filter(|_| {
                    candidate.sort == ThingSort::Thunk && is_lazy && is_flat && is_short
                }) {
                    (entry.style, entry.explanation) = (Style::InPlace, Explanation::Given);
                }
                next_named = index;
            }
        }
        next_named < usize::MAX
    }

    /// The innermost come first, as naming them may leave the outer ones short. A statement that is
    /// shown as it was written has only the program's own names.
    fn name_long(
        &mut self,
        stepper: &Stepper,
        draft: &Draft,
        request: Request,
        is_as_written: bool,
    ) -> bool {
        let candidates = &draft.notes.candidates;
        let mut next_named = usize::MAX;
        for (index, candidate) in candidates.iter().enumerate().rev() {
            let is_constant =
                || candidate.handle.is_some_and(|own| owns_top_level_name(stepper, own));
            if next_named >= candidate.end
                && (!is_as_written || is_constant())
                && is_long(stepper, candidate)
                && self.can_name(stepper, candidate, draft, request)
            {
                self.give(stepper, candidate);
                next_named = index;
            }
        }
        if next_named == usize::MAX
            && !is_as_written
            && !stepper.script.rules.simplify
            && draft.notes.lambdas > MOST_LAMBDAS
        {
            let functions = candidates.iter().filter(|own| {
                own.sort == ThingSort::Function && self.can_name(stepper, own, draft, request)
            });
            return functions
                .max_by_key(|own| own.visible * width(own))
                .map(|most| self.give(stepper, most))
                .is_some();
        }
        next_named < usize::MAX
    }

    fn name_longest(
        &mut self,
        stepper: &Stepper,
        draft: &Draft,
        request: Request,
        is_broken: bool,
    ) -> bool {
        let may_serve = |candidate: &&Candidate| {
            width(candidate) >= WORTH_NAMING
                && (is_broken || candidate.sort != ThingSort::Code)
                && self.can_name(stepper, candidate, draft, request)
        };
        // Data is named last, as steps look into it. The first of several equally long is the outermost.
        let candidates = draft.notes.candidates.iter().filter(may_serve).rev();
        let longest = candidates.max_by_key(|own| (own.sort != ThingSort::Data, width(own)));
        longest.map(|longest| self.give(stepper, longest)).is_some()
    }

    /// A name for all of a row would tell nothing, and the redex must stay in sight.
    fn can_name(
        &self,
        stepper: &Stepper,
        candidate: &Candidate,
        draft: &Draft,
        request: Request,
    ) -> bool {
        let is_all = |term: &Term| {
            let whole = draft.term.unmarked();
            let whole = whole.as_declaration().map_or(whole, |(_, value)| value.unmarked());
            term.identity() == whole.identity()
        };
        let is_local_function =
            candidate.handle.is_some_and(|own| is_declared_function(stepper, own));
        let is_result = request.is_result && candidate.sort == ThingSort::Data;
        candidate.visible > 0
            && candidate.sort != ThingSort::Link
            && !(candidate.has_redex || is_result)
            && self.names.get(candidate.key).is_none()
            && !self.is_written_as_place(candidate)
            && (is_local_function
                || !matches!(&candidate.thing, Thing::Code(code) if !can_stand_alone(stepper, code)))
            && candidate
                .term
                .as_ref()
                .is_some_and(|term| !is_all(term) || (is_local_function && !request.is_result))
    }

    fn is_written_as_place(&self, candidate: &Candidate) -> bool {
        matches!(candidate.key, Key::Stored(serial) if self.names.positions.get(&serial).is_some_and(|own| own.is_written))
            && candidate.sort == ThingSort::Data
    }

    fn give(&mut self, stepper: &Stepper, candidate: &Candidate) {
        if let (Key::Stored(serial), ThingSort::Data) = (candidate.key, candidate.sort)
            && let Some(position) =
                self.names.positions.get_mut(&serial).filter(|own| !own.is_written)
            && width(candidate) > LONG_REST
        {
            return position.is_written = true;
        }
        let is_thunk = matches!(candidate.thing, Thing::Object(Value::Thunk(_)));
        let explanation = if is_thunk && candidate.is_listed && stepper.order() == Order::Lazy {
            Explanation::WhenForced
        } else {
            Explanation::Due
        };
        let base = self.base(stepper, &candidate.thing, candidate.handle, candidate.part);
        self.insert(stepper, candidate.key, Entry::new(candidate.thing.clone(), base, explanation));
    }

    /// Gives an object a name now, if it has none.
    pub fn name_object(&mut self, stepper: &Stepper, value: &Value) -> Option<Key> {
        let (key, thing) = (Key::of(stepper, value.handle()?), Thing::Object(value.clone()));
        if self.names.get(key).is_none() {
            let base = self.base(stepper, &thing, value.handle(), None);
            self.insert(stepper, key, Entry::new(thing, base, Explanation::Due));
        }
        Some(key)
    }

    /// What a top-level constant holds goes by that constant's name.
    fn insert(&mut self, stepper: &Stepper, key: Key, mut entry: Entry) {
        if let Thing::Object(Value::Array(array)) = entry.thing
            && owns_top_level_name(stepper, array)
            && let Some(constant) = stepper.script.top_level.get(entry.base())
        {
            entry = entry.spelled(constant);
        }
        self.names.insert(key, entry);
    }

    fn base(
        &self,
        stepper: &Stepper,
        thing: &Thing,
        handle: Option<Handle>,
        part: Option<PairField>,
    ) -> Name {
        let store = &stepper.store;
        let is_function = matches!(thing, Thing::Code(code) if code.as_lambda().is_some());
        // A parameter such as `x` tells nothing of the function that it holds.
        let suits = |hint: &&Name| !is_function || hint.len() > 1 || "fghkp".contains(&***hint);
        let own = handle
            .and_then(|own| store.name_of(own).or(self.names.hint(own, stepper).filter(suits)));
        let letter = match (thing, part) {
            (Thing::Object(Value::Array(array)), _) => match store.element(*array, 1) {
                _ if store.array(*array).is_some_and(|own| own.bracketed) => "a",
                _ if self.mutability.pairs => "p",
                Value::Function(_) => "s",
                Value::Null | Value::Array(_) | Value::Thunk(_) => "xs",
                _ => "p",
            },
            (_, Some(PairField::Tail)) => "t",
            (Thing::Object(Value::Function(_)), _) => "f",
            _ if is_function => "f",
            (_, Some(PairField::Head)) => "h",
            _ => "e",
        };
        own.cloned().unwrap_or_else(|| letter.into())
    }
}

fn is_long(stepper: &Stepper, candidate: &Candidate) -> bool {
    let is_repeated = candidate.visible > 1 || candidate.is_in_function;
    match (candidate.sort, candidate.handle, &candidate.thing) {
        // A declared function may mention itself, so it needs its name.
        (ThingSort::Function, Some(function), _) if is_declared_function(stepper, function) => true,
        (ThingSort::Function, _, Thing::Code(lambda)) => match width(candidate) {
            _ if candidate.lambdas > 1 => true,
            width if width <= SHORT => false,
            ..=LONG_FUNCTION => {
                is_repeated || (is_made_of_functions(lambda) && !needs_renaming(candidate))
            }
            _ => true,
        },
        (ThingSort::Data, Some(array), _) => {
            let is_stream = stepper.store.as_pair(&Value::Array(array)).is_some()
                && stepper.store.element(array, 1).is_function();
            (is_repeated || owns_top_level_name(stepper, array))
                && (is_stream || width(candidate) > SHORT)
        }
        _ => false,
    }
}

/// A function that is made of functions is likely to become a part of another in turn.
fn is_made_of_functions(lambda: &Term) -> bool {
    lambda.any(&|part| matches!(part.kind(), Kind::Value(Value::Function(_))))
}

/// A renaming is best seen in the row itself, where the remark tells of it.
fn needs_renaming(candidate: &Candidate) -> bool {
    candidate.term.as_ref().is_some_and(|term| !avoid_capture_telling(term).1.is_empty())
}

/// Whether code means the same away from its place: it mentions no parameter of a function around it,
/// and no constant that has yet to get its value.
fn can_stand_alone(stepper: &Stepper, code: &Term) -> bool {
    let (mut bound, mut is_closed) = (Vec::new(), true);
    code.walk(&mut |part| {
        bound.extend(part.binders());
        is_closed &= match part.kind() {
            Kind::Name(variable) | Kind::Assign(variable, _) => {
                variable.slot().is_some()
                    || bound.contains(&variable)
                    || stepper.content(variable).is_some()
            }
            Kind::Value(value) => !stepper.is_unknown(value),
            kind => !matches!(kind, Kind::Shown(..)),
        };
    });
    is_closed
}

fn is_declared_function(stepper: &Stepper, handle: Handle) -> bool {
    stepper.store.function(&Value::Function(handle)).is_some_and(|function| function.name.is_some())
}

fn width(candidate: &Candidate) -> usize {
    candidate.term.as_ref().map_or(usize::MAX / 1024, Term::width)
}

/// Forcing plain arithmetic takes a step or two, and does not make the term longer.
fn is_arithmetic(term: &Term) -> bool {
    !term.any(&|part| matches!(part.kind(), Kind::Call { .. } | Kind::Lambda(_)))
}
