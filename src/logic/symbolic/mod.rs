//! Formulas about unknown values and unknown environments, and their refutation by Z3.
//!
//! A formula is grounded (`grounding`, `tables`, `predicates`, `worlds`) and then written out
//! (`script`). Each step adds only axioms that are true of real values and assertions, so `unsat`
//! is a proof and `sat` is only a hint. `docs/format/symbolic.md` gives the argument.

mod conditions;
mod formula;
mod grounding;
mod growth;
mod guesses;
mod ledger;
mod lemma;
mod planting;
mod predicates;
mod prover;
mod query;
mod reader;
mod script;
mod sealing;
pub(crate) mod sight;
mod solution;
mod tables;
pub mod term;
mod theory;
mod worlds;

pub use formula::{Atom, Formula, Frame, Setting};
pub use prover::Prover;
pub(crate) use prover::{Proofs, Reply};
pub use query::{Aim, History};
pub use reader::Match;
pub use solution::{Outcome, Solution};
pub use theory::Theory;

type Result<T> = std::result::Result<T, crate::limits::Undecided>;
