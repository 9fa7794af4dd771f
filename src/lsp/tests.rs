use proptest::prelude::*;
use rustc_hash::FxHashMap;

use super::names::NameIndex;
use super::position::{Encoding, path_of, uri_of};
use crate::language::Language;
use crate::source::Source;
use crate::syntax;
use crate::term::Kind;
use crate::testing::{Features, language, link, programs, seeded};

const ANY: Features = Features { state: true, shows_functions: true };

/// Where each value's name stands, with where it is declared.
fn bindings(names: &NameIndex) -> Vec<(usize, Option<usize>)> {
    let declared = |index: usize| names.declarations[index].name.range().start;
    let values = names.mentions.iter().filter(|mention| !mention.is_type);
    values.map(|it| (it.name.range().start, it.declaration.map(declared))).collect()
}

fn sketched(text: &str) -> NameIndex {
    NameIndex::of_term(syntax::sketch(&Source::input(text)), true)
}

#[test]
fn a_sketch_passes_over_types() {
    let text = "type P<A> = Pair<A, A>;\n\
        function f(a: Pair<number, List<string>>, b: (x: number) => number): P<1> { return a; }\n\
        const g: (x: 1) => 1 = (c: P<2>): List<3> => c;\nconst xs: List<1>= g;";
    let parsed = NameIndex::of(&Source::input(text), language("variant=typed"));
    assert!(!parsed.is_sketch);
    assert_eq!(bindings(&sketched(text)), bindings(&parsed));
}

#[test]
fn a_sketch_of_any_depth_ends() {
    let deep = std::thread::Builder::new().stack_size(crate::STACK_BYTES).spawn(|| {
        ["(", "{", "x => ", "function f() {"]
            .map(|opener| sketched(&(opener.repeat(40_000) + "a")).program.statements().len())
    });
    assert!(deep.unwrap().join().unwrap().iter().all(|statements| *statements > 0));
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn the_index_agrees_with_the_linker(text in programs(ANY)) {
        let index: FxHashMap<_, _> =
            bindings(&NameIndex::of(&Source::input(&text), Language::FULL)).into_iter().collect();
        link(&text, Language::FULL).unwrap().main.walk(&mut |term| {
            if let Kind::Name(variable) = term.kind() {
                let declared = (!variable.span.is_library()).then(|| variable.span.range().start);
                assert_eq!(index[&term.span().range().start], declared, "{text}");
            }
        });
    }

    #[test]
    fn a_sketch_of_a_sound_text_has_its_names(text in programs(ANY)) {
        let parsed = NameIndex::of(&Source::input(&text), Language::FULL);
        prop_assert_eq!(bindings(&sketched(&text)), bindings(&parsed), "{}", text);
    }

    #[test]
    fn a_sketch_of_any_words_keeps_each_mention_inside_its_scope(
        text in "((a|b|as|from|type|const|let|function|for|if|else|import|export|=>|\\.\\.\\.|\"é\"|[(){}\\[\\];,:?=<>.\"])[ \n]){0,40}"
    ) {
        let names = sketched(&text);
        for mention in &names.mentions {
            let scope = mention.declaration.map(|index| &names.declarations[index].scope);
            prop_assert!(scope.is_none_or(|scope| scope.holds(mention.name.range().start)));
        }
        let spans: Vec<_> = names.program.statements().iter().map(|it| it.span().range()).collect();
        prop_assert!(spans.windows(2).all(|pair| pair[0].end <= pair[1].start), "{:?}", spans);
    }

    #[test]
    fn positions_and_offsets_are_inverses(text in "[aé😀\n\u{2028}]{0,20}") {
        let source = Source::input(&text);
        for encoding in [Encoding::Utf8, Encoding::Utf16, Encoding::Utf32] {
            for offset in (0..=text.len()).filter(|offset| text.is_char_boundary(*offset)) {
                prop_assert_eq!(encoding.offset(&source, encoding.position(&source, offset)), offset);
            }
        }
    }

    #[test]
    fn paths_and_uris_are_inverses(name in "[aé😀 %#?\\[+]{1,10}") {
        let path = std::env::temp_dir().join(name);
        prop_assert_eq!(uri_of(&path).as_ref().and_then(path_of), Some(path));
    }
}
