//! What learners are told about their own files.

use serde_json::json;

use crate::support::{ENGINES, Folder};

const TWO_TASKS: &str =
    "function f() { return 1; }\ndisplay(f());\nfunction f() { return 2; }\ndisplay(f());\n";

#[test]
fn the_repl_takes_a_file_of_several_tasks_and_run_says_so() {
    let folder = Folder::new().with("tasks.js", TWO_TASKS);
    for (words, input) in [("repl tasks.js", "f() * 10;"), ("repl", ":load tasks.js\nf() * 10;")] {
        let shown = folder.feed(words, input).succeeds();
        assert_eq!(shown, "1\n1\n`f` on line 3 replaces the `f` of line 1\n2\n2\n20\n");
    }
    let refused = folder.source("run tasks.js");
    assert_eq!((refused.status, refused.stdout.as_str()), (1, ""));
    assert!(refused.stderr.contains("`source-repl FILE` and `:load FILE`"));
}

#[test]
fn check_lists_every_error_with_its_fix() {
    let folder = Folder::new().with("a.js", "const a = 1 +;\ndispaly(a);\na == 2;\n");
    assert_eq!(folder.source("check a.js").stderr.matches("error: ").count(), 3);
    let listed = folder.source("check --json a.js").json();
    assert_eq!(listed["diagnostics"].as_array().unwrap().len(), 3);
    assert_eq!(
        listed["diagnostics"][2]["fix"],
        json!({"line": 3, "column": 3, "end_line": 3, "end_column": 5, "replacement": "==="})
    );
}

#[test]
fn a_runtime_error_names_its_likely_cause() {
    for (program, help) in [
        ("const sq = x => x * x;\nsq(1)\n(sq)(2);", "a `;` is probably missing"),
        ("const a = 1 // one\n[2][0];", "a `;` is probably missing"),
        ("const m = [[1]]; m[1][0];", "`m[1]` is past the end"),
    ] {
        let stderr = Folder::new().with("a.js", program).source("run a.js").stderr;
        assert!(stderr.contains(help), "{stderr}");
    }
}

#[test]
fn an_import_without_names_runs_the_module_once() {
    let folder = Folder::new()
        .with("lib.js", "display(1);")
        .with("a.js", "import \"./lib.js\";\nimport \"./lib.js\";\n2;");
    assert_eq!(folder.source("run a.js").succeeds(), "1\n2\n");
    assert_eq!(folder.source("run --typed a.js").succeeds(), "1\n2\n");
}

#[test]
fn a_call_of_what_is_no_function_says_what_it_is() {
    let passing = "to pass a function, write its name without calling it";
    for (program, help) in [
        ("const h = g => g(2); h(h);", format!("`g` is 2 here; {passing}")),
        ("const at = (f, x) => f(x + 1); at('a', 1);", format!("`f` is \"a\" here; {passing}")),
        ("const id = x => x; id(2)(3);", "`id(2)` is 2 here".to_owned()),
        ("const f = x => x(x + 1); f(3);", "`x` is 3 here; for a product, write `*`".to_owned()),
        ("2(3 + 4);", "a product needs `*`, as in `2 * (x + 1)`".to_owned()),
    ] {
        for engine in ENGINES {
            let stderr = Folder::new().feed(&format!("run - --engine {engine}"), program).stderr;
            assert!(stderr.ends_with(&format!("help: {help}\n")), "{engine}: {stderr}");
        }
    }
}

#[test]
fn the_json_of_an_analysis_says_what_is_not_certain() {
    let processes = |program: &str| {
        let found = Folder::new().feed("analyze - --json", program).json();
        let summary = |each: &serde_json::Value| json!([each["process"], each["certain"]]);
        json!(found["functions"].as_array().unwrap().iter().map(summary).collect::<Vec<_>>())
    };
    let uses = "const a = x => x; const b = x => app(a, x); app(b, 1);";
    for (body, process) in [("1 + f(x)", "recursive"), ("f(x)", "iterative")] {
        let found = processes(&format!("const app = (f, x) => {body}; {uses}"));
        assert_eq!(found, json!([[process, false], ["none", true], [process, false]]));
    }
    assert_eq!(processes("const f = n => 1 + f(n); f(1);"), json!([["recursive", true]]));
}
