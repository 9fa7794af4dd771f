//! The rows of a run, each with what the program showed at its step.

use std::collections::VecDeque;

use super::StepOptions;
use crate::stepper::{Definition, Derivation, Detail, Manner, Next, Presenter, Row, Rule, Stepper};
use crate::term::{Home, Kind, Layout, Name, Role, Term, Variable};
use crate::view::ProgramOutput;

/// The columns of a step's number and the gap after it, for up to 999 steps.
pub const MARGIN: usize = 5;

#[derive(Clone)]
pub struct StepLine {
    pub row: Row,
    /// A line may stand for a whole side calculation. Then this is its first row, and `row` its last.
    pub opening: Option<Box<Row>>,
    pub extras: Extras,
}

/// What belongs to a step, whatever its rows are.
#[derive(Clone, Default)]
pub struct Extras {
    /// What the program has shown since the line before.
    pub output: Vec<ProgramOutput>,
    pub standalone: Option<String>,
    /// Whether the step is followed by the advice to try the environment model.
    pub has_hint: bool,
}

/// Follows a stepper, and makes the lines that the options ask for.
pub struct Lister {
    options: StepOptions,
    pub manner: Manner,
    pub gives_hint: bool,
    /// It makes the rows from the first state on, unless `--full` asks for whole terms.
    derivation: Option<Derivation>,
    /// Under `--full`, the presenter makes the rows, and they wait here until they are taken.
    presenter: Presenter,
    whole_rows: Vec<Row>,
    /// The extras of the steps that have no rows yet, with the numbers of those steps.
    waiting: VecDeque<(usize, Extras)>,
}

impl Lister {
    /// `width` is that of the whole listing, with its margin.
    pub fn new(options: &StepOptions, width: usize) -> Lister {
        let width = width.saturating_sub(if options.calls { 0 } else { MARGIN });
        let manner = Manner { width, is_outline: options.calls, stays_whole: options.calls };
        let (gives_hint, derivation, presenter, whole_rows, waiting) = Default::default();
        let options = options.clone();
        Lister { options, manner, gives_hint, derivation, presenter, whole_rows, waiting }
    }

    /// Must be called for every state from the first to be listed, with the output of its step.
    pub fn follow(&mut self, stepper: &Stepper, output: Vec<ProgramOutput>) {
        let is_shown = !self.options.calls || stepper.is_in_outline();
        if let Some(derivation) = &mut self.derivation {
            derivation.follow(stepper);
        } else if !self.options.full {
            self.derivation = Some(Derivation::new(stepper, self.manner));
        } else if is_shown {
            self.whole_rows.extend(whole_rows(stepper, &mut self.presenter, self.options.calls));
        }
        let assigns = || matches!(stepper.last_rule(), Some(Rule::Assign | Rule::AssignIndex));
        let has_hint = self.gives_hint && is_shown && assigns() && self.options.cse_hint.give();
        let standalone = (self.options.standalone && is_shown).then(|| stepper.standalone());
        if has_hint || standalone.is_some() || !output.is_empty() {
            self.waiting
                .push_back((stepper.statistics().steps, Extras { output, standalone, has_hint }));
        }
    }

    /// Hands on the lines that no later step can change.
    pub fn take_settled(&mut self, mut take: impl FnMut(StepLine)) {
        let rows = match &mut self.derivation {
            Some(derivation) => derivation.take_settled(),
            None => self.whole_rows.drain(..),
        };
        rows.for_each(|row| take(with_extras(row, &mut self.waiting)));
    }

    /// The lines not yet taken, as they are if no step follows, and the output that comes after them.
    pub fn unsettled(&self) -> (Vec<StepLine>, Vec<ProgramOutput>) {
        let rows = self.derivation.as_ref().map_or(&self.whole_rows[..], Derivation::unsettled);
        let mut waiting = self.waiting.clone();
        let lines = rows.iter().map(|row| with_extras(row.clone(), &mut waiting)).collect();
        (lines, waiting.into_iter().flat_map(|(_, extras)| extras.output).collect())
    }

    /// What a name of these lines stands for in this state, if it is that of an object or a variable.
    pub fn look_up(&mut self, stepper: &Stepper, name: &str) -> Option<Term> {
        match &mut self.derivation {
            Some(derivation) => derivation.look_up(stepper, name),
            None => self.presenter.look_up(stepper, name),
        }
    }
}

fn with_extras(row: Row, waiting: &mut VecDeque<(usize, Extras)>) -> StepLine {
    let mut extras = Extras::default();
    let is_due = |(step, _): &mut (usize, Extras)| {
        *step < row.step || (*step == row.step && (row.is_numbered || row.step == 0))
    };
    while let Some((_, own)) = waiting.pop_front_if(is_due) {
        extras.output.extend(own.output);
        (extras.standalone, extras.has_hint) = (own.standalone, extras.has_hint || own.has_hint);
    }
    StepLine { row, opening: None, extras }
}

/// The whole term with its store, after any statement that has just ended.
fn whole_rows(stepper: &Stepper, presenter: &mut Presenter, is_outline: bool) -> Vec<Row> {
    let (shown, step) = (presenter.show(stepper, Detail::FULL), stepper.statistics().steps);
    let idle = shown.idle_store.into_iter().filter(|_| stepper.next() == Next::Nothing);
    let definition = |(name, term): (Name, Term)| {
        let variable = Variable::new(name.clone(), term.span(), Role::Constant, Home::Local);
        let subject = term.with_kind(Kind::Name(variable));
        Definition { is_store: true, ..Definition::new(name, subject, term) }
    };
    let is_tail_call = stepper.is_before_tail_call() && shown.term.is_redex();
    let own = Row {
        definitions: shown.store.into_iter().chain(idle).map(definition).collect(),
        remark: shown.remark,
        runes: shown.runes,
        ..Row::new(step, shown.term)
    };
    let ended = shown.ended.map(|(statement, remark)| Row { remark, ..Row::new(step, statement) });
    let mut rows: Vec<_> = ended.into_iter().chain([own]).collect();
    rows[0].is_numbered = step > 0;
    for row in rows.iter_mut().filter(|_| is_outline) {
        row.remark = if is_tail_call && row.term.is_redex() { "tail call" } else { "" }.into();
    }
    rows
}

impl StepLine {
    /// The texts in which the viewer searches: the term, the remark, the output and the definitions.
    pub fn texts(&self) -> impl Iterator<Item = String> {
        let StepLine { row, extras, .. } = self;
        let text = |term: &Term| Layout::ONE_LINE.text(term);
        let equation = move |own: &Definition| [text(&own.subject), text(&own.term)].join(" = ");
        let texts = [text(&row.term), row.remark.full.clone(), ProgramOutput::text(&extras.output)];
        texts.into_iter().chain(row.definitions.iter().map(equation))
    }
}
