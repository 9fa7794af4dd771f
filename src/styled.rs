//! Text tagged with what each piece is. Colours are chosen at the edge, by whoever shows it.

use std::borrow::Cow;
use std::ops::Range;

use unicode_segmentation::UnicodeSegmentation;
use unicode_width::UnicodeWidthStr;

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
    /// A cell of a picture: the red, green and blue of its two halves.
    Pixels {
        top: [u8; 3],
        bottom: [u8; 3],
    },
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

/// Plain text, without a copy of it.
impl From<String> for Styled {
    fn from(text: String) -> Styled {
        let piece = Piece { text, style: Style::Plain, emphasis: Emphasis::default() };
        Styled { pieces: Some(piece).into_iter().filter(|piece| !piece.text.is_empty()).collect() }
    }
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

    /// Like `followed_by`, but without copying the other's text.
    pub fn joined_with(mut self, other: Styled) -> Styled {
        if self.pieces.is_empty() {
            return other;
        }
        self.pieces.extend(other.pieces);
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
        self.pieces.iter().map(|piece| columns(&piece.text)).sum()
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
        let may_cut = width < usize::MAX;
        for Piece { text, style, emphasis } in &self.pieces {
            for (position, part) in text.split('\n').enumerate() {
                if position > 0 {
                    lines.push(std::mem::take(&mut line));
                    column = 0;
                }
                let mut start = 0;
                for (offset, grapheme) in part.grapheme_indices(true).take_while(|_| may_cut) {
                    if column + grapheme.width() > width && column > 0 {
                        line.push_emphasised(*style, *emphasis, &part[start..offset]);
                        lines.push(std::mem::take(&mut line));
                        (start, column) = (offset, 0);
                    }
                    column += grapheme.width();
                }
                line.push_emphasised(*style, *emphasis, &part[start..]);
            }
        }
        lines.push(line);
        lines
    }
}

/// The columns that a line of text takes.
pub fn columns(text: &str) -> usize {
    // Listings measure every piece of every row, and those are nearly all plain.
    if text.is_ascii() { text.len() } else { text.width() }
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

/// At most `limit` graphemes of the first line, with `…` for what is left out. A number is never
/// cut so that it seems to have another size.
pub fn shortened(text: &str, limit: usize) -> String {
    let kept = text.graphemes(true).take(limit).take_while(|grapheme| !grapheme.ends_with('\n'));
    let cut: usize = kept.map(str::len).sum();
    if cut == text.len() {
        return text.to_owned();
    }
    match number_across(text, cut).filter(|number| !keeps_size(text, number, cut)) {
        None => format!("{}…", &text[..cut]),
        Some(number) => match with_exponent(text, limit) {
            Some(short) => short,
            None => format!("{}…", &text[..number.start]),
        },
    }
}

/// The number that a cut would divide, without its sign. Digits in names and strings are none.
fn number_across(text: &str, cut: usize) -> Option<Range<usize>> {
    let (mut start, mut is_quoted, mut is_escaped) = (0, false, false);
    let mut previous = ' ';
    for (offset, letter) in text.char_indices().chain([(text.len(), ' ')]) {
        let is_exponent_sign = matches!(letter, '+' | '-') && previous == 'e';
        let is_in_word = letter.is_alphanumeric() || matches!(letter, '_' | '$' | '.');
        if !is_in_word && !is_exponent_sign {
            if offset >= cut {
                let word = &text[start..offset];
                let is_number = word.starts_with(|first: char| first.is_ascii_digit())
                    && word.parse::<f64>().is_ok();
                return (is_number && !is_quoted && start < cut && cut < offset)
                    .then_some(start..offset);
            }
            start = offset + letter.len_utf8();
        }
        is_quoted ^= letter == '"' && !is_escaped;
        (is_escaped, previous) = (letter == '\\' && !is_escaped, letter);
    }
    None
}

/// Whether the cut takes only the later digits of a fraction.
fn keeps_size(text: &str, number: &Range<usize>, cut: usize) -> bool {
    let kept = &text[number.start..cut];
    kept.contains('.')
        && kept.contains(|digit| matches!(digit, '1'..='9'))
        && !text[number.clone()].contains(['e', 'E'])
}

/// A text that is one number, as `3.33…e-8`, if `limit` leaves room for a digit.
fn with_exponent(text: &str, limit: usize) -> Option<String> {
    let scientific = format!("{:e}", text.parse::<f64>().ok()?);
    let (digits, exponent) = scientific.split_once('e')?;
    let exponent = format!("e{:+}", exponent.parse::<i32>().ok()?);
    let room = limit.checked_sub(exponent.len()).filter(|room| *room >= "-1.2".len())?;
    Some(match digits.get(..room).filter(|kept| kept.len() < digits.len()) {
        Some(kept) => format!("{kept}…{exponent}"),
        None => format!("{digits}{exponent}"),
    })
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shortened_number_keeps_its_size() {
        for (text, short) in [
            ("3.3333333333333335", "3.333333333333…"),
            ("3.3333333333333334e-8", "3.333333333…e-8"),
            ("-1.2345678901234e+25", "-1.2345678…e+25"),
            ("123456789012345680000", "1.23456789…e+20"),
            ("100000000000000000000", "1e+20"),
            ("f(1, 123456789012345)", "f(1, …"),
            ("f(1, 1.23456789e-9)", "f(1, …"),
            ("\"a 1234567890123456\"", "\"a 12345678901…"),
            ("name_1234567890123456", "name_123456789…"),
        ] {
            assert_eq!(shortened(text, 14), short);
        }
    }

    #[test]
    fn a_grapheme_is_never_divided() {
        let family = "👩\u{200d}👩\u{200d}👧";
        assert_eq!(shortened(&family.repeat(3), 2), family.repeat(2) + "…");
        let lines = Styled::plain(&family.repeat(3)).wrapped(4);
        assert_eq!(lines, [Styled::plain(&family.repeat(2)), Styled::plain(family)]);
    }
}
