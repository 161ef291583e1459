//! Moves each `if` of a `compose` rule out of the terms in which it stands.

use crate::syntax::Checked;
use crate::syntax::tree::{Expr, Head};

/// Hoisting copies what surrounds an `if`, so it can double the rule each time.
const MAX_NODES: usize = 1_000_000;

#[derive(Default)]
pub struct Hoister {
    nodes: usize,
}

impl Hoister {
    /// An equal term in which an `if` stands only at the top, or as a branch of one.
    pub fn number(&mut self, term: &Expr) -> Checked<Expr> {
        let Some([test, then, otherwise]) = self.split(term)? else { return Ok(term.clone()) };
        let parts = vec![self.condition(&test)?, self.number(&then)?, self.number(&otherwise)?];
        Expr::new(Head::If, parts, term.span)
    }

    /// An equivalent condition with no `if`.
    pub fn condition(&mut self, condition: &Expr) -> Checked<Expr> {
        if matches!(condition.head, Head::Operator("not" | "and" | "or")) {
            let parts = condition.parts.iter().map(|part| self.condition(part));
            return Expr::new(
                condition.head.clone(),
                parts.collect::<Checked<_>>()?,
                condition.span,
            );
        }
        let Some([test, then, otherwise]) = self.split(condition)? else {
            return Ok(condition.clone());
        };
        let (test, span) = (self.condition(&test)?, test.span);
        let fails = Expr::new(Head::Operator("not"), vec![self.copy(&test)?], span)?;
        let then = Expr::infix("and", test, self.condition(&then)?)?;
        Expr::infix("or", then, Expr::infix("and", fails, self.condition(&otherwise)?)?)
    }

    /// The test of the first `if`, and the whole with each of its branches in its place.
    fn split(&mut self, whole: &Expr) -> Checked<Option<[Expr; 3]>> {
        let Some(conditional) = first_if(whole) else { return Ok(None) };
        let mut with = |branch: usize| self.replace(whole, conditional, &conditional.parts[branch]);
        let (then, otherwise) = (with(1)?, with(2)?);
        Ok(Some([self.copy(&conditional.parts[0])?, then, otherwise]))
    }

    fn copy(&mut self, expr: &Expr) -> Checked<Expr> {
        self.replace(expr, std::ptr::null(), expr)
    }

    fn replace(&mut self, within: &Expr, old: *const Expr, new: &Expr) -> Checked<Expr> {
        if std::ptr::eq(within, old) {
            return self.copy(new);
        }
        self.nodes += 1;
        if self.nodes > MAX_NODES {
            let cause = format!("the `if`s here expand past the limit of {MAX_NODES} symbols");
            return Err(within.span.fault(cause));
        }
        let parts = within.parts.iter().map(|part| self.replace(part, old, new));
        Expr::new(within.head.clone(), parts.collect::<Checked<_>>()?, within.span)
    }
}

fn first_if(expr: &Expr) -> Option<&Expr> {
    if matches!(expr.head, Head::If) { Some(expr) } else { expr.parts.iter().find_map(first_if) }
}
