//! The CSE machine as an engine, and Explicit-Control.

use crate::support::Folder;

fn run(program: &str, flags: &str) -> serde_json::Value {
    Folder::new().with("a.js", program).source(&format!("run --json {flags} a.js")).json()
}

fn error_message(program: &str, flags: &str) -> String {
    run(program, flags)["error"]["message"].as_str().unwrap().to_owned()
}

#[test]
fn an_iterative_process_fits_a_small_memory_and_a_recursive_one_does_not() {
    let flags = "--engine cse --max-memory 8M";
    let iterative = "function f(n, p) { const q = pair(n, n); return n === 0 ? head(p) : f(n - 1, q); } f(150000, null);";
    assert_eq!(run(iterative, flags)["value"], "1");
    let recursive = "function f(n) { return n === 0 ? 0 : 1 + f(n - 1); } f(150000);";
    assert!(error_message(recursive, flags).contains("memory limit of 8 MiB"));
    assert_eq!(run(recursive, "--engine cse")["value"], "150000");
}

#[test]
fn the_time_limit_holds_in_every_variant() {
    for (program, flags) in [
        ("while (true) {}", "--engine cse"),
        ("const k = call_cc(c => c); k(k);", "--explicit-control"),
        ("an_integer_between(1, Infinity); amb();", "--non-det"),
        ("let n = 0; concurrent_execute(() => { while (true) { n = n + 1; } });", "--concurrent"),
    ] {
        let message = error_message(program, &format!("{flags} --timeout 0.2"));
        assert!(message.contains("time limit"), "{program}: {message}");
    }
}

#[test]
fn an_error_reads_as_on_the_fast_engine() {
    let program = "function f(xs) {\n  return 1 + length(map(g, xs));\n}\nfunction g(x) {\n  return list_ref(x, 2);\n}\nf(list(list(1)));";
    let folder = Folder::new().with("a.js", program);
    let [fast, cse] =
        ["vm", "cse"].map(|engine| folder.source(&format!("run --engine {engine} a.js")));
    assert!(fast.stderr.contains("during `map(g, xs)` at a.js:2"), "{fast:?}");
    assert_eq!((cse.status, cse.stderr), (1, fast.stderr));
}

#[test]
fn lazy_is_refused_by_name() {
    let refused = Folder::new().source("run --lazy --engine cse -e '1;'");
    assert!(refused.status == 2 && refused.stderr.contains("Lazy"), "{refused:?}");
}

#[test]
fn only_explicit_control_has_call_cc() {
    assert_eq!(run("1 + call_cc(k => 10 * k(2));", "--explicit-control")["value"], "3");
    assert!(
        error_message("call_cc(1);", "--explicit-control")
            .starts_with("`call_cc` needs a function")
    );
    let elsewhere = Folder::new().source("run -e 'call_cc(k => 1);'");
    assert!(elsewhere.stderr.contains("start with `--explicit-control`"), "{elsewhere:?}");
}

#[test]
fn a_continuation_outlives_its_input() {
    let inputs = "let k = null;\n1 + call_cc(c => { k = c; return 1; });\nk(5);\nk(7) * 100;\n";
    assert_eq!(Folder::new().feed("repl --explicit-control", inputs).succeeds(), "2\n6\n8\n");
}

#[test]
fn frames_survive_an_input_that_cannot_run_again() {
    let inputs = "const make = n => () => n = n + 1;\nconst next = make(0);\nnext();\nwhile (true) {}\n:cse --summary next();\n";
    let printed = Folder::new().feed("repl --timeout 0.25", inputs).stdout;
    assert!(
        printed.contains("rebuilt from the values") && printed.contains("value 2)"),
        "{printed}"
    );
}
