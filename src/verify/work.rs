//! Checks a whole piece of work against a program.

use std::ops::Range;
use std::rc::Rc;

use super::line::LONGEST;
use super::notation::{Scanned, is_in_name};
use super::reader::Row;
use super::search::Quiet;
use super::{Count, Extent, Next, Reduction, Undecided, Verdict, Wrong, check_is_expression};
use crate::diagnostic::Diagnostic;
use crate::program::{Linker, Program};
use crate::runtime::Host;
use crate::source::Source;
use crate::stepper::{Rules, SUBSCRIPTS, Settings, Stepper};
use crate::syntax::LastSemicolon;
use crate::term::{Kind, Layout, Term};

pub struct Report {
    /// The lines after the first that follow, by their numbers.
    pub lines: Vec<(usize, Count)>,
    pub ending: Ending,
}

pub enum Ending {
    Value,
    /// Every line follows, and so would this one.
    Unfinished(Option<Next>),
    /// Every line follows, and the last one has this error.
    Stuck(Diagnostic),
    Wrong {
        line: usize,
        wrong: Box<Wrong>,
    },
    Undecided {
        line: usize,
        reason: Undecided,
    },
    /// The work holds no line.
    Empty,
}

/// It fails if the program does. The linker must be new.
pub fn check_work(
    mut linker: Linker,
    program: &Rc<Source>,
    work: &Rc<Source>,
    rules: Rules,
    host: &mut dyn Host,
) -> Result<Report, Diagnostic> {
    linker.allows_symbols = rules.simplify;
    let (definitions, scanned) =
        (link_definitions(&mut linker, program, host)?, Scanned::new(&work.text));
    let row = |range| Row { work, scanned: &scanned, range };
    let rows: Vec<_> = scanned.lines().into_iter().map(row).collect();
    let Some(first) = rows.first() else {
        return Ok(Report { lines: Vec::new(), ending: Ending::Empty });
    };
    let report = match link_first_line(&mut linker, first) {
        Ok(expression) => {
            let program = joined(definitions.clone(), expression, host);
            Reduction::new(&program, None, (rules, Extent::LastStatement), host).map(
                |mut reduction| {
                    // It is the term itself, but may explain names, or be a constant's name for its value.
                    reduction.check(first, host);
                    check_rows(reduction, &rows[1..], host)
                },
            )
        }
        Err(error) => {
            let wrong = Box::new(Wrong::unreadable(error));
            Ok(Report { lines: Vec::new(), ending: Ending::Wrong { line: line_of(first), wrong } })
        }
    };
    let followed = match &report {
        Ok(Report { lines, ending: Ending::Wrong { .. } }) if scanned.is_listing => lines.len(),
        Err(_) if scanned.is_listing => 0,
        _ => return report,
    };
    // The listing of a file goes through all of its statements.
    let mut reduction = Reduction::new(&definitions, None, (rules, Extent::WholeProgram), host)?;
    let starts_well =
        matches!(reduction.check(first, host), Verdict::Follows(count) if count.reductions == 0);
    let whole = starts_well.then(|| check_rows(reduction, &rows[1..], host));
    whole.filter(|whole| whole.lines.len() >= followed).map_or(report, Ok)
}

fn check_rows(mut reduction: Reduction, rows: &[Row], host: &mut dyn Host) -> Report {
    let mut lines = Vec::new();
    for row in rows {
        let line = line_of(row);
        match reduction.check(row, host) {
            Verdict::Follows(count) => lines.push((line, count)),
            Verdict::Silent => {}
            Verdict::Wrong(wrong) => {
                return Report { lines, ending: Ending::Wrong { line, wrong } };
            }
            Verdict::Undecided(reason) => {
                return Report { lines, ending: Ending::Undecided { line, reason } };
            }
        }
    }
    let ending = match reduction.next(host) {
        _ if reduction.is_finished() => Ending::Value,
        Ok(next) => Ending::Unfinished(Some(next)),
        Err(Some(error)) => Ending::Stuck(error),
        Err(None) => Ending::Unfinished(None),
    };
    Report { lines, ending }
}

fn line_of(row: &Row) -> usize {
    row.work.position(row.range.start).line
}

/// As at the prompt, so that the first line can be linked in the same scope.
fn link_definitions(
    linker: &mut Linker,
    source: &Rc<Source>,
    host: &mut dyn Host,
) -> Result<Program, Diagnostic> {
    // A file has stricter rules than the prompt, one of which leaves no room for symbols.
    if !linker.allows_symbols {
        Linker::new(linker.language, linker.access.clone()).watched_by(host).link_file(source)?;
    }
    let program = linker.watched_by(host).link_input(source, LastSemicolon::Required)?;
    linker.checker.accept_aliases();
    program.modules.iter().for_each(|module| linker.module_has_run(module));
    program.main.binders().for_each(|variable| linker.declare(variable));
    Ok(program)
}

fn link_first_line(linker: &mut Linker, row: &Row) -> Result<Program, Diagnostic> {
    let (work, (own, definitions)) = (row.work, row.parts());
    // It keeps its line and column, for errors.
    let start = work.position(own.start);
    let mut text = "\n".repeat(start.line - 1) + &" ".repeat(start.column - 1);
    write_out(row, own, &definitions, &mut text);
    let program = linker.link_input(
        &Source::new(&work.name, &text, work.origin.clone()),
        LastSemicolon::Optional,
    )?;
    check_is_expression(&program).map(|()| program)
}

/// Adds a part of the first row as plain Source, with what its `where` says for each name that a
/// listing has given.
fn write_out(row: &Row, part: Range<usize>, definitions: &[[Range<usize>; 2]], text: &mut String) {
    let is_in_word = |letter: char| is_in_name(letter) || matches!(letter, '⟨' | '⟩');
    for piece in row.scanned.plain(part).split_inclusive(|letter| !is_in_word(letter)) {
        let word = piece.trim_end_matches(|letter| !is_in_word(letter));
        let is_meant = |[name, _]: &[Range<usize>; 2]| row.scanned.code(name.clone()) == word;
        match definitions
            .iter()
            .position(is_meant)
            .filter(|_| word.contains(SUBSCRIPTS) && text.len() < LONGEST)
        {
            Some(index) => {
                // Without its own definition, no name can go round in a circle.
                let mut others = definitions.to_vec();
                let [_, meaning] = others.remove(index);
                text.push('(');
                write_out(row, meaning, &others, text);
                text.extend([")", &piece[word.len()..]]);
            }
            None => text.push_str(piece),
        }
    }
}

/// The definitions, and then the expression. A program's other statements are its own examples, and
/// may never end in this order, so they run only if they could change what the definitions mean.
fn joined(definitions: Program, expression: Program, host: &mut dyn Host) -> Program {
    let settings = Settings::plain(definitions.language);
    let has_state = Stepper::new(&definitions, None, settings, &mut Quiet::new(host)).has_state();
    let mut statements = definitions.main.statements().to_vec();
    let text = |statement: &Term| Layout::ONE_LINE.text(statement);
    statements
        .pop_if(|last| expression.main.statements().iter().any(|own| text(own) == text(last)));
    statements.retain(|statement| has_state || statement.as_declaration().is_some());
    statements.extend_from_slice(expression.main.statements());
    Program {
        library: [definitions.library, expression.library].concat(),
        modules: [definitions.modules, expression.modules].concat(),
        main: expression.main.with_kind(Kind::Block(statements)),
        ..definitions
    }
}

#[cfg(test)]
mod tests {
    //! Listings of generated programs, handed in as work.

    use proptest::prelude::*;

    use super::Ending;
    use crate::stepper::{Detail, Order, Presenter, Rules, Settings, Stepper};
    use crate::term::{Kind, Layout, Term, Value};
    use crate::testing::{Features, TestHost, language, link, programs, seeded};
    use crate::verify::tests::{check, describe};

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
    fn listing(
        program: String,
        header: &'static str,
        order: Order,
        library: bool,
    ) -> Option<Listing> {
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
            &crate::source::Source::input(start),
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

        fn check(&self, terms: &[Term]) -> (Ending, String) {
            let layout = Layout { brackets: true, ..Layout::ONE_LINE };
            let work: String = terms.iter().map(|term| layout.text(term) + "\n").collect();
            (check(&self.program, self.header, self.order, &work).ending, work)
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
        fn a_listing_is_accepted_with_any_lines_left_out(listing in listings(), bits in prop_oneof![Just(u64::MAX), any::<u64>()]) {
            let (ending, work) = listing.check(&listing.kept(bits));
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
            let (ending, work) = listing.check(&terms);
            prop_assert!(matches!(ending, Ending::Wrong { line, .. } if line == row + 1), "{}\n{work}", describe(&ending));
        }
    }
}
