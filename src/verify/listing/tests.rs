//! Listings of generated programs: their rows are true, and they are accepted as work.

use std::cell::Cell;

use proptest::prelude::*;

use crate::program::Program;
use crate::source::Source;
use crate::stepper::{Order, Settings, Stepper};
use crate::testing::{
    TestHost, any_program, language, link, listing, on_vm, seeded, settings, with_large_stack,
};
use crate::verify::Ending;
use crate::verify::compare::{Comparison, Goal};
use crate::verify::line::Claim;
use crate::verify::listing::Corner;
use crate::verify::position::Position;
use crate::verify::reader::{Retained, RowReader};
use crate::verify::rows::Row;
use crate::verify::scan::Scanned;
use crate::verify::search::results;
use crate::verify::tests::{check, describe};
use crate::view::steps::StepOptions;

const MOST_STEPS: usize = 120;
const MOST_WORK: usize = 1_000_000;

fn by_equations(program: &Program) -> Settings {
    Settings { longest_step: 5000, ..settings(program.language, false) }
}

fn step_number(row: &str) -> Option<usize> {
    row.trim_start().split_once("  ").filter(|_| !row.starts_with("    "))?.0.parse().ok()
}

/// Holds each row, with its names written out and put back in its place, against the whole term at
/// the row's own step. It gives the first that does not fit.
fn untrue_row(program: &Program, text: &str) -> Option<String> {
    let host = &mut TestHost::patient();
    let mut position = Position::new(Stepper::new(program, None, by_equations(program), host));
    let mut reader = RowReader::new(program.language, Retained::of(&position));
    // No operand may get ahead.
    position.has_state = true;
    let work = Source::input(text);
    let scanned = Scanned::new(&work.text);
    let rows = Row::all(&work, &scanned);
    assert!(!rows.is_empty(), "{text}");
    for (index, row) in rows.iter().enumerate() {
        let range = row.range.clone();
        // A loop or a call of the library stands for its own work, which only the next row shows.
        let opens_unseen = rows.get(index + 1).is_some_and(|Row { range: next, .. }| {
            let subject = scanned.code(next.clone()).split(" = ").next().unwrap_or_default();
            let is_shown =
                scanned.code(range.clone()).contains(subject) && !subject.starts_with("for (");
            scanned.corner(next) == Some(Corner::Opening) && !is_shown
        });
        let above = text.lines().take(work.position(range.start).line);
        let step = above.filter_map(step_number).last().unwrap_or(0);
        while position.stepper.statistics().steps < step && position.stepper.step(host) {}
        let Ok(lines) = reader.read(row) else {
            return Some(text[range].to_owned());
        };
        for mut line in lines.into_iter().filter(|_| !opens_unseen) {
            let is_state = line.claim == Claim::State && {
                let comparison = Comparison::of(&position, &Goal::whole(&line), &line, MOST_WORK);
                comparison.differences.is_empty()
            };
            if line.claim == Claim::State {
                line.claim = Claim::StateOrEnd;
            }
            if !(is_state || Comparison::of_results(&position, &results(&line), &line, MOST_WORK).0)
            {
                return Some(text[range].to_owned());
            }
        }
    }
    None
}

fn listed(text: &str, header: &str, options: StepOptions) -> Option<(Program, String)> {
    let program = link(text, language(header)).unwrap();
    on_vm(&program, TestHost::impatient())?;
    let text = listing(
        &program,
        &StepOptions { limit: Some(MOST_STEPS), ..options },
        by_equations(&program),
    )?;
    // A string that is broken over two rows cannot be read back.
    text.lines()
        .all(|row| row.replace("\\\"", "").matches('"').count() % 2 == 0)
        .then_some((program, text))
}

#[test]
fn each_row_is_the_whole_term_of_its_step() {
    with_large_stack(|| {
        proptest!(seeded(600), |((text, header) in any_program(false), width in 70..130u16)| {
            let options = StepOptions { width: Some(width), ..StepOptions::default() };
            let (program, listing) = listed(&text, header, options).ok_or(TestCaseError::reject("it may never end"))?;
            prop_assert_eq!(untrue_row(&program, &listing), None, "{}\n{}", text, listing);
        });
    });
}

#[test]
fn a_listing_is_accepted_as_work_however_much_of_it_is_closed() {
    with_large_stack(|| {
        let (whole, finished) = (Cell::new(0), Cell::new(0));
        proptest!(seeded(300), |((text, header) in any_program(false), depth in prop::option::of(0..2usize), width in 60..130u16, is_at_margin: bool, full in prop::bool::weighted(0.2))| {
            let options = StepOptions { depth, width: Some(width), full, ..StepOptions::default() };
            let (program, listing) = listed(&text, header, options).ok_or(TestCaseError::reject("it may never end"))?;
            // Where a closed listing stops short, its last row has none of the rows around it.
            let stops_short = listing.contains("(stopped") || listing.contains("(stuck");
            prop_assume!(depth.is_none() || !stops_short);
            let order = if program.language.is_lazy() { Order::Lazy } else { Order::Applicative };
            let work = if is_at_margin { listing.trim_start() } else { &listing };
            let ending = check(&text, header, order, work).ending;
            let follows = matches!(ending, Ending::Value | Ending::Unfinished(_) | Ending::Stuck(_));
            prop_assert!(follows, "{}\n{}\n{}", describe(&ending), text, listing);
            whole.update(|count| count + usize::from(!stops_short));
            finished.update(|count| count + usize::from(matches!(ending, Ending::Value)));
        });
        // A few whole listings count as unfinished, such as one that ends in an earlier statement's value.
        let (whole, finished) = (whole.get(), finished.get());
        assert!(
            finished * 10 >= whole * 9,
            "only {finished} of {whole} listings reach their value"
        );
    });
}
