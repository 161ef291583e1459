//! The game that decides a formula: its positions and moves, on agents or on an automaton.

mod agents;
mod automaton;
mod labels;
mod patterns;
mod plan;

pub(crate) use agents::{AgentBoard, Valuation};
pub(crate) use automaton::AutomatonBoard;
pub(crate) use plan::{Form, Link, Part, PartId, Passage, Plan, Player};

use super::psi::Gap;
use super::psi::space::{LabelId, StateId};
use crate::limits::{Budget, Undecided};
use crate::model::{Condition, Term};

/// The number of an environment with the values of the variables.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct ValuationId(pub u32);

/// All that a subformula holds or fails of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Spot {
    pub valuation: ValuationId,
    pub state: StateId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Position {
    pub part: PartId,
    pub spot: Spot,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Target {
    Won(Player),
    At(Position),
}

/// Where a move arrives, before any name is renamed or any value forgotten.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Arrival {
    /// That of the step, if it is one.
    pub label: Option<LabelId>,
    pub spot: Spot,
}

/// What formulas are about.
pub(crate) trait Board<'f> {
    fn budget(&self) -> &Budget;

    fn start(&mut self) -> Result<Spot, Undecided>;

    fn entails(&mut self, condition: &Condition, spot: Spot) -> Result<bool, Undecided>;

    /// Appends true arrivals, and says why there may be others. An infinite sort offers `samples`.
    fn cross(
        &mut self,
        from: Position,
        passage: Passage<'f>,
        samples: &[Term],
        arrivals: &mut Vec<Arrival>,
    ) -> Result<Option<Gap>, Undecided>;

    /// The standard spot among those that `part` cannot tell from this one.
    fn settle(&mut self, id: PartId, part: &Part<'f>, spot: Spot) -> Spot;
}

/// The moves from one position. `targets[i]` is where `arrivals[i]` leads.
#[derive(Default)]
pub(crate) struct Moves {
    pub arrivals: Vec<Arrival>,
    pub targets: Vec<Target>,
    pub gap: Option<Gap>,
}

pub(crate) struct Game<'f, B> {
    pub plan: &'f Plan<'f>,
    pub board: B,
}

impl<'f, B: Board<'f>> Game<'f, B> {
    pub fn start(&mut self) -> Result<Target, Undecided> {
        let spot = self.board.start()?;
        Ok(self.follow(self.plan.link(PartId::ROOT), spot))
    }

    /// Sets `moves` to those from a position that `start` or a move has given.
    pub fn moves(
        &mut self,
        from: Position,
        samples: &[Term],
        moves: &mut Moves,
    ) -> Result<(), Undecided> {
        self.board.budget().check()?;
        let (plan, staying) = (self.plan, Arrival { label: None, spot: from.spot });
        let Moves { arrivals, targets, gap } = moves;
        arrivals.clear();
        targets.clear();
        *gap = None;
        let Part { form, holder, .. } = plan[from.part];
        match form {
            Form::Entails(condition) => {
                let holds = self.board.entails(condition, from.spot)?;
                arrivals.push(staying);
                targets.push(Target::Won(if holds { holder } else { holder.other() }));
            }
            Form::Across(passage) => {
                *gap = self.board.cross(from, passage, samples, arrivals)?;
                let link = plan.link(from.part.next());
                targets.extend(arrivals.iter().map(|arrival| self.follow(link, arrival.spot)));
            }
            _ => {
                targets.extend(plan.links(from.part).map(|link| self.follow(link, from.spot)));
                arrivals.resize(targets.len(), staying);
            }
        }
        Ok(())
    }

    fn follow(&mut self, link: Link, spot: Spot) -> Target {
        match link {
            Link::Won(winner) => Target::Won(winner),
            Link::Stop(part) => {
                Target::At(Position { part, spot: self.board.settle(part, &self.plan[part], spot) })
            }
        }
    }
}
