//! Symmetry and transitivity of `<->` when assertions are formulas.
//!
//! `M <-> N` then stands for a formula about the values of terms. An implication between such
//! formulas that holds for every valuation holds under every assertion.

use super::{Session, misplaced};
use crate::kernel::{Rejection, require};
use crate::logic::smt::text::{self, and, apply, not};
use crate::logic::smt::{Rules, walk};
use crate::model::{Assertions, Comparison, Condition, Instance, Predicate, Requisite, Rule, Word};

/// An integer is its own value. Nothing is assumed of any other term's.
const VALUES: &str = "\
(declare-fun denoted (Term) Term)
(define-fun value ((x Term)) Term (ite ((_ is num) x) x (denoted x)))
";

pub fn check(session: &mut Session<'_>, requisite: Requisite) -> Result<(), Rejection> {
    let (premises, conclusion): (&[[&str; 2]], _) = match requisite {
        Requisite::ChannelSymmetry => (&[["s.0", "s.1"]], ["s.1", "s.0"]),
        Requisite::ChannelTransitivity => (&[["s.0", "s.1"], ["s.1", "s.2"]], ["s.0", "s.2"]),
        _ => return Err(misplaced(requisite)),
    };
    let instance = &session.model.instance;
    require!(matches!(instance.assertions, Assertions::Formulas(_)), "assertions are not formulas");
    session.admit_encoding()?;
    let related = |pair: &[&str; 2]| apply("formula.Equivalent", pair);
    let commands = [
        definitions(session.rules)?,
        text::constants(&text::numbered("s.", 3)),
        text::assert(&and(premises.iter().map(related))),
        text::assert(&not(&related(&conclusion))),
    ];
    session.show("the premises imply the conclusion", &commands.concat())
}

/// Defines the formula of `<->`, and of each predicate that it leans on.
fn definitions(original: &Rules<'_>) -> Result<String, Rejection> {
    let cone = original.dependencies.cone(Predicate::Equivalent);
    let needed = original.instance.rules.iter().filter(|rule| cone.contains(&rule.predicate));
    for atom in needed.clone().flat_map(|rule| walk::atoms(&rule.body)) {
        // Such a predicate is not a formula: even a contradiction does not entail it.
        let lacks_rules = matches!(atom, Condition::Holds(used, _) if !original.has_rules(*used));
        require!(!lacks_rules, "<-> leans on a predicate that has no rule");
    }
    let rules =
        needed.map(|rule| Rule { body: about_values(&rule.body), ..rule.clone() }).collect();
    let instance = Instance { rules, ..original.instance.clone() };
    let rules = Rules::new(original.signature, &instance);
    require!(rules.has_rules(Predicate::Equivalent), "<-> has no rule");
    let holds = |predicate, terms: &[String], _| match predicate {
        Predicate::Named(comparison) if !rules.has_rules(predicate) => {
            let values: Vec<String> = terms.iter().map(|term| apply("value", &[term])).collect();
            apply(comparison.as_str().trim(), &values)
        }
        _ => apply(&function(predicate), terms),
    };
    let definitions = rules.dependencies.in_order().into_iter().map(|predicate| {
        let parameters = text::numbered("a.", rules.arity(predicate));
        let formula = rules.unfolding("", predicate, &parameters, &holds);
        text::define(&function(predicate), &parameters, "Bool", &formula)
    });
    Ok([VALUES.to_owned()].into_iter().chain(definitions).collect())
}

fn function(predicate: Predicate) -> String {
    match predicate {
        Predicate::Named(word) => text::symbol("formula.named", word),
        connective => format!("formula.{connective:?}"),
    }
}

/// Turns each comparison into a predicate without rules, named after its SMT-LIB function, so that
/// it is not taken for a comparison of the terms as written. No identifier starts with a space.
fn about_values(condition: &Condition) -> Condition {
    match condition {
        Condition::Not(inner) => about_values(inner).negate(),
        Condition::And(left, right) => about_values(left).and(about_values(right)),
        Condition::Or(left, right) => about_values(left).or(about_values(right)),
        Condition::Compare(how, left, right) => {
            let (function, terms) = match how {
                Comparison::Equal => (" =", [left, right]),
                Comparison::NotEqual => (" distinct", [left, right]),
                Comparison::Less => (" less", [left, right]),
                Comparison::LessOrEqual => (" at_most", [left, right]),
                Comparison::Greater => (" less", [right, left]),
                Comparison::GreaterOrEqual => (" at_most", [right, left]),
            };
            Condition::Holds(Predicate::Named(Word::new(function)), terms.map(Clone::clone).into())
        }
        as_written => as_written.clone(),
    }
}
