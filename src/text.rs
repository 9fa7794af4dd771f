//! Source's strings: sequences of UTF-16 units, cheap to copy and to extend at either end.

use std::cell::{Ref, RefCell};
use std::cmp::Ordering;
use std::fmt::{self, Write};
use std::ops::Deref;
use std::rc::Rc;

/// The most units that fit beside the tag in the space of the long form.
const SHORT: usize = 11;

/// A shorter string is copied, so that a literal never keeps a grown buffer alive.
const WORTH_SHARING: usize = 64;

#[derive(Clone)]
pub struct Text(Form);

#[derive(Clone)]
enum Form {
    Short { length: u8, units: [u16; SHORT] },
    Long { buffer: Rc<RefCell<Buffer>>, start: i32, length: u32 },
}

/// Units are only ever added at the ends, so every string is a stable window on its buffer.
/// The string that reaches an end may grow there in place, which makes repeated `+` linear.
struct Buffer {
    units: Vec<u16>,
    /// How many units at the front are spare room.
    spare: usize,
    /// The index that a window's `start` counts from.
    origin: usize,
}

pub enum Units<'a> {
    Short(&'a [u16]),
    Long(Ref<'a, [u16]>),
}

impl Text {
    /// As in V8, to within a few units.
    pub const MAX_LENGTH: usize = 1 << 29;

    pub fn from_units(units: &[u16]) -> Text {
        Text::joined(units, &[])
    }

    fn joined(left: &[u16], right: &[u16]) -> Text {
        let length = left.len() + right.len();
        if length <= SHORT {
            let mut units = [0; SHORT];
            units[..left.len()].copy_from_slice(left);
            units[left.len()..length].copy_from_slice(right);
            return Text(Form::Short { length: length as u8, units });
        }
        let buffer = Buffer { units: [left, right].concat(), spare: 0, origin: 0 };
        Text(Form::Long { buffer: Rc::new(RefCell::new(buffer)), start: 0, length: length as u32 })
    }

    pub fn len(&self) -> usize {
        match self.0 {
            Form::Short { length, .. } => length.into(),
            Form::Long { length, .. } => length as usize,
        }
    }

    /// The memory that would be freed with this string.
    pub fn own_bytes(&self) -> usize {
        match &self.0 {
            Form::Long { buffer, length, .. } if Rc::strong_count(buffer) == 1 => {
                *length as usize * size_of::<u16>()
            }
            _ => 0,
        }
    }

    pub fn units(&self) -> Units<'_> {
        match &self.0 {
            Form::Short { length, units } => Units::Short(&units[..usize::from(*length)]),
            Form::Long { buffer, start, length } => {
                Units::Long(Ref::map(buffer.borrow(), |buffer| {
                    &buffer.units[buffer.index(*start)..][..*length as usize]
                }))
            }
        }
    }

    /// At most `length` units from the start, without cutting a character in half.
    pub fn start(&self, length: usize) -> Text {
        let units = self.units();
        let continues = units.get(length).is_some_and(|unit| (0xdc00..0xe000).contains(unit));
        Text::from_units(&units[..length.saturating_sub(continues.into()).min(units.len())])
    }

    /// The caller keeps the result within [`Text::MAX_LENGTH`].
    pub fn concatenate(&self, right: &Text) -> Text {
        let grown = if self.len() >= right.len() {
            self.grow(right, End::Back)
        } else {
            right.grow(self, End::Front)
        };
        grown.unwrap_or_else(|| Text::joined(&self.units(), &right.units()))
    }

    fn grow(&self, addition: &Text, end: End) -> Option<Text> {
        let Form::Long { buffer: shared, start, length } = &self.0 else { return None };
        if self.len() < WORTH_SHARING {
            return None;
        }
        let added = addition.units();
        // This fails when the addition is a window on the same buffer.
        let mut buffer = shared.try_borrow_mut().ok()?;
        let first = buffer.index(*start);
        let start = match end {
            End::Back if first + self.len() == buffer.units.len() => {
                buffer.units.extend_from_slice(&added);
                *start
            }
            End::Front if first == buffer.spare => {
                buffer.prepend(&added);
                start - added.len() as i32
            }
            _ => return None,
        };
        Some(Text(Form::Long {
            buffer: shared.clone(),
            start,
            length: length + added.len() as u32,
        }))
    }

    /// In double quotes and with escapes, as the value notation has it.
    pub fn quoted(&self) -> String {
        let mut quoted = String::from('"');
        for letter in char::decode_utf16(self.units().iter().copied()) {
            match letter.map_err(|lone| lone.unpaired_surrogate()) {
                Ok('"') => quoted += "\\\"",
                Ok('\\') => quoted += "\\\\",
                Ok('\u{8}') => quoted += "\\b",
                Ok('\u{c}') => quoted += "\\f",
                Ok('\n') => quoted += "\\n",
                Ok('\r') => quoted += "\\r",
                Ok('\t') => quoted += "\\t",
                Ok(letter) if letter >= ' ' => quoted.push(letter),
                Ok(control) => quoted += &format!("\\u{:04x}", u32::from(control)),
                Err(lone) => quoted += &format!("\\u{lone:04x}"),
            }
        }
        quoted + "\""
    }
}

/// JavaScript's white space, which is not quite Unicode's.
pub fn is_space(letter: char) -> bool {
    (letter.is_whitespace() && letter != '\u{85}') || letter == '\u{feff}'
}

enum End {
    Front,
    Back,
}

impl Buffer {
    fn index(&self, start: i32) -> usize {
        self.origin.wrapping_add_signed(start as isize)
    }

    fn prepend(&mut self, added: &[u16]) {
        if self.spare < added.len() {
            let room = added.len() + self.units.len();
            self.units.splice(0..0, std::iter::repeat_n(0, room));
            self.spare += room;
            self.origin += room;
        }
        self.spare -= added.len();
        self.units[self.spare..][..added.len()].copy_from_slice(added);
    }
}

impl Deref for Units<'_> {
    type Target = [u16];

    fn deref(&self) -> &[u16] {
        match self {
            Units::Short(units) => units,
            Units::Long(units) => units,
        }
    }
}

impl From<&str> for Text {
    fn from(text: &str) -> Text {
        if text.len() > SHORT {
            return Text::from_units(&text.encode_utf16().collect::<Vec<_>>());
        }
        let mut units = [0; SHORT];
        let length =
            units.iter_mut().zip(text.encode_utf16()).map(|(slot, unit)| *slot = unit).count();
        Text(Form::Short { length: length as u8, units })
    }
}

impl PartialEq for Text {
    fn eq(&self, other: &Text) -> bool {
        match (&self.0, &other.0) {
            // Unused units are zero.
            (
                Form::Short { length, units },
                Form::Short { length: other_length, units: other_units },
            ) => length == other_length && units == other_units,
            _ => self.len() == other.len() && *self.units() == *other.units(),
        }
    }
}

impl PartialOrd for Text {
    fn partial_cmp(&self, other: &Text) -> Option<Ordering> {
        Some(self.units().cmp(&other.units()))
    }
}

/// The characters themselves; a lone surrogate becomes U+FFFD.
impl fmt::Display for Text {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        char::decode_utf16(self.units().iter().copied()).try_for_each(|letter| {
            formatter.write_char(letter.unwrap_or(char::REPLACEMENT_CHARACTER))
        })
    }
}

impl fmt::Debug for Text {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.quoted())
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn the_start_of_a_text_holds_only_whole_characters() {
        let starts = [1, 2, 3, 9].map(|length| Text::from("a😀b").start(length).to_string());
        assert_eq!(starts, ["a", "a", "a😀", "a😀b"]);
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(200))]

        #[test]
        fn growing_in_place_never_changes_an_older_string(
            joins in prop::collection::vec((0..8usize, 0..8usize), 1..16),
        ) {
            let mut models = vec!["ab".repeat(40), "é".to_owned(), "😀xyz".repeat(3), String::new()];
            let mut texts: Vec<Text> = models.iter().map(|model| model.as_str().into()).collect();
            for (left, right) in joins {
                let recent = |back: usize| models.len() - 1 - back % models.len();
                let (left, right) = (recent(left), recent(right));
                texts.push(texts[left].concatenate(&texts[right]));
                models.push(models[left].clone() + &models[right]);
            }
            prop_assert_eq!(texts.iter().map(Text::to_string).collect::<Vec<_>>(), models);
        }
    }
}
