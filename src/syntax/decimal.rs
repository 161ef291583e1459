//! Reads decimals and exponents exactly.

use dashu::integer::{IBig, UBig};
use dashu::rational::RBig;

/// The most digits in a number, and the greatest exponent.
pub(super) const MAX_DIGITS: usize = 100_000;

/// Reads `3`, `-1/3`, `0.94` or `1e-3`.
pub(crate) fn rational(text: &str) -> Option<RBig> {
    let (top, bottom) = text.split_once('/').unwrap_or((text, "1"));
    let (top, bottom) = (top.trim(), decimal(bottom.trim()).filter(|it| !it.is_zero())?);
    let top = top.strip_prefix('-').map_or_else(|| decimal(top), |rest| Some(-decimal(rest)?))?;
    Some(top / bottom)
}

pub(super) fn decimal(text: &str) -> Option<RBig> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let (digits, exponent) = ([whole, fraction].concat(), exponent.parse::<isize>().ok()?);
    let is_small = digits.len() <= MAX_DIGITS && exponent.unsigned_abs() <= MAX_DIGITS;
    if !is_small || mantissa.ends_with('.') || !digits.bytes().all(|it| it.is_ascii_digit()) {
        return None;
    }
    let (digits, shift) = (digits.parse::<IBig>().ok()?, exponent - fraction.len() as isize);
    let scale = UBig::from(10_u8).pow(shift.unsigned_abs());
    Some(if shift < 0 { RBig::from_parts(digits, scale) } else { (digits * scale).into() })
}
