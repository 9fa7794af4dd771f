//! What a student means by the name of a file.

use std::path::Path;

/// Words that mark a file or a folder as something beside the answer.
#[rustfmt::skip]
const ASIDES: [&str; 13] = [
    "old", "draft", "backup", "bak", "copy", "orig", "scratch", "wip", "try", "test", "tests", "template",
    "starter",
];

/// The name without the number that a browser or a platform adds to a second upload, and that number.
/// `hw (2).js` and `hw-2.js` are both version 2 of `hw.js`.
pub fn version(name: &str) -> (String, u64) {
    let end = name.rfind('.').filter(|dot| !name[*dot..].contains('/')).unwrap_or(name.len());
    let (stem, extension) = name.split_at(end);
    let numbered =
        stem.strip_suffix(')').map_or(stem.rsplit_once('-'), |open| open.rsplit_once('('));
    match numbered.and_then(|(base, number)| Some((base, number.parse().ok()?))) {
        Some((base, number)) => (format!("{}{extension}", base.trim_end()), number),
        None => (name.to_owned(), 0),
    }
}

pub fn is_main(name: &str) -> bool {
    Path::new(&version(name).0).file_name().is_some_and(|own| own.eq_ignore_ascii_case("main.js"))
}

pub fn is_aside(name: &str) -> bool {
    name.to_lowercase()
        .split(|letter: char| !letter.is_alphabetic())
        .any(|word| ASIDES.contains(&word))
}
