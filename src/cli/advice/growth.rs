//! A short trial that steers towards large states, to see what grows in them.

use std::collections::{BTreeMap, BinaryHeap};
use std::hash::Hash;

use dashu::base::UnsignedAbs;
use dashu::integer::UBig;
use indexmap::IndexMap;

use crate::limits::{Budget, Undecided};
use crate::model::{Term, Word};

/// Counted in states, so that every run says the same.
const MAX_EXPANDED: usize = 120;
const MAX_MET: usize = 3000;
/// A shorter run shows no trend.
const MIN_STEPS: usize = 9;

/// Where in a state a size is taken.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Site {
    pub kind: Kind,
    pub owner: Owner,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Components,
    Entries,
    Integer,
    Term,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Owner {
    /// A definition, and its parameter.
    Parameter(Word, Word),
    Definition(Word),
    Table(Word),
    Node(String),
    Statement,
}

#[derive(Clone, Default)]
pub(super) struct Sizes(BTreeMap<Site, UBig>);

impl Sizes {
    /// Counts add up; of integers and terms the largest is kept.
    pub fn note(&mut self, kind: Kind, owner: &Owner, size: UBig) {
        let known = self.0.entry(Site { kind, owner: owner.clone() }).or_default();
        *known = match kind {
            Kind::Components | Kind::Entries => &*known + size,
            Kind::Integer | Kind::Term => size.max(known.clone()),
        };
    }

    pub fn note_term(&mut self, owner: &Owner, term: &Term) {
        self.note(Kind::Term, owner, term.size().into());
        term.map_leaves(&mut |leaf| {
            if let Term::Int(number) = leaf {
                self.note(Kind::Integer, owner, number.unsigned_abs());
            }
            None
        });
    }

    pub fn include(&mut self, other: &Self) {
        other.0.iter().for_each(|(site, size)| self.note(site.kind, &site.owner, size.clone()));
    }

    fn at(&self, site: &Site) -> UBig {
        self.0.get(site).cloned().unwrap_or_default()
    }
}

pub(super) trait Subject {
    type State: Clone + Eq + Hash;

    fn successors(&mut self, state: &Self::State) -> Result<Vec<Self::State>, Undecided>;
    fn sizes(&mut self, state: &Self::State) -> Sizes;
}

pub(super) struct Growth {
    pub site: Site,
    pub from: UBig,
    pub to: UBig,
    pub steps: usize,
}

/// What rose through each third of the run to the largest state that was met.
pub(super) fn growths<S: Subject>(
    subject: &mut S,
    start: S::State,
    budget: &Budget,
) -> Vec<Growth> {
    let mut met = IndexMap::from([(start.clone(), (None, subject.sizes(&start)))]);
    let (mut pending, mut largest) = (BinaryHeap::from([(UBig::ZERO, 0)]), (UBig::ZERO, 0));
    let mut is_whole = true;
    for _ in 0..MAX_EXPANDED {
        if met.len() > MAX_MET || budget.check().is_err() {
            break;
        }
        let Some(next) = pending.pop() else { break };
        let state = met.get_index(next.1).expect("it was met").0.clone();
        let successors = subject.successors(&state).inspect_err(|_| is_whole = false);
        for target in successors.unwrap_or_default() {
            if !met.contains_key(&target) && budget.check().is_ok() {
                let sizes = subject.sizes(&target);
                pending.push((sizes.0.values().sum(), met.len()));
                met.insert(target, (Some(next.1), sizes));
            }
        }
        largest = largest.max(next);
    }
    let backwards = std::iter::successors(Some(largest.1), |&state| met[state].0);
    let run: Vec<&Sizes> = backwards.map(|state| &met[state].1).collect();
    if run.len() <= MIN_STEPS || (pending.is_empty() && is_whole && budget.check().is_ok()) {
        return Vec::new();
    }
    let thirds: Vec<&[&Sizes]> = run.chunks(run.len().div_ceil(3)).collect();
    let sites = thirds[0].iter().flat_map(|sizes| sizes.0.keys());
    let growth = |site: &Site| {
        let peak = |third: &&[&Sizes]| third.iter().map(|sizes| sizes.at(site)).max();
        let peaks: Vec<UBig> = thirds.iter().filter_map(peak).collect();
        let from = run.iter().rev().find_map(|sizes| sizes.0.get(site))?.clone();
        let growth =
            Growth { site: site.clone(), from, to: peaks[0].clone(), steps: run.len() - 1 };
        peaks.is_sorted_by(|later, earlier| later > earlier).then_some(growth)
    };
    sites.collect::<std::collections::BTreeSet<_>>().into_iter().filter_map(growth).collect()
}
