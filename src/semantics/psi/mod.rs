//! The semantics of broadcast psi-calculi.

mod action;
pub mod arena;
mod listener;
mod rules;
pub mod space;

pub use action::{Action, Gap, Medium, Message, RuleName, Transition};
pub use listener::{FIRST_NEW_NAME, Listener, MAX_MESSAGES, Supply, new_name};
pub use rules::{Frame, MAX_TRANSITIONS, Rules, Transitions};
