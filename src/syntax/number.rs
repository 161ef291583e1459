//! Parses decimals and exponents.
//!
//! The lexer knows only runs of digits, since in a process `radius 1.0` is the radius 1 and then
//! `0`. Where a rational is wanted, the parser joins the tokens that touch.

use super::decimal::{MAX_DIGITS, decimal};
use super::lexer::Kind;
use super::tree::{Expr, Head};
use super::{Checked, Parser};

impl Parser {
    /// Runs `parse` with decimals allowed or not.
    pub(super) fn with_decimals<T>(
        &mut self,
        allowed: bool,
        parse: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<T> {
        let outer = std::mem::replace(&mut self.reads_decimals, allowed);
        let parsed = parse(self);
        self.reads_decimals = outer;
        parsed
    }

    /// A term in which `/` is exact.
    pub(super) fn rational_term(&mut self) -> Checked<Expr> {
        self.with_decimals(true, Self::term)
    }

    /// The decimal that is next, if one is and may be: an integer, or the quotient of two.
    pub(super) fn decimal(&mut self) -> Checked<Option<Expr>> {
        let length = if self.reads_decimals { self.decimal_length(0) } else { 0 };
        if length == 0 {
            return Ok(None);
        }
        let span = self.span().to(self.ahead(length - 1).span);
        let text: String = (0..length).map(|count| self.ahead(count).text()).collect();
        let too_long = || format!("this number is past the limit of {MAX_DIGITS} digits");
        let (top, bottom) = decimal(&text).ok_or_else(|| span.fault(too_long()))?.into_parts();
        self.skip(length);
        let integer = |number| Expr::new(Head::Int(number), Vec::new(), span);
        match bottom.is_one() {
            true => integer(top).map(Some),
            false => Expr::infix("/", integer(top)?, integer(bottom.into())?).map(Some),
        }
    }

    /// How many tokens spell the decimal that starts `start` tokens ahead; 0 for a plain integer.
    pub(super) fn decimal_length(&self, start: usize) -> usize {
        let token = |count: usize| self.ahead(start + count);
        let touches = |count: usize| count == 0 || token(count - 1).touches(token(count));
        let is_digits = |count| touches(count) && matches!(token(count).kind, Kind::Number(_));
        let is_sign = |count, sign| touches(count) && token(count).is(sign);
        let whole = usize::from(is_digits(0));
        let mantissa = if is_sign(whole, ".") && is_digits(whole + 1) { whole + 2 } else { whole };
        let word = token(mantissa).word().filter(|_| mantissa > 0 && touches(mantissa));
        let is_signed = is_sign(mantissa + 1, "-") || is_sign(mantissa + 1, "+");
        let exponent = match word.and_then(|word| word.strip_prefix(['e', 'E'])) {
            Some("") if is_signed && is_digits(mantissa + 2) => 3,
            Some("") | None => 0,
            Some(rest) => usize::from(rest.bytes().all(|it| it.is_ascii_digit())),
        };
        if mantissa + exponent == whole { 0 } else { mantissa + exponent }
    }
}
