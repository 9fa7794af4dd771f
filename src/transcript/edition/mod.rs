//! Holds a recording against what is printed now, when its wording is of another edition.
//!
//! What is printed now comes as data. Only the recording is read as text, so the forms that these
//! modules read are those of every edition so far, and none of them may be dropped.

mod error;
mod json;
mod listing;
mod notation;
mod process;
mod value;

use super::format;
use crate::diagnostic::Diagnostic;
use crate::session::{Meaning, Printout};

/// The notices that may stand beside results, each as its start and a later piece. A display can
/// be any text, so no other line is taken for a notice.
const NOTICES: [(&str, &str); 9] = [
    ("earlier inputs have forced ", "; to step it afresh"),
    ("these steps start from the state as it is now", ""),
    ("these definitions do not carry over: ", ""),
    ("nothing is defined yet; ", ""),
    ("`", "` has captured no local variables"),
    ("wrote the diagram to ", ""),
    ("wrote ", " to "),
    ("saved ", " to "),
    ("it needs mending before it can run: ", ""),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Same,
    /// The results are the same, in another edition's words.
    Reworded,
    Different,
}

/// What must be the same for an output to pass.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standard {
    Exact,
    Results,
    /// The results, and which fault an error tells of, but not its place in a hand-in.
    Marks {
        edition: u32,
    },
}

/// `recorded` holds the lines as they stand in the transcript. Unless the standard is exact, `now`
/// must have been printed with its findings.
pub fn compare(recorded: &[String], now: &Printout, standard: Standard) -> Verdict {
    let lines = format::output_lines(&now.text);
    if recorded == lines {
        Verdict::Same
    } else if standard != Standard::Exact
        && have_same_results(&unescaped(recorded), &unescaped(&lines), now, standard)
    {
        Verdict::Reworded
    } else {
        Verdict::Different
    }
}

/// The line of a recorded output on which its first error starts.
pub fn error_start(recorded: &[String]) -> Option<usize> {
    recorded.iter().position(|line| error::is_heading(line))
}

/// Whether a recorded output ends in this error, as far as marks go, whatever comes before it.
pub fn expects_error(recorded: &[String], now: &Diagnostic, edition: u32) -> bool {
    error_start(recorded).is_some_and(|start| {
        error::after(&unescaped(&recorded[start..]), Some(now), Standard::Marks { edition })
            .is_some()
    })
}

fn unescaped(lines: &[String]) -> Vec<&str> {
    lines.iter().map(|line| format::unescaped(line)).collect()
}

/// Each part that was printed now takes its own lines off the front of the recording.
fn have_same_results<'a>(
    mut recorded: &'a [&'a str],
    mut lines: &[&'a str],
    now: &Printout,
    standard: Standard,
) -> bool {
    let mut error_is_compared = false;
    for part in &now.parts {
        let Some(own) = lines.split_off(..part.line_count) else { return false };
        while recorded.first().is_some_and(|line| is_notice(line)) && !recorded.starts_with(own) {
            recorded = &recorded[1..];
        }
        let rest = match &part.meaning {
            Meaning::Result | Meaning::Value => recorded.strip_prefix(own),
            Meaning::Json => json::after_lines(recorded, own),
            Meaning::Notice => recorded.strip_prefix(own).or(Some(recorded)),
            Meaning::Explanation => Some(error::from_first(recorded)),
            Meaning::Error(_) if error_is_compared => Some(recorded),
            Meaning::Error(now) => error::after(recorded, now.as_ref(), standard),
            Meaning::Listing(form, findings) => listing::after(recorded, *form, findings, standard),
        };
        let Some(rest) = rest else { return false };
        recorded = rest;
        // Of several errors only the first counts, and a listing answers for the one that ends it.
        error_is_compared = matches!(part.meaning, Meaning::Error(_) | Meaning::Listing(..));
    }
    recorded.iter().all(|line| is_notice(line))
}

fn is_notice(line: &str) -> bool {
    NOTICES
        .iter()
        .any(|(start, later)| line.strip_prefix(start).is_some_and(|rest| rest.contains(later)))
}

/// Whether a recorded text can be the present one, if either was cut short with `…`.
fn agree_as_far_as_shown(recorded: &str, now: &str) -> bool {
    let continues = |short: &str, long: &str| {
        short.strip_suffix('…').is_some_and(|start| long.starts_with(start))
    };
    recorded == now || continues(recorded, now) || continues(now, recorded)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::source::Source;

    const NOTICE: &str = "a notice of a later edition";

    fn printout(parts: Vec<(&str, Meaning)>) -> Printout {
        let mut printout = Printout::default();
        parts.into_iter().for_each(|(text, meaning)| printout.add(&format!("{text}\n"), meaning));
        printout
    }

    fn verdict(recorded: &str, now: &Printout) -> Verdict {
        compare(&format::output_lines(&format!("{recorded}\n")), now, Standard::Results)
    }

    #[test]
    fn a_notice_may_come_or_go_but_stands_for_no_result() {
        let now = printout(vec![(NOTICE, Meaning::Notice), ("1", Meaning::Result)]);
        assert_eq!(verdict("1", &now), Verdict::Reworded);
        assert_eq!(verdict("wrote the diagram to a.svg\n1", &now), Verdict::Reworded);
        for recorded in ["2\n1", "1\n2", "the answer is 2\n1", NOTICE] {
            assert_eq!(verdict(recorded, &now), Verdict::Different, "{recorded}");
        }
    }

    #[test]
    fn an_error_keeps_its_line_and_stands_for_no_result() {
        let error = Diagnostic::refusal(&Source::input("a\nb").span(2..3), "new");
        let now = printout(vec![("error: new", Meaning::Error(Some(error)))]);
        let marked = |first: &str, second: &str| {
            format!("error: old\n  |\n1 | a\n  | {first}\n2 | b\n  | {second}")
        };
        assert_eq!(verdict(&marked("- here", "^"), &now), Verdict::Reworded);
        assert_eq!(verdict(&marked("^", "- here"), &now), Verdict::Different);
        assert_eq!(verdict(&(marked("-", "^") + "\n5"), &now), Verdict::Different);
        assert_eq!(verdict("5", &now), Verdict::Different);
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(500))]

        #[test]
        fn results_beside_a_notice_pass_only_if_they_are_the_same(
            recorded in prop::collection::vec("[1> \\\\]{0,2}", 1..3),
            results in prop::collection::vec("[1> \\\\]{0,2}", 1..3),
            place in 0..2usize,
        ) {
            let mut parts: Vec<_> = results.iter().map(|line| (line.as_str(), Meaning::Result)).collect();
            parts.insert(place, (NOTICE, Meaning::Notice));
            let now = printout(parts);
            prop_assert_eq!(verdict(&results.join("\n"), &now), Verdict::Reworded);
            prop_assert_eq!(verdict(&recorded.join("\n"), &now) == Verdict::Reworded, recorded == results);
        }
    }
}
