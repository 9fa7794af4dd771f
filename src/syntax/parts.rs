//! A file that declares a top-level name again, cut into inputs that the prompt accepts.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Input, LastSemicolon, Watch, filtered, lower};
use crate::diagnostic::Diagnostic;
use crate::language::Language;
use crate::source::Source;
use crate::term::Variable;

/// Each part repeats the line ends before it, so their number must be bounded.
const MOST_PARTS: usize = 1000;

pub struct FilePart {
    /// Its lines and columns are those of the whole file.
    pub source: Rc<Source>,
    /// Each earlier declaration that this part replaces, with the one that replaces it.
    pub replaced: Vec<(Variable, Variable)>,
}

/// No part declares a name twice. There are none if the file needs no cut, or too many.
pub fn split_at_redeclarations(
    source: &Rc<Source>,
    language: Language,
    watch: &Watch,
) -> Result<Vec<FilePart>, Diagnostic> {
    // The dialect's overloads share a name on purpose, and Yocto declares nothing.
    if language.is_wasm() || language.is_yocto() {
        return Ok(Vec::new());
    }
    let tokens = Default::default();
    let input = Input { source, tokens, language, last_semicolon: LastSemicolon::Required, watch };
    let statements = filtered(&input, input.forest()?, lower::statements)?;

    let (mut parts, mut start, mut replaced) = (Vec::new(), 0, Vec::new());
    let mut latest: FxHashMap<&str, &Variable> = FxHashMap::default();
    for statement in &statements {
        for variable in statement.declared() {
            let Some(earlier) = latest.insert(&variable.name, variable) else { continue };
            if earlier.span.range().start >= start {
                let end = statement.span().range().start;
                parts.push((start..end, std::mem::take(&mut replaced)));
                start = end;
            }
            replaced.push((earlier.clone(), variable.clone()));
        }
    }
    if parts.is_empty() || parts.len() >= MOST_PARTS {
        return Ok(Vec::new());
    }
    parts.push((start..source.text.len(), replaced));
    let part = |(range, replaced): (std::ops::Range<usize>, _)| {
        let place = source.position(range.start);
        let margin = "\n".repeat(place.line - 1) + &" ".repeat(place.column - 1);
        let text = margin + &source.text[range];
        FilePart { source: Source::new(&source.name, &text, source.origin.clone()), replaced }
    };
    let parts = parts.into_iter().take_while(|(range, _)| !watch.stops_before(range.end));
    Ok(parts.map(part).collect())
}
