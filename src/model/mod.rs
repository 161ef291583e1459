//! Terms, agents, networks, instances and statements: resolved and well formed.

mod agent;
mod condition;
pub mod data;
mod display;
mod document;
pub mod energy;
pub mod fingerprint;
mod instance;
pub mod network;
mod psi;
mod sort;
mod statement;
mod term;
mod word;

pub use agent::{Agent, Binder, Form, Input, Output, Part};
pub use condition::{Assertion, Comparison, Condition, Entry, Predicate};
pub use data::{Data, Equation};
pub use document::{Calculus, Document, Overrides};
pub use instance::{Assertions, Compose, Instance, Number, Requisite, Rule, Table};
pub use psi::{Definition, Model};
pub use sort::{FiniteSort, Members, Sort};
pub use statement::{Behaviour, Comparand, Invariant, Keyword, Proposition, Reaches, Statement};
pub use term::{Application, Name, Operand, Operator, Symbol, Term};
pub use word::{Hint, Word};

pub use crate::syntax::Place;
