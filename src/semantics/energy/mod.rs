//! The rules of probabilistic EBUM.

mod automaton;
mod explore;
mod label;
mod machine;
mod processes;
mod target;

pub use automaton::{Automaton, StateId, Step};
pub use explore::{Explored, Listing, MAX_STATES, View};
pub use label::{Broadcast, Label, Message};
pub use machine::{Action, Choice, Machine, State, Transition};
pub use processes::{Channel, Local, Offer, ProcessId, Transmission};
