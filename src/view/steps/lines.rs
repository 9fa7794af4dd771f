//! The rows of a run, each with what the program showed at its step.

use std::collections::VecDeque;

use super::StepOptions;
use super::trace::Output;
use crate::stepper::{Definition, Derivation, Detail, Manner, Next, Presenter, Row, Rule, Stepper};
use crate::term::{Home, Kind, Layout, Name, Role, Term, Variable};

/// The columns of a step's number and the gap after it, for up to 999 steps.
pub const MARGIN: usize = 5;

#[derive(Clone)]
pub struct Line {
    pub row: Row,
    /// If the line stands for a whole side calculation, the opening row of that. `row` is its closing row.
    pub opening: Option<Box<Row>>,
    pub extras: Extras,
}

/// What belongs to a step, whatever its rows are.
#[derive(Clone, Default)]
pub struct Extras {
    /// What the program has shown since the line before.
    pub output: Vec<Output>,
    pub standalone: Option<String>,
    /// It tells of the environment model.
    pub has_hint: bool,
}

/// Follows a stepper, and makes the lines that the options ask for.
pub struct Lister {
    options: StepOptions,
    gives_hint: bool,
    source: Source,
    /// By their steps, until those have rows.
    waiting: VecDeque<(usize, Extras)>,
}

enum Source {
    Derivation(Box<Derivation>),
    WholeTerms(Box<Presenter>, Vec<Row>),
}

impl Lister {
    /// Begins with the state that the stepper is in. `width` is that of the whole listing.
    pub fn new(stepper: &Stepper, options: &StepOptions, width: usize, gives_hint: bool) -> Lister {
        let width = width.saturating_sub(if options.calls { 0 } else { MARGIN });
        let manner = Manner { width, is_outline: options.calls, stays_whole: options.calls };
        Lister::in_manner(stepper, options, manner, gives_hint)
    }

    pub fn in_manner(
        stepper: &Stepper,
        options: &StepOptions,
        manner: Manner,
        gives_hint: bool,
    ) -> Lister {
        let source = match options.full {
            true => Source::WholeTerms(Box::default(), Vec::new()),
            false => Source::Derivation(Box::new(Derivation::new(stepper, manner))),
        };
        let mut lister =
            Lister { options: options.clone(), gives_hint, source, waiting: VecDeque::new() };
        lister.note_state(stepper, Vec::new());
        lister
    }

    /// It must see every step, with what the program showed in it.
    pub fn follow(&mut self, stepper: &Stepper, output: Vec<Output>) {
        if let Source::Derivation(derivation) = &mut self.source {
            derivation.follow(stepper);
        }
        self.note_state(stepper, output);
    }

    fn note_state(&mut self, stepper: &Stepper, output: Vec<Output>) {
        let is_shown = !self.options.calls || stepper.is_in_outline();
        if let (Source::WholeTerms(presenter, rows), true) = (&mut self.source, is_shown) {
            rows.extend(whole_rows(stepper, presenter, self.options.calls));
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
    pub fn take_settled(&mut self, mut take: impl FnMut(Line)) {
        let rows = match &mut self.source {
            Source::Derivation(derivation) => derivation.take_settled(),
            Source::WholeTerms(_, rows) => rows.drain(..),
        };
        rows.for_each(|row| take(with_extras(row, &mut self.waiting)));
    }

    /// The other lines as they are if no step follows, and the output that comes after them all.
    pub fn unsettled(&self) -> (Vec<Line>, Vec<Output>) {
        let rows = match &self.source {
            Source::Derivation(derivation) => derivation.unsettled(),
            Source::WholeTerms(_, rows) => rows,
        };
        let mut waiting = self.waiting.clone();
        let lines = rows.iter().map(|row| with_extras(row.clone(), &mut waiting)).collect();
        (lines, waiting.into_iter().flat_map(|(_, extras)| extras.output).collect())
    }

    /// What a name of these lines stands for in this state, if it is that of an object or a variable.
    pub fn look_up(&mut self, stepper: &Stepper, name: &str) -> Option<Term> {
        match &mut self.source {
            Source::Derivation(derivation) => derivation.look_up(stepper, name),
            Source::WholeTerms(presenter, _) => presenter.look_up(stepper, name),
        }
    }
}

fn with_extras(row: Row, waiting: &mut VecDeque<(usize, Extras)>) -> Line {
    let mut extras = Extras::default();
    let is_due = |(step, _): &mut (usize, Extras)| {
        *step < row.step || (*step == row.step && (row.is_numbered || row.step == 0))
    };
    while let Some((_, own)) = waiting.pop_front_if(is_due) {
        extras.output.extend(own.output);
        (extras.standalone, extras.has_hint) = (own.standalone, extras.has_hint || own.has_hint);
    }
    Line { row, opening: None, extras }
}

/// The whole term with its store, after any statement that has just ended.
fn whole_rows(stepper: &Stepper, presenter: &mut Presenter, is_outline: bool) -> Vec<Row> {
    let (shown, step) = (presenter.show(stepper, Detail::FULL), stepper.statistics().steps);
    let idle = shown.idle_store.into_iter().filter(|_| stepper.next() == Next::Nothing);
    let definition = |(name, term): (Name, Term)| {
        let subject = term.with_kind(Kind::Name(Variable::new(
            name.clone(),
            term.span(),
            Role::Constant,
            Home::Local,
        )));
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

impl Line {
    /// All that it says.
    pub fn texts(&self) -> impl Iterator<Item = String> {
        let text = |term: &Term| Layout::ONE_LINE.text(term);
        let definitions = self
            .row
            .definitions
            .iter()
            .map(move |own| format!("{} = {}", text(&own.subject), text(&own.term)));
        [text(&self.row.term), self.row.remark.full.clone(), Output::text(&self.extras.output)]
            .into_iter()
            .chain(definitions)
    }
}
