//! The rewrite relation: any rule, or arithmetic on two integers, at any position.
//!
//! No rule has a name in it, so a step on a term with names is a step on each of its instances.

use serde::{Deserialize, Serialize};

use crate::kernel::{Rejection, require};
pub use crate::logic::entailment::Unifier;
pub use crate::logic::rewriting::{Position, applications, replace, shift};
use crate::model::data::{MAX_INTEGER_BITS, MAX_TERM_SIZE};
use crate::model::{Data, Name, Symbol, Term};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Step {
    /// The index of a rewrite rule, or none for arithmetic.
    pub rule: Option<usize>,
    pub at: Position,
}

/// One step at the root of `term`.
pub fn contract(data: &Data, rule: Option<usize>, term: &Term) -> Option<Term> {
    let Term::App(application) = term else { return None };
    let Some(index) = rule else {
        let (Symbol::Arithmetic(operator), [Term::Int(left), Term::Int(right)]) =
            (application.symbol, application.arguments.as_slice())
        else {
            return None;
        };
        return operator.compute(left, right).map(Term::Int);
    };
    let rule = data.rewrites.get(index)?;
    let mut values = vec![None; rule.variables.len()];
    rule.left.matches(term, &mut values).then(|| substitute(&rule.right, &values))
}

/// Arithmetic, then each rule.
pub fn all_rules(data: &Data) -> impl Iterator<Item = Option<usize>> + Clone {
    [None].into_iter().chain((0..data.rewrites.len()).map(Some))
}

impl Step {
    pub fn take(&self, data: &Data, term: &Term) -> Option<Term> {
        replace(term, &self.at, |redex| contract(data, self.rule, redex))
    }

    /// Every step that `term` can take, outermost and leftmost first.
    pub fn all<'a>(data: &'a Data, term: &'a Term) -> impl DoubleEndedIterator<Item = Self> + 'a {
        applications(term).into_iter().flat_map(move |(at, redex)| {
            let rules = all_rules(data).filter(|&rule| contract(data, rule, redex).is_some());
            rules.map(|rule| Self { rule, at: at.clone() }).collect::<Vec<_>>()
        })
    }
}

/// Whether `term` is within the limits of evaluation.
pub fn is_modest(term: &Term) -> bool {
    let is_short = |leaf: &&Term| match leaf {
        Term::Int(number) => dashu::base::BitTest::bit_len(number) <= MAX_INTEGER_BITS,
        _ => true,
    };
    term.size() <= MAX_TERM_SIZE && crate::logic::smt::walk::subterms(term).iter().all(is_short)
}

/// Where `steps` lead from `start`.
pub fn follow(data: &Data, start: &Term, steps: &[Step]) -> Result<Term, Rejection> {
    steps.iter().try_fold(start.clone(), |term, step| {
        let Some(next) = step.take(data, &term) else {
            return Err(Rejection::Invalid(format!("{term} cannot take the step {step:?}")));
        };
        require!(is_modest(&next), "its steps lead to a term that is too large");
        Ok(next)
    })
}

fn substitute(term: &Term, values: &[Option<Term>]) -> Term {
    term.map_leaves(&mut |leaf| match leaf {
        Term::Var(index) => values.get(*index as usize)?.clone(),
        _ => None,
    })
}

/// `term` with a name of its own for each variable.
pub fn freeze(term: &Term) -> Term {
    term.map_leaves(&mut |leaf| match leaf {
        Term::Var(index) => Some(Name::Local(*index).into()),
        _ => None,
    })
}
