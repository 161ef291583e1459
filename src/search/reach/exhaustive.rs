//! Breadth-first search of all states, up to renaming.

use rustc_hash::FxHashMap;

use super::Progress;
use super::run::Move;
use crate::kernel::reach::steps::{State, Stepper};
use crate::kernel::states::StateTable;
use crate::limits::Undecided;
use crate::model::Name;
use crate::search::count;
use crate::search::writer::StateWriter;
use crate::semantics::psi::space::{StateId, StateSet};

/// The most steps of one state that are taken at a time, so that a broadcast with a large audience
/// does not keep the guided search waiting.
const SLICE: usize = 4096;
const REPORT_INTERVAL: u32 = 256;

pub(super) struct Exhaustive {
    states: StateSet,
    /// For each state, the one from which it was first reached.
    parents: Vec<Option<StateId>>,
    /// The state being expanded, and how many of its steps have been taken.
    next: (u32, usize),
}

impl Exhaustive {
    pub fn new(stepper: &mut Stepper<'_>) -> Result<Self, Undecided> {
        let (mut states, mut start) = (StateSet::default(), stepper.start.clone());
        stepper.standardise(&mut start)?;
        states.insert(&start);
        Ok(Self { states, parents: vec![None], next: (0, 0) })
    }

    pub fn len(&self) -> usize {
        self.states.len()
    }

    pub fn expand(&mut self, stepper: &mut Stepper<'_>) -> Result<Progress, Undecided> {
        let (number, taken) = self.next;
        if number as usize == self.states.len() {
            return Ok(Progress::Exhausted);
        }
        if number % REPORT_INTERVAL == 0 {
            stepper.space.budget().report(format!("no run in {}", count(self.len(), "state")));
        }
        self.next = (number + 1, 0);
        let progress = self.take_steps(stepper, StateId(number), taken);
        stepper.tolerate(progress)
    }

    fn take_steps(
        &mut self,
        stepper: &mut Stepper<'_>,
        id: StateId,
        taken: usize,
    ) -> Result<Progress, Undecided> {
        let state = self.states.get(id).to_vec();
        let offers = stepper.offers(&state)?;
        let steps =
            offers.iter().flat_map(|offer| offer.receivers().map(move |them| (offer, them)));
        // A slice grows with what it skips, so that skipping costs no more than stepping.
        let (end, mut work) = (taken + SLICE.max(taken), state.len() + 1);
        for (index, (offer, receivers)) in steps.enumerate().skip(taken) {
            stepper.space.budget().check()?;
            if index == end {
                self.next = (id.0, end);
                break;
            }
            let mut target = offer.target(&state, &receivers);
            work += target.len();
            if offer.is_visible(&receivers)
                && stepper.is_wanted(&state, &offer.action)?
                && stepper.is_final(&target)?
            {
                return self.run_to(stepper, id, Move::new(offer, &receivers)).map(Progress::Found);
            }
            if offer.is_inner(&receivers) {
                stepper.standardise(&mut target)?;
                if self.states.insert(&target).1 {
                    self.parents.push(Some(id));
                }
            }
        }
        Ok(Progress::Worked(work))
    }

    /// The moves that lead to the state `id` and then do `last`, with one spelling for each name.
    fn run_to(
        &self,
        stepper: &mut Stepper<'_>,
        id: StateId,
        last: Move,
    ) -> Result<Vec<Move>, Undecided> {
        let mut path: Vec<StateId> =
            std::iter::successors(Some(id), |id| self.parents[id.index()]).collect();
        path.reverse();
        let mut start = stepper.start.clone();
        let mut spelling = Spelling {
            names: FxHashMap::default(),
            next: stepper.first_unused(&start),
            fixed: stepper.fixed,
        };
        let order = stepper.standardise(&mut start)?;
        spelling.names = order.iter().map(|&name| (name, name)).collect();
        spelling.renumber(&order);
        let mut moves = Vec::new();
        for pair in path.windows(2) {
            let (step, order) = step_between(
                stepper,
                self.states.get(pair[0]).to_vec(),
                self.states.get(pair[1]).to_vec(),
            )?;
            moves.push(spelling.respell(stepper, step));
            spelling.renumber(&order);
        }
        moves.push(spelling.respell(stepper, last));
        Ok(moves)
    }

    pub fn table(&self, stepper: &Stepper<'_>) -> StateTable {
        let mut writer = StateWriter::new(&stepper.space, &self.states);
        for (number, &parent) in self.parents.iter().enumerate() {
            writer.state(StateId(number as u32), parent);
        }
        writer.finish()
    }
}

/// A move from one standard state to the next, and the order in which that numbers its names.
fn step_between(
    stepper: &mut Stepper<'_>,
    from: State,
    to: State,
) -> Result<(Move, Vec<Name>), Undecided> {
    for offer in stepper.offers(&from)? {
        for receivers in offer.receivers().filter(|receivers| offer.is_inner(receivers)) {
            let mut target = offer.target(&from, &receivers);
            let order = stepper.standardise(&mut target)?;
            if target == to {
                return Ok((Move::new(&offer, &receivers), order));
            }
        }
    }
    Err(Undecided::because("a step that the search took could not be found again"))
}

/// What the run calls each name of the current standard state.
struct Spelling {
    names: FxHashMap<Name, Name>,
    next: u32,
    fixed: u32,
}

impl Spelling {
    fn respell(&mut self, stepper: &mut Stepper<'_>, step: Move) -> Move {
        for name in step.names(stepper) {
            if matches!(name, Name::Fresh(number) if number >= self.fixed)
                && !self.names.contains_key(&name)
            {
                self.names.insert(name, Name::Fresh(self.next));
                self.next += 1;
            }
        }
        step.rename(stepper, &|name| self.names.get(&name).copied().unwrap_or(name))
    }

    fn renumber(&mut self, order: &[Name]) {
        let spelt = order.iter().map(|name| self.names.get(name).copied().unwrap_or(*name));
        self.names = (self.fixed..).map(Name::Fresh).zip(spelt).collect();
    }
}
