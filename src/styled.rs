//! Text tagged with what each piece is. Colours are chosen at the edge, by whoever shows it.

use std::borrow::Cow;

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Style {
    #[default]
    Plain,
    Keyword,
    Number,
    String,
    Function,
    Faint,
    Heading,
    Error,
    Success,
}

/// A piece's part in a reduction. What one step produced often holds the next redex.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Emphasis {
    pub redex: bool,
    pub produced: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Piece {
    pub text: String,
    pub style: Style,
    pub emphasis: Emphasis,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Styled {
    pub pieces: Vec<Piece>,
}

impl Styled {
    pub fn new(style: Style, text: &str) -> Styled {
        Styled::default().with(style, text)
    }

    pub fn plain(text: &str) -> Styled {
        Styled::new(Style::Plain, text)
    }

    pub fn with(mut self, style: Style, text: &str) -> Styled {
        self.push(style, text);
        self
    }

    pub fn push(&mut self, style: Style, text: &str) {
        self.push_emphasised(style, Emphasis::default(), text);
    }

    pub fn push_emphasised(&mut self, style: Style, emphasis: Emphasis, text: &str) {
        match self.pieces.last_mut() {
            _ if text.is_empty() => {}
            Some(last) if (last.style, last.emphasis) == (style, emphasis) => last.text += text,
            _ => self.pieces.push(Piece { text: text.to_owned(), style, emphasis }),
        }
    }

    pub fn append(&mut self, other: &Styled) {
        for piece in &other.pieces {
            self.push_emphasised(piece.style, piece.emphasis, &piece.text);
        }
    }

    pub fn followed_by(mut self, other: &Styled) -> Styled {
        self.append(other);
        self
    }

    pub fn joined(lines: &[Styled]) -> Styled {
        let join = |all: Styled, (position, line)| {
            all.with(Style::Plain, if position > 0 { "\n" } else { "" }).followed_by(line)
        };
        lines.iter().enumerate().fold(Styled::default(), join)
    }

    pub fn pad_to(&mut self, width: usize) {
        self.push(Style::Plain, &" ".repeat(width.saturating_sub(self.width())));
    }

    pub fn width(&self) -> usize {
        self.pieces.iter().map(|piece| piece.text.width()).sum()
    }

    pub fn text(&self) -> String {
        self.pieces.iter().map(|piece| piece.text.as_str()).collect()
    }

    /// Prose in one style, broken at spaces.
    pub fn filled(&self, width: usize) -> Styled {
        Styled::new(
            self.pieces.first().map_or(Style::Plain, |piece| piece.style),
            &fill(&self.text(), width).join("\n"),
        )
    }

    pub fn lines(&self) -> Vec<Styled> {
        self.wrapped(usize::MAX)
    }

    /// The lines, with any that is wider than `width` cut into several.
    pub fn wrapped(&self, width: usize) -> Vec<Styled> {
        let (mut lines, mut line, mut column) = (Vec::new(), Styled::default(), 0);
        for Piece { text, style, emphasis } in &self.pieces {
            let mut start = 0;
            for (offset, letter) in text.char_indices() {
                let columns = letter.width().unwrap_or(0);
                if letter == '\n' || (column + columns > width && column > 0) {
                    line.push_emphasised(*style, *emphasis, &text[start..offset]);
                    lines.push(std::mem::take(&mut line));
                    (start, column) = (offset + usize::from(letter == '\n'), 0);
                }
                column += if letter == '\n' { 0 } else { columns };
            }
            line.push_emphasised(*style, *emphasis, &text[start..]);
        }
        lines.push(line);
        lines
    }
}

/// Whether a terminal would obey this character, or reorder text for it, instead of showing it.
pub fn is_unprintable(letter: char) -> bool {
    let reorders = matches!(letter, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    reorders || (letter.is_control() && !matches!(letter, '\n' | '\t'))
}

/// Writes unprintable characters as the escapes that a string literal would use for them.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unprintable) {
        return Cow::Borrowed(text);
    }
    let escape = |letter: char| match is_unprintable(letter) {
        true => format!("\\u{:04x}", u32::from(letter)),
        false => letter.to_string(),
    };
    Cow::Owned(text.chars().map(escape).collect())
}

/// At most `limit` characters of the first line, with `…` for what is left out.
pub fn shortened(text: &str, limit: usize) -> String {
    let kept: String = text.chars().take(limit).take_while(|&letter| letter != '\n').collect();
    if kept.len() < text.len() { kept + "…" } else { kept }
}

/// `1 call`, `1,000 calls`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

pub fn grouped(number: usize) -> String {
    match number / 1000 {
        0 => number.to_string(),
        thousands => format!("{},{:03}", grouped(thousands), number % 1000),
    }
}

/// Breaks prose at spaces.
pub fn fill(text: &str, width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines.last_mut() {
            Some(line) if line.width() + 1 + word.width() <= width => *line += &format!(" {word}"),
            _ => lines.push(word.to_owned()),
        }
    }
    lines
}
