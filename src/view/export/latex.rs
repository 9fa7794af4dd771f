//! A whole document that needs only the packages of a basic TeX installation.

use super::{Block, Capabilities, Header, PAGE_WIDTH, Slide, Writer, print_lines};
use crate::styled::{Piece, Style, Styled};
use crate::view::RunEnding;
use crate::view::markup::{latex_glyph, latex_text};
use crate::view::steps::Screen;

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

#[derive(Default)]
pub struct Latex {
    width: usize,
}

impl Writer for Latex {
    fn capabilities(&self) -> Capabilities {
        Capabilities {
            has_colour: true,
            has_vector_graphics: true,
            is_paginated: true,
            ..Default::default()
        }
    }

    fn start(&mut self, header: Header, screen: &mut dyn Screen) {
        self.width = header.width;
        let tikz = if header.has_drawings { "\\usepackage{tikz}\n" } else { "" };
        print_lines(format!("{PREAMBLE}{tikz}\\begin{{document}}\n\\small\\ttfamily\n"), screen);
    }

    fn add(&mut self, block: Block, screen: &mut dyn Screen) {
        let text = match block {
            Block::Slide(own) => slide(own),
            Block::Figure(drawing, _) => format!("\\noindent{}\\par\\medskip\n", drawing.tikz()),
            _ => rows(&block.into_rows(), self.width),
        };
        print_lines(text, screen);
    }

    fn finish(&mut self, ending: &RunEnding, summary: Styled, screen: &mut dyn Screen) {
        print_lines(rows(&ending.closing_rows(summary), PAGE_WIDTH) + "\\end{document}\n", screen);
    }
}

/// The minipage keeps a slide from being divided between pages.
fn slide(Slide { output, caption, drawing, notes, .. }: Slide) -> String {
    let [output, caption, notes] = [output, caption, notes].map(|own| rows(&own, PAGE_WIDTH));
    let body = format!("{caption}\\medskip\n{}\\par\\medskip\n{notes}", drawing.tikz());
    format!(
        "{output}\\noindent\\begin{{minipage}}{{\\linewidth}}\n{body}\\end{{minipage}}\\par\\bigskip\n"
    )
}

fn rows(rows: &[Styled], width: usize) -> String {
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
