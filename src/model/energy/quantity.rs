//! Rationals with infinity.

use std::fmt;
use std::str::FromStr;

use dashu::integer::{IBig, UBig};
use dashu::rational::RBig;

use crate::model::Comparison;

/// A probability, an expected cost, or a bound on one.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Quantity {
    Finite(RBig),
    Infinite,
}

impl Quantity {
    pub const ZERO: Self = Self::Finite(RBig::ZERO);
    pub const ONE: Self = Self::Finite(RBig::ONE);

    pub fn finite(&self) -> Option<&RBig> {
        match self {
            Self::Finite(number) => Some(number),
            Self::Infinite => None,
        }
    }

    pub fn compares(&self, how: Comparison, bound: &Self) -> bool {
        match how {
            Comparison::Equal => self == bound,
            Comparison::NotEqual => self != bound,
            Comparison::Less => self < bound,
            Comparison::LessOrEqual => self <= bound,
            Comparison::Greater => self > bound,
            Comparison::GreaterOrEqual => self >= bound,
        }
    }

    /// The nearest floating-point number, for people and plots.
    pub fn approximate(&self) -> f64 {
        self.finite().map_or(f64::INFINITY, |number| number.to_f64().value())
    }
}

impl fmt::Display for Quantity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Finite(number) => write!(f, "{number}"),
            Self::Infinite => f.write_str("inf"),
        }
    }
}

impl FromStr for Quantity {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if text == "inf" { Ok(Self::Infinite) } else { parse_fraction(text).map(Self::Finite) }
    }
}

/// Reads an integer, or a fraction such as `-42/5`.
pub fn parse_fraction(text: &str) -> Result<RBig, String> {
    let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
    match (numerator.trim().parse::<IBig>(), denominator.trim().parse::<UBig>()) {
        (Ok(_), Ok(denominator)) if denominator.is_zero() => Err(format!("`{text}` divides by 0")),
        (Ok(numerator), Ok(denominator)) => Ok(RBig::from_parts(numerator, denominator)),
        _ => Err(format!("`{text}` is not an integer or a fraction such as 1/3")),
    }
}
