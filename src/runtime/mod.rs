//! What the engines share: operators, memory, the host, faults and the value notation.
//! Nothing here knows the library's names.

mod cause;
pub mod chain;
pub mod datum;
mod demand;
mod elements;
mod fault;
pub mod filled;
mod host;
mod memory;
pub mod notation;
pub mod operator;
mod picture;
mod readiness;

pub mod scene;
pub mod trace;

pub use cause::{Callee, DelayedChain};
pub use chain::is_list;
pub use demand::{Demand, Extent};
pub use elements::Elements;
pub use fault::{Fault, Found, MAX_CALL_DEPTH, Sort, Test, check_arity, wanted_arguments};
pub use host::{Halt, Host, Input, Number, Output};
pub use memory::{Capture, Closure, Computed, Definitions, Heading, Memory};
pub use notation::{brief, stringify};
pub use picture::{Picture, Slot};
pub use readiness::Readiness;
pub use trace::Activation;
