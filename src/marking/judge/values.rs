//! Compares whole values, and says how they differ.

use super::lines::{LONGEST_QUOTE, contrast};
use crate::runtime::datum::{Datum, Difference, Part};
use crate::styled::{counted, shortened};

/// In bytes, for a text in which a difference is then looked for.
const ROOM: usize = 1 << 16;

/// In bytes, for the text by which elements are sorted.
const LONGEST_KEY: usize = 200;

pub struct Mismatch {
    pub reason: String,
    /// What differs is the text of two functions.
    pub is_of_functions: bool,
}

pub fn compare(wanted: &Datum, found: &Datum, any_order: bool, tolerance: f64) -> Option<Mismatch> {
    let difference = wanted.difference(found, [0, 0], tolerance)?;
    let [own, its] = difference.parts;
    let is_of_functions =
        matches!((&wanted.parts[own], &found.parts[its]), (Part::Function(_), Part::Function(_)));
    let reason = match wanted.elements().zip(found.elements()).filter(|_| any_order) {
        Some(((is_list, own), (is_list_too, its))) if is_list == is_list_too => {
            unmatched((wanted, own), (found, its), tolerance)?
        }
        _ => describe(wanted, found, difference),
    };
    Some(Mismatch { reason, is_of_functions })
}

pub fn has_function(datum: &Datum) -> bool {
    datum.parts.iter().any(|part| matches!(part, Part::Function(_)))
}

/// Short values are shown whole, and others from the element before the one that differs.
fn describe(wanted: &Datum, found: &Datum, Difference { parts, holders }: Difference) -> String {
    let texts = |[own, its]: [usize; 2], first, room| {
        [wanted.text(own, first, room), found.text(its, first, room)]
    };
    let whole = texts([0, 0], 0, 4 * LONGEST_QUOTE);
    let [own, its] = match holders {
        _ if whole.iter().all(|text| text.chars().count() <= LONGEST_QUOTE) => whole,
        Some((holders, position)) => {
            let is_inside = holders != [0, 0] && position < 2;
            let texts = texts(holders, position.saturating_sub(1), ROOM);
            texts.map(|text| if is_inside { format!("…{text}") } else { text })
        }
        None => texts(parts, 0, ROOM),
    };
    contrast(&own, &its)
}

/// Sorting by text brings nearly all equal elements opposite each other, so few are searched for.
fn unmatched(
    (wanted, own): (&Datum, Vec<usize>),
    (found, its): (&Datum, Vec<usize>),
    tolerance: f64,
) -> Option<String> {
    if own.len() != its.len() {
        return Some(format!("expected {}, got {}", counted(own.len(), "element"), its.len()));
    }
    let [own, its] = [(wanted, own), (found, its)].map(|(datum, mut elements)| {
        elements.sort_by_cached_key(|element| datum.text(*element, 0, LONGEST_KEY));
        elements
    });
    let are_alike = |own, its| wanted.difference(found, [own, its], tolerance).is_none();
    let (own, mut its): (Vec<_>, Vec<_>) =
        own.into_iter().zip(its).filter(|(own, its)| !are_alike(*own, *its)).unzip();
    for element in own {
        let Some(partner) = its.iter().position(|its| are_alike(element, *its)) else {
            let text = shortened(&wanted.text(element, 0, LONGEST_KEY), LONGEST_QUOTE);
            return Some(format!("the element {text} is missing"));
        };
        its.remove(partner);
    }
    None
}
