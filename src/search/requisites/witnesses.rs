//! Turns candidates into small, checked counterexamples.

use std::collections::HashSet;

use dashu::base::UnsignedAbs;
use dashu::integer::{IBig, UBig};
use itertools::Itertools;

use super::bounded::{Bounds, Sketch};
use super::samples::Sampler;
use super::{Answer, Depth, Namer, proofs};
use crate::kernel::requisites::counterexample::{Atom, Counterexample, Witness};
use crate::kernel::requisites::world::World;
use crate::kernel::requisites::{Evidence, Session};
use crate::limits::Undecided;
use crate::logic::smt::walk;
use crate::model::{Assertion, Name, Requisite, Term};

/// The most candidates that are tried in place of one counterexample.
const MAX_SHRINKS: usize = 400;
/// The most candidates whose first two assertions Z3 fails to show equivalent.
const MAX_FAILED_EQUIVALENCES: usize = 12;

/// The search for a counterexample to one requisite.
pub struct Hunt {
    requisite: Requisite,
    /// The first reason why a candidate could not be evaluated.
    obstacle: Option<Undecided>,
    inequivalent: HashSet<[Assertion; 2]>,
    most_rows: usize,
    samples: usize,
}

impl Hunt {
    pub fn new(requisite: Requisite) -> Self {
        Self { requisite, obstacle: None, inequivalent: HashSet::new(), most_rows: 0, samples: 0 }
    }

    /// Why there is no verdict, and how far the search went.
    pub fn excuse(&self, session: &Session<'_>) -> Undecided {
        let mut reason =
            format!("no proof was found, and no counterexample in {} samples", self.samples);
        if self.most_rows > 0 {
            reason += &format!(" or from Z3 with up to {} entries a table", self.most_rows);
        }
        if let Some(obstacle) = session.require_faithful().err().or(self.obstacle.clone()) {
            reason += &format!("; {obstacle}");
        }
        Undecided::Because(reason)
    }

    pub fn by_solver(
        &mut self,
        session: &mut Session<'_>,
        schedule: &[Bounds],
    ) -> Result<Option<Answer>, Undecided> {
        let Some(world) = World::of(self.requisite) else { return Ok(None) };
        for &bounds in schedule {
            self.most_rows = self.most_rows.max(bounds.rows);
            let mut sketch = Sketch::new(session, world, bounds);
            for goal in sketch.goals(self.requisite) {
                if let Some(witness) = self.unless_stuck(sketch.witness(&goal))?
                    && let Some(answer) = self.pursue(session, witness)?
                {
                    return Ok(Some(answer));
                }
            }
        }
        Ok(None)
    }

    pub fn by_samples(
        &mut self,
        session: &mut Session<'_>,
        depth: Depth,
    ) -> Result<Option<Answer>, Undecided> {
        let mut sampler = Sampler::new(session.rules, self.requisite);
        for _ in 0..sampler.trials(depth) {
            session.budget.check()?;
            self.samples += 1;
            if let Some(witness) = self.unless_stuck(sampler.next(&mut session.logic))?
                && let Some(answer) = self.pursue(session, witness)?
            {
                return Ok(Some(answer));
            }
        }
        Ok(None)
    }

    /// A candidate that cannot be evaluated is no candidate.
    fn unless_stuck<T>(
        &mut self,
        outcome: Result<Option<T>, Undecided>,
    ) -> Result<Option<T>, Undecided> {
        match outcome {
            Err(reason) if !reason.is_final() => {
                self.obstacle.get_or_insert(reason);
                Ok(None)
            }
            outcome => outcome,
        }
    }

    fn pursue(
        &mut self,
        session: &mut Session<'_>,
        candidate: Witness,
    ) -> Result<Option<Answer>, Undecided> {
        let Some(mut answer) = self.confirm(session, &candidate)? else { return Ok(None) };
        let (mut best, mut tried) = (candidate, HashSet::new());
        'shrinking: loop {
            for smaller in simplifications(&best) {
                if tried.len() == MAX_SHRINKS {
                    break;
                }
                if tried.insert(smaller.clone())
                    && let Some(better) = self.confirm(session, &smaller)?
                {
                    (best, answer) = (smaller, better);
                    continue 'shrinking;
                }
            }
            return Ok(Some(answer));
        }
    }

    fn confirm(
        &mut self,
        session: &mut Session<'_>,
        candidate: &Witness,
    ) -> Result<Option<Answer>, Undecided> {
        let (mut namer, mut is_normal) = (Namer::new(session.model), true);
        let witness = map_terms(candidate, &mut |term| {
            is_normal &= session.model.data.is_value(term) == Ok(true);
            namer.spell(term)
        });
        if !is_normal {
            return Ok(None);
        }
        let fault = witness.fault(&mut session.logic, self.requisite);
        let Some(gist) = self.unless_stuck(fault)? else { return Ok(None) };
        let mut equivalence = None;
        if let (Requisite::Compositionality, [first, second, _]) =
            (self.requisite, &witness.assertions[..])
        {
            let pair = [first.clone(), second.clone()];
            if let (Assertion::Tables(first), Assertion::Tables(second)) = (first, second)
                && self.inequivalent.len() < MAX_FAILED_EQUIVALENCES
                && !self.inequivalent.contains(&pair)
            {
                equivalence = proofs::equivalence(session, [first, second])?;
            }
            if equivalence.is_none() {
                self.inequivalent.insert(pair);
                return Ok(None);
            }
        }
        let evidence = Evidence::Counterexample(Counterexample::new(&witness, equivalence));
        Ok(Some(Answer { evidence, gist }))
    }
}

fn map_terms(witness: &Witness, map: &mut impl FnMut(&Term) -> Term) -> Witness {
    let assertions = witness.assertions.iter().map(|assertion| assertion.map_terms(map)).collect();
    let atoms = witness.atoms.iter().map(|atom| Atom {
        predicate: atom.predicate,
        arguments: atom.arguments.iter().map(&mut *map).collect(),
    });
    Witness { assertions, atoms: atoms.collect() }
}

/// Simpler witnesses: without an entry, or with a term replaced wherever it occurs.
fn simplifications(witness: &Witness) -> Vec<Witness> {
    let mut simpler = Vec::new();
    for (index, assertion) in witness.assertions.iter().enumerate() {
        let with = |assertion| {
            let mut witness = witness.clone();
            witness.assertions[index] = assertion;
            witness
        };
        match assertion {
            Assertion::Formula(_) => simpler.push(with(Assertion::UNIT)),
            Assertion::Tables(entries) => simpler.extend((0..entries.len()).map(|dropped| {
                with(Assertion::Tables([&entries[..dropped], &entries[dropped + 1..]].concat()))
            })),
        }
    }
    let mut parts = Vec::new();
    map_terms(witness, &mut |term| {
        parts.extend(walk::subterms(term).into_iter().cloned());
        term.clone()
    });
    let unused =
        (0..).map(|index| Term::from(Name::Local(index))).find(|name| !parts.contains(name));
    for part in parts.iter().unique() {
        for substitute in
            unused.iter().filter(|_| !matches!(part, Term::Name(_))).cloned().chain(smaller(part))
        {
            let changed = map_terms(witness, &mut |term| replace_all(term, part, &substitute));
            if keeps_numbers(&changed) {
                simpler.push(changed);
            }
        }
    }
    simpler
}

fn smaller(term: &Term) -> Vec<Term> {
    match term {
        Term::App(application) => application.arguments.clone(),
        Term::Int(number) => {
            let nearer = [2, 4, 16, 256].map(|fraction| number - number / IBig::from(fraction));
            let candidates =
                [0, 1, 2].map(IBig::from).into_iter().chain(nearer).chain([number - IBig::ONE]);
            let size: UBig = number.unsigned_abs();
            candidates.filter(|other| other.unsigned_abs() < size).map(Term::Int).collect()
        }
        Term::Name(_) | Term::Var(_) => Vec::new(),
    }
}

/// Whether each entry of a `nat` table still holds a positive number.
fn keeps_numbers(witness: &Witness) -> bool {
    let is_count = |value: &Term| matches!(value, Term::Int(number) if *number > IBig::ZERO);
    witness.assertions.iter().all(|assertion| match assertion {
        Assertion::Tables(entries) => entries.iter().flat_map(|entry| &entry.value).all(is_count),
        Assertion::Formula(_) => true,
    })
}

fn replace_all(term: &Term, old: &Term, new: &Term) -> Term {
    match term {
        _ if term == old => new.clone(),
        Term::App(application) => {
            let arguments = application.arguments.iter().map(|term| replace_all(term, old, new));
            Term::apply(application.symbol, arguments.collect())
        }
        _ => term.clone(),
    }
}
