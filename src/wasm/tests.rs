//! Programs at the edges of what inference and inlining assume. `tests/cases` has the language's rules.

use proptest::prelude::*;

use super::{Collection, MemoryLimit, Stopping, evaluate, standalone};
use crate::program::{Access, Linker};
use crate::source::Source;
use crate::testing::{Observed, TestHost, language, link, observe, on_vm, seeded};

const NO_LIMIT: MemoryLimit = MemoryLimit { bytes: usize::MAX, in_use: || 0, keeps_output: false };

fn compiled(text: &str, collection: Collection, host: TestHost) -> Option<Observed> {
    let mut linker = Linker::new(language("chapter=3"), Access::default());
    let program = linker.link_file(&Source::input(text)).unwrap();
    observe(host, |host| {
        Ok(evaluate(&program, &mut linker, collection, host, NO_LIMIT, Stopping::Promptly)?)
    })
}

/// The value, or the line and message of the error.
#[track_caller]
fn check(text: &str, expected: &str) {
    for collection in [Collection::WhenFull, Collection::Always] {
        let outcome = compiled(text, collection, TestHost::patient()).unwrap().outcome;
        let found = outcome.unwrap_or_else(|(line, message)| format!("{line}: {message}"));
        assert_eq!(found, expected, "{text}");
    }
}

/// The text of one function in the module.
fn code_of(name: &str, text: &str) -> String {
    let mut linker = Linker::new(language("chapter=3"), Access::default());
    let program = linker.link_file(&Source::input(text)).unwrap();
    let module = standalone(&program, &mut linker, &mut TestHost::patient()).unwrap();
    let all = module.text().unwrap();
    all.split("\n  (func ").find(|code| code.starts_with(&format!("${name} "))).unwrap().to_owned()
}

#[test]
fn integers_round_and_have_a_sign_as_numbers_do() {
    let count = "let n = 9007199254740990; for (let i = 0; i < 5; i = i + 1) { n = n + 1; }";
    check(&format!("{count} n - 9007199254740990;"), "2");
    let count = "let n = 0 - 9007199254740990; for (let i = 0; i < 5; i = i + 1) { n = n - 1; }";
    check(&format!("{count} n + 9007199254740990;"), "-2");
    check("const f = (a, b) => 1 / (a * b); pair(f(0, 1), f(0, 0 - 1));", "[Infinity, -Infinity]");
    check("const f = n => 1 / (n % 2); pair(f(4), f(0 - 4));", "[Infinity, -Infinity]");
    check("const f = (a, b) => a % b; [f(7, 0), f(7.5, 2), f(1e21, 7)];", "[NaN, 1.5, 6]");
    check("const f = n => math_floor(n / 2); pair(f(7), f(0 - 7));", "[3, -4]");
    check("const f = (a, b) => a === b; [f(0, -0), f(NaN, NaN), f(f, f)];", "[true, false, true]");
    for zeros in ["0, -0", "-0, 0"] {
        check(&format!("const f = (a, b) => a === b; [f({zeros}), f(f, f)];"), "[true, true]");
    }
}

#[test]
fn what_a_test_has_shown_is_forgotten_at_an_assignment() {
    let error = "`-` needs two numbers, but got the string \"a\" and the number 1";
    for text in [
        "let x = 1; const f = () => { x = 'a'; }; if (is_number(x)) { f();\nx - 1; }",
        "let x = 1; x - 1; for (let i = 0; i < 2; i = i + 1) {\nx - 1; x = 'a'; }",
        "let x = 1; x < (is_string(x = 'a') ? 2 : 3);\nx - 1;",
        "function f(x) { x - 1; (() => { x = 'a'; return 0; })();\nreturn x - 1; } f(1);",
    ] {
        check(text, &format!("2: {error}"));
    }
}

#[test]
fn pairs_and_arrays_are_one_kind() {
    check("const p = pair(1, 2); p[0] = 'a'; head(p) + 'b';", "\"ab\"");
    check("const a = [1, 2]; set_tail(a, 0.5); a[1] + tail(a);", "1");
    check("const p = pair(1, 2); p[2] = 3; [is_pair(p), p[2], p];", "[false, 3, [1, 2, 3]]");
    check(
        "const p = pair(1, 2); p[2] = 3; head(p);",
        "1: `head` needs a pair, but got the array [1, 2, 3]",
    );
    let far = "const a = []; a[9000] = 1; a[5000] = 2; a[9000] = 3;";
    let fill = "for (let i = 0; i < 5000; i = i + 1) { a[i] = i; }";
    check(
        &format!("{far} {fill} [a[4999], a[5000], a[5001], a[9000]];"),
        "[4999, 2, undefined, 3]",
    );
}

#[test]
fn a_copy_of_a_function_behaves_as_its_call() {
    let twice = "const twice = x => { x = x + x; return x; };";
    check(&format!("{twice} const f = y => twice(y) + y; pair(f(1), f('a'));"), "[3, \"aaa\"]");
    let step = "let n = 0; const step = old => { n = n + 1; return old; };";
    check(&format!("{step} let t = 0; while (n < 3) {{ t = t + step(n); }} t;"), "3");
    check(
        "const f = () => g();\nf(); const g = () => 1;",
        "1: `g` is used before its declaration has run",
    );
    check("const g = x => x + 1; const f = y => g(y); f(1); f;", "y => g(y)");
}

#[test]
fn tail_calls_take_no_space_whatever_their_results_are() {
    let text = "function f(n) { return n === 0 ? 0.5 : head(list(g))(n); }
        function g(n) { return n % 2 === 0 ? f(n - 1) : h(n - 1); }
        function h(n) { for (let i = 0; i < 1; i = i + 1) {} return n === 0 ? 1 : f(n); } f(100001);";
    let mut linker = Linker::new(language("chapter=3"), Access::default());
    let program = linker.link_file(&Source::input(text)).unwrap();
    // Half of this is for waiting calls, and the rest is enough for the heap.
    let limit = MemoryLimit { bytes: 4 << 20, ..NO_LIMIT };
    let (host, collection) = (&mut TestHost::patient(), Collection::WhenFull);
    let value = evaluate(&program, &mut linker, collection, host, limit, Stopping::Promptly);
    assert_eq!(value.ok().as_deref(), Some("1"));
}

#[test]
fn more_functions_than_a_type_can_tell_apart_are_still_called_rightly() {
    let adders: Vec<_> = (0..80).map(|n| format!("x => x + {n}")).collect();
    let all = format!("const all = [{}, x => 'a', (x, y) => x, head];", adders.join(", "));
    check(&format!("{all} all[3](1) + all[79](0.5) + all[82](list(1));"), "84.5");
    check(&format!("{all} all[81](1);"), "1: this function takes 2 arguments, but got 1");
    check(&format!("{all} -all[80](1);"), "1: `-` needs a number, but got the string \"a\"");
}

#[test]
fn checks_and_floats_are_left_out_only_where_the_types_allow() {
    let count = "function f(n, k) { return n === 0 ? k : f(n - 1, (k + n) % 7); }";
    let exact = code_of("f", &format!("{count} f(100, 0);"));
    assert!(exact.contains("loop") && !exact.contains("f64") && !exact.contains("call"), "{exact}");
    assert!(code_of("f", &format!("{count} f(100, 0); f(1, null);")).contains("fail_operands"));
}

#[test]
fn compiling_asks_the_host_whether_to_go_on() {
    crate::testing::with_large_stack(|| {
        let each = |part: fn(usize) -> String| (0..1000).map(part).collect::<String>();
        let text = format!("{} 0{};", each(|n| format!("x{n} => ")), each(|n| format!(" + x{n}")));
        assert_eq!(compiled(&text, Collection::WhenFull, TestHost::impatient()), None);
    });
}

/// Mostly numbers, near the places where integers and floats part.
fn expressions(names: &'static [&'static str], callee: &'static str) -> BoxedStrategy<String> {
    const LITERALS: [&str; 16] = [
        "0",
        "1",
        "1",
        "2",
        "2",
        "3",
        "7",
        "10",
        "255",
        "(0 - 1)",
        "(0 - 5)",
        "0.5",
        "65536",
        "4294967295",
        "94906267",
        "9007199254740991",
    ];
    let select = |options: &'static [&'static str]| prop::sample::select(options);
    let odd = select(&["NaN", "Infinity", "(-0)", "'s'", "true", "null", "1e308"]);
    let leaves = prop_oneof![40 => select(names), 30 => select(&LITERALS), 1 => odd];
    let trees = leaves.prop_map(str::to_owned).prop_recursive(3, 8, 2, move |inner| {
        let shapes = select(&[
            "(A + B)",
            "(A + B)",
            "(A - B)",
            "(A * B)",
            "(A % B)",
            "(A % B)",
            "(A / B)",
            "(-A)",
            "math_floor(A / B)",
            "math_abs(A)",
            "math_max(A, B)",
            "math_min(A, B)",
            "math_round(A)",
            "(A < B ? C : A)",
            "(A >= B ? A : C)",
            "(A === B ? C : A)",
            "(A !== B && B <= C ? B : A)",
            "(A > B || !is_number(C) ? A : C)",
            "head(pair(A, B))",
            "[A, B, C][math_abs(B) % 3]",
            "F(A, B)",
            "F(A, B)",
        ]);
        (shapes, [inner.clone(), inner.clone(), inner]).prop_map(move |(shape, [a, b, c])| {
            let part = |letter| match letter {
                'A' => a.clone(),
                'B' => b.clone(),
                'C' => c.clone(),
                'F' => callee.to_owned(),
                _ => letter.to_string(),
            };
            shape.chars().map(part).collect()
        })
    });
    trees.boxed()
}

fn numerical_programs() -> impl Strategy<Value = String> {
    let parts = (
        expressions(&["x", "y"], "math_min"),
        [(); 2].map(|()| expressions(&["n", "k"], "small")),
        [(); 4].map(|()| expressions(&["a", "b", "i"], "small")),
        prop::sample::select(&["", "const spy = () => a + b; spy();"][..]),
    );
    parts.prop_map(|(small, [next, last], [first, second, test, passed], spy)| {
        format!(
            "const small = (x, y) => {small};
            function down(n, k) {{ return n === 0 ? {last} : down(n - 1, {next}); }}
            let a = 1; let b = 3; {spy}
            for (let i = 0; i < 4; i = i + 1) {{
                a = {first};
                if (a < {test}) {{ b = {second}; }}
                display(pair(1 / a, down(i, {passed})));
            }}
            pair(a, b);"
        )
    })
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn arithmetic_agrees_with_the_evaluator(text in numerical_programs()) {
        let expected = on_vm(&link(&text, language("chapter=3")).unwrap(), TestHost::patient());
        prop_assert_eq!(compiled(&text, Collection::WhenFull, TestHost::patient()), expected, "{}", text);
    }
}
