//! Termination of the rewrite rules with arithmetic: orders that show it, and loops that refute it.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use dashu::integer::UBig;
use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::counterexample::read_term;
use super::rewriting::{Step, follow};
use crate::kernel::{Rejection, require};
use crate::limits::Budget;
use crate::logic::rewriting::path_order::{Precedence, is_above};
use crate::logic::smt::walk;
use crate::model::{Data, Equation, Model, Operator, Symbol, Term};

/// An order in which no step of arithmetic goes up. Symbols and integers go by `spelling`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Order {
    /// `[c, k1, k2]` gives `f(x, y)` the weight `c + k1 x + k2 y`. Where absent, `c` is 0 for an
    /// integer and otherwise 1, and a factor is 1; no factor is less than 1.
    Weights(BTreeMap<String, Vec<u32>>),
    /// A lexicographic path order. `[r, p1, p2]` gives `f` the rank `r`, and compares its arguments
    /// in order of rising `p`. What is absent is 0.
    Path(BTreeMap<String, Vec<u32>>),
}

/// How the left side of a rule compares with its right, in all instances.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Descent {
    Strict,
    Weak,
    None,
}

/// What an order calls the root of `term`. It does not call variables or names anything.
pub fn spelling(term: &Term) -> Option<String> {
    match term {
        Term::Int(number) => Some(number.to_string()),
        Term::App(application) => Some(match application.symbol {
            Symbol::Constructor(word) | Symbol::Table(_, word) => word.to_string(),
            Symbol::Arithmetic(operator) => sign(operator).to_owned(),
        }),
        Term::Var(_) | Term::Name(_) => None,
    }
}

fn sign(operator: Operator) -> &'static str {
    match operator {
        Operator::Add => "+",
        Operator::Subtract => "-",
        Operator::Multiply => "*",
        Operator::Divide => "/",
        Operator::Remainder => "%",
        Operator::Max => "max",
        Operator::Min => "min",
    }
}

/// Each order must let no remaining rule go up, and removes those that go down. Arithmetic alone
/// makes terms smaller, so the rules terminate if none remains.
pub fn check(data: &Data, orders: &[Order], budget: &Budget) -> Result<(), Rejection> {
    let mut remaining = data.rewrites.iter().collect_vec();
    for order in orders {
        let mut level = Vec::new();
        for rule in remaining {
            budget.check()?;
            match order.descent(rule) {
                Descent::Strict => {}
                Descent::Weak => level.push(rule),
                Descent::None => {
                    require!(false, "the rule at {} may go up in an order", rule.place)
                }
            }
        }
        remaining = level;
    }
    require!(remaining.is_empty(), "the rule at {} goes down in no order", remaining[0].place);
    Ok(())
}

impl Order {
    pub fn descent(&self, rule: &Equation) -> Descent {
        match self {
            Self::Weights(weights) => Weights(weights).descent(rule),
            Self::Path(ranks) if is_above(&Ranks(ranks), &rule.left, &rule.right) => {
                Descent::Strict
            }
            Self::Path(_) => Descent::None,
        }
    }
}

fn parameter(parameters: &BTreeMap<String, Vec<u32>>, term: &Term, index: usize) -> Option<u32> {
    parameters.get(&spelling(term)?)?.get(index).copied()
}

struct Weights<'a>(&'a BTreeMap<String, Vec<u32>>);

/// The factor of each variable, and under `None` the constant.
type Linear = BTreeMap<Option<u32>, UBig>;

impl Weights<'_> {
    fn descent(&self, rule: &Equation) -> Descent {
        let [left, right] = [&rule.left, &rule.right].map(|side| {
            let mut sum = Linear::from([(None, UBig::ZERO)]);
            self.add(side, &UBig::ONE, &mut sum);
            sum
        });
        if right.iter().any(|(part, factor)| left.get(part).is_none_or(|other| other < factor)) {
            return Descent::None;
        }
        if left[&None] > right[&None] { Descent::Strict } else { Descent::Weak }
    }

    fn add(&self, term: &Term, times: &UBig, sum: &mut Linear) {
        let constant = parameter(self.0, term, 0);
        let (part, weight) = match term {
            Term::Var(index) => (Some(*index), 1),
            Term::App(application) => {
                for (index, argument) in application.arguments.iter().enumerate() {
                    let factor = parameter(self.0, term, index + 1).unwrap_or(1).max(1);
                    self.add(argument, &(times * factor), sum);
                }
                let is_arithmetic = matches!(application.symbol, Symbol::Arithmetic(_));
                (
                    None,
                    constant.unwrap_or(1).max(if is_arithmetic {
                        self.heaviest_integer()
                    } else {
                        0
                    }),
                )
            }
            Term::Int(_) | Term::Name(_) => (None, constant.unwrap_or(0)),
        };
        *sum.entry(part).or_default() += times * weight;
    }

    /// An operator weighs at least this, since it may give any integer.
    fn heaviest_integer(&self) -> u32 {
        let integers = self.0.iter().filter(|(key, _)| key.parse::<dashu::integer::IBig>().is_ok());
        integers.filter_map(|(_, weight)| weight.first().copied()).max().unwrap_or(0)
    }
}

/// Every symbol is above every integer, and integers are compared by their ranks.
struct Ranks<'a>(&'a BTreeMap<String, Vec<u32>>);

impl Precedence for Ranks<'_> {
    fn compare(&self, upper: &Term, lower: &Term) -> Ordering {
        let rank = |term| (matches!(term, &Term::App(_)), parameter(self.0, term, 0).unwrap_or(0));
        rank(upper).cmp(&rank(lower))
    }

    fn arguments<'t>(&self, term: &'t Term) -> Vec<&'t Term> {
        let priority = |&(index, _): &(usize, _)| parameter(self.0, term, index + 1).unwrap_or(0);
        term.parts().iter().enumerate().sorted_by_key(priority).map(|(_, part)| part).collect()
    }
}

/// A term, and steps that lead to a term that holds an instance of it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Loop {
    pub term: String,
    pub steps: Vec<Step>,
}

impl Loop {
    pub fn check(&self, model: &Model) -> Result<(), Rejection> {
        let start = read_term(model, &self.term)?;
        require!(!self.steps.is_empty(), "its loop takes no step");
        let end = follow(&model.data, &start, &self.steps)?;
        let mut names = indexmap::IndexSet::new();
        let pattern = start.map_leaves(&mut |leaf| match leaf {
            Term::Name(name) => Some(Term::Var(names.insert_full(*name).0 as u32)),
            _ => None,
        });
        let recurs = |part: &&Term| pattern.matches(part, &mut vec![None; names.len()]);
        require!(walk::subterms(&end).iter().any(recurs), "{end} holds no instance of {start}");
        Ok(())
    }
}
