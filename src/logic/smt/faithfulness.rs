//! When what Z3 proves of the datatype `Term` holds of the real values.
//!
//! The datatype also has terms that are not in normal form, and a rule's variables range over all
//! of it. The encoding treats each such term as an opaque value with some names. That is harmless
//! if the real values have as many opaque ones, for then the two are isomorphic as far as the rules
//! can tell. `Rules::infidelity` checks each step of that argument.

use std::collections::BTreeSet;

use super::rules::symbols_of_rule;
use super::walk::{atoms, compose_parts, compose_terms, subterms, symbols_of};
use super::{Rules, Signature};
use crate::model::{Condition, Data, Equation, Predicate, Rule, Symbol, Term};

impl Rules<'_> {
    /// Whether the datatype is isomorphic to the normal forms, as far as the rules can tell.
    pub fn is_faithful(&self) -> bool {
        self.infidelity(None).is_none()
    }

    /// Why the encoding of the rules behind `subject`, or of all rules, may not be faithful.
    pub(crate) fn infidelity(&self, subject: Option<Predicate>) -> Option<String> {
        if !self.has_unused_operator() {
            let needs = "one of + - * / % max min to be in no rule of the instance";
            return Some(format!("the encoding needs {needs}"));
        }
        if self.reads_names(subject) && !self.has_nameless_compound() {
            return Some("the encoding needs a value that is no integer and has no name".into());
        }
        let behind = self.signature.rewrites_behind(&self.symbols_used(subject));
        let is_encoded = |rule: &&Equation| {
            !rule.root().is_some_and(|it| self.signature.uninterpreted.contains(&it))
        };
        let rule =
            behind.into_iter().filter(is_encoded).find(|it| self.signature.misjudges_a_part(it))?;
        Some(format!(
            "the encoding cannot follow the nested patterns of the rule at {}",
            rule.place
        ))
    }

    /// The symbols in the rules behind `subject`; without one, in all rules and compositions.
    pub(crate) fn symbols_used(&self, subject: Option<Predicate>) -> BTreeSet<Symbol> {
        let mut used = BTreeSet::new();
        self.rules_behind(subject).for_each(|rule| symbols_of_rule(rule, &mut used));
        for (_, table) in self.tables().iter().filter(|_| subject.is_none()) {
            compose_terms(table).iter().for_each(|term| symbols_of(term, &mut used));
        }
        used
    }

    fn rules_behind(&self, subject: Option<Predicate>) -> impl Iterator<Item = &Rule> {
        let cone = subject.map(|predicate| self.dependencies.cone(predicate));
        let is_behind =
            move |rule: &&Rule| cone.as_ref().is_none_or(|cone| cone.contains(&rule.predicate));
        self.instance.rules.iter().filter(is_behind)
    }

    /// What is stuck at such an operator is opaque, and as plentiful as what is not in normal form.
    fn has_unused_operator(&self) -> bool {
        let mut used = self.symbols_used(None);
        for rule in &self.signature.data.rewrites {
            if matches!(rule.left, Term::Var(_)) {
                return false;
            }
            symbols_of(&rule.left, &mut used);
            symbols_of(&rule.right, &mut used);
        }
        let mut symbols = self.signature.symbols();
        symbols.any(|symbol| matches!(symbol, Symbol::Arithmetic(_)) && !used.contains(&symbol))
    }

    fn reads_names(&self, subject: Option<Predicate>) -> bool {
        let tables = self.tables().iter().filter(|_| subject.is_none());
        let tests = tables.flat_map(|(_, table)| compose_parts(table).0);
        let conditions = self.rules_behind(subject).map(|rule| &rule.body).chain(tests);
        conditions.flat_map(atoms).any(|atom| matches!(atom, Condition::NamesSubset(..)))
    }

    /// An operator is stuck on such a value, which gives opaque values without names. `1 / 0` is
    /// one unless it is rewritten.
    fn has_nameless_compound(&self) -> bool {
        self.signature.symbols().any(|symbol| {
            let sample = Term::apply(symbol, vec![Term::int(0); self.signature.arity(symbol)]);
            matches!(self.signature.data.evaluate(&sample), Ok(Term::App(_)))
        })
    }
}

impl<'m> Signature<'m> {
    /// For queries that quantify over the datatype. A symbol whose rules would err on what is not
    /// in normal form is an uninterpreted function instead, of which its real meaning is a model.
    pub(crate) fn for_quantifiers(data: &'m Data) -> Self {
        let mut signature = Self::new(data);
        let erring = data.rewrites.iter().filter(|rule| signature.misjudges_a_part(rule));
        signature.uninterpreted = erring.filter_map(Equation::root).collect();
        signature
    }

    /// A pattern matches only parts that are in normal form, and the encoding tests that by their
    /// shape alone. The test errs on a part whose own rules look into evaluated symbols again.
    fn misjudges_a_part(&self, rule: &Equation) -> bool {
        self.evaluated_parts(rule).any(|symbol| {
            self.rewrites_of(symbol).any(|own| self.evaluated_parts(own).next().is_some())
        })
    }

    fn evaluated_parts(&self, rule: &Equation) -> impl Iterator<Item = Symbol> {
        subterms(&rule.left).into_iter().skip(1).filter_map(|part| match part {
            Term::App(part) => self.is_evaluated(part.symbol).then_some(part.symbol),
            _ => None,
        })
    }
}
