//! All the code that a machine has compiled, and what is known about each instruction.

use rustc_hash::{FxHashMap, FxHashSet};

use super::execute::{STRETCH, Threaded};
use super::instruction::{Address, Instruction, Register};
use super::probes::Probes;
use super::routines::ROUTINES;
use super::word::Word;
use crate::source::Span;
use crate::term::{Name, Term, Variable};

#[derive(Default)]
pub struct Bytecode {
    pub instructions: Vec<Threaded>,
    pub sites: Vec<Site>,
    pub prototypes: Vec<Prototype>,
    /// The top-level functions that can be called directly: their arities, and their entries once compiled.
    pub direct: FxHashMap<Variable, (usize, Address)>,
    /// How many global slots the code uses.
    pub slots: usize,
    /// The global slots that any delayed code reads.
    pub delayed_slots: FxHashSet<u32>,
    /// The most registers that any frame uses.
    pub widest_frame: usize,
    pub probes: Probes,
}

pub struct Site {
    /// The term that an error here is blamed on.
    pub term: Option<Term>,
    /// The registers from here on hold nothing that is still needed.
    pub live: Register,
}

/// What a closure or thunk was compiled from.
#[derive(Clone)]
pub struct Prototype {
    pub term: Term,
    pub name: Option<Name>,
    pub captures: Vec<Variable>,
    /// The variable by which the function mentions itself. It is register 0, not a capture.
    pub own: Option<Variable>,
    /// In Lazy, it is an argument or lies inside one.
    pub is_delayed: bool,
}

impl Bytecode {
    pub fn new() -> Bytecode {
        let (instructions, sites) = ROUTINES
            .into_iter()
            .map(|(each, live)| (Threaded::from(each), Site { term: None, live }))
            .unzip();
        let mut code = Bytecode { instructions, sites, widest_frame: 8, ..Bytecode::default() };
        code.pad();
        code
    }

    /// Lets a burst start at any of the instructions so far.
    pub fn pad(&mut self) {
        self.instructions.extend((0..STRETCH).map(|_| Threaded::from(Instruction::Stop)));
        self.sites.extend((0..STRETCH).map(|_| Site { term: None, live: 0 }));
    }

    pub fn site(&self, address: Address) -> &Site {
        &self.sites[address as usize]
    }

    pub fn span(&self, address: Address) -> Option<&Span> {
        self.site(address).term.as_ref().map(Term::span)
    }

    /// The prototype's index and the object's size in words, from a closure's or thunk's header.
    #[inline]
    pub fn shape(&self, header: Word) -> (usize, usize) {
        match self.instructions[header.index() - 1].instruction {
            Instruction::Prototype { index, words } => (index as usize, words as usize),
            _ => unreachable!("the compiler puts a prototype before every entry"),
        }
    }

    pub fn prototype(&self, header: Word) -> &Prototype {
        &self.prototypes[self.shape(header).0]
    }
}
