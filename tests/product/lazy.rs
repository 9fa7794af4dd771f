//! Lazy at the prompt, and at the ends of its room.

use crate::support::{Finished, Folder};

const FROM: &str = "const from = n => pair(n, from(n + 1));";

fn at_prompt(flags: &str, inputs: &[&str]) -> Finished {
    Folder::new().feed(&format!("repl --lazy {flags}"), &format!("{FROM}\n{}", inputs.join("\n")))
}

fn last_value(inputs: &[&str]) -> String {
    at_prompt("", inputs).succeeds().lines().last().unwrap().to_owned()
}

fn run(flags: &str, program: &str) -> Finished {
    Folder::new().feed(&format!("run - --chapter 2 {flags}"), &format!("{FROM} {program}"))
}

#[test]
fn a_delayed_expression_keeps_the_meaning_of_its_names() {
    for (delays, forces_a_part, value) in [
        ("const p = pair(a + 1, a + 1);", "head(p);", "[2, 2]"),
        ("const p = pair(a, a);", "tail(p);", "[1, 1]"),
        ("const p = map(x => x + a, list(1, 1));", "head(p);", "[2, [2, null]]"),
        ("const make = n => pair(n + a, n + a); const p = make(2 + 2);", "head(p);", "[5, 5]"),
        ("const p = list(list(a, a * 2));", "1;", "[[1, [2, null]], null]"),
    ] {
        let inputs =
            ["const a = 1;", delays, forces_a_part, "const a = 10;", "const a = 20;", "p;"];
        assert_eq!(last_value(&inputs), value, "{delays}");
    }
}

#[test]
fn a_delayed_call_keeps_its_function() {
    let inputs = ["const f = x => x;", "const p = pair(f(1), length(null));"];
    let again = ["const f = x => -x;", "const length = 5;", "p;"];
    assert_eq!(last_value(&[&inputs[..], &again].concat()), "[1, 0]");
}

#[test]
fn a_function_sees_the_latest_declaration() {
    let inputs = ["const a = 1;", "const f = x => pair(x + a, a);", "const p = f(1);"];
    let again = ["const a = 10;", "pair(p, f(1));"];
    assert_eq!(last_value(&[&inputs[..], &again].concat()), "[[2, 1], [11, 10]]");
}

#[test]
fn a_list_that_is_declared_again_names_its_new_self() {
    let inputs = ["const xs = pair(1, xs);", "const old = xs;", "const xs = pair(2, xs);"];
    let second_elements = "pair(head(tail(old)), head(tail(xs)));";
    assert_eq!(last_value(&[&inputs[..], &[second_elements]].concat()), "[1, 2]");
}

#[test]
fn a_list_that_is_declared_again_names_its_new_self_in_steps_too() {
    let steps = ":step --summary const xs = pair(3, xs); head(tail(xs));";
    let summary = last_value(&["const xs = pair(1, 2);", steps]);
    assert!(summary.ends_with("value 3"), "{summary}");
}

#[test]
fn steps_keep_the_meaning_too() {
    let delays = ["const a = 1;", "const p = pair(a + 1, 0);"];
    for steps in [&[":step const a = 10; head(p);"][..], &["const a = 10; head(p);", ":step"]] {
        let shown = at_prompt("", &[&delays[..], steps].concat()).succeeds();
        assert!(shown.contains("1 + 1 is 2"), "{shown}");
    }
}

#[test]
fn what_has_filled_the_memory_can_be_let_go() {
    let fills = ["const xs = from(1);", "length(xs);"];
    for rest in [
        &["const xs = 0;", "length(enum_list(1, 1000000));"][..],
        &["const xs = 0; length(enum_list(1, 1000000));"],
    ] {
        let result = at_prompt("--max-memory 100M", &[&fills[..], rest].concat());
        assert_eq!(result.stdout, "1000000\n");
        assert_eq!(result.stderr.matches("error: ").count(), 1);
        assert!(!result.stderr.contains("chain"), "{}", result.stderr);
    }
}

#[test]
fn a_chain_of_thunks_is_told_from_an_endless_recursion() {
    for (program, told) in [
        (
            "const s = (n, t) => n === 0 ? t : s(n - 1, t + n); s(6000000, 0);",
            "error: `t` is a chain of delayed additions",
        ),
        (
            "const s = (n, p) => n === 0 ? head(p) : s(n - 1, pair(head(p) * 1, 0)); s(6000000, list(1));",
            "error: `p` holds a chain of delayed multiplications",
        ),
    ] {
        let report = run("--lazy", program).stderr;
        assert!(report.starts_with(told) && !report.contains("base case"), "{report}");
    }
    let endless = run("--lazy", "const g = x => x + 1; const f = n => g(f(n + 1)); f(1);").stderr;
    assert!(endless.contains("base case") && !endless.contains("chain"), "{endless}");
}

#[test]
fn a_chain_that_fills_the_memory_is_named() {
    let program = "const s = (n, t) => n === 0 ? t : s(n - 1, t - n); display(s(6000000, 0));";
    let report = run("--lazy --max-memory 32M", program).stderr;
    assert!(report.contains("`t` is a chain of delayed subtractions"), "{report}");
}

#[test]
fn a_long_list_is_displayed_as_in_strict_source() {
    let lines = |length| (1..=length).map(|n| format!("{n}")).collect::<Vec<_>>().join(",\n     ");
    let long = run("--lazy", "display_list(enum_list(1, 10001)); 0;").succeeds();
    assert_eq!(long, format!("list({})\n0\n", lines(10_001)));
    let nested = "display_list(list(1, map(x => 2 * x, enum_list(1, 200000)))); 0;";
    assert!(run("--lazy", nested).succeeds() == run("", nested).succeeds());
}

#[test]
fn an_infinite_list_is_displayed_as_pairs_in_little_memory() {
    let shown = run("--lazy --max-memory 32M", "display_list(from(1)); 0;").succeeds();
    assert!(shown.starts_with("[ 1,\n[ 2,") && shown.contains("[101, ...<truncated>]"), "{shown}");
    let cycle = run("--lazy", "const ones = pair(1, ones); display_list(ones); 0;").succeeds();
    assert_eq!(cycle, "[1, ...<circular>]\n0\n");
}

#[test]
fn every_order_forces_a_result_that_the_session_has_delayed() {
    let inputs = "const p = pair(1 + 1, 2 + 2);\n:compare tail(p)\n";
    assert_eq!(Folder::new().feed("repl --lazy", inputs).succeeds().matches("value 4").count(), 3);
}
