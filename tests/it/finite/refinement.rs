//! Partition refinement against the greatest fixed point on pairs, on random graphs with cycles.

use itertools::iproduct;
use proptest::prelude::*;
use psicert::kernel::{self, Context, Verdict};
use psicert::model::{Document, Requisite};
use psicert::search::Conclusion;
use psicert::search::finite::{Samples, decide_by_partition, refute};
use psicert::search::refine::{Arrow, Classes, Lts, ranks};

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

fn classify(rows: &Rows, weak: bool) -> (Lts, Classes) {
    let mut lts = Lts::default();
    for row in rows {
        lts.push(row.iter().map(|&(label, target)| Arrow { label, target }));
    }
    let classes = match weak {
        true => Classes::weak(&lts, |_| false, &budget()),
        false => Classes::strong(&lts, &budget()),
    };
    (lts, classes.unwrap())
}

/// What the kernel makes of each engine's evidence for the statement `it`.
fn verdicts(source: &str) -> [Verdict; 2] {
    let document = Document::parse("test.psi", source).unwrap();
    let (model, behaviour, comparand) = comparison(&document.calculus);
    let proved = &Requisite::STRUCTURAL.iter().copied().collect();
    let context = Context { model, proved, budget: &budget() };
    let by_game = refute(context, behaviour, comparand, &Samples::default(), 1 << 30);
    [decide_by_partition(context, behaviour, comparand), by_game].map(|finding| {
        let Conclusion::Decided(_, evidence) = finding.unwrap().unwrap().conclusion else {
            panic!("no verdict")
        };
        kernel::check(context, &model.statements[0].proposition, &evidence).unwrap().verdict
    })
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
        let (lts, classes) = classify(&rows, weak);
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
        prop_assert_eq!(verdicts(&source), [if related[p][q] { Verdict::Proved } else { Verdict::Refuted }; 2]);
    }

    #[test]
    fn ranks_descend_by_silent_steps_within_a_class(rows in rows()) {
        let (lts, classes) = classify(&rows, true);
        let class_of: Vec<u32> = lts.nodes().map(|node| classes.class(node)).collect();
        let (rank, has_cycles) = ranks(&lts, &class_of);
        for node in lts.nodes() {
            let mut inert = lts.silently_from(node).filter(|&next| next != node && classes.class(next) == classes.class(node));
            match rank[node as usize] {
                0 => prop_assert!(has_cycles || inert.next().is_none()),
                own => prop_assert!(inert.any(|next| rank[next as usize] < own)),
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(20))]

    /// These graphs are large enough for several threads.
    #[test]
    fn copies_of_a_node_are_in_its_class(rows in rows(), weak in any::<bool>(), stride in 1..97_u32) {
        let (size, copies) = (rows.len() as u32, 12_000 / rows.len() as u32);
        let copy_of = |(copy, row): (u32, &Vec<(u32, u32)>)| {
            row.iter().map(|&(label, target)| (label, (copy * stride + target) % copies * size + target)).collect()
        };
        let (lts, classes) = classify(&iproduct!(0..copies, &rows).map(copy_of).collect(), weak);
        let related = bisimilar(&rows, weak);
        for (p, q) in iproduct!(lts.nodes(), 0..size) {
            prop_assert_eq!(classes.class(p) == classes.class(q), related[(p % size) as usize][q as usize]);
        }
    }
}

/// The sieve gives up on a chain, and so many moves fill all the bits of its signatures.
#[test]
fn what_the_sieve_misses_is_still_told_apart() {
    let definitions = "instance pi; sort Wide = 0..399;
        Run(a, n) <= if n > 0 then 'a.tau.Run<a, n - 1>;
        Walk(a, n) <= if n > 0 then 'a.tau.Walk<a, n - 1>;";
    for (sign, (statement, verdict)) in iproduct!(
        ["~", "~~"],
        [
            ("Run<a, 150> ? Walk<a, 150>", Verdict::Proved),
            ("Run<a, 150> ? Walk<a, 151>", Verdict::Refuted),
            ("'b.(a(x: Wide) + 'c) ? 'b.('c + a(x: Wide))", Verdict::Proved),
            ("'b.(a(x: Wide) + 'c) ? 'b.a(x: Wide)", Verdict::Refuted),
        ]
    ) {
        let statement = statement.replace('?', sign);
        let source = format!("{definitions} claim it: {statement};");
        assert_eq!(verdicts(&source), [verdict; 2], "{statement}");
    }
}
