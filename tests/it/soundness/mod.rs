//! No wrong verdict: odd instances, forged syntax, and certificates that were stored earlier.

mod cases;
mod forgeries;
mod odd;
pub mod random;
mod stored;
