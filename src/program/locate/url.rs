//! URLs as people write them.

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};

/// What people type in a URL, though it may hold them only as escapes. So with all but ASCII.
const UNSAFE: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'<')
    .add(b'>')
    .add(b'\\')
    .add(b'^')
    .add(b'`')
    .add(b'{')
    .add(b'|')
    .add(b'}');

pub fn escaped(url: &str) -> String {
    utf8_percent_encode(url, UNSAFE).to_string()
}

/// A URL or relative reference as written, and then with `extension` at the end of its path.
pub fn spellings(written: &str, extension: &str) -> Vec<String> {
    let without_fragment = written.split('#').next().unwrap_or(written);
    let url = escaped(without_fragment);
    let (path, query) = url.split_at(url.find('?').unwrap_or(url.len()));
    let extended = (!path.ends_with(extension)).then(|| format!("{path}{extension}{query}"));
    [url].into_iter().chain(extended).collect()
}

pub fn join(base: &str, reference: &str) -> Option<String> {
    let url = oxiri::Iri::parse(base).ok()?.resolve(&oxiri::IriRef::parse(reference).ok()?).ok()?;
    matches!(url.scheme(), "http" | "https").then(|| url.into_inner())
}
