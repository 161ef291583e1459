//! Turns candidates into small, checked counterexamples.

use std::collections::HashSet;

use dashu::base::UnsignedAbs;
use dashu::integer::{IBig, UBig};
use itertools::Itertools;

use super::bounded::{Bounds, Sketch};
use super::samples::Sampler;
use super::{Answer, Namer, proofs};
use crate::kernel::requisites::counterexample::{Atom, Counterexample, Witness};
use crate::kernel::requisites::world::World;
use crate::kernel::requisites::{Evidence, Session};
use crate::limits::Undecided;
use crate::logic::smt::walk;
use crate::model::{Assertion, Assertions, Entry, Name, Requisite, Term};

/// The most candidates that are tried in place of one counterexample.
const MAX_SHRINKS: usize = 400;
/// The most samples at a time, if evaluating the rules takes Z3.
const MAX_DEAR_SAMPLES: usize = 3;
/// The most candidates in a row whose first two assertions Z3 fails to show equivalent.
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
            if self.is_futile(session) {
                break;
            }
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
        trials: usize,
    ) -> Result<Option<Answer>, Undecided> {
        let mut sampler = Sampler::new(session.rules, self.requisite, self.samples as u64);
        let has_tables = matches!(session.model.instance.assertions, Assertions::Tables(_));
        for trial in 0..trials {
            let is_dear = has_tables && session.logic.consulted_solver();
            if self.is_futile(session) || (is_dear && trial >= MAX_DEAR_SAMPLES) {
                break;
            }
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

    /// Whether evaluation has failed under recursive rewrite rules. If they loop, each further
    /// candidate would be rewritten up to the limit.
    fn is_futile(&self, session: &Session<'_>) -> bool {
        self.obstacle.is_some() && !session.rules.signature.is_exact()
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
            self.inequivalent.clear();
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
    let places = 0..witness.assertions.len();
    let mut simpler = Vec::new();
    for entry in witness.assertions.iter().flat_map(entries).unique() {
        let without = |is_affected: &dyn Fn(usize) -> bool| {
            map_entries(witness, |place, other| {
                (other != entry || !is_affected(place)).then(|| other.clone())
            })
        };
        simpler.push(without(&|_| true));
        simpler.extend(places.clone().map(|only| without(&|place| place == only)));
    }
    let mut parts = Vec::new();
    map_terms(witness, &mut |term| {
        parts.extend(walk::subterms(term).into_iter().cloned());
        term.clone()
    });
    let unused =
        (0..).map(|index| Term::from(Name::Local(index))).find(|name| !parts.contains(name));
    let (names, others): (Vec<Term>, Vec<Term>) =
        parts.into_iter().unique().partition(|part| matches!(part, Term::Name(_)));
    for old in &others {
        let substitutes = unused.iter().chain(&names).cloned().chain(smaller(old));
        simpler.extend(substitutes.map(|new| replaced(witness, old, &new)));
    }
    simpler.retain(|other| other != witness);
    simpler
}

fn entries(assertion: &Assertion) -> &[Entry] {
    match assertion {
        Assertion::Tables(entries) => entries,
        Assertion::Formula(_) => &[],
    }
}

/// Changes or drops each entry, given the index of its assertion.
fn map_entries(witness: &Witness, map: impl Fn(usize, &Entry) -> Option<Entry>) -> Witness {
    let assertions =
        witness.assertions.iter().enumerate().map(|(place, assertion)| match assertion {
            Assertion::Tables(entries) => Assertion::Tables(
                entries.iter().filter_map(|entry| map(place, entry)).unique().collect(),
            ),
            formula => formula.clone(),
        });
    Witness { assertions: assertions.collect(), atoms: witness.atoms.clone() }
}

/// `witness` with `new` for `old`, except as the number of an entry if `new` is no such number.
fn replaced(witness: &Witness, old: &Term, new: &Term) -> Witness {
    let is_count = |value: &Term| matches!(value, Term::Int(number) if *number > IBig::ZERO);
    map_entries(&map_terms(witness, &mut |term| replace_all(term, old, new)), |_, entry| {
        let value = entry.value.as_ref().map(|value| if is_count(value) { value } else { old });
        Some(Entry { value: value.cloned(), ..entry.clone() })
    })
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
