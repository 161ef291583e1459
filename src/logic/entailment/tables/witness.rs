//! Finds values for the variables that no goal binds.
//!
//! A range is tried in full. So are names: rules mention none, so one spare name stands for all that
//! occur nowhere. Any other variable is only sampled, which can show a solution but not their
//! absence, unless all are integers and Z3 decides.

use std::collections::BTreeSet;

use dashu::integer::IBig;
use indexmap::IndexSet;

use super::Question;
use super::branch::{Branch, variables};
use super::domain::Domain;
use super::integers::Integers;
use super::split::Next;
use crate::limits::Undecided;
use crate::model::{Name, Operator, Symbol, Term};

/// The longest range that is tried in full.
const MAX_RANGE: usize = 1 << 16;
/// The most samples for one branch.
const MAX_SAMPLES: u32 = 4_000;
/// How many samples a question to Z3 counts as.
const SOLVER_COST: u32 = 200;

/// How the tuples that were listed stand to all tuples of a branch.
#[derive(Clone, Debug)]
pub(super) enum Extent {
    All,
    /// For each tuple, one is listed that has only its names and spare ones.
    LeastNames,
    Doubtful(Undecided),
}

impl Extent {
    pub fn and(self, other: Self) -> Self {
        match (self, other) {
            (doubtful @ Self::Doubtful(_), _) | (_, doubtful @ Self::Doubtful(_)) => doubtful,
            (Self::All, Self::All) => Self::All,
            _ => Self::LeastNames,
        }
    }
}

struct Witnesses<'q, 'a> {
    question: &'q mut Question<'a>,
    tuples: &'q mut Vec<Vec<Term>>,
    samples: u32,
}

impl Question<'_> {
    /// Adds closed values of the head of `branch`, which makes no call, to `tuples`.
    pub(super) fn witnesses(
        &mut self,
        branch: Branch,
        tuples: &mut Vec<Vec<Term>>,
    ) -> Result<Extent, Undecided> {
        Witnesses { question: self, tuples, samples: 0 }.explore(branch)
    }

    /// Whether the goals of `branch`, whose head is closed, can all hold.
    pub(super) fn is_satisfiable(&mut self, branch: Branch) -> Result<bool, Undecided> {
        let mut tuples = Vec::new();
        match self.witnesses(branch, &mut tuples)? {
            Extent::Doubtful(reason) if tuples.is_empty() => Err(reason),
            _ => Ok(!tuples.is_empty()),
        }
    }
}

impl Witnesses<'_, '_> {
    fn explore(&mut self, branch: Branch) -> Result<Extent, Undecided> {
        self.question.budget.check()?;
        if !self.question.take_step(0) {
            return Ok(self.unbound(&branch));
        }
        let is_closed = branch.head.iter().all(Term::is_closed);
        match self.question.advance(branch) {
            Ok(Next::Cases(cases)) => self.explore_all(cases.into_iter(), is_closed),
            Ok(Next::Call(branch, ..)) => Ok(self.unbound(&branch)),
            Ok(Next::Waiting(branch)) => self.choose(&branch),
            Err(reason) if reason.is_final() => Err(reason),
            Err(reason) => Ok(Extent::Doubtful(reason)),
        }
    }

    /// Explores cases that cover a branch. If its head `is_closed`, one tuple is all there is.
    fn explore_all(
        &mut self,
        cases: impl Iterator<Item = Branch>,
        is_closed: bool,
    ) -> Result<Extent, Undecided> {
        let (mut extent, before) = (Extent::All, self.tuples.len());
        for case in cases {
            extent = extent.and(self.explore(case)?);
            if is_closed && self.tuples.len() > before {
                return Ok(Extent::All);
            }
        }
        Ok(extent)
    }

    fn choose(&mut self, branch: &Branch) -> Result<Extent, Undecided> {
        let open = variables(branch.terms());
        let is_closed = branch.head.iter().all(Term::is_closed);
        if is_closed && branch.goals.is_empty() {
            self.tuples.push(branch.head.clone());
            return Ok(Extent::All);
        }
        let domain = |variable: u32| branch.store.domain(&Term::Var(variable));
        let ranges = open.iter().filter_map(|&open| Some((open, domain(open).values(MAX_RANGE)?)));
        if let Some((variable, values)) = ranges.min_by_key(|(_, values)| values.len()) {
            let cases = values.filter_map(|value| branch.with(variable, &value));
            return self.explore_all(cases, is_closed);
        }
        match open.iter().find(|&&variable| domain(variable) == Domain::Name) {
            Some(&variable) => self.try_names(branch, variable, is_closed),
            None => self.sample(branch, &open),
        }
    }

    fn try_names(
        &mut self,
        branch: &Branch,
        variable: u32,
        is_closed: bool,
    ) -> Result<Extent, Undecided> {
        let (known, spare) = self.names(branch);
        let tested = variables(branch.goals.iter().flat_map(|goal| &goal.terms));
        let known = known.into_iter().filter(|_| tested.contains(&variable));
        let names = std::iter::once(spare).chain(known);
        let before = self.tuples.len();
        let cases = names.filter_map(|name| branch.with(variable, &name.into()));
        let extent = self.explore_all(cases, is_closed)?;
        let is_infinite = self.tuples[before..].iter().flatten().any(|term| term.mentions(spare));
        Ok(extent.and(if is_infinite { Extent::LeastNames } else { Extent::All }))
    }

    /// The names that the goals can tell apart, and one of the others.
    fn names(&self, branch: &Branch) -> (BTreeSet<Name>, Name) {
        let mut known = BTreeSet::new();
        let mut add = |name| _ = known.insert(name);
        branch.terms().chain(&self.question.given).for_each(|term| term.for_each_name(&mut add));
        self.question.operands.for_each(|environment| environment.for_each_name(&mut add));
        let unused = (0..).map(Name::Spare).find(|name| !known.contains(name));
        (known, unused.unwrap_or(Name::Spare(u32::MAX)))
    }

    /// Samples a variable until a tuple turns up that has no name which some other tuple lacks.
    fn sample(&mut self, branch: &Branch, open: &[u32]) -> Result<Extent, Undecided> {
        let is_closed = branch.head.iter().all(Term::is_closed);
        let Some(variable) = independent(branch, open) else { return Ok(self.unbound(branch)) };
        let (known, spare) = self.names(branch);
        let is_forced =
            |name| !known.contains(&name) || branch.head.iter().any(|term| term.mentions(name));
        let solved = match self.ask_solver(branch)? {
            Integers::None => return Ok(Extent::All),
            Integers::Candidate(case) => Some(case),
            Integers::Unknown | Integers::Others => None,
        };
        let samples = self.samples_for(branch, variable, spare)?;
        for case in solved
            .into_iter()
            .chain(samples.iter().filter_map(|value| branch.with(variable, value)))
        {
            self.samples += 1;
            if self.samples > MAX_SAMPLES {
                break;
            }
            let before = self.tuples.len();
            self.explore(case)?;
            let is_least =
                |tuple: &Vec<Term>| !tuple.iter().any(|t| t.any_name(&|n| !is_forced(n)));
            if self.tuples[before..].iter().any(is_least) {
                return Ok(if is_closed { Extent::All } else { Extent::LeastNames });
            }
        }
        Ok(self.unbound(branch))
    }

    fn ask_solver(&mut self, branch: &Branch) -> Result<Integers, Undecided> {
        if branch.goals.is_empty() || self.samples > MAX_SAMPLES {
            return Ok(Integers::Unknown);
        }
        let answer = self.question.solve_integers(branch)?;
        if !matches!(answer, Integers::Others) {
            self.samples += SOLVER_COST;
        }
        Ok(answer)
    }

    /// A spare name, numbers near those at hand, a term of each shape, and the terms at hand.
    fn samples_for(
        &self,
        branch: &Branch,
        variable: u32,
        spare: Name,
    ) -> Result<IndexSet<Term>, Undecided> {
        let mut at_hand = IndexSet::from([Term::int(0)]);
        if let Domain::Int(low, high) = branch.store.domain(&Term::Var(variable)) {
            at_hand.extend(low.into_iter().chain(high).map(Term::Int));
        }
        branch.terms().for_each(|term| term.subterms(&mut at_hand));
        self.question.operands.for_each(|environment| {
            let rows = environment.tables().iter().flat_map(|table| &table.rows);
            rows.flat_map(|(keys, _)| keys).for_each(|key| key.subterms(&mut at_hand));
        });
        let mut samples = IndexSet::from([Term::Name(spare)]);
        for step in [0, 1, -1, 2, -2, 3, -3] {
            samples.extend(at_hand.iter().filter_map(|term| match term {
                Term::Int(number) => Some(Term::Int(number + IBig::from(step))),
                _ => None,
            }));
        }
        let data = self.question.data;
        let shapes =
            data.constructors.iter().map(|(&word, &arity)| (Symbol::Constructor(word), arity));
        for (symbol, arity) in shapes.chain([(Symbol::Arithmetic(Operator::Add), 2)]) {
            self.question.budget.check()?;
            // A shape whose evaluation does not end is no value.
            samples.extend(data.evaluate(&Term::apply(symbol, vec![spare.into(); arity])));
        }
        samples.extend(at_hand.into_iter().filter(Term::is_closed));
        Ok(samples)
    }

    fn unbound(&self, branch: &Branch) -> Extent {
        let origin = branch.goals.iter().find_map(|goal| goal.origin).or(branch.origin);
        Extent::Doubtful(
            self.question.program.doubt(origin, "no finite search binds its variables"),
        )
    }
}

/// A variable to sample: if possible, one that no goal computes from others.
fn independent(branch: &Branch, open: &[u32]) -> Option<u32> {
    use super::clause::Test::{Apply, Narrowed};
    let applications =
        branch.goals.iter().filter(|goal| matches!(goal.test, Apply(_) | Narrowed(_)));
    let computed = variables(applications.map(|goal| &goal.terms[0]));
    open.iter().find(|variable| !computed.contains(variable)).or(open.first()).copied()
}
