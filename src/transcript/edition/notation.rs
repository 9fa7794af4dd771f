//! Writes a value from a listing in one notation. A listing has several for the same value:
//! `list(1, 2)` is also `pair(1, p)` where `p = list(2)`, if earlier steps gave that pair a name.

use crate::stepper::SUBSCRIPTS;
use crate::syntax::is_name_part;

/// A value may be cyclic, so it is cut after this many names inside each other, or this many bytes.
const DEEPEST_NAME: usize = 50;
const MOST_BYTES: usize = 10_000;

/// Stands for a part that a text does not give. No listing holds this character.
pub const GAP: char = '\0';

/// What a name stands for, if `where` tells.
pub type Store<'a> = &'a dyn Fn(&str) -> Option<String>;

enum Open {
    List { length: usize },
    Pair,
    Array,
    Parameters,
}

/// In box notation, with names replaced by their contents. `text` has no spaces outside strings.
/// Like it, the result may have gaps, and it ends with one if it is cut short.
pub fn boxed(text: &str, store: Store) -> String {
    let mut written = String::new();
    if write(text, store, 0, &mut written).is_none() {
        written.push(GAP);
    }
    written
}

/// Whether two texts can stand for one value, on all that either gives of it.
pub fn agree(recorded: &str, now: &str) -> bool {
    let [own, theirs] = [recorded, now].map(|text| text.split(GAP).collect::<Vec<_>>());
    match (&own[..], &theirs[..]) {
        (pieces, [whole]) | ([whole], pieces) => holds_in_order(whole, pieces),
        ([first, middle @ .., last], [their_first, their_middle @ .., their_last]) => {
            (first.starts_with(their_first) || their_first.starts_with(first))
                && (last.ends_with(their_last) || their_last.ends_with(last))
                && (middle.len() != their_middle.len() || middle == their_middle)
        }
        _ => false,
    }
}

/// Whether `whole` is these pieces, with any text between them.
fn holds_in_order(whole: &str, pieces: &[&str]) -> bool {
    let [first, middle @ .., last] = pieces else { return pieces == [whole] };
    let inside = whole.strip_prefix(first).and_then(|rest| rest.strip_suffix(last));
    let after = |rest: &'_ str, piece: &&str| rest.find(piece).map(|at| at + piece.len());
    inside.is_some_and(|mut rest| {
        middle.iter().all(|piece| after(rest, piece).map(|end| rest = &rest[end..]).is_some())
    })
}

/// `None` if the value was cut short.
fn write(mut text: &str, store: Store, depth: usize, written: &mut String) -> Option<()> {
    let mut open = Vec::new();
    while !text.is_empty() {
        if depth > DEEPEST_NAME || written.len() > MOST_BYTES {
            return None;
        }
        let token;
        (token, text) = text.split_at(token_length(text));
        let is_parameter = text.starts_with("=>") || matches!(open.last(), Some(Open::Parameters));
        match token {
            "list" | "pair" if text.starts_with('(') => {
                text = &text[1..];
                open.push(if token == "list" { Open::List { length: 1 } } else { Open::Pair });
                written.push('[');
            }
            "[" | "(" => {
                open.push(if token == "[" { Open::Array } else { Open::Parameters });
                *written += token;
            }
            "," if let Some(Open::List { length }) = open.last_mut() => {
                *length += 1;
                *written += ",[";
            }
            ")" | "]" => match open.pop() {
                // Nothing tells how many pairs the gap stands for.
                Some(Open::List { .. }) if written.ends_with(GAP) => {}
                Some(Open::List { length }) => *written += &format!(",null{}", "]".repeat(length)),
                Some(Open::Pair) => written.push(']'),
                _ => *written += token,
            },
            _ if !is_parameter && let Some(contents) = store(token) => {
                write(&contents, store, depth + 1, written)?;
            }
            // A listing explains such a name once, perhaps long before its end.
            _ if token.ends_with(SUBSCRIPTS) => written.push(GAP),
            _ => *written += without_suffix(token),
        }
    }
    Some(())
}

/// That of a string, a word or a single sign.
fn token_length(text: &str) -> usize {
    if let Some(inside) = text.strip_prefix('"') {
        let mut after_backslash = false;
        let closing = inside.find(|letter| {
            let closes = letter == '"' && !after_backslash;
            after_backslash = letter == '\\' && !after_backslash;
            closes
        });
        return closing.map_or(text.len(), |offset| offset + 2);
    }
    let word = text.len()
        - text
            .trim_start_matches(|letter| is_name_part(letter) || SUBSCRIPTS.contains(&letter))
            .len();
    word.max(text.chars().next().map_or(0, char::len_utf8))
}

/// `x`, for a name that a step has renamed to `x_1`.
fn without_suffix(token: &str) -> &str {
    let renamed = token.rsplit_once('_').filter(|(_, suffix)| suffix.parse::<usize>().is_ok());
    renamed.map_or(token, |(name, _)| name)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn store(name: &str) -> Option<String> {
        let entries = [("p", "list(2)"), ("p_1", "[3]"), ("ring", "pair(1,ring)")];
        entries.iter().find(|entry| entry.0 == name).map(|entry| entry.1.to_owned())
    }

    #[test]
    fn every_way_of_writing_a_value_comes_to_the_same() {
        for (text, expected) in [
            ("list(1,2)", "[1,[2,null]]"),
            ("pair(1,p)", "[1,[2,null]]"),
            ("[p_1,f_1,\"p_1\\\",\"]", "[[3],f,\"p_1\\\",\"]"),
            ("list(1,(p,y_2)=>y_2)", "[1,[(p,y)=>y,null]]"),
            ("pair(list(1,\0),3)", "[[1,[\0,3]"),
        ] {
            assert_eq!(boxed(text, &store), expected);
        }
        assert_eq!(boxed("ring", &store), "[1,".repeat(DEEPEST_NAME) + "\0");
    }

    #[test]
    fn what_stands_after_a_gap_counts_too() {
        assert!(agree("[[1,[\0,3]", "[[1,[2,null]],3]") && agree("[1,\0,3]", "[1,2,\0,3]"));
        assert!(!agree("[[1,[\0,3]", "[[1,[2,null]],4]") && !agree("[1,\0,3]", "[1,\0,4]"));
        assert!(!agree("x=>\0+x*\0", "x=>\0-x*\0") && !agree("x=>x+1", "x=>x+12"));
    }
}
