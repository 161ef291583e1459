//! The meaning of rules, by trying every assignment over a finite universe, bottom up.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use psicert::logic::entailment::compare;
use psicert::model::{
    Assertion, Condition, Model, Number, Operand, Predicate, Rule, Symbol, Term, Word,
};

pub struct Naive<'m> {
    model: &'m Model,
    pub entries: BTreeMap<(Operand, Word, Vec<Term>), Term>,
    pub facts: BTreeSet<(Predicate, Vec<Term>)>,
}

impl<'m> Naive<'m> {
    pub fn new(model: &'m Model, assertions: &[(Operand, &Assertion)]) -> Self {
        let mut entries = BTreeMap::new();
        for &(whose, assertion) in assertions {
            let Assertion::Tables(listed) = assertion else { panic!("not tables") };
            for entry in listed {
                let number = entry.value.clone().unwrap_or(Term::int(1));
                let known = entries.entry((whose, entry.table, entry.keys.clone()));
                known
                    .and_modify(|known: &mut Term| *known = number.clone().max(known.clone()))
                    .or_insert(number);
            }
        }
        Self { model, entries, facts: BTreeSet::new() }
    }

    /// Closes the facts under the rules of one stratum.
    pub fn close(&mut self, rules: &[&Rule], universe: &[Term]) {
        loop {
            let before = self.facts.len();
            for rule in rules {
                let choices = rule.variables.iter().map(|_| universe.iter().cloned());
                for values in choices.multi_cartesian_product() {
                    if self.holds(&rule.body, &values) {
                        self.facts.insert((rule.predicate, self.values(&rule.head, &values)));
                    }
                }
            }
            if self.facts.len() == before {
                return;
            }
        }
    }

    pub fn holds(&self, condition: &Condition, values: &[Term]) -> bool {
        let value = |term| self.value(term, values);
        match condition {
            Condition::True => true,
            Condition::False => false,
            Condition::Not(inner) => !self.holds(inner, values),
            Condition::And(left, right) => self.holds(left, values) && self.holds(right, values),
            Condition::Or(left, right) => self.holds(left, values) || self.holds(right, values),
            Condition::Compare(how, left, right) => compare(*how, &value(left), &value(right)),
            Condition::Is(term, sort) => sort.contains(&value(term)),
            Condition::NamesSubset(few, many) => {
                !value(few).any_name(&|name| !value(many).mentions(name))
            }
            Condition::Holds(predicate, terms) => {
                self.facts.contains(&(*predicate, self.values(terms, values)))
            }
            Condition::Entry(whose, table, keys) => {
                self.entries.contains_key(&(*whose, *table, self.values(keys, values)))
            }
        }
    }

    pub fn number(&self, number: &Number, values: &[Term]) -> Term {
        match number {
            Number::Term(term) => self.value(term, values),
            Number::If(test, then, _) if self.holds(test, values) => self.number(then, values),
            Number::If(_, _, otherwise) => self.number(otherwise, values),
        }
    }

    fn values(&self, terms: &[Term], values: &[Term]) -> Vec<Term> {
        terms.iter().map(|term| self.value(term, values)).collect()
    }

    fn value(&self, term: &Term, values: &[Term]) -> Term {
        let Term::App(application) = term else { return term.instantiate(values) };
        let arguments = self.values(&application.arguments, values);
        match application.symbol {
            Symbol::Table(whose, table) => {
                self.entries.get(&(whose, table, arguments)).cloned().unwrap_or(Term::int(0))
            }
            symbol => self.model.data.evaluate(&Term::apply(symbol, arguments)).unwrap(),
        }
    }
}
