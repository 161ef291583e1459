//! The rules of psi-calculi on agents with variables, in an environment that is not known.
//!
//! Each step has a guard: the formula under which it is a transition. States are flat, so these
//! rules agree with the plain ones only where the requisites are proved.

mod game;
mod state;
mod steps;
mod triple;

pub use game::{Answer, Attack, Challenge, Game, Path, Scope};
pub use state::{Pair, State};
pub use triple::{Instance, Link, Triple, map_slots, slots};

type Result<T> = std::result::Result<T, crate::limits::Undecided>;
