//! Digests of what names stand for, by which the states of two sessions can be compared.

use std::hash::{DefaultHasher, Hash, Hasher};

use rustc_hash::FxHashMap;

use super::Session;
use crate::runtime::{Capture, Definitions, Halt, Host, Memory};
use crate::source::SpanKey;
use crate::term::{Handle, Name, Term, Value, Variable};

/// The host is asked after this many values.
const POLL_INTERVAL: usize = 4096;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Object {
    Heap(Handle),
    Global(u32),
}

struct Walk<'a> {
    session: &'a Session,
    /// Each object with the position of the name that reached it first, and its number there.
    seen: FxHashMap<Object, (usize, usize)>,
    /// For each piece of code, the digest of its text and the globals that only it can reach.
    codes: FxHashMap<SpanKey, (u64, Vec<u32>)>,
    root: usize,
    objects_of_root: usize,
    pending: Vec<Value>,
    digest: DefaultHasher,
}

impl Session {
    /// One digest for each name. It covers all that the name reaches but through another name, and
    /// tells which of that is shared with itself or with an earlier name. It is free of addresses.
    pub(super) fn snapshot(&self, names: &[Name], host: &mut dyn Host) -> Result<Vec<u64>, Halt> {
        let (seen, codes, pending, digest) = Default::default();
        let mut walk =
            Walk { session: self, seen, codes, root: 0, objects_of_root: 0, pending, digest };
        let (mut digests, mut count) = (Vec::new(), 0_usize);
        for (root, name) in names.iter().enumerate() {
            (walk.root, walk.objects_of_root) = (root, 0);
            let global = self.visible(name).and_then(|known| self.machine.global(known.slot()?));
            global.as_ref().map(|(declared, _)| declared.role as u8).hash(&mut walk.digest);
            walk.pending.extend(global.map(|(_, value)| value));
            while let Some(value) = walk.pending.pop() {
                walk.visit(value);
                count += 1;
                if count.is_multiple_of(POLL_INTERVAL) {
                    host.poll(0)?;
                }
            }
            digests.push(std::mem::take(&mut walk.digest).finish());
        }
        Ok(digests)
    }

    /// What the user or the prelude file has declared under a name.
    fn visible(&self, name: &str) -> Option<&Variable> {
        self.linker.declaration(name).or_else(|| self.linker.enclosing(name))
    }
}

impl Walk<'_> {
    fn visit(&mut self, value: Value) {
        let machine = &self.session.machine;
        let value = machine.settled(value);
        std::mem::discriminant(&value).hash(&mut self.digest);
        match value {
            Value::Undefined | Value::Null => {}
            Value::Boolean(truth) => truth.hash(&mut self.digest),
            Value::Number(number) => number.to_bits().hash(&mut self.digest),
            Value::String(text) => text.units().hash(&mut self.digest),
            Value::Primitive(primitive) => primitive.hash(&mut self.digest),
            Value::Opaque(opaque) => opaque.fingerprint().hash(&mut self.digest),
            Value::Array(array) if self.is_new(Object::Heap(array)) => {
                machine.length(array).hash(&mut self.digest);
                for (index, element) in machine.entries(array) {
                    index.hash(&mut self.digest);
                    self.pending.push(element);
                }
            }
            Value::Function(handle) | Value::Thunk(handle) if self.is_new(Object::Heap(handle)) => {
                let closure = machine.closure(handle);
                self.visit_code(&closure.term);
                for (_, capture) in closure.captures {
                    match capture {
                        Capture::Copy(value) => self.pending.push(value),
                        Capture::Shared(cell, value) if self.is_new(Object::Heap(cell)) => {
                            self.pending.extend(value);
                        }
                        Capture::Shared(..) => {}
                    }
                }
            }
            Value::Array(_) | Value::Function(_) | Value::Thunk(_) => {}
        }
    }

    fn visit_code(&mut self, code: &Term) {
        let session = self.session;
        let (text, private) = self.codes.entry(code.span().key()).or_insert_with(|| {
            let mut text = DefaultHasher::new();
            code.span().text().hash(&mut text);
            (text.finish(), private_globals(code, session))
        });
        text.hash(&mut self.digest);
        for slot in private.clone() {
            if self.is_new(Object::Global(slot)) {
                self.pending.extend(session.machine.global(slot).map(|(_, value)| value));
            }
        }
    }

    fn is_new(&mut self, object: Object) -> bool {
        let earlier = self.seen.get(&object).copied();
        earlier.hash(&mut self.digest);
        if earlier.is_none() {
            self.objects_of_root += 1;
            self.seen.insert(object, (self.root, self.objects_of_root));
        }
        earlier.is_none()
    }
}

/// Those that the code mentions and the prompt has no name for, such as a module's variables.
fn private_globals(code: &Term, session: &Session) -> Vec<u32> {
    let mut slots = Vec::new();
    code.walk(&mut |part| {
        let declared = part.kind().variable().and_then(|it| session.machine.global(it.slot()?));
        let is_private = |variable: &Variable| {
            !variable.span.is_library()
                && session.visible(&variable.name).is_none_or(|named| named.home != variable.home)
        };
        slots.extend(declared.filter(|(it, _)| is_private(it)).and_then(|(it, _)| it.slot()));
    });
    slots
}
