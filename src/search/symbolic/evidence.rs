//! Writes a closed relation as evidence.

use super::relation::Relation;
use super::replies::Arranged;
use super::writing::Writer;
use crate::kernel::symbolic::{Evidence, Written};
use crate::semantics::symbolic::{Link, Scope, Triple};

/// The triples that `start`, the first node, leads to.
pub fn evidence(relation: &Relation<'_, '_>, start: &Triple) -> Evidence {
    let (mut writer, nodes) = (Writer::default(), relation.reachable(0..1));
    let written = nodes.iter().map(|&index| {
        let (node, mut answers) = (&relation.nodes[index], relation.cases(index));
        for case in answers.iter_mut().flatten() {
            case.link.to = nodes
                .get_index_of(&(case.link.to as usize))
                .expect("a case leads to a reachable node") as u32;
        }
        let (Scope { variables, names, stage }, constraint) =
            (node.triple.scope, node.constraint());
        let constraint = (!constraint.is_true()).then(|| writer.formula(&constraint));
        let [left, right] = node
            .triple
            .pair
            .0
            .each_ref()
            .map(|state| state.0.iter().map(|agent| writer.pool.agent(agent)).collect());
        Written { scope: [variables, names, stage], constraint, left, right, answers }
    });
    let triples = written.collect();
    let start = Link { to: 0, order: Arranged::new(&start.pair, false).order, stages: Vec::new() };
    Evidence {
        pool: writer.pool.pool,
        constraints: writer.constraints.into_iter().collect(),
        triples,
        start,
    }
}
