//! How a listing reads. Each rule's rows were worked out by hand.

use serde_json::json;

use crate::support::Folder;

const SQUARE: &str = "const square = x => x * x;";
const FROM: &str = "function from(n) { return pair(n, from(n + 1)); }";
const FACTORIAL: &str = "const f = n => n === 1 ? 1 : n * f(n - 1);";
const AREA: &str = "function area(r) { const s = r * r; return 3 * s; }";
const FIND: &str = "function find(a, x) { let low = 0; let high = 3;
    while (low < high) {
        const middle = math_floor((low + high) / 2);
        if (a[middle] < x) { low = middle + 1; } else { high = middle; }
    }
    return low; } find([2, 3, 5, 7], 7);";

fn listing(flags: &str, program: &str) -> String {
    Folder::new().feed(&format!("step - {flags}"), program).stdout
}

/// Without the numbers and the last line, and with ` | ` for each gap between columns.
fn rows(flags: &str, program: &str) -> Vec<String> {
    let cells = |row: &str| {
        let cells = row[4..].split("  ").map(str::trim).filter(|cell| !cell.is_empty());
        cells.collect::<Vec<_>>().join(" | ")
    };
    let text = listing(flags, program);
    let steps = text.lines().take(text.lines().count() - 1);
    steps.filter(|row| !row.contains("`:cse`")).map(cells).collect()
}

fn numbers(flags: &str, program: &str) -> Vec<usize> {
    listing(flags, program)
        .lines()
        .filter_map(|row| {
            row.split_once("  ").filter(|_| !row.starts_with("   "))?.0.trim().parse().ok()
        })
        .collect()
}

#[test]
fn what_is_long_or_would_be_written_twice_gets_a_name() {
    let expected = [
        "«both(x => x * x + x * 2 + 1)»",
        "«f₁(1)» + f₁(2) | apply both: f := f₁",
        "where f₁ = x => x * x + x * 2 + 1",
    ];
    let both = "const both = f => f(1) + f(2);";
    assert_eq!(rows("--limit 1", &format!("{both} both(x => x * x + x * 2 + 1);"))[..3], expected);
    let short = rows("--limit 1", &format!("{both} both(x => x + 1);"));
    assert_eq!(short[1], "«(x => x + 1)(1)» + (x => x + 1)(2) | apply both: f := x => x + 1");
}

#[test]
fn a_name_is_explained_once_and_a_thunk_keeps_its_name_in_all_its_places() {
    let expected = [
        "const both = «(n => list(a => a + n, b => b * n))(3 + 4)»;",
        "const both = list(a => a + ⟨n₁: 3 + 4⟩, b => b * ⟨n₁⟩); | apply the lambda: n := ⟨n₁⟩, delayed",
        "«head(both)»(1)",
        "«(a => a + ⟨n₁: 3 + 4⟩)(1)» | head(both) is a => a + ⟨n₁⟩",
        "1 + ⟨n₁: «3 + 4»⟩ | apply the lambda: a := 1",
        "«1 + 7» | force ⟨n₁⟩: 3 + 4 is 7",
        "8 | 1 + 7 is 8",
    ];
    let program = "const both = (n => list(a => a + n, b => b * n))(3 + 4); head(both)(1);";
    assert_eq!(rows("--lazy", program), expected);
    let program = "const both = f => f(1) + f(2); both(x => x * x + x * 2 + 1);";
    assert_eq!(listing("", program).matches("f₁ =").count(), 1);
}

#[test]
fn no_thunk_is_written_inside_another_and_a_run_of_selectors_is_one_step() {
    let expected = [
        "«square(square(1 + 2))»",
        "«⟨x₁⟩» * ⟨x₁⟩ | apply square: x := ⟨x₁⟩, delayed",
        "┌ ⟨x₁⟩ = «square(1 + 2)»",
        "│ ⟨x₂: «1 + 2»⟩ * ⟨x₂: «1 + 2»⟩ | apply square: x := ⟨x₂⟩, delayed",
        "│ «3 * 3» | force ⟨x₂⟩ once for both places: 1 + 2 is 3",
        "└ x₁ = 9 | 3 * 3 is 9",
        "81 | 9 * 9 is 81",
    ];
    assert_eq!(rows("--lazy", &format!("{SQUARE} square(square(1 + 2));")), expected);
    let expected =
        ["«head(tail(tail(list(1, 2, 3))))»", "3 | head(tail(tail(list(1, 2, 3)))) is 3"];
    assert_eq!(rows("", "head(tail(tail(list(1, 2, 3))));"), expected);
}

#[test]
fn a_lazy_list_reads_as_a_list_and_its_tails_are_places_in_it() {
    let expected = [
        "«list_ref(ns, 2)»",
        "where ns = list(0, ...⟨t₁⟩)",
        "list_ref(«⟨t₁⟩», 1) | list_ref over a pair",
        "┌ ⟨t₁⟩ = «map(inc, ns)»",
        "└ so ns = list(0, ⟨h₁⟩, ...⟨t₂⟩) | map over a pair",
        "list_ref(«⟨t₂⟩», 0) | list_ref over a pair",
        "┌ ⟨t₂⟩ = «map(inc, tail(ns))»",
        "└ so ns = list(0, ⟨h₁⟩, ⟨h₂⟩, ...⟨t₃⟩) | map over a pair",
    ];
    let program = "const inc = x => x + 1; const ns = pair(0, map(inc, ns)); list_ref(ns, 2);";
    assert_eq!(rows("--lazy", program)[..8], expected);
    let further = listing("--lazy", &program.replace("ns, 2", "ns, 3"));
    assert!(further.contains("┌ ⟨t₃⟩ = «map(inc, tail²(ns))»"), "{further}");
}

#[test]
fn a_remembered_stream_reads_as_a_list() {
    let program = "function memo(f) { let done = false; let result = null;
            return () => { if (!done) { result = f(); done = true; } return result; }; }
        const ones = pair(1, memo(() => pair(2, memo(() => null)))); stream_ref(ones, 1);";
    let text = listing("", program);
    assert!(
        text.contains("const ones = list(1, ...⟨t₁⟩);") && text.contains("ones = list(1, 2, ...⟨"),
        "{text}"
    );
}

#[test]
fn dots_stand_for_whole_branches_and_a_long_operand_gets_a_name() {
    let program = r#"const size = n => n === 0 ? "nothing at all, not even one" : n < 10 ? "only a few" : "very many"; size(4);"#;
    let expected = [
        "«size(4)»",
        "«4 === 0» ? … : … | apply size: n := 4",
        r#"«4 < 10» ? "only a few" : "very many" | 4 === 0 is false"#,
    ];
    assert_eq!(rows("", program)[..3], expected);
    let program =
        "const f = x => math_abs(x) + math_max(x * 1000000, x * 2000000, x * 3000000); f(12345);";
    let expected = [
        "«f(12345)»",
        "«math_abs(12345)» + ⟨e₁⟩ | apply f: x := 12345",
        "where ⟨e₁⟩ = math_max(12345 * 1000000, 12345 * 2000000, 12345 * 3000000)",
    ];
    assert_eq!(rows("--width 80", program)[..3], expected);
}

#[test]
fn a_body_of_several_statements_is_worked_out_at_the_side() {
    let expected = [
        "1 + «area(2)»",
        "┌ «area(2)»",
        "│ { const s = «2 * 2»; return 3 * s; } | apply area: r := 2",
        "│ «3 * 4» | 2 * 2 is 4; s := 4",
        "└ 12 | 3 * 4 is 12",
        "«1 + 12»",
        "13 | 1 + 12 is 13",
    ];
    assert_eq!(rows("", &format!("{AREA} 1 + area(2);")), expected);
}

#[test]
fn a_short_term_stays_whole_and_a_crowded_call_goes_to_the_side() {
    let short = listing("", &format!("{FACTORIAL} f(3);"));
    assert!(short.contains("3 * (2 * «f(1)»)") && !short.contains('┌'), "{short}");
    let expected = [
        "1000000 + (2000000 + (3000000 + «f(1)»))",
        "┌ «f(1)»",
        "│ «1 === 1» ? 1 : 1 * f(1 - 1) | apply f: n := 1",
        "└ 1 | 1 === 1 is true",
        "1000000 + (2000000 + («3000000 + 1»))",
    ];
    assert_eq!(
        rows("", &format!("{FACTORIAL} 1000000 + (2000000 + (3000000 + f(1)));"))[..5],
        expected
    );
}

#[test]
fn a_tail_call_stays_in_its_side_calculation() {
    let expected = [
        "1 + «go(2)»",
        "┌ «go(2)»",
        "│ { const y = «2 + 1»; return square(y); } | apply go: x := 2",
        "│ «square(3)» | 2 + 1 is 3; y := 3",
        "│ «3 * 3» | tail call of square: x := 3",
        "└ 9 | 3 * 3 is 9",
    ];
    let program =
        format!("{SQUARE} function go(x) {{ const y = x + 1; return square(y); }} 1 + go(2);");
    assert_eq!(rows("", &program)[..6], expected);
}

#[test]
fn a_call_that_ends_within_two_steps_opens_no_side_calculation() {
    let expected = [
        "1000000 + (2000000 + (3000000 + «square(2)»))",
        "1000000 + (2000000 + (3000000 + «2 * 2»)) | apply square: x := 2",
        "1000000 + (2000000 + («3000000 + 4»)) | 2 * 2 is 4",
    ];
    assert_eq!(
        rows("", &format!("{SQUARE} 1000000 + (2000000 + (3000000 + square(2)));"))[..3],
        expected
    );
}

#[test]
fn a_closed_side_calculation_is_one_row_and_closed_turns_make_a_table() {
    let expected = ["1 + «area(2)»", "▸ area(2) = 12", "«1 + 12»", "13 | 1 + 12 is 13"];
    assert_eq!(rows("--depth 0", &format!("{AREA} 1 + area(2);")), expected);
    let expected = [
        "middle | then low | high",
        "before | 0 | 3",
        "▸ turn 1 | 1 | 2 | 3",
        "▸ turn 2 | 2 | 3 | 3",
        "«low»",
        "3 | low is 3",
    ];
    assert_eq!(rows("--depth 0", FIND)[4..], expected);
}

#[test]
fn deep_side_calculations_have_their_depth_as_a_number() {
    let program = "function f(n) { const m = n - 1; return n === 0 ? 0 : 1 + f(m); } f(30);";
    let text = listing("--width 60", program);
    assert!(text.contains("│ │ │ │ ┌ «f(25)»") && text.contains("│    30 ┌ «f(0)»"), "{text}");
    assert!(text.lines().rev().skip(1).all(|row| row.chars().count() <= 60), "{text}");
}

#[test]
fn a_test_and_its_choice_share_a_row_and_numbers_do_not_depend_on_the_width() {
    let program = "const f = n => n === 0 ? math_abs(1000 + n) : math_max(2000 + n, 3000); f(0);";
    assert_eq!(numbers("--width 200", program), [1, 2, 3, 4, 5]);
    assert_eq!(numbers("--width 60", program), [1, 3, 4, 5]);
    assert_eq!(rows("--width 60", program)[2], "math_abs(«1000 + 0») | 0 === 0 is true");
}

#[test]
fn the_store_is_shown_where_it_changes_and_whole_at_the_end() {
    let program = "let x = 1; const a = [0]; function f() { x = 2; a[0] = 5; return 1 + 1; } f();";
    let with_store: Vec<_> =
        rows("", program).into_iter().filter(|row| row.contains("where")).collect();
    let expected = [
        "{ «x = 2»; a[0] = 5; return 1 + 1; } | where a = [0] | apply f",
        "«1 + 1» | where a = [5] | a[0] becomes 5",
        "2 | where x = 2, a = [5] | 1 + 1 is 2",
    ];
    assert_eq!(with_store, expected);
    let lines = Folder::new().feed("step - --format json", program).json_lines();
    assert_eq!(lines[lines.len() - 2]["store"], json!({"x": "2", "a": "[5]"}));
}

#[test]
fn a_mutable_pair_that_points_into_other_data_stays_a_pair() {
    let text = listing("", "const q = pair(null, null); set_head(q, list(1));");
    assert!(
        text.contains("q = pair(null, null)") && text.contains("q = pair(list(1), null)"),
        "{text}"
    );
}

#[test]
fn each_turn_of_a_loop_is_a_side_calculation() {
    let expected = [
        "┌ for (let i = 0; «0 < 1»; i = i + 1) {…} | test for turn 1",
        "│ s = «s» + 5; | 0 < 1 is true",
        "│ s = «0 + 5»; | s is 0",
        "│ «s = 5»; | 0 + 5 is 5",
        "└ after turn 1 (i = 0): s = 5 | s becomes 5",
        "┌ for (let i = 1; «1 < 1»; i = i + 1) {…} | test for turn 2",
        "└ the loop ends | 1 < 1 is false",
        "«s»",
        "5 | s is 5",
    ];
    let program = "function sum(a) { let s = 0; for (let i = 0; i < 1; i = i + 1) { s = s + a; } return s; } sum(5);";
    assert_eq!(rows("", program)[3..], expected);
}

#[test]
fn the_library_goes_by_its_equations() {
    let expected = [
        "«map(square, list(1, 2))»",
        "pair(«square(1)», map(square, list(2))) | map over a pair",
        "pair(«1 * 1», map(square, list(2))) | apply square: x := 1",
        "pair(1, «map(square, list(2))») | 1 * 1 is 1",
        "pair(1, pair(«square(2)», map(square, null))) | map over a pair",
        "pair(1, pair(«2 * 2», map(square, null))) | apply square: x := 2",
        "pair(1, pair(4, «map(square, null)»)) | 2 * 2 is 4",
        "list(1, 4) | map over null",
    ];
    let program = format!("{SQUARE} map(square, list(1, 2));");
    assert_eq!(rows("", &program), expected);
    assert!(listing("--library", &program).contains("«is_null(list(1, 2))»"));
}

#[test]
fn helpers_are_not_shown_and_a_long_run_of_equations_is_cut_short() {
    let expected = ["«reverse(list(1, 2))»", "list(2, 1) | reverse(list(1, 2)) is list(2, 1)"];
    assert_eq!(rows("", "reverse(list(1, 2));"), expected);
    let expected = [
        "«build_list(math_abs, 1)»",
        "┌ «math_abs(0)» | start build_list",
        "└ 0 | math_abs(0) is 0; build_list goes on",
        "list(0)",
    ];
    assert_eq!(rows("", "build_list(math_abs, 1);"), expected);
    assert!(listing("", "enum_list(1, 7);").contains("unfold enum_list 4 times"));
}

#[test]
fn a_remark_says_tail_call_only_where_nothing_waits_and_all_stand_in_one_column() {
    let program = "const f = n => n === 0 ? 0 : f(n - 1);";
    let alone = listing("", &format!("{program} f(1);"));
    assert_eq!(alone.matches("tail call").count(), 1, "{alone}");
    let stream = "function t() { const x = 1 + 1; return pair(x, t); } stream_ref(pair(1, t), 1);";
    for waits in [&format!("{program} 1 + f(1);"), stream] {
        let text = Folder::new().feed("step -", waits).succeeds();
        assert!(text.contains("apply ") && !text.contains("tail call"), "{text}");
    }
    let column = |row: &str| Some(row[..row.rfind("  ")?].chars().count());
    let columns: Vec<_> = alone
        .lines()
        .filter(|row| row.contains(" is ") || row.contains(":="))
        .map(column)
        .collect();
    assert!(columns.len() > 3 && columns.iter().all(|own| *own == columns[0]), "{alone}");
}

#[test]
fn a_long_function_is_explained_by_an_earlier_one_of_its_text() {
    let program = "function counter(count) {
            return () => { count = count + 1; display(count, \"the counter has now come to\"); return count; };
        } pair(counter(0), counter(10));";
    let text = listing("--width 70", program);
    assert!(
        text.contains("t₁ = f₁ with count₂ for count")
            || text.contains("f₂ = f₁ with count₂ for count"),
        "{text}"
    );
}

#[test]
fn every_format_but_full_has_the_side_calculations() {
    let program = format!("{AREA} 1 + area(2);");
    for (flags, mark) in [
        ("--format markdown", "┌ «area(2)»"),
        ("--format html", "class=\"opening\""),
        ("--format latex", "lceil"),
    ] {
        let (named, whole) =
            (listing(flags, &program), listing(&format!("{flags} --full"), &program));
        assert!(named.matches(mark).count() > whole.matches(mark).count(), "{flags}");
    }
    assert_eq!(
        rows("--full", &program)[1],
        "1 + { const s = «2 * 2»; return 3 * s; } | apply area: r := 2"
    );
}

#[test]
fn a_json_step_has_the_whole_term_and_also_its_row() {
    let lines = Folder::new()
        .feed("step - --lazy --format json", &format!("{SQUARE} square(square(1 + 2));"))
        .json_lines();
    let row =
        |step: usize| json!([lines[step]["depth"], lines[step]["shown"], lines[step]["names"]]);
    assert_eq!(row(1), json!([0, "⟨x₁⟩ * ⟨x₁⟩", {"x₁": "square(1 + 2)"}]));
    assert_eq!(row(3), json!([1, "3 * 3", {}]));
    assert_eq!(lines[3]["program"], "⟨a: 3 * 3⟩ * ⟨a: 3 * 3⟩");
}

#[test]
fn a_listing_can_start_at_a_step_and_explains_its_names_again() {
    let program = "const f = n => n === 0 ? head(null) : f(n - 1); f(1000);";
    assert_eq!(numbers("--at 2000 --limit 2001", program), [1997, 1998, 1999, 2000, 2001]);
    let failed = Folder::new().feed("step - --at last", program);
    assert!(
        failed.stdout.contains("4003  «head(null)»")
            && failed.stderr.contains("`head` needs a pair"),
        "{failed:?}"
    );
    let late = listing("--at 9", "const both = f => f(1) + f(2); both(x => x * x + x * 2 + 1);");
    assert!(late.contains("f₁ = x => x * x + x * 2 + 1") && !late.contains("both("), "{late}");
}

#[test]
fn simplifying_goes_on_where_values_are_unknown() {
    let numerals = "const zero = f => x => x; const succ = n => f => x => f(n(f)(x));";
    for (program, expected) in [
        ("head(pair(x, y));", "x"),
        (&format!("{numerals} succ(zero);"), "f => x => f(x)"),
        (&format!("{SQUARE} square(a + 1) + (1 + 2);"), "(a + 1) * (a + 1) + 3"),
        ("accumulate(f, z, list(a, b));", "f(a, f(b, z))"),
        ("append(list(1), xs);", "pair(1, xs)"),
        (&format!("{FACTORIAL} f(k);"), "k === 1 ? 1 : k * f(k - 1)"),
        ("(y => x => y + x)(x);", "x_1 => x + x_1"),
    ] {
        let last = Folder::new().feed("step - --simplify --summary --format json", program).json();
        assert_eq!(last["value"], expected, "{program}");
    }
}

#[test]
fn under_lazy_the_calls_nest_and_the_pile_is_in_the_plot() {
    let session = "const unless = (c, usual, other) => c ? other : usual;
        const fact = n => unless(n === 1, n * fact(n - 1), 1);
        :tree fact(2)
        const it = (n, a) => n === 0 ? a : it(n - 1, a + n);
        :shape it(4, 0)";
    let printed = Folder::new().feed("repl --lazy", session).succeeds();
    let tree = "fact(2) = 2\nunless(false, 2, 1) = 2   tail call\n└─ fact(1) = 1\n   unless(true, ⟨…⟩, 1) = 1   tail call\nrecursive process";
    assert!(printed.starts_with(tree), "{printed}");
    assert!(
        printed.contains("\n4 │")
            && printed.contains("iterative process: 5 calls, but its thunks pile up"),
        "{printed}"
    );
}

#[test]
fn a_listing_says_what_earlier_inputs_have_forced() {
    let notices = |inputs: &str| {
        let printed = Folder::new().feed("repl --lazy", &format!("{FROM}\n{inputs}")).succeeds();
        printed
            .lines()
            .filter(|row| row.starts_with("earlier inputs"))
            .map(str::to_owned)
            .collect::<Vec<_>>()
    };
    let expected = [
        "earlier inputs have forced the first 4 pairs of `xs`; to step it afresh, declare `xs` again",
    ];
    assert_eq!(notices("const xs = from(1);\nlist_ref(xs, 3);\n:step list_ref(xs, 3)"), expected);
    assert_eq!(
        notices("const xs = from(1); list_ref(xs, 3);\nconst f = () => head(xs);\n:step f()"),
        expected
    );
    for afresh in [
        "const xs = from(1);\n:step list_ref(xs, 3)\n:step list_ref(xs, 3)",
        "const xs = from(1);\nlist_ref(xs, 3);\n:step",
        "const xs = from(1);\nlist_ref(xs, 3);\nconst xs = from(1);\n:step list_ref(xs, 3)",
        "const xs = list(1, 2, 3);\nlength(xs);\n:step head(xs)",
    ] {
        assert_eq!(notices(afresh), [""; 0], "{afresh}");
    }
}

#[test]
fn a_streams_tail_stands_for_the_call_of_it() {
    let program = "const from = n => pair(n, () => from(n + 1)); stream_ref(from(5), 1);";
    let expected = [
        "stream_ref(«from(5)», 1)",
        "«stream_ref(pair(5, () => from(5 + 1)), 1)» | apply from: n := 5",
        "stream_ref(from(«5 + 1»), 0) | stream_ref over a pair",
    ];
    assert_eq!(rows("--limit 2", program), expected);
}

#[test]
fn declaring_a_known_constant_and_changing_statement_are_no_steps() {
    let expected = [
        "const b = «1 + 1»; | a := 1",
        "const b = 2; | 1 + 1 is 2",
        "«2 * 3» | c := 3",
        "6 | 2 * 3 is 6",
        "«1 + 2»",
        "3 | 1 + 2 is 3",
    ];
    let program = "const a = 1; const b = a + 1; const c = 3; b * c; a + b;";
    assert_eq!(rows("", program), expected);
    assert!(listing("", program).ends_with("\n3 steps\n"));
}
