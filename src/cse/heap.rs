//! Frames, functions and data. A clone shares every page with the original until one of them writes.

use std::ops::Index;
use std::rc::Rc;

use super::code::NodeId;
use super::{FrameId, Thread};
use crate::runtime::Elements;
use crate::term::{Handle, Value};

/// In objects. Each page adds to the cost of a clone, and each object to that of a first write.
const PAGE: usize = 16;

/// The place of an object. It never moves, and is given out again once the object is collected.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Pointer(u32);

#[derive(Clone)]
pub struct Heap {
    pages: Vec<Rc<[HeapEntry; PAGE]>>,
    first_free: Option<Pointer>,
    /// How many objects have been made.
    pub births: u64,
    /// Roughly how many values have been stored since the last collection.
    pub growth: usize,
}

#[derive(Clone)]
pub struct HeapEntry {
    pub object: Object,
    /// How many objects were made before it.
    pub birth: u64,
    /// In Concurrent: more than one thread may have been able to reach it.
    pub is_shared: bool,
}

#[derive(Clone)]
pub enum Object {
    Free {
        next: Option<Pointer>,
    },
    Frame(Frame),
    Function {
        lambda: NodeId,
        frame: Pointer,
    },
    Continuation(Rc<Thread>),
    /// An array of two, which is most arrays, in half the room.
    Pair(Rc<[Value; 2]>),
    Array(Rc<Elements<Value>>),
}

#[derive(Clone)]
pub struct Frame {
    /// The program's frame is its own parent.
    pub parent: Pointer,
    pub maker: Maker,
    /// `None` until the declaration has run.
    pub values: Rc<[Option<Value>]>,
}

#[derive(Clone, Copy)]
pub enum Maker {
    Program,
    User { scope: NodeId, id: u32 },
    Library,
}

impl Frame {
    pub fn id(&self) -> Option<FrameId> {
        match self.maker {
            Maker::Program => Some(0),
            Maker::User { id, .. } => Some(id as FrameId),
            Maker::Library => None,
        }
    }
}

impl Object {
    pub fn array(elements: Vec<Value>) -> Object {
        match <[Value; 2]>::try_from(elements) {
            Ok(parts) => Object::Pair(Rc::new(parts)),
            Err(elements) => Object::Array(Rc::new(elements.into())),
        }
    }

    /// The frame that a frame extends, or that a function was made in.
    pub fn enclosing(&self) -> Option<Pointer> {
        match self {
            Object::Frame(Frame { parent: frame, .. }) | Object::Function { frame, .. } => {
                Some(*frame)
            }
            _ => None,
        }
    }

    /// Visits a frame's values, of which some may be missing yet, or the stored elements.
    #[inline]
    pub fn for_each_value(&self, mut visit: impl FnMut(Option<&Value>)) {
        match self {
            Object::Frame(frame) => frame.values.iter().for_each(|value| visit(value.as_ref())),
            Object::Pair(parts) => parts.iter().for_each(|value| visit(Some(value))),
            Object::Array(elements) => elements.iter().for_each(|(_, value)| visit(Some(value))),
            Object::Free { .. } | Object::Function { .. } | Object::Continuation(_) => {}
        }
    }

    /// Roughly how many values it takes the room of.
    pub fn size(&self) -> usize {
        match self {
            Object::Array(elements) => 1 + elements.stored(),
            _ => 1,
        }
    }
}

impl Pointer {
    pub const PROGRAM: Pointer = Pointer(0);

    pub fn to(value: &Value) -> Option<Pointer> {
        value.handle().map(Pointer::from)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl From<Handle> for Pointer {
    fn from(handle: Handle) -> Pointer {
        Pointer(handle.0 as u32)
    }
}

impl From<Pointer> for Handle {
    fn from(pointer: Pointer) -> Handle {
        Handle(pointer.0.into())
    }
}

impl Index<Pointer> for Heap {
    type Output = Object;

    #[inline]
    fn index(&self, pointer: Pointer) -> &Object {
        &self.entry(pointer).object
    }
}

impl Heap {
    /// With the program's frame, which has no names yet.
    pub fn new() -> Heap {
        let mut heap = Heap { pages: Vec::new(), first_free: None, births: 0, growth: 0 };
        let program = Frame { parent: Pointer::PROGRAM, maker: Maker::Program, values: [].into() };
        heap.add(Object::Frame(program));
        heap
    }

    pub fn capacity(&self) -> usize {
        self.pages.len() * PAGE
    }

    pub fn pointers(&self) -> impl DoubleEndedIterator<Item = Pointer> + use<> {
        (0..self.capacity() as u32).map(Pointer)
    }

    #[inline]
    pub fn entry(&self, pointer: Pointer) -> &HeapEntry {
        &self.pages[pointer.index() / PAGE][pointer.index() % PAGE]
    }

    #[inline]
    pub fn entry_mut(&mut self, pointer: Pointer) -> &mut HeapEntry {
        &mut Rc::make_mut(&mut self.pages[pointer.index() / PAGE])[pointer.index() % PAGE]
    }

    #[inline]
    pub fn add(&mut self, object: Object) -> Pointer {
        let pointer = self.first_free.unwrap_or_else(|| self.add_page());
        let birth = self.births;
        self.births += 1;
        self.growth += object.size();
        let free = std::mem::replace(
            self.entry_mut(pointer),
            HeapEntry { object, birth, is_shared: false },
        );
        self.first_free = if let Object::Free { next } = free.object { next } else { None };
        pointer
    }

    #[cold]
    fn add_page(&mut self) -> Pointer {
        let first = self.capacity();
        self.pages.push(Rc::new(std::array::from_fn(|index| {
            let next = (index + 1 < PAGE).then_some(Pointer((first + index + 1) as u32));
            HeapEntry { object: Object::Free { next }, birth: 0, is_shared: false }
        })));
        Pointer(first as u32)
    }

    /// Frees all but the marked objects, and gives back the pages after the last of those.
    pub fn sweep(&mut self, marks: &[bool]) {
        let used = marks.iter().rposition(|marked| *marked).map_or(0, |last| last / PAGE + 1);
        self.pages.truncate(used);
        self.first_free = None;
        for pointer in self.pointers().rev().filter(|pointer| !marks[pointer.index()]) {
            let next = self.first_free.replace(pointer);
            self.entry_mut(pointer).object = Object::Free { next };
        }
        self.growth = 0;
    }

    #[inline]
    pub fn frame(&self, pointer: Pointer) -> &Frame {
        match &self[pointer] {
            Object::Frame(frame) => frame,
            _ => unreachable!("an environment is always a frame"),
        }
    }

    #[inline]
    pub fn frame_mut(&mut self, pointer: Pointer) -> &mut Frame {
        match &mut self.entry_mut(pointer).object {
            Object::Frame(frame) => frame,
            _ => unreachable!("an environment is always a frame"),
        }
    }

    pub fn length(&self, array: Pointer) -> usize {
        if let Object::Array(elements) = &self[array] { elements.len() } else { 2 }
    }

    #[inline]
    pub fn element(&self, array: Pointer, index: usize) -> Option<&Value> {
        match &self[array] {
            Object::Pair(parts) => parts.get(index),
            Object::Array(elements) => elements.get(index),
            _ => None,
        }
    }

    pub fn set_element(&mut self, array: Pointer, index: usize, value: Value) {
        let object = &mut self.entry_mut(array).object;
        let before = object.size();
        if let (Object::Pair(parts), 2..) = (&object, index) {
            *object = Object::Array(Rc::new(parts.to_vec().into()));
        }
        match object {
            Object::Pair(parts) => Rc::make_mut(parts)[index] = value,
            Object::Array(elements) => Rc::make_mut(elements).set(index, value, Value::Undefined),
            _ => {}
        }
        self.growth += object.size() - before;
    }

    pub fn truncate(&mut self, array: Pointer, length: usize) {
        if let Object::Array(elements) = &mut self.entry_mut(array).object {
            Rc::make_mut(elements).truncate(length);
        }
    }
}
