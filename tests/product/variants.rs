//! Non-Det and Concurrent.

use serde_json::{Value, json};

use crate::cases::suite;
use crate::support::{Finished, Folder};

const RACE: &str = "let x = 10;\nconcurrent_execute(() => { x = x * x; }, () => { x = x + 1; });\n";

const DEADLOCK: &str = "const a = list(false);
const b = list(false);
function take(lock) { while (test_and_set(lock)) {} }
function both(first, second) { take(first); take(second); clear(first); clear(second); }
concurrent_execute(() => both(a, b), () => both(b, a));
";

const SEARCH: &str =
    "let n = 0;\nconst x = an_integer_between(1, 3);\nn = n + x;\nrequire(x !== 2);\nn;\n";

fn source(program: &str, words: &str) -> Finished {
    Folder::new().with("a.js", program).source(&format!("{words} a.js"))
}

fn at_prompt(variant: &str, inputs: &[&str]) -> Vec<String> {
    let printed = Folder::new().feed(&format!("repl --{variant}"), &inputs.join("\n")).succeeds();
    printed.lines().map(str::to_owned).collect()
}

#[test]
fn the_recorded_searches() {
    for case in suite("non-det") {
        let result =
            source(case["program"].as_str().unwrap(), "run --non-det --json --values 20").json();
        for part in ["output", "values"] {
            assert_eq!(result[part], case["expect"][part], "{}", case["id"]);
        }
    }
}

#[test]
fn the_enumerated_outcomes() {
    let sorted = |outcomes: &Value| {
        let text =
            |each: &Value| json!([each["output"], each["variables"], each["ending"]]).to_string();
        outcomes.as_array().unwrap().iter().map(text).collect::<std::collections::BTreeSet<_>>()
    };
    for case in suite("concurrent") {
        let result =
            source(case["program"].as_str().unwrap(), "run --concurrent --json --outcomes").json();
        assert_eq!(result["complete"], true, "{}", case["id"]);
        assert_eq!(
            sorted(&result["outcomes"]),
            sorted(&case["expect"]["outcomes"]),
            "{}",
            case["id"]
        );
    }
}

#[test]
fn a_search_goes_no_further_than_the_last_value_asked_for() {
    let found = |flags| {
        source("amb(display(1), display(2), head(3));", &format!("run --non-det --json {flags}"))
            .json()
    };
    let parts = |result: Value| {
        json!([result["output"], result["value"], result["values"], result["exhausted"]])
    };
    assert_eq!(parts(found("")), json!(["1\n", "1", ["1"], false]));
    assert_eq!(parts(found("--values 2")), json!(["1\n2\n", "1", ["1", "2"], false]));
    assert_eq!(parts(found("--values 0")), json!(["1\n2\n", null, ["1", "2"], false]));
    assert_eq!(found("--values 0")["error"]["phase"], "runtime");
    let none = source("amb();", "run --non-det --json");
    assert_eq!((none.status, parts(none.json())), (0, json!(["", null, [], true])));
}

#[test]
fn a_seed_fixes_the_order_of_random_alternatives() {
    let order = |seed| {
        source("ambR(1, 2, 3, 4, 5);", &format!("run --non-det --values 0 --seed {seed}"))
            .succeeds()
    };
    let mut values: Vec<_> = order(1).lines().map(str::to_owned).collect();
    values.sort();
    assert_eq!(values, ["1", "2", "3", "4", "5"]);
    assert!(order(1) == order(1) && (2..6).any(|seed| order(seed) != order(1)));
}

#[test]
fn operators_are_no_values() {
    for program in ["const f = amb;", "map(cut, null);", "amb(...[1, 2]);"] {
        let error = &source(program, "run --non-det --json").json()["error"];
        assert!(
            error["phase"] == "static" && error["message"].as_str().unwrap().contains("operator"),
            "{program}"
        );
    }
    assert_eq!(source("const amb = x => -x; amb(1);", "run --non-det").succeeds(), "-1\n");
}

#[test]
fn retry_gives_the_next_value_and_says_when_there_is_none() {
    let inputs = [
        "let n = 0;",
        "n = n + amb(1, 2);",
        "retry",
        "retry",
        "n;",
        "const x = amb(3, 4);",
        "try_again;",
        "retry",
        "x;",
    ];
    let no_more = "there are no more values";
    assert_eq!(at_prompt("non-det", &inputs), ["1", "2", no_more, "0", "3", "4", no_more, "4"]);
}

#[test]
fn steps_tell_where_the_search_goes_back_to_and_what_is_undone() {
    let lines = source(SEARCH, "step --non-det --values 0 --format json").json_lines();
    let told: Vec<_> = lines.iter().filter_map(|line| line["explanation"].as_str()).collect();
    let expected = [
        "try x = 1",
        "value 1",
        "back to step 1, try x = 2",
        "fail",
        "back to step 1, try x = 3",
        "value 3",
    ];
    assert_eq!(told, expected);
    assert_eq!(
        (&lines[3]["line"], &lines[4]["undone"]),
        (&json!(4), &json!(["n is 0 again, not 2"]))
    );
    assert_eq!((&lines[6]["values"], &lines[6]["exhausted"]), (&json!(["1", "3"]), &json!(true)));
}

#[test]
fn the_tree_has_its_dead_ends() {
    let tree = at_prompt(
        "non-det",
        &[":tree const a = amb(1, 2); const b = amb(a, 2); require(a < b); b;"],
    );
    let expected = [
        "amb(1, 2)",
        "├─ a = 1",
        "│  ├─ b = 1   fails require(a < b)",
        "│  └─ b = 2   value 2",
        "└─ a = 2",
        "   ├─ b = 2   fails require(a < b)",
        "   └─ b = 2   fails require(a < b)",
        "1 value, 3 choices, 3 dead ends; no choice is left",
    ];
    assert_eq!(tree, expected);
}

#[test]
fn the_seed_that_is_printed_repeats_the_schedule() {
    let program = "const count = s => () => for_each(i => display(i, s), enum_list(1, 9));\nconcurrent_execute(count('a'), count('b'));";
    let first = source(program, "run --concurrent").succeeds();
    let (output, remark) = first.split_once("`--seed ").unwrap();
    let seed = remark.split('`').next().unwrap();
    assert_eq!(source(program, &format!("run --concurrent --seed {seed}")).succeeds(), output);
    let [run, stepped] = ["run --json", "step --format json"]
        .map(|command| source(program, &format!("{command} --concurrent --seed {seed}")).json());
    assert_eq!((&run["schedule"], &run["output"]), (&stepped["schedule"], &stepped["output"]));
}

#[test]
fn each_outcome_has_a_schedule_that_gives_it() {
    let found = source(RACE, "run --concurrent --outcomes --json").json();
    let outcomes = found["outcomes"].as_array().unwrap();
    let values: Vec<_> = outcomes.iter().map(|outcome| outcome["variables"]["x"].clone()).collect();
    assert_eq!(values, ["11", "100", "101", "110", "121"]);
    for outcome in outcomes {
        let again =
            source(RACE, &format!("run --concurrent --json --schedule {}", outcome["schedule"]))
                .json();
        assert_eq!(
            (&again["variables"], &again["value"]),
            (&outcome["variables"], &json!("undefined"))
        );
    }
}

#[test]
fn a_schedule_that_does_not_fit_is_refused() {
    for (schedule, reason) in [
        ("2x3", "step 3 to thread 2, which has ended"),
        ("7", "has not started"),
        ("a", "such as 1,2"),
    ] {
        let refused = source(RACE, &format!("run --concurrent --schedule {schedule}"));
        assert!(refused.status == 2 && refused.stderr.contains(reason), "{refused:?}");
    }
}

#[test]
fn the_timing_diagram_has_a_column_for_each_thread_and_one_for_what_they_share() {
    let step = |flags: &str| {
        source(RACE, &format!("step --concurrent --schedule 1,2,2,1,1 {flags}")).succeeds()
    };
    let diagram = "    thread 1       thread 2      shared
                                 x = 10
1   read x: 10
2                  read x: 10
3                  set x to 11   x = 11
4   read x: 11
5   set x to 110                 x = 110
finished after 5 steps with x = 110
";
    assert_eq!(step(""), diagram);
    assert_eq!(step("--format markdown"), format!("```text\n{diagram}```\n"));
    for (format, start) in [("svg", "<svg"), ("html", "<!DOCTYPE"), ("latex", "\\documentclass")] {
        let page = step(&format!("--format {format}")).replace("\\ ", " ");
        assert!(page.starts_with(start) && page.contains("set x to 110"), "{page}");
    }
}

#[test]
fn a_programs_text_stays_text_in_an_export() {
    let program = "let s = 0; concurrent_execute(() => { s = '<b>&'; });";
    for (program, variant) in [(program, "concurrent"), ("amb('<b>&');", "non-det")] {
        let page = source(program, &format!("step --{variant} --format html")).succeeds();
        assert!(page.contains("&lt;b&gt;&amp;") && !page.contains("<b>&"), "{page}");
    }
}

#[test]
fn a_deadlock_is_found_and_shown() {
    let found = source(DEADLOCK, "run --concurrent --outcomes").succeeds();
    assert!(found.contains("deadlock") && found.contains("--schedule 1,2\n"), "{found}");
    let stuck = source(DEADLOCK, "run --concurrent --schedule 1,2");
    assert!(
        stuck.status == 1
            && stuck.stderr.contains(
                "thread 2 waits at `test_and_set(lock)` on line 3, during `take(second)` on line 4"
            ),
        "{stuck:?}"
    );
}

#[test]
fn a_limit_never_leaves_the_outcomes_complete() {
    let program = "let n = 0; let go = true; concurrent_execute(() => { while (go) { n = n + 1; } }, () => { go = false; });";
    for limit in ["--max-states 50", "--timeout 0.2", "--max-memory 4M"] {
        let found = source(program, &format!("run --concurrent --outcomes --json {limit}"));
        assert_eq!((found.status, &found.json()["complete"]), (1, &json!(false)), "{limit}");
        assert_eq!(found.json()["outcomes"][0]["variables"]["n"], "0", "{limit}");
    }
}

#[test]
fn a_combination_that_makes_no_sense_is_refused_by_name() {
    for (words, names) in [
        ("run --non-det --lazy", ["--non-det", "--lazy"]),
        ("run --non-det --concurrent", ["--non-det", "--concurrent"]),
        ("run --non-det --engine wasm", ["--non-det", "--engine wasm"]),
        ("run --concurrent --engine vm", ["--concurrent", "--engine vm"]),
        ("run --non-det --chapter 2", ["non-det", "chapter 3"]),
        ("run --non-det --outcomes", ["Non-Det", "--outcomes"]),
        ("run --concurrent --values 2", ["Concurrent", "--values"]),
        ("step --non-det --model substitution", ["Non-Det", "substitution"]),
        ("step --concurrent --calls", ["Concurrent", "--calls"]),
        ("compile --concurrent --chapter 3", ["Concurrent", "WebAssembly"]),
        ("analyze --non-det", ["Non-Det", "analysis"]),
    ] {
        let refused = source("1;", words);
        assert!(
            refused.status == 2 && names.iter().all(|name| refused.stderr.contains(name)),
            "{words}: {refused:?}"
        );
    }
}

#[test]
fn outcomes_that_read_the_same_say_how_they_differ() {
    for (first, second, differences) in [
        (
            "enum_list(1, 130)",
            "enum_list(1, 120)",
            ["is a list of 120 elements", "is a list of 130 elements"],
        ),
        ("0", "-0", ["is -0, which prints as 0", "is 0, and not -0"]),
    ] {
        let program =
            format!("let x = 1; concurrent_execute(() => x = {first}, () => x = {second});");
        let table = source(&program, "run --concurrent --outcomes").succeeds();
        let found = source(&program, "run --concurrent --outcomes --json").json();
        for (index, difference) in differences.into_iter().enumerate() {
            assert_eq!(found["outcomes"][index]["difference"], format!("`x` {difference}"));
            assert!(table.contains(difference), "{table}");
        }
    }
}
