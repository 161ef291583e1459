//! Partition refinement against the greatest fixed point on pairs, on random graphs with cycles.

use itertools::iproduct;
use proptest::prelude::*;
use psicert::kernel::{self, Context, Verdict};
use psicert::model::{Document, Requisite};
use psicert::search::Conclusion;
use psicert::search::finite::{Samples, decide_by_partition, refute};
use psicert::search::refine::{Arrow, Classes, Lts};

use super::agents::comparison;
use crate::support::{budget, seeded};

/// Each node's arrows, as label and target. Label 0 is silent.
type Rows = Vec<Vec<(u32, u32)>>;

fn rows() -> impl Strategy<Value = Rows> {
    (2..40_u32).prop_flat_map(|nodes| {
        let arrow = (prop_oneof![3 => Just(0_u32), 2 => Just(1), 1 => Just(2)], 0..nodes);
        prop::collection::vec(prop::collection::vec(arrow, 0..3), nodes as usize)
    })
}

fn answers(rows: &Rows, from: u32, label: u32, weak: bool) -> Vec<u32> {
    let after = |nodes: &[u32], label: u32| -> Vec<u32> {
        nodes
            .iter()
            .flat_map(|&node| &rows[node as usize])
            .filter(|arrow| arrow.0 == label)
            .map(|arrow| arrow.1)
            .collect()
    };
    let silently = |mut nodes: Vec<u32>| {
        while let Some(new) = after(&nodes, 0).into_iter().find(|node| !nodes.contains(node)) {
            nodes.push(new);
        }
        nodes
    };
    match (weak, label) {
        (false, _) => after(&[from], label),
        (true, 0) => silently(vec![from]),
        (true, _) => silently(after(&silently(vec![from]), label)),
    }
}

fn bisimilar(rows: &Rows, weak: bool) -> Vec<Vec<bool>> {
    let nodes = 0..rows.len();
    let answers: Vec<Vec<Vec<u32>>> = nodes
        .clone()
        .map(|node| (0..3).map(|label| answers(rows, node as u32, label, weak)).collect())
        .collect();
    let mut related = vec![vec![true; rows.len()]; rows.len()];
    loop {
        let before = related.clone();
        for (p, q) in iproduct!(nodes.clone(), nodes.clone()) {
            if !rows[p].iter().all(|&(label, moved)| {
                answers[q][label as usize].iter().any(|&end| before[moved as usize][end as usize])
            }) {
                (related[p][q], related[q][p]) = (false, false);
            }
        }
        if before == related {
            return related;
        }
    }
}

fn as_definitions(rows: &Rows) -> String {
    let summand = |&(label, target): &(u32, u32)| {
        format!(" + {}.S{target}<a>", ["tau", "a", "'a"][label as usize])
    };
    rows.iter()
        .enumerate()
        .map(|(node, row)| {
            format!("S{node}(a) <= 0{};\n", row.iter().map(summand).collect::<String>())
        })
        .collect()
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn classes_are_those_of_the_definition(rows in rows(), weak in any::<bool>()) {
        let mut lts = Lts::default();
        rows.iter().for_each(|row| lts.push(row.iter().map(|&(label, target)| Arrow { label, target })));
        let classes = if weak { Classes::weak(&lts, |_| false, &budget()) } else { Classes::strong(&lts, &budget()) }.unwrap();
        let related = bisimilar(&rows, weak);
        for (p, q) in iproduct!(lts.nodes(), lts.nodes()) {
            prop_assert_eq!(classes.class(p) == classes.class(q), related[p as usize][q as usize]);
        }
    }

    #[test]
    fn recursive_agents_get_evidence_that_the_kernel_accepts(rows in rows(), weak in any::<bool>(), alike in any::<bool>()) {
        let related = bisimilar(&rows, weak);
        let mut pairs = iproduct!(0..rows.len(), 0..rows.len()).filter(|&(p, q)| p < q && !rows[p].is_empty());
        let (p, q) = pairs.find(|&(p, q)| related[p][q] == alike).unwrap_or((0, 1));
        let source = format!("instance pi; {} claim it: S{p}<a> {} S{q}<a>;", as_definitions(&rows), if weak { "~~" } else { "~" });
        let document = Document::parse("test.psi", &source).unwrap();
        let (model, behaviour, comparand) = comparison(&document.calculus);
        let context = Context { model, proved: &Requisite::STRUCTURAL.iter().copied().collect(), budget: &budget() };
        for finding in [decide_by_partition(context, behaviour, comparand), refute(context, behaviour, comparand, &Samples::default(), 1 << 30)] {
            let Conclusion::Decided(_, evidence) = finding.unwrap().unwrap().conclusion else { panic!("no verdict") };
            let established = kernel::check(context, &model.statements[0].proposition, &evidence).unwrap();
            prop_assert_eq!(established.verdict == Verdict::Proved, related[p][q]);
        }
    }
}
