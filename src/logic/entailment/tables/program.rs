//! An instance's rules compiled once, with what each of them depends on.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::clause::{Clause, Compiler, Literal, Origin, Test};
use crate::limits::Undecided;
use crate::logic::smt::Dependencies;
use crate::model::{
    Compose, Condition, Data, Model, Number, Operand, Operator, Place, Predicate, Symbol, Table,
    Term, Word,
};

pub(super) struct Program {
    definitions: FxHashMap<Predicate, Definition>,
    /// For each symbol its rewrite rules, with the right side and then the arguments as the head.
    rewrites: FxHashMap<Symbol, Vec<Clause>>,
    pub compositions: Vec<Composition>,
    places: Vec<Place>,
}

#[derive(Default)]
struct Definition {
    clauses: Vec<Clause>,
    /// The tables that it leads to.
    reads: Vec<Word>,
    is_recursive: bool,
}

pub(super) struct Composition {
    pub table: Word,
    pub is_nat: bool,
    /// `None` for the plain `or` or `max`.
    pub rule: Option<Clause>,
    pub reads: Vec<Word>,
}

/// The predicates and the tables that some literals mention.
#[derive(Default)]
struct Uses {
    predicates: BTreeSet<Predicate>,
    tables: BTreeSet<Word>,
}

impl Program {
    pub fn new(model: &Model, tables: &IndexMap<Word, Table>) -> Self {
        let mut program = Self {
            definitions: FxHashMap::default(),
            rewrites: FxHashMap::default(),
            compositions: Vec::new(),
            places: Vec::new(),
        };
        for rule in &model.instance.rules {
            let compiler = program.compiler(&model.data, rule.variables.len(), &rule.place);
            let definition = program.definitions.entry(rule.predicate).or_default();
            definition.clauses.push(compiler.rule(&rule.head, &rule.body));
        }
        for rule in &model.data.rewrites {
            let Term::App(left) = &rule.left else { continue };
            let head = [std::slice::from_ref(&rule.right), &left.arguments].concat();
            let compiler = program.compiler(&model.data, rule.variables.len(), &rule.place);
            let clause = compiler.rule(&head, &Condition::True);
            program.rewrites.entry(left.symbol).or_default().push(clause);
        }
        for (&name, table) in tables {
            let composition = program.composition(&model.data, name, table);
            program.compositions.push(composition);
        }
        program.trace_uses();
        program
    }

    fn trace_uses(&mut self) {
        let (mut calls, mut direct) = (BTreeMap::new(), BTreeMap::new());
        for (&predicate, definition) in &self.definitions {
            let Uses { predicates, tables } = Uses::of(&definition.clauses);
            calls.insert(predicate, predicates);
            direct.insert(predicate, tables);
        }
        let dependencies = Dependencies::new(&calls);
        for (predicate, reads) in dependencies.gather(&direct) {
            let definition = self.definitions.entry(predicate).or_default();
            definition.reads = reads.into_iter().collect();
            definition.is_recursive = dependencies.is_recursive(predicate);
        }
    }

    fn compiler<'a>(&mut self, data: &'a Data, variables: usize, place: &Place) -> Compiler<'a> {
        self.places.push(place.clone());
        Compiler::new(data, variables, Some(self.places.len() as u32 - 1))
    }

    fn composition(&mut self, data: &Data, name: Word, table: &Table) -> Composition {
        let keys: Vec<Term> = (0..table.keys.len() as u32).map(Term::Var).collect();
        let compiler = self.compiler(data, keys.len(), &table.place);
        let rule = (!is_plain(name, &keys, &table.compose)).then(|| match &table.compose {
            Compose::Boolean(condition) => compiler.rule(&keys, condition),
            Compose::Nat(number) => compiler.positive(number),
        });
        // A `compose` rule tests no predicate.
        let reads = Uses::of(rule.as_slice()).tables.into_iter().collect();
        Composition { table: name, is_nat: table.is_nat(), rule, reads }
    }

    pub fn clauses(&self, predicate: Predicate) -> &[Clause] {
        self.definitions.get(&predicate).map_or(&[], |definition| &definition.clauses)
    }

    pub fn rewrites(&self, symbol: Symbol) -> &[Clause] {
        self.rewrites.get(&symbol).map_or(&[], Vec::as_slice)
    }

    /// The tables on which `predicate` depends.
    pub fn reads(&self, predicate: Predicate) -> &[Word] {
        self.definitions.get(&predicate).map_or(&[], |definition| &definition.reads)
    }

    pub fn is_recursive(&self, predicate: Predicate) -> bool {
        self.definitions.get(&predicate).is_some_and(|definition| definition.is_recursive)
    }

    /// Says that a rule cannot be evaluated, and why.
    pub fn doubt(&self, origin: Origin, why: &str) -> Undecided {
        Undecided::Because(match origin {
            Some(index) => {
                format!("the rule at {} cannot be evaluated: {why}", self.places[index as usize])
            }
            None => format!("a condition cannot be evaluated: {why}"),
        })
    }
}

impl Uses {
    fn of(clauses: &[Clause]) -> Self {
        let mut uses = Self::default();
        clauses.iter().for_each(|clause| uses.add(&clause.body));
        uses
    }

    fn add(&mut self, literals: &[Literal]) {
        for literal in literals {
            match &literal.test {
                Test::Call(predicate) | Test::Deny(predicate) => {
                    self.predicates.insert(*predicate);
                }
                Test::Set(_, table)
                | Test::Unset(_, table)
                | Test::Apply(Symbol::Table(_, table)) => _ = self.tables.insert(*table),
                Test::Either(cases) => cases.iter().for_each(|case| self.add(case)),
                _ => {}
            }
        }
    }
}

/// Whether `compose` is `or`, or `max`, of the operands' entries at the same keys.
fn is_plain(table: Word, keys: &[Term], compose: &Compose) -> bool {
    let operands = [Operand::Left, Operand::Right];
    match compose {
        Compose::Boolean(condition) => {
            let [left, right] = operands.map(|whose| Condition::Entry(whose, table, keys.to_vec()));
            *condition == left.or(right)
        }
        Compose::Nat(Number::Term(term)) => {
            let both =
                operands.map(|whose| Term::apply(Symbol::Table(whose, table), keys.to_vec()));
            *term == Term::apply(Symbol::Arithmetic(Operator::Max), both.to_vec())
        }
        Compose::Nat(Number::If(..)) => false,
    }
}
