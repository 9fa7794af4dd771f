//! What `source mark` writes.

use super::{ITERATIVE, SQUARES, TESTS, right};
use crate::support::Folder;

#[test]
fn the_table_is_safe_in_a_spreadsheet_and_the_same_for_any_jobs() {
    let add = |folder: Folder, number: usize| {
        folder.with(
            &format!("in/{number}.js"),
            [right(), SQUARES.into(), "(".into()][number % 3].as_str(),
        )
    };
    let folder = (0..12)
        .fold(Folder::new().with("tests.txt", TESTS), add)
        .with("=1+1.js", "error('=2+2');")
        .with("@a,b.js", "");
    let table = |jobs: usize| {
        folder
            .source(&format!("mark tests.txt in/0.js =1+1.js @a,b.js --format csv --jobs {jobs}"))
            .succeeds()
    };
    assert!(
        table(1).contains("\n'=1+1.js,0,6.5,0,0,0,\"'=1+1.js:1: ")
            && table(1).contains("\n\"'@a,b.js\",0,"),
        "{}",
        table(1)
    );
    let table = |jobs: usize| {
        folder.source(&format!("mark tests.txt in --format json --jobs {jobs}")).succeeds()
    };
    assert_eq!(table(1), table(5));
}

#[test]
fn each_student_gets_a_text_on_request() {
    let folder = Folder::new()
        .with("tests.txt", TESTS)
        .with("in/ann/a.js", right())
        .with("in/ann.js", format!("{}{ITERATIVE}", SQUARES.replace("x * x", "x + x")));
    folder.source("mark tests.txt in --feedback out").succeeds();
    assert_eq!(
        folder.read("out/ann.feedback.txt"),
        "ann\npoints: 6.5 of 6.5\ntests passed: 3 of 3\n"
    );
    let text = folder.read("out/ann-2.feedback.txt");
    assert!(text.starts_with("ann.js\npoints: 3 of 6.5\ntests passed: 1 of 3\n\n> square(three);\n0 of 1: expected 9, got 6\n"), "{text}");
}

#[test]
fn a_file_gets_the_format_of_its_name_and_excel_s_mark() {
    let folder = Folder::new().with("tests.txt", TESTS).with("in/José 王.js", right());
    for (name, start) in [
        ("in/m.csv", "\u{feff}file,points"),
        ("m.JSON", "{\"max_points\":6.5"),
        ("m.xml", "<?xml"),
        ("m.txt", "file  "),
    ] {
        assert_eq!(folder.source(&format!("mark tests.txt in -o {name}")).stdout, "");
        assert!(folder.read(name).starts_with(start) && folder.read(name).contains("José 王"));
    }
    for flags in ["-o m.xlsx", "-o m.json --format csv", "-o tests.txt"] {
        assert_eq!(folder.source(&format!("mark tests.txt in {flags}")).status, 2, "{flags}");
    }
    assert_eq!(folder.read("tests.txt"), TESTS);
}

#[test]
fn marks_and_feedback_that_the_teacher_has_edited_need_force() {
    let mark = |folder: &Folder, flags: &str| {
        folder.source(&format!("mark tests.txt in -o m.csv --feedback out {flags}")).status
    };
    let folder = Folder::new().with("tests.txt", TESTS).with("in/a.js", "").with("in/b.js", "");
    assert_eq!(mark(&folder, ""), 0);
    let folder = folder.with("in/b.js", right()).with("out/a.feedback.txt", "See me.");
    assert_eq!((mark(&folder, ""), folder.read("out/a.feedback.txt").as_str()), (2, "See me."));
    assert!(
        folder.read("out/b.feedback.txt").contains("6.5 of 6.5")
            && folder.read("m.csv").contains("b.js,6.5")
    );
    let folder = folder.with("m.csv", "a,4");
    assert_eq!((mark(&folder, ""), folder.read("m.csv").as_str()), (2, "a,4"));
    assert!(mark(&folder, "--force") == 0 && folder.read("m.csv").contains("a.js,0"));
}
