//! The unknown distances and radii of a `forall`: as exact values, and as a question for Z3.

use dashu::base::UnsignedAbs;
use dashu::rational::RBig;
use itertools::Itertools;

use crate::kernel::{Rejection, require};
use crate::limits::Budget;
use crate::logic::smt::{Solver, text};
use crate::model::Comparison;
use crate::model::energy::parse_fraction;
use crate::model::network::{Constraint, Forall, Linear, NetworkProposition, Unknown};
use crate::semantics::network::{Pattern, Placement};

pub struct Metric<'m> {
    pub forall: &'m Forall,
    /// The radii, and then the distances of each location to the later ones.
    pub unknowns: Vec<Unknown>,
    /// The axioms of a metric, that no radius is negative, and what follows `where`.
    assumed: Constraint,
    /// That no node's radius is negative. Where one is, the statement has no meaning.
    meaningful: Constraint,
}

fn at_most(small: Linear, large: Linear) -> Constraint {
    Constraint::Compare(Comparison::LessOrEqual, small, large)
}

impl<'m> Metric<'m> {
    pub fn new(proposition: &NetworkProposition, forall: &'m Forall) -> Self {
        let locations = 0..proposition.scene.library.world.locations.len();
        let radii = (0..forall.radii.len()).map(Unknown::Radius);
        let pairs = locations.clone().array_combinations().collect_vec();
        let mut assumed =
            radii.clone().map(|it| at_most(Linear::default(), it.into())).collect_vec();
        for &[x, y] in &pairs {
            assumed.push(Constraint::Compare(
                Comparison::Less,
                Linear::default(),
                Linear::distance(x, y),
            ));
            assumed.extend(locations.clone().filter(|&via| via != x && via != y).map(|via| {
                let detour = Linear::distance(x, via).plus(&RBig::ONE, &Linear::distance(via, y));
                at_most(Linear::distance(x, y), detour)
            }));
        }
        assumed.push(forall.constraint.clone());
        let nodes = proposition.networks().flat_map(|network| &network.nodes);
        let meaningful = nodes.map(|node| at_most(Linear::default(), node.radius.clone()));
        Self {
            forall,
            unknowns: radii.chain(pairs.iter().map(|&[x, y]| Unknown::Distance(x, y))).collect(),
            assumed: Constraint::All(assumed),
            meaningful: Constraint::All(meaningful.collect()),
        }
    }

    /// Reads one value for each unknown, and checks that the `forall` ranges over them.
    pub fn placement(&self, values: &[String]) -> Result<Placement, Rejection> {
        require!(values.len() == self.unknowns.len(), "it does not give each radius and distance");
        let values = values.iter().map(|value| parse_fraction(value).map_err(Rejection::Invalid));
        let placement: Placement =
            self.unknowns.iter().copied().zip(values.collect::<Result<Vec<_>, _>>()?).collect();
        let value_of = |unknown| placement[&unknown].clone();
        require!(
            self.assumed.holds(&value_of),
            "its values are no metric, or do not satisfy `where`"
        );
        require!(self.meaningful.holds(&value_of), "its values make a node's radius negative");
        Ok(placement)
    }

    /// A solver whose models are the values that the `forall` ranges over.
    pub fn solver(&self, budget: &Budget) -> Solver {
        let mut solver = Solver::new(budget);
        solver.add("(set-logic QF_LRA)");
        self.names().iter().for_each(|name| solver.declare(name, "Real"));
        solver.assert(&formula(&self.assumed));
        solver
    }

    /// The solver's name for each unknown.
    pub fn names(&self) -> Vec<String> {
        self.unknowns.iter().map(|&unknown| name(unknown)).collect()
    }

    /// The formula that some node's radius is negative.
    pub fn meaningless(&self) -> String {
        text::not(&formula(&self.meaningful))
    }

    /// The formula that the values have another pattern than this.
    pub fn differs_from(pattern: &Pattern) -> String {
        text::or(pattern.iter().map(|((x, y, radius), &holds)| {
            let within = formula(&at_most(Linear::distance(*x, *y), radius.clone()));
            if holds { text::not(&within) } else { within }
        }))
    }
}

fn name(unknown: Unknown) -> String {
    match unknown {
        Unknown::Radius(index) => format!("r{index}"),
        Unknown::Distance(x, y) => format!("d{x}_{y}"),
    }
}

fn rational(number: &RBig) -> String {
    let magnitude = match number.is_int() {
        true => format!("{}.0", number.numerator().unsigned_abs()),
        false => format!("(/ {}.0 {}.0)", number.numerator().unsigned_abs(), number.denominator()),
    };
    if *number < RBig::ZERO { format!("(- {magnitude})") } else { magnitude }
}

fn sum(linear: &Linear) -> String {
    let parts = linear.coefficients.iter().map(|(&unknown, factor)| match factor.is_one() {
        true => name(unknown),
        false => format!("(* {} {})", rational(factor), name(unknown)),
    });
    let constant = (!linear.constant.is_zero()).then(|| rational(&linear.constant));
    match parts.chain(constant).collect_vec().as_slice() {
        [] => rational(&RBig::ZERO),
        [only] => only.clone(),
        parts => text::apply("+", parts),
    }
}

fn formula(constraint: &Constraint) -> String {
    match constraint {
        Constraint::Compare(Comparison::NotEqual, left, right) => {
            text::not(&text::equal(&sum(left), &sum(right)))
        }
        Constraint::Compare(how, left, right) => format!("({how} {} {})", sum(left), sum(right)),
        Constraint::Not(inner) => text::not(&formula(inner)),
        Constraint::All(parts) => text::and(parts.iter().map(formula)),
        Constraint::Any(parts) => text::or(parts.iter().map(formula)),
    }
}
