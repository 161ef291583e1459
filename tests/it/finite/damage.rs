//! Damaged evidence is rejected, unless what remains is still a proof.

use std::collections::{BTreeSet, HashSet};

use proptest::prelude::*;
use psicert::kernel::finite::Relation;
use psicert::kernel::{self, Context, Evidence, Verdict};
use psicert::model::{Document, Requisite};
use psicert::search::finite::{Samples, decide_by_partition, refute};
use psicert::search::{Conclusion, Finding};
use psicert::semantics::psi::arena::{Position, Side};
use psicert::semantics::psi::space::StateId;
use serde_json::Value;

use super::agents::{comparison, instance, relation, similar_pair};
use crate::support::{budget, generated, places, replaced, seeded};

struct Case {
    document: Document,
    proved: BTreeSet<Requisite>,
    budget: psicert::limits::Budget,
}

impl Case {
    fn new(source: &str) -> Self {
        let proved = Requisite::STRUCTURAL.iter().copied().collect();
        Self { document: Document::parse("test.psi", source).unwrap(), proved, budget: budget() }
    }

    fn context(&self) -> Context<'_> {
        Context {
            model: comparison(&self.document.calculus).0,
            proved: &self.proved,
            budget: &self.budget,
        }
    }

    fn by_game(&self) -> Evidence {
        let (_, behaviour, comparand) = comparison(&self.document.calculus);
        evidence(
            refute(self.context(), behaviour, comparand, &Samples::default(), 1 << 30)
                .unwrap()
                .unwrap(),
        )
    }

    fn by_partition(&self) -> Option<Evidence> {
        let (_, behaviour, comparand) = comparison(&self.document.calculus);
        decide_by_partition(self.context(), behaviour, comparand).unwrap().map(evidence)
    }

    fn check(&self, evidence: &Evidence) -> Result<Verdict, String> {
        let proposition = &self.context().model.statements[0].proposition;
        let outcome = kernel::check(self.context(), proposition, evidence);
        assert!(!matches!(outcome, Err(kernel::Rejection::Unchecked(_))), "{outcome:?}");
        outcome.map(|established| established.verdict).map_err(|reason| reason.to_string())
    }

    /// Whether the pairs are a bisimulation that holds the statement, trying every answer there is.
    fn is_proof(&self, relation: &Relation) -> bool {
        let (_, behaviour, comparand) = comparison(&self.document.calculus);
        let mut arena = relation.states.load(self.context()).unwrap().arena;
        let start = arena.start(comparand, false).unwrap();
        let pairs: HashSet<Position> = relation
            .pairs
            .iter()
            .map(|&(left, right)| Position { left: StateId(left), right: StateId(right), ..start })
            .collect();
        let mut demands = vec![vec![start]];
        for (&pair, &side) in itertools::iproduct!(&pairs, Side::attacking(behaviour)) {
            for edge in arena.moves(pair, side, &[]).unwrap().items {
                let answers = arena
                    .answers(
                        start.environment,
                        pair.state(side.other()),
                        edge.label,
                        behaviour.weak,
                        usize::MAX,
                    )
                    .unwrap();
                demands
                    .push(answers.ends().map(|end| pair.after(side, edge.target, end)).collect());
            }
        }
        demands.iter().all(|options| {
            options
                .iter()
                .any(|&next| next.left == next.right || pairs.contains(&arena.settle(next).0))
        })
    }
}

fn evidence(finding: Finding) -> Evidence {
    let Conclusion::Decided(_, evidence) = finding.conclusion else { panic!("no verdict") };
    *evidence
}

pub fn without<T: Clone>(items: &[T], index: usize) -> Vec<T> {
    [&items[..index], &items[index + 1..]].concat()
}

/// Every value that differs from `value` by one number, or by one element taken from one list.
pub fn neighbours(value: &Value) -> Vec<Value> {
    let changes = |it: &Value| -> Vec<Value> {
        match it {
            Value::Number(number) => {
                [-1, 1, 1 << 31].map(|change| (number.as_i64().unwrap() + change).into()).to_vec()
            }
            Value::Array(items) => {
                (0..items.len()).map(|index| without(items, index).into()).collect()
            }
            _ => Vec::new(),
        }
    };
    let edited = places(value)
        .into_iter()
        .flat_map(|(path, it)| changes(it).into_iter().map(move |new| replaced(value, &path, new)));
    edited.collect()
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_missing_pair_or_play_is_noticed(instance in instance(), (left, right) in similar_pair(), sign in relation()) {
        let case = Case::new(&format!("{instance} claim it: {left} {sign} {right};"));
        match case.by_game() {
            Evidence::Relation(relation) => {
                for index in 0..relation.pairs.len().min(12) {
                    let damaged = Relation { pairs: without(&relation.pairs, index), ..relation.clone() };
                    prop_assert!(case.check(&Evidence::Relation(damaged.clone())).is_err() || case.is_proof(&damaged));
                }
            }
            Evidence::Strategy(strategy) => {
                for index in 0..strategy.plays.len() {
                    let damaged = kernel::finite::Strategy { plays: without(&strategy.plays, index), ..strategy.clone() };
                    prop_assert!(case.check(&Evidence::Strategy(damaged)).is_err());
                }
            }
            other => panic!("{other:?}"),
        }
    }
}

const LOOPS: &str =
    "instance pi; Ping(a, b) <= 'a + tau.Pong<a, b>; Pong(a, b) <= 'b + tau.Ping<a, b>;";

#[test]
fn a_missing_answer_is_noticed() {
    let case = Case::new(&format!("{LOOPS} claim it: c.Ping<a, b> ~~ c.('a + 'b);"));
    let (Evidence::Relation(mut relation), Some(Evidence::Partition(mut partition))) =
        (case.by_game(), case.by_partition())
    else {
        panic!("not proved")
    };
    assert!(relation.answers.pop().is_some() && partition.answers.pop().is_some());
    assert!(
        case.check(&Evidence::Relation(relation))
            .unwrap_err()
            .contains("has no answer in the relation")
    );
    assert!(case.check(&Evidence::Partition(partition)).unwrap_err().contains("does not answer"));
}

/// The two statements of each row have the same states and opposite verdicts, so that the evidence
/// for one is as near as can be to evidence for the other.
#[test]
fn no_single_edit_makes_evidence_fit_a_false_statement() {
    for (holds, fails) in [
        ("tau.'a + tau.'b simulates 'a + 'b", "tau.'a + tau.'b ~~ 'a + 'b"),
        ("c.Ping<a, b> ~~ c.('a + 'b)", "c.Ping<a, b> ~ c.('a + 'b)"),
        ("a(x).tau.'x ~~ a(x).'x", "a(x).tau.'x ~ a(x).'x"),
        ("a.'b + a strongly simulates a", "a.'b + a ~ a"),
    ] {
        let [holds, fails] =
            [holds, fails].map(|statement| Case::new(&format!("{LOOPS} claim it: {statement};")));
        for (origin, target, wrong) in
            [(&holds, &fails, Verdict::Proved), (&fails, &holds, Verdict::Refuted)]
        {
            for original in [Some(origin.by_game()), origin.by_partition()].into_iter().flatten() {
                assert_eq!(origin.check(&original), Ok(wrong));
                let edits = neighbours(&serde_json::to_value(&original).unwrap());
                for edited in edits
                    .into_iter()
                    .filter_map(|json| serde_json::from_value(json).ok())
                    .chain([original])
                {
                    assert_ne!(target.check(&edited), Ok(wrong), "{edited:?}");
                }
            }
        }
    }
}

#[test]
fn one_class_for_everything_is_no_partition() {
    let case = Case::new("instance pi; claim it: 'a + tau.'b ~~ 'a + 'b;");
    let twin = Case::new(
        "instance pi; claim it: c.('a + tau.'b) + c.('a + 'b) ~~ c.('a + 'b) + c.('a + tau.'b);",
    );
    let Some(Evidence::Partition(honest)) = twin.by_partition() else { panic!("not proved") };
    let states = honest.class.len() as u32;
    for code in 0..3_u32.pow(states) {
        let digits: Vec<u32> = (0..states).map(|place| code / 3_u32.pow(place) % 3).collect();
        for (class, rank) in
            [(digits.clone(), honest.rank.clone()), (vec![0; digits.len()], digits)]
        {
            let forged = kernel::finite::Partition { class, rank, ..honest.clone() };
            assert!(case.check(&Evidence::Partition(forged)).is_err());
        }
    }
}

/// So many states are shared out among the threads.
#[test]
fn damage_anywhere_in_a_large_partition_is_noticed() {
    let case = Case::new(&generated("families.py", &["ring", "11"]));
    let Some(Evidence::Partition(whole)) = case.by_partition() else { panic!("not proved") };
    let count = whole.class.len();
    assert_eq!(count, 4096);
    assert_eq!(case.check(&Evidence::Partition(whole.clone())), Ok(Verdict::Proved));
    for state in [100, count / 2, count - 1] {
        let mut moved = whole.clone();
        moved.class[state] = whole.class[0];
        assert!(case.check(&Evidence::Partition(moved)).unwrap_err().contains("does not answer"));
    }
    let mut short = whole;
    _ = (short.states.base.pop(), short.states.change.pop(), short.class.pop());
    assert!(case.check(&Evidence::Partition(short)).unwrap_err().contains("leaves out"));
}
