//! Whether a rule can find a restricted name that it is not given.

use itertools::Itertools;

use super::term::{rule_variables, symbol};
use crate::logic::smt::walk::atoms;
use crate::model::{Condition, Data, Model, Rule, Term};

/// Whether a condition with public arguments may depend on what a restricted name denotes.
pub(crate) fn may_find_restricted_names(Model { data, instance, .. }: &Model) -> bool {
    instance.rules.iter().any(|rule| {
        let given = rule.head.iter().flat_map(|it| matched_variables(data, it)).collect_vec();
        (0..rule.variables.len())
            .any(|index| !given.contains(&index) && inspects(data, rule, index))
    })
}

/// Whether each variable of each rule is a part of its arguments. Only then can no rule reach an
/// element that a restricted name alone denotes.
pub(super) fn has_local_rules(Model { data, instance, .. }: &Model) -> bool {
    instance.rules.iter().all(|rule| {
        let given = rule.head.iter().flat_map(|it| matched_variables(data, it));
        given.unique().count() == rule.variables.len()
    })
}

/// The variables of `pattern` whose names are all in whatever it matches.
pub(super) fn matched_variables(data: &Data, pattern: &Term) -> Vec<usize> {
    match symbol(pattern) {
        Some(root) if data.rewrites.iter().any(|rule| rule.root() == Some(root)) => Vec::new(),
        Some(_) => pattern.parts().iter().flat_map(|it| matched_variables(data, it)).collect(),
        None => rule_variables(pattern),
    }
}

/// Whether it may matter how the existential `variable` is written. One that is only compared
/// ranges over what the terms denote, and without `rewrite` no one name adds to that.
fn inspects(data: &Data, rule: &Rule, variable: usize) -> bool {
    let mut inspects = !data.rewrites.is_empty();
    for atom in atoms(&rule.body).into_iter().filter(|it| !matches!(it, Condition::Compare(..))) {
        atom.for_each_term(&mut |term| inspects |= rule_variables(term).contains(&variable));
    }
    inspects
}
