//! One question to the rules. It starts from nothing, so its answer depends on nothing asked before.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::branch::Branch;
use super::clause::{Clause, Literal, Origin, Test};
use super::program::Program;
use super::witness::Extent;
use crate::limits::{Budget, Undecided};
use crate::logic::entailment::environment::{Environment, Rows};
use crate::model::{Data, Operand, Predicate, Term, Word};

/// The most steps in one question.
const MAX_STEPS: usize = 4_000_000;
/// How much deeper than twice the largest given term a call may be.
const DEPTH_MARGIN: u32 = 32;
/// How many answers are made concrete when there may be no end to them.
const MAX_DOUBTFUL_ANSWERS: usize = 16;

/// The assertions whose tables the rules read.
#[derive(Clone, Copy)]
pub(super) enum Operands<'a> {
    Own(&'a Environment),
    Composed(&'a Environment, &'a Environment),
}

impl Operands<'_> {
    pub fn for_each(self, mut visit: impl FnMut(&Environment)) {
        match self {
            Self::Own(own) => visit(own),
            Self::Composed(left, right) => [left, right].into_iter().for_each(visit),
        }
    }
}

pub(super) struct Question<'a> {
    pub program: &'a Program,
    pub data: &'a Data,
    pub budget: &'a Budget,
    pub operands: Operands<'a>,
    /// The terms that the question is about.
    pub given: Vec<Term>,
    /// The depth at which calls are cut off.
    pub depth: u32,
    pub consulted_solver: bool,
    steps: usize,
    /// Closed calls under `not`. They are of a lower stratum, so each has a fixed point of its own.
    settled: FxHashMap<(Predicate, Vec<Term>), Result<bool, Undecided>>,
}

impl<'a> Question<'a> {
    pub fn new(
        program: &'a Program,
        data: &'a Data,
        budget: &'a Budget,
        operands: Operands<'a>,
        given: Vec<Term>,
    ) -> Self {
        let mut largest = given.iter().map(Term::size).max().unwrap_or(0);
        operands.for_each(|environment| {
            largest = environment.tables().iter().map(|rows| rows.largest).fold(largest, u32::max);
        });
        let depth = largest.saturating_mul(2).saturating_add(DEPTH_MARGIN);
        Self {
            program,
            data,
            budget,
            operands,
            given,
            depth,
            consulted_solver: false,
            steps: 0,
            settled: FxHashMap::default(),
        }
    }

    /// Whether the rules derive `predicate` of the normal forms `arguments`.
    pub fn holds(&mut self, predicate: Predicate, arguments: Vec<Term>) -> Result<bool, Undecided> {
        let key = (predicate, arguments);
        if let Some(known) = self.settled.get(&key) {
            return known.clone();
        }
        let call = Literal { test: Test::Call(predicate), terms: key.1.clone(), origin: None };
        let clause = Clause { variables: 0, head: Vec::new(), body: vec![call], origin: None };
        let answers = self.answers(&clause)?;
        let result = answers.doubt.map_or(Ok(!answers.patterns.is_empty()), Err);
        self.settled.insert(key, result.clone());
        result
    }

    /// Closed values of the head of `clause`, in order, and how they stand to all of them.
    pub fn tuples(&mut self, clause: &Clause) -> Result<(Vec<Vec<Term>>, Extent), Undecided> {
        let mut answers = self.answers(clause)?;
        if answers.doubt.is_some() {
            answers.patterns.truncate(MAX_DOUBTFUL_ANSWERS);
        }
        self.steps = 0;
        let mut tuples = Vec::new();
        let mut extent = answers.doubt.map_or(Extent::All, Extent::Doubtful);
        for pattern in &answers.patterns {
            extent = extent.and(self.witnesses(Branch::of_pattern(pattern), &mut tuples)?);
        }
        tuples.sort();
        tuples.dedup();
        Ok((tuples, extent))
    }

    /// Counts a step; false if it and the `pending` ones are too many.
    pub fn take_step(&mut self, pending: usize) -> bool {
        self.steps += 1;
        self.steps + pending <= MAX_STEPS
    }

    /// Whether an answer has outgrown the question so far that there is likely no end to them.
    pub fn is_outsize(&self, term: &Term) -> bool {
        fn is_deeper(term: &Term, depth: u32) -> bool {
            matches!(term, Term::App(application) if term.size() > depth
                && (depth == 0 || application.arguments.iter().any(|t| is_deeper(t, depth - 1))))
        }
        term.size() > self.depth.saturating_mul(64) || is_deeper(term, self.depth.saturating_mul(4))
    }

    pub fn rows(
        &self,
        whose: Operand,
        table: Word,
        origin: Origin,
    ) -> Result<Option<&'a Arc<Rows>>, Undecided> {
        match (self.operands, whose) {
            (Operands::Own(environment), Operand::Own)
            | (Operands::Composed(environment, _), Operand::Left)
            | (Operands::Composed(_, environment), Operand::Right) => Ok(environment.rows(table)),
            _ => Err(self.program.doubt(origin, &format!("it is not said whose {table} is meant"))),
        }
    }
}
