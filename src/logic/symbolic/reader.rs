//! Matches patterns against terms with variables, and reads the bodies of rules as formulas.

use itertools::Itertools;

use super::term::{is_writable, part, rule_variables, symbol};
use super::{Formula, Result, Theory};
use crate::limits::Undecided;
use crate::logic::smt::walk::conjuncts;
use crate::model::{Comparison, Condition, Operand, Predicate, Rule, Symbol, Term, Word};

/// Some patterns against some terms.
#[derive(Clone, Debug)]
pub struct Match {
    /// Whether the terms have the form of the patterns.
    pub test: Formula,
    /// What each variable of the patterns is then, unless it occurs only in `computed`.
    pub values: Vec<Option<Term>>,
    /// Each subpattern with an evaluated symbol at its root, and the term that it must equal.
    pub computed: Vec<(Term, Term)>,
}

impl Match {
    /// The variables that have no value yet.
    pub(super) fn open(&self) -> Vec<usize> {
        self.values.iter().positions(Option::is_none).collect()
    }
}

impl Theory<'_> {
    /// Matches `patterns`, which have so many `variables`, against as many `terms`.
    pub fn take_apart(&self, patterns: &[Term], terms: &[Term], variables: usize) -> Result<Match> {
        let (mut tests, mut values, mut computed) = (Vec::new(), vec![None; variables], Vec::new());
        let mut waiting = patterns.iter().zip(terms.to_vec()).rev().collect_vec();
        while let Some((pattern, term)) = waiting.pop() {
            match (pattern, self.free_constructor(pattern)) {
                (Term::Var(index), _) => {
                    let value = values.get_mut(*index as usize).ok_or_else(unbound)?;
                    tests.push(self.equal(value.get_or_insert_with(|| term.clone()), &term)?);
                }
                (Term::App(_), None) => computed.push((pattern.clone(), term)),
                (Term::App(application), Some(constructor))
                    if !application.arguments.is_empty() =>
                {
                    tests.push(self.built(constructor, &term)?);
                    for (index, argument) in application.arguments.iter().enumerate().rev() {
                        waiting.push((
                            argument,
                            self.simplify(&part(constructor, index, term.clone()))?,
                        ));
                    }
                }
                _ => tests.push(self.equal(pattern, &term)?),
            }
        }
        Ok(Match { test: Formula::all(tests), values, computed })
    }

    /// Applies the first rule that can match, if it does so whatever the variables are.
    pub(super) fn rewrite(&self, term: Term) -> Result<Term> {
        for rule in
            self.model.data.rewrites.iter().filter(|rule| symbol(&rule.left) == symbol(&term))
        {
            let matched = self.take_apart(rule.left.parts(), term.parts(), rule.variables.len())?;
            if matched.test.is_true() && matched.computed.is_empty() {
                return Plain(self).rule_term(&rule.right, &matched.values);
            } else if !matched.test.is_false() {
                break;
            }
        }
        Ok(term)
    }

    /// Terms among which is every value of argument `wanted` at which the binary
    /// `predicate` holds when its other argument is `given`. `None` if the heads do not tell.
    pub fn solutions(
        &self,
        predicate: Predicate,
        given: &Term,
        wanted: usize,
    ) -> Result<Option<Vec<Term>>> {
        let mut found = Vec::new();
        for rule in self.model.instance.rules_of(predicate) {
            let matched = self.take_apart(
                &rule.head[1 - wanted..=1 - wanted],
                std::slice::from_ref(given),
                rule.variables.len(),
            )?;
            let answer = &rule.head[wanted];
            let is_fixed = is_writable(answer)
                && rule_variables(answer).iter().all(|&index| matched.values[index].is_some());
            // A contradiction entails a connection also where no head matches.
            let may_contradict = self.has_formulas() && !self.has_equations();
            if may_contradict || !(is_fixed || matched.test.is_false()) {
                return Ok(None);
            } else if !matched.test.is_false() {
                found.push(Plain(self).rule_term(answer, &matched.values)?);
            }
        }
        Ok(Some(found.into_iter().unique().collect()))
    }
}

fn unbound() -> Undecided {
    Undecided::because("a variable has no binder")
}

fn unreadable() -> Undecided {
    Undecided::because("a table or a predicate stands where it has no meaning")
}

/// The values of a rule's variables; `None` for a condition of an agent, which has none.
type Values<'a> = Option<&'a [Option<Term>]>;

/// Says what predicates, tables and comparisons mean; the connectives are the same everywhere.
pub(super) trait Reader<'t> {
    fn theory(&self) -> &'t Theory<'t>;

    fn holds(&mut self, _: Predicate, _: Vec<Term>) -> Result<Formula> {
        Err(unreadable())
    }

    /// An entry of a Boolean table.
    fn entry(&mut self, _: Operand, _: Word, _: Vec<Term>) -> Result<Formula> {
        Err(unreadable())
    }

    /// The number in a `nat` table.
    fn number(&mut self, _: Operand, _: Word, _: Vec<Term>) -> Result<Term> {
        Err(unreadable())
    }

    fn compare(&mut self, how: Comparison, left: &Term, right: &Term) -> Result<Formula> {
        self.theory().compare(how, left, right)
    }

    fn rule_term(&mut self, term: &Term, values: &[Option<Term>]) -> Result<Term> {
        let Term::App(application) = term else {
            let Term::Var(index) = term else { return Ok(term.clone()) };
            return values.get(*index as usize).cloned().flatten().ok_or_else(unbound);
        };
        let arguments = self.terms(&application.arguments, Some(values))?;
        match application.symbol {
            Symbol::Table(operand, table) => self.number(operand, table, arguments),
            symbol => self.theory().simplify(&Term::apply(symbol, arguments)),
        }
    }

    fn term(&mut self, term: &Term, values: Values<'_>) -> Result<Term> {
        match values {
            Some(values) => self.rule_term(term, values),
            None => self.theory().simplify(term),
        }
    }

    fn terms(&mut self, terms: &[Term], values: Values<'_>) -> Result<Vec<Term>> {
        terms.iter().map(|term| self.term(term, values)).collect()
    }

    fn agent_condition(&mut self, condition: &Condition) -> Result<Formula> {
        self.condition(condition, None)
    }

    fn condition(&mut self, condition: &Condition, values: Values<'_>) -> Result<Formula> {
        let theory = self.theory();
        match condition {
            Condition::True => Ok(Formula::TRUE),
            Condition::False => Ok(Formula::FALSE),
            Condition::Not(inner) => Ok(self.condition(inner, values)?.negated()),
            Condition::And(left, right) => match self.condition(left, values)? {
                left if left.is_false() => Ok(left),
                left => Ok(left.and(&self.condition(right, values)?)),
            },
            Condition::Or(left, right) => {
                Ok(Formula::any([self.condition(left, values)?, self.condition(right, values)?]))
            }
            Condition::Compare(how, left, right) => {
                let (left, right) = (self.term(left, values)?, self.term(right, values)?);
                self.compare(*how, &left, &right)
            }
            Condition::Is(term, sort) => theory.is(&self.term(term, values)?, sort),
            Condition::NamesSubset(few, many) => {
                theory.subset(&self.term(few, values)?, &self.term(many, values)?)
            }
            Condition::Holds(predicate, terms) => {
                let arguments = self.terms(terms, values)?;
                self.holds(*predicate, arguments)
            }
            Condition::Entry(operand, table, keys) => {
                let keys = self.terms(keys, values)?;
                self.entry(*operand, *table, keys)
            }
        }
    }

    /// Matches the head of `rule`, unless it cannot match. With tables, where `=` is identity,
    /// a variable also gets the value that the body equates it with.
    fn head(&mut self, rule: &Rule, arguments: &[Term]) -> Result<Option<Match>> {
        let mut matched = self.theory().take_apart(&rule.head, arguments, rule.variables.len())?;
        if matched.test.is_false() {
            return Ok(None);
        }
        while !self.theory().has_formulas()
            && let Some((index, value)) = equated(&rule.body, &matched.values)
        {
            matched.values[index] = Some(self.rule_term(value, &matched.values)?);
        }
        Ok(Some(matched))
    }

    /// That `rule` applies, given a value for each variable.
    fn body(&mut self, rule: &Rule, matched: &Match) -> Result<Formula> {
        let mut parts = vec![matched.test.clone()];
        for (pattern, term) in &matched.computed {
            parts.push(self.theory().equal(&self.rule_term(pattern, &matched.values)?, term)?);
        }
        parts.push(self.condition(&rule.body, Some(&matched.values))?);
        Ok(Formula::all(parts))
    }

    /// The `or` of the rules of `predicate`, unless one has an existential variable.
    fn unfolded(&mut self, predicate: Predicate, arguments: &[Term]) -> Result<Option<Formula>> {
        let mut bodies = Vec::new();
        for rule in self.theory().model.instance.rules_of(predicate) {
            match self.head(rule, arguments)? {
                Some(matched) if matched.open().is_empty() => {
                    bodies.push(self.body(rule, &matched)?)
                }
                Some(_) => return Ok(None),
                None => {}
            }
        }
        Ok(Some(Formula::any(bodies)))
    }
}

/// A variable without a value, and a term that `body` equates it with and that can be read.
fn equated<'a>(body: &'a Condition, values: &[Option<Term>]) -> Option<(usize, &'a Term)> {
    let mut sides = conjuncts(body).into_iter().flat_map(|conjunct| match conjunct {
        Condition::Compare(Comparison::Equal, left, right) => vec![(left, right), (right, left)],
        _ => Vec::new(),
    });
    sides.find_map(|(variable, value)| match variable {
        Term::Var(index) if values[*index as usize].is_none() => rule_variables(value)
            .iter()
            .all(|&other| values[other].is_some())
            .then_some((*index as usize, value)),
        _ => None,
    })
}

/// Reads terms that use no table.
struct Plain<'t>(&'t Theory<'t>);

impl<'t> Reader<'t> for Plain<'t> {
    fn theory(&self) -> &'t Theory<'t> {
        self.0
    }
}
