//! A changed certificate is rejected, unless it is still a proof.

use dashu::rational::RBig;
use psicert::kernel::energy::{Evidence, Solution, Split, Vector};
use psicert::kernel::{self, Certificate, Verdict};
use psicert::model::energy::{Aggregate, Quantity};
use psicert::model::{Calculus, Document};
use psicert::semantics::energy::{Explored, Machine, Step, View};
use serde_json::json;

use super::{random, report};
use crate::support::{budget, certifier, certify, is_acceptance, places, project, replaced};

fn stored(model: &str, name: &str) -> Certificate {
    let source = std::fs::read_to_string(project(model)).unwrap();
    certify(&certifier(&source), name).unwrap().certificate().unwrap().clone()
}

fn accepts(certificate: &Certificate) -> bool {
    is_acceptance(kernel::verify(certificate, &psicert::limits::Budget::unlimited()))
}

fn changed(certificate: &Certificate, change: impl FnOnce(&mut Evidence)) -> Certificate {
    let mut copy = certificate.clone();
    let kernel::Evidence::Energy(evidence) = &mut copy.evidence else { panic!("another calculus") };
    change(evidence);
    copy
}

/// The vector that the statement asks for, changed.
fn with_vector(certificate: &Certificate, change: impl FnOnce(&mut Vector)) -> Certificate {
    changed(certificate, |evidence| {
        let Evidence::Value(valuation) = evidence else { panic!("no values") };
        let Solution { probability, cost } = &mut valuation.solution;
        change(cost.as_mut().unwrap_or(probability));
    })
}

fn vector(certificate: &Certificate) -> Vector {
    let mut found = None;
    with_vector(certificate, |vector| found = Some(vector.clone()));
    found.unwrap()
}

fn random_certificate(seed: u64, asked: &str) -> Certificate {
    let statement = format!("{asked}(M<c, d>, H) >= 0 under F");
    report(&random::model(seed, true), &statement).certificate().unwrap().clone()
}

#[test]
fn a_changed_value_is_rejected() {
    let asked = ["min prob", "max prob", "mean prob", "min cost", "max cost", "mean cost"];
    for (seed, asked) in (0..24).zip(asked.iter().cycle()) {
        let certificate = random_certificate(seed, asked);
        let Vector { numbers, values, .. } = vector(&certificate);
        for state in (0..values.len()).step_by(values.len() / 6 + 1) {
            let near = Quantity::Finite(RBig::ONE / RBig::from(1000));
            let wrong = [Quantity::ZERO, Quantity::ONE, Quantity::Infinite, near];
            for wrong in wrong.into_iter().filter(|it| *it != numbers[values[state] as usize]) {
                let forged = with_vector(&certificate, |vector| {
                    vector.values[state] = vector.numbers.len() as u32;
                    vector.numbers.push(wrong);
                });
                assert!(!accepts(&forged), "{asked}, seed {seed}, state {state}");
            }
        }
    }
}

/// The condition on the ranks of a probability, written apart from the kernel's.
fn ranks_suffice(certificate: &Certificate) -> bool {
    let document = Document::parse("source", &certificate.source).unwrap();
    let Calculus::Energy(model) = &document.calculus else { panic!("another calculus") };
    let (proposition, budget) = (&model.statements[0].proposition, budget());
    let query = proposition.query().unwrap();
    let mut machine = Machine::new(&proposition.setting, &query.network, &budget);
    let Explored { automaton, reached, .. } =
        machine.explore(View::Until(&query.target), usize::MAX).unwrap().unwrap();
    let Vector { numbers, values, ranks } = vector(certificate);
    let value = |state: u32| numbers[values[state as usize] as usize].finite().unwrap();
    automaton.states().filter(|&s| !reached[s as usize] && !value(s).is_zero()).all(|state| {
        let descends = |step: &Step| {
            step.successors.iter().any(|&t| ranks[t as usize] < ranks[state as usize])
        };
        let mut steps = automaton.steps_of(state).iter();
        match query.aggregate {
            Aggregate::Min => steps.all(descends),
            Aggregate::Max => steps.any(|s| descends(s) && s.expectation(value) == *value(state)),
            Aggregate::Mean => steps.any(descends),
        }
    })
}

#[test]
fn a_changed_rank_is_rejected_unless_the_ranks_still_suffice() {
    let mut outcomes = [0; 2];
    for (seed, asked) in (0..60).zip(["min prob", "max prob", "mean prob"].iter().cycle()) {
        let certificate = random_certificate(seed, asked);
        let states = vector(&certificate).ranks.len();
        for state in (0..states).step_by(states / 4 + 1) {
            for rank in [0, 1000] {
                let forged = with_vector(&certificate, |vector| vector.ranks[state] = rank);
                let accepted = accepts(&forged);
                assert_eq!(accepted, ranks_suffice(&forged), "{asked}, seed {seed}, state {state}");
                outcomes[usize::from(accepted)] += 1;
            }
        }
    }
    assert!(outcomes.iter().all(|&count| count >= 20), "{outcomes:?}");
}

/// Moving for ever is free, so 0 everywhere solves the equations of `roam_min` too.
#[test]
fn no_ranks_justify_a_spurious_solution() {
    let certificate = stored("tests/cases/energy/fixed_points.psi", "roam_min");
    for stride in 0..20 {
        let mut forged = with_vector(&certificate, |vector| {
            let finite = vector.numbers.iter_mut().filter(|number| number.finite().is_some());
            finite.for_each(|number| *number = Quantity::ZERO);
            (0..).zip(&mut vector.ranks).for_each(|(s, rank)| *rank = (*rank + s * stride) % 23);
        });
        forged.verdict = Verdict::Refuted;
        let rejection = kernel::verify(&forged, &budget()).unwrap_err();
        assert!(rejection.to_string().contains("ranks"), "{rejection}");
    }
}

#[test]
fn a_partition_needs_each_of_its_answers_and_flows() {
    let certificate = stored("tests/cases/energy/pairs.psi", "lazy");
    let kernel::Evidence::Energy(Evidence::Bisimilar { partition, .. }) = &certificate.evidence
    else {
        panic!("no partition")
    };
    assert!(partition.answers.iter().any(|answer| !answer.flows.is_empty()));
    let forge = |change: &dyn Fn(&mut kernel::energy::Partition)| {
        let forged = changed(&certificate, |evidence| {
            if let Evidence::Bisimilar { partition, .. } = evidence {
                change(partition);
            }
        });
        assert!(!accepts(&forged));
    };
    for (index, answer) in partition.answers.iter().enumerate() {
        forge(&|partition| drop(partition.answers.remove(index)));
        for (flow, steps) in answer.flows.iter().map(|flow| flow.steps.len()).enumerate() {
            for step in 0..steps {
                forge(&|partition| {
                    partition.answers[index].flows[flow].steps[step].2.0 += RBig::ONE
                });
            }
        }
    }
    forge(&|partition| partition.classes.fill(0));
}

#[test]
fn a_refutation_needs_each_split_with_its_trap_or_its_weights() {
    let certificate = stored("tests/cases/energy/pairs.psi", "biased");
    let kernel::Evidence::Energy(Evidence::Apart { splits, .. }) = &certificate.evidence else {
        panic!("no splits")
    };
    let forge = |change: &dyn Fn(&mut Vec<Split>)| {
        let forged = changed(&certificate, |evidence| {
            if let Evidence::Apart { splits, .. } = evidence {
                change(splits);
            }
        });
        assert!(!accepts(&forged));
    };
    assert!(matches!(splits[..], [Split::Sure { .. }, .., Split::Weighed { .. }]));
    forge(&|splits| drop(splits.pop()));
    forge(&|splits| drop(splits.remove(0)));
    for index in 0..splits.len() {
        forge(&|splits| match &mut splits[index] {
            Split::Sure { trap, .. } => trap.clear(),
            Split::Weighed { best, .. } => best.ranks.fill(0),
        });
        forge(&|splits| match &mut splits[index] {
            Split::Sure { answer, trap } => trap.push(vec![2 * answer.state + 1]),
            Split::Weighed { weights, .. } => weights[0].1.0 /= RBig::from(2),
        });
    }
}

/// The states stay the same, so only the evidence itself can show the forgery.
#[test]
fn evidence_does_not_carry_over_to_a_model_with_the_other_verdict() {
    for (name, from, to) in [
        ("lazy", "{s: 1/2, west: 1/4, east: 1/4}", "{s: 1/2, west: 1/3, east: 1/6}"),
        ("biased", "{west: 1/3, east: 2/3}", "{west: 1/2, east: 1/2}"),
        ("overheard", "far = (0, 7)", "far = (0, 8)"),
    ] {
        let mut certificate = stored("tests/cases/energy/pairs.psi", name);
        let source = certificate
            .source
            .replace(from, to)
            .replace("Send<c, 5> below Send<c, 7> for Second", "Send<c, 5> ~~ Send<c, 7>");
        let verdict = certify(&certifier(&source), name).unwrap().verdict();
        assert_ne!(verdict, Some(certificate.verdict), "{name}");
        certificate.source = source;
        assert!(!accepts(&certificate), "{name}");
    }
}

#[test]
fn an_index_out_of_range_or_a_broken_fraction_is_rejected_without_a_panic() {
    for name in ["thrifty", "lazy", "biased", "relay"] {
        let certificate = stored("tests/cases/energy/pairs.psi", name);
        let json = serde_json::to_value(certificate).unwrap();
        for (path, leaf) in places(&json["evidence"]) {
            if leaf.is_array() || leaf.is_object() || path.contains("/ranks/") {
                continue;
            }
            let broken = if leaf.is_string() { json!("1/0") } else { json!(u32::MAX) };
            let damaged = replaced(&json, &format!("/evidence{path}"), broken);
            let parsed = Certificate::from_json(&damaged.to_string());
            assert!(!parsed.is_ok_and(|forged| accepts(&forged)), "{name}: {path}");
        }
    }
}
