//! Runs the queries that say what a chapter refuses.

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;

use tree_sitter::{Node, Query, QueryCursor, QueryMatch, StreamingIterator};

use super::{Input, MAX_DEPTH, tree};
use crate::diagnostic::Diagnostic;
use crate::language::{Chapter, Language};
use crate::styled::shortened;

#[derive(Clone, Copy, PartialEq)]
struct Rules {
    patterns: &'static str,
    /// The chapter from which these constructs are allowed.
    until: Option<Chapter>,
}

const NEVER: Rules = Rules { patterns: include_str!("../../queries/never.scm"), until: None };
const UNTYPED: Rules = Rules { patterns: include_str!("../../queries/untyped.scm"), until: None };
const TYPESCRIPT: Rules =
    Rules { patterns: include_str!("../../queries/typescript.scm"), until: None };
const BY_CHAPTER: [Rules; 2] = [
    Rules { patterns: include_str!("../../queries/before-2.scm"), until: Some(Chapter::Two) },
    Rules { patterns: include_str!("../../queries/before-3.scm"), until: Some(Chapter::Three) },
];

/// Several files as one query, as each compilation has a fixed cost of some milliseconds.
struct Filter {
    files: Vec<Rules>,
    typed: bool,
    query: Query,
}

thread_local! {
    static COMPILED: RefCell<Vec<Rc<Filter>>> = const { RefCell::new(Vec::new()) };
}

/// The first construct that belongs to a later chapter.
pub fn first_chapter_refusal(input: &Input, root: Node) -> Option<Diagnostic> {
    Filter::of(chapter_rules(input.language).collect(), input.language.is_typed())?.first(
        input,
        root,
        root.byte_range(),
    )
}

/// The first construct of any refused kind that touches `range`.
pub fn first_refusal(input: &Input, root: Node, range: Range<usize>) -> Option<Diagnostic> {
    let typed = input.language.is_typed();
    let files = [NEVER, if typed { TYPESCRIPT } else { UNTYPED }]
        .into_iter()
        .chain(chapter_rules(input.language));
    Filter::of(files.collect(), typed)?.first(input, root, range)
}

fn chapter_rules(language: Language) -> impl Iterator<Item = Rules> {
    BY_CHAPTER
        .into_iter()
        .filter(move |rules| rules.until > Some(language.chapter) && !language.is_yocto())
}

impl Filter {
    fn of(files: Vec<Rules>, typed: bool) -> Option<Rc<Filter>> {
        if files.is_empty() {
            return None;
        }
        let is_wanted = |filter: &Filter| filter.files == files && filter.typed == typed;
        COMPILED.with_borrow_mut(|compiled| {
            if !compiled.iter().any(|filter| is_wanted(filter)) {
                let patterns: String = files.iter().map(|rules| rules.patterns).collect();
                let query = Query::new(&tree::grammar(typed), &patterns)
                    .expect("the embedded queries are valid");
                compiled.push(Rc::new(Filter { files: files.clone(), typed, query }));
            }
            compiled.iter().find(|filter| is_wanted(filter)).cloned()
        })
    }

    fn first(&self, input: &Input, root: Node, range: Range<usize>) -> Option<Diagnostic> {
        let mut cursor = QueryCursor::new();
        cursor.set_byte_range(range.clone()).set_max_start_depth(Some(MAX_DEPTH as u32));
        let mut matches = cursor.matches(&self.query, root, input.source.text.as_bytes());
        let mut best: Option<((usize, usize), Diagnostic)> = None;
        while let Some(found) = matches.next() {
            let Some(place) = self.capture(found, "refused") else { continue };
            let rank = (place.start, found.pattern_index);
            let touches = place.start < range.end && range.start < place.end;
            if touches && best.as_ref().is_none_or(|(best, _)| rank < *best) {
                best = Some((rank, self.word(input, found, place)));
            }
        }
        best.map(|(_, diagnostic)| diagnostic)
    }

    fn capture(&self, found: &QueryMatch, name: &str) -> Option<Range<usize>> {
        let node =
            found.nodes_for_capture_index(self.query.capture_index_for_name(name)?).next()?;
        // Whether there is a type `null` is for the type checker to say.
        let is_type = self.typed
            && node.kind() == "null"
            && node.parent().is_some_and(|parent| parent.kind() == "literal_type");
        (!is_type).then(|| node.byte_range())
    }

    fn word(&self, input: &Input, found: &QueryMatch, place: Range<usize>) -> Diagnostic {
        let quote = |range: Range<usize>| shortened(&input.source.text[range], 40);
        let property = |key: &str| {
            let setting = self
                .query
                .property_settings(found.pattern_index)
                .iter()
                .find(|each| *each.key == *key)?;
            setting.value.as_deref()
        };
        let message = match (property("construct"), self.chapter_bringing(found.pattern_index)) {
            (Some(construct), Some(chapter)) => {
                format!(
                    "{construct} is not part of {}; chapter {chapter} brings it",
                    input.language
                )
            }
            _ => {
                let part = self.capture(found, "part").map(quote).unwrap_or_default();
                property("message")
                    .unwrap_or_default()
                    .replace("{part}", &part)
                    .replace("{}", &quote(place.clone()))
            }
        };
        Diagnostic::refusal(&input.source.span(place), message)
            .maybe_help(property("help").map(str::to_owned))
    }

    fn chapter_bringing(&self, pattern: usize) -> Option<Chapter> {
        let (start, mut end) = (self.query.start_byte_for_pattern(pattern), 0);
        let file = self.files.iter().find(|rules| {
            end += rules.patterns.len();
            start < end
        });
        file?.until
    }
}
