//! What a derivation gives: rows, which the views only have to write.

use std::rc::Rc;

use super::Likeness;
use crate::stepper::Remark;
use crate::stepper::reducer::TurnEnd;
use crate::stepper::show::runes::Runes;
use crate::term::{Name, Term};

#[derive(Clone, Debug)]
pub struct Row {
    /// The step that led to this row. One row of each step bears its number.
    pub step: usize,
    pub is_numbered: bool,
    /// How many side calculations the row is nested in.
    pub depth: usize,
    pub role: Role,
    /// The left side, if the row is an equation such as `⟨t₁⟩ = from(2)`.
    pub subject: Option<Term>,
    pub term: Term,
    pub remark: Remark,
    pub definitions: Vec<Definition>,
    /// The names in the row that a definition explains, here or earlier.
    pub mentions: Vec<Name>,
    /// Whether the rows around this one say all that it does, so that a listing leaves it out.
    pub is_implied: bool,
    pub runes: Runes,
}

/// A row's part in its side calculation.
#[derive(Clone, Debug)]
pub enum Role {
    Inside,
    Opening,
    /// The row ends its side calculation, and its term is the result.
    Closing(Outcome),
}

#[derive(Clone, Debug)]
pub enum Outcome {
    /// The result is the value of a call. The row's subject may repeat that call.
    Value,
    /// The subject is the name that the result has.
    Name,
    /// The subject is a list that has grown by the result.
    List,
    /// A turn has no value. Its row's term is the loop.
    Turn(Rc<TurnSummary>),
}

/// What a name stands for.
#[derive(Clone, Debug)]
pub struct Definition {
    pub name: Name,
    /// The name as it is written, or a place in the list that has it.
    pub subject: Term,
    pub term: Term,
    /// A shorter way to say the term.
    pub likeness: Option<Likeness>,
    pub mentions: Vec<Name>,
    /// Whether the row or its remark says the same. If so, only a hidden row needs the definition.
    pub is_told: bool,
    /// Whether the definition reports an assignment or a mutation.
    pub is_change: bool,
    /// Whether the name is an entry of the store: a variable, or data that can be mutated.
    pub is_store: bool,
}

#[derive(Debug)]
pub struct TurnSummary {
    /// The first turn has number 1.
    pub number: usize,
    pub end: TurnEnd,
    pub counter: Option<(Name, Term)>,
    /// The constants that the body declared.
    pub own: Vec<(Name, Term)>,
    /// What the loop may change.
    pub state: Vec<Watched>,
}

#[derive(Clone, Debug)]
pub struct Watched {
    pub name: Name,
    pub before: Option<Term>,
    pub after: Term,
}

impl Row {
    /// A row of the main calculation that has nothing but its term.
    pub fn new(step: usize, term: Term) -> Row {
        Row {
            step,
            is_numbered: false,
            depth: 0,
            role: Role::Inside,
            subject: None,
            term,
            remark: Remark::default(),
            definitions: Vec::new(),
            mentions: Vec::new(),
            is_implied: false,
            runes: Runes::new(),
        }
    }
}

impl Definition {
    pub fn new(name: Name, subject: Term, term: Term) -> Definition {
        Definition {
            name,
            subject,
            term,
            likeness: None,
            mentions: Vec::new(),
            is_told: false,
            is_change: false,
            is_store: false,
        }
    }
}
