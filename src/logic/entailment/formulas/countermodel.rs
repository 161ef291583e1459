//! Shows that the equations have a model in which given blocks of terms are distinct values.
//!
//! Equations that share no constructor are taken apart (Nelson and Oppen): each group has a model
//! that keeps the blocks distinct, 0 and 1 among them, so it has a countably infinite one, and
//! those can be laid over each other. The values outside the blocks serve as the other integers.

use indexmap::IndexSet;
use itertools::Itertools;

use super::completion::Completion;
use super::explanation::Equality;
use super::graph::{Graph, Stop, Triggers};
use crate::limits::{Budget, Undecided};
use crate::model::{Equation, Symbol, Term};

/// A partition of a set of terms that holds its subterms, 0, 1 and the integers in the equations.
pub(super) struct Blocks(pub Vec<Vec<Term>>);

impl Blocks {
    /// Terms are in one block if they have one key.
    pub fn by_key<K: PartialEq>(terms: impl Iterator<Item = (Term, K)>) -> Self {
        let mut blocks: Vec<(K, Vec<Term>)> = Vec::new();
        for (term, key) in terms {
            match blocks.iter_mut().find(|(other, _)| *other == key) {
                Some((_, block)) => block.push(term),
                None => blocks.push((key, vec![term])),
            }
        }
        Self(blocks.into_iter().map(|(_, block)| block).collect())
    }

    pub fn equalities(&self) -> Vec<Equality> {
        let joined = |block: &Vec<Term>| block.iter().cloned().tuple_windows().collect_vec();
        self.0.iter().flat_map(joined).collect()
    }

    pub fn representatives(&self) -> impl Iterator<Item = &Term> {
        self.0.iter().filter_map(|block| block.first())
    }

    /// True only if there is such a model. The blocks must be closed under congruence.
    pub fn have_model(&self, equations: &[Equation], budget: &Budget) -> Result<bool, Undecided> {
        let is_arithmetic = |symbol| matches!(symbol, Symbol::Arithmetic(_));
        if equations.iter().any(|equation| has_symbol(equation, &is_arithmetic)) {
            return Ok(false);
        }
        for group in groups(equations) {
            if !self.differ_when_completed(&group) && !self.differ_when_saturated(&group, budget)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The model is that of the normal forms.
    fn differ_when_completed(&self, equations: &[Equation]) -> bool {
        let Some(mut rules) = Completion::new(equations, &self.equalities()) else { return false };
        let forms: Option<Vec<Term>> =
            self.representatives().map(|term| rules.normalise(term)).collect();
        forms.is_some_and(|forms| forms.iter().all_unique())
    }

    /// The model is the classes of a saturated e-graph, and one more value for every term outside
    /// it. If both sides of each equation are applications with the same variables, one side is
    /// outside exactly when the other is.
    fn differ_when_saturated(
        &self,
        equations: &[Equation],
        budget: &Budget,
    ) -> Result<bool, Undecided> {
        if !equations.iter().all(is_regular) {
            return Ok(false);
        }
        let mut graph = Graph::new(equations);
        let ids = self.representatives().map(|term| graph.add(term)).collect_vec();
        self.equalities().iter().for_each(|equality| _ = graph.equate(equality));
        Ok(graph.saturate(Triggers::Sides, budget, |_| false)? == Stop::Saturated
            && ids.iter().map(|&id| graph.class(id)).all_unique())
    }
}

fn is_regular(equation: &Equation) -> bool {
    [&equation.left, &equation.right].into_iter().all(|side| {
        let mut subterms = IndexSet::new();
        side.subterms(&mut subterms);
        let variables = subterms.iter().filter(|term| matches!(term, Term::Var(_))).count();
        !matches!(side, Term::Var(_)) && variables == equation.variables.len()
    })
}

fn has_symbol(equation: &Equation, test: &impl Fn(Symbol) -> bool) -> bool {
    equation.left.any_symbol(test) || equation.right.any_symbol(test)
}

/// The equations in groups, of which no two share a symbol.
fn groups(equations: &[Equation]) -> Vec<Vec<Equation>> {
    let mut groups: Vec<Vec<Equation>> = Vec::new();
    for equation in equations {
        let is_mine = |symbol| has_symbol(equation, &|other| other == symbol);
        let linked =
            |group: &mut Vec<Equation>| group.iter().any(|other| has_symbol(other, &is_mine));
        let mut merged = groups.extract_if(.., linked).concat();
        merged.push(equation.clone());
        groups.push(merged);
    }
    groups
}
