//! Text to tree, and diagnostics.

mod agent;
mod decimal;
mod declaration;
mod decode;
mod diagnostic;
pub mod energy;
mod expression;
mod hints;
mod lexer;
mod load;
mod nesting;
pub mod network;
mod number;
mod parser;
pub(crate) mod property;
pub mod psi;
mod reserved;
mod spelling;
pub mod tree;

pub(crate) use decimal::rational;
pub use decode::decode;
pub(crate) use decode::normalise;
pub use diagnostic::{Checked, Diagnostic, Fault, Place, Sources, Span};
pub use lexer::{Kind, Loaded, Token, tokens};
pub use load::Overrides;
pub use nesting::MAX_NESTING;
pub use parser::{Dialect, Parser};
pub use reserved::is_reserved;
pub use spelling::is_invisible;
