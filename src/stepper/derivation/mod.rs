//! Turns steps into the rows of a listing, as a teacher would write them on the board: what is long
//! or shared gets a name, and work in a crowded place is done at the side.
//!
//! Names and side calculations are a view, and change nothing about what is reduced. A row is made
//! from the frames of its own calculation alone, so it costs what it shows, however large the state is.

mod calculations;
mod definitions;
mod likeness;
mod loops;
mod names;
mod naming;
mod remarks;
mod row;
mod segment;
mod state;
mod streams;
mod write;

pub use likeness::Likeness;
pub use names::{SUBSCRIPTS, SUPERSCRIPTS, as_listed};
pub use row::{Definition, Outcome, Role, Row, TurnSummary};

use super::reducer::frame::Frame;
use super::remark::BRIEF;
use super::show::renames::Renames;
use super::{Next, Remark, Rule, Stepper};
use crate::term::{Decoration, Kind, Term, Value, avoid_capture_telling};
use calculations::{Calculation, Closed, Work};
use definitions::MOST_DEFINITIONS;
use loops::Loops;
use names::{Explanation, Key, Names};
use naming::{Namer, Room};
use segment::{Cause, Cut, Segment, find_cut};
use write::{Draft, Notes, Request};

/// Deeper side calculations are not indented further. Their depth is a number.
pub const DEEPEST_INDENTATION: usize = 5;

/// The columns taken by a side calculation's bar, by a redex's marks, or by the gap before a
/// remark.
const PAIR: usize = 2;

/// A row that is too long sends its inner half to the side, if more calls than this wait in it.
const FEWEST_CALLS: usize = 3;

#[derive(Clone, Copy, Default)]
pub struct Manner {
    /// The columns for the bars of side calculations, the term and the remark.
    pub width: usize,
    /// Whether to write rows only for the states that the book's figures of processes show.
    pub is_outline: bool,
    /// Whether a call goes to the side only once the term fills its line. Then no room is kept for remarks.
    pub stays_whole: bool,
}

#[derive(Default)]
pub struct Derivation {
    manner: Manner,
    namer: Namer,
    /// The open calculations: first the program's own, then each side calculation inside the last.
    calculations: Vec<Calculation>,
    loops: Loops,
    /// The rows not yet taken. The last few may still change; see [`Derivation::take_settled`].
    rows: Vec<Row>,
    rows_taken: usize,
    step: usize,
    /// What has changed in the store since the last row.
    outdated: Vec<Key>,
    /// Whether the last row was left out because its redex only chooses between hidden branches.
    is_before_choice: bool,
    /// The remark of such a row, which the next takes over, and whether it tells the test's outcome.
    unsaid: Option<(Remark, bool)>,
    /// What the last row renamed to avoid capture.
    renames: Renames,
}

impl Derivation {
    /// Begins with the rows for the state that the stepper is in, which need not be its first.
    pub fn new(stepper: &Stepper, manner: Manner) -> Derivation {
        let mut derivation = Derivation {
            manner,
            namer: Namer { names: Names::default(), mutability: state::mutability(stepper) },
            calculations: vec![Calculation::of_program()],
            step: stepper.statistics().steps,
            ..Derivation::default()
        };
        for global in stepper.globals.iter().flatten() {
            derivation.note_constant(stepper, &global.variable, &global.value);
        }
        derivation.note_holders(stepper);
        derivation.write_state(stepper, Closed::default());
        derivation.annotate(stepper, 0, false, &Renames::default());
        derivation.explain_changes(stepper, 0, Vec::new());
        derivation
    }

    /// Adds the rows of the step that the stepper has just taken. Call it after every step.
    pub fn follow(&mut self, stepper: &Stepper) {
        self.step = stepper.statistics().steps;
        self.namer.names.prune(stepper);
        self.note_holders(stepper);
        self.note_changes(stepper);
        // A redex that fills an opening row is not the whole term, since the row above waits for
        // it.
        let was_whole = self.current().last.as_ref().is_some_and(Term::is_redex)
            && !matches!(self.rows.last(), Some(Row { role: Role::Opening, .. }));
        let awaited = self.awaited_thunks(stepper);
        let declared = self.name_declared(stepper);
        let closed = self.close_ended(stepper);
        self.write_ended_statement(stepper, declared);
        let first =
            self.rows.iter().rposition(|row| row.step < self.step).map_or(0, |last| last + 1);
        let forced = self.explain_forced(stepper, &awaited);
        let before = std::mem::take(&mut self.renames);
        if !self.manner.is_outline || stepper.is_in_outline() || first < self.rows.len() {
            self.write_state(stepper, closed);
            self.annotate(stepper, first, was_whole && !closed.was_withdrawn, &before);
            self.explain_changes(stepper, first, forced);
        }
    }

    /// The rows that no later step can change. A call's side calculation is taken back if it ends within
    /// two steps, so the rows of the last two have to wait.
    pub fn take_settled(&mut self) -> std::vec::Drain<'_, Row> {
        let start_of = |end: usize| {
            let step = self.rows[..end].last().map(|row| row.step);
            self.rows[..end]
                .iter()
                .rposition(|row| Some(row.step) != step)
                .map_or(0, |last| last + 1)
        };
        let count = start_of(start_of(self.rows.len()));
        self.rows_taken += count;
        self.rows.drain(..count)
    }

    /// The rows that have not been taken, as they are if no step follows.
    pub fn unsettled(&self) -> &[Row] {
        &self.rows
    }

    /// What the name of an object or a variable stands for in this state, which may be an earlier one.
    pub fn look_up(&mut self, stepper: &Stepper, name: &str) -> Option<Term> {
        let (key, _) = self.namer.names.find(name)?;
        self.namer.contents(stepper, key)
    }

    /// Writes the current calculation's row, and those of all the calculations that open inside it.
    fn write_state(&mut self, stepper: &Stepper, mut closed: Closed) {
        self.name_compared(stepper);
        self.is_before_choice = false;
        loop {
            let (mut row, notes, cut) = self.write_segment(stepper);
            let call =
                if cut.is_none() { self.call_to_set_aside(stepper, &row.term) } else { None };
            let term = row.term.clone();
            row.is_implied =
                self.is_implied(stepper, &row, &notes, closed, cut.is_some() || call.is_some());
            if let Some((Cut { cause: Cause::Turn, index }, _)) = cut {
                // The row before has shown the loop already.
                let is_later =
                    matches!(stepper.frames.get(index), Some(Frame::Turn(turn)) if turn.number > 1);
                let starts = matches!(stepper.last_rule(), Some(Rule::Turn { .. })) && !closed.any;
                row.is_implied |= (is_later || starts) && self.current().last.is_some();
            }
            let opening = call.zip(term.redex().cloned()).map(|call| (call, row.mentions.clone()));
            self.rows.push(row);
            self.current_mut().last = Some(term);
            match (cut, opening) {
                (Some((cut, hole)), _) => self.open(stepper, cut, hole),
                (None, Some(((index, call), mentions))) => {
                    return self.open_call(index, call, mentions);
                }
                (None, None) => return,
            }
            closed = Closed::default();
        }
    }

    /// The current calculation's row, and where it is cut, with what stands there for the rest.
    fn write_segment(&mut self, stepper: &Stepper) -> (Row, Notes, Option<(Cut, Option<Term>)>) {
        let (first_inner, first_shown) =
            (self.current().first_inner(), self.current().first_shown());
        let subject = self.opening_subject(stepper);
        let begins_statement = self.calculations.len() == 1
            && (self.current().last.is_none() || stepper.last_step().ended.is_some());
        let room = Room {
            is_as_written: begins_statement || shows_library_body(stepper),
            stays_hidden: !begins_statement && self.has_hidden_choice(stepper),
            ..self.room().less(subject.as_ref().map_or(0, |subject| subject.width() + " = ".len()))
        };
        let mut most_calls = usize::MAX;
        loop {
            let cut = find_cut(stepper, &self.namer.names, first_inner, most_calls);
            let hole = cut.and_then(|cut| self.hole(stepper, cut));
            let end = cut.map_or(stepper.frames.len(), |cut| cut.index);
            let segment = Segment::of(stepper, first_shown..end, hole.clone());
            let awaited = match cut {
                Some(Cut { cause: Cause::Thunk(thunk), .. }) => Some(thunk),
                _ => None,
            };
            if let Some(thunk) = awaited {
                self.namer.names.set_explanation(Key::of(stepper, thunk), Explanation::WhenForced);
            }
            let result = stepper
                .result()
                .filter(|value| matches!(value, Value::Array(_)))
                .and_then(Value::handle);
            let request = Request {
                progress: &segment.progress,
                awaited,
                opened: result.map(|array| Key::of(stepper, array)),
                is_result: stepper.is_finished(),
                ..Request::new(&segment.term)
            };
            let may_split = segment.calls > FEWEST_CALLS && !self.manner.stays_whole;
            let settled =
                self.namer.decide_names(stepper, request, Room { names_code: !may_split, ..room });
            // A thunk that gets a name while it is being forced goes to the side, and so does one that
            // the row does not show at all. Either way the row ends sooner.
            if self.name_running_thunk(stepper, request, &settled.0.notes) {
                continue;
            } else if may_split && settled.0.term.width() > room.line {
                most_calls = segment.calls / 2;
                continue;
            }
            let draft = self.namer.spell(stepper, request, settled);
            let (mut row, notes) = self.row_of(stepper, draft);
            row.term = without_braces(row.term);
            if self.current().last.is_none() && self.calculations.len() > 1 {
                (row.role, row.subject) = (Role::Opening, subject);
                row.remark = self.opening_remark(stepper);
            }
            return (row, notes, cut.map(|cut| (cut, hole)));
        }
    }

    /// Whether the row before has hidden the branches of a choice that is still to be made.
    fn has_hidden_choice(&self, stepper: &Stepper) -> bool {
        let hides_branch = |part: &Term| match part.kind() {
            Kind::Conditional { consequent, alternative, .. } => {
                consequent.is_elided() || alternative.is_elided()
            }
            _ => false,
        };
        stepper.last_rule() != Some(Rule::Conditional)
            && self.current().last.as_ref().is_some_and(|last| last.any(&hides_branch))
    }

    fn name_running_thunk(&mut self, stepper: &Stepper, request: Request, notes: &Notes) -> bool {
        let is_named = |(thunk, _): &(_, Term)| self.namer.names.goes_by_name(stepper, *thunk);
        if request.progress.iter().any(is_named) {
            return true;
        }
        let is_alias = |progress: &Term| matches!(progress.unmarked().kind(), Kind::Value(_));
        let unseen = request
            .progress
            .iter()
            .rfind(|(thunk, progress)| !(notes.reached.contains(thunk) || is_alias(progress)));
        match unseen.filter(|_| !notes.has_redex) {
            Some((thunk, _)) => self
                .namer
                .name_object(stepper, &Value::Thunk(*thunk))
                .inspect(|key| self.namer.names.write_by_name(*key))
                .is_some(),
            None => false,
        }
    }

    /// What stands in a row for the work that is done at the side.
    fn hole(&mut self, stepper: &Stepper, cut: Cut) -> Option<Term> {
        let made = |kind| Term::new(kind, &stepper.script.span);
        match (cut.cause, stepper.frames.get(cut.index)?) {
            (Cause::Thunk(thunk), _) => Some(made(Kind::Value(Value::Thunk(thunk)))),
            (Cause::Turn, Frame::Turn(turn)) => {
                Some(turn.whole.clone().decorated(Decoration::Redex))
            }
            (Cause::Depth, _) => {
                let name = self.namer.names.fresh("e");
                Some(
                    made(Kind::Shown(Decoration::Delayed(name), None)).decorated(Decoration::Redex),
                )
            }
            _ => None,
        }
    }

    /// The left side of the current calculation's first row, if it has not been written yet.
    fn opening_subject(&mut self, stepper: &Stepper) -> Option<Term> {
        match self.current() {
            Calculation { work: Work::Thunk(thunk), last: None, .. } => {
                let key = Key::of(stepper, *thunk);
                self.namer.names.set_explanation(key, Explanation::Given);
                let name = self.namer.names.spell(key, stepper)?.name.clone();
                Some(Term::new(Kind::Shown(Decoration::Delayed(name), None), &stepper.script.span))
            }
            Calculation { work: Work::Part(name), last: None, .. } => name.clone(),
            _ => None,
        }
    }

    fn opening_remark(&self, stepper: &Stepper) -> Remark {
        match (&self.current().work, stepper.frames.get(self.current().base)) {
            (Work::Turn(_), Some(Frame::Turn(turn))) => {
                format!("test for turn {}", turn.number).into()
            }
            _ => Remark::default(),
        }
    }

    /// Whether the reader can do without this row of the current calculation. `opens` tells that a side
    /// calculation follows it.
    fn is_implied(
        &mut self,
        stepper: &Stepper,
        row: &Row,
        notes: &Notes,
        closed: Closed,
        opens: bool,
    ) -> bool {
        let (step, Some(last)) = (stepper.last_step(), &self.current().last) else { return false };
        if stepper.next() == Next::Nothing || step.ended.is_some() {
            return false;
        }
        let chooses = stepper.redex().is_some_and(|(term, operands)| {
            matches!(
                (term.kind(), operands),
                (
                    Kind::Conditional { .. } | Kind::If { .. } | Kind::Logical(..),
                    [Value::Boolean(_)]
                )
            )
        });
        // Only a short listing spells out the choice between branches that are in sight.
        let is_spelled_out = row.depth == 0 && !(notes.has_hidden || notes.has_statements);
        if chooses && !is_spelled_out && !opens {
            self.is_before_choice = true;
            return true;
        }
        // To take a tail that is written as a place changes nothing on the page, and nor does work that
        // begins at the side.
        let selects = stepper.last_step().first.as_ref().is_some_and(|first| first.is_selection());
        let may_repeat = closed.any || opens || selects;
        let repeats = may_repeat
            && row.term.reads_as(last)
            && !(closed.any && opens && self.is_after_long(closed));
        if repeats && !closed.any {
            let depth = row.depth;
            // The row before stands for both, so it must point at the next redex.
            if let Some(before) = self
                .rows
                .iter_mut()
                .rfind(|own| !own.is_implied)
                .filter(|own| own.depth == depth && own.term.reads_as(&row.term))
            {
                before.term = row.term.clone();
                return true;
            }
            return false;
        }
        // The remark of the next row gives the operands, if there are remarks.
        repeats || (closed.was_brief && !opens && step.sides.is_empty() && !self.manner.stays_whole)
    }

    fn is_after_long(&self, closed: Closed) -> bool {
        !closed.was_brief
            && !matches!(
                self.rows.last(),
                Some(Row { role: Role::Closing(Outcome::Turn(_) | Outcome::Value), .. })
            )
    }

    /// A row of the current calculation, with the definitions that it calls for.
    fn write_row(&mut self, stepper: &Stepper, request: Request, room: Room) -> (Row, Notes) {
        let draft = self.namer.fit(stepper, request, room);
        self.row_of(stepper, draft)
    }

    fn row_of(&mut self, stepper: &Stepper, mut draft: Draft) -> (Row, Notes) {
        let mut row = self.row(draft.term);
        if draft.notes.has_binders {
            let pairs;
            (row.term, pairs) = avoid_capture_telling(&row.term);
            self.renames = Renames::of(&row.term, pairs);
        }
        let mentions = std::mem::take(&mut draft.notes.mentions);
        self.namer.names.count_places(&mentions);
        (row.mentions, row.runes) =
            (self.namer.spellings(&mentions), std::mem::take(&mut draft.notes.runes));
        row.definitions = self.explain(stepper, mentions);
        (row, draft.notes)
    }

    fn explain(&mut self, stepper: &Stepper, mentions: Vec<Key>) -> Vec<Definition> {
        let room = self.room_of_definitions();
        self.namer.explain(stepper, mentions, room, MOST_DEFINITIONS)
    }

    fn row(&self, term: Term) -> Row {
        Row { depth: self.calculations.len() - 1, ..Row::new(self.step, term) }
    }

    /// The columns that a term of the current calculation may take.
    fn room(&self) -> Room {
        let bars = PAIR * (self.calculations.len() - 1).min(DEEPEST_INDENTATION);
        let line = self.manner.width.saturating_sub(bars + PAIR);
        let remark = if self.manner.stays_whole { 0 } else { PAIR + BRIEF };
        Room {
            beside_remark: line.saturating_sub(remark),
            preferred: line.saturating_sub(remark * 2 / 5),
            line,
            is_as_written: false,
            stays_hidden: false,
            names_code: true,
        }
        .less(0)
    }

    /// A definition stands behind `where`, and has no remark.
    fn room_of_definitions(&self) -> Room {
        let line = self.room().line;
        Room { beside_remark: line, preferred: line, line, ..self.room() }.less("where ".len())
    }

    fn rows_written(&self) -> usize {
        self.rows_taken + self.rows.len()
    }

    fn current(&self) -> &Calculation {
        &self.calculations[self.calculations.len() - 1]
    }

    fn current_mut(&mut self) -> &mut Calculation {
        let last = self.calculations.len() - 1;
        &mut self.calculations[last]
    }
}

/// The reader has the program at hand, but not the library's code.
fn shows_library_body(stepper: &Stepper) -> bool {
    stepper.script.rules.library
        && stepper
            .last_application()
            .is_some_and(|(function, _)| function.lambda.span().is_library())
}

/// A row that is one statement needs no braces around it.
fn without_braces(term: Term) -> Term {
    match term.kind() {
        Kind::Block(statements)
            if let [only] = &statements[..]
                && only.as_declaration().is_none() =>
        {
            without_braces(only.clone())
        }
        Kind::Shown(mark @ Decoration::Produced, Some(inner))
            if let Kind::Block(_) = inner.kind() =>
        {
            without_braces(inner.clone()).decorated(mark.clone())
        }
        _ => term,
    }
}
