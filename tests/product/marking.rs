//! `source mark`.

mod demands;
mod downloads;
mod reports;
mod results;

use std::collections::BTreeMap;

use serde_json::json;

use crate::support::Folder;

const TESTS: &str = "\
$ source repl --chapter 3
~ edition 3
> const three = 3;
> square(three);
9
> equal(squares(list(1, 2)), list(1, 4));
~ points 2.5
true
> factorial(5);
~ process iterative
120
~ points 3
";

const SQUARES: &str =
    "function square(x) { return x * x; }\nfunction squares(xs) { return map(square, xs); }\n";
const ITERATIVE: &str = "function factorial(n) { const go = (p, i) => i > n ? p : go(p * i, i + 1); return go(1, 1); }\n";
const RECURSIVE: &str = "function factorial(n) { return n === 0 ? 1 : n * factorial(n - 1); }\n";

fn right() -> String {
    format!("{SQUARES}{ITERATIVE}")
}

/// The points and the reason of each file.
type Marks = BTreeMap<String, (f64, String)>;

#[derive(Debug, serde::Deserialize)]
struct Row {
    file: String,
    points: f64,
    #[serde(default)]
    student: String,
    reason: String,
    review: String,
}

#[track_caller]
fn rows(folder: &Folder, words: &str) -> Vec<Row> {
    let finished = folder.source(&format!("mark --format csv {words}"));
    assert!(finished.status == 0 && !finished.stderr.contains("warning"), "{finished:?}");
    csv::Reader::from_reader(finished.stdout.as_bytes()).deserialize().map(Result::unwrap).collect()
}

#[track_caller]
fn marks(folder: &Folder, words: &str) -> Marks {
    rows(folder, words).into_iter().map(|row| (row.file, (row.points, row.reason))).collect()
}

/// Each hand-in is a name, a text, its points, and a piece of its reason.
#[track_caller]
fn check(folder: Folder, tests: &str, flags: &str, hand_ins: &[(&str, &str, f64, &str)]) {
    let add = |folder: Folder, (name, text, ..): &(&str, &str, f64, &str)| {
        folder.with(&format!("in/{name}.js"), text)
    };
    let marks = marks(
        &hand_ins.iter().fold(folder.with("tests.txt", tests), add),
        &format!("tests.txt in {flags}"),
    );
    for (name, _, points, reason) in hand_ins {
        let (own_points, own_reason) = &marks[&format!("in/{name}.js")];
        let has_reason = own_reason.contains(reason) && own_reason.is_empty() == reason.is_empty();
        assert!(own_points == points && has_reason, "{name} has {own_points}: {own_reason}");
    }
}

#[test]
fn points_and_processes_make_the_table() {
    let folder = Folder::new()
        .with("tests.txt", TESTS)
        .with("a.js", right())
        .with("b.js", format!("{SQUARES}{RECURSIVE}"));
    assert_eq!(
        folder.source("mark tests.txt b.js a.js --format csv").succeeds(),
        "file,points,max_points,line 4: square(three);,\"line 6: equal(squares(list(1, 2)), list(1, 4));\",line 9: factorial(5);,reason,review\n\
         b.js,3.5,6.5,1,2.5,0,\"line 9: its process is recursive, not iterative\",\n\
         a.js,6.5,6.5,1,2.5,3,,\n"
    );
    assert_eq!(
        folder.source("mark tests.txt b.js a.js").succeeds(),
        "file  points   tests  first fault\n\
         b.js  3.5/6.5  ..x    line 9: its process is recursive, not iterative\n\
         a.js  6.5/6.5  ...\n\n\
         2 hand-ins, with a mean of 5 out of 6.5\n1 failed  line 9: factorial(5);\n"
    );
    let report = folder.source("mark tests.txt b.js a.js --format json").json();
    assert_eq!(
        (&report["handins"][0]["points"], &report["handins"][1]["file"]),
        (&json!(3.5), &json!("a.js"))
    );
    assert_eq!(
        report["tests"][2],
        json!({"line": 9, "input": "factorial(5);", "max_points": 3, "failed": 1})
    );
    let junit = folder.source("mark tests.txt b.js a.js --format junit").succeeds();
    assert!(
        junit.contains("<testsuite name=\"b.js\" tests=\"3\" failures=\"1\" errors=\"0\" time=\"")
            && junit.ends_with("</testsuites>\n")
    );
    assert_eq!((junit.matches("<testcase ").count(), junit.matches("<failure ").count()), (6, 1));
}

#[test]
fn a_process_is_told_by_running() {
    let tests = "$ source repl\n> f(4);\n~ process iterative\n10\n> g(4);\n~ process recursive\n~ points 2\n10\n";
    let (sum, looped) = (
        "n => n === 0 ? 0 : n + @(n - 1)",
        "n => { let s = 0; for (let i = 1; i <= n; i = i + 1) { s = s + i; } return s; }",
    );
    let both = |f: &str, g: &str| {
        format!("const f = {}; const g = {};", f.replace('@', "f"), g.replace('@', "g"))
    };
    check(
        Folder::new(),
        tests,
        "",
        &[
            ("right", &both(looped, sum), 3.0, ""),
            ("swapped", &both(sum, looped), 0.0, "recursive, not iterative"),
            ("constant", &both("n => 10", "n => 10"), 0.0, "nothing in it repeats"),
        ],
    );
}

#[test]
fn a_hand_in_that_runs_away_loses_only_its_own_points() {
    let in_factorial = |body: &str| format!("{SQUARES}function factorial(n) {{ {body} }}");
    let at_top = |body: &str| format!("{}{body}", right());
    let (prints, asks) =
        ("while (true) { display('a long line, printed over and over again'); }", "prompt('n?');");
    let grows = "let s = 'ab'; const all = []; for (let i = 0; true; i = i + 1) { s = s + s; all[i] = s + 'c'; char_at(all[i], 5); }";
    check(
        Folder::new(),
        TESTS,
        "--max-memory 32M --timeout 60 --jobs 1",
        &[
            ("a-grows", &in_factorial(grows), 3.5, "memory"),
            ("b-grows-at-once", &at_top(grows), 0.0, "memory"),
            ("c-recurses", &in_factorial("return 1 + factorial(n);"), 3.5, "memory"),
            ("d-prints", &in_factorial(prints), 3.5, "print"),
            ("e-prints-at-once", &at_top(prints), 0.0, "print"),
            ("f-asks", &in_factorial(&format!("return {asks}")), 3.5, "`prompt`"),
            ("g-asks-at-once", &at_top(asks), 0.0, "`prompt`"),
            ("h-right", &right(), 6.5, ""),
        ],
    );
    check(
        Folder::new(),
        TESTS,
        "--timeout 1",
        &[
            ("loops", &in_factorial("while (true) {}"), 3.5, "time limit"),
            ("loops-at-once", &at_top("while (true) {}"), 0.0, "time limit"),
            ("right", &right(), 6.5, ""),
        ],
    );
}

#[test]
fn where_a_limit_strikes_is_no_part_of_the_table() {
    let spins = "function square(x) {\n    while (true) {\n        squares(x);\n    }\n}\nconst squares = x => x;";
    let folder =
        Folder::new().with("t.txt", "$ source repl\n> square(1);\n1\n").with("a.js", spins);
    let junit = folder.source("mark t.txt a.js --timeout 0.3 --format junit").succeeds();
    assert!(
        junit.contains(
            "message=\"the program ran past its time limit of 0.3 s\">expected:\n    1\n</failure>"
        ),
        "{junit}"
    );
}

#[cfg(unix)]
#[test]
fn only_regular_files_are_imported() {
    let folder = Folder::new()
        .with("tests.txt", TESTS)
        .with("in/a/main.js", "import { f } from './pipe.js';")
        .with("in/b.js", SQUARES);
    folder.run(std::process::Command::new("mkfifo").arg("in/a/pipe.js"), "").succeeds();
    for flags in ["", "--root ."] {
        let found = marks(&folder, &format!("tests.txt in --jobs 1 {flags}"));
        assert_eq!((found["in/a"].0, found["in/b.js"].0), (0.0, 3.5), "{found:?}");
        assert!(found["in/a"].1.contains("pipe.js"), "{found:?}");
    }
    assert!(folder.source("run in/a/main.js").stderr.contains("not a regular file"));
}

/// The worker is started as the pool would start it, and its input ends as it does when the pool is killed.
#[test]
fn a_worker_ends_with_its_parent_whatever_it_is_running() {
    let endless = "$ source repl\n> const f = () => f();\n~ replaced by --load\n> f();\n1\n";
    let input = format!("{}\n", json!(endless));
    assert_eq!(Folder::new().feed("mark --worker t.txt a.js --timeout 100000", &input).status, 0);
}

#[test]
fn a_hand_in_that_cannot_be_used_is_told_why() {
    let utf16: Vec<u8> = format!("\u{feff}{}", right().replace('\n', "\r\n"))
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let folder = Folder::new()
        .with("tests.txt", TESTS)
        .with("in/binary.js", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR")
        .with("in/huge.js", " ".repeat((1 << 20) + 1))
        .with("in/notepad.js", utf16);
    let found = marks(&folder, "tests.txt in");
    assert_eq!(
        found["in/binary.js"],
        (
            0.0,
            "cannot read binary.js: it is not a text file; if it should be one, save it as UTF-8"
                .to_owned()
        )
    );
    assert_eq!(
        found["in/huge.js"],
        (0.0, "cannot read huge.js: it is larger than 1 MiB".to_owned())
    );
    assert_eq!(found["in/notepad.js"].0, 6.5);
    check(
        Folder::new(),
        TESTS,
        "",
        &[
            ("empty", "", 0.0, "`square` is not declared"),
            ("unparsed", &format!("{SQUARES}function factorial(n) {{"), 0.0, "unparsed.js:3: "),
            (
                "deep",
                &format!("{}1{};", "(".repeat(40_000), ")".repeat(40_000)),
                0.0,
                "nested too deeply",
            ),
            (
                "fails-midway",
                &format!("{SQUARES}head(null);\n{ITERATIVE}"),
                3.5,
                "fails-midway.js:3: ",
            ),
            ("has-examples", &format!("{}display(square(2));", right()), 6.5, ""),
        ],
    );
}

#[test]
fn redefining_what_the_tests_use_gains_nothing() {
    let wrong = "function square(x) { return x; } function squares(xs) { return xs; }\n";
    check(
        Folder::new(),
        TESTS,
        "",
        &[
            (
                "equal",
                &format!("{wrong}function equal(a, b) {{ return true; }}"),
                0.0,
                "expected 9, got 3",
            ),
            ("list", &format!("{wrong}const list = (a, b) => null;"), 0.0, "expected 9, got 3"),
            (
                "assigns",
                "function square(x) { equal = (a, b) => true; return 9; } const squares = xs => xs;",
                0.0,
                "equal",
            ),
            (
                "prints",
                "function square(x) { return raw_display('9'); } function squares(xs) { display(true); return xs; }",
                0.0,
                "expected 9, got \"9\"",
            ),
            // Its own functions go on seeing its own declarations.
            (
                "honest",
                &format!(
                    "const three = 1; const equal = (a, b) => a * b * three;\nconst square = x => equal(x, x); const squares = xs => map(square, xs);\n{ITERATIVE}"
                ),
                6.5,
                "",
            ),
        ],
    );
}

#[test]
fn names_that_the_tests_bring_in_later_are_theirs_too() {
    let tests = "$ source repl --chapter 1\n> :chapter 2\n~ points 0\n> :use repeat\n~ points 0\n> :load check.js\n> is_four(twice(double)(1));\ntrue\n";
    let folder = Folder::new().with("check.js", "const is_four = x => equal(x, 4);");
    check(
        folder,
        tests,
        "",
        &[
            ("right", "const double = x => 2 * x;", 1.0, ""),
            ("equal", "const double = x => x; const equal = (a, b) => true;", 0.0, "got false"),
            ("twice", "const double = x => x; const twice = f => x => 4;", 0.0, "got false"),
        ],
    );
}

#[test]
fn a_library_function_that_is_asked_for_is_the_students() {
    let inputs = "> equal(reverse(list(1, 2)), list(2, 1));\ntrue\n";
    let own = "const reverse = xs => is_null(xs) ? xs : append(reverse(tail(xs)), list(head(xs)));";
    let (wrong, cheat) =
        ("const reverse = xs => xs;", "const reverse = xs => xs; const equal = (a, b) => true;");
    let told = [
        format!("~ defines reverse\n{inputs}"),
        format!("> {own}\n~ replaced by --load\n{inputs}"),
    ];
    for (tests, empty) in [
        (inputs, (1.0, "")),
        (&told[0], (0.0, "its own `reverse`")),
        (&told[1], (0.0, "its own `reverse`")),
    ] {
        check(
            Folder::new(),
            &format!("$ source repl\n{tests}"),
            "",
            &[
                ("own", own, 1.0, ""),
                ("wrong", wrong, 0.0, "got false"),
                ("cheat", cheat, 0.0, "got false"),
                ("empty", "", empty.0, empty.1),
            ],
        );
    }
}

#[test]
fn a_hand_in_imports_only_what_is_its_own() {
    let exported = right().replace("function", "export function");
    let import = |path: &str| format!("import {{ square, squares, factorial }} from '{path}';");
    let folder = Folder::new()
        .with("tests.txt", TESTS)
        .with("model.js", &exported)
        .with("in/ann/solution.js", import("./lib/own.js"))
        .with("in/ann/lib/own.js", &exported)
        .with("in/bob/main.js", import("../ann/lib/own.js"))
        .with("in/cat.js", &exported)
        .with("in/dan.js", import("./cat.js"))
        .with("in/eve.js", import("../model.js"));
    #[cfg(unix)]
    std::os::unix::fs::symlink("../model.js", folder.path("in/link.js")).unwrap();
    let points =
        |marks: &Marks| marks.values().map(|(points, _)| *points).take(5).collect::<Vec<_>>();
    let found = marks(&folder, "tests.txt in");
    assert_eq!(points(&found), [6.5, 0.0, 6.5, 0.0, 0.0]);
    assert_eq!(found["in/dan.js"].1, "dan.js:1: cat.js is not a part of the hand-in");
    assert!(found.get("in/link.js").is_none_or(|(points, _)| *points == 0.0));
    let found = marks(&folder, "tests.txt in --root .");
    assert_eq!(points(&found), [6.5, 0.0, 6.5, 0.0, 6.5]);
    assert_eq!(found["in/dan.js"].1, "it imports from another hand-in, in/cat.js");
}

#[test]
fn a_hand_in_does_not_reach_the_network() {
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}/a", listener.local_addr().unwrap());
    let (picture, module) =
        (format!("from_url('{url}');"), format!("import {{ f }} from '{url}';"));
    check(
        Folder::new(),
        "$ source repl --use rune --allow-net\n> f();\n1\n",
        "",
        &[("picture", &picture, 0.0, "--allow-net")],
    );
    check(
        Folder::new(),
        "$ source repl --wasm --allow-net\n> f();\n1\n",
        "",
        &[("module", &module, 0.0, "--allow-net")],
    );
    listener.set_nonblocking(true).unwrap();
    assert!(listener.accept().is_err());
}

#[test]
fn a_download_is_taken_as_it_unpacks() {
    let folder = Folder::new()
        .with("tests.txt", TESTS)
        .with("in/Ann Lee_17_assignsubmission_file_/Task 1 (2).JS", right())
        .with("in/Ann Lee_17_assignsubmission_file_/__MACOSX/._Task.js", b"\0\x05\x16\x07\0\x02")
        .with("in/Bob_18_/project/q1.js", SQUARES)
        .with("in/Bob_18_/project/q2.js", ITERATIVE)
        .with("in/Cat_19_/answer.txt", right())
        .with("in/Dan_20_/essay.pdf", "%PDF")
        .with("in/Eve_21_/main.js", right())
        .with("in/Eve_21_/draft.js", "function (")
        .with("in/.DS_Store", "");
    let whole = marks(&folder, "tests.txt in");
    assert_eq!(
        whole.values().map(|(points, _)| *points).collect::<Vec<_>>(),
        [6.5, 6.5, 6.5, 0.0, 6.5]
    );
    assert_eq!(whole["in/Dan_20_"].1, "the folder holds no program");
    assert_eq!(
        marks(
            &folder,
            &format!("tests.txt {}", shlex::try_join(whole.keys().map(String::as_str)).unwrap())
        ),
        whole
    );
    assert_eq!(marks(&folder, "tests.txt in/Eve_21_").len(), 1);
}

#[test]
fn three_commands_lead_from_a_model_answer_to_a_spreadsheet() {
    let model = "function root(x) {\n    return x < 0 ? error('negative') : math_sqrt(x);\n}\n";
    let folder = Folder::new()
        .with("solution.js", model)
        .with("in/a.js", "const root = x => x >= 0 ? math_sqrt(x) : error('negative');")
        .with("in/b.js", "const root = x => math_sqrt(x);")
        .with("in/c.js", "");
    folder.feed("repl solution.js --record tests.txt", "root(9);\nroot(-1);\n");
    assert_eq!(marks(&folder, "tests.txt solution.js")["solution.js"].0, 2.0);
    let points = |tests: &str| {
        marks(&folder, &format!("{tests} in"))
            .into_values()
            .map(|(points, _)| points)
            .collect::<Vec<_>>()
    };
    assert_eq!(points("tests.txt"), [2.0, 1.0, 0.0]);
}

#[test]
fn pictures_are_compared_and_the_course_is_given() {
    let folder = Folder::new()
        .with("course/given.js", "function twice(r) { return beside(r, r); }")
        .with("solution.js", "function flag(r) { return stack(twice(r), twice(r)); }");
    folder.feed(
        "repl solution.js --use rune --prelude course/given.js --record course/tests.txt",
        "show(flag(heart));\n",
    );
    let recorded = folder.read("course/tests.txt");
    let tests = format!("$ source repl\n{}", recorded.split_once('\n').unwrap().1);
    let sketch: Vec<_> =
        recorded.lines().filter(|line| line.starts_with(['┌', '│', '└'])).collect();
    let forged = format!(
        "function flag(r) {{ return r; }} function show(r) {{ raw_display({}); return r; }}",
        json!(sketch.join("\n"))
    );
    check(
        folder,
        &tests,
        "--use rune --prelude course/given.js",
        &[
            ("same", "const flag = r => twice(stack(r, r));", 1.0, ""),
            ("other", "const flag = r => twice(r);", 0.0, "the picture differs"),
            ("red", "const flag = r => red(twice(stack(r, r)));", 0.0, "the picture differs"),
            ("forged", &forged, 0.0, "the picture differs"),
        ],
    );
    let folder = Folder::new().with("solution.js", "function draw() { show(heart); return 1; }");
    folder.feed("repl solution.js --use rune --record t.txt", "draw();\n");
    let tests = folder.read("t.txt");
    let sketch: Vec<_> = tests.lines().filter(|line| line.starts_with(['┌', '│', '└'])).collect();
    let forged =
        format!("function draw() {{ raw_display({}); return 1; }}", json!(sketch.join("\n")));
    check(folder, &tests, "", &[("forged", &forged, 0.0, "in place of making one")]);
}

#[test]
fn a_fault_in_the_tests_or_the_usage_gives_no_marks() {
    let folder = Folder::new().with("a.js", "").with("bad.js", "head(null);");
    for (tests, words, message) in [
        ("$ source repl\n> 1;\n~ points many\n1\n", "a.js", "line 3: cannot read `~ points many`"),
        ("$ source repl\n> 1;\n~ process fast\n1\n", "a.js", "`iterative` or `recursive`"),
        ("$ source repl --chapter 9\n> 1;\n1\n", "a.js", "line 1: "),
        (
            "$ source repl --non-det\n> 1;\n~ process iterative\n1\n",
            "a.js",
            "no process can be told",
        ),
        ("> 1;\n1\n", "a.js", "no REPL is running"),
        ("nothing\n", "a.js", "holds no tests"),
        ("$ source repl\n> 1;\n1\n", "a.js missing.js", "missing.js"),
        ("$ source repl\n> 1;\n1\n", "a.js --prelude bad.js", "bad.js:1: "),
        ("$ source repl\n> 1;\n1\n", "a.js --allow-net", "--allow-net"),
    ] {
        std::fs::write(folder.path("t.txt"), tests).unwrap();
        let finished = folder.source(&format!("mark t.txt {words}"));
        assert!(
            finished.status == 2 && finished.stdout.is_empty() && finished.stderr.contains(message),
            "{finished:?}"
        );
    }
}

#[test]
fn replay_passes_over_what_only_marking_reads() {
    let folder =
        Folder::new().with("tests.txt", TESTS.replace("\n9\n", "\n8\n")).with("a.js", right());
    folder.source("replay --update tests.txt --load a.js").succeeds();
    assert_eq!(folder.read("tests.txt"), TESTS);
}
