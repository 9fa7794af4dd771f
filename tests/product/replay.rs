//! Recording, replaying and marking.

use std::process::Command;

use crate::support::{BINARY, Folder};

const MARKING: &str =
    "$ source repl --chapter 1\n> square(3);\n9\n> forever();\n0\n> square(-1);\n1\n";

#[test]
fn the_tutorials_and_the_manual_replay() {
    let root = env!("CARGO_MANIFEST_DIR");
    let paths = ["transcripts", "docs", "README.md"].map(|name| format!("{root}/{name}"));
    assert!(
        Folder::new()
            .run(Command::new(BINARY).args(["replay", "--exact"]).args(paths), "")
            .succeeds()
            .ends_with(" 0 failed\n")
    );
}

#[test]
fn a_recording_replays_with_the_answers_and_definitions_it_had() {
    for name in ["t.txt", "out/t.md"] {
        let folder = Folder::new().with("lib.js", "const k = 2;").with("out/.keep", "");
        let input = format!(
            "const before = 5;\n:record {name}\nmath_random() + before\nget_time()\nprompt(\"who?\")\nAda\n:load lib.js\n\
             raw_display(\"> 1\\n```\\n\\n\");\nhead(k);\n:step before * k\n:save s.js\n:record\n7\n"
        );
        folder.feed("repl -c 2", &input);
        assert!(
            folder.read(name).contains("~ prompt \"Ada\"\n\"Ada\"\n")
                && !folder.read(name).contains("> 7")
        );
        assert_eq!(
            folder.source(&format!("replay {name}")).succeeds(),
            "1 transcript: 9 passed, 0 failed\n"
        );
    }
}

#[test]
fn a_difference_is_shown_with_its_file_and_line() {
    let finished = Folder::new()
        .with("t/a.md", "Prose.\n\n```\n$ source repl\n> 1 + 1;\n3\n```\n")
        .with("t/notes.md", "Only prose.")
        .source("replay t");
    let report = "t/a.md:5: the output differs (- expected, + now)\n  > 1 + 1;\n- 3\n+ 2\n1 transcript: 0 passed, 1 failed\n";
    assert_eq!((finished.status, finished.stdout.as_str()), (1, report));
}

#[test]
fn update_rewrites_only_the_outputs_and_keeps_the_encoding() {
    let utf16 = |text: &str| -> Vec<u8> {
        format!("\u{feff}{text}")
            .replace('\n', "\r\n")
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect()
    };
    let page = |first: &str, second: &str| {
        format!(
            "é\n```\n$ source repl\n> const a = 1;\n{first}\n```\n```js\n9\n```\n- item\n  ```\n  > a\n{second}  ```"
        )
    };
    let folder = Folder::new().with("a.md", utf16(&page("stale\n", "")));
    folder.source("replay --update a.md").succeeds();
    assert_eq!(std::fs::read(folder.path("a.md")).unwrap(), utf16(&page("", "  1\n")));
}

#[test]
fn finding_no_transcript_is_not_success() {
    assert_eq!(Folder::new().with("t/notes.md", "Only prose.").source("replay t").status, 2);
}

#[test]
fn marking_carries_on_after_a_failure() {
    let folder = Folder::new().with("tests/a.txt", MARKING).with(
        "in/handin.js",
        "display(0);\nconst square = x => x * x;\nconst forever = () => forever();",
    );
    let finished = folder.source("replay tests --load in/handin.js --timeout 0.25 --format json");
    let passed: Vec<_> = finished.json()["transcripts"][0]["inputs"]
        .as_array()
        .unwrap()
        .iter()
        .map(|input| input["passed"].clone())
        .collect();
    assert_eq!((finished.status, passed), (1, vec![true.into(), false.into(), true.into()]));
    let junit =
        folder.source("replay tests --load in/handin.js --timeout 0.25 --format junit").stdout;
    assert!(
        junit.contains("<testsuites tests=\"3\" failures=\"1\" errors=\"0\" time=\"")
            && junit.contains("&gt; forever();")
    );
}

#[test]
fn a_hand_in_that_fails_keeps_the_definitions_before_its_error() {
    let folder = Folder::new()
        .with("a.txt", MARKING)
        .with("handin.js", "const square = x => x * x;\nerror(1);");
    let report = folder.source("replay a.txt --load handin.js --format json").json();
    assert_eq!(
        (&report["passed"], &report["transcripts"][0]["error"]),
        (&2.into(), &"handin.js:2: 1".into())
    );
}

#[test]
fn a_hand_in_takes_the_place_of_the_solution_that_was_recorded() {
    let folder = Folder::new()
        .with("solution.js", "const square = x => x * x;")
        .with("wrong.js", "const square = x => x + x;")
        .with("empty.js", "");
    folder.feed("repl solution.js --record t.txt", "square(3)").succeeds();
    for (flags, status) in
        [("", 0), ("--load solution.js", 0), ("--load wrong.js", 1), ("--load empty.js", 1)]
    {
        assert_eq!(folder.source(&format!("replay t.txt {flags}")).status, status, "{flags}");
    }
}

#[test]
fn no_test_is_passed_over_in_silence() {
    let folder = Folder::new()
        .with("a.md", "```\n// Question 1\n$ source repl\n> 1;\n1\n```\n```\n// 2\n> 2;\n2\n```")
        .with("prose.md", "Only prose.")
        .with("a.js", "")
        .with("b.js", "");
    assert_eq!(
        folder.source("replay a.md prose.md").succeeds(),
        "1 transcript: 2 passed, 0 failed\n"
    );
    for words in ["a.md prose.md --load a.js", "a.md --load a.js b.js"] {
        let refused = folder.source(&format!("replay {words}"));
        assert!(refused.status == 2 && refused.stderr.contains("holds no transcript"), "{words}");
    }
}

#[test]
fn endless_output_fails_its_input_and_no_other() {
    let transcript = "$ source repl\n> while (true) { display(1); }\n1\n> 2;\n2\n";
    let report = Folder::new().with("t.txt", transcript).source("replay t.txt --max-memory 32M");
    assert!(report.stdout.ends_with("1 passed, 1 failed\n"), "{report:?}");
}
