//! Checks relations, strategies and forks on the graph of the classes.

use itertools::Itertools;

use super::{Argument, Attack, Duel};
use crate::kernel::{Rejection, Verdict, require};
use crate::limits::Budget;
use crate::model::network::Says;
use crate::semantics::network::{Answers, Fork};

pub(super) struct Checker<'a> {
    pub answers: Answers<'a>,
    pub says: &'a Says,
    /// Whether no state is open.
    pub is_complete: bool,
    pub budget: &'a Budget,
}

impl<'a> Checker<'a> {
    /// `starts` has the class of each network.
    pub fn check(&mut self, argument: &Argument, starts: &[u32]) -> Result<Verdict, Rejection> {
        let is_property = matches!(self.says, Says::Inert | Says::Determinate | Says::Confluent);
        match (argument, starts) {
            (Argument::Relation(pairs), &[left, right]) => {
                self.duel().relation(pairs, [left, right]).map(|()| Verdict::Proved)
            }
            (Argument::Strategy(attacks), &[left, right]) => {
                self.duel().strategy(attacks, [left, right]).map(|()| Verdict::Refuted)
            }
            (Argument::Joined, _) if is_property => self.joined().map(|()| Verdict::Proved),
            (Argument::Split { fork, attacks }, _) if is_property => {
                self.split(*fork, attacks).map(|()| Verdict::Refuted)
            }
            _ => Err(Rejection::invalid("its evidence is for another kind of statement")),
        }
    }

    fn duel(&mut self) -> Duel<'_, Answers<'a>> {
        let symmetric = !matches!(self.says, Says::Simulates(_));
        Duel { answers: &mut self.answers, symmetric, budget: self.budget }
    }

    /// A silent edge is a fork that cannot close in one class. So where all forks close, no edge is
    /// silent, an answer is a single edge, and the forks are all that the property speaks of.
    fn joined(&mut self) -> Result<(), Rejection> {
        require!(self.is_complete, "it does not cover every derivative");
        for fork in self.answers.graph.forks(self.says) {
            self.budget.check()?;
            if let Some([one, other]) = self.answers.joins(fork, self.says)? {
                let closes = one.nodes.iter().any(|end| other.nodes.contains(end));
                require!(closes, "two ways on from class {} end in different classes", fork.from);
            }
        }
        Ok(())
    }

    fn split(&mut self, fork: Fork, attacks: &[Attack]) -> Result<(), Rejection> {
        let Some([one, other]) = self.answers.joins(fork, self.says)? else {
            return Err(Rejection::invalid("its fork is not one that the property speaks of"));
        };
        require!(one.is_complete && other.is_complete, "the ends of its fork are not all explored");
        let won = self.duel().won(attacks)?;
        for (&one, &other) in one.nodes.iter().cartesian_product(&other.nodes) {
            require!(won.contains(&[one, other]), "no attack tells class {one} from class {other}");
        }
        Ok(())
    }
}
