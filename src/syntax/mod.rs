//! Text to tree, and diagnostics.

mod agent;
mod declaration;
mod decode;
mod diagnostic;
mod expression;
mod lexer;
mod load;
pub mod network;
mod parser;
pub mod psi;
pub mod tree;

pub use diagnostic::{Checked, Diagnostic, Fault, Place, Sources, Span};
pub use lexer::is_reserved;
pub use load::{Loaded, Overrides};
pub use parser::{Dialect, MAX_NESTING, Parser};
