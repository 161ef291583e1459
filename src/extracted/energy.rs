//! A `prob` or a `cost` of Probabilistic EBUM, as the extracted checker reads it.

use indexmap::IndexSet;
use itertools::Itertools;

use super::model::{Text, list, section};
use super::network::syntax::{Syntax, all, flag};
use super::{misplaced, uncovered};
use crate::kernel::energy::{self, Enclosure, Scaled, Solution, Vector};
use crate::kernel::{self, Certificate, Evidence, Rejection, Verdict, require};
use crate::limits::Budget;
use crate::model::energy::{
    Aggregate, Barb, EnergyModel, Measure, Movers, Network, Node, Quantity, Query, Says, Setting,
    Target,
};
use crate::model::{Name, Word};
use crate::semantics::energy::{Local, Machine, View};

pub fn elaborate(
    model: &EnergyModel,
    certificate: &Certificate,
    budget: &Budget,
) -> Result<String, Rejection> {
    let proposition = &kernel::named(&model.statements, &certificate.name)?.proposition;
    let (setting, Says::Compares(query, how, bound)) = (&proposition.setting, &proposition.says)
    else {
        return Err(uncovered("it is about `~~` or `below` of Probabilistic EBUM").into());
    };
    let (listed, probability, cost) = match &certificate.evidence {
        Evidence::Bounds(it) => (&it.states, it.probability.clone(), it.cost.clone()),
        Evidence::Energy(energy::Evidence::Value(it)) => {
            let (probability, cost) = as_bounds(&it.solution, query.aggregate);
            (&it.states, probability, cost)
        }
        _ => return Err(misplaced()),
    };
    require!(
        cost.is_some() == (query.measure == Measure::Cost),
        "its values are for another measure"
    );
    require!(
        certificate.verdict == Verdict::Proved || !proposition.asks_for_value(),
        "it says refuted, but `= ?` always holds"
    );
    let found = Enclosure::of(&probability, cost.as_ref(), query.aggregate)?;
    let stated = match (proposition.asks_for_value(), found.value()) {
        (false, _) => format!("(({how} {bound}))"),
        (true, Some(value)) => format!("((= {value}))"),
        (true, None) => format!("((>= {}) (<= {}))", found.0[0], found.0[1]),
    };
    let mut channels = setting.scheduling.moves.keys().copied().collect();
    barbs(&query.target, &mut channels);
    let processes = query.network.nodes.iter().map(|node| &node.process);
    let problem = Problem { syntax: Syntax::new(&setting.library, processes, channels), setting };
    let vectors = probability.iter().chain(cost.iter().flatten()).collect_vec();
    Ok(problem.write(certificate, query, &stated)?
        + &problem.states(query, listed.states.len(), budget)?
        + &write_vectors(&vectors, budget)?)
}

fn barbs(target: &Target, channels: &mut Vec<Word>) {
    match target {
        Target::Not(inner) => barbs(inner, channels),
        Target::All(parts) | Target::Any(parts) => parts.iter().for_each(|it| barbs(it, channels)),
        Target::At(..) => {}
        Target::Barb(barb) => channels.push(barb.channel),
    }
}

/// What is to be checked. All of this but `states` is trusted.
struct Problem<'a> {
    syntax: Syntax<'a>,
    setting: &'a Setting,
}

impl Problem<'_> {
    fn write(&self, certificate: &Certificate, query: &Query, stated: &str) -> Text {
        let Query { aggregate, measure, network, target } = query;
        let statement = [
            format!("{} {} {}", certificate.name, aggregate.keyword(), measure.keyword()),
            all(&network.nodes, |node| self.node(node))?,
            self.target(target, network)?,
            stated.to_owned(),
        ];
        Ok(self.syntax.declarations(certificate.verdict)?
            + &format!("(setting {})\n", self.syntax.points())
            + &self.clauses(network)?
            + &section("statement", statement))
    }

    fn node(&self, node: &Node) -> Text {
        let row = |from| list(node.row(from).iter().map(|(to, chance)| format!("({chance} {to})")));
        let chain = if node.mobile { list(self.setting.locations().map(row)) } else { "no".into() };
        let process = self.syntax.process(&node.process, 0)?;
        Ok(format!("({} {} {chain} {process})", node.location, node.radius))
    }

    /// A clause applies to each name that is so spelt.
    fn clauses(&self, network: &Network) -> Text {
        let scheduling = &self.setting.scheduling;
        let restricted = (0..).map(Name::Pinned).zip(network.restricted.iter().copied());
        let (mut levels, mut moves) = (vec![format!("(tau {})", scheduling.level(None))], vec![]);
        for (name, spelling) in self.syntax.free_names().chain(restricted) {
            let name = self.syntax.value(&name.into())?;
            levels.push(format!("({name} {})", scheduling.level(Some(spelling))));
            let movers = scheduling.moves.get(&spelling);
            moves.extend(movers.map(|&who| format!("({name} {})", flag(who == Movers::All))));
        }
        Ok(format!("(clauses {} {} {})\n", flag(scheduling.lossless), list(levels), list(moves)))
    }

    fn target(&self, target: &Target, network: &Network) -> Text {
        let not = |inner: String| format!("(not {inner})");
        let each = |parts: &[Target]| -> Result<Vec<String>, _> {
            parts.iter().map(|part| self.target(part, network)).collect()
        };
        let any = |parts: Vec<String>| {
            let or = |left, right| format!("(or {left} {right})");
            parts.into_iter().tree_reduce(or).unwrap_or("false".to_owned())
        };
        Ok(match target {
            Target::Not(inner) => not(self.target(inner, network)?),
            Target::Any(parts) => any(each(parts)?),
            Target::All(parts) if parts.len() == 1 => self.target(&parts[0], network)?,
            Target::All(parts) => not(any(each(parts)?.into_iter().map(not).collect())),
            Target::At(label, location) => match network.position(label) {
                Some(node) => format!("(at {node} {location})"),
                None => "false".to_owned(),
            },
            Target::Barb(Barb { channel, values, at }) => {
                let channel = self.syntax.value(&Name::Free(*channel).into())?;
                let values = values.as_ref().map(|values| all(values, |it| self.syntax.value(it)));
                let [values, at] = [values.transpose()?, at.as_ref().map(list)]
                    .map(|written| written.unwrap_or("any".to_owned()));
                format!("(barb {channel} {values} {at})")
            }
        })
    }

    /// The states in the order of the vectors.
    fn states(&self, query: &Query, count: usize, budget: &Budget) -> Result<String, Rejection> {
        let mut machine = Machine::new(self.setting, &query.network, budget);
        let explored = energy::explore(&mut machine, View::Until(&query.target), count)?;
        let mut locals = IndexSet::<Local>::new();
        let states = explored.states.iter().map(|state| {
            let nodes = list(state.nodes.iter().map(|&local| locals.insert_full(local).0));
            let pending = state.pending.into_iter().flat_map(|it| [it.node, it.prefix]);
            list([nodes, list(pending)])
        });
        let states = section("states", states);
        let locals = all(&locals, |local| {
            let offers = machine.processes.each_offer(local.process);
            Ok(format!("({} {})", local.location, all(offers, |it| self.syntax.process(&it, 0))?))
        })?;
        Ok(format!("{states}(locals {locals})\n"))
    }
}

/// An exact solution is its own lower and upper bound.
fn as_bounds(solution: &Solution, aggregate: Aggregate) -> ([Vector; 2], Option<[Vector; 2]>) {
    let twice = |vector: Vector| [vector.clone(), vector];
    let cost = solution.cost.clone().map(|cost| match aggregate {
        Aggregate::Min => cost,
        _ => Vector { ranks: solution.probability.ranks.clone(), ..cost },
    });
    (twice(solution.probability.clone()), cost.map(twice))
}

/// Over one denominator, with which the checker's sums stay short.
fn write_vectors(vectors: &[&Vector], budget: &Budget) -> Text {
    let finite = vectors.iter().flat_map(|it| &it.numbers).filter_map(Quantity::finite);
    let Scaled { numerators, denominator } = Scaled::new(finite, budget)?;
    let mut numerators = numerators.into_iter();
    let written = vectors.iter().map(|Vector { numbers, values, ranks }| {
        let numbers = numbers.iter().map(|number| {
            let sign = if *number < Quantity::ZERO { "-" } else { "" };
            let numerator = number.finite().and_then(|_| numerators.next());
            numerator.map_or("inf".to_owned(), |numerator| format!("{sign}{numerator}"))
        });
        list([denominator.to_string(), list(numbers), list(values), list(ranks)])
    });
    Ok(section("evidence", written))
}
