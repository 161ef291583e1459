//! Terms, agents, networks, instances and statements: resolved and well formed.

mod agent;
mod builtin;
pub(crate) mod classes;
pub(crate) mod colours;
mod condition;
pub mod data;
mod display;
mod document;
pub mod energy;
pub mod fingerprint;
mod fragment;
pub(crate) mod graph;
pub(crate) mod index;
mod instance;
mod namer;
pub mod network;
pub(crate) mod property;
mod psi;
mod resolve;
mod set;
mod sort;
mod statement;
mod term;
pub(crate) mod well_formed;
mod word;

pub use agent::{Agent, Binder, Form, Input, Output, Part};
pub use builtin::{BUILTINS, builtin};
pub use condition::{Assertion, Comparison, Condition, Entry, Predicate};
pub use data::{Data, Equation};
pub use document::{Calculus, Document, Unloaded};
pub use instance::{Assertions, Compose, Instance, Number, Requisite, Rule, Table};
pub use namer::Namer;
pub use property::{Observes, Satisfies};
pub use psi::{Definition, Model};
pub use set::Domain;
pub use sort::{FiniteSort, Members, Sort};
pub use statement::{Behaviour, Comparand, Invariant, Keyword, Proposition, Reaches, Statement};
pub use term::{Application, Name, Operand, Operator, Symbol, Term};
pub use word::{Hint, Word};

pub use crate::syntax::{Dialect, Overrides, Place};
