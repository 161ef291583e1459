//! The triples of a symbolic proof, and where their answers lead. The driver finds the answers again.

use itertools::Itertools;

use super::model::{Problem, Scope, Text, list, section};
use super::uncovered;
use crate::kernel::pool::Decoded;
use crate::kernel::symbolic::{Constraint, Evidence, Written};
use crate::kernel::{Context, Rejection, lookup};
use crate::model::{Agent, Name};
use crate::semantics::symbolic::Link;

/// The longest that a constraint may be once its shared parts are written out.
const MAX_CONSTRAINT: usize = 1 << 20;

/// The proofs as one set of triples. Only `~=` has more than one.
pub fn write(
    problem: &Problem<'_>,
    proofs: &[Evidence],
    context: Context<'_>,
) -> Result<String, Rejection> {
    let (mut starts, mut triples) = (Vec::new(), Vec::new());
    for evidence in proofs {
        let pool = evidence.pool.decode(problem.model)?;
        let extruded = evidence.triples.iter().map(|triple| triple.scope[1] as usize).max();
        let (extruded, first_triple) = (extruded.unwrap_or(0), triples.len());
        let source = Source { problem, evidence, pool, extruded, first_triple, context };
        starts.push(source.link(&evidence.start));
        for triple in &evidence.triples {
            triples.push(source.triple(triple)?);
        }
    }
    Ok(section(&format!("evidence symbolic {}", list(starts)), triples))
}

struct Source<'a> {
    problem: &'a Problem<'a>,
    evidence: &'a Evidence,
    pool: Decoded,
    /// The most extruded names in one triple.
    extruded: usize,
    first_triple: usize,
    context: Context<'a>,
}

impl Source<'_> {
    fn link(&self, link: &Link) -> String {
        let stages = link.stages.iter().map(|&stage| stage as usize);
        list([self.first_triple + link.to as usize].into_iter().chain(stages))
    }

    /// After the statement's names come the extruded names, the variables and the restricted ones.
    fn triple(&self, triple: &Written) -> Result<String, Rejection> {
        let [variables, _, stages] = triple.scope.map(|count| count as usize);
        let (free, extruded) = (self.problem.names.len(), self.extruded);
        let restricted = free + variables + extruded;
        if restricted + stages > MAX_CONSTRAINT {
            return Err(Rejection::invalid("a triple counts too many variables or stages"));
        }
        let public = |name| match name {
            Name::Spare(index) => Some(free + extruded + index as usize),
            Name::Fresh(index) => Some(free + index as usize),
            _ => self.problem.names.get_index_of(&name),
        };
        let any = |name| match name {
            Name::Private(index) => Some(restricted + index as usize),
            _ => public(name),
        };
        let agents = |side: &[u32]| -> Result<Vec<Agent>, Rejection> {
            side.iter().map(|&index| self.pool.agent(index)).collect()
        };
        let (left, right) = (agents(&triple.left)?, agents(&triple.right)?);
        let scope = Scope { depth: 0, number: &any };
        let side =
            |side: &[Agent]| side.iter().map(|it| scope.agent(it)).process_results(|all| list(all));

        // Extruded names become variables, so the constraint has to say that they are distinct names.
        let names = left.iter().chain(&right).flat_map(Agent::names);
        let names = names.filter(|name| matches!(name, Name::Fresh(_))).filter_map(public);
        let names = names.sorted().dedup().collect_vec();
        let mut constraint = vec!["and".to_owned()];
        for (place, name) in names.iter().enumerate() {
            let others = (0..free).chain(names[..place].iter().copied());
            constraint.push(format!("(test (is #{name} name))"));
            constraint.extend(others.map(|other| format!("(test (!= #{name} #{other}))")));
        }
        if let Some(node) = triple.constraint {
            constraint.push(self.constraint(node, true, Scope { depth: 0, number: &public })?);
        }
        let cases = || triple.answers.iter().flatten();
        let silent_steps = cases().map(|case| case.path.before.len() + case.path.after.len()).max();
        Ok(format!(
            "({} {stages} {} {} {} {} {})",
            variables + extruded,
            silent_steps.unwrap_or(0),
            list(constraint),
            side(&left)?,
            side(&right)?,
            list(cases().map(|case| self.link(&case.link)).unique()),
        ))
    }

    /// An atom that the checker cannot state is left out, in the way that weakens the constraint.
    fn constraint(&self, node: u32, positive: bool, scope: Scope<'_>) -> Result<String, Rejection> {
        self.context.budget.check()?;
        let part = |&earlier: &u32, positive| match earlier < node {
            true => self.constraint(earlier, positive, scope),
            false => Err(Rejection::invalid("a constraint refers to one that is not earlier")),
        };
        let joined = |word: &str, parts: &[u32]| {
            let parts = parts.iter().map(|earlier| part(earlier, positive));
            parts.process_results(|mut parts| format!("({word} {})", parts.join(" ")))
        };
        let left_out = || if positive { "(and)" } else { "(or)" }.to_owned();
        let atom = |text: Text| text.unwrap_or_else(|_| left_out());
        let text = match lookup(&self.evidence.constraints, node, "constraint")? {
            Constraint::Test(condition) => atom(
                scope.condition(&self.pool.condition(*condition)?).map(|it| format!("(test {it})")),
            ),
            Constraint::Built(..) => left_out(),
            Constraint::Mentions(name, term) => {
                let terms = scope.terms(&[(*name).into(), self.pool.term(*term)?]);
                atom(terms.map(|terms| format!("(mentions {terms})")))
            }
            Constraint::Entails(stage, frame, condition) => {
                let frame: Vec<_> = frame.iter().map(|&i| self.pool.assertion(i)).try_collect()?;
                let frame = frame.into_iter().map(|it| scope.entries(it).map(list));
                let condition = scope.condition(&self.pool.condition(*condition)?);
                let frame = frame.process_results(|all| list(all));
                atom(
                    frame.and_then(|frame| Ok(format!("(entails {stage} {frame} {})", condition?))),
                )
            }
            Constraint::Not(earlier) => format!("(not {})", part(earlier, !positive)?),
            Constraint::And(parts) => joined("and", parts)?,
            Constraint::Or(parts) => joined("or", parts)?,
        };
        match text.len() <= MAX_CONSTRAINT {
            true => Ok(text),
            false => Err(uncovered("a constraint is too long").into()),
        }
    }
}
