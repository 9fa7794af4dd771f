//! Keeps text as text in a page or a drawing.

use crate::stepper::{SUBSCRIPTS, SUPERSCRIPTS};
use crate::styled::printable;

/// Escapes text for HTML and XML alike.
pub fn escape(text: &str) -> String {
    let text = printable(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// Escapes text for LaTeX's typewriter font. A character that it lacks becomes a Source escape.
pub fn latex_text(text: &str) -> String {
    let escaped = |letter: char| letter.escape_unicode().filter_map(latex_glyph).collect();
    text.chars().map(|letter| latex_glyph(letter).unwrap_or_else(|| escaped(letter))).collect()
}

/// What prints a character in one column. pdfLaTeX stops at one that its fonts lack.
pub fn latex_glyph(letter: char) -> Option<String> {
    Some(match letter {
        ' ' | '\t' => "\\ ".to_owned(),
        '\\' | '{' | '}' | '$' | '&' | '#' | '^' | '_' | '%' | '~' | '"' => {
            format!("\\char{} ", u32::from(letter))
        }
        // Without the braces, two hyphens would form a dash.
        '-' | '─' => "{-}".to_owned(),
        // The typewriter font's straight quote and grave accent.
        '\'' => "\\char13 ".to_owned(),
        '`' => "\\char18 ".to_owned(),
        '⟨' => "\\cell{$\\langle$}".to_owned(),
        '⟩' => "\\cell{$\\rangle$}".to_owned(),
        '…' => "\\cell{\\tiny\\ldots}".to_owned(),
        '│' | '┆' => "|".to_owned(),
        '║' => "\\cell{$\\Vert$}".to_owned(),
        '▸' => "\\cell{$\\triangleright$}".to_owned(),
        _ if let Some(digit) = SUBSCRIPTS.iter().position(|own| *own == letter) => {
            format!("\\cell{{$_{digit}$}}")
        }
        _ if let Some(digit) = SUPERSCRIPTS.iter().position(|own| *own == letter) => {
            format!("\\cell{{$^{digit}$}}")
        }
        // A plus before a term would read as a sum.
        '┌' => "\\cell{$\\lceil$}".to_owned(),
        '┐' => "\\cell{$\\rceil$}".to_owned(),
        '└' => "\\cell{$\\lfloor$}".to_owned(),
        '┘' => "\\cell{$\\rfloor$}".to_owned(),
        '┬' | '┴' | '┼' => "+".to_owned(),
        '●' => "*".to_owned(),
        '▶' => ">".to_owned(),
        '▼' => "v".to_owned(),
        _ if letter.is_ascii_graphic() => letter.to_string(),
        _ => return None,
    })
}
