//! `:save`, `:record` and `:analyze` give back what the user typed.

use crate::support::Folder;

const PRIMES: &str = "\
// Counts up.
const from = n => pair(n, from(n + 1));

const sieve = s => pair(head(s), sieve(filter(x => x % head(s) !== 0, tail(s)))); // Strikes out.
const primes = sieve(from(2));
";

/// Without its first line.
fn saved(flags: &str, inputs: &str) -> String {
    let folder = Folder::new().with("primes.js", PRIMES);
    folder.feed(&format!("repl {flags}"), &format!("{inputs}\n:save s.js\n"));
    folder.read("s.js").split_once('\n').unwrap().1.to_owned()
}

#[test]
fn what_can_run_again_is_saved_as_it_was_typed() {
    assert_eq!(saved("--lazy primes.js", "list_ref(primes, 600);"), PRIMES);
    assert_eq!(saved("--lazy primes.js", ":load primes.js\nlist_ref(primes, 60);"), PRIMES);
    for flags in ["--lazy", "-c 2"] {
        assert_eq!(
            saved(flags, "const xs = enum_list(1, 200000)\nlength(xs);"),
            "const xs = enum_list(1, 200000);\n"
        );
    }
    let account = "const account = b => n => b = b - n;\nconst take = account(100);\ntake(30);\n";
    assert_eq!(saved("", &format!("{account}take(0);\n1 + 1;")), account);
}

#[test]
fn only_what_cannot_run_again_is_rebuilt() {
    assert_eq!(
        saved("", "const a = 1;\nconst b = a + 1;\nconst c = b * b;\nconst a = 7;"),
        "const b = 2;\nconst c = b * b;\nconst a = 7;\n"
    );
    assert_eq!(
        saved("", "const shown = display(2 + 3);\nconst next = shown + 1;"),
        "const shown = 5;\nconst next = shown + 1;\n"
    );
    let text = saved("--lazy primes.js", "const r = math_random();\nlist_ref(primes, 600);");
    assert!(
        text.starts_with("const r = ") && !text.contains("math_random") && text.ends_with(PRIMES),
        "{text}"
    );
}

#[test]
fn every_name_keeps_its_meaning_and_a_mistake_stays_one() {
    let folder = Folder::new();
    let inputs = "const xs = list(1);\nconst list = 5;\nconst f = x => g(x);\nconst p = (y => pair(g(y), 0))(math_random());\n:save s.js\n";
    assert!(folder.feed("repl --lazy", inputs).succeeds().contains("`g` is not declared"));
    let loaded =
        folder.feed("repl s.js", "xs;\nlist;\nf(1);\nconst g = x => 7;\nf(1) + head(p);\n");
    assert_eq!(loaded.stdout, "[1, null]\n5\n14\n");
    assert_eq!(loaded.stderr.matches("error: `g` is not declared").count(), 1, "{loaded:?}");
}

#[test]
fn definitions_of_a_later_chapter_save_and_record() {
    let folder = Folder::new();
    folder
        .feed("repl -c 3", "let n = 1;\n:chapter 1\n:save s.js\n:record t.txt\nn + 1;\n")
        .succeeds();
    assert_eq!(folder.feed("repl s.js", "n;").succeeds(), "1\n");
    folder.source("replay t.txt").succeeds();
}

#[test]
fn a_file_that_has_changed_needs_force() {
    // A recording stands in for the editor.
    let folder = Folder::new();
    let inputs = "const a = 1;\n:save e.txt\nconst b = 2;\n:save e.txt\n:record --force e.txt\n3;\n:record\n:save e.txt\n";
    assert_eq!(folder.feed("repl", inputs).stderr.matches("`--force`").count(), 1);
    assert!(folder.read("e.txt").ends_with("> 3;\n3\n"));
    folder.feed("repl", "const a = 1;\n:save s.js\n").succeeds();
    assert!(folder.feed("repl", "const b = 1;\n:save s.js\n").stderr.contains("`--force`"));
}

#[test]
fn a_recording_opens_with_what_the_user_wrote() {
    let folder = Folder::new().with("lazy.js", PRIMES);
    folder.feed("repl --lazy lazy.js --record lesson.md", "head(primes);\n").succeeds();
    let text = folder.read("lesson.md");
    assert!(PRIMES.lines().all(|line| text.contains(line)) && !text.contains("saved_"), "{text}");
    let inputs = "const adder = n => x => x + n; const add3 = adder(3);\nadd3(1);\n:record r.txt\n:step\nadd3;\n:frames\n:names\n";
    assert!(folder.feed("repl", inputs).succeeds().contains("«add3(1)»"));
    assert_eq!(folder.source("replay r.txt lesson.md").status, 0);
}

#[test]
fn a_recording_outlives_the_files_that_it_began_with() {
    let folder = Folder::new().with("lib.js", "let n = 0; export const next = () => n = n + 1;");
    folder
        .feed("repl", "import { next } from './lib.js';\nnext();\n:record t.txt\nnext();\n")
        .succeeds();
    std::fs::remove_file(folder.path("lib.js")).unwrap();
    assert!(folder.read("t.txt").ends_with("> next();\n2\n"));
    folder.source("replay t.txt").succeeds();
}

#[test]
fn a_file_that_changes_during_a_recording_is_kept_as_it_was() {
    let folder = Folder::new().with("a.js", "const a = 1;");
    folder
        .feed(
            "repl --record t.txt",
            ":load a.js\na;\nconst a = 2;\n:save --force a.js\n:load a.js\na;\n",
        )
        .succeeds();
    assert!(folder.read("t.txt").contains("> :load a.js\n~ file [\"a.js\",\"const a = 1;\"]\n"));
    folder.source("replay t.txt").succeeds();
}

#[test]
fn an_input_that_a_limit_stops_is_undone() {
    let folder = Folder::new();
    let inputs = "let n = 0;\n:record t.txt\nwhile (true) { n = n + 1; }\nn;\n";
    assert!(
        folder
            .feed("repl --timeout 0.25", inputs)
            .stdout
            .ends_with("left out of the recording\n0\n")
    );
    folder.source("replay t.txt").succeeds();
}

#[test]
fn the_analysis_shows_only_what_the_user_wrote() {
    for again in ["", "const from = n => pair(n, from(n + 2));\n"] {
        let inputs = format!("list_ref(primes, 100);\n{again}:analyze 1 + 1\n");
        let shown = Folder::new().with("a.js", PRIMES).feed("repl --lazy a.js", &inputs).succeeds();
        assert!(
            shown.lines().count() < 25 && shown.contains("const primes = sieve(from(2));"),
            "{shown}"
        );
    }
    let shown = Folder::new()
        .feed("repl", "const a = x => 1;\nconst b = x => 2;\nlet f = a;\nf = b;\n:analyze f(0)\n");
    assert!(shown.stdout.contains("f = b;"), "{shown:?}");
}

#[test]
fn a_change_of_variant_changes_no_answer() {
    for (flags, inputs, question, answer) in [
        ("--lazy", "const a = 5;\n:variant default\nconst a = 1;\n:variant lazy", "a;", "1"),
        ("--lazy", "const a = x => x;\n:variant default\nconst a = 1;\n:variant lazy", "a;", "1"),
        (
            "-c 2",
            "const a = 1;\n:variant lazy\nconst xs = list(a);\nconst a = 2;",
            "xs;",
            "[1, null]",
        ),
        (
            "--typed",
            "const a = 5;\nconst f = (x: number) => x + a;\n:variant lazy\nconst a = 1;",
            "f(0);",
            "1",
        ),
        (
            "--typed",
            "const a = 5;\nfunction f(x: number): number { return x + a; }\n:variant default\nconst a = 1;",
            "f(0);",
            "1",
        ),
    ] {
        let folder = Folder::new();
        let typed = format!("{inputs}\n:save s.js\n:record r.txt\n{question}\n");
        let live = folder.feed(&format!("repl {flags}"), &typed).succeeds();
        let loaded = folder.feed("repl s.js", question).succeeds();
        assert_eq!([live.lines().last(), loaded.lines().last()], [Some(answer); 2], "{inputs}");
    }
}

#[test]
fn what_was_stopped_or_has_jumped_is_not_run_again() {
    let text = saved("--timeout 0.2", "let c = 0;\nwhile (true) { c = c + 1; }");
    assert!(text.starts_with("let c = ") && text.lines().count() == 1, "{text}");
    let jumps = "let k = null;\nconst c = 1 + call_cc(own => { k = own; return 1; });\nk(5);";
    assert!(saved("--explicit-control", jumps).ends_with("const c = 6;\n"));
}

#[test]
fn a_command_says_why_it_does_not_do_what_was_meant() {
    let folder = Folder::new().with("lazy.js", "// variant=lazy\n");
    let inputs =
        "const a = 1;\n:reset a\na;\n:load lazy.js\n:step a -o x.md\n:draw a --svg x.svg\n";
    let finished = folder.feed("repl", inputs);
    assert_eq!(
        finished.stdout,
        "1\nlazy.js is written for another variant; `:variant lazy` changes to it\n"
    );
    assert!(finished.stderr.starts_with("error: `:reset` takes no argument\n"));
    assert_eq!(finished.stderr.matches("flags come before the expression").count(), 2);
}

#[test]
fn an_empty_recording_replays_and_a_mistyped_start_is_not_updated_away() {
    let folder = Folder::new().with("t.txt", "$ source repl\n> 1;\n1\n$source repl\n> 3;\n3\n");
    folder.feed("repl", ":record e.txt\n").succeeds();
    folder.source("replay e.txt").succeeds();
    assert!(
        folder.source("replay --update t.txt").status != 0
            && folder.read("t.txt").contains("$source")
    );
}
