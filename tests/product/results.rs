//! Results that must be the same on every engine: digits, the list library, and errors.

use crate::support::{ENGINES, Folder};

fn outcome(flags: &str, program: &str) -> String {
    let result = Folder::new().feed(&format!("run - --json {flags}"), program).json();
    result["value"].as_str().or(result["error"]["message"].as_str()).unwrap().to_owned()
}

#[track_caller]
fn check_everywhere(program: &str, expected: &str) {
    for engine in ENGINES {
        assert_eq!(outcome(&format!("--engine {engine}"), program), expected, "on {engine}");
    }
}

/// The expected digits are Node 20's, on x86-64.
#[test]
fn numbers_have_the_digits_of_v8() {
    for (call, expected) in [
        ("math_exp(1)", "2.718281828459045"),
        ("math_log(0.334803057543662)", "-1.0942128079603035"),
        ("math_log10(0.911687644890935)", "-0.04015393068032032"),
        ("math_log1p(-0.3855406114590323)", "-0.48701244078332034"),
        ("math_cbrt(942)", "9.802803584934619"),
        ("math_sin(8.42034637762114)", "0.8438571087832958"),
        ("math_cosh(-1)", "1.5430806348152437"),
        ("math_acosh(-8363572.871992691)", "NaN"),
        ("math_pow(2, -0.4910427505802226)", "0.7115106465054184"),
        ("math_hypot(0.9999999712511187, 147.6548547187203)", "147.65824095508148"),
        ("math_hypot(NaN, -Infinity)", "Infinity"),
        // Just above the middle between two numbers, which are 2^84 apart.
        (
            "(parse_int('10000000000000800000000000000000001', 16) - math_pow(2, 136)) / math_pow(2, 84)",
            "1",
        ),
    ] {
        check_everywhere(&format!("{call};"), expected);
    }
}

#[test]
fn long_lists_keep_their_order_and_that_of_the_calls() {
    let program = "let last = 0; let in_order = true;
        const visit = step => x => { in_order = in_order && x === last + step; last = x; return x; };
        const xs = map(visit(1), append(enum_list(1, 1200), enum_list(1201, 2500)));
        last = 2501;
        const copy = accumulate((x, ys) => pair(visit(-1)(x), ys), null, xs);
        const rest = remove(2400, remove_all(2300, filter(x => x !== 2200, copy)));
        in_order && equal(eval_stream(integers_from(1), 2500), xs)
            && equal(stream_to_list(enum_stream(1, 2500)), xs) ? list_ref(rest, 2450) : 0;";
    check_everywhere(program, "2454");
    check_everywhere(
        "stringify(map) === 'function map(f, xs) {\\n  return is_null(xs) ? null : pair(f(head(xs)), map(f, tail(xs)));\\n}';",
        "true",
    );
}

#[test]
fn compiled_code_reports_errors_as_the_evaluator_does() {
    for program in ["display(1);\nconst f = x => 1 + map(y => y, x);\n1 + f(2);", "head(null);"] {
        let [vm, wasm] = ["vm", "wasm"]
            .map(|engine| Folder::new().feed(&format!("run - --engine {engine}"), program));
        assert!(wasm.stderr.contains("help:"), "{wasm:?}");
        assert_eq!((vm.stdout, vm.stderr), (wasm.stdout, wasm.stderr));
    }
}

#[test]
fn the_memory_limit_bounds_the_calls_of_compiled_code() {
    let deep = "const f = n => n === 0 ? 0 : 1 + f(n - 1); f(5000000);";
    assert!(outcome("--engine wasm --max-memory 16M", deep).contains("limit of 16 MiB"));
    assert_eq!(outcome("--engine wasm --max-memory 8M", "length(enum_list(1, 100000));"), "100000");
}

#[cfg(target_os = "linux")]
#[test]
fn compiled_code_runs_in_a_limited_address_space() {
    let script = "ulimit -v 4000000; exec \"$0\" run --engine wasm -e '6 * 7;'";
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", script, crate::support::BINARY]);
    assert_eq!(Folder::new().run(&mut shell, "").succeeds(), "42\n");
}
