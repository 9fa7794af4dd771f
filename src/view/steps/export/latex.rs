//! A whole document that needs only the packages of a basic TeX installation.

use super::PAGE_WIDTH;
use crate::styled::{Piece, Style, Styled};
use crate::view::markup::{latex_glyph, latex_text};

const PREAMBLE: &str = r"\documentclass{article}
\usepackage[a4paper,margin=15mm]{geometry}
\usepackage{color}
\definecolor{redex}{rgb}{0.72,0.33,0}
\definecolor{produced}{rgb}{0,0.45,0.2}
\definecolor{remark}{gray}{0.4}
\newcommand{\redex}[1]{\textcolor{redex}{\underline{\smash{#1}}}}
\newcommand{\produced}[1]{\textcolor{produced}{#1}}
\newcommand{\remark}[1]{\textcolor{remark}{#1}}
\newcommand{\cell}[1]{\makebox[\fontcharwd\font`x]{#1}}
\newcommand{\row}[1]{\noindent\mbox{\strut#1}\par}
\pagestyle{empty}
";

pub const END: &str = "\\end{document}";

/// A document with more in its preamble.
pub fn around(preamble: &str, body: &str) -> String {
    start(preamble) + body + END
}

pub fn start(preamble: &str) -> String {
    format!("{PREAMBLE}{preamble}\\begin{{document}}\n\\small\\ttfamily\n")
}

pub fn rows(rows: &[Styled]) -> String {
    rows_within(rows, PAGE_WIDTH)
}

pub fn rows_within(rows: &[Styled], width: usize) -> String {
    let row =
        |row: Styled| format!("\\row{{{}}}\n", row.pieces.iter().map(piece).collect::<String>());
    rows.iter().flat_map(|row| fitted(row, width)).map(row).collect()
}

/// A row as it is printed, on several lines if its escapes make it wider than the page.
fn fitted(row: &Styled, page_width: usize) -> Vec<Styled> {
    const INDENT: &str = "        ";
    let (mut lines, mut line, mut column) = (Vec::new(), Styled::default(), 0);
    for Piece { text, style, emphasis } in &row.pieces {
        for letter in text.chars() {
            let printed = match latex_glyph(letter) {
                Some(_) => letter.to_string(),
                None => letter.escape_unicode().to_string(),
            };
            let width = printed.chars().count();
            if column + width > page_width {
                lines.push(std::mem::replace(&mut line, Styled::plain(INDENT)));
                column = INDENT.len();
            }
            line.push_emphasised(*style, *emphasis, &printed);
            column += width;
        }
    }
    lines.push(line);
    lines
}

fn piece(Piece { text, style, emphasis }: &Piece) -> String {
    let text = latex_text(text);
    match (emphasis.redex, emphasis.produced, style) {
        (true, ..) => format!("\\redex{{{text}}}"),
        (_, true, _) => format!("\\produced{{{text}}}"),
        (.., Style::Faint) => format!("\\remark{{{text}}}"),
        _ => text,
    }
}
