//! Asks Z3 for small tables that break a requisite. What it gives is only a candidate: recursion is
//! cut off at some depth, and the terms need not be in normal form.

use std::collections::BTreeSet;

use dashu::integer::IBig;
use indexmap::IndexSet;
use itertools::{Itertools, iproduct};

use crate::kernel::requisites::counterexample::{Atom, Witness};
use crate::kernel::requisites::world::{Label, World, varying, with_boundaries};
use crate::kernel::requisites::{Session, subject};
use crate::limits::Undecided;
use crate::logic::smt::text::{self, and, apply, not, or};
use crate::logic::smt::{Answer, Clause, Effort, Row, Rules, Sexp, Solver};
use crate::model::{Assertion, Entry, Name, Predicate, Requisite, Term};

#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    /// The most entries in each table.
    pub rows: usize,
    /// The greatest height of a derivation that the counterexample shows.
    pub height: usize,
    pub effort: Effort,
}

const fn bounds(rows: usize, height: usize, effort: u32) -> Bounds {
    Bounds { rows, height, effort: Effort(effort) }
}

pub const FIRST: &[Bounds] = &[bounds(1, 1, 200_000), bounds(2, 1, 200_000)];
pub const FURTHER: &[Bounds] = &[
    bounds(1, 2, 1_000_000),
    bounds(3, 1, 2_000_000),
    bounds(2, 2, 1_000_000),
    bounds(1, 4, 1_000_000),
    bounds(5, 1, 2_000_000),
    bounds(3, 3, 1_000_000),
];

/// How much higher than its premises a derivation of the conclusion is looked for.
const MARGIN: usize = 2;

/// A solver in which the given assertions of a world have so many unknown entries.
pub struct Sketch<'a> {
    pub solver: Solver,
    rules: &'a Rules<'a>,
    world: World,
    bounds: Bounds,
    rows: Vec<Vec<Row>>,
    names: IndexSet<IBig>,
}

/// The given assertions, and the values of some unknowns; all in normal form.
type Solution = (Vec<Assertion>, Vec<Term>);

/// One way to break a requisite: a formula, and the atoms in it.
pub struct Goal {
    pub formula: String,
    pub atoms: Vec<(Predicate, Vec<String>)>,
}

impl<'a> Sketch<'a> {
    pub fn new(session: &Session<'a>, world: World, bounds: Bounds) -> Self {
        let rules = session.rules;
        let mut solver = Solver::new(session.budget);
        solver.add(&rules.signature.declarations());
        solver.add(&rules.signature.name_definitions());
        solver.add(&rules.signature.normal_definition());
        let mut sketch =
            Self { solver, rules, world, bounds, rows: Vec::new(), names: IndexSet::new() };
        for label in world.labels() {
            let tables =
                world.derived_tables(rules, label).unwrap_or_else(|| sketch.add_rows(label));
            sketch.solver.add(&tables);
        }
        sketch
    }

    fn add_rows(&mut self, label: Label) -> String {
        let mut rows = Vec::new();
        for (name, table) in self.rules.tables().iter() {
            for _ in 0..if table.keys.is_empty() { 1 } else { self.bounds.rows } {
                let value = format!("row.{label}.{}", rows.len());
                self.solver.declare(&value, if table.is_nat() { "Int" } else { "Bool" });
                if table.is_nat() {
                    self.solver.assert(&format!("(>= {value} 0)"));
                }
                let keys = self.unknowns(&format!("{value}."), table.keys.len());
                rows.push(Row { table: name, keys, value });
            }
        }
        let tables = self.rules.tables().listed(label, &rows);
        self.rows.push(rows);
        tables
    }

    pub fn unknowns(&mut self, prefix: &str, count: usize) -> Vec<String> {
        let unknowns = text::numbered(prefix, count);
        self.solver.add(&text::constants(&unknowns));
        unknowns
    }

    /// The keys of all the unknown entries.
    pub fn keys(&self) -> impl Iterator<Item = &String> {
        self.rows.iter().flatten().flat_map(|row| &row.keys)
    }

    /// That `predicate` has a derivation no higher than `height`.
    fn holds(&self, label: Label, predicate: Predicate, height: usize, terms: &[String]) -> String {
        if height == 0 || !self.rules.has_rules(predicate) {
            return text::FALSE.to_owned();
        }
        apply(&self.function(label, predicate, height), terms)
    }

    fn function(&self, label: Label, predicate: Predicate, height: usize) -> String {
        let dependencies = &self.rules.dependencies;
        let recurs =
            dependencies.cone(predicate).iter().any(|&used| dependencies.is_recursive(used));
        format!("{}.{}", self.rules.function(label, predicate), if recurs { height } else { 1 })
    }

    fn top(&self) -> usize {
        self.bounds.height + MARGIN
    }

    fn define_predicates(&mut self) {
        let dependencies = &self.rules.dependencies;
        let mut defined = BTreeSet::new();
        for (label, leader) in iproduct!(self.world.labels(), dependencies.in_order()) {
            let cone = dependencies.cone(leader).into_iter();
            let group = cone.filter(|&used| used == leader || dependencies.uses(used, leader));
            for (height, predicate) in iproduct!(1..=self.top(), group.collect_vec()) {
                let function = self.function(label, predicate, height);
                if !defined.insert(function.clone()) {
                    continue;
                }
                let holds = |used, terms: &[String], is_positive| match is_positive {
                    true if dependencies.uses(used, predicate) => {
                        self.holds(label, used, height - 1, terms)
                    }
                    true => self.holds(label, used, height, terms),
                    false => self.holds(label, used, self.top(), terms),
                };
                let parameters = text::numbered("a.", self.rules.arity(predicate));
                let body = self.rules.unfolding(label, predicate, &parameters, &holds);
                self.solver.add(&text::define(&function, &parameters, "Bool", &body));
            }
        }
    }

    /// Sets the solver up for `requisite`, and gives the ways to break it.
    pub fn goals(&mut self, requisite: Requisite) -> Vec<Goal> {
        self.define_predicates();
        if let Some(predicate) = subject(requisite) {
            return vec![self.relation_goal(requisite, predicate)];
        }
        if self.world.assumes_equivalence {
            self.assume_equivalence();
        }
        let arity = varying(self.rules).iter().map(|&predicate| self.rules.arity(predicate)).max();
        let unknowns = self.unknowns("u.", arity.unwrap_or(0));
        let goal = |predicate| {
            let terms = &unknowns[..self.rules.arity(predicate)];
            let gains = |more, less| {
                let lacks = not(&self.holds(less, predicate, self.top(), terms));
                and([self.holds(more, predicate, self.bounds.height, terms), lacks])
            };
            let one_way = self.world.is_ordered || self.world.is_symmetric;
            let ways = self.world.compared.iter().flat_map(|&(first, second)| {
                [gains(first, second)].into_iter().chain((!one_way).then(|| gains(second, first)))
            });
            Goal { formula: or(ways), atoms: vec![(predicate, terms.to_vec())] }
        };
        varying(self.rules).into_iter().map(goal).collect()
    }

    fn relation_goal(&mut self, requisite: Requisite, predicate: Predicate) -> Goal {
        let unknowns = self.unknowns("u.", 3);
        let pair =
            |first: usize, second: usize| vec![unknowns[first].clone(), unknowns[second].clone()];
        let passes_name = |from: usize, to: usize| {
            format!("(=> (occ 0 {}) (occ 0 {}))", unknowns[from], unknowns[to])
        };
        let (premises, conclusion) = match requisite {
            Requisite::ChannelSymmetry => {
                (vec![pair(0, 1)], self.holds("A", predicate, self.top(), &pair(1, 0)))
            }
            Requisite::ChannelTransitivity => {
                (vec![pair(0, 1), pair(1, 2)], self.holds("A", predicate, self.top(), &pair(0, 2)))
            }
            Requisite::OutputSupport => (vec![pair(0, 1)], passes_name(1, 0)),
            _ => (vec![pair(0, 1)], passes_name(0, 1)),
        };
        let shown =
            premises.iter().map(|terms| self.holds("A", predicate, self.bounds.height, terms));
        let formula = and(shown.chain([not(&conclusion)]));
        Goal { formula, atoms: premises.into_iter().map(|terms| (predicate, terms)).collect() }
    }

    fn assume_equivalence(&mut self) {
        let rules =
            self.rules.instance.rules.iter().filter(|rule| self.rules.varies(rule.predicate));
        for (rule, (from, to)) in
            iproduct!(rules.flat_map(with_boundaries).collect_vec(), [("A", "B"), ("B", "A")])
        {
            let holds = |used, terms: &[String], is_positive| match is_positive {
                true if self.rules.dependencies.uses(used, rule.predicate) => {
                    self.holds(from, used, self.bounds.height - 1, terms)
                }
                true => self.holds(from, used, self.bounds.height, terms),
                false => self.holds(from, used, self.top(), terms),
            };
            let Clause { variables, head, body } = self.rules.clause(from, &rule, "v.", &holds);
            let implication =
                text::implies(&body, &self.holds(to, rule.predicate, self.top(), &head));
            self.solver.assert(&text::forall(&variables, &implication));
        }
    }

    /// What a model of `formula` gives the assertions and `unknowns`.
    pub fn solve(
        &mut self,
        formula: &str,
        unknowns: &[String],
    ) -> Result<Option<Solution>, Undecided> {
        // Normal forms are dear to ask for, and a model seldom has anything else.
        let normal = and(self.keys().chain(unknowns).map(|term| format!("(normal {term})")));
        for formula in [formula.to_owned(), and([formula.to_owned(), normal])] {
            self.solver.push();
            self.solver.assert(&formula);
            let answer = self.solver.check(self.bounds.effort);
            let model = if answer == Ok(Answer::Sat) { self.read(unknowns) } else { None };
            self.solver.pop();
            if answer? != Answer::Sat || model.is_some() {
                return Ok(model);
            }
        }
        Ok(None)
    }

    pub fn witness(&mut self, goal: &Goal) -> Result<Option<Witness>, Undecided> {
        let unknowns = goal.atoms.iter().flat_map(|(_, terms)| terms).cloned().collect_vec();
        Ok(self.solve(&goal.formula, &unknowns)?.map(|(assertions, values)| {
            let mut values = values.into_iter();
            let atoms = goal.atoms.iter().map(|(predicate, terms)| Atom {
                predicate: *predicate,
                arguments: values.by_ref().take(terms.len()).collect(),
            });
            Witness { assertions, atoms: atoms.collect() }
        }))
    }

    fn read(&mut self, unknowns: &[String]) -> Option<Solution> {
        let mut assertions = Vec::new();
        for rows in self.rows.clone() {
            let mut entries = Vec::new();
            for Row { table, keys, value } in rows {
                let value: Sexp = self.solver.values(&[value]).ok()?.pop()?;
                let number = value.integer();
                if value.boolean() == Some(true) || number.as_ref().is_some_and(|n| *n > IBig::ZERO)
                {
                    entries.push(Entry {
                        table,
                        keys: self.terms(&keys)?,
                        value: number.map(Term::Int),
                    });
                }
            }
            assertions.push(Assertion::Tables(entries));
        }
        Some((assertions, self.terms(unknowns)?))
    }

    fn terms(&mut self, unknowns: &[String]) -> Option<Vec<Term>> {
        let signature = self.rules.signature;
        let mut name = |id| Name::Fresh(self.names.insert_full(id).0 as u32);
        let values = self.solver.values(unknowns).ok()?;
        let terms = values.iter().map(|value| signature.decode(value, &mut name));
        terms.map(|term| term.filter(|term| signature.data.is_value(term) == Ok(true))).collect()
    }
}
