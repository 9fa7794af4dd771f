use proptest::prelude::*;

use crate::diagnostic::Phase;
use crate::testing::{Features, TestHost, language, link, on_vm, programs, seeded};

const ALIASES: &str = "type Tree = number | Pair<Tree, Tree>; type Chain<T> = null | Pair<T, Chain<T>>; \
    type Stream<T> = Pair<T, () => Stream<T>>; type Loop = Loop | string;";

fn overlap(left: &str, right: &str) -> bool {
    let result = link(
        &format!("{ALIASES} const a: {left} = 0 as any; const b: {right} = a;"),
        language("variant=typed"),
    );
    assert!(
        result.as_ref().err().is_none_or(|error| error.message.starts_with("`b` is declared as")),
        "{left}, {right}"
    );
    result.is_ok()
}

/// Each error's message, with the text that it underlines.
fn clashes(text: &str) -> Vec<(String, String)> {
    let error = link(text, language("variant=typed")).err().expect(text);
    assert_eq!(error.phase, Phase::Type, "{}", error.message);
    error.with_others().map(|each| (each.span.text().to_owned(), each.message.clone())).collect()
}

fn types() -> impl Strategy<Value = String> {
    let leaves = vec![
        "number",
        "string",
        "boolean",
        "undefined",
        "void",
        "null",
        "1",
        "2",
        "\"a\"",
        "true",
        "Tree",
        "Loop",
    ];
    prop::sample::select(leaves).prop_map(str::to_owned).prop_recursive(4, 16, 2, |inner| {
        let forms = vec![
            "(# | #)",
            "Pair<#, #>",
            "List<#>",
            "#[]",
            "((x: #) => #)",
            "Chain<#>",
            "Stream<#>",
        ];
        (prop::sample::select(forms), inner.clone(), inner).prop_map(|(form, first, second)| {
            form.replacen('#', &first, 1).replacen('#', &second, 1)
        })
    })
}

/// Gives most of a generated program's declarations and some of its literals a type.
fn annotated(text: &str, annotations: &[String]) -> String {
    let mut next = annotations.iter().cycle();
    let line = |line: &str| match line
        .split_once(" = ")
        .filter(|(start, _)| start.starts_with("const ") || start.starts_with("let "))
    {
        Some((start, rest)) => format!("{start}: {} = {rest}", next.next().unwrap()),
        None => line.to_owned(),
    };
    let text =
        text.lines().map(line).collect::<Vec<_>>().join("\n").replace("(-1)", "(-1 as number)");
    format!("{ALIASES} {}", text.replace("(a => a)", "((a: number): number => a)"))
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn overlap_is_symmetric(left in types(), right in types()) {
        prop_assert_eq!(overlap(&left, &right), overlap(&right, &left));
    }

    #[test]
    fn any_never_clashes_and_nor_does_a_union_with_its_member(of in types(), other in types()) {
        prop_assert!(overlap(&of, "any") && overlap("any", &of));
        let union = format!("{other} | {of}");
        prop_assert!(overlap(&of, &union));
    }

    #[test]
    fn erasing_annotations_changes_no_result(text in programs(Features { state: true, shows_functions: true }), wide in prop::collection::vec(types(), 1..4)) {
        let everything = "number | string | boolean | List<any> | any[] | ((x: any) => any)";
        let annotations: Vec<_> = wide.iter().map(|of| format!("{of} | {everything}")).collect();
        let typed = link(&annotated(&text, &annotations), language("variant=typed"));
        prop_assume!(!typed.as_ref().is_err_and(|error| error.phase == Phase::Type));
        let plain = link(&text, language("chapter=4")).unwrap();
        prop_assert_eq!(on_vm(&typed.unwrap(), TestHost::impatient()), on_vm(&plain, TestHost::impatient()));
    }
}

#[test]
fn recursive_aliases_are_compared_to_any_depth() {
    assert!(overlap("Stream<number>", "Pair<1, () => Stream<number | string>>"));
    assert!(!overlap("Stream<number>", "Pair<1, () => Pair<2, () => Stream<string>>>"));
    let long = format!("{}string{}", "Pair<1, ".repeat(2100), ">".repeat(2100));
    crate::testing::with_large_stack(move || assert!(!overlap("Chain<number>", &long)));
    assert!(overlap("Loop", "string") && !overlap("Loop", "number"));
}

#[test]
fn a_pair_overlaps_an_array_only_if_both_of_its_parts_fit() {
    assert!(overlap("Pair<1, 2>", "number[]"));
    assert!(!overlap("Pair<string, 2>", "number[]") && !overlap("Pair<1, string>", "number[]"));
}

/// `B` and `D` overlap only on the assumption that `A` and `C` do, which 1 and 2 then refute.
#[test]
fn an_overlap_does_not_outlive_the_assumption_that_it_rests_on() {
    let text = "type A = Pair<B, 1>; type B = Pair<A, null>; type C = Pair<D, 2>; type D = Pair<C, null>; \
        const a: Pair<A, 1> | (() => B) = 0 as any; const b: Pair<C, 1> | (() => D) = a;";
    assert_eq!(clashes(text).len(), 1);
}

#[test]
fn an_alias_that_grows_as_it_unfolds_ends() {
    let text = "type N<T> = Pair<T, N<List<T>>>; type M<T> = Pair<T, M<List<T>>>; type U<T> = T | U<Pair<T, T>>; \
        const a: N<1> = 0 as any; const b: M<number> = a; const c: U<1> = b;";
    crate::testing::with_large_stack(move || {
        assert!(link(text, language("variant=typed")).is_ok())
    });
}

#[test]
fn wide_unions_are_compared_exactly() {
    let wide = |start: usize| {
        (start..start + 3000).map(|number| number.to_string()).collect::<Vec<_>>().join(" | ")
    };
    assert!(overlap(&wide(0), &wide(2999)) && !overlap(&wide(0), &wide(3000)));
}

#[test]
fn every_clash_is_reported_once_with_both_types() {
    let found =
        clashes("function f(x: number, y: Amount): string { return x; }\nf(\"a\", 1) * true;");
    let expected = [
        ("Amount", "there is no type `Amount`"),
        ("x", "the function is declared to return `string`, but this has the type `number`"),
        ("\"a\"", "here `f` takes `number`, but this has the type `\"a\"`"),
        ("true", "here `*` needs `number`, but this has the type `true`"),
    ];
    assert_eq!(found, expected.map(|(text, message)| (text.to_owned(), message.to_owned())));
}

#[test]
fn a_clash_points_at_its_annotation() {
    let error = link("const a: 1 | 2 = 3;", language("variant=typed")).err().unwrap();
    assert_eq!((error.span.text(), error.related[0].0.text()), ("3", "1 | 2"));
}

#[test]
fn every_signature_in_the_table_can_be_read() {
    for row in crate::library::TABLE
        .iter()
        .filter(|row| row.signature != "any" && !row.signature.contains("..."))
    {
        assert_eq!(clashes(&format!("const a: null = {};", row.name)).len(), 1, "{}", row.name);
    }
}

#[test]
fn comparisons_are_not_taken_for_type_arguments() {
    let text = "const a = 1; const f = (x, y) => x || y; const t: List<List<number>>= null; f(a < 0, 3 > (a)) && f(a < a, a > -a) && a < 2 === 2 > a;";
    assert_eq!(
        on_vm(&link(text, language("variant=typed")).unwrap(), TestHost::patient())
            .unwrap()
            .outcome
            .unwrap(),
        "true"
    );
}

#[test]
fn type_syntax_without_the_variant_suggests_the_flag() {
    for text in [
        "const a: number = 1;",
        "function f(x: number) {}",
        "function f(): void {}",
        "(x: number) => x;",
        "type A = 1;",
        "1 as any;",
        "typeof 1;",
    ] {
        assert!(
            link(text, language("chapter=2")).err().unwrap().message.contains("`--typed`"),
            "{text}"
        );
    }
}

#[test]
fn streams_and_syntax_trees_have_predeclared_types() {
    let passes = |text: &str, header| link(text, language(header)).is_ok();
    let stream = "const s: Stream<number> = pair(1, () => s); const n: number = head(s);";
    assert!(passes(stream, "chapter=3 variant=typed"));
    assert!(!passes(stream, "chapter=2 variant=typed"));
    let tree = "const p: Program | Statement = parse(\"1;\"); const tag: string = head(p);";
    assert!(passes(tree, "chapter=4 variant=typed"));
    assert!(passes("type Name = string; const n: Name = \"a\";", "chapter=4 variant=typed"));
    assert!(!passes("const f = (p: Program) => p;", "chapter=3 variant=typed"));
    assert_eq!(clashes("const b: boolean = parse(\"7 * 6;\");").len(), 1);
    assert_eq!(clashes("const s: Stream<string> = stream(1, 2);").len(), 1);
}

#[test]
fn a_basic_type_names_no_parameter() {
    let message = "`number` is a basic type, so it cannot name a parameter";
    assert_eq!(clashes("type Box<number> = number;")[0].1, message);
}
