//! Certified equivalence checking for broadcast psi-calculi and calculi for ad hoc networks.
//!
//! Read a [`model::Document`], decide its statements with a [`certify::Certifier`], and recheck a
//! certificate from anywhere with [`kernel::verify`]:
//!
//! ```
//! use psicert::certify::Certifier;
//! use psicert::kernel::{self, Certificate, Verdict};
//! use psicert::limits::Budget;
//! use psicert::model::Document;
//! use psicert::search::Options;
//!
//! let document = Document::parse("swap.psi", "instance pi; claim swap: a | b ~ a.b + b.a;")?;
//! let budget = Budget::new(Some(std::time::Duration::from_secs(60)), None);
//! let report = Certifier::new(document, &budget).certify("swap", &Options::default(), &budget)?;
//! let json = serde_json::to_string(&report.certificate())?;
//!
//! let established = kernel::verify(&Certificate::from_json(&json)?, &budget)?;
//! assert_eq!(established.verdict, Verdict::Proved);
//! assert_eq!(established.statement, "a | b ~ a.b + b.a");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A verdict rests on [`syntax`], [`model`], [`logic`], [`semantics`] and [`kernel`] alone. The
//! three entry points above bring their own stack; if a model may be deeply nested, call anything
//! else inside [`limits::with_deep_stack`].

// All that is printed goes through `cli::output`, which makes it safe for a terminal.
#![deny(clippy::print_stdout, clippy::print_stderr)]

pub mod certify;
pub mod cli;
pub mod export;
pub mod extracted;
pub mod kernel;
pub mod limits;
pub mod logic;
pub mod model;
pub mod renewal;
pub mod search;
pub mod semantics;
pub mod syntax;
