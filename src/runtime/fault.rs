//! Runtime errors as facts, and their wording.

use super::operator::{MAX_INDEX, MAX_SPREAD};
use super::{Callee, DelayedChain, Halt, Memory, notation};
use crate::source::Span;
use crate::styled::{counted, grouped, shortened};
use crate::term::{Arity, Binary, Logical, Name, Value};
use crate::text::Text;

/// The most calls that can wait at once. It ends an endless recursion well within the default memory.
pub const MAX_CALL_DEPTH: usize = 10_000_000;

#[derive(Clone, Debug)]
pub enum Fault {
    Operands {
        operator: Binary,
        left: Found,
        right: Found,
    },
    Negation(Found),
    NotBoolean(Test, Found),
    NotFunction(Found, Callee),
    Arity {
        name: Option<String>,
        arity: Arity,
        given: usize,
    },
    /// The position is given when there are several arguments.
    Argument {
        function: &'static str,
        position: Option<usize>,
        wanted: &'static str,
        found: Found,
    },
    /// The same, from a module's function that is written in Source.
    Refused {
        function: String,
        wanted: String,
        found: Found,
    },
    NotArray(Found),
    Index(Found),
    NotSpreadable(Found),
    TooEarly(Name),
    /// At the prompt, where a function may mention a name that comes later.
    Undeclared(Name),
    Constant(Name),
    /// With the thunk's expression, or the user's call that a library thunk came from.
    NeedsItself(Span),
    /// The program called `error`, with this value if the engine still has it.
    Raised(String, Option<Value>),
    Unparsable(String),
    TooDeep,
    /// Forcing the chain nests too deeply.
    ChainTooLong(DelayedChain),
    /// In WebAssembly, where calls are not counted.
    StackFull,
    /// In Yocto, with the step that had the same term.
    Repeats(usize),
    MachineTooLarge,
    TooLargeToPrint,
    StringTooLong,
    SpreadTooLong,
    NoMicrophone,
    NoNetwork,
    /// With the limit on memory.
    SoundTooLong {
        limit: usize,
    },
    TooManyShapes,
    /// A picture or a sound could not be written, for this reason.
    Unwritten(String),
    Halt(Halt),
}

/// Where a boolean is required.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Test {
    Condition,
    Left(Logical),
    Not,
}

/// An offending value, described while its engine can still be asked about it.
#[derive(Clone, Debug)]
pub struct Found {
    pub sort: Sort,
    /// It is a function without parameters, as the tail of a stream is.
    pub is_delay: bool,
    /// It is a lambda without a name, as `x => 1` is when `x >= 1` was meant.
    pub is_nameless: bool,
    /// A few words' worth of it.
    pub brief: Box<str>,
    /// A handle in it is good only until the engine runs again.
    value: Box<Value>,
    is_pair: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Undefined,
    Null,
    Boolean,
    Number,
    String,
    Function,
    Data,
    Opaque,
}

impl From<Halt> for Fault {
    fn from(halt: Halt) -> Fault {
        Fault::Halt(halt)
    }
}

impl Found {
    pub fn of(value: &Value, memory: &dyn Memory) -> Found {
        let sort = match value {
            Value::Undefined => Sort::Undefined,
            Value::Null => Sort::Null,
            Value::Boolean(_) => Sort::Boolean,
            Value::Number(_) => Sort::Number,
            Value::String(_) => Sort::String,
            Value::Primitive(_) | Value::Function(_) => Sort::Function,
            Value::Array(_) | Value::Thunk(_) => Sort::Data,
            Value::Opaque(_) => Sort::Opaque,
        };
        let is_delay = matches!(value, Value::Function(function)
            if memory.lambda(*function).as_lambda().is_some_and(|lambda| lambda.signature.parameters.is_empty()));
        let is_nameless =
            matches!(value, Value::Function(function) if memory.function_name(*function).is_none());
        let (brief, is_pair) =
            (notation::brief(value, memory).into(), memory.as_pair(value).is_some());
        Found { sort, is_delay, is_nameless, brief, value: Box::new(value.clone()), is_pair }
    }
}

impl std::fmt::Display for Found {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        let brief = &self.brief;
        match self.sort {
            Sort::Undefined | Sort::Null => write!(formatter, "{brief}"),
            Sort::Boolean => write!(formatter, "the boolean {brief}"),
            Sort::Number => write!(formatter, "the number {brief}"),
            Sort::String => write!(formatter, "the string {brief}"),
            Sort::Function => write!(formatter, "the function `{brief}`"),
            Sort::Data if self.is_pair => write!(formatter, "the pair {brief}"),
            Sort::Data => write!(formatter, "the array {brief}"),
            Sort::Opaque => write!(formatter, "the value {brief}"),
        }
    }
}

impl Fault {
    /// The values that the fault is about, of which its message may show only the start.
    pub fn values(&self) -> Vec<&Value> {
        match self {
            Fault::Operands { left, right, .. } => vec![&left.value, &right.value],
            Fault::Negation(found)
            | Fault::NotBoolean(_, found)
            | Fault::NotFunction(found, _)
            | Fault::Argument { found, .. }
            | Fault::Refused { found, .. }
            | Fault::NotArray(found)
            | Fault::Index(found)
            | Fault::NotSpreadable(found) => vec![&found.value],
            Fault::Raised(_, value) => value.iter().collect(),
            _ => Vec::new(),
        }
    }

    pub fn message(&self) -> String {
        match self {
            Fault::Operands { operator, left, right } => {
                let strings = if operator.is_comparison() || *operator == Binary::Add {
                    " or two strings"
                } else {
                    ""
                };
                format!(
                    "`{}` needs two numbers{strings}, but got {left} and {right}",
                    operator.symbol()
                )
            }
            Fault::Negation(found) => format!("`-` needs a number, but got {found}"),
            Fault::NotBoolean(Test::Condition, found) => {
                format!("the condition must be a boolean, but it is {found}")
            }
            Fault::NotBoolean(Test::Not, found) => format!("`!` needs a boolean, but got {found}"),
            Fault::NotBoolean(Test::Left(operator), found) => {
                format!("`{}` needs a boolean on its left, but got {found}", operator.symbol())
            }
            Fault::NotFunction(found, _) => {
                format!("only a function can be called, but this is {found}")
            }
            Fault::Arity { name, arity, given } => {
                let function =
                    name.as_ref().map_or("this function".to_owned(), |name| format!("`{name}`"));
                format!("{function} takes {}, but got {given}", wanted_arguments(*arity))
            }
            Fault::Argument { function, position, wanted, found } => {
                let place = position
                    .and_then(|position| ["first", "second", "third", "fourth"].get(position));
                let place =
                    place.map(|ordinal| format!(" as its {ordinal} argument")).unwrap_or_default();
                format!("`{function}` needs {wanted}{place}, but got {found}")
            }
            Fault::Refused { function, wanted, found } => {
                format!("`{function}` needs {wanted}, but got {found}")
            }
            Fault::NoMicrophone => {
                "nothing can be recorded, as there is no microphone here".to_owned()
            }
            Fault::NoNetwork => {
                "an image is fetched from the network only under `--allow-net`".to_owned()
            }
            Fault::SoundTooLong { limit } => format!(
                "this sound is too long: its samples need more than the memory limit of {} MiB",
                grouped(limit.div_ceil(1 << 20))
            ),
            Fault::TooManyShapes => {
                "this rune has too many shapes on top of each other to be drawn".to_owned()
            }
            Fault::Unwritten(reason) => reason.clone(),
            Fault::NotArray(found) => format!("only an array can be indexed, but this is {found}"),
            Fault::Index(found) => {
                format!(
                    "an index must be a whole number from 0 to {}, but it is {found}",
                    grouped(MAX_INDEX as usize)
                )
            }
            Fault::NotSpreadable(found) => format!("`...` needs an array, but got {found}"),
            Fault::TooEarly(name) => format!("`{name}` is used before its declaration has run"),
            Fault::Undeclared(name) => format!("`{name}` is not declared"),
            Fault::Constant(name) => format!("`{name}` is a constant, so it cannot be assigned"),
            Fault::NeedsItself(_) => {
                "this delayed value needs itself in order to be computed".to_owned()
            }
            Fault::Raised(text, _) => text.clone(),
            Fault::Unparsable(reason) => {
                format!("the string is not a Source program: {}", shortened(reason, 200))
            }
            Fault::TooDeep => {
                format!("the recursion is too deep: {} calls are waiting", grouped(MAX_CALL_DEPTH))
            }
            Fault::ChainTooLong(chain) => {
                format!("{}, which is too long to be forced", chain.description())
            }
            Fault::StackFull => "the recursion is too deep: the stack is full".to_owned(),
            Fault::Repeats(step) => {
                format!("this term repeats step {step}, so its reduction never ends")
            }
            Fault::MachineTooLarge => "the machine's state has grown too large to go on".to_owned(),
            Fault::TooLargeToPrint => "this value is too large to print".to_owned(),
            Fault::StringTooLong => {
                format!("a string can have at most {} characters", grouped(Text::MAX_LENGTH))
            }
            Fault::SpreadTooLong => {
                format!("`...` can spread at most {} elements", grouped(MAX_SPREAD))
            }
            Fault::Halt(Halt::Interrupted) => "interrupted".to_owned(),
            Fault::Halt(Halt::OutputClosed) => "the output was closed".to_owned(),
            Fault::Halt(Halt::OutputTooLong) => {
                "the program has printed too much to be compared".to_owned()
            }
            Fault::Halt(Halt::Timeout(limit)) => {
                format!("the program ran past its time limit of {} s", limit.as_secs_f64())
            }
            Fault::Halt(Halt::Memory { limit }) => {
                format!(
                    "the program needs more than its memory limit of {} MiB",
                    grouped(limit.div_ceil(1 << 20))
                )
            }
        }
    }
}

pub fn check_arity(name: Option<&str>, arity: Arity, given: usize) -> Result<(), Fault> {
    match arity.accepts(given) {
        true => Ok(()),
        false => Err(Fault::Arity { name: name.map(str::to_owned), arity, given }),
    }
}

pub fn wanted_arguments(arity: Arity) -> String {
    match arity.most {
        None => format!("at least {}", counted(arity.least, "argument")),
        Some(most) if most == arity.least => counted(most, "argument"),
        Some(most) => format!("{} to {most} arguments", arity.least),
    }
}
