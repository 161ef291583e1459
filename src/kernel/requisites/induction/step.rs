//! The obligation that one rule preserves one fact.
//!
//! Every formula asserted here, but for the negated fact, is true when each predicate is the least
//! relation closed under its rules and the variables are those of a least counterexample.

use std::collections::BTreeSet;

use itertools::{Itertools, iproduct};

use super::fact::{Claim, Fact};
use crate::kernel::Rejection;
use crate::kernel::requisites::Session;
use crate::kernel::requisites::world::{Label, World, neighbours, with_boundaries};
use crate::limits::Undecided;
use crate::logic::smt::text::{self, and, assert, equal, forall, implies, not, or};
use crate::logic::smt::{Clause, Rules, Tables};
use crate::model::{Predicate, Rule};

/// Facts that are proved together, by one induction.
pub(super) struct Stage<'a> {
    pub world: &'a World,
    pub facts: Vec<Fact>,
    /// What is proved already.
    pub known: Vec<Fact>,
    pub names: bool,
    pub spare: bool,
}

const SPARES: [&str; 2] = ["(nm spare.name)", "(num spare.number)"];

impl Stage<'_> {
    pub fn require(&self, session: &mut Session<'_>, fact: &Fact) -> Result<(), Rejection> {
        match self.failing_rule(session, fact)? {
            None => Ok(()),
            Some(rule) => Err(Rejection::Invalid(format!(
                "Z3 does not show the induction step for the rule at {}",
                rule.place
            ))),
        }
    }

    /// The first rule that is not shown to preserve `fact`.
    pub fn failing_rule<'s>(
        &self,
        session: &mut Session<'s>,
        fact: &Fact,
    ) -> Result<Option<&'s Rule>, Undecided> {
        let rules = session.rules;
        let near = neighbours(rules, fact.predicate, self.world.assumes_equivalence);
        let aids = match self.world.assumes_equivalence {
            true => equivalences(rules, &near),
            false => vec![String::new()],
        };
        session.assuming(&self.background(rules, &near), |session| {
            for rule in rules.instance.rules_of(fact.predicate) {
                if !session.is_absurd_given_any(&self.violation(rules, fact, rule), &aids)? {
                    return Ok(Some(rule));
                }
            }
            Ok(None)
        })
    }

    fn background(&self, rules: &Rules<'_>, near: &BTreeSet<Predicate>) -> String {
        let closures = iproduct!(self.world.labels(), near)
            .map(|(label, &predicate)| rules.closure(label, predicate));
        let lemmas = self.known.iter().filter(|known| near.contains(&known.predicate));
        let mut commands: String =
            closures.chain(lemmas.map(|known| known.axiom(rules))).unique().collect();
        if self.names {
            commands += &rules.signature.name_axioms();
        }
        if self.spare {
            commands += &self.spares(rules);
        }
        commands
    }

    /// A name and a number that are in no key of the given assertions, which are finite.
    fn spares(&self, rules: &Rules<'_>) -> String {
        let mut commands = "(declare-const spare.name Int)\n(declare-const spare.number Int)\n\
                            (assert (> spare.number 0))\n"
            .to_owned();
        for (label, (name, table)) in
            iproduct!(self.world.given, rules.tables().iter().collect_vec())
        {
            let keys = text::numbered("x.", table.keys.len());
            let is_set = Tables::is_set(table, &Tables::read(label, name, &keys));
            let avoids = and(keys.iter().map(|key| self.avoids_spares(key)));
            commands += &assert(&forall(&keys, &implies(&is_set, &avoids)));
        }
        commands
    }

    fn avoids_spares(&self, term: &str) -> String {
        let inside = self.names.then(|| format!("(occ spare.name {term})"));
        let above = format!("(at_most {} {term})", SPARES[1]);
        not(&or([equal(term, SPARES[0]), above].into_iter().chain(inside)))
    }

    /// Says that `rule` derives, from tuples that have the facts, one that lacks `fact`.
    fn violation(&self, rules: &Rules<'_>, fact: &Fact, rule: &Rule) -> String {
        let hypothesis = |predicate, terms: &[String], is_positive| {
            self.hypothesis(rules, fact.label, predicate, terms, is_positive)
        };
        let Clause { variables, head, body } = rules.clause(fact.label, rule, "s.", &hypothesis);
        let mut formulas = vec![body, not(&fact.at(rules, &head))];
        // Instances of the rule that Z3 would otherwise have to find.
        formulas.push(rules.holds(fact.label, rule.predicate, &head));
        if let Claim::Within(other) = fact.claim {
            let derives = instance(rules, rule, "s.", other, other).1;
            let spares = SPARES.iter().filter(|_| self.spare);
            formulas.extend(
                iproduct!(spares, &variables)
                    .map(|(spare, variable)| format!("(let (({variable} {spare})) {derives})")),
            );
            formulas.push(derives);
        }
        if self.world.assumes_equivalence {
            formulas.push(instance(rules, rule, "s.", "A", "B").1);
        }
        if self.spare {
            formulas.extend(variables.iter().map(|variable| self.avoids_spares(variable)));
        }
        text::constants(&variables) + &formulas.iter().map(|formula| assert(formula)).join("")
    }

    /// A premise of a rule, with what the induction knows of it. Under `not` the predicate is of a
    /// lower stratum, for which every fact of the stage holds outright.
    fn hypothesis(
        &self,
        rules: &Rules<'_>,
        label: Label,
        predicate: Predicate,
        terms: &[String],
        is_positive: bool,
    ) -> String {
        let premise = [rules.holds(label, predicate, terms)].into_iter();
        let facts = self.facts.iter().filter(|fact| fact.predicate == predicate);
        if is_positive {
            let own = facts.filter(|fact| fact.label == label);
            return and(premise.chain(own.map(|fact| fact.at(rules, terms))));
        }
        let smaller = facts.filter(|fact| fact.claim == Claim::Within(label));
        or(premise.chain(smaller.map(|fact| rules.holds(fact.label, predicate, terms))))
    }
}

/// The variables of `rule`, and that what it derives under `from` is entailed by `to`.
fn instance(
    rules: &Rules<'_>,
    rule: &Rule,
    prefix: &str,
    from: Label,
    to: Label,
) -> (Vec<String>, String) {
    let holds = |predicate, terms: &[String], _| rules.holds(from, predicate, terms);
    let Clause { variables, head, body } = rules.clause(from, rule, prefix, &holds);
    (variables, implies(&body, &rules.holds(to, rule.predicate, &head)))
}

/// Ways to tell Z3 that `A ≃ B`, none of which suits every instance: by no more than the rule in
/// hand; rule by rule, which leaves good triggers; and tuple by tuple, which makes few witnesses.
fn equivalences(rules: &Rules<'_>, predicates: &BTreeSet<Predicate>) -> Vec<String> {
    let (mut by_rules, mut by_tuples) = (String::new(), String::new());
    let varying = predicates.iter().filter(|&&predicate| rules.varies(predicate));
    for (&predicate, (from, to)) in iproduct!(varying, [("A", "B"), ("B", "A")]) {
        let inclusion = Fact::within(predicate, from, to).axiom(rules);
        by_tuples += &inclusion;
        if rules.dependencies.is_recursive(predicate) {
            by_rules += &inclusion;
            continue;
        }
        for rule in rules.instance.rules_of(predicate).flat_map(with_boundaries) {
            let (variables, implication) = instance(rules, &rule, "v.", from, to);
            by_rules += &assert(&forall(&variables, &implication));
        }
    }
    [String::new(), by_rules, by_tuples].into_iter().unique().collect()
}
