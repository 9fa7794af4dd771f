//! Each stage before and after running, under a cap.

use std::fs::File;
use std::process::Command;

use super::peak::peak_memory;
use crate::support::{BINARY, Folder};

/// For the code and the stacks that only a long run touches.
const SLACK: usize = 4 << 20;
const OUT_OF_MEMORY: &str = "the program needs more than its memory limit";
const READING: &str = "it was still being read and checked";

fn functions(count: usize) -> String {
    (0..count)
        .map(|n| format!("function f{n}(x) {{ return x > 0 ? f0(x - 1) : {n}; }}\n"))
        .collect()
}

fn array(count: usize) -> String {
    format!("[{}1];", "1,".repeat(count))
}

/// All that a command prints, and its peak of memory if the system tells.
fn measured(folder: &Folder, words: &str) -> (String, Option<usize>) {
    let output = File::create(folder.path("printed")).unwrap();
    let mut command = Command::new(BINARY);
    command.args(words.split(' ')).current_dir(folder.path(""));
    let mut child = command.stdout(output.try_clone().unwrap()).stderr(output).spawn().unwrap();
    let peak = peak_memory(&mut child);
    assert!(matches!(child.wait().unwrap().code(), Some(0 | 1)), "{words}");
    (folder.read("printed"), peak)
}

/// The command must run out of memory, and take at most a quarter more than the cap, over what it
/// takes for a tiny program.
#[track_caller]
fn keeps_to(mebibytes: usize, command: &str, program: &str) -> String {
    let folder = Folder::new().with("main.js", program).with("tiny.js", "map(x => x, null);");
    // So short a run often ends between two readings, which then miss its peak.
    let least = (0..5).filter_map(|_| measured(&folder, &format!("{command} tiny.js")).1).max();
    let (printed, peak) =
        measured(&folder, &format!("{command} main.js --max-memory {mebibytes}M"));
    let end = &printed[printed.ceil_char_boundary(printed.len().saturating_sub(2000))..];
    assert!(end.contains(OUT_OF_MEMORY), "{command}: {end}");
    if cfg!(target_os = "linux") {
        let (least, peak) = least.zip(peak).expect("Linux tells a process's memory");
        assert!(
            peak <= least + SLACK + (mebibytes << 20) * 5 / 4,
            "{command} took {peak} bytes, from {least}"
        );
    }
    printed
}

#[test]
fn parsing_keeps_to_the_memory_limit_in_every_command() {
    let long_statement = array(500_000);
    for command in
        ["check", "check --typed", "run", "run --engine wasm", "step", "analyze", "compile"]
    {
        assert!(keeps_to(24, command, &long_statement).contains(READING), "{command}");
    }
    assert!(keeps_to(24, "check --chapter 1", &functions(30_000)).contains(READING));
}

#[test]
fn parsing_keeps_to_the_time_limit_also_in_an_import_and_in_parse() {
    let folder = Folder::new()
        .with("array.js", array(6_000_000))
        .with("imports.js", "import {} from \"./array.js\";")
        .with("parses.js", format!("parse(\"{}\");", array(4_000_000)));
    for words in
        ["check array.js", "run imports.js", "run parses.js", "check -e 1; --prelude array.js"]
    {
        let report = folder.source(&format!("{words} --timeout 0.2")).stderr;
        assert!(
            report.starts_with("error: the program ran past its time limit of 0.2 s"),
            "{words}"
        );
        assert!(report.len() < 1000, "{words}");
    }
}

#[test]
fn typing_keeps_to_the_time_limit() {
    // Each member of one union is compared with each of the other.
    let union =
        |from: usize| (from..from + 8000).map(|n| format!("{n}[]")).collect::<Vec<_>>().join("|");
    let program = format!("(a: {}): {} => a;", union(0), union(8000));
    let report = Folder::new().feed("check --typed --timeout 1 -", &program).stderr;
    assert!(report.starts_with("error: the program ran past its time limit of 1 s"), "{report}");
}

#[test]
fn the_prompt_survives_a_file_that_is_too_much_to_read() {
    let folder = Folder::new().with("array.js", array(500_000));
    let finished =
        folder.feed("repl --max-memory 24M", "const kept = 1;\n:load array.js\nkept + 1\n");
    assert!(finished.stderr.contains(OUT_OF_MEMORY) && finished.stderr.contains(READING));
    assert_eq!(finished.stdout, "2\n");
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_stops_parsing() {
    let folder = Folder::new().with("array.js", array(8_000_000));
    let mut command = Command::new(BINARY);
    command.args(["check", "array.js"]).current_dir(folder.path(""));
    let child = command.stderr(std::process::Stdio::piped()).spawn().unwrap();
    // The signal is caught from the first time that the limits are asked.
    let catches_interrupts = || {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        let mask = status.lines().find_map(|line| line.strip_prefix("SigCgt:")).unwrap();
        u64::from_str_radix(mask.trim(), 16).unwrap() & 2 != 0 || status.contains("zombie")
    };
    while !catches_interrupts() {
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    let report = String::from_utf8(child.wait_with_output().unwrap().stderr).unwrap();
    assert!(report.starts_with("error: interrupted") && report.contains(READING), "{report}");
}

#[test]
fn the_analysis_and_its_reports_keep_to_the_memory_limit() {
    // Each of the functions reaches each of the calls.
    let everywhere = format!("let f = 1;\n{}", "f = x => x;\nf(1);\n".repeat(2000));
    // Each call is underlined on a row of its own.
    let one_line = format!("const f = x => x; {}", "f(1); ".repeat(6000));
    for (command, program) in [("analyze --format dot", &everywhere), ("analyze", &one_line)] {
        assert!(keeps_to(24, command, program).contains("it was being analyzed"));
    }
}

#[test]
fn json_keeps_to_the_memory_limit_whatever_it_must_escape() {
    for (command, letter) in [
        ("run --json", "a"),
        ("run --json", "\\u0001"),
        ("step --format json --summary --limit 0", "a"),
    ] {
        let program = format!("while (true) {{ raw_display(\"{}\"); }}", letter.repeat(4000));
        let printed = keeps_to(12, command, &program);
        let result: serde_json::Value = serde_json::from_str(&printed).unwrap();
        assert!(result["output"].as_str().unwrap().len() > 1 << 20);
    }
}

#[test]
fn an_export_keeps_to_the_memory_limit_and_is_whole() {
    let program = format!("while (true) {{ display(\"{}\"); }}", "<".repeat(3000));
    for (name, ending) in
        [("out.html", "</html>"), ("out.tex", "\\end{document}"), ("out.md", "```")]
    {
        let folder = Folder::new();
        let file = folder.path(name);
        keeps_to(6, &format!("step --limit 0 -o {}", file.display()), &program);
        assert!(std::fs::read_to_string(file).unwrap().trim_end().ends_with(ending));
    }
}

#[test]
fn an_error_far_into_a_long_line_keeps_its_column() {
    let program = format!("const a = 1;{}const a = 2;{}", " ".repeat(100_000), "1;".repeat(5000));
    let report = Folder::new().with("main.js", program).source("check main.js").stderr;
    assert!(
        report.contains("main.js:1:100019") && report.contains("first declared here"),
        "{report}"
    );
    assert!(report.len() < 1000, "{report}");
}
