//! `source verify` and `:practice`. The rules themselves are tested in src/verify.

use serde_json::json;

use crate::support::{Finished, Folder};

const PROGRAM: &str = "\
function square(x) { return x * x; }
function factorial(n) { return n === 1 ? 1 : n * factorial(n - 1); }
function from(n) { return pair(n, from(n + 1)); }
function size(n) {
    const half = n / 2;
    return n === 0 ? \"nothing at all, not even one\" : half < 5 ? \"only a few of them, if any\"
        : n % 2 === 0 ? \"a great many, and all in pairs\" : \"a great many, and one left over\";
}
function up(n) { return up(n + 1); }
";

fn verify(work: &str, flags: &str) -> Finished {
    Folder::new()
        .with("p.js", PROGRAM)
        .with("w.txt", work)
        .source(&format!("verify p.js w.txt {flags}"))
}

#[test]
fn right_work_succeeds_and_each_line_is_counted() {
    let work = "factorial(2)\n\n// first the call\n= 2 * factorial(1)\n= 2\n";
    assert_eq!(
        verify(work, "").succeeds(),
        "right: every line follows in applicative order, to the value (8 steps, 2 calls)\n"
    );
    let report = verify(work, "--json").json();
    assert_eq!((&report["finished"], &report["first_wrong"]), (&json!(true), &json!(null)));
    assert_eq!(
        report["lines"],
        json!([{"line": 4, "reductions": 4, "calls": 1}, {"line": 5, "reductions": 4, "calls": 1}])
    );
}

#[test]
fn the_first_wrong_line_is_shown_with_the_part_that_differs() {
    let work = "square(1 + 2)\nsquare(3)\n-> 3 * 4\n12\n";
    let finished = verify(work, "");
    assert_eq!(finished.status, 1);
    assert!(
        finished.stderr.contains("w.txt:3:8") && finished.stderr.contains("`3 * 3`"),
        "{finished:?}"
    );
    let finished = verify(work, "--json");
    let (report, status) = (finished.json(), finished.status);
    let wrong = &report["first_wrong"];
    assert_eq!(
        (status, &report["finished"], report["lines"].as_array().unwrap().len()),
        (1, &json!(false), 1)
    );
    assert_eq!(
        [
            &wrong["line"],
            &wrong["column"],
            &wrong["mistake"],
            &wrong["found"],
            &wrong["expected"],
            &wrong["next"]
        ],
        [&json!(3), &json!(8), &json!("substitution"), &json!("4"), &json!("3"), &json!("3 * 3")]
    );
}

#[test]
fn work_that_is_unfinished_or_undecided_fails_with_no_wrong_line() {
    for (work, is_undecided) in [("square(3)\n3 * 3\n", false), ("", false), ("up(0)\n0\n", true)] {
        let finished = verify(work, "--json --timeout 0.25");
        let report = finished.json();
        assert_eq!(
            (finished.status, &report["finished"], &report["first_wrong"]),
            (1, &json!(false), &json!(null))
        );
        assert_eq!(report["gave_up"]["line"] == 2, is_undecided, "{report}");
    }
}

#[test]
fn a_line_that_cannot_be_read_is_not_called_wrong() {
    let work = "1. square(3)\n2. 3 × 3 (apply square)\n3. 3 ^ 2\n";
    let finished = verify(work, "");
    assert_eq!(
        (finished.status, &*finished.stdout),
        (1, "unreadable: line 3 cannot be read, so the work is checked only up to there\n")
    );
    let report = verify(work, "--json").json();
    assert_eq!(
        [&report["verdict"], &report["first_wrong"]["mistake"], &report["lines"][0]["line"]],
        [&json!("unreadable"), &json!("syntax"), &json!(2)]
    );
}

#[test]
fn the_work_must_start_with_the_question() {
    let flag = "--question square(1+2)";
    verify("square(1 + 2) = 9", flag).succeeds();
    let finished = verify("square(3) = 9", flag);
    assert_eq!((finished.status, &*finished.stdout), (1, "wrong: line 1 is not the question\n"));
    assert!(finished.stderr.contains("must be the question, `square(1+2)`"), "{finished:?}");
    let report = verify("9", &format!("{flag} --json")).json();
    assert_eq!(
        [&report["verdict"], &report["first_wrong"]["line"], &report["first_wrong"]["mistake"]],
        [&json!("wrong"), &json!(1), &json!("question")]
    );
    for faulty in ["cube(3)", "square(", "1=1"] {
        assert_eq!(verify("9", &format!("--question {faulty}")).status, 2, "{faulty}");
    }
}

#[test]
fn a_line_may_skip_only_the_calls_that_are_allowed() {
    let work = "factorial(3)\n3 * factorial(2)\n6\n";
    verify(work, "--max-calls 2").succeeds();
    let finished = verify(work, "--max-calls 1");
    assert_eq!((finished.status, &*finished.stdout), (1, "wrong: line 3 skips too many calls\n"));
    let wrong = &verify(work, "--max-calls 1 --json").json()["first_wrong"];
    assert_eq!(
        [&wrong["line"], &wrong["mistake"], &wrong["message"]],
        [
            &json!(3),
            &json!("skip"),
            &json!("this line skips 2 calls, but a line may skip at most 1")
        ]
    );
}

#[test]
fn a_fault_in_the_program_or_the_usage_is_not_the_works() {
    let folder = Folder::new().with("p.js", "const a = head(null);").with("w.txt", "a + 1\n2");
    let finished = folder.source("verify p.js w.txt --json");
    assert_eq!((finished.status, &finished.json()["first_wrong"]), (1, &json!(null)));
    assert_eq!(finished.json()["error"]["file"], "p.js");
    for words in
        ["p.js none.txt", "- -", "p.js w.txt --non-det", "p.js w.txt --order normal --chapter 3"]
    {
        assert_eq!(folder.source(&format!("verify {words}")).status, 2, "{words}");
    }
}

#[test]
fn a_listing_can_be_copied_as_it_stands() {
    let long = "map(square, enum_list(1, 3))";
    for (expression, flags) in [
        ("size(40) + size(3)", ""),
        ("size(40)", "--full"),
        ("factorial(12)", "--calls"),
        ("build_list(x => square(x + 1), 2)", ""),
        (long, ""),
        (long, "--library"),
        (long, "--order normal"),
        ("head(tail(map(square, from(1))))", "--order lazy"),
    ] {
        let folder = Folder::new().with("p.js", format!("{PROGRAM}{expression};"));
        let listing = folder.source(&format!("step p.js {flags}")).succeeds();
        let order = if flags.starts_with("--order") { flags } else { "" };
        let finished = folder.feed(&format!("verify p.js - {order}"), &listing);
        assert_eq!(finished.status, 0, "{listing}{}{}", finished.stderr, finished.stdout);
    }
}

#[test]
fn modules_imports_and_a_prelude_are_in_scope() {
    let folder = Folder::new()
        .with("given.js", "const two = r => beside(r, r);")
        .with("lib.js", "export const same = x => x;")
        .with("p.js", "import { same } from './lib.js';");
    for last in ["beside(red(heart), red(heart))", "<Rune 2>"] {
        let work = format!(
            "two(same(red(heart)))\ntwo(red(heart))\nbeside(red(heart), red(heart))\n{last}"
        );
        let report =
            folder.feed("verify p.js - --use rune --prelude given.js --json", &work).json();
        assert_eq!(
            (&report["first_wrong"], &report["finished"]),
            (&json!(null), &json!(true)),
            "{report}"
        );
    }
    let report = folder
        .feed(
            "verify p.js - --use rune --prelude given.js --json",
            "two(red(heart))\nbeside(red(nova), red(heart))",
        )
        .json();
    assert_eq!(report["first_wrong"]["found"], "nova");
}

#[test]
fn practice_answers_each_line_and_gives_hints() {
    let typed = ":practice square(1 + 2)\n(1 + 2) * (1 + 2)\n?\n?\n3 * 3\n9\nsquare(4);\n";
    let finished = Folder::new().with("p.js", PROGRAM).feed("repl p.js", typed);
    let lines: Vec<_> = finished.stdout.lines().skip(1).collect();
    assert_eq!(
        lines,
        [
            "  square(1 + 2)",
            "  square(«1 + 2»)    reduce the marked part; `?` again takes the step",
            "  square(3)    1 + 2 is 3",
            "right (1 step)",
            "right (1 step)",
            "that is the value (1 wrong line, 1 step given)",
            "16",
        ]
    );
    assert!(finished.stderr.contains("wrong order of evaluation"), "{finished:?}");
}

#[test]
fn lazy_practice_calls_half_of_a_shared_step_normal_order() {
    let typed = ":practice square(1 + 2)\n(1 + 2) × (1 + 2)\n3 * (1 + 2)\n3 * 3 = 8\n3 * 3 = 9\n";
    let finished = Folder::new().with("p.js", PROGRAM).feed("repl p.js --lazy", typed);
    assert!(finished.stderr.contains("this is normal order"), "{finished:?}");
    // A line with a wrong step takes none of its steps, so the last line has two left.
    assert!(
        finished
            .stdout
            .ends_with("right (2 steps)\nthat is the value (2 wrong lines, 0 steps given)\n"),
        "{finished:?}"
    );
}

#[test]
fn practice_can_be_left_and_changes_nothing() {
    let typed = "let n = 1;\n:practice n = n + 1\nn = 1 + 1\n2\nn;\n:practice 1 + 1\n\n5;\n:practice 2 + 2\n";
    let stdout = Folder::new().feed("repl", typed).stdout;
    let values: Vec<_> = stdout.lines().filter(|line| line.parse::<u8>().is_ok()).collect();
    assert_eq!(values, ["1", "5"], "{stdout}");
    assert_eq!(
        (stdout.matches("that is the value").count(), stdout.matches("stopped").count()),
        (1, 2)
    );
}

fn class() -> Folder {
    Folder::new()
        .with("in/p.js", PROGRAM)
        .with("in/ann.txt", "square(1 + 2)\nsquare(3)\n9\n")
        .with("in/bob.md", "1. square(1+2)\n2. square(3) = 6\n")
        .with("in/cy.txt", "9\n")
        .with("in/di/work.txt", "square(1 + 2)\n3²\n")
        .with("in/scan.pdf", "%PDF")
}

#[test]
fn a_class_gets_a_table() {
    let finished = class().source("verify in/p.js in --question square(1+2)");
    assert_eq!(finished.stderr, "note: in/scan.pdf is left out, as it is no hand-in\n");
    let rows: Vec<_> = finished.stdout.lines().collect();
    assert_eq!(
        rows[..4],
        [
            "file        verdict     first fault",
            "in/ann.txt  right",
            "in/bob.md   wrong       line 2: wrong arithmetic: 3 * 3 is 9",
            "in/cy.txt   wrong       line 1: the first line must be the question, `square(1+2)`",
        ]
    );
    assert!(rows[4].starts_with("in/di       unreadable  line 2: ") && rows[5].contains("review"));
    assert_eq!(
        (&rows[7..], finished.status),
        (&["4 hand-ins, 1 right", "1 hand-in to review"][..], 0)
    );
}

#[test]
fn without_a_question_work_on_another_is_flagged() {
    let folder = class();
    folder.source("verify in/p.js in/cy.txt in/ann.txt in/bob.md -o marks.csv").succeeds();
    assert_eq!(
        folder.read("marks.csv").lines().take(3).collect::<Vec<_>>(),
        [
            "\u{feff}file,points,max_points,verdict,reason,review",
            "in/cy.txt,1,1,right,,\"it reduces `9`, and others `square(1 + 2)`\"",
            "in/ann.txt,1,1,right,,",
        ]
    );
    let bob = &folder.source("verify in/p.js in --json").json()["handins"][1];
    assert_eq!(
        [&bob["points"], &bob["line"], &bob["verdict"]],
        [&json!(0), &json!(2), &json!("wrong")]
    );
    let junit = folder.source("verify in/p.js in --format junit").stdout;
    assert_eq!([junit.matches("<testcase").count(), junit.matches("<failure").count()], [4, 2]);
}

#[test]
fn what_stands_above_the_question_is_passed_over() {
    let verdict =
        |work: &str| verify(work, "--json --question square(3)").json()["verdict"].clone();
    for above in ["Name: Kim", "A0123456X", "function square(x) { return x * x; }"] {
        assert_eq!(verdict(&format!("{above}\nsquare(3)\n9")), "right", "{above}");
    }
    assert_eq!([verdict("sqare(3)\n9"), verdict("3 * 3\nsquare(3)\n9")], ["unreadable", "wrong"]);
}

#[test]
fn other_notations_are_never_called_wrong_reasoning() {
    assert!(verify("square(3)\n=== 3 * 3\n=== 9", "").stdout.starts_with("right"));
    for (work, reason) in [
        ("square(6)\n= 6²", "no notation for powers"),
        ("square(2) + square(3)\n2 * 2 = 4\n4 + 9\n13", "works out a part by itself"),
    ] {
        let finished = verify(work, "");
        assert!(
            finished.stdout.starts_with("unreadable") && finished.stderr.contains(reason),
            "{finished:?}"
        );
    }
}
