//! The value notation of `display`, `stringify` and their kin.

use rustc_hash::FxHashSet;

use super::{Fault, Host, Memory, is_list};
use crate::styled::shortened;
use crate::term::{Handle, Value, function_text};

/// An array inside more arrays than this is cut off, which also bounds the recursion here.
pub const MAX_NESTING: usize = 100;

/// Shared structure can have an astronomically long text.
pub const MAX_TEXT_BYTES: usize = 64 << 20;

/// The host is asked after this many bytes.
const POLL_BYTES: usize = 1 << 16;

#[derive(Clone, Copy)]
pub struct Notation {
    /// Whether proper lists print as `list(...)`.
    pub lists: bool,
    pub indent: usize,
    /// The most UTF-16 units between an array's brackets on one line.
    pub width: usize,
}

pub fn stringify(value: &Value, memory: &dyn Memory, host: &mut dyn Host) -> Result<String, Fault> {
    Notation::PAIRS.text(value, memory, host)
}

impl Notation {
    pub const PAIRS: Notation = Notation { lists: false, indent: 2, width: 80 };
    pub const LISTS: Notation = Notation { lists: true, ..Notation::PAIRS };

    pub fn text(
        self,
        value: &Value,
        memory: &dyn Memory,
        host: &mut dyn Host,
    ) -> Result<String, Fault> {
        if !matches!(value, Value::Array(_)) {
            return Ok(leaf_text(value, memory));
        }
        let mut writer = Writer::new(self, memory);
        let mut output = Output::new(host);
        writer.write(value, self.lists, 0, &mut output)?;
        Ok(output.text)
    }
}

struct Output<'a> {
    text: String,
    host: &'a mut dyn Host,
    polled_at: usize,
}

impl<'a> Output<'a> {
    fn new(host: &'a mut dyn Host) -> Output<'a> {
        Output { text: String::new(), host, polled_at: 0 }
    }

    fn push(&mut self, text: &str) -> Result<(), Fault> {
        self.text += text;
        if self.text.len() > MAX_TEXT_BYTES {
            return Err(Fault::TooLargeToPrint);
        }
        if self.text.len() > self.polled_at + POLL_BYTES {
            self.polled_at = self.text.len();
            self.host.poll(self.text.len())?;
        }
        Ok(())
    }

    fn push_indented(&mut self, text: &str, indent: usize) -> Result<(), Fault> {
        self.push(&text.replace('\n', &format!("\n{:indent$}", "")))
    }
}

struct Writer<'a> {
    notation: Notation,
    memory: &'a dyn Memory,
    /// The arrays around the one being printed.
    path: Vec<Handle>,
    /// The pairs known to start no list. Finding that out again for each tail would walk the whole chain.
    improper: FxHashSet<Handle>,
}

/// An array, seen as what it prints as.
struct Sequence<'a> {
    array: Handle,
    is_list: bool,
    /// Whether lists inside it print as lists.
    lists: bool,
    items: Box<dyn Iterator<Item = Value> + 'a>,
}

impl<'a> Writer<'a> {
    fn new(notation: Notation, memory: &'a dyn Memory) -> Writer<'a> {
        Writer { notation, memory, path: Vec::new(), improper: FxHashSet::default() }
    }

    /// The text of a value that has no parts to print, or else its parts.
    fn inspect(&mut self, value: &Value, lists: bool) -> Result<Sequence<'a>, String> {
        let memory = self.memory;
        let &Value::Array(array) = value else { return Err(leaf_text(value, memory)) };
        if self.path.contains(&array) {
            return Err("...<circular>".to_owned());
        } else if self.path.len() > MAX_NESTING {
            return Err("...<truncated>".to_owned());
        }
        let is_list = lists && !self.improper.contains(&array) && is_list(value, memory);
        if lists && !is_list && memory.length(array) == 2 {
            self.improper
                .extend([array].into_iter().chain(memory.as_pair(&memory.element(array, 1))));
        }
        let items: Box<dyn Iterator<Item = Value>> = match is_list {
            true => Box::new(super::chain::elements(value, memory)),
            false => {
                Box::new((0..memory.length(array)).map(move |index| memory.element(array, index)))
            }
        };
        Ok(Sequence { array, is_list, lists: lists && memory.length(array) == 2, items })
    }

    fn write(
        &mut self,
        value: &Value,
        lists: bool,
        indent: usize,
        output: &mut Output,
    ) -> Result<(), Fault> {
        let sequence = match self.inspect(value, lists) {
            Ok(sequence) => sequence,
            Err(text) => return output.push_indented(&text, indent),
        };
        let (open, close) = brackets(sequence.is_list);
        let (mut line, mut room) = (String::new(), self.notation.width + open.len() + close.len());
        if self.write_flat(value, lists, &mut line, &mut room).is_some() {
            return output.push(&line);
        }
        let step = if sequence.is_list { open.len() } else { self.notation.indent.max(1) };
        let is_pair = !sequence.is_list && self.memory.length(sequence.array) == 2;
        output.push(&format!("{open:step$}"))?;
        self.path.push(sequence.array);
        for (position, item) in sequence.items.enumerate() {
            let indent = if is_pair && position == 1 { indent } else { indent + step };
            if position > 0 {
                output.push_indented(",\n", indent)?;
            }
            self.write(&item, sequence.lists, indent, output)?;
        }
        self.path.pop();
        output.push(close)
    }

    /// Gives up as soon as the text has a line end or is longer than `room`.
    fn write_flat(
        &mut self,
        value: &Value,
        lists: bool,
        line: &mut String,
        room: &mut usize,
    ) -> Option<()> {
        fn push(text: &str, line: &mut String, room: &mut usize) -> Option<()> {
            *room =
                room.checked_sub(text.encode_utf16().count()).filter(|_| !text.contains('\n'))?;
            line.push_str(text);
            Some(())
        }
        if matches!(value, Value::String(text) if text.len() > *room) {
            return None;
        }
        let sequence = match self.inspect(value, lists) {
            Ok(sequence) => sequence,
            Err(text) => return push(&text, line, room),
        };
        let (open, close) = brackets(sequence.is_list);
        push(open, line, room)?;
        self.path.push(sequence.array);
        let written = sequence.items.enumerate().try_for_each(|(position, item)| {
            push(if position > 0 { ", " } else { "" }, line, room)?;
            self.write_flat(&item, sequence.lists, line, room)
        });
        self.path.pop();
        written.and_then(|()| push(close, line, room))
    }
}

fn brackets(is_list: bool) -> (&'static str, &'static str) {
    if is_list { ("list(", ")") } else { ("[", "]") }
}

pub(super) fn leaf_text(value: &Value, memory: &dyn Memory) -> String {
    match value {
        Value::Primitive(primitive) => memory.heading(*primitive).text(),
        Value::Function(function) => match memory.lambda(*function) {
            // A module's own code would tell the reader nothing, and may change.
            lambda if lambda.span().source.module.is_some() => {
                format!("<function {}>", memory.function_name(*function).unwrap_or_default())
            }
            lambda => function_text(&lambda),
        },
        _ => value.atom_text().unwrap_or_else(|| "⟨…⟩".to_owned()),
    }
}

/// A few words' worth of a value, for messages and diagrams. Functions go by name.
pub fn brief(value: &Value, memory: &dyn Memory) -> String {
    const ROOM: usize = 40;
    match value {
        Value::Primitive(primitive) => memory.heading(*primitive).name.to_owned(),
        Value::Function(function) if let Some(name) = memory.function_name(*function) => name,
        // One grapheme may take a dozen code units.
        Value::String(text) => shortened(&text.start(text.len().min(16 * ROOM)).quoted(), ROOM),
        Value::Array(_) => {
            let mut writer = Writer::new(Notation::PAIRS, memory);
            let mut line = String::new();
            let whole = writer.write_flat(value, false, &mut line, &mut { ROOM });
            if whole.is_some() { line } else { line + "…" }
        }
        _ => shortened(&leaf_text(value, memory), ROOM),
    }
}

/// `[head,tail]` to any depth, as `list_to_string` has it.
pub fn box_text(value: &Value, memory: &dyn Memory, host: &mut dyn Host) -> Result<String, Fault> {
    let mut output = Output::new(host);
    // Each value comes with the punctuation before it, and the number of pairs that end with it.
    let mut pending = vec![("", value.clone(), 0)];
    while let Some((before, value, closing)) = pending.pop() {
        output.push(before)?;
        if let Some(pair) = memory.as_pair(&value) {
            pending.extend([
                (",", memory.element(pair, 1), closing + 1),
                ("[", memory.element(pair, 0), 0),
            ]);
        } else {
            let text = stringify(&value, memory, output.host)?;
            output.push(&(text + &"]".repeat(closing)))?;
        }
    }
    Ok(output.text)
}

enum Task {
    Write(Value),
    /// The elements from an index on.
    Join(Handle, usize),
}

/// JavaScript's own conversion to a string, which `raw_display` and the `math_` functions use.
pub fn raw_text(value: &Value, memory: &dyn Memory, host: &mut dyn Host) -> Result<String, Fault> {
    let (mut output, mut tasks) = (Output::new(host), vec![Task::Write(value.clone())]);
    let mut path = FxHashSet::default();
    while let Some(task) = tasks.pop() {
        match task {
            Task::Write(Value::Array(array)) => {
                tasks.extend(path.insert(array).then_some(Task::Join(array, 0)))
            }
            Task::Write(Value::Null | Value::Undefined) if !path.is_empty() => {}
            Task::Write(Value::String(text)) => output.push(&text.to_string())?,
            Task::Write(value) => output.push(&leaf_text(&value, memory))?,
            Task::Join(array, index) if index == memory.length(array) => {
                path.remove(&array);
            }
            Task::Join(array, index) => {
                tasks.extend([
                    Task::Join(array, index + 1),
                    Task::Write(memory.element(array, index)),
                ]);
                output.push(if index > 0 { "," } else { "" })?;
            }
        }
    }
    Ok(output.text)
}
