//! Which blocks of a page are replayed, and what `--update` may touch.

use proptest::prelude::*;
use proptest::sample::select;

use crate::support::{Folder, seeded};

const START: &str = "```\n$ source repl\n> 1;\n1\n```\n\n";

/// What stands before a block, before its first fence, and before its other lines; and what follows it.
const SETTINGS: &[[&str; 4]] = &[
    ["", "", "", ""],
    ["", "  ", "  ", ""],
    ["", "- ", "  ", ""],
    ["", "10. ", "    ", ""],
    ["", "-\t", " \t", ""],
    ["", "> ", "> ", ""],
    ["", "> - > ", ">   > ", ""],
    ["- item\n\n", "  ", "  ", ""],
    ["<!--\n", "", "", "-->\n"],
    ["<details>\n", "", "", "</details>\n"],
    ["!!! note\n", "    ", "    ", ""],
    ["Indented:\n\n", "    ", "    ", ""],
];

const PROSE: &[&str] = &[
    "Words, é.  \n",
    "> a quotation\n",
    "- ```js\n  const x = 1;\n  ```\n",
    "````md\n```\n> not a test\n```\n````\n",
    "# Title\n",
    "``` inline ``` code\n",
];

/// A block with a stale output, and the same block with the right one.
fn block() -> impl Strategy<Value = [String; 2]> {
    let outputs = select(vec![
        ("6 * 7;", "41\n", "42\n"),
        ("6 * 7;", "", "42\n"),
        ("const a = 1;", "one\n\ntwo\n", ""),
        ("display(1);", "2\n", "1\n1\n"),
    ]);
    let fence = select(vec!["```", "~~~~"]);
    (select(SETTINGS), fence, select(vec!["", "  "]), outputs, select(PROSE)).prop_map(
        |([before, first, margin, after], fence, padding, (input, stale, right), prose)| {
            [stale, right].map(|output| {
                let inside = format!("// note\n> {input}\n{output}\n> 0;\n0\n");
                let inside: String =
                    inside.lines().map(|line| format!("{margin}{padding}{line}\n")).collect();
                format!("{before}{first}{fence}text\n{inside}{margin}{fence}\n{after}\n{prose}\nNext.\n\n")
            })
        },
    )
}

/// The lines that end in `text` or a full stop end with `other_end`, so that the file is mixed.
fn saved(page: &str, end: &str, other_end: &str, encoding: u8) -> Vec<u8> {
    let is_other = |line: &str| line.ends_with("text") || line.ends_with('.');
    let ended = |line| format!("{line}{}", if is_other(line) { other_end } else { end });
    let text: String = page.lines().map(ended).collect();
    match encoding {
        0 => text.into_bytes(),
        1 => format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        2 => text.chars().map(|letter| letter as u8).collect(),
        _ => [format!("\u{feff}{text}").as_bytes(), b"a stray \x92"].concat(),
    }
}

proptest! {
    #![proptest_config(seeded(150, 14))]

    #[test]
    fn no_byte_outside_the_outputs_changes(
        blocks in prop::collection::vec(block(), 1..6),
        (end, other_end) in select(vec![("\n", "\n"), ("\n", "\r\n"), ("\r\n", "\n"), ("\r", "\r\n")]),
        encoding in 0..4u8,
    ) {
        let [stale, right] = [0, 1].map(|version| {
            let blocks: String = blocks.iter().map(|block| block[version].as_str()).collect();
            saved(&format!("{START}{blocks}"), end, other_end, encoding)
        });
        let folder = Folder::new().with("a.md", stale);
        folder.source("replay --update --exact a.md").succeeds();
        let updated = std::fs::read(folder.path("a.md")).unwrap();
        prop_assert!(updated == right, "{}", String::from_utf8_lossy(&updated));
    }
}

#[test]
fn what_may_not_be_output_is_never_replaced() {
    for (rest, line) in [
        ("```\n> 2;\n2\n\nProse, after a forgotten fence.\n", 8),
        ("```\n> 2;\n2\n\nProse.\n\n```text\n> 3;\n3\n```\n", 13),
        ("```\n> 2;\n2\n  > 3;\n3\n```\n", 10),
        ("- item\n  ```\n  > 2;\n  2\n\nProse.\n\n```\n", 9),
    ] {
        let page = format!("{START}{rest}");
        let folder = Folder::new().with("a.md", &page);
        let refused = folder.source("replay --update a.md");
        assert!(refused.stdout.contains(&format!("line {line}: not updated")), "{refused:?}");
        assert_eq!((refused.status, folder.read("a.md")), (1, page));
    }
}

#[test]
fn a_fence_that_is_out_of_line_still_opens_and_closes_its_block() {
    for block in ["```\n> 2;\n2\n      ```\n", "- item\n  ```\n> 2;\n2\n  ```\n"] {
        let folder = Folder::new().with("a.md", format!("{START}{block}\n{START}"));
        assert_eq!(folder.source("replay a.md").succeeds(), "1 transcript: 3 passed, 0 failed\n");
    }
}

#[test]
fn a_block_that_looks_like_a_test_but_is_not_run_gets_a_warning() {
    let page = format!("{START}    > 2;\n    3\n\n```\nTry:\n$ source repl\n```\n");
    let report = Folder::new().with("a.md", page).source("replay a.md").succeeds();
    assert!(
        report.contains("warning: a.md:7:") && report.contains("warning: a.md:12:"),
        "{report}"
    );
}

#[test]
fn a_change_of_encoding_is_announced() {
    let folder = Folder::new().with("a.txt", b"$ source repl\n> \"\xe9\\u03bb\";");
    assert!(folder.source("replay --update a.txt").succeeds().contains("a.txt is now in UTF-8"));
    assert_eq!(folder.read("a.txt"), "$ source repl\n> \"é\\u03bb\";\n\"éλ\"");
}

#[test]
fn an_unreadable_file_is_a_failed_case() {
    let folder = Folder::new().with("t/a.md", START).with("t/b.md", b"\x89PNG\r\n\x1a\n\0\0\0\r");
    for (words, passed) in [("t", 1), ("t/a.md --load absent.js", 0)] {
        let finished = folder.source(&format!("replay {words} --format json"));
        let report = finished.json();
        assert_eq!((&report["passed"], &report["failed"]), (&passed.into(), &1.into()));
        assert_eq!(finished.status, 2);
        assert!(
            folder.source(&format!("replay {words} --format junit")).stdout.contains("<failure")
        );
    }
}

#[test]
fn a_comment_between_inputs_stays() {
    let page = |first: &str, second: &str| {
        format!(
            "$ source repl\n> const a = 1;\n// now use it\n> a;\n// first\n{first}\n~ points 2\n\n  // then\n> display(a);\n{second}"
        )
    };
    let folder = Folder::new().with("a.txt", page("2", "3\n// between\n4\n"));
    folder.source("replay --update a.txt").succeeds();
    assert_eq!(folder.read("a.txt"), page("1", "1\n1\n// between\n"));
    folder.source("replay --exact a.txt").succeeds();
}

#[test]
fn a_display_that_looks_like_a_comment_is_output() {
    let transcript = |line: &str, program: &str| format!("$ source repl\n> {program}\n{line}\n1\n");
    let replay =
        |text: String| Folder::new().with("a.txt", text).source("replay --exact a.txt").status;
    for line in ["// x", "\\// x"] {
        assert_eq!(replay(transcript(line, "raw_display('// x'); 1;")), 0);
    }
    assert_eq!(replay(transcript("\\// x", "1;")), 1);
}

#[test]
fn an_output_that_a_limit_has_cut_short_replaces_none() {
    let slow = "$ source repl\n> const f = n => n === 0 ? 0 : f(n - 1);\n> f(1e12);\n0\n";
    let large = "$ source repl\n> const xs = enum_list(1, 1e7);\n> head(xs);\n1\n";
    for (text, flags) in [(slow, "--timeout 0.05"), (large, "--max-memory 16M")] {
        let folder = Folder::new().with("a.txt", text);
        let finished = folder.source(&format!("replay --update a.txt {flags}"));
        assert!(
            finished.status == 1 && finished.stdout.contains("not updated, as a limit"),
            "{finished:?}"
        );
        assert_eq!(folder.read("a.txt"), text);
    }
}

/// The transcript's own `:save` stands in for an editor.
#[test]
fn a_file_that_is_edited_during_its_replay_is_not_updated() {
    let transcript = "$ source repl --chapter 1\n> const a = 1;\n> :save --force a.txt\nstale\n";
    let folder = Folder::new().with("a.txt", transcript);
    let finished = folder.source("replay --update a.txt --root .");
    assert!(finished.status == 1 && finished.stdout.contains("edited during"), "{finished:?}");
    assert_eq!(folder.read("a.txt"), "// chapter=1 variant=default\nconst a = 1;\n");
}

#[test]
fn a_stray_fence_in_the_prose_hides_no_test() {
    for stray in [
        "Type\n    ```\nto begin.\n\n",
        "    ```\n\n",
        "Or\n  ```\n\n",
        "    ```\n\n> A quotation\n\n",
    ] {
        for fence in ["```", "```text"] {
            let page = format!("{START}{stray}{fence}\n$ source repl\n> 2;\n3\n```\n");
            let finished = Folder::new().with("a.md", &page).source("replay a.md");
            assert!(finished.stdout.ends_with("1 passed, 1 failed\n"), "{page}{finished:?}");
        }
    }
}
