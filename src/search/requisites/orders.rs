//! Looks for termination orders, by a seeded walk over their parameters.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::kernel::requisites::termination::{Descent, Order, spelling};
use crate::limits::{Budget, Undecided};
use crate::logic::smt::{Dependencies, walk};
use crate::model::{Data, Equation, Term, Word};

/// The most times that one walk compares the sides of a rule.
const MAX_COMPARISONS: usize = 20_000;
const MAX_MOVES: usize = 1500;

type Parameters = BTreeMap<String, Vec<u32>>;

pub fn find(data: &Data, budget: &Budget) -> Result<Option<Vec<Order>>, Undecided> {
    let (mut remaining, mut orders) = (data.rewrites.iter().collect_vec(), Vec::new());
    while !remaining.is_empty() {
        let Some(order) = next_order(&remaining, budget)? else { return Ok(None) };
        remaining.retain(|rule| order.descent(rule) != Descent::Strict);
        orders.push(order);
    }
    Ok(Some(orders))
}

pub fn describe(orders: &[Order]) -> String {
    let kinds = orders.iter().map(|order| match order {
        Order::Weights(weights) if weights.is_empty() => "size",
        Order::Weights(_) => "weight",
        Order::Path(_) => "a lexicographic path order",
    });
    kinds.unique().join(", or else in ")
}

fn next_order(rules: &[&Equation], budget: &Budget) -> Result<Option<Order>, Undecided> {
    let size = Order::Weights(Parameters::new());
    if misfits(&size, rules).is_empty() {
        return Ok(Some(size));
    }
    match climb(Order::Path, call_ranks(rules), rules, budget)? {
        None => climb(Order::Weights, Parameters::new(), rules, budget),
        path => Ok(path),
    }
}

/// The rules that may go up; or, if none goes down either, all of them.
fn misfits<'a>(order: &Order, rules: &[&'a Equation]) -> Vec<&'a Equation> {
    let descents = rules.iter().map(|rule| order.descent(rule)).collect_vec();
    if descents.iter().all(|&descent| descent == Descent::Weak) {
        return rules.to_vec();
    }
    let rising = rules.iter().zip(descents).filter(|(_, descent)| *descent == Descent::None);
    rising.map(|(rule, _)| *rule).collect()
}

/// Ranks each symbol above those that its rules bring in.
fn call_ranks(rules: &[&Equation]) -> Parameters {
    let word = |term: &Term| spelling(term).map(|spelling| Word::new(&spelling));
    let mut calls = BTreeMap::<Word, BTreeSet<Word>>::new();
    for rule in rules {
        if let Some(head) = word(&rule.left) {
            calls
                .entry(head)
                .or_default()
                .extend(walk::subterms(&rule.right).into_iter().filter_map(word));
        }
    }
    let dependencies = Dependencies::new(&calls);
    calls
        .keys()
        .map(|&head| (head.to_string(), vec![dependencies.cone(head).len() as u32]))
        .collect()
}

/// Changes one parameter of a misfit at a time, and mostly keeps only what does no harm.
fn climb(
    order: fn(Parameters) -> Order,
    mut parameters: Parameters,
    rules: &[&Equation],
    budget: &Budget,
) -> Result<Option<Order>, Undecided> {
    let mut random = ChaCha8Rng::seed_from_u64(0);
    let ceiling = parameters.values().flatten().max().unwrap_or(&0) + 4;
    let mut failing = misfits(&order(parameters.clone()), rules);
    for _ in 0..MAX_MOVES.min(MAX_COMPARISONS / rules.len()) {
        budget.check()?;
        let Some(rule) = failing.choose(&mut random) else { break };
        let parts = [walk::subterms(&rule.left), walk::subterms(&rule.right)].concat();
        let part = parts[random.random_range(0..parts.len())];
        let Some(symbol) = spelling(part) else { continue };
        let arity = if let Term::App(application) = part { application.arguments.len() } else { 0 };
        let mut changed = parameters.clone();
        let numbers = changed.entry(symbol).or_default();
        numbers.resize(numbers.len().max(arity + 1), 1);
        numbers[random.random_range(0..=arity)] = random.random_range(0..=ceiling);
        let then_failing = misfits(&order(changed.clone()), rules);
        if then_failing.len() <= failing.len() || random.random_bool(0.05) {
            (parameters, failing) = (changed, then_failing);
        }
    }
    Ok(failing.is_empty().then(|| order(parameters)))
}
