//! The substitutions that `~=` ranges over (Definition 9).

use itertools::Itertools;

use super::canonical::{evaluate_terms, is_evaluation_stable};
use super::parts::{names_in, unused_name};
use crate::kernel::Context;
use crate::limits::Undecided;
use crate::model::{Agent, Behaviour, Comparand, Data, Name, Proposition, Sort, Term};

/// The most cases that are listed: enough for ten names.
pub const MAX_CASES: usize = 120_000;

pub const BISIMILAR: Behaviour = Behaviour { weak: false, symmetric: true };

/// The two sides of a `~=`, with their terms evaluated as far as no substitution can change.
pub struct Substitutable<'a> {
    data: &'a Data,
    pub comparand: Comparand,
    /// Their free names, in order of first occurrence. A substitution is a term for each.
    pub names: Vec<Name>,
}

impl<'a> Substitutable<'a> {
    pub fn new(data: &'a Data, comparand: &Comparand) -> Result<Self, Undecided> {
        Self::evaluated_by(Data::evaluate_for_all_names, data, comparand)
    }

    /// As `new`, but in normal form where the rules are proved to give the same in any order.
    pub(crate) fn within(context: Context<'a>, comparand: &Comparand) -> Result<Self, Undecided> {
        match is_evaluation_stable(context) {
            true => Self::evaluated_by(Data::evaluate, &context.model.data, comparand),
            false => Self::new(&context.model.data, comparand),
        }
    }

    fn evaluated_by(
        evaluate: fn(&Data, &Term) -> Result<Term, Undecided>,
        data: &'a Data,
        comparand: &Comparand,
    ) -> Result<Self, Undecided> {
        let evaluate = |agent| evaluate_terms(agent, |term| evaluate(data, term));
        let (left, right) = (evaluate(&comparand.left)?, evaluate(&comparand.right)?);
        let names = Agent::par(left.clone(), right.clone()).names();
        Ok(Self { data, comparand: Comparand { left, right, ..comparand.clone() }, names })
    }

    /// `Pσ ~ Qσ`. The environment is not substituted.
    pub fn instance(&self, values: &[Term]) -> Proposition {
        Proposition::Behaves(BISIMILAR, self.substituted(values))
    }

    pub fn substituted(&self, values: &[Term]) -> Comparand {
        let value_of = |name| values.get(self.names.iter().position(|&own| own == name)?).cloned();
        let [left, right] =
            [&self.comparand.left, &self.comparand.right].map(|agent| agent.substitute(&value_of));
        Comparand { left, right, ..self.comparand.clone() }
    }

    /// Whether each name stays itself or becomes a value of the default sort.
    pub fn admits(&self, values: &[Term]) -> Result<bool, Undecided> {
        let mut admits = values.len() == self.names.len();
        for (&name, value) in self.names.iter().zip(values) {
            let is_spelt = !value.any_name(&|name| !matches!(name, Name::Free(_)));
            admits &= *value == name.into()
                || (is_spelt
                    && self.data.default_sort.contains(value)
                    && self.data.is_value(value)?);
        }
        Ok(admits)
    }

    /// The sets of names that a substitution may replace. Where a name is itself a value, to leave
    /// it alone is one way to replace it.
    pub fn replaceable(&self) -> impl Iterator<Item = Vec<Name>> {
        let are_values = matches!(self.data.default_sort, Sort::Name | Sort::Term);
        let sizes = if are_values { self.names.len() } else { 0 }..=self.names.len();
        sizes.flat_map(|size| self.names.iter().copied().combinations(size))
    }

    /// Every substitution, up to renaming of the names that the environment does not hold. `None`
    /// if there are more than `MAX_CASES`.
    pub fn cases(&self) -> Option<Vec<Vec<Term>>> {
        let asserted = names_in(&self.comparand.under);
        let mut taken = [&self.names[..], &asserted].concat();
        let mut cases = vec![Vec::<Term>::new()];
        for &name in &self.names {
            let mut options: Vec<Term> = vec![name.into()];
            match &self.data.default_sort {
                Sort::Finite(sort) => options.extend(sort.values().take(MAX_CASES)),
                Sort::Name => {
                    options.extend(asserted.iter().map(|&name| Term::from(name)));
                    if asserted.contains(&name) {
                        taken.push(unused_name("other", &taken));
                        options.extend(taken.last().map(|&name| Term::from(name)));
                    }
                }
                Sort::Int | Sort::Nat | Sort::Term => return None,
            }
            let extended = cases.iter().flat_map(|earlier| {
                let shared = earlier.iter().filter(|_| self.data.default_sort == Sort::Name);
                options
                    .iter()
                    .chain(shared)
                    .unique()
                    .map(|value| [&earlier[..], std::slice::from_ref(value)].concat())
            });
            cases = extended.take(MAX_CASES + 1).collect();
            if cases.len() > MAX_CASES {
                return None;
            }
        }
        Some(cases)
    }
}
