//! That evaluation ends on the terms that an argument is about, whatever the other rules do.

use std::collections::BTreeSet;

use super::termination::{Descent, Order, spelling};
use crate::limits::Undecided;
use crate::logic::smt::Signature;
use crate::model::{Symbol, Term};

/// Fails, naming a rule, unless each of `symbols` has a value at all values. Nothing is guessed:
/// the one order that is tried ranks each symbol above those that its rules lead to.
pub(crate) fn require_total(
    signature: &Signature<'_>,
    symbols: &BTreeSet<Symbol>,
) -> Result<(), Undecided> {
    let rank = |symbol| {
        let name = spelling(&Term::apply(symbol, Vec::new()))?;
        Some((name, vec![u32::try_from(signature.evaluated.cone(symbol).len()).ok()?]))
    };
    let order = Order::Path(signature.evaluated.in_order().into_iter().filter_map(rank).collect());
    let mut rules = signature.rewrites_behind(symbols).into_iter();
    match rules.find(|rule| order.descent(rule) != Descent::Strict) {
        None => Ok(()),
        Some(rule) => Err(Undecided::Because(format!(
            "the rule `rewrite {rule}` at {} is not known to end",
            rule.place
        ))),
    }
}
