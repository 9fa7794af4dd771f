//! Listings of generated programs, handed in as work.

use proptest::prelude::*;

use super::{Ending, Exercise};
use crate::source::Source;
use crate::stepper::{Detail, Order, Presenter, Rules, Settings, Stepper};
use crate::term::{Kind, Layout, Term, Value};
use crate::testing::{Features, TestHost, language, link, programs, seeded};
use crate::verify::tests::{describe, exercise};

const MOST_STEPS: usize = 60;

/// No generated program comes to this number.
const STRANGE: f64 = 987_654.25;

struct Listing {
    program: String,
    header: &'static str,
    order: Order,
    terms: Vec<Term>,
    is_finished: bool,
}

/// The steps of a generated program's last statement.
fn listing(program: String, header: &'static str, order: Order, library: bool) -> Option<Listing> {
    let mut linked = link(&program, language(header)).ok()?;
    if order != Order::Applicative {
        // A program's examples do not run before the work, so they have forced no constant's thunks.
        let (last, earlier) = linked.main.statements().split_last()?;
        let kept = earlier.iter().filter(|each| each.as_declaration().is_some()).chain([last]);
        linked.main = linked.main.with_kind(Kind::Block(kept.cloned().collect()));
    }
    let (last, earlier) = linked.main.statements().split_last()?;
    let start = last.span().text();
    let (host, mut presenter) = (&mut TestHost::impatient(), Presenter::default());
    let settings = Settings {
        rules: Rules { order, library, simplify: false },
        longest_step: 5000,
        skip: Vec::new(),
    };
    let mut stepper = Stepper::new(&linked, None, settings, host);
    while !stepper.is_in_last_statement() && !earlier.is_empty() {
        (stepper.step(host) && stepper.statistics().steps < 500).then_some(())?;
    }
    let mut terms = Vec::new();
    loop {
        terms.push(presenter.show(&stepper, Detail::FULL).term);
        if terms.len() == MOST_STEPS || !stepper.step(host) || stepper.is_cut_short() {
            break;
        }
    }
    let parsed = crate::syntax::parse(
        &Source::input(start),
        linked.language,
        crate::syntax::LastSemicolon::Optional,
    );
    terms.insert(0, parsed.ok()?.statements().first()?.clone());
    let is_finished = stepper.is_finished() && terms.len() <= MOST_STEPS;
    let is_small = terms.iter().all(|term| term.width_within(3000).is_some());
    (is_small && host.polls_left > 0).then_some(Listing {
        program,
        header,
        order,
        terms,
        is_finished,
    })
}

fn listings() -> impl Strategy<Value = Listing> {
    let pure = (
        programs(Features::default()),
        prop::sample::select(&[Order::Applicative, Order::Normal, Order::Lazy][..]),
        prop::bool::weighted(0.2),
    )
        .prop_map(|(program, order, library)| (program, "chapter=2", order, library));
    let with_state = programs(Features { state: true, ..Features::default() })
        .prop_map(|program| (program, "chapter=3", Order::Applicative, false));
    prop_oneof![3 => pure, 1 => with_state].prop_filter_map(
        "it never comes to its last statement",
        |(program, header, order, library)| listing(program, header, order, library),
    )
}

impl std::fmt::Debug for Listing {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{:?}\n{}", self.order, self.program)
    }
}

impl Listing {
    /// The first and the last term, and those between whose bit is set.
    fn kept(&self, bits: u64) -> Vec<Term> {
        let is_kept =
            |at: usize| at == 0 || at + 1 == self.terms.len() || bits >> (at % 64) & 1 == 1;
        self.terms
            .iter()
            .enumerate()
            .filter(|(at, _)| is_kept(*at))
            .map(|(_, term)| term.clone())
            .collect()
    }

    fn check(&self, terms: &[Term], is_asked: bool) -> (Ending, String) {
        let layout = Layout { brackets: true, ..Layout::ONE_LINE };
        let work: String = terms.iter().map(|term| layout.text(term) + "\n").collect();
        let question = is_asked.then(|| Source::input(&layout.text(&terms[0])));
        let exercise = Exercise { question, ..exercise(&self.program, self.header, self.order) };
        (exercise.check(&Source::input(&work), &mut TestHost::patient()).unwrap().ending, work)
    }
}

/// The term with its number at this position changed, counting round.
fn with_strange_number(term: &Term, position: usize) -> Option<Term> {
    fn change(term: &Term, countdown: &mut isize) -> Term {
        *countdown -= isize::from(is_number(term));
        match is_number(term) && *countdown == -1 {
            true => term.with_kind(Kind::Value(Value::Number(STRANGE))),
            false => term.with_kind(term.kind().map_children(|child| change(child, countdown))),
        }
    }
    fn is_number(term: &Term) -> bool {
        matches!(term.kind(), Kind::Value(Value::Number(_)))
    }
    let mut count = 0;
    term.walk(&mut |part| count += usize::from(is_number(part)));
    Some(change(term, &mut (position.checked_rem(count)? as isize)))
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_listing_is_accepted_with_any_lines_left_out(listing in listings(), bits in prop_oneof![Just(u64::MAX), any::<u64>()], is_asked: bool) {
        let (ending, work) = listing.check(&listing.kept(bits), is_asked);
        let follows = matches!(ending, Ending::Value | Ending::Unfinished(_) | Ending::Stuck(_));
        prop_assert!(follows, "{}\n{work}", describe(&ending));
        prop_assert!(!listing.is_finished || matches!(ending, Ending::Value), "{}\n{work}", describe(&ending));
    }

    #[test]
    fn a_listing_with_a_changed_number_is_refused_at_that_line(listing in listings(), bits: u64, row: usize, position: usize) {
        prop_assume!(listing.is_finished);
        let mut terms = listing.kept(bits);
        let row = 1 + row % (terms.len() - 1);
        let changed = with_strange_number(&terms[row], position);
        prop_assume!(changed.is_some());
        terms[row] = changed.unwrap();
        let (ending, work) = listing.check(&terms, false);
        prop_assert!(matches!(ending, Ending::Wrong { line, .. } | Ending::Unreadable { line, .. } if line == row + 1), "{}\n{work}", describe(&ending));
    }
}
