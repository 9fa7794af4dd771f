//! Finds a type for every term of a whole program, so that numbers need no boxes, callees no
//! table, and checks that cannot fail no code.
//!
//! Each variable and each function's result has one cell, as have all heads, all tails and all
//! elements. Cells only grow, and a function is walked again when one that it has read does.
//! Within a walk, tests and checks narrow the variables that they mention.
//!
//! `analysis` answers other questions: it follows no ranges, and may cost more than a run would.

mod call;
mod range;
mod types;
mod walk;

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

pub use range::{EXACT, Range};
pub use types::Type;

use super::prepare::{Prepared, Survey};
use crate::syntax::Watch;
use crate::term::{PrimitiveId, Term, Variable};

/// Inference gives up after visiting each term this often on average, or this many in all.
const VISITS: usize = 300;
const MOST_WORK: usize = 4_000_000;

/// How often a cell's range may grow before its bounds start to jump.
const WIDENING_DELAY: u8 = 3;

/// The bit that functions share once the others are taken.
const OVERFLOW_BIT: u64 = 1 << 63;

/// What inference has found. A term or cell that is not listed may hold any value.
#[derive(Default)]
pub struct Facts {
    /// The type of each term, by the term's identity.
    terms: FxHashMap<usize, Type>,
    cells: FxHashMap<CellKey, Cell>,
    /// The functions, indexed by the bit that stands for each in a type.
    callees: Vec<Callee>,
    unreached: FxHashSet<usize>,
    pairs_keep_their_length: bool,
}

#[derive(Clone)]
pub enum Callee {
    Lambda(Term),
    Primitive(PrimitiveId),
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum CellKey {
    Variable(Variable),
    /// A function's result, by the identity of its lambda.
    Result(usize),
    Heads,
    Tails,
    Elements,
    /// What is put in a pair past its tail.
    PastTails,
    OverflowArguments,
    OverflowResults,
}

struct Cell {
    contents: Type,
    growths: u8,
    readers: FxHashSet<usize>,
}

struct Inference<'a> {
    survey: &'a Survey,
    watch: &'a Watch<'a>,
    facts: Facts,
    /// The top level, which has no lambda, and then each function that may be called.
    bodies: Vec<BodyState>,
    /// `body_numbers` and `bits` are keyed by the identity of the lambda.
    body_numbers: FxHashMap<usize, usize>,
    bits: FxHashMap<usize, u64>,
    queue: VecDeque<usize>,
    /// How much more work may be done. At 0 the facts are incomplete, and so of no use.
    fuel: usize,
    /// The body that is being walked.
    current: usize,
    path: walk::Path,
}

struct BodyState {
    lambda: Option<Term>,
    is_queued: bool,
}

pub fn infer(program: &Prepared, watch: &Watch) -> Facts {
    let mut inference = Inference {
        survey: &program.survey,
        watch,
        facts: Facts::default(),
        bodies: vec![BodyState { lambda: None, is_queued: true }],
        body_numbers: FxHashMap::default(),
        bits: FxHashMap::default(),
        queue: VecDeque::from([0]),
        fuel: ((program.size + 500) * VISITS).min(MOST_WORK),
        current: 0,
        path: walk::Path::default(),
    };
    while let Some(body) = inference.queue.pop_front() {
        (inference.current, inference.path) = (body, walk::Path::default());
        inference.bodies[body].is_queued = false;
        match inference.bodies[body].lambda.clone() {
            Some(lambda) => inference.function(&lambda),
            None => program.code.iter().for_each(|term| inference.statement(term)),
        }
        if inference.fuel == 0 {
            return Facts::default();
        }
    }
    let pairs_keep_their_length = inference.read(CellKey::PastTails) == Type::NOTHING;
    let is_unreached = |lambda: &usize| !inference.body_numbers.contains_key(lambda);
    let unreached = program.survey.functions().filter(is_unreached).collect();
    Facts { unreached, pairs_keep_their_length, ..inference.facts }
}

impl Facts {
    pub fn term(&self, term: &Term) -> Option<Type> {
        self.terms.get(&term.identity()).copied()
    }

    pub fn variable(&self, variable: &Variable) -> Type {
        self.contents(&CellKey::Variable(variable.clone()))
    }

    /// The type of a function's result, which includes [`Type::AS_WORD`] where that applies.
    pub fn result(&self, lambda: &Term) -> Type {
        self.contents(&CellKey::Result(lambda.identity()))
    }

    pub fn is_unreached(&self, lambda: &Term) -> bool {
        self.unreached.contains(&lambda.identity())
    }

    pub fn pairs_may_grow(&self) -> bool {
        !self.pairs_keep_their_length
    }

    /// The functions of a type, if each of them is known.
    pub fn callees(&self, of: Type) -> Option<Vec<Callee>> {
        (of.functions & OVERFLOW_BIT == 0).then(|| self.known_callees(of))
    }

    fn known_callees(&self, of: Type) -> Vec<Callee> {
        let numbered = self.callees.iter().enumerate();
        let held = numbered.filter(|(bit, _)| of.functions >> bit & 1 != 0);
        held.map(|(_, callee)| callee.clone()).collect()
    }

    fn contents(&self, place: &CellKey) -> Type {
        self.cells.get(place).map_or(Type::ANY, |cell| cell.contents)
    }

    fn cell(&mut self, place: CellKey) -> &mut Cell {
        let empty = || Cell { contents: Type::NOTHING, growths: 0, readers: FxHashSet::default() };
        self.cells.entry(place).or_insert_with(empty)
    }
}

impl Inference<'_> {
    fn spend(&mut self, work: usize) -> bool {
        self.fuel = if self.watch.stops() { 0 } else { self.fuel.saturating_sub(work) };
        self.fuel > 0
    }

    fn read(&mut self, place: CellKey) -> Type {
        let cell = self.facts.cell(place);
        cell.readers.insert(self.current);
        cell.contents
    }

    /// Adds values to a cell. The cell may feed itself, so its range is widened until it settles.
    fn write(&mut self, place: CellKey, more: Type) {
        self.add(place, more, WIDENING_DELAY);
    }

    fn add(&mut self, place: CellKey, more: Type, patience: u8) {
        let cell = self.facts.cell(place);
        let (before, mut after) = (cell.contents, cell.contents.or(more));
        if after == before {
            return;
        }
        if let Some(narrower) = before.numbers.filter(|_| before.numbers != after.numbers) {
            cell.growths = cell.growths.saturating_add(1);
            if cell.growths > patience {
                after = after.map_numbers(|range| range.widened(narrower));
            }
        }
        cell.contents = after;
        // Each reader will sign up again when it is walked.
        for reader in std::mem::take(&mut cell.readers) {
            self.enqueue(reader);
        }
    }

    fn enqueue(&mut self, body: usize) {
        if !std::mem::replace(&mut self.bodies[body].is_queued, true) {
            self.queue.push_back(body);
        }
    }
}
