//! The command line's contract.

use serde_json::json;

use crate::support::Folder;

const FACTORIAL: &str =
    "function factorial(n) {\n    return n === 1 ? 1 : n * factorial(n - 1);\n}\nfactorial(4);\n";

#[test]
fn run_takes_a_file_standard_input_or_an_argument() {
    let folder = Folder::new().with("a.js", "display(1); 2;");
    assert_eq!(folder.source("run a.js").succeeds(), "1\n2\n");
    assert_eq!(folder.feed("run -", "3;").succeeds(), "3\n");
    assert_eq!(folder.source("-c 1 run -e '-4;'").succeeds(), "-4\n");
}

#[test]
fn the_first_line_chooses_the_language_unless_a_flag_does() {
    let folder = Folder::new().with("a.js", "// chapter=2 variant=lazy\nhead(pair(1, error(0)));");
    assert_eq!(folder.source("run a.js").succeeds(), "1\n");
    assert_eq!(folder.source("run a.js --variant default").status, 1);
}

#[test]
fn an_error_keeps_the_output_and_names_its_place() {
    let folder = Folder::new().with("a.js", "display(1);\n\t\"漢\" + head(null);");
    let finished = folder.source("run a.js --json");
    let error = json!({"phase": "runtime", "file": "a.js", "line": 2, "column": 8, "message": "`head` needs a pair, but got null"});
    assert_eq!((finished.status, finished.stderr.as_str()), (1, ""));
    assert_eq!(finished.json_lines(), [json!({"output": "1\n", "value": null, "error": error})]);
    assert!(
        folder
            .source("run a.js")
            .stderr
            .contains("2 |     \"漢\" + head(null);\n  |            ^^^^^^^^^^\n")
    );
}

#[test]
fn an_error_in_the_library_points_at_the_users_call() {
    let tail_call = "function f(xs) {\n    return length(xs);\n}\n1 + f(5);";
    let late_thunk = "// variant=lazy\nconst ys = filter(x => x > 0, pair(1, 2));\nhead(ys);\nis_null(tail(ys));";
    for (program, engine) in [tail_call, late_thunk]
        .into_iter()
        .flat_map(|program| [(program, "vm"), (program, "stepper")])
    {
        assert_eq!(
            Folder::new().feed(&format!("run - --json --engine {engine}"), program).json()["error"]
                ["line"],
            2,
            "{engine}"
        );
    }
}

#[test]
fn wrong_usage_and_unreadable_files_exit_with_2_and_one_line() {
    let folder =
        Folder::new().with("folder/a.js", "1;").with("binary.js", b"\x7fELF\x02\x01\0\0\0\0\xff");
    for words in [
        "run missing.js",
        "run folder",
        "run binary.js",
        "check missing.js folder/a.js",
        "run -c 3 --lazy -e 1",
        "step -c 3 --order lazy -e '1;'",
    ] {
        let finished = folder.source(words);
        assert_eq!(
            (finished.status, finished.stderr.lines().count(), finished.stdout.as_str()),
            (2, 1, ""),
            "{words}"
        );
    }
    assert_eq!(folder.source("run --chapter 9 -e 1").status, 2);
}

#[test]
fn check_reports_every_file_and_runs_nothing() {
    let folder =
        Folder::new().with("good.js", "display(1);").with("a.js", "x;").with("b.js", "1;\n1 == 1;");
    assert_eq!(folder.source("check good.js").succeeds(), "");
    let finished = folder.source("check --json a.js good.js b.js");
    let places: Vec<_> = finished.json()["diagnostics"]
        .as_array()
        .unwrap()
        .iter()
        .map(|each| (each["file"].clone(), each["line"].clone()))
        .collect();
    assert_eq!(
        (finished.status, places),
        (1, vec![(json!("a.js"), json!(1)), (json!("b.js"), json!(2))])
    );
}

#[test]
fn steps_as_json_end_with_the_totals() {
    let lines = Folder::new().feed("step - --format json", FACTORIAL).json_lines();
    assert_eq!((&lines[0]["step"], &lines[0]["program"]), (&json!(0), &json!("factorial(4)")));
    let first = json!({"step": 1, "rule": "apply", "program": "4 === 1 ? 1 : 4 * factorial(4 - 1)", "explanation": "apply factorial: n := 4",
        "depth": 0, "shown": "4 === 1 ? 1 : 4 * factorial(4 - 1)", "names": {}});
    assert_eq!(lines[1], first);
    let totals = json!({"output": "", "value": "24", "error": null, "steps": 18, "calls": 4, "max_depth": 3, "finished": true, "process": "recursive"});
    assert_eq!((lines.len(), &lines[19]), (20, &totals));
    assert_eq!(
        Folder::new().feed("step - --format json --summary", FACTORIAL).json_lines(),
        [totals]
    );
}

#[test]
fn the_limit_stops_only_an_unfinished_run() {
    let finished = |limit: usize| {
        Folder::new().feed(&format!("step - --format json --limit {limit}"), FACTORIAL).json()["finished"].clone()
    };
    assert_eq!([finished(17), finished(18), finished(0)], [false, true, true]);
}

#[test]
fn a_programs_text_stays_text_in_every_format() {
    let program = r#"raw_display("```\n</pre><script>\\end{document}$%\u001b[2J") + "\u009b";"#;
    let export =
        |format: &str| Folder::new().feed(&format!("step - --format {format}"), program).succeeds();
    assert!(export("markdown").starts_with("````text\n"));
    assert_eq!(export("html").matches("<script>").count(), 1);
    assert_eq!(export("latex").matches("\\end{document}").count(), 1);
    for format in ["text", "json", "markdown", "latex", "html"] {
        assert!(!export(format).contains(['\u{1b}', '\u{9b}']), "{format}");
    }
    let report = Folder::new().feed("run -", "/* \u{1b}[2J */ error(1, \"\u{1b}[2J\");").stderr;
    assert!(report.contains("[2J 1") && !report.contains('\u{1b}'), "{report}");
}

#[test]
fn the_output_files_extension_chooses_the_format() {
    let folder = Folder::new();
    assert_eq!(
        folder.feed("step - -o steps.html", FACTORIAL).succeeds(),
        "wrote 18 steps to steps.html\n"
    );
    assert_eq!(folder.read("steps.html").matches("<li data-step").count(), 19);
}

#[test]
fn drawings_are_not_part_of_the_json_output() {
    assert_eq!(
        Folder::new().feed("run - --json", "draw_data(list(1)); display(2);").json()["output"],
        "2\n"
    );
}

#[test]
fn module_faults_name_the_file_and_the_chain() {
    let folder = Folder::new()
        .with("cycle.js", "import {} from './lib/a.js';")
        .with("lib/a.js", "import {} from '../cycle.js';")
        .with("lib/b.js", "export const f = x => head(x);")
        .with("lib/c.js", "import { g } from './b.js';");
    let error = |program: &str| folder.feed("run - --json", program).json()["error"].clone();
    assert_eq!(
        folder.source("run cycle.js --json").json()["error"]["message"],
        "the imports form a cycle: cycle.js → lib/a.js → lib/../cycle.js"
    );
    assert_eq!(error("import { f } from './lib/b.js'; f(1);")["file"], "lib/b.js");
    assert!(
        folder
            .feed("run -", "import {} from './lib/c.js';")
            .stderr
            .contains("imported through - → lib/c.js → ./b.js")
    );
    assert!(
        error("import { heart } from 'pix_n_flix';")["message"]
            .as_str()
            .unwrap()
            .contains("not available here")
    );
}

#[test]
fn colour_follows_the_flag() {
    let coloured = |flag: &str| {
        Folder::new().feed(&format!("step - {flag}"), "1 + 2;").stdout.contains('\u{1b}')
    };
    assert_eq!([coloured(""), coloured("--color always")], [false, true]);
}

#[test]
fn the_library_page_is_the_tables() {
    let page =
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/library.md")).unwrap();
    assert_eq!(
        Folder::new().source("library").succeeds(),
        page,
        "run `source library > docs/library.md`"
    );
}

#[test]
fn completions_know_the_commands() {
    assert!(Folder::new().source("completions fish").succeeds().contains("setup-shell"));
}

#[cfg(unix)]
#[test]
fn after_setup_shell_the_literal_line_works_in_bash() {
    let folder =
        Folder::new().with("bin/check", "echo mine\n").with("own/run", "echo own \"$1\"\n");
    std::os::unix::fs::symlink(crate::support::BINARY, folder.path("bin/source")).unwrap();
    let bash = |script: &str| {
        let path = format!("{}:{}", folder.path("bin").display(), std::env::var("PATH").unwrap());
        folder
            .run(
                std::process::Command::new("bash").args(["-c", script]).env("PATH", path),
                "6 * 7\n",
            )
            .stdout
    };
    assert!(bash("env source setup-shell --dir bin").contains("left bin/check alone"));
    assert_eq!(
        bash("source repl --chapter 2 --lazy; source run -e '1 + 1;'; cd bin; source run -e '3;'"),
        "42\n2\n3\n"
    );
    assert_eq!(bash("cd own; source run it"), "own it\n");
    bash("source setup-shell --remove --dir bin");
    assert_eq!(
        (std::fs::read_dir(folder.path("bin")).unwrap().count(), folder.read("bin/check").as_str()),
        (2, "echo mine\n")
    );
}

#[test]
fn without_a_chapter_the_highest_that_fits_is_taken() {
    for (flags, header, banner) in [
        ("", "", "Source §4"),
        ("--lazy", "", "Source §2 Lazy"),
        ("--lazy", "// chapter=4\n", "Source §2 Lazy"),
        ("--lazy", "// chapter=1\n", "Source §1 Lazy"),
    ] {
        let runs = |text| Folder::new().feed(&format!("run - {flags}"), &format!("{header}{text}"));
        assert_eq!(runs("tokenize;").status == 0, banner == "Source §4", "{flags} {header}");
        assert_eq!(runs("pair;").status == 0, banner != "Source §1 Lazy", "{flags} {header}");
    }
}

#[test]
fn typed_programs_compare_with_a_negative_number_in_parentheses() {
    for (program, value) in [
        ("a < (-1);", "true"),
        ("a < ((-3)) || a >= 0;", "false"),
        ("a < (-1) && a > (-3) ? 1 : 2;", "1"),
        ("const xs: List<boolean>= list(a < (-1), true); head(xs);", "true"),
    ] {
        let printed = Folder::new().feed("run - --typed", &format!("const a = -2; {program}"));
        assert_eq!(printed.succeeds().trim(), value, "{program}");
    }
}

#[test]
fn a_line_may_end_between_any_two_tokens_but_after_return_and_before_an_arrow() {
    let tokens = "let a = [ 1 ] ; const f = ( x_=> - x ) ; function g ( ... r ) { for ( let i = 0 ; \
        i < 2 ; i = i + 1 ) { if ( ! true ) { break ; } else { continue ; } } return_r [ 0 ] ; } \
        while ( false ) { debugger ; } g ( f ( a [ 0 ] ) ) ;";
    for (gap, flags) in [("\n", ""), (" // gap\n", ""), ("\n", "--typed")] {
        let program = tokens.replace(' ', gap).replace('_', " ");
        assert_eq!(Folder::new().feed(&format!("run - {flags}"), &program).succeeds(), "-1\n");
    }
}

#[test]
fn skipping_a_function_that_does_not_exist_is_refused() {
    let program = "function outer() { const square = x => x * x; return square(3); }\nouter();";
    let refused = Folder::new().feed("step - --skip sqare", program);
    assert_eq!(refused.status, 2);
    assert!(refused.stderr.contains("named `sqare`; did you mean `square`?"), "{refused:?}");
    let session = format!("{program}\n:step --summary --skip square outer()");
    assert!(Folder::new().feed("repl", &session).succeeds().contains("2 calls"));
}

#[test]
fn no_warning_is_given_behind_a_test_of_the_callee() {
    for (body, warnings) in [
        ("typeof g === 'function' ? g(1) : 0", 0),
        ("arity(g) === 1 ? g(1) : g(1, 2)", 0),
        ("equal(g, 1) ? 0 : g(1)", 0),
        ("0 < array_length(t) ? t[0](1) : 0", 0),
        ("g === 0 ? 0 : g(g - 1)", 1),
    ] {
        let program = format!("const t = []; const f = g => {body}; f(1);");
        let facts = Folder::new().feed("analyze --typed --json -", &program).json();
        assert_eq!(facts["warnings"].as_array().unwrap().len(), warnings, "{body}");
    }
}

#[test]
fn an_import_may_leave_out_its_extension() {
    let folder = Folder::new().with("a.js", "export const x = 1;");
    assert_eq!(folder.feed("run -", "import { x } from './a'; x;").succeeds(), "1\n");
}

#[test]
fn a_yocto_program_cannot_be_empty() {
    assert_eq!(
        Folder::new().feed("run --yocto --json -", "// none").json()["error"]["phase"],
        "static"
    );
    assert_eq!(Folder::new().feed("repl --yocto", "// none\nx => x").succeeds(), "x => x\n");
}
