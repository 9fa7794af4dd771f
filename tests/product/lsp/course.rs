//! Built-in modules, a prelude file, and the variants.

use super::actions::stepped;
use super::help::{hover, offered, signature};
use super::*;

#[test]
fn a_module_comes_from_the_first_line_the_settings_a_flag_or_an_import() {
    let settings = json!({ "initializationOptions": { "use": ["rune"] } });
    for (mut editor, start) in [
        (Editor::new(), "// use=rune\n"),
        (Editor::start(Folder::new(), &[], settings), ""),
        (Editor::start(Folder::new(), &["--use", "rune"], json!({})), ""),
        (Editor::new(), "import { heart, beside } from \"rune\";\n"),
    ] {
        let described = hover(&mut editor, &format!("{start}beside(hea‸rt, heart);"));
        assert!(described.ends_with("From the module `rune`."), "{start}");
        assert_eq!(editor.faults(MAIN), [""; 0]);
        assert!(signature(&mut editor, &format!("{start}beside(‸")).starts_with("beside(«"));
        assert_eq!(offered(&mut editor, &format!("{start}‸"), "heart play"), "heart");
        let listing = stepped(&mut editor, &format!("{start}‸beside(heart, heart)‸;"));
        assert!(listing.contains("<Rune") && !listing.contains("error"), "{listing}");
    }
}

#[test]
fn a_module_that_is_not_used_is_offered_only_in_its_import() {
    let mut editor = Editor::new();
    assert_eq!(offered(&mut editor, "‸", "heart"), "");
    assert_eq!(hover(&mut editor, "hea‸rt;"), "");
    assert_eq!(editor.faults(MAIN), ["0:0-0:5 `heart` is not declared"]);
    assert_eq!(offered(&mut editor, "import { ‸ } from \"rune\";", "heart pair"), "heart");
    assert!(hover(&mut editor, "import { hea‸rt as h } from \"rune\";").contains("`rune`"));
}

#[test]
fn a_prelude_is_an_enclosing_scope() {
    let folder = Folder::new().with("given.js", "function twice(x) { return x + x; }");
    let mut editor =
        Editor::start(folder, &[], json!({ "initializationOptions": { "prelude": "given.js" } }));
    assert!(hover(&mut editor, "twice‸(1);").contains("function twice(x)"));
    assert_eq!(signature(&mut editor, "twice(‸"), "twice(«x»)");
    assert_eq!(offered(&mut editor, "‸", "twice x"), "twice");
    assert!(stepped(&mut editor, "‸twice(21)‸;").contains("21 + 21"));
    let found = editor.ask("definition", "twice‸(1);");
    assert_eq!(editor.place(&found), "given.js 0:9-0:14");
    assert_eq!(editor.faults(MAIN), [""; 0]);
    editor.open("given.js", "const other = 1;");
    assert_eq!(editor.faults(MAIN), ["0:0-0:5 `twice` is not declared"]);
}

#[test]
fn a_variant_brings_its_names() {
    let mut editor = Editor::new();
    let words = "amb require concurrent_execute test_and_set call_cc";
    for (variant, names, call, step) in [
        ("non-det", "amb require", "require(amb(false, true))", "try true"),
        (
            "concurrent",
            "concurrent_execute test_and_set",
            "concurrent_execute(() => 1)",
            "finished",
        ),
        ("explicit-control", "call_cc", "call_cc(k => k(1))", "a continuation returns 1"),
    ] {
        let start = format!("// variant={variant}\n");
        assert_eq!(offered(&mut editor, &format!("{start}‸"), words), names);
        assert!(
            hover(&mut editor, &format!("{start}‸{call};")).ends_with(&format!("`{variant}`."))
        );
        assert_eq!(editor.faults(MAIN), [""; 0]);
        let (name, _) = call.split_once('(').unwrap();
        assert!(
            signature(&mut editor, &format!("{start}{name}(‸")).starts_with(&format!("{name}(«"))
        );
        let listing = stepped(&mut editor, &format!("{start}const a = 1; ‸{call}‸;"));
        assert!(listing.contains(step) && !listing.contains("error"), "{listing}");
        editor.open(MAIN, &format!("{call};"));
        assert!(editor.faults(MAIN)[0].ends_with("is not declared"));
    }
}
