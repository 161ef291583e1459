//! In odd instances every engine agrees with the plain rules, and with every other engine.

use itertools::Itertools;
use psicert::certify::Certifier;
use psicert::kernel::laws::claim_of;
use psicert::kernel::{self, Context, Evidence, Rejection, Verdict};
use psicert::limits::{Undecided, with_deep_stack};
use psicert::model::{Agent, Behaviour, Model, Name, Proposition, Sort, Term, Word};
use psicert::search::finite::{self, Samples};
use psicert::search::{Conclusion, Finding, laws, symbolic};

use super::random::{Odd, seeds};
use crate::finite::naive::Naive;
use crate::support::{budget, certifier, psi_model};

/// Each implies the next.
const SIGNS: [&str; 4] = ["==", "~=", "~", "~~"];
const STRONG: Behaviour = Behaviour { weak: false, symmetric: true };
const EFFORT: usize = 20_000;

fn evidence(found: Result<Option<Finding>, Undecided>) -> Option<Evidence> {
    match found.ok()??.conclusion {
        Conclusion::Decided(_, evidence) => Some(*evidence),
        Conclusion::Estimated { .. } => None,
    }
}

/// What the kernel makes of each engine's finding. It must not reject one.
fn verdicts(context: Context<'_>, proposition: &Proposition) -> Vec<Verdict> {
    let mut found = Vec::from_iter(evidence(laws::decide(context, proposition).map(Some)));
    if let &Proposition::Behaves(behaviour, ref sides) = proposition {
        let samples = Samples::from_text(context.model, sides);
        found.extend(evidence(finite::refute(context, behaviour, sides, &samples, EFFORT)));
        found.extend(
            symbolic::prove_for_all(context, behaviour, sides, &[]).map(Evidence::Symbolic),
        );
        if !context.model.instance.has_only_unit() {
            found.extend(evidence(symbolic::decide(context, behaviour, sides).map(Some)));
        }
    }
    let checked = |evidence| match kernel::check(context, proposition, evidence) {
        Ok(established) => Some(established.verdict),
        Err(Rejection::Unchecked(_)) => None,
        Err(Rejection::Invalid(why)) => panic!("{proposition}: {why}"),
    };
    found.iter().filter_map(checked).collect()
}

/// The truth by the plain rules, if the agents have no replication and no rule loops.
pub fn by_definition(context: Context<'_>, proposition: &Proposition) -> Option<bool> {
    let (model, sides) = (context.model, claim_of(proposition)?.1);
    let loops = model.data.rewrites.iter().any(|rule| rule.left == rule.right);
    if loops || !model.instance.has_only_unit() || proposition.to_string().contains('!') {
        return None;
    }
    let related = |behaviour, left: &Agent, right: &Agent| {
        let mut naive = Naive::new(model, behaviour);
        naive.rules.lawful = false;
        naive.related(left, right)
    };
    let names = Agent::par(sides.left.clone(), sides.right.clone()).names();
    match proposition {
        Proposition::Behaves(behaviour, _) => Some(related(*behaviour, &sides.left, &sides.right)),
        Proposition::StronglyCongruent(_) => {
            let values = |&name| values_for(model, &names, name);
            Some(names.iter().map(values).multi_cartesian_product().all(|values| {
                let value_of =
                    |name| Some(values[names.iter().position(|&it| it == name)?].clone());
                related(
                    STRONG,
                    &sides.left.substitute(&value_of),
                    &sides.right.substitute(&value_of),
                )
            }))
        }
        _ => None,
    }
}

/// What `~=` may put for `name`, worked out from the spelling of the sort and from evaluation.
fn values_for(model: &Model, names: &[Name], name: Name) -> Vec<Term> {
    if model.data.default_sort == Sort::Name {
        return names.iter().map(|&name| name.into()).collect();
    }
    let constants = ["red", "green"].map(|constant| Term::constant(Word::new(constant)));
    let values = constants.into_iter().filter(|it| model.data.evaluate(it).as_ref() == Ok(it));
    values.chain([name.into()]).collect()
}

/// Runs `work` on each statement about the pair, with the requisites of the surveyed instance.
pub fn with_statements<T: Send>(
    surveyed: &Certifier,
    odd: &Odd,
    [left, right]: &[String; 2],
    signs: &[&str],
    work: impl Fn(Context<'_>, &Proposition) -> T + Sync,
) -> Vec<T> {
    let ask = |sign| {
        let model = psi_model(&format!("{} claim it: {left} {sign} {right};", odd.preamble));
        let proved = surveyed.survey.proved.0.keys().copied().collect();
        work(
            Context { model: &model, proved: &proved, budget: &budget() },
            &model.statements[0].proposition,
        )
    };
    with_deep_stack(|| signs.iter().map(ask).collect())
}

/// The verdict on each of `signs`, in which each implies the next, once all are seen to agree.
fn agreed(
    surveyed: &Certifier,
    odd: &Odd,
    pair: &[String; 2],
    signs: &[&str],
) -> Vec<Option<bool>> {
    let truths = with_statements(surveyed, odd, pair, signs, |context, proposition| {
        let found = verdicts(context, proposition).into_iter().map(|it| it == Verdict::Proved);
        let found = found.collect_vec();
        let all = found.iter().copied().chain(by_definition(context, proposition)).collect_vec();
        assert!(all.iter().all_equal(), "{all:?} for {proposition} in\n{}", odd.preamble);
        (found.first().copied(), all.first().copied())
    });
    let known = truths.iter().filter_map(|(_, truth)| *truth);
    assert!(known.is_sorted(), "{signs:?} are {truths:?} of {pair:?} in\n{}", odd.preamble);
    truths.into_iter().map(|(found, _)| found).collect()
}

#[test]
fn every_engine_agrees_with_the_plain_rules() {
    let mut found = Vec::new();
    for seed in seeds(24) {
        let mut odd = Odd::new(seed);
        let surveyed = certifier(&odd.preamble);
        for _ in 0..8 {
            let pair = odd.pair();
            found.extend(agreed(&surveyed, &odd, &pair, &SIGNS));
        }
        let pair = odd.folded_and_unfolded();
        let unfolded = agreed(&surveyed, &odd, &pair, &SIGNS);
        assert!(!unfolded.contains(&Some(false)), "{pair:?} in\n{}", odd.preamble);
    }
    assert_both_verdicts_are_common(&found);
}

#[test]
fn the_engines_agree_about_frames_with_restricted_names() {
    let mut found = Vec::new();
    for seed in seeds(8) {
        let mut odd = Odd::with_assertions(seed);
        let surveyed = certifier(&odd.preamble);
        for _ in 0..5 {
            let pair = odd.pair_with_frames();
            found.extend(agreed(&surveyed, &odd, &pair, &["~", "~~"]));
        }
    }
    assert_both_verdicts_are_common(&found);
}

fn assert_both_verdicts_are_common(found: &[Option<bool>]) {
    let counts = found.iter().counts();
    println!("{counts:?}");
    for verdict in [Some(true), Some(false)] {
        assert!(counts.get(&verdict).is_some_and(|&count| 10 * count > found.len()), "{counts:?}");
    }
}
