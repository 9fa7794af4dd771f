//! The results of replaying, for people and for marking scripts.

use std::time::Duration;

use serde_json::json;
use similar::{Algorithm, ChangeTag};

use super::check::Check;
use super::edition::Verdict;
use super::replay::Replayed;
use crate::styled::{Style, Styled, counted, printable, shortened};
use crate::view::{escape_markup, json};

/// A hand-in that prints without end should not fill the report.
const MOST_LINES: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum ReportFormat {
    Text,
    Json,
    Junit,
}

pub fn report(results: &[Replayed], format: ReportFormat) -> Styled {
    match format {
        ReportFormat::Text => text(results),
        ReportFormat::Json => Styled::plain(&json::line(&as_json(results))),
        ReportFormat::Junit => Styled::plain(&junit(results)),
    }
}

fn totals(results: &[Replayed]) -> (usize, usize) {
    let passed = |result: &Replayed| {
        result.checks.iter().filter(|check| check.passed() || result.updated.is_some()).count()
    };
    let all: usize = results
        .iter()
        .map(|result| result.checks.len() + usize::from(result.problem.is_some()))
        .sum();
    let passed = results.iter().map(passed).sum();
    (passed, all - passed)
}

/// One for the whole run, if any output passed in another edition's words.
fn notice(results: &[Replayed]) -> Option<String> {
    let checks =
        results.iter().filter(|result| result.updated.is_none()).flat_map(|result| &result.checks);
    let count = checks.filter(|check| check.verdict == Verdict::Reworded).count();
    (count > 0).then(|| {
        format!(
            "note: {} passed in another release's wording; `source-repl replay --update` renews it",
            counted(count, "output")
        )
    })
}

fn warnings(results: &[Replayed]) -> Vec<String> {
    let mut warnings = Vec::new();
    for result in results {
        let path = result.path.display();
        warnings.extend(result.passed_over.iter().map(|line| {
            format!(
                "warning: {path}:{line}: this looks like a test, but is not run; \
                 a test is a fenced block that starts with `$ source` or `> `"
            )
        }));
        let former = result.updated.as_ref().and_then(|updated| updated.former_encoding);
        warnings.extend(former.map(|former| {
            format!("warning: {path} is now in UTF-8, as {former} cannot hold the new output")
        }));
    }
    warnings
}

/// Without the pages of prose.
fn tested(results: &[Replayed]) -> impl Iterator<Item = &Replayed> {
    results.iter().filter(|result| !result.is_empty())
}

fn text(results: &[Replayed]) -> Styled {
    let mut rows = Vec::new();
    for result in results.iter().filter(|result| !result.is_unusable) {
        let path = printable(&result.path.to_string_lossy()).into_owned();
        rows.extend(
            result.problem.iter().map(|problem| {
                Styled::new(Style::Error, &printable(&format!("{path}: {problem}")))
            }),
        );
        if result.updated.is_some() {
            let what = match result.checks.iter().filter(|check| check.differs()).count() {
                0 => "the mark of its edition".to_owned(),
                count => counted(count, "output"),
            };
            rows.push(Styled::plain(&format!("{path}: updated {what}")));
            continue;
        }
        for check in result.checks.iter().filter(|check| !check.passed()) {
            rows.push(
                Styled::new(Style::Heading, &format!("{path}:{}:", check.line))
                    .with(Style::Plain, " the output differs (- expected, + now)"),
            );
            rows.extend(
                check
                    .input
                    .lines()
                    .take(10)
                    .map(|line| Styled::plain(&format!("  {}", printable(line)))),
            );
            rows.extend(difference(check));
        }
    }
    rows.extend(warnings(results).iter().map(|warning| Styled::plain(&printable(warning))));
    rows.extend(notice(results).map(|notice| Styled::new(Style::Faint, &notice)));
    let (passed, failed) = totals(results);
    let summary = format!(
        "{}: {passed} passed, {failed} failed",
        counted(tested(results).count(), "transcript")
    );
    rows.push(Styled::new(if failed == 0 { Style::Success } else { Style::Error }, &summary));
    Styled::joined(&rows)
}

fn difference(check: &Check) -> Vec<Styled> {
    let deadline = std::time::Instant::now() + Duration::from_secs(1);
    let operations = similar::capture_diff_slices_deadline(
        Algorithm::Myers,
        &check.expected,
        &check.actual,
        Some(deadline),
    );
    let groups = similar::group_diff_ops(operations, 3);
    let changes = groups
        .iter()
        .flatten()
        .flat_map(|operation| operation.iter_changes(&check.expected, &check.actual));
    let row = |change: similar::Change<String>| {
        let (style, sign) = match change.tag() {
            ChangeTag::Delete => (Style::Error, '-'),
            ChangeTag::Insert => (Style::Success, '+'),
            ChangeTag::Equal => (Style::Faint, ' '),
        };
        Styled::new(style, &format!("{sign} {}", printable(&shortened(&change.value(), 1000))))
    };
    let mut rows: Vec<_> = changes.take(MOST_LINES + 1).map(row).collect();
    if let Some(last) = rows.get_mut(MOST_LINES) {
        *last = Styled::new(Style::Faint, "  …");
    }
    rows
}

fn as_json(results: &[Replayed]) -> serde_json::Value {
    let check = |check: &Check| {
        let actual = check
            .actual
            .iter()
            .take(check.expected.len() + MOST_LINES)
            .cloned()
            .collect::<Vec<_>>();
        json!({ "line": check.line, "input": check.input, "passed": check.passed(), "expected": check.expected.join("\n"), "actual": actual.join("\n"), "reworded": check.verdict == Verdict::Reworded })
    };
    let transcript = |result: &Replayed| {
        let checks: Vec<_> = result.checks.iter().map(check).collect();
        json!({ "file": result.path.to_string_lossy(), "passed": result.passed(), "error": result.problem, "inputs": checks })
    };
    let (passed, failed) = totals(results);
    json!({ "passed": passed, "failed": failed, "transcripts": tested(results).map(transcript).collect::<Vec<_>>(), "notice": notice(results), "warnings": warnings(results) })
}

/// With a line end. A failure has a message and details.
pub fn junit_case(
    class: &str,
    name: &str,
    time: Duration,
    failure: Option<(&str, String)>,
) -> String {
    let failure = failure.map(|(message, detail)| {
        format!(
            "<failure message=\"{}\">{}</failure>",
            escape_markup(message),
            escape_markup(&detail)
        )
    });
    let (class, name) = (escape_markup(class), escape_markup(name));
    format!(
        "    <testcase classname=\"{class}\" name=\"{name}\" time=\"{:.3}\">{}</testcase>\n",
        time.as_secs_f64(),
        failure.unwrap_or_default()
    )
}

/// The attributes of a suite. Whatever goes wrong counts as a failure, so there are no `errors`.
pub fn junit_totals(tests: usize, failures: usize, time: Duration) -> String {
    let seconds = time.as_secs_f64();
    format!("tests=\"{tests}\" failures=\"{failures}\" errors=\"0\" time=\"{seconds:.3}\"")
}

fn junit(results: &[Replayed]) -> String {
    let attributes = |results: &[Replayed]| {
        let (passed, failed) = totals(results);
        let checks = results.iter().flat_map(|result| &result.checks);
        junit_totals(passed + failed, failed, checks.map(|check| check.time).sum())
    };
    let suite = |result: &Replayed| {
        let path = escape_markup(&result.path.to_string_lossy());
        let case = |name: &str, time, failure| {
            junit_case(&result.path.to_string_lossy(), name, time, failure)
        };
        let problem = result.problem.iter().map(|problem| {
            case(
                "loading",
                Duration::ZERO,
                Some(("the transcript could not run as written", problem.clone())),
            )
        });
        let checks = result.checks.iter().map(|check| {
            let failure = (!check.passed() && result.updated.is_none())
                .then(|| ("the output differs", Styled::joined(&difference(check)).text()));
            case(
                &format!("line {}: {}", check.line, shortened(&check.input, 80)),
                check.time,
                failure,
            )
        });
        let cases: String = problem.chain(checks).collect();
        let attributes = attributes(std::slice::from_ref(result));
        format!("  <testsuite name=\"{path}\" {attributes}>\n{cases}  </testsuite>\n")
    };
    let mut suites: String = tested(results).map(suite).collect();
    // JUnit has no element for a remark on the whole run, and a comment may not hold `--`.
    suites.extend(notice(results).map(|notice| format!("  <?notice {notice}?>\n")));
    let warning = |warning: &String| format!("  <?warning {}?>\n", escape_markup(warning));
    suites.extend(warnings(results).iter().map(warning));
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {}>\n{suites}</testsuites>",
        attributes(results)
    )
}
