//! The logic of tables: `Ψ ⊢ φ` is the least relation closed under the `condition` rules.
//!
//! The rules run as a tabled logic program with constraints. Every step is exact; whatever is given
//! up leaves a doubt, and with a doubt "no derivation was found" is `Undecided`, not false.

mod branch;
mod clause;
mod domain;
mod integers;
mod program;
mod propagate;
mod question;
mod split;
mod tabling;
mod unifier;
mod witness;

use std::sync::Arc;

use dashu::integer::IBig;
use indexmap::IndexMap;
use smallvec::SmallVec;

use self::clause::{Clause, Compiler};
use self::program::{Composition, Program};
use self::question::{Operands, Question};
pub use self::unifier::Unifier;
use self::witness::Extent;
use super::environment::{Environment, Row, Rows};
use super::memo::Memo;
use super::{Channels, Coverage, both, compare};
use crate::limits::{Budget, Undecided};
use crate::model::{Condition, Data, Entry, Model, Predicate, Table, Term, Word};

/// The tables that a rule reads. Results are cached under these, so other tables may change.
type View = SmallVec<[Option<Arc<Rows>>; 2]>;

#[derive(Clone)]
pub(super) struct Tables<'m> {
    data: &'m Data,
    program: Arc<Program>,
    facts: Memo<(Predicate, Vec<Term>, View), bool>,
    solutions: Memo<(Condition, View), Channels>,
    composed: Memo<(Word, View, View), Option<Arc<Rows>>>,
    pub consulted_solver: bool,
}

impl<'m> Tables<'m> {
    pub fn new(model: &'m Model, tables: &IndexMap<Word, Table>) -> Self {
        Self {
            data: &model.data,
            program: Arc::new(Program::new(model, tables)),
            facts: Memo::default(),
            solutions: Memo::default(),
            composed: Memo::default(),
            consulted_solver: false,
        }
    }

    fn ask<T>(
        &mut self,
        operands: Operands<'_>,
        given: Vec<Term>,
        budget: &Budget,
        ask: impl FnOnce(&mut Question<'_>) -> T,
    ) -> T {
        let mut question = Question::new(&self.program, self.data, budget, operands, given);
        let answer = ask(&mut question);
        self.consulted_solver |= question.consulted_solver;
        answer
    }

    pub fn assert(&self, entries: &[Entry]) -> Result<Environment, Undecided> {
        let mut tables: IndexMap<(Word, bool), Vec<Row>> = IndexMap::new();
        for entry in entries {
            let number =
                match entry.value.as_ref().map(|term| self.data.evaluate(term)).transpose()? {
                    None => IBig::ONE,
                    Some(Term::Int(number)) => number,
                    Some(_) => IBig::ZERO,
                };
            let rows = tables.entry((entry.table, entry.value.is_some())).or_default();
            rows.push((self.data.evaluate_all(&entry.keys)?, number));
        }
        let tables = tables.into_iter();
        Ok(Environment::of_tables(
            tables.filter_map(|((name, nat), rows)| Rows::new(name, nat, rows)),
        ))
    }

    pub fn compose(
        &mut self,
        left: &Environment,
        right: &Environment,
        budget: &Budget,
    ) -> Result<Environment, Undecided> {
        let program = Arc::clone(&self.program);
        let mut tables = Vec::new();
        for composition in &program.compositions {
            let Some(rule) = &composition.rule else {
                tables.extend(merge(composition, left, right));
                continue;
            };
            let reads = &composition.reads;
            let key = (composition.table, view(left, reads), view(right, reads));
            tables.extend(self.composed.get(&key).unwrap_or_else(|| {
                let operands = Operands::Composed(left, right);
                let rows = self.compose_by(rule, composition, operands, budget);
                self.composed.keep(key, rows)
            })?);
        }
        Ok(Environment::of_tables(tables))
    }

    fn compose_by(
        &mut self,
        rule: &Clause,
        composition: &Composition,
        operands: Operands<'_>,
        budget: &Budget,
    ) -> Result<Option<Arc<Rows>>, Undecided> {
        let tuples =
            match self.ask(operands, Vec::new(), budget, |question| question.tuples(rule))? {
                (tuples, Extent::All) => tuples,
                (_, Extent::Doubtful(reason)) => return Err(reason),
                (_, Extent::LeastNames) => {
                    let why = format!("the composed table {} may be infinite", composition.table);
                    return Err(self.program.doubt(rule.origin, &why));
                }
            };
        let rows = tuples.into_iter().map(|mut keys| match keys.pop_if(|_| composition.is_nat) {
            Some(Term::Int(number)) => (keys, number),
            _ => (keys, IBig::ONE),
        });
        Ok(Rows::new(composition.table, composition.is_nat, rows.collect()))
    }

    pub fn entails(
        &mut self,
        environment: &Environment,
        condition: &Condition,
        budget: &Budget,
    ) -> Result<bool, Undecided> {
        let data = self.data;
        let mut entails = |condition| self.entails(environment, condition, budget);
        match condition {
            Condition::True => Ok(true),
            Condition::False => Ok(false),
            Condition::Not(inner) => entails(inner).map(|holds| !holds),
            Condition::And(left, right) => both(entails(left), || entails(right)),
            Condition::Or(left, right) => {
                let mut fails = |condition| entails(condition).map(|holds| !holds);
                both(fails(left), || fails(right)).map(|neither| !neither)
            }
            Condition::Compare(how, left, right) => {
                Ok(compare(*how, &data.evaluate(left)?, &data.evaluate(right)?))
            }
            Condition::Is(term, sort) => Ok(sort.contains(&data.evaluate(term)?)),
            Condition::Holds(predicate, terms) => {
                self.holds(environment, *predicate, data.evaluate_all(terms)?, budget)
            }
            Condition::Entry(..) | Condition::NamesSubset(..) => {
                Ok(!self.solve(environment, condition, budget)?.terms.is_empty())
            }
        }
    }

    fn holds(
        &mut self,
        environment: &Environment,
        predicate: Predicate,
        arguments: Vec<Term>,
        budget: &Budget,
    ) -> Result<bool, Undecided> {
        let key = (predicate, arguments, view(environment, self.program.reads(predicate)));
        self.facts.get(&key).unwrap_or_else(|| {
            let visible = Environment::of_tables(key.2.iter().flatten().cloned());
            let operands = Operands::Own(&visible);
            let holds = self.ask(operands, key.1.clone(), budget, |question| {
                question.holds(predicate, key.1.clone())
            });
            self.facts.keep(key, holds)
        })
    }

    /// Solves `condition` for its variable 0. Its other variables are existential.
    pub fn solve(
        &mut self,
        environment: &Environment,
        condition: &Condition,
        budget: &Budget,
    ) -> Result<Channels, Undecided> {
        let visible = match condition {
            Condition::Holds(predicate, _) => view(environment, self.program.reads(*predicate)),
            _ => environment.tables().iter().cloned().map(Some).collect(),
        };
        let key = (condition.clone(), visible);
        self.solutions.get(&key).unwrap_or_else(|| {
            let visible = Environment::of_tables(key.1.iter().flatten().cloned());
            let solutions = self.solve_afresh(&visible, condition, budget);
            self.solutions.keep(key, solutions)
        })
    }

    fn solve_afresh(
        &mut self,
        environment: &Environment,
        condition: &Condition,
        budget: &Budget,
    ) -> Result<Channels, Undecided> {
        let mut given = Vec::new();
        condition.for_each_term(&mut |term| given.push(term.clone()));
        let variables = given.iter().map(Term::loose).fold(1, u32::max) as usize;
        let clause = Compiler::new(self.data, variables, None).rule(&[Term::Var(0)], condition);
        let operands = Operands::Own(environment);
        let (tuples, extent) =
            self.ask(operands, given, budget, |question| question.tuples(&clause))?;
        let coverage = match extent {
            Extent::All => Coverage::All,
            Extent::LeastNames => Coverage::LeastNames,
            Extent::Doubtful(reason) if tuples.is_empty() => return Err(reason),
            Extent::Doubtful(_) => Coverage::Some,
        };
        Ok(Channels { terms: tuples.into_iter().flatten().collect(), coverage })
    }
}

fn view(environment: &Environment, tables: &[Word]) -> View {
    tables.iter().map(|&table| environment.rows(table).cloned()).collect()
}

/// `or`, or `max`, of the operands' tables.
fn merge(composition: &Composition, left: &Environment, right: &Environment) -> Option<Arc<Rows>> {
    match (left.rows(composition.table), right.rows(composition.table)) {
        (Some(left), Some(right)) if left != right => {
            let rows = left.rows.iter().chain(&right.rows).cloned().collect();
            Rows::new(composition.table, composition.is_nat, rows)
        }
        (left, right) => left.or(right).cloned(),
    }
}
