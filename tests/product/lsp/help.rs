//! Hover, signature help and completion.

use super::*;

pub fn hover(editor: &mut Editor, marked: &str) -> String {
    editor.ask("hover", marked)["contents"]["value"].as_str().unwrap_or_default().to_owned()
}

/// The signature, with the active parameter in guillemets.
pub fn signature(editor: &mut Editor, marked: &str) -> String {
    let help = editor.ask("signatureHelp", marked);
    let Some(active) = help["activeParameter"].as_u64() else { return String::new() };
    let mut label = text(&help["signatures"][0]["label"]).to_owned();
    if let Some(offsets) = help["signatures"][0]["parameters"][active as usize]["label"].as_array()
    {
        label.insert(offsets[1].as_u64().unwrap() as usize, '»');
        label.insert(offsets[0].as_u64().unwrap() as usize, '«');
    }
    label
}

fn completions(editor: &mut Editor, marked: &str) -> Vec<String> {
    list(&editor.ask("completion", marked)).iter().map(|it| text(&it["label"]).to_owned()).collect()
}

/// Those of `words` that are offered.
pub fn offered(editor: &mut Editor, marked: &str, words: &str) -> String {
    let all = completions(editor, marked);
    words.split(' ').filter(|word| all.iter().any(|it| it == word)).collect::<Vec<_>>().join(" ")
}

#[test]
fn hover_describes_the_library_unless_the_name_is_the_users() {
    let mut editor = Editor::new();
    let described = hover(&mut editor, "‸map(x => x, null);");
    assert!(
        described.starts_with("```javascript\nmap(f, xs)\n```") && described.contains("Example:")
    );
    assert_eq!(hover(&mut editor, "map => ma‸p;"), "```javascript\n(parameter) map\n```");
    assert_eq!(hover(&mut editor, "// chapter=1\nma‸p;"), "");
    assert_eq!(hover(&mut editor, "1 ‸+ 2;"), "");
    let constant = hover(&mut editor, "1;\n// In metres.\nconst r = 2 *\n  3;\nr‸;");
    assert_eq!(constant, "```javascript\nconst r = 2 * 3;\n```\n\nIn metres.");
}

#[test]
fn hover_tells_a_functions_process_even_beside_a_fault() {
    let program = "function f(n) { return n === 0 ? 1 : n * f(n - 1); }\n\
        const g = (n, a) => n === 0 ? a : g(n - 1, n * a);\n\
        function h(n) { return g(n, 1); }\nfunction k() { return 1; }\n";
    let mut editor = Editor::new();
    for fault in ["", "\nundeclared;", "\nfunction broken( {"] {
        let mut of = |name: &str| hover(&mut editor, &format!("{program}{name}‸;{fault}"));
        assert!(of("f").ends_with("A **recursive** process: `f(n - 1)` is not a tail call."));
        assert_eq!(
            of("g"),
            "```javascript\nconst g = (n, a) => ...\n```\n\nAn **iterative** process."
        );
        assert!(of("h").ends_with("It starts an **iterative** process."));
        assert!(of("k").ends_with("It neither calls itself nor loops."));
    }
}

#[test]
fn hover_gives_a_type_only_under_typed() {
    let mut editor = Editor::new();
    let mut typed = |marked: &str| hover(&mut editor, &format!("// variant=typed\n{marked}"));
    assert!(typed("const f = (x: string) => x‸;").ends_with("Type: `string`"));
    assert!(typed("const n: number = 1; n‸; function (").ends_with("Type: `number`"));
    assert!(typed("function f(x: number): boolean { return true; } f‸;").contains("=> boolean`"));
    assert!(typed("math_abs‸;").contains("Type: `(a: number) => number`"));
    assert!(typed("type T = number; const a: T‸ = 1;").contains("type T = number;"));
    let untyped = hover(&mut editor, "math_abs‸;");
    assert!(untyped.contains("math_abs(") && !untyped.contains("Type:"), "{untyped}");
}

#[test]
fn hover_follows_an_import() {
    let folder = Folder::new().with("a.js", "export function f(n) { return 1 + f(n); }");
    let mut editor = Editor::start(folder, &[], json!({}));
    let described = hover(&mut editor, "import { f as g } from \"./a.js\"; g‸;");
    assert!(described.contains("function f(n)") && described.contains("**recursive**"));
    let dialect = "// variant=wasm\nimport { math_abs as a } from \"std/math\"; a‸;";
    assert!(hover(&mut editor, dialect).contains("math_abs(a)"));
}

#[test]
fn signature_help_follows_the_argument() {
    let mut editor = Editor::new();
    for (marked, expected) in [
        ("filter(‸", "filter(«pred», xs)"),
        ("map(x => pair(x, \",\"), ‸);", "map(f, «xs»)"),
        ("map(x => pair(x, (1 + ‸", "pair(left, «right»)"),
        ("pair([1, 2‸], 3);", "pair(«left», right)"),
        ("function f(a, ...r) { return f(1, 2, ‸", "f(a, «...r»)"),
        ("const g = (a, b) => a;\ng(1, 2, ‸", "g(a, b)"),
        ("map(x => { return ‸", ""),
        ("pair(1, 2)‸;", ""),
        ("function pair(‸", ""),
    ] {
        assert_eq!(signature(&mut editor, marked), expected, "{marked}");
    }
}

#[test]
fn completion_offers_the_names_in_scope_whether_or_not_the_text_parses() {
    let mut editor = Editor::new();
    let words = "top f p local q other later";
    let start = "const top = 1;\nfunction g(other) { return other; }\nfunction f(p) {\n  const local = 2;\n";
    for end in ["  return q => l‸;\n}", "  return map(q => ‸\n}", "  return q => 1 + ‸"] {
        let marked = format!("{start}{end}\nconst later = 3;");
        assert_eq!(offered(&mut editor, &marked, words), "top f p local q later", "{end}");
    }
    assert_eq!(offered(&mut editor, &format!("{start}}}\n‸"), words), "top f");
    assert_eq!(completions(&mut editor, "const a = 1; b => ‸")[..2], ["b", "a"]);
    let all = completions(&mut editor, "const pair = 1; ‸");
    assert_eq!(all.iter().filter(|word| *word == "pair").count(), 1);
}

#[test]
fn completion_keeps_to_the_chapter() {
    let mut editor = Editor::new();
    let words = "display const pair null set_head let parse var";
    let mut of = |chapter| offered(&mut editor, &format!("// chapter={chapter}\n‸"), words);
    assert_eq!(of(1), "display const");
    assert_eq!(of(2), "display const pair null");
    assert_eq!(of(3), "display const pair null set_head let");
    assert_eq!(of(4), "display const pair null set_head let parse");
}

#[test]
fn completion_is_silent_where_no_known_name_can_stand() {
    let mut editor = Editor::new();
    for marked in ["// pa‸", "/* ‸ */", "\"pa‸\";", "\"pa‸", "const pa‸", "12‸"] {
        assert_eq!(completions(&mut editor, marked), [""; 0], "{marked}");
    }
}

#[test]
fn completion_in_an_import_offers_the_exports() {
    let folder = Folder::new().with("a.js", "export const a = 1; const b = 2; export { b as c };");
    let mut editor = Editor::start(folder, &[], json!({}));
    assert_eq!(completions(&mut editor, "import { ‸ } from \"./a.js\";"), ["a", "c"]);
}
