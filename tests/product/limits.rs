//! Large and runaway programs. A memory limit stands in for "constant space", so nothing is timed.

mod arbitrary;
mod peak;
mod stages;

use std::io::Read;
use std::process::{Command, Stdio};

use crate::support::{BINARY, Folder};

const ENGINES: [&str; 2] = ["vm", "stepper"];

/// The value, or the error's message.
fn outcome(flags: &str, program: &str) -> String {
    let result = Folder::new().feed(&format!("run - --json {flags}"), program).json();
    result["value"].as_str().or(result["error"]["message"].as_str()).unwrap().to_owned()
}

#[test]
fn tail_calls_need_constant_space() {
    let program = "function down(n) { if (n === 0) { return true; } else { return n < 0 || (true && down(n - 1)); } } down(20000000);";
    assert_eq!(outcome("--max-memory 16M", program), "true");
}

#[test]
fn a_million_calls_can_wait_and_so_can_ten_million_but_no_more() {
    let sum = |depth: usize| format!("const f = n => n === 1 ? 1 : 1 + f(n - 1); f({depth});");
    assert_eq!(outcome("--engine stepper", &sum(1_000_000)), "1000000");
    assert_eq!(outcome("--lazy", &sum(1_000_000)), "1000000");
    assert_eq!(outcome("", &sum(10_000_000)), "10000000");
    assert_eq!(
        outcome("", &sum(10_000_001)),
        "the recursion is too deep: 10,000,000 calls are waiting"
    );
}

#[test]
fn the_trace_of_an_endless_recursion_is_folded() {
    let report = Folder::new()
        .feed("run - --max-memory 64M", "const f = n => 1 + g(n);\nconst g = n => 1 + f(n);\nf(1);")
        .stderr;
    assert!(report.matches("times over").count() == 2 && report.lines().count() < 12, "{report}");
}

#[test]
fn garbage_is_collected_cycles_included() {
    let program = "let i = 0; while (i < 3000000) { const p = list(\"a\" + \"b\", [i]); set_tail(p, () => p); i = i + 1; } i;";
    assert_eq!(outcome("--max-memory 16M", program), "3000000");
}

#[test]
fn walking_a_stream_or_a_lazy_list_needs_constant_space() {
    assert_eq!(
        outcome("--max-memory 16M", "stream_ref(stream_map(x => x, integers_from(0)), 3000000);"),
        "3000000"
    );
    assert_eq!(
        outcome("--max-memory 16M --lazy", "list_ref(enum_list(0, Infinity), 3000000);"),
        "3000000"
    );
    assert_eq!(
        outcome(
            "--max-memory 16M --lazy",
            "length(filter(x => x > 3000000, enum_list(0, 3000001)));"
        ),
        "1"
    );
}

#[test]
fn an_iterative_process_steps_in_constant_space() {
    let program = "const f = n => n === 0 ? 0 : f(n - 1); f(500000);";
    assert_eq!(
        Folder::new()
            .feed("step - --summary --limit 0 --max-memory 16M --format json", program)
            .json()["steps"],
        2_000_003
    );
}

#[test]
fn the_memory_limit_is_an_error_that_keeps_the_output() {
    let growing = [
        "const f = xs => f(pair(1, xs)); f(null);",
        "const f = s => f(s + s); f(\"x\");",
        "const a = []; for (let i = 0; true; i = i + 1) { a[i] = i; }",
        "const f = n => 1 + f(n); f(0);",
    ];
    for (program, engine) in
        growing.into_iter().flat_map(|program| ENGINES.map(|engine| (program, engine)))
    {
        let result = Folder::new()
            .feed(
                &format!("run - --json --max-memory 32M --engine {engine}"),
                &format!("display(1); {program}"),
            )
            .json();
        assert_eq!(
            result["error"]["message"], "the program needs more than its memory limit of 32 MiB",
            "{program} on {engine}"
        );
        assert_eq!(result["output"], "1\n");
    }
}

#[test]
fn the_time_limit_is_an_error() {
    for engine in ENGINES {
        assert_eq!(
            outcome(&format!("--timeout 0.1 --engine {engine}"), "while (true) {}"),
            "the program ran past its time limit of 0.1 s"
        );
    }
}

#[test]
fn the_prompt_survives_a_runaway_input() {
    let input = "const kept = 1;\nconst f = xs => f(pair(1, xs));\nf(null)\nlength(enum_list(1, 100000)) + kept\n";
    assert_eq!(Folder::new().feed("repl --max-memory 32M", input).stdout, "100001\n");
}

#[test]
fn a_string_has_a_greatest_length() {
    let doubled = |extra: &str| {
        format!(
            "const f = (s, n) => n === 0 ? s : f(s + s, n - 1); is_string(f(\"x\", 29){extra});"
        )
    };
    assert_eq!(outcome("--max-memory 4G", &doubled("")), "true");
    assert_eq!(
        outcome("--max-memory 4G", &doubled(" + \"x\"")),
        "a string can have at most 536,870,912 characters"
    );
}

#[test]
fn printing_what_has_no_end_ends() {
    let too_large = "this value is too large to print";
    assert_eq!(outcome("", "const a = []; a[4000000000] = 1; a;"), too_large);
    assert_eq!(
        outcome("", "const f = (x, n) => n === 0 ? x : f(pair(x, x), n - 1); f(1, 90);"),
        too_large
    );
    assert_eq!(outcome("", "const p = list(1); set_tail(p, p); list_to_string(p);"), too_large);
    assert_eq!(outcome("--lazy", "const tree = n => pair(tree(n), tree(n)); tree(0);"), too_large);
    for engine in ENGINES {
        let flags = format!("--lazy --engine {engine}");
        assert_eq!(
            outcome(&flags, "const ones = pair(1, ones); is_list(ones) ? 0 : ones;"),
            "[1, ...<circular>]"
        );
        let shown = Folder::new()
            .feed(&format!("run - {flags}"), "display_list(enum_list(1, Infinity)); 0;")
            .succeeds();
        assert!(shown.contains("[101, ...<truncated>]") && !shown.contains("102"));
    }
}

#[test]
fn large_and_deep_programs_are_ordinary_input() {
    let declarations: String =
        (1..=20_000).map(|index| format!("const a{index} = a{} + 1;\n", index - 1)).collect();
    let programs = [
        (format!("const a0 = 0; {declarations} a20000;"), "20000"),
        (format!("function f(a0) {{ {declarations} return a20000; }} f(0);"), "20000"),
        (format!("0{};", " + 1".repeat(20_000)), "20000"),
        (format!("{}1{};", "math_abs(".repeat(5000), ")".repeat(5000)), "1"),
        (format!("{}1;{}", "if (true) {".repeat(5000), "} else {}".repeat(5000)), "1"),
        (
            format!(
                "({}1{}){};",
                "() => { return ".repeat(5000),
                "; }".repeat(5000),
                "()".repeat(5000)
            ),
            "1",
        ),
        (format!("length(list({}1));", "1, ".repeat(99_999)), "100000"),
    ];
    for ((program, value), engine) in
        programs.iter().flat_map(|program| ENGINES.map(|engine| (program, engine)))
    {
        assert_eq!(
            outcome(&format!("--engine {engine}"), program),
            *value,
            "{} on {engine}",
            &program[..30]
        );
    }
}

/// Comparing each with each would take minutes.
#[test]
fn many_parameters_and_many_locals_are_told_apart() {
    let parameters: String = (0..60_000).map(|n| format!("p{n},")).collect();
    let locals: String = (0..60_000).map(|n| format!("const q{n}=1;")).collect();
    let program = format!("function f({parameters}last) {{ {locals} }}");
    assert_eq!(Folder::new().feed("check -", &program).succeeds(), "");
}

#[test]
fn a_function_has_a_greatest_number_of_names() {
    let with = |count: usize| {
        format!(
            "function f() {{ {} return 1; }} f();",
            (0..count).map(|index| format!("const a{index} = 0;")).collect::<String>()
        )
    };
    assert_eq!(outcome("", &with(64_990)), "1");
    assert!(outcome("", &with(65_000)).starts_with("a function can hold at most 65,000 names"));
}

#[test]
fn a_closed_pipe_ends_quietly() {
    for words in [
        ["run", "-e", "while (true) { display(1); }"].as_slice(),
        &["step", "--limit", "0", "-e", "while (true) {}"],
    ] {
        let mut child = Command::new(BINARY)
            .args(words)
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 100]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_failure_is_not_lost_with_the_output() {
    let status = |output: Stdio| {
        let mut command = Command::new(BINARY);
        command.args(["check", "--json", "-e", "x;"]).stdout(output).output().unwrap().status.code()
    };
    assert_eq!(status(std::fs::File::create("/dev/full").unwrap().into()), Some(2));
    let (_, unread) = std::io::pipe().unwrap();
    assert_eq!(status(unread.into()), Some(1));
}

#[test]
fn data_that_has_filled_the_memory_can_be_let_go_at_the_prompt() {
    for variant in ["--chapter 3", "--non-det"] {
        for lets_go in ["xs = null;", "set_tail(xs, null);", "const xs = 0;"] {
            let inputs = [
                "let xs = list(1);",
                "while (true) { set_tail(xs, pair(1, tail(xs))); }",
                lets_go,
                "const f = n => n === 0 ? 0 : 1 + f(n - 1); f(100000);",
            ];
            let words = format!("repl {variant} --max-memory 48M");
            let result = Folder::new().feed(&words, &inputs.join("\n"));
            assert!(result.stdout.ends_with("100000\n"), "{variant} {lets_go} {result:?}");
        }
    }
}
