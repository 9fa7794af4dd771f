//! Writes a term with the names that things have so far, and reports the things that have none.
//!
//! Writing decides nothing. `naming` looks at a draft, gives names, and has it written again. Since
//! whatever is long has a name, and no name is looked into, a draft costs about what it shows.

mod code;
mod data;
mod values;

pub use data::LONG_REST;
pub use values::only_selects;

use super::names::{Key, Names, Thing};
use crate::source::SpanKey;
use crate::stepper::show::runes::Runes;
use crate::stepper::{Detail, Order, Stepper};
use crate::term::{Decoration, Handle, Kind, Term, Value};

/// How many nodes of hidden code are searched for further places of what is shown.
const HIDDEN_NODES: usize = 2000;

/// Things that have no names are written inside each other no deeper than this.
const DEEPEST: usize = 40;

/// A term to write, with what the writer must know of the row that it is for.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub term: &'a Term,
    /// How far the thunks have come that are being forced.
    pub progress: &'a [(Handle, Term)],
    /// The thunk that a side calculation is about to force, which is marked as the redex.
    pub awaited: Option<Handle>,
    /// The thing that is written out even if it has a name.
    pub opened: Option<Key>,
    /// The name that this is a permanent definition of, so that what it holds has a place there for good.
    pub holder: Option<Key>,
    /// Whether data are written out whatever names they have, as in the program's value.
    pub is_result: bool,
}

#[derive(Clone, Copy, Default)]
pub struct Pass {
    pub hiding: Hiding,
    /// Whether a name is chosen for what is shown for the first time.
    pub spells: bool,
    /// Whether operations that are not reached yet are candidates for a name too.
    pub reports_code: bool,
    /// Whether the term is for a remark, which has few nodes and writes no thunk out under its
    /// name.
    pub is_quote: bool,
}

/// Where `…` stands for branches and later statements.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Hiding {
    #[default]
    Nowhere,
    OutsideFunctions,
    Everywhere,
}

/// What a program can change, so that two things that read alike may not be alike.
#[derive(Clone, Copy, Default)]
pub struct Mutability {
    pub pairs: bool,
    pub arrays: bool,
}

pub struct Draft {
    pub term: Term,
    pub notes: Notes,
}

#[derive(Default)]
pub struct Notes {
    /// Each thing that was written out, before those inside it.
    pub candidates: Vec<Candidate>,
    /// The things that were written by name, once for each place.
    pub mentions: Vec<Key>,
    /// The running thunks whose progress was written.
    pub reached: Vec<Handle>,
    pub runes: Runes,
    pub lambdas: usize,
    pub has_binders: bool,
    pub has_statements: bool,
    pub has_redex: bool,
    /// Whether there is anything to hide, and whether any of it is hidden.
    pub has_branches: bool,
    pub has_hidden: bool,
    /// Whether some name has yet to be chosen.
    pub is_provisional: bool,
    /// Whether the far end of something long is left out.
    pub is_cut: bool,
}

/// A thing that was written out because it has no name. `naming` may decide to give it one.
pub struct Candidate {
    pub key: Key,
    pub thing: Thing,
    pub sort: ThingSort,
    /// For a function, the object that has this lambda.
    pub handle: Option<Handle>,
    /// The thing as it was written, or `None` while that is under way.
    pub term: Option<Term>,
    /// The candidates before this index, and after this one, are inside it.
    pub end: usize,
    /// At how many places the reader sees it.
    pub visible: usize,
    /// The branches in which it stands. It is shared if it stands in two that could both run.
    branches: Vec<usize>,
    pub is_shared: bool,
    pub is_in_function: bool,
    /// Whether the thing is the head or the tail of a pair, if it is either.
    pub part: Option<PairField>,
    /// Whether the thing is a part of a list that has a name.
    pub is_listed: bool,
    /// Whether the thing holds a thunk that has not been forced.
    pub is_open: bool,
    /// Whether the thing is a thunk inside a later thunk of the same text, as in `total + 1`.
    pub is_piled: bool,
    pub has_redex: bool,
    pub has_names: bool,
    pub lambdas: usize,
    /// Whether the thing contains itself, or is too large to be written out.
    pub needs_name: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ThingSort {
    Thunk,
    /// A thunk that only takes heads and tails, and so may be written at each of its places.
    Selection,
    Function,
    Data,
    /// A later pair of a list that is written out.
    Link,
    Code,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PairField {
    Head,
    Tail,
}

/// Where the writer stands.
#[derive(Clone, Copy, Default)]
struct Scope {
    /// The innermost branch, as an index into `Writer::branches` counted from 1.
    branch: usize,
    is_in_function: bool,
    is_hidden: bool,
    /// Whether something that outlives this row refers to what is written here, and so shares it.
    is_held: bool,
    part: Option<PairField>,
    depth: usize,
}

struct Branch {
    outer: usize,
    /// Identifies the conditional, so that its two branches are known to exclude each other.
    choice: usize,
}

pub struct Writer<'a> {
    stepper: &'a Stepper,
    names: &'a mut Names,
    mutability: Mutability,
    request: Request<'a>,
    pass: Pass,
    notes: Notes,
    scope: Scope,
    /// The text of the innermost code that is being written.
    around: Option<SpanKey>,
    branches: Vec<Branch>,
    hidden: Vec<(Term, Scope)>,
    /// How many more nodes may be written.
    budget: usize,
    /// Running counts. Their growth while a thing is written tells what is inside that thing.
    redexes: usize,
    delays: usize,
}

impl<'a> Request<'a> {
    pub fn new(term: &'a Term) -> Request<'a> {
        Request { term, progress: &[], awaited: None, opened: None, holder: None, is_result: false }
    }
}

impl Mutability {
    pub fn covers(self, stepper: &Stepper, array: Handle) -> bool {
        stepper.store.array(array).is_some_and(|array| {
            array.mutated || if array.bracketed { self.arrays } else { self.pairs }
        })
    }
}

impl<'a> Writer<'a> {
    pub fn draft(
        stepper: &'a Stepper,
        names: &'a mut Names,
        mutability: Mutability,
        request: Request<'a>,
        pass: Pass,
    ) -> Draft {
        let detail = if pass.is_quote { Detail::BRIEF } else { Detail::SCREEN };
        let scope = Scope { is_held: request.holder.is_some(), ..Scope::default() };
        let (notes, branches, hidden) = Default::default();
        let mut writer = Writer {
            stepper,
            names,
            mutability,
            request,
            pass,
            notes,
            scope,
            around: None,
            branches,
            hidden,
            budget: detail.nodes,
            redexes: 0,
            delays: 0,
        };
        let term = writer.term(request.term);
        writer.notes.has_redex = writer.redexes > 0;
        writer.search_hidden();
        Draft { term, notes: writer.notes }
    }

    /// A thunk or a mutable array that is shown once may have another place in code that is not shown.
    fn search_hidden(&mut self) {
        let has_identities =
            self.stepper.order() == Order::Lazy || self.mutability.pairs || self.mutability.arrays;
        if !has_identities || self.notes.candidates.is_empty() {
            return;
        }
        let shown = std::mem::take(&mut self.notes.candidates);
        let notes =
            std::mem::replace(&mut self.notes, Notes { candidates: shown, ..Notes::default() });
        (self.budget, self.pass) = (HIDDEN_NODES, Pass::default());
        while let Some((term, scope)) = self.hidden.pop() {
            self.scope = Scope { is_hidden: true, ..scope };
            self.term(&term);
        }
        self.notes = Notes { candidates: std::mem::take(&mut self.notes.candidates), ..notes };
    }

    /// Writes a thing that has no name, once, and counts its places.
    fn write_unnamed(
        &mut self,
        key: Key,
        thing: Thing,
        sort: ThingSort,
        write: impl FnOnce(&mut Self) -> Term,
    ) -> Term {
        let known = self.notes.candidates.iter().rposition(|candidate| candidate.key == key);
        if let Some(index) = known {
            self.note_place(index);
            let candidate = &mut self.notes.candidates[index];
            match (&candidate.term, candidate.sort) {
                (_, ThingSort::Selection | ThingSort::Link) if self.scope.depth < DEEPEST => {}
                (Some(term), _) => {
                    self.notes.lambdas += candidate.lambdas;
                    self.delays += usize::from(candidate.is_open);
                    self.redexes += usize::from(candidate.has_redex);
                    return term.clone();
                }
                (None, _) => {
                    candidate.needs_name = true;
                    return self.left_out();
                }
            }
        }
        let index = self.add_candidate(key, thing, sort);
        if let Some(known) = known {
            let earlier = &self.notes.candidates[known];
            let (is_shared, visible) = (earlier.is_shared, earlier.visible);
            (self.notes.candidates[index].is_shared, self.notes.candidates[index].visible) =
                (is_shared, visible);
        }
        if self.budget == 0 || self.scope.depth >= DEEPEST {
            self.notes.candidates[index].needs_name = true;
            return self.left_out();
        }
        let (redexes, delays, lambdas, mentions) =
            (self.redexes, self.delays, self.notes.lambdas, self.notes.mentions.len());
        let inner = match sort {
            // If such a thing is shared it gets a name, and then what is inside it has only that one place.
            ThingSort::Thunk => {
                Scope { part: None, is_held: false, is_in_function: false, ..self.scope }
            }
            _ => Scope { part: None, ..self.scope },
        };
        let term = self.within(Scope { depth: inner.depth + 1, ..inner }, write);
        let (end, candidate) = (self.notes.candidates.len(), &mut self.notes.candidates[index]);
        (candidate.term, candidate.end) = (Some(term.clone()), end);
        (candidate.has_redex, candidate.is_open) = (self.redexes > redexes, self.delays > delays);
        (candidate.lambdas, candidate.has_names) =
            (self.notes.lambdas - lambdas, self.notes.mentions.len() > mentions);
        term
    }

    fn add_candidate(&mut self, key: Key, thing: Thing, sort: ThingSort) -> usize {
        let index = self.notes.candidates.len();
        self.notes.candidates.push(Candidate {
            key,
            handle: if let Thing::Object(value) = &thing { value.handle() } else { None },
            thing,
            sort,
            term: None,
            end: index + 1,
            visible: 0,
            branches: Vec::new(),
            is_shared: false,
            is_in_function: false,
            part: None,
            is_listed: false,
            is_open: false,
            is_piled: false,
            has_redex: false,
            has_names: false,
            lambdas: 0,
            needs_name: false,
        });
        self.note_place(index);
        index
    }

    fn note_place(&mut self, index: usize) {
        let Scope { branch, is_in_function, is_hidden, is_held, part, .. } = self.scope;
        let meets = self.notes.candidates[index]
            .branches
            .iter()
            .any(|other| !self.exclude_each_other(*other, branch));
        let candidate = &mut self.notes.candidates[index];
        // A function may be called twice.
        candidate.is_shared |= meets || is_in_function || is_held;
        candidate.is_in_function |= is_in_function;
        candidate.visible += usize::from(!is_hidden);
        candidate.part = candidate.part.or(part);
        candidate.is_listed |= part.is_some() && is_held;
        if !candidate.is_shared {
            candidate.branches.push(branch);
        }
    }

    fn exclude_each_other(&self, one: usize, other: usize) -> bool {
        let outwards = |branch: usize| {
            let outer =
                |branch: &usize| Some(self.branches[branch - 1].outer).filter(|outer| *outer > 0);
            std::iter::successors(Some(branch).filter(|branch| *branch > 0), outer)
        };
        let choice = |branch: usize| self.branches[branch - 1].choice;
        outwards(one)
            .any(|one| outwards(other).any(|other| one != other && choice(one) == choice(other)))
    }

    fn within<T>(&mut self, scope: Scope, write: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.scope, scope);
        let written = write(self);
        self.scope = outer;
        written
    }

    fn left_out(&mut self) -> Term {
        self.notes.is_cut = true;
        self.made(Kind::Shown(Decoration::Elided, None))
    }

    fn made(&self, kind: Kind) -> Term {
        Term::new(kind, &self.stepper.script.span)
    }

    fn atom(&self, value: Value) -> Term {
        self.made(Kind::Value(value))
    }

    fn spend(&mut self) -> bool {
        self.budget.checked_sub(1).map(|rest| self.budget = rest).is_some()
    }
}
