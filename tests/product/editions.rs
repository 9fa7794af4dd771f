//! Transcripts that hold the wording of another release.

use std::process::Command;

use crate::support::{BINARY, Finished, Folder};

/// Recorded by the release of edition 1.
const SAMPLE: &str = include_str!("../formats/wording-1.txt");

/// Recorded by the release of edition 2.
const SECOND_SAMPLE: &str = include_str!("../formats/wording-2.txt");

/// No release has worded it so.
const REWORDED: &str = "\
> :step 1 + display(2)
    1 + display(2)
 1  1 + 2    show it
    │ 2
 2  3        add them up
2 steps
> 4;
4
";

fn replay(text: &str, flags: &str) -> Finished {
    Folder::new().with("t.txt", text).source(&format!("replay t.txt {flags}"))
}

fn marked(mark: &str) -> String {
    format!("$ source repl\n{mark}{REWORDED}")
}

/// The inputs that failed.
fn failures(text: &str) -> Vec<String> {
    let report = replay(text, "--format json").json();
    let inputs = report["transcripts"][0]["inputs"].as_array().unwrap();
    assert!(!inputs.is_empty() && report["transcripts"][0]["error"].is_null(), "{report}");
    let failed = inputs.iter().filter(|input| input["passed"] == false);
    failed.map(|input| input["input"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn the_samples_of_every_release_pass() {
    let samples = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/formats");
    let report = Folder::new().run(Command::new(BINARY).args(["replay", samples]), "").succeeds();
    assert!(report.ends_with(" 0 failed\n"), "{report}");
}

#[test]
fn the_sample_passes_in_any_other_words() {
    let reworded = SAMPLE
        .replace(" steps", "0 steps")
        .replace("1 step", "7 steps")
        .replace("\"steps\":", "\"steps\":1")
        .replace("error: ", "error: alas, ")
        .replace("\"message\":\"", "\"message\":\"alas, ")
        .replace("from chapter", "since chapter")
        .replace("now in Source", "switched to Source");
    assert_eq!(failures(&reworded), [""; 0]);
}

#[test]
fn a_wrong_result_in_the_sample_fails_its_own_input() {
    // Each input, with the first text after it to replace, and the replacement.
    let faults = [
        (":step factorial(2)", " 8  2 ", " 8  3 "),
        (":step factorial(2)", "recursive process", "iterative process"),
        (":step --calls count(3, 0)", "\n6\n", "\n66\n"),
        (":step --calls count(3, 0)", "iterative process", "recursive process"),
        (":step --summary factorial(5)", "value 120", "value 12"),
        (":step --limit 3 factorial(5)", "stopped after", "stuck after"),
        (":step map(square, list(1, 2))", " 5  list(1, 4)", " 5  list(1, 5)"),
        (":step display(1 + 1) +", "│ five: 5", "│ five: 6"),
        (":step display(1 + 1) +", "    │ 2\n", ""),
        (":step --calls square(display(3))", "│ 4\n", "│ 4\n│ 4\n"),
        (":step --summary square(display(6))", "\n6\n", "\n"),
        (":step display(\"a long", "│ ing, and", "│ ing, or"),
        (":step enum_list(100000", "100016, 100017)  ", "100016, 100018)  "),
        (":step \"two  spaces\"", " 1  \"two  spaces and x_1", " 1  \"two  spaces and x_2"),
        (":step (x => y =>", " 1  y => 1 + y", " 1  1"),
        (":step const a = 2;", " 4  42", " 4  6 "),
        (":step draw_data", "│ 2 │", "│ 3 │"),
        (":step --format markdown square", " 3  49", " 3  48"),
        (":step --format json display", "\"value\":\"1\"", "\"value\":\"2\""),
        (":step --format json display", "\"none\"", "\"recursive\""),
        (":step square(head(null))", "1 | square", "2 | square"),
        (":tree factorial(3)", "value 6", "value 7"),
        (":shape count(4, 0)", "iterative", "recursive"),
        (":compare square", "│ value 9", "│ value 8"),
        (":compare square", "2 displays", "1 display"),
        ("display(\"before\");", "\n\"before\"\n", "\n"),
        ("const b = 1;", "3 | b", "2 | b"),
        (":env square", "`square` has captured no local variables", "x = 1"),
        (":step head(tail(map(", "10  4 ", "10  9 "),
        (":step square(display(2 + 3))", "    │ 5\n", "    │ 5\n    │ 5\n"),
        (":step for (let", "21  21 ", "21  22 "),
        (
            ":step const p =",
            " 3  p                         where p = list(9",
            " 3  p  where p = list(1",
        ),
        ("run --json -e \"display(1); 2", "\"output\":\"1", "\"output\":\"2"),
        ("run --json -e \"display(1); head", "\"line\":1", "\"line\":2"),
        ("check --json", "\"static\"", "\"type\""),
    ];
    faults.into_iter().for_each(|fault| check_fault(SAMPLE, fault));
}

#[test]
fn a_wrong_result_in_the_second_sample_fails_its_own_input() {
    let faults = [
        (":step factorial(2)", " 8  2 ", " 8  3 "),
        (":step display(1 + 1) +", "│ five: 5", "│ five: 6"),
        (":step enum_list(1, 30)", "19, 20, …", "19, 21, …"),
        (":step (x => y =>", " 1  y => 1 + y * 2", " 1  y => 1 + y * 3"),
        (":step (k => list(", "x => x * 3, 7)", "x => x * 3, 8)"),
        (":step (k => x =>", "* 3 + 100 ", "* 3 + 101 "),
        (":step --format json checked", r#""message":"\"negative"#, r#""message":"\"positive"#),
        (":step 1 + checked", r#"error: "negative""#, r#"error: "positive""#),
        ("checked(-2);", r#"error: "negative""#, "error: `head` needs a pair"),
        ("head(null);", "error: `head` needs a pair, but got null", r#"error: "negative""#),
        (":step list_ref(sieve", "  3    ", "  5    "),
        (":step (n => list(a", ", 5)  ", ", 6)  "),
        (":step const a = [3", "12  a  where a = [6, 2]", "12  a  where a = [6, 3]"),
    ];
    faults.into_iter().for_each(|fault| check_fault(SECOND_SAMPLE, fault));
}

/// The input passes as it was recorded, and fails with `wrong` for the last `right` in its output.
fn check_fault(sample: &str, (input, right, wrong): (&str, &str, &str)) {
    let (before, after) = sample.split_at(sample.find(&format!(" {input}")).unwrap() + 1);
    let ends = ["\n> ", "\n$ "].into_iter().filter_map(|start| after.find(start));
    let entry = &after[..=ends.min().unwrap_or(after.len() - 1)];
    // Of the earlier inputs only the definitions are needed.
    let (_, session) = before.rsplit_once("$ source repl").unwrap();
    let definitions = session.split("\n> :step").next().unwrap().trim_end_matches(['>', ' ']);
    let start = before.rsplit('\n').next().unwrap();
    let failures_with =
        |entry: &str| failures(&format!("$ source repl{definitions}\n{start}{entry}"));
    assert_eq!(failures_with(entry), [""; 0]);
    let (earlier, later) = entry.rsplit_once(right).unwrap();
    let failed = failures_with(&format!("{earlier}{wrong}{later}"));
    assert!(failed.len() == 1 && failed[0].contains(input), "{input}, {wrong}: {failed:?}");
}

/// The table of points, without its reasons.
fn points(tests: &str) -> Vec<String> {
    let class = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/formats/marks-2/class");
    let folder = Folder::new().with("tests.txt", tests);
    let arguments = ["mark", "tests.txt", class, "--format", "csv"];
    without_reasons(&folder.run(Command::new(BINARY).args(arguments), "").succeeds())
}

fn without_reasons(table: &str) -> Vec<String> {
    let points = |row: &str| row.split(',').skip(1).take(8).collect::<Vec<_>>().join(" ");
    table.lines().skip(1).map(points).collect()
}

#[test]
fn tests_that_edition_2_recorded_give_the_marks_that_it_gave() {
    let tests = include_str!("../formats/marks-2/tests");
    let given = without_reasons(include_str!("../formats/marks-2/marks.csv"));
    assert_eq!(points(tests), given);
    // Only the message of `head(null)` may have had other words in an unknown edition.
    let mut expected = given.clone();
    expected[1] = "6 6 1 1 1 1 1 1".to_owned();
    for mark in ["~ edition 1", "~ edition 999"] {
        assert_eq!(points(&tests.replace("~ edition 2", mark)), expected, "{mark}");
    }
}

#[test]
fn a_heading_without_a_message_expects_any_error() {
    let tests = "$ source repl --chapter 2\n> checked(-1);\nerror:\n> checked(1);\nerror:\n";
    let rows = points(tests);
    assert!(!rows.is_empty() && rows.iter().all(|row| row.starts_with("1 2 1 0 ")), "{rows:?}");
}

#[test]
fn other_wording_passes_with_one_notice_unless_it_is_meant_to_be_exact() {
    for mark in ["", "~ edition 1\n", "~ edition 999\n"] {
        let twice = marked(mark) + REWORDED;
        assert_eq!(replay(&twice, "").succeeds().matches("--update").count(), 1);
        assert_eq!(replay(&twice, "--exact").status, 1);
    }
    let report = replay(&marked(""), "--format json").json();
    let inputs = &report["transcripts"][0]["inputs"];
    assert!(inputs[0]["reworded"] == true && inputs[1]["reworded"] == false);
}

#[test]
fn a_recording_of_this_edition_fails_on_wording() {
    let folder = Folder::new();
    folder.feed("repl --record t.txt", "1;").succeeds();
    assert_eq!(failures(&(folder.read("t.txt") + REWORDED)), ["> :step 1 + display(2)"]);
}

#[test]
fn a_final_value_may_stand_in_a_row_without_a_number() {
    let recording = |input: &str| {
        format!(
            "$ source repl\n~ edition 999\n> :step {input}\n    «2 * 3»\n 1  6\n    42\n        \
             a remark\n1 step\n"
        )
    };
    replay(&recording("2 * 3; 42;"), "").succeeds();
    assert_eq!(replay(&recording("2 * 3;"), "").status, 1);
}

#[test]
fn a_final_value_may_be_written_through_names() {
    let recording = |contents: &str| {
        format!(
            "$ source repl\n> :step list(1, 2)\n    pair(1, p)\n      where p = {contents}\n0 steps\n"
        )
    };
    replay(&recording("list(2)"), "").succeeds();
    assert_eq!(replay(&recording("list(3)"), "").status, 1);
}

#[test]
fn a_run_may_now_reach_the_limit_but_must_still_end() {
    let recording = |body: &str| {
        format!(
            "$ source repl\n> const f = n => {body};\n> :step --summary --limit 2 f(9)\n\
             1 call, nothing deferred (2 steps, value 0)\n"
        )
    };
    replay(&recording("n === 0 ? 0 : f(n - 1)"), "").succeeds();
    for wrong in ["n === 0 ? 1 : f(n - 1)", "f(n)"] {
        assert_eq!(replay(&recording(wrong), "").status, 1, "{wrong}");
    }
}

#[test]
fn update_renews_a_mark_and_adds_one_only_for_wording() {
    let updated = |text: &str, flags: &str| {
        let folder = Folder::new().with("t.txt", text);
        folder.source(&format!("replay --update t.txt {flags}")).succeeds();
        folder.source("replay --exact t.txt").succeeds();
        folder.read("t.txt")
    };
    let present = "$ source repl\n~ edition 3\n";
    assert!(updated(&marked(""), "").starts_with(present));
    assert!(!updated(&marked(""), "--exact").contains('~'));
    assert_eq!(updated("$ source repl\n~ edition 1\n> 1;\n1\n", ""), format!("{present}> 1;\n1\n"));
    assert_eq!(updated("$ source repl\n> 1;\n2\n", ""), "$ source repl\n> 1;\n1\n");
}

#[test]
fn a_final_value_may_have_been_cut_short_at_other_places() {
    let recording = |second: &str| {
        format!(
            "$ source repl\n~ edition 2\n> :step pair(enum_list(1, 30), enum_list(41, 70))\n    \
             pair(list(1, 2, …), list({second}, 42, …))\n\
             recursive process: 62 calls, at most 30 operations deferred (10 steps)\n"
        )
    };
    replay(&recording("41"), "").succeeds();
    assert_eq!(replay(&recording("40"), "").status, 1);
}
