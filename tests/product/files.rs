//! What is written to files, streams and pages.

use crate::support::Folder;

#[cfg(unix)]
#[test]
fn a_stream_is_written_to_and_not_replaced() {
    let folder = Folder::new().with("a.js", "1;").with("log", "before\n");
    let script = "\"$0\" compile a.js --emit wat -o /dev/stdout >> log; echo after >> log";
    let mut shell = std::process::Command::new("sh");
    folder.run(shell.args(["-c", script, crate::support::BINARY]), "").succeeds();
    let log = folder.read("log");
    assert!(log.starts_with("before\n(module") && log.ends_with("after\n"));
}

#[cfg(unix)]
#[test]
fn a_replaced_file_keeps_its_mode_and_owner() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
    let folder = Folder::new().with("a.txt", "$ source repl\n> 1;\n2\n");
    let path = folder.path("a.txt");
    std::fs::set_permissions(&path, PermissionsExt::from_mode(0o640)).unwrap();
    // Only root can give it away. For others, the owner is the same anyway.
    chown(&path, Some(1234), Some(1234)).ok();
    let identity = || path.metadata().map(|file| (file.mode(), file.uid(), file.gid())).unwrap();
    let before = identity();
    folder.source("replay --update a.txt").succeeds();
    assert_eq!((identity(), folder.read("a.txt").ends_with("\n1\n")), (before, true));
}

#[test]
fn a_box_fits_its_graphemes_and_tells_a_number_s_size() {
    let family = "👩\u{200d}👩\u{200d}👧";
    let input = format!("draw_data(pair(\"{family}\", 1e-7 / 3));");
    let drawn = Folder::new().feed("repl -c 2", &input).succeeds();
    assert!(drawn.contains(&format!("│ \"{family}\" │ 3.333333333…e-8 │")), "{drawn}");
}

#[test]
fn latex_is_wrapped_by_its_printed_width() {
    let program =
        "const длинное_имя_функции = x => x; длинное_имя_функции(длинное_имя_функции(1));";
    let document = Folder::new().feed("step - --format latex", program).succeeds();
    let escapes = |row: &str| row.matches("\\char92 u").count();
    // An escape of a Cyrillic letter takes 7 of the page's 96 columns.
    assert!(escapes(&document) >= 34 && document.lines().all(|row| escapes(row) * 7 <= 96));
}

fn names(folder: &Folder) -> Vec<String> {
    let entries = folder.path("").read_dir().unwrap();
    entries.map(|entry| entry.unwrap().file_name().to_string_lossy().into_owned()).collect()
}

#[test]
fn a_flag_is_never_taken_for_a_file() {
    let folder = Folder::new().with("ful.js", "mine");
    for command in [":save", ":record", ":load", ":save-picture", ":edit"] {
        for argument in ["--forceful.js", "a.js --forse", "-f a.js"] {
            let refused = folder.feed("repl", &format!("{command} {argument}\n"));
            assert!(refused.stderr.contains("has no flag"), "{command} {argument}: {refused:?}");
        }
    }
    assert_eq!(
        (names(&folder), folder.read("ful.js")),
        (vec!["ful.js".to_owned()], "mine".to_owned())
    );
    folder.feed("repl", ":save \"--odd.js\"\n:save my work.js --force\n").succeeds();
    assert!(folder.path("--odd.js").exists() && folder.path("my work.js").exists());
}

#[test]
fn every_command_has_help_and_does_nothing_else_for_it() {
    let folder = Folder::new();
    let help = folder.feed("repl", ":help\n").succeeds();
    let commands: Vec<_> =
        help.lines().filter_map(|line| line.split(' ').next()?.strip_prefix(':')).collect();
    assert!(commands.len() > 20);
    for command in commands {
        let printed =
            folder.feed("repl", &format!("const a = 41;\n:{command} --help\na + 1;\n")).succeeds();
        assert!(
            printed.contains("Usage: :") && printed.ends_with("\n42\n"),
            "{command}: {printed}"
        );
    }
    assert_eq!(names(&folder), [""; 0]);
}

#[test]
fn a_file_has_the_format_of_its_name_or_is_refused() {
    let folder = Folder::new();
    for flags in ["-o x.png", "-o x.svg", "-o x.docx", "-o x.md --format json", "-o x.js"] {
        assert_eq!(folder.source(&format!("step -e '1;' {flags}")).status, 2, "{flags}");
    }
    assert_eq!(folder.source("compile -e '1;' --emit wat -o x.wasm").status, 2);
    let commands = ":draw --svg d.tex 1\n:frames --svg d.png\n:tree -o t.svg 1\n:compare -o c.txt 1\n:save s.html\n:record r.json\n";
    assert_eq!(folder.feed("repl -c 2", commands).stderr.matches("error: ").count(), 6);
    assert_eq!(names(&folder), [""; 0]);
    folder.source("compile -e '1;' -o x.wat").succeeds();
    folder.source("step -e '1;' -o X.HTML").succeeds();
    assert!(folder.read("x.wat").starts_with("(module") && folder.read("X.HTML").contains("<html"));
}

#[test]
fn an_export_replaces_only_an_export_that_nobody_has_changed() {
    let step =
        |folder: &Folder, words: &str| folder.source(&format!("step -o notes.md {words}")).status;
    let folder = Folder::new();
    assert_eq!([step(&folder, "-e '1 + 1;'"), step(&folder, "-e '2 + 2;'")], [0, 0]);
    let edited = folder.read("notes.md") + "My remark.";
    let folder = folder.with("notes.md", &edited).with("out/1.png", "my photo");
    assert_eq!((step(&folder, "-e '3 + 3;'"), folder.read("notes.md")), (2, edited));
    assert!(step(&folder, "-e '3 + 3;' --force") == 0 && folder.read("notes.md").contains("3 + 3"));
    assert!(
        folder.source("run --use rune --media out -e 'show(heart);'").stderr.contains("`--force`")
    );
    assert_eq!(folder.read("out/1.png"), "my photo");
}

#[test]
fn an_export_replaces_neither_saved_work_nor_a_copy_of_an_export() {
    let folder = Folder::new();
    folder.feed("repl", "const a = 1;\n:save work.txt\n").succeeds();
    folder.source("step -e '1 + 1;' -o steps.txt").succeeds();
    std::fs::copy(folder.path("steps.txt"), folder.path("copy.txt")).unwrap();
    for name in ["work.txt", "copy.txt"] {
        let before = folder.read(name);
        let refused = folder.source(&format!("step -e '2 + 2;' -o {name}"));
        assert!(refused.status == 2 && refused.stderr.contains("`--force`"), "{name}: {refused:?}");
        assert_eq!(folder.read(name), before);
    }
}

#[test]
fn a_replay_changes_no_file_and_finds_what_it_has_written() {
    let transcript = "$ source repl --root ..\n> const a = 1;\n> :save --force ../notes.txt\nsaved 1 definition to ../notes.txt\n\
        > :step --output steps.md 1\nwrote 0 steps to steps.md\n$ source compile -e '1;' -o m.wasm\n\
        $ source repl ../notes.txt\n> a;\n1\n";
    let folder = Folder::new().with("notes.txt", "mine").with("t/t.txt", transcript);
    folder.source("replay t/t.txt").succeeds();
    let (writing, _) = transcript.split_once("$ source compile").unwrap();
    let folder = folder.with("a.js", "").with("t/t.txt", writing);
    folder.source("mark t/t.txt a.js --root .").succeeds();
    assert_eq!(
        (folder.read("notes.txt").as_str(), folder.path("t").read_dir().unwrap().count()),
        ("mine", 1)
    );
}

#[test]
fn a_command_s_files_are_found_from_the_transcript_s_folder() {
    let folder = Folder::new().with("t/.keep", "");
    folder.feed("repl --record t/t.txt", ":step --output x.md 1 + 1\n").succeeds();
    assert!(folder.read("t/t.txt").contains("~ folder ..\n"));
    std::fs::remove_file(folder.path("x.md")).unwrap();
    folder.source("replay t --root .").succeeds();
    assert!(folder.path("x.md").exists() && !folder.path("t/x.md").exists());
}

#[test]
fn bytes_are_the_same_text_in_a_file_and_in_a_pipe() {
    for (bytes, value) in [
        (&b"\"\xe9\"; // caf\xe9\n"[..], "\"é\"\n"),
        (b"\xef\xbb\xbf\"\xc3\xa9\"; // it\x92s\r\n", "\"é\"\n"),
        // A byte that UTF-8 cannot have makes all of the text Windows-1252.
        (b"\"\xc3\xa9\"; // it\x92s\n", "\"Ã©\"\n"),
    ] {
        let folder = Folder::new().with("a.js", bytes);
        let mut shell = std::process::Command::new("sh");
        let piped =
            folder.run(shell.args(["-c", "\"$0\" repl < a.js", crate::support::BINARY]), "");
        assert_eq!([piped.succeeds(), folder.source("run a.js").succeeds()], [value; 2]);
    }
}

#[cfg(unix)]
#[test]
fn a_control_character_in_a_file_s_name_does_not_reach_the_terminal() {
    let folder = Folder::new().with("t/a\x1b[2J.txt", "$ source repl\n> 1;\n2\n");
    for flags in ["", "--format junit", "--format json", "--update"] {
        let finished = folder.source(&format!("replay t {flags}"));
        assert!(
            finished.stdout.contains("[2J.txt") && !finished.stdout.contains('\x1b'),
            "{finished:?}"
        );
    }
}
