//! A whole value, apart from any engine, so that the results of two runs can be compared.

use rustc_hash::{FxHashMap, FxHashSet};

use super::notation::leaf_text;
use super::{Definitions, Halt, Host};
use crate::term::{Handle, Value};

/// The host is asked after this many parts.
const POLL_INTERVAL: usize = 1 << 14;

/// From here on a float is whole only because it has no digits left for a fraction.
const LEAST_INEXACT: f64 = 9_007_199_254_740_992.0;

/// The parts of a value, of which the first is the whole. They may share parts, and form cycles.
#[derive(Clone, Debug, Default)]
pub struct Datum {
    pub parts: Vec<Part>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Part {
    Number(f64),
    /// Any other value without parts, in the value notation.
    Atom(Box<str>),
    Function(Box<str>),
    Pair([usize; 2]),
    /// Of another length than 2. Each element comes after its index, and `undefined` is left out.
    Array(usize, Box<[(usize, usize)]>),
    /// It has not been forced, or was left out of a text. It is taken to be whatever it should be.
    Unknown,
}

/// Where two data first differ.
#[derive(Clone, Copy)]
pub struct Difference {
    /// The part of each that differs.
    pub parts: [usize; 2],
    /// The pairs or arrays that hold those, and the position in them.
    pub holders: Option<([usize; 2], usize)>,
}

impl Datum {
    pub fn of(value: &Value, memory: &dyn Definitions, host: &mut dyn Host) -> Result<Datum, Halt> {
        let mut copier = Copier {
            memory,
            parts: Vec::new(),
            copies: FxHashMap::default(),
            unfilled: Vec::new(),
        };
        copier.add(value.clone());
        let mut next_poll = POLL_INTERVAL;
        while let Some((array, place)) = copier.unfilled.pop() {
            copier.parts[place] = match memory.length(array) {
                2 => Part::Pair([0, 1].map(|index| copier.add(memory.element(array, index)))),
                length => {
                    let defined =
                        memory.entries(array).into_iter().filter(|(_, it)| *it != Value::Undefined);
                    Part::Array(
                        length,
                        defined.map(|(index, it)| (index, copier.add(it))).collect(),
                    )
                }
            };
            if copier.parts.len() > next_poll {
                next_poll = copier.parts.len() + POLL_INTERVAL;
                host.poll(0)?;
            }
        }
        Ok(Datum { parts: copier.parts })
    }

    pub fn is_complete(&self) -> bool {
        !self.parts.contains(&Part::Unknown)
    }

    /// Whether it is a list, and its elements; or those of an array, which a pair is too.
    pub fn elements(&self) -> Option<(bool, Vec<usize>)> {
        let (mut elements, mut rest) = (Vec::new(), 0);
        loop {
            match &self.parts[rest] {
                Part::Pair([head, tail]) if elements.len() < self.parts.len() => {
                    elements.push(*head);
                    rest = *tail;
                }
                Part::Atom(end) if &**end == "null" => return Some((true, elements)),
                Part::Pair(_) | Part::Unknown => return None,
                _ => {
                    let (_, entries) = self.parts[0].entries()?;
                    return Some((false, entries.into_iter().map(|(_, it)| it).collect()));
                }
            }
        }
    }

    /// Compares from a part of each. Heads come before tails, and sharing does not count.
    pub fn difference(
        &self,
        other: &Datum,
        parts: [usize; 2],
        tolerance: f64,
    ) -> Option<Difference> {
        let (mut pending, mut seen) =
            (vec![Difference { parts, holders: None }], FxHashSet::default());
        while let Some(here) = pending.pop() {
            match (&self.parts[here.parts[0]], &other.parts[here.parts[1]]) {
                (Part::Unknown, _) => {}
                (Part::Number(own), Part::Number(its)) if are_close(*own, *its, tolerance) => {}
                (own, its)
                    if let Some(((length, own), (its_length, its))) =
                        own.entries().zip(its.entries()) =>
                {
                    if !seen.insert(here.parts) {
                        continue;
                    }
                    let aligned =
                        own.iter().zip(&its).take_while(|(own, its)| own.0 == its.0).count();
                    if length != its_length || aligned < own.len().max(its.len()) {
                        return Some(Difference { holders: Some((here.parts, aligned)), ..here });
                    }
                    let inner = |position: usize| Difference {
                        parts: [own[position].1, its[position].1],
                        holders: Some((here.parts, position)),
                    };
                    pending.extend((0..aligned).rev().map(inner));
                }
                (own, its) if own == its => {}
                _ => return Some(here),
            }
        }
        None
    }

    /// A part in the notation of pairs, on one line, as far as `room` bytes go. If it has elements,
    /// those before the position `first` are left out.
    pub fn text(&self, part: usize, first: usize, room: usize) -> String {
        // A piece is some punctuation, and then perhaps a part.
        let (mut text, mut pieces, mut first) = (String::new(), vec![("", Some(part))], first);
        while let Some((punctuation, part)) = pieces.pop().filter(|_| text.len() <= room) {
            text += punctuation;
            match part.map(|part| &self.parts[part]) {
                Some(Part::Number(number)) => text.extend(Value::Number(*number).atom_text()),
                Some(Part::Atom(own) | Part::Function(own)) => text += &own.replace('\n', " "),
                Some(holder) if let Some((_, entries)) = holder.entries() => {
                    let skipped = std::mem::take(&mut first);
                    text += if skipped > 0 { "…" } else { "[" };
                    pieces.push(("]", None));
                    let shown = entries.iter().skip(skipped).take(room).enumerate().rev();
                    pieces.extend(
                        shown.map(|(at, (_, part))| (if at > 0 { ", " } else { "" }, Some(*part))),
                    );
                }
                Some(_) => text.push('…'),
                None => {}
            }
        }
        text
    }
}

impl Part {
    /// The length of a pair or an array, and its elements after their indexes.
    fn entries(&self) -> Option<(usize, Vec<(usize, usize)>)> {
        match self {
            Part::Pair([head, tail]) => Some((2, vec![(0, *head), (1, *tail)])),
            Part::Array(length, entries) => Some((*length, entries.to_vec())),
            _ => None,
        }
    }
}

/// The tolerance is relative, but absolute between -1 and 1. Two whole numbers must be equal.
pub fn are_close(one: f64, other: f64, tolerance: f64) -> bool {
    let is_whole = |number: f64| number.fract() == 0.0 && number.abs() < LEAST_INEXACT;
    let scale = one.abs().max(other.abs()).max(1.0);
    let may_differ = !(is_whole(one) && is_whole(other)) && scale.is_finite();
    one == other
        || (one.is_nan() && other.is_nan())
        || (may_differ && (one - other).abs() <= tolerance * scale)
}

struct Copier<'a> {
    memory: &'a dyn Definitions,
    parts: Vec<Part>,
    copies: FxHashMap<Handle, usize>,
    /// The arrays that have a place among the parts, and no contents there yet.
    unfilled: Vec<(Handle, usize)>,
}

impl Copier<'_> {
    fn add(&mut self, value: Value) -> usize {
        let (value, place) = (self.memory.settled(value), self.parts.len());
        if let Some(earlier) = value.handle().map(|it| *self.copies.entry(it).or_insert(place))
            && earlier != place
        {
            return earlier;
        }
        self.parts.push(match value {
            Value::Number(number) => Part::Number(number),
            Value::Array(array) => {
                self.unfilled.push((array, place));
                Part::Unknown
            }
            Value::Thunk(_) => Part::Unknown,
            _ if value.is_function() => Part::Function(leaf_text(&value, self.memory).into()),
            _ => Part::Atom(leaf_text(&value, self.memory).into()),
        });
        place
    }
}
