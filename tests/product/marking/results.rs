//! Marks are decided on whole values, displays and errors.

use super::{check, rows};
use crate::support::Folder;

/// The tests that a model answer records.
fn recorded(flags: &str, model: &str, inputs: &str) -> String {
    let folder = Folder::new().with("model.js", model);
    folder.feed(&format!("repl {flags} model.js --record tests.txt"), inputs);
    assert_eq!(folder.source("replay tests.txt").status, 0);
    folder.read("tests.txt")
}

#[test]
fn a_long_value_is_compared_whole() {
    let model = "const upto = n => enum_list(1, n);";
    for (flags, input) in
        [("", "upto(120);"), ("--lazy", "upto(120);"), ("", "pair(upto(500), 1);")]
    {
        let tests = recorded(flags, model, input);
        check(
            Folder::new(),
            &tests,
            "",
            &[
                ("right", "const upto = n => build_list(i => i + 1, n);", 1.0, ""),
                ("short", "const upto = n => enum_list(1, n - 10);", 0.0, "line"),
                ("last", "const upto = n => append(enum_list(1, n - 1), list(0));", 0.0, "line"),
            ],
        );
    }
    let tests = recorded("", model, ":step upto(120)");
    let short = "const upto = n => enum_list(1, n - 10);";
    check(
        Folder::new(),
        &tests,
        "",
        &[("right", model, 1.0, ""), ("short", short, 0.0, "another value")],
    );
    let tests = recorded("", "const f = n => error(enum_list(1, n));", "f(50);");
    check(
        Folder::new(),
        &tests,
        "",
        &[("short", "const f = n => error(enum_list(1, n - 1));", 0.0, "line")],
    );
}

#[test]
fn the_teacher_is_warned_of_what_cannot_be_compared_whole() {
    let model = "const upto = n => enum_list(1, n); const from = n => pair(n, from(n + 1));";
    let tests = recorded("--lazy", model, "upto(120);\n");
    let (_, without_model) = tests.split_once("--load\n").unwrap();
    for (tests, warning) in [
        (format!("$ source repl --lazy\n{without_model}"), "hold no model answer"),
        (recorded("--lazy", model, "from(1);\n"), "no end in sight"),
        (tests.replace("[ 7,", "[ 8,"), "does not print what is recorded"),
    ] {
        let finished =
            Folder::new().with("t.txt", tests).with("a.js", model).source("mark t.txt a.js");
        assert!(finished.status == 0 && finished.stderr.contains(warning), "{finished:?}");
    }
}

#[test]
fn a_hand_in_sees_none_of_the_tests_names() {
    let tests = "$ source repl\n> const xs = list(1, 2, 3);\n> sum(xs);\n6\n> :load more.js\n> sum(ys);\n9\n";
    let sum = |list: &str| {
        format!("function sum(lst) {{ return accumulate((a, b) => a + b, 0, {list}); }}")
    };
    check(
        Folder::new().with("more.js", "const ys = list(4, 5);"),
        tests,
        "",
        &[
            ("right", &sum("lst"), 2.0, ""),
            ("global", &sum("xs"), 0.0, "`xs` is not declared"),
            ("placeholder", &format!("const ys = null; {}", sum("ys")), 0.0, "expected 6, got 0"),
        ],
    );
    // Nor does a test's name change what the library's name means to it.
    let tests = "$ source repl\n> const length = 5;\n> size(list(1, 2)) + length;\n7\n";
    check(Folder::new(), tests, "", &[("right", "const size = xs => length(xs);", 1.0, "")]);
}

#[test]
fn a_name_that_the_model_answer_leaves_to_the_tests_is_given_to_hand_ins() {
    let tests = recorded(
        "",
        "const area = r => pi * r * r;",
        "const pi = 3;\nconst secret = 12;\narea(2);\n",
    );
    check(
        Folder::new(),
        &tests,
        "",
        &[
            ("right", "const area = r => r * r * pi;", 1.0, ""),
            ("peeks", "const area = r => secret;", 0.0, "secret"),
        ],
    );
}

#[test]
fn a_model_answer_may_hide_the_library_and_draw_random_numbers() {
    let streams = "function stream_tail(s) { return tail(s)(); }\n\
        const evens = stream_filter(x => x % 2 === 0, integers_from(1));";
    let pairs = "const xs = append(list(1), 2); const pair = (a, b) => m => m(a, b); const head = p => p((a, b) => a);";
    for (model, input, wrong) in [
        (streams, "head(stream_tail(stream(1, 2)));", "const stream_tail = s => pair(42, null);"),
        (pairs, "head(pair(1, 2));", "const pair = (a, b) => b; const head = p => p;"),
        ("display(math_random()); const r = math_random();", "r;", "const r = 0.5;"),
        ("const t = get_time();", "t;", "const t = 0;"),
    ] {
        let hand_ins = [("model", model, 1.0, ""), ("wrong", wrong, 0.0, "expected")];
        check(Folder::new(), &recorded("", model, input), "", &hand_ins);
    }
}

#[test]
fn a_reason_shows_the_difference() {
    let upto = "const upto = n => enum_list(1, n);";
    let with =
        |statement: &str| format!("function upto(n) {{ {statement} return enum_list(1, n); }}");
    check(
        Folder::new(),
        &recorded("", upto, "upto(12);"),
        "",
        &[
            (
                "shows",
                &with("display(n, 'n is');"),
                0.0,
                "the value is right, but it also displayed 1 line",
            ),
            ("blank", &with("raw_display('');"), 0.0, "an extra empty line"),
            (
                "short",
                "const upto = n => enum_list(1, n - 1);",
                0.0,
                "expected …[11, [12, null]], got …[11, null]",
            ),
        ],
    );
    let long = "a".repeat(60);
    check(
        Folder::new(),
        &format!("$ source repl\n> f();\n\"{long}b\"\n\"{long}c\"\n"),
        "",
        &[
            (
                "value",
                &format!("const f = () => {{ display('{long}b'); return '{long}d'; }};"),
                0.0,
                "aac\", got …aaaaaaaaaaaaaaaad\"",
            ),
            (
                "display",
                &format!("const f = () => {{ display('{long}e'); return '{long}c'; }};"),
                0.0,
                "aab\", got …aaaaaaaaaaaaaaaae\"",
            ),
            ("silent", &format!("const f = () => '{long}c';"), 0.0, "it did not display"),
        ],
    );
}

#[test]
fn a_function_that_differs_in_its_text_is_left_to_a_person() {
    let folder =
        Folder::new().with("t.txt", recorded("", "const adder = n => x => x + n;", "adder(1);"));
    let found = rows(&folder.with("a.js", "const adder = n => y => n + y;"), "t.txt a.js");
    assert!(found[0].points == 0.0 && found[0].review.contains("may be right"), "{found:?}");
}

#[test]
fn the_whole_run_decides_its_process() {
    let turning = |at: usize| {
        format!(
            "const f = n => {{ const go = i => i === n ? 0 : i < {at} ? go(i + 1) : 0 + go(i + 1); return go(0); }};"
        )
    };
    check(
        Folder::new(),
        "$ source repl\n> f(150000);\n~ process iterative\n0\n",
        "--timeout 60",
        &[
            ("never", &turning(150_000), 1.0, ""),
            ("late", &turning(120_000), 0.0, "recursive, not iterative"),
            ("last", &turning(149_998), 0.0, "recursive, not iterative"),
        ],
    );
}

#[test]
fn a_test_may_declare_a_name_of_the_model_answer_again() {
    let model = "const xs = list(1, 2); const size = () => length(xs);";
    for flags in ["", "--lazy", "--non-det"] {
        let inputs = "const xs = head(null);\nhead(xs);\nconst xs = list(7);\nhead(xs);\n";
        let other = model.replace("1, 2", "5, 2");
        let cases = [("right", model, 3.0, ""), ("other", &other, 2.0, "expected 1, got 5")];
        check(Folder::new(), &recorded(flags, model, inputs), "", &cases);
    }
    let tests = recorded("", model, "const xs = tail(xs);\nxs;\n");
    check(Folder::new(), &tests, "", &[("right", model, 1.0, "")]);
}

#[test]
fn a_model_answer_may_draw_a_random_number_for_a_name_twice() {
    let model = "const r = math_random();\nconst r = math_random();\nconst r = math_random();";
    check(Folder::new(), &recorded("", model, "r;\n"), "", &[("right", model, 1.0, "")]);
}
