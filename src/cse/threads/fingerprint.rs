//! 128 bits that stand for a state, so that the search can merge those with the same future.
//!
//! Objects count by the order in which they are reached, and code by its text. Threads are sorted,
//! so two states that differ only in which of several like threads has done what are one.

use std::hash::{Hash, Hasher};
use std::mem::discriminant;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Parked, ThreadId};
use crate::cse::code::{Code, NodeId, Operation};
use crate::cse::heap::{Object, Pointer};
use crate::cse::{Item, Machine, Thread};
use crate::term::{Opaque, Value};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Fingerprint(u64, u64);

/// A thread with its private objects. It changes only in that thread's own turns.
pub struct Signature {
    private: Fingerprint,
    /// The shared objects that those refer to.
    shared: Vec<Pointer>,
}

pub struct Fingerprinter {
    /// For each node, a number that it has in common with those that do the same.
    shapes: Vec<u32>,
    hash: Fingerprint,
    /// The objects of the current walk, and the place of each in that order, counted from 1.
    reached: Vec<Pointer>,
    numbers: Vec<u32>,
    /// These are known by their address, which must not be given out again.
    opaques: FxHashMap<usize, Opaque>,
    /// How many words have been hashed.
    pub work: usize,
}

/// Says what the next word is, so that no two states give the same words.
#[derive(Clone, Copy)]
enum Tag {
    Unassigned,
    Atom,
    Number,
    String,
    Primitive,
    Opaque,
    Object,
    Frame,
    Function,
    Array,
    Evaluate,
    Apply,
    Repeat,
    Restore,
    Leave,
    EndOfBody,
    IdleCallers,
    End,
}

impl Fingerprinter {
    pub fn new(code: &Code) -> Fingerprinter {
        Fingerprinter::telling_apart(code, &FxHashSet::default())
    }

    /// Code with one of the texts in `by_line` counts by its line as well.
    pub fn telling_apart(code: &Code, by_line: &FxHashSet<&str>) -> Fingerprinter {
        let (hash, reached, numbers, opaques, work) = Default::default();
        Fingerprinter { shapes: shapes(code, by_line), hash, reached, numbers, opaques, work }
    }

    /// `None` for a thread that has ended.
    pub fn signature(&mut self, machine: &Machine, thread: ThreadId) -> Option<Rc<Signature>> {
        self.start(machine);
        match &machine.threads[thread] {
            Parked::Ended => return None,
            Parked::Failing(failure) => self.hash = failure.fingerprint,
            Parked::Ready(thread) => self.thread(thread, &machine.code),
        }
        let is_shared = |pointer: &Pointer| machine.heap.entry(*pointer).is_shared;
        self.objects(machine, |pointer| !is_shared(&pointer));
        let shared = self.reached.iter().copied().filter(is_shared).collect();
        Some(Rc::new(Signature { private: self.hash, shared }))
    }

    /// The signatures are those of the machine's threads, and `output` stands for what it has displayed.
    pub fn state(
        &mut self,
        machine: &Machine,
        signatures: &[Option<Rc<Signature>>],
        output: u32,
    ) -> Fingerprint {
        self.start(machine);
        self.pointer(Pointer::PROGRAM);
        let mut sorted: Vec<_> = signatures.iter().flatten().collect();
        sorted.sort_by_key(|signature| signature.private);
        for Signature { private, shared } in sorted.into_iter().map(Rc::as_ref) {
            self.word(private.0);
            self.word(private.1);
            shared.iter().for_each(|pointer| self.pointer(*pointer));
        }
        self.tagged(Tag::End, output.into());
        self.objects(machine, |_| true);
        self.hash
    }

    fn start(&mut self, machine: &Machine) {
        self.reached.drain(..).for_each(|pointer| self.numbers[pointer.index()] = 0);
        self.numbers.resize(self.numbers.len().max(machine.heap.capacity()), 0);
        self.hash = Fingerprint::default();
    }

    /// A lock may spin by `acquire();` with no `return`. Its waiting calls then pile up, but as
    /// each only returns undefined to the next, any number of them is as good as one.
    fn thread(&mut self, thread: &Thread, code: &Code) {
        self.pointer(thread.frame);
        let (mut items, mut follows_idle) = (thread.control.iter(), false);
        while let Some(item) = items.next() {
            let is_idle = matches!(item, Item::Leave { .. }) && only_returns(items.clone(), code);
            if is_idle {
                items.find(|item| ends_body(item, code));
            }
            match *item {
                _ if is_idle && follows_idle => {}
                _ if is_idle => self.tagged(Tag::IdleCallers, 0),
                _ if ends_body(item, code) => self.tagged(Tag::EndOfBody, 0),
                Item::Evaluate(node) => self.node(Tag::Evaluate, node),
                Item::Apply(node) => self.node(Tag::Apply, node),
                Item::Repeat(node) => self.node(Tag::Repeat, node),
                Item::Restore { frame, .. } => self.tagged_pointer(Tag::Restore, frame),
                Item::Leave { frame, .. } => self.tagged_pointer(Tag::Leave, frame),
            }
            follows_idle = is_idle;
        }
        self.tagged(Tag::End, thread.stash.len() as u64);
        thread.stash.iter().for_each(|value| self.value(Some(value)));
    }

    /// The contents of the objects reached so far that are `wanted`, and of those that they reach.
    fn objects(&mut self, machine: &Machine, is_wanted: impl Fn(Pointer) -> bool) {
        let mut next = 0;
        while let Some(&pointer) = self.reached.get(next) {
            next += 1;
            if is_wanted(pointer) {
                self.object(&machine.heap[pointer]);
            }
            self.tagged(Tag::End, 0);
        }
    }

    fn object(&mut self, object: &Object) {
        match object {
            Object::Function { lambda, .. } => self.node(Tag::Function, *lambda),
            Object::Frame(_) => self.tagged(Tag::Frame, 0),
            Object::Array(elements) if !elements.is_dense() => {
                elements.iter().for_each(|(index, _)| self.tagged(Tag::Array, index as u64));
            }
            _ => {}
        }
        object.enclosing().into_iter().for_each(|frame| self.pointer(frame));
        object.for_each_value(|value| self.value(value));
    }

    fn value(&mut self, value: Option<&Value>) {
        match value {
            None => self.tagged(Tag::Unassigned, 0),
            Some(Value::Undefined) => self.tagged(Tag::Atom, 0),
            Some(Value::Null) => self.tagged(Tag::Atom, 1),
            Some(Value::Boolean(truth)) => self.tagged(Tag::Atom, 2 + u64::from(*truth)),
            Some(Value::Number(number)) => {
                self.tagged(Tag::Number, 0);
                self.word(number.to_bits());
            }
            Some(Value::String(text)) => {
                self.tagged(Tag::String, text.len() as u64);
                text.units().iter().for_each(|unit| self.word((*unit).into()));
            }
            Some(Value::Primitive(primitive)) => self.tagged(Tag::Primitive, primitive.0.into()),
            Some(Value::Opaque(opaque)) => {
                self.opaques.entry(opaque.identity()).or_insert_with(|| opaque.clone());
                self.tagged(Tag::Opaque, opaque.identity() as u64);
            }
            Some(Value::Array(handle) | Value::Function(handle) | Value::Thunk(handle)) => {
                self.pointer((*handle).into());
            }
        }
    }

    fn pointer(&mut self, pointer: Pointer) {
        self.tagged_pointer(Tag::Object, pointer);
    }

    fn tagged_pointer(&mut self, tag: Tag, pointer: Pointer) {
        if self.numbers[pointer.index()] == 0 {
            self.reached.push(pointer);
            self.numbers[pointer.index()] = self.reached.len() as u32;
        }
        self.tagged(tag, self.numbers[pointer.index()].into());
    }

    fn node(&mut self, tag: Tag, node: NodeId) {
        self.tagged(tag, self.shapes[node.index()].into());
    }

    fn tagged(&mut self, tag: Tag, number: u64) {
        self.word(number << 8 | tag as u64);
    }

    #[inline]
    fn word(&mut self, word: u64) {
        self.hash.write_u64(word);
        self.work += 1;
    }
}

impl Fingerprint {
    pub fn add(&mut self, data: impl Hash) {
        data.hash(self);
    }
}

impl Hasher for Fingerprint {
    /// Each half is a folded multiplication, with constants from the digits of π.
    #[inline]
    fn write_u64(&mut self, word: u64) {
        let fold = |left: u64, right: u64| {
            let product = u128::from(left) * u128::from(right);
            (product >> 64) as u64 ^ product as u64
        };
        let Fingerprint(first, second) = *self;
        *self = Fingerprint(
            fold(first ^ word ^ 0x243f_6a88_85a3_08d3, 0x1319_8a2e_0370_7345) ^ second,
            fold(second ^ word.rotate_left(32) ^ 0xa409_3822_299f_31d0, 0x4528_21e6_38d0_1377)
                ^ first.rotate_left(23),
        );
    }

    fn write(&mut self, bytes: &[u8]) {
        for chunk in bytes.chunks(8) {
            self.write_u64(chunk.iter().fold(0, |word, byte| word << 8 | u64::from(*byte)));
        }
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

fn ends_body(item: &Item, code: &Code) -> bool {
    matches!(item, Item::Apply(node) if matches!(code[*node].operation, Operation::Lambda { .. }))
}

/// Whether a caller, whose items these are, drops the value that it waits for and returns undefined.
fn only_returns<'a>(mut items: impl Iterator<Item = &'a Item>, code: &Code) -> bool {
    let drops = |item: &Item| matches!(item, Item::Apply(node) if matches!(code[*node].operation, Operation::Statement { .. }));
    items.next().is_some_and(drops)
        && items
            .find(|item| !matches!(item, Item::Restore { .. }))
            .is_some_and(|item| ends_body(item, code))
}

/// Nodes do the same if they are written the same, and their names mean the same. Parts come first.
fn shapes(code: &Code, by_line: &FxHashSet<&str>) -> Vec<u32> {
    let (mut shapes, mut known) = (Vec::<u32>::new(), FxHashMap::default());
    for node in code.nodes() {
        let (address, constant) = match &node.operation {
            Operation::Read(address) | Operation::Assign(address) | Operation::Declare(address) => {
                (Some(*address), None)
            }
            Operation::Constant(value) => (None, Some(format!("{value:?}"))),
            _ => (None, None),
        };
        let parts: Vec<_> = node.parts.iter().map(|part| shapes[part.index()]).collect();
        let span = node.term.span();
        let line = by_line.contains(span.text()).then(|| span.position().line);
        let key = (discriminant(&node.operation), span.text(), line, address, constant, parts);
        let next = known.len() as u32;
        shapes.push(*known.entry(key).or_insert(next));
    }
    shapes
}
