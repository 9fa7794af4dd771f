//! Tests of the real binary, as one crate so that it is linked once.

mod cases;
mod commands;
mod cse;
mod editions;
mod files;
mod frames;
mod imports;
mod layers;
mod lazy;
mod limits;
mod listings;
mod lsp;
mod marking;
mod messages;
mod modules;
mod repl;
mod replay;
mod results;
mod saving;
mod sessions;
mod support;
#[cfg(unix)]
mod terminal;
mod update;
mod variants;
mod verify;
mod webassembly;
