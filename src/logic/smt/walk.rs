//! Takes the terms and conditions of rules apart.

use std::collections::BTreeSet;

use crate::model::{Compose, Condition, Number, Operand, Symbol, Table, Term, Word};

/// The parts of `condition` that are not connectives.
pub fn atoms(condition: &Condition) -> Vec<&Condition> {
    match condition {
        Condition::Not(inner) => atoms(inner),
        Condition::And(left, right) | Condition::Or(left, right) => {
            [atoms(left), atoms(right)].concat()
        }
        atom => vec![atom],
    }
}

pub fn conjuncts(condition: &Condition) -> Vec<&Condition> {
    match condition {
        Condition::And(left, right) => [conjuncts(left), conjuncts(right)].concat(),
        other => vec![other],
    }
}

/// `term` and all that is in it, outermost first.
pub fn subterms(term: &Term) -> Vec<&Term> {
    let (mut found, mut next) = (vec![term], 0);
    while let Some(&term) = found.get(next) {
        if let Term::App(application) = term {
            found.extend(&application.arguments);
        }
        next += 1;
    }
    found
}

pub fn mentions(term: &Term, variable: u32) -> bool {
    subterms(term).contains(&&Term::Var(variable))
}

pub fn symbols_of(term: &Term, found: &mut BTreeSet<Symbol>) {
    found.extend(subterms(term).into_iter().filter_map(|term| match term {
        Term::App(application) => Some(application.symbol),
        _ => None,
    }));
}

/// The tests and the results in the `compose` rule of `table`.
pub fn compose_parts(table: &Table) -> (Vec<&Condition>, Vec<&Term>) {
    let (mut tests, mut results, mut waiting) = (Vec::new(), Vec::new(), Vec::new());
    match &table.compose {
        Compose::Boolean(test) => tests.push(test),
        Compose::Nat(number) => waiting.push(number),
    }
    while let Some(number) = waiting.pop() {
        match number {
            Number::Term(result) => results.push(result),
            Number::If(test, then, otherwise) => {
                tests.push(test);
                waiting.extend([&**otherwise, &**then]);
            }
        }
    }
    (tests, results)
}

/// The outermost terms in the `compose` rule of `table`.
pub fn compose_terms(table: &Table) -> Vec<Term> {
    let (tests, results) = compose_parts(table);
    let mut terms: Vec<Term> = results.into_iter().cloned().collect();
    tests.iter().for_each(|test| test.for_each_term(&mut |term| terms.push(term.clone())));
    terms
}

/// A place where a rule looks into a table.
#[derive(Clone, Debug)]
pub struct Read {
    pub operand: Operand,
    pub table: Word,
    pub keys: Vec<Term>,
}

/// The reads of `nat` tables in `term`.
pub fn reads_in_term(term: &Term) -> Vec<Read> {
    let read = |term: &Term| match term {
        Term::App(call) => match call.symbol {
            Symbol::Table(operand, table) => {
                Some(Read { operand, table, keys: call.arguments.clone() })
            }
            _ => None,
        },
        _ => None,
    };
    subterms(term).into_iter().filter_map(read).collect()
}

pub fn reads_in(condition: &Condition) -> Vec<Read> {
    let mut reads = Vec::new();
    for atom in atoms(condition) {
        if let Condition::Entry(operand, table, keys) = atom {
            reads.push(Read { operand: *operand, table: *table, keys: keys.clone() });
        }
    }
    condition.for_each_term(&mut |term| reads.extend(reads_in_term(term)));
    reads
}

pub fn compose_reads(table: &Table) -> Vec<Read> {
    let (tests, results) = compose_parts(table);
    let in_results = results.into_iter().flat_map(reads_in_term);
    tests.into_iter().flat_map(reads_in).chain(in_results).collect()
}
