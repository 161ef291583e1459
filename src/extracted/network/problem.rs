//! Writes a statement of CMN, BUM or CSDT. This translation is trusted.

use itertools::Itertools;

use super::syntax::{Syntax, all, flag};
use crate::extracted::model::{Text, list, section};
use crate::kernel::Verdict;
use crate::model::network::{
    Constraint, Linear, Location, Network, NetworkProposition, Process, Says, Topology, Unknown,
};
use crate::model::{Comparison, Statement, Term};

pub fn write(
    syntax: &Syntax<'_>,
    statement: &Statement<NetworkProposition>,
    verdict: Verdict,
) -> Text {
    let proposition = &statement.proposition;
    let says = match &proposition.says {
        Says::Bisimilar(other) => format!("~~ {}", network(syntax, other)?),
        Says::Simulates(other) => format!("simulates {}", network(syntax, other)?),
        Says::MinimumRadius(square) => format!("minimum_radius {square}"),
        Says::Interference(level) => format!("interference {level}"),
        Says::InterferenceFree => "interference_free".to_owned(),
        Says::Inert => "inert".to_owned(),
        Says::Determinate => "determinate".to_owned(),
        Says::Confluent => "confluent".to_owned(),
    };
    let items = [statement.name.to_string(), network(syntax, &proposition.subject)?, says];
    Ok(syntax.declarations(verdict)? + &setting(syntax, proposition) + &section("statement", items))
}

fn setting(syntax: &Syntax<'_>, proposition: &NetworkProposition) -> String {
    let links = |ends: &[Vec<Location>]| {
        let from = ends.iter().enumerate();
        list(from.flat_map(|(from, ends)| ends.iter().map(move |to| list([from, *to]))))
    };
    let setting = match &proposition.scene.topology {
        Topology::Plane { step } => {
            format!("plane {} {}", linear(&step.clone().into()), syntax.points())
        }
        Topology::Forall(forall) => {
            let step = linear(&forall.step.clone().into());
            format!("forall {step} {} {}", forall.radii.len(), constraint(&forall.constraint))
        }
        Topology::Links { normal, high, moves } => {
            let links = [normal, high, moves].map(|ends| links(ends)).join(" ");
            format!("links {links} {}", flag(proposition.stationary))
        }
    };
    format!("(setting {setting})\n")
}

fn network(syntax: &Syntax<'_>, network: &Network) -> Text {
    all(network.nodes.iter().enumerate(), |(position, node)| {
        // Only CSDT reads a label.
        let id = if syntax.is_csdt() { node.label.to_string() } else { position.to_string() };
        let situation =
            situation(syntax, node.location, !node.disconnected, &node.beliefs, &node.process)?;
        Ok(format!("({id} {} {} {situation})", linear(&node.radius), flag(node.mobile)))
    })
}

/// What may change of a node.
pub fn situation(
    syntax: &Syntax<'_>,
    location: Location,
    connected: bool,
    beliefs: &[Term; 2],
    process: &Process,
) -> Text {
    let beliefs = beliefs.iter().map(|set| list(set.members().unwrap_or_default())).join(" ");
    Ok(format!("{location} {} {beliefs} {}", flag(connected), syntax.process(process, 0)?))
}

pub fn linear(sum: &Linear) -> String {
    let multiples = sum.coefficients.iter().map(|(unknown, factor)| match unknown {
        Unknown::Radius(index) => format!("({factor} {index})"),
        Unknown::Distance(from, to) => format!("({factor} {from} {to})"),
    });
    list(multiples.chain((!sum.constant.is_zero()).then(|| format!("({})", sum.constant))))
}

fn constraint(condition: &Constraint) -> String {
    let not = |inner: String| format!("(not {inner})");
    let and = |left: String, right: String| format!("(and {left} {right})");
    let every = |parts: Vec<String>| parts.into_iter().reduce(and).unwrap_or("true".to_owned());
    match condition {
        Constraint::Compare(how, left, right) => {
            let at_most = |small, large| format!("(<= {} {})", linear(small), linear(large));
            let (up, down) = (at_most(left, right), at_most(right, left));
            match how {
                Comparison::LessOrEqual => up,
                Comparison::GreaterOrEqual => down,
                Comparison::Greater => not(up),
                Comparison::Less => not(down),
                Comparison::Equal => and(up, down),
                Comparison::NotEqual => not(and(up, down)),
            }
        }
        Constraint::Not(inner) => not(constraint(inner)),
        Constraint::All(parts) => every(parts.iter().map(constraint).collect()),
        Constraint::Any(parts) => not(every(parts.iter().map(constraint).map(not).collect())),
    }
}
