//! Knuth-Bendix completion under a lexicographic path order.
//!
//! Every rule decreases in that order and every critical pair is joined, so two terms are equal
//! under the equations exactly when they have one normal form. Rules are never withdrawn.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

use itertools::Itertools;

use super::explanation::Equality;
use crate::logic::entailment::Unifier;
use crate::logic::rewriting::path_order::{Precedence, is_above};
use crate::logic::rewriting::{positions, replace, shift};
use crate::model::{Equation, Symbol, Term};

/// The most comparisons and attempts at a rule.
const MAX_STEPS: u32 = 2_000_000;
/// The most nodes in a side of a derived rule, beyond those of the given ones.
const MAX_GROWTH: u32 = 64;

pub(super) struct Completion {
    /// The symbols that head a left side, the later the greater; all others are below them.
    defined: Vec<Symbol>,
    rules: Vec<Equality>,
    steps: u32,
}

impl Completion {
    /// `None` if some equation has no direction, or completion does not end soon.
    pub fn new(equations: &[Equation], equalities: &[Equality]) -> Option<Self> {
        let defined = equations.iter().filter_map(|equation| match &equation.left {
            Term::App(left) => Some(left.symbol),
            _ => None,
        });
        let mut completion = Self { defined: defined.collect(), rules: Vec::new(), steps: 0 };
        let sides =
            equations.iter().map(|equation| (equation.left.clone(), equation.right.clone()));
        let by_size = |pair: Equality| Reverse((pair.0.size().max(pair.1.size()), pair));
        let mut pending: BinaryHeap<_> =
            sides.chain(equalities.iter().cloned()).map(by_size).collect();
        let limit = pending.iter().map(|pair| pair.0.0).max().unwrap_or(0) + MAX_GROWTH;
        while let Some(Reverse((_, (left, right)))) = pending.pop() {
            let (left, right) = (completion.normalise(&left)?, completion.normalise(&right)?);
            if left != right {
                let rule = completion.orient(left, right).filter(|rule| rule.0.size() <= limit)?;
                pending.extend(completion.add(rule)?.into_iter().map(by_size));
            }
        }
        Some(completion)
    }

    pub fn normalise(&mut self, term: &Term) -> Option<Term> {
        let term = match term {
            Term::App(application) => {
                let arguments = application.arguments.iter().map(|term| self.normalise(term));
                Term::apply(application.symbol, arguments.collect::<Option<_>>()?)
            }
            _ => term.clone(),
        };
        self.spend(self.rules.len() as u32 + 1)?;
        let reduct = self.rules.iter().find_map(|(left, right)| {
            let mut values = vec![None; left.loose() as usize];
            left.matches(&term, &mut values).then(|| {
                right.map_leaves(&mut |leaf| match leaf {
                    Term::Var(index) => values[*index as usize].clone(),
                    _ => None,
                })
            })
        });
        reduct.map_or(Some(term), |reduct| self.normalise(&reduct))
    }

    fn spend(&mut self, steps: u32) -> Option<()> {
        self.steps = self.steps.saturating_add(steps);
        (self.steps <= MAX_STEPS).then_some(())
    }

    fn orient(&mut self, left: Term, right: Term) -> Option<Equality> {
        self.spend(left.size().saturating_add(right.size()))?;
        if is_above(self, &left, &right) {
            return Some((left, right));
        }
        is_above(self, &right, &left).then_some((right, left))
    }

    /// Adds a rule, and returns its critical pairs.
    fn add(&mut self, rule: Equality) -> Option<Vec<Equality>> {
        let first = rule.0.loose();
        self.spend((self.rules.len() as u32 + 1).saturating_mul(rule.0.size()))?;
        self.rules.push(rule.clone());
        let mut pairs = Vec::new();
        for (left, right) in &self.rules {
            let other = (shift(left, first), shift(right, first));
            overlaps(&rule, &other, &mut pairs);
            overlaps(&other, &rule, &mut pairs);
        }
        Some(pairs)
    }
}

impl Precedence for Completion {
    /// Every symbol is above every name and integer.
    fn compare(&self, upper: &Term, lower: &Term) -> Ordering {
        let rank = |symbol| (self.defined.iter().position(|&defined| defined == symbol), symbol);
        match (upper, lower) {
            (Term::App(one), Term::App(other)) => rank(one.symbol).cmp(&rank(other.symbol)),
            _ => upper.cmp(lower),
        }
    }
}

/// The critical pairs of `inner` at the places in the left side of `outer`. `requisites/confluence.rs`
/// shares the positions and the unifier, but needs the peaks and their steps, and arithmetic too.
fn overlaps(outer: &Equality, inner: &Equality, pairs: &mut Vec<Equality>) {
    pairs.extend(positions(&outer.0).into_iter().filter_map(|(at, part)| {
        let unifier = Unifier::of(part, &inner.0)?;
        let replaced = replace(&outer.0, &at, |_| Some(inner.1.clone()))?;
        unifier
            .apply_and_renumber(&[replaced, outer.1.clone()])
            .into_iter()
            .collect_tuple::<Equality>()
    }));
}
