//! Confluence of the rewrite rules with arithmetic, by critical pairs.

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::Session;
use super::counterexample::read_term;
use super::rewriting::{
    Step, Unifier, all_rules, applications, contract, follow, freeze, replace, shift,
};
use crate::kernel::{Rejection, require};
use crate::limits::{Budget, Undecided};
use crate::logic::smt::{Scope, Signature, text, walk};
use crate::model::{Data, Model, Name, Symbol, Term};

/// A most general term in which the rule `outer` applies at the root, and overlaps `inner`.
/// If `inner` is arithmetic, the variables among its operands stand for integers.
#[derive(Clone, Debug)]
pub struct Overlap {
    pub peak: Term,
    pub outer: Step,
    pub inner: Step,
}

pub fn overlaps(data: &Data, budget: &Budget) -> Result<Vec<Overlap>, Undecided> {
    let by_root = (0..data.rewrites.len()).into_group_map_by(|&at| data.rewrites[at].root());
    let mut found = Vec::new();
    for (index, rule) in data.rewrites.iter().enumerate() {
        if !matches!(rule.left, Term::App(_)) {
            return Err(Undecided::Because(format!("the rule at {} has no head", rule.place)));
        }
        let candidates = applications(&rule.left).into_iter().flat_map(|(at, part)| {
            let root = if let Term::App(part) = part { Some(part.symbol) } else { None };
            let others = by_root.get(&root).into_iter().flatten().copied();
            let others = others.filter(|&other| !clash(part, &data.rewrites[other].left));
            [None].into_iter().chain(others.map(Some)).map(move |inner| (at.clone(), part, inner))
        });
        for (at, part, inner) in candidates {
            budget.check()?;
            let peak = match inner {
                None => may_compute(part).then(|| rule.left.clone()),
                Some(other) if other == index && at.is_empty() => None,
                Some(other) => {
                    let left = shift(&data.rewrites[other].left, rule.variables.len() as u32);
                    Unifier::of(part, &left).map(|unifier| unifier.apply(&rule.left))
                }
            };
            let outer = Step { rule: Some(index), at: Vec::new() };
            found.extend(peak.map(|peak| Overlap { peak, outer, inner: Step { rule: inner, at } }));
        }
    }
    Ok(found)
}

/// Whether two terms differ at a place where neither has a variable, and so cannot be unified.
fn clash(left: &Term, right: &Term) -> bool {
    match (left, right) {
        (Term::Var(_), _) | (_, Term::Var(_)) => false,
        (Term::App(left), Term::App(right)) if left.symbol == right.symbol => {
            left.arguments.iter().zip(&right.arguments).any(|(left, right)| clash(left, right))
        }
        _ => left != right,
    }
}

fn may_compute(term: &Term) -> bool {
    matches!(term, Term::App(application) if matches!(application.symbol, Symbol::Arithmetic(_))
        && application.arguments.iter().all(|operand| !matches!(operand, Term::App(_))))
}

impl Overlap {
    /// The results of the inner and of the outer step, if the inner one is by a rule.
    fn pair(&self, data: &Data) -> Option<(Term, Term)> {
        let peak = freeze(&self.peak);
        self.inner.rule?;
        self.inner.take(data, &peak).zip(self.outer.take(data, &peak))
    }

    fn rejection(&self, data: &Data, fault: &str) -> Rejection {
        let place = self.outer.rule.map(|index| &data.rewrites[index].place);
        Rejection::Invalid(format!(
            "a critical pair of the rule at {} {fault}",
            place.iter().join("")
        ))
    }
}

/// With termination this gives confluence, by Newman's lemma.
pub fn check_joinable(session: &mut Session<'_>) -> Result<(), Rejection> {
    let data = &session.model.data;
    for overlap in overlaps(data, session.budget)? {
        session.budget.check()?;
        let joins = match overlap.pair(data) {
            Some((inner, outer)) => data.evaluate(&inner)? == data.evaluate(&outer)?,
            None => joins_for_all_integers(session, &overlap)?,
        };
        if !joins {
            return Err(overlap.rejection(data, "is not shown to join"));
        }
    }
    Ok(())
}

/// Rewrites both results with the integers left open, and then compares them by arithmetic alone.
fn joins_for_all_integers(session: &mut Session<'_>, overlap: &Overlap) -> Result<bool, Undecided> {
    let data = &session.model.data;
    let peak = freeze(&overlap.peak);
    let result = Term::from(Name::Spare(0));
    let mut sum = result.clone();
    let inner = replace(&peak, &overlap.inner.at, |redex| {
        sum = redex.clone();
        Some(contract(data, None, redex).unwrap_or_else(|| result.clone()))
    });
    let (Some(inner), Some(outer)) = (inner, overlap.outer.take(data, &peak)) else {
        return Ok(false);
    };
    let operands = walk::subterms(&sum).into_iter().filter(|term| matches!(term, Term::Name(_)));
    let integers = operands.chain([&result]).unique().collect_vec();
    let open = |term: &Term| {
        term.map_leaves(&mut |leaf| {
            integers
                .iter()
                .position(|&integer| integer == leaf)
                .map(|index| Term::Var(index as u32))
        })
    };
    let arithmetic = Data { rewrites: Vec::new(), ..data.clone() };
    let signature = Signature::new(&arithmetic);
    let constants = text::numbered("s.", integers.len());
    let encode = |term: &Term| signature.term(&open(term), &Scope::of(&constants));
    let [inner, outer] = [data.evaluate(&inner)?, data.evaluate(&outer)?].map(|end| encode(&end));
    let formulas = constants.iter().map(|constant| text::is("num", constant)).chain([
        text::equal(&encode(&result), &encode(&sum)),
        text::not(&text::equal(&inner, &outer)),
    ]);
    let commands = text::constants(&constants) + &text::assert(&text::and(formulas));
    session.is_absurd_alone(&(signature.declarations() + &commands))
}

/// Huet's criterion, which needs no termination. Orthogonal rules meet it.
pub fn check_closed(data: &Data, budget: &Budget) -> Result<(), Rejection> {
    for rule in &data.rewrites {
        let leaves = walk::subterms(&rule.left).into_iter();
        let is_linear = leaves.filter(|term| matches!(term, Term::Var(_))).all_unique();
        require!(is_linear, "the rule at {} repeats a variable on its left", rule.place);
    }
    for overlap in overlaps(data, budget)? {
        if !overlap.pair(data).is_some_and(|(inner, outer)| steps_in_parallel(data, &inner, &outer))
        {
            return Err(overlap.rejection(data, "does not close in one parallel step"));
        }
    }
    Ok(())
}

/// Whether steps at disjoint positions, possibly none, turn `from` into `to`.
fn steps_in_parallel(data: &Data, from: &Term, to: &Term) -> bool {
    let inside = |from: &Term, to: &Term| match (from, to) {
        (Term::App(from), Term::App(to)) if from.symbol == to.symbol => {
            let mut pairs = from.arguments.iter().zip(&to.arguments);
            pairs.all(|(from, to)| steps_in_parallel(data, from, to))
        }
        _ => false,
    };
    from == to
        || all_rules(data).any(|rule| contract(data, rule, from).as_ref() == Some(to))
        || inside(from, to)
}

/// A term, and the steps to two different normal forms of it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Fork {
    pub term: String,
    pub branches: [Vec<Step>; 2],
}

impl Fork {
    pub fn check(&self, model: &Model) -> Result<(), Rejection> {
        let term = read_term(model, &self.term)?;
        let [first, second] =
            self.branches.each_ref().map(|steps| follow(&model.data, &term, steps));
        let ends = [first?, second?];
        for end in &ends {
            require!(Step::all(&model.data, end).next().is_none(), "{end} is not a normal form");
        }
        require!(ends[0] != ends[1], "both branches end in {}", ends[0]);
        Ok(())
    }
}
