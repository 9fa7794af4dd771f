//! What a program may do, found without running it: the four machines of Yocto-CFA, and the
//! same idea as the last of them, 0-CFA, for all of Source.

mod facts;
mod flow;
mod graph;
mod inventory;
pub mod machines;
mod process;

pub use facts::{CallFacts, Facts, FunctionFacts, Process, Target, analyze};

#[cfg(test)]
mod tests;
