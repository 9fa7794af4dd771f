//! The REPL through a pipe. What single commands print is in `transcripts/`.

use crate::support::Folder;

#[test]
fn a_pipe_gets_no_banner_and_no_prompts() {
    assert_eq!(
        Folder::new().feed("", "function f(x) {\n\n    return x;\n}\nf(1)\n").succeeds(),
        "1\n"
    );
}

#[test]
fn a_line_that_cannot_start_a_statement_continues_the_one_before() {
    let input = "const f = x => x > 0\n    ? 1\n    : 2;\nif (f(1) === 2) {\n    3;\n}\nelse {\n    4;\n}\n";
    assert_eq!(Folder::new().feed("repl", input).succeeds(), "4\n");
}

#[test]
fn input_that_ends_unfinished_is_told_what_it_lacks() {
    assert!(
        Folder::new().feed("repl", "f(1,\n2").stderr.contains("expected `)`, but the program ends")
    );
}

#[test]
fn saved_definitions_run_with_their_state() {
    let folder = Folder::new();
    let input = "function counter(n) { /* kept */ return () => n = n + 1; }\nconst next = counter(0);\nnext();\n\
        const ring = list(1, 2);\nset_tail(tail(ring), ring);\nconst later = () => missing;\nconst bad = head(null);\n:save s.js\n";
    folder.feed("repl", input);
    assert!(folder.read("s.js").contains("/* kept */"));
    let program =
        folder.read("s.js") + "list(next(), tail(tail(ring)) === ring); const missing = 0;";
    assert_eq!(folder.feed("run -", &program).succeeds(), "[2, [true, null]]\n");
}

#[test]
fn save_and_record_do_not_overwrite_unasked() {
    let folder = Folder::new().with("kept", "mine");
    assert_eq!(
        folder.feed("repl", ":save kept\n:record kept\n").stderr.matches("exists already").count(),
        2
    );
    assert_eq!(
        (folder.source("repl --record kept").status, folder.read("kept").as_str()),
        (2, "mine")
    );
    folder
        .feed("repl -c 1", "const a = 1;\n:save --force kept\nconst a = 2;\n:save kept\n")
        .succeeds();
    assert_eq!(folder.read("kept"), "// chapter=1 variant=default\nconst a = 2;\n");
}

#[test]
fn a_module_runs_once_and_stepping_its_import_does_not_count() {
    let folder =
        Folder::new().with("m.js", "display(\"m\"); export const a = 1; const hidden = 2;");
    let input = ":step --summary import { a } from './m.js'; a\nimport { a } from './m.js';\nimport { a as b } from './m.js';\na + b\n:names\n";
    assert_eq!(
        folder.feed("repl", input).succeeds(),
        "\"m\"\n1 step, value 1\n\"m\"\n2\nconst a = 1\nconst b = 1\n"
    );
}

#[test]
fn a_thunk_that_failed_can_be_forced_again() {
    let finished = Folder::new().feed(
        "repl --lazy",
        "const f = () => later;\nconst p = pair(f() + 1, 0);\nhead(p)\nconst later = 1;\nhead(p)\n",
    );
    assert_eq!((finished.stdout.as_str(), finished.stderr.matches("error").count()), ("2\n", 1));
}

#[test]
fn a_diagram_is_written_as_svg() {
    let folder = Folder::new();
    folder.feed("repl", ":draw --svg d.svg list(\"<b>\", 2)\n").succeeds();
    assert_eq!(
        (
            folder.read("d.svg").matches("<rect x").count(),
            folder.read("d.svg").contains("&lt;b&gt;")
        ),
        (4, true)
    );
}

#[test]
fn root_confines_imports_and_file_commands() {
    let folder = Folder::new().with("secret.js", "export const s = 1;").with("in/ok.js", "1;");
    let mut commands = vec![
        ":load secret.js",
        ":load in/../secret.js",
        ":save out.js",
        ":record out.md",
        ":step -o out.md 1",
        ":draw --svg out.svg 1",
        "import { s } from './secret.js';",
    ];
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("../secret.js", folder.path("in/link.js")).unwrap();
        std::os::unix::fs::symlink("../out.js", folder.path("in/dangling.js")).unwrap();
        commands.extend([":load in/link.js", ":save --force in/dangling.js"]);
    }
    let finished = folder.feed("repl --root in", &(commands.join("\n") + "\n:load in/ok.js\n"));
    assert_eq!(
        (finished.stderr.matches("`--root` allows").count(), finished.stdout.as_str()),
        (commands.len(), "1\n")
    );
    assert!(!folder.path("out.js").exists());
}

#[test]
fn a_command_ends_unfinished_input() {
    assert_eq!(Folder::new().feed("repl", "f(1\n:chapter 2\n3\n").stdout, "now in Source §2\n3\n");
}

#[test]
fn changing_the_variant_adds_no_names() {
    let input = "const ps = (x => pair(x, x))(list(1));\n:variant typed\nconst p = 0;\n:names\n";
    assert!(
        Folder::new()
            .feed("repl", input)
            .succeeds()
            .ends_with("Typed\nconst ps = [[1, null], [1, null]]\nconst p = 0\n")
    );
}

#[test]
fn a_trace_never_overwrites_a_program() {
    let folder = Folder::new().with("a.js", "1;").with("b.txt", "2;");
    assert_eq!(
        [folder.source("step b.txt -o a.js").status, folder.source("step b.txt -o b.txt").status],
        [2, 2]
    );
    assert_eq!([folder.read("a.js"), folder.read("b.txt")], ["1;", "2;"]);
}

#[test]
fn the_last_input_is_stepped_from_the_state_before_it() {
    for (inputs, afterwards, value) in [
        ("let n = 100; const take = () => n = n - 30;\ntake();", "n", "70"),
        ("const p = pair(1, 2);\nset_head(p, head(p) + 1); head(p);", "head(p)", "2"),
        ("const a = [1];\na[0] = a[0] * 5;", "a[0]", "5"),
        ("const x = 1;\nconst x = x + 1; x;", "x", "2"),
        ("let n = 1;\nconst m = length(list(n)); n = n + m;", "n", "2"),
        ("const n = 1;\nlet n = n + 1; n = n * 2;", "n", "4"),
    ] {
        let input = format!("{inputs}\n:step --summary\n:step --summary\n{afterwards}\n");
        let printed = Folder::new().feed("repl", &input).succeeds();
        assert_eq!(printed.matches(&format!("value {value}")).count(), 2, "{printed}");
        assert!(printed.ends_with(&format!("\n{value}\n")), "{printed}");
    }
}

#[test]
fn a_state_too_large_to_keep_is_said_to_be_the_present_one() {
    let input = "let n = 0; const xs = enum_list(1, 300000);\nn = n + 1;\n:step --summary\n";
    let printed = Folder::new().feed("repl", input).succeeds();
    assert!(printed.contains("the state as it is now") && printed.contains("value 2"), "{printed}");
}

#[test]
fn the_last_input_is_stepped_with_the_answers_it_had() {
    let input = "list(math_random(), math_random(), get_time());\n:step --format json\n";
    let printed = Folder::new().feed("repl", input).succeeds();
    let last: serde_json::Value = serde_json::from_str(printed.lines().last().unwrap()).unwrap();
    assert!(printed.starts_with(last["value"].as_str().unwrap()), "{printed}");
}

#[test]
fn stepping_a_refused_input_refuses_it_again() {
    let finished = Folder::new().feed("repl", "1 + 1;\n1 == 1;\n:step\n");
    assert_eq!((finished.stdout.as_str(), finished.stderr.matches("error:").count()), ("2\n", 2));
}

#[test]
fn a_name_used_too_early_is_told_from_an_undeclared_one() {
    let folder = Folder::new().with("early.js", "sq(2); function sq(x) { return x * x; }");
    let errors = folder.feed("repl", "const list = list(1);\n:load early.js\n").stderr;
    assert_eq!(errors.matches("is used before its declaration").count(), 2, "{errors}");
}

#[test]
fn a_loaded_value_outlives_a_new_use_of_a_name_it_captured() {
    let folder = Folder::new();
    folder
        .feed("repl", "const s = stream_map(x => x * 2, integers_from(1));\n:save s.js\n")
        .succeeds();
    assert_eq!(
        folder.feed("repl s.js", "const f = x => 0;\nstream_ref(s, 2);\n").succeeds(),
        "6\n"
    );
}

#[test]
fn a_tree_hangs_callbacks_under_their_library_call_and_writes_data_out() {
    let session = "const add = (a, b) => a + b;\n:tree accumulate(add, 0, enum_list(1, 12))\n\
        function fill(a) { a[0] = 7; return a; }\n:tree fill([1])";
    let printed = Folder::new().feed("repl", session).succeeds();
    assert!(
        printed.contains("├─ add(12, 0) = 12\n") && printed.contains("└─ add(1, 77) = 78\n"),
        "{printed}"
    );
    assert!(printed.contains("fill([1]) = [7]\n"), "{printed}");
}

#[test]
fn env_finds_the_balance_behind_a_dispatcher() {
    let session = "function account(balance) { function take(n) { balance = balance - n; } \
        function put(n) { balance = balance + n; } return m => m ? take : put; }\n\
        const a = account(100);\nconst done = a(true)(30);\n:env a";
    assert_eq!(
        Folder::new().feed("repl", session).succeeds(),
        "take    = function take(n)\nput     = function put(n)\nbalance = 70   (through take)\n"
    );
}

#[test]
fn a_module_s_variable_keeps_its_name_beside_the_prompt_s() {
    let folder = Folder::new().with("m.js", "let n = 0; export const inc = () => n = n + 1;");
    let session = "import { inc } from './m.js';\nlet n = 100;\n:step inc() + (n = 5)";
    let printed = folder.feed("repl", session).succeeds();
    assert!(printed.contains("(n₁ = «n₁» + 1) + (n = 5)"), "{printed}");
}

#[test]
fn a_mutation_is_explained_without_its_result_and_its_sharing_stays() {
    let session = ":step set_head(list(1, 2), 7)\n:step [1, 2][0] = 5\n\
        function add(q) { const n = list(2); set_tail(tail(q), n); set_tail(q, n); return q; }\n\
        :step --calls add((c => pair(c, c))(list(1)))";
    let printed = Folder::new().feed("repl", session).succeeds();
    for part in ["the head becomes 7", "element 0 becomes 5", "c₁ = pair(1, n₁), n₁ = list(2)\n"]
    {
        assert!(printed.contains(part), "{part}: {printed}");
    }
}

#[test]
fn a_name_can_still_be_declared_later_in_another_variant() {
    let session = "const h = () => later;\n:variant lazy\nconst later = 7;\nh()";
    assert!(Folder::new().feed("repl -c 2", session).succeeds().ends_with("\n7\n"));
}
