//! Text to tree, and diagnostics.

mod agent;
mod declaration;
mod decode;
mod diagnostic;
pub mod energy;
mod expression;
mod hints;
mod lexer;
mod load;
pub mod network;
mod number;
mod parser;
pub mod psi;
mod spelling;
pub mod tree;

pub use decode::decode;
pub(crate) use decode::normalise;
pub use diagnostic::{Checked, Diagnostic, Fault, Place, Sources, Span};
pub use lexer::{Kind, Token, is_reserved, tokens};
pub use load::{Loaded, Overrides};
pub(crate) use number::rational;
pub use parser::{Dialect, MAX_NESTING, Parser};
pub use spelling::is_invisible;
