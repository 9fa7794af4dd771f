//! Values, as the engines and the primitives hand them to each other.

use super::Opaque;
use crate::text::Text;

/// `==` on values is Source's `===`.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Undefined,
    Null,
    Boolean(bool),
    Number(f64),
    String(Text),
    Primitive(PrimitiveId),
    /// A pair is an array of length 2.
    Array(Handle),
    Function(Handle),
    Thunk(Handle),
    Opaque(Opaque),
}

/// An object in one engine's memory. Only that engine can look behind it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Handle(pub u64);

/// A predeclared name: its table in the high byte, and its row there in the low one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PrimitiveId(pub u16);

impl Value {
    pub fn string(text: &str) -> Value {
        Value::String(text.into())
    }

    pub fn handle(&self) -> Option<Handle> {
        match self {
            Value::Array(handle) | Value::Function(handle) | Value::Thunk(handle) => Some(*handle),
            _ => None,
        }
    }

    pub fn is_function(&self) -> bool {
        matches!(self, Value::Function(_) | Value::Primitive(_))
    }

    /// The notation of a value that needs no memory to be printed.
    pub fn atom_text(&self) -> Option<String> {
        match self {
            Value::Undefined => Some("undefined".to_owned()),
            Value::Null => Some("null".to_owned()),
            Value::Boolean(truth) => Some(truth.to_string()),
            Value::Number(number) => Some(with_number_text(*number, str::to_owned)),
            Value::String(text) => Some(text.quoted()),
            Value::Opaque(opaque) => Some(opaque.notation()),
            Value::Primitive(_) | Value::Array(_) | Value::Function(_) | Value::Thunk(_) => None,
        }
    }
}

/// Lends JavaScript's shortest text that reads back as the same number.
pub(super) fn with_number_text<T>(number: f64, read: impl FnOnce(&str) -> T) -> T {
    // Most numbers are small and whole, and need no search for the shortest digits.
    match f64::from(number as i32) == number {
        true => read(itoa::Buffer::new().format(number as i32)),
        false => read(ryu_js::Buffer::new().format(number)),
    }
}

/// Reads an unsigned numeral: decimal, or with a `0x`, `0o` or `0b` prefix.
pub fn parse_number(text: &str) -> Option<f64> {
    let radix = match text.as_bytes() {
        [b'0', b'x' | b'X', ..] => 16,
        [b'0', b'o' | b'O', ..] => 8,
        [b'0', b'b' | b'B', ..] => 2,
        [b'0'..=b'9' | b'.', ..] => return text.parse().ok(),
        _ => return None,
    };
    parse_digits(&text[2..], radix)
}

/// Reads a whole number of any length. It is rounded once if the radix is 10 or a power of two,
/// and otherwise as long as it fits 128 bits.
pub fn parse_digits(digits: &str, radix: u32) -> Option<f64> {
    if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
        return None;
    }
    if radix == 10 {
        return digits.parse().ok();
    }
    let values = digits.chars().filter_map(|digit| digit.to_digit(radix));
    if radix.is_power_of_two() {
        return Some(from_bit_groups(values, radix.ilog2()));
    }
    let roughly = || values.fold(0.0, |total, digit| total * f64::from(radix) + f64::from(digit));
    Some(u128::from_str_radix(digits, radix).map_or_else(|_| roughly(), |exact| exact as f64))
}

/// Keeps the leading bits. Of the others, rounding needs to know only whether any is set.
fn from_bit_groups(groups: impl Iterator<Item = u32>, width: u32) -> f64 {
    let (mut leading, mut scale) = (0_u128, 1.0);
    for group in groups {
        if leading.leading_zeros() >= width {
            leading = leading << width | u128::from(group);
        } else {
            leading |= u128::from(group != 0);
            scale *= f64::from(1 << width);
        }
    }
    leading as f64 * scale
}
