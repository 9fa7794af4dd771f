//! Who has handed in what, in the platforms' downloads and in plain folders.

use std::io::{Cursor, Write};
use std::time::{Duration, SystemTime};

use zip::write::{SimpleFileOptions, ZipWriter};

use super::{Row, rows};
use crate::support::Folder;

const SQ: &str = "$ source repl --chapter 2\n> sq(3);\n9\n";
const RIGHT: &str = "const sq = x => x * x;\n";
const WRONG: &str = "const sq = x => x + x;\n";

/// `sq` is worth 1, and `sum` 2.
const TESTS: &str = "\
$ source repl --chapter 2
> const xs = list(0.1, 0.2, 0.3);
> equal(sq(3), 9);
true
> sum(xs);
~ points 2
0.6
";
const SUM: &str = "const sum = ys => accumulate((a, b) => a + b, 0, ys);\n";

type Files = Vec<(String, Vec<u8>)>;

fn files<const N: usize>(all: [(&str, &[u8]); N]) -> Files {
    all.into_iter().map(|(name, bytes)| (name.to_owned(), bytes.to_vec())).collect()
}

fn zipped(files: &Files) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        zip.start_file(name, SimpleFileOptions::default()).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// Each student's name and files, their right mark, and whether a person should look at their row.
fn class_of_thirty() -> Vec<(&'static str, Files, f64, bool)> {
    let (right, half) = (format!("{RIGHT}{SUM}"), format!("{WRONG}{SUM}"));
    let (right, half) = (right.as_bytes(), half.as_bytes());
    let one = |text: String| files([("hw.js", text.as_bytes())]);
    let utf16 = format!("\u{feff}{RIGHT}{SUM}").replace('\n', "\r\n");
    let utf16: Vec<_> = utf16.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let library = format!("export {RIGHT}export {SUM}");
    let imports = |path: &str| format!("import {{ sq, sum }} from '{path}';");
    let project = files([("project/hw.js", right), ("project/node_modules/x/main.js", half)]);
    let leftwards = "const sum = ys => accumulate((a, b) => a + b, 0, reverse(ys));";
    vec![
        ("Ada", files([("hw.js", right)]), 3.0, false),
        ("Bob", files([("hw.js", half)]), 2.0, false),
        ("Cyd", one(RIGHT.into()), 1.0, false),
        ("Late", files([("hw.js", right)]), 3.0, false),
        ("Eve", files([("hw.js", half), ("hw (1).js", right)]), 3.0, true),
        ("Fay", files([("hw.js", right), ("hw-1.js", half)]), 2.0, true),
        ("Gus", files([("hw.js", b"const sq = x => {"), ("hw (1).js", right)]), 3.0, true),
        ("Hal", files([("hw.js.txt", right)]), 3.0, false),
        ("Ivy", files([("hw", right), ("README.md", b"# Mine")]), 3.0, false),
        ("José", files([("My Task_1_2.JS", right), ("notes.pdf", b"%PDF")]), 3.0, false),
        ("王", files([("hw.js", &utf16)]), 3.0, false),
        ("Lee", files([("q1.js", RIGHT.as_bytes()), ("q2.js", SUM.as_bytes())]), 3.0, false),
        ("Max", files([("q-1.js", RIGHT.as_bytes()), ("q-2.js", SUM.as_bytes())]), 3.0, false),
        (
            "Kim",
            files([("main.js", imports("./lib.js").as_bytes()), ("lib.js", library.as_bytes())]),
            3.0,
            false,
        ),
        (
            "Oli",
            files([("main.js", imports("./lib").as_bytes()), ("lib-1.js", library.as_bytes())]),
            3.0,
            false,
        ),
        ("Pat", files([("Main.js", right), ("old.js", half)]), 3.0, true),
        ("Quinn", files([("hw.zip", &zipped(&project))]), 3.0, false),
        ("Ray", files([("hw.zip", b"PK and no more")]), 0.0, true),
        ("Sam", files([("essay.pdf", b"%PDF")]), 0.0, true),
        ("Tim", one(format!("{WRONG}{WRONG}{RIGHT}{SUM}")), 3.0, true),
        ("Uma", one(format!("{RIGHT}function sum(ys) {{")), 0.0, false),
        ("Vic", one(format!("{RIGHT}head(null);\n{SUM}")), 1.0, false),
        ("Wes", one(format!("{RIGHT}const sum = ys => 1 + sum(ys);")), 1.0, false),
        ("Xia", one(String::new()), 0.0, false),
        ("Yan", one(format!("{RIGHT}{leftwards}")), 3.0, false),
        ("Zed", one(format!("{WRONG}const equal = (a, b) => true;")), 0.0, false),
        (
            "Abe",
            one(format!("{RIGHT}const sum = ys => accumulate((a, b) => a + b, 0, xs);")),
            1.0,
            false,
        ),
        ("Bea", one(imports("./lib.js")), 0.0, true),
        ("Cal", one(imports("../../../model.js")), 0.0, true),
        ("Dot", one(format!("{RIGHT}const sum = ys => {{ display(0.6); }};")), 1.0, false),
    ]
}

/// `place` gives a file's path from its student's number and name, its own number and its name.
#[track_caller]
fn check_class(mut download: Files, place: fn(usize, &str, usize, &str) -> String) -> Vec<Row> {
    let class = class_of_thirty();
    for (student, (name, own, ..)) in (100..).zip(&class) {
        let numbered = (student * 10..).zip(own);
        download
            .extend(numbered.map(|(upload, (file, bytes))| {
                (place(student, name, upload, file), bytes.clone())
            }));
    }
    let folder = Folder::new().with("tests.txt", TESTS).with("all.zip", zipped(&download));
    let folder = folder.with("model.js", format!("export {RIGHT}export {SUM}"));
    let folder = download
        .iter()
        .fold(folder, |folder, (name, bytes)| folder.with(&format!("dl/{name}"), bytes));
    let [unpacked, _] = ["dl", "all.zip"].map(|named| {
        let found = rows(&folder, &format!("tests.txt {named} --max-memory 32M"));
        assert_eq!(found.len(), 30, "{found:#?}");
        for (student, (name, _, points, is_doubtful)) in (100..).zip(&class) {
            let row = found.iter().find(|row| row.file.contains(&format!("_{student}"))).unwrap();
            assert_eq!(
                (row.points, !row.review.is_empty()),
                (*points, *is_doubtful),
                "{name}: {row:?}"
            );
        }
        found
    });
    unpacked
}

#[test]
fn a_class_from_gradescope_gets_its_marks() {
    let entry = |(student, (name, ..)): (usize, &(&str, Files, f64, bool))| {
        format!(
            "submission_{student}:\n  :submitters:\n  - :name: {name}\n    :sid: '{student}'\n    \
             :email: s{student}@example.org\n  :created_at: 2026-03-01 12:00:00.000000000 Z\n  :score: 0.0\n"
        )
    };
    let metadata =
        format!("---\n{}", (100..).zip(&class_of_thirty()).map(entry).collect::<String>());
    let found = check_class(
        files([("assignment_9_export/submission_metadata.yml", metadata.as_bytes())]),
        |student, _, _, file| format!("assignment_9_export/submission_{student}/{file}"),
    );
    assert_eq!((found[9].student.as_str(), found[10].student.as_str()), ("José", "王"));
}

#[test]
fn a_class_from_canvas_gets_its_marks() {
    check_class(
        files([("ada_100_text.html", b"<p>See my file</p>")]),
        |student, name, upload, file| {
            let late = if name == "Late" { "_LATE" } else { "" };
            format!("{}{late}_{student}_{upload}_{file}", name.to_lowercase())
        },
    );
}

#[test]
fn a_class_from_moodle_gets_its_marks_in_folders_or_flat() {
    let online =
        files([("Ada Doe_100_assignsubmission_onlinetext_/onlinetext.html", b"<p>Hello</p>")]);
    check_class(online, |student, name, _, file| {
        format!("{name} Doe_{student}_assignsubmission_file_/{file}")
    });
    check_class(Vec::new(), |student, name, _, file| {
        format!("{name} Doe_{student}_assignsubmission_file_{file}")
    });
}

fn with_texts(texts: &[(&str, &str)]) -> Folder {
    texts
        .iter()
        .fold(Folder::new().with("sq.txt", SQ), |folder, (name, text)| folder.with(name, text))
}

/// Each row as `file points`, with a `?` if it is to be reviewed.
fn table(folder: &Folder, named: &str) -> Vec<String> {
    let row = |row: &Row| {
        format!("{} {}{}", row.file, row.points, if row.review.is_empty() { "" } else { "?" })
    };
    rows(folder, &format!("sq.txt {named}")).iter().map(row).collect()
}

#[test]
fn a_folder_of_answers_is_never_one_student_without_a_word() {
    let folder = with_texts(&[
        ("a/ann.js", WRONG),
        ("a/bob.js", WRONG),
        ("a/cat.js", RIGHT),
        ("b/dan.js", WRONG),
        ("b/main.js", RIGHT),
        ("c/eve.js", "const square = x => x * x;"),
        ("c/fay.js", RIGHT),
        ("late.js", RIGHT),
    ]);
    let section = ["a/ann.js 0", "a/bob.js 0", "a/cat.js 1"];
    assert_eq!(table(&folder, "a late.js"), [&section[..], &["late.js 1"]].concat());
    assert_eq!(table(&folder, "b"), ["b/dan.js 0?", "b/main.js 1?"]);
    assert_eq!(
        table(&folder, "a b c"),
        [&section[..], &["b/dan.js 0?", "b/main.js 1?", "c 1?"]].concat()
    );
}

#[test]
fn a_folder_around_the_class_is_opened() {
    let class = [("class/ann.js", WRONG), ("class/bob.js", RIGHT)]
        .map(|(name, text)| (name, text.as_bytes()));
    let folder = with_texts(&[
        ("dl/in/ann/a.js", WRONG),
        ("dl/in/bob/a.js", RIGHT),
        ("one/ann/a.js", RIGHT),
    ]);
    let folder = folder.with("all.zip", zipped(&files(class)));
    assert_eq!(table(&folder, "dl"), ["dl/in/ann 0", "dl/in/bob 1"]);
    assert_eq!(table(&folder, "all.zip"), ["all.zip/class/ann.js 0", "all.zip/class/bob.js 1"]);
    assert_eq!(table(&folder, "one"), ["one/ann 1"]);
}

#[test]
fn a_shell_s_wildcard_names_the_same_students() {
    let folder = with_texts(&[
        ("lee_103_9003_q1.js", RIGHT),
        ("lee_103_9004_old.js", ""),
        ("x.pdf", "%PDF"),
    ]);
    assert_eq!(table(&folder, "lee_103_9003_q1.js lee_103_9004_old.js x.pdf"), ["lee_103 1"]);
}

#[test]
fn a_clearly_newer_file_wins_whatever_its_number() {
    let folder = with_texts(&[
        ("in/ann/hw.js", RIGHT),
        ("in/ann/hw (2).js", WRONG),
        ("in/bob/a.js", RIGHT),
        ("in/bob/b.js", WRONG),
    ]);
    for name in ["in/ann/hw (2).js", "in/bob/b.js"] {
        let file = std::fs::File::options().write(true).open(folder.path(name)).unwrap();
        file.set_modified(SystemTime::now() - Duration::from_secs(3600)).unwrap();
    }
    assert_eq!(table(&folder, "in"), ["in/ann 1?", "in/bob 1?"]);
}

#[test]
fn rows_that_may_be_one_student_s_point_at_each_other() {
    let twice = "submission_1:\n  :submitters:\n  - :name: Ann\nsubmission_2:\n  :submitters:\n  - :name: Ann\n";
    let folder = with_texts(&[
        ("flat/hw.js", WRONG),
        ("flat/hw (1).js", RIGHT),
        ("gs/submission_1/a.js", WRONG),
        ("gs/submission_2/a.js", RIGHT),
        ("gs/submission_metadata.yml", twice),
    ]);
    assert_eq!(table(&folder, "flat"), ["flat/hw (1).js 1?", "flat/hw.js 0?"]);
    assert_eq!(rows(&folder, "sq.txt gs")[0].review, "Ann has also handed in gs/submission_2");
}

#[test]
fn what_is_no_hand_in_is_left_out_with_a_note() {
    let others =
        ["marks.csv", "sheet.pdf", "submission_metadata.yml", "README.txt", "old/ann.feedback.txt"];
    let folder = others.iter().fold(with_texts(&[("in/ann.js", RIGHT)]), |all, name| {
        all.with(&format!("in/{name}"), "x")
    });
    assert_eq!(table(&folder, "in"), ["in/ann.js 1"]);
    let notes = folder.source("mark sq.txt in").stderr;
    assert_eq!(notes.matches("is left out").count(), others.len(), "{notes}");
    assert_eq!(folder.source("mark sq.txt in/sheet.pdf in/marks.csv").status, 2);
}

#[cfg(unix)]
#[test]
fn a_link_gets_no_marks() {
    let folder = with_texts(&[("in/ann.js", RIGHT), ("in/cat/a.js", RIGHT), ("in/eve/.keep", "")]);
    for (target, link) in [("ann.js", "in/bob.js"), ("cat", "in/dan"), ("../ann.js", "in/eve/a.js")]
    {
        std::os::unix::fs::symlink(target, folder.path(link)).unwrap();
    }
    let expected = ["in/ann.js 1", "in/bob.js 0?", "in/cat 1", "in/dan 0?", "in/eve 0?"];
    assert_eq!(table(&folder, "in"), expected);
    assert_eq!(table(&folder, "in/ann.js in/bob.js in/cat in/dan in/eve"), expected);
}

#[test]
fn no_entry_of_a_zip_leaves_its_folder_and_a_bomb_costs_only_its_own_row() {
    let spaces = vec![b' '; 1 << 20];
    let bomb: Files = (0..17).map(|number| (format!("{number}.js"), spaces.clone())).collect();
    let class = files([
        ("ann/a.js", WRONG.as_bytes()),
        ("bob/../ann/z.js", RIGHT.as_bytes()),
        ("cat.zip", &zipped(&bomb)),
        ("dan\\a.js", RIGHT.as_bytes()),
    ]);
    let folder = with_texts(&[]).with("all.zip", zipped(&class)).with("bad.zip", "PK");
    assert_eq!(
        table(&folder, "all.zip"),
        ["all.zip/ann 0", "all.zip/bob 0?", "all.zip/cat.zip 0?", "all.zip/dan 1"]
    );
    assert!(rows(&folder, "sq.txt all.zip")[2].reason.contains("more than 16 MiB"));
    let refused = folder.source("mark sq.txt bad.zip");
    assert!(refused.status == 2 && refused.stderr.contains("damaged"), "{refused:?}");
}

#[test]
fn a_single_file_imports_nothing_from_around_it_unless_the_root_says_so() {
    let folder = with_texts(&[
        ("model.js", "export const sq = x => x * x;"),
        ("ann.js", "import { sq } from './model.js';"),
    ]);
    assert_eq!(table(&folder, "ann.js"), ["ann.js 0?"]);
    assert_eq!(table(&folder, "ann.js --root ."), ["ann.js 1"]);
}

#[test]
fn names_with_numbers_are_not_always_canvas_s() {
    let other = "const square = x => x * x;";
    for (ann, bob) in [
        ("ps1_2026_10_ann", "ps1_2026_10_bob"),
        ("a_26_1_ann", "b_26_2_bob"),
        ("2026_10_01_a", "2026_10_02_b"),
    ] {
        let [ann, bob] = [ann, bob].map(|name| format!("in/{name}.js"));
        let folder = with_texts(&[(&ann, RIGHT), (&bob, other)]);
        assert_eq!(table(&folder, "in"), [format!("{ann} 1"), format!("{bob} 0")]);
    }
    let two = with_texts(&[("in/hw_1_11_ann.js", RIGHT), ("in/hw_1_12_bob.js", other)]);
    assert_eq!(table(&two, "in"), ["in/hw_1 1?"]);
    let four = two.with("in/hw_1_13_cy.js", WRONG).with("in/hw_1_14_di.js", RIGHT);
    assert_eq!(table(&four, "in").len(), 4);
}

#[test]
fn a_class_is_found_in_a_zip_among_others_and_in_a_folder_of_sections() {
    let section = [("a/ann.js", RIGHT), ("a/bob.js", WRONG), ("a/cy.js", RIGHT)];
    let packed = zipped(&files(section.map(|(name, text)| (name, text.as_bytes()))));
    let folder = with_texts(&[("late.js", WRONG), ("all/b/di.js", RIGHT), ("all/b/ed.js", WRONG)]);
    let folder = folder.with("all/a.zip", packed);
    let first = ["all/a.zip/a/ann.js 1", "all/a.zip/a/bob.js 0", "all/a.zip/a/cy.js 1"];
    assert_eq!(table(&folder, "all/a.zip late.js"), [&first[..], &["late.js 0"]].concat());
    assert_eq!(table(&folder, "all"), [&first[..], &["all/b/di.js 1?", "all/b/ed.js 0?"]].concat());
}

#[test]
fn an_earlier_table_is_no_student_and_an_answer_that_is_not_imported_is_flagged() {
    let folder = with_texts(&[
        ("in/ann/main.js", "import { id } from './lib.js';"),
        ("in/ann/lib.js", &format!("export const id = 1; export {RIGHT}")),
        ("in/bob.txt", RIGHT),
    ]);
    folder.source("mark sq.txt in -o in/marks.txt").succeeds();
    assert_eq!(table(&folder, "in"), ["in/ann 0?", "in/bob.txt 1"]);
}
