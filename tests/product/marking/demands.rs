//! The `~` lines that say what a test asks for.

use super::check;
use crate::support::Folder;

fn tests(lines: &str) -> String {
    format!("$ source repl\n{lines}")
}

#[test]
fn numbers_may_differ_by_rounding_and_no_more() {
    for (within, expected, found, points) in [
        ("", "0.6", "0.1 + 0.2 + 0.3", 1.0),
        ("", "0.6", "0.6 + 1e-11", 0.0),
        ("", "0", "0.3 - 0.1 - 0.2", 1.0),
        ("", "1000000000000000", "1e15 + 1", 0.0),
        ("", "1.5511210043330986e+25", "1.5511210043330984e+25", 1.0),
        ("", "[1, [0.30000000000000004, null]]", "list(1, 0.3)", 1.0),
        ("", "0.3\n1", "{ display(0.1 + 0.2); return 1; }", 1.0),
        ("", "NaN", "0 / 0", 1.0),
        ("", "Infinity", "1e308", 0.0),
        ("", "\"0.3\"", "stringify(0.1 + 0.2)", 0.0),
        ("~ within 0\n", "0.6", "0.1 + 0.2 + 0.3", 0.0),
        ("~ within 1e-3\n", "[1.4142, 2, 3]", "[1.4143, 2, 3]", 1.0),
        ("~ within 1e-3\n", "1.4142", "1.42", 0.0),
    ] {
        let program = format!("const f = () => {found};");
        let reason = if points == 0.0 { "expected" } else { "" };
        check(
            Folder::new(),
            &tests(&format!("> f();\n{within}{expected}\n")),
            "",
            &[("a", &program, points, reason)],
        );
    }
}

#[test]
fn a_list_s_elements_may_come_in_any_order() {
    let f = |value: &str| format!("const f = () => {value};");
    check(
        Folder::new(),
        &tests("> f();\n~ any order\n[1, [1, [[2, [3, null]], [0.3, null]]]]\n"),
        "",
        &[
            ("shuffled", &f("list(0.1 + 0.2, list(2, 3), 1, 1)"), 1.0, ""),
            (
                "inner",
                &f("list(1, 1, list(3, 2), 0.3)"),
                0.0,
                "the element [2, [3, null]] is missing",
            ),
            ("counts", &f("list(1, 0.3, list(2, 3), 0.3)"), 0.0, "the element 1 is missing"),
            ("fewer", &f("list(1, list(2, 3), 0.3)"), 0.0, "expected 4 elements, got 3"),
            ("array", &f("[1, 1, list(2, 3), 0.3]"), 0.0, "expected"),
        ],
    );
}

/// As text, 10 comes before 2 and 9.9999 after it, so here each partner has to be searched for.
#[test]
fn one_element_does_not_stand_for_two() {
    check(
        Folder::new(),
        &tests("> xs;\n~ any order\n~ within 1e-3\n[2, 9.9999, 9.9999]\n"),
        "",
        &[
            ("twice", "const xs = [10, 2, 10];", 1.0, ""),
            ("once", "const xs = [10, 2, 3];", 0.0, "the element 9.9999 is missing"),
        ],
    );
}

#[test]
fn displays_do_not_count_where_only_the_value_does() {
    check(
        Folder::new(),
        &tests(
            "~ only value\n> const y = f(1);\n> f(2);\n\"two\"\n4\n> f(-1);\nerror: \"negative\"\n",
        ),
        "",
        &[
            ("talks", "const f = x => display(x) < 0 ? error('negative') : x * x;", 2.0, ""),
            ("silent", "const f = x => x < 0 ? error('negative') : x * x;", 2.0, ""),
            (
                "wrong",
                "const f = x => { display(4); return x < 0 ? error('other') : x; };",
                0.0,
                "expected 4, got 2",
            ),
        ],
    );
}

#[test]
fn what_is_forbidden_counts_only_in_the_hand_in_s_code_as_the_test_runs() {
    let own = "const rev = xs => accumulate((x, r) => append(r, list(x)), null, xs);";
    let looped = "function rev(xs) { while (false) {} return pair(2, list(1)); }";
    check(
        Folder::new(),
        &tests(
            "> equal(rev(list(1, 2)), reverse(list(1, 2)));\n~ forbid reverse, loops assignment\ntrue\n",
        ),
        "",
        &[
            ("own", own, 1.0, ""),
            (
                "unused",
                &format!("{own} const check = xs => reverse(xs); display(check(null));"),
                1.0,
                "",
            ),
            ("dead", &own.replace("xs => ", "xs => false ? reverse(xs) : "), 1.0, ""),
            (
                "namesake",
                &format!("{} const rev = xs => reverse(xs);", own.replace("rev ", "reverse ")),
                1.0,
                "",
            ),
            ("calls", "const rev = xs => reverse(xs);", 0.0, "it uses `reverse`"),
            ("alias", "const rev = reverse;", 0.0, "it uses `reverse`"),
            ("passes", "const rev = xs => head(map(reverse, list(xs)));", 0.0, "it uses `reverse`"),
            (
                "hoards",
                "const rev = (f => xs => head(f)(xs))(list(reverse));",
                0.0,
                "it uses `reverse`",
            ),
            (
                "imports",
                "import { reverse as r } from 'sicp'; const rev = xs => r(xs);",
                0.0,
                "it uses `reverse`",
            ),
            ("loops", looped, 0.0, "it uses a loop"),
            (
                "assigns",
                "function rev(xs) { xs = list(2, 1); return xs; }",
                0.0,
                "it uses an assignment",
            ),
        ],
    );
    let folder = Folder::new()
        .with("t.txt", tests("~ forbid math_pow\n> cube(2);\n8\n"))
        .with("a/main.js", "import { cube } from './lib.js';")
        .with("a/lib.js", "export const cube = x => math_pow(x, 3);");
    assert!(folder.source("mark t.txt a").succeeds().contains("it uses `math_pow`"));
}

#[test]
fn only_the_hand_in_s_calls_are_counted() {
    // 8 goes to 4, 2, 1 and 0, which makes 5 calls. One at a time, it makes 9.
    let fast = "function pow(b, n) { if (n === 0) { return 1; } const h = pow(b, math_floor(n / 2)); return n % 2 === 0 ? h * h : b * h * h; }";
    let slow = "const pow = (b, n) => n === 0 ? 1 : b * pow(b, n - 1); pow(2, 100);";
    let limited = |most: usize| {
        tests(&format!(
            "> const id = x => x;\n> id(id(pow(2, length(enum_list(1, 8)))));\n~ calls at most {most}\n256\n"
        ))
    };
    check(
        Folder::new(),
        &limited(5),
        "",
        &[("fast", fast, 1.0, ""), ("slow", slow, 0.0, "called 9 times")],
    );
    check(Folder::new(), &limited(4), "", &[("fast", fast, 0.0, "called 5 times, and at most 4")]);
}

#[test]
fn lines_before_the_first_input_hold_for_all() {
    let body = "> const x = 2;\n> f(x);\n1.41\n> f(x);\n~ points 5\n~ within 0\n1.41\n$ source repl\n> f(3);\n1.73\n";
    let lines = "~ points 2\n~ within 0.01\n";
    for paper in [
        tests(&format!("{lines}{body}")),
        format!("{lines}{}", tests(body)),
        format!("```\n{lines}{}```\n", tests(body)),
    ] {
        let folder = Folder::new().with("t.txt", paper).with("a.js", "const f = math_sqrt;");
        assert!(folder.source("mark t.txt a.js").succeeds().contains("a.js  4/9     .x."));
    }
}

#[test]
fn a_hidden_test_shows_only_its_name_and_its_verdict() {
    let paper = tests(
        "> f(1);\n~ name small\n1\n> f(31337);\n~ name large\n~ hidden\n982007569\n> f(2);\n4\n> f(271);\n~ hidden\n73441\n",
    );
    let spy = "let last = 0; function f(x) { const before = last; last = x; return x === 271 ? x * x : before; }";
    let folder = Folder::new().with("t.txt", paper).with("a.js", spy);
    let table = folder.source("mark t.txt a.js --feedback out --format csv").succeeds();
    assert!(
        table.starts_with("file,points,max_points,small,large,line 9: f(2);,")
            && table.contains("small: expected 1, got 0")
    );
    let text = folder.read("out/a.feedback.txt");
    assert!(
        text.contains("large (hidden)\n0 of 1: failed\n")
            && text.contains("line 11 (hidden)\n1 of 1: passed\n"),
        "{text}"
    );
    assert!(text.contains("> f(2);\n0 of 1: expected 4, got 1\n"), "{text}");
    assert!(["31337", "982007569", "271"].iter().all(|secret| !text.contains(secret)), "{text}");
}

#[test]
fn a_misspelt_line_is_an_error_that_names_its_line() {
    for (lines, message) in [
        ("> 1;\n~ hiden\n1\n", "line 3: cannot read `~ hiden`; did you mean `~ hidden`?"),
        ("> 1;\n1\n~ any ordr\n", "line 4: cannot read `~ any ordr`; did you mean `~ any order`?"),
        ("~ within tiny\n> 1;\n1\n", "line 2: cannot read `~ within tiny`; give a number"),
        ("> 1;\n1\n\n~ calls at most many\n", "line 5: cannot read `~ calls at most many`"),
        (
            "> 1;\n~ forbid revrse\n1\n",
            "line 2: `revrse` cannot be forbidden, as the library has no such name; did you mean `reverse`?",
        ),
        (
            "> :step 1\n~ calls at most 1\n1\n",
            "line 2: calls and names are watched only in a program",
        ),
    ] {
        let finished =
            Folder::new().with("t.txt", tests(lines)).with("a.js", "").source("mark t.txt a.js");
        assert!(finished.status == 2 && finished.stderr.contains(message), "{finished:?}");
    }
}

#[test]
fn a_missing_function_is_not_the_error_that_a_test_expects() {
    let cases =
        [("right", "const w = n => head(n);", 1.0, ""), ("empty", "", 0.0, "`w` is not declared")];
    check(Folder::new(), "$ source repl\n> w(-1);\nerror:\n", "", &cases);
    check(Folder::new(), "$ source repl\n> w(-1);\nerror: in older words\n", "", &cases);
    let hides = "$ source repl\n> const f = x => { const inner = x; return inner; };\n~ replaced by --load\n> inner;\nerror:\n";
    check(
        Folder::new(),
        hides,
        "",
        &[("local", "1;", 1.0, ""), ("global", "const inner = 1;", 0.0, "an error")],
    );
}

#[test]
fn a_name_that_is_asked_for_is_needed_beside_others_too() {
    let tests =
        "$ source repl\n> map(sq, reverse(list(1, 2)));\n~ defines reverse\n[4, [1, null]]\n";
    let (sq, reverse) =
        ("const sq = x => x * x;", "const reverse = xs => list(list_ref(xs, 1), head(xs));");
    check(
        Folder::new(),
        tests,
        "",
        &[("both", &format!("{sq}{reverse}"), 1.0, ""), ("one", sq, 0.0, "its own `reverse`")],
    );
}

#[test]
fn an_array_of_two_may_come_in_any_order() {
    let tests = "$ source repl --chapter 3\n> roots;\n~ any order\n[1, 2]\n";
    check(
        Folder::new(),
        tests,
        "",
        &[
            ("right", "const roots = [2, 1];", 1.0, ""),
            ("wrong", "const roots = [2, 2];", 0.0, "1 is missing"),
        ],
    );
}
