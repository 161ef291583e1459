//! Checks certificates of probabilistic EBUM.

mod bisimilarity;
mod bounds;
mod evidence;
mod values;
pub mod weak;

pub use bounds::Bounds;
pub(crate) use bounds::{Enclosure, Scaled, Side};
pub use evidence::{
    Answer, Evidence, Flow, Fraction, Partition, Solution, Split, Valuation, Vector,
};

use super::{Established, Rejection, Verdict, lookup, require};
use crate::limits::Budget;
use crate::model::Statement;
use crate::model::energy::{
    Aggregate, EnergyModel, EnergyProposition, Measure, Network, Quantity, Says, Setting, Target,
};
use crate::semantics::energy::{Automaton, Explored, Listing, Machine, StateId, View};

pub fn check(
    _: &EnergyModel,
    statement: &Statement<EnergyProposition>,
    evidence: &Evidence,
    budget: &Budget,
) -> Result<Established, Rejection> {
    let proposition = &statement.proposition;
    let checker = Checker { setting: &proposition.setting, budget };
    let (holds, value) = match (&proposition.says, evidence) {
        (Says::Compares(query, comparison, bound), Evidence::Value(valuation)) => {
            let asked = (query.aggregate, query.measure);
            let value = checker.value(&query.network, &query.target, asked, valuation)?;
            (value.compares(*comparison, bound), Some(value))
        }
        (Says::Bisimilar(networks), _) => (checker.relation(networks, &[], evidence)?, None),
        (Says::Below(networks, targets), _) => {
            (checker.relation(networks, targets, evidence)?, None)
        }
        _ => return Err(another_kind()),
    };
    let verdict = if holds { Verdict::Proved } else { Verdict::Refuted };
    Ok(Established {
        relative_to: proposition.relative_to(),
        value: value.map(|value| value.to_string()),
        ..Established::new(verdict, proposition)
    })
}

impl Bounds {
    pub(super) fn check(
        &self,
        proposition: &EnergyProposition,
        budget: &Budget,
    ) -> Result<Established, Rejection> {
        let Says::Compares(query, how, bound) = &proposition.says else {
            return Err(another_kind());
        };
        let checker = Checker { setting: &proposition.setting, budget };
        let Explored { automaton, reached, .. } =
            checker.recompute(&query.network, View::Until(&query.target), &self.states)?;
        let equations = values::Equations { automaton: &automaton, reached: &reached, budget };
        let found = self.enclosure(&equations, (query.aggregate, query.measure))?;
        let between = format!("the value is between {} and {}", found.0[0], found.0[1]);
        let verdict = match found.compares(*how, bound) {
            Some(true) => Verdict::Proved,
            Some(false) => Verdict::Refuted,
            None => return Err(Rejection::Invalid(format!("it shows only that {between}"))),
        };
        Ok(Established {
            value: found.value().map(ToString::to_string),
            notes: Vec::from_iter(found.value().is_none().then_some(between)),
            ..Established::new(verdict, proposition)
        })
    }
}

/// The states of a network, of which a certificate lists `count`.
pub(crate) fn explore(
    machine: &mut Machine<'_>,
    view: View<'_>,
    count: usize,
) -> Result<Explored, Rejection> {
    let missing = || Rejection::Invalid(format!("a successor is missing from its {count} states"));
    machine.explore(view, count)?.ok_or_else(missing)
}

fn another_kind() -> Rejection {
    Rejection::invalid("its evidence is for another kind of statement")
}

struct Checker<'a> {
    setting: &'a Setting,
    budget: &'a Budget,
}

impl Checker<'_> {
    /// Whether the networks are bisimilar, and the first costs no more for each target.
    fn relation(
        &self,
        networks: &[Network; 2],
        targets: &[Target],
        evidence: &Evidence,
    ) -> Result<bool, Rejection> {
        match evidence {
            Evidence::Bisimilar { states, partition, costs } => {
                let (given, due) = (costs.len(), targets.len());
                require!(given == due, "it has costs for {given} targets, not {due}");
                let (automaton, pair) = self.both(networks, states)?;
                bisimilarity::check_partition(&automaton, pair, partition, self.budget)?;
                for (target, costs) in targets.iter().zip(costs) {
                    let [left, right] = self.least_costs(networks, target, costs)?;
                    require!(left <= right, "the left network costs {left}, more than {right}");
                }
                Ok(true)
            }
            Evidence::Apart { states, splits } => {
                let (automaton, pair) = self.both(networks, states)?;
                bisimilarity::check_splits(&automaton, pair, splits, self.budget)?;
                Ok(false)
            }
            Evidence::Dearer { target, costs } => {
                let target = lookup(targets, *target, "target")?;
                let [left, right] = self.least_costs(networks, target, costs)?;
                require!(left > right, "the left network costs {left}, no more than {right}");
                Ok(false)
            }
            Evidence::Value(_) => Err(another_kind()),
        }
    }

    fn least_costs(
        &self,
        networks: &[Network; 2],
        target: &Target,
        costs: &[Valuation; 2],
    ) -> Result<[Quantity; 2], Rejection> {
        let least = (Aggregate::Min, Measure::Cost);
        let cost = |side: usize| self.value(&networks[side], target, least, &costs[side]);
        Ok([cost(0)?, cost(1)?])
    }

    fn value(
        &self,
        network: &Network,
        target: &Target,
        asked: (Aggregate, Measure),
        Valuation { states, solution }: &Valuation,
    ) -> Result<Quantity, Rejection> {
        let Explored { automaton, reached, .. } =
            self.recompute(network, View::Until(target), states)?;
        values::check_solution(&automaton, &reached, asked, solution, self.budget)
    }

    /// The states of both networks, and where each starts.
    fn both(
        &self,
        networks: &[Network; 2],
        listings: &[Listing; 2],
    ) -> Result<(Automaton, [StateId; 2]), Rejection> {
        let side = |side: usize| self.recompute(&networks[side], View::Observed, &listings[side]);
        let mut automaton = side(0)?.automaton;
        let right = automaton.append(side(1)?.automaton);
        Ok((automaton, [0, right]))
    }

    /// The steps come from the source alone. The listing bounds the work, and must agree.
    fn recompute(
        &self,
        network: &Network,
        view: View<'_>,
        listed: &Listing,
    ) -> Result<Explored, Rejection> {
        let mut machine = Machine::new(self.setting, network, self.budget);
        let explored = explore(&mut machine, view, listed.states.len())?;
        require!(machine.listing(&explored) == *listed, "its states are not those of the network");
        Ok(explored)
    }
}
