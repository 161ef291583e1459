//! Indexed names and ranges, which are expanded while a model is read.

use dashu::integer::IBig;

use super::Resolver;
use crate::model::{Name, Term, Word};
use crate::syntax::tree::{Expr, Head, Ident};
use crate::syntax::{Checked, Span};

/// The most text that a model's ranges may stand for, in bytes.
const MAX_EXPANSION: usize = 16 << 20;

impl Resolver<'_> {
    /// A term that must evaluate to an integer now.
    pub fn integer(&mut self, expr: &Expr) -> Checked<IBig> {
        let term = self.term(expr)?;
        // A free name that is also bound is a radius of a `forall`, whose value comes later.
        let is_radius = |name| matches!(name, Name::Free(word) if self.bound(word).is_some());
        match self.data.evaluate_around(&term, &is_radius) {
            Ok(Term::Int(number)) => Ok(number),
            Ok(_) => {
                Err(expr.span.fault("this must be an integer, built from numbers and constants"))
            }
            Err(reason) => Err(expr.span.fault(reason.to_string())),
        }
    }

    /// The integers of `low..high`, for each of which the text at `repeated` is read again.
    pub(super) fn range(&mut self, range: &Expr, repeated: Span) -> Checked<Vec<IBig>> {
        let Some(("..", low, high)) = range.as_infix() else {
            return Err(range.span.fault("expected a range, such as `0..n - 1`"));
        };
        let (low, high) = (self.integer(low)?, self.integer(high)?);
        let count =
            usize::try_from((high - &low + IBig::ONE).max(IBig::ZERO)).unwrap_or(usize::MAX);
        let size = count.saturating_mul(repeated.range().len() + low.to_string().len());
        self.expanded = self.expanded.saturating_add(size);
        if self.expanded > MAX_EXPANSION {
            let limit = MAX_EXPANSION >> 20;
            return Err(range
                .span
                .fault(format!("the ranges expand past the limit of {limit} MiB")));
        }
        (0..count).map(|offset| range.span.within(&self.budget).map(|()| &low + offset)).collect()
    }

    /// The identifiers that `c`, `c[i]` or `c[low..high]` spells.
    pub(super) fn spellings(&mut self, expr: &Expr) -> Checked<Vec<Ident>> {
        let (Head::Indexed(stem), [index]) = (&expr.head, expr.parts.as_slice()) else {
            return Ok(expr.as_word().into_iter().cloned().collect());
        };
        let indices = match index.head {
            Head::Operator("..") => self.range(index, expr.span)?,
            _ => vec![self.integer(index)?],
        };
        let spelt = indices.into_iter().map(|number| match number < IBig::ZERO {
            true => {
                Err(index.span.fault(format!("an index cannot be negative, and this is {number}")))
            }
            false => {
                expr.span.within(&self.budget)?;
                Ok(Ident { text: format!("{stem}{number}").into(), span: expr.span })
            }
        });
        spelt.collect()
    }

    pub(super) fn indexed(&mut self, expr: &Expr) -> Checked<Term> {
        if expr.parts.iter().any(|index| matches!(index.head, Head::Operator(".."))) {
            return Err(expr.span.fault("a range of names may stand only in a list"));
        }
        let names = self.spellings(expr)?;
        self.identifier(&names[0])
    }

    /// The distinct words that a list of parameters or restricted names declares.
    pub(in crate::model) fn declared(&mut self, kind: &str, names: &[Expr]) -> Checked<Vec<Word>> {
        let names = names.iter().map(|name| self.spellings(name)).collect::<Checked<Vec<_>>>()?;
        super::distinct(kind, names.iter().flatten())
    }
}
