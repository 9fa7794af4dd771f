use std::fmt::Debug;

use proptest::prelude::*;

use super::*;
use crate::styled::Style;
use crate::testing::{Features, language, programs, seeded, with_large_stack};

/// The message, and the text with the underlined part in « ».
fn refusal(text: &str, header: &str) -> (String, String) {
    let error =
        parse(&Source::input(text), language(header), LastSemicolon::Required).expect_err(text);
    let range = error.span.range();
    (
        error.message.clone(),
        format!("{}«{}»{}", &text[..range.start], &text[range.clone()], &text[range.end..]),
    )
}

#[track_caller]
fn check_in(header: &str, marked: &str, message: &str) {
    assert_eq!(
        refusal(&marked.replace(['«', '»'], ""), header),
        (message.to_owned(), marked.to_owned())
    );
}

#[track_caller]
fn check(marked: &str, message: &str) {
    check_in("chapter=4", marked, message);
}

#[test]
fn a_later_construct_is_refused_with_its_chapter() {
    check_in("chapter=1", "f(«null»);", "`null` is not part of Source §1; chapter 2 brings it");
    check_in(
        "variant=lazy",
        "«let» x = 1;",
        "`let` is not part of Source §2 Lazy; chapter 3 brings it",
    );
    check_in(
        "chapter=2",
        "if («x = 1») {} else {}",
        "assignment is not part of Source §2; chapter 3 brings it",
    );
    check_in(
        "chapter=1",
        "«if (x) {}»",
        "`if` without `else` is not part of Source §1; chapter 3 brings it",
    );
}

#[test]
fn other_javascript_is_refused_with_its_replacement() {
    check("1 «==» 1;", "`==` is not part of Source; use `===`");
    check("«Math.sqrt»(2);", "`Math.sqrt` is not part of Source; use `math_sqrt`");
    check("«console.log»(1)", "`console.log` is not part of Source; use `display`");
    check("«console.log»(1;", "`console.log` is not part of Source; use `display`");
}

#[test]
fn the_first_of_two_faults_is_reported() {
    check_in(
        "chapter=1",
        "«null»; 1 == 1;",
        "`null` is not part of Source §1; chapter 2 brings it",
    );
    check("const a = 1«»\na == 1;", "a `;` is missing at the end of this statement");
}

#[test]
fn a_syntax_error_says_what_is_missing() {
    check("1 + «;»", "expected an expression after `+`, but found `;`");
    check("f(1 «2»);", "expected `,` or `)`, but found `2`");
    check("f(g(1)«;»", "expected `)`, but found `;`");
    check("a ? b«;»", "expected `:` and the alternative, but found `;`");
    check("f(1)«)»;", "this `)` closes nothing");
    check("if «x» {} else {}", "expected `(` before the condition of `if`, but found `x`");
    check("function f(x) { «retrun» x; }", "`retrun` is not a keyword; did you mean `return`?");
    check("const «let» = 1;", "`let` is a reserved word, so it cannot be a name");
}

#[test]
fn a_lost_brace_is_found_by_indentation() {
    let text = "function f(x) {\n    if (x) {\n        return 1;\n    } else «{»\n        return 2;\n}\nf(1);\n";
    check(text, "this `{` is never closed; a `}` is missing");
    let text = "function f(x) {\n    if (x) «{»\n        return 1;\n    else {\n        return 2;\n    }\n}\n";
    check(text, "this `{` is never closed; a `}` is missing");
}

#[test]
fn a_pasted_character_is_named_with_its_plain_form() {
    check("1 «−» 2;", "`−` is a typographic minus sign (U+2212); use the plain `-`");
    check("x «⇒» x;", "`⇒` is an arrow (U+21D2); use the plain `=>`");
    check("f«（»1);", "`（` is a full-width character (U+FF08); use the plain `(`");
    check(
        "a«\u{200b}»b;",
        "there is an invisible character here, a zero-width space (U+200B); delete it",
    );
}

#[test]
fn words_that_the_grammar_reserves_are_ordinary_names() {
    for name in ["async", "of", "get", "set", "using", "from", "as", "undefined", "target", "meta"]
    {
        let text = format!(
            "let {name} = {name} => {name}({name}); {name} = {name}[0]; {name}(1); for ({name} = 1; {name}; {name}) {{}}"
        );
        assert!(
            parse(&Source::input(&text), Language::FULL, LastSemicolon::Required).is_ok(),
            "{name}"
        );
    }
}

#[test]
fn only_the_last_semicolon_is_optional_at_the_prompt() {
    let parses =
        |text| parse(&Source::input(text), Language::FULL, LastSemicolon::Optional).is_ok();
    assert!(parses("const a = 1; a // done"));
    assert!(!parses("const a = 1\na"));
    assert!(!parses("function f() { return 1 }"));
}

#[test]
fn nesting_is_accepted_up_to_the_limit_and_refused_past_it() {
    with_large_stack(|| {
        // The statement is one level.
        let nested = |depth: usize| format!("{}1{};", "(".repeat(depth - 1), ")".repeat(depth - 1));
        assert!(
            parse(&Source::input(&nested(MAX_DEPTH)), Language::FULL, LastSemicolon::Required)
                .is_ok()
        );
        assert!(
            refusal(&nested(MAX_DEPTH + 1), "chapter=4").0.starts_with("this is nested too deeply")
        );
        assert!(
            refusal(&"(".repeat(10 * MAX_DEPTH), "chapter=4")
                .0
                .starts_with("this is nested too deeply")
        );
    });
}

#[test]
fn unfinished_input_waits_and_wrong_input_does_not() {
    let depth =
        |text, header| unfinished(text, language(header)).map(|unfinished| unfinished.depth);
    assert_eq!(depth("function f(x) { if (x) {", "chapter=1"), Some(2));
    assert_eq!(depth("const f = x =>", "chapter=1"), Some(1));
    assert_eq!(depth("x > 0 ? 1", "chapter=1"), Some(1));
    assert_eq!(depth("function f(x)", "chapter=1"), Some(0));
    assert_eq!(depth("if (x) { 1; }", "chapter=1"), Some(0));
    assert_eq!(depth("`a", "chapter=1"), Some(0));
    for finished in ["if (x) { 1; }", "f(\"(\") // {", "f(]", "\"a", "function f() {} f()", "x++"] {
        assert_eq!(depth(finished, "chapter=3"), None, "{finished}");
    }
}

#[test]
fn unfinished_text_is_coloured_too() {
    let text = "const a = f(1, \"x";
    let parts: Vec<_> =
        highlight(text).into_iter().map(|(range, style)| (&text[range], style)).collect();
    assert_eq!(
        parts,
        [
            ("const", Style::Keyword),
            ("f", Style::Function),
            ("1", Style::Number),
            ("\"x", Style::String)
        ]
    );
    assert_eq!(matching_bracket("f(g(\")\"))", 9), Some(1));
}

#[test]
fn an_array_literal_cannot_be_assigned() {
    check("«[1 + 2]» = 7;", "only a name or an array element can be assigned");
}

#[test]
fn a_slip_of_the_finger_is_underlined_itself() {
    check("«fi» (x === 1) { 1; }", "`fi` is not a keyword; did you mean `if`?");
    check("«fro» (let i = 0; i < 1; i = 1) {}", "`fro` is not a keyword; did you mean `for`?");
    check("lst «5»;", "expected an operator or `;`, but found `5`");
    let comma = "this `.` should probably be `,`: a comma separates items";
    check("pair(head(xs)«.»\n    tail(xs));", comma);
    check("[x«.» 2];", comma);
    check("f(1)«.»\ng(2);", "this `.` should probably be `;`: a semicolon ends a statement");
    check("f(«a.b»);", "`.b` is not part of Source, whose values have no properties");
    check("function «2d_grid»(n) {}", "a name cannot start with a digit, as `2d_grid` does");
    check("const «1st» = 1;", "a name cannot start with a digit, as `1st` does");
    check("«1_000»;", "`1_000` is not a number in Source");
}

#[test]
fn a_default_export_is_refused_with_what_to_write() {
    let message = "Source has no default export; export and import by name";
    check("import { «default» as main } from \"./m.js\";", message);
    check("export { main as «default» };", message);
}

#[test]
fn a_chapter_is_enforced_at_any_depth() {
    with_large_stack(|| {
        let text = format!("{}null{};", "f(".repeat(17_000), ")".repeat(17_000));
        assert!(refusal(&text, "chapter=1").0.starts_with("`null` is not part of"));
    });
}

/// Expressions that are rich in what TypeScript could take for types.
fn ambiguous_expressions() -> impl Strategy<Value = String> {
    let words = ["a", "B", "type", "as", "number", "is", "keyof", "async", "from", "null", "true"];
    let leaves = [&words[..], &["1", "-1", ".5", "1.", "\"s\"", "`t`", "[]"]].concat();
    prop::sample::select(leaves).prop_map(str::to_owned).prop_recursive(4, 24, 3, |inner| {
        let forms = vec![
            "# < #",
            "# > #",
            "# >= #",
            "# < # > #",
            "f(# < #, # > #)",
            "[#]",
            "[#, #]",
            "#[#]",
            "(#)",
            "#(#)",
            "!#",
            "# ? # : #",
            "# ? (#) : #",
            "a => #",
            "(a, b) => #",
            "# || #",
            "#?#:#",
            "#<#>=#",
            "# < # >= #",
            "(a) => #",
            "(a = #)",
            "(() => { const c = #; if (#) { #; } else { return #; } })",
        ];
        (prop::sample::select(forms), prop::collection::vec(inner, 4)).prop_map(|(form, parts)| {
            parts.iter().fold(form.to_owned(), |text, part| text.replacen('#', part, 1))
        })
    })
}

/// The kind and the place of every node, parents first.
fn outline(text: &str, header: &str) -> Result<Vec<impl PartialEq + Debug + use<>>, String> {
    let parsed = parse(&Source::input(text), language(header), LastSemicolon::Required);
    let mut nodes = Vec::new();
    parsed.map_err(|error| error.message.clone())?.walk(&mut |term| {
        nodes.push((std::mem::discriminant(term.kind()), term.span().range()));
    });
    Ok(nodes)
}

#[test]
fn a_comparison_before_an_array_is_no_type() {
    assert!(outline("const p: any = pair(a < b, c > [4][0]);", "variant=typed").is_ok());
}

#[test]
fn a_number_may_start_with_its_point_after_a_question_mark() {
    for text in ["t?.5:1;", "f(t?.25e1:u?.5:.5);"] {
        let untyped = outline(text, "chapter=2");
        assert!(untyped.is_ok() && outline(text, "variant=typed") == untyped, "{text}");
    }
}

#[test]
fn a_foreign_type_is_refused_by_name_though_it_has_arguments() {
    let message = "type predicates are not part of Source Typed; use `boolean`";
    check_in("variant=typed", "function f(x: any): «x is List<number>» { return true; }", message);
}

#[test]
fn a_type_may_end_inside_a_longer_symbol() {
    for text in [
        "const xs: List<-6>=null;",
        "const xs: List<List<(-6)>>=null;",
        "const xs: Pair<-1, List<List<-6>>>=null;",
        "const f = (x: number): List<-6>=>null;",
        "const f = t ? (x): List<-6>=>null : g;",
        "type Signs<T>=List<-1 | T>;",
    ] {
        assert_eq!(outline(text, "variant=typed").err(), None, "{text}");
    }
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn an_annotation_changes_no_expression_after_it(expression in ambiguous_expressions()) {
        let (annotation, blanks) = (": List<-6>", "          ");
        let text = |annotation| format!("const f = (x{annotation}){annotation}=>{expression};");
        let untyped = outline(&text(blanks), "chapter=4");
        prop_assume!(untyped.is_ok());
        prop_assert_eq!(outline(&text(annotation), "chapter=4 variant=typed"), untyped);
    }

    #[test]
    fn whatever_parses_untyped_parses_typed_the_same_way(expression in ambiguous_expressions()) {
        let text = format!("{expression};");
        let untyped = outline(&text, "chapter=4");
        prop_assume!(untyped.is_ok());
        prop_assert_eq!(outline(&text, "chapter=4 variant=typed"), untyped);
    }
}

/// Every term's place and text, or the fault.
fn in_pieces_of(least_tokens: usize, text: &str, header: &str) -> Result<Vec<String>, String> {
    let (source, watch, last_semicolon) =
        (&Source::input(text), &Watch::default(), LastSemicolon::Required);
    let input = Input {
        source,
        tokens: OnceCell::new(),
        language: language(header),
        last_semicolon,
        watch,
    };
    let forest = Forest::in_pieces_of(least_tokens, &input, input.tokens());
    let program = filtered(&input, forest, lower::program);
    let mut terms = Vec::new();
    program.map_err(|fault| fault.render(false, 100))?.walk(&mut |term| {
        terms.push(format!("{:?} {:?}", std::mem::discriminant(term.kind()), term.span()));
    });
    Ok(terms)
}

#[test]
fn a_fault_in_a_late_piece_is_worded_as_in_a_short_text() {
    let filler: String =
        (0..40).map(|n| format!("function f{n}(x) {{ return x; }} f{n}(1);\n")).collect();
    for fault in [
        "Math.abs(1);",
        "x++;",
        "f(1;",
        "let a = 1; a == 2;",
        "const f7 = 1;",
        "const g = () => {} const h = 1;",
        "do f(); while (true);",
        "if (true) f(); else g();",
        "for (let i = 0; i < 1; i = i + 1) {}",
        "f(1) @ 2;",
    ] {
        for header in ["chapter=2", "chapter=4", "variant=typed"] {
            let text = format!("{filler}{fault}\nconst last = 1;");
            assert_eq!(in_pieces_of(1, &text, header), in_pieces_of(usize::MAX, &text, header));
        }
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn pieces_make_the_same_program_as_the_whole(
        text in programs(Features { state: true, shows_functions: true }),
        header in "chapter=2|chapter=4|variant=typed",
    ) {
        prop_assert_eq!(in_pieces_of(1, &text, &header), in_pieces_of(usize::MAX, &text, &header));
    }
}
