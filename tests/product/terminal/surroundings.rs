//! Signals, pastes, shells and files around the REPL.

use super::*;

const OTHER_NAME: &str = env!("CARGO_BIN_EXE_source-repl");
const HISTORY: &str = if cfg!(target_os = "macos") {
    "home/Library/Application Support/source-repl/history"
} else {
    "home/.local/share/source-repl/history"
};

fn in_shell(folder: &Folder, script: &str) -> Terminal {
    Terminal::launch(folder, "sh", &["-c".into(), script.into(), OTHER_NAME.into()])
}

#[test]
fn signals_restore_the_terminal() {
    for signal in ["-TERM", "-HUP"] {
        for mut terminal in [Terminal::repl(&Folder::new(), "repl"), Terminal::viewer("1 + 1;").1] {
            let process = terminal.child.process_id().unwrap();
            let script = format!("kill {signal} {process}");
            std::process::Command::new("sh").args(["-c", &script]).status().unwrap();
            assert!(terminal.is_restored());
        }
    }
}

#[test]
fn editing_and_viewing_resume_after_ctrl_z() {
    let folder = Folder::new();
    let script = "set -m; \"$0\"; echo paused; read x; fg; echo again; read x; fg";
    let mut terminal = in_shell(&folder, script);
    terminal.waits_at(">").types("6 *").waits_at("6 *").types("\x1a").shows("paused");
    terminal.types("\r").waits_at("> 6 *").types(" 7\r").waits_at("42\n>");
    terminal.types(":step 1 + 2\r").shows("q quit").types("\x1a").shows("again");
    terminal.types("\r").shows("q quit").moves("G", "1");
}

#[test]
fn a_narrowed_window_shows_the_line_once() {
    let mut terminal = Terminal::repl(&Folder::new(), "repl");
    terminal.screen.screen_mut().set_size(size(30), size(30));
    terminal.master.resize(PtySize { rows: 30, cols: 30, ..PtySize::default() }).unwrap();
    // Keys that arrive in the same instant as the resize are read before it.
    terminal.types("1").waits_at("> 1");
    terminal.types("111 + 2222 + 3333 + 4444 + 5555 + 6;").shows("6;").types("\r").shows("16671");
    assert_eq!(terminal.text().matches("1111").count(), 1);
}

#[test]
fn a_dumb_terminal_drops_an_input_at_ctrl_c() {
    let folder = Folder::new();
    let mut terminal = in_shell(&folder, "TERM=dumb exec \"$0\"");
    terminal.shows("\n>").types("f(\r").shows("\n.").types(CTRL_C).shows("^C\n>");
    terminal.types("6 * 7\r").shows("42");
}

#[test]
fn an_unbracketed_paste_arrives_as_it_is() {
    let mut terminal = Terminal::repl(&Folder::new(), "repl");
    terminal.types("const y = true\r ? 1\r : 2;\rif (y === 1) {\r 71;\r}\relse {\r 2;\r}\r");
    terminal.waits_at("}\n71\n>").types("const\tk = 2;\t// two\rk * 50;\r").waits_at("100\n>");
    terminal.types(&format!("{}0;\r", "1 + ".repeat(600))).waits_at("600\n>");
    terminal.types("prompt('a') + prompt('b');\rx\ry\r").waits_at("\"xy\"\n>");
}

#[test]
fn a_log_holds_the_session() {
    let folder = Folder::new();
    let mut terminal = in_shell(&folder, "\"$0\" | tee log");
    terminal.waits_at(">").types("6 * 7\r").waits_at("42\n>").leaves(CTRL_D);
    assert_eq!(folder.read("log"), "> 6 * 7\n42\n");
}

#[test]
fn commands_read_completed_paths_and_the_home_folder() {
    let folder = Folder::new().with("hw (2).js", "7 * 3;").with("home/keep", "");
    let mut terminal = Terminal::repl(&folder, "repl");
    terminal.types(":load hw\t").waits_at(".js").types("\r").waits_at("21\n>");
    terminal.types(":step -o ~/a\\ b.md 1 + 1\r").shows("wrote");
    assert!(folder.read("home/a b.md").contains("1 + 1"));
}

#[test]
fn edit_changes_an_input_a_definition_or_a_file() {
    let folder = Folder::new().with("a.js", "5 * 5;");
    let mut terminal = in_shell(&folder, "VISUAL='sed -i.old s/5/6/' exec \"$0\"");
    terminal.waits_at(">").types("const f = x => 5 * x;\r:edit f\rf(2) + 5\r").waits_at("17\n>");
    terminal.types(":edit\r").waits_at("18\n>").types(":edit a.js\r").waits_at("30\n>");
}

#[test]
fn edit_mends_a_name_in_its_file_or_else_as_it_was_typed() {
    let folder = Folder::new().with("stu.js", "const a = 1;\n// Sorts.\nconst msort = x => 5;\n");
    let mut terminal = in_shell(&folder, "VISUAL='sed -i.old s/5/6/' exec \"$0\" stu.js");
    terminal.waits_at(">").types(":edit msort\rmsort(0)\r").waits_at("6\n>");
    assert_eq!(folder.read("stu.js"), "const a = 1;\n// Sorts.\nconst msort = x => 6;\n");
    terminal.types("const k = x =>   5; // five\r:edit k\r:save s.js\r").waits_at("s.js\n>");
    assert!(folder.read("s.js").ends_with("const k = x =>   6; // five\n"));
}

#[test]
fn a_history_survives_a_write_that_fails() {
    let entries: String = (0..5000).map(|number| format!("{number} + 1;\n")).collect();
    let folder = Folder::new().with(HISTORY, format!("#V2\n{entries}"));
    let mut terminal = in_shell(&folder, "ulimit -f 8; exec \"$0\"");
    terminal.waits_at(">").types("6 * 7\r").waits_at("42\n>");
    assert_eq!(folder.read(HISTORY), format!("#V2\n{entries}"));
}

#[test]
fn a_long_list_is_filled_and_a_silent_program_says_where_it_is() {
    let mut terminal = Terminal::repl(&Folder::new(), "repl");
    terminal.types("enum_list(1, 200);\r").waits_at("200)\n>").shows("list(1, 2, 3, 4,");
    terminal.types("stream_length(integers_from(1));\r");
    terminal.shows("still running `stream_length(integers_from(1))`; Ctrl-C stops it");
}

#[test]
fn a_history_of_version_1_opens_whole_around_an_invalid_line() {
    let sample = include_str!("../../formats/history-1");
    let folder = Folder::new().with(HISTORY, [sample.as_bytes(), b"bad \xff\n"].concat());
    let mut terminal = Terminal::repl(&folder, "repl");
    for entry in [":save saved.js", "pair(xs, xs);", "list(1, 2);", r#""é\\";"#, "2 * x;\n}"] {
        terminal.types(UP).waits_at(entry);
    }
    terminal.types(CTRL_C).waits_at("}\n>").types("1 + 1\r").waits_at("2\n>");
    assert_eq!(folder.read(HISTORY), format!("{sample}1 + 1\n"));
}

#[test]
fn saved_definitions_of_version_1_open_whole() {
    let folder = Folder::new().with("saved.js", include_str!("../../formats/saved-1.js"));
    let output = folder.feed("repl saved.js", "twice(4)\rs\rxs\rhead(both) === tail(both)\r");
    assert_eq!(output.succeeds(), "8\n\"é\\\\\"\n[1, [2, null]]\ntrue\n");
}

#[test]
fn colour_is_one_decision_and_its_flag_may_come_first() {
    let folder = Folder::new();
    assert_eq!(folder.source("--color never --help").stdout, folder.source("--help").stdout);
    assert!(folder.source("--color never --version").succeeds().starts_with("source "));
    assert!(folder.source("--color always --help").succeeds().contains('\x1b'));
    let mut forced = std::process::Command::new(BINARY);
    forced.args(["run", "-e", "x;"]).env("CLICOLOR_FORCE", "1").env_remove("NO_COLOR");
    assert!(folder.run(&mut forced, "").stderr.contains('\x1b'));
}

#[test]
fn every_shell_passes_a_file_to_the_other_name_and_reads_its_completions() {
    let folder = Folder::new().with("a.js", "const g = n => notes;").with("notes", "mine");
    for (shell, completion, expected) in [
        ("bash", "source ./script; complete -p source-repl", "source-repl\n"),
        ("fish", "source ./script; complete -C 'source-repl setup-'", "setup-shell"),
        (
            "zsh",
            "autoload compinit; compinit -uD; source ./script; autoload +X _source; \
             which _source | grep -q _files && echo 1; echo $_comps[source]",
            "1\n_source-repl",
        ),
    ] {
        if std::process::Command::new(shell).arg("--version").output().is_err() {
            writeln!(std::io::stderr(), "skipped: {shell} is not installed").unwrap();
            continue;
        }
        let script = format!(
            "echo 42 | '{OTHER_NAME}' a.js; '{OTHER_NAME}' completions {shell} > script; {completion}"
        );
        let mut command = std::process::Command::new(shell);
        let output = folder.run(command.args(["-c", &script]).env("HOME", folder.path("")), "");
        assert!(
            output.stdout.starts_with("42\n") && output.stdout.contains(expected),
            "{output:?}"
        );
        assert_eq!(folder.read("notes"), "mine");
    }
}
