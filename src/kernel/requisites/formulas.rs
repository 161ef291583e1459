//! The requisites on connections when assertions are formulas or equations.
//!
//! `M <-> N` then stands for a formula about the values of terms. An implication between such
//! formulas that holds for every valuation holds under every assertion.

use super::{Session, misplaced};
use crate::kernel::{Rejection, require};
use crate::logic::smt::text::{self, and, apply, not};
use crate::logic::smt::{Rules, walk};
use crate::model::{
    Comparison, Condition, Data, Instance, Model, Predicate, Requisite, Rule, Term, Word,
};

/// An integer is its own value. Nothing is assumed of any other term's.
const VALUES: &str = "\
(declare-fun denoted (Term) Term)
(define-fun value ((x Term)) Term (ite ((_ is num) x) x (denoted x)))
";

/// With equations, `=` may be any equivalence.
const CLASSES: &str = "(declare-fun value (Term) Term)\n";

/// With equations a rule applies only where its head matches. So a channel has no name beyond the
/// subject's if each of its variables stands in the subject, under symbols that evaluation keeps.
pub(super) fn heads_give_support(model: &Model, predicate: Predicate) -> bool {
    fn keeps(data: &Data, term: &Term, variable: &Term) -> bool {
        term == variable
            || matches!(term, Term::App(call) if !data.is_evaluated(call.symbol)
                && call.arguments.iter().any(|part| keeps(data, part, variable)))
    }
    let is_supported = |rule: &Rule| match (predicate, rule.head.as_slice()) {
        (Predicate::Sends, [subject, channel]) | (Predicate::Hears, [channel, subject]) => {
            let mut parts = walk::subterms(channel).into_iter();
            parts.all(|part| !matches!(part, Term::Var(_)) || keeps(&model.data, subject, part))
        }
        _ => false,
    };
    model.instance.has_equations() && model.instance.rules_of(predicate).all(is_supported)
}

pub fn check(session: &mut Session<'_>, requisite: Requisite) -> Result<(), Rejection> {
    let (premises, conclusion): (&[[&str; 2]], _) = match requisite {
        Requisite::ChannelSymmetry => (&[["s.0", "s.1"]], ["s.1", "s.0"]),
        Requisite::ChannelTransitivity => (&[["s.0", "s.1"], ["s.1", "s.2"]], ["s.0", "s.2"]),
        _ => return Err(misplaced(requisite)),
    };
    let instance = &session.model.instance;
    require!(instance.axioms().is_some(), "assertions are not formulas");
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
    let has_equations = original.instance.has_equations();
    let rules = needed
        .map(|rule| Rule { body: about_values(&rule.body, has_equations), ..rule.clone() })
        .collect();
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
    let values = if has_equations { CLASSES } else { VALUES };
    Ok([values.to_owned()].into_iter().chain(definitions).collect())
}

fn function(predicate: Predicate) -> String {
    match predicate {
        Predicate::Named(word) => text::symbol("formula.named", word),
        connective => format!("formula.{connective:?}"),
    }
}

/// Turns each comparison into a predicate without rules, named after its SMT-LIB function, so that
/// it is not taken for a comparison of the terms as written. No identifier starts with a space.
fn about_values(condition: &Condition, has_equations: bool) -> Condition {
    let within = |part| about_values(part, has_equations);
    match condition {
        Condition::Not(inner) => within(inner).negate(),
        Condition::And(left, right) => within(left).and(within(right)),
        Condition::Or(left, right) => within(left).or(within(right)),
        Condition::Compare(how, left, right) => {
            let (function, terms) = match how {
                Comparison::Equal => (" =", [left, right]),
                Comparison::NotEqual => (" distinct", [left, right]),
                _ if has_equations => return condition.clone(),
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
