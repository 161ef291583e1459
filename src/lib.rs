//! Certified equivalence checking for broadcast psi-calculi and calculi for ad hoc networks.
//!
//! Load a [`Model`], decide one of its statements, and recheck the [`Certificate`] anywhere:
//!
//! ```
//! use std::time::Duration;
//!
//! use psicert::{Certificate, Decision, Limits, Model, Verdict};
//!
//! let model = Model::parse("swap.psi", "instance pi; claim swap: a | b ~ a.b + b.a;")?;
//! let limits = Limits::default().time(Duration::from_secs(60));
//! let Decision::Certified { certificate, .. } = model.decide("swap", limits) else {
//!     return Err("no verdict".into());
//! };
//! let json = certificate.to_json();
//!
//! let checked = Certificate::from_json(&json)?.verify(limits)?;
//! assert_eq!(checked.verdict, Verdict::Proved);
//! assert_eq!(checked.statement, "a | b ~ a.b + b.a");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The modules behind this front are hidden from the documentation. Their public paths keep
//! working, but they are written for psicert itself; `docs/architecture.md` describes them.

#![deny(missing_docs)]

mod front;

pub use front::{BadModel, Certificate, Checked, Decision, Limits, Model, NotAccepted, Statement};
#[doc(inline)]
pub use kernel::Verdict;

#[doc(hidden)]
pub mod certify;
#[doc(hidden)]
pub mod cli;
#[doc(hidden)]
pub mod export;
#[doc(hidden)]
pub mod extracted;
#[doc(hidden)]
pub mod kernel;
#[doc(hidden)]
pub mod limits;
#[doc(hidden)]
pub mod logic;
#[doc(hidden)]
pub mod model;
mod renewal;
#[doc(hidden)]
pub mod search;
#[doc(hidden)]
pub mod semantics;
#[doc(hidden)]
pub mod syntax;
